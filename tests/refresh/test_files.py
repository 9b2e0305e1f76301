"""Files that Word and WPS open are refreshed, and others are refused for their true cause."""

import pytest
from lxml import etree

from road_eia_gis.errors import InputError
from road_eia_gis.report.refresh import refresh
from tests.refresh.small_reports import BODY, NAMESPACES, RELATIONSHIPS, WordFile, select, text_run

# ISO/IEC 29500-1, annex A
STRICT = {
    "wordprocessingml/2006/main": "wordprocessingml/main",
    "drawingml/2006/": "drawingml/",
    **{
        f"officeDocument/2006/relationships/{k}-properties": f"officeDocument/relationships/{k}Properties"
        for k in ("custom", "extended")
    },
    "officeDocument/2006/custom-properties": "officeDocument/customProperties",
    "officeDocument/2006/extended-properties": "officeDocument/extendedProperties",
    "officeDocument/2006/": "officeDocument/",
}


@pytest.fixture
def mine(editions):
    return WordFile(editions["zh", "old"])


def is_wholly_refreshed(outcome):
    return {change.action for change in outcome.changes} == {"replaced", "removed"}


def test_relationships_that_point_at_no_file_are_kept(mine, refreshed):
    mine.relate("rNull", "image", "../NULL")
    mine.relate("rTop", "hyperlink", "#_top")
    mine.append(f'<w:p><w:hyperlink r:id="rTop">{text_run("回到开头")}</w:hyperlink></w:p>')
    outcome = refreshed(mine)
    assert is_wholly_refreshed(outcome)
    assert [outcome.document.targets()[key] for key in ("rNull", "rTop")] == ["../NULL", "#_top"]


def test_a_file_is_found_whatever_its_case_and_kept_without_a_content_type(mine, refreshed):
    mine.members["word/embeddings/Own Data.xyz"] = b"the author's"
    mine.relate("rOwn", "oleObject", "embeddings/own%20data.xyz")
    result = refreshed(mine).document
    assert result.members["word/" + result.targets()["rOwn"]] == b"the author's"


def test_strict_ooxml_is_refreshed(mine, refreshed):
    for name, content in mine.members.items():
        for transitional, strict in STRICT.items():
            old, new = (
                f"http://schemas.openxmlformats.org/{transitional}",
                f"http://purl.oclc.org/ooxml/{strict}",
            )
            content = content.replace(old.encode(), new.encode())
        mine.members[name] = content
    mine.root = etree.fromstring(mine.members[BODY])
    assert b"purl.oclc.org" in mine.members[RELATIONSHIPS]
    outcome = refreshed(mine)
    assert is_wholly_refreshed(outcome)
    assert outcome.document.shows("new-0-chart")


@pytest.mark.parametrize("width", ["2331.0", "116.55pt"])
def test_a_width_need_not_be_a_whole_number(mine, refreshed, width):
    table = mine.table("old-0-table")
    for node in select(table, ".//w:gridCol | .//w:tcW"):
        node.set(f"{{{NAMESPACES['w']}}}w", width)
    for node in select(table, ".//w:vMerge[@w:val='restart']"):  # another shape, so the new table is scaled
        node.getparent().remove(node)
    widths = select(refreshed(mine).document.table("new-0-table"), ".//w:gridCol/@w:w")
    assert sum(map(int, widths)) == pytest.approx(3 * 2331, abs=2)


def test_a_locked_file_and_a_damaged_one_are_told_apart(mine, refreshed, tmp_path):
    (tmp_path / "locked.docx").write_bytes(bytes.fromhex("d0cf11e0a1b11ae1"))
    with pytest.raises(InputError, match="has a password"):
        refresh(tmp_path / "locked.docx", tmp_path, tmp_path / "new.docx")
    mine.members["word/styles.xml"] = b"<cut"
    with pytest.raises(InputError, match="save it again"):
        refreshed(mine)
