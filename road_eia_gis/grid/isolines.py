"""The pieces of contour lines and bands in a batch of tiles.

Each tile is contoured with the first row and column of its neighbours, and vertices are rounded to a binary
fraction of a cell. Both sides of a tile's edge then have the very same vertices, so the pieces join exactly.
Most vertices lie on a nearly straight run. They are left out of a line and of the bands beside it alike.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import contourpy
import numpy as np
import pandas as pd
import shapely

from road_eia_gis.arrays import Bools, Floats, Geometries, Ints, run_starts
from road_eia_gis.grid.tiles import TILE, Key, TiledValues

TOLERANCE = 1 / 32
"""In cells: no line moves further than this when vertices are left out."""
_STEPS_PER_CELL = 2.0**16
_FAR = 1e6  # stands in for an infinite value, such as the level of no traffic
_PITCH = TILE + 2  # the tiles are stacked in one array, with an empty row between them


class Pieces(NamedTuple):
    """Shapes, each with the number of its level or band."""

    shapes: Geometries
    number: Ints
    on_seam: Bools
    """Whether it reaches a tile's edge, and so may have to be joined to another."""
    broken: Bools
    """Whether rounding has made it invalid."""


class _Paths(NamedTuple):
    """Lines, or rings without their closing vertex."""

    stacked: Floats
    """The vertices, in the stack of tiles."""
    path: Ints
    """For each vertex."""
    shape: Ints
    """For each path. A polygon's first ring is its shell."""
    number: Ints
    """For each shape."""

    @property
    def tile(self) -> Ints:
        return (self.stacked[:, 1] / _PITCH).astype(int)

    def placed(self, keys: Sequence[Key]) -> Floats:
        shifts = np.multiply(keys, TILE) - np.outer(range(len(keys)), (0, _PITCH))
        return self.stacked + shifts.take(self.tile, axis=0)

    def on_seam(self) -> Bools:
        """For each vertex."""
        x, y = self.stacked[:, 0], self.stacked[:, 1] - self.tile * _PITCH
        return (x == 0) | (x == TILE) | (y == 0) | (y == TILE)

    def pieces(self, shapes: Geometries, broken: Bools) -> Pieces:
        on_seam = np.bincount(self.shape[self.path[self.on_seam()]], minlength=len(shapes)) > 0
        return Pieces(shapes, self.number, on_seam, broken)


def pieces(grid: TiledValues, keys: Sequence[Key], edges: Floats) -> tuple[Pieces, Pieces]:
    """The lines at the inner `edges` and the bands between all of them, in the tiles with these keys."""
    values, cell_m = _stack(grid.tiles, keys), grid.corridor.cell_m
    low, high = np.fmin.reduce(values, None), np.fmax.reduce(values, None)
    tracer = contourpy.contour_generator(
        z=values, line_type="ChunkCombinedOffset", fill_type="ChunkCombinedOffsetOffset"
    )
    spans = list(enumerate(pairwise(edges)))
    lines = _paths({n: tracer.lines(upper) for n, (_, upper) in spans if low <= upper < high})
    rings = _paths({n: tracer.filled(*ends) for n, ends in spans if ends[0] < high and low <= ends[1]})
    needless, xy, tile = _needless(lines), rings.placed(keys), rings.tile
    spare, needed = _among(rings.stacked, needless), ~_within_seams(xy, rings.path)
    # A tile keeps all its vertices if a ring would collapse, or cross another.
    left = np.bincount(rings.path[needed & ~spare], minlength=len(rings.shape))
    whole = np.isin(np.arange(len(keys)), tile[left[rings.path] < 3])
    xy = (xy + 0.5) * cell_m
    bands = _polygons(rings, xy, needed & (whole[tile] | ~spare))
    if (broken := ~shapely.is_valid(bands)).any():
        whole[tile[broken[rings.shape[rings.path]]]] = True
        bands = _polygons(rings, xy, needed & (whole[tile] | ~spare))
        broken = ~shapely.is_valid(bands)
    keep = whole[lines.tile] | ~_among(lines.stacked, needless)
    shapes = _lines((lines.placed(keys)[keep] + 0.5) * cell_m, lines.path[keep])
    return lines.pieces(shapes, shapely.length(shapes) == 0), rings.pieces(bands, broken)


