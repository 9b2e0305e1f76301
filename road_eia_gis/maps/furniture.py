"""What stands around a map: title, coordinates, north arrow, scale bar and remarks."""

from collections.abc import Sequence

import numpy as np
import shapely

from road_eia_gis.maps.canvas import Canvas
from road_eia_gis.maps.drawing import Symbol
from road_eia_gis.maps.lettering import MM_PER_POINT, Text, text_width
from road_eia_gis.maps.theme import Axes
from road_eia_gis.maps.title_block import logo_width
from road_eia_gis.maps.view import turning
from road_eia_gis.words import Message

_INK = Symbol("black", 0.5, "black")
_PAPER = Symbol("black", 0.5, "white")
_NEAT_LINE = Symbol("black", 0.8, order=15)
_TICK = Symbol("black", 0.5)
_GRID = Symbol("#b8b8b8", 0.25, order=1)
_SMALL_PRINT = "#333333"
_WIND = "#0b5394"
_PAGE_NUMBER_WIDTH = 14.0
_STEPS_M = [step * 10**power for power in range(8) for step in (1, 2, 5)]


def draw_title(canvas: Canvas, lead: str, title: str) -> None:
    """Write the title after its lead: if they are long in smaller type, and then on two lines."""
    width, height = canvas.page.size
    font = canvas.house.title_font
    room = width - 26
    if canvas.house.logo is not None and not canvas.page.block_rows:
        room -= 2 * logo_width(canvas.house.logo, 10) + 4
    lines = [f"{lead} {title}".strip()]
    size = min(14.0, room / max(text_width(lines[0], 1, font), 1e-9))
    if size < 11 and lead:
        lines = [lead, title]
        size = min(11.0, room / max(text_width(line, 1, font) for line in lines))
    for number, line in enumerate(lines):
        y = height - 12 + ((len(lines) - 1) / 2 - number) * 1.25 * size * MM_PER_POINT
        canvas.drawing.texts.append(Text(line, width / 2, y, size, font=font))


def draw_coordinates(canvas: Canvas) -> None:
    """Draw the neat line and the grid, with one coordinate along each of the left and lower edges."""
    view = canvas.view
    canvas.box(canvas.page.frame, _NEAT_LINE)
    if not canvas.shows("grid"):
        return
    step = next(step for step in _STEPS_M if step >= 36 * view.metres)
    corners = np.reshape(view.box.buffer(view.metres).bounds, (2, 2))
    east_runs_across = abs(np.cos(np.radians(view.angle_deg))) >= np.sqrt(0.5)
    lines = []
    for axis, letter in enumerate("EN"):
        edge = 1 if east_runs_across == (letter == "E") else 0
        for value in np.arange(np.ceil(corners[0, axis] / step) * step, corners[1, axis], step):
            ends = corners.copy()
            ends[:, axis] = value
            line = shapely.LineString(view.to_page(ends)).intersection(canvas.page.frame_box)
            if line.length:
                lines.append(line)
                _label_grid_line(canvas, f"{letter} {value + 0.0:.0f}", shapely.get_coordinates(line), edge)
    canvas.draw(lines, canvas.styled(_GRID, "grid"))


def _label_grid_line(canvas: Canvas, text: str, ends: np.ndarray, edge: int) -> None:
    """Write a coordinate where its line meets the left (0) or lower (1) edge, at a tick in line with it."""
    low, high = np.reshape(canvas.page.frame, (2, 2))
    half = canvas.width(text, 6.5) / 2
    end, other = ends[np.argsort(ends[:, edge])][[0, -1]]
    if abs(end[edge] - low[edge]) < 1e-6 and low[1 - edge] + half < end[1 - edge] < high[1 - edge] - half:
        tip = end + (end - other) * 1.2 / abs(end - other)[edge]
        canvas.line([end, tip], _TICK, clipped=False)
        x, y = tip - 1.5 * np.eye(2)[edge]
        canvas.write(Text(text, x, y, 6.5, _SMALL_PRINT, 90 * (1 - edge)))


def draw_caption(canvas: Canvas, text: str) -> None:
    """Write a heading over one frame of several."""
    left, _, right, top = canvas.page.frame
    size = min(8.5, (right - left) / max(canvas.width(text, 1), 1e-9))
    canvas.write(Text(text, (left + right) / 2, top + 2.2, size))


