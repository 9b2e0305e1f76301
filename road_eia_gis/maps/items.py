"""Drawing a theme's features, and naming them."""

from dataclasses import replace

import numpy as np
import shapely

from road_eia_gis.maps.canvas import Canvas
from road_eia_gis.maps.drawing import Symbol
from road_eia_gis.maps.labels import Labels
from road_eia_gis.maps.legend import Entry
from road_eia_gis.maps.road_symbols import road_symbol
from road_eia_gis.maps.styling import darker
from road_eia_gis.maps.theme import Features

_MOST_NAMES = 80  # more than this would bury the map
_FEW_NAMES = 15
_SMALL_SCALE = 75_000  # beyond this the ranges lie so near the road that full lines would merge with it
_OPACITY_OVER_IMAGE = 0.55
_STROKES = {
    "edge": Symbol(width=1.4, order=4.5),
    "trace": Symbol(width=0.7, dashes=(7, 2, 1.5, 2), casing=0.35, order=8.5),
    "dashed": Symbol(width=1.0, dashes=(5, 2.5)),
    "dotted": Symbol(width=1.1, dashes=(1, 1.6)),
    "thin": Symbol(width=0.5),
    "bold": Symbol(width=8, order=5),
    "wall": Symbol(width=2.0, casing=0.5, order=8),
}
_FILLS = {
    "fill": Symbol(width=0.6, opacity=0.3, order=2.5),
    "solid": Symbol(width=0.2, opacity=0.9, order=2.5),
    "block": Symbol(width=0.4, order=3.7),
    "hatch": Symbol(width=0.7, hatch="////", order=2.6),
}


def draw_features(labels: Labels, item: Features, surface_order: float | None = None) -> list[Entry]:
    """Draw polygons, lines or points, and return the legend's entry if any is in view.

    An item of the background has a `surface_order`, at which its polygons are filled.
    """
    canvas = labels.canvas
    if not canvas.shows(item.layer_name) or not len(parts := canvas.visible(item.shapes)):
        return []
    is_outline = not (item.symbol.fill or item.symbol.hatch) if item.symbol else item.style not in _FILLS
    if is_outline and all(part.covers(canvas.page.frame_box) for part in parts):
        return []  # it lies all round the frame
    dimensions = shapely.get_dimensions(parts)
    symbols = []
    for dimension in np.unique(dimensions)[::-1]:
        shapes = parts[dimensions == dimension]
        symbol = _symbol(canvas, item, dimension, len(shapes))
        symbols.append(symbol)
        if dimension == 2 and symbol.fill and symbol.order < 3:  # an edge shows through what overlaps it
            canvas.draw(shapes, replace(symbol, line=None, order=surface_order or symbol.order))
            canvas.draw(shapes, replace(symbol, fill=None, hatch=None, order=2.8 + symbol.order / 100))
        else:
            canvas.draw(shapes, replace(symbol, order=2.9) if surface_order else symbol)
        if item.style == "block":
            labels.hide(shapes)
        elif item.style.startswith("road_"):
            labels.keep_off(shapes)
        if dimension == 0 and len(shapes) <= _MOST_NAMES:
            labels.taken += list(shapely.buffer(shapes, 1.0, quad_segs=2))
    key = symbols[0]
    if item.style == "thin" and (dimensions == 2).any():
        key = replace(key, fill="white")  # so that it is a box
    return [Entry(item.label, key, layer=item.layer_name)] if item.label else []


def name_features(labels: Labels, item: Features, only_moved: bool = False) -> None:
    """Write the names of the features in view, or of those whose labels the style moves."""
    rows = _named_rows_in_view(labels.canvas, item)
    if only_moved:
        rows = [row for row in rows if labels.style_of(item.texts[row]).move]
    if len(rows) > _MOST_NAMES:
        labels.left_out += [labels.text_of(item.texts[row]) for row in rows]
        return
    for row in rows:
        for shape in _parts_to_name(labels.canvas, item, row):
            if item.style in ("road_bridge", "road_tunnel"):
                labels.upright(item.texts[row], shape, 7, darker(item.colour))
                continue
            write = labels.along if item.layer_name == "rivers" and shape.length else labels.name
            write(item.texts[row], shape, 8, "black" if shape.length == 0 else darker(item.colour))


def name_background(labels: Labels, item: Features) -> None:
    """Write the names of rivers, lanes and the like, if they are few and there is room. Nobody misses one."""
    canvas = labels.canvas
    rows = _named_rows_in_view(canvas, item)
    if len(rows) > _FEW_NAMES:
        return
    left_out = list(labels.left_out)
    written = {text.text for text in canvas.drawing.texts if text.size > 7}  # as by the theme's own items
    for row in rows:
        for shape in _parts_to_name(canvas, item, row):
            if shape.length > 12 and labels.text_of(item.texts[row]) not in written:
                write = labels.name if shape.area else labels.along
                write(item.texts[row], shape, 7, darker(item.colour))
    labels.left_out = left_out


def _named_rows_in_view(canvas: Canvas, item: Features) -> list[int]:
    """The rows that have a name and lie in the frame."""
    if item.names is None or not canvas.shows(item.layer_name):
        return []
    return np.flatnonzero(item.is_named & shapely.intersects(canvas.view.box, item.shapes)).tolist()


def _parts_to_name(canvas: Canvas, item: Features, row: int) -> list[shapely.Geometry]:
    """The largest part of a feature on the page, and up to three more if they are large."""
    parts = canvas.visible(item.shapes[row : row + 1])
    ordered = sorted(parts, key=lambda part: (part.area, part.length), reverse=True)
    return [*ordered[:1], *(part for part in ordered[1:4] if part.area > 50)]


def _symbol(canvas: Canvas, item: Features, dimension: int, count: int) -> Symbol:
    """How an item's points, lines or polygons look in the sheet's style."""
    if item.style.startswith("road_") and dimension:
        return road_symbol(canvas, item.style.removeprefix("road_"))
    symbol = _default_symbol(item, dimension, count)
    if item.layer_name.startswith("range_") and canvas.view.scale > _SMALL_SCALE:
        symbol = replace(symbol, width=0.5 * symbol.width)
    symbol = canvas.styled(symbol, item.layer_name)
    if canvas.over_image and item.symbol and dimension == 2 and symbol.order < 3:
        return replace(symbol, opacity=min(symbol.opacity, _OPACITY_OVER_IMAGE))
    return symbol


def _default_symbol(item: Features, dimension: int, count: int) -> Symbol:
    """How an item's points, lines or polygons look by themselves. Many points are drawn small."""
    if item.symbol and bool(item.symbol.marker) == (dimension == 0):
        is_open = dimension == 1 and (item.symbol.fill or item.symbol.hatch)
        return Symbol(item.colour, 1.1) if is_open else item.symbol
    if item.marker == "|":  # a place that has only its name
        return Symbol(marker="|")
    if dimension == 0:
        size, edge = (2.6, 0.3) if count > _MOST_NAMES else (5.5 if item.marker == "o" else 6.2, 0.6)
        return Symbol("white", edge, item.colour, marker=item.marker, size=size, order=10)
    if dimension == 2 and item.style in _FILLS:
        line = darker(item.colour) if item.style in ("solid", "block") else item.colour
        return replace(_FILLS[item.style], line=line, fill=None if item.style == "hatch" else item.colour)
    return replace(_STROKES.get(item.style, Symbol(width=1.1)), line=item.colour)
