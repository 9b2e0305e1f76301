"""Finding the table in a sheet: its header below any titles, and its rows without totals and footnotes."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, zip_longest
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from road_eia_gis import journal
from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.io.columns import candidates
from road_eia_gis.io.fields import Raw
from road_eia_gis.io.files import check_limit
from road_eia_gis.io.kinds import LayerKind
from road_eia_gis.io.printed import Printed, PrintedKind, Row, blocks_in_turn, is_blank
from road_eia_gis.io.spreadsheets import FromAbove, Sheet, read_sheets
from road_eia_gis.project.source import Source
from road_eia_gis.text import fold
from road_eia_gis.text.dates import is_date
from road_eia_gis.text.headers import Header, is_unit, parse_header, unit_in_title

_SEARCHED_ROWS, _DEEPEST = 60, 4
_VALUE = re.compile(r"[-+]?[0-9][0-9.,]*$|[A-Za-z]*[0-9]+\+[0-9]|[0-9]+[°:/-]")
_TOTAL = re.compile(r"(合 *计|总 *计|小 *计|(grand |sub)?totals?|sum) *[:：]?", re.IGNORECASE)
_REMARK = re.compile(
    r"#|(注|备注|说明|编制|复核|制表|(数据|资料)?来源|notes?|source) *[0-9]?[:：]", re.IGNORECASE
)
_SIGNED = re.compile(r"(编 *制|复 *核|审 *核|校 *核|校 *对|审 *定|制 *表|计 *算|设 *计)人? *(:|$)")
_PAGE = re.compile(r"第 *[0-9]+ *页|共 *[0-9]+ *页|^续表|^page [0-9]+( of [0-9]+)?$", re.IGNORECASE)
_YEAR = re.compile(r"20[0-9]{2}")
_NO_UNIT = re.compile(
    r"[-/]*|\(?(单位|units?)\)?:?|\(-\)|\[-?\]|[ymdh]{2,4}([-/: ][ymdhs]{2,4})+", re.IGNORECASE
)


class _Layout(NamedTuple):
    fields: int
    """How many of our fields the header names."""
    top: int
    depth: int
    headers: list[Header]


def read_grid(path: Path, source: Source | None = None) -> list[list[str]]:
    """The texts of all cells of a CSV file or of one sheet, in rows of equal length, titles and all.

    Row 0 is the file's first. Each cell of a merged range has the range's text.
    """
    sheets = read_sheets(path, source or Source(path=path.name))
    if len(sheets) > 1:
        raise InputError(
            "error.which_sheet", path=path, hint=suggestion("", [sheet.name for sheet in sheets])
        )
    width = max(map(len, sheets[0].rows))
    return [row + [""] * (width - len(row)) for row in sheets[0].rows]


def read_rows(path: Path, source: Source, kind: LayerKind) -> Raw:
    """The table in a CSV file or workbook that has the kind's fields."""
    if source.where:
        raise InputError("error.table_filter", path=path, key="where")
    found = [(sheet, _find_header(sheet.rows, kind, source)) for sheet in read_sheets(path, source)]
    most = max(layout.fields for _, layout in found)
    fitting = [(sheet, layout) for sheet, layout in found if 2 * layout.fields >= most]
    if len(fitting) > 1:
        raise InputError("error.which_sheet", path=path, hint=suggestion("", [s.name for s, _ in fitting]))
    sheet, layout = fitting[0]
    if len(found) > 1:
        journal.note("note.sheet", path=path.name, sheet=sheet.name)
    if layout.top or layout.depth > 1:
        rows = list(range(layout.top + 1, layout.top + layout.depth + 1))
        journal.note("note.header_rows", path=path.name, rows=rows)
    if source.layer:  # several sheets of one workbook may be read, and messages must tell them apart
        path = path.with_name(f"{path.name}[{sheet.name}]")
    body, page_starts, margins = _data_rows(sheet, layout, path)
    above = sheet.rows[: layout.top]
    table = blocks_in_turn(Printed(path, kind, source, layout.headers, body, above), page_starts)
    unit = next(filter(None, (unit_in_title(cell) for row in above for cell in row)), "")
    remarks = tuple(dict.fromkeys(cell for row in (*above, *margins) for cell in row if cell))
    decimal = "." if sheet.delimiter in ("", ",") else None
    return replace(one_row_for_each_thing(table), decimal=decimal, unit=unit, remarks=remarks)


def one_row_for_each_thing(table: Printed) -> Raw:
    """The cells of a printed table, rearranged as its kind asks. A table without rows is an error."""
    if isinstance(table.kind, PrintedKind) and table.rows:
        table = table.kind.rearrange(table)
    if not table.rows:
        raise InputError("error.no_rows", path=table.path)
    check_limit("max_rows", len(table.rows), table.path)
    numbers, texts = zip(*table.rows, strict=True)
    cells = pd.DataFrame(list(texts), list(numbers), range(len(table.headers)), dtype=object)
    return Raw(table.path, table.headers, cells)


