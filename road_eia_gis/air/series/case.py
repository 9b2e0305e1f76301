"""The series of hours as a case: its traffic and background, and its rows at given points."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.air.line_source.cases import Case, Exhaust, Tags
from road_eia_gis.air.line_source.lines import Lines
from road_eia_gis.air.line_source.model import STABILITIES
from road_eia_gis.air.series.statistics import (
    DETAILS,
    OF_THE_ROAD,
    TRAFFIC_HOURS,
    Hours,
    SeriesModel,
    Yardstick,
    tabulate,
)
from road_eia_gis.arrays import Floats
from road_eia_gis.errors import InputError
from road_eia_gis.grid import evaluate
from road_eia_gis.io.hourly import read_concentrations
from road_eia_gis.project.air import SERIES, AirSettings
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


def series_case(exhaust: Exhaust, weather: pd.DataFrame, measured: pd.DataFrame) -> Case:
    """The case of `air.series`. `measured` is the hourly background, as `read_background` gives it."""
    lines = _lines(exhaust)
    valid = exhaust.rules["air.validity"]
    at_source = weather.assign(wind_speed=weather["wind_speed"] * exhaust.wind_shares[weather["stability"]])
    rose, hours = tabulate(
        at_source, exhaust.dispersion, exhaust.north_deg, bool(lines.fast.any()), valid["hours_a_day"]
    )
    backgrounds = _backgrounds(exhaust, measured, weather, hours)
    yardsticks = tuple(
        _yardstick(exhaust, *subject, backgrounds[subject[1]]) for subject in exhaust.emission.subjects
    )
    model = SeriesModel(lines, rose, hours, yardsticks)
    whole_year = hours.whole_days.sum() >= valid["days_a_year"]
    if not whole_year:
        journal.warn("warning.short_series", days=int(hours.whole_days.sum()), least=valid["days_a_year"])
    tags = [
        _tags(*subject, name) | ({"statistic": name} if name in _EXTRA else {})
        for subject in exhaust.emission.subjects
        for name in OF_THE_ROAD
    ]

    def rows(model: SeriesModel, points: Floats) -> pd.DataFrame:
        values = evaluate(model._replace(detailed=True), points).reshape(len(yardsticks), -1, len(points))
        frames = []
        for (year, pollutant), found in zip(exhaust.emission.subjects, values, strict=True):
            by_name = dict(zip(OF_THE_ROAD + DETAILS, found, strict=True))
            for name, columns in _statistics(by_name, weather, hours, backgrounds[pollutant]):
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


def read_background(settings: AirSettings, folder: Path, times: pd.DatetimeIndex) -> pd.DataFrame:
    """`air.background_series` at the hours of the weather, its gaps filled with its mean."""
    if settings.background_series is None:
        return pd.DataFrame()
    path = settings.background_series.path
    table = read_concentrations(
        "air.background_series", settings.pollutants, settings.background_series, folder
    )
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
    return {"year": year, "pollutant": pollutant, "averaging": _AVERAGING[statistic], "weather": SERIES}


def _lines(exhaust: Exhaust) -> Lines:
    emission, strengths, fast = exhaust.emission, [], []
    peaks = 0 if exhaust.settings.traffic_by_hour else len(exhaust.rules["air.day"]["peak_hours"])
    for year, pollutant in emission.subjects:
        day, night, peak = (emission.strength(year, pollutant, hour) for hour in TRAFFIC_HOURS)
        if peaks:  # what the peak hours carry is taken from the day's other hours
            day = np.maximum(DAY_HOURS * day - peaks * peak, 0) / (DAY_HOURS - peaks)
        strengths += [day, night, peak]
        fast += [emission.fast(year, hour) for hour in TRAFFIC_HOURS]
    return exhaust.outlets.lines(np.array(strengths), np.array(fast))


def _backgrounds(
    exhaust: Exhaust, measured: pd.DataFrame, weather: pd.DataFrame, hours: Hours
) -> dict[str, _Background]:
    """Each pollutant's background by hour, day and year: the measured one, or else the constant."""
    found = {}
    for name in exhaust.emission.pollutants:
        if name in measured:
            hourly = measured[name].to_numpy()
            found[name] = _Background(hourly, hours.daily(hourly), hourly.mean())
        else:
            hour, day, year = (exhaust.background(name, averaging) for averaging in ("1h", "24h", "annual"))
            found[name] = _Background(np.full(len(weather), hour), np.full(hours.whole_days.sum(), day), year)
    return found


def _yardstick(exhaust: Exhaust, year: int, pollutant: str, background: _Background) -> Yardstick:
    hourly, daily = (exhaust.limit(year, pollutant, averaging)[0] for averaging in ("1h", "24h"))
    known = np.nan_to_num(background.hourly), np.nan_to_num(background.daily)
    return Yardstick(*known, hourly, daily, percentile_of(exhaust.rules, pollutant))


def _statistics(
    found: dict[str, Floats], weather: pd.DataFrame, hours: Hours, background: _Background
) -> Iterator[tuple[str, Tags]]:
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
        _parts(found["in_hour"], background.hourly[hour]) | wind | {"times_over": found["hours_over"]},
    )
    dates = weather.index[hours.day_starts[hours.whole_days]]
    for name, key in (("highest_day", "day"), ("percentile_day", "ranked_day")) if len(dates) else ():
        day = found[key].astype(int)
        when = {"time": dates[day].strftime("%Y-%m-%d"), "times_over": found["days_over"]}
        yield name, _parts(found[f"in_{key}"], background.daily[day]) | when
    yield "annual_mean", _parts(found["annual_mean"], background.annual)


def _parts(contribution: Floats, background: Floats | float) -> Tags:
    return {"contribution_mg_m3": contribution, "background_mg_m3": background}
