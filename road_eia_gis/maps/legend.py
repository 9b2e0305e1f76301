"""The legend, set in as many columns and as small a type as its room demands."""

from dataclasses import replace
from itertools import count
from typing import NamedTuple

from road_eia_gis.arrays import Bounds
from road_eia_gis.maps.canvas import Canvas
from road_eia_gis.maps.drawing import Symbol
from road_eia_gis.maps.lettering import MM_PER_POINT, Text, one_line
from road_eia_gis.maps.road_symbols import road_symbol
from road_eia_gis.maps.styling import renamed
from road_eia_gis.project.maps import SheetStyle
from road_eia_gis.words import Message, text_of
from road_eia_gis.words.labels import capital

_KEY_WIDTH = 7.0
_GAP = 2.0
_WIDEST = 62.0
_BROAD_STROKE = 6.0
_BROADEST_EDGE = 1.5
_ROAD_ON_A_STROKE = Symbol("#111111", 1.4, casing=0.3, order=6)


class Entry(NamedTuple):
    """A line of the legend. Without a symbol it is a heading."""

    label: Message | str
    symbol: Symbol | None = None
    rank: tuple = ()
    """What sorts it. The bands of one quantity stay together under their heading."""
    layer: str = ""
    """The name by which a style knows it."""


Column = list[tuple[Symbol | None, list[str]]]


def draw_legend(canvas: Canvas, entries: list[Entry], room: Bounds) -> None:
    """Fill a room with the legend, from its top left corner."""
    left, bottom, right, top = room
    title = canvas.house.options.legend.title
    canvas.write(Text(canvas.words(Message("map.legend") if title is None else title), left, top - 2, 9.5), 1)
    rows = legend_rows(canvas, entries)
    for attempt in count():
        shrink = 0.95**attempt
        size = 8 * shrink
        widest = min(right - left - _KEY_WIDTH - _GAP, _WIDEST * shrink)
        wrapped = [(symbol, canvas.wrap(text, size, widest)) for symbol, text in rows]
        columns = _columns(wrapped, size, top - 5 - bottom)
        widths = [_column_width(canvas, column, size) for column in columns]
        if sum(widths) + 4 * shrink * (len(widths) - 1) <= right - left + 1e-6 or size < 2:
            break
    for column, width in zip(columns, widths, strict=True):
        _draw_column(canvas, column, left, top - 5, size)
        left += width + 4 * shrink


def legend_rows(canvas: Canvas, entries: list[Entry]) -> list[tuple[Symbol | None, str]]:
    """Each entry once, in the style's wording: plain ones first, then the bands, then the limits."""
    rows: dict[object, tuple[Symbol | None, str]] = {}
    for entry in sorted(entries, key=lambda entry: entry.rank):
        symbol = entry.symbol
        if text := _wording(canvas, entry):
            rows.setdefault((text, symbol and (symbol.fill or symbol.line)), (symbol, text))
    return list(rows.values())


def own_wording(entry: Entry, style: SheetStyle, language: str) -> str:
    """A legend entry's text, with the style's renamed labels, before `legend.wording` replaces it."""
    text = one_line(text_of(renamed(entry.label, style.labels), language))
    return capital(text) if isinstance(entry.label, Message) else text


def _wording(canvas: Canvas, entry: Entry) -> str:
    """The text of an entry: the style's for its text or its layer, or else its own."""
    text = own_wording(entry, canvas.style, canvas.language)
    wording = canvas.house.options.legend.wording
    return canvas.words(wording.get(text, wording.get(entry.layer, text)))


def _row_height(lines: list[str], size: float) -> float:
    """The height of an entry of so many lines."""
    return (1.15 * len(lines) + 0.25) * size * MM_PER_POINT


def _column_width(canvas: Canvas, column: Column, size: float) -> float:
    """The width of a column's widest entry."""
    return max(canvas.width(line, size) + _indent(symbol, size) for symbol, lines in column for line in lines)


def _indent(symbol: Symbol | None, size: float) -> float:
    """The room for an entry's key, before its text."""
    return (_KEY_WIDTH + _GAP) * size / 8 if symbol else 0.0


def _columns(rows: Column, size: float, height: float) -> list[Column]:
    """Share the rows out downwards, then to the right. Among columns, a heading starts a new one."""
    columns: list[Column] = []
    several = sum(_row_height(lines, size) for _, lines in rows) > height
    used = 0.0
    for symbol, lines in rows:
        if not columns or used + _row_height(lines, size) > height or (several and symbol is None):
            columns.append([])
            used = 0.0
        columns[-1].append((symbol, lines))
        used += _row_height(lines, size)
    return columns


def _draw_column(canvas: Canvas, column: Column, left: float, top: float, size: float) -> None:
    """Draw the keys and texts of one column."""
    em = size * MM_PER_POINT
    for symbol, lines in column:
        y = top - 0.7 * em
        if symbol:
            _draw_key(canvas, symbol, left, y, _KEY_WIDTH * size / 8, em)
        for number, line in enumerate(lines):
            canvas.write(Text(line, left + _indent(symbol, size), y - 1.15 * em * number, size), align=1)
        top -= _row_height(lines, size)


def _draw_key(canvas: Canvas, symbol: Symbol, left: float, y: float, width: float, height: float) -> None:
    """Draw a sample of a symbol: its marker, a box or a line."""
    if symbol.marker:
        canvas.line([(left + width / 2, y)], symbol, clipped=False)
    elif symbol.fill or symbol.hatch:
        box = left, y - height / 2, left + width, y + height / 2
        canvas.box(box, replace(symbol, width=min(symbol.width, _BROADEST_EDGE)))
    elif symbol == road_symbol(canvas, "bridge"):  # a span in the road, or it would look like a crossing
        canvas.line([(left, y), (left + width, y)], road_symbol(canvas, "ground"), clipped=False)
        span = [(left + 0.28 * width, y), (left + 0.72 * width, y)]
        thickness = min(symbol.width, height / MM_PER_POINT)
        canvas.line(span, replace(symbol, width=thickness, order=symbol.order + 1), clipped=False)
    else:
        ends = [(left, y), (left + width, y)]
        canvas.line(ends, replace(symbol, width=min(symbol.width, height / MM_PER_POINT)), clipped=False)
        if symbol.width >= _BROAD_STROKE:  # with the road on it, as on the map, or it would look like an area
            road_colour = canvas.styled(_ROAD_ON_A_STROKE, "road").line
            canvas.line(ends, replace(_ROAD_ON_A_STROKE, line=road_colour), clipped=False)
