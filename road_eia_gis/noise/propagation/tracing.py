"""Running the kernels on plain arrays whose coordinates are relative to the middle of the points."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from road_eia_gis.arrays import Bounds, Floats, Ints, bounds_of, box_gaps, run_starts
from road_eia_gis.noise.propagation import fan, kernel, reflection
from road_eia_gis.noise.propagation.cells import build_cell_index
from road_eia_gis.noise.propagation.kernel import F
from road_eia_gis.noise.propagation.screening import Physics, Roads, Traced
from road_eia_gis.noise.propagation.strings import Terrain

_BLOCK_POINTS = 200  # about so many neighbours share one choice and order of edges and segments
_SMALLEST_BLOCK_M = 100.0
_ROOM = 61
_USUAL_RAYS = 720  # with these, the terrain is sampled once a cell near the point


class Job(NamedTuple):
    """Everything that propagation depends on. Traffic is not part of it."""

    segments: Floats
    source_of: Ints
    route_of: Ints
    points: Floats
    """[row, point], with the rows that `kernel` names."""
    edges: Floats
    terrain: Terrain
    physics: Physics
    rays: int
    sources: int


def open_ground_energy(
    segments: Floats, source_of: Ints, route_of: Ints, points: Floats, db_per_m: F
) -> Floats:
    """Compute the energy [law, source, point] over open ground, for unit energy at 7.5 m."""
    out = np.zeros((2, source_of.max(initial=-1) + 1, points.shape[1]), F)
    kernel.add_open_ground_energy(
        segments, source_of, np.r_[run_starts(route_of), len(route_of)], points, db_per_m, out
    )
    return out


def screening_factors(job: Job) -> Floats:
    """Trace the ratio of the energy among obstacles to that in the open, as [law, source, point].

    The ratios are in half precision.

    The last source is all road that is out of reach of every point, of which the job has only samples.
    """
    free = open_ground_energy(job.segments, job.source_of, job.route_of, job.points, job.physics.db_per_m)
    out = np.empty((2, job.sources, free.shape[2]), np.float16)
    for rows, (sums, far, _) in _trace_in_blocks(job, np.zeros(free.shape[:2], F)):
        whole = np.maximum(free[..., rows], F(1e-30))
        traced, change = np.split(sums.transpose(1, 2, 0), 2)
        beyond = np.maximum(whole - traced, 0)
        factor = 1 + (change + beyond * (far - 1)) / (traced + beyond)
        # A mouth that faces away sends nothing directly, so what a wall returns of it has no finite factor.
        out[:, : free.shape[1], rows] = np.clip(factor, 0, np.finfo(out.dtype).max)
        out[:, -1, rows] = far
    return out


def energy_by_ray(job: Job, weights: Floats) -> Floats:
    """Trace the energy [point, ray] that arrives along each ray, for emissions [law, source]."""
    out = np.empty((job.points.shape[1], job.rays))
    for rows, (_, _, by_ray) in _trace_in_blocks(job, np.ascontiguousarray(weights, F)):
        out[rows] = by_ray
    return out


def _trace_in_blocks(job: Job, weights: Floats) -> Iterator[tuple[Ints, Traced]]:
    """Trace a job's points in blocks of neighbours, yielding each block's point indices and results."""
    stations = _terrain_sample_distances(job)
    reach = job.physics.reach_m
    seen = fan.edge_search_distances_m(job.edges, reach, job.physics.far_m)
    heard = np.where(job.segments[:, kernel.PROBE], job.physics.far_m, reach)
    memory = fan.new_fan(job.rays, _ROOM, stations, job.edges.shape[1])
    ux, uy, along, across, length = job.segments[:, : kernel.OFFSET].T
    start = np.column_stack([across * uy - along * ux, -across * ux - along * uy])
    end = start + np.column_stack([ux, uy]) * length[:, None]
    nearest = _route_distances(job)
    route = np.cumsum(np.r_[0, np.diff(job.route_of) != 0])[: len(job.route_of)]
    for rows in _group_points_into_blocks(job.points[:2].T):
        points = np.ascontiguousarray(job.points[:, rows].T)
        bounds = bounds_of(points)
        used = _lines_in_reach_nearest_first(start, end, bounds, heard)
        edges = job.edges.take(
            _lines_in_reach_nearest_first(job.edges[:2].T, job.edges[2:4].T, bounds, seen), axis=1
        )
        distances = nearest[:, rows].T.take(route[used], axis=1)
        roads = Roads(job.segments[used], job.source_of[used], distances, weights)
        lines = np.hstack([start[used], end[used]])
        while True:
            reflectors = _reflectors_for_block(job.physics, edges, roads.segments, lines, bounds, memory)
            shapes = (len(rows), 4, weights.shape[1]), len(rows), (len(rows), job.rays)
            out = Traced(*(np.zeros(shape, F) for shape in shapes))
            if reflection.trace_points(memory, reflectors, roads, points, job.terrain, job.physics, out):
                break
            memory = fan.new_fan(job.rays, 2 * memory.solid.shape[1] + 1, stations, job.edges.shape[1])
        yield rows, out


def _reflectors_for_block(
    physics: Physics, edges: Floats, segments: Floats, lines: Floats, bounds: Bounds, memory: fan.Fan
) -> reflection.Reflectors:
    """Build the index of reflecting walls and road for one block of points.

    The cells cover the walls and the road within reach: a reflected ray that leaves them is lost.
    """
    ends = edges[: fan.Z0].T
    widths = segments[:, kernel.OFFSET] + reflection.HALF_LANE_M
    if not (physics.reflections and len(lines) and edges[fan.REFLECTION_COEFF].any()):
        nothing = build_cell_index(ends[:0], lines[:0], widths[:0], np.zeros(2), np.zeros(2))
        return reflection.new_reflectors(nothing, edges, 0, memory, physics._replace(reflections=0))
    corners = np.vstack([ends[edges[fan.REFLECTION_COEFF] > 0], lines]).reshape(-1, 2)
    spare = widths.max() + 1
    low = np.maximum(corners.min(axis=0) - spare, np.subtract(bounds[:2], physics.reach_m))
    high = np.minimum(corners.max(axis=0) + spare, np.add(bounds[2:], physics.reach_m))
    lowest = (
        segments[:, kernel.ELEVATION] - np.abs(segments[:, kernel.GRADE]) * segments[:, kernel.LENGTH] / 2
    )
    cells = build_cell_index(ends, lines, widths, low, np.maximum(high, low))
    return reflection.new_reflectors(cells, edges, lowest.min(), memory, physics)


def _route_distances(job: Job) -> Floats:
    """Compute the plan distance [route, point] from each point to each route."""
    starts = np.r_[run_starts(job.route_of), len(job.route_of)]
    out = np.empty((len(starts) - 1, job.points.shape[1]), F)
    for route, row in enumerate(out):
        segments = job.segments[starts[route] : starts[route + 1]]
        kernel.route_distance(segments, job.points[kernel.X], job.points[kernel.Y], row)
    return out


def _terrain_sample_distances(job: Job) -> Floats:
    """List the distances along a ray at which the terrain is sampled.

    They lie about a cell apart, and further out as far apart as two rays.
    """
    if not job.terrain.cells.size:
        return np.empty(0)
    least = _USUAL_RAYS / job.rays / job.terrain.per_m
    stations = [least / 2]
    while stations[-1] < job.physics.reach_m:
        stations.append(stations[-1] + max(least, stations[-1] * 4 * np.pi / job.rays))
    return np.array(stations[:-1])


def _group_points_into_blocks(xy: Floats) -> list[Ints]:
    """Split points into square blocks of neighbours, and return the indices of each block."""
    size = max(np.sqrt(np.ptp(xy, axis=0).prod() * _BLOCK_POINTS / len(xy)), _SMALLEST_BLOCK_M)
    square = (xy - xy.min(axis=0)) // size @ np.array([1e6, 1])
    order = np.argsort(square, kind="stable")
    return np.split(order, run_starts(square[order])[1:])


def _lines_in_reach_nearest_first(start: Floats, end: Floats, bounds: tuple, reach_m: Floats) -> Ints:
    """Return the indices of the straight lines within reach of the bounds, nearest first."""
    within = np.flatnonzero(box_gaps(start, end, bounds) < reach_m)
    twice_away = start[within] + end[within] - np.add(bounds[:2], bounds[2:])
    return within[np.argsort(np.square(twice_away).sum(axis=1))]
