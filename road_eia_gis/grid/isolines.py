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
        """The index, within the batch, of each vertex's tile."""
        return (self.stacked[:, 1] / _PITCH).astype(int)

    def grid_coordinates(self, keys: Sequence[Key]) -> Floats:
        """Convert the vertices from the stack of tiles to cells counted from the origin of the CRS."""
        shifts = np.multiply(keys, TILE) - np.outer(range(len(keys)), (0, _PITCH))
        return self.stacked + shifts.take(self.tile, axis=0)

    def on_seam(self) -> Bools:
        """Mark the vertices that lie on the edge of their tile."""
        x, y = self.stacked[:, 0], self.stacked[:, 1] - self.tile * _PITCH
        return (x == 0) | (x == TILE) | (y == 0) | (y == TILE)

    def as_pieces(self, shapes: Geometries, broken: Bools) -> Pieces:
        """Label these paths' shapes with their level or band, and whether they reach a tile's edge."""
        on_seam = np.bincount(self.shape[self.path[self.on_seam()]], minlength=len(shapes)) > 0
        return Pieces(shapes, self.number, on_seam, broken)


def trace_tile_batch(grid: TiledValues, keys: Sequence[Key], edges: Floats) -> tuple[Pieces, Pieces]:
    """Trace the pieces of contour lines and of bands in the tiles with these keys.

    Lines lie at the inner `edges`, and bands between all of them.
    """
    values = _stack_tiles(grid.tiles, keys)
    cell_m = grid.corridor.cell_m
    low = np.fmin.reduce(values, None)
    high = np.fmax.reduce(values, None)
    tracer = contourpy.contour_generator(
        z=values, line_type="ChunkCombinedOffset", fill_type="ChunkCombinedOffsetOffset"
    )
    spans = list(enumerate(pairwise(edges)))
    lines = _paths_from_contourpy({n: tracer.lines(upper) for n, (_, upper) in spans if low <= upper < high})
    rings = _paths_from_contourpy(
        {n: tracer.filled(*ends) for n, ends in spans if ends[0] < high and low <= ends[1]}
    )
    needless = _needless_vertex_codes(lines)
    xy = rings.grid_coordinates(keys)
    tile = rings.tile
    spare = _vertices_among(rings.stacked, needless)
    needed = ~_vertices_inside_seams(xy, rings.path)
    # A tile keeps all its vertices if a ring would collapse, or cross another.
    left = np.bincount(rings.path[needed & ~spare], minlength=len(rings.shape))
    whole = np.isin(np.arange(len(keys)), tile[left[rings.path] < 3])
    xy = (xy + 0.5) * cell_m
    bands = _polygons_from_rings(rings, xy, needed & (whole[tile] | ~spare))
    if (broken := ~shapely.is_valid(bands)).any():
        whole[tile[broken[rings.shape[rings.path]]]] = True
        bands = _polygons_from_rings(rings, xy, needed & (whole[tile] | ~spare))
        broken = ~shapely.is_valid(bands)
    keep = whole[lines.tile] | ~_vertices_among(lines.stacked, needless)
    shapes = _lines_from_vertices((lines.grid_coordinates(keys)[keep] + 0.5) * cell_m, lines.path[keep])
    return lines.as_pieces(shapes, shapely.length(shapes) == 0), rings.as_pieces(bands, broken)


def _stack_tiles(tiles: Mapping[Key, Floats], keys: Sequence[Key]) -> Floats:
    """Stack tiles into one tall array, each with the first row and column of its neighbours."""
    values = np.full((len(keys), _PITCH, TILE + 1), np.nan)
    empty = np.full((TILE, TILE), np.nan)
    for into, (column, row) in zip(values, keys, strict=True):
        into[:TILE, :TILE] = tiles[column, row]
        into[:TILE, TILE] = tiles.get((column + 1, row), empty)[:, 0]
        into[TILE, :TILE] = tiles.get((column, row + 1), empty)[0]
        into[TILE, TILE] = tiles.get((column + 1, row + 1), empty)[0, 0]
    return np.clip(values.reshape(-1, TILE + 1), -_FAR, _FAR)


def _paths_from_contourpy(traced: Mapping[int, Sequence]) -> _Paths:
    """Gather contourpy's lines or rings of all levels or bands into flat arrays, with rounded vertices."""
    points = [np.empty((0, 2))]
    sizes, counts, numbers = ([np.empty(0, int)] for _ in range(3))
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


def _vertex_codes(stacked: Floats) -> Ints:
    """Pack each vertex's x and y into one whole number, so that vertices can be matched."""
    x, y = (stacked * _STEPS_PER_CELL).astype(np.int64).T
    return x << 32 | y


def _vertices_among(stacked: Floats, codes: pd.Index) -> Bools:
    """Mark the vertices whose code is one of `codes`."""
    return codes.get_indexer(_vertex_codes(stacked)) >= 0


def _needless_vertex_codes(lines: _Paths) -> pd.Index:
    """Return the codes of the vertices that simplifying the lines drops, except those on a tile's edge."""
    shapes = _lines_from_vertices(lines.stacked, lines.path)
    kept = shapely.get_coordinates(shapely.simplify(shapes, TOLERANCE, preserve_topology=False))
    ends = lines.stacked[run_starts(lines.path)]  # of a closed line too
    inner = _vertex_codes(lines.stacked)[~lines.on_seam()]
    return pd.Index(inner).difference(pd.Index(_vertex_codes(np.vstack([kept, ends]))), sort=False)


def _vertices_inside_seams(xy: Floats, ring: Ints) -> Bools:
    """Mark the vertices that the rings on both sides of a tile's edge pass straight through."""
    found = np.zeros(len(xy), bool)
    first = run_starts(ring)
    last = np.r_[first[1:], len(ring)] - 1
    for across, along in (xy.T, xy.T[::-1]):
        on = np.flatnonzero(np.floor(across / TILE) * TILE == across)
        start = first[ring[on]]
        end = last[ring[on]]
        before = np.where(on == start, end, on - 1)
        after = np.where(on == end, start, on + 1)
        straight = (across[before] == across[on]) & (across[after] == across[on])
        on = on[straight & ((along[before] - along[on]) * (along[after] - along[on]) < 0)]
        found[on] = pd.Index(across[on] + 1j * along[on]).duplicated(keep=False)
    return found


def _polygons_from_rings(rings: _Paths, xy: Floats, keep: Bools) -> Geometries:
    """Build polygons from the kept vertices of rings. A ring that would collapse keeps all of its own."""
    if not len(xy):
        return np.empty(0, object)
    keep = keep | (np.bincount(rings.path[keep], minlength=len(rings.shape)) < 3)[rings.path]
    xy = xy[keep]
    starts = _run_offsets(rings.path[keep])
    closed = np.insert(xy, starts[1:], xy[starts[:-1]], axis=0)
    offsets = starts + np.arange(len(starts)), _run_offsets(rings.shape)
    return shapely.from_ragged_array(shapely.GeometryType.POLYGON, closed, offsets)


def _lines_from_vertices(xy: Floats, path: Ints) -> Geometries:
    """Build line strings from vertices and the number of the path that each is on."""
    if not len(xy):
        return np.empty(0, object)
    return shapely.from_ragged_array(shapely.GeometryType.LINESTRING, xy, (_run_offsets(path),))


def _run_offsets(labels: Ints) -> Ints:
    """Return the index at which each run of equal labels starts, and then the number of labels."""
    return np.r_[run_starts(labels), len(labels)]
