"""The names of air pollutants, and their limits, which depend on the year assessed."""

import math
import re
import unicodedata
from collections.abc import Mapping
from typing import Any

from road_eia_gis.standards.rules import Rule, Rules, find

BASIC = ("SO2", "NO2", "PM10", "PM2.5", "CO", "O3")
"""The six pollutants by which a region attains the standard (LN-2023, 11.2.3)."""
SPELLINGS = {
    "SO2": ("二氧化硫",),
    "NO2": ("二氧化氮",),
    "PM10": ("可吸入颗粒物",),
    "PM2.5": ("细颗粒物", "PM25", "PM2_5"),
    "CO": ("一氧化碳",),
    "O3": ("臭氧",),
    "NOx": ("氮氧化物",),
    "TSP": ("总悬浮颗粒物",),
    "BaP": ("苯并[a]芘", "苯并芘", "B[a]P"),
}


def _spelling_key(text: str) -> str:
    """Reduce a name to plain lower-case letters and digits, so that spellings can be compared."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text)).casefold()


_NAMES = {_spelling_key(text): name for name, others in SPELLINGS.items() for text in (name, *others)}


def pollutant_name(text: str) -> str:
    """Our name for a pollutant, however it is spelt (NO₂, 二氧化氮). Any other name stays as it is."""
    return _NAMES.get(_spelling_key(text), text)


def air_limit(
    rules: Rules,
    pollutant: str,
    averaging: str,
    year: int,
    air_class: int,
    own: Mapping[str, Mapping[Any, float]] | None = None,
) -> tuple[float, str]:
    """Look up a pollutant's air quality limit in mg/m³, and the standard that sets it.

    NaN and no standard if there is none. `own` is `air.limits`.
    """
    if own and averaging in own.get(pollutant, ()):
        return own[pollutant][averaging], "air.limits"
    editions = {find(edition, ["from_year"]): edition for edition in rules["air.limits"].values()}
    edition: Rule = editions.get(max((start for start in editions if start <= year), default=None), {})
    for table in (edition, rules.in_force("air.other_limits", year)):
        limits = table.get(pollutant)
        if isinstance(limits, dict) and averaging in limits:
            return float(limits[averaging][air_class - 1]), table["clause"]
    return math.nan, ""


def percentile_of(rules: Rules, pollutant: str, year: int | None = None) -> float:
    """The percentile of a year's daily values that is held against the daily limit."""
    table = rules.in_force("air.percentiles", year or rules.year)["of"]
    return float(table.get(pollutant, table["other"]))


def typeset(pollutant: str) -> str:
    """Write a pollutant's name with its subscript, as NO₂, for titles.

    Beside "1 小时", NO2 reads as NO21.
    """
    known = {"NO2": "NO₂", "SO2": "SO₂", "O3": "O₃", "PM10": "PM₁₀", "PM2.5": "PM₂.₅"}
    return known.get(pollutant, pollutant)
