"""Detours against taut strings and plain overlays."""

import re

import numpy as np
import pytest
import shapely
from shapely import Point, box
from typer.testing import CliRunner

import road_eia_gis
from road_eia_gis import journal
from road_eia_gis.cli.app import app
from road_eia_gis.detours.cases import cases_of, detours_in, intersection_points
from road_eia_gis.detours.overlaps import Overlaps
from road_eia_gis.detours.runs import areas_to_avoid
from road_eia_gis.project import load_project
from road_eia_gis.study import open_study
from tests.builders import CRS, placed, write_layer, write_project

ROAD = [(-6000, 0), (6000, 0)]


def project(folder, shapes, lines=(ROAD,), columns=None, layers=None, **tables):
    folder.mkdir(exist_ok=True)
    columns = {"name": [f"a{n}" for n in range(len(shapes))], "kind": "red_line"} | (columns or {})
    layers = {"protected_areas": write_layer(folder / "areas.gpkg", shapes, **columns)} | (layers or {})
    tables = {"road": {"design_speed": 80, "land_take": 20}, "traffic": []} | tables
    return write_project(folder, lines, layers=layers, **tables)


def search(folder, shapes, **given):
    with journal.recording():
        study = open_study(load_project(project(folder, shapes, **given)), folder)
        return detours_in(cases_of(study, areas_to_avoid(study)))


def least_radius(line):
    """Of the circles through points 40 m apart."""
    points = shapely.get_coordinates(shapely.line_interpolate_point(line, np.arange(0, line.length, 40)))
    legs = np.diff(points @ [1, 1j])
    return 1 / (2 * np.abs(np.sin(np.angle(legs[1:] / legs[:-1]))) / np.abs(legs[1:] + legs[:-1])).max()


def test_lengths_inside_shapes_agree_with_an_overlay():
    rng = np.random.default_rng(0)
    shapes = [Point(0, 0).buffer(5) - Point(1, 1).buffer(2), box(-7, -1, 2, 3) | box(4, 4, 6, 6)]
    overlaps, (start, end) = Overlaps(shapes), rng.uniform(-8, 8, (2, 50, 2))
    lines = shapely.linestrings(np.stack([start, end], axis=1))
    expected = shapely.length(lines[:, None] & np.array(shapes))
    assert overlaps.straights(start @ [1, 1j], end @ [1, 1j]) == pytest.approx(expected, abs=1e-9)
    for turn, centre in zip((1, -1, 1, -1), start @ [1, 1j], strict=False):
        arc = centre + 6j * np.exp(1j * turn * np.linspace(0, 5, 2000))
        expected = shapely.length(shapely.linestrings(arc.real, arc.imag) & np.array(shapes))
        assert overlaps.arc(centre, 6, 1j, turn, np.array([5.0]))[0] == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    "shape", [Point(0, 0).buffer(800), box(-600, -600, 600, 600)], ids=["circle", "square"]
)
def test_the_length_is_that_of_the_taut_string(tmp_path, shape):
    detours = search(tmp_path, [shape])
    assert [each.side for each in detours] == ["left", "right"]
    for each, sign in zip(detours, (1, -1), strict=True):
        ends = shapely.multipoints([(station - 6000, 0) for station in each.line[:2]])
        hull = ((shape.buffer(20) & box(-9000, 0, 9000, sign * 9000)) | ends).convex_hull
        taut_m = hull.length - (each.line.end_m - each.line.start_m)
        assert 1 <= each.shape.length / taut_m < 1.001
        assert each.entered.empty
        assert each.shape.intersects(placed(box(-1, sign * 600, 1, sign * 900)))
        assert len(each.line.points) <= 6


@pytest.mark.parametrize(("gap_m", "used"), [(38, False), (42, True)])
def test_a_gap_is_used_only_if_the_land_take_fits(tmp_path, gap_m, used):
    left, _ = search(tmp_path, [box(-300, -2000, 300, 400), box(-300, 400 + gap_m, 300, 2000)])
    assert left.entered.empty
    assert left.shape.intersects(placed(box(-1, 400, 1, 400 + gap_m))) == used


def band(neck_y):
    notches = [
        shapely.Polygon([(s * 60, neck_y), (s * 501, neck_y + 600), (s * 501, neck_y - 600)]) for s in (1, -1)
    ]
    return box(-500, -9000, 500, 9000) - shapely.union_all(notches)


@pytest.mark.parametrize("neck_y", [1500, -2600])
def test_a_band_is_crossed_at_its_neck(tmp_path, neck_y):
    (detour,) = search(tmp_path, [band(neck_y)])
    assert (detour.side, len(detour.entered)) == ("left" if neck_y > 0 else "right", 1)
    assert (detour.shape & placed(band(neck_y))).length == pytest.approx(120, abs=3)


