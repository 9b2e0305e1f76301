"""The noise of a road at any point: the kernels' input, and their output weighted by traffic."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from road_eia_gis.arrays import Bools, Bounds, Floats, Ints, bounds_of, box_gaps
from road_eia_gis.grid.cache import cached_items
from road_eia_gis.noise import formulas
from road_eia_gis.noise.propagation import fan, kernel, tracing
from road_eia_gis.noise.propagation.kernel import F
from road_eia_gis.noise.propagation.open_field import OpenField, audible_segments
from road_eia_gis.noise.propagation.outlines import move_points_off_outlines
from road_eia_gis.noise.propagation.scene import Scene
from road_eia_gis.noise.propagation.screening import Physics
from road_eia_gis.noise.propagation.strings import NO_TERRAIN, Terrain

_ELEVATION = kernel.ELEVATION - kernel.OFFSET
_HEIGHT = kernel.HEIGHT - kernel.OFFSET
_GRID_DENSE_M = F(150)  # with less, the few rays that go further show as speckle


@dataclass(frozen=True)
class PropagationModel:
    """Levels in dB for each year and period: NaN inside a building. It holds plain data only.

    A *source* is a set of segments that emit alike. A point is a row of x, y and height above its ground. A
    fourth column may say how far that ground lies below the model's, as beside an embankment not drawn.
    """

    start: Floats
    end: Floats
    lines: Floats
    """For each segment, the kernel's columns from OFFSET on."""
    source: Ints
    route: Ints
    weights: Floats
    """Emitted energy [scenario, law, source]; zero under the law that does not apply."""
    scene: Scene
    physics: Physics
    rays: int
    junctions: Floats
    junction_steps: Floats
    """Rows of a distance from a junction and the dB added up to there."""

    def near(self, bounds: Bounds) -> "PropagationModel":
        """Return the model with only the road and surroundings that points within these bounds can hear."""
        model = replace(self, scene=self.scene.near(bounds, self.physics.reach_m, self.physics.far_m))
        if not len(self.route):
            return model
        keep = audible_segments(self.start, self.end, self.route, bounds, self.physics.db_per_m)
        used, source = np.unique(self.source[keep], return_inverse=True)
        return replace(model.with_only_segments(keep), source=source, weights=self.weights[..., used])

    def __call__(self, points: Floats) -> Floats:
        """Compute the levels in dB [scenario, point] at rows of x, y and height above the ground."""
        depths_m = _ground_depths_m(points)
        if not depths_m.any() or fan.BUILDING not in self.scene.edges[fan.KIND]:
            return self._levels_in_scene(points)
        levels = np.empty((len(self.weights), len(points)))
        for depth_m in np.unique(depths_m):
            model = replace(self, scene=self.scene.with_buildings_lowered(depth_m))
            levels[:, depths_m == depth_m] = model._levels_in_scene(points[depths_m == depth_m])
        return levels

    def _levels_in_scene(self, points: Floats) -> Floats:
        """Compute the levels [scenario, point] in the scene as it stands, with the addition for junctions."""
        with self.level_sampler(points) as (_, levels_at):
            return levels_at(np.arange(len(points))) + self.junction_db(points)

    @contextmanager
    def level_sampler(self, points: Floats) -> Iterator[tuple[Bools, Callable[[Ints], Floats]]]:
        """Yield a mask of the outdoor points, and a function that computes levels at chosen points on demand.

        The addition for junctions is left out.
        """
        elevation = self.elevation(points)
        outdoors = ~self.scene.indoors(points, elevation)
        with self._propagation_function(points, elevation) as (transfer, sources):
            weights = self.weights[..., sources].astype(F)

            def levels_at(chosen: Ints) -> Floats:
                """Compute the levels [scenario, chosen point]; NaN indoors."""
                levels = np.full((len(weights), len(chosen)), np.nan)
                out = outdoors[chosen]
                if out.any():
                    # einsum, not BLAS, whose own threads would fight those that run the tiles
                    energy = np.einsum("slk,lkp->sp", weights, transfer(chosen[out]))
                    levels[:, out] = formulas.level(energy.astype(float))
                return levels

            yield outdoors, levels_at

    def for_grid(self, height_m: float) -> "PropagationModel | OpenField":
        """Return the model for grid cells: the quicker `OpenField` where the ground is level and bare.

        A cell has no façade of its own.
        """
        ground = self.scene.ground
        level = ground.terrain is None and not ground.pieces[:, [2, 5]].any()
        if (
            not level
            or not len(self.route)
            or len(self.junctions)
            or self._has_obstacles(np.array([height_m]))
        ):
            return replace(self, physics=self.physics._replace(own_wall_m=F(0), dense_m=_GRID_DENSE_M))
        return self.open_field()

    def open_field(self, on_the_ground: bool = False) -> OpenField:
        """Return a model of the same road with nothing round it.

        With `on_the_ground`, it is as if the ground under the road were at zero.
        """
        start, end, lines = (np.array(each, float, order="C") for each in (self.start, self.end, self.lines))
        lines[:, _ELEVATION] = lines[:, _HEIGHT if on_the_ground else _ELEVATION]
        weights = np.ascontiguousarray(self.weights[..., self.source].transpose(2, 0, 1))
        return OpenField(start, end, lines, self.route, weights, self.physics.db_per_m)

    def with_reflections(self, reflections: int) -> "PropagationModel":
        """Copy the model, with paths that are reflected up to so many times."""
        return replace(self, physics=self.physics._replace(reflections=reflections))

    @property
    def mouths(self) -> Bools:
        """A mask of the segments that stand for tunnel portals."""
        return self.lines[:, kernel.MOUTH - kernel.OFFSET] > 0

    def without_mouths(self) -> "PropagationModel":
        """Copy the model without the sources at tunnel portals."""
        return self.with_only_segments(~self.mouths)

    def with_only_segments(self, keep: Bools) -> "PropagationModel":
        """Copy the model, keeping only the road segments that a mask marks."""
        names = "start", "end", "lines", "source", "route"
        return replace(self, **{name: getattr(self, name)[keep] for name in names})

    def elevation(self, points: Floats) -> Floats:
        """Convert points' heights above the ground to elevations."""
        ground = self.scene.ground.elevation(points[:, :2])
        for row in np.flatnonzero(np.isnan(ground)) if len(self.route) else ():
            # Far beyond the terrain: level with the ground at the nearest road.
            line = self.lines[np.hypot(*(self.start - points[row, :2]).T).argmin()]
            ground[row] = line[_ELEVATION] - line[_HEIGHT]
        return ground + points[:, 2] - _ground_depths_m(points)

    def junction_db(self, points: Floats) -> Floats:
        """Return the dB that the nearest junction adds at each point (NJ-2017, table 58)."""
        if not len(self.junctions):
            return np.zeros(len(points))
        reach, added = self.junction_steps.T
        middle = points[:, :2].mean(axis=0)
        radius = np.hypot(*np.ptp(points[:, :2], axis=0)) + reach[-1]
        near = self.junctions[np.hypot(*(self.junctions - middle).T) <= radius]
        distance = np.linalg.norm(points[:, None, :2] - near, axis=2).min(axis=1, initial=np.inf)
        return np.r_[added, 0][np.searchsorted(reach, distance - 1e-6)]

    @contextmanager
    def _propagation_function(
        self, points: Floats, elevation: Floats
    ) -> Iterator[tuple[Callable[[Ints], Floats], Ints]]:
        """Yield a function that gives the energy at chosen points for unit emission, and each row's source.

        The function returns [law, row, chosen point], which no traffic changes.
        """
        segments, rows, origin = self._kernel_arrays(points, elevation)
        gap = box_gaps(self.start, self.end, bounds_of(points))
        count = self.weights.shape[-1]
        screens = self._has_obstacles(elevation)
        beyond = (gap >= self.physics.reach_m) & screens
        used, row_of = np.unique(self.source + count * beyond, return_inverse=True)

        def open_ground_energy(chosen: Ints) -> Floats:
            """Compute the energy at the chosen points as if nothing screened them."""
            places = rows.take(chosen, axis=1)
            return tracing.open_ground_energy(segments, row_of, self.route, places, self.physics.db_per_m)

        if not screens:
            yield open_ground_energy, used
            return
        traced = int((used < count).sum())
        job = self._tracing_job(segments, rows, origin, gap, np.minimum(row_of, traced))
        with cached_items(_screening_factors_at, job._replace(sources=traced + 1)) as factors_at:

            def screened_energy(chosen: Ints) -> Floats:
                """Compute the energy at the chosen points with screening and reflections."""
                transfer = open_ground_energy(chosen)
                factors = factors_at(chosen).transpose(1, 2, 0)
                transfer[:, :traced] *= factors[:, :traced]
                transfer[:, traced:] *= factors[:, traced:]
                return transfer

            yield screened_energy, used % count

    def energy_by_ray(self, points: Floats, scenario: int) -> Floats:
        """Compute the energy [point, ray] that arrives from each direction in one scenario."""
        gap = box_gaps(self.start, self.end, bounds_of(points))
        job = self._tracing_job(*self._kernel_arrays(points, self.elevation(points)), gap, self.source)
        return tracing.energy_by_ray(job, self.weights[scenario])

    def _has_obstacles(self, elevation: Floats) -> bool:
        """Whether terrain, woods, ground cover or any edge may affect sound to points at these elevations."""
        scene = self.scene
        if not len(self.route) or scene.relief is not None or any(map(len, scene.outlines.values())):
            return bool(len(self.route))
        lowest = min(elevation.min(), self.lines[:, _ELEVATION].min())
        return bool((scene.edges[[fan.Z0, fan.Z1]] > lowest).any())

    def _kernel_arrays(self, points: Floats, elevation: Floats) -> tuple[Floats, Floats, Floats]:
        """Convert the segments and the points to the kernels' local coordinates; also return their origin."""
        points = move_points_off_outlines(points, self.scene.edges)
        origin = points[:, :2].mean(axis=0)
        length = np.hypot(*(self.end - self.start).T)
        ux, uy = (self.end - self.start).T / length
        dx, dy = (origin - self.start).T
        segments = np.column_stack([ux, uy, dx * ux + dy * uy, dy * ux - dx * uy, length, self.lines])
        inside = [self.scene.within_outlines(kind, points) for kind in (fan.WOOD, fan.COVER)]
        # Ground that is lower under the point lifts the path's mean height as a higher point would.
        height_m = points[:, 2] + _ground_depths_m(points)
        rows = np.vstack([(points[:, :2] - origin).T, elevation, height_m, *inside])
        return np.ascontiguousarray(segments, F), np.ascontiguousarray(rows, F), origin

    def _tracing_job(
        self, segments: Floats, rows: Floats, origin: Floats, gap: Floats, row_of: Ints
    ) -> tracing.Job:
        """Gather the segments, the edges and the terrain that ray tracing needs for these points."""
        edges = np.ascontiguousarray(self.scene.edges - np.r_[origin, origin, [0] * 5][:, None], F)
        terrain = np.empty((0, 0), F)
        place = (F(0), F(0), F(1))
        relief = self.scene.relief
        if relief is not None:
            low = rows[:2].min(axis=1) + origin
            high = rows[:2].max(axis=1) + origin
            reach = float(self.physics.reach_m)
            terrain, bounds = relief.window(tuple(np.r_[low - reach, high + reach]))
            terrain[np.isnan(terrain)] = NO_TERRAIN
            column, row = (origin - bounds[:2]) / relief.cell_m - 0.5
            place = F(column), F(row), F(1 / relief.cell_m)
        within = gap < np.where(segments[:, kernel.PROBE], self.physics.far_m, self.physics.reach_m)
        traced = segments[within], row_of[within], self.route[within]
        return tracing.Job(*traced, rows, edges, Terrain(terrain, *place), self.physics, self.rays, 0)


def _ground_depths_m(points: Floats) -> Floats:
    """Return how far each point's own ground lies below the model's: its fourth column, or 0."""
    return points[:, 3] if points.shape[1] > 3 else np.zeros(len(points))


def _screening_factors_at(job: tracing.Job, chosen: Ints) -> Floats:
    """Trace the chosen points of a job, and return their screening factors [point, law, source]."""
    return tracing.screening_factors(job._replace(points=job.points.take(chosen, axis=1))).transpose(2, 0, 1)
