"""Clearing the teeth that contouring leaves along the upwind edge of a road.

In a steady wind the concentration jumps from nothing to its highest at the centre line. Between a cell
upwind of the road and the next one on it, the contours spread that jump over ground that has no exhaust.
"""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis.arrays import Bools, Geometries
from road_eia_gis.grid.tiles import TILE, TiledValues

_SEAM_M = 0.001


def remove_upwind_artefacts(
    grid: TiledValues, lines: gpd.GeoDataFrame, bands: gpd.GeoDataFrame
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """Remove the false patches ("teeth") that contouring leaves along a road's upwind edge.

    A patch above the lowest band that holds no cell goes to that band. Returns the lines and the bands.
    """
    lowest = bands["low_mg_m3"].isna()
    floor = bands[lowest]
    raised = bands[~lowest]
    if floor.empty or raised.empty:
        return lines, bands
    shapes = raised.geometry.to_numpy()
    ground = floor.geometry.to_numpy()
    found = _false_patches(shapes, ground, _cell_centres_over_level(grid, floor["high_mg_m3"].iloc[0]))
    if not found.any():
        return lines, bands
    # A little wider, since rounding would leave cracks between a tooth and the band.
    teeth = shapely.buffer(shapes[found], _SEAM_M, join_style="bevel")
    whole = shapely.get_parts(shapely.union_all([*ground, shapely.union_all(teeth)]))
    floor = floor.iloc[np.zeros(len(whole), int)].set_geometry(whole, crs=bands.crs)
    on_teeth = shapely.STRtree(teeth).query(lines.interpolate(0.5, normalized=True), "intersects")[0]
    return lines.drop(lines.index[on_teeth]), pd.concat([floor, raised[~found]])


def _cell_centres_over_level(grid: TiledValues, level: float) -> Geometries:
    """Return, as points, the centres of the cells in the area whose value is over a level."""
    cells = [np.argwhere(tile > level)[:, ::-1] + np.multiply(key, TILE) for key, tile in grid.masked_tiles()]
    return np.asarray(shapely.points((np.vstack(cells) + 0.5) * grid.corridor.cell_m))


def _false_patches(shapes: Geometries, ground: Geometries, cells: Geometries) -> Bools:
    """Mark the band polygons of each patch that borders the lowest band and holds none of the cells."""
    holding = np.unique(shapely.STRtree(cells).query(shapes, "intersects")[0])
    empty = np.setdiff1d(np.arange(len(shapes)), holding)
    tree = shapely.STRtree(shapes[empty])
    shape, neighbour = tree.query(shapes, "dwithin", _SEAM_M)
    from scipy.sparse import coo_array, csgraph  # slow to import

    links = coo_array((np.ones(len(shape)), (shape, empty[neighbour])), (len(shapes), len(shapes)))
    patch = csgraph.connected_components(links, directed=False)[1]
    bordering = empty[tree.query(ground, "dwithin", _SEAM_M)[1]]
    return np.isin(patch, np.setdiff1d(patch[bordering], patch[holding]))
