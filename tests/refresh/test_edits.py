"""What a refresh does with each thing that an author commonly does to a report."""

from copy import deepcopy

import pytest

from road_eia_gis.errors import InputError
from road_eia_gis.report.blocks import HERE, Frame, Heading, Label, Prose, Sentence
from road_eia_gis.report.refresh.editing import Editor
from road_eia_gis.report.word.marks import TABLE, Mark, table_text
from tests.refresh.small_reports import (
    NAMESPACES,
    WordFile,
    field_runs,
    select,
    text_in,
    text_run,
    write_small_report,
    xml,
)

W = f"{{{NAMESPACES['w']}}}"


def lines(document):
    return [text_in(each) for each in select(document.body, ".//w:p")]


def bookmark_label(caption, name):
    """Put a bookmark around the label and the number of a caption, as Word does for a cross-reference."""
    start, end = xml(f'<w:bookmarkStart w:id="9000" w:name="{name}"/><w:bookmarkEnd w:id="9000"/>')
    caption.insert(1, start)
    select(caption, "w:bookmarkEnd")[0].addnext(end)


@pytest.mark.parametrize("language", ["en", "zh"])
@pytest.mark.parametrize("edition", ["old", "0.2.0"])
def test_an_untouched_report_becomes_the_new_one(editions, refreshed, language, edition):
    outcome = refreshed(WordFile(editions[language, edition]), language)
    fresh = WordFile(editions[language, "new"])
    assert lines(outcome.document) == lines(fresh)
    assert outcome.document.images() == fresh.images()
    assert sum(name.startswith("word/media") for name in outcome.document.members) == len(fresh.images())
    assert {change.action for change in outcome.changes} == {"replaced", "removed"}
    assert refreshed(outcome.document, language).changes == []


def test_the_noise_that_word_adds_is_no_edit(mine, refreshed):
    for name in ("0-sentence", "0-table", "0-dropped-sentence", "0-dropped-table"):
        run = mine.isolate(f"old-{name}")
        run[:0] = xml('<w:rPr><w:rFonts w:hint="eastAsia"/><w:noProof/><w:lang w:val="en-US"/></w:rPr>')
        run[1:1] = xml("<w:lastRenderedPageBreak/>")
        run.set(f"{W}rsidR", "00A1")
        run.addprevious(*xml('<w:proofErr w:type="spellStart"/>'))
    run.addprevious(*xml('<w:bookmarkStart w:id="9000" w:name="_GoBack"/>'))
    run.addnext(*xml('<w:bookmarkEnd w:id="9000"/>'))
    assert {change.action for change in refreshed(mine).changes} == {"replaced", "removed"}


@pytest.mark.parametrize(
    ("lines_in_cell", "is_ours"),
    [
        (["K0+650~", "K1+002"], True),
        (["主线 K0+000~K2+320", "主线 K2+680~K4+650"], True),
        (["4a 类：3", "2 类：约 12"], True),
        (["预测值", "（dB）"], True),
        (["青川", "小学"], False),
    ],
)
def test_only_the_line_breaks_of_release_020_are_ours_in_its_tables(
    editions, refreshed, lines_in_cell, is_ours
):
    mine = WordFile(editions["zh", "0.2.0"])
    run = mine.isolate("old-0-table")
    run[:] = xml("<w:br/>".join(f"<w:t>{line}</w:t>" for line in lines_in_cell))
    table = select(run, "ancestor::w:tbl")[0]
    (start,) = select(table, ".//w:bookmarkStart")
    written = Mark.of(TABLE, "", table_text(table))._replace(key=Mark.parse(start.get(f"{W}name")).key)
    start.set(f"{W}name", written.name)
    assert refreshed(mine).document.shows("new-0-table") == is_ours


