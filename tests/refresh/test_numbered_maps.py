"""Maps whose captions have the numbers printed on their sheets, and not a count."""

from PIL import Image

from road_eia_gis.report.blocks import HERE, Label, Picture, Prose, Sentence
from road_eia_gis.report.word.pages import Pages
from tests.refresh.small_reports import WordFile, text_in


def write_atlas(folder, names):
    """A report that points to its last map."""
    folder.mkdir()
    pages = Pages("zh")
    pages.start_body("附图")
    sheets = [Picture(Label("map", name), f"{name}村", folder / f"{name}.png") for name in names]
    for number, sheet in enumerate(sheets, start=1):
        Image.new("L", (297, 210), ord(sheet.label.name)).save(sheet.path)
        pages.printed_numbers[sheet.label] = f"附图 7-{number}"
    pages.write([Prose([Sentence("see", f"见{HERE}。", labels=[sheets[-1].label])])])
    pages.maps(sheets)
    pages.save(folder / "report.docx", "book", ["maps"])
    return folder / "report.docx"


def test_maps_come_and_go_and_references_follow_their_numbers(refreshed, tmp_path):
    document = WordFile(write_atlas(tmp_path / "first", "ABC"))
    for names in ("AC", "ABC", "AB"):
        report = write_atlas(tmp_path / names, names)
        outcome = refreshed(document, report=report)
        document = outcome.document
        assert text_in(document.body) == text_in(WordFile(report).body)
        assert document.images() == WordFile(report).images()
        assert {change.action for change in outcome.changes} <= {"replaced", "added", "removed"}
