"""Points that lie on the outline of a wood, or of a kind of ground."""

import numpy as np
import shapely

from road_eia_gis.arrays import Floats, bounds_of, box_gaps
from road_eia_gis.noise.propagation import fan

_ON_THE_LINE_M = 0.01
_STEP_ASIDE_M = 0.04
_DIRECTIONS = np.arange(16) * np.pi / 8
_STEPS = _STEP_ASIDE_M * np.column_stack([np.cos(_DIRECTIONS), np.sin(_DIRECTIONS)])


def move_points_off_outlines(points: Floats, edges: Floats) -> Floats:
    """Move the points that lie on the outline of a wood or a kind of ground a few centimetres off it.

    A ray's length in a wood is counted from whether it starts inside, and from the edges that it crosses.
    On the outline rounding decides both, and need not decide them alike. Either side gives the same level.
    """
    ends = edges[: fan.Z0, edges[fan.KIND] >= fan.WOOD].T
    ends = ends[box_gaps(ends[:, :2], ends[:, 2:], bounds_of(points)) <= 2 * _STEP_ASIDE_M]
    if not len(ends):
        return points
    outlines = shapely.STRtree(shapely.linestrings(ends.reshape(-1, 2, 2)))
    rows = np.unique(outlines.query(shapely.points(points[:, :2]), "dwithin", distance=_ON_THE_LINE_M)[0])
    if not len(rows):
        return points
    places = shapely.points((points[rows, None, :2] + _STEPS).reshape(-1, 2))
    clearance_m = shapely.distance(places, outlines.geometries[outlines.nearest(places)])
    moved = points.copy()
    moved[rows, :2] += _STEPS[clearance_m.reshape(len(rows), -1).argmax(axis=1)]
    return moved
