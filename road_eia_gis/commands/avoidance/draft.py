"""`detours.docx`: a draft of the section that makes the case, in the styles of the report."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import pandas as pd

from road_eia_gis.report.blocks import HERE, Block, Exhibit, Heading, Label, Picture, Prose, Sentence
from road_eia_gis.report.cells import NONE, Cell, cells_of, with_chainages
from road_eia_gis.report.printed_table import Printed
from road_eia_gis.report.word.pages import Pages
from road_eia_gis.report.wording import plain
from road_eia_gis.results import Results
from road_eia_gis.words import Message, say
from road_eia_gis.words.labels import header, title

_MAY_BE_NONE = ("still_crossed", "least_radius_m")


def write_draft(
    results: Results, prefixes: Mapping[str, str], maps: Sequence[tuple[Message, Path]], path: Path
) -> None:
    """Write `detours.docx`: findings, two tables, method, what a designer must check, and maps."""
    language = results.language
    sheets = [Picture(Label("map", file.stem), name.text(language), file) for name, file in maps]
    pages = Pages(language)
    pages.file.sections[0].header.is_linked_to_previous = False  # `maps` expects a header to end
    pages.write(_draft_blocks(results, prefixes, sheets))
    pages.maps(sheets)
    pages.save(path, "detours", ["detours"])


def _draft_blocks(results: Results, prefixes: Mapping[str, str], sheets: list[Picture]) -> Iterator[Block]:
    """Yield the headings, paragraphs and tables of the draft on detours, in order."""
    language = results.language
    part = results.parts[0]
    detours = results.tables["detours"]

    def section(key: str, messages: Iterable[Message]) -> Iterator[Block]:
        """Yield a heading, and a paragraph for each message."""
        yield Heading(2, key, say(key, language))
        yield from (Prose([Sentence(each.key, plain(each, language))]) for each in messages)

    def cross_reference(name: str, label: Label) -> Prose:
        """A sentence that refers the reader to a numbered table or map."""
        text = say("text.see", language, title=name, label=HERE) + say("text.stop", language)
        return Prose([Sentence("see", text, labels=[label])])

    yield Heading(1, "detours", say("text.avoid_title", language))
    yield from section("text.avoid_findings", part.findings)
    yield from (cross_reference(each.title, each.label) for each in sheets)
    if len(detours):
        yield from section("text.avoid_compared", part.method[1:])
        names = [Message("text.avoid_detour", id=number) for number in detours["id"]]
        lines = with_chainages(detours, prefixes).assign(id=names)
        if len(prefixes) == 1:
            lines = lines.drop(columns=["route"])
        tables = {
            "detours": lines,
            "detour_comparison": results.tables["detour_comparison"],
        }
        for name, frame in tables.items():
            exhibit = Exhibit(Label("table", name), _transposed_table(name, frame, language))
            yield from (cross_reference(exhibit.table.title, exhibit.label), exhibit)
    yield from section("text.avoid_method", [part.method[0], *results.journal.warnings])


def _transposed_table(name: str, frame: pd.DataFrame, language: str) -> Printed:
    """Lay out a table for printing with rows and columns swapped: a column for each line."""
    frame = frame.round({column: int(column.endswith("_pct")) for column in frame})
    rows = []
    for column in frame:
        missing = Cell(NONE if column in _MAY_BE_NONE else say("value.not_assessed", language))
        cells = [missing if cell.value == NONE else cell for cell in cells_of(frame, column, language)]
        rows.append([Cell(header(name, column, language)), *cells])
    heads: list[tuple[str, ...]] = [(cell.text,) for cell in rows[0]]
    return Printed(name, title("table", name, language), heads, rows[1:], naming=1)
