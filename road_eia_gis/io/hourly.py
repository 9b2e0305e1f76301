"""Tables by date and hour, as weather stations and monitoring networks publish them."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.arrays import Floats
from road_eia_gis.errors import InputError
from road_eia_gis.io import Field, read_table
from road_eia_gis.io.printed import Printed, PrintedKind
from road_eia_gis.project.baseline import HourlySource
from road_eia_gis.project.source import Source
from road_eia_gis.standards.air_limits import SPELLINGS
from road_eia_gis.text.dates import Clock, day_comes_first, is_date, parse_clock, parse_date
from road_eia_gis.text.units import conversion
from road_eia_gis.words import Message

TIME_FIELDS = (
    Field("time", aliases=("datetime", "timestamp", "date_time", "时间", "监测时间", "观测时间", "日期时间")),
    Field("date", aliases=("日期",)),
    Field("year", aliases=("年", "年份")),
    Field("month", aliases=("mon", "月", "月份")),
    Field("day", aliases=("日",)),
    Field("hour", aliases=("时", "小时", "时次")),
)
_UNIVERSAL = re.compile(r"\b(UTC|GMT)\b(?! ?[+-] ?0?[1-9])|世界时")
_FILLERS = (9999, 32766, 99999, 999999)
# No place has a median outside these, in mg/m³, so a table that does is in another unit.
_PLAUSIBLE = dict.fromkeys(SPELLINGS, (0.0008, 0.8)) | {
    "CO": (0.02, 20),
    "TSP": (0.005, 5),
    "BaP": (1e-8, 1e-4),
}


def read_hours(
    key: str, fields: Sequence[Field], source: Source, folder: Path, local_zone_h: float | None = None
) -> pd.DataFrame:
    """A table with these fields, indexed in order by the local time at which each row's hour starts."""
    kind = PrintedKind(key, (), (*TIME_FIELDS, *fields), rearrange=warn_of_universal_time)
    return indexed_by_hour(read_table(kind, source, folder), source, local_zone_h)


def indexed_by_hour(table: pd.DataFrame, source: Source, local_zone_h: float | None = None) -> pd.DataFrame:
    """A table with `TIME_FIELDS`, indexed in order by the start of each row's hour instead.

    Times that are marked with a zone are brought to `local_zone_h`, and a column `utc_offset` then says so.
    Without that zone they stay as written, and universal time gets a warning unless the column states it.
    """
    if table.empty:
        raise InputError("error.no_hours", path=source.path)
    rows = table[[*(field.name for field in TIME_FIELDS), "origin"]].fillna("").itertuples(index=False)
    day_first = day_comes_first([*table["time"].dropna(), *table["date"].dropna()])
    dates, clocks = zip(*(_time_of_row(day_first, *row) for row in rows), strict=True)
    hours = [clock.hour for clock in clocks]
    ending = min(hours) > 0 and max(hours) == 24
    if ending:
        journal.note("note.hours_ending", path=source.path)
    times = pd.DatetimeIndex(
        [day + timedelta(hours=hour - ending) for day, hour in zip(dates, hours, strict=True)]
    )
    zones_h = np.array([clock.utc_offset_h for clock in clocks], float)
    has_zone_column = "utc_offset" in table
    if local_zone_h is not None:
        times += _hours_to_local_time(clocks, zones_h, local_zone_h, source.path)
        if has_zone_column:
            table = table.assign(utc_offset=table["utc_offset"].where(np.isnan(zones_h), local_zone_h))
    elif (zones_h == 0).any() and not (has_zone_column and table["utc_offset"].notna().all()):
        journal.warn("warning.universal_time", path=source.path)
    if times.has_duplicates:
        time = times[times.duplicated()][0]
        raise InputError(
            "error.hour_twice",
            origins=list(table["origin"][times == time][:2]),
            time=f"{time:%Y-%m-%d %H:%M}",
        )
    return table.drop(columns=[field.name for field in TIME_FIELDS]).set_axis(times).sort_index()


