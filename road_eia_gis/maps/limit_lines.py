"""Which contours are limits, for the web map and the QGIS project."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from road_eia_gis.maps import colours
from road_eia_gis.results import Results
from road_eia_gis.words import say

_AIR_TAGS = ["year", "pollutant", "averaging", "weather"]


class LimitLine(NamedTuple):
    """A contour that is a limit."""

    where: dict[str, Any]
    """The year, period and so on for which it holds."""
    level: float
    label: str
    colour: str
    dashed: bool = False


def limit_lines(results: Results) -> dict[str, list[LimitLine]]:
    """The limits, by the name of the layer of contours that has them."""
    noise = list(_noise_limits(results))
    return {
        "noise_contours": noise,
        "noise_after_contours": noise,
        "air_contours": list(_air_limits(results)),
    }


def _noise_limits(results: Results) -> Iterator[LimitLine]:
    """The limits of the acoustic classes along the road, by day and by night. Those of class 4 are dashed."""
    zones = results.layers.get("noise_zones")
    if zones is None:
        return
    for period in ("day", "night"):
        for limit, classes in zones.groupby(f"{period}_limit_db")["zone"]:
            label = say("webmap.noise_limit", results.language, zones=sorted(set(classes)), limit=limit)
            yield LimitLine(
                {"period": period}, limit, label, colours.LIMITS["noise"], min(classes).startswith("4")
            )


def _air_limits(results: Results) -> Iterator[LimitLine]:
    """For each map of concentrations, the contribution at which the total reaches the limit."""
    for row in results.tables.get("air_maxima", pd.DataFrame()).to_dict("records"):
        with_background = pd.notna(row["allowance_mg_m3"])
        level = row["allowance_mg_m3" if with_background else "limit_mg_m3"]
        if 0 < level < row["contribution_mg_m3"]:
            key = "webmap.air_limit_with_background" if with_background else "webmap.air_limit"
            label = say(key, results.language, limit=row["limit_mg_m3"])
            yield LimitLine({tag: row[tag] for tag in _AIR_TAGS}, level, label, colours.LIMITS["air"])
