"""What can be seen of the road from each viewpoint."""

from collections.abc import Iterator

from road_eia_gis.maps import colours
from road_eia_gis.maps.theme import Features, Theme
from road_eia_gis.results import Results
from road_eia_gis.words import Message, term

_MOST_MAPS = 6


def themes(results: Results) -> Iterator[Theme]:
    """A map for each of the viewpoints that see most of the road."""
    if (views := results.layers.get("views")) is None:
        return
    points = results.layers["viewpoints"]
    seen_m = (
        views["length_m"].where(views["visibility"] == "visible", 0).groupby(views["name"], sort=False).sum()
    )
    for number, name in enumerate(seen_m.nlargest(_MOST_MAPS).index, 1):
        rows = views[views["name"] == name]
        point = points[points["name"] == name]
        items = [
            Features(each, term(code), colours.colour_of("views", code), "bold")
            for code, each in rows.groupby("visibility")
        ]
        items.append(
            Features(
                point, Message("layer.viewpoints"), colours.colour_of("viewpoints"), marker="^", names="name"
            )
        )
        focus = (rows.union_all() | point.union_all()).buffer(200)
        yield Theme(f"view_{number}", Message("map.view", name=name), items, focus=focus)
