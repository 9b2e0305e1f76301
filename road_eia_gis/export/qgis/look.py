"""Working out how one run's layers look in QGIS: its limits, its fonts, and whether it lies on an image."""

from pathlib import Path

import shapely

from road_eia_gis.export.symbology import Look
from road_eia_gis.maps.limit_lines import limit_lines
from road_eia_gis.project.house_style import FONT_SUFFIXES
from road_eia_gis.results import Results

_BUNDLED_FONTS = {"sans": "", "serif": "Serif"}  # QGIS cannot use the package's own files


def look_of(results: Results, image_cover: shapely.Geometry | None) -> Look:
    """Collect the style options, fonts and limits with which a run's layers are drawn in QGIS.

    The look is that over an image if one covers at least half of the road.
    """
    options = results.project.maps
    road = results.layers["alignment"]
    over_image = (
        image_cover is not None and road.intersection(image_cover).length.sum() >= road.length.sum() / 2
    )
    font = _font_family(options.font, results.folder)
    title_font = _font_family(options.title_font or options.font, results.folder)
    principal_routes = road["route"][road["standing"] == "principal"].unique().tolist()
    return Look(options, limit_lines(results), bool(over_image), font, title_font, principal_routes)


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
