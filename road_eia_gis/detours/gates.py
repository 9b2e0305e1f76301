"""Where areas that cannot be passed are best crossed."""

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import Delaunay

from road_eia_gis.detours.overlaps import Overlaps, Points, points_of, xy_of
from road_eia_gis.detours.tangents import Price

_STEP_M = 20.0
_MOST_POINTS = 4000
_SAME_M = 10.0


def gates(
    outlines: shapely.Geometry, ends: Points, overlaps: Overlaps, price: Price
) -> tuple[Points, Points]:
    """Find where areas that cannot be avoided are best crossed, as points with headings.

    They are the ends of the chords on which the cheapest path crosses, if it may bend as it likes.
    A neck is an edge of the triangulation of points along the outlines, so the path is sought on that.
    """
    step_m = max(_STEP_M, outlines.length / _MOST_POINTS)
    points = np.r_[ends, np.unique(points_of(outlines.segmentize(step_m)))]
    triangles = Delaunay(xy_of(points), qhull_options="QJ").simplices
    one, other = np.unique(np.sort(np.c_[triangles.ravel(), np.roll(triangles, 1, 1).ravel()]), axis=0).T
    length_m = np.abs(points[other] - points[one])
    cost = price(length_m, overlaps.straights(points[one], points[other]))
    free = np.isfinite(cost)
    graph = coo_array((cost[free] + 1e-9, (one[free], other[free])), (len(points),) * 2).tocsr()
    before = dijkstra(graph, directed=False, indices=0, return_predecessors=True)[1]
    nodes = [1]
    while before[nodes[-1]] >= 0:
        nodes.append(before[nodes[-1]])
    if len(nodes) == 1:
        return points[:0], points[:0]
    path = points[nodes[::-1]]
    length_m = np.abs(np.diff(path))
    dear = np.flatnonzero(price(length_m, overlaps.straights(path[:-1], path[1:])) > 10 * length_m)
    places = [points[:0]]
    headings = [points[:0]]
    if len(dear):
        for steps in np.split(dear, np.flatnonzero(np.diff(dear) > 1) + 1):
            chords = points_of(shapely.LineString(xy_of(path[steps[0] : steps[-1] + 2])).simplify(_SAME_M))
            places += [chords[:-1], chords[1:]]
            headings += [np.diff(chords) / np.abs(np.diff(chords))] * 2
    return np.concatenate(places), np.concatenate(headings)
