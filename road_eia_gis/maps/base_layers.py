"""Collecting the base map from a run's results."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import geopandas as gpd
import pandas as pd

from road_eia_gis.io.crs import true_north_deg
from road_eia_gis.maps import colours
from road_eia_gis.maps.base_map import BaseMap
from road_eia_gis.maps.credits import credits_of
from road_eia_gis.maps.drawing import Symbol
from road_eia_gis.maps.image import base_image
from road_eia_gis.maps.relief import shaded_relief
from road_eia_gis.maps.sheet import Sheet
from road_eia_gis.maps.theme import Features
from road_eia_gis.maps.themes.scoping import receptor_features
from road_eia_gis.results import Results
from road_eia_gis.words import Message

_EXISTING_ROAD = Symbol(colours.colour_of("existing_roads"), 2.0, core="white")


def base_map_layers(results: Results) -> BaseMap:
    """Collect the background layers that all sheets share, but for those that depend on the view."""
    image = base_image(results.project.maps, results.folder, results.layers["alignment"])
    layers = {name: layer for name, layer in results.layers.items() if name in ("alignment", "land_take")}
    if (buildings := _ground_layer(results, "buildings", "buildings")) is not None:
        layers["buildings"] = buildings.assign(cleared=buildings.get("cleared", False))[
            ["cleared", "geometry"]
        ]
    return BaseMap(
        results.name,
        results.language,
        layers,
        ground=[item for item in _water_and_roads(results) if len(item.frame)],
        works=list(_permanent_sites(results)),
        receptors=list(receptor_features(results)),
        credits=credits_of(results, image is not None),
        image=image,
    )


def with_relief_and_north(base_map: BaseMap, results: Results, sheets: Iterable[Sheet]) -> BaseMap:
    """Add the shaded relief and the direction of north for each map frame of some sheets."""
    views = list(dict.fromkeys(pane.view for sheet in sheets for pane in sheet.panes if not pane.theme.axes))
    north = {view: true_north_deg(results.crs, view.x, view.y) for view in views}
    relief = shaded_relief(results, views) if results.project.maps.shading else {}
    return replace(base_map, north_deg=north, relief=relief)


def _ground_layer(results: Results, key: str, *in_older_folder: str) -> gpd.GeoDataFrame | None:
    """A layer of the maps' data or, in an older folder, the layers of the results that come nearest."""
    if key in results.map_data:
        return results.map_data[key]
    layers = [results.layers[name] for name in in_older_folder if name in results.layers]
    return pd.concat(layers, ignore_index=True) if layers else None


def _water_and_roads(results: Results) -> Iterator[Features]:
    """Lakes, rivers, local roads and the roads that are there today."""
    if (water := _ground_layer(results, "water", "water_surfaces", "rivers")) is not None:
        is_surface = water.area > 0
        for name, rows in (("water_surfaces", water[is_surface]), ("rivers", water[~is_surface])):
            label = Message(f"layer.{name}")
            yield Features(rows[["name", "geometry"]], label, colours.colour_of(name), "solid", names="name")
    if (lanes := _ground_layer(results, "local_roads", "local_roads")) is not None:
        colour = colours.colour_of("local_roads")
        yield Features(
            lanes[["name", "geometry"]], Message("layer.local_roads"), colour, "thin", names="name"
        )
    if (existing := _ground_layer(results, "existing_roads", "existing_roads")) is not None:
        colour = colours.colour_of("existing_roads")
        label = Message("map.noise_existing")
        yield Features(existing[["geometry"]], label, colour, layer="existing_roads", symbol=_EXISTING_ROAD)


def _permanent_sites(results: Results) -> Iterator[Features]:
    """Service areas and the like, which are part of the land take."""
    if (sites := _ground_layer(results, "sites", "sites")) is None:
        return
    from road_eia_gis.study.sites import PERMANENT  # slow to import

    if (is_permanent := sites["kind"].isin(PERMANENT) & (sites.area > 0)).any():
        frame = sites.loc[is_permanent, ["name", "geometry"]]
        yield Features(frame, Message("map.permanent_site"), "#444444", "hatch", names="name", layer="sites")
