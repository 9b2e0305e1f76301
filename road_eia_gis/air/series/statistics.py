"""The statistics of a series of hours at any point, whichever model gives the hours."""

import math
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd

from road_eia_gis.air.no2 import Arm2
from road_eia_gis.arrays import Bools, Bounds, Floats, Ints, run_starts
from road_eia_gis.grid.cache import cached

TRAFFIC_HOURS = ("day", "night", "peak")
"""Every hour has the traffic of one of these."""
OF_THE_ROAD = ("highest_hour", "highest_day", "percentile_day", "annual_mean", "hours_over")
"""The statistics of the road's contribution, and the hours in which the total is over the limit."""
DETAILS = ("days_over", "hour", "in_hour", "day", "in_day", "ranked_day", "in_ranked_day")
"""The index of the hour and the days at which the total has each statistic, and the contribution then."""


class Hours(Protocol):
    """A model's concentrations in every hour. Its scenarios are the years and pollutants."""

    def near(self, bounds: Bounds) -> "Hours":
        """The same hours with only the road that points within these bounds need."""

    def at(self, points: Floats) -> Iterator[tuple[Ints, int, Floats]]:
        """Compute hourly concentrations, yielding them for a few points and one scenario at a time.

        Each item has the points' rows, the scenario's number, and mg/m³ [point, hour].
        """


class Days(NamedTuple):
    """How the hours that have weather fall into days."""

    starts: Ints
    hours: Ints
    whole: Bools
    """Whether a day has enough hours for a mean."""

    @classmethod
    def of(cls, times: pd.DatetimeIndex, least_hours: int) -> "Days":
        """Group hours, which must be in order, into days."""
        starts = run_starts(times.normalize().to_numpy())
        hours = np.diff(np.r_[starts, len(times)])
        return cls(starts, hours, hours >= least_hours)

    def means(self, hourly: Floats) -> Floats:
        """The means of the whole days, along the last axis."""
        return (np.add.reduceat(hourly, self.starts, axis=-1) / self.hours)[..., self.whole]


class NoxBackground(NamedTuple):
    """What turns a road's hourly NOx into NO2. A constant background differs by the averaging time."""

    arm2: Arm2
    for_hours: Floats | float
    for_days: Floats | float
    for_year: Floats | float


class Yardstick(NamedTuple):
    """What one year and pollutant is held against. An unknown background is 0, an unknown limit NaN."""

    hourly_background: Floats
    daily_background: Floats
    hourly_limit: float
    daily_limit: float
    percentile: float
    nox: NoxBackground | None


class SeriesModel(NamedTuple):
    """`OF_THE_ROAD`, and if wanted `DETAILS`, for each yardstick in turn."""

    hours: Hours
    days: Days
    yardsticks: tuple[Yardstick, ...]
    detailed: bool = False

    def near(self, bounds: Bounds) -> "SeriesModel":
        """The same model with only the road that points within these bounds need."""
        return self._replace(hours=self.hours.near(bounds))

    def __call__(self, points: Floats) -> Floats:
        """Compute the series' statistics [yardstick × statistic, point], or take them from the cache."""
        return cached(_compute_statistics, self, points)


def _compute_statistics(model: SeriesModel, points: Floats) -> Floats:
    """Compute the statistics of a `SeriesModel` at points, from their hourly concentrations."""
    out = np.zeros((len(model.yardsticks), len(OF_THE_ROAD) + model.detailed * len(DETAILS), len(points)))
    for rows, scenario, hourly in model.hours.at(points):
        out[scenario][:, rows] = _summarise_hours(
            hourly, model.days, model.yardsticks[scenario], model.detailed
        )
    return out.reshape(-1, len(points)).clip(0)  # mixed patterns can round to just under 0


def _contributions(dispersed: Floats, days: Days, nox: NoxBackground | None) -> tuple[Floats, Floats, Floats]:
    """The road's contribution by hour, by whole day and in the mean, from what was dispersed in each hour."""
    if nox is None:
        return dispersed, days.means(dispersed), dispersed.mean(axis=1)
    hourly = nox.arm2.added_no2(dispersed, nox.for_hours)
    for_days, for_year = (
        hourly if np.array_equal(background, nox.for_hours) else nox.arm2.added_no2(dispersed, background)
        for background in (nox.for_days, nox.for_year)
    )
    return hourly, days.means(for_days), for_year.mean(axis=1)


def _summarise_hours(dispersed: Floats, days: Days, yardstick: Yardstick, detailed: bool) -> list[Floats]:
    """Reduce concentrations [point, hour] to the statistics `OF_THE_ROAD`, and if wanted `DETAILS`."""
    hourly, daily, mean = _contributions(dispersed, days, yardstick.nox)
    total_daily = daily + yardstick.daily_background
    if not daily.shape[1]:
        daily = total_daily = np.full((len(hourly), 1), np.nan)
    rank = math.ceil((daily.shape[1] - 1) * yardstick.percentile / 100 - 1e-9)
    room = (yardstick.hourly_limit - yardstick.hourly_background).astype(np.float32)
    found = [hourly.max(axis=1), daily.max(axis=1), np.partition(daily, rank)[:, rank], mean]
    found.append(np.count_nonzero(hourly > room, axis=1))
    if detailed:
        found.append(np.count_nonzero(total_daily > yardstick.daily_limit, axis=1))
        hour = (hourly + yardstick.hourly_background).argmax(axis=1)
        ranked = np.argsort(total_daily, kind="stable")
        for values, index in ((hourly, hour), (daily, ranked[:, -1]), (daily, ranked[:, rank])):
            found += [index, values[np.arange(len(values)), index]]
    return found
