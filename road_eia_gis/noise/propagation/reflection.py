"""What walls add by reflection, compiled.

Each ray of the fan is bent at every wall that faces it, and followed on to the lanes that it then crosses.
Unfolded, a bent ray is a straight one from the point's mirror image, so it is screened as any other ray is.
It counts if its string strikes each wall between the foot and the top.

A bent ray takes over the fan's row from the wall on. So the furthest wall goes first, and the direct sound
must have been traced before.

Long paths by the façades of houses are many and each brings little. Only some rays are followed that far, and
these count for the others too.
"""

from typing import NamedTuple

import numpy as np

from road_eia_gis.arrays import Bools, Floats
from road_eia_gis.noise.propagation import fan as f
from road_eia_gis.noise.propagation import kernel as k
from road_eia_gis.noise.propagation import screening, strings
from road_eia_gis.noise.propagation.cells import EDGES, SEGMENTS, Cells
from road_eia_gis.noise.propagation.fan import DISTANCE, TOP, Fan
from road_eia_gis.noise.propagation.kernel import F, called, inlined, lean
from road_eia_gis.noise.propagation.screening import CHANGE, Path, Physics, Roads, Traced
from road_eia_gis.noise.propagation.strings import Receiver, Terrain

HALF_LANE_M = F(1.5)
"""A lane is a strip, so that one that is seen end-on gives a ray no more than its length."""
_SAME_WALL_M = F(0.05)
_UNDER_TOP_M = F(0.01)  # a string that runs from roof to roof at one height strikes no wall between them
_NEVER = F(1e30)
_GOLDEN = (5**0.5 - 1) / 2

# Columns of a wall on a ray, after DISTANCE and TOP: its foot, its edge, how many walls the ray has met
# before it, and the place that the ray seems to come from and its direction
FOOT, EDGE, EARLIER, FROM_X, FROM_Y, EAST, NORTH = range(2, 9)


class Reflectors(NamedTuple):
    """The reflecting walls round a block of points, with working memory for following rays off them."""

    cells: Cells
    edges: Floats
    short: Bools
    """The façades that are too short to mirror a long path."""
    lowest: F
    """The elevation of the lowest source."""
    waiting: Floats
    """[wall, column]: the walls on one ray that are still to be followed, the furthest last."""
    struck: Floats
    """[reflection, column]: the walls of the path that is being followed."""


class Leg(NamedTuple):
    """A ray from a wall on. Distances along it count from the point, over the legs before it."""

    ray: int
    image: Receiver
    east: F
    north: F
    start: F
    top: F
    slope: F
    """A string over anything above the line of this slope through the wall's top would miss the wall."""
    reflections: int
    reflection_coeff: F
    longest: F
    """How long the whole path may be."""
    dense: F
    """The length beyond which only some of the rays are followed."""


class PathLimits(NamedTuple):
    """The length limits of one ray's paths by a short façade: the last two fields of `Leg`."""

    longest: F
    dense: F


def new_reflectors(cells: Cells, edges: Floats, lowest: float, fan: Fan, physics: Physics) -> Reflectors:
    """Build the `Reflectors` for these edges, with memory for as many walls as the fan has room for."""
    waiting = np.empty((2 * fan.solid.shape[1] * physics.reflections, NORTH + 1), F)
    length = np.hypot(edges[f.X1] - edges[f.X0], edges[f.Y1] - edges[f.Y0])
    short = (edges[f.KIND] == f.BUILDING) & (length < physics.long_wall_m)
    return Reflectors(cells, edges, short, F(lowest), waiting, np.empty((physics.reflections, NORTH + 1), F))


@inlined
def _clip_interval(value: F, rate: F, low: F, high: F, near: F, far: F) -> tuple[F, F]:
    """Clip the distances `near` to `far` to where value + rate × distance lies between `low` and `high`."""
    per = F(1) / (rate if abs(rate) > F(1e-9) else F(1e-9))
    one = (low - value) * per
    other = (high - value) * per
    return max(near, min(one, other)), min(far, max(one, other))


