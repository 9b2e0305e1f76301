"""A receptor's own classes, floors and height difference. Expected values follow from the geometry."""

import numpy as np
import pytest
import shapely

import road_eia_gis as eia
from road_eia_gis.noise import receptor_levels
from road_eia_gis.study.spots import points_of, receptor_spots
from tests.builders import ORIGIN, STRAIGHT, TRAFFIC, frame_of
from tests.facts.scenes import STRIP_ENDS_M, answer, noise_model, project, survey

VILLAGE = shapely.box(900, 25, 1100, 125)
pytestmark = pytest.mark.filterwarnings("ignore::road_eia_gis.InputWarning")
HOUSES = [shapely.box(x, y, x + 10, y + 8) for x in (920, 980, 1040) for y in (28, 60, 100)]


def points(study):
    return points_of(study, receptor_spots(study), 1.2)


def households_by_class(found):
    homes = found.groupby("home").agg({"zone": "max", "households": "first"})
    return homes.groupby("zone")["households"].sum().round(6).loc[lambda sums: sums > 0].to_dict()


@pytest.mark.parametrize(
    ("shape", "layers"),
    [
        (shapely.Point(1000, 30), {}),
        (shapely.Point(1000, 30), {"buildings": frame_of([shapely.box(990, 44, 1010, 54)], floors=[2])}),
        (VILLAGE, {}),
        (shapely.box(900, -90, 1100, 125), {}),
        (shapely.box(900, 25, 1100, 40), {}),
        (shapely.box(900, 80, 1100, 125), {}),
        (VILLAGE, {"buildings": frame_of(HOUSES, floors=[2] * 9)}),
        (VILLAGE, {"buildings": frame_of(HOUSES[::3], floors=[2] * 3)}),
    ],
)
def test_each_class_has_its_surveyed_households_on_every_floor(shape, layers):
    columns = {"4a类户数": [12], "2类户数": [48], "人数": [180], "层数": [2]}
    found, _ = answer(points, frame_of([shape], **columns), layers)
    assert households_by_class(found) == {"4a": 12, "2": 48}
    assert found.groupby("home")["people"].first().sum() == pytest.approx(180)
    assert found.groupby("zone")["floor"].max().to_dict() == {"4a": 2, "2": 2}


@pytest.mark.parametrize("seed", range(6))
def test_no_surveyed_household_is_lost_or_changes_its_class(seed):
    rng = np.random.default_rng(seed)
    counts = rng.integers(0, 3, (4, 3)) * rng.integers(1, 40, (4, 3)) + [0, 0, 1]
    text = "名称,桩号,方位,距中心线,4a类户数,1类户数,2类户数\n"
    for number, row in enumerate(counts):
        span = rng.choice([f"K0+{200 * number + 100}", f"K1+{number}00~K1+{number}50"])
        side = rng.choice(["左", "右", "两侧"])
        text += f"村{number},{span},{side},{rng.integers(15, 90)},{','.join(map(str, row))}\n"
    found, _ = answer(points, survey(text))
    for number, row in enumerate(counts):
        expected = {zone: count for zone, count in zip(("4a", "1", "2"), row, strict=True) if count}
        assert households_by_class(found[found["name"] == f"村{number}"]) == expected


@pytest.mark.parametrize(
    ("headers", "cells", "expected", "key"),
    [
        ("4a类户数,2类户数", "30,12,48", [("4a", 30, 12), ("2", 46, 48)], "assumption.back_rows"),
        ("4a类户数,2类户数", "60,12,48", [("4a", 60, 12), ("2", 60, 48)], "warning.class_contradicts"),
        ("4a类户数,2类户数", "30,0,48", [("2", 30, 48)], "warning.class_contradicts"),
        ("4a类户数,3类户数", "30,12,48", [("4a", 30, 12), ("3", 46, 48)], "assumption.back_rows"),
        ("4a类户数,户数", "30,12,60", [("4a", 30, 12), ("2", 46, 48)], "warning.households_differ"),
        (
            "执行标准,户数",
            "30,4a/1类,60",
            [("4a", 30, 30), ("1", 46, 30)],
            "assumption.classes_share_equally",
        ),
        ("执行标准,户数", "60,4a类,60", [("4a", 60, 60)], "warning.class_contradicts"),
    ],
)
def test_where_the_classes_of_a_row_are_assessed(headers, cells, expected, key):
    spots, said = answer(receptor_spots, survey(f"桩号,方位,距中心线,{headers}\nK1+000,左,{cells}"))
    distances_m = (spots["y"] - ORIGIN[1]).round(6)
    assert list(zip(spots["zone"], distances_m, spots["households"].round(6), strict=True)) == expected
    assert key in said
    assert ("warning.class_contradicts" in said) == (key == "warning.class_contradicts")


def test_a_back_row_stands_where_its_class_is_drawn():
    zones = frame_of([shapely.box(0, 120, 2000, 400)], zone=["1"])
    rows = survey("桩号,方位,距中心线,4a类户数,2类户数,1类户数\nK1+000,左,30,1,2,3")
    spots, _ = answer(receptor_spots, rows, {"noise_zones": zones})
    distances_m = dict(zip(spots["zone"], spots["y"] - ORIGIN[1], strict=True))
    assert distances_m == pytest.approx({"4a": 30, "2": STRIP_ENDS_M, "1": 120}, abs=0.51)


@pytest.mark.parametrize(("own_floors", "contradicts"), [(None, False), (2, True), (6, False)])
def test_a_receptor_s_floors_hold_with_footprints(own_floors, contradicts):
    buildings = frame_of(HOUSES, floors=[own_floors] * 9)
    found, said = answer(points, frame_of([VILLAGE], floors=[6], households=[54]), {"buildings": buildings})
    by_floor = found.drop_duplicates("home").groupby("floor")["households"].sum()
    assert by_floor.tolist() == pytest.approx([9] * 6)
    assert ("warning.floors_contradict" in said) == contradicts


