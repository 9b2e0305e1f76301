"""The places of the monitoring plan."""

from collections.abc import Iterator

from road_eia_gis.maps import colours
from road_eia_gis.maps.theme import Features, Theme
from road_eia_gis.maps.themes.water import waters
from road_eia_gis.results import Results
from road_eia_gis.words import Message, term

_MARKERS = "osD^vPX*"
_SAME_PLACE_M = 50


def themes(results: Results) -> Iterator[Theme]:
    """The map of the monitoring plan."""
    if (points := results.layers.get("monitoring_points")) is None:
        return
    items = list(waters(results))
    # One mark for each place, whatever is measured there.
    together = {"topic": lambda topics: tuple(sorted(set(topics))), "name": "first"}
    places = points.dissolve(points.set_precision(_SAME_PLACE_M).to_wkt().to_numpy(), together, sort=False)
    places.geometry = places.representative_point()
    for number, (topics, rows) in enumerate(places.groupby("topic")):
        label = Message("map.monitored", topic=list(map(term, topics)))
        colour = colours.SERIES[number % len(colours.SERIES)]
        marker = _MARKERS[number % len(_MARKERS)]
        items.append(Features(rows, label, colour, marker=marker, names="name"))
    extent = points.buffer(200).union_all()
    yield Theme("monitoring", Message("map.monitoring"), items, extent, receptors=False)
