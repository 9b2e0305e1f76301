"""The maps and charts of each topic: the function `themes` of the module that has the topic's name."""

from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec

from road_eia_gis.maps.sheet import DeferredSheet, Sheet
from road_eia_gis.maps.theme import Chart, Theme
from road_eia_gis.maps.themes.areas import area_themes
from road_eia_gis.maps.themes.receptors import close_ups
from road_eia_gis.results import Results


def themes(results: Results) -> Iterator[tuple[str, Theme | Sheet | DeferredSheet | Chart]]:
    """Every theme that the results have the layers for, with its topic. The close-ups come last."""
    for topic in dict.fromkeys(part.topic for part in results.parts):
        if find_spec(f"{__name__}.{topic}"):
            yield from ((topic, theme) for theme in import_module(f"{__name__}.{topic}").themes(results))
    yield from (("scoping", theme) for theme in area_themes(results))
    yield from (("noise", sheet) for sheet in close_ups(results))
