"""Reading `air.series`: the wind, the stability and the traffic of every hour."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from pyproj import Geod

from road_eia_gis import journal
from road_eia_gis.air.line_source.model import STABILITIES, stability_index
from road_eia_gis.air.places import middle_of
from road_eia_gis.air.series import compass
from road_eia_gis.air.series.stability import pasquill_class, sun_height_deg
from road_eia_gis.air.series.statistics import TRAFFIC_HOURS
from road_eia_gis.air.surface_layer import turbulence
from road_eia_gis.arrays import Floats, Ints
from road_eia_gis.errors import InputError
from road_eia_gis.io.weather_files import read_weather_file
from road_eia_gis.project.air import ROUGHEST_M, SURFACE_LAYER, AirSettings
from road_eia_gis.project.source import Source
from road_eia_gis.road import RoadModel
from road_eia_gis.standards import Rules
from road_eia_gis.text import fold
from road_eia_gis.text.units import conversion
from road_eia_gis.words import term

_CLASSES = dict(zip(("不稳定", "中性", "稳定"), STABILITIES, strict=True)) | {
    name.upper(): name for name in STABILITIES
}
_CLASSES |= dict(zip("123456", "ABCDEF", strict=True)) | {name: name for name in "ABCDEF"}
_CLASSES |= {"AB": "B", "BC": "C", "CD": "D", "DE": "E", "EF": "F"} | {"": ""}
_DAY = (np.arange(24) >= 6) & (np.arange(24) < 22)
_STRONGEST_M_S = 75
_WINDIEST_MEAN_M_S = 8  # only summits and capes have more
_HIGHEST_CODE = 36  # 16 points and a calm, or tens of degrees
_HIGHEST = {"ustar": 5, "wstar": 10, "mixing_height": 10_000, "roughness": ROUGHEST_M, "wind_height": 200}
_FURTHEST_STATION_KM = 100


def read_weather(
    source: Source, settings: AirSettings, rules: Rules, road: RoadModel, folder: Path
) -> pd.DataFrame:
    """The hours that have a wind: `wind_from`, `wind_speed`, `stability`, `traffic` and `traffic_factor`.

    For the surface-layer model they have the columns of turbulence too.
    """
    is_surface_layer = settings.model == SURFACE_LAYER
    calm_m_s = rules["air.dispersion"]["calm_m_s"]
    place = middle_of(road)
    longitude, latitude = place
    table = read_weather_file(source, folder, is_surface_layer, local_zone_h(settings, road))
    _warn_if_far(table, place, source.path)
    table, utc_offset_h = _in_local_time(table, settings, longitude, source.path)
    table = _with_checked_turbulence(_with_wind(table, calm_m_s, source.path))
    table = _with_sky(table, settings, place, utc_offset_h)
    for_model = _for_surface_layer if is_surface_layer else _for_standard_model
    weather = table[["wind_from", "wind_speed"]].join(
        for_model(table, settings, rules, latitude, source.path)
    )
    _report_calms(weather, calm_m_s, source.path)
    traffic, factor = daily_traffic(settings.traffic_by_hour, rules["air.day"]["peak_hours"])
    return weather.assign(traffic=traffic[table.index.hour], traffic_factor=factor[table.index.hour])


def _report_calms(weather: pd.DataFrame, calm_m_s: float, path: str) -> None:
    """Count the calm hours: those that are raised to the least wind, and those with measured turbulence."""
    is_calm = weather["wind_speed"] < calm_m_s
    is_kept = weather.get("wind_used", calm_m_s) < calm_m_s
    if raised := int(is_calm.sum() - np.sum(is_kept)):
        journal.warn("warning.calm_hours", path=path, count=raised, calm=calm_m_s)
    if np.any(is_kept):
        journal.note("note.measured_calms", path=path, count=int(np.sum(is_kept)), calm=calm_m_s)


def daily_traffic(shares: list[float] | None, peak_hours: list[int]) -> tuple[Ints, Floats]:
    """For each hour of the day, which of `TRAFFIC_HOURS` it has, and a factor on that."""
    traffic = np.where(_DAY, TRAFFIC_HOURS.index("day"), TRAFFIC_HOURS.index("night"))
    if shares is None:
        return np.where(np.isin(np.arange(24), peak_hours), TRAFFIC_HOURS.index("peak"), traffic), np.ones(24)
    given = np.array(shares)
    return traffic, given / np.where(_DAY, given[_DAY].mean(), given[~_DAY].mean())


def _question_wind(table: pd.DataFrame, direction: pd.Series, speed: pd.Series, path: str) -> None:
    """Question directions that look like codes, and speeds that look like another unit."""
    headers = table.attrs["headers"]
    written = direction[(direction >= 0) & table["wind_from"].fillna("").str.contains("[0-9]")]
    if len(written) >= 6 and written.nunique() > 2 and written.max() <= _HIGHEST_CODE:
        values = {"path": path, "most": written.max()}
        if "wind_from" not in headers or not conversion(headers["wind_from"].unit, "°"):
            raise InputError("error.direction_codes", **values)
        journal.warn("warning.direction_codes", **values)
    if "wind_speed" in headers and not headers["wind_speed"].unit:
        column = headers["wind_speed"].text
        if speed.mean() > _WINDIEST_MEAN_M_S:
            journal.warn("warning.speed_high", path=path, column=column, mean=speed.mean())
        elif re.search(r"[(\[]|风力", fold(column)):
            journal.warn("warning.speed_unit", path=path, column=column)


def _with_wind(table: pd.DataFrame, calm_m_s: float, path: str) -> pd.DataFrame:
    """The hours that have a wind, with its direction in degrees. Gaps are counted and reported."""
    direction = _parse_column(table, "wind_from", compass.bearing, "error.not_direction").astype(float)
    speed = _without_fillers(table, "wind_speed", _STRONGEST_M_S, filler_from=99)
    _question_wind(table, direction, speed, path)
    speed = speed.mask((direction == compass.CALM) & speed.isna(), 0.0)
    # Stations write a calm as no direction, or as 0° at 0 m/s. The air is taken to drift on as before.
    drifting = (direction < 0) | ((speed < calm_m_s) & direction.isna()) | ((speed == 0) & (direction == 0))
    known = direction.mask(drifting)
    table = table.assign(wind_from=known.mask(drifting, known.ffill().bfill()), wind_speed=speed)
    for name in ("wind_from", "wind_speed"):
        if table[name].isna().all():
            raise InputError("error.no_wind", path=path, name=name)
    valid = table.dropna(subset=["wind_from", "wind_speed"])
    if valid.empty:
        raise InputError("error.no_hours", path=path)
    span = (table.index[-1] - table.index[0]) // pd.Timedelta(hours=1) + 1
    if len(valid) < span:
        journal.warn("warning.weather_gaps", path=path, count=span - len(valid), hours=span)
    if count := int(drifting[valid.index].sum()):
        journal.note("note.drifting_hours", path=path, count=count)
    return valid


def _in_local_time(
    table: pd.DataFrame, settings: AirSettings, longitude: float, path: str
) -> tuple[pd.DataFrame, float]:
    """The table in the time zone of the traffic, and that zone's hours from UTC."""
    zones = table["utc_offset"].to_numpy()
    if np.isnan(zones).any():
        return table, settings.utc_offset
    # An EPW file is in the standard time of its place, which serves unless the project names a zone.
    if table.attrs["format"] == "EPW" and "utc_offset" not in settings.model_fields_set:
        return table, float(zones[0])
    _check_zone(settings, settings.utc_offset, longitude)
    shift = np.floor(settings.utc_offset - zones)
    if shift.any():
        journal.note("note.times_converted", path=path, zone=zones[0], offset=settings.utc_offset)
    table = table.set_axis(table.index + pd.to_timedelta(shift, unit="h")).sort_index()
    return table, settings.utc_offset


