"""A vertical section through a receptor's worst point, for every year and period."""

import numpy as np
import shapely

from road_eia_gis.arrays import Floats
from road_eia_gis.grid import evaluate
from road_eia_gis.noise.surroundings import Surroundings
from road_eia_gis.results.sections import Section

_COLUMNS = 49
_ROWS = 11
_BEFORE_M = 10.0
_BEHIND_M = 40.0
_ABOVE_M = 7.0
_LOWEST_M = 18.0


def sections_through(site: Surroundings, xy: Floats, heights_m: Floats) -> list[Section]:
    """Compute a vertical section of noise levels through each of some points, up past its height."""
    road = site.study.road
    found = []
    places = road.locate(shapely.points(xy), open_only=True)
    for place, height_m in zip(places.itertuples(), heights_m, strict=True):
        foot = np.array([place.road_x, place.road_y])
        edge_m = road.sections["edge"][place.section]
        east, north = road.routes[place.route].heading(np.array([place.station_m]))[0]
        way = ((place.x, place.y) - foot) / place.distance_m if place.distance_m else np.array([-north, east])
        offsets = np.linspace(-edge_m - _BEFORE_M, place.distance_m + _BEHIND_M, _COLUMNS)
        along = foot + offsets[:, None] * way
        ground = site.model.elevation(np.insert(along, 2, 0, axis=1))
        road_m = site.sources.bed.surface(place.route, place.station_m, place.section)
        top = max(np.interp(place.distance_m, offsets, ground) + height_m, road_m, ground.max()) + _ABOVE_M
        # Levels change fastest near the ground.
        up = (max(top, ground.min() + _LOWEST_M) - ground) * np.linspace(0, 1, _ROWS)[:, None] ** 1.3
        levels = evaluate(site.model, np.column_stack([np.tile(along, (_ROWS, 1)), up.ravel()]))
        by_scenario = dict(zip(site.sources.emitted.scenarios, levels.reshape(-1, *up.shape), strict=True))
        shape = foot, way, place.distance_m, offsets, ground + up, road_m, edge_m
        found.append(Section(place.route, place.chainage_m, *shape, by_scenario))
    return found