def draw_axes(canvas: Canvas, axes: Axes) -> None:
    """Draw the frame of a graph, with its ticks and their meaning."""
    view = canvas.view
    left, bottom, right, top = canvas.page.frame
    west, south, east, north = view.box.bounds
    canvas.box(canvas.page.frame, _NEAT_LINE)
    written = list[float]()
    for value, text in axes.ticks or _round_ticks(west, east, 12 * view.metres):
        x = left + (value - west) / view.metres
        if all(abs(x - other) > canvas.width(text, 6.5) + 2 for other in written):
            canvas.line([(x, bottom), (x, bottom - 1)], _TICK, clipped=False)
            canvas.write(Text(text, x, bottom - 2.5, 6.5, _SMALL_PRINT))
            written.append(x)
    for value, text in _round_ticks(south, north, 5 * view.metres / view.stretch):
        y = bottom + (value - south) / view.metres * view.stretch
        canvas.line([(left, y), (left - 1, y)], _TICK, clipped=False)
        canvas.line([(left, y), (right, y)], _GRID)
        canvas.write(Text(text, left - 1.5, y, 6.5, _SMALL_PRINT), -1)
    canvas.write(Text(canvas.words(axes.up), left - 9, (bottom + top) / 2, 7, _SMALL_PRINT, 90))
    if axes.across:
        canvas.write(Text(canvas.words(axes.across), (left + right) / 2, bottom - 5.6, 7, _SMALL_PRINT))


def _round_ticks(low: float, high: float, apart: float) -> list[tuple[float, str]]:
    """Round values between two ends, at least so far apart, each with its text."""
    step = next(step for step in _STEPS_M if step >= apart)
    return [(value, f"{value + 0.0:.0f}") for value in np.arange(np.ceil(low / step) * step, high, step)]


def draw_north_arrow(canvas: Canvas, x: float, y: float, north_deg: float) -> None:
    """Draw an arrow to true north, which lies `north_deg` clockwise from grid north."""
    turn = turning(canvas.view.angle_deg + north_deg)
    for side, symbol in ((-1, _INK), (1, _PAPER)):
        half = np.array([(0, 5), (2.6 * side, -6), (0, -3.4)]) @ turn + (x, y)
        canvas.draw([shapely.Polygon(half)], symbol, clipped=False)
    tip = np.array([0, 7.4]) @ turn
    canvas.write(Text("N", x + tip[0], y + tip[1], 9))


def draw_wind_arrow(canvas: Canvas, x: float, y: float, from_deg: float) -> None:
    """Draw an arrow that flies with the wind, which comes from a bearing on the grid."""
    outline = [(0.5, 5), (0.5, -1), (2, -1), (0, -5), (-2, -1), (-0.5, -1), (-0.5, 5)]
    arrow = np.array(outline) @ turning(canvas.view.angle_deg + from_deg) + (x, y)
    canvas.draw([shapely.Polygon(arrow)], Symbol(fill=_WIND), clipped=False)
    canvas.write(Text(canvas.words(Message("map.wind_arrow")), x, y + 7.4, 8, _WIND))


def scale_figures(scale: float) -> str:
    """Print the denominator of a map's scale, such as 2000 or 50 000."""
    return f"{scale:,.0f}".replace(",", " ") if scale >= 10_000 else f"{scale:.0f}"


def draw_scale_bar(canvas: Canvas, x: float, y: float) -> None:
    """Draw a bar of a round length in four parts, under the scale in figures."""
    view = canvas.view
    lengths_m = [step * 10**power for power in range(8) for step in (1, 2, 4)]
    length_m = max(length for length in lengths_m if length / view.metres <= 42)
    width = length_m / view.metres
    unit_m, unit = (1000, "km") if length_m >= 2000 else (1, "m")
    edges = x + np.linspace(-width / 2, width / 2, 5)
    parts = shapely.box(edges[:-1], y - 0.7, edges[1:], y + 0.7)
    canvas.draw(parts[0::2], _INK, clipped=False)
    canvas.draw(parts[1::2], _PAPER, clipped=False)
    canvas.write(Text("0", edges[0], y - 2.8, 7))
    canvas.write(Text(f"{length_m / unit_m / 2:g}", x, y - 2.8, 7))
    canvas.write(Text(f"{length_m / unit_m:g} {unit}", edges[-1] + 1.5, y - 2.8, 7))
    figures = Message("map.scale", scale=scale_figures(view.scale), paper=view.page.paper)
    canvas.write(Text(canvas.words(figures), x, y + 3.6, 8))


def draw_remarks(canvas: Canvas, paragraphs: Sequence[str]) -> None:
    """Write the small print at the foot of the sheet, as large as fits."""
    left, bottom, right, top = canvas.page.foot
    width = right - left - _PAGE_NUMBER_WIDTH
    for size in 7 * 0.95 ** np.arange(20):
        lines = [line for text in paragraphs if text for line in canvas.wrap(text, size, width)]
        if len(lines) * 1.25 * size * MM_PER_POINT <= top - bottom - 0.5:
            break
    for number, line in enumerate(lines):
        y = top - (number + 0.6) * 1.25 * size * MM_PER_POINT
        canvas.write(Text(line, left, y, float(size), _SMALL_PRINT), 1)
