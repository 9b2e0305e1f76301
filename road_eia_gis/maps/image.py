"""The user's georeferenced image as the ground under the maps."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS
from rasterio.enums import ColorInterp, Resampling
from rasterio.transform import Affine
from rasterio.vrt import WarpedVRT

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.io.rasters import Raster, is_raster, open_raster
from road_eia_gis.maps.view import View
from road_eia_gis.project.maps import MapsSettings
from road_eia_gis.project.source import Source

if TYPE_CHECKING:
    from road_eia_gis.study import Study

_KEY = "maps.base_image"
_PIXELS_PER_MM = 150 / 25.4
_RGB = (ColorInterp.red, ColorInterp.green, ColorInterp.blue)


@dataclass
class BaseImage:
    """A mosaic of tiles. Where they overlap, the first lies on top."""

    tiles: list["_Tile"]
    opacity: float
    _kept: dict[View, np.ndarray] = field(default_factory=dict)

    @cached_property
    def box(self) -> shapely.Geometry:
        """What the tiles cover together."""
        return shapely.union_all([tile.box for tile in self.tiles])

    def pixels(self, transform: Affine, width: int, height: int) -> np.ndarray:
        """RGB bytes on a grid in the working CRS, faded, and white where there is no image."""
        corners = [(0, 0), (width, 0), (width, height), (0, height)]
        wanted = shapely.Polygon(np.insert(corners, 2, 1, axis=1) @ np.reshape(transform, (3, 3))[:2].T)
        mosaic = np.full((height, width, 3), 255, np.uint8)
        for tile in reversed(self.tiles):
            if tile.box.intersects(wanted):
                rgb, cover = tile.read(transform, width, height)
                np.copyto(mosaic, rgb, casting="unsafe", where=cover[..., None])
        faded = (255 - (255 - np.arange(256)) * self.opacity).round().astype(np.uint8)
        return faded[mosaic]

    def under(self, view: View) -> np.ndarray:
        """RGB bytes for a sheet's frame. They are kept, since all subjects share views."""
        if view not in self._kept:
            self._kept[view] = self.pixels(*view.grid(_PIXELS_PER_MM * view.page.zoom))
        return self._kept[view]


@dataclass
class _Tile:
    """One file: a colour, grey or paletted image in any CRS."""

    source: Source
    folder: Path
    crs: CRS

    @cached_property
    def box(self) -> shapely.Polygon:
        """What it covers."""
        with self._open() as raster:
            return shapely.box(*raster.bounds)

    def read(self, transform: Affine, width: int, height: int) -> tuple[np.ndarray, np.ndarray]:
        """Its colours from 0 to 255 on a grid in the working CRS, and which cells it covers."""
        with self._open() as raster:
            return self._warp(raster, transform, width, height)

    @contextmanager
    def _open(self) -> Iterator[Raster]:
        """Open the file, or say why it is no image."""
        if not is_raster(self.source, self.folder):
            raise InputError("error.base_image_format", path=self.source.path)
        with open_raster(self.source, self.folder, _KEY, self.crs) as raster:
            yield raster

    def _warp(
        self, raster: Raster, transform: Affine, width: int, height: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Resample the open file as `read` describes."""
        dataset = raster.dataset
        kinds = list(dataset.colorinterp)
        paletted = kinds[0] == ColorInterp.palette
        grid = {
            "src_crs": raster.own_crs,
            "crs": self.crs,
            "transform": transform,
            "width": width,
            "height": height,
        }
        resampling = Resampling.nearest if paletted else Resampling.bilinear
        with WarpedVRT(
            dataset, **grid, resampling=resampling, add_alpha=ColorInterp.alpha not in kinds
        ) as view:
            values = np.moveaxis(view.read(_bands(kinds)), 0, -1)
            cover = view.read(list(view.colorinterp).index(ColorInterp.alpha) + 1) > 0
        if paletted:
            table = dataset.colormap(1)
            rgba = np.array([table.get(code, (0, 0, 0, 0)) for code in range(max(table) + 1)], np.float32)
            return rgba[values[..., 0], :3], cover & (rgba[values[..., 0], 3] > 0)
        if values.dtype != np.uint8:
            low, high = self._stretch
            values = np.clip(np.nan_to_num(values - low) * (255 / max(high - low, 1e-12)), 0, 255)
        return np.broadcast_to(values, (height, width, 3)), cover

    @cached_property
    def _stretch(self) -> np.ndarray:
        """Black and white for an image of more than 8 bits, the same on every sheet."""
        with self._open() as raster:
            bands = _bands(list(raster.dataset.colorinterp))
            sample = raster.dataset.read(bands, out_shape=(len(bands), 256, 256), masked=True).compressed()
        return np.nanpercentile(sample, (2, 98)) if len(sample) else np.array([0.0, 1.0])


def _bands(kinds: list[ColorInterp]) -> list[int]:
    """The numbers of the red, green and blue bands, or of the one grey band."""
    if all(kind in kinds for kind in _RGB):
        return [kinds.index(kind) + 1 for kind in _RGB]
    return [1, 2, 3] if len(kinds) >= 3 else [1]


def base_image(options: MapsSettings, folder: Path, road: gpd.GeoDataFrame) -> BaseImage | None:
    """The mosaic of the project's tiles, if it names any and they lie under the road."""
    if not options.base_image:
        return None
    image = BaseImage(
        [_Tile(source, folder, road.crs) for source in options.base_image], options.base_opacity
    )
    if not road.intersects(image.box).any():
        journal.warn("warning.base_image_elsewhere", path=[source.path for source in options.base_image])
        return None
    return image


def readers(study: "Study") -> list[Callable[[], object]]:
    """What `validate` calls to check the inputs of the maps."""
    return [
        lambda: base_image(study.project.maps, study.folder, study.road.sections),
        lambda: check_style_files(study.project.maps, study.folder),
    ]


def check_style_files(options: MapsSettings, folder: Path) -> None:
    """Refuse a font or a logo that cannot be read."""
    if options.font or options.title_font or options.logo:
        from road_eia_gis.maps.styling import load_house_style  # it imports matplotlib

        load_house_style(options, folder)
