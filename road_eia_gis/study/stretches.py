"""Stretches of road: rows with `route`, `start_m` and `end_m`, in stations."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd

from road_eia_gis.arrays import Floats
from road_eia_gis.road import RoadModel
from road_eia_gis.road.model import with_chainages

SPAN = ["route", "start_m", "end_m"]
_TOUCHING_M = 0.05  # more than the stations gain where a route steps aside to one carriageway
_ROUTES_APART_M = 1e8  # laid end to end so far apart, all routes are sorted at once


def runs(stretches: pd.DataFrame) -> pd.Series:
    """Number the runs of stretches that touch or overlap on one route, rising along the road."""
    route = pd.factorize(stretches["route"])[0]
    start, end = (stretches[name].to_numpy(float) + _ROUTES_APART_M * route for name in SPAN[1:])
    order = np.argsort(start, kind="stable")
    numbers = np.empty(len(start), int)
    reached = np.r_[-np.inf, np.maximum.accumulate(end[order])[:-1]][: len(order)]
    numbers[order] = np.cumsum(start[order] > reached + _TOUCHING_M)
    return pd.Series(numbers, stretches.index)


def joined(stretches: pd.DataFrame, **others: object) -> pd.DataFrame:
    """Merge stretches that touch or overlap. The keywords say how other columns are aggregated."""
    rule = {"route": "first", "start_m": "min", "end_m": "max"} | others
    stretches = stretches.astype({"start_m": float, "end_m": float})
    return stretches.groupby(runs(stretches)).agg(rule).reset_index(drop=True)


def in_each(road: RoadModel, areas: gpd.GeoSeries) -> pd.DataFrame:
    """Find the stretches of road inside each of many areas. `feature` is the area's index.

    It is `RoadModel.stretches_in` for many areas at once, route by route.
    """
    bits = road.bits_in(areas.to_numpy())
    route = road.sections["route"].map(list(road.routes).index).to_numpy()[bits["section"]]
    bits["route"] = route * len(areas) + bits["area"]
    found = joined(bits).sort_values(["route", "start_m"], ignore_index=True)
    route, area = np.divmod(found["route"].to_numpy(), max(len(areas), 1))
    return found.assign(route=np.array(list(road.routes), object)[route], feature=areas.index[area])


def placed(road: RoadModel, stretches: pd.DataFrame) -> pd.DataFrame:
    """Sort stretches along the road, and add their chainages `from_m` and `to_m`, and `length_m`."""
    rows = stretches.assign(order=stretches["route"].map(list(road.routes).index))
    rows = rows.sort_values(["order", "start_m"], ignore_index=True).drop(columns="order")
    return with_chainages(rows, road.routes).assign(length_m=rows["end_m"] - rows["start_m"])


def of_type(road: RoadModel, kind: str) -> pd.DataFrame:
    """The stretches of one type of road: each whole bridge, or each whole tunnel."""
    return joined(pd.DataFrame(road.sections.loc[road.sections["type"] == kind, SPAN]))


def shared_m(stretches: pd.DataFrame, others: pd.DataFrame) -> Floats:
    """The length that each stretch has in common with each other one, indexed [stretch, other]."""
    (route, start, end), (other, first, last) = (rows[SPAN].to_numpy().T for rows in (stretches, others))
    common = (np.minimum.outer(end, last) - np.maximum.outer(start, first)).astype(float)
    return np.maximum(common, 0) * np.equal.outer(route, other)


def as_lines(road: RoadModel, stretches: pd.DataFrame, columns: Sequence[str]) -> gpd.GeoDataFrame:
    """Some columns of the stretches, as a layer of centre lines."""
    lines = [road.line(*span) for span in stretches[SPAN].itertuples(index=False)]
    return gpd.GeoDataFrame(stretches[list(columns)], geometry=lines, crs=road.crs)