def _check_zone(settings: AirSettings, utc_offset_h: float, longitude: float) -> None:
    """Refuse a time zone that cannot be the road's, and record a default one as an assumption."""
    if utc_offset_h == settings.utc_offset:
        settings.assume_defaults("air", "utc_offset")
    if not _can_be_zone(utc_offset_h, longitude):
        raise InputError("error.utc_offset", offset=utc_offset_h, longitude=longitude)


def _can_be_zone(utc_offset_h: float, longitude: float) -> bool:
    """Whether a time zone can be that of a longitude."""
    return abs((longitude - 15 * utc_offset_h + 180) % 360 - 180) <= 50  # western Xinjiang is 47° off


def local_zone_h(settings: AirSettings, road: RoadModel) -> float | None:
    """`air.utc_offset`, or None where it cannot be the road's time zone, as its default abroad cannot."""
    return settings.utc_offset if _can_be_zone(settings.utc_offset, middle_of(road)[0]) else None


def _warn_if_far(table: pd.DataFrame, place: tuple[float, float], path: str) -> None:
    """Warn if the file says that its weather is that of a place far from the road."""
    if table.attrs["place"] is not None:
        distance_km = Geod(ellps="WGS84").inv(*place, *table.attrs["place"])[2] / 1000
        if distance_km > _FURTHEST_STATION_KM:
            journal.warn("warning.weather_far", path=path, distance=distance_km)


