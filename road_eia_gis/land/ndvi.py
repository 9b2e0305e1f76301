"""Reading an NDVI raster, with its scale and without its fill."""

from pathlib import Path

import numpy as np
import shapely

from road_eia_gis import journal
from road_eia_gis.arrays import Floats
from road_eia_gis.errors import InputError
from road_eia_gis.io.raster_values import require_one_quantity, tagged_fill_values
from road_eia_gis.io.rasters import is_raster, open_raster
from road_eia_gis.land.tracing import Cells
from road_eia_gis.study import Study

_FILLS = (-3000, -9999, -999, -32768, -32767, 32767, 65535)
"""As stored. −3000 is that of MODIS, whose valid values begin at −2000."""
_SCALED_MODIS_FILL = -0.3
_APART = 0.05  # of NDVI, between a fill and every true value
_MANY_ZEROS = 0.05
_COARSE_M = 250.0


def read_ndvi(study: Study, area: shapely.Geometry) -> Cells | None:
    """The NDVI over an area, from −1 to 1. None if the project has none."""
    sources = study.project.layers.ndvi
    if not sources:
        return None
    if len(sources) > 1 or not is_raster(sources[0], study.folder):
        raise InputError("error.ndvi_one_raster")
    name = Path(sources[0].path).name
    with open_raster(sources[0], study.folder, "layers.ndvi", study.road.crs) as raster:
        require_one_quantity(raster, name)
        cells = Cells.read(raster, area)
        coding = raster.declared_coding
        fills = np.array([*tagged_fill_values(raster), *_FILLS]) * coding.weights[0] + coding.offset
        if raster.cell_m > 1.01 * _COARSE_M:
            journal.warn("warning.ndvi_coarse", path=name, cell=raster.cell_m)
    scale = study.project.land.ndvi_scale
    _drop_fill(cells, [*fills, _SCALED_MODIS_FILL], scale, name)
    values = cells.values_in(area)
    if not len(values):
        raise InputError("error.layer_elsewhere", key="layers.ndvi", paths=[sources[0].path])
    if scale < 1 and np.abs(values).max() <= 1:
        journal.warn("warning.ndvi_scaled_already", path=name, scale=scale)
        scale = 1.0
    for block in cells.blocks.values():
        block *= scale
    values *= scale
    if np.abs(values).max() > 1.001:
        raise InputError("error.ndvi_range", path=sources[0].path, low=values.min(), high=values.max())
    if (zeros := np.mean(values == 0)) > _MANY_ZEROS:
        journal.warn("warning.ndvi_zeros", path=name, share=100 * zeros)
    return cells


def _drop_fill(cells: Cells, fills: list[float], scale: float, name: str) -> None:
    """Blank, in place, the cells that hold one of the usual fills, unless true values lie close to it."""
    values = np.unique(
        np.concatenate([np.empty(0), *(block[np.isfinite(block)] for block in cells.blocks.values())])
    )
    is_fill = _is_one_of(values, fills)
    true_values = values[~is_fill]
    to_ndvi = scale if (np.abs(true_values) > 1).any() else 1.0
    met = [fill for fill in values[is_fill] if not (to_ndvi * np.abs(true_values - fill) < _APART).any()]
    if met:
        for block in cells.blocks.values():
            block[np.isin(block, met)] = np.nan
        journal.warn("warning.raster_fill", path=name, values=[f"{fill:g}" for fill in met])


def _is_one_of(values: Floats, marks: list[float]) -> np.ndarray:
    """Which values equal a mark, but for the rounding of single precision."""
    return np.asarray(np.isclose(values[:, None], marks, rtol=1e-6, atol=0).any(axis=1))
