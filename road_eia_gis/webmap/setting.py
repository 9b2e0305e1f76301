"""The layers that every subject of the web map has: the road, and what readers find their way by."""

from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from road_eia_gis.arrays import Floats
from road_eia_gis.maps import colours
from road_eia_gis.maps.track import main_line
from road_eia_gis.results import Results
from road_eia_gis.webmap import symbols
from road_eia_gis.webmap.layers import MapLayer, features_of, uniform_layer
from road_eia_gis.webmap.receptors import receptor_outlines
from road_eia_gis.webmap.symbols import Symbol
from road_eia_gis.words import say, term, text_of
from road_eia_gis.words.labels import title

_SECTION_COLUMNS = ["route", "from_m", "to_m", "length_m", "type", "lanes", "design_speed", "pavement"]
_SECTION_TYPES = ("ground", "bridge", "tunnel")
_BACKGROUND_WIDTHS_PX = {"water_surfaces": 0, "rivers": 1.4, "local_roads": 0.7, "existing_roads": 2.4}


def common_layers(results: Results) -> Iterator[MapLayer]:
    """The road, the buildings, the settlements' edges, water and other roads."""
    language = results.language
    sections = results.layers["alignment"][[*_SECTION_COLUMNS, "geometry"]]
    known = {
        kind: Symbol(say(f"webmap.road_{kind}", language), symbols.road(kind), order)
        for order, kind in enumerate(_SECTION_TYPES)
    }
    chosen = [known[kind] for kind in sections["type"]]
    yield MapLayer("alignment", say("webmap.road_ground", language), sections, chosen)
    yield from receptor_outlines(results)
    background = _background(results)
    buildings = background["buildings"]
    if buildings is not None and len(buildings):
        strokes = symbols.building(colours.colour_of("buildings"), interactive=False)
        label = say("webmap.building", language)
        yield uniform_layer("buildings", label, buildings[["geometry"]], strokes, merged=True)
    for name, width in _BACKGROUND_WIDTHS_PX.items():
        layer = background[name]
        if layer is not None and len(layer):
            dimension = shapely.get_dimensions(layer.geometry.iloc[0])
            strokes = symbols.background(colours.colour_of(name), dimension, width)
            label = title("layer", name, language)
            yield uniform_layer(f"background_{name}", label, layer[["geometry"]], strokes, merged=True)


def _background(results: Results) -> dict[str, gpd.GeoDataFrame | None]:
    """All the buildings, waters and roads that were given. Older results have only some."""
    given = results.map_data
    found = {name: features_of(results, name) for name in ("buildings", *_BACKGROUND_WIDTHS_PX)}
    found |= {name: given[name] for name in ("buildings", "local_roads", "existing_roads") if name in given}
    if (water := given.get("water")) is not None:
        found |= {"water_surfaces": water[water.area > 0], "rivers": water[water.area == 0]}
    return found


def road_sections(results: Results, origin: Floats) -> list[dict[str, Any]]:
    """Each section's line with its chainages, by which the page finds and marks a chainage.

    Only the main line, its equals and the branches with a prefix of their own are `marked` on the map.
    """
    alignment = results.layers["alignment"]
    prefixed = (alignment["standing"] == "branch") & (alignment["prefix"] != "") & main_line(alignment).any()
    marked = (alignment["standing"] == "principal") | prefixed
    return [
        {
            "route": text_of(term(section.route), results.language),
            "prefix": section.prefix,
            "from": round(section.from_m, 2),
            "to": round(section.to_m, 2),
            "marked": bool(is_marked),
            "xy": np.round(shapely.get_coordinates(section.geometry.simplify(0.1)) - origin, 1).tolist(),
        }
        for section, is_marked in zip(alignment.itertuples(), marked, strict=True)
    ]
