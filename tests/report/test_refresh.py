"""`road-eia refresh`: new figures, and all of the author's words."""

import docx
import pytest
from docx.oxml.ns import qn
from PIL import Image
from typer.testing import CliRunner

from road_eia_gis.cli.app import app
from road_eia_gis.errors import InputError
from road_eia_gis.maps import Plate
from road_eia_gis.report import write_documents
from road_eia_gis.report.refresh import refresh
from road_eia_gis.words import Message
from tests.builders import TRAFFIC, run
from tests.report.reading import body_text, document_rows, needs_office, saved_by_office, with_settings

LEVELS, PROFILE = "敏感点噪声预测结果", "距中心线不同距离处交通噪声预测结果"
OWN = ["本段是作者写的。", "（经现场核实）", "作者插入的一句。"]


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """Light traffic that complies, and then heavy traffic that needs measures: results and folders."""
    found = []
    for share, colour in ((0.05, "red"), (2, "blue")):
        folder = tmp_path_factory.mktemp("run")
        flows = {period: {k: v * share for k, v in TRAFFIC[period].items()} for period in ("day", "night")}
        settings = {"traffic": [TRAFFIC | flows], "noise": {"background": {"day": 45, "night": 38}}}
        results = run(folder, points=[(500, 150), (900, -170)], only="noise", language="zh", **settings)
        Image.new("RGB", (300, 200), colour).save(chart := folder / "noise_profile.png")
        write_documents(results, [Plate("noise", Message("table.noise_profile"), chart)], folder)
        found.append((results, folder))
    return found


def holding(document, words):
    return next(t for t in document.element.body.iter(qn("w:t")) if words in (t.text or ""))


def caption_and_table(document, title):
    caption = next(p for p in document.paragraphs if p.style.name == "Caption" and p.text.endswith(title))
    return caption._p, caption._p.getnext()


def edited(source, path):
    document = docx.Document(source)
    last = next(p for p in document.paragraphs if p.text == "总结论")
    last.insert_paragraph_before(OWN[0])
    for node in caption_and_table(document, LEVELS):  # moved to the end
        last._p.addprevious(node)
    for node in caption_and_table(document, PROFILE):
        node.getparent().remove(node)
    reach = holding(document, "开阔地带的贡献值")
    reach.text = reach.text.replace("开阔地带", "开阔地带" + OWN[1])
    holding(document, "各预测年昼间、夜间噪声均达标").text += OWN[2]
    document.save(path)
    return path


@pytest.mark.parametrize("office", [False, pytest.param(True, marks=[needs_office, pytest.mark.outside])])
def test_an_edited_document_gets_the_new_numbers_and_keeps_the_authors_words(runs, tmp_path, office):
    (_, before), (results, after) = runs
    mine = edited(before / "report.docx", tmp_path / "mine.docx")
    mine = saved_by_office(mine, tmp_path / "office") if office else mine
    content, new = mine.read_bytes(), tmp_path / "new.docx"
    changes = refresh(mine, after, new).changes
    text = body_text(new)
    assert mine.read_bytes() == content
    assert [text.count(words) for words in OWN] == [1, 1, 1]

    rows = document_rows(new, LEVELS)
    assert rows == document_rows(after / "report.docx", LEVELS)
    printed = [row[rows[1].index("预测值")] for row in rows[2:]]
    assert printed == [f"{level:.1f}" for level in results.tables["noise_receptors"]["predicted_db"]]
    assert text.index(OWN[0]) < text.rindex(LEVELS)
    assert "噪声均达标" not in text
    images = [part.blob for part in docx.Document(new).part.package.image_parts]
    assert images == [(after / "noise_profile.png").read_bytes()]

    # Every line of a fresh document is there, but for what the author changed and the numbers of captions.
    def words(line):
        return "".join(c for c in line if not c.isdigit() and not c.isspace())

    kept = words(text.replace(OWN[2], ""))
    fresh = [line for line in body_text(after / "report.docx").split("\n") if len(line) > 30]
    assert [line for line in fresh if words(line) not in kept and "开阔地带的贡献值" not in line] == []

    assert changes[0].action == "verdict"
    assert any("均达标" in c.old and "2 处噪声超标" in c.new for c in changes if c.action == "verdict")
    assert [OWN[1] in change.old for change in changes if change.action == "outdated"] == [True]
    assert any(PROFILE in change.new for change in changes if change.action == "deleted")
    assert "距道路中心线不同距离" not in text

    again = refresh(new, after, tmp_path / "again.docx").changes
    assert {change.action for change in again} == {"outdated", "deleted"}
    assert body_text(tmp_path / "again.docx") == text


@pytest.mark.parametrize(("old", "new"), [(0, 1), (1, 0)])
def test_an_untouched_form_becomes_the_new_one(runs, tmp_path, old, new):
    """Tables and sentences come and go inside the frames of the form, too."""
    for name, index in (("old", old), ("new", new)):
        (tmp_path / name).mkdir()
        write_documents(with_settings(runs[index][0], "en", form="form"), [], tmp_path / name)
    for name in ("report.docx", "noise_report.docx"):
        refresh(tmp_path / "old" / name, tmp_path / "new", tmp_path / name)
        assert body_text(tmp_path / name).split() == body_text(tmp_path / "new" / name).split()


def test_a_table_that_the_author_changed_is_kept_and_a_copy_is_reported(runs, tmp_path):
    document = docx.Document(runs[0][1] / "report.docx")
    _, table = caption_and_table(document, LEVELS)
    list(table.iter(qn("w:t")))[-1].text = OWN[0]
    document.add_paragraph(holding(document, "开阔地带的贡献值").text)
    document.save(mine := tmp_path / "mine.docx")
    changes = refresh(mine, runs[1][1], tmp_path / "new.docx").changes
    assert document_rows(tmp_path / "new.docx", LEVELS) == document_rows(mine, LEVELS)
    assert [change.old[-len(LEVELS) :] for change in changes if change.action == "outdated"] == [LEVELS]
    assert [change.old[:14] for change in changes if change.action == "copied"] == [
        "平直路段两侧开阔地带的贡献值"
    ]


def test_the_command_lists_verdicts_first_and_overwrites_nothing(runs, tmp_path):
    mine = runs[0][1] / "report.docx"
    content, arguments = mine.read_bytes(), ["refresh", str(mine), str(runs[1][1]), "-o"]
    result = CliRunner().invoke(app, [*arguments, str(tmp_path / "new.docx")])
    assert (result.exit_code, result.stdout.split()[0]) == (0, "结论有变化")
    assert CliRunner().invoke(app, [*arguments, str(mine)]).exit_code == 2
    assert mine.read_bytes() == content


def test_what_cannot_be_refreshed_says_why(runs, tmp_path):
    results, folder = runs[0]
    docx.Document().save(tmp_path / "other.docx")
    (tmp_path / "text.docx").write_text("not a document")
    write_documents(results, [], tmp_path)
    for mine, source, problem in (
        (tmp_path / "other.docx", folder, "lacks the marks"),
        (tmp_path / "text.docx", folder, "text.docx"),
        (folder / "report.docx", tmp_path / "nowhere", "does not exist"),
        (folder / "report.docx", tmp_path, "a run without maps"),
    ):
        with pytest.raises(InputError, match=problem):
            refresh(mine, source, tmp_path / "new.docx")
    assert not (tmp_path / "new.docx").exists()
