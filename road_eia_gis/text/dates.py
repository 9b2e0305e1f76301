"""Dates and times of day: 2025-03-01, 2025年3月1日, 1 Mar 2025, 13/03/2025, or a spreadsheet's 45717."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta
from typing import NamedTuple

from road_eia_gis.errors import InputError
from road_eia_gis.text import fold

_MONTHS = "JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER"
_MONTH_OF = {name[:end]: n for n, name in enumerate(_MONTHS.split(), 1) for end in (3, 4, len(name))}
_REST = r"(?:[ T,]+(?P<rest>.*))?"
_FORMS = [
    re.compile(form, re.ASCII)
    for form in (
        r"(?P<y>\d{4}) ?[-/.年] ?(?P<m>\d\d?) ?[-/.月] ?(?P<d>\d\d?) ?日?[ T]*(?P<rest>.*)",
        r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)[ T]*(?P<rest>.*)",
        r"(?P<d>\d\d?)(?:ST|ND|RD|TH)?[-/ ]?(?P<m>[A-Z]{3,9})[-/., ]*(?P<y>\d{4}|\d\d)" + _REST,
        r"(?P<m>[A-Z]{3,9})[-. ]*(?P<d>\d\d?)(?:ST|ND|RD|TH)?[-, ]+(?P<y>\d{4})" + _REST,
        r"(?P<y>\d{4})[-/ ](?P<m>[A-Z]{3,9})[-/ ](?P<d>\d\d?)" + _REST,
    )
]
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})" + _REST, re.ASCII)
_SERIAL = re.compile(r"[2-6]\d{4}(\.\d+)?", re.ASCII)  # the years 1954 to 2091
_DAY_ZERO = datetime(1899, 12, 30)
_CLOCK = re.compile(
    r"(?P<before>上午|下午)? ?(?P<h>\d\d?)(?:[:时点]?(?P<m>\d\d)分?(?::?(?P<s>\d\d)(?:\.\d*)?秒?)?|[时点])?"
    r" ?(?P<after>AM|PM)? ?(?P<zone>Z|UTC|GMT|[+-]\d\d:?\d\d)?",
    re.ASCII,
)


class Clock(NamedTuple):
    """The hour from 0 to 24, its minute, and the hours from UTC of the time zone that it is marked with."""

    hour: int
    minute: int = 0
    utc_offset_h: float | None = None


def is_date(text: str) -> bool:
    """Whether a text starts with something in the form of a date."""
    return any(form.fullmatch(_in_upper_case(text)) for form in (*_FORMS, _YEAR_LAST, _SERIAL))


def day_comes_first(texts: Iterable[str]) -> bool | None:
    """What a column of dates such as 13/03/2025 shows of their order. None if nothing, or both orders."""
    matches = filter(None, (_YEAR_LAST.fullmatch(_in_upper_case(text)) for text in set(texts)))
    shown = {int(match[1]) > 12 for match in matches if max(int(match[1]), int(match[2])) > 12}
    return shown.pop() if len(shown) == 1 else None


def parse_date(text: str, origin: str, day_first: bool | None = None) -> tuple[datetime, str]:
    """The midnight of the date that a text starts with, and the rest of the text."""
    plain = _in_upper_case(text)
    if _SERIAL.fullmatch(plain):
        days, minutes = divmod(round(float(plain) * 1440), 1440)
        return _DAY_ZERO + timedelta(days), f"{minutes // 60}:{minutes % 60:02d}"
    with suppress(ValueError):
        if match := _YEAR_LAST.fullmatch(plain):
            one, other, year = map(int, match.group(1, 2, 3))
            if day_first is None and one != other:
                raise InputError("error.which_date", origin=origin, value=text)
            return datetime(year, *((other, one) if day_first else (one, other))), match["rest"] or ""
        if match := next(filter(None, (form.fullmatch(plain) for form in _FORMS)), None):
            year = int(match["y"]) + 2000 * (len(match["y"]) == 2)
            month = _MONTH_OF.get(match["m"]) or int(match["m"])
            if 1900 <= year <= 2200:
                return datetime(year, month, int(match["d"])), match["rest"] or ""
    raise InputError("error.not_time", origin=origin, value=text)


def year_of(text: str, origin: str) -> int:
    """The year of a date, for which the order of day and month does not matter."""
    return parse_date(text, origin, day_comes_first([text]) or False)[0].year


def parse_clock(text: str) -> Clock | None:
    """14:00, 14时, 2:00 PM or a spreadsheet's 0.58333. None if the text is no time of day."""
    plain = _in_upper_case(text)
    if re.fullmatch(r"0\.[0-9]+", plain):
        return Clock(round(float(plain) * 1440) // 60)
    match = _CLOCK.fullmatch(plain)
    if not match or int(match["h"]) > 24 or int(match["m"] or 0) > 59:
        return None
    hour = int(match["h"])
    if half := match["before"] or match["after"]:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (half in ("PM", "下午"))
    short_of_the_hour = match["m"] == match["s"] == "59"  # as spreadsheets round
    minute = 0 if short_of_the_hour else int(match["m"] or 0)
    return Clock(hour + short_of_the_hour, minute, _utc_offset_h(match["zone"]))


def _utc_offset_h(zone: str | None) -> float | None:
    """The hours from UTC of a mark such as Z or +05:30. None without a mark."""
    if zone is None:
        return None
    if zone.isalpha():
        return 0.0
    hours = int(zone[1:3]) + int(zone[-2:]) / 60
    return -hours if zone.startswith("-") else hours


def _in_upper_case(text: str) -> str:
    """A text in upper case, with single spaces and without full-width forms."""
    return " ".join(fold(text).upper().split())
