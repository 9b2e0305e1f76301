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
_CLASSES, _CLASSES_PER_NEPER = 400, 16
_LATTICE = 8  # nodes along each side
_FAR_RADII, _ASIDE_RADII = 4.0, 3.0  # in radii of the circle that holds the points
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
        if self.route[0] == self.route[-1]:
            return self
        keep = audible(self.start, self.end, self.route, bounds, self.db_per_m)
        return OpenField._make([*(column.compress(keep, axis=0) for column in self[:-1]), self.db_per_m])

    def __call__(self, points: Floats) -> Floats:
        west, south, east, north = bounds_of(points)
        arrays = self.start, self.end, self.lines, np.ascontiguousarray(points, float)
        segments, rows, radius = _relative(*arrays, (west + east) / 2, (south + north) / 2)
        distance, most = _bounds(segments, radius, rows[kernel.Z].max(), self.db_per_m)
        starts, unit = np.r_[run_starts(self.route), len(self.route)], max(radius, _LEAST_RADIUS_M)
        route_distance = np.minimum.reduceat(distance, starts[:-1]).repeat(np.diff(starts))
        may_be_nearest = distance <= route_distance + 3 * radius + 1  # the lattice's corners lie further out

        def energy(chosen: Bools, at: Floats) -> Floats:
            return _energy(segments, starts, self.weights, chosen, may_be_nearest, at, self.db_per_m)

        near = distance <= distance.min() + _FAR_RADII * unit
        total = energy(near, rows)
        rest = _worth_adding(np.where(near, 0, most), self.weights, total.min(axis=1))
        # Losses go by the distance from a segment's line or its route, which is not smooth close to both.
        shared = rest & (np.maximum(np.abs(segments[:, ACROSS]), route_distance) > _ASIDE_RADII * unit)
        shared &= len(points) > 2 * _LATTICE**2
        total += energy(rest & ~shared, rows)
        if shared.any():
            total += _from_lattice(lambda at: energy(shared, at), rows)
        return formulas.level(total)


def audible(start: Floats, end: Floats, route: Ints, bounds: Bounds, db_per_m: F) -> Bools:
    """The segments of all routes but those that the air alone weakens by 60 dB more than the nearest."""
    starts = np.r_[run_starts(route), len(route)]
    gap = _route_gaps(
        np.ascontiguousarray(start, float), np.ascontiguousarray(end, float), starts, *map(float, bounds)
    )
    return np.repeat((gap - gap.min()) * db_per_m < _INAUDIBLE_DB, np.diff(starts))


def _from_lattice(energy: Callable[[Floats], Floats], rows: Floats) -> Floats:
    """Energy at the points, read off a lattice that spans them."""
    low = rows[:2].min(axis=1, keepdims=True)
    spacing = np.maximum(rows[:2].max(axis=1, keepdims=True) - low, F(1e-3)) / F(_LATTICE - 1)
    nodes = rows[:, :1].repeat(_LATTICE**2, axis=1)
    nodes[:2] = low + spacing * np.indices((_LATTICE, _LATTICE)).reshape(2, -1)
    place, found = (rows[:2] - low) / spacing, energy(nodes)
    before = np.minimum(np.floor(place), F(_LATTICE - 2))
    (east, north), node = place - before, (before[0] * _LATTICE + before[1]).astype(int)
    a, b, c, d = (found.take(node + step, axis=1) for step in (0, 1, _LATTICE, _LATTICE + 1))
    return (a + (b - a) * north) * (1 - east) + (c + (d - c) * north) * east


