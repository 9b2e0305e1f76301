"""What a raster says of its values: its bands and their colours, its unit, and its fill."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
from pyproj import CRS
from rasterio.enums import ColorInterp
from rasterio.windows import Window

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.io.rasters import Coding, Raster
from road_eia_gis.text.units import conversion

_ELEVATIONS_IN_COLOUR = {
    "Terrain-RGB": Coding((6553.6, 25.6, 0.1), -10_000.0),
    "Terrarium": Coding((256.0, 1.0, 1 / 256), -32_768.0),
}
_ON_EARTH_M = (-500.0, 9000.0)
_STEEPEST_USUAL = 1.5  # of nine steps in ten between neighbouring cells, as rise over run
_SAMPLE_CELLS = 256
_FILL_TAGS = re.compile(r"(?i)(^|#)(_FillValue|missing_value|no_?data(_value)?)$")


def require_one_quantity(raster: Raster, name: str) -> None:
    """Refuse a picture in colour where values are needed, and warn of bands that are not read."""
    if _is_in_colour(raster):
        raise InputError("error.raster_is_picture", path=name)
    count = sum(colour != ColorInterp.alpha for colour in raster.dataset.colorinterp)
    if count > 1:
        journal.warn("warning.first_band_only", path=name, count=count)


def in_metres_of_elevation(raster: Raster, name: str) -> Raster:
    """The raster with its values as elevations in metres, from the unit or the colour coding that it has."""
    if _is_in_colour(raster):
        for coding_name, coding in _ELEVATIONS_IN_COLOUR.items():
            if _looks_like_ground(raster, coding):
                journal.note("note.elevations_in_colour", path=name, name=coding_name)
                return replace(raster, coding=coding)
    require_one_quantity(raster, name)
    if raster.dataset.colorinterp[0] == ColorInterp.palette:
        raise InputError("error.raster_is_picture", path=name)
    declared = raster.declared_coding
    if raster.dataset.dtypes[0] == "uint8" and declared.weights == (1,):
        journal.warn("warning.terrain_of_bytes", path=name)
    unit, metres = _vertical_unit(raster)
    if metres == 1:
        return raster
    journal.note("note.raster_unit", path=name, unit=unit, factor=metres)
    return replace(raster, coding=Coding((metres * declared.weights[0],), metres * declared.offset))


def tagged_fill_values(raster: Raster) -> list[float]:
    """The values that a file's metadata call its fill, as is left by a conversion from NetCDF or HDF."""
    fills = []
    for tag, text in (raster.dataset.tags() | raster.dataset.tags(1)).items():
        if _FILL_TAGS.search(tag):
            with suppress(ValueError):
                fills.append(float(text))
    return fills


def _is_in_colour(raster: Raster) -> bool:
    """True for a file whose bands are bytes of red, green and blue."""
    dataset = raster.dataset
    has_red = ColorInterp.red in dataset.colorinterp
    return dataset.dtypes[0] == "uint8" and (has_red or dataset.count in (3, 4))


def _looks_like_ground(raster: Raster, coding: Coding) -> bool:
    """Whether the middle of a picture decodes to elevations that the earth has, with slopes that it has."""
    dataset = raster.dataset
    window = [
        (max(size - _SAMPLE_CELLS, 0) // 2, min((size + _SAMPLE_CELLS) // 2, size)) for size in dataset.shape
    ]
    bands = dataset.read(coding.bands, window=Window.from_slices(*window), masked=True)
    elevations = np.where(bands.data.any(axis=0), coding.decode(bands), np.nan)  # black is a blank margin
    known = elevations[np.isfinite(elevations)]
    is_grey = (bands.data == bands.data[0]).all()
    if is_grey or not known.size or known.min() < _ON_EARTH_M[0] or known.max() > _ON_EARTH_M[1]:
        return False
    steps_m = np.abs(np.concatenate([np.diff(elevations, axis=axis).ravel() for axis in (0, 1)]))
    return bool((steps_m > _STEEPEST_USUAL * raster.cell_m).mean() < 0.1)


def _vertical_unit(raster: Raster) -> tuple[str, float]:
    """The name and the length in metres of the unit of the first band, or else of the CRS's vertical axis."""
    unit = (raster.dataset.units[0] or "").strip()
    if re.search(r"(?i)us.*(ft|foot|feet)|(ft|foot).?us", unit):
        return unit, 1200 / 3937
    if unit and (metres := 0.1 if unit == "dm" else conversion(unit, "m")):
        return unit, metres
    axes = CRS.from_wkt(raster.dataset.crs.to_wkt()).axis_info if raster.dataset.crs else []
    return next(
        ((axis.unit_name, axis.unit_conversion_factor) for axis in axes if axis.direction == "up"), ("m", 1.0)
    )
