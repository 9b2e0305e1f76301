"""The terrain as shading."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates

from road_eia_gis.arrays import Floats
from road_eia_gis.grid import TILE
from road_eia_gis.maps.view import View
from road_eia_gis.results import Results

_PIXELS_PER_MM = 1.5
_LEVEL = 247  # the grey of level ground
_CONTRAST = 48  # how much darker the darkest slope is
_GENTLEST = 0.08  # a slope that gets half of the contrast, even where it is the steepest
_NEAR_M = 1500.0  # how far from the road the finer terrain is stored


class _StoredTerrain(NamedTuple):
    """Elevations in square tiles, by column and row."""

    cell_m: float
    tiles: dict[tuple[int, int], Floats]


def shaded_relief(results: Results, views: Collection[View]) -> dict[View, np.ndarray]:
    """Grey bytes for each view that has terrain, top row first. The light comes from the page's top left."""
    data = results.map_data
    if not data.get("terrain"):
        return {}
    near = _StoredTerrain(**data["terrain"])
    corridor = results.layers["alignment"].simplify(50).buffer(_NEAR_M, 2).union_all()
    beyond = [view for view in views if not corridor.contains(view.box)]
    wide = _StoredTerrain(**data["wide_terrain"]) if beyond and data.get("wide_terrain") else near
    steep_slope = max(_steep_slope_of(near), _GENTLEST)
    found = {view: _shade_view(wide if view in beyond else near, view, steep_slope) for view in views}
    return {view: pixels for view, pixels in found.items() if pixels.min() < 255}


def _steep_slope_of(terrain: _StoredTerrain) -> float:
    """The slope that a tenth of the terrain exceeds. It serves all sheets, so a hill is as dark on each."""
    tiles = list(terrain.tiles.values())
    some = np.array(tiles[:: len(tiles) // 200 + 1])
    slopes = np.hypot(*np.gradient(some, terrain.cell_m, axis=(1, 2))).ravel()
    return float(np.percentile(np.r_[0, slopes[np.isfinite(slopes)]], 90))


def _shade_view(terrain: _StoredTerrain, view: View, steep_slope: float) -> np.ndarray:
    """Grey bytes for one view, white where there is no terrain."""
    grid, width, height = view.grid(_PIXELS_PER_MM)
    pixel_m = view.metres / _PIXELS_PER_MM
    step = int(2 ** np.clip(np.floor(np.log2(pixel_m / terrain.cell_m)), 0, np.log2(TILE) - 1))
    cells, corner = _cells_in_view(terrain, view, step)
    cell_m = step * terrain.cell_m
    towards = np.radians(view.angle_deg + 135)
    north, east = np.gradient(gaussian_filter(cells, 0.8, truncate=2), cell_m)
    away = (east * np.cos(towards) + north * np.sin(towards)) / steep_slope
    grey = _LEVEL - _CONTRAST * np.tanh(0.4 * away + 0.2 * np.hypot(east, north) / steep_slope)
    column = np.arange(width) + 0.5
    row = np.arange(height)[:, None] + 0.5
    x = grid.a * column + grid.b * row + grid.c
    y = grid.d * column + grid.e * row + grid.f
    places = [(y - corner[1]) / cell_m, (x - corner[0]) / cell_m]
    pixels = map_coordinates(np.nan_to_num(grey, nan=255), places, order=1, cval=255)
    return pixels.clip(0, 255).round().astype(np.uint8)


def _cells_in_view(terrain: _StoredTerrain, view: View, step: int) -> tuple[Floats, Floats]:
    """Every so many cells of the tiles in a view, and the centre of the first."""
    size_m = TILE * terrain.cell_m
    side = TILE // step
    low, high = (np.reshape(view.box.bounds, (2, 2)) // size_m).astype(int)
    columns, rows = high - low + 1
    cells = np.full((rows * side, columns * side), np.nan, np.float32)
    for key, tile in terrain.tiles.items():
        column, row = key - low
        if 0 <= column < columns and 0 <= row < rows:
            cells[row * side :, column * side :][:side, :side] = tile[::step, ::step]
    return cells, low * size_m + terrain.cell_m / 2
