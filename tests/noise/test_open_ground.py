"""Noise over open ground, against a brute-force sum and closed forms."""

import numpy as np
import pytest
import shapely

from road_eia_gis import journal
from road_eia_gis.grid import Corridor
from road_eia_gis.noise.topic import Noise
from road_eia_gis.project import load_project
from road_eia_gis.results import range_of
from road_eia_gis.study import open_study
from tests.builders import (
    TRAFFIC,
    curve,
    elements,
    hairpin,
    placed,
    points_beside,
    run,
    write_layer,
    write_project,
)
from tests.noise.scenery import receptor_table, terms

LONG = [(-50_000, 0), (50_000, 0)]


def levels(folder, *args, period="day", **tables):
    table = receptor_table(folder, *args, **tables)
    return table[table["period"] == period]["contribution_db"].to_numpy()


def brute_force(line, point, period, light):
    """The method summed over 0.25 m elements, for four lanes whose outer ones lie 7.125 m from the middle."""
    flow, speed = (np.array(list(TRAFFIC[key].values())) for key in (period, "speed"))
    one = np.array([12.6, 8.8, 22.0]) + np.array([34.73, 40.48, 36.32]) * np.log10(speed)
    emitted = (10 ** ((one - 16) / 10) * flow / speed).sum()
    middle, heading, length = elements(line, 0.25)
    along = ((point - middle) * heading).sum(axis=1)
    across = np.abs((point - middle)[:, 0] * heading[:, 1] - (point - middle)[:, 1] * heading[:, 0])
    nearest = shapely.LineString(line).distance(shapely.Point(point))
    r, path = (
        np.maximum(np.sqrt(np.hypot(p - 7.125, 0.2) * np.hypot(p + 7.125, 0.2)), 7.5)
        for p in (across, np.maximum(across, nearest))
    )
    loss = np.maximum(4.8 - 2.2 / path * (17 + 300 / path), 0) + 2.4 * (path - 7.5) / 1000
    loss += 5 * np.log10(path / 7.5) * light
    return 10 * np.log10(emitted * (7.5 / np.pi * length / (along**2 + r**2) * 10 ** (-loss / 10)).sum())


@pytest.mark.parametrize("line", [curve(), hairpin()], ids=["curve", "hairpin"])
@pytest.mark.parametrize(
    ("period", "noise", "light"),
    [("day", {}, False), ("night", {}, False), ("night", {"distance_law": "by_flow"}, True)],
)
def test_bent_roads_agree_with_a_brute_force_sum(tmp_path, line, period, noise, light):
    points = points_beside(line, 60, seed=3)
    expected = [brute_force(line, point, period, light) for point in points]
    found = levels(tmp_path, [line], points, period=period, noise=noise)
    assert list(found) == pytest.approx(expected, abs=0.02)


def test_a_tunnel_from_the_receptor_onwards_halves_the_energy_but_for_its_portal(tmp_path):
    whole = levels(tmp_path / "a", [LONG], [(0, 80)])
    found = terms(tmp_path / "b", [LONG], [(0, 80)], sections=[{"from": "K50+000", "type": "tunnel"}])
    half = found.drop(columns="term_portals").sum(axis=1).to_numpy()
    assert whole - half == pytest.approx(10 * np.log10(2), abs=0.01)


@pytest.mark.parametrize(
    ("standard", "vehicle", "road", "added_db"),
    [
        ("liaoning-2023", "large", {"slope": -3}, 2.94),
        ("liaoning-2023", "small", {"pavement": "concrete"}, 1.5),
        ("liaoning-2023", "small", {"pavement": "low_noise"}, -1),
        ("jtg-b03-2006", "large", {"slope": 3.4}, 0),
        ("jtg-b03-2006", "medium", {"slope": 5.5}, 3),
        ("jtg-b03-2006", "small", {"slope": 8, "pavement": "concrete"}, 2),
        ("jtg-b03-2006", "large", {"slope": 8, "pavement": "concrete"}, 5),
    ],
)
def test_slope_and_pavement_add_what_the_standards_print(tmp_path, standard, vehicle, road, added_db):
    traffic = [{"year": 2030, "day": {vehicle: 500}, "night": {}, "speed": {vehicle: 40}}]
    plain, changed = (
        levels(tmp_path, points=[(1000, 50)], standard=standard, traffic=traffic, road=keys)
        for keys in ({}, road)
    )
    assert changed - plain == pytest.approx(added_db, abs=0.001)


def test_zones_backgrounds_and_verdicts(tmp_path):
    receptors = write_layer(
        tmp_path / "r.gpkg",
        shapely.points([(1000, 54), (1000, 56), (1000, 54), (1000, 400), (1000, 400), (1000, 2)]),
        kind=["residential", "residential", "school", None, None, None],
        zone=[None, None, None, "3", "3", None],
        background_day=[60, 60, 60, 50, None, 50],
    )
    found = run(tmp_path, layers={"receptors": receptors}, road={"boundary": 20}, only="noise")
    day = found.tables["noise_receptors"].query("period == 'day'")
    assert day["zone"].tolist()[:5] == ["4a", "2", "2", "3", "3"]
    assert day["verdict"].tolist() == [
        "complies",
        "exceeds",
        "exceeds",
        "complies",
        "contribution_within",
        "not_assessed",
    ]
    second = day.iloc[1]
    total = 10 * np.log10(10 ** (second["contribution_db"] / 10) + 1e6)
    assert list(second[["predicted_db", "excess_db", "increase_db"]]) == pytest.approx(
        [total, total - 60, total - 60]
    )
    assert np.isnan(day.iloc[4]["increase_db"])


@pytest.mark.parametrize("seed", range(3))
def test_a_grid_is_within_a_twentieth_of_a_decibel_of_the_full_sum_whatever_the_traffic(tmp_path, seed):
    rng = np.random.default_rng(seed)
    lines = [np.cumsum(rng.normal((120, 0), 90, (150, 2)), axis=0) + np.array([0, y]) for y in (0, 2500)]
    flows = 10 ** rng.uniform(0, 4, (30, 2))
    rows = [
        TRAFFIC | {"route": "main", "from": 600 * n, "day": {"large": day}, "night": {"small": night}}
        for n, (day, night) in enumerate(flows.tolist())
    ]
    project = write_project(tmp_path, lines, traffic=[TRAFFIC, *rows], noise={"air_absorption": 2.4 * seed})
    with journal.recording():
        study = open_study(load_project(project), tmp_path)
        full, corridor = Noise(study).site.model, Corridor(study.road.strip(300), 20, study.road.crs)
    quick = full.for_grid(1.2)
    assert quick is not full
    tiles = [corridor.points(key, 1.2) for key in corridor.computed]
    difference = np.hstack([quick(points) - full(points) for points in tiles])
    assert -0.05 < difference.min() < -0.002
    assert difference.max() < 0.02


@pytest.mark.parametrize("offsets", [[0], [0, 25]])
def test_the_range_of_roads_side_by_side_ends_where_their_sum_meets_the_limit(tmp_path, offsets):
    lines = [[(0, y), (5000, y)] for y in offsets]
    area = range_of(run(tmp_path / "a", lines).layers["ranges"], "noise")
    edge_m = (area & placed([(2500, 0), (2500, 5000)])).length
    # No stretch is given less than an endless road would need, which is a little more than this one does.
    assert 49.5 < levels(tmp_path / "b", lines, [(2500, edge_m)], period="night").item() <= 50
