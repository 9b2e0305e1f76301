"""The symbols of each layer in QGIS: those of the sheets, changed by the house style."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from road_eia_gis.export.layers import Case, Key, Layer
from road_eia_gis.export.qml import Stroke, condition, fill, hatching, line, marker, quoted
from road_eia_gis.maps import colours
from road_eia_gis.maps.limit_lines import LimitLine
from road_eia_gis.project.maps import LayerStyle, MapsSettings, layer_style
from road_eia_gis.words import say
from road_eia_gis.words.labels import capital, cell_text

_CHAINAGE_HAS_ROOM = (
    '"chainage_m" % CASE WHEN @map_scale <= 6000 THEN 100 WHEN @map_scale <= 12000 THEN 200'
    " WHEN @map_scale <= 30000 THEN 500 WHEN @map_scale <= 70000 THEN 1000"
    " WHEN @map_scale <= 150000 THEN 2000 WHEN @map_scale <= 400000 THEN 5000 ELSE 20000 END = 0"
)
"""True for the chainage marks that lie about 15 mm apart or more at the map's scale."""
_RECEPTOR_OF_THE_PAGE = "if(@atlas_feature IS NULL, NULL, attribute(@atlas_feature, 'id'))"
IS_OF_THE_PAGE = f'coalesce({_RECEPTOR_OF_THE_PAGE} = "id", true)'
"""False for another receptor's features on a page of the receptors' atlas."""
_RECEPTOR_SHAPES = {
    "residential": "circle",
    "school": "triangle",
    "hospital": "cross_fill",
    "other": "square",
}
_BAND_UNITS = {"low_db": "dB(A)", "low_change_db": "dB", "low_mg_m3": "mg/m³"}
# Ranges often coincide, so each has gaps of its own through which the others show.
_RANGE_LINES = {
    "ecology": (0.45, ""),
    "noise": (0.7, "4;3"),
    "air": (0.5, "0.8;1.4"),
    "water": (0.4, "4;1;1;1"),
}
_LINES = {
    "crossings": (2.6, ""),
    "base_rivers": (0.3, ""),
    "rivers": (0.4, ""),
    "base_local_roads": (0.15, ""),
    "local_roads": (0.25, ""),
    "existing_roads": (0.45, ""),
    "match_lines": (0.25, "4;1;0.6;1"),
    "section_lines": (0.3, "3;1;0.6;1"),
}
_OUTLINED = {"land_take": 0.2, "strip_frames": 0.25, "receptor_frames": 0.25}
_OWN_COLOURS = {
    "match_lines": colours.ROUTE_NAME,
    "strip_frames": colours.ROUTE_NAME,
    "receptor_frames": colours.RECEPTOR,
    "section_lines": "#000000",
    "occupied": "#7a0177",
    "chainage_marks": "#000000",
}


@dataclass(frozen=True)
class Look:
    """What decides the symbols, apart from the layer itself."""

    options: MapsSettings = field(default_factory=MapsSettings)
    limits: Mapping[str, list[LimitLine]] = field(default_factory=dict)
    """By the name of a layer of contours."""
    over_image: bool = False
    font: str = ""
    """A font's family, or empty for QGIS's own."""
    title_font: str = ""
    principal_routes: Sequence[str] = ()

    @property
    def chainage_is_shown(self) -> str:
        """The expression that picks the chainage marks to draw. Ramps have theirs only in a close-up."""
        routes = ", ".join(map(quoted, self.principal_routes)) or "NULL"
        return f'{_CHAINAGE_HAS_ROOM} AND (@map_scale <= 6000 OR coalesce("route" IN ({routes}), false))'

    @property
    def isopleths(self) -> str:
        """How isopleths are drawn: as `bands`, `lines` or `both`."""
        return self.options.isopleths or ("lines" if self.over_image else "both")


class Rule(NamedTuple):
    """One entry of a layer's legend, with the filter of its features."""

    filter: str
    label: str
    """Empty for features that are drawn but left out of a layout's legend."""
    strokes: list[Stroke]
    shown: bool = True


