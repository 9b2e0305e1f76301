"""The pieces of QGIS's XML that styles and layouts share: expressions, symbols and labels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any
from xml.etree.ElementTree import Element

import pandas as pd

from road_eia_gis.export.markup import node

QGIS_VERSION = "3.22.0"
"""The oldest version that reads what is written. Later ones read it too."""
_SYMBOL_TYPES = ("marker", "line", "fill")
_EXPRESSION_PROPERTY = 3  # QgsProperty::ExpressionBasedProperty


@dataclass(frozen=True)
class Stroke:
    """One layer of a symbol. Sizes are millimetres on paper."""

    kind: str
    """QGIS's class, such as `SimpleLine`."""
    options: Mapping[str, Any]
    expressions: Mapping[str, str] = field(default_factory=dict)
    """The options that depend on the feature or the scale."""
    level: int = 0
    """Among all features of a layer, strokes of a higher level are painted later."""


def line(colour: str, width: float, dashes: str = "", opacity: float = 1) -> Stroke:
    """A QGIS stroke for a line or an area's edge. `dashes` are lengths of dash and gap, as `3;1.5`."""
    options = {
        "line_color": rgba(colour, opacity),
        "line_width": width,
        "capstyle": "flat",
        "joinstyle": "round",
    }
    return Stroke(
        "SimpleLine", options | {"use_custom_dash": int(bool(dashes)), "customdash": dashes or "1;1"}
    )


def fill(colour: str, opacity: float = 1, pattern: str = "solid") -> Stroke:
    """A QGIS stroke that fills an area, without an edge."""
    return Stroke("SimpleFill", {"color": rgba(colour, opacity), "style": pattern, "outline_style": "no"})


def hatching(colour: str) -> Stroke:
    """Diagonal lines over an area. Unlike a brush pattern, they keep their spacing in an export."""
    return Stroke("LinePatternFill", {"color": rgba(colour), "angle": 45, "distance": 1.8, "line_width": 0.2})


def marker(colour: str, size: float, shape: str = "circle", edge: str = "#ffffff") -> Stroke:
    """A QGIS stroke that draws a point as a marker."""
    options = {"name": shape, "color": rgba(colour), "size": size}
    return Stroke("SimpleMarker", options | {"outline_color": rgba(edge), "outline_width": 0.25})


def symbol(strokes: Sequence[Stroke], dimension: int, name: object = "") -> Element:
    """A symbol for points, lines or areas. The first stroke is painted first."""
    layers: list[Element] = []
    for stroke in strokes:
        layer = node("layer", option_map(stroke.options), **{"class": stroke.kind, "pass": stroke.level})
        layer.append(node("data_defined_properties", expression_properties(stroke.expressions)))
        if stroke.kind == "LinePatternFill":  # its lines are a symbol of their own
            pen = Stroke("SimpleLine", {"line_color": stroke.options["color"], "line_width": 0.2})
            layer.append(symbol([pen], 1, f"@{name}@{len(layers)}"))
        layers.append(layer)
    return node("symbol", *layers, type=_SYMBOL_TYPES[dimension], name=name, alpha=1, clip_to_extent=1)


def option_map(options: Mapping[str, Any], **attributes: str) -> Element:
    """A QGIS `Option` element that maps names to values, each as text."""
    values = (node("Option", name=name, value=value, type="QString") for name, value in options.items())
    return node("Option", *values, type="Map", **attributes)


def expression_properties(expressions: Mapping[str, str]) -> Element:
    """Properties that QGIS works out by an expression each time it draws."""
    properties = [
        node(
            "Option",
            node("Option", name="active", value="true", type="bool"),
            node("Option", name="expression", value=expression, type="QString"),
            node("Option", name="type", value=_EXPRESSION_PROPERTY, type="int"),
            name=name,
            type="Map",
        )
        for name, expression in expressions.items()
    ]
    kind = node("Option", name="type", value="collection", type="QString")
    return node("Option", node("Option", *properties, name="properties", type="Map"), kind, type="Map")


def text_style(
    font: str, size: float, colour: str = "#000000", halo: bool = False, **more: object
) -> Element:
    """A text's format, with its size in points. An empty font is QGIS's own."""
    buffer = node(
        "text-buffer", bufferDraw=int(halo), bufferSize=0.6, bufferColor=rgba("#ffffff"), bufferSizeUnits="MM"
    )
    family = {"fontFamily": font} if font else {}
    return node(
        "text-style",
        buffer,
        fontSize=size,
        fontWeight=50,
        fontSizeUnit="Point",
        textColor=rgba(colour),
        **family,
        **more,
    )


def rgba(colour: str, opacity: float = 1) -> str:
    """A colour written as #rrggbb in QGIS's form."""
    return ",".join(map(str, [*bytes.fromhex(colour[1:]), round(255 * opacity)]))


def quoted(text: str) -> str:
    """Any text as a literal of a QGIS expression."""
    return "'" + text.replace("\\", "\\\\").replace("'", "''") + "'"


def condition(values: Mapping[str, Any]) -> str:
    """Write a filter for columns' values that reads the same as a QGIS expression and as SQL."""
    return " AND ".join(f'"{name}" {_comparison(value)}' for name, value in values.items())


def _comparison(value: Any) -> str:
    """The part of a filter that tests for one value, which may be a missing one."""
    if pd.isna(value):
        return "IS NULL"
    if isinstance(value, str):
        return "= '" + value.replace("'", "''") + "'"
    return f"= {float(value):.12g}"
