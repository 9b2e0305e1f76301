"""Hourly weather as it is downloaded: a station's table, ERA5, NASA POWER, EPW and AERMET's surface files.

Each becomes one table with `FIELDS`. The values are not yet checked, and may hold fillers such as -999.
"""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.io import Field, read_table
from road_eia_gis.io.fields import Raw, take_fields
from road_eia_gis.io.files import check_limit, input_file
from road_eia_gis.io.hourly import TIME_FIELDS, indexed_by_hour, warn_of_universal_time
from road_eia_gis.io.printed import Printed, PrintedKind
from road_eia_gis.project.source import Source
from road_eia_gis.text.decoding import decode
from road_eia_gis.text.headers import key_of, parse_header

_KEY = "air.series"
FIELDS = (
    Field(
        "wind_from",
        aliases=("wd", "wind_dir", "wind_direction", "wdir", "风向", "wind_direction_10m", "wd10m"),
    ),
    Field(
        "wind_speed", "number", aliases=("ws", "WSPM", "wspd", "风速", "wind_speed_10m", "ws10m"), unit="m/s"
    ),
    Field(
        "wind_east",
        "number",
        aliases=("u10", "10u", "u10m", "10m_u_component_of_wind", "u_component_of_wind_10m"),
        unit="m/s",
    ),
    Field(
        "wind_north",
        "number",
        aliases=("v10", "10v", "v10m", "10m_v_component_of_wind", "v_component_of_wind_10m"),
        unit="m/s",
    ),
    Field("wind_height", "number", aliases=("测风高度",), unit="m"),
    Field("stability", aliases=("stability_class", "稳定度", "大气稳定度")),
    Field("cloud", "number", aliases=("total_cloud", "总云量", "云量", "cloud_cover"), unit="tenths"),
    Field("low_cloud", "number", aliases=("低云量", "cloud_cover_low"), unit="tenths"),
    Field("ustar", "number", aliases=("friction_velocity", "zust", "摩擦速度"), unit="m/s"),
    Field(
        "obukhov",
        "number",
        aliases=("obukhov_length", "monin_obukhov_length", "莫宁-奥布霍夫长度", "莫奥长度"),
        unit="m",
    ),
    Field("wstar", "number", aliases=("convective_velocity", "对流速度尺度"), unit="m/s"),
    Field("mixing_height", "number", aliases=("zi", "blh", "boundary_layer_height", "混合层高度"), unit="m"),
    Field("roughness", "number", aliases=("z0", "roughness_length", "粗糙度", "地表粗糙度"), unit="m"),
    Field("utc_offset", "number", minimum=-12, maximum=14),
)
TEMPERATURE = Field(
    "temperature", "number", aliases=("temp", "t2m", "temperature_2m", "2m_temperature", "气温")
)
_CONVERT_FIRST = {".nc": "NetCDF", ".nc4": "NetCDF", ".grib": "GRIB", ".grb": "GRIB", ".grib2": "GRIB"}
_CONVERT_FIRST |= {".zip": "ZIP", ".json": "JSON", ".pfl": "AERMET PFL"}
_METEOSTAT = {"dwpt", "rhum", "wpgt", "tsun", "coco"}
_AERMET_PLACE = re.compile(r"\s*([0-9.]+)([NS])\s+([0-9.]+)([EW])")
_POWER_PLACE = re.compile(r"latitude[\s,]+(-?[0-9.]+)[\s,]+longitude[\s,]+(-?[0-9.]+)", re.IGNORECASE)
_LOCAL_TIME = re.compile(r"北京时|当地|local|[+-](?!00)\d\d:\d\d$", re.IGNORECASE)
# Our field, the column of the file's rows, and the value from which a number is a filler
_EPW_COLUMNS = {"temperature": (6, 99.9), "wind_from": (20, 999), "wind_speed": (21, 999), "cloud": (22, 99)}
_AERMET_COLUMNS = {
    "ustar": (6, math.inf),
    "wstar": (7, math.inf),
    "obukhov": (11, math.inf),
    "roughness": (12, math.inf),
    "wind_speed": (15, 90),
    "wind_from": (16, 999),
    "wind_height": (17, math.inf),
    "temperature": (18, 999),
    "cloud": (24, 99),
}
_AERMET_CONVECTIVE_HEIGHT = 9
_AERMET_MECHANICAL_HEIGHT = 10
_AERMET_LEAST_COLUMNS = 20
Rows = list[tuple[int, list[str]]]


