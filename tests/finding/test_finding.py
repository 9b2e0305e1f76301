"""Receptors from footprints. Expected values are counted from the scenes as they are drawn here."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.sparse.csgraph import connected_components
from shapely import Point, box
from typer.testing import CliRunner

import road_eia_gis
from road_eia_gis.cli.app import app
from road_eia_gis.commands.finding import find_receptors
from road_eia_gis.commands.sample import sample_folder
from road_eia_gis.settlements.grouping import group_by_gap
from road_eia_gis.settlements.uses import uses_of
from tests.builders import placed, run, write_layer, write_project
from tests.finding.villages import expressway, houses


def project(folder, shapes, places=None, tables=None, **columns):
    layers = {"buildings": write_layer(folder / "houses.gpkg", shapes, **columns)}
    if places:
        layers["places"] = write_layer(folder / "places.gpkg", places.values(), 地名=list(places))
    return write_project(folder, layers=layers, **{"traffic": []} | (tables or {}))


def found(*arguments, gap_m=None, **columns):
    return find_receptors(project(*arguments, **columns), gap_m=gap_m).layers["receptors"].set_index("name")


def test_the_samples_receptors_are_found_once_each_from_the_houses_alone():
    layer = find_receptors(sample_folder() / "project.toml").layers["receptors"]
    drawn = gpd.read_file(sample_folder() / "receptors.geojson").to_crs(layer.crs)
    wanted = (
        road_eia_gis.run(sample_folder() / "project.toml", only="scoping")
        .tables["receptors"]
        .query("in_noise_range")
    )
    pairs = gpd.sjoin(layer, drawn)
    assert len(wanted) >= 5
    assert list(pairs.index) == list(layer.index)
    assert list(pairs["name_right"]) == list(wanted["name"])
    assert list(pairs["floors_left"]) == list(wanted["floors"])
    assert pairs["distance_m"].to_numpy() == pytest.approx(wanted["distance_m"], abs=3)


def test_each_village_along_an_expressway_is_found_once(tmp_path):
    path, villages = expressway(tmp_path, km=8, every_m=830, across=9, deep=5)
    layer = find_receptors(path).layers["receptors"]
    assert list(layer["households"]) == [45] * len(villages)
    for outline, village in zip(layer.geometry, villages, strict=True):
        whole = placed(shapely.union_all(village))
        assert outline.covers(whole)
        assert whole.envelope.buffer(1.5, join_style="mitre").covers(outline)


@pytest.mark.parametrize("seed", range(4))
def test_groups_are_those_from_measuring_every_pair(seed):
    rng = np.random.default_rng(seed)
    corner, size = rng.uniform(0, 1800, (300, 2)), rng.lognormal(2.5, 0.9, (300, 2))
    shapes = box(*corner.T, *(corner + size).T)
    expected, groups = (
        connected_components(shapely.distance(shapes[:, None], shapes) <= 50)[1],
        group_by_gap(shapes, 50),
    )
    assert 20 < len(set(expected)) < 200
    assert ((groups[:, None] == groups) == (expected[:, None] == expected)).all()


def test_places_name_settlements_and_part_those_that_touch(tmp_path):
    shapes = [
        *houses(100, 60, 10),
        *houses(700, 60),
        *houses(1300, -150),
        *houses(1500, -150),
        *houses(1900, 60),
    ]
    places = {
        "西村": Point(150, 90),
        "东村": Point(262, 90),
        "北庄": Point(700, 450),
        "南村": box(1200, -300, 1700, -50),
    }
    layer = found(tmp_path, shapes, places)
    assert layer["buildings"].to_dict() == {
        "西村": 15,
        "东村": 15,
        "Near 北庄 (residential)": 12,
        "南村 (1)": 12,
        "南村 (2)": 12,
        "Near 南村 (residential)": 12,
    }
    assert list(layer["to_check"].str.contains("name not known")) == [False, False, True, False, False, True]


def test_schools_and_hospitals_are_picked_out_and_works_left_out(tmp_path):
    shapes, names, uses = houses(100, 60, 6, 5), [None] * 30, [None] * 30
    names[7], names[8], uses[17], uses[22] = "青山小学教学楼", "青山小学宿舍", "厂房", "hospital"
    layer = found(tmp_path, shapes, {"南山幼儿园": Point(900, -100)}, name=names, 用途=uses)
    assert layer.groupby("kind")["buildings"].apply(list).to_dict() == {
        "hospital": [1],
        "residential": [26],
        "school": [2, 0],
    }
    assert list(layer.index[layer["kind"] == "school"]) == ["青山小学", "南山幼儿园"]
    assert layer["households"][layer["kind"] != "residential"].isna().all()
    village = layer.geometry[layer["kind"] == "residential"].iloc[0]
    assert [n for n, shape in enumerate(shapes) if not village.contains(placed(shape).centroid)] == [
        7,
        8,
        17,
        22,
    ]


def test_a_schools_polygon_takes_its_buildings_and_a_point_the_nearest(tmp_path):
    places = {"一中": box(95, 55, 140, 95), "镇卫生院": Point(1000, 55)}
    layer = found(tmp_path, [*houses(100, 60), *houses(1000, 60)], places)
    assert layer["buildings"][["一中", "镇卫生院"]].tolist() == [4, 1]
    assert layer["buildings"][layer["kind"] == "residential"].tolist() == [8, 11]
    assert "only the building at its point" in layer["to_check"]["镇卫生院"]


@pytest.mark.parametrize(
    ("name", "use", "kind"),
    [
        ("医科大学附属医院", None, "hospital"),
        ("青山护养院", None, "hospital"),
        ("环境卫生服务有限公司", None, None),
        ("中学路", None, None),
        ("医院家属院", None, None),
        ("纺织厂宿舍", None, None),
        ("Hill Primary School", "yes", "school"),
        (None, "商住楼", "residential"),
        (None, "住院楼", "hospital"),
        (None, "warehouse", "none"),
        (None, "greenhouse", "none"),
        (None, "yes", None),
        (None, "行政办公", "other"),
    ],
)
def test_what_a_building_is_for(name, use, kind):
    told = uses_of(pd.DataFrame({"name": [name], "use": [use], "amenity": [None]}, dtype="str"))["kind"][0]
    assert (None if pd.isna(told) else told) == kind


def test_a_use_that_is_not_understood_is_a_home_with_a_warning(tmp_path):
    results = find_receptors(project(tmp_path, houses(100, 60, 2, 1), use=["砖混", None]))
    assert list(results.layers["receptors"]["households"]) == [2]
    assert any("砖混" in warning for warning in results.warnings)


def test_counts_are_given_or_estimated_and_say_which(tmp_path):
    sizes = [(12, 8), (12, 8), (60, 10), (60, 12), (12, 8), (3, 3)]
    shapes = [box(300 * n, 60, 300 * n + long, 60 + deep) for n, (long, deep) in enumerate(sizes)]
    blank = [None] * 4
    columns = {"households": [2, None, *blank], "people": [7, 12, *blank]}
    layer = found(
        tmp_path, shapes, floors=[2, 1, 2, None, None, 1], height=[None] * 3 + [18, None, None], **columns
    )
    assert layer[["households", "people", "floors", "estimated"]].to_numpy().tolist() == [
        [2, 7, 2, False],
        [4, 12, 1, True],
        [600 / 150, 12, 2, True],
        [720 * 6 / 120, 108, 6, True],
        [1, 3, 1, True],
    ]


def test_only_the_range_is_counted_and_a_village_that_the_road_cuts_is_one(tmp_path):
    cut, long, far, cleared = (
        houses(100, -48, 3, 5),
        houses(600, 150, 2, 6),
        houses(1000, 260),
        houses(1500, -4, 2, 1),
    )
    # Two arms that meet only beyond the range.
    arms = [*houses(1700, 170, 1, 3), *houses(1876, 170, 1, 3), *houses(1700, 236, 9, 1)]
    layer = found(tmp_path, [*cut, *long, *far, *cleared, *arms])
    assert layer[["buildings", "cleared", "side"]].to_numpy().tolist() == [
        [15, 3, "both"],
        [6, 0, "left"],
        [4, 0, "left"],
    ]
    assert list(layer["to_check"].str.contains("beyond the range")) == [False, True, True]
    assert len(shapely.get_parts(layer.geometry.iloc[2])) == 2


def test_the_gap_can_be_set(tmp_path):
    shapes = [box(100, 60, 110, 70), box(170, 60, 180, 70)]
    assert [len(found(tmp_path, shapes, gap_m=gap)) for gap in (None, 60)] == [2, 1]


@pytest.mark.parametrize("name", ["敏感点.gpkg", "敏感点.shp", "敏感点.geojson"])
def test_the_file_reads_back_with_its_marks_and_is_never_replaced(tmp_path, name):
    columns = {"floors": [1] * 13, "households": [None] * 12 + [1], "people": [None] * 12 + [4]}
    path = project(tmp_path, [*houses(100, 30), *houses(900, 30, 1, 1)], {"=西村": Point(130, 50)}, **columns)
    command = ["receptors", str(path), "-o", str(tmp_path / name)]
    assert CliRunner().invoke(app, command).exit_code == 0
    written = (tmp_path / name).read_bytes()
    assert CliRunner().invoke(app, command).exit_code == 2
    assert (tmp_path / name).read_bytes() == written
    results = run(tmp_path, layers={"receptors": name}, traffic=[])
    rows = results.tables["receptors"][["name", "households", "estimated"]].to_numpy().tolist()
    assert (rows[0], rows[1][1:]) == (["=西村", 12, True], [1, False])
    assert [warning for warning in results.warnings if "estimates" in warning and "=西村" in warning]


def test_estimates_are_marked_in_the_tables_of_levels_and_measures(tmp_path):
    points, marks = shapely.points([(500, 30), (1000, 30), (1500, 30)]), ["是", "否", "大概"]
    layers = {"receptors": write_layer(tmp_path / "r.gpkg", points, households=[9] * 3, 是否估算=marks)}
    results = run(tmp_path, layers=layers, only="noise", mitigation={"barriers": "never"})
    for name in ("receptors", "noise_receptors", "noise_measures"):
        assert results.tables[name].groupby("id")["estimated"].all().to_dict() == {1: True, 2: False, 3: True}


def test_bad_input_and_nothing_found(tmp_path):
    with pytest.raises(road_eia_gis.InputError, match=r"layers\.buildings"):
        find_receptors(write_project(tmp_path))
    path = project(tmp_path, houses(100, 900))
    with pytest.raises(road_eia_gis.InputError, match="must end in"):
        find_receptors(path, tmp_path / "found.dwg")
    assert "no file was written" in str(find_receptors(path, tmp_path / "found.gpkg").parts[0].findings[0])
    assert not (tmp_path / "found.gpkg").exists()
