"""The list of what the maps need, and the layers among it."""

from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import PurePosixPath
from typing import Any

import geopandas as gpd
import numpy as np

from road_eia_gis.map_data.close_ups import close_ups
from road_eia_gis.map_data.elevations import profiles, terrain_all_round, terrain_along_road
from road_eia_gis.results import LazyMapping, Results
from road_eia_gis.road.chainage_marks import chainage_marks
from road_eia_gis.study import Study
from road_eia_gis.study.local_roads import LOCAL_ROADS
from road_eia_gis.study.waters import WATER

_MOST_MARKED_ROUTES = 100
_FIRST_CREDITED = ("road", "terrain", "water", "local_roads")


def gather_map_data(study: Study, results: Results) -> LazyMapping[Any]:
    """Say how to get each thing that the maps of these results need."""
    makers: dict[str, Callable[[], Any]] = {
        "buildings": lambda: _with_columns(study.buildings, "building_id", "height", "floors", "cleared"),
        "water": lambda: _with_columns(study.layer(WATER), "name"),
        "local_roads": lambda: _with_columns(study.layer(LOCAL_ROADS), "name"),
        "sites": lambda: _with_columns(study.sites, "name", "kind"),
        "existing_roads": partial(_existing_sections, study),
        "chainage_marks": partial(_chainage_marks, study),
        "terrain": partial(terrain_along_road, study),
        "wide_terrain": partial(terrain_all_round, study),
        "profiles": partial(profiles, study, results.layers["alignment"]),
        "close_ups": partial(close_ups, study, results),
        "logo": partial(_logo, study),
        "input_files": partial(_input_files, study),
    }
    return LazyMapping(makers)


def _with_columns(layer: gpd.GeoDataFrame | None, *columns: str) -> gpd.GeoDataFrame | None:
    """Some columns of a layer and its geometry, if there is such a layer."""
    return None if layer is None else layer[[*columns, "geometry"]]


def _existing_sections(study: Study) -> gpd.GeoDataFrame | None:
    """The lines of the roads that are there today."""
    return _with_columns(study.existing_roads and study.existing_roads.road.sections, "route")


def _logo(study: Study) -> dict[str, Any] | None:
    """The path and the bytes of the style's logo, if there is such a file."""
    name = study.project.maps.logo
    if not name or not (path := study.folder / name.replace("\\", "/")).is_file():
        return None
    return {"path": name, "content": np.frombuffer(path.read_bytes(), np.uint8)}


def _chainage_marks(study: Study) -> gpd.GeoDataFrame | None:
    """A mark at every 100 m of each route. A network of streets has none."""
    return chainage_marks(study.road, 100) if len(study.road.routes) <= _MOST_MARKED_ROUTES else None


def _input_files(study: Study) -> list[dict[str, Any]]:
    """The name of each layer's file, the most basic layers first, and the date on which it last changed."""
    layers = dict.fromkeys(_FIRST_CREDITED, ()) | dict(study.project.layers)
    files = []
    for source in (source for sources in layers.values() for source in sources):
        name = source.path.replace("\\", "/")
        path = study.folder / name
        changed = date.fromtimestamp(path.stat().st_mtime) if source.frame is None and path.exists() else None
        files.append({"name": PurePosixPath(name).name, "date": changed})
    return files
