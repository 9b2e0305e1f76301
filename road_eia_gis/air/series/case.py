"""The series of hours as a case: its traffic and background, and its rows at given points."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.air.line_source.exhaust import Case, Exhaust, Tags
from road_eia_gis.air.line_source.model import STABILITIES
from road_eia_gis.air.series.rose_hours import RoseHours
from road_eia_gis.air.series.statistics import (
    DETAILS,
    OF_THE_ROAD,
    TRAFFIC_HOURS,
    Days,
    Hours,
    NoxBackground,
    SeriesModel,
    Yardstick,
)
from road_eia_gis.air.series.weather import local_zone_h
from road_eia_gis.air.surface_layer import cases as surface_layer
from road_eia_gis.arrays import Floats
from road_eia_gis.errors import InputError
from road_eia_gis.grid import evaluate
from road_eia_gis.io.hourly import read_concentrations
from road_eia_gis.project.air import SERIES, SURFACE_LAYER, AirSettings
from road_eia_gis.road import RoadModel
from road_eia_gis.road.traffic import DAY_HOURS
from road_eia_gis.standards.air_limits import percentile_of

_AVERAGING = dict(zip(OF_THE_ROAD, ("1h", "24h", "24h", "annual", "1h"), strict=True))
_EXTRA = ("percentile_day", "hours_over")
"""The statistics that share their averaging time with a highest value."""


@dataclass(frozen=True)
class _Background:
    """Of one pollutant, NaN where it was not given."""

    hourly: Floats
    daily: Floats
    annual: float
    nox: NoxBackground | None


def series_case(exhaust: Exhaust, weather: pd.DataFrame, measured: pd.DataFrame) -> Case:
    """The case of `air.series`. `measured` is the hourly background, as `read_background` gives it."""
    valid = exhaust.rules["air.validity"]
    days = Days.of(weather.index, valid["hours_a_day"])
    backgrounds = {name: _background(exhaust, name, measured, days) for name in exhaust.emission.pollutants}
    yardsticks = tuple(
        _yardstick(exhaust, *subject, backgrounds[subject[1]]) for subject in exhaust.emission.subjects
    )
    model = SeriesModel(_hours(exhaust, weather), days, yardsticks)
    whole_year = days.whole.sum() >= valid["days_a_year"]
    if not whole_year:
        journal.warn("warning.short_series", days=int(days.whole.sum()), least=valid["days_a_year"])
    tags = [
        _tags(*subject, name) | ({"statistic": name} if name in _EXTRA else {})
        for subject in exhaust.emission.subjects
        for name in OF_THE_ROAD
    ]

    def rows(model: SeriesModel, points: Floats) -> pd.DataFrame:
        """A row for each point, year, pollutant and statistic."""
        values = evaluate(model._replace(detailed=True), points).reshape(len(yardsticks), -1, len(points))
        frames = []
        for (year, pollutant), found in zip(exhaust.emission.subjects, values, strict=True):
            by_name = dict(zip(OF_THE_ROAD + DETAILS, found, strict=True))
            for name, columns in _statistics(by_name, weather, days, backgrounds[pollutant]):
                frame = pd.DataFrame(_tags(year, pollutant, name) | columns)
                representative = whole_year or name.startswith("highest")
                frames.append(
                    frame.assign(
                        statistic=name, road_alone_mg_m3=by_name[name], representative=representative
                    )
                )
        return pd.concat(frames)

    clean = tuple(
        stick._replace(
            hourly_background=0 * stick.hourly_background, daily_background=0 * stick.daily_background
        )
        for stick in yardsticks
    )
    return Case(model, tags, partial(rows, model), partial(rows, model._replace(yardsticks=clean)))


def read_background(
    settings: AirSettings, road: RoadModel, folder: Path, times: pd.DatetimeIndex
) -> pd.DataFrame:
    """`air.background_series` at the hours of the weather, its gaps filled with its mean."""
    if settings.background_series is None:
        return pd.DataFrame()
    path = settings.background_series.path
    wanted = list(settings.pollutants)
    if settings.no2 == "arm2" and "NO2" in wanted and "NOx" not in wanted:
        wanted.append("NOx")
    zone_h = local_zone_h(settings, road)
    table = read_concentrations("air.background_series", wanted, settings.background_series, folder, zone_h)
    table = table.reindex(times)
    for name, gaps in table.isna().sum().items():
        if gaps > len(times) / 2:
            span = {"first": f"{times[0]:%Y-%m-%d}", "last": f"{times[-1]:%Y-%m-%d}"}
            raise InputError(
                "error.background_hours", path=path, name=name, count=gaps, hours=len(times), **span
            )
        if gaps:
            journal.warn("warning.background_gaps", path=path, name=name, count=gaps)
    return table.fillna(table.mean())


def _tags(year: int, pollutant: str, statistic: str) -> Tags:
    """The `TAGS` of one statistic."""
    return {"year": year, "pollutant": pollutant, "averaging": _AVERAGING[statistic], "weather": SERIES}


def _hours(exhaust: Exhaust, weather: pd.DataFrame) -> Hours:
    """Every hour's concentrations, in the project's model."""
    subjects = exhaust.emission.subjects
    strengths = np.array([_strengths_by_traffic(exhaust, *subject) for subject in subjects])
    if exhaust.settings.model == SURFACE_LAYER:
        return surface_layer.series_hours(exhaust, weather, strengths, TRAFFIC_HOURS)
    fast = [exhaust.emission.fast(year, hour) for year, _ in subjects for hour in TRAFFIC_HOURS]
    lines = exhaust.outlets.lines(strengths.reshape(len(fast), -1), np.array(fast))
    at_source = weather.assign(wind_speed=weather["wind_speed"] * exhaust.wind_shares[weather["stability"]])
    return RoseHours.of(lines, at_source, exhaust.dispersion, exhaust.north_deg)


def _strengths_by_traffic(exhaust: Exhaust, year: int, pollutant: str) -> list[Floats]:
    """Each section's mg/(m·s) in each of `TRAFFIC_HOURS`."""
    day, night, peak = (exhaust.dispersed(year, pollutant, hour) for hour in TRAFFIC_HOURS)
    peaks = 0 if exhaust.settings.traffic_by_hour else len(exhaust.rules["air.day"]["peak_hours"])
    if peaks:  # what the peak hours carry is taken from the day's other hours
        day = np.maximum(DAY_HOURS * day - peaks * peak, 0) / (DAY_HOURS - peaks)
    return [day, night, peak]


