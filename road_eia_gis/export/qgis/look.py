"""Working out how one run's layers look in QGIS: its limits, its fonts, and whether it lies on an image."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import shapely

from road_eia_gis.export.symbology import Limit, Look
from road_eia_gis.maps import colours
from road_eia_gis.project.house_style import FONT_SUFFIXES
from road_eia_gis.results import Results
from road_eia_gis.words import say

_AIR_TAGS = ["year", "pollutant", "averaging", "weather"]
_BUNDLED_FONTS = {"sans": "", "serif": "Serif"}  # QGIS cannot use the package's own files


def look_of(results: Results, image_cover: shapely.Geometry | None) -> Look:
    """The look of a run's layers. It lies on an image if that covers at least half of the road."""
    options = results.project.maps
    road = results.layers["alignment"]
    over_image = (
        image_cover is not None and road.intersection(image_cover).length.sum() >= road.length.sum() / 2
    )
    noise = list(_noise_limits(results))
    limits = {
        "noise_contours": noise,
        "noise_after_contours": noise,
        "air_contours": list(_air_limits(results)),
    }
    font = _font_family(options.font, results.folder)
    title_font = _font_family(options.title_font or options.font, results.folder)
    return Look(options, limits, bool(over_image), font, title_font)


def _noise_limits(results: Results) -> Iterator[Limit]:
    """The limits of the acoustic classes along the road, by day and by night. Those of class 4 are dashed."""
    zones = results.layers.get("noise_zones")
    if zones is None:
        return
    for period in ("day", "night"):
        for limit, classes in zones.groupby(f"{period}_limit_db")["zone"]:
            label = say("webmap.noise_limit", results.language, zones=sorted(set(classes)), limit=limit)
            yield Limit(
                {"period": period}, limit, label, colours.LIMITS["noise"], min(classes).startswith("4")
            )


def _air_limits(results: Results) -> Iterator[Limit]:
    """For each map of concentrations, the contribution at which the total reaches the limit."""
    for row in results.tables.get("air_maxima", pd.DataFrame()).to_dict("records"):
        with_background = pd.notna(row["allowance_mg_m3"])
        level = row["allowance_mg_m3" if with_background else "limit_mg_m3"]
        if 0 < level < row["contribution_mg_m3"]:
            key = "webmap.air_limit_with_background" if with_background else "webmap.air_limit"
            label = say(key, results.language, limit=row["limit_mg_m3"])
            yield Limit({tag: row[tag] for tag in _AIR_TAGS}, level, label, colours.LIMITS["air"])


def _font_family(names: list[str], folder: Path) -> str:
    """The family of the first font that a style names. Qt finds the letters that it lacks elsewhere."""
    name = names[0] if names else "sans"
    if not name.lower().endswith(FONT_SUFFIXES):
        return _BUNDLED_FONTS.get(name, name)
    from matplotlib.ft2font import FT2Font  # slow to import

    try:
        return FT2Font(str(folder / name)).family_name
    except (OSError, RuntimeError):
        return ""  # drawing the sheets reports it
