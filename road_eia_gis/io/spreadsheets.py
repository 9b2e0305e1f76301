"""The cells of a CSV file or a workbook, as text."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from road_eia_gis import journal
from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.io.archives import open_archive
from road_eia_gis.io.fields import cell_text
from road_eia_gis.io.files import check_limit
from road_eia_gis.io.host import captured_warnings
from road_eia_gis.project.inputs import limits
from road_eia_gis.project.source import Source
from road_eia_gis.text.decoding import decode

TABLES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods", ".et")
_DELIMITERS = "\t;,|，；"
_ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0"
_PERCENT = re.compile(rb'(?s)formatCode="[^"]*%|<cellXfs.*numFmtId="(9|10)".*</cellXfs>')
_NO_RESULT = re.compile(rb'<c r="([A-Z]+[0-9]+)"[^>]*?(?: t="e"|><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>)')


class FromAbove(str):
    """The text of a cell that is merged with the one above it."""


@dataclass(frozen=True)
class Sheet:
    """Rows of cell texts, from the file's first row. Each cell of a merged range has the range's text."""

    name: str
    rows: list[list[str]]
    delimiter: str = ""


def is_table(path: Path) -> bool:
    """Whether a file's ending is that of a table."""
    return path.suffix.lower() in TABLES


def read_sheets(path: Path, source: Source) -> list[Sheet]:
    """The sheet that `layer` names, or else all that are visible and not empty. A CSV file has one."""
    try:
        with path.open("rb") as file:
            start = file.read(4)
        # Programs save CSV as .xls and workbooks as .csv, so the content decides.
        sheets = (
            _read_workbook(path, source, start == _ZIP)
            if start in (_ZIP, _OLE)
            else [_read_delimited(path, source)]
        )
    except (CalamineError, OSError) as error:
        raise InputError("error.unreadable_table", path=path, detail=error) from error
    sheets = [sheet for sheet in sheets if any(map(any, sheet.rows))]
    if not sheets:
        raise InputError("error.no_rows", path=path)
    return sheets


def _read_delimited(path: Path, source: Source) -> Sheet:
    """Read a text table, with the delimiter that cuts its rows most regularly."""
    if source.layer:
        raise InputError("error.table_filter", path=path, key="layer")
    check_limit("max_unzipped_mb", path.stat().st_size / 1e6, path)
    text = decode(path.read_bytes(), path, source.encoding)
    check_limit("max_rows", max(text.count("\n"), text.count("\r")) - 1, path)
    if "\x00" in text:
        raise InputError("error.not_a_table", path=path)
    delimiter = max(_DELIMITERS, key=lambda mark: _regularity(text[:20_000], mark))
    if not _regularity(text[:20_000], delimiter):
        delimiter = "," if path.suffix.lower() == ".csv" else " "
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [[cell.strip() for cell in row] for row in reader]
    except csv.Error as error:
        raise InputError("error.open_quote", path=path, row=reader.line_num) from error
    if '"' in text:
        _check_quotes(rows, delimiter, path)
    return Sheet("", rows, delimiter)


def _regularity(text: str, delimiter: str) -> int:
    """How many of the first rows a delimiter cuts into the same number of cells."""
    rows = islice(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True), 50)
    return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)


def _check_quotes(rows: list[list[str]], delimiter: str, path: Path) -> None:
    """Refuse a quote that is never closed, which swallows the rows after it."""
    needed = max(max(map(len, rows)) - 1, 1)
    for number, row in enumerate(rows, start=1):
        if any(line.count(delimiter) >= needed for cell in row for line in cell.splitlines()[1:]):
            raise InputError("error.open_quote", path=path, row=number)


def _read_workbook(path: Path, source: Source, zipped: bool) -> list[Sheet]:
    """Read the sheet that the source names, or all visible ones."""
    percentages = zipped and _check_package(path)
    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
        if source.layer and source.layer not in book.sheet_names:
            raise InputError("error.which_sheet", path=path, hint=suggestion(source.layer, book.sheet_names))
        visible = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        names = [source.layer] if source.layer else visible
        sheets = [Sheet(name, _rows_of_sheet(book.get_sheet_by_name(name), path)) for name in names]
    if percentages:
        _show_percentages(sheets, path)
    return sheets


def _show_percentages(sheets: list[Sheet], path: Path) -> None:
    """Rewrite, in place, the cells that are shown as 3% and hold 0.03. The quick reader knows no formats."""
    import openpyxl

    with path.open("rb") as file, captured_warnings():
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        for sheet in sheets:
            book[sheet.name].reset_dimensions()
            for cell in (cell for row in book[sheet.name].iter_rows() for cell in row):
                if type(cell.value) in (int, float) and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
                    sheet.rows[cell.row - 1][cell.column - 1] = f"{100 * cell.value:.12g}%"


def _check_package(path: Path) -> bool:
    """Warn of formulas without a result, which look empty. True if some cells may show percentages."""
    with open_archive(path) as archive:
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                xml = archive.read(name)
                if len(xml) > limits().max_rows:
                    check_limit("max_rows", xml.count(b"<row ") - 1, path)
                if cells := [cell.decode() for cell in _NO_RESULT.findall(xml)]:
                    journal.warn("warning.formula_cells", path=path.name, count=len(cells), cells=cells[:5])
        return "xl/styles.xml" in archive.namelist() and bool(_PERCENT.search(archive.read("xl/styles.xml")))


def _rows_of_sheet(sheet: CalamineSheet, path: Path) -> list[list[str]]:
    """The texts of a sheet's cells, with a merged range's text in each of its cells."""
    check_limit("max_rows", sheet.height - 1, path)
    rows = [list(map(cell_text, row)) for row in sheet.to_python(skip_empty_area=False)]
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if top < len(rows) and left < len(rows[top]):
            for below, row in enumerate(rows[top : bottom + 1]):
                text = FromAbove(rows[top][left]) if below else rows[top][left]
                row[left : right + 1] = [text] * len(row[left : right + 1])
    return rows
