"""A printed table in the document: fitted to a page, and written as XML, which is fast for merged cells."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from road_eia_gis.report.cells import Cell
from road_eia_gis.report.printed_table import Printed, Span, width_em
from road_eia_gis.report.word.frames import FrameRow
from road_eia_gis.report.word.styles import ASIDE_FILL, BORDERS, CELL_MARGIN_PT, TABLE_SIZES_PT
from road_eia_gis.report.word.wordml import paragraph, run

FRAME_MARGIN_PT = 5
_PADDING_PT = 4.0
_SQUEEZE = 1.12  # widths are estimated for the widest font, so a table a little over still fits
_MOST_COLUMNS = 18
_PROSE_EM = 28
_KEPT_TOGETHER = 8
_LARGE, _SMALL = TABLE_SIZES_PT


def page_wide_parts(table: Printed, page_pt: float) -> Iterator[Printed]:
    """The table, or parts of it side by side if the page is too narrow. Each repeats the leading columns."""
    least = [width for width, _ in table.widths_em()]
    naming = list(range(min(table.naming, len(least))))

    def fits(columns: list[int]) -> bool:
        """True if these columns are few enough to read, and go across the page in small type."""
        width_pt = _width_in_points([least[n] for n in columns], _SMALL)
        return len(columns) <= _MOST_COLUMNS and width_pt <= _SQUEEZE * page_pt

    parts = [list(naming)]
    for _, run_on in groupby(range(len(naming), len(least)), key=lambda n: table.header[n][0]):
        block = list(run_on)  # columns under one heading stay together if they can
        for columns in [block] if fits(naming + block) else [[n] for n in block]:
            if parts[-1] != naming and not fits(parts[-1] + columns):
                parts.append(list(naming))
            parts[-1] += columns
    for part in parts:
        yield replace(
            table, header=[table.header[n] for n in part], rows=[[row[n] for n in part] for row in table.rows]
        )


def table_xml(table: Printed, page_pt: float) -> str:
    """The table across the whole page, in small type if need be, with its header repeated on each."""
    roomy = [(2 * least + fair) / 3 for least, fair in table.widths_em()]
    style = _LARGE if _width_in_points(roomy, _LARGE) <= page_pt else _SMALL
    widths = _column_widths(table, style, page_pt)
    grid = table.grid()
    spans = {(row, span.left): span for span in table.spans() for row in range(span.top, span.bottom + 1)}
    prose = [any(width_em(row[n].text) > _PROSE_EM for row in table.rows) for n in range(len(widths))]
    rows = []
    for row, cells in enumerate(grid):
        heading = row < table.depth
        column = 0
        xml = ""
        first = spans.get((row, 0), Span(row, 0, row, 0))  # a page break would cut a merged cell's text
        keep = _stays_with_next(table, row) or row < first.bottom <= first.top + _KEPT_TOGETHER
        while column < len(cells):
            span = spans.get((row, column), Span(row, column, row, column))
            layout = "<w:keepNext/>" * keep + '<w:jc w:val="left"/>' * (prose[column] and not heading)
            room_em = (sum(widths[span.left : span.right + 1]) / 20 - _PADDING_PT) / TABLE_SIZES_PT[style]
            text = _cell_text_xml(cells[column], heading, room_em) if row == span.top else ""
            frame = _cell_properties(span, row, widths, _cell_fill(table, cells[column], heading))
            xml += f"<w:tc>{frame}{paragraph(style, text, layout)}</w:tc>"
            column = span.right + 1
        rows.append(f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * heading}</w:trPr>{xml}</w:tr>")
    return _table_element(widths, rows, CELL_MARGIN_PT)


def frame_xml(rows: Sequence[FrameRow], name_pt: float, page_pt: float) -> str:
    """Write a part of the report form: the names on the left, and empty cells beside them.

    The rows that share a name have no line between them, and so look like one.
    """
    widths = [round(20 * name_pt), round(20 * (page_pt - name_pt))]
    xml = []
    for number, row in enumerate(rows):
        continued = number + 1 < len(rows) and rows[number + 1].name is None
        continues = row.name is None
        merge = (
            f'<w:vMerge w:val="{"continue" if continues else "restart"}"/>' if continues or continued else ""
        )
        open_sides = [side for side, is_open in (("top", continues), ("bottom", continued)) if is_open]
        borders = "".join(f'<w:{side} w:val="nil"/>' for side in open_sides)
        left = f'<w:tcPr><w:tcW w:w="{widths[0]}" w:type="dxa"/>{merge}<w:vAlign w:val="center"/></w:tcPr>'
        right = f'<w:tcPr><w:tcW w:w="{widths[1]}" w:type="dxa"/>'
        right += (
            f"<w:tcBorders>{borders}</w:tcBorders></w:tcPr>"
            if borders
            else '<w:vAlign w:val="center"/></w:tcPr>'
        )
        name = paragraph(
            "TableEnd" if row.name is None else "FormName", run(row.name or ""), "<w:keepNext/>" * row.keep
        )
        xml.append(
            f"<w:tr>{'<w:trPr><w:cantSplit/></w:trPr>' * row.whole}<w:tc>{left}{name}</w:tc>"
            f"<w:tc>{right}{paragraph('FormText', '')}</w:tc></w:tr>"
        )
    return _table_element(widths, xml, FRAME_MARGIN_PT)


def _table_element(widths: list[int], rows: list[str], margin_pt: float) -> str:
    """Wrap rows in a `w:tbl` with fixed column widths, borders and cell margins.

    Borders and margins are the table's own, as LibreOffice saves no table style.
    """
    columns = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    margins = "".join(f'<w:{side} w:w="{round(20 * margin_pt)}" w:type="dxa"/>' for side in ("left", "right"))
    return (
        f'<w:tbl><w:tblPr><w:tblStyle w:val="TableGrid"/><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
        f'<w:jc w:val="center"/><w:tblBorders>{BORDERS}</w:tblBorders><w:tblLayout w:type="fixed"/>'
        f"<w:tblCellMar>{margins}</w:tblCellMar></w:tblPr>"
        f"<w:tblGrid>{columns}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )


def _cell_fill(table: Printed, cell: Cell, heading: bool) -> str:
    """Give a cell's background colour, or nothing."""
    if table.shaded:
        return ASIDE_FILL
    return "F2F2F2" if heading else "FDE9E7" if cell.marked else ""


