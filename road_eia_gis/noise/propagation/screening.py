"""What the surroundings take from the open-ground energy, ray by ray, compiled."""

from typing import NamedTuple

import numpy as np

from road_eia_gis.arrays import Floats, Ints
from road_eia_gis.noise.propagation import kernel as k
from road_eia_gis.noise.propagation import strings
from road_eia_gis.noise.propagation.fan import (
    COVER,
    OTHERS,
    WOOD,
    ZERO,
    Fan,
    direction_in_rays,
    rays_between,
)
from road_eia_gis.noise.propagation.kernel import F, called, inlined
from road_eia_gis.noise.propagation.strings import Receiver, Terrain

# Columns of `sums`: by law, the open-ground energy that was traced, and how much that changed
TRACED = 0
CHANGE = 2
_PART_RAYS = 30  # a part of a segment is as long as its distance times so many ray steps


class Physics(NamedTuple):
    """The figures of the method, in single precision."""

    db_per_m: F
    reach_m: F
    far_m: F
    fresnel: F
    """20·N for a path difference of one metre."""
    one_edge: F
    several_edges: F
    """The least share of the energy that passes."""
    add_ground: F
    """1 if ground and screening add up; 0 if the larger counts."""
    wood_from_m: F
    wood_db_per_m: F
    wood_max_db: F
    tree_m: F
    reflections: int
    long_wall_m: F
    house_m: F
    house_times: F
    """A path by a shorter façade is at most `house_m` long, or so many times the distance to the road."""
    dense_m: F
    """All rays follow such a path for this much more than the distance to the road."""
    own_wall_m: F
    """A façade nearer to the point than this is its own, and does not reflect to it."""


class Roads(NamedTuple):
    """The segments that a block of points can hear, nearest first."""

    segments: Floats
    source_of: Ints
    nearest: Floats
    """[point, segment]: the distance to the segment's route."""
    weights: Floats
    """[law, source]: what each emits, or zeros where the energy of each ray is not wanted."""


class Traced(NamedTuple):
    """What tracing finds, by point."""

    sums: Floats
    """[point, column, source]"""
    far: Floats
    """The factor for the road that is out of reach."""
    by_ray: Floats
    """[point, ray]: the energy that arrives."""


class Path(NamedTuple):
    """What all the rays from one point to one segment share."""

    inverse_distance: F
    source_height: F
    soft: F
    grounded: F
    open_share: F
    """What the ground lets through in the open."""


class Lane(NamedTuple):
    """A part of an outer lane. Its ends and its top are measured from the foot of the perpendicular."""

    ux: F
    uy: F
    left: F
    top: F
    grade: F
    start: F
    end: F
    loudness: F
    """The energy that would arrive from it in the open, if that of each ray is wanted."""


@inlined
def diffraction_factor(nodes: Floats, ray: int, node: int, at: F, top: F, physics: Physics) -> F:
    """Return the share of energy that is diffracted over the obstacles: 1/(3 + 20N), or 1 if in sight."""
    if not node:
        return F(1)
    least = physics.several_edges if nodes[ray, node, strings.BEFORE] else physics.one_edge
    return max(F(1) / (F(3) + physics.fresnel * strings.path_difference_m(nodes, ray, node, at, top)), least)


@inlined
def wood_loss_db(fan: Fan, ray: int, at: F, inside: F, height: F, source_height: F, physics: Physics) -> F:
    """Return the dB lost where a ray runs through woods, below the treetops."""
    if min(height, source_height) >= physics.tree_m:
        return F(0)
    near = at * (height - physics.tree_m) / (height - source_height) if height > physics.tree_m else F(0)
    far = at * (physics.tree_m - height) / (source_height - height) if source_height > physics.tree_m else at
    through = strings.length_inside_outlines(fan, ray, WOOD, inside, near, far)
    return (
        min(physics.wood_db_per_m * through, physics.wood_max_db) if through >= physics.wood_from_m else F(0)
    )


