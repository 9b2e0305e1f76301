"""Gathering what the sheets of a run share."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np

from road_eia_gis.io.crs import true_north_deg
from road_eia_gis.maps import colours
from road_eia_gis.maps.credits import credits_of
from road_eia_gis.maps.image import base_image
from road_eia_gis.maps.relief import shadings
from road_eia_gis.maps.sheet import Setting, Sheet
from road_eia_gis.maps.theme import Features
from road_eia_gis.maps.themes.scoping import receptor_features
from road_eia_gis.results import Results
from road_eia_gis.study.sites import PERMANENT
from road_eia_gis.words import Message


def setting_of(results: Results) -> Setting:
    """All but what depends on the views, which `shaded` adds."""
    data = results.map_data
    image = base_image(results.project.maps, results.folder, results.layers["alignment"])
    layers = {name: layer for name, layer in results.layers.items() if name in ("alignment", "land_take")}
    if (buildings := data.get("buildings")) is not None:
        layers["buildings"] = buildings[["cleared", "geometry"]]
    return Setting(
        results.name,
        results.language,
        layers,
        ground=[item for item in _ground(data) if len(item.frame)],
        works=list(_works(data)),
        receptors=list(receptor_features(results)),
        credits=credits_of(results, image is not None),
        image=image,
    )


def shaded(setting: Setting, results: Results, sheets: Iterable[Sheet]) -> Setting:
    """The setting with the relief and the direction of north in the maps of some sheets."""
    views = list(dict.fromkeys(pane.view for sheet in sheets for pane in sheet.panes if not pane.theme.axes))
    north = {view: true_north_deg(results.crs, view.x, view.y) for view in views}
    relief = shadings(results, views) if results.project.maps.shading else {}
    return replace(setting, north_deg=north, relief=relief)


def _ground(data: Mapping[str, Any]) -> Iterator[Features]:
    if (water := data.get("water")) is not None:
        water, is_surface = water[["name", "geometry"]], water.area > 0
        label, colour = Message("layer.water_surfaces"), colours.colour_of("water_surfaces")
        yield Features(water[is_surface], label, colour, "solid", names="name")
        label, colour = Message("layer.rivers"), colours.colour_of("rivers")
        yield Features(water[~is_surface], label, colour, "line", names="name")
    if (lanes := data.get("local_roads")) is not None:
        label, colour = Message("layer.local_roads"), colours.colour_of("local_roads")
        yield Features(lanes[["name", "geometry"]], label, colour, "thin", names="name")
    if (existing := data.get("existing_roads")) is not None:
        label, colour = Message("map.noise_existing"), colours.colour_of("existing_roads")
        yield Features(existing[["geometry"]], label, colour, "line")


def _works(data: Mapping[str, Any]) -> Iterator[Features]:
    sites: gpd.GeoDataFrame | None = data.get("sites")
    if sites is not None and np.any(lasting := sites["kind"].isin(PERMANENT) & (sites.area > 0)):
        frame = sites.loc[lasting, ["name", "geometry"]]
        yield Features(frame, Message("map.permanent_site"), "#444444", "hatch", names="name")
