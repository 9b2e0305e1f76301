"""Wind directions as stations write them, and the wind rose."""

import math
import re

import numpy as np
import pandas as pd

from road_eia_gis.arrays import Ints, Number

POINTS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
SECTOR_DEG = 360 / len(POINTS)
CALM = -1.0
VARIABLE = -2.0
_CHINESE = (
    "北", "北东北 北北东 东北偏北", "东北", "东东北 东北东 东北偏东",
    "东", "东东南 东南东 东南偏东", "东南", "南东南 南南东 东南偏南",
    "南", "南西南 南南西 西南偏南", "西南", "西西南 西南西 西南偏西",
    "西", "西西北 西北西 西北偏西", "西北", "北西北 北北西 西北偏北",
)  # fmt: skip
_NAMES = {name: n * SECTOR_DEG for n, point in enumerate(POINTS) for name in (point, *_CHINESE[n].split())}
# 999017 is the calm of the China Meteorological Administration's files.
_NAMES |= dict.fromkeys(("C", "CALM", "静", "无", "999017"), CALM)
_NAMES |= dict.fromkeys(("VRB", "VAR", "VARIABLE", "CV", "无持续向", "向不定", "不定", "旋转"), VARIABLE)
_NAMES |= {"": math.nan}


def bearing(text: str) -> float | None:
    """Read a wind direction as degrees from north, `CALM` or `VARIABLE`.

    A gap gives NaN, and a text that is no direction gives None.
    """
    word = re.sub(r"(?<=NORTH|SOUTH)ERLY|(?<=EAST|WEST)ERLY|[\s_风°度正-]", "", text.upper())
    word = re.sub("NORTH|SOUTH|EAST|WEST", lambda match: match[0][0], word)
    if word in _NAMES:
        return _NAMES[word]
    try:
        degrees = float(text.rstrip("°度").replace(",", "."))
    except ValueError:
        return None
    if degrees >= 999 or degrees <= -9:  # the fillers of missing values
        return math.nan
    return degrees if 0 <= degrees <= 360 else None


def sector(from_deg: Number) -> Ints:
    """The index of the nearest compass point."""
    return np.floor(np.divide(from_deg, SECTOR_DEG) + 0.5).astype(int) % len(POINTS)


def wind_rose(weather: pd.DataFrame, calm_m_s: float) -> pd.DataFrame:
    """The `air_wind_rose` table: the 16 points, then the calms."""
    calm = weather["wind_speed"] < calm_m_s
    speeds = weather["wind_speed"].groupby(
        np.where(calm, len(POINTS), sector(weather["wind_from"].to_numpy()))
    )
    found = speeds.agg(["size", "mean"]).reindex(range(len(POINTS) + 1))
    hours = found["size"].fillna(0).astype(int)
    return pd.DataFrame(
        {
            "wind_point": [*POINTS, "C"],
            "wind_from_deg": [*np.arange(0, 360, SECTOR_DEG), np.nan],
            "hours": hours,
            "frequency_pct": (100 * hours / len(weather)).round(2),
            "wind_speed_m_s": found["mean"].round(2),
            "prevailing": hours.index == _prevailing_sector(hours.to_numpy()[:-1]),
        }
    )


def _prevailing_sector(hours: Ints) -> int:
    """The commonest point of the three neighbouring ones from which the wind blows most often."""
    three = (np.argmax(hours + np.roll(hours, 1) + np.roll(hours, -1)) + np.array([0, -1, 1])) % len(POINTS)
    return int(three[hours[three].argmax()])