@inlined
def ray_factor(
    fan: Fan, ray: int, at: F, top: F, terrain: Terrain, receiver: Receiver, path: Path, physics: Physics
) -> F:
    """Return the ratio of one ray's energy, after screening, ground and woods, to that in the open.

    The source lies at the distance `at`, and at the elevation `top` relative to the receiver.
    """
    soft = path.soft
    source_height = path.source_height
    open_share = path.open_share
    last = strings.extend_profile_to(fan, ray, at, terrain, receiver)
    node = strings.last_diffraction_edge(fan.nodes, ray, last, at, top)
    passed = diffraction_factor(fan.nodes, ray, node, at, top, physics)
    ground_share = open_share
    wood_share = F(1)
    varied = fan.counts[ray, OTHERS] or receiver.in_wood or receiver.in_cover
    ground = int(fan.nodes[ray, last, strings.GROUND])
    if varied:
        passed = diffraction_factor(
            fan.scratch, ZERO, strings.reroute_over_decks(fan, ray, node, at, top), at, top, physics
        )
        wood_share = k.energy_share_after_loss(
            wood_loss_db(fan, ray, at, receiver.in_wood, receiver.height, source_height, physics)
        )
        soft = path.grounded * abs(
            soft - strings.length_inside_outlines(fan, ray, COVER, receiver.in_cover, F(0), at) / at
        )
    if varied or ground:
        # Twice the mean height, from the area between the ray and the ground (LN-2023, figure A.4)
        under = strings.area_under_terrain(fan.nodes, ray, ground, at, top - source_height, receiver.height)
        ground_share = k.energy_share_after_loss(
            soft * k.soft_ground_loss_db(path.inverse_distance, max(top - F(2) * under / at, F(0)))
        )
    both = passed * ground_share if physics.add_ground else min(passed, ground_share)
    return both * wood_share / open_share


@inlined
def substitute_ray(fan: Fan, ux: F, uy: F, along: F, left: F) -> tuple[int, F]:
    """Choose a ray and a distance to stand for a part of a lane so short that no ray crosses it.

    They must not put the source on the near side of a wall that runs beside the lane.
    """
    rays = len(fan.directions)
    distance = np.sqrt(along * along + left * left)
    turn = direction_in_rays(along * ux - left * uy, along * uy + left * ux, rays)
    ray = min(int(turn), rays - 1)
    slant = fan.directions[ray, 1] * ux - fan.directions[ray, 0] * uy
    if abs(left - slant * distance) < F(0.2) * abs(left):
        return ray, left / slant
    return (int(turn + F(0.5)) + rays - (0 if along * left > 0 else 1)) % rays, max(distance, F(0.01))


@inlined
def lane_factor(
    fan: Fan, lane: Lane, terrain: Terrain, receiver: Receiver, path: Path, physics: Physics, by_ray: Floats
) -> F:
    """Return the mean screening factor (`ray_factor`) of the rays that cross a part of a lane."""
    ux = lane.ux
    uy = lane.uy
    left = lane.left
    start = lane.start
    end = lane.end
    rays = len(fan.directions)
    one = int(direction_in_rays(start * ux - left * uy, start * uy + left * ux, rays) + F(0.5))
    other = int(direction_in_rays(end * ux - left * uy, end * uy + left * ux, rays) + F(0.5))
    first, count = rays_between(one, other, bool(left < 0), rays)
    stray = count == 0 or abs(left) < F(0.05)
    at = F(0)
    along = F(0.5) * (start + end)
    if stray:
        first, at = substitute_ray(fan, ux, uy, along, left)
        count = 1
    total = F(0)
    for turn in range(first, first + count):
        ray = turn - rays if turn >= rays else turn
        if not stray:
            dx, dy = fan.directions[ray, 0], fan.directions[ray, 1]
            slant = dy * ux - dx * uy
            along = min(max(left * (dx * ux + dy * uy) / slant, start), end) if slant != 0 else along
            at = np.sqrt(along * along + left * left)
        factor = ray_factor(fan, ray, at, lane.top + lane.grade * along, terrain, receiver, path, physics)
        total += factor
        if lane.loudness:
            by_ray[ray] += lane.loudness * factor / F(count)
    return total / F(count)


