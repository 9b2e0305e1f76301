"""Concentrations at points for all wind directions, in several stabilities and wind speeds."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from road_eia_gis.air import formulas
from road_eia_gis.air.line_source import all_winds_kernel as kernel
from road_eia_gis.air.line_source.lines import Lines
from road_eia_gis.air.line_source.model import Dispersion, Fit
from road_eia_gis.arrays import Floats, Ints

SPREAD_SPEEDS = np.linspace(1, 3, 7)
"""The wind changes the initial spread only between 1 and 3 m/s."""
_NEGLIGIBLE = 3e-4
_CHUNK_BYTES = 2**21


class Rose(NamedTuple):
    """The winds for which concentrations are wanted."""

    dispersion: Dispersion
    directions: int
    north_deg: float
    """The bearing on the map of the first direction."""
    stabilities: tuple[int, ...]
    speeds: tuple[float, ...]

    def around(self, points: Floats, lines: Lines) -> Iterator[tuple[Ints, Floats]]:
        """Yield, for a few points at a time, their rows and concentration times wind speed in every wind.

        That is indexed [point, scenario, direction × stability × speed].
        """
        size = self.directions * len(self.stabilities) * len(self.speeds)
        kinds = np.unique(np.column_stack([lines.height, lines.fast]), axis=0).tolist()
        groups = [
            (h, bool(fast), _kernel_runs(lines.take((lines.height == h) & (lines.fast == fast))))
            for h, fast in kinds
        ]
        fits = tuple(self.dispersion.fits[index] for index in self.stabilities)
        steps = self.directions, float(self.north_deg), self.dispersion.reach_m
        chunk = max(_CHUNK_BYTES // (4 * size * lines.strengths.shape[1]), 16)
        for z in np.unique(points[:, 2]):
            level = np.flatnonzero(points[:, 2] == z)
            for rows in np.array_split(level, math.ceil(len(level) / chunk)):
                out = np.zeros((len(rows), lines.strengths.shape[1], size), np.float32)
                for h, fast, runs in groups:
                    winds, nodes, drag = _traffic_drag_arrays(self.dispersion, self.speeds, fast)
                    table = _plume_lookup_table(fits, winds, self.directions, self.dispersion.reach_m, z, h)
                    kernel.add_roses(out, points[rows], *runs, *table, nodes, drag, steps)
                yield rows, out


def patterns(lines: Lines) -> tuple[Lines, Floats]:
    """The lines with the fewest patterns of emission, and their mix [pattern, scenario] for each scenario.

    Years, pollutants and hours mostly differ by a factor, so a few patterns stand for many scenarios.
    """
    if not len(lines.strengths):
        return lines._replace(strengths=lines.strengths[:, :1]), np.zeros(
            (1, lines.strengths.shape[1]), np.float32
        )
    scale = np.maximum(lines.strengths.max(axis=0), 1e-30)
    distinct, row = np.unique(lines.strengths / scale, axis=0, return_inverse=True)
    left, sizes, right = np.linalg.svd(distinct, full_matrices=False)
    keep = sizes > 1e-6 * sizes[0]
    return lines._replace(strengths=(left * sizes)[:, keep][row]), (right[keep] * scale).astype(np.float32)


def _kernel_runs(lines: Lines) -> tuple[Floats, Ints, Floats]:
    """Arrange the source lines as the kernel's arrays `segments`, `runs` and `strengths`."""
    ahead = lines.end - lines.start
    length = np.hypot(*ahead.T)
    joined = (lines.start[1:] == lines.end[:-1]).all(axis=1) & (
        lines.strengths[1:] == lines.strengths[:-1]
    ).all(axis=1)
    new = np.r_[True, ~joined]
    starts = np.flatnonzero(new)
    before = np.cumsum(length) - length
    first = before - before[starts][np.cumsum(new) - 1]
    columns = [lines.start, ahead / length[:, None], first, first + length, np.degrees(np.arctan2(*ahead.T))]
    return (
        np.column_stack(columns),
        np.r_[starts, len(new)],
        np.ascontiguousarray(lines.strengths[starts], np.float32),
    )


@lru_cache(maxsize=16)
def _traffic_drag_arrays(
    dispersion: Dispersion, speeds: tuple[float, ...], fast: bool
) -> tuple[tuple[float, ...], Ints, Floats]:
    """The wind speeds to tabulate, and the kernel's `nodes` and `drag`."""
    angles = np.radians(np.arange(180 * kernel.ANGLES_PER_DEG) / kernel.ANGLES_PER_DEG)[:, None]
    ambient = np.array([speeds])
    wind = dispersion.dragged(ambient, np.cos(angles)) if fast else ambient
    place = np.interp(wind, SPREAD_SPEEDS, np.arange(len(SPREAD_SPEEDS)))
    nodes = np.minimum(place.astype(int), len(SPREAD_SPEEDS) - 2)
    drag = np.stack([1 - (place - nodes), place - nodes], axis=-1) * (ambient / wind)[..., None]
    return tuple(SPREAD_SPEEDS[nodes.min() : nodes.max() + 2]), nodes - nodes.min(), drag.astype(np.float32)


@lru_cache(maxsize=48)
def _plume_lookup_table(
    fits: tuple[Fit, ...], winds: tuple[float, ...], directions: int, reach_m: float, z: float, h: float
) -> tuple[Floats, Ints]:
    """Tabulate the plume as the kernel's arrays `table` and `widths`.

    Values are times the square of the distance, which evens them.
    """
    step = 360 / directions
    phases = math.ceil(step)
    lead = math.ceil(90 / step)
    rings = np.arange(math.log1p(reach_m / kernel.SOFT_M) / kernel.RING_STEP + 2)
    r = (kernel.SOFT_M * np.expm1(rings * kernel.RING_STEP))[:, None, None, None]
    ticks = np.abs(np.arange(-lead, lead + 2) * phases - np.arange(phases + 1)[:, None])
    angle = np.arange(ticks.max() + 1)[:, None, None] * step / phases
    x, y = r * np.cos(np.radians(angle)).clip(0), r * np.sin(np.radians(angle))
    a, b, c, d = np.transpose(fits)[..., None]
    initial = formulas.initial_sigma_z(np.array(winds))
    sigma_y = np.hypot(formulas.ambient_sigma_y(x, c, d), 2 * initial)
    sigma_z = np.hypot(formulas.ambient_sigma_z(x, a, b), initial)
    # Only what is upwind counts. Half at 90° puts the step there when the table is interpolated.
    upwind = np.heaviside((90 - angle).round(9), 0.5)
    values = formulas.plume(y, sigma_y, sigma_z, z, h) * upwind * (r + kernel.SOFT_M) ** 2
    matters = (np.exp(-0.5 * (y / sigma_y) ** 2) * upwind > _NEGLIGIBLE).any(axis=(2, 3))
    widths = np.minimum(matters.sum(axis=1) // phases, lead)
    values = np.where(values > 1e-12, values, 0).astype(np.float32)  # subnormal numbers are slow
    return np.ascontiguousarray(values[:, ticks].reshape(len(r), *ticks.shape, -1)), widths
