"""The stretches where a spill would do most harm."""

from collections.abc import Iterator

from road_eia_gis.maps import colours
from road_eia_gis.maps.theme import Features, Theme
from road_eia_gis.maps.themes.scoping import protected_areas
from road_eia_gis.maps.themes.water import waters
from road_eia_gis.maps.themes.water_common import optional
from road_eia_gis.results import Results
from road_eia_gis.words import Message


def themes(results: Results) -> Iterator[Theme]:
    """The map of the sensitive stretches, with the waters and intakes."""
    if (rows := results.layers.get("risk_stretches")) is None:
        return
    spans = [results.chainage(row.route, row.from_m, row.to_m) for row in rows.itertuples()]
    label = Message("layer.risk_stretches")
    colour = colours.RANGES["risk"]
    stretches = Features(rows.assign(span=spans), label, colour, "bold", names="span")
    items = [
        *protected_areas(results),
        *waters(results),
        stretches,
        *optional(results, "intakes", marker="^"),
    ]
    intakes = results.layers.get("intakes")
    extent = (
        None
        if intakes is None
        else intakes[intakes["name"].isin(rows["intake_name"])].buffer(250).union_all()
    )
    yield Theme("risk", Message("map.risk"), items, extent, receptors=False)
