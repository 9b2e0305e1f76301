"""Groups of buildings that stand close together."""

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from road_eia_gis.arrays import Geometries, Ints

_NEIGHBOURS = 8
_AT_ONCE = 10_000


def group_by_gap(shapes: Geometries, gap_m: float) -> Ints:
    """Number the groups of shapes that stand no further apart than a gap, wall to wall."""
    if not len(shapes):
        return np.zeros(0, int)
    # Corners that are close enough settle most of it, and few pairs are left to measure.
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    corners = xy[np.searchsorted(owner, np.arange(len(shapes)))]
    distances, nearest = KDTree(corners).query(corners, _NEIGHBOURS, distance_upper_bound=gap_m)
    one, rank = np.nonzero(np.isfinite(distances))
    groups = _merge_groups(np.arange(len(shapes)), one, nearest[one, rank])
    tree = shapely.STRtree(shapes)
    boxes = shapely.bounds(shapes) + gap_m * np.array([-1, -1, 1, 1])
    for start in range(0, len(shapes), _AT_ONCE):
        one, other = tree.query(shapely.box(*boxes[start : start + _AT_ONCE].T))
        one += start
        open_ = (one < other) & (groups[one] != groups[other])
        one = one[open_]
        other = other[open_]
        close = shapely.dwithin(shapes[one], shapes[other], gap_m)
        groups = _merge_groups(groups, one[close], other[close])
    return groups


def _merge_groups(groups: Ints, one: Ints, other: Ints) -> Ints:
    """Number the groups again, after joining those of each pair of shapes `one` and `other`."""
    links = coo_array((np.ones(len(one), bool), (groups[one], groups[other])), shape=(len(groups),) * 2)
    return connected_components(links, directed=False)[1][groups]
