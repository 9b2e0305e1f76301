"""Marks at the round chainages of each route."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis.arrays import Floats
from road_eia_gis.errors import InputError
from road_eia_gis.project.inputs import limits
from road_eia_gis.road.model import RoadModel
from road_eia_gis.road.route import BREAK_M, Route

_SLACK_M = 0.005  # a line that is drawn a little short of a round chainage still has its mark


def chainage_marks(road: RoadModel, interval_m: float) -> gpd.GeoDataFrame:
    """Points with `route`, `chainage`, `chainage_m` and `bearing_deg`, clockwise from grid north.

    A carriageway that follows another has no marks of its own.
    """
    routes = [route for route in road.routes.values() if not route.follows]
    count = sum(route.end_m for route in routes) / interval_m
    if count > limits().max_rows:
        raise InputError(
            "error.over_limit", path="interval", key="max_rows", amount=count, limit=limits().max_rows
        )
    frames = []
    for route in routes:
        stations, chainages = _round_chainages(route, interval_m)
        east, north = route.heading(stations).T
        columns = {
            "route": route.name,
            "chainage": pd.Series([route.text(chainage) for chainage in chainages], dtype="str"),
            "chainage_m": chainages,
            "bearing_deg": np.degrees(np.arctan2(east, north)) % 360,
        }
        frames.append(gpd.GeoDataFrame(columns, geometry=shapely.points(route.point(stations)), crs=road.crs))
    return pd.concat(frames, ignore_index=True)


def _round_chainages(route: Route, interval_m: float) -> tuple[Floats, Floats]:
    """The stations and the chainages of a route's marks. A break in the chainage may skip or repeat some."""
    breaks = np.flatnonzero(np.diff(route.knot_stations) < 2 * BREAK_M) + 1
    stations = []
    chainages = []
    for knots in np.split(np.arange(len(route.knot_stations)), breaks):
        own_chainages = route.knot_chainages[knots]
        first = np.ceil((own_chainages[0] - _SLACK_M) / interval_m)
        last = np.floor((own_chainages[-1] + _SLACK_M) / interval_m)
        chainages.append(np.arange(first, last + 1) * interval_m + 0.0)
        stations.append(np.interp(chainages[-1], own_chainages, route.knot_stations[knots]))
    return np.concatenate(stations), np.concatenate(chainages)