def _with_checked_turbulence(table: pd.DataFrame) -> pd.DataFrame:
    """The table without the fillers in its columns of turbulence. A value that cannot be is an error."""
    obukhov = table["obukhov"].mask(table["obukhov"].isin([-999, -9999, -99999]))
    if (obukhov == 0).any():
        raise InputError("error.obukhov_zero_at", origin=table["origin"][obukhov == 0].iloc[0])
    checked = {"obukhov": obukhov}
    for name, most in _HIGHEST.items():
        values = table[name].mask((table[name] <= -9) | table[name].isin([9999, 99999]))
        values = values.mask((values == 999) & (most < 999))
        if name == "ustar":
            values = values.mask((values == 0) & (table["wind_speed"] == 0))
        wrong = (values < 0) | (values > most) | ((values == 0) & (name != "wstar"))
        if wrong.any():
            row = table[wrong].iloc[0]
            raise InputError(
                "error.not_turbulence", origin=row["origin"], name=name, value=row[name], most=most
            )
        checked[name] = values
    return table.assign(**checked)


def _celsius(table: pd.DataFrame, path: str) -> pd.Series:
    """The temperature in °C, from the header's unit or from kelvin. It is NaN where it cannot be."""
    header = table.attrs["headers"].get("temperature")
    unit = header.unit if header else ""
    values = table["temperature"] * (conversion(unit, "°C") or 1.0)
    if unit and conversion(unit, "°F"):
        values = (values - 32) / 1.8
    elif values[values.abs() < 900].median() > 200:
        values = values - 273.15
    impossible = values.notna() & ~values.between(-70, 60)
    if impossible.any():
        journal.warn("warning.temperature_hours", path=path, count=int(impossible.sum()))
    return values.mask(impossible)


def _cloud_in_tenths(table: pd.DataFrame, column: str) -> pd.Series:
    """A column of cloud cover in tenths. Fractions of 1 without a unit are a share of the sky."""
    cloud = _without_fillers(table, column, 10, filler_from=999)
    header = table.attrs["headers"].get(column)
    if header is None or header.unit or cloud.max() > 1 or not (cloud % 1 > 0).any():
        return cloud
    journal.warn("warning.cloud_as_share", column=header.text)
    return 10 * cloud


def _with_sky(
    table: pd.DataFrame, settings: AirSettings, place: tuple[float, float], utc_offset_h: float
) -> pd.DataFrame:
    """The table with its cloud checked, `sun_deg` where the cloud decides, and the class as `pasquill`.

    The class is "" where the Obukhov length or the cloud is to decide, and `air.stability` where nothing can.
    """
    classes = _parse_column(table, "stability", _class_named, "error.not_stability")
    cloud, low_cloud = (_cloud_in_tenths(table, name) for name in ("cloud", "low_cloud"))
    is_open = (classes == "") & table["obukhov"].isna()
    sun_deg = np.full(len(table), np.nan)
    if (is_open & cloud.notna()).any():
        _check_zone(settings, utc_offset_h, place[0])
        # The heat of an hour is that of its middle. The standard's classes go by the hour as it is written.
        later_h = 0.5 if settings.model == SURFACE_LAYER else 0.0
        sun_deg = sun_height_deg(table.index, *place, utc_offset_h - later_h)
    unknown = is_open & cloud.isna()
    if unknown.any():
        journal.assume("assumption.stability", count=int(unknown.sum()), stability=term(settings.stability))
    return table.assign(
        pasquill=classes.mask(unknown, settings.stability), cloud=cloud, low_cloud=low_cloud, sun_deg=sun_deg
    )


