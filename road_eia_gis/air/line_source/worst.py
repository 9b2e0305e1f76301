"""The highest concentration over all wind directions."""

from typing import NamedTuple

import numpy as np

from road_eia_gis.air.line_source.all_winds import Rose, patterns
from road_eia_gis.air.line_source.lines import Lines
from road_eia_gis.arrays import Bounds, Floats


class WorstModel(NamedTuple):
    """mg/m³ for each scenario of the lines, in a rose of one stability and one wind speed."""

    lines: Lines
    rose: Rose
    detailed: bool = False
    """Whether the wind direction of each scenario follows, in degrees from true north."""

    def near(self, bounds: Bounds) -> "WorstModel":
        """The same model with only the road that points within these bounds need."""
        return self._replace(lines=self.lines.near(bounds, self.rose.dispersion.reach_m))

    def __call__(self, points: Floats) -> Floats:
        """Compute the highest mg/m³ [scenario, point] over all wind directions.

        If `detailed`, further rows give the direction of each, in degrees.
        """
        lines, mix = patterns(self.lines)
        highest, direction = np.zeros((2, mix.shape[1], len(points)))
        for rows, roses in self.rose.around(points, lines):
            values = np.einsum("ipd,ps->sid", roses, mix) / self.rose.speeds[0]
            highest[:, rows] = values.max(axis=2).clip(0)
            direction[:, rows] = values.argmax(axis=2) * 360 / self.rose.directions
        return np.vstack([highest, direction]) if self.detailed else highest
