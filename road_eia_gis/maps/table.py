"""A table on a sheet, and the numbers on the map that point to its rows."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from road_eia_gis.maps import colours
from road_eia_gis.maps.canvas import Canvas
from road_eia_gis.maps.drawing import Symbol
from road_eia_gis.maps.fonts import Font
from road_eia_gis.maps.labels import Labels, draw_number
from road_eia_gis.maps.lettering import Text, one_line, text_width
from road_eia_gis.maps.page import Page
from road_eia_gis.maps.styling import renamed
from road_eia_gis.maps.theme import SheetTable, TableRow
from road_eia_gis.words import Message, text_of

_SIZE = 7.0
_ROW_HEIGHT = 3.9
_TITLE_HEIGHT = 5.0
_NUMBER_WIDTH = 7.0
_WIDEST_COLUMN = 58.0
_WIDEST_BESIDE = 125.0
_GAP = 3.0
_MOST_OF_THE_ROOM = 0.45  # of its height, for a table under the map
_FEW_ROWS = 4  # which stay in one block
_MOST_NAMES = 25  # with more rows, the map has their numbers alone
_RULE = Symbol("#777777", 0.3)
_HEADING = Symbol(fill="#ececec", order=1)


def table_pages(page: Page, table: SheetTable, language: str, font: Font) -> Iterator[tuple[Page, int]]:
    """The page with room for a table under its map, or beside it, each with the most rows it holds."""
    left, bottom, right, top = page.room
    width = float(_column_widths(table, language, font).sum())
    blocks = _blocks_across(right - left, width)
    most = blocks * int((_MOST_OF_THE_ROOM * (top - bottom) - _TITLE_HEIGHT) / _ROW_HEIGHT - 1)
    rows = math.ceil(min(len(table.rows), most) / blocks)
    yield replace(page, table_height=height_under_map(table, max(rows, min(most // blocks, _FEW_ROWS)))), most
    if page.wide and not page.portrait and width <= _WIDEST_BESIDE and len(table.rows) > 3 * _FEW_ROWS:
        yield replace(page, table_width=width), int((top - bottom - _TITLE_HEIGHT) / _ROW_HEIGHT - 1)


def height_under_map(table: SheetTable, most_rows: int) -> float:
    """The height of a table in one block, or in several side by side if it has more than so many rows."""
    return _TITLE_HEIGHT + (min(len(table.rows), most_rows) + 1) * _ROW_HEIGHT


def draw_table(canvas: Canvas, table: SheetTable) -> None:
    """Draw a table in its room on the page, in several blocks side by side if it is long."""
    left, bottom, right, top = canvas.page.table
    canvas.write(Text(canvas.words(table.title), left, top - 2.2, 8.5), align=1)
    top -= _TITLE_HEIGHT
    rows_in_a_block = max(int((top - bottom) / _ROW_HEIGHT + 1e-6) - 1, 1)
    blocks = math.ceil(len(table.rows) / rows_in_a_block)
    widths = _column_widths(table, canvas.language, canvas.house.font)
    widths *= min((right - left - _GAP * (blocks - 1)) / blocks / widths.sum(), 1.6)
    for block in range(blocks):
        edges = left + block * (widths.sum() + _GAP) + np.r_[0, np.cumsum(widths)]
        rows = table.rows[block * rows_in_a_block : (block + 1) * rows_in_a_block]
        _draw_block(canvas, replace(table, rows=rows), edges, top, table.is_numbered)


def number_places(labels: Labels, table: SheetTable) -> None:
    """Write each row's number beside its place. Those that the style moves come first."""
    with_names = table.names_on_map and len(table.rows) <= _MOST_NAMES
    for row in sorted(table.rows, key=lambda row: not (row.name and labels.style_of(row.name).move)):
        parts = () if row.place is None else labels.canvas.visible(np.array([row.place]))
        if len(parts):
            largest = max(parts, key=lambda part: (part.area, part.length))
            inside = (
                shapely.intersection(largest, labels.canvas.page.frame_box) if largest.is_valid else largest
            )
            labels.number(
                row.number, largest if inside.is_empty else inside, row.colour, row.name, with_names
            )


def _draw_block(canvas: Canvas, table: SheetTable, edges: np.ndarray, top: float, is_numbered: bool) -> None:
    """Draw the heading and some rows between the edges of their columns."""
    heights = top - _ROW_HEIGHT * np.arange(len(table.rows) + 2)
    canvas.box((edges[0], heights[1], edges[-1], top), _HEADING)
    for y in heights:
        canvas.line([(edges[0], y), (edges[-1], y)], _RULE, clipped=False)
    for x in edges:
        canvas.line([(x, top), (x, heights[-1])], _RULE, clipped=False)
    if is_numbered:
        canvas.write_in(canvas.words(Message("map.row_number")), (edges[0], heights[1], edges[1], top), _SIZE)
    text_edges = edges[1:] if is_numbered else edges
    for index, row in enumerate([TableRow(table.columns), *table.rows]):
        high, low = heights[index : index + 2]
        if is_numbered and index:
            draw_number(canvas, row.number, edges[:2].mean(), (high + low) / 2, row.colour, _ROW_HEIGHT - 0.3)
        for column, cell in enumerate(row.cells):
            colour = colours.VERDICTS["exceeds"] if column in row.marked else "black"
            text = canvas.words(renamed(cell, canvas.style.labels))
            canvas.write_in(text, (text_edges[column], low, text_edges[column + 1], high), _SIZE, colour)


def _column_widths(table: SheetTable, language: str, font: Font) -> np.ndarray:
    """How wide each column must be for its longest text, with the column of numbers first."""
    rows = [table.columns, *(row.cells for row in table.rows)]
    widths = np.array(
        [[text_width(one_line(text_of(cell, language)), _SIZE, font) for cell in row] for row in rows]
    )
    widths = np.minimum(widths.max(axis=0) + 2, _WIDEST_COLUMN)
    return np.r_[_NUMBER_WIDTH, widths] if table.is_numbered else widths


def _blocks_across(room: float, width: float) -> int:
    """How many blocks of a width fit side by side."""
    return max(int((room + _GAP) / (width + _GAP)), 1)