def test_a_sentence_without_spaces_is_not_taken_for_the_label_of_a_caption(mine, refreshed):
    target = select(mine.caption("0-table"), "w:bookmarkStart/@w:name")[0]
    mine.paragraph("old-0-dropped-sentence").extend(
        xml(text_run("另见") + field_runs(f"REF {target} \\h", "表 1"))
    )
    assert "另见表 1" in lines(refreshed(mine).document)


def test_formatting_of_a_whole_part_is_carried_over_and_that_of_one_figure_is_an_edit(mine, refreshed):
    for node in (mine.paragraph("old-0-sentence"), mine.table("old-0-table")):
        for properties in select(node, ".//w:r/w:rPr"):
            properties.extend(xml('<w:sz w:val="30"/>'))
    mine.isolate("old-1-sentence").insert(0, *xml("<w:rPr><w:b/></w:rPr>"))
    outcome = refreshed(mine)
    assert select(outcome.document.paragraph("new-0-sentence"), "w:r/w:rPr/w:sz/@w:val") == ["30"]
    assert select(outcome.document.table("new-0-table"), ".//w:r[not(w:rPr/w:sz)]") == []
    assert ["old-1-sentence" in text for text in outcome.listed("outdated")] == [True]


def test_a_sentence_that_was_corrected_by_hand_is_not_called_outdated(mine, refreshed):
    mine.isolate("old-0-sentence")[0].text = "new-0-sentence"
    outcome = refreshed(mine)
    assert outcome.listed("outdated") == []
    assert ["new-0-sentence" in text for text in outcome.listed("edited")] == [True]


def test_a_table_of_the_same_shape_keeps_the_authors_layout(mine, refreshed):
    table = mine.table("old-0-table")
    select(table, "w:tr[2]/w:trPr")[0].extend(xml('<w:trHeight w:val="777"/>'))
    select(table, "w:tr[2]/w:tc[2]/w:p/w:pPr")[0].extend(xml('<w:jc w:val="right"/>'))
    select(table, "w:tblGrid/w:gridCol")[0].set(f"{W}w", "999")
    table = refreshed(mine).document.table("new-0-table")
    assert select(table, "w:tblGrid/w:gridCol[1]/@w:w | .//w:trHeight/@w:val") == ["999", "777"]
    assert select(table, "w:tr[2]/w:tc[2]//w:jc/@w:val") == ["right"]
    assert select(table, "w:tr[2]//w:shd/@w:fill") == ["FDE9E7"]


def test_a_reference_made_by_word_gets_the_new_number(mine, refreshed):
    bookmark_label(mine.caption("2-table"), "_Ref123456789")
    mine.append("<w:p>" + text_run("作者：") + field_runs("REF _Ref123456789 \\h", "表 5") + "</w:p>")
    assert "作者：表 3" in lines(refreshed(mine).document)  # two tables before it are dropped


def test_a_reference_in_a_footnote_gets_the_new_number_and_keeps_its_target(mine, refreshed):
    bookmark_label(mine.caption("2-table"), "_Ref1")
    ours = select(mine.caption("5-dropped-table"), "w:bookmarkStart/@w:name")[0]
    runs = field_runs("REF _Ref1 \\h", "表 5") + field_runs(f"REF {ours} \\h", "表 12")
    notes = (
        f'<w:footnotes xmlns:w="{NAMESPACES["w"]}"><w:footnote><w:p>{runs}</w:p></w:footnote></w:footnotes>'
    )
    kind = "application/vnd.openxmlformats-officedocument.wordprocessingml.footnotes+xml"
    entry = f'<Override PartName="/word/footnotes.xml" ContentType="{kind}"/></Types>'.encode()
    mine.members["[Content_Types].xml"] = mine.members["[Content_Types].xml"].replace(b"</Types>", entry)
    mine.members["word/footnotes.xml"] = notes.encode()
    mine.relate("rNotes", "footnotes", "footnotes.xml")
    result = refreshed(mine).document
    assert [words in result.members["word/footnotes.xml"].decode() for words in ("表 3", "表 7")] == [
        True,
        True,
    ]
    assert result.shows("old-5-dropped-table")


