"""The relief and the base image as GeoTIFFs in the result folder, so that they move with it."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import rasterio
import shapely
from rasterio.transform import Affine
from rasterio.windows import Window

from road_eia_gis.grid import TILE
from road_eia_gis.results import Results

if TYPE_CHECKING:
    from road_eia_gis.maps.image import BaseImage

_LEVEL_GREY = 243
_CONTRAST = 60
_GENTLEST_SLOPE = 0.08  # it gets half of the contrast, even where it is the steepest
_IMAGE_REACH_M = 1500
_IMAGE_PIXELS = 1.2e7
_FINEST_IMAGE_CELL_M = 1.0
_IMAGE_WINDOW = 1024


def write_relief(results: Results, folder: Path) -> Iterator[str]:
    """Write the shaded terrain, near the road and then all round it, and yield the files' names."""
    if not results.project.maps.shading:
        return
    steep = None
    for key, name in (("terrain", "relief.tif"), ("wide_terrain", "relief_wide.tif")):
        terrain = results.map_data.get(key)
        if terrain is None or not terrain["tiles"]:
            continue
        north, east = np.gradient(np.array(list(terrain["tiles"].values())), terrain["cell_m"], axis=(1, 2))
        slopes = np.hypot(north, east)
        steep = steep or float(np.percentile(np.r_[_GENTLEST_SLOPE, slopes[np.isfinite(slopes)]], 90))
        steep = max(steep, _GENTLEST_SLOPE)
        away_from_light = (north - east) / np.sqrt(2)  # it comes from the north-west
        grey = _LEVEL_GREY - _CONTRAST * np.tanh((0.4 * away_from_light + 0.2 * slopes) / steep)
        _write_tiles(terrain, np.nan_to_num(grey.clip(1, 255)).astype(np.uint8), results, folder / name)
        yield name


def _write_tiles(terrain: dict[str, Any], greys: np.ndarray, results: Results, path: Path) -> None:
    """Write a byte for each cell of the terrain's tiles. 0 is no value."""
    keys = np.array(list(terrain["tiles"]))
    west, south = keys.min(axis=0)
    east, north = keys.max(axis=0) + 1
    cell_m = terrain["cell_m"]
    profile = {
        "width": (east - west) * TILE,
        "height": (north - south) * TILE,
        "transform": Affine(cell_m, 0, west * TILE * cell_m, 0, -cell_m, north * TILE * cell_m),
        "crs": results.crs.to_wkt(),
    }
    blocks = {"tiled": True, "blockxsize": TILE, "blockysize": TILE, "compress": "deflate"}
    with rasterio.open(path, "w", "GTiff", count=1, dtype="uint8", nodata=0, **profile, **blocks) as file:
        for (column, row), grey in zip(keys, greys, strict=True):
            file.write(
                grey[::-1], 1, window=Window((column - west) * TILE, (north - 1 - row) * TILE, TILE, TILE)
            )


def write_image(results: Results, image: "BaseImage", path: Path) -> None:
    """Write the faded mosaic within reach of the road, as finely as a fixed number of pixels allows."""
    lines = results.layers["alignment"].simplify(50).to_numpy()
    wanted = shapely.union_all(shapely.buffer(lines, _IMAGE_REACH_M, quad_segs=2)) & image.box
    cell_m = max(np.sqrt(wanted.area / _IMAGE_PIXELS), _FINEST_IMAGE_CELL_M)
    west, south, east, north = wanted.bounds
    width = int((east - west) / cell_m) + 1
    height = int((north - south) / cell_m) + 1
    transform = Affine(cell_m, 0, west, 0, -cell_m, north)
    profile = {"width": width, "height": height, "transform": transform, "crs": results.crs.to_wkt()}
    blocks = {"tiled": True, "compress": "jpeg", "photometric": "ycbcr", "sparse_ok": True}
    with (
        rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True),
        rasterio.open(path, "w", "GTiff", count=3, dtype="uint8", **profile, **blocks) as file,
    ):
        for top in range(0, height, _IMAGE_WINDOW):
            for left in range(0, width, _IMAGE_WINDOW):
                window = Window(left, top, min(_IMAGE_WINDOW, width - left), min(_IMAGE_WINDOW, height - top))
                corner = Affine(cell_m, 0, west + left * cell_m, 0, -cell_m, north - top * cell_m)
                side_m = _IMAGE_WINDOW * cell_m
                if wanted.intersects(shapely.box(corner.c, corner.f - side_m, corner.c + side_m, corner.f)):
                    pixels = image.pixels(corner, window.width, window.height)
                    file.write(np.moveaxis(pixels, -1, 0), window=window)
                    file.write_mask(pixels.min(axis=2) < 255, window=window)