@inlined
def _is_own_facade(edges: Floats, edge: int, receiver: Receiver, physics: Physics) -> bool:
    """Whether an edge is the façade that the receiver stands before."""
    ax, ay = edges[f.X0, edge] - receiver.x, edges[f.Y0, edge] - receiver.y
    ex, ey = edges[f.X1, edge] - edges[f.X0, edge], edges[f.Y1, edge] - edges[f.Y0, edge]
    share = min(max(-(ax * ex + ay * ey) / (ex * ex + ey * ey), F(0)), F(1))
    x, y = ax + share * ex, ay + share * ey
    return edges[f.KIND, edge] == f.BUILDING and x * x + y * y < physics.own_wall_m * physics.own_wall_m


@inlined
def _queue_facing_walls(fan: Fan, reflectors: Reflectors, leg: Leg, end: F, by_house: F, count: int) -> int:
    """Queue the walls that could reflect a leg of a ray before distance `end`; return the queue's length."""
    waiting = reflectors.waiting
    ray = leg.ray
    first = count
    for rows, entries in ((fan.solid, f.SOLIDS), (fan.other, f.OTHERS)):
        for row in range(fan.counts[ray, entries]):
            at = rows[ray, row, DISTANCE]
            top = rows[ray, row, TOP]
            edge = rows[ray, row, f.REFLECTING_EDGE]
            if edge < 0 or not leg.start < at <= end:
                continue
            if at > by_house and reflectors.short[int(edge)]:
                continue
            n = count
            count = count + 1
            while n > first and waiting[n - 1, DISTANCE] > at:
                for column in (DISTANCE, TOP, FOOT, EDGE):
                    waiting[n, column] = waiting[n - 1, column]
                n -= 1
            depth = reflectors.edges[f.DEPTH, int(edge)]
            waiting[n, DISTANCE] = at
            waiting[n, TOP] = top
            waiting[n, EDGE] = edge
            waiting[n, FOOT] = top - depth if depth else -_NEVER
    for n in range(first, count):
        waiting[n, EARLIER] = leg.reflections
        waiting[n, FROM_X] = leg.image.x
        waiting[n, FROM_Y] = leg.image.y
        waiting[n, EAST] = leg.east
        waiting[n, NORTH] = leg.north
        if n > first and waiting[n, DISTANCE] - waiting[n - 1, DISTANCE] < _SAME_WALL_M:
            # Of two walls in one place, the second shows only above the first.
            waiting[n, FOOT] = max(waiting[n, FOOT], waiting[n - 1, TOP] - _UNDER_TOP_M)
    return count


@inlined
def _reflect_at_wall(
    fan: Fan,
    ray: int,
    reflectors: Reflectors,
    wall: int,
    terrain: Terrain,
    receiver: Receiver,
    reach: F,
    house: PathLimits,
) -> Leg:
    """Reflect a ray at a queued wall, and return the leg that leaves the wall.

    What the ray crossed beyond the wall is dropped from its row of the fan.
    """
    struck = reflectors.struck
    edges = reflectors.edges
    n = int(reflectors.waiting[wall, EARLIER])
    for column in range(NORTH + 1):
        struck[n, column] = reflectors.waiting[wall, column]
    at = struck[n, DISTANCE]
    top = struck[n, TOP] - _UNDER_TOP_M
    edge = int(struck[n, EDGE])
    x = struck[n, FROM_X]
    y = struck[n, FROM_Y]
    east = struck[n, EAST]
    north = struck[n, NORTH]
    fan.directions[ray, 0], fan.directions[ray, 1] = east, north
    before = Receiver(x, y, receiver.z, receiver.height, receiver.in_wood, receiver.in_cover)
    node = strings.last_diffraction_edge(
        fan.nodes, ray, strings.truncate_ray(fan, ray, at - _SAME_WALL_M, terrain, before), at, top
    )
    slope = (top - fan.nodes[ray, node, TOP]) / (at - fan.nodes[ray, node, DISTANCE])
    ex, ey = edges[f.X1, edge] - edges[f.X0, edge], edges[f.Y1, edge] - edges[f.Y0, edge]
    twice = F(2) * (east * ey - north * ex) / (ex * ex + ey * ey)
    turn_x = twice * ey
    turn_y = -twice * ex
    reflection_coeff = F(1)
    east, north = east - turn_x, north - turn_y
    fan.directions[ray, 0], fan.directions[ray, 1] = east, north
    span = PathLimits(reach, reach)
    for earlier in range(n + 1):
        reflection_coeff *= edges[f.REFLECTION_COEFF, int(struck[earlier, EDGE])]
        span = house if reflectors.short[int(struck[earlier, EDGE])] else span
    image = Receiver(
        x + turn_x * at, y + turn_y * at, receiver.z, receiver.height, receiver.in_wood, receiver.in_cover
    )
    return Leg(ray, image, east, north, at, top, slope, n + 1, reflection_coeff, span.longest, span.dense)


