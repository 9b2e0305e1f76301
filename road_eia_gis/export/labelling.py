"""The labels of each layer in QGIS, with the house style's changes to them."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element

from road_eia_gis.export.layers import Layer
from road_eia_gis.export.markup import node
from road_eia_gis.export.qml import expression_properties, quoted, text_style
from road_eia_gis.export.symbology import IS_OF_THE_PAGE, Look
from road_eia_gis.maps import colours
from road_eia_gis.project.maps import LabelStyle

_AROUND_POINT = 0
_OVER_POINT = 1
_ALONG_LINE = 2
_HORIZONTAL = 4
_ON_LINE = 1
_BESIDE_LINE = 6
_ROW_OF_A_FILE = r"\.[A-Za-z]{3,8}:\d+$"
_CONTOUR_LABELS_FROM = 30_000  # the scale at which there is room for them
_LEVEL_LABELS_FROM = 6_000
_SHORTEST_LABELLED_MM = 30


def labelling_of(layer: Layer, dimension: int, look: Look) -> Element | None:
    """How a layer is labelled, or None. Only features that are drawn get a label."""
    if layer.name == "chainage_marks":
        # The label lies across the road. Spaces on both sides keep it clear even when QGIS turns it upright.
        turned = {"Show": look.chainage_is_shown, "LabelRotation": '"bearing_deg" - 180'}
        place: dict[str, float] = {"placement": _OVER_POINT, "quadOffset": 5, "priority": 6}
        return _labelling_element(
            "'     ' || \"chainage\" || '     '", look.font, 6.5, "#000000", place, {}, turned
        )
    if layer.name == "barriers_proposed":
        size = """format_number("length_m", 0) || ' m × ' || "height_m" || ' m'"""
        place = {"placement": _ALONG_LINE, "placementFlags": _BESIDE_LINE, "dist": 1, "priority": 7}
        return _labelling_element(size, look.font, 7, "#00602a", place, _up_to_scale(_CONTOUR_LABELS_FROM))
    if layer.name == "point_levels":
        place = {"placement": _AROUND_POINT, "dist": 2, "priority": 9}
        drawing = _up_to_scale(_LEVEL_LABELS_FROM)
        return _labelling_element(
            '"label"', look.font, 7.5, "#000000", place, drawing, {"Show": IS_OF_THE_PAGE}
        )
    if layer.name == "match_lines":
        place = {
            "placement": _ALONG_LINE,
            "placementFlags": _BESIDE_LINE,
            "dist": 0.5,
            "lineAnchorPercent": 0.8,
        }
        return _labelling_element('"label"', look.font, 7, colours.ROUTE_NAME, place, {})
    if layer.name == "strip_frames":
        return _labelling_element(
            '"number"', look.font, 9, colours.ROUTE_NAME, {"placement": _OVER_POINT}, {}
        )
    if layer.name.endswith("_contours"):
        return None if look.isopleths == "bands" else _contour_labelling(layer, look)
    if layer.label_column and layer.name != "receptor_frames":
        return _name_labelling(layer, dimension, look)
    return None


def _contour_labelling(layer: Layer, look: Look) -> Element:
    """QGIS labels of contour values, repeated along long contours and left off small rings."""
    place = {"placement": _ALONG_LINE, "placementFlags": _ON_LINE, "repeatDistance": 75, "priority": 3}
    drawing = _up_to_scale(_CONTOUR_LABELS_FROM) | {
        "minFeatureSize": _SHORTEST_LABELLED_MM,
        "labelPerPart": 1,
    }
    return _labelling_element(f'"{layer.label_column}"', look.font, 6.5, "#222222", place, drawing)


def _name_labelling(layer: Layer, dimension: int, look: Look) -> Element:
    """QGIS labels of features' names. A name that is only a file and a row is not shown."""
    styles = look.options.labels
    cases = [f'WHEN regexp_match("name", {quoted(_ROW_OF_A_FILE)}) THEN NULL']
    if "named" in layer.frame:
        cases = ['WHEN NOT "named" THEN NULL']
    for name, own in styles.items():
        if own.hide or own.text is not None:
            cases.append(
                f'WHEN "name" = {quoted(name)} THEN {"NULL" if own.hide else quoted(own.text or "")}'
            )
    text = f'CASE {" ".join(cases)} ELSE "name" END'
    is_receptor = layer.name == "receptors"
    place = {
        "placement": (_AROUND_POINT, _ALONG_LINE, _HORIZONTAL)[dimension],
        "placementFlags": _BESIDE_LINE,
        "dist": (2, 0.3, 0)[dimension],
        "priority": 10 if is_receptor else 4 - 2 * (dimension == 1),
    }
    drawing = {"mergeLines": 1, "minFeatureSize": (0, 50, 3)[dimension]}
    if is_receptor:
        drawing |= {"obstacle": 1, "obstacleFactor": 2}  # no label may cover a receptor's symbol
    colour = "#1a6aa5" if "rivers" in layer.name or "water_surfaces" in layer.name else "#000000"
    return _labelling_element(
        text, look.font, 8.5 if is_receptor else 7, colour, place, drawing, _moved_labels(styles)
    )


def _moved_labels(styles: Mapping[str, LabelStyle]) -> dict[str, str]:
    """The expressions that put the moved labels at their distances on paper, however the map is turned."""
    moves = {name: own.move for name, own in styles.items() if own.move}
    if not moves:
        return {}
    expressions = {"Hali": "'Center'", "Vali": "'Half'"}
    for axis, turned in (("X", "{0} * {cos} - {1} * {sin}"), ("Y", "{0} * {sin} + {1} * {cos}")):
        angle = {"cos": "cos(radians(@map_rotation))", "sin": "sin(radians(@map_rotation))"}
        cases = " ".join(
            f'WHEN "name" = {quoted(name)} THEN {turned.format(*(f"({mm})" for mm in move), **angle)}'
            for name, move in moves.items()
        )
        start = f"{axis.lower()}(point_on_surface($geometry))"
        expressions[f"Position{axis}"] = f"{start} + @map_scale / 1000 * CASE {cases} END"
    return expressions


def _up_to_scale(denominator: int) -> dict[str, object]:
    """The settings that hide labels on a map of a smaller scale."""
    return {"scaleVisibility": 1, "scaleMin": 0, "scaleMax": denominator}


def _labelling_element(
    expression: str,
    font: str,
    size: float,
    colour: str,
    placement: Mapping[str, object],
    rendering: Mapping[str, object],
    expressions: Mapping[str, str] | None = None,
) -> Element:
    """The QGIS element for labels with a halo, whose text is an expression."""
    settings = node(
        "settings",
        text_style(font, size, colour, halo=True, fieldName=expression, isExpression=1),
        node("placement", **placement, distUnits="MM", repeatDistanceUnits="MM", preserveRotation=1),
        node("rendering", **{"obstacle": 0, **rendering}, drawLabels=1),
        node("dd_properties", expression_properties(expressions or {})),
    )
    return node("labeling", settings, type="simple")
