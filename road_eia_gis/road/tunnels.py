"""The road's tunnels and their portals, whatever routes they were drawn on."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.cluster.hierarchy import DisjointSet

from road_eia_gis.arrays import Floats, Ints
from road_eia_gis.road.route import Route

_TOUCHING_M = 0.125
_RING_M = 0.5
_LEADS_ON_M = 30.0
_BEYOND_M = 5.0


class Portal(NamedTuple):
    """A place where a tunnel opens."""

    route: str
    section: int
    """The tunnel's section there."""
    station_m: float
    way: int
    """1 if it opens towards rising stations, and else -1."""
    opens_on_road: bool
    """Whether its own route carries on from it in the open."""


class Tunnel(NamedTuple):
    """Bores that are joined underground. Twin bores that never meet are two tunnels."""

    sections: Ints
    length_m: float
    """With two carriageways as one."""
    portals: list[Portal]


def find_tunnels(routes: dict[str, Route], sections: gpd.GeoDataFrame) -> list[Tunnel]:
    """Group the sections that are tunnel, and find where each group opens."""
    inside = sections[sections["type"] == "tunnel"]
    is_new_bore = (inside["route"] != inside["route"].shift()) | (
        inside["start_m"] - inside["end_m"].shift() > _TOUCHING_M
    )
    bore_of = is_new_bore.cumsum()
    joined = DisjointSet(bore_of.unique().tolist())
    portals: list[Portal] = []
    for bore, rows in inside.groupby(bore_of):
        route = routes[rows["route"].iloc[0]]
        for way, section, station_m in (
            (-1, rows.index[0], rows["start_m"].iloc[0]),
            (1, rows.index[-1], rows["end_m"].iloc[-1]),
        ):
            portal = Portal(route.name, section, station_m, way, _opens_on_road(sections, section, way))
            onward = None if portal.opens_on_road else _section_beyond(route, portal, inside)
            if onward is None:
                portals.append(portal)
            else:
                joined.merge(bore, bore_of[onward])
    tunnels = []
    for bores in sorted(joined.subsets(), key=min):
        rows = inside[bore_of.isin(bores)]
        lengths_m = rows["end_m"] - rows["start_m"]
        is_first = rows["route"].map(lambda name: not routes[name].follows)
        own_portals = [portal for portal in portals if portal.section in rows.index]
        tunnels.append(
            Tunnel(rows.index.to_numpy(), lengths_m[is_first].sum() or lengths_m.sum(), own_portals)
        )
    return tunnels


def _opens_on_road(sections: gpd.GeoDataFrame, section: int, way: int) -> bool:
    """Whether the next section of the same route begins where this one ends."""
    if section + way not in sections.index:
        return False
    pair = sections.loc[sorted((section, section + way))]
    return (
        pair["route"].nunique() == 1 and pair.geometry.iloc[0].distance(pair.geometry.iloc[1]) <= _TOUCHING_M
    )


def _section_beyond(route: Route, end: Portal, inside: gpd.GeoDataFrame) -> int | None:
    """The section of tunnel in which the road carries on from the end of a bore, if there is one."""
    at = np.array([end.station_m])
    own_sections = inside[inside["route"] == route.name]
    tips = shapely.points(route.point(np.array([0, route.end_m])))
    is_route_end = min(end.station_m, route.end_m - end.station_m) <= _TOUCHING_M
    is_ring = is_route_end and tips[0].dwithin(tips[1], _RING_M)
    if is_ring and (across := _section_at(own_sections, route.end_m - end.station_m)) is not None:
        return across
    if route.follows:
        undivided = inside[(inside["route"] == route.follows) & (inside["carriageway"] == "whole")]
        facing_m, behind_m = route.stations_on_first(at - np.array([0, end.way]))
        onward = _section_at(undivided, facing_m + np.sign(facing_m - behind_m) * _BEYOND_M)
        if onward is not None and not route.is_drawn_at(end.station_m + end.way * _BEYOND_M):
            return onward
    heading = end.way * route.heading(at - end.way)[0]
    return _section_leading_on(
        inside[inside["route"] != route.name], shapely.Point(route.point(at)[0]), heading
    )


def _section_at(sections: pd.DataFrame, station_m: float) -> int | None:
    """Of some sections of one route, the one that has a station."""
    holds = (sections["start_m"] - _TOUCHING_M <= station_m) & (station_m <= sections["end_m"] + _TOUCHING_M)
    return int(sections.index[holds][0]) if holds.any() else None


def _section_leading_on(tunnels: gpd.GeoDataFrame, place: shapely.Point, ahead: Floats) -> int | None:
    """A section of a tunnel that runs on from a place, and not back as a twin bore does."""
    near = tunnels[tunnels.distance(place) < tunnels["edge"]]
    for section, name in near["route"].drop_duplicates().items():
        lines = tunnels.geometry[tunnels["route"] == name].to_numpy()
        bore = min(shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines))), key=place.distance)
        at = np.clip(bore.project(place) + np.array([0, -2, 2]) * _LEADS_ON_M, 0, bore.length)
        foot, *ends = shapely.get_coordinates(bore.interpolate(at))
        for way in np.subtract(ends, foot):
            if np.hypot(*way) >= _LEADS_ON_M and way @ ahead > -0.5 * np.hypot(*way):
                return section
    return None
