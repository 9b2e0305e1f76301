"""The lines on which the surface-layer model lays a road's exhaust."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from road_eia_gis.arrays import Bools, Bounds, Floats, Ints, box_gaps

_FEW_VALUES = 8
_HEIGHT_RATIO = 1.12
_SPREAD_RATIO = 1.2
_LADDER_SOFT_M = 1.0


class Sources(NamedTuple):
    """Straight sources. Those of one carriageway follow each other."""

    start: Floats
    end: Floats
    height_m: Floats
    initial_spread_m: Floats
    """σz0, with what a cutting adds."""
    half_width_m: Floats
    strengths: Floats
    """mg/(m·s) [line, scenario]"""

    @classmethod
    def joined(cls, parts: Sequence["Sources"]) -> "Sources":
        """Concatenate the lines of several sources."""
        return cls._make(np.concatenate(columns) for columns in zip(*parts, strict=True))

    def on_carriageways(self, offset_m: Floats) -> "Sources":
        """Split each line that has an offset into a left and a right one, with half its exhaust each."""
        run = self.end - self.start
        to_left = run[:, ::-1] * (-1, 1) * (offset_m / np.hypot(*run.T))[:, None]
        strengths = self.strengths * np.where(offset_m > 0, 0.5, 1.0)[:, None]
        left = self._replace(start=self.start + to_left, end=self.end + to_left, strengths=strengths)
        right = self._replace(start=self.start - to_left, end=self.end - to_left, strengths=strengths)
        return Sources.joined([left, right.take(offset_m > 0)])

    def take(self, rows: Bools | Ints) -> "Sources":
        """Select some of the source lines."""
        return Sources._make(column[rows] for column in self)

    def near(self, bounds: Bounds, reach_m: float) -> "Sources":
        """The lines within reach of a box."""
        return self.take(box_gaps(self.start, self.end, bounds) < reach_m)

    def by_kind(self) -> Iterator[tuple[float, float, Floats, Floats]]:
        """Group the lines by height and initial spread, as each such group shares one plume table.

        Yields the height, the spread, and the kernel's `lines` and `strengths`.
        """
        weight = self.strengths.sum(axis=1)
        lines = np.column_stack([self.start, self.end, self.half_width_m, weight])
        kinds = self.height_m + 1j * self.initial_spread_m
        for kind in np.unique(kinds[weight > 0]):
            rows = (kinds == kind) & (weight > 0)
            yield float(kind.real), float(kind.imag), lines[rows], self.strengths[rows]

    def with_few_kinds(self) -> "Sources":
        """The same exhaust at few heights and initial spreads, since each costs a table of all hours."""
        return self._on_ladder("height_m", _HEIGHT_RATIO)._on_ladder("initial_spread_m", _SPREAD_RATIO)

    def _on_ladder(self, column: str, ratio: float) -> "Sources":
        """Where a column has many values, share each line between the two nearest of a geometric series."""
        values = getattr(self, column)
        if len(np.unique(values)) <= _FEW_VALUES:
            return self
        lowest = values.min() + _LADDER_SOFT_M
        count = math.ceil(math.log((values.max() + _LADDER_SOFT_M) / lowest, ratio)) + 2
        ladder = values.min() + lowest * (ratio ** np.arange(count) - 1)
        below = np.searchsorted(ladder, values, side="right") - 1
        upper_share = (values - ladder[below]) / np.diff(ladder)[below]
        shares = np.column_stack([1 - upper_share, upper_share])
        line, step = np.nonzero(shares)
        shared = self.take(line)
        strengths = shared.strengths * shares[line, step][:, None]
        return shared._replace(strengths=strengths, **{column: ladder[below[line] + step]})