@inlined
def _path_strikes_all_walls(
    nodes: Floats, ray: int, node: int, at: F, top: F, struck: Floats, reflections: int
) -> bool:
    """Whether the sound path to a source meets each reflecting wall between the wall's foot and its top."""
    for n in range(reflections - 1, -1, -1):
        while nodes[ray, node, DISTANCE] > struck[n, DISTANCE]:
            at = nodes[ray, node, DISTANCE]
            top = nodes[ray, node, TOP]
            node = int(nodes[ray, node, strings.BEFORE])
        at0 = nodes[ray, node, DISTANCE]
        top0 = nodes[ray, node, TOP]
        height = top0 + (top - top0) * (struck[n, DISTANCE] - at0) / (at - at0)
        if not struck[n, FOOT] <= height < struck[n, TOP] - _UNDER_TOP_M:
            return False
    return True


@inlined
def _is_canyon_reflection(reflectors: Reflectors, leg: Leg, segments: Floats, j: int, across: F) -> bool:
    """Whether a leg leaves a façade of a street canyon whose reflections are already in the emission."""
    edge = int(reflectors.struck[leg.reflections - 1, EDGE])
    return abs(across) < segments[j, k.CANYON] and reflectors.edges[f.KIND, edge] == f.BUILDING


@inlined
def _add_reflected_segment(
    fan: Fan,
    reflectors: Reflectors,
    leg: Leg,
    roads: Roads,
    j: int,
    near: F,
    far: F,
    terrain: Terrain,
    physics: Physics,
    out: Traced,
    i: int,
) -> None:
    """Add to receiver `i` the energy that road segment `j` sends along a reflected leg of a ray.

    Only the part of the leg between the distances `near` and `far` counts.
    """
    s = roads.segments
    receiver = leg.image
    ray = leg.ray
    ux = s[j, k.UX]
    uy = s[j, k.UY]
    offset = s[j, k.OFFSET]
    foot = s[j, k.ALONG] + receiver.x * ux + receiver.y * uy
    across = s[j, k.ACROSS] + receiver.y * ux - receiver.x * uy
    ahead = leg.east * ux + leg.north * uy
    aside = leg.north * ux - leg.east * uy
    near, far = _clip_interval(foot, ahead, F(0), s[j, k.LENGTH], near, far)
    if near >= far or _is_canyon_reflection(reflectors, leg, s, j, across + aside * leg.start):
        return
    lanes = 2 if offset else 1
    for side in range(lanes):
        lane = across + (offset if side else -offset)
        enters, leaves = _clip_interval(lane, aside, -HALF_LANE_M, HALF_LANE_M, near, far)
        at = F(0.5) * (enters + leaves)
        rise = receiver.z - s[j, k.ELEVATION]
        top = s[j, k.GRADE] * (foot + ahead * at - F(0.5) * s[j, k.LENGTH]) - rise
        if enters >= leaves or top > leg.top + leg.slope * (at - leg.start):
            continue
        node = strings.last_diffraction_edge(
            fan.nodes, ray, strings.extend_profile_to(fan, ray, at, terrain, receiver), at, top
        )
        nodes = fan.nodes
        row = ray
        if fan.counts[ray, f.OTHERS]:
            nodes = fan.scratch
            row = 0
            node = strings.reroute_over_decks(fan, ray, node, at, top)
        if not _path_strikes_all_walls(nodes, row, node, at, top, reflectors.struck, leg.reflections):
            continue
        r = k.equivalent_distance(abs(across), offset, rise)
        distance = k.equivalent_distance(max(abs(across), roads.nearest[i, j]), offset, rise)
        path = Path(F(1) / distance, s[j, k.HEIGHT], s[j, k.SOFT], s[j, k.GROUNDED], F(1))
        ground = k.energy_share_after_loss(
            path.soft * k.soft_ground_loss_db(path.inverse_distance, path.source_height + receiver.height)
        )
        path = Path(path.inverse_distance, path.source_height, path.soft, path.grounded, ground)
        # The length of lane in this ray's share of the turn, in the formula (7.5/π) dl/(l² + r²)
        length = F(2 * np.pi) / F(len(fan.directions) * lanes) * at * (leaves - enters) / (F(2) * HALF_LANE_M)
        share = F(7.5 / np.pi) * length / (ahead * ahead * at * at + r * r) * leg.reflection_coeff * ground
        share *= k.energy_share_after_loss(physics.db_per_m * (distance - F(7.5))) * k.portal_directivity(
            s[j, k.MOUTH], foot, r
        )
        share *= max(at * at / (leg.dense * leg.dense), F(1))
        share *= screening.ray_factor(fan, ray, at, top, terrain, receiver, path, physics)
        source = roads.source_of[j]
        light = np.sqrt(F(7.5) * path.inverse_distance)
        out.sums[i, CHANGE, source] += share
        out.sums[i, CHANGE + 1, source] += share * light
        out.by_ray[i, ray] += share * (roads.weights[0, source] + light * roads.weights[1, source])


