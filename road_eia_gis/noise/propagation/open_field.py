"""Levels at many points of one height over level, open ground, where most of a long road is far from them.

The near road is summed at every point. Of the rest, the quietest segments are left out as long as a strict
upper bound on them all is under 0.7 % of the energy at the quietest point. What is far away changes smoothly
across the points, so it is summed on a small lattice. A level is within 0.05 dB of the full sum.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from road_eia_gis.arrays import Bools, Bounds, Floats, Ints, bounds_of, run_starts
from road_eia_gis.noise import formulas
from road_eia_gis.noise.propagation import kernel
from road_eia_gis.noise.propagation.kernel import (
    ACROSS,
    ALONG,
    HEIGHT,
    LENGTH,
    OFFSET,
    SOFT,
    UX,
    UY,
    F,
    compiled,
)

_LEFT_OUT = 0.007
_CLASSES = 400
_CLASSES_PER_NEPER = 16
_LATTICE = 8  # nodes along each side
_FAR_RADII = 4.0  # in radii of the circle that holds the points
_ASIDE_RADII = 3.0  # likewise
_LEAST_RADIUS_M = 50.0
_INAUDIBLE_DB = 60.0


class OpenField(NamedTuple):
    """Levels in dB for each scenario. The fields are those of `PropagationModel`, by segment."""

    start: Floats
    end: Floats
    lines: Floats
    route: Ints
    weights: Floats
    """[segment, scenario, law]"""
    db_per_m: F

    def near(self, bounds: Bounds) -> "OpenField":
        """Return the model without the routes that are inaudible within these bounds."""
        if self.route[0] == self.route[-1]:
            return self
        keep = audible_segments(self.start, self.end, self.route, bounds, self.db_per_m)
        return OpenField._make([*(column.compress(keep, axis=0) for column in self[:-1]), self.db_per_m])

    def __call__(self, points: Floats) -> Floats:
        """Compute the levels in dB [scenario, point] over level, open ground."""
        west, south, east, north = bounds_of(points)
        arrays = self.start, self.end, self.lines, np.ascontiguousarray(points, float)
        segments, rows, radius = _kernel_arrays(*arrays, (west + east) / 2, (south + north) / 2)
        distance, most = _distances_and_energy_bounds(segments, radius, rows[kernel.Z].max(), self.db_per_m)
        starts = np.r_[run_starts(self.route), len(self.route)]
        unit = max(radius, _LEAST_RADIUS_M)
        route_distance = np.minimum.reduceat(distance, starts[:-1]).repeat(np.diff(starts))
        may_be_nearest = distance <= route_distance + 3 * radius + 1  # the lattice's corners lie further out

        def energy_from(chosen: Bools, at: Floats) -> Floats:
            """Sum the energy [scenario, point] that the chosen segments send to some points."""
            return _sum_segment_energy(
                segments, starts, self.weights, chosen, may_be_nearest, at, self.db_per_m
            )

        near = distance <= distance.min() + _FAR_RADII * unit
        total = energy_from(near, rows)
        rest = _segments_worth_adding(np.where(near, 0, most), self.weights, total.min(axis=1))
        # Losses go by the distance from a segment's line or its route, which is not smooth close to both.
        shared = rest & (np.maximum(np.abs(segments[:, ACROSS]), route_distance) > _ASIDE_RADII * unit)
        shared &= len(points) > 2 * _LATTICE**2
        total += energy_from(rest & ~shared, rows)
        if shared.any():
            total += _interpolate_from_lattice(lambda at: energy_from(shared, at), rows)
        return formulas.level(total)


def audible_segments(start: Floats, end: Floats, route: Ints, bounds: Bounds, db_per_m: F) -> Bools:
    """Mark the segments of the routes that can be heard within the bounds.

    A route is left out if the air alone weakens it by 60 dB more than the nearest.
    """
    starts = np.r_[run_starts(route), len(route)]
    gap = _route_gaps(
        np.ascontiguousarray(start, float), np.ascontiguousarray(end, float), starts, *map(float, bounds)
    )
    return np.repeat((gap - gap.min()) * db_per_m < _INAUDIBLE_DB, np.diff(starts))


def _interpolate_from_lattice(energy: Callable[[Floats], Floats], rows: Floats) -> Floats:
    """Compute the energy on a small lattice that spans the points, and interpolate it to them."""
    low = rows[:2].min(axis=1, keepdims=True)
    spacing = np.maximum(rows[:2].max(axis=1, keepdims=True) - low, F(1e-3)) / F(_LATTICE - 1)
    nodes = rows[:, :1].repeat(_LATTICE**2, axis=1)
    nodes[:2] = low + spacing * np.indices((_LATTICE, _LATTICE)).reshape(2, -1)
    place = (rows[:2] - low) / spacing
    found = energy(nodes)
    before = np.minimum(np.floor(place), F(_LATTICE - 2))
    east, north = place - before
    node = (before[0] * _LATTICE + before[1]).astype(int)
    a, b, c, d = (found.take(node + step, axis=1) for step in (0, 1, _LATTICE, _LATTICE + 1))
    return (a + (b - a) * north) * (1 - east) + (c + (d - c) * north) * east


@compiled
def _route_gaps(
    start: Floats, end: Floats, starts: Ints, west: float, south: float, east: float, north: float
) -> Floats:
    """Return each route's least distance from a box, measured to its segments' bounding boxes.

    `starts` holds the first segment of each route, and then the number of segments.
    """
    gaps = np.empty(len(starts) - 1)
    for route in range(len(gaps)):
        least = 1e30
        for j in range(starts[route], starts[route + 1]):
            dx = max(max(min(start[j, 0], end[j, 0]) - east, west - max(start[j, 0], end[j, 0])), 0.0)
            dy = max(max(min(start[j, 1], end[j, 1]) - north, south - max(start[j, 1], end[j, 1])), 0.0)
            least = min(least, dx * dx + dy * dy)
        gaps[route] = np.sqrt(least)
    return gaps


@compiled
def _segments_worth_adding(most: Floats, weights: Floats, quietest: Floats) -> Bools:
    """Mark the segments to be summed: all but the quietest, which together bring a negligible share.

    `most` is the most that each segment transmits, and `quietest` the least energy in each scenario. Segments
    are sorted into classes by their share, and whole classes are left out.
    """
    classes = np.empty(len(most), np.int64)
    sums = np.zeros(_CLASSES)
    for j in range(len(most)):
        share = 1e-30
        for s in range(len(quietest)):
            share = max(share, most[j] * (weights[j, s, 0] + weights[j, s, 1]) / max(quietest[s], 1e-30))
        classes[j] = min(max(int(_CLASSES_PER_NEPER * np.log(1 / share)), 0), _CLASSES - 1)
        sums[classes[j]] += share
    last = _CLASSES - 1
    left_out = 0.0
    while last >= 0 and left_out + sums[last] < _LEFT_OUT:
        left_out = left_out + sums[last]
        last = last - 1
    keep = np.empty(len(most), np.bool_)
    for j in range(len(most)):
        keep[j] = classes[j] <= last and most[j] > 0
    return keep


@compiled
def _kernel_arrays(
    start: Floats, end: Floats, lines: Floats, points: Floats, x: float, y: float
) -> tuple[Floats, Floats, float]:
    """Convert segments and points to the kernel's coordinates about x, y; also return the points' radius."""
    rows = np.empty((4, len(points)), F)
    radius = 0.0
    for i in range(len(points)):
        dx, dy = points[i, 0] - x, points[i, 1] - y
        rows[0, i] = dx
        rows[1, i] = dy
        rows[2, i] = points[i, 2]
        rows[3, i] = points[i, 2]
        radius = max(radius, dx * dx + dy * dy)
    segments = np.empty((len(start), OFFSET + lines.shape[1]), F)
    for j in range(len(start)):
        east = end[j, 0] - start[j, 0]
        north = end[j, 1] - start[j, 1]
        dx = x - start[j, 0]
        dy = y - start[j, 1]
        length = np.sqrt(east * east + north * north)
        segments[j, UX] = east / length
        segments[j, UY] = north / length
        segments[j, LENGTH] = length
        segments[j, ALONG] = (dx * east + dy * north) / length
        segments[j, ACROSS] = (dy * east - dx * north) / length
        for k in range(lines.shape[1]):
            segments[j, OFFSET + k] = lines[j, k]
    return segments, rows, np.sqrt(radius)


@compiled
def _distances_and_energy_bounds(
    segments: Floats, radius: float, height: F, db_per_m: F
) -> tuple[Floats, Floats]:
    """Return each segment's distance from the middle, and the most energy that it can send to any point."""
    distance = np.empty(len(segments))
    most = np.empty(len(segments))
    for j in range(len(segments)):
        along = segments[j, ALONG]
        across = abs(segments[j, ACROSS])
        length = segments[j, LENGTH]
        distance[j] = np.sqrt(max(-along, along - length, 0) ** 2 + across**2)
        # No lane is nearer than `gap`, and no path shorter than `path`.
        slack = radius + segments[j, OFFSET]
        gap = max(distance[j] - slack, 1e-3)
        path = F(max(across - slack, 7.5))
        ground = segments[j, SOFT] * kernel.soft_ground_loss_db(F(1) / path, segments[j, HEIGHT] + height)
        most[j] = min(7.5 / np.pi * length / gap**2, 1.0) * kernel.energy_share_after_loss(
            ground + db_per_m * (path - F(7.5))
        )
    return distance, most


