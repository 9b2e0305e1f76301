"""An outline round each group of buildings."""

import numpy as np
import pandas as pd
import shapely

from road_eia_gis.arrays import Geometries, Ints
from road_eia_gis.shapes import surfaces

_MARGIN_M = 1.0  # where levels are assessed: the outline's nearest point is then that of the façades
_BRIDGED = 1.5  # of the gap: a bay that is wider than this stays open


def outlines_of(buildings: Geometries, pieces: Ints, owners: Ints, gap_m: float) -> Geometries:
    """Draw an outline for each owner, numbered from 0: a hull round each `piece` of its buildings."""
    piece = np.unique(owners.astype(np.int64) * (pieces.max() + 1) + pieces, return_inverse=True)[1]
    order = np.argsort(piece, kind="stable")
    xy, row = shapely.get_coordinates(shapely.segmentize(buildings[order], gap_m / 2), return_index=True)
    corners = shapely.linestrings(xy, indices=piece[order][row])
    # The ratio is of the longest edge of the triangles, which is near enough that of the convex hull.
    xy, row = shapely.get_coordinates(shapely.convex_hull(corners), return_index=True)
    edges = pd.Series(np.hypot(*np.diff(xy, axis=0).T) * (np.diff(row) == 0)).groupby(row[:-1]).max()
    ratios = np.minimum(_BRIDGED * gap_m / edges.to_numpy(), 1)
    hulls = np.array([shapely.concave_hull(*each) for each in zip(corners, ratios, strict=True)], object)
    hulls = shapely.buffer(
        shapely.simplify(hulls, _MARGIN_M / 2), _MARGIN_M, join_style="mitre", mitre_limit=1.5
    )
    shapely.prepare(hulls)
    beyond = np.flatnonzero(~shapely.covers(hulls[piece], buildings))
    first = order[np.searchsorted(piece[order], np.arange(len(hulls)))]
    parts = pd.Series(np.r_[hulls, shapely.buffer(buildings[beyond], _MARGIN_M, join_style="mitre")])
    each = parts.groupby(np.r_[owners[first], owners[beyond]]).indices.values()
    return np.array([shapely.union_all(parts.to_numpy()[rows]) for rows in each], object)


def cut_out_other_buildings(outlines: Geometries, buildings: Geometries, owners: Ints) -> Geometries:
    """Cut a hole in each outline for every building that is not its own, so that a run does not count it."""
    outline, building = shapely.STRtree(shapely.point_on_surface(buildings)).query(outlines, "contains")
    strange = owners[building] != outline
    outlines = outlines.copy()
    for row, found in pd.Series(building[strange]).groupby(outline[strange]):
        own = buildings[building[~strange & (outline == row)]]
        holes = shapely.union_all(buildings[found.to_numpy()])
        holes -= shapely.union_all(own[shapely.intersects(holes, own)])
        outlines[row] = surfaces(outlines[row] - holes)
    return outlines