class _Origin:
    """What a file says of itself, as its reader finds out."""

    format = ""
    place: tuple[float, float] | None = None
    """Longitude and latitude."""


def read_weather_file(
    source: Source, folder: Path, with_temperature: bool, local_zone_h: float | None
) -> pd.DataFrame:
    """The hours of a weather file with `FIELDS` and `origin`, indexed by their start in the file's own zone.

    `attrs["format"]` names the kind of file, and is empty for a plain table. `attrs["place"]` is the
    longitude and latitude that the file states, or None. Temperature is read only if wanted, so that
    a column which plays no part cannot stop a run. Times marked with a zone are brought to `local_zone_h`.
    """
    origin = _Origin()
    fields: tuple[Field, ...] = (*TIME_FIELDS, *FIELDS)
    if with_temperature or TEMPERATURE.name in {*source.fields, *source.values}:
        fields = (*fields, TEMPERATURE)
    kind = PrintedKind(_KEY, (), fields, rearrange=lambda table: _with_our_headers(table, origin))
    raw = _read_own_format(source, folder, origin)
    table = read_table(kind, source, folder) if raw is None else take_fields(raw, kind, source)
    table = indexed_by_hour(table, source, local_zone_h)
    table = _with_speed_and_direction(table)
    table.attrs |= {"format": origin.format, "place": origin.place}
    if origin.format:
        journal.note("note.weather_format", path=source.path, format=origin.format)
    return table


def _with_speed_and_direction(table: pd.DataFrame) -> pd.DataFrame:
    """Fill in the wind from its eastward and northward parts, where it is not given as such."""
    east, north = (table[name].where(table[name].abs() < 99) for name in ("wind_east", "wind_north"))
    from_parts = east.notna() & north.notna() & (table["wind_speed"].isna() | table["wind_from"].isna())
    if not from_parts.any():
        return table
    degrees = (np.degrees(np.arctan2(-east, -north)).round(2) % 360).astype(str)
    speed = np.hypot(east, north).round(3)
    return table.assign(
        wind_from=table["wind_from"].mask(from_parts, degrees.mask(speed == 0, "C")),
        wind_speed=table["wind_speed"].mask(from_parts, speed),
    )


def _with_our_headers(table: Printed, origin: _Origin) -> Printed:
    """A table with the names, units and time zone that its publisher leaves unsaid."""
    title = " ".join(cell for row in table.above for cell in row)
    if "NASA/POWER" in title or all(_column(table, name) is not None for name in ("YEAR", "MO", "DY")):
        return _nasa_power(table, title, origin)
    found = {*table.columns(), *table.source.fields}
    is_ecmwf = "wind_speed" not in found or _column(table, "valid_time") is not None
    if is_ecmwf and {"wind_east", "wind_north"} <= found:
        return _era5(table, origin)
    return _with_meteostat_unit(warn_of_universal_time(table))


def _column(table: Printed, name: str) -> int | None:
    """The first column that has this header."""
    return next((n for n, header in enumerate(table.headers) if key_of(name) in header.keys), None)


def _renamed(table: Printed, theirs: Sequence[str], ours: str, unit: str = "") -> Printed:
    """The table with the first of some headers known as one of our fields, in a unit unless it names one."""
    columns = [column for name in theirs if (column := _column(table, name)) is not None]
    if not columns or table.is_settled(ours):
        return table
    header = table.headers[columns[0]]
    return table.with_header(columns[0], header._replace(keys=(key_of(ours),), unit=header.unit or unit))


def _with_constant(table: Printed, name: str, value: float) -> Printed:
    """The table with a field that has one value in all rows, unless it has that field already."""
    if table.is_settled(name) or name in table.columns():
        return table
    unit = next(field.unit for field in FIELDS if field.name == name)
    return table.with_column(name, [f"{value:.0f}"] * len(table.rows), unit)


