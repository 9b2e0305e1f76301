"""The terrain for shaded relief, and the elevations of each route's profile."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.arrays import Floats
from road_eia_gis.grid import TILE
from road_eia_gis.grid.tiles import Key
from road_eia_gis.study import Study
from road_eia_gis.study.roadbed import Roadbed
from road_eia_gis.study.terrain import Terrain

_FINEST_CELL_M = 8.0
_MOST_CELLS = 3e6
_WIDE_CELLS = 8e5
_WIDE_MARGIN_M = 4000.0
_PROFILE_SAMPLES = 800
_MOST_PROFILES = 8


def terrain_along_road(study: Study) -> dict[str, Any] | None:
    """The terrain near the road, no finer than shading needs."""
    with journal.trial():  # the topics that compute with the terrain report its faults
        terrain = study.terrain
    if terrain is None:
        return None
    while terrain.cell_m < _FINEST_CELL_M or len(terrain.tiles) * TILE * TILE > _MOST_CELLS:
        terrain = _with_doubled_cells(terrain)
    return {"cell_m": terrain.cell_m, "tiles": terrain.tiles}


def terrain_all_round(study: Study) -> dict[str, Any] | None:
    """Coarse terrain over a square round the whole road, for the sheets that show more than its corridor."""
    if not study.project.layers.terrain:
        return None
    corners = study.road.sections.total_bounds.reshape(2, 2)
    half_side_m = 0.75 * np.ptp(corners, axis=0).max() + _WIDE_MARGIN_M
    square = shapely.Point(corners.mean(axis=0)).buffer(half_side_m, cap_style="square")
    with journal.trial():
        terrain = study.terrain_within(square, np.sqrt(square.area / _WIDE_CELLS))
    return {"cell_m": terrain.cell_m, "tiles": terrain.tiles}


def profiles(study: Study, alignment: gpd.GeoDataFrame) -> dict[str, dict[str, Any]]:
    """The ground and the road's surface along the first principal routes. Without terrain the ground is 0."""
    road = study.road
    with journal.trial():  # the topics that compute with the road's surface report its faults
        bed = Roadbed.of(road, study.natural_ground)
    found = {}
    for name in alignment["route"][alignment["standing"] == "principal"].unique()[:_MOST_PROFILES]:
        route = road.routes[name]
        stations = np.linspace(0, route.end_m, _PROFILE_SAMPLES)
        ground: Floats = np.zeros(len(stations))
        if study.terrain is not None:
            ground = study.terrain.elevation(route.point(stations))
        sections = pd.DataFrame(road.sections[road.sections["route"] == name])
        sections = sections[["route", "type", "from_m", "to_m", "start_m", "end_m"]]
        surfaces = [_surface_line(bed, section, stations) for section in sections.itertuples()]
        sections["surface"] = gpd.GeoSeries(surfaces, sections.index)
        found[name] = {"stations": stations, "ground": ground, "sections": sections}
    return found


def _surface_line(bed: Roadbed, section: Any, stations: Floats) -> shapely.LineString:
    """The road's surface over one section, as a line of station and elevation."""
    inner = stations[(stations > section.start_m) & (stations < section.end_m)]
    at = np.r_[section.start_m, inner, section.end_m]
    return shapely.LineString(np.column_stack([at, bed.surface(section.route, at, section.Index)]))


def _with_doubled_cells(terrain: Terrain) -> Terrain:
    """The terrain in cells twice as wide, each the mean of four."""
    half = TILE // 2
    tiles: dict[Key, Floats] = {}
    for (column, row), values in terrain.tiles.items():
        tile = tiles.setdefault((column // 2, row // 2), np.full((TILE, TILE), np.nan, np.float32))
        quarter = tile[row % 2 * half :, column % 2 * half :][:half, :half]
        quarter[:] = values.reshape(half, 2, half, 2).mean(axis=(1, 3))
    return Terrain(2 * terrain.cell_m, tiles)
