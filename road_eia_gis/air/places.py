"""The places that `[air]` names: chainages, sites and coordinates."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis.errors import InputError
from road_eia_gis.project.air_sources import Analogy, Stack
from road_eia_gis.road import RoadModel, Route
from road_eia_gis.study import Study
from road_eia_gis.study.sites import site_named

_FURTHEST_FROM_ROAD_M = 50_000


def middle_of(road: RoadModel) -> tuple[float, float]:
    """The longitude and latitude of the road's middle section."""
    point = road.sections.geometry.iloc[[len(road.sections) // 2]].centroid.to_crs(4326).iloc[0]
    return point.x, point.y


def station_on(road: RoadModel, place: Analogy | Stack, key: str) -> tuple[Route, float]:
    """Find the route and the station of an entry of the project file that gives a chainage."""
    assert place.chainage is not None
    return road.place(getattr(place, "route", None), place.prefix, key, place.chainage)


def ground_of(stack: Stack, study: Study, key: str) -> BaseGeometry:
    """The site on which a stack stands, or its point."""
    if stack.site is not None:
        return site_named(study.sites, stack.site, key)
    if stack.chainage is not None and stack.distance is not None:
        route, station = station_on(study.road, stack, key)
        return shapely.Point(
            route.point(np.array([station]), stack.distance * (1 if stack.side == "left" else -1))[0]
        )
    point = shapely.Point(stack.x, stack.y)
    if study.road.sections.distance(point).min() > _FURTHEST_FROM_ROAD_M:
        raise InputError("error.stack_far", key=key, crs=study.road.crs.name)
    return point
