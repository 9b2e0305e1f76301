"""The documents of a rebuilt road. Expected values are read off the input in cases/reconstruction."""

import math
import tomllib
from pathlib import Path

import pytest

import road_eia_gis
from road_eia_gis.report import write_documents
from road_eia_gis.report.prose.facts import finding
from tests.report.reading import body_text, document_rows, filed_and_shaded, form_rows, records

CASE = Path(__file__).parent / "cases" / "reconstruction"
pytestmark = pytest.mark.slow


def run_case(only=None, **changes):
    """Run the case, with some keys of its tables changed."""
    project = tomllib.loads((CASE / "project.toml").read_text("utf-8"))
    project["layers"] = {key: str(CASE / name) for key, name in project["layers"].items()}
    project["baseline"]["samples"] = str(CASE / "air.csv")
    for table, keys in changes.items():
        project[table] |= keys
    return road_eia_gis.run(project, only=only, jobs=1)


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reconstruction")
    write_documents(run_case(), [], folder)
    return folder / "report.docx", folder / "noise_report.docx"


def test_three_places_were_measured_and_one_is_over(case):
    for text in map(body_text, case):
        assert "夜间噪声为 44.0～57.5 dB(A)，3 处测点中有 1 处超标（乙村）" in text
        assert "6 处" not in text
        assert "现状均达标" not in text


def test_the_front_row_of_a_village_has_one_class_in_every_table(case):
    def first_class(title, depth, column):
        rows = records(document_rows(case[1], title), depth)
        return next(row[column,] for row in rows if row["名称",] == "乙村")[:4]

    assert first_class("声环境、环境空气保护目标", 1, "声功能区") == "4a 类"
    assert first_class("噪声现状监测结果", 1, "现状声功能区") == "4a 类"
    assert first_class("敏感点噪声预测结果", 2, "声功能区类别") == "4a 类"
    assert first_class("敏感点施工噪声预测", 1, "现状声功能区") == "4a 类"
    assert "既有道路的等级未给出" in "".join(filed_and_shaded(case[1])[1])


def test_each_surveyed_class_is_judged_today_and_during_the_works(case):
    works = records(document_rows(case[1], "敏感点施工噪声预测"), 1)
    surveyed = {("甲村", "4a 类"), ("甲村", "2 类"), ("乙村", "4a 类"), ("乙村", "2 类"), ("丙村", "2 类")}
    assert {(row["名称",], row["现状声功能区",]) for row in works} == surveyed
    assert len(works) == 2 * len(surveyed)
    today = records(document_rows(case[1], "噪声现状监测结果"), 1)
    today += records(document_rows(case[1], "敏感点噪声现状值及达标情况"), 2)
    assert {(row["名称",], row["现状声功能区",]) for row in today} == surveyed


def test_the_survey_table_has_ranges_and_bearings_and_the_levels_have_sides(case):
    rows = records(document_rows(case[1], "声环境、环境空气保护目标"), 1)
    assert [(row["里程范围",].replace("\n", ""), row["方位",]) for row in rows] == [
        ("K0+300～K0+500", "两侧"),
        ("K0+900～K1+100", "左侧（北）"),
        ("K1+500～K1+700", "右侧（南）"),
    ]
    names = {row["名称",] for row in records(document_rows(case[1], "敏感点噪声预测结果"), 2)}
    assert names == {"甲村（左侧）", "甲村（右侧）", "乙村", "丙村"}


def test_what_was_given_is_printed_and_the_rest_is_called_what_it_is(case):
    rows = form_rows(case[0])
    assert "二级公路" in rows["地理位置"]
    assert "永久用地 20000 m²（其中新增 0 m²）" in rows["用地面积/长度"]
    assert "推土机1105.0" in rows["施工方案"]
    assert "（设计资料）；借方 11000 m³（按挖填平衡推算）；弃方 0 m³（按挖填平衡推算）" in rows["施工方案"]
    assert "自西向东" in rows["总平面及现场布置"]
    assert "机动车排放阶段国六缺省值" in rows["其他"]
    assert "年降雨量（mm）800项目资料" in rows["其他"]
    figures, sources = records(document_rows(case[1], "主要技术指标"), 1)
    assert (figures["路面类型",], sources["路面类型",]) == ("沥青混凝土", "缺省值")
    assert (figures["车道数",], sources["车道数",]) == ("2", "项目资料")
    assert any("5.25 m，超出了给定的用地界（5 m）" in text for text in filed_and_shaded(case[0])[1])


