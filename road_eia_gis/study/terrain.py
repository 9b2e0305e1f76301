"""The ground's elevation along the corridor, from rasters, spot heights or contour lines."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal
from road_eia_gis.arrays import Bounds, Floats
from road_eia_gis.errors import InputError
from road_eia_gis.grid import TILE, Corridor
from road_eia_gis.grid.tiles import Key
from road_eia_gis.io import Field, LayerKind, read_layer
from road_eia_gis.io.raster_values import in_metres_of_elevation
from road_eia_gis.io.rasters import is_raster, open_raster
from road_eia_gis.project.source import Source
from road_eia_gis.road import RoadModel
from road_eia_gis.study.voids import lacks_elevation, plausible, voids_of

REACH_M = 1500.0
"""The terrain is kept this far from the centre line."""
_FINEST_M = 2.0
_COARSEST_M = 10.0
_VECTOR_CELL_M = 5.0
_MAX_CELLS = 16e6
_BLOCK = 4  # tiles along the side of one window that is read

_ALIASES = ("高程", "海拔", "标高", "height", "elev", "ELEV", "Elevation", "CONTOUR", "Contour", "z", "Z")
TERRAIN = LayerKind("terrain", ("point", "line"), (Field("elevation", "number", aliases=_ALIASES, unit="m"),))


@dataclass(frozen=True)
class Terrain:
    """Elevations at the centres of square cells, in tiles laid out as those of a `Grid`."""

    cell_m: float
    tiles: dict[Key, Floats]
    wanted: list[Key] = field(default_factory=list)
    """All tiles along the corridor, those without data included."""

    def elevation(self, xy: Floats) -> Floats:
        """Interpolate the elevation at rows of x and y; NaN where there is no terrain."""
        place = np.asarray(xy, float).reshape(-1, np.shape(xy)[-1])[:, :2] / self.cell_m - 0.5
        corner = np.floor(place).astype(int)
        east, north = (place - corner).T
        south_row = (
            self._cell_elevations(corner) * (1 - east)
            + self._cell_elevations(corner + np.array([1, 0])) * east
        )
        north_row = (
            self._cell_elevations(corner + np.array([0, 1])) * (1 - east)
            + self._cell_elevations(corner + 1) * east
        )
        return south_row * (1 - north) + north_row * north

    def window(self, bounds: Bounds) -> tuple[Floats, Bounds]:
        """Join the whole tiles that cover the bounds into one array, row 0 in the south; add its bounds."""
        size = TILE * self.cell_m
        west, south, east, north = np.floor(np.array(bounds) / size).astype(int) + np.array([0, 0, 1, 1])
        values = np.full(((north - south) * TILE, (east - west) * TILE), np.nan, np.float32)
        for (column, row), tile in self.tiles.items():
            if west <= column < east and south <= row < north:
                values[(row - south) * TILE :, (column - west) * TILE :][:TILE, :TILE] = tile
        return values, (west * size, south * size, east * size, north * size)

    def _cell_elevations(self, cells: np.ndarray) -> Floats:
        """Look up the elevations of cells by their column and row; NaN where there is no tile."""
        tile, cell = np.divmod(cells, TILE)
        values = np.full(len(cells), np.nan)
        order = np.lexsort(tile.T)
        for rows in np.split(order, np.flatnonzero(np.diff(tile[order], axis=0).any(axis=1)) + 1):
            if len(rows) and (key := (tile[rows[0], 0], tile[rows[0], 1])) in self.tiles:
                values[rows] = self.tiles[key][cell[rows, 1], cell[rows, 0]]
        return values


def read_terrain(
    sources: Sequence[Source], folder: Path, road: RoadModel, area: BaseGeometry, finest_m: float = 0.0
) -> Terrain:
    """Read the terrain over an area. A large area gets coarser cells.

    Where sources overlap, rasters win, and of those the earlier.
    """
    rasters = [source for source in sources if is_raster(source, folder)]
    vectors = [source for source in sources if not is_raster(source, folder)]
    cell_sizes_m = [_cell_size_for_raster(source, folder, road) for source in rasters]
    wanted = min([*cell_sizes_m, _VECTOR_CELL_M] if vectors else cell_sizes_m)
    cell_m = float(np.ceil(2 * max(wanted, finest_m, np.sqrt(area.area / _MAX_CELLS)) - 0.01) / 2)
    keys = Corridor(area, cell_m, road.crs).computed
    tiles = {key: np.full((TILE, TILE), np.nan, np.float32) for key in keys}
    along = shapely.get_coordinates(road.sections.segmentize(20).to_numpy())
    for source in rasters:
        with open_raster(source, folder, "layers.terrain", road.crs) as raster:
            name = Path(source.path).name
            raster = in_metres_of_elevation(raster, name)
            voids = voids_of(raster, name, area.bounds, along[:: len(along) // 100 + 1])
            _fill_tiles_from_source(tiles, cell_m, raster.bounds, partial(raster.read_without, voids))
            voids.report(name)
    if vectors:
        _fill_tiles_from_source(
            tiles,
            cell_m,
            *_triangulate_elevations(read_layer(TERRAIN, vectors, folder, road.sections.geometry)),
        )
    return Terrain(cell_m, {key: tile for key, tile in tiles.items() if np.isfinite(tile).any()}, list(keys))


def read_terrain_along_road(sources: Sequence[Source], folder: Path, road: RoadModel) -> Terrain:
    """Read the terrain within `REACH_M` of the road, and check that it lies under the road."""
    area = shapely.union_all(shapely.buffer(road.sections.simplify(20).to_numpy(), REACH_M, quad_segs=2))
    terrain = read_terrain(sources, folder, road, area)
    along = shapely.get_coordinates(road.sections.segmentize(20).to_numpy())
    missing = np.isnan(terrain.elevation(along)).mean()
    if missing == 1:
        raise InputError("error.terrain_elsewhere", paths=[source.path for source in sources])
    if missing > 0:
        journal.warn("warning.terrain_partial", share=max(100 * missing, 1))
    return terrain


def _cell_size_for_raster(source: Source, folder: Path, road: RoadModel) -> float:
    """Choose the terrain's cell size for a raster: half the raster's own, within 2 to 10 m.

    With half, moving to our cells does not round off the crest of a cutting.
    """
    with open_raster(source, folder, "layers.terrain", road.crs) as raster:
        return float(np.clip(np.nan_to_num(raster.cell_m / 2), _FINEST_M, _COARSEST_M))


Reader = Callable[[Bounds, float], Floats]


def _fill_tiles_from_source(tiles: dict[Key, Floats], cell_m: float, covered: Bounds, read: Reader) -> None:
    """Fill the cells of the tiles that have no elevation yet from one source, window by window."""
    size = _BLOCK * TILE * cell_m
    for column, row in {(column // _BLOCK, row // _BLOCK) for column, row in tiles}:
        bounds = (column * size, row * size, (column + 1) * size, (row + 1) * size)
        if not shapely.box(*bounds).intersects(shapely.box(*np.nan_to_num(covered))):
            continue
        values = read(bounds, cell_m)
        for east, north in np.ndindex(_BLOCK, _BLOCK):
            tile = tiles.get((column * _BLOCK + east, row * _BLOCK + north))
            if tile is not None:
                np.copyto(tile, values[north * TILE :, east * TILE :][:TILE, :TILE], where=np.isnan(tile))


def _triangulate_elevations(layer: gpd.GeoDataFrame) -> tuple[Bounds, Reader]:
    """Triangulate spot heights and contour lines; return their bounds and a function that rasterises them."""
    from scipy.interpolate import LinearNDInterpolator
    from scipy.spatial import QhullError

    shapes = shapely.segmentize(layer.geometry.to_numpy(), 2 * _VECTOR_CELL_M)
    xyz, owner = shapely.get_coordinates(shapes, include_z=True, return_index=True)
    given = layer["elevation"].to_numpy()[owner]
    drawn = xyz[:, 2] if np.nan_to_num(xyz[:, 2]).any() else np.nan  # a Z of zero throughout means none
    z = np.where(np.isnan(given) | ((given == 0) & np.isfinite(drawn)), drawn, given)
    known = plausible(z)
    lacking = lacks_elevation(xyz[:, :2], z, owner, layer["origin"])
    if not known.any():
        raise InputError("error.terrain_no_elevation", origin=layer["origin"].iloc[0])
    if not known.all():
        origins = list(layer["origin"].iloc[np.unique(owner[~known])])
        journal.warn("warning.terrain_skipped", count=len(origins), origins=origins[:5])
    known &= ~lacking
    origin = xyz[0, :2]  # triangulating far from zero loses points
    try:
        surface = LinearNDInterpolator(xyz[known, :2] - origin, z[known])
    except (QhullError, ValueError) as error:
        raise InputError("error.terrain_too_few", origin=layer["origin"].iloc[0]) from error

    def rasterise(bounds: Bounds, cell_m: float) -> Floats:
        """Interpolate the triangulated surface at the centres of the cells within the bounds."""
        x, y = (np.arange(bounds[i] + cell_m / 2, bounds[i + 2], cell_m) - origin[i] for i in (0, 1))
        return surface(*np.meshgrid(x, y))

    return tuple(layer.total_bounds), rasterise
