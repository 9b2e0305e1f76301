"""`tables.xlsx`: contents, a sheet for each printed table, the unchecked rules and the statements."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from copy import copy
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.worksheet.cell_range import CellRange, MultiCellRange
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.properties import PageSetupProperties

from road_eia_gis.report.cells import NONE, Cell
from road_eia_gis.report.printed_table import Printed, Span, width_em
from road_eia_gis.results import Results
from road_eia_gis.words import say, term, text_of
from road_eia_gis.words.labels import capital, cell_text, legal, title, with_citations

MOST_CELLS = 100_000
"""A larger table is left to its CSV file."""
_PROSE_EM = 24
_PORTRAIT_EM = 52
_LINE_PT = 14
_BORDER = Border(*[Side("thin")] * 4)
_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"font": {"bold": True, "size": 12}},
    "header": {"font": {"bold": True}, "fill": "F2F2F2"},
    "marked": {"font": {"bold": True, "color": "C00000"}, "fill": "FDE9E7"},
    "link": {"font": {"color": "0B4F9E", "underline": "single"}, "align": "left"},
    "prose": {"align": "left"},
    "note": {"font": {"size": 9}, "align": "left"},
    "body": {},
}


def in_workbook(table: Printed) -> bool:
    """Whether a table is small enough to get a sheet."""
    return len(table.rows) * len(table.header) <= MOST_CELLS


def write_workbook(results: Results, tables: Sequence[Printed], path: Path) -> None:
    """Write the tables as an Excel workbook, with sheets of contents, unchecked rules and statements.

    Numbers are numbers, rounded as printed, and text is never a formula.
    """
    tables = [*filter(in_workbook, tables), *_unchecked_rules_table(results), _statements_table(results)]
    names = [_sheet_name(number, table.title) for number, table in enumerate(tables, start=1)]
    book = _Book(results.language)
    contents = _contents_table(results, tables, names)
    book.add(contents.title, contents, links=set(names))
    for name, table in zip(names, tables, strict=True):
        book.add(name, table)
    book.file.properties.creator = "road-eia"
    book.file.properties.title = legal(results.name)
    book.file.save(path)


def _sheet_name(number: int, caption: str) -> str:
    """Make a numbered sheet name from a caption, within the 31 characters and signs that Excel allows."""
    name = f"{number} " + re.sub(r"[\\/*?:\[\]']", " ", caption)
    return name if len(name) <= 31 else name[:30].rstrip() + "…"


def _contents_table(results: Results, tables: Sequence[Printed], names: Sequence[str]) -> Printed:
    """Build the table of contents: each sheet with its title and CSV file, and the tables without one."""
    language = results.language
    shown = {table.name for table in tables}
    rows = [(name, table.title, table.name) for name, table in zip(names, tables, strict=True)]
    for name, table in results.tables.items():
        if name not in shown:
            why = say("text.too_long_for_sheet" if len(table) else "text.no_rows", language)
            rows.insert(sum(bool(row[2]) for row in rows), (why, title("table", name, language), name))
    cells = [
        [Cell(sheet), Cell(caption), Cell(f"tables/{name}.csv" if name else NONE)]
        for sheet, caption, name in rows
    ]
    header = [(say(f"heading.{key}", language),) for key in ("sheet", "table", "file")]
    return Printed("", say("heading.contents", language), list(header), cells, notes=[results.name])


def _unchecked_rules_table(results: Results) -> Iterator[Printed]:
    """Yield the table of rule values that were used but are not checked, if there are any."""
    language = results.language
    rows = [
        [
            Cell(cell_text("clause", each.clause, language) or NONE),
            Cell(each.key),
            Cell(json.dumps(each.value, ensure_ascii=False, default=str)),
            Cell(say(f"evidence.{each.evidence}", language)),
        ]
        for each in results.unchecked_rules
    ]
    if rows:
        header = [(say(f"heading.{key}", language),) for key in ("clause", "rule", "rule_value", "evidence")]
        notes = [say(key, language) for key in ("rules.unchecked", "rules.unchecked_advice")]
        yield Printed("", say("heading.unchecked", language), list(header), rows, stubs=1, notes=notes)


def _statements_table(results: Results) -> Printed:
    """Build the table of all findings, methods, assumptions, warnings and notes."""
    language = results.language
    journal = results.journal
    groups = [(term(part.topic), [*part.findings, *part.method]) for part in results.parts]
    groups += [
        (say(f"section.{name}", language), getattr(journal, name))
        for name in ("assumptions", "warnings", "notes")
    ]
    rows = [
        [Cell(capital(text_of(heading, language))), Cell(with_citations(message.text(language), language))]
        for heading, messages in groups
        for message in messages
    ]
    header = [(say(f"heading.{key}", language),) for key in ("subject", "statement")]
    return Printed("", say("heading.statements", language), list(header), rows, stubs=1)


class _Book:
    """A workbook that is streamed row by row, with each look made once."""

    def __init__(self, language: str) -> None:
        self.file = Workbook(write_only=True)
        self._font = "宋体" if language == "zh" else "Times New Roman"
        self._styles: dict[tuple[str, int | None], Any] = {}

    def add(self, name: str, table: Printed, links: set[str] | None = None) -> None:
        """Add a sheet with the title, the table and its notes, set up for printing."""
        sheet = self.file.create_sheet(name)
        grid = table.grid()
        last = len(table.header) - 1
        longest = [max((width_em(row[n].text) for row in table.rows), default=0) for n in range(last + 1)]
        widths = [
            max(fair, min(most / 2, 60)) + 1.5
            for (_, fair), most in zip(table.widths_em(), longest, strict=True)
        ]
        lines = [table.title, *[""] * len(grid), *filter(None, table.notes)]
        spans = [Span(top + 1, left, bottom + 1, right) for top, left, bottom, right in table.spans()]
        spans += [Span(row, 0, row, last) for row, text in enumerate(lines) if text and last]
        _set_up_sheet(sheet, table, widths, spans)
        rows = [[Cell(text)] if text else grid[row - 1] for row, text in enumerate(lines)]
        covered = {place for span in spans for place in _hidden_cells(span)}
        for row, (cells, height) in enumerate(zip(rows, _row_heights(rows, widths, spans), strict=True)):
            sheet.row_dimensions[row + 1].height = height + (8 if row == 0 else 0)
            look = (
                "title" if row == 0 else "header" if row <= table.depth else "note" if lines[row] else "body"
            )
            sheet.append(
                self._make_cell(sheet, Cell("") if (row, n) in covered else cell, look, longest[n], links)
                for n, cell in enumerate(cells)
            )

    def _make_cell(self, sheet: Any, cell: Cell, look: str, longest: float, links: set[str] | None) -> Any:
        """Make a styled spreadsheet cell from a printed one. Text is never taken for a formula."""
        made = WriteOnlyCell(sheet)
        if isinstance(cell.value, str):
            made.value = legal(cell.value) or None
            made.data_type = "s"
        else:
            made.value = cell.value
        if look == "body":
            look = "marked" if cell.marked else "prose" if longest > _PROSE_EM or links else look
        if links and cell.value in links:
            look = "link"
            made.hyperlink = Hyperlink("", location=f"{quote_sheetname(cell.text)}!A1")
        key = (look, -1 if isinstance(cell.value, str) else cell.decimals)
        if key not in self._styles:
            self._styles[key] = self._make_style(WriteOnlyCell(sheet), *key)
        made._style = copy(self._styles[key])  # looking each part of a style up again takes ten times as long
        return made

    def _make_style(self, model: Any, look: str, decimals: int | None) -> Any:
        """Give the cell `model` a look and a number format, and return its style for other cells to copy."""
        style = _LOOKS[look]
        model.font = Font(**{"name": self._font, "size": 10} | style.get("font", {}))
        model.alignment = Alignment(style.get("align", "center"), "center", wrap_text=True)
        if "fill" in style:
            model.fill = PatternFill("solid", start_color=style["fill"])
        if look not in ("title", "note"):
            model.border = _BORDER
        model.number_format = {None: "0.00E+00", -1: "General", 0: "0"}.get(
            decimals, "0." + "0" * (decimals or 0)
        )
        return model._style


def _set_up_sheet(sheet: Any, table: Printed, widths: list[float], spans: list[Span]) -> None:
    """Set a sheet's column widths, merged cells, frozen header and page for printing."""
    for column, width in enumerate(widths, start=1):
        sheet.column_dimensions[get_column_letter(column)].width = 1.9 * width
    ranges = (CellRange(None, left + 1, top + 1, right + 1, bottom + 1) for top, left, bottom, right in spans)
    sheet.merged_cells = MultiCellRange(list(ranges))
    sheet.freeze_panes = f"A{table.depth + 2}"
    sheet.print_title_rows = f"1:{table.depth + 1}"
    sheet.sheet_view.showGridLines = False
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.paperSize = 9  # A4
    sheet.page_setup.fitToHeight = 0  # one page wide
    sheet.page_setup.orientation = "landscape" if sum(widths) > _PORTRAIT_EM else "portrait"
    sheet.print_options.horizontalCentered = True


def _hidden_cells(span: Span) -> Iterator[tuple[int, int]]:
    """Yield the row and the column of each cell of a merged span but its first."""
    for row in range(span.top, span.bottom + 1):
        yield from ((row, n) for n in range(span.left, span.right + 1) if (row, n) != span[:2])


def _row_heights(rows: list[list[Cell]], widths: list[float], spans: list[Span]) -> Iterator[float]:
    """Yield each row's height in points, from the lines that its texts wrap to.

    Spreadsheets do not fit a row to its merged cells, so every height is set.
    """
    span_at = {place: span for span in spans for place in (span[:2], *_hidden_cells(span))}
    for row, cells in enumerate(rows):
        lines = 1.0
        for n, cell in enumerate(cells):
            if isinstance(cell.value, str):
                top, left, bottom, right = span_at.get((row, n), (row, n, row, n))
                room = sum(widths[left : right + 1]) - 0.3
                needed = sum(math.ceil(1.05 * width_em(line) / room) for line in cell.value.split("\n"))
                lines = max(lines, needed / (bottom - top + 1))
        yield min(_LINE_PT * lines + 4, 400)
