"""Filling the cells inside buildings, which have no level, so that contours run up to the walls."""

from dataclasses import replace

import numpy as np

from road_eia_gis.arrays import Bools, Floats
from road_eia_gis.grid.tiles import TiledValues

_FILL_CELLS = 4


def with_buildings_filled(grid: TiledValues) -> TiledValues:
    """Copy a grid, giving the cells in buildings the value of the nearest cell outside."""
    tiles = {key: _filled_tile(tile, grid.corridor.computed[key]) for key, tile in grid.tiles.items()}
    return replace(grid, tiles={key: tile for key, tile in tiles.items() if not np.isnan(tile).all()})


def _filled_tile(tile: Floats, computed: Bools) -> Floats:
    """Give a tile's unknown cells the nearest known value, if that lies within a few cells."""
    unknown = np.isnan(tile)
    if unknown.all() or not (unknown & computed).any():
        return tile
    from scipy.ndimage import distance_transform_edt  # slow to import

    distance, nearest = distance_transform_edt(unknown, return_indices=True)
    return np.where(computed & (distance <= _FILL_CELLS), tile[tuple(nearest)], np.float32("nan"))