@compiled
def _route_gaps(
    start: Floats, end: Floats, starts: Ints, west: float, south: float, east: float, north: float
) -> Floats:
    """The least of the `box_gaps` of each route. `starts` are those of the routes, and the end."""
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
def _worth_adding(most: Floats, weights: Floats, quietest: Floats) -> Bools:
    """All segments but the quietest, given the most that each transmits and the least energy by scenario.

    They are sorted into classes by their share, and whole classes are left out.
    """
    classes, sums = np.empty(len(most), np.int64), np.zeros(_CLASSES)
    for j in range(len(most)):
        share = 1e-30
        for s in range(len(quietest)):
            share = max(share, most[j] * (weights[j, s, 0] + weights[j, s, 1]) / max(quietest[s], 1e-30))
        classes[j] = min(max(int(_CLASSES_PER_NEPER * np.log(1 / share)), 0), _CLASSES - 1)
        sums[classes[j]] += share
    last, left_out = _CLASSES - 1, 0.0
    while last >= 0 and left_out + sums[last] < _LEFT_OUT:
        last, left_out = last - 1, left_out + sums[last]
    keep = np.empty(len(most), np.bool_)
    for j in range(len(most)):
        keep[j] = classes[j] <= last and most[j] > 0
    return keep


@compiled
def _relative(
    start: Floats, end: Floats, lines: Floats, points: Floats, x: float, y: float
) -> tuple[Floats, Floats, float]:
    """The kernel's segments and points about their middle x, y, and the radius that holds these."""
    rows, radius = np.empty((4, len(points)), F), 0.0
    for i in range(len(points)):
        dx, dy = points[i, 0] - x, points[i, 1] - y
        rows[0, i], rows[1, i], rows[2, i], rows[3, i] = dx, dy, points[i, 2], points[i, 2]
        radius = max(radius, dx * dx + dy * dy)
    segments = np.empty((len(start), OFFSET + lines.shape[1]), F)
    for j in range(len(start)):
        east, north, dx, dy = (
            end[j, 0] - start[j, 0],
            end[j, 1] - start[j, 1],
            x - start[j, 0],
            y - start[j, 1],
        )
        length = np.sqrt(east * east + north * north)
        segments[j, UX], segments[j, UY], segments[j, LENGTH] = east / length, north / length, length
        segments[j, ALONG] = (dx * east + dy * north) / length
        segments[j, ACROSS] = (dy * east - dx * north) / length
        for k in range(lines.shape[1]):
            segments[j, OFFSET + k] = lines[j, k]
    return segments, rows, np.sqrt(radius)


@compiled
def _bounds(segments: Floats, radius: float, height: F, db_per_m: F) -> tuple[Floats, Floats]:
    """Each segment's distance from the middle, and the most that it can transmit to any of the points."""
    distance, most = np.empty(len(segments)), np.empty(len(segments))
    for j in range(len(segments)):
        along, across, length = segments[j, ALONG], abs(segments[j, ACROSS]), segments[j, LENGTH]
        distance[j] = np.sqrt(max(-along, along - length, 0) ** 2 + across**2)
        # No lane is nearer than `gap`, and no path shorter than `path`.
        slack = radius + segments[j, OFFSET]
        gap, path = max(distance[j] - slack, 1e-3), F(max(across - slack, 7.5))
        ground = segments[j, SOFT] * kernel.ground_loss(F(1) / path, segments[j, HEIGHT] + height)
        most[j] = min(7.5 / np.pi * length / gap**2, 1.0) * kernel.transmitted(
            ground + db_per_m * (path - F(7.5))
        )
    return distance, most


@compiled
def _energy(
    segments: Floats,
    starts: Ints,
    weights: Floats,
    chosen: Bools,
    may_be_nearest: Bools,
    rows: Floats,
    db_per_m: F,
) -> Floats:
    """[scenario, point], from the chosen segments. `starts` are those of the routes, and the end."""
    count = rows.shape[1]
    energy, work = np.zeros((weights.shape[1], count), F), np.zeros((3, count), F)
    nearest, line, light = work[0], work[1], work[2]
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
                by_line, by_light, total = F(weights[j, s, 0]), F(weights[j, s, 1]), energy[s]
                for i in range(count):
                    total[i] += by_line * line[i] + by_light * light[i]
    return energy
