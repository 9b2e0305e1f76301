"""The title block (图签) along the foot of a sheet, and the logo."""

import math

import numpy as np

from road_eia_gis.arrays import Bounds
from road_eia_gis.maps.canvas import Canvas
from road_eia_gis.maps.drawing import Picture, Symbol

_SIZE = 8.0
_SIGNATURE_WIDTH = 16.0
_WIDEST_LABEL = 26.0
_WIDEST_TEXT = 55.0
_WIDEST_LOGO = 32.0
_RULE = Symbol("black", 0.4)
_EDGE = Symbol("black", 0.8)


def draw_title_block(canvas: Canvas, entries: list[tuple[str, str]]) -> None:
    """Draw labels and their texts in rows, after the logo. With none, the logo stands at the top."""
    left, bottom, right, top = canvas.page.title_block
    logo = canvas.house.logo
    if not entries:
        if logo is not None:
            page_top = canvas.page.size[1]
            _place_logo(canvas, logo, (left, page_top - 17, left + logo_width(logo, 10), page_top - 7))
        return
    canvas.box((left, bottom, right, top), _EDGE)
    if logo is not None:
        width = logo_width(logo, top - bottom - 1.6)
        _place_logo(canvas, logo, (left + 1.5, bottom + 0.8, left + 1.5 + width, top - 0.8))
        left += width + 3
    in_a_row = math.ceil(len(entries) / canvas.page.block_rows)
    heights = np.linspace(top, bottom, canvas.page.block_rows + 1)
    for row, first in enumerate(range(0, len(entries), in_a_row)):
        _draw_row(canvas, entries[first : first + in_a_row], (left, heights[row + 1], right, heights[row]))


def logo_width(logo: np.ndarray, height: float) -> float:
    """The width of the room for a logo of a height."""
    return min(height * logo.shape[1] / logo.shape[0], _WIDEST_LOGO)


def _place_logo(canvas: Canvas, logo: np.ndarray, room: Bounds) -> None:
    """Put the logo in the middle of a room, as large as fits."""
    corners = np.reshape(room, (2, 2))
    size = np.array(logo.shape[1::-1])
    half = size * (np.ptp(corners, axis=0) / size).min() / 2
    left, bottom = corners.mean(axis=0) - half
    right, top = corners.mean(axis=0) + half
    canvas.drawing.pictures.append(Picture(logo, (left, bottom, right, top), "logo"))


def _draw_row(canvas: Canvas, entries: list[tuple[str, str]], room: Bounds) -> None:
    """Draw one row. Labels take the width that they need, and the texts share the rest."""
    left, bottom, right, top = room
    cells = [canvas.words(text) for entry in entries for text in entry]
    widths = np.array([canvas.width(cell, _SIZE) + 3 for cell in cells])
    widths[0::2] = np.minimum(widths[0::2], min(_WIDEST_LABEL, (right - left) / len(cells)))
    widths[1::2] = np.clip(widths[1::2], _SIGNATURE_WIDTH, _WIDEST_TEXT)
    spare = right - left - widths.sum()
    excess = widths[1::2] - _SIGNATURE_WIDTH
    shares = excess if 0 < -spare < excess.sum() else widths[1::2]  # long texts give way first: they can wrap
    widths[1::2] += spare * shares / shares.sum()
    edges = left + np.r_[0, np.cumsum(widths)]
    for index, cell in enumerate(cells):
        box = edges[index], bottom, edges[index + 1], top
        canvas.box(box, _RULE)
        canvas.write_in(cell, box, _SIZE)