def rules_of(layer: Layer, dimension: int, case: Case, look: Look) -> list[Rule]:
    """The QGIS renderer rules that draw each feature of one case once."""
    if layer.name.endswith("_contours"):
        return list(_contour_rules(layer, case, look))
    if layer.name == "receptors":
        return list(_receptor_rules(layer, dimension, look))
    keys = layer.legend(case)
    if ends := colours.band_columns(layer.frame):
        unit = _BAND_UNITS.get(ends[0], "")
        opacity = 0.6 if look.over_image else 1
        return [
            Rule(condition(key.where), f"{key.label} {unit}".strip(), [fill(key.colour, opacity)])
            for key in reversed(keys)
        ]
    if layer.name == "alignment":
        keys = sorted(keys, key=lambda key: key.where["type"] != "ground")
    return [_ordinary_rule(layer, dimension, key, look) for key in keys]


def style_name(layer_name: str, category: object = None) -> str:
    """The name by which the house style knows a layer, or one category of it."""
    if layer_name == "alignment":
        return {"bridge": "bridge", "tunnel": "tunnel"}.get(str(category), "road")
    if layer_name == "protected_areas" and category:
        return str(category)
    if layer_name in ("ranges", "evaluation_ranges"):
        return f"range_{category}" if category else "ranges"
    return layer_name.removeprefix("base_")


def _styled_rule(name: str, where: str, label: str, strokes: list[Stroke], look: Look) -> Rule:
    """A rule with the wording that the house style gives it, and switched off if the style hides it."""
    wording = look.options.legend.wording
    shown = layer_style(look.options.layers, name).show is not False
    return Rule(where, wording.get(name, wording.get(label, label)), strokes, shown)


def _ordinary_rule(layer: Layer, dimension: int, key: Key, look: Look) -> Rule:
    """The rule of one legend entry of a layer that is no isopleth."""
    category = next(iter(key.where.values()), None)
    name = style_name(layer.name, category)
    own = layer_style(look.options.layers, name)
    colour = key.colour if key.where else _OWN_COLOURS.get(layer.name) or colours.colour_of(name)
    if name.startswith("range_"):
        colour = colours.colour_of("ranges", category)
    draw = (_point_strokes, _line_strokes, _area_strokes)[dimension]
    label = capital(key.label)
    if layer.name == "alignment":
        label = say(f"webmap.road_{category}", layer.language)
    elif name.startswith("range_"):
        label = say("webmap.range_of", layer.language, topic=key.label)
    elif layer.name in ("point_levels", "air_receptors"):
        label = say("qgis_map.point_verdict", layer.language, verdict=key.label)
    if layer.name == "chainage_marks":
        tick = marker(own.colour or colour, 3, "line", edge=own.colour or colour)
        strokes = [
            replace(tick, expressions={"angle": '"bearing_deg" + 90', "enabled": look.chainage_is_shown})
        ]
    elif layer.name == "protected_areas" and dimension == 2:
        strokes = _protected_area_strokes(category, own.colour or colour, own, look)
    elif layer.name == "alignment" and dimension == 1:
        strokes = _road_strokes(category, colour, own, layer_style(look.options.layers, "road"))
    else:
        strokes = draw(layer.name, category, own.colour or colour, own)
    return _styled_rule(name, condition(key.where), label, strokes, look)


def _point_strokes(name: str, category: object, colour: str, own: LayerStyle) -> list[Stroke]:
    """The strokes of a point's symbol: a dot.

    That of a verdict is large enough to show as a ring round its receptor.
    """
    size = {"noise_receptors": 2.6, "air_receptors": 4.4, "noise_facades": 1.2, "point_levels": 4.2}.get(
        name, 2.2
    )
    return [marker(colour, size)]


def _road_strokes(kind: object, colour: str, own: LayerStyle, road: LayerStyle) -> list[Stroke]:
    """The strokes of the road, with a casing. Bridges and tunnels follow the style's `road`, as on sheets."""
    width = own.width or road.width or 0.9
    if kind == "bridge":
        casing = line(road.colour or "#111111", width + 0.7)
        return [casing, replace(line(own.colour or colour, width), level=1)]
    stroke = line(own.colour or road.colour or colour, width, "2;1.2" if kind == "tunnel" else "")
    return [line("#ffffff", width + 0.5), replace(stroke, level=1)]


