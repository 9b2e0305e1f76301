"""Everything that screens, as the edges of `fan`: the road's own, barriers, buildings and outlines."""

import geopandas as gpd
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis.arrays import Floats, Geometries, Ints, Number
from road_eia_gis.noise.propagation import fan
from road_eia_gis.study.ground import BRIDGE, EDGE, Ground
from road_eia_gis.study.roadbed import Roadbed

NO_EDGES = np.empty((9, 0))
ON_EDGE_M = 1.5
"""A barrier this near the road's edge stands on the road."""
BARRIER_ABSORPTION = 0.1
"""Of a hard wall: a crash wall, and a barrier of which nothing else is known."""
_PANEL_M = 10.0
_LEVEL_M = 0.05


def earthwork_pieces_and_edges(bed: Roadbed, natural: Ground) -> tuple[Floats, Floats]:
    """Build a road's rows of `Ground.pieces`, and the screening edges of its banks, decks and cuttings.

    A road that is level with level ground has neither. The elevations of the cuttings' crests are left NaN,
    for `set_cut_crest_elevations`.
    """
    road = bed.road.sections
    if natural.terrain is None and not (bed.lift.any() or (road["type"] == "bridge").any()):
        return natural.pieces, NO_EDGES
    pieces = bed.pieces()
    sections = road.loc[pieces["section"]]
    edge, side_slope, wall = (sections[name].to_numpy() for name in ("edge", "side_slope", "crash_wall"))
    bridge = (sections["type"] == "bridge").to_numpy()
    wall = wall * bridge
    reflection_coeff = (1 - BARRIER_ABSORPTION) * (wall > 0)
    ends = [pieces[[f"x{n}", f"y{n}"]].to_numpy() for n in (0, 1)]
    z = pieces[["z0", "z1"]].to_numpy().T
    normals = _mitred_normals(*ends)
    found = []
    reach = edge + ON_EDGE_M
    for side in (1, -1):
        rim = [ends[n] + side * normals[n] * edge[:, None] for n in (0, 1)]
        kind = np.where(bridge, fan.DECK, fan.EARTH)
        found.append(_edge_array(rim[0], rim[1], z[0] + wall, z[1] + wall, kind, wall, reflection_coeff))
        slopes = [natural.side_slopes(rim[n], side * normals[n], z[n], side_slope) for n in (0, 1)]
        runs, depths = np.array(slopes).transpose(1, 0, 2) * ~bridge
        crests = [rim[n] + side * normals[n] * (runs[n] * (depths[n] > 0) + 0.01)[:, None] for n in (0, 1)]
        found.append(
            _edge_array(crests[0], crests[1], np.nan, np.nan, fan.EARTH)[:, depths.max(axis=0) > _LEVEL_M]
        )
        reach = np.maximum(reach, edge + runs.max(axis=0) + ON_EDGE_M)
    if natural.terrain is not None:
        reach = np.maximum(reach, natural.terrain.cell_m)
    return np.column_stack([ends[0], z[0], ends[1], z[1], edge, reach, side_slope, bridge]), np.hstack(found)


def set_cut_crest_elevations(edges: Floats, ground: Ground) -> Floats:
    """Copy the edges, giving the crests of cuttings the elevation of the finished ground.

    Another carriageway's cutting may have lowered that ground.
    """
    edges = edges.copy()
    crests = np.isnan(edges[fan.Z0])
    edges[fan.Z0, crests], edges[fan.Z1, crests] = (
        ground.elevation(edges[n : n + 2, crests].T) for n in (0, 2)
    )
    return edges


def barrier_edges(lines: Geometries, heights: Floats, absorption: Floats, ground: Ground) -> Floats:
    """Build the screening edges along the tops of barriers.

    A barrier's height counts from the road's surface on its edge, and from the ground elsewhere.
    """
    parts, owner = shapely.get_parts(shapely.segmentize(lines, _PANEL_M + 1), return_index=True)
    start, end, part = _split_into_segments(parts)
    height = heights[owner[part]]
    tops = []
    on_deck = np.ones(len(part), bool)
    for xy in (start, end):
        foot = ground.elevation(xy)
        deck = np.zeros(len(xy), bool)
        rows, piece, distance, surface = ground.nearest_road_pieces(xy)
        on_edge = distance <= piece[:, EDGE] + ON_EDGE_M
        foot[rows[on_edge]] = np.maximum(surface, foot[rows])[on_edge]
        deck[rows] = on_edge & (piece[:, BRIDGE] > 0)
        tops.append(foot + height)
        on_deck &= deck
    kind = np.where(on_deck, fan.DECK_BARRIER, fan.BARRIER)
    return _edge_array(start, end, tops[0], tops[1], kind, height, 1 - absorption[owner[part]])


def building_edges(buildings: gpd.GeoDataFrame, roofs: Floats, absorption: float) -> Floats:
    """Build the screening edges round flat roofs at these elevations, with the inside on the left."""
    parts, owner = shapely.get_parts(buildings.geometry.to_numpy(), return_index=True)
    rings, part = shapely.get_rings(shapely.orient_polygons(shapely.simplify(parts, 0.1)), return_index=True)
    start, end, ring = _split_into_segments(rings)
    top = roofs[owner[part[ring]]]
    return _edge_array(start, end, top, top, fan.BUILDING, reflection_coeff=1 - absorption)


def outline_edges(area: BaseGeometry, kind: int) -> Floats:
    """Build the edges that outline woods or a kind of ground, with the inside on the left."""
    start, end, _ = _split_into_segments(shapely.get_rings(shapely.get_parts(shapely.orient_polygons(area))))
    return _edge_array(start, end, 1e5, 1e5, kind)


def _edge_array(
    start: Floats,
    end: Floats,
    z0: Number,
    z1: Number,
    kind: int | Ints,
    depth: Number = 0,
    reflection_coeff: Number = 0,
) -> Floats:
    """Stack ends, top elevations, depth, kind and reflection coefficient as the rows that `fan` names."""
    return np.array(np.broadcast_arrays(*start.T, *end.T, z0, z1, depth, kind, reflection_coeff), float)


def _split_into_segments(lines: Geometries) -> tuple[Floats, Floats, Ints]:
    """Split lines into straight segments: return their starts, their ends and the line of each."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    joined = line[1:] == line[:-1]
    return xy[:-1][joined], xy[1:][joined], line[1:][joined]


def _mitred_normals(start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """Compute the leftward normals at both ends of each piece, mitred where it meets its neighbour.

    They are scaled so that an offset along them stays one metre from both pieces.
    """
    normal = (end - start)[:, ::-1] * [-1, 1] / np.hypot(*(end - start).T)[:, None]
    first = normal.copy()
    last = normal.copy()
    joint = np.flatnonzero(np.hypot(*(start[1:] - end[:-1]).T) < 0.01)
    agreement = 1 + (normal[joint] * normal[joint + 1]).sum(axis=1, keepdims=True)
    last[joint] = first[joint + 1] = (normal[joint] + normal[joint + 1]) / np.maximum(agreement, 0.5)
    return first, last
