"""Reading windows of a raster in the working CRS."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import rasterio
from pyproj import CRS, Transformer
from rasterio.enums import Resampling
from rasterio.errors import RasterioError
from rasterio.transform import Affine
from rasterio.vrt import WarpedVRT
from rasterio.warp import reproject
from rasterio.windows import Window

from road_eia_gis import journal
from road_eia_gis.arrays import Bools, Bounds, Floats
from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.io.archives import unzip
from road_eia_gis.io.crs import is_local, parse_crs
from road_eia_gis.io.datums import as_wgs84, bridged, is_old, with_shift
from road_eia_gis.io.files import input_file
from road_eia_gis.io.host import captured_warnings, one_thread_at_a_time
from road_eia_gis.io.proj_data import protect_rasterio
from road_eia_gis.io.raster_formats import DRIVERS, PICTURES, is_zipped_raster, raster_file
from road_eia_gis.io.refusals import refusal
from road_eia_gis.project.source import Source

_MARGIN_CELLS = 3
_MOST_PER_CELL = 4  # of a file's cells along the side of one of ours


class _Dataset(rasterio.DatasetReader):
    def read_crs(self) -> rasterio.CRS | None:
        """Read the raster's CRS, even if its name is not in UTF-8.

        ArcGIS on Chinese Windows writes the name of a CRS in GBK, which rasterio takes for UTF-8.
        """
        try:
            return super().read_crs()
        except UnicodeDecodeError as error:
            return rasterio.CRS.from_wkt(error.object.decode("gb18030", "replace"))


class Coding(NamedTuple):
    """How a cell's value follows from its first bands: their weighted sum, plus an offset."""

    weights: tuple[float, ...]
    offset: float = 0.0

    @property
    def bands(self) -> list[int]:
        """The numbers of the bands that it takes."""
        return list(range(1, len(self.weights) + 1))

    def decode(self, bands: np.ma.MaskedArray) -> Floats:
        """The values of cells given as [band, ...], with NaN for those that have no data."""
        values = sum(
            weight * band.astype(float) for weight, band in zip(self.weights, bands.data, strict=True)
        )
        return np.where(np.ma.getmaskarray(bands).all(axis=0), np.nan, values + self.offset)


@dataclass(frozen=True)
class Raster:
    """An open file, seen in the working CRS. Its values are its first band's, at the declared scale."""

    dataset: rasterio.DatasetReader
    own_crs: CRS
    crs: CRS
    coding: Coding | None = None
    """For `own_cells`, `read_without` and `at`: how the bands make a value, where it is not as declared."""

    @property
    def declared_coding(self) -> Coding:
        """The scale and the offset that the file gives for its first band."""
        return Coding((self.dataset.scales[0],), self.dataset.offsets[0])

    @property
    def bounds(self) -> Bounds:
        """What it covers, in the working CRS."""
        west, south, east, north = self.dataset.bounds
        box = min(west, east), min(south, north), max(west, east), max(south, north)
        return Transformer.from_crs(self.own_crs, self.crs, always_xy=True).transform_bounds(*box)

    @property
    def cell_m(self) -> float:
        """About how wide its cells are on the ground."""
        x, y = self.dataset.xy(
            self.dataset.height // 2 + np.arange(2), self.dataset.width // 2 + np.arange(2)
        )
        east, north = Transformer.from_crs(self.own_crs, self.crs, always_xy=True).transform(x, y)
        return float(np.hypot(east[1] - east[0], north[1] - north[0]) / np.sqrt(2))

    def read(self, bounds: Bounds, cell_m: float, classes: bool = False) -> Floats:
        """The cells that fill the bounds, [row, column] with row 0 in the south, and NaN for no data.

        Values are interpolated, unless they are `classes`.
        """
        west, south, east, north = bounds
        with WarpedVRT(
            self.dataset,
            src_crs=self.own_crs,
            crs=self.crs,
            transform=Affine(cell_m, 0, west, 0, -cell_m, north),
            width=round((east - west) / cell_m),
            height=round((north - south) / cell_m),
            resampling=Resampling.nearest if classes else Resampling.bilinear,
            dtype="float32",
            nodata=np.nan,
        ) as view:
            return view.read(1)[::-1] * self.dataset.scales[0] + self.dataset.offsets[0]

    def read_without(self, void: Callable[[Floats], Bools], bounds: Bounds, cell_m: float) -> Floats:
        """Read the cells that fill the bounds, dropping those that are `void` before any is interpolated."""
        west, south, east, north = bounds
        values = np.full((round((north - south) / cell_m), round((east - west) / cell_m)), np.nan, np.float32)
        wider = west - cell_m, south - cell_m, east + cell_m, north + cell_m
        cells, place = self.own_cells(wider, _MOST_PER_CELL * max(values.shape))
        if not cells.size:
            return values
        with one_thread_at_a_time:
            reproject(
                np.where(void(cells), np.nan, cells),
                values,
                src_transform=place,
                src_crs=self.own_crs,
                src_nodata=np.nan,
                dst_transform=Affine(cell_m, 0, west, 0, -cell_m, north),
                dst_crs=self.crs,
                dst_nodata=np.nan,
                resampling=Resampling.bilinear,
            )
        return values[::-1]

    def own_cells(self, bounds: Bounds, most: int) -> tuple[Floats, Affine]:
        """The file's cells round the bounds, thinned to `most` along a side, and where they lie in it."""
        file = self.dataset
        box = Transformer.from_crs(self.crs, self.own_crs, always_xy=True).transform_bounds(*bounds)
        matrix = np.reshape(file.transform, (3, 3))
        corners = np.nan_to_num([np.linalg.solve(matrix, (x, y, 1))[:2] for x in box[::2] for y in box[1::2]])
        ends = np.floor(corners.min(axis=0)) - _MARGIN_CELLS, np.ceil(corners.max(axis=0)) + _MARGIN_CELLS
        first, last = np.clip(ends, 0, (file.width, file.height)).astype(int)
        if (last <= first).any():
            return np.empty((0, 0), np.float32), file.transform
        size = last - first
        kept = np.minimum(last - first, most)
        coding = self.coding or self.declared_coding
        shape = (len(coding.bands), *kept[::-1])
        bands = file.read(coding.bands, window=Window(*first, *size), out_shape=shape, masked=True)
        with np.errstate(over="ignore"):  # a void may be the largest number of its type
            cells = coding.decode(bands).astype(np.float32)
        across, down = size / kept
        column, row = first
        return cells, Affine(*(matrix @ [[across, 0, column], [0, down, row], [0, 0, 1]]).flat[:6])

    def at(self, xy: Floats) -> Floats:
        """The values of the cells in which points lie."""
        x, y = Transformer.from_crs(self.crs, self.own_crs, always_xy=True).transform(*xy.T)
        coding = self.coding or self.declared_coding
        cells = self.dataset.sample(zip(x, y, strict=True), coding.bands, masked=True)
        return np.array([coding.decode(cell) for cell in cells])


