"""A place has one name, one relation and one row wherever a document has it, and estimates are called so.

Expected values are read off the shapes that each test draws, beside a road along y = 0.
"""

import re

import numpy as np
import pandas as pd
import pytest
import shapely

from road_eia_gis.report import write_documents
from road_eia_gis.report.noise_tables import _one_row_for_each_measure
from road_eia_gis.report.prose import noise
from road_eia_gis.report.subjects import Subjects
from road_eia_gis.report.wording import plain
from road_eia_gis.words import Message
from tests.builders import run, write_layer
from tests.report.reading import body_text, document_rows, records, with_settings

ROAD = [[(0, 0), (900, 0)]]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("consistency")
    layers = {
        "protected_areas": [
            write_layer(
                folder / "red.gpkg", [shapely.box(100, 6, 300, 90)], name=["北山"], kind=["red_line"]
            ),
            write_layer(folder / "城镇开发边界.gpkg", [shapely.box(400, -50, 500, 50)], kind=["town"]),
            write_layer(folder / "fields.gpkg", [shapely.box(600, 9, 630, 50)], kind=["basic_farmland"]),
        ],
        "receptors": write_layer(folder / "homes.gpkg", [shapely.Point(350, 60)], kind=["residential"]),
        "local_roads": write_layer(folder / "lanes.gpkg", [shapely.LineString([(550, -90), (550, 90)])]),
        "water": write_layer(
            folder / "rivers.gpkg",
            [shapely.LineString([(800, -300), (800, 300)]), shapely.LineString([(0, -120), (300, -120)])],
            name=[None, "南河"],
        ),
    }
    found = run(folder, ROAD, layers=layers, only="noise,land,water,risk", road={"land_take": 10})
    return with_settings(found, "zh")


@pytest.fixture(scope="module")
def book(results, tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    write_documents(results, [], folder)
    return folder / "report.docx"


def rows_by_name(book, title):
    return {row["名称",]: row for row in records(document_rows(book, title), 1)}


def test_an_area_that_is_occupied_but_not_crossed_is_so_in_every_table(book):
    row = rows_by_name(book, "路线与生态敏感区的位置关系")["北山"]
    cells = [row[heading,] for heading in ("位置关系", "起点桩号", "终点桩号", "占用面积（m²）")]
    assert cells == ["占用", "K0+100", "K0+300", "800"]
    assert "位于北山" not in body_text(book)


@pytest.mark.parametrize("title", ["路线与生态敏感区的位置关系", "工程穿越及占用保护区的方式"])
def test_a_kind_has_one_name_and_works_that_do_not_exist_have_no_column(book, title):
    row = rows_by_name(book, title)["城镇开发边界"]
    assert row["类型",] == "城镇开发边界"
    assert not re.search("隧道|桥梁|场站", str(list(row)))


def test_thirty_square_metres_of_farmland_do_not_read_as_none(book):
    assert "永久基本农田 0.0030 hm²" in body_text(book)


def test_a_place_without_a_name_goes_by_its_chainage_and_not_by_its_row(book):
    text = body_text(book)
    for label in ("未命名居民点（K0+350）", "未命名道路（K0+550）", "未命名河流（K0+800）"):
        assert label in text
    assert not re.search(r"未命名 \d|gpkg", text)


def test_a_river_beside_the_road_is_a_target_as_well_as_a_reason_for_risk(book):
    assert "不跨越" in rows_by_name(book, "地表水环境保护目标")["南河"]["与工程的位置关系",]
    assert "距南河 200 m 以内" in body_text(book)


def test_a_gradient_that_comes_from_the_terrain_is_called_an_estimate(results):
    def says_so(case):
        return any(each.text.startswith("【待核实】路面高程和纵坡") for each in noise.receptors(case))

    assert not says_so(results)
    on_terrain = with_settings(results, "zh")
    layers = results.project.layers.model_copy(update={"terrain": "dem.tif"})
    on_terrain.project = on_terrain.project.model_copy(update={"layers": layers})
    assert says_so(on_terrain)
    on_terrain.layers = results.layers | {"alignment": results.layers["alignment"].assign(slope=2.0)}
    assert not says_so(on_terrain)


def test_a_warning_on_noise_does_not_hide_that_noise_was_not_assessed(tmp_path):
    scoped = with_settings(run(tmp_path, ROAD, only="scoping"), "zh")
    scoped.journal.warnings.append(Message("warning.slope_capped", limit=10))
    blocks = Subjects(scoped, {}, []).blocks("noise")
    text = "".join(each.text for block in blocks for each in block.sentences)
    assert "【待核实】部分路段推算的纵坡" in text
    assert "【待补充】" in text


def test_a_village_in_two_groups_has_one_row_with_its_worst_excess_and_all_its_homes():
    measures = pd.DataFrame(
        {"id": [1, 1, 2], "name": ["甲", "甲", "乙"], "measure": "windows", "reason": "few"}
    ).assign(excess_db=[3.0, 9.0, 4.0], households=[10, 5, np.nan], cost=[15, 7.5, np.nan])
    joined = _one_row_for_each_measure(measures)[["excess_db", "households", "cost"]]
    np.testing.assert_array_equal(joined, [[9, 15, 22.5], [4, np.nan, np.nan]])


def test_a_list_of_stretches_that_was_cut_ends_in_words():
    cut = Message("text.as_is", items=["K1+000", "K2+000", "…"])
    assert plain(cut, "zh") == "K1+000、K2+000 等"
