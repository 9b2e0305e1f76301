"""Demolition, and the local roads that the line crosses."""

from collections.abc import Iterator

from road_eia_gis.maps import colours
from road_eia_gis.maps.theme import Features, Theme
from road_eia_gis.results import Results
from road_eia_gis.words import Message, term

_PASSING = {"severed": ("#d55e00", "X"), "under_bridge": ("#0072b2", "s"), "over_tunnel": ("#009e73", "D")}


def themes(results: Results) -> Iterator[Theme]:
    """The map of demolition and severed roads, if there is any of either."""
    layers = results.layers
    items = list[Features]()
    if "local_road_crossings" in layers:
        for relation, rows in layers["local_road_crossings"].groupby("relation"):
            label = Message("map.local_road", relation=term(relation))
            colour, marker = _PASSING[relation]
            items.append(Features(rows, label, colour, marker=marker))
    if "demolition" in layers:
        # A house is too small to be seen on a map of the whole road.
        houses = layers["demolition"].assign(geometry=layers["demolition"].centroid)
        items.append(
            Features(houses, Message("layer.demolition"), colours.colour_of("demolition"), marker="s")
        )
    if items:
        yield Theme("people", Message("map.people"), items)
