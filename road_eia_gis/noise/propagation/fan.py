"""The fan of rays round one point, and what each ray crosses, compiled.

The fan is the spatial index: every edge is entered under the rays that cross it, and all sources along a
ray then share its profile. Ray j of n points (j + 0.5)/n of a turn anticlockwise from east.
"""

from typing import Any, NamedTuple

import numpy as np

from road_eia_gis.arrays import Floats, Ints
from road_eia_gis.noise.propagation.kernel import F, called, fast_atan2, inlined

# Rows of `edges`: both ends, the elevation of the top at each, from the top down to the deck, the kind,
# and the share of the energy that the wall below reflects
X0, Y0, X1, Y1, Z0, Z1, DEPTH, KIND, REFLECTION_COEFF = range(9)
# The first three kinds stand on the ground. Sound can pass under the next two. The last two are outlines,
# drawn with the inside on the left: of woods, and of ground that is not of the project's usual kind.
EARTH, BUILDING, BARRIER, DECK, DECK_BARRIER, WOOD, COVER = range(7)
# Columns of a crossing: its distance, its top, the sine of the angle at which the ray meets a long edge, and
# the edge if it reflects this ray, else -1. Then, for the kinds from DECK on, the deck and the kind.
DISTANCE, TOP, SIN_INCIDENCE, REFLECTING_EDGE, DECK_ELEVATION, CROSSING_KIND = range(6)


class Fan(NamedTuple):
    """Working memory for one point at a time. Elevations in it are relative to the point."""

    directions: Floats
    """[ray, east or north]"""
    solid: Floats
    """[ray, crossing, column], nearest first."""
    other: Floats
    """[ray, crossing, column]: the crossings of decks and outlines, in no order."""
    counts: Ints
    """[ray, SOLIDS … NODES]"""
    nodes: Floats
    """[ray, node, column]: the profile so far; see `strings`."""
    stations: Floats
    """The distances at which the terrain is sampled, and then infinity."""
    ends: Ints
    """[end, edge]: the first ray anticlockwise of it."""
    scratch: Floats
    """One spare row of nodes, for a path that is redrawn over decks."""


SOLIDS, OTHERS, SOLIDS_USED, TERRAIN_SAMPLES_USED, NODES = range(5)
ZERO: Any = np.intp(0)
"""For a literal 0 as an argument, Numba would compile the function once more."""


def edge_search_distances_m(edges: Floats, reach_m: F, far_m: F) -> Floats:
    """Return the distance from a receiver within which each edge is taken into account.

    What runs along the road counts as far as the road does.
    """
    return np.where(np.isin(edges[KIND], (BUILDING, WOOD, COVER)), reach_m, far_m)


def new_fan(rays: int, room: int, stations: Floats, edges: int) -> Fan:
    """Allocate a fan of rays, with room for `room` edge crossings on each ray."""
    angle = (np.arange(rays) + 0.5) * 2 * np.pi / rays
    return Fan(
        np.column_stack([np.cos(angle), np.sin(angle)]).astype(F),
        np.empty((rays, room, REFLECTING_EDGE + 1), F),
        np.empty((rays, room, CROSSING_KIND + 1), F),
        np.empty((rays, 5), np.intp),
        np.zeros((rays, room + len(stations) + 2, 7), F),
        np.r_[stations, 1e30].astype(F),
        np.empty((2, edges), np.int32),
        np.zeros((1, 2 * room + len(stations) + 2, 7), F),
    )


@inlined
def direction_in_rays(x: F, y: F, rays: int) -> F:
    """Return the direction of the vector x, y, anticlockwise from east, in units of the rays' spacing."""
    angle = fast_atan2(abs(y), x)
    return (angle if y >= F(0) else F(2 * np.pi) - angle) * (F(rays) * F(0.5 / np.pi))


@inlined
def rays_between(one: int, other: int, anticlockwise: bool, rays: int) -> tuple[int, int]:
    """Return the first ray that crosses a straight line and how many do, given the rays at its ends."""
    first, count = (one, other - one) if anticlockwise else (other, one - other)
    count += rays if count < 0 else 0
    return first, 0 if count > rays // 2 + 1 else count  # more than half a turn is rounding, seen end-on