@inlined
def _follow_reflected_leg(
    fan: Fan,
    reflectors: Reflectors,
    leg: Leg,
    roads: Roads,
    terrain: Terrain,
    physics: Physics,
    out: Traced,
    i: int,
) -> F:
    """Walk a reflected leg through the cells, recording the edges and adding the road that it crosses.

    Returns the distance at which it ends, or -1 if its row has no room.
    """
    cells = reflectors.cells
    x = leg.image.x
    y = leg.image.y
    east = leg.east
    north = leg.north
    near = leg.start + _SAME_WALL_M
    end = leg.longest
    if leg.slope < 0:
        end = min(end, leg.start + (reflectors.lowest - leg.image.z - leg.top) / leg.slope)
    column, step_x, next_x, per_x = _cell_steps_on_axis(x - cells.west, east, near, cells.size)
    row, step_y, next_y, per_y = _cell_steps_on_axis(y - cells.south, north, near, cells.size)
    while near < end and 0 <= column < cells.columns and 0 <= row < cells.rows:
        cell = row * cells.columns + column
        far = min(next_x, next_y)
        for n in range(cells.starts[cell, EDGES], cells.starts[cell + 1, EDGES]):
            ax, ay, bx, by = (
                cells.ends[n, 0] - x,
                cells.ends[n, 1] - y,
                cells.ends[n, 2] - x,
                cells.ends[n, 3] - y,
            )
            left_a = east * ay - north * ax
            left_b = east * by - north * bx
            if (left_a > 0) == (left_b > 0):
                continue
            share = left_a / (left_a - left_b)
            at = (ax + share * (bx - ax)) * east + (ay + share * (by - ay)) * north
            edge = np.intp(cells.edges[n])
            if near <= at < far and at < end and edge != reflectors.struck[leg.reflections - 1, EDGE]:
                top = f.edge_top_elevation(reflectors.edges, edge, share) - leg.image.z
                if not f.record_crossing(fan, leg.ray, reflectors.edges, edge, at, top, left_b - left_a):
                    return F(-1)
                if reflectors.edges[f.KIND, edge] < f.DECK and top > leg.top + leg.slope * (at - leg.start):
                    end = at
        for n in range(cells.starts[cell, SEGMENTS], cells.starts[cell + 1, SEGMENTS]):
            left_a = east * (cells.strips[n, 1] - y) - north * (cells.strips[n, 0] - x)
            left_b = east * (cells.strips[n, 3] - y) - north * (cells.strips[n, 2] - x)
            if max(min(left_a, left_b), -max(left_a, left_b)) < cells.strips[n, 4]:
                _add_reflected_segment(
                    fan,
                    reflectors,
                    leg,
                    roads,
                    cells.segments[n],
                    near,
                    min(far, end),
                    terrain,
                    physics,
                    out,
                    i,
                )
        near = max(near, far)
        if next_x < next_y:
            column = column + step_x
            next_x = next_x + per_x
        else:
            row = row + step_y
            next_y = next_y + per_y
    return max(end, F(0))


