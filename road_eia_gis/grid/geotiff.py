"""A grid as a GeoTIFF whose blocks are its tiles."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import rasterio
import shapely
from rasterio.transform import Affine
from rasterio.windows import Window

from road_eia_gis.arrays import Floats
from road_eia_gis.grid.tiles import TILE, Key, TiledValues
from road_eia_gis.shapes import united

NODATA = -9999.0
# Not sparse, which readers built on libtiff refuse. An empty tile takes about a hundred bytes.
_OPTIONS = {
    "tiled": True,
    "blockxsize": TILE,
    "blockysize": TILE,
    "compress": "deflate",
    "predictor": 3,
}


def write_geotiff(grid: TiledValues, path: Path) -> None:
    """Write the cells in a grid's area to a GeoTIFF, with its tags and its unit."""
    keys = np.array(list(grid.tiles))
    cell = grid.corridor.cell_m
    west, south = keys.min(axis=0)
    east, north = keys.max(axis=0) + 1
    place = Affine(cell, 0, west * TILE * cell, 0, -cell, north * TILE * cell)
    size = {"width": (east - west) * TILE, "height": (north - south) * TILE, "count": 1, "dtype": "float32"}
    crs = grid.corridor.crs.to_wkt()
    with rasterio.open(
        path, "w", "GTiff", **size, crs=crs, transform=place, nodata=NODATA, **_OPTIONS
    ) as file:
        file.update_tags(**grid.tags)
        file.set_band_unit(1, grid.unit)
        for (column, row), values in grid.masked_tiles():
            window = Window((column - west) * TILE, (north - 1 - row) * TILE, TILE, TILE)
            file.write(np.where(np.isfinite(values), values, np.float32(NODATA))[::-1], 1, window=window)


class StoredGrid(NamedTuple):
    """What a GeoTIFF of ours holds."""

    tiles: dict[Key, Floats]
    cell_m: float
    tags: dict[str, str]
    unit: str


def read_geotiff(path: Path, keys: list[Key] | None = None) -> StoredGrid:
    """Read a grid that `write_geotiff` wrote: the tiles with these keys, or else all that have a value."""
    with rasterio.open(path, driver="GTiff") as file:
        cell_m = file.transform.a
        west = round(file.transform.c / cell_m / TILE)
        north = round(file.transform.f / cell_m / TILE)
        held = {(west + column, north - 1 - row): window for (row, column), window in file.block_windows(1)}
        tiles = {}
        for key in held if keys is None else keys:
            values = file.read(1, window=held[key])[::-1]
            if keys is not None or (values != NODATA).any():
                tiles[key] = np.where(values == NODATA, np.float32("nan"), values)
        tags = {name: text for name, text in file.tags().items() if name != "AREA_OR_POINT"}
        return StoredGrid(tiles, cell_m, tags, file.units[0] or "")


def area_with_values(tiles: dict[Key, Floats], cell_m: float) -> shapely.Geometry:
    """Return the polygon covered by the cells that have a value."""
    runs = []
    for (column, row), values in tiles.items():
        rows, edges = np.nonzero(np.diff(np.isfinite(values), axis=1, prepend=False, append=False))
        south = row * TILE + rows[::2]
        runs += list(shapely.box(column * TILE + edges[::2], south, column * TILE + edges[1::2], south + 1))
    return shapely.transform(united(runs).simplify(0), lambda xy: xy * cell_m)
