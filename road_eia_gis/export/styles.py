"""QGIS styles (QML): a layer's symbols and labels, and the names of its fields and codes in words."""

from collections.abc import Iterator
from itertools import count
from xml.etree.ElementTree import Element

from road_eia_gis.export.labelling import labelling_of
from road_eia_gis.export.layers import Case, Layer, usual_case
from road_eia_gis.export.markup import node, xml_text
from road_eia_gis.export.qml import QGIS_VERSION, condition, option_map, symbol
from road_eia_gis.export.symbology import Look, rules_of


def stored_style(layer: Layer, look: Look) -> str:
    """The style kept in a GeoPackage. Each case is a rule, and only one is ticked."""
    elements = style_elements(layer, int(layer.dimensions.max()), layer.cases, look)
    return xml_text(node("qgis", *elements, version=QGIS_VERSION, labelsEnabled=has_labels(elements)))


def style_elements(layer: Layer, dimension: int, cases: list[Case], look: Look) -> list[Element]:
    """The renderer, labels and fields of a layer, as both a style file and a project hold them."""
    aliases = (
        node("alias", field=name, index=index, name=alias)
        for index, (name, alias) in enumerate(layer.aliases.items())
    )
    labelling = labelling_of(layer, dimension, look)
    return [
        _renderer(layer, dimension, cases, look),
        *([] if labelling is None else [labelling]),
        node("fieldConfiguration", *_value_maps(layer)),
        node("aliases", *aliases),
    ]


def has_labels(elements: list[Element]) -> int:
    """1 if a style's elements label the features, and else 0."""
    return int(any(element.tag == "labeling" for element in elements))


def banded_raster_style(bands: list[tuple[float, str, str]]) -> Element:
    """A grid in the colours of its bands, given by their upper ends, labels and colours."""
    items = [node("item", value=high, label=label, color=colour, alpha=255) for high, label, colour in bands]
    shader = node("rastershader", node("colorrampshader", *items, colorRampType="DISCRETE", clip=0))
    return node("pipe", node("rasterrenderer", shader, type="singlebandpseudocolor", band=1, opacity=0.8))


def _renderer(layer: Layer, dimension: int, cases: list[Case], look: Look) -> Element:
    """The rules of each case. Several cases are each a parent rule, of which the usual one is ticked."""
    keys = count()
    symbols = []
    rules = []
    for case in cases:
        entries = []
        for rule in rules_of(layer, dimension, case, look):
            key = next(keys)
            symbols.append(symbol(rule.strokes, dimension, key))
            about = {"label": rule.label, "filter": rule.filter, "checkstate": int(rule.shown)}
            entries.append(node("rule", key=key, symbol=key, **about))
        if len(cases) > 1:
            about = {"label": layer.case_label(case), "filter": condition(case)}
            entries = [
                node("rule", *entries, key=next(keys), checkstate=int(case is usual_case(cases)), **about)
            ]
        rules += entries
    # Of the floors of one receptor, which share a point, the one furthest over its limit is drawn last.
    order = [node("orderByClause", "excess_db", asc=1, nullsFirst=1)] if "excess_db" in layer.frame else []
    content = node("rules", *rules, key="root"), node("symbols", *symbols), node("orderby", *order)
    return node("renderer-v2", *content, type="RuleRenderer", enableorderby=len(order))


def _value_maps(layer: Layer) -> Iterator[Element]:
    """The widgets by which the attribute table shows our codes in words, while the data keep the codes."""
    for name, words in layer.codes.items():
        pairs = [option_map({word: code}) for code, word in words.items()]
        config = node("config", node("Option", node("Option", *pairs, name="map", type="List"), type="Map"))
        if pairs:
            yield node("field", node("editWidget", config, type="ValueMap"), name=name)
