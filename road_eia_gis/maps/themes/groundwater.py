"""The survey range of groundwater, with wells and source zones."""

from collections.abc import Iterator

from road_eia_gis.maps import colours
from road_eia_gis.maps.theme import Features, Theme
from road_eia_gis.maps.themes.water import waters
from road_eia_gis.maps.themes.water_common import optional, source_zones
from road_eia_gis.results import Results
from road_eia_gis.words import Message


def themes(results: Results) -> Iterator[Theme]:
    """The map of groundwater, if it has a range."""
    if len(rows := results.layers["ranges"].query("topic == 'groundwater'")):
        area = Features(
            rows.dissolve(),
            Message("map.ground_range"),
            colours.RANGES["groundwater"],
            layer="range_groundwater",
        )
        items = [area, *waters(results), *source_zones(results), *optional(results, "wells", marker="D")]
        yield Theme("groundwater", Message("map.groundwater"), items, rows.union_all(), receptors=False)
