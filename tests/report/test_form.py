"""The report form, its special assessment of noise, and the measures that both propose."""

import math
from dataclasses import replace

import docx
import pytest
import shapely

from road_eia_gis.commands.validation import validate
from road_eia_gis.errors import InputError
from road_eia_gis.report import write_report
from road_eia_gis.report.measures import proposals
from road_eia_gis.report.prose.summary import special_assessments
from tests.builders import run, write_layer, write_project
from tests.report.reading import (
    body_text,
    document_rows,
    paragraphs,
    records,
    sheet,
    sheet_rows,
    with_settings,
)

FACTS = {"form": "form", "place": "甲县", "owner": "乙 <单位>", "schedule": "24 个月"}


@pytest.fixture(scope="module")
def form(tmp_path_factory):
    folder = tmp_path_factory.mktemp("form")
    homes = {"name": ["东村", "西村"], "households": [20, 30], "floors": [2, 1], "estimated": ["yes", "no"]}
    homes |= {"households_2": [None, 30], "height_difference_m": [None, -2.5]}
    layers = {
        "receptors": write_layer(folder / "homes.gpkg", shapely.points([(500, 60), (900, -90)]), **homes)
    }
    noise = {"background": {"day": 52, "night": 51}}
    settings = {"language": "zh", "name": "丙路", "road": {"height": 3}, "report": FACTS, "noise": noise}
    results = run(folder, layers=layers, only="noise", **settings)
    write_report(results, [], folder)
    return results, folder


def test_the_form_has_seven_parts_and_the_facts_that_were_given(form):
    path = form[1] / "report.docx"
    assert "".join(heading[0] for heading in paragraphs(path, "Heading 1")[:7]) == "一二三四五六七"
    tables = docx.Document(path).tables
    basics = {row.cells[0].text: row.cells[1].text for row in tables[0].rows}
    assert [basics[row] for row in ("建设项目名称", "建设地点", "建设单位", "施工工期", "项目代码")] == [
        *("丙路", "甲县", "乙 <单位>", "24 个月", "【待补充】")
    ]
    assert "需设置声环境影响专项评价" in basics["专项评价设置情况"]
    assert [cell.text for cell in tables[5].rows[1].cells[1:]] == ["环境保护措施", "验收要求"] * 2
    assert len(tables[5].rows) == 2 + 12


def test_the_special_assessment_has_equations_source_levels_and_the_present_noise(form):
    path = form[1] / "noise_report.docx"
    assert len(docx.Document(path).element.xpath("//m:oMath")) >= 6
    day = records(document_rows(path, "噪声源强调查清单"), 2)[0]
    assert (
        day["7.5 m 处源强 dB(A)", "小型车"] == f"{12.6 + 34.73 * math.log10(90):.1f}"
    )  # JTG B03—2006 C.1.1-3
    present = records(document_rows(path, "敏感点噪声现状值及达标情况"), 2)[0]
    assert [present[period, "超标量"] for period in ("昼间", "夜间")] == ["达标", "1.0"]
    assert "■\u00a0不达标" in dict(document_rows(path, "声环境影响评价自查表"))["保护目标处噪声（措施前）"]


def test_the_survey_table_gives_heights_over_the_road_and_marks_estimates(form):
    path = form[1] / "noise_report.docx"
    rows = records(document_rows(path, "声环境、环境空气保护目标"), 1)
    assert [(row["预测点与路面高差（m）",], row["户数",]) for row in rows] == [
        ("-1.8", "约 20"),
        ("-2.5", "2 类：30"),
    ]
    assert "东村的户数、人数或层数为估算值" in body_text(path)


def test_a_topic_that_was_not_assessed_gets_one_line(form):
    lines = list(filter(None, body_text(form[1] / "report.docx").split("\n")))
    assert lines[lines.index("事故污染风险") + 1] == "【待补充】本次未作此项评价。"


def test_the_workbook_lists_the_unchecked_rule_values(form):
    results, folder = form
    keys = [row[1] for row in sheet_rows(sheet(folder, "待核对的规则值"))]
    assert results.unchecked_rules
    assert keys[1:-2] == [value.key for value in results.unchecked_rules]


def test_what_is_unknown_never_rules_out_a_special_assessment(form, tmp_path):
    tunnel = [{"from": 500, "to": 900, "type": "tunnel"}]
    unknown = run(tmp_path, sections=tunnel)
    assert [each.wanted for each in special_assessments(unknown)] == [True] * 3
    *_, groundwater = special_assessments(with_settings(unknown, "en", soluble_rock=True))
    assert "is needed, as a tunnel" in groundwater.text
    *_, groundwater = special_assessments(form[0])
    assert "不需设置" in groundwater.text


def test_measures_are_offered_only_where_the_findings_call_for_them(form):
    assert {each.when for each in proposals(form[0])} <= {
        "always",
        "traffic_noise",
        "construction_noise",
        "vibration",
        "windows",
    }
    assert "东村" in next(each.text for each in proposals(form[0]) if each.when == "construction_noise")


def test_a_users_file_replaces_the_measures_and_is_checked(form, tmp_path):
    own = '[[measure]]\nrow = "noise"\nphase = "operation"\nwhen = "{}"\ntext = "{}"\nacceptance = "b"\n'
    path = tmp_path / "own.toml"
    path.write_text(
        "format = 1\n" + own.format("traffic_noise", "{names}限速{0}") + own.format("tunnel", "c"), "utf-8"
    )
    results = replace(with_settings(form[0], "zh", measures="own.toml"), folder=tmp_path)
    assert [each.text for each in proposals(results)] == ["东村、西村限速{0}"]
    path.write_text("format = 1\n" + own.format("tunel", "a"), "utf-8")
    with pytest.raises(InputError, match=r"own.toml: measure\[1\].when cannot be 'tunel'.*tunnel"):
        validate(write_project(tmp_path, report={"measures": "own.toml"}))
