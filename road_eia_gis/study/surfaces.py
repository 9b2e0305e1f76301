"""Water drawn as polygons: the part that a river line stands for, and the rest, which is open water."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from road_eia_gis.arrays import Geometries
from road_eia_gis.shapes import single_parts, united

JOIN_M = 2.0
"""Waters that come this near to each other are joined."""
_ALONG = (
    1.5  # a line runs along a river, and not across or just into it, if it stays in it for so many widths
)


class Channel(NamedTuple):
    """A river's surface, and the lines that give it its direction."""

    shape: shapely.Geometry
    lines: list[int]
    width_m: float


def touching_groups(shapes: Geometries) -> Iterator[Geometries]:
    """Sort shapes into groups whose members touch, or nearly do."""
    blobs = single_parts(united(shapely.buffer(shapes, JOIN_M / 2 + 0.01, quad_segs=2)))
    tree = shapely.STRtree(shapes)
    return (shapes[np.sort(tree.query(blob, "intersects"))] for blob in blobs)


def split_channels_and_pools(
    rivers: Geometries, lakes: Geometries, tree: shapely.STRtree
) -> tuple[list[Channel], Geometries]:
    """Split water surfaces into channels, along which a river line runs, and pools of open water.

    The tree holds the river lines. A pool is all the open water that hangs together.
    """
    channels = []
    still = list(lakes)
    for surface in map(united, touching_groups(rivers)):
        width_m = 2 * shapely.maximum_inscribed_circle(surface, 1.0).length
        guides = _lines_along_surface(surface, width_m, tree)
        if not guides:
            still.append(surface)
            continue
        lines = shapely.line_merge(shapely.multilinestrings(tree.geometries[guides]))
        rest = single_parts(surface - lines.buffer(width_m, cap_style="flat"))
        rest = rest[~shapely.covered_by(rest, lines.buffer(width_m))]
        channels.append(Channel(surface - united(rest), guides, width_m))
        still += list(rest)
    return channels, np.array([united(group) for group in touching_groups(np.array(still, object))], object)


def _lines_along_surface(surface: shapely.Geometry, width_m: float, tree: shapely.STRtree) -> list[int]:
    """The positions of the river lines that run along a surface, and not across it or just into it."""
    found: set[int] = set()
    inside = single_parts(tree.geometries[tree.query(surface, "intersects")] & surface)
    for group in touching_groups(inside[shapely.length(inside) > 0]):
        if 2 * shapely.minimum_bounding_radius(shapely.multilinestrings(group)) > _ALONG * width_m:
            middles = shapely.line_interpolate_point(group, 0.5, normalized=True)
            found.update(tree.nearest(middles).tolist())
    return sorted(found)