def _era5(table: Printed, origin: _Origin) -> Printed:
    """ECMWF's names: the wind at 10 m in two parts, cloud as a share of the sky, and universal time."""
    origin.format = "ERA5"
    place = [_column(table, name) for name in ("longitude", "latitude")]
    numbers = [_number(table.rows[0][1][column].replace(",", ".")) for column in place if column is not None]
    if len(numbers) == 2 and not any(map(math.isnan, numbers)):
        origin.place = numbers[0], numbers[1]
    table = _renamed(table, ["valid_time"], "time")
    table = _renamed(table, ["tcc", "total_cloud_cover"], "cloud", "1")
    table = _renamed(table, ["lcc", "low_cloud_cover"], "low_cloud", "1")
    table = _with_constant(table, "wind_height", 10)
    texts = [*(header.text for header in table.headers), *table.rows[0][1]]
    return table if any(map(_LOCAL_TIME.search, texts)) else _with_constant(table, "utc_offset", 0)


def _nasa_power(table: Printed, title: str, origin: _Origin) -> Printed:
    """POWER's names. Its times are universal, or else those of the 15° zone in which the point lies."""
    origin.format = "NASA POWER"
    if _column(table, "HR") is None:
        raise InputError("error.weather_not_hourly", path=table.source.path)
    for theirs, ours in (("MO", "month"), ("DY", "day"), ("HR", "hour")):
        table = _renamed(table, [theirs], ours)
    table = _renamed(table, ["CLOUD_AMT"], "cloud", "%")
    for height_m in (10, 2, 50):
        if any(_column(table, f"{name}{height_m}M") is not None for name in ("WS", "U")):
            for name, ours in (("WS", "wind_speed"), ("U", "wind_east"), ("V", "wind_north")):
                table = _renamed(table, [f"{name}{height_m}M"], ours, "m/s")
            table = _renamed(table, [f"WD{height}M" for height in (height_m, 10, 2, 50)], "wind_from", "°")
            table = _with_constant(table, "wind_height", height_m)
            break
    if place := _POWER_PLACE.search(title):
        origin.place = _number(place[2]), _number(place[1])
    if re.search(r"\bin UTC\b", title):
        return _with_constant(table, "utc_offset", 0)
    if origin.place and re.search(r"\bin LST\b", title):
        return _with_constant(table, "utc_offset", round(origin.place[0] / 15))
    return table


def _with_meteostat_unit(table: Printed) -> Printed:
    """`wspd` is km/h in Meteostat's files, which their other columns give away, and m/s in others."""
    column = table.columns().get("wind_speed")
    if column is None or table.headers[column].unit or table.headers[column].keys[0] != "wspd":
        return table
    if len(_METEOSTAT.intersection(key for header in table.headers for key in header.keys)) < 2:
        journal.warn("warning.speed_unit", path=table.source.path, column=table.headers[column].text)
        return table
    journal.warn("warning.meteostat", path=table.source.path)
    return table.with_header(column, table.headers[column]._replace(unit="km/h"))


def _read_own_format(source: Source, folder: Path, origin: _Origin) -> Raw | None:
    """The cells of an EPW file or of AERMET's surface file, known by its first line. None for any other."""
    if source.frame is not None:
        return None
    path = input_file(folder, source.path, _KEY)
    if format_name := _CONVERT_FIRST.get(path.suffix.lower()):
        raise InputError("error.weather_format", path=source.path, format=format_name)
    if not path.is_file():
        return None
    with path.open("rb") as file:
        start = file.read(2000).decode("latin-1").removeprefix("\xef\xbb\xbf").lstrip()
    is_epw = path.suffix.lower() == ".epw" or (start.startswith("LOCATION,") and "DESIGN CONDITIONS" in start)
    is_aermet = path.suffix.lower() == ".sfc" or bool(_AERMET_PLACE.match(start) and "VERSION" in start)
    if not (is_epw or is_aermet):
        return None
    check_limit("max_unzipped_mb", path.stat().st_size / 1e6, path)
    # Only the numbers matter, and the comments of EPW files come in any encoding.
    content = path.read_bytes()
    is_wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    text = decode(content, path, source.encoding) if is_wide else content.decode("utf-8-sig", "replace")
    lines = [
        (number, line) for number, line in enumerate(text.splitlines(), start=1) if line.strip(" ,\t\x1a")
    ]
    check_limit("max_rows", len(lines), path)
    origin.format = "EPW" if is_epw else "AERMET"
    table = _epw_hours(lines, path, origin) if is_epw else _aermet_hours(lines, path, origin)
    units = {field.name: field.unit for field in FIELDS} | {"wind_from": "°"}
    headers = [parse_header(name)._replace(unit=units.get(name, "")) for name in table]
    return Raw(path, headers, table.set_axis(range(len(headers)), axis=1).astype(object))


