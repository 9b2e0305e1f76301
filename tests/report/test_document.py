"""report.docx."""

import re

import docx
import pandas as pd
import pytest

from road_eia_gis.report import write_report
from road_eia_gis.report.sources import cited
from road_eia_gis.results import Part
from road_eia_gis.words import Message
from road_eia_gis.words.labels import with_citations
from tests.builders import STRAIGHT, points_beside, run
from tests.report.conftest import NAMES
from tests.report.reading import (
    body_text,
    converted,
    document_rows,
    needs_office,
    paragraphs,
    sheet,
    sheet_rows,
)


def test_chapters_follow_clause_4_4_of_the_liaoning_draft(job):
    assert paragraphs(job[1] / "report.docx", "Heading 1")[:9] == [
        *("概述", "总则", "建设项目工程分析", "环境现状调查与评价", "环境影响预测与评价"),
        *("环境保护措施及其可行性论证", "环境影响经济损益分析", "环境管理与监测计划", "环境影响评价结论"),
    ]


def test_the_workbook_has_every_finding_method_assumption_and_warning(job):
    results, out = job
    text, journal = [row[1] for row in sheet_rows(sheet(out, "结论与说明"))], results.journal
    messages = [message for part in results.parts for message in (*part.findings, *part.method)]
    assert messages
    assert journal.assumptions
    for message in (*messages, *journal.assumptions, *journal.warnings, *journal.notes):
        assert with_citations(message.text("zh"), "zh") in text


@pytest.mark.parametrize("heading", ["公众意见采纳情况", "总结论"])
def test_what_needs_a_person_is_only_a_marked_gap(job, heading):
    found = docx.Document(job[1] / "report.docx").paragraphs
    at = next(n for n, p in enumerate(found) if (p.style.name, p.text) == ("Heading 2", heading))
    assert (found[at + 1].style.name, found[at + 1].text[:5]) == ("Gap", "【待补充】")
    assert found[at + 2].style.name.startswith("Heading")


def test_tables_and_maps_are_numbered_in_order(job):
    path = job[1] / "report.docx"
    for style, count in (("Caption", len(docx.Document(path).tables)), ("Map Caption", 4)):
        captions = [text for text in paragraphs(path, style) if not text.startswith("图")]
        assert len(captions) >= count
        assert [int(text.split()[1]) for text in captions] == list(range(1, len(captions) + 1))
    assert [row[1] for row in document_rows(path, "声环境、环境空气保护目标")[1:]] == NAMES


def test_maps_keep_their_size_so_that_their_printed_scale_is_true(job):
    body = docx.Document(job[1] / "report.docx").element
    assert {round(int(width) / 36_000) for width in body.xpath("//wp:anchor/wp:extent/@cx")} == {297}


def test_sources_have_their_full_titles_and_the_draft_is_called_one(job):
    titles = dict(document_rows(job[1] / "report.docx", "引用的标准规范与资料"))
    assert "非现行标准" in titles["辽宁规程草案"]
    assert titles["GB 3096—2008"] == "《声环境质量标准》"
    assert len(titles) - 1 == len(cited(job[0]))


@pytest.mark.outside
@needs_office
def test_libreoffice_converts_the_report_and_the_contents_give_the_right_pages(job, tmp_path):
    pages = converted(job[1] / "report.docx", tmp_path)
    by_number = {page.split()[-1]: "".join(page.split()) for page in pages[2:] if page.strip()}
    entries = re.findall(r"^ *(\d(?:\.\d+)?) *(\S[^.]*)\.{3,} *(\d+)$", "".join(pages[:4]), re.MULTILINE)
    assert len(entries) > 35
    for number, heading, page in entries:
        assert number + "".join(heading.split()) in by_number[page]
    # LibreOffice has renewed those numbers. WPS shows the ones in the file, which are reckoned.
    lines = [
        line for line in body_text(job[1] / "report.docx", contents=True).split("\n") if line[:1].isdigit()
    ]
    for (number, heading, page), line in zip(entries, lines, strict=False):
        stored = line.replace(" ", "").removeprefix(number + "".join(heading.split()))
        assert abs(int(stored) - int(page)) <= 1


def test_a_new_topic_needs_no_new_writer_and_long_or_wide_tables_are_handled(tmp_path):
    results = run(tmp_path).worded
    wide = pd.DataFrame({"id": [1], "name": "a"} | {f"value_{n}": 1000.5 + n for n in range(40)})
    tables = {"wide": wide, "long": pd.DataFrame({"n": range(500)}), "none": wide.iloc[:0]}
    results.add(Part("bats", tables=tables, findings=[Message("finding.no_traffic", topic="bats")]))
    write_report(results, [], tmp_path)
    report = docx.Document(tmp_path / "report.docx")
    text = "\n".join(paragraph.text for paragraph in report.paragraphs)
    assert "Bats" in paragraphs(tmp_path / "report.docx", "Heading 2")
    assert "Of 500 rows, 30 are shown" in text
    assert "(continued)" in text
    printed = {cell.text for table in report.tables for cell in table.rows[-1].cells}
    assert {f"{1000.5 + n}" for n in range(40)} <= printed
    assert sheet(tmp_path, "long").max_row == 502
    assert not re.search("[\u4e00-\u9fff]", text)


def test_of_receptors_by_the_hundred_the_report_prints_the_worst_and_says_so(tmp_path):
    results = run(
        tmp_path, points=points_beside(STRAIGHT, 210, seed=1), only="noise", mitigation={"barriers": "never"}
    )
    write_report(results, [], tmp_path)
    levels = results.tables["noise_receptors"]
    rows = document_rows(tmp_path / "report.docx", "Predicted noise at receptors")[2:]
    assert len({row[0] for row in rows}) == 30
    assert levels.loc[levels["excess_db"].idxmax(), "name"] in [row[1] for row in rows]
    assert any("Of 210 receptors" in note for note in paragraphs(tmp_path / "report.docx", "Table Note"))
    assert sheet(tmp_path, "Predicted noise at receptors").max_row > 210
