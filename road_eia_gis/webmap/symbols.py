"""How features are painted on the web map. Colours are those of the sheets."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from road_eia_gis.maps import colours

Stroke = dict[str, Any]
"""The options of one Leaflet path, with its `level`, and what changes `overImage`."""


class Level(IntEnum):
    """The order of painting. The topmost shape under the pointer takes a click."""

    TINT = 0
    BAND = 1
    BACKGROUND = 2
    CONTOUR = 3
    OUTLINE = 4
    BUILDING = 5
    CROSSING = 6
    CASING = 7
    ROAD = 8
    LINE = 9
    POINT = 10
    RECEPTOR = 11


@dataclass(frozen=True)
class Symbol:
    """One entry of the legend. A symbol without a label is drawn, but not listed."""

    label: str
    strokes: tuple[Stroke, ...]
    order: float = 0.0
    """Its place among the entries of its layer, lowest first."""


_HOUSE_CLICK_ZOOM = -0.5  # further out, a click on a house is meant for its village
# Ranges often coincide. A wide line is painted first, and each later one has gaps that show those under it.
_RANGE_LINES: dict[str, Stroke] = {
    "water": {"weight": 7, "opacity": 0.45},
    "ecology": {"weight": 2.5},
    "noise": {"weight": 3.5, "dashArray": "14 12"},
    "air": {"weight": 3, "dashArray": "3 7"},
    "groundwater": {"weight": 1.6, "dashArray": "12 4 2 4"},
}
_OTHER_RANGE_LINE: Stroke = {"weight": 1.6, "dashArray": "6 6"}


def range_order(topic: str) -> int:
    """The place of a topic's range in the order of painting."""
    return list(_RANGE_LINES).index(topic) if topic in _RANGE_LINES else len(_RANGE_LINES)


def range_line(topic: str) -> tuple[Stroke, ...]:
    """The outline of a topic's evaluation range."""
    line = _RANGE_LINES.get(topic, _OTHER_RANGE_LINE)
    level = Level.OUTLINE + range_order(topic) / 10
    return ({"color": colours.colour_of("ranges", topic), "level": level} | line,)


def band(colour: str) -> tuple[Stroke, ...]:
    """A band of levels."""
    inside = {"color": colour, "stroke": False, "fillOpacity": 1, "overImage": {"fillOpacity": 0.65}}
    return (inside | {"band": True, "level": Level.BAND},)


def hatching() -> tuple[Stroke, ...]:
    """Ground for which nothing was computed."""
    return ({"color": "#8a8a8a", "weight": 0.8, "fillOpacity": 1, "hatched": True, "level": Level.TINT},)


def contour(colour: str, weight: float = 0.5, dashed: bool = False) -> tuple[Stroke, ...]:
    """A line of equal level. It takes no clicks."""
    dashes = "7 4" if dashed else None
    line = {"color": colour, "weight": weight, "dashArray": dashes}
    return (line | {"interactive": False, "level": Level.CONTOUR},)


def road(section_type: str) -> tuple[Stroke, ...]:
    """A section of the road: solid on the ground, hollow on a bridge and dashed in a tunnel."""
    casing = {"color": "#ffffff", "weight": 6.5, "level": Level.CASING}
    line = {"color": "#111111", "weight": 4, "level": Level.ROAD}
    if section_type == "bridge":
        deck = {"color": "#ffffff", "weight": 3.5, "level": Level.ROAD + 0.5}
        return casing, line | {"weight": 7.5}, deck
    if section_type == "tunnel":
        return casing, line | {"color": "#555555", "dashArray": "6 5"}
    return casing, line


def crossing(colour: str) -> tuple[Stroke, ...]:
    """A stretch of road in a protected area. It lies under the road, but takes the road's clicks."""
    return (
        {"color": "#222222", "weight": 17, "level": Level.CROSSING},
        {"color": colour, "weight": 15, "level": Level.CROSSING + 0.5},
        {"color": colour, "weight": 17, "opacity": 0, "level": Level.LINE},
    )


def wall(colour: str, built: bool = True) -> tuple[Stroke, ...]:
    """A barrier. One that the levels shown do not count is dashed."""
    dashes = None if built else "5 4"
    return (
        {"color": "#ffffff", "weight": 7, "level": Level.LINE},
        {"color": colour, "weight": 4.5, "dashArray": dashes, "level": Level.LINE + 0.5},
    )


def building(colour: str, interactive: bool) -> tuple[Stroke, ...]:
    """A building's footprint."""
    footprint = {
        "color": colour,
        "weight": 0.6,
        "fillOpacity": 0.9,
        "level": Level.BUILDING + interactive / 2,
    }
    return (footprint | ({"clickZoom": _HOUSE_CLICK_ZOOM} if interactive else {"interactive": False}),)


def receptor(colour: str) -> tuple[Stroke, ...]:
    """A receptor's point."""
    dot = {"color": "#ffffff", "weight": 2, "fillColor": colour, "fillOpacity": 1, "radius": 7.5}
    rim = {"color": "#111111", "weight": 1, "radius": 9}
    return dot | {"level": Level.RECEPTOR}, rim | {"level": Level.RECEPTOR}


def receptor_outline() -> tuple[Stroke, ...]:
    """A settlement's edge. A click anywhere inside it counts."""
    edge = {"color": colours.RECEPTOR, "weight": 1.2, "dashArray": "2 3", "fillOpacity": 0.001}
    return (edge | {"level": Level.OUTLINE},)


def background(colour: str, dimension: int, weight: float) -> tuple[Stroke, ...]:
    """A river, a lake or a local road, by which readers find their way. It takes no clicks."""
    look = {"weight": 0, "fillOpacity": 0.7} if dimension == 2 else {"weight": weight}
    return (look | {"color": colour, "interactive": False, "level": Level.BACKGROUND},)


def protected_area(kind: str, dimension: int) -> tuple[Stroke, ...]:
    """A protected area. The red line is hatched, so that an area under it keeps its colour.

    Tints are opaque, so that areas which overlap keep the legend's colours. Over an image they are not, and
    the tint of one kind is `shared`: painted once for all its features.
    """
    colour = colours.colour_of("protected_areas", kind)
    if dimension < 2:
        return plain(colour, dimension)
    level = Level.TINT + {"basic_farmland": 0, "town": 0.05}.get(kind, 0.1)
    tint = {"color": colours.tint(colour), "stroke": False, "fillOpacity": 1, "level": level}
    tint["overImage"] = {"color": colour, "fillOpacity": 0.25}
    edge = {"color": colour, "weight": 1.3, "fillOpacity": 0.001, "level": Level.TINT + 0.5}
    if kind == "red_line":
        tint |= {"color": colour, "hatched": True, "overImage": {}, "level": Level.TINT + 0.2}
        edge |= {"weight": 2, "level": Level.TINT + 0.7}
    return tint | {"shared": True, "interactive": False}, edge


def plain(colour: str, dimension: int) -> tuple[Stroke, ...]:
    """Any other point, line or area."""
    if dimension == 0:
        dot = {"color": "#222222", "weight": 1, "fillColor": colour, "fillOpacity": 1, "radius": 5}
        return (dot | {"level": Level.POINT},)
    if dimension == 1:
        return ({"color": colour, "weight": 4, "level": Level.LINE},)
    return ({"color": colour, "weight": 1.3, "fillOpacity": 0.6, "level": Level.TINT},)