def test_a_core_zone_is_spared_first(tmp_path):
    shapes = [band(1500), box(-500, -800, 500, 9000) & band(1500)]
    (detour,) = search(tmp_path, shapes, columns={"zone": ["experimental", "core"]})
    assert list(detour.entered["zone"]) == ["experimental"]
    assert (detour.shape & placed(shapes[0])).length == pytest.approx(1000, abs=10)


def test_a_side_that_is_closed_has_no_line(tmp_path):
    assert [each.side for each in search(tmp_path, [box(-300, -9000, 300, 500)])] == ["left"]


def test_a_village_in_the_way_is_kept_off(tmp_path):
    village = box(-2700, 200, -2400, 500)
    layers = {"receptors": write_layer(tmp_path / "v.gpkg", [village], name=["v"])}
    assert search(tmp_path / "a", [box(-600, -600, 600, 600)])[0].shape.intersects(placed(village))
    assert (
        search(tmp_path, [box(-600, -600, 600, 600)], layers=layers)[0].shape.distance(placed(village)) > 50
    )


def generated(seed):
    """A bent road, a ragged area on it, and others strewn about."""
    rng = np.random.default_rng(seed)
    x = np.linspace(-5000, 5000, 101)
    road = np.column_stack([x, rng.uniform(0, 600) * np.sin(x / rng.uniform(1200, 3000))])
    shapes = []
    for centre in [0, *rng.uniform(-2500, 2500, (5, 2)) @ [1, 1j]]:
        spokes = rng.uniform(150, 700) * rng.uniform(0.6, 1.3, 12) * np.exp(2j * np.pi * np.arange(12) / 12)
        shapes.append(shapely.Polygon(np.column_stack([(centre + spokes).real, (centre + spokes).imag])))
    return road, shapes, int(rng.choice([40, 60, 80, 100, 120]))


@pytest.mark.parametrize("seed", range(2))
def test_on_generated_areas_each_line_keeps_its_claims(tmp_path, seed):
    road, shapes, speed = generated(seed)
    radius_m = {40: 100, 60: 200, 80: 400, 100: 700, 120: 1000}[speed]
    detours = search(tmp_path, shapes, lines=[road], road={"design_speed": speed, "land_take": 20})
    assert detours
    present = open_study(load_project(tmp_path / "project.toml"), tmp_path).road
    for each in detours:
        assert each.entered.empty
        # What `ranges` computes, from the table of intersection points.
        intersection_points(each, present).to_csv(points := tmp_path / "points.csv", index=False)
        layers = {"road": {"path": str(points), "crs": CRS}, "protected_areas": str(tmp_path / "areas.gpkg")}
        overlay = road_eia_gis.run({"format": 1, "layers": layers}, only="scoping").tables["protected_areas"]
        assert len(overlay) > 0 == overlay["occupied_area_m2"].sum()
        assert each.shape.distance(placed(shapely.union_all(shapes))) >= 20
        assert least_radius(each.shape) > 0.99 * radius_m
        # A kink at a tie-in would show between the road's heading there and the detour's.
        for station, leg in zip(each.line[:2], np.diff(each.line.points)[[0, -1]], strict=True):
            near = shapely.line_interpolate_point(placed(road), [max(station - 0.5, 0), station + 0.5])
            assert abs(np.angle(leg / np.diff(shapely.get_coordinates(near) @ [1, 1j])[0])) < 0.005


@pytest.mark.parametrize(
    ("tables", "key"),
    [
        ({"road": {}}, "road.design_speed, or avoid.radius"),
        ({"avoid": {"kinds": ["redline"]}}, "avoid.kinds.*red_line"),
        ({"layers": {"protected_areas": []}}, "layers.protected_areas"),
    ],
)
def test_what_is_missing_is_named(tmp_path, tables, key):
    path = project(tmp_path, [box(-99, -99, 99, 99)], **tables)
    result = CliRunner().invoke(app, ["avoid", str(path), "-o", str(tmp_path / "out")])
    assert result.exit_code == 2
    assert re.search(key, " ".join(result.output.split()))


def test_the_kinds_and_the_radius_can_be_given(tmp_path):
    farmland = {"shapes": [box(-99, -99, 99, 99)], "columns": {"kind": "basic_farmland"}}
    assert search(tmp_path, **farmland) == []
    left, _ = search(tmp_path, **farmland, avoid={"kinds": "basic_farmland", "radius": 1500, "reach": 1000})
    assert left.line.radii_m[1:-1].min() == 1500
    assert 6000 - 1099 <= left.line.start_m < left.line.end_m <= 6000 + 1099


def test_close_to_the_end_of_the_road_a_line_swings_out_to_cross_less(tmp_path):
    area = Point(5500, 50).buffer(300)
    results = road_eia_gis.avoid(project(tmp_path, [area]))
    last_curve = Point(6000, -400).buffer(400, quad_segs=64).exterior  # no line can keep further off
    (row,) = results.tables["detours"].itertuples()
    assert row.crossed_length_m == pytest.approx((last_curve & area).length, rel=0.05)
    assert "finding.avoid_end_near" in [each.key for each in results.parts[0].findings]
