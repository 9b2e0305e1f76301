"""Longitudes and latitudes in degrees, minutes and seconds."""

import re

from road_eia_gis.errors import InputError
from road_eia_gis.text import fold

_PART = r"[0-9]{1,3}(?:[.,][0-9]+)?"
_SIDE = r"[NSEW]|[东西]经|[南北]纬"
_ANGLE = re.compile(
    rf"(?P<before>[-+]|{_SIDE})?:? ?(?P<degrees>{_PART})"
    rf"(?:(?: ?[°度DO:] ?|[ -])(?P<minutes>{_PART})"
    rf"(?:(?: ?['′’‘分M:] ?|[ -])(?P<seconds>{_PART}) ?(?:[\"”“秒]|['′’]{{2}})?| ?['′’‘分])?| ?[°度O])?"
    rf" ?(?P<after>{_SIDE})?"
)
_NEGATIVE = ("-", "S", "W", "西经", "南纬")


def parse_angle(text: str) -> float:
    """Degrees from 118°45′30.5″E, 东经118度45分30.5秒, 118 45 30.5 or 118.7585°. West is negative."""
    match = _ANGLE.fullmatch(" ".join(fold(text.replace("˚", "°")).upper().split()))
    if not match or (match["before"] and match["after"]):
        raise InputError("error.not_angle", value=text)
    parts = [float(part.replace(",", ".")) for part in match.group("degrees", "minutes", "seconds") if part]
    if parts[0] > 360 or any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        raise InputError("error.not_angle", value=text)
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    return -degrees if (match["before"] or match["after"]) in _NEGATIVE else degrees


def position_text(lon: float, lat: float, decimals: int = 0) -> str:
    """Format a longitude and a latitude in degrees, minutes and seconds, with so many decimals."""
    texts = []
    parts = 10**decimals
    for angle, sides in ((lon, "EW"), (lat, "NS")):
        minutes, rest = divmod(round(abs(angle) * 3600 * parts), 60 * parts)
        seconds = f"{rest / parts:0{2 + decimals + bool(decimals)}.{decimals}f}"
        texts.append(f"{minutes // 60}°{minutes % 60:02d}′{seconds}″{sides[int(angle < 0)]}")
    return ", ".join(texts)
