"""Chainage from the M values of a centre line, as posts along it."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.arrays import Floats
from road_eia_gis.io.measures import MEASURES
from road_eia_gis.project.chainage import exact_chainage
from road_eia_gis.road.pieces import along, stations_of

_METRES_IN_UNIT = (1.0, 1000.0)
_SCALE_TOLERANCE = 0.05
_POSTS_APART_M = 100.0
_FROM_END_M = 10.5  # so that the posts on both sides of a joint are far enough apart to be used
_NO_MEASURE = -1e37  # a shapefile's mark is any number below this


def posts_from_measures(layer: gpd.GeoDataFrame, is_numbered: bool) -> gpd.GeoDataFrame | None:
    """Posts that carry the lines' M values, if these are chainage in metres or kilometres.

    The layer is in the working CRS. `is_numbered` says that the project gives the chainage, which holds.
    """
    lines = _measured_lines(layer) if MEASURES in layer else []
    if not lines:
        return None
    origin = layer["origin"][layer[MEASURES].notna()].iloc[0]
    if len(lines) > 1 and all(line[:, 2].min() == 0 for line in lines):
        journal.note("note.measures_are_lengths", origin=origin)
        return None
    # The usual rate, since a broken chainage makes one step jump.
    steps_m = np.concatenate([np.diff(stations_of(line)) for line in lines])
    rates = (
        np.concatenate([np.abs(np.diff(line[:, 2])) for line in lines])[steps_m > 0] / steps_m[steps_m > 0]
    )
    rate = np.quantile(rates, 0.5, weights=steps_m[steps_m > 0], method="inverted_cdf")
    unit_m = next((unit for unit in _METRES_IN_UNIT if abs(rate * unit - 1) < _SCALE_TOLERANCE), None)
    if unit_m is None or min(line[:, 2].min() for line in lines) < 0:
        journal.warn("warning.measures_not_chainage", origin=origin)
        return None
    first, last = (
        exact_chainage(round(unit_m * float(end(np.concatenate(lines)[:, 2])), 3), "")
        for end in (np.min, np.max)
    )
    if is_numbered or layer["start_chainage"].notna().any():
        journal.note("note.measures_overridden", origin=origin, first=first, last=last)
        return None
    journal.note("note.measures_used", origin=origin, first=first, last=last)
    posts = np.concatenate([_posts_along(line) for line in lines])
    names = [exact_chainage(round(unit_m * float(measure), 3), "") for measure in posts[:, 2]]
    table = pd.DataFrame({"name": names, "origin": origin})
    return gpd.GeoDataFrame(table, geometry=shapely.points(posts[:, :2]), crs=layer.crs)


def _measured_lines(layer: gpd.GeoDataFrame) -> list[Floats]:
    """The x, y and M of each single line whose vertices all have an M, and not all the same."""
    lines = []
    for shape, measures in zip(layer.geometry, layer[MEASURES], strict=True):
        xy, part = shapely.get_coordinates(shapely.get_parts(shape), return_index=True)
        if isinstance(measures, np.ndarray) and len(measures) == len(xy):
            lines += np.split(np.column_stack([xy, measures]), np.flatnonzero(np.diff(part)) + 1)
    return [line for line in lines if (line[:, 2] > _NO_MEASURE).all() and np.ptp(line[:, 2]) > 0]


def _posts_along(line: Floats) -> Floats:
    """The x, y and M of points at even steps along a line."""
    stations = stations_of(line)
    margin_m = min(_FROM_END_M, stations[-1] / 3)
    count = int(stations[-1] // _POSTS_APART_M) + 2
    return along(line, stations, np.linspace(margin_m, stations[-1] - margin_m, count))
