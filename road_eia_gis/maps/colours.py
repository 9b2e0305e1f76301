"""The fixed colours of levels, areas and ranges, shared by the sheets, the web map and the GIS styles.

Each ramp darkens at every step, so that its order survives a grey print and colour blindness.
"""

from bisect import bisect_right
from collections.abc import Sequence
from colorsys import rgb_to_hsv
from zlib import crc32

import numpy as np
import pandas as pd

NOISE_LEVELS_DB = tuple(range(35, 85, 5))
RAMPS = {
    # One colour for each band, from under 35 dB to 80 dB and over.
    "noise": "#fafcfd #e0f1f5 #c5e6c4 #d9d063 #f2a948 #e87e42 #d4504e #a92e66 #742377 #3f1d6e #14123a",
    "air": "#fbfbdc #cfe69c #8fcea6 #4fb3b8 #2c90c0 #3a68b5 #50389a #45105c",
}
CONTOUR = "#4d4d4d"
CONTOUR_ALONE = "#c2187a"
"""A contour without bands, which must stand out from a photograph."""
CONTOUR_BY_RED_ROAD = "#b36b00"
LIMIT = "#00308f"
LIMITS = {"noise": LIMIT, "air": "#e41a1c"}
"""The colour of a limit's contour, which must stand out from each ramp."""
RECEPTOR = "#3b0f70"
BUILDING = "#8a8a8a"
EARTH = "#d9c7a7"
ROUTE_NAME = "#b3001b"
ROADS = {"ground": "#111111", "bridge": "#ff9d00", "tunnel": "#555555"}
RANGES = {
    "ecology": "#2fb344",
    "noise": "#ef7d00",
    "air": "#2a1fb5",
    "water": "#0072b2",
    "groundwater": "#009e73",
    "air_stacks": "#332288",
    "risk": "#aa3377",
}
AREAS = {
    "red_line": "#d7191c",
    "nature_reserve": "#117733",
    "national_park": "#00968a",
    "scenic_area": "#8c6bb1",
    "forest_park": "#7cb518",
    "wetland": "#2ab7a9",
    "protected_species": "#cc6699",
    "primary_vegetation": "#6b6b12",
    "water_source": "#1f78d1",
    "basic_farmland": "#dba400",
    "cultural_relic": "#8c510a",
    "town": "#e0867a",
    "protected_area": "#44aa77",
}
ZONES = {"0": "#fff7bc", "1": "#a6dba0", "2": "#f0b400", "3": "#bf812d", "4a": "#d73027", "4b": "#762a83"}
VERDICTS = {
    "exceeds": "#c1121f",
    "complies": "#5ab4e5",
    "contribution_within": "#c7e4f3",
    "not_assessed": "#999999",
}
LAND_CLASSES = {
    "cropland": "#f7f0a1",
    "orchard": "#c3d96b",
    "woodland": "#5fae66",
    "grassland": "#bfe5b4",
    "marsh": "#8fd3c7",
    "commercial_land": "#e58fb3",
    "industrial_land": "#c2a083",
    "residential_land": "#ee9c8a",
    "public_land": "#f5c1d9",
    "special_land": "#b39ddb",
    "transport_land": "#b0b0b0",
    "water_area": "#8cc6ec",
    "unused_land": "#e3d9c6",
    "unmapped": "#f2f2f2",
}
SITES = {
    "borrow_pit": "#8c510a",
    "spoil_heap": "#332288",
    "camp": "#cc79a7",
    "mixing_plant": "#aa3377",
    "yard": "#0072b2",
    "service_area": "#009e73",
    "toll_station": "#e69f00",
    "depot": "#555555",
}
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#8c510a")
"""For things with no colour of their own, such as route alternatives and the lines of a chart."""
_LAYERS = {
    "receptors": RECEPTOR,
    "receptor_outlines": "#7b52ab",
    "land_take": "#8a8a8a",
    "crossings": "#d6249f",
    "buildings": "#707070",
    "woods": "#1b7837",
    "existing_roads": "#6b4f2a",
    "barriers": "#004d40",
    "barriers_proposed": "#00c853",
    "rivers": "#3d9ad1",
    "water_surfaces": "#a6d4ee",
    "water_crossings": "#009e73",
    "intakes": "#d55e00",
    "outfalls": "#8c510a",
    "wells": "#332288",
    "local_roads": "#6e6259",
    "demolition": "#c1121f",
    "viewpoints": "#c1121f",
    "risk_stretches": RANGES["risk"],
    "old_line": "#0050d0",
    "new_line": ROADS["ground"],
    "shifted": "#ff4fa3",
}
_CATEGORIES = {
    "alignment": ("type", ROADS),
    "ranges": ("topic", RANGES),
    "protected_areas": ("kind", AREAS),
    "noise_zones": ("zone", ZONES),
    "land_cover": ("land_class", LAND_CLASSES),
    "land_take_classes": ("land_class", LAND_CLASSES),
    "vegetation_cover": (
        "cover_from_pct",
        {"0": "#f3efd9", "20": "#d5e6a5", "40": "#9ccb7c", "60": "#52a35b", "80": "#1c6b3c"},
    ),
    "sites": ("kind", SITES),
    "ecology_grades": ("grade", {"1": "#d55e00", "2": "#f0c93b", "3": "#a8dba0"}),
    "views": ("visibility", {"visible": "#d6249f", "hidden": "#8fcf8f", "not_assessed": "#bbbbbb"}),
    "monitoring_points": ("topic", RANGES),
    "receptor_changes": ("status", {"kept": RECEPTOR, "added": "#c1121f", "dropped": "#008b8b"}),
    "barrier_changes": ("design", {"old_design": "#0050d0", "new_design": "#00c853"}),
}


