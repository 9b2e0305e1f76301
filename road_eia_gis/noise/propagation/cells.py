"""Square cells that list the edges and the road in them, compiled.

A reflected ray does not start at the point, so the fan cannot say what it meets. It walks through these.
"""

from typing import NamedTuple

import numpy as np

from road_eia_gis.arrays import Floats, Ints
from road_eia_gis.noise.propagation.kernel import F, compiled

_CELL_M = 30.0
_SLACK_M = 0.05  # for rounding


class Cells(NamedTuple):
    """A grid of square cells that lists the edges and road segments in each.

    Cells are numbered row by row from the south-west.
    """

    west: F
    south: F
    size: F
    columns: int
    rows: int
    starts: Ints
    """[cell, EDGES or SEGMENTS]: where its entries start. They end where those of the next cell start."""
    edges: Ints
    ends: Floats
    """[entry of `edges`, x0 y0 x1 y1]: a copy that lies together in memory."""
    segments: Ints
    strips: Floats
    """[entry of `segments`, x0 y0 x1 y1 and half the width]"""


EDGES, SEGMENTS = range(2)


def build_cell_index(
    edges: Floats, segments: Floats, half_widths: Floats, low: Floats, high: Floats
) -> Cells:
    """Index edges and road segments by the square cells that they pass through.

    The cells lie between the corners `low` and `high`. Edges and segments are rows of x0, y0, x1, y1. A
    segment is listed over its whole width.
    """
    columns, rows = (int(count) for count in (high - low) // _CELL_M + 1)
    frame = F(low[0]), F(low[1]), F(_CELL_M), columns, rows
    (edge_starts, listed), (segment_starts, heard) = (
        _list_lines_by_cell(np.ascontiguousarray(lines, F), (pad + _SLACK_M).astype(F), *frame)
        for lines, pad in ((edges, np.zeros(len(edges))), (segments, half_widths))
    )
    starts = np.column_stack([edge_starts, segment_starts])
    ends = edges[listed]
    strips = np.column_stack([segments, half_widths])[heard]
    return Cells(
        *frame, starts, listed, np.ascontiguousarray(ends, F), heard, np.ascontiguousarray(strips, F)
    )


@compiled
def _list_lines_by_cell(
    lines: Floats, pads: Floats, west: F, south: F, size: F, columns: int, rows: int
) -> tuple[Ints, Ints]:
    """List the lines that pass through each cell: return where each cell's list starts, and the lists.

    One pass counts the entries and one writes them.
    """
    starts = np.zeros(columns * rows + 1, np.int32)
    entries = np.empty(0, np.int32)
    for writing in range(2):
        for line in range(len(lines)):
            x0 = lines[line, 0] - west
            y0 = lines[line, 1] - south
            pad = pads[line]
            x1, y1 = lines[line, 2] - west, lines[line, 3] - south
            reach = (abs(x1 - x0) + abs(y1 - y0)) * (size / 2 + pad)
            first = int((min(x0, x1) - pad) // size)
            last = int((max(x0, x1) + pad) // size)
            lowest = int((min(y0, y1) - pad) // size)
            highest = int((max(y0, y1) + pad) // size)
            for row in range(max(lowest, 0), min(highest + 1, rows)):
                for column in range(max(first, 0), min(last + 1, columns)):
                    x, y = (column + 0.5) * size - x0, (row + 0.5) * size - y0
                    if abs(x * (y1 - y0) - y * (x1 - x0)) <= reach:
                        cell = row * columns + column
                        starts[cell] += -1 if writing else 1
                        if writing:
                            entries[starts[cell]] = line
        if not writing:
            for cell in range(columns * rows):
                starts[cell + 1] += starts[cell]
            entries = np.empty(starts[-1], np.int32)
    return starts, entries