@inlined
def mean_factor_within_reach(sums: Floats) -> F:
    """Return the mean screening factor of all the road that was traced within reach.

    It serves for what lies beyond, if no sample of that is left.
    """
    traced = F(1e-30)
    change = F(0)
    for source in range(sums.shape[1]):
        traced += sums[TRACED, source]
        change += sums[CHANGE, source]
    return F(1) + change / traced


@called
def trace_direct_sound(
    fan: Fan, roads: Roads, terrain: Terrain, receiver: Receiver, physics: Physics, out: Traced, i: int
) -> None:
    """Sum the screened direct sound of all road segments at one receiver, into row `i` of `out`.

    The fan must already hold that receiver's crossings.
    """
    x = receiver.x
    y = receiver.y
    z = receiver.z
    height = receiver.height
    segments = roads.segments
    source_of = roads.source_of
    nearest = roads.nearest[i]
    weights = roads.weights
    sums = out.sums[i]
    by_ray = out.by_ray[i]
    part_share = F(_PART_RAYS * 2 * np.pi) / F(len(fan.directions))
    far_change = F(0)
    far_weight = F(0)
    for j in range(len(segments)):
        s = segments[j]
        source = source_of[j]
        ux = s[k.UX]
        uy = s[k.UY]
        offset = s[k.OFFSET]
        rise = z - s[k.ELEVATION]
        foot = s[k.ALONG] + x * ux + y * uy
        across = s[k.ACROSS] + y * ux - x * uy
        half = np.sqrt(max(physics.reach_m * physics.reach_m - across * across, F(0)))
        most = np.sqrt(max(physics.far_m * physics.far_m - across * across, F(0))) if s[k.PROBE] else half
        start = max(-foot, -most)
        last = min(s[k.LENGTH] - foot, most)
        if start >= last:
            continue
        r = k.equivalent_distance(abs(across), offset, rise)
        distance = k.equivalent_distance(max(abs(across), nearest[j]), offset, rise)
        inverse = F(1) / distance
        open_share = k.energy_share_after_loss(
            s[k.SOFT] * k.soft_ground_loss_db(inverse, s[k.HEIGHT] + height)
        )
        arriving = open_share * k.energy_share_after_loss(physics.db_per_m * (distance - F(7.5)))
        arriving *= k.portal_directivity(s[k.MOUTH], foot, r)
        path = Path(inverse, s[k.HEIGHT], s[k.SOFT], s[k.GROUNDED], open_share)
        top = s[k.GRADE] * (foot - F(0.5) * s[k.LENGTH]) - rise
        light = np.sqrt(F(7.5) * inverse)
        lanes = 2 if offset else 1
        while start < last:
            near = -half <= start < half
            stop = half if near else -half if start < -half else last
            end = min(start + part_share * np.sqrt(start * start + r * r), min(stop, last))
            share = (
                arriving * k.line_spreading_factor(-start, end - start, r) * (F(1) if near else s[k.PROBE])
            )
            loudness = share * (weights[0, source] + light * weights[1, source]) / F(lanes)
            change = F(-1)
            for side in range(lanes):
                left = (offset if side else -offset) - across
                lane = Lane(ux, uy, left, top, s[k.GRADE], start, end, loudness)
                mean = lane_factor(fan, lane, terrain, receiver, path, physics, by_ray)
                change += mean / F(lanes)
            if near:
                sums[TRACED, source] += share
                sums[TRACED + 1, source] += share * light
                sums[CHANGE, source] += share * change
                sums[CHANGE + 1, source] += share * light * change
            else:
                far_weight += share
                far_change += share * change
            start = end
    out.far[i] = F(1) + far_change / far_weight if far_weight else mean_factor_within_reach(sums)