def band_colour(ramp: str, levels: Sequence[float], low: float) -> str:
    """The colour of the band that starts at `low` (NaN: the lowest band), among all levels of its series."""
    if ramp == "noise":
        levels = NOISE_LEVELS_DB
    step = 0 if np.isnan(low) else bisect_right(sorted(levels), low)
    anchors = np.array([list(bytes.fromhex(colour[1:])) for colour in RAMPS[ramp].split()])
    at = step / max(len(levels), 1) * (len(anchors) - 1)
    return "#" + bytes(round(np.interp(at, range(len(anchors)), part)) for part in anchors.T).hex()


def area_rank(kind: str) -> int:
    """Where a kind of protected area stands in legends and tables: the red line first, and towns last."""
    order = [*(each for each in AREAS if each not in ("basic_farmland", "town")), "basic_farmland", "town"]
    return order.index(kind if kind in order else "protected_area")


def tint(colour: str, share: float = 0.3) -> str:
    """A share of a colour, mixed with white."""
    return "#" + bytes(round(255 - share * (255 - part)) for part in bytes.fromhex(colour[1:])).hex()


def band_label(low: float, high: float) -> str:
    """A band as a legend shows it. An open end is NaN."""
    if np.isnan(low) and np.isnan(high):
        return "—"
    if np.isnan(low):
        return f"< {number(high)}"
    return f"≥ {number(low)}" if np.isnan(high) else f"{number(low)} ~ {number(high)}"


def number(level: float) -> str:
    """A level without an exponent."""
    return np.format_float_positional(level, precision=6, fractional=False, trim="-")


def band_columns(layer: pd.DataFrame) -> tuple[str, str] | None:
    """The columns with the low and high ends of a layer of bands, or None for another layer."""
    low = next((name for name in layer.columns if name.startswith("low_")), "")
    high = "high_" + low.removeprefix("low_")
    return (low, high) if high in layer else None


def band_colours(layer: pd.DataFrame) -> pd.Series:
    """The colour of each row of a whole layer of bands. Each pollutant is a series of its own."""
    low, high = band_columns(layer) or ("low", "high")
    ramp = "noise" if low == "low_db" else "air"
    colours = pd.Series("", layer.index)
    for _, rows in layer.groupby(layer.get("pollutant", colours)):
        levels = sorted({*rows[low].dropna(), *rows[high].dropna()})
        starts, which = np.unique(rows[low].to_numpy(float), return_inverse=True)
        colours[rows.index] = np.array([band_colour(ramp, levels, start) for start in starts])[which]
    return colours


def category_column(name: str) -> str | None:
    """The column by whose values a layer is coloured, if it has one."""
    return _CATEGORIES[name][0] if name in _CATEGORIES else None


def colour_of(name: str, category: object = None) -> str:
    """The colour of a layer, or of one category in it. Any other gets a colour that is always the same."""
    code = "" if category is None else str(category).removesuffix(".0")
    known = _CATEGORIES[name][1].get(code) if name in _CATEGORIES else _LAYERS.get(name)
    return known or SERIES[crc32(f"{name}{code}".encode()) % len(SERIES)]


def lone_contour_colour(road_colour: str | None) -> str:
    """The colour of contours without bands: magenta, or ochre if a style makes the road red or purple."""
    hue, saturation, brightness = rgb_to_hsv(*bytes.fromhex((road_colour or ROADS["ground"])[1:]))
    is_reddish = (hue < 0.06 or hue > 0.78) and saturation > 0.4 and brightness > 100
    return CONTOUR_BY_RED_ROAD if is_reddish else CONTOUR_ALONE