def is_raster(source: Source, folder: Path | None = None) -> bool:
    """Whether a source names a raster. Without the project's folder, only its ending can tell."""
    if source.frame is not None:
        return False
    if folder is None:
        return Path(source.path).suffix.lower() in DRIVERS
    path = folder / source.path.replace("\\", "/")
    return raster_file(path) is not None or is_zipped_raster(path)


@contextmanager
def open_raster(source: Source, folder: Path, key: str, crs: CRS) -> Iterator[Raster]:
    """Open the raster that the project's `key` names. `crs` is the working CRS."""
    if source.frame is not None:
        raise InputError("error.frame_for_raster", name=source.path)
    path = input_file(folder, source.path, key)
    is_zipped = path.suffix.lower() == ".zip"
    if (source.layer and not is_zipped) or source.where or source.fields or source.values:
        raise InputError("error.raster_keys", key=key, path=path)
    if unused := [name for name in ("axes", "xy_unit") if getattr(source, name)]:
        journal.warn("warning.raster_key_unused", path=path.name, keys=unused)
    protect_rasterio()
    try:
        with ExitStack() as stack:
            file = path
            if is_zipped:
                file = _raster_in_archive(path, source, Path(stack.enter_context(TemporaryDirectory())))
            stack.enter_context(rasterio.Env())
            dataset = stack.enter_context(_open_with_own_driver(file))
            if dataset.transform.is_identity:
                raise InputError("error.raster_unplaced", path=path)
            yield Raster(dataset, *_source_and_target_crs(dataset, source, path, crs))
    except RasterioError as error:
        raise InputError("error.raster_unreadable", path=path, detail=error) from error


def _raster_in_archive(path: Path, source: Source, scratch: Path) -> Path:
    """Unpack an archive, and find its only raster, or the one that `layer` names."""
    files = [file for file in unzip(path, scratch) if file.suffix.lower() not in (*PICTURES, ".adf", ".hdr")]
    rasters = [file for file in files if raster_file(file)]
    chosen = [file for file in rasters if source.layer in (None, file.stem, file.name)]
    if len(chosen) != 1:
        hint = suggestion(source.layer or "", [file.stem for file in rasters])
        raise InputError("error.which_layer", path=path, hint=hint)
    return chosen[0]


def _open_with_own_driver(path: Path) -> rasterio.DatasetReader:
    """Open a raster with the one driver of its format."""
    if (found := raster_file(path)) is None:
        raise refusal(path, list(DRIVERS))
    file, driver = found
    with captured_warnings():  # of a file without a place, which is refused
        return _Dataset(str(file.absolute()), driver=driver)


def _source_and_target_crs(
    dataset: rasterio.DatasetReader, source: Source, path: Path, crs: CRS
) -> tuple[CRS, CRS]:
    """The systems to warp from and to."""
    unplaced = source.crs is None and (not dataset.crs or is_local(CRS.from_wkt(dataset.crs.to_wkt())))
    own = crs if is_local(crs) and unplaced else _own_crs(dataset, source, path)
    if is_local(own) != is_local(crs):
        raise InputError("error.raster_local", path=path)
    if is_local(crs):
        if source.datum_shift:
            raise InputError("error.table_filter", path=path, key="datum_shift")
        # Nothing transforms a local grid, even to itself, so one system in metres stands in on both sides.
        return (CRS.from_epsg(3857),) * 2
    if source.datum_shift:
        return with_shift(own, source.datum_shift), as_wgs84(crs)
    if is_old(own):
        journal.warn("warning.old_datum", path=path.name, name=own.name)
    return bridged(own, crs), crs


def _own_crs(dataset: rasterio.DatasetReader, source: Source, path: Path) -> CRS:
    """The CRS that the project gives for a raster, or else its own. To have neither is an error."""
    own = CRS.from_wkt(dataset.crs.to_wkt()) if dataset.crs else None
    if source.crs is None:
        if own is None or not (own.is_geographic or own.is_projected):
            raise InputError("error.raster_crs", path=path, source=source.path)
        return own
    given = parse_crs(source.crs, f"{path.name}: crs")
    if own is not None and not given.equals(own, ignore_axis_order=True):
        journal.warn("warning.raster_crs_overridden", path=path.name, own=own.name, name=given.name)
    return given