def test_a_row_of_houses_that_runs_through_footprints_is_assessed_outdoors():
    buildings = frame_of([shapely.box(x, 55, x + 30, 65) for x in range(890, 1100, 40)], floors=[1] * 6)
    rows = survey("桩号,方位,距中心线,户数\nK0+900~K1+100,左,60,20")
    spots, _ = answer(receptor_spots, rows, {"buildings": buildings})
    assert not shapely.intersects_xy(buildings.union_all(), spots["x"], spots["y"]).any()
    assert spots["households"].sum() == pytest.approx(20)


@pytest.mark.parametrize(
    ("columns", "layers", "key"),
    [
        ({"floors": [6], "height": [1.2]}, {}, "warning.floors_above_height"),
        ({"row_cover": [60]}, {}, "warning.row_cover_alone"),
        ({"side": ["右"]}, {}, "warning.place_contradicts"),
        ({"distance_m": [80]}, {}, "warning.place_contradicts"),
        ({"chainage": ["K1+000"]}, {}, "note.drawn_place_holds"),
        (
            {"households": [60]},
            {"buildings": frame_of(HOUSES, households=[1] * 9)},
            "warning.counts_contradict",
        ),
    ],
)
def test_a_fact_that_cannot_be_used_is_named(columns, layers, key):
    agreeing = {"side": ["左"], "distance_m": [25]} if "contradicts" in key else {}
    assert key in answer(receptor_levels, frame_of([VILLAGE], **columns), layers)[1]
    assert key not in answer(receptor_spots, frame_of([VILLAGE], **agreeing), layers)[1]


def test_a_receptor_s_own_class_widens_the_range_and_raises_the_grade():
    """Class 0 within the range means grade 1 (LN-2023, 7.1.1)."""
    found = {}
    for zone in ("0", "2"):
        sanatorium = frame_of([shapely.Point(1000, 400)], zone=[zone])
        noise = {"distance_law": "line", "background": {"day": 60, "night": 55}}
        tables = eia.run(project(sanatorium, noise=noise), only="scoping").tables
        grade = tables["grades"].query("topic == 'noise'")["grade"].iloc[0]
        found[zone] = (tables["receptors"]["in_noise_range"][0], grade)
    assert found == {"0": (True, 1), "2": (False, 2)}


def house(distance_m, **columns):
    return frame_of([shapely.Point(1000, distance_m)], **{name: [value] for name, value in columns.items()})


def test_a_height_difference_that_agrees_with_the_road_changes_nothing():
    model = noise_model({"height": 4})
    assert model.levels(house(40, 高差=-4), 2030, "night")[0] == model.levels(house(40), 2030, "night")[0]
    assert not model.warnings


@pytest.mark.parametrize(
    "layers", [{}, {"buildings": frame_of([shapely.box(900, 130, 1100, 140)], height=[4])}]
)
def test_a_village_below_the_road_hears_it_as_from_an_embankment(layers):
    """Beyond the embankment's shadow, the level is that with the road's own height given."""
    surveyed = noise_model(**layers).levels(house(200, 高差=-3), 2030, "night")[0]
    embankment = noise_model({"height": 3}, **layers).levels(house(200), 2030, "night")[0]
    assert surveyed == pytest.approx(embankment, abs=0.2)
    assert surveyed > noise_model(**layers).levels(house(200), 2030, "night")[0] + 0.2


def test_no_point_is_buried_behind_a_cutting():
    model = noise_model({"height": -6})
    assert model.levels(house(40, 高差=1), 2030, "night")[0] == model.levels(house(40), 2030, "night")[0]
    assert "was not used" in model.warnings[0]


def test_each_side_has_its_own_height_difference():
    rows = survey("桩号,方位,距中心线,高差\nK1+000,左/右,30/45,-1.5/2\nK1+500,左,30,-3~1")
    spots, said = answer(receptor_spots, rows)
    assert spots["height_difference_m"].tolist() == [-1.5, 2, 1]
    assert "warning.higher_height_difference" in said


def test_a_house_level_with_a_viaduct_breathes_the_air_at_that_height():
    road = eia.Road(frame_of([STRAIGHT]), traffic=[TRAFFIC], type="bridge", height=12)
    air = eia.AirModel(road)
    level, at_that_height, below = (
        air.concentrations(place, 2030, "NO2")[0]
        for place in (house(30, 高差=0), house(30, height=13.5), house(30))
    )
    assert level == pytest.approx(at_that_height, rel=0.02)
    assert level > 1.05 * below


def test_the_library_gives_the_numbers_of_a_run():
    shapes = [VILLAGE, shapely.Point(400, -30), shapely.Point(1500, 50)]
    columns = {"4a类户数": [12, 5, None], "2类户数": [48, 9, None], "高差": [-2, 3, -5], "层数": [3, 1, 2]}
    villages = frame_of(shapes, **columns)
    buildings = frame_of(HOUSES)
    results = eia.run(project(villages, {"buildings": buildings}, road={"height": 4}), only=["noise", "air"])
    model = noise_model({"height": 4}, buildings=buildings)
    noise = results.tables["noise_receptors"].query("period == 'night'").groupby("id")["predicted_db"].max()
    assert model.levels(villages, 2030, "night", total=True).tolist() == pytest.approx(
        noise.tolist(), abs=0.15
    )
    air = results.tables["air_receptors"].query("pollutant == 'NO2' and averaging == '1h'")
    expected = air.groupby("id")["contribution_mg_m3"].max().tolist()
    assert eia.AirModel(model.road).concentrations(villages, 2030, "NO2").tolist() == pytest.approx(expected)