def _background(exhaust: Exhaust, pollutant: str, measured: pd.DataFrame, days: Days) -> _Background:
    """A pollutant's background by hour, day and year: the measured one, or else the constant."""
    arm2 = exhaust.arm2_for(pollutant)
    if arm2 and "NOx" in measured:
        nox = measured["NOx"].to_numpy()
        hourly = arm2.no2(nox)
        return _Background(hourly, days.means(hourly), hourly.mean(), NoxBackground(arm2, nox, nox, nox))
    if pollutant in measured:
        hourly = measured[pollutant].to_numpy()
        without_nox = NoxBackground(arm2, 0.0, 0.0, 0.0) if arm2 else None
        return _Background(hourly, days.means(hourly), hourly.mean(), without_nox)
    times = ("1h", "24h", "annual")
    hour, day, year = (exhaust.background(pollutant, averaging) for averaging in times)
    constant_nox = np.nan_to_num([exhaust.nox_background(averaging) for averaging in times])
    with_nox = NoxBackground(arm2, *constant_nox) if arm2 else None
    return _Background(np.full(days.hours.sum(), hour), np.full(days.whole.sum(), day), year, with_nox)


def _yardstick(exhaust: Exhaust, year: int, pollutant: str, background: _Background) -> Yardstick:
    """The background and the limits of one year and pollutant."""
    hourly, daily = (exhaust.limit(year, pollutant, averaging)[0] for averaging in ("1h", "24h"))
    known = np.nan_to_num(background.hourly), np.nan_to_num(background.daily)
    return Yardstick(*known, hourly, daily, percentile_of(exhaust.rules, pollutant), background.nox)


def _statistics(
    found: dict[str, Floats], weather: pd.DataFrame, days: Days, background: _Background
) -> Iterator[tuple[str, Tags]]:
    """Each statistic of the total, with its columns: contribution, background, time and weather."""
    hour = found["hour"].astype(int)
    then = weather.iloc[hour]
    wind = {
        "time": then.index.strftime("%Y-%m-%d %H:%M"),
        "wind_from_deg": then["wind_from"].to_numpy(),
        "wind_speed_m_s": then["wind_speed"].to_numpy(),
        "stability": np.array(STABILITIES)[then["stability"]],
    }
    yield (
        "highest_hour",
        _parts_of_total(found["in_hour"], background.hourly[hour])
        | wind
        | {"times_over": found["hours_over"]},
    )
    dates = weather.index[days.starts[days.whole]]
    for name, key in (("highest_day", "day"), ("percentile_day", "ranked_day")) if len(dates) else ():
        day = found[key].astype(int)
        when = {"time": dates[day].strftime("%Y-%m-%d"), "times_over": found["days_over"]}
        yield name, _parts_of_total(found[f"in_{key}"], background.daily[day]) | when
    yield "annual_mean", _parts_of_total(found["annual_mean"], background.annual)


def _parts_of_total(contribution: Floats, background: Floats | float) -> Tags:
    """The columns of a contribution and its background."""
    return {"contribution_mg_m3": contribution, "background_mg_m3": background}