def _hours_to_local_time(
    clocks: Sequence[Clock], zones_h: Floats, local_zone_h: float, path: str
) -> pd.TimedeltaIndex:
    """From the start of each clock's hour to that of its local hour: 0 for one that has no zone."""
    minutes = np.array([clock.minute for clock in clocks])
    shifts_h = np.nan_to_num((minutes + np.round(60 * (local_zone_h - zones_h))) // 60)
    if shifts_h.any():
        journal.note("note.times_converted", path=path, zone=zones_h[shifts_h != 0][0], offset=local_zone_h)
    return pd.to_timedelta(shifts_h, unit="h")


def read_concentrations(
    key: str, pollutants: Sequence[str], source: HourlySource, folder: Path, local_zone_h: float | None = None
) -> pd.DataFrame:
    """Hourly values in mg/m³, with a column for each of the pollutants that has any."""
    fields = [Field(name, "number", aliases=SPELLINGS.get(name, ())) for name in pollutants]
    table = read_hours(key, fields, source, folder, local_zone_h)[list(pollutants)]
    headers = table.attrs["headers"]
    invalid = (table < 0) | table.isin(_FILLERS)
    if invalid.any(axis=None):
        journal.warn("warning.invalid_hours", path=source.path, count=int(invalid.sum().sum()))
    table = table.mask(invalid).dropna(axis=1, how="all")
    if table.empty:
        raise InputError("error.no_pollutant_column", path=source.path, names=list(pollutants))
    for name in table:
        stated = (name == "CO" and source.co_unit) or source.unit
        unit = headers[name].unit if name in headers and headers[name].unit else stated
        table[name] *= mg_per(unit, f"{source.path}, {name}")
        fix = Message("text.set_unit", name="co_unit" if name == "CO" else "unit")
        check_magnitude(table[name], name, source.path, unit, fix)
    return table


def mg_per(unit: str, origin: str) -> float:
    """The mg/m³ in one of a unit."""
    factor = conversion(unit, "mg/m3")
    if factor is None:
        raise InputError("error.not_air_unit", origin=origin, unit=unit)
    return factor


def check_magnitude(mg_m3: pd.Series, pollutant: str, path: str, unit: str, fix: Message) -> None:
    """Refuse values that no air has: they are in another unit than they were read in."""
    median = mg_m3[mg_m3 > 0].median()
    low, high = _PLAUSIBLE.get(pollutant, (0, np.inf))
    if median < low or median > high:
        raise InputError("error.wrong_unit", path=path, name=pollutant, median=median, unit=unit, fix=fix)


def warn_of_universal_time(table: Printed) -> Printed:
    """Warn if a table's title or headers say that its times are UTC, and return it as it is."""
    texts = [*(cell for row in table.above for cell in row), *(header.text for header in table.headers)]
    if any(map(_UNIVERSAL.search, texts)):
        journal.warn("warning.universal_time", path=table.source.path)
    return table


def _time_of_row(
    day_first: bool | None, time: str, date: str, year: str, month: str, day: str, hour: str, origin: str
) -> tuple[datetime, Clock]:
    """A row's date and its time of day."""
    year, month, day, hour = (re.sub(r"\.0+$", "", part) for part in (year, month, day, hour))
    if is_date(time) or not (date or year):
        date = time
        time = ""
    elif not date:
        date = f"{year}-{month}-{day}"
    if not date:
        raise InputError("error.no_time", origin=origin)
    midnight, rest = parse_date(date, origin, day_first)
    if hour and (stamp := parse_clock(time or rest)) and stamp.utc_offset_h is not None:
        # A column of hours counts from a date's midnight, and otherwise only repeats the time.
        is_midnight = stamp.hour == stamp.minute == 0
        clock = parse_clock(hour) if is_midnight else stamp
        if clock is not None:
            return midnight, clock._replace(utc_offset_h=stamp.utc_offset_h)
    # A spreadsheet shows a date's own midnight as the bare date.
    clock = parse_clock(hour or time or rest or "0")
    if clock is None:
        raise InputError("error.not_time", origin=origin, value=f"{date} {hour or time}".strip())
    return midnight, clock
