"""A costly field on the cells of one tile: computed on a coarse lattice, and again only where it bends.

The lattice has the tile's cells and the first row and column of its neighbours. Its spacing is halved
until it is one cell. A new node is computed if the field bends at a node next to it, or if a line that may
break the field passes by. Any other takes the mean of its neighbours.
"""

from collections.abc import Callable

import numpy as np

from road_eia_gis.arrays import Bools, Floats, Ints
from road_eia_gis.grid.tiles import TILE

SIDE = TILE + 1
"""Nodes along the lattice's side. They are numbered row by row from the south-west."""


def evaluate_adaptively(
    compute: Callable[[Ints], Floats], wanted: Bools, broken: Bools, step: int, bend: float
) -> Floats:
    """Compute a field on a tile's lattice: coarsely, then finer where it bends, interpolating elsewhere.

    The result is indexed [scenario, row, column], and only its values on the `wanted` cells count.

    `compute` gives values [scenario, node], NaN where there is none. `broken` marks the squares that a line
    passes through, each north-east of its node. `step` is the first spacing, a power of two, and `bend` the
    greatest second difference that is taken for smooth.
    """
    numbers = np.arange(SIDE * SIDE).reshape(SIDE, SIDE)
    needed = _nodes_needed(wanted, step)
    first = compute(numbers[::step, ::step][needed])
    values = np.full((len(first), *needed.shape), np.nan)
    values[:, needed] = first
    while step > 1:
        rough = _halve_spacing(
            ~(_greatest_second_difference(values) <= bend), np.logical_or
        ) | _nodes_touching_squares(_squares_with_marks(broken, step), 2)
        values = _halve_spacing(values, lambda one, other: (one + other) / 2)
        step = step // 2
        rough |= np.isnan(values).any(axis=0)
        rough[::2, ::2] = False
        if (rough := rough & _nodes_needed(wanted, step)).any():
            values[:, rough] = compute(numbers[::step, ::step][rough])
    return values


def squares_crossed_by_lines(start: Floats, end: Floats) -> Bools:
    """Mark the lattice's squares that straight lines pass through.

    The lines' ends are in cells from the first node.
    """
    near = ((np.maximum(start, end) >= 0) & (np.minimum(start, end) <= TILE)).all(axis=1)
    run = (end - start)[near]
    start = start[near]
    counts = (2 * np.abs(run).max(axis=1, initial=0)).astype(int) + 2
    line = np.repeat(np.arange(len(counts)), counts)
    share = (np.arange(len(line)) - (np.cumsum(counts) - counts)[line]) / (counts[line] - 1)
    cells = np.floor(start[line] + share[:, None] * run[line]).astype(int)
    column, row = cells[((cells >= 0) & (cells < TILE)).all(axis=1)].T
    found = np.zeros((TILE, TILE), bool)
    found[row, column] = True
    return found


def _nodes_needed(wanted: Bools, step: int) -> Bools:
    """Mark the nodes, at a spacing of `step` cells, that are needed to give the wanted cells a value."""
    return (
        np.pad(wanted, (0, 1)) if step == 1 else _nodes_touching_squares(_squares_with_marks(wanted, step), 1)
    )


def _squares_with_marks(marks: Bools, step: int) -> Bools:
    """Coarsen a mask to squares of `step` cells: true where a square holds any mark."""
    return np.asarray(marks.reshape(TILE // step, step, TILE // step, step).any(axis=(1, 3)))


def _nodes_touching_squares(squares: Bools, parts: int) -> Bools:
    """Mark the nodes in or on the marked squares, with each square's side divided into `parts`."""
    wide = np.pad(squares.repeat(parts, axis=0).repeat(parts, axis=1), 1)
    return wide[1:, 1:] | wide[1:, :-1] | wide[:-1, 1:] | wide[:-1, :-1]


def _greatest_second_difference(values: Floats) -> Floats:
    """Measure how much a field bends at each node, as its greatest second difference; NaN if unknown.

    A node on the rim takes that of the next node inwards.
    """
    north, east = (np.fmax.reduce(np.abs(np.diff(values, 2, axis))) for axis in (1, 2))
    return np.fmax(np.pad(north, ((1, 1), (0, 0)), "edge"), np.pad(east, ((0, 0), (1, 1)), "edge"))


def _halve_spacing(nodes: np.ndarray, between: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> np.ndarray:
    """Refine a lattice to half its spacing, making each new node from its two neighbours with `between`."""
    side = 2 * nodes.shape[-1] - 1
    out = np.empty((*nodes.shape[:-2], side, side), nodes.dtype)
    out[..., ::2, ::2] = nodes
    out[..., 1::2, ::2] = between(nodes[..., 1:, :], nodes[..., :-1, :])
    out[..., 1::2] = between(out[..., 2::2], out[..., :-2:2])
    return out
