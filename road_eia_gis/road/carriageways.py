"""Noticing left and right carriageways that are drawn as two lines."""

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from road_eia_gis import journal
from road_eia_gis.arrays import Bools, Floats, Ints
from road_eia_gis.road.alongside import PARTNER_M
from road_eia_gis.road.model import RoadModel
from road_eia_gis.road.route import Route

_STEP_M = 25.0
_BESIDE_M = 60.0
_PARALLEL = 0.98  # cosine
_LONG_M = 1000.0
_OWN_BEND_M = 1000.0  # the legs of a hairpin are nearer than this along their route


def check_carriageways(road: RoadModel) -> None:
    """Warn where two lines would each count as the whole road, or one alone would take half its traffic."""
    has_traffic = bool(road.traffic.years)
    samples = _points_along_routes(road)
    kind = road.sections["carriageway"].to_numpy()[samples["section"]]
    long_m = min(_LONG_M, road.main.end_m / 2)
    whole = samples[(kind == "whole") & ((samples["flow"] > 0) | (not has_traffic))]
    doubled = whole["route"][_has_twin(whole, _BESIDE_M)].value_counts() * _STEP_M
    if len(routes := doubled[doubled >= long_m]):
        key = "warning.side_by_side" if has_traffic else "warning.lengths_side_by_side"
        journal.warn(key, routes=list(routes.index[:10]), length=routes.max())
    if not has_traffic:
        return
    one_way = samples[kind != "whole"].assign(flow=0.0)
    alone = one_way["route"][~_has_twin(one_way, PARTNER_M) & (kind[kind != "whole"] == "half")]
    if len(alone) * _STEP_M >= long_m / 4:
        journal.warn("warning.half_alone", routes=list(alone.unique()[:10]), length=len(alone) * _STEP_M)


def other_carriageways(routes: dict[str, Route], sections: gpd.GeoDataFrame) -> Ints:
    """For each section, that of the other carriageway abreast of its middle, or -1."""
    found = np.full(len(sections), -1)
    middles_m = ((sections["start_m"] + sections["end_m"]) / 2).to_numpy()
    rows_of_route = sections.groupby("route").indices
    for second in (route for route in routes.values() if route.follows):
        own = rows_of_route[second.name]
        firsts = rows_of_route[second.follows]
        found[own] = _sections_at(sections, firsts, second.stations_on_first(middles_m[own]))
        for first, station_m in zip(firsts, second.stations_facing(middles_m[firsts]), strict=True):
            is_abreast = abs(second.stations_on_first(station_m) - middles_m[first]) < 1
            is_one_way = sections["carriageway"].iloc[first] != "whole"
            is_near = (
                is_one_way
                and sections.geometry.iloc[own].dwithin(sections.geometry.iloc[first], PARTNER_M).any()
            )
            if is_near or (is_abreast and second.is_drawn_at(station_m)):
                found[first] = _sections_at(sections, own, station_m)
    return found


def _sections_at(sections: pd.DataFrame, rows: Ints, stations_m: Floats) -> Ints:
    """Find the section that holds each station, among the `rows` of one route."""
    return rows[np.maximum(np.searchsorted(sections["start_m"].to_numpy()[rows], stations_m) - 1, 0)]


def _points_along_routes(road: RoadModel) -> pd.DataFrame:
    """Points at even steps along every route, with their heading and traffic."""
    frames = []
    flows = road.traffic.pcu_per_day.sum(axis=0)
    starts = road.sections["start_m"].to_numpy()
    ends = road.sections["end_m"].to_numpy()
    for name, rows in road.sections.groupby("route").indices.items():
        route = road.routes[name]
        at = np.arange(_STEP_M / 2, route.end_m, _STEP_M)
        section = rows[np.maximum(np.searchsorted(starts[rows], at) - 1, 0)]
        at, section = at[at <= ends[section]], section[at <= ends[section]]
        x, y = route.point(at).T
        east, north = route.heading(at).T
        place = {"x": x, "y": y, "east": east, "north": north, "station": at}
        frames.append(pd.DataFrame(place | {"route": name, "section": section, "flow": flows[section]}))
    return pd.concat(frames, ignore_index=True)


def _has_twin(samples: pd.DataFrame, reach_m: float) -> Bools:
    """The samples beside which another line runs with the same traffic."""
    pairs = KDTree(samples[["x", "y"]].to_numpy()).query_pairs(reach_m, output_type="ndarray")
    east, north, station, flow = (
        samples[name].to_numpy()[pairs] for name in ("east", "north", "station", "flow")
    )
    route = pd.factorize(samples["route"])[0][pairs]
    other = (route[:, 0] != route[:, 1]) | (np.abs(station[:, 0] - station[:, 1]) > _OWN_BEND_M)
    parallel = np.abs(east.prod(axis=1) + north.prod(axis=1)) > _PARALLEL
    return np.isin(np.arange(len(samples)), pairs[other & parallel & np.isclose(flow[:, 0], flow[:, 1])])
