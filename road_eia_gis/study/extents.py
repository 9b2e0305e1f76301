"""Spots throughout a receptor whose buildings are not drawn.

Levels change fastest near the road, so everything here is finer there. The rim of each acoustic class has
the worst places. The inside is cut into bands along the road, which share the people by area.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from road_eia_gis.arrays import Floats, Geometries
from road_eia_gis.shapes import single_parts
from road_eia_gis.study.receptors import COUNTS
from road_eia_gis.study.study import Study

_INSET_M = 0.05
_RIM_SHARE = 0.25  # the step along the rim, by the distance from the road
_RIM_LEAST_M = 5.0
_CELL_SHARE = 0.06  # the cells that measure the area
_CELL_LEAST_M = 2.0
_LEAST_CELLS = 200
_BAND_RATIO = 1.12  # from one band to the next: 0.5 dB
_BAND_LENGTHS = 1.0  # a share is about as long as it is far from the road
_BAND_LEAST_M = 100.0
_QUARTERS = np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)]) / 4


def spots_throughout(study: Study, parts: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Spread spots over the whole of each receptor part, with their households and people."""
    if not len(parts):
        return
    road = study.road.sources if len(study.road.sources.section) else study.road.segments
    tree = KDTree(shapely.get_coordinates(shapely.segmentize(road.lines, _RIM_LEAST_M)))
    for _, part in parts.iterrows():
        shape = part["shape"]
        if shape.area:
            areas = np.array(list(study.zoning.areas(shape).values()), object)
            rims = shapely.get_rings(single_parts(shapely.buffer(areas, -_INSET_M, join_style="mitre")))
            rim = _spots_along_lines(rims, tree)[0]
            inner, sizes = _spots_in_area(shape, areas, tree)
            xy = np.vstack([rim, inner])
            sizes = np.r_[np.zeros(len(rim)), sizes]
        else:
            xy, sizes = _spots_along_lines(single_parts(shape), tree)
        spots = pd.DataFrame(xy, columns=["x", "y"])
        spots[COUNTS] = np.outer(sizes / sizes.sum(), part[COUNTS].to_numpy(float))
        yield spots.assign(**part[["part", "floors", "height"]])


def _spots_along_lines(shapes: Geometries, road: KDTree) -> tuple[Floats, Floats]:
    """Places along lines, with their corners, and the length that each stands for. A point stands for 1."""
    places = [np.empty((0, 2))]
    lengths = [np.empty(0)]
    for line in shapely.simplify(shapes, 0.5):
        xy = shapely.get_coordinates(shapely.segmentize(line, _RIM_LEAST_M / 2))
        at = np.r_[0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T))]
        steps = np.cumsum(np.diff(at, prepend=0) / np.maximum(_RIM_SHARE * road.query(xy)[0], _RIM_LEAST_M))
        even = np.interp(np.linspace(0, steps[-1], int(np.ceil(steps[-1])) + 1), steps, at)
        corners = np.r_[0, np.cumsum(np.hypot(*np.diff(shapely.get_coordinates(line), axis=0).T))]
        chosen = np.unique(np.r_[even, corners].round(2))
        places.append(np.column_stack([np.interp(chosen, at, axis) for axis in xy.T]))
        lengths.append(np.gradient(chosen) if len(chosen) > 1 else np.ones(1))
    return np.vstack(places), np.concatenate(lengths)


def _spots_in_area(shape: BaseGeometry, areas: Geometries, road: KDTree) -> tuple[Floats, Floats]:
    """Divide an area by distance from the road, and give a place amid each share and its area.

    No share spans two of `areas`.
    """
    xy, sizes = _quadtree_cells(shape, road)
    if not len(xy):
        return shapely.get_coordinates(shape.point_on_surface()), np.ones(1)
    band = np.floor(np.log(np.maximum(road.query(xy)[0], _RIM_LEAST_M)) / np.log(_BAND_RATIO))
    square = xy // np.maximum(_BAND_LENGTHS * _BAND_RATIO**band, _BAND_LEAST_M)[:, None]
    zone = np.argmax([shapely.contains_xy(area, *xy.T) for area in areas], axis=0)
    share = np.unique(np.column_stack([zone, band, square]), axis=0, return_inverse=True)[1]
    area = np.bincount(share, sizes)
    middle = np.column_stack([np.bincount(share, sizes * axis) / area for axis in xy.T])
    order = np.lexsort([np.hypot(*(xy - middle[share]).T), share])
    return xy[order[np.searchsorted(share[order], np.arange(len(area)))]], area.astype(float)


def _quadtree_cells(shape: BaseGeometry, road: KDTree) -> tuple[Floats, Floats]:
    """The middles and areas of squares that fill a shape, quartered until they are small for their place."""
    shapely.prepare(shape)
    bounds = np.reshape(shape.bounds, (2, 2))
    xy = bounds.mean(axis=0, keepdims=True)
    size = np.ptp(bounds, axis=0).max()
    largest = max(np.sqrt(shape.area / _LEAST_CELLS), _CELL_LEAST_M)
    places = []
    areas = []
    while len(xy):
        small = size <= np.clip(_CELL_SHARE * road.query(xy)[0], _CELL_LEAST_M, largest)
        places.append(xy[small & shapely.contains_xy(shape, *xy.T)])
        areas.append(np.full(len(places[-1]), size * size))
        xy = xy[~small]
        xy = xy[shapely.dwithin(shape, shapely.points(xy), size * 0.71)]
        xy = (xy[:, None] + _QUARTERS * size).reshape(-1, 2)
        size = size / 2
    return np.vstack(places), np.concatenate(areas)
