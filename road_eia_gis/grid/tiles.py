"""The cells that cover a corridor, in square tiles, and values on them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import Any

import numpy as np
import shapely
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from road_eia_gis.arrays import Bools, Floats, Ints
from road_eia_gis.errors import InputError
from road_eia_gis.project.inputs import limits
from road_eia_gis.shapes import single_parts

TILE = 64
"""Cells along a tile's side."""
_CELLS = np.array([(column + 0.5, row + 0.5, 0.0) for row, column in np.ndindex(TILE, TILE)])

Key = tuple[int, int]
"""A tile's column and row, counted east and north from the origin of the CRS."""


class Corridor:
    """The cells that cover an area.

    Cells sit on multiples of the cell size, so grids of one size line up. A tile's array is indexed
    [row, column] with row 0 in the south. Values are computed a little beyond the area, so that contours
    reach its edge.
    """

    def __init__(self, area: BaseGeometry, cell_m: float, crs: CRS, key: str = "grid") -> None:
        cells = area.area / cell_m / cell_m
        most = limits().max_cells
        if cells > most:
            raise InputError("error.too_many_cells", key=key, cells=cells, limit=most)
        self.area = area
        self.cell_m = cell_m
        self.crs = crs
        self.computed = _cell_masks_by_tile(area.buffer(1.5 * cell_m, quad_segs=4), cell_m)
        """For each tile, the cells that need a value."""

    @cached_property
    def inside(self) -> dict[Key, Bools]:
        """For each tile, a mask of the cells whose centre lies in the area."""
        return _cell_masks_by_tile(self.area, self.cell_m)

    def centres(self, key: Key) -> Floats:
        """Return the x and y of the centres of a tile's computed cells."""
        return self.points(key, 0.0)[:, :2]

    def points(self, key: Key, height_m: float) -> Floats:
        """Return a tile's computed cells as rows of x, y and this height, for a model to evaluate."""
        points = _CELLS.compress(self.computed[key].ravel(), axis=0)
        for axis in (0, 1):
            points[:, axis] = (points[:, axis] + key[axis] * TILE) * self.cell_m
        points[:, 2] = height_m
        return points


@dataclass(repr=False, eq=False)
class TiledValues:
    """Values on a corridor, tile by tile."""

    corridor: Corridor
    tiles: dict[Key, Floats]
    """Values on the corridor's computed cells, NaN on the others."""
    tags: dict[str, Any] = field(default_factory=dict)
    """What the grid shows, such as its year and period."""
    unit: str = ""
    column_unit: str = ""
    """What the names of its contours' columns end in, such as the `db` of `level_db`."""
    has_building_gaps: bool = False
    """Whether cells inside buildings have no value. Contours then still run up to the walls."""
    has_upwind_edge: bool = False
    """Whether values jump from nothing at the centre line, as they do in a steady wind."""

    def masked_tiles(self) -> Iterator[tuple[Key, Floats]]:
        """Yield each tile's key and its values, with NaN outside the area."""
        for key, inside in self.corridor.inside.items():
            yield key, np.where(inside, self.tiles[key], np.float32("nan"))

    @cached_property
    def maximum(self) -> float:
        """The highest value in the area, or NaN."""
        return float(np.fmax.reduce([np.nan, *(np.fmax.reduce(t, None) for _, t in self.masked_tiles())]))

    def values_at(self, xy: Floats) -> Floats:
        """Look up the values of the cells that hold these points; NaN off the grid."""
        known = np.isfinite(xy[:, 0] + xy[:, 1])
        cells = np.floor(np.where(known[:, None], xy, 0) / self.corridor.cell_m).astype(int)
        tile, cell = np.divmod(cells, TILE)
        values = np.full(len(tile), np.nan)
        for key in self.tiles.keys() & map(tuple, tile.tolist()):
            here = (tile == key).all(axis=1) & known
            values[here] = self.tiles[key][cell[here, 1], cell[here, 0]]
        return values

    def as_rectangle(self) -> tuple[Floats, Floats, Floats]:
        """Assemble the tiles into one array with row 0 in the north; also return its cells' x and y."""
        cell_m = self.corridor.cell_m
        west, south, east, north = np.floor(np.array(self.corridor.area.bounds) / cell_m).astype(int)
        columns = np.arange(west, east + 1)
        rows = np.arange(north, south - 1, -1)
        if len(columns) * len(rows) > limits().max_cells:
            raise InputError("error.rectangle_too_large", cells=len(columns) * len(rows))
        values = np.full((len(rows), len(columns)), np.nan, np.float32)
        for (tile_column, tile_row), tile in self.masked_tiles():
            row, column = np.nonzero(np.isfinite(tile))
            values[north - tile_row * TILE - row, tile_column * TILE + column - west] = tile[row, column]
        return values, (columns + 0.5) * cell_m, (rows + 0.5) * cell_m


def _cell_masks_by_tile(area: BaseGeometry, cell_m: float) -> dict[Key, Bools]:
    """Rasterise an area: for each tile, a mask of the cells whose centre lies in it.

    It works run by run, so that empty country costs nothing.
    """
    row, start, end = _cell_runs_in_area(area, cell_m)
    run, column = _expand_ranges(start // TILE, (end - 1) // TILE + 1)
    if not len(run):
        return {}
    tile_row, row = np.divmod(row[run], TILE)
    _, first, tile = np.unique(_z_order(column, tile_row), return_index=True, return_inverse=True)
    steps = np.zeros((len(first), TILE, TILE + 1), np.int8)
    for ends, step in (start, 1), (end, -1):
        np.add.at(steps, (tile, row, np.clip(ends[run] - column * TILE, 0, TILE)), step)
    masks = steps.cumsum(axis=2, dtype=np.int8)[..., :TILE] > 0
    return dict(zip(zip(column[first].tolist(), tile_row[first].tolist(), strict=True), masks, strict=True))


def _cell_runs_in_area(area: BaseGeometry, cell_m: float) -> tuple[Ints, Ints, Ints]:
    """Scan an area row by row, and return the row, first column and end of each run of cells inside it.

    Along a row, the outline is crossed in and out.
    """
    rings, polygon = shapely.get_rings(single_parts(area), return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    x, y = (xy / cell_m - 0.5).T
    edges = np.flatnonzero(ring[1:] == ring[:-1])
    above = np.ceil(y).astype(np.int64)
    edge, row = _expand_ranges(*np.sort([above[edges], above[edges + 1]], axis=0))
    at = edges[edge]
    column = np.ceil(x[at] + (row - y[at]) / (y[at + 1] - y[at]) * (x[at + 1] - x[at])).astype(np.int64)
    order = np.lexsort((column, row, polygon[ring[at]]))
    row = row[order[::2]]
    start = column[order[::2]]
    end = column[order[1::2]]
    return row[start < end], start[start < end], end[start < end]


def _expand_ranges(start: Ints, end: Ints) -> tuple[Ints, Ints]:
    """Expand ranges into all their whole numbers: return the range that each is in, and the numbers."""
    counts = end - start
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (end - np.cumsum(counts))[owner]


def _z_order(column: Ints, row: Ints) -> Ints:
    """Number tiles along a Z-order (Morton) curve, so that close numbers mostly lie close together."""
    column, row = column - column.min(), row - row.min()
    bits = range(max(int(column.max()), int(row.max()), 1).bit_length())
    return reduce(np.bitwise_or, ((column >> n & 1) << 2 * n + 1 | (row >> n & 1) << 2 * n for n in bits))