@pytest.mark.parametrize("name", ["0-dropped-table", "0-dropped-chart"])
def test_a_dropped_exhibit_that_the_author_refers_to_stays_and_is_listed(mine, refreshed, name):
    bookmark_label(mine.caption(name), "_Ref123456789")
    mine.append(f"<w:p>{field_runs('PAGEREF _Ref123456789', '1')}</w:p>")
    outcome = refreshed(mine)
    assert outcome.document.dangling() == set()
    assert outcome.document.shows(f"old-{name}")
    assert [name in text for text in outcome.listed("outdated")] in ([True] * 2, [True] * 3)


def test_an_edited_table_that_is_dropped_keeps_its_caption_and_note(mine, refreshed):
    mine.isolate("old-0-dropped-table").addnext(*xml(text_run("实测")))
    result = refreshed(mine).document
    table = result.table("实测")
    assert text_in(table.getprevious()) == "表 2  预测结果0-dropped-table"
    assert "0-dropped-table" in text_in(table.getnext())


@pytest.mark.parametrize("with_caption", [True, False])
def test_a_table_without_its_first_column_is_outdated_and_not_deleted(mine, refreshed, with_caption):
    table = mine.table("old-0-table")
    for node in select(table, "w:tr/w:tc[1]") + ([] if with_caption else [table.getprevious()]):
        node.getparent().remove(node)
    outcome = refreshed(mine)
    for each in (outcome, refreshed(outcome.document)):
        assert [change.new[-7:] for change in each.changes if change.action == "outdated"] == ["0-table"]
        assert len(each.listed("deleted")) == (0 if with_caption else 1)


def test_the_original_is_refreshed_and_earlier_copies_are_listed(mine, refreshed):
    chart = select(mine.drawing("3-chart"), "ancestor::w:p")[0]
    table = deepcopy(mine.table("old-3-table"))
    for node in select(table, ".//w:bookmarkStart | .//w:bookmarkEnd"):
        node.getparent().remove(node)
    mine.body[:0] = [table, deepcopy(chart)]
    outcome = refreshed(mine)
    result = outcome.document
    assert b"new-3-chart" in result.images(result.drawing("3-chart"))[0]
    assert b"old-3-chart" in result.images()[0]
    assert [text[-7:] for text in outcome.listed("copied")] == ["3-table", "3-chart"]
    assert refreshed(result).document.images() == result.images()


def test_a_field_that_repeats_a_replaced_sentence_is_listed(mine, refreshed):
    paragraph = mine.paragraph("old-0-sentence")
    paragraph.insert(1, *xml('<w:bookmarkStart w:id="9000" w:name="level"/>'))
    paragraph.extend(xml('<w:bookmarkEnd w:id="9000"/>'))
    mine.append(f"<w:p>{field_runs('REF level', text_in(paragraph))}</w:p>")
    assert refreshed(mine).listed("copied") == [text_in(paragraph)]


def test_a_picture_reused_in_a_vml_shape_keeps_its_image(mine, refreshed):
    link = select(mine.drawing("0-chart"), ".//@r:embed")[0]
    mine.append(f'<w:p><w:r><w:pict><v:shape><v:imagedata r:id="{link}"/></v:shape></w:pict></w:r></w:p>')
    outcome = refreshed(mine)
    assert b"old-0-chart" in outcome.document.images()[-1]
    assert outcome.listed("copied") == ["预测结果0-chart"]


def test_a_described_or_turned_picture_is_kept_and_a_resized_one_keeps_its_width(mine, refreshed):
    select(mine.drawing("0-chart"), ".//wp:docPr")[0].set("descr", "作者的说明")
    select(mine.drawing("1-chart"), ".//a:xfrm")[0].set("rot", "5400000")
    select(mine.drawing("2-chart"), ".//wp:extent")[0].set("cx", "1000000")
    outcome = refreshed(mine)
    assert outcome.listed("outdated") == ["作者的说明", "预测结果1-chart"]
    assert select(outcome.document.drawing("0-chart"), ".//wp:docPr/@descr") == ["作者的说明"]
    assert select(outcome.document.drawing("2-chart"), ".//wp:extent/@*") == ["1000000", "500000"]