def _epw_hours(lines: list[tuple[int, str]], path: Path, origin: _Origin) -> pd.DataFrame:
    """The rows of an EnergyPlus weather file. A typical year's months, of several years, go into one."""
    rows = [(number, [cell.strip(' "') for cell in line.split(",")]) for number, line in lines]
    hours = [(number, cells) for number, cells in rows if cells[0].isdigit()]
    table = _named_columns(
        hours, {"year": 0, "month": 1, "day": 2, "hour": 3}, _EPW_COLUMNS, 23, path, origin
    )
    if rows[0][1][0].upper() == "LOCATION":
        location = [_number(cell) for cell in rows[0][1] if cell][-4:-1]
        if len(location) == 3 and not any(map(math.isnan, location)):
            origin.place = location[1], location[0]
            table["utc_offset"] = location[2]
    months = (12 * table["year"] + table["month"]).diff().dropna()
    if not months.isin([0, 1]).all() and not table.duplicated(["month", "day", "hour"]).any():
        has_leap_day = ((table["month"] == 2) & (table["day"] == 29)).any()
        table["year"] = 2000 if has_leap_day else 2001
        journal.note("note.typical_year", path=path.name, year=int(table["year"].iloc[0]))
    return table.assign(wind_height=10)


def _aermet_hours(lines: list[tuple[int, str]], path: Path, origin: _Origin) -> pd.DataFrame:
    """The rows of AERMET's surface file. Files of several years that were joined repeat its header."""
    places = [match for _, line in lines if (match := _AERMET_PLACE.match(line))]
    if places:
        north = _number(places[0][1]) * (1 if places[0][2] == "N" else -1)
        origin.place = _number(places[0][3]) * (1 if places[0][4] == "E" else -1), north
    hours = [(n, line.split()) for n, line in lines if not (_AERMET_PLACE.match(line) or "VERSION" in line)]
    when = {"year": 0, "month": 1, "day": 2, "hour": 4}
    heights = {"convective": _AERMET_CONVECTIVE_HEIGHT, "mixing_height": _AERMET_MECHANICAL_HEIGHT}
    table = _named_columns(hours, when | heights, _AERMET_COLUMNS, _AERMET_LEAST_COLUMNS, path, origin)
    table["mixing_height"] = np.maximum(table["mixing_height"], table.pop("convective"))
    table["year"] += np.select([table["year"] < 50, table["year"] < 100], [2000, 1900], 0)
    return table


def _named_columns(
    rows: Rows,
    required: dict[str, int],
    measured: dict[str, tuple[int, float]],
    least_columns: int,
    path: Path,
    origin: _Origin,
) -> pd.DataFrame:
    """Numbers by column, with the fillers of those measured left empty. Hours 1 to 24 become 0 to 23."""
    if not rows:
        raise InputError("error.no_hours", path=path.name)
    columns = required | {name: column for name, (column, _) in measured.items()}
    numbers = list(_row_numbers(rows, list(columns.values()), least_columns, path, origin))
    table = pd.DataFrame(numbers, [number for number, _ in rows], list(columns))
    for name, (_, filler) in measured.items():
        table[name] = table[name].where(table[name] < filler)
    if table["hour"].min() > 0:
        table["hour"] -= 1
    return table


def _row_numbers(
    rows: Rows, columns: list[int], least_columns: int, path: Path, origin: _Origin
) -> Iterator[list[float]]:
    """Each row's numbers in some columns. A row that is cut short, or has a word among them, is an error."""
    for number, cells in rows:
        texts = [cells[column] if column < len(cells) else "" for column in columns]
        values = [_number(text) for text in texts]
        words = [
            text
            for column, text, value in zip(columns, texts, values, strict=True)
            if text and math.isnan(value) and column < least_columns
        ]
        if len(cells) < least_columns or words:
            raise InputError("error.weather_row", origin=f"{path.name}:{number}", format=origin.format)
        yield values


def _number(text: str) -> float:
    """The number in a text, or NaN."""
    try:
        return float(text)
    except ValueError:
        return math.nan