def _stays_with_next(table: Printed, row: int) -> bool:
    """Whether a table's row must stay on the page of what follows it.

    No page break falls in a short table, just below a header, or between a table and its notes.
    """
    last = table.depth + len(table.rows) - 1
    return bool(table.notes) if row == last else last < _KEPT_TOGETHER or row < table.depth + 2


def _width_in_points(widths_em: list[float], style: str) -> float:
    """Give the width in points of columns in one style, with their padding."""
    return sum(widths_em) * TABLE_SIZES_PT[style] + _PADDING_PT * len(widths_em)


def _column_widths(table: Printed, style: str, page: float) -> list[int]:
    """Share the page's width among a table's columns, in twentieths of a point.

    Room beyond the least goes first to the columns whose text would wrap.
    """
    least, fair = (
        [_width_in_points([width], style) for width in side] for side in zip(*table.widths_em(), strict=True)
    )
    share = min(max(page - sum(least), 0) / max(sum(fair) - sum(least), 1), 1)
    widths = [low + share * (high - low) for low, high in zip(least, fair, strict=True)]
    if sum(widths) > page:  # only the cells' widths are generous, so the headings keep theirs
        firm = [
            min(_width_in_points([em], style), width)
            for em, width in zip(table.heading_ems(), widths, strict=True)
        ]
        share = max(page - sum(firm), 0) / max(sum(widths) - sum(firm), 1)
        widths = [low + share * (high - low) for low, high in zip(firm, widths, strict=True)]
    return [round(20 * width * page / sum(widths)) for width in widths]


def _wrap_heading(heading: str, room_em: float) -> str:
    """Break a heading that is wider than its column, so that no character is left alone on a line."""
    if width_em(heading) <= room_em:
        return heading
    words, bracket, unit = heading.partition("（")
    if re.fullmatch("[\u4e00-\u9fff]+", words) and len(words) > room_em >= 2:
        lines = math.ceil(len(words) / int(room_em))
        cuts = [math.ceil(len(words) * line / lines) for line in range(lines + 1)]
        words = "\n".join(words[start:end] for start, end in pairwise(cuts))
    return f"{words}\n{bracket}{unit}" if bracket else words


def _cell_text_xml(cell: Cell, heading: bool, room_em: float) -> str:
    """Write a cell's text. A heading that must wrap does so before its unit, and in lines of equal length."""
    if heading:
        return run(_wrap_heading(cell.text, room_em), "<w:b/>")
    return run(cell.text, '<w:b/><w:color w:val="C00000"/>' * cell.marked)


def _cell_properties(span: Span, row: int, widths: list[int], fill: str) -> str:
    """Write a cell's width, how it is merged, and its background."""
    xml = f'<w:tcW w:w="{sum(widths[span.left : span.right + 1])}" w:type="dxa"/>'
    if span.right > span.left:
        xml += f'<w:gridSpan w:val="{span.right - span.left + 1}"/>'
    if span.bottom > span.top:
        xml += f'<w:vMerge w:val="{"restart" if row == span.top else "continue"}"/>'
    if fill:
        xml += f'<w:shd w:val="clear" w:color="auto" w:fill="{fill}"/>'
    return f'<w:tcPr>{xml}<w:vAlign w:val="center"/></w:tcPr>'