def test_a_sentence_moved_with_changes_tracked_is_kept_and_listed(mine, refreshed):
    paragraph = mine.paragraph("old-0-sentence")
    (run,) = select(paragraph, "w:r")
    mine.append(f'<w:p><w:moveTo w:id="9001" w:author="A">{text_run(text_in(run))}</w:moveTo></w:p>')
    run.addprevious(*xml('<w:moveFrom w:id="9000" w:author="A"/>'))
    run.getprevious().append(run)
    outcome = refreshed(mine)
    assert not outcome.document.shows("new-0-sentence")
    assert ["new-0-sentence" in change.new for change in outcome.changes if change.action == "outdated"] == [
        True
    ]


def test_a_sentence_inside_the_field_of_a_link_is_kept_and_listed(mine, refreshed):
    paragraph = mine.paragraph("old-0-dropped-sentence")
    *opening, _, closing = xml(field_runs('HYPERLINK "other.docx"', ""))
    paragraph[1:1] = opening
    paragraph.append(closing)
    assert refreshed(mine).listed("outdated") == [text_in(paragraph)]


def test_a_comment_on_a_whole_sentence_stays_around_the_new_one(mine, refreshed):
    (run,) = select(mine.paragraph("old-0-sentence"), "w:r")
    run.addprevious(*xml('<w:commentRangeStart w:id="1"/>'))
    run.addnext(*xml('<w:commentRangeEnd w:id="1"/>'))
    within = ".//w:r[preceding-sibling::w:commentRangeStart and following-sibling::w:commentRangeEnd]"
    assert ["new-0-sentence" in text_in(each) for each in select(refreshed(mine).document.body, within)] == [
        True
    ]


def test_a_new_sentence_that_points_at_a_deleted_table_is_listed_and_not_added(mine, refreshed, tmp_path):
    for node in (mine.caption("0-table"), mine.table("old-0-table"), mine.paragraph("即第0-节")):
        mine.body.remove(node)
    pointer = Prose([Sentence("again", f"再见{HERE}。", labels=[Label("table", "0-table")])])
    outcome = refreshed(mine, report=write_small_report(tmp_path, "zh", "new", [pointer]))
    assert outcome.document.dangling() == set()
    assert outcome.listed("unplaced") == ["再见…。"]


def test_a_new_row_of_the_form_is_added_and_a_dropped_heading_is_listed(refreshed, tmp_path):
    rows = [(name, [Prose([Sentence("text", f"{name}的内容。")])]) for name in ("甲", "乙", "丙")]
    old = write_small_report(
        tmp_path / "old", "zh", "new", [Frame(rows[::2], 60), Heading(1, "gone", "旧标题")]
    )
    new = write_small_report(tmp_path / "new", "zh", "new", [Frame(rows, 60)])
    outcome = refreshed(WordFile(old), report=new)
    assert lines(outcome.document) == [*lines(WordFile(new)), "旧标题"]
    assert outcome.listed("obsolete") == ["旧标题"]


def test_nothing_is_written_if_a_reference_would_break(mine, refreshed, monkeypatch, tmp_path):
    """The last check is tried by making the editor lose a caption and an image that are in use."""

    def careless_finish(editor):
        caption = editor._body.xpath("w:p[w:r/w:instrText[contains(., 'SEQ')]]")[0]
        editor._body.remove(caption)
        editor._mine.part.rels.pop(editor._body.xpath(".//@r:embed")[0])

    monkeypatch.setattr(Editor, "finish", careless_finish)
    with pytest.raises(InputError, match=r"would break its references to _ref_\w+, rId\d+"):
        refreshed(mine)
    assert list(tmp_path.glob("refreshed*")) == []