@inlined
def edge_top_elevation(edges: Floats, edge: int, share: F) -> F:
    """Interpolate the elevation of an edge's top at a share of its length."""
    return edges[Z0, edge] + share * (edges[Z1, edge] - edges[Z0, edge])


@inlined
def record_crossing(fan: Fan, ray: int, edges: Floats, edge: int, at: F, top: F, slant: F) -> bool:
    """Record in the fan that a ray crosses an edge. Return False if the ray has no room left.

    `slant` is how far the edge runs across the ray to the left: positive where the ray leaves the inside.
    """
    solid = fan.solid
    other = fan.other
    kind = edges[KIND, edge]
    column = SOLIDS if kind < DECK else OTHERS
    n = fan.counts[ray, column]
    if n == solid.shape[1]:
        return False
    fan.counts[ray, column] = n + 1
    sin_incidence = F(1)
    mirror = F(edge) if edges[REFLECTION_COEFF, edge] and (kind != BUILDING or slant < 0) else F(-1)
    if kind != BUILDING:
        ex, ey = edges[X1, edge] - edges[X0, edge], edges[Y1, edge] - edges[Y0, edge]
        sin_incidence = abs(slant) / np.sqrt(ex * ex + ey * ey)
    if kind < DECK:
        while n and solid[ray, n - 1, DISTANCE] > at:  # edges come roughly nearest first
            for moved in (DISTANCE, TOP, SIN_INCIDENCE, REFLECTING_EDGE):
                solid[ray, n, moved] = solid[ray, n - 1, moved]
            n -= 1
        solid[ray, n, DISTANCE] = at
        solid[ray, n, TOP] = top
        solid[ray, n, SIN_INCIDENCE] = sin_incidence
        solid[ray, n, REFLECTING_EDGE] = mirror
    else:
        other[ray, n, DISTANCE] = at
        other[ray, n, SIN_INCIDENCE] = sin_incidence
        other[ray, n, CROSSING_KIND] = kind
        other[ray, n, TOP] = top if kind < WOOD else F(-1) if slant > 0 else F(1)
        other[ray, n, DECK_ELEVATION] = top - edges[DEPTH, edge]
        other[ray, n, REFLECTING_EDGE] = mirror
    return True


@called
def record_all_crossings(fan: Fan, edges: Floats, x: F, y: F, z: F, reach_m: F) -> bool:
    """Reset the fan to a receiver, and record where each of its rays crosses each edge.

    Returns False if a ray has no room for its crossings.
    """
    directions = fan.directions
    counts = fan.counts
    ends = fan.ends
    rays = len(fan.directions)
    for ray in range(rays):
        counts[ray, SOLIDS] = counts[ray, OTHERS] = counts[ray, SOLIDS_USED] = counts[
            ray, TERRAIN_SAMPLES_USED
        ] = 0
        counts[ray, NODES] = 1
    for end in range(2):
        east = edges[2 * end]
        north = edges[2 * end + 1]
        out = ends[end]
        for e in range(len(east)):
            out[e] = np.int32(direction_in_rays(east[e] - x, north[e] - y, rays) + F(0.5))
    for e in range(edges.shape[1]):
        if ends[0, e] == ends[1, e]:
            continue
        ax, ay = edges[X0, e] - x, edges[Y0, e] - y
        ex, ey = edges[X1, e] - edges[X0, e], edges[Y1, e] - edges[Y0, e]
        first, count = rays_between(ends[0, e], ends[1, e], ax * ey - ay * ex > 0, rays)
        local = edges[KIND, e] == BUILDING or edges[KIND, e] >= WOOD
        for turn in range(first, first + count):
            ray = turn - rays if turn >= rays else turn
            dx, dy = directions[ray, 0], directions[ray, 1]
            slant = dx * ey - dy * ex
            share = min(max((ax * dy - ay * dx) / slant, F(0)), F(1)) if slant != 0 else F(0)
            at = (ax + share * ex) * dx + (ay + share * ey) * dy
            if at > reach_m and local:
                continue
            if not record_crossing(
                fan,
                ray,
                edges,
                e,
                at,
                edge_top_elevation(edges, e, share) - z,
                np.copysign(slant, ax * ey - ay * ex),
            ):
                return False
    return True
