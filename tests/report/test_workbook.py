"""tables.xlsx, and the printed tables that it shares with the report."""

import numpy as np
import pandas as pd
import pytest

import road_eia_gis
from road_eia_gis.report.arranging import Block, Layout, arrange
from road_eia_gis.report.cells import cells_of
from road_eia_gis.report.table_list import printed_tables
from tests.builders import TRAFFIC, run, write_project
from tests.report.conftest import NAMES
from tests.report.reading import converted, needs_office, records, sheet, sheet_rows


def texts(table):
    return [[cell.text for cell in row] for row in table.rows]


def test_headers_are_merged_and_only_excesses_are_marked(job):
    results, out = job
    levels = sheet(out, "敏感点噪声预测结果")
    above = next(cell for cell in levels[2] if cell.value == "超标量 dB(A)")
    span = next(span for span in levels.merged_cells.ranges if above.coordinate in span)
    assert span.size == {"columns": 4, "rows": 1}
    cells = [cell for row in levels.iter_rows(5, 8, span.min_col, span.max_col) for cell in row]
    excesses = results.tables["noise_receptors"]["excess_db"]
    assert 0 < (excesses > 0).sum() < len(excesses)
    assert [cell.value for cell in cells] == [round(excess, 1) if excess else "达标" for excess in excesses]
    assert [cell.font.b for cell in cells] == list(excesses > 0)
    assert {cell.number_format for cell in cells if cell.font.b} == {"0.0"}


def test_users_names_stay_text_and_only_our_codes_are_translated(job):
    inventory = sheet(job[1], "声环境、环境空气保护目标")
    rows = records(sheet_rows(inventory), 2)
    assert [row["名称",] for row in rows] == NAMES
    assert [row["类型",] for row in rows] == ["居民点", "居民点", "其他", "学校"]
    assert {cell.data_type for row in inventory for cell in row} == {"s", "n"}


def test_the_profile_has_the_layout_and_the_figures_of_nanjing_table_59(tmp_path):
    traffic = {
        "year": 2019,
        "day": {"small": 554, "medium": 158, "large": 79},
        "night": {"small": 123, "medium": 35, "large": 18},
        "speed": {"small": 50, "medium": 45, "large": 40},
    }
    road = {"lanes": 6, "lane_width": 3.7, "median": 5, "boundary": 19}
    project = write_project(
        tmp_path, road=road, traffic=[traffic], noise={"distance_law": "line"}, language="zh"
    )
    road_eia_gis.run(project, tmp_path / "out", "noise,report")
    header, day, night = sheet_rows(sheet(tmp_path / "out", "距中心线不同距离处交通噪声预测结果"))[1:4]
    assert header[:7] == ["路段", "预测年", "时段", "20", "30", "40", "50"]
    assert day[:3] == ["主线 K0+000~K2+000", 2019, "昼间"]
    assert day[4:7] + night[4:7] == pytest.approx([62.7, 60.4, 59.0, 56.1, 53.9, 52.5], abs=0.11)
    day, night = records(sheet_rows(sheet(tmp_path / "out", "交通噪声达标距离")), 2)  # table 60
    assert day["4a 类", "距道路边界（m）"] == "—"
    assert [night["2 类", "距道路边界（m）"], night["2 类", "距中心线（m）"]] == pytest.approx(
        [59, 78], abs=2
    )


def test_no_background_is_never_printed_as_compliance(tmp_path):
    results = run(tmp_path, points=[(500, 900)], only="noise", language="zh")
    (levels,) = [table for table in printed_tables(results) if table.name == "noise_receptors"]
    assert texts(levels)[0][-2:] == ["未超*", "未超*"]
    assert "不能据此判定达标" in "".join(levels.notes)


def test_stretches_that_print_alike_share_their_rows(tmp_path):
    sections = [{"from": start, "to": start + 50, "type": "bridge"} for start in range(100, 1000, 100)]
    busy = TRAFFIC | {"from": 1500, "to": 2000, "day": {"small": 900}}
    results = run(tmp_path, sections=sections, traffic=[TRAFFIC, busy])
    traffic = next(table for table in printed_tables(results) if table.name == "traffic")
    assert len(results.layers["alignment"]) == 20
    assert [(row[0], row[3]) for row in texts(traffic)[::2]] == [
        ("main line K0+000~K1+500", "800"),
        ("main line K1+500~K2+000", "900"),
    ]


def test_a_layout_that_would_put_two_values_in_one_cell_gives_way_to_a_plain_table():
    table = pd.DataFrame({"name": "a", "year": [2030, 2030, 2031], "level_db": [50.0, 51.0, 52.0]})
    layout = Layout(["name"], [Block(["level_db"], ["year"])])
    assert texts(arrange("t", table.iloc[1:], layout, "en")) == [["a", "51.0", "52.0"]]
    assert [row[-1] for row in texts(arrange("t", table, layout, "en"))] == ["50.0", "51.0", "52.0"]


@pytest.mark.parametrize(
    ("column", "values", "expected"),
    [
        ("level_db", [56.0, 55.96, np.nan, -0.01], ["56.0", "56.0", "—", "0.0"]),
        ("limit_db", [60.0, 50.0], ["60", "50"]),
        ("from_m", [0, 1999.6], ["K0+000", "K2+000"]),
        ("total_mg_m3", [0.0123456, 1.23456], ["0.01235", "1.235"]),
        ("limit_mg_l", [0.00005, 20], ["0.00005", "20"]),
        ("rate_per_year", [1.234e-9, 123456.7], ["1.23E-09", "123457"]),
        ("area_m2", [1234.56], ["1235"]),
        ("dust_kg_m2", [0.2], ["0.2"]),
        ("route", ["main", "bridge"], ["main line", "bridge"]),
    ],
)
def test_cells_are_rounded_by_their_unit(column, values, expected):
    assert [cell.text for cell in cells_of(pd.DataFrame({column: values}), column, "en")] == expected


def test_a_row_of_totals_adds_up_what_can_be_added(tmp_path):
    results = run(tmp_path)
    results.tables = {
        "erosion": pd.DataFrame({"works": ["bridge", "camp"], "area_m2": 10.0, "added_t": [1.5, 2]})
    }
    assert texts(next(printed_tables(results)))[-1] == ["Total", "", "3.5"]


def test_an_excess_too_small_to_show_is_neither_zero_nor_compliance():
    table = pd.DataFrame({"excess_db": [0.03, 0, np.nan], "verdict": ["exceeds", "complies", "not_assessed"]})
    assert [cell.text for cell in cells_of(table, "excess_db", "zh")] == ["<0.1", "达标", "未评价"]


@pytest.mark.outside
@needs_office
def test_libreoffice_prints_the_workbook_without_running_a_name(job, tmp_path):
    text = "".join(converted(job[1] / "tables.xlsx", tmp_path))
    assert "=1+1" in text
    assert "###" not in text
