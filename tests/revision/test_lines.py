"""Shifted stretches, and the matching of receptors, against closed forms and brute force."""

import geopandas as gpd
import numpy as np
import pytest
import shapely

from road_eia_gis.revision.lines import is_same_road, length_inside_m, shifted_stretches
from road_eia_gis.revision.matching import match_receptors
from tests.builders import elements
from tests.revision.designs import BENT, STRAIGHT


def sections(*lines, standing="principal", route="main", from_m=0.0):
    shapes = [shapely.LineString(line) for line in lines]
    columns = {"route": route, "standing": standing, "prefix": "", "from_m": from_m}
    frame = gpd.GeoDataFrame(columns, range(len(shapes)), geometry=shapes)
    return frame.assign(to_m=frame["from_m"] + frame.length)


def test_a_bend_is_shifted_where_the_closed_form_says():
    (row,) = shifted_stretches(sections(STRAIGHT), sections(BENT), 200).to_dict("records")
    assert [row["from_m"], row["to_m"]] == pytest.approx([1000 + 1000 / 3, 2700 + 500 / 3], abs=0.06)
    assert row["length_m"] == pytest.approx(1200 + 1000 / 3, abs=0.11)
    assert row["greatest_shift_m"] == pytest.approx(300)
    assert row["span"] == "K1+333~K2+867"


def test_a_stretch_runs_on_through_a_break_of_chainage():
    new = sections([*BENT[:3], (2000, 300)], [(2000, 300), *BENT[3:]], from_m=[0, 10_000])
    (row,) = shifted_stretches(sections(STRAIGHT), new, 200).to_dict("records")
    assert row["to_m"] == pytest.approx(10_600 + 500 / 3, abs=0.06)
    assert row["length_m"] == pytest.approx(1200 + 1000 / 3, abs=0.11)


def test_an_old_ramp_does_not_hide_the_shift_of_the_main_line():
    old = sections(STRAIGHT, BENT[1:5], standing=["principal", "branch"], route=["main", "A"])
    assert len(shifted_stretches(old, sections(BENT), 200)) == 1
    assert shifted_stretches(old, old, 200).empty


@pytest.mark.parametrize("seed", range(4))
def test_random_lines_agree_with_brute_force_in_either_direction(seed):
    rng = np.random.default_rng(seed)
    old, new = (np.column_stack([np.arange(0, 4001, 500), rng.uniform(-350, 350, 9)]) for _ in range(2))
    middles, _, lengths_m = elements(new, 0.25)
    distances_m = shapely.distance(shapely.points(middles), shapely.LineString(old))
    for line in (new, new[::-1]):
        shifted = shifted_stretches(sections(old), sections(line), 200)
        assert shifted["length_m"].sum() == pytest.approx(lengths_m[distances_m > 200].sum(), abs=1)
        assert shifted["greatest_shift_m"].max() == pytest.approx(distances_m.max(), abs=0.2)


@pytest.mark.parametrize(
    ("line", "is_same"),
    [
        ([(4000, 600), (0, 600)], True),
        ([(0, 0), (2000, 3000), (4000, 0)], True),
        ([(1000, 0), (1500, 0)], True),
        ([(2000, -2000), (2000, 2000)], False),
        ([(0, 3000), (4000, 3000)], False),
        ([(4000, 0), (12000, 0)], False),
    ],
)
def test_a_road_is_told_from_one_that_crosses_or_continues_it(line, is_same):
    assert is_same_road(*(np.array([shapely.LineString(each)]) for each in (STRAIGHT, line))) is is_same


def test_two_carriageways_are_inside_an_area_once():
    road = sections(STRAIGHT, [(4000, 40), (0, 40)], standing=["principal", "second_carriageway"])
    area = shapely.box(1000, -10, 1200, 50) | shapely.box(1200, 20, 1300, 50)
    assert length_inside_m(road, area) == pytest.approx(300, abs=0.5)


def inventory(*rows, side="left"):
    names, shapes = zip(*rows, strict=True)
    shapes = [shape if isinstance(shape, shapely.Geometry) else shapely.Point(shape) for shape in shapes]
    return gpd.GeoDataFrame({"name": names, "kind": "residential", "side": side}, geometry=shapes)


def pairs(old, new):
    return sorted(match_receptors(old, new).itertuples(index=False, name=None))


def test_namesakes_are_told_apart_by_place():
    old = inventory(("张家村", (0, 50)), ("张家村", (300, 50)), ("李村", (900, 50)))
    new = inventory(("张家村", (302, 50)), ("张家村", (0, 50)), ("李村", (5000, 50)))
    assert pairs(old, new) == [(0, 1, "name_and_place"), (1, 0, "name_and_place")]


def test_place_wins_over_names_that_are_only_numbers():
    old = inventory(("R1", (0, 50)), ("R2", (300, 50)), ("a.shp:2", (900, 50)), ("王庄", (2000, 50)))
    new = inventory(("R1", (300, 50)), ("R2", (0, 50)), ("a.shp:2", (1000, 50)), ("王庄", (2000, 150)))
    assert pairs(old, new) == [(0, 1, "place_only"), (1, 0, "place_only"), (3, 3, "name_only")]


def test_a_village_on_both_sides_is_found_again_in_its_halves():
    halves = [shapely.box(0, 30, 100, 90), shapely.box(0, -90, 100, -30)]
    old = inventory(("张家村", shapely.MultiPolygon(halves)), side="both")
    new = inventory(("张家村", halves[0]), ("张家村", halves[1]), ("邻村", shapely.box(100, 30, 200, 90)))
    assert [pair[:2] for pair in pairs(old, new)] == [(0, 0), (0, 1)]