@compiled
def _sum_segment_energy(
    segments: Floats,
    starts: Ints,
    weights: Floats,
    chosen: Bools,
    may_be_nearest: Bools,
    rows: Floats,
    db_per_m: F,
) -> Floats:
    """Sum the energy [scenario, point] of the chosen segments over open ground.

    `starts` holds the first segment of each route, and then the number of segments.
    """
    count = rows.shape[1]
    energy = np.zeros((weights.shape[1], count), F)
    work = np.zeros((3, count), F)
    nearest = work[0]
    line = work[1]
    light = work[2]
    for route in range(len(starts) - 1):
        known = False
        for j in range(starts[route], starts[route + 1]):
            if not chosen[j]:
                continue
            if not known:
                for other in range(starts[route], starts[route + 1]):
                    if may_be_nearest[other]:
                        kernel.route_distance(segments[other : other + 1], rows[0], rows[1], line)
                        for i in range(count):
                            nearest[i] = min(nearest[i], line[i]) if known else line[i]
                        known = True
            for i in range(count):
                line[i] = light[i] = 0
            kernel.add_segment(segments[j], rows, nearest, db_per_m, line, light)
            for s in range(weights.shape[1]):
                by_line = F(weights[j, s, 0])
                by_light = F(weights[j, s, 1])
                total = energy[s]
                for i in range(count):
                    total[i] += by_line * line[i] + by_light * light[i]
    return energy