def _find_header(rows: list[list[str]], kind: LayerKind, source: Source) -> _Layout:
    """The header that names the most fields and, among those, the highest that is not a title."""
    tops = [top for top, row in enumerate(rows[:_SEARCHED_ROWS]) if any(row)]
    wide = [top for top in tops if set(rows[top]) - {"", rows[top][0]}]
    first_values = next((top for top in wide[1:] if sum(map(_is_value, rows[top])) > 1), _SEARCHED_ROWS)

    def at(top: int) -> _Layout:
        own = [top]
        for row in range(top + 1, min(top + _SEARCHED_ROWS, len(rows))):
            if top in wide and not any(rows[row]):  # blank rows may part a header's rows, but end a title
                continue
            if len(own) == _DEEPEST or not _continues_header(rows[own[-1]], rows[row]):
                break
            own.append(row)
        headers = _headers_of_rows([rows[row] for row in own])
        return _Layout(len(candidates(headers, kind, source)), top, own[-1] - top + 1, headers)

    tops = [top for top in tops if top < first_values] or [next(n for n, r in enumerate(rows) if any(r))]
    layouts = list(map(at, tops))
    # A row that cells are merged down into is the lower part of a header, however many fields it names.
    lower = {top for layout in layouts for top in range(layout.top + 1, layout.top + layout.depth)}
    merged = {top for top in lower if any(isinstance(cell, FromAbove) and cell for cell in rows[top])}
    layouts = [layout for layout in layouts if layout.top not in merged]
    best = max(layouts, key=lambda layout: (layout.fields, layout.top in wide, -layout.top))
    # The numbers may belong to a block of text above the table, if a far better header follows them.
    below = [top for top in wide if top > first_values and not any(map(_is_measure, rows[top]))]
    later = max((at(top) for top in below), key=lambda layout: layout.fields, default=best)
    return later if later.fields > 2 * best.fields else best


def _is_value(cell: str) -> bool:
    """Whether a cell starts like a number, a chainage, an angle or a date."""
    return _VALUE.match(fold(cell)) is not None


def _is_measure(cell: str) -> bool:
    """A value other than a year or a date, which may head a column."""
    return _is_value(cell) and not _YEAR.fullmatch(cell) and not (len(cell) > 7 and is_date(cell))


def _are_units(cells: Sequence[str]) -> bool:
    """Whether most of these cells are units, and none is a value."""
    said = [cell for cell in cells if not _NO_UNIT.fullmatch(fold(cell))]
    units = sum(map(is_unit, said))
    return 2 * units > len(said) and not any(_is_value(cell) and not is_unit(cell) for cell in said)


def _continues_header(upper: list[str], lower: list[str]) -> bool:
    """Whether a row is the next row of a header: units, or names under a cell that spans several."""
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    own = [below for above, below in pairs if below and below != above]
    if not own or any(":" in fold(cell) or _PAGE.search(cell) for cell in upper):
        return False
    if _are_units(own):
        return True
    # Years and dates head columns only where the row has no label of its own at the left.
    if any(map(_is_value if pairs[0][1] in own else _is_measure, own)):
        return False
    spanned = (
        below and before[1] and below != before[1] and above in ("", before[0]) and any(upper[:column])
        for column, (before, (above, below)) in enumerate(pairwise(pairs), start=1)
    )
    return any(spanned)


def _headers_of_rows(rows: Sequence[list[str]]) -> list[Header]:
    """The header of each column, from the rows over which it is spread."""
    units = len(rows) > 1 and _are_units([cell for cell in rows[-1] if cell and cell not in rows[-2]])
    if units:
        rows = [*rows[:-1], ["" if _NO_UNIT.fullmatch(fold(c)) else c for c in rows[-1]]]
    columns = [list(column) for column in zip_longest(*rows, fillvalue="")]
    # CSV keeps the text of a merged range in its first cell only.
    for before, column in pairwise(columns):
        for level in range(len(rows) - 1):
            if column[level] or not any(column[level:]) or not any(before[level + 1 :]):
                break
            column[level] = before[level]
    return [parse_header(*column) for column in columns]


def _data_rows(sheet: Sheet, layout: _Layout, path: Path) -> tuple[list[Row], list[int], list[list[str]]]:
    """The rows of data, the numbers of the rows at which the header is printed again, and the margins."""
    start, width = layout.top + layout.depth, len(layout.headers)
    if sheet.rows[start + 1 :] and _numbers_the_columns(sheet.rows[start], layout.headers):
        journal.note("note.column_numbers", path=path.name, row=start + 1)
        start += 1
    body, skipped, page_starts, head = [], [], [], {tuple(filter(None, row)) for row in sheet.rows[:start]}
    for number, row in enumerate(sheet.rows[start:], start=start + 1):
        filled = tuple(filter(None, row))
        if all(is_blank(cell) or isinstance(cell, FromAbove) for cell in filled):
            continue
        if filled in head:
            page_starts.append(number)
        if filled in head or _TOTAL.fullmatch(filled[0]) or (width > 1 and _is_margin(filled)):
            skipped.append(number)
        elif any(row[width:]):
            raise InputError("error.long_row", path=path, row=number, count=len(row), columns=width)
        else:
            body.append((number, row[:width] + [""] * (width - len(row))))
    if skipped:
        journal.note("note.rows_skipped", path=path.name, count=len(skipped), rows=skipped[:10])
    return body, page_starts, [sheet.rows[number - 1] for number in skipped if number not in page_starts]


def _numbers_the_columns(row: list[str], headers: list[Header]) -> bool:
    """Whether a row reads 1, 2, 3 … under the whole header. It may start again with each block."""
    texts = [fold(cell).strip("()") for cell in row if cell]
    if len(texts) < max(3, sum(bool(h.text) for h in headers)) or not all(
        re.fullmatch("[0-9]{1,3}", t) for t in texts
    ):
        return False
    numbers = list(map(int, texts))
    return max(numbers) > 2 and all(after in (1, before + 1) for before, after in pairwise([0, *numbers]))


def _is_margin(cells: tuple[str, ...]) -> bool:
    """Whether the filled cells of a row are a remark, signatures or the number of a page."""
    first, distinct = cells[0], set(cells)
    if _REMARK.match(first) and (first.startswith("# ") or len(distinct) == 1):
        return True
    if signed := _SIGNED.match(fold(first)):
        return bool(signed[2]) or sum(bool(_SIGNED.match(fold(cell))) for cell in distinct) > 1
    return any(map(_PAGE.search, distinct)) and not any(map(_is_value, distinct))
