"""What the maps of water, land and risk share."""

from collections.abc import Iterator

from road_eia_gis.maps import colours
from road_eia_gis.maps.theme import Features, Style
from road_eia_gis.maps.themes.scoping import protected_areas
from road_eia_gis.results import Results
from road_eia_gis.words import Message


def optional(results: Results, layer: str, style: Style = "fill", marker: str = "o") -> Iterator[Features]:
    """A layer under its own title and labelled by its names, if the results have it."""
    if layer in results.layers:
        yield Features(
            results.layers[layer], Message(f"layer.{layer}"), colours.colour_of(layer), style, marker, "name"
        )


def source_zones(results: Results) -> Iterator[Features]:
    """The protected areas that guard drinking water."""
    return (item for item in protected_areas(results) if item.layer == "water_source")