def _class_named(text: str) -> str | None:
    """The class or stability that a cell names, "" if it is empty, or None if it is neither."""
    return _CLASSES.get(re.sub(r"[\W_]", "", text.upper()))


def _for_standard_model(
    table: pd.DataFrame, settings: AirSettings, rules: Rules, latitude: float, path: str
) -> pd.DataFrame:
    """The column `stability`: from the class, else from the Obukhov length, else from the cloud."""
    classes = table["pasquill"].copy()
    by_length = (classes == "") & table["obukhov"].notna()
    if by_length.any():
        classes[by_length] = turbulence.classes_of_lengths(table[by_length], settings, rules, latitude)
    hours = table[classes == ""]
    if len(hours):
        rule = rules["air.pasquill"]
        sun_deg, cloud, wind = (hours[name].to_numpy() for name in ("sun_deg", "cloud", "wind_speed"))
        low_cloud = hours["low_cloud"].fillna(hours["cloud"]).to_numpy()
        classes[classes == ""] = pasquill_class(sun_deg, cloud, low_cloud, wind, rule)
        journal.note("note.stability_from_cloud", count=len(hours), clause=rule["clause"])
        if hours["low_cloud"].isna().any():
            journal.assume("assumption.low_cloud")
    unused = [name for name in ("ustar", "wstar", "mixing_height") if table[name].notna().any()]
    if not by_length.any():
        unused += [name for name in ("obukhov", "roughness") if table[name].notna().any()]
    if unused:
        journal.note("note.only_surface_layer", origin=path, names=unused)
    if settings.wind_height is None and table["wind_height"].notna().any():
        journal.warn("warning.wind_height_not_used", path=path, height=table["wind_height"].median())
    indices = {name: stability_index(name, rules) for name in classes.unique()}
    return classes.map(indices).astype(int).to_frame("stability")


def _for_surface_layer(
    table: pd.DataFrame, settings: AirSettings, rules: Rules, latitude: float, path: str
) -> pd.DataFrame:
    """The columns of turbulence, and the `stability` that they amount to."""
    measured = table["obukhov"].notna()
    by_cloud = ~measured & (table["pasquill"] == "")
    counts = {
        "measured": measured.sum(),
        "by_cloud": by_cloud.sum(),
        "by_class": (~measured & ~by_cloud).sum(),
    }
    journal.note("note.turbulence", path=path, **{name: int(count) for name, count in counts.items()})
    for name in ("wind_height", "roughness"):
        given = getattr(settings, name)
        if given is not None and (table[name].dropna() != given).any():
            journal.warn("warning.key_before_column", path=path, name=name, value=table[name].median())
    if by_cloud.any():
        table = table.assign(temperature=_celsius(table, path))
    found = turbulence.turbulence_of(table, settings, rules, latitude)
    return found.assign(stability=found.pop("pasquill").map(turbulence.STABILITY_OF).map(STABILITIES.index))


def _parse_column(table: pd.DataFrame, column: str, parse: Callable[[str], object], error: str) -> pd.Series:
    """A column of texts, parsed. A text for which `parse` gives None raises the error."""
    texts = table[column].fillna("")
    values = {text: parse(text) for text in texts.unique()}
    for text in (text for text, value in values.items() if value is None):
        raise InputError(error, origin=table["origin"][texts == text].iloc[0], value=text)
    return texts.map(values)


def _without_fillers(table: pd.DataFrame, column: str, most: float, filler_from: float) -> pd.Series:
    """A column without the numbers that stand for a missing value, such as 999 or -99."""
    values = table[column].mask((table[column] >= filler_from) | (table[column] <= -9))
    for row in table[(values < 0) | (values > most)].head(1).to_dict("records"):
        raise InputError(
            f"error.not_{column.removeprefix('low_')}", origin=row["origin"], value=row[column], most=most
        )
    return values