def _stack(tiles: Mapping[Key, Floats], keys: Sequence[Key]) -> Floats:
    values, empty = np.full((len(keys), _PITCH, TILE + 1), np.nan), np.full((TILE, TILE), np.nan)
    for into, (column, row) in zip(values, keys, strict=True):
        into[:TILE, :TILE] = tiles[column, row]
        into[:TILE, TILE] = tiles.get((column + 1, row), empty)[:, 0]
        into[TILE, :TILE] = tiles.get((column, row + 1), empty)[0]
        into[TILE, TILE] = tiles.get((column + 1, row + 1), empty)[0, 0]
    return np.clip(values.reshape(-1, TILE + 1), -_FAR, _FAR)


def _paths(traced: Mapping[int, Sequence]) -> _Paths:
    """From what contourpy gives for each level or band."""
    points, sizes, counts, numbers = [np.empty((0, 2))], *([np.empty(0, int)] for _ in range(3))
    for number, chunks in traced.items():
        xy, ends, *shells = (chunk[0] for chunk in chunks)
        if xy is not None:
            points.append(np.delete(xy, ends[1:] - 1, axis=0) if shells else xy)
            sizes.append(np.diff(ends) - len(shells))
            counts.append(np.diff(shells[0]) if shells else np.ones(len(ends) - 1, int))
            numbers.append(np.full(len(counts[-1]), number))
    path, shape = (np.repeat(np.arange(len(n)), n) for n in map(np.concatenate, (sizes, counts)))
    stacked = np.round(np.concatenate(points) * _STEPS_PER_CELL) / _STEPS_PER_CELL
    return _Paths(stacked, path, shape, np.concatenate(numbers))


def _codes(stacked: Floats) -> Ints:
    """One whole number for each place."""
    x, y = (stacked * _STEPS_PER_CELL).astype(np.int64).T
    return x << 32 | y


def _among(stacked: Floats, codes: pd.Index) -> Bools:
    return codes.get_indexer(_codes(stacked)) >= 0


def _needless(lines: _Paths) -> pd.Index:
    """The codes of the vertices that no line needs, and that are not on a tile's edge."""
    shapes = _lines(lines.stacked, lines.path)
    kept = shapely.get_coordinates(shapely.simplify(shapes, TOLERANCE, preserve_topology=False))
    ends = lines.stacked[run_starts(lines.path)]  # of a closed line too
    inner = _codes(lines.stacked)[~lines.on_seam()]
    return pd.Index(inner).difference(pd.Index(_codes(np.vstack([kept, ends]))), sort=False)


def _within_seams(xy: Floats, ring: Ints) -> Bools:
    """The vertices that the rings on both sides of a tile's edge pass straight through."""
    found, first = np.zeros(len(xy), bool), run_starts(ring)
    last = np.r_[first[1:], len(ring)] - 1
    for across, along in (xy.T, xy.T[::-1]):
        on = np.flatnonzero(np.floor(across / TILE) * TILE == across)
        start, end = first[ring[on]], last[ring[on]]
        before, after = np.where(on == start, end, on - 1), np.where(on == end, start, on + 1)
        straight = (across[before] == across[on]) & (across[after] == across[on])
        on = on[straight & ((along[before] - along[on]) * (along[after] - along[on]) < 0)]
        found[on] = pd.Index(across[on] + 1j * along[on]).duplicated(keep=False)
    return found


def _polygons(rings: _Paths, xy: Floats, keep: Bools) -> Geometries:
    if not len(xy):
        return np.empty(0, object)
    keep = keep | (np.bincount(rings.path[keep], minlength=len(rings.shape)) < 3)[rings.path]
    xy, starts = xy[keep], _offsets(rings.path[keep])
    closed = np.insert(xy, starts[1:], xy[starts[:-1]], axis=0)
    offsets = starts + np.arange(len(starts)), _offsets(rings.shape)
    return shapely.from_ragged_array(shapely.GeometryType.POLYGON, closed, offsets)


def _lines(xy: Floats, path: Ints) -> Geometries:
    if not len(xy):
        return np.empty(0, object)
    return shapely.from_ragged_array(shapely.GeometryType.LINESTRING, xy, (_offsets(path),))


def _offsets(labels: Ints) -> Ints:
    return np.r_[run_starts(labels), len(labels)]
