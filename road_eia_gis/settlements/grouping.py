"""Groups of buildings that stand close together."""

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from road_eia_gis.arrays import Geometries, Ints

_NEIGHBOURS, _AT_ONCE = 8, 10_000


def linked(shapes: Geometries, gap_m: float) -> Ints:
    """A group's number for each shape. Shapes up to the gap apart, wall to wall, share one."""
    if not len(shapes):
        return np.zeros(0, int)
    # Corners that are close enough settle most of it, and few pairs are left to measure.
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    corners = xy[np.searchsorted(owner, np.arange(len(shapes)))]
    distances, nearest = KDTree(corners).query(corners, _NEIGHBOURS, distance_upper_bound=gap_m)
    one, rank = np.nonzero(np.isfinite(distances))
    groups = _joined(np.arange(len(shapes)), one, nearest[one, rank])
    tree, boxes = shapely.STRtree(shapes), shapely.bounds(shapes) + gap_m * np.array([-1, -1, 1, 1])
    for start in range(0, len(shapes), _AT_ONCE):
        one, other = tree.query(shapely.box(*boxes[start : start + _AT_ONCE].T))
        one += start
        open_ = (one < other) & (groups[one] != groups[other])
        one, other = one[open_], other[open_]
        close = shapely.dwithin(shapes[one], shapes[other], gap_m)
        groups = _joined(groups, one[close], other[close])
    return groups


def _joined(groups: Ints, one: Ints, other: Ints) -> Ints:
    links = coo_array((np.ones(len(one), bool), (groups[one], groups[other])), shape=(len(groups),) * 2)
    return connected_components(links, directed=False)[1][groups]
