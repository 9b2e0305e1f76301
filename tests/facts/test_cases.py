"""Small made-up projects, each with a fact that is easily dropped.

A case's `control.toml` states the same facts in another form, and gives the expected value.
"""

from pathlib import Path

import numpy as np
import pytest
import shapely

import road_eia_gis as eia
from road_eia_gis import journal
from road_eia_gis.noise import receptor_levels
from road_eia_gis.project import load_project
from road_eia_gis.study import open_study
from tests.builders import STRAIGHT, TRAFFIC, frame_of
from tests.facts.scenes import answer

CASES = Path(__file__).with_name("cases")


def at_night(case, name="project"):
    with journal.recording():
        study = open_study(load_project(CASES / case / f"{name}.toml"), CASES / case)
        return receptor_levels(study).query("period == 'night'")


@pytest.mark.parametrize(
    ("case", "levels_db", "verdicts"),
    [
        ("survey-back-rows", [54.5, 51.7], ["complies", "exceeds"]),
        ("survey-height-difference", [55.0], ["exceeds"]),
        ("existing-road-headers", [51.1], ["exceeds"]),
        ("village-in-wood", [47.5], ["complies"]),  # 47.0 from the road
    ],
)
def test_a_case_agrees_with_its_control(case, levels_db, verdicts):
    for name in ("project", "control"):
        worst = at_night(case, name).sort_values("predicted_db", ascending=False).drop_duplicates("zone")
        assert worst["predicted_db"].tolist() == pytest.approx(levels_db, abs=0.15)
        assert worst["verdict"].tolist() == verdicts


def test_the_back_rows_are_counted_over_the_limit():
    results = eia.run(CASES / "survey-back-rows" / "project.toml", only="noise")
    over = results.tables["noise_exposure"].query("case == 'before' and period == 'night'")
    assert over["households"].sum() == 48


def test_the_same_road_and_traffic_bring_no_increase():
    results = eia.run(CASES / "widening-present-only" / "project.toml", only="noise")
    assert results.tables["noise_receptors"]["increase_db"].tolist() == pytest.approx([0, 0], abs=0.3)
    assert any("taken out of the present level" in finding for finding in results.findings)


def test_only_a_rebuilt_stretch_has_an_old_road_to_take_out():
    """Twice the traffic adds 10 lg 2 to the road's share. Beside a new stretch the whole road is added."""
    doubled = {period: {k: 2 * n for k, n in TRAFFIC[period].items()} for period in ("day", "night")}
    houses = frame_of(shapely.points([(300, 60), (1700, 60)]), present_night=[60.0, 60.0])
    old_land = frame_of([shapely.box(0, -12, 1000, 12)])
    table, said = answer(
        receptor_levels,
        houses,
        {"existing_land": old_land},
        traffic=[TRAFFIC, TRAFFIC | doubled | {"year": 2040}],
        noise={"distance_law": "line"},
    )
    rows = table.query("period == 'night'")
    road = 10 ** (rows["contribution_db"].to_numpy() / 10)
    expected = 10 * np.log10(10**6 + road - [road[0], road[0], 0, 0])
    assert road[0] < 10**6
    assert rows["predicted_db"].tolist() == pytest.approx(expected, abs=0.01)
    assert "warning.old_road_stand_in" in said


@pytest.mark.parametrize("turn_deg", [0, 90, 180, 270, 37, 211])
def test_a_wood_that_shares_the_village_s_boundary_screens_it_however_the_scene_is_turned(turn_deg):
    """The expected level is that with a gap of 0.3 m between them."""
    village = shapely.box(950, 70, 1050, 120)

    def turned(shape):
        return frame_of([shapely.affinity.rotate(shape, turn_deg, origin=(0, 0))])

    road = eia.Road(turned(shapely.LineString(STRAIGHT)), traffic=[TRAFFIC])
    woods = [
        shapely.box(800, 20, 1200, 200) - village.buffer(gap_m, join_style="mitre") for gap_m in (0, 0.3)
    ]
    shared, apart = (
        eia.NoiseModel(road, woods=turned(wood)).levels(turned(village), 2030, "night") for wood in woods
    )
    assert shared[0] == pytest.approx(apart[0], abs=0.2)