def _line_strokes(name: str, category: object, colour: str, own: LayerStyle) -> list[Stroke]:
    """The strokes of a line's symbol. Barriers have a casing, which sets them off from the bands."""
    if name in ("barriers", "barriers_proposed"):
        width = own.width or 0.8
        return [line("#ffffff", width + 0.4), line(colour, width)]
    width, dashes = _LINES.get(name, (1.8, ""))
    stroke = line(colour, own.width or width, dashes)
    return [replace(stroke, expressions={"enabled": IS_OF_THE_PAGE}) if name == "section_lines" else stroke]


def _area_strokes(name: str, category: object, colour: str, own: LayerStyle) -> list[Stroke]:
    """The strokes of an area's symbol: only an edge where bands must show through, else a tint."""
    if name in ("ranges", "evaluation_ranges"):
        width, dashes = _RANGE_LINES.get(str(category), (0.35, "2;2"))
        return [line(colour, own.width or width, dashes)]
    if name == "receptor_outlines":
        width = own.width or 0.3
        bold_on_its_page = f'if({_RECEPTOR_OF_THE_PAGE} = "id", {2.5 * width}, {width})'
        return [replace(line(colour, width), expressions={"outlineWidth": bold_on_its_page})]
    if name in _OUTLINED:
        return [line(colour, own.width or _OUTLINED[name])]
    if name == "woods":
        return [hatching(colour), line(colour, own.width or 0.2)]
    if name in ("base_buildings", "buildings", "base_water_surfaces", "demolition", "occupied"):
        return [fill(colour)]
    return [fill(colour, 0.55), line(colour, own.width or 0.2)]


def _protected_area_strokes(kind: object, colour: str, own: LayerStyle, look: Look) -> list[Stroke]:
    """The strokes of a protected area's symbol.

    Its tint is opaque, so that areas which overlap keep the legend's colours.
    Farmland and towns lie lowest, and the red line is hatched over all. Over an image there is no tint.
    """
    if kind == "red_line":
        return [replace(hatching(colour), level=4), replace(line(colour, own.width or 0.5), level=5)]
    level = {"basic_farmland": 0, "town": 1}.get(str(kind), 2)
    edge = replace(line(colour, own.width or (0.35 if look.over_image else 0.2)), level=level + (level == 2))
    if look.over_image:
        return [edge]
    return [replace(fill(colours.tint(colour)), level=level), edge]


def _receptor_rules(layer: Layer, dimension: int, look: Look) -> Iterator[Rule]:
    """The renderer rules of receptors, with a marker of its own for homes, schools and hospitals."""
    colour = layer_style(look.options.layers, "receptors").colour or colours.RECEPTOR
    for kind in layer.frame["kind"].drop_duplicates():
        shape = _RECEPTOR_SHAPES.get(kind, "square")
        label = capital(cell_text("kind", kind, layer.language)) if isinstance(kind, str) else layer.title
        strokes = [marker(colour, 2.6 if shape in ("circle", "square") else 3.4, shape)]
        yield _styled_rule("receptors", condition({"kind": kind}), label, strokes, look)


def _contour_rules(layer: Layer, case: Case, look: Look) -> Iterator[Rule]:
    """The renderer rules of contours: a bold line for each limit, and a fine one for other levels."""
    column = str(layer.label_column)
    limits = [limit for limit in look.limits.get(layer.name, ()) if limit.where.items() <= case.items()]
    own = layer_style(look.options.layers, "limit_contours")
    for limit in limits:
        colour = colours.LIMIT if look.isopleths == "lines" else limit.colour  # red is too like the lines
        stroke = line(own.colour or colour, own.width or 0.45, "2;1" if limit.dashed else "")
        yield _styled_rule("limit_contours", condition({column: limit.level}), limit.label, [stroke], look)
    own = layer_style(look.options.layers, "contours")
    others = " AND ".join(f'"{column}" <> {limit.level:.12g}' for limit in limits)
    if look.isopleths == "lines":
        road_colour = layer_style(look.options.layers, "road").colour
        stroke = line(own.colour or colours.lone_contour_colour(road_colour), own.width or 0.25)
        label = say(
            "qgis_map.contour", layer.language, unit=_BAND_UNITS.get(column.replace("level", "low"), "")
        )
    else:
        stroke = line(own.colour or colours.CONTOUR, own.width or 0.1)
        label = ""
    yield _styled_rule("contours", others, label, [stroke], look)