@inlined
def _cell_steps_on_axis(origin: F, rate: F, start: F, size: F) -> tuple[int, int, F, F]:
    """Set up a leg's walk through the cells along one axis.

    Returns its first cell, the step to the next, the distance to that, and the distance between cells.
    """
    cell = int(np.floor((origin + rate * start) / size))
    per = F(1) / max(abs(rate), F(1e-9))
    ahead = F(cell + 1) * size - origin if rate > 0 else origin - F(cell) * size
    return cell, 1 if rate > 0 else -1, start + (ahead - abs(rate) * start) * per, size * per


@called
def add_reflections(
    fan: Fan,
    reflectors: Reflectors,
    roads: Roads,
    terrain: Terrain,
    receiver: Receiver,
    physics: Physics,
    out: Traced,
    i: int,
) -> bool:
    """Add the sound that walls reflect to receiver `i` of `out`. Return False if the fan has no room."""
    reach = nearest = physics.reach_m
    for j in range(roads.nearest.shape[1]):
        nearest = min(nearest, roads.nearest[i, j])
    longest = min(max(physics.house_m, physics.house_times * nearest), reach)
    dense = physics.dense_m + nearest
    for ray in range(len(fan.directions)):
        # At a length s, an evenly spread share (dense/s)² of the rays is left.
        house = PathLimits(min(dense / F(np.sqrt((ray + 0.5) * _GOLDEN % 1)), longest), dense)
        east, north = fan.directions[ray, 0], fan.directions[ray, 1]
        leg = Leg(ray, receiver, east, north, F(0), F(0), F(0), f.ZERO, F(1), reach, reach)
        end = reach
        count = f.ZERO
        while end >= 0:
            if end and leg.reflections < physics.reflections:
                count = _queue_facing_walls(fan, reflectors, leg, end, house.longest, count)
            if not count:
                break
            count = count - 1
            end = F(0)
            at = reflectors.waiting[count, DISTANCE]
            edge = int(reflectors.waiting[count, EDGE])
            own = not reflectors.waiting[count, EARLIER] and _is_own_facade(
                reflectors.edges, edge, receiver, physics
            )
            if at > F(2) * _SAME_WALL_M and not own:
                leg = _reflect_at_wall(fan, ray, reflectors, count, terrain, receiver, reach, house)
                end = _follow_reflected_leg(fan, reflectors, leg, roads, terrain, physics, out, i)
        fan.directions[ray, 0], fan.directions[ray, 1] = east, north
        if end < 0:
            return False
    return True


@lean
def trace_points(
    fan: Fan,
    reflectors: Reflectors,
    roads: Roads,
    points: Floats,
    terrain: Terrain,
    physics: Physics,
    out: Traced,
) -> bool:
    """Trace direct and reflected sound to each point, into `out`. Return False if the fan has no room.

    The rows of `points` have the fields of `Receiver`.
    """
    for i in range(len(points)):
        p = points[i]
        receiver = Receiver(p[k.X], p[k.Y], p[k.Z], p[k.ABOVE_GROUND], p[k.IN_WOOD], p[k.IN_COVER])
        if not f.record_all_crossings(
            fan, reflectors.edges, receiver.x, receiver.y, receiver.z, physics.reach_m
        ):
            return False
        screening.trace_direct_sound(fan, roads, terrain, receiver, physics, out, i)
        if len(reflectors.struck) and not add_reflections(
            fan, reflectors, roads, terrain, receiver, physics, out, i
        ):
            return False
    return True