def test_published_means_judge_the_region_and_the_present_problems_are_drafted(case):
    rows = form_rows(case[0])
    assert "不达标区，超标因子为 PM₁₀、PM₂.₅" in rows["生态环境现状"]
    assert "超标率" not in rows["生态环境现状"]
    assert "乙村的现状噪声已超标" in rows["与项目有关的原有环境污染和生态破坏问题"]
    assert all(limit in rows["评价标准"] for limit in ("COD ≤100", "PM₁₀年平均0.07", "GB 55016—2021"))


def test_findings_stand_under_their_phase(case):
    rows = form_rows(case[0])
    works = rows["施工期生态环境影响分析"]
    assert "常驻人员 40 人，年使用 240 d" in works
    assert "生活垃圾约 9.6 t/a" in works  # 40 people, 240 days, 1 kg
    assert "流失总量为 44.80 t" in works  # 2,000 t/km² on 20,000 + 2,400 m²
    assert "【待补充】本次未预测施工扬尘" in works
    assert "施工营地" not in rows["运营期生态环境影响分析"]


def test_nothing_is_said_of_what_is_not_there(case):
    text = "".join(map(body_text, case))
    for words in ("拌和站", "取土场", "通行做法", "相应扩大", "各声屏障", "方案比选见", "或距中心线", "~"):
        assert words not in text


def test_acceptance_follows_the_measure_and_the_conclusion_names_every_gap(case):
    text = body_text(case[0])
    assert "乙村安装隔声窗的房屋室内噪声达标" in text
    assert "乙村室外噪声达标" not in text
    left_out = next(each for each in filed_and_shaded(case[0])[1] if "以上结论不含" in each)
    assert all(part in left_out for part in ("植被覆盖度", "生物量损失", "拆迁", "施工期环境空气"))


def test_both_documents_have_the_households_and_the_warning_on_speeds(case):
    for path in case:
        assert "超标住户为" in body_text(path)
        assert any("车速超出噪声源强公式的适用范围" in text for text in filed_and_shaded(path)[1])


def test_the_doubt_about_the_old_road_stands_beside_each_increase_and_grade(case):
    for path in case:
        lines = [line for line in body_text(path).split("\n") if "增量最大" in line or "评价等级为" in line]
        assert len(lines) == 2
        assert all("【待核实】" in line and "既有道路" in line for line in lines)


def test_with_its_traffic_the_old_road_counts_once():
    """The old road has the first year's traffic, so a level that was measured beside it does not rise."""
    first_year = tomllib.loads((CASE / "project.toml").read_text("utf-8"))["traffic"][0]
    results = run_case("noise", noise={"existing": {"traffic": [first_year], "road": {"class": 3}}})
    levels = results.tables["noise_receptors"].query("year == 2028 and point == 1")
    # Where the model puts the old road above what was measured, nothing else is left to add to it.
    expected_db = levels[["present_db", "contribution_db"]].max(axis=1)
    assert list(levels["predicted_db"]) == pytest.approx(list(expected_db), abs=0.01)
    night = levels.query("name == '乙村' and period == 'night'").iloc[0]
    rest_db = 10 * math.log10(10**5.75 - 10 ** (night["contribution_db"] / 10))
    assert night["background_db"] == pytest.approx(rest_db, abs=0.05)
    assert (night["zone_today"], night["zone"]) == ("2", "4a")
    assert finding(results, "old_road_twice", "old_road_unknown") is None


def test_a_report_of_2024_cites_and_applies_the_texts_of_2024(tmp_path):
    write_documents(run_case("noise,air", report={"date": "二〇二四年十月"}), [], tmp_path)
    text = body_text(tmp_path / "report.docx")
    for label in ("环境影响评价法", "GB 12523—2011", "GB 3095—2012", "建设项目环境影响报告表"):
        assert label in text
    for label in ("法典", "—2025", "—2026"):
        assert label not in text
