"""Rasters along the corridor: their cells block by block, and their classes as polygons."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from rasterio import features
from rasterio.transform import Affine

from road_eia_gis.arrays import Floats
from road_eia_gis.io.host import one_thread_at_a_time
from road_eia_gis.io.rasters import Raster
from road_eia_gis.shapes import clip

_BLOCK = 512
_FINEST_M = 1.0
_COARSEST_M = 50.0  # larger cells are divided, or a narrow area might hold the centre of none


@dataclass(frozen=True)
class Cells:
    """The cells of a raster that touch an area, by the column and row of their block; NaN elsewhere."""

    blocks: dict[tuple[int, int], Floats]
    origin: Floats
    cell_m: float

    @classmethod
    def read(cls, raster: Raster, area: shapely.Geometry) -> "Cells":
        """Read the cells of a raster that touch an area, block by block, in the working CRS."""
        # In the working CRS the file's own cells are kept. From another they are halved, to blur them less.
        own = raster.own_crs.equals(raster.crs, ignore_axis_order=True)
        own &= bool(np.isclose(*raster.dataset.res))
        cell_m = max(raster.dataset.res[0] if own else raster.cell_m / 2, _FINEST_M)
        cell_m /= np.ceil(cell_m / _COARSEST_M)
        cells = cls({}, np.array(raster.bounds[:2]), cell_m)
        for key, box in cells._block_boxes(area & shapely.box(*raster.bounds)):
            touched = cells._block_mask(key, clip(area, box.buffer(cell_m).bounds), True)
            cells.blocks[key] = np.where(touched, raster.read(box.bounds, cell_m, classes=True), np.nan)
        return cells

    def values_in(self, area: shapely.Geometry) -> Floats:
        """The values of the cells whose centres lie in an area."""
        inside = [block[self._block_mask(key, area, False)] for key, block in self.blocks.items()]
        values = np.concatenate([np.empty(0), *inside])
        return values[np.isfinite(values)]

    def polygons(
        self, classify: Callable[[Floats], np.ndarray] = np.asarray
    ) -> dict[float, shapely.Geometry]:
        """The ground under each value, or under each number that `classify` makes of the values."""
        whole: dict[float, list[shapely.Polygon]] = defaultdict(list)
        at_seams: dict[float, list[shapely.Polygon]] = defaultdict(list)
        for key, block in self.blocks.items():
            # In whole cells, so that the blocks meet exactly.
            place = Affine.translation(key[0] * _BLOCK, key[1] * _BLOCK)
            values = classify(block).astype(np.float32)
            with one_thread_at_a_time:
                outlines = list(features.shapes(values, np.isfinite(block), transform=place))
            for outline, value in outlines:
                shell, *holes = outline["coordinates"]
                polygon = shapely.Polygon(shell, holes)
                (whole if np.mod(polygon.bounds, _BLOCK).all() else at_seams)[value].append(polygon)
        joined = {
            value: shapely.multipolygons(
                [*whole[value], *shapely.get_parts(shapely.union_all(at_seams[value]))]
            )
            for value in sorted({*whole, *at_seams})
        }
        return {value: shapely.transform(shape, self._map_coordinates) for value, shape in joined.items()}

    def _map_coordinates(self, cells: Floats) -> Floats:
        """Convert columns and rows of cells to map coordinates."""
        return self.origin + cells * self.cell_m

    def _block_boxes(self, area: shapely.Geometry) -> Iterator[tuple[tuple[int, int], shapely.Polygon]]:
        """Yield the key and the rectangle of each block of cells that an area touches."""
        if area.is_empty:
            return
        size = _BLOCK * self.cell_m
        first, last = ((np.reshape(area.bounds, (2, 2)) - self.origin) // size).astype(int)
        shapely.prepare(area)
        for step in np.ndindex(*(last - first + 1)):
            corner = first + step
            box = shapely.box(
                *self._map_coordinates(corner * _BLOCK), *self._map_coordinates((corner + 1) * _BLOCK)
            )
            if area.intersects(box):
                yield (corner[0], corner[1]), box

    def _block_mask(self, key: tuple[int, int], area: shapely.Geometry, touching: bool) -> np.ndarray:
        """Mark the cells of a block whose centres lie in an area or, if `touching`, that touch it."""
        if area.is_empty:
            return np.zeros((_BLOCK, _BLOCK), bool)
        west, south = self._map_coordinates(np.array(key) * _BLOCK)
        place = Affine(self.cell_m, 0, west, 0, self.cell_m, south)
        with one_thread_at_a_time:
            return features.geometry_mask([area], (_BLOCK, _BLOCK), place, touching, invert=True)
