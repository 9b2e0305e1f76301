"""The title block (图签) along the foot of a sheet, and the logo."""

import math
from collections.abc import Sequence
from itertools import chain, pairwise, zip_longest

import numpy as np

from road_eia_gis.arrays import Bounds, Floats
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
    cells = [canvas.words(text) for entry in entries for text in entry]
    widths = [canvas.width(cell, _SIZE) for cell in cells]
    for index, template in enumerate(canvas.house.options.title_block.values()):
        if "{title}" in template:  # so that the block is the same on every sheet
            widths[2 * index + 1] = _WIDEST_TEXT
    rows = cell_boxes(widths, (left, bottom, right, top), canvas.page.block_rows)
    for cell, box in zip(cells, chain.from_iterable(rows), strict=True):
        canvas.box(box, _RULE)
        canvas.write_in(cell, box, _SIZE)


def cell_boxes(text_widths: Sequence[float], room: Bounds, row_count: int) -> list[list[Bounds]]:
    """The boxes of a title block's cells, row by row. Labels and their texts alternate in `text_widths`.

    All rows share their columns, and the last text of a shorter row takes what is left of it.
    """
    left, bottom, right, top = room
    in_a_row = 2 * math.ceil(len(text_widths) / 2 / row_count)
    rows = [text_widths[first : first + in_a_row] for first in range(0, len(text_widths), in_a_row)]
    widest = np.array([max(column) for column in zip_longest(*rows, fillvalue=0.0)])
    edges = left + np.r_[0, np.cumsum(_column_widths(widest + 3, right - left))]
    heights = np.linspace(top, bottom, len(rows) + 1)
    return [
        [(start, low, end, high) for start, end in pairwise([*edges[: len(row)], right])]
        for row, (high, low) in zip(rows, pairwise(heights), strict=True)
    ]


def _column_widths(needed: Floats, total: float) -> Floats:
    """Share a width out. The columns of labels take what they need, and those of texts share the rest."""
    widths = needed.astype(float)
    widths[0::2] = np.minimum(widths[0::2], min(_WIDEST_LABEL, total / len(widths)))
    widths[1::2] = np.clip(widths[1::2], _SIGNATURE_WIDTH, _WIDEST_TEXT)
    spare = total - widths.sum()
    excess = widths[1::2] - _SIGNATURE_WIDTH
    shares = excess if 0 < -spare < excess.sum() else widths[1::2]  # long texts give way first: they can wrap
    widths[1::2] += spare * shares / shares.sum()
    return widths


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
