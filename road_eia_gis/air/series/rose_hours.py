"""Every hour of a series in the standard's model.

Each point gets a rose of concentrations by wind direction, stability and wind speed, and every hour is
interpolated in it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from road_eia_gis.air.line_source import all_winds_kernel
from road_eia_gis.air.line_source.all_winds import SPREAD_SPEEDS, Rose, patterns
from road_eia_gis.air.line_source.lines import Lines
from road_eia_gis.air.line_source.model import Dispersion
from road_eia_gis.air.series.statistics import TRAFFIC_HOURS
from road_eia_gis.arrays import Bounds, Floats, Ints

_DIRECTIONS = 180
# Over fast traffic a light wind is raised or not, by its direction. That corner needs close speeds.
_LIGHT_SPEEDS = (0.6, 0.7, 0.8, 0.9, 1.0, 1.2, 1.4, 1.6, 1.8)


class RoseHours(NamedTuple):
    """The hours of a series, each with its place in a rose."""

    lines: Lines
    """They have a scenario for each of `TRAFFIC_HOURS` in each year and pollutant."""
    rose: Rose
    corners: Ints
    weights: Floats
    """[hour, 4]: the entries of a rose that give the hour's concentration."""
    traffic: Ints
    """Which of `TRAFFIC_HOURS` the hour has."""

    @classmethod
    def of(cls, lines: Lines, weather: pd.DataFrame, dispersion: Dispersion, north_deg: float) -> "RoseHours":
        """The rose that the hours of `read_weather` need, and the place of each in it."""
        speeds = _rose_speeds(dispersion, bool(lines.fast.any()))
        stabilities, stability = np.unique(weather["stability"], return_inverse=True)
        wind = np.maximum(weather["wind_speed"].to_numpy(), dispersion.calm_m_s)
        slower = np.clip(np.searchsorted(speeds, wind, side="right") - 1, 0, len(speeds) - 2)
        faster_share = np.clip((wind - speeds[slower]) / np.diff(speeds)[slower], 0, 1)
        before, after_share = np.divmod(weather["wind_from"].to_numpy() * _DIRECTIONS / 360, 1)
        corners = []
        weights = []
        for direction, share in ((before, 1 - after_share), (before + 1, after_share)):
            first = (direction % _DIRECTIONS * len(stabilities) + stability) * len(speeds) + slower
            corners += [first, first + 1]
            weights += [share * (1 - faster_share), share * faster_share]
        scaled = np.column_stack(weights) * (weather["traffic_factor"].to_numpy() / wind)[:, None]
        rose = Rose(dispersion, _DIRECTIONS, north_deg, tuple(stabilities.tolist()), tuple(speeds.tolist()))
        places = np.column_stack(corners).astype(np.uint32), scaled.astype(np.float32)
        return cls(lines, rose, *places, weather["traffic"].to_numpy())

    def near(self, bounds: Bounds) -> "RoseHours":
        """The same hours with only the road that points within these bounds need."""
        return self._replace(lines=self.lines.near(bounds, self.rose.dispersion.reach_m))

    def at(self, points: Floats) -> Iterator[tuple[Ints, int, Floats]]:
        """Compute hourly concentrations, yielding them for a few points and one scenario at a time.

        Each item has the points' rows, the scenario's number, and mg/m³ [point, hour].
        """
        lines, mix = patterns(self.lines)
        # [year and pollutant, pattern, hour]
        mixes = np.ascontiguousarray(
            mix.reshape(len(mix), -1, len(TRAFFIC_HOURS))[..., self.traffic].swapaxes(0, 1)
        )
        for rows, roses in self.rose.around(points, lines):
            by_pattern = all_winds_kernel.interpolate(roses, self.corners, self.weights)
            for scenario, own_mix in enumerate(mixes):
                yield rows, scenario, np.einsum("ipt,pt->it", by_pattern, own_mix)


def _rose_speeds(dispersion: Dispersion, fast: bool) -> Floats:
    """The wind speeds for which a rose has entries."""
    if not fast:
        return SPREAD_SPEEDS
    # The traffic's drag stops short at this speed, so there is an entry on each side of it.
    end = dispersion.drag_below_m_s
    return np.unique(
        [dispersion.calm_m_s, *_LIGHT_SPEEDS, end - 1e-6, end, *SPREAD_SPEEDS[end <= SPREAD_SPEEDS]]
    )
