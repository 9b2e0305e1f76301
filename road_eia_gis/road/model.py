"""The road as the topics see it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from road_eia_gis.arrays import Bools, Floats, Geometries, Ints, Number
from road_eia_gis.road.addresses import Portion, find_portions, nearest_portion
from road_eia_gis.road.pieces import along, between
from road_eia_gis.road.route import Route
from road_eia_gis.road.traffic import Traffic
from road_eia_gis.road.tunnels import Portal, Tunnel, find_tunnels
from road_eia_gis.shapes import united

_SIMPLIFY_M = 0.02
_ARC_STEPS = 32  # to a quarter circle: a 1 km arc is then true to 0.3 m


@dataclass(frozen=True)
class Segments:
    """Straight pieces of road, in the order of their sections."""

    start: Floats
    end: Floats
    """x, y and station of each end."""
    section: Ints

    @classmethod
    def of(cls, lines: Geometries, sections: Ints) -> "Segments":
        """Split lines, whose Z is the station, into their straight segments."""
        points, line = shapely.get_coordinates(lines, include_z=True, return_index=True)
        keep = (line[1:] == line[:-1]) & (np.diff(points[:, :2], axis=0) != 0).any(axis=1)
        return cls(points[:-1][keep], points[1:][keep], sections[line[1:][keep]])

    def drawn(self) -> "Segments":
        """The segments less the sidesteps from a road's centre line to one carriageway, which are no road."""
        run = self.end - self.start
        is_road = run[:, 2] > np.hypot(*run[:, :2].T) / 2
        return Segments(self.start[is_road], self.end[is_road], self.section[is_road])

    @cached_property
    def lines(self) -> Geometries:
        """Each segment as a line."""
        return shapely.linestrings(np.stack([self.start[:, :2], self.end[:, :2]], axis=1))

    @cached_property
    def tree(self) -> shapely.STRtree:
        """A spatial index of the segments."""
        return shapely.STRtree(self.lines)


@dataclass(frozen=True)
class RoadModel:
    """Routes (the main line first), their sections, and the traffic on those.

    `sections` has `route`, `from_m` and `to_m` (chainages), `start_m` and `end_m` (stations), every key of
    `[road]`, and `lane_offset` and `edge`: from the centre line to the outer lane and to the road's edge.
    Its index is the section number that `Traffic` and `Segments` use.
    """

    routes: dict[str, Route]
    sections: gpd.GeoDataFrame
    traffic: Traffic

    @property
    def main(self) -> Route:
        """The main line."""
        return next(iter(self.routes.values()))

    @property
    def length_m(self) -> float:
        """The length of the lines of equal standing: without ramps, and with two carriageways as one."""
        lines = [r for r in self.routes.values() if r is self.main or (r.is_line and not r.follows)]
        return sum(route.chain.length_m for route in lines)

    @property
    def crs(self) -> CRS:
        """The working CRS."""
        return self.sections.crs

    @property
    def in_the_open(self) -> Bools:
        """The sections that are not tunnels."""
        return (self.sections["type"] != "tunnel").to_numpy()

    @cached_property
    def segments(self) -> Segments:
        """The whole road as drawn."""
        return Segments.of(self._lines_with_stations, self.sections.index.to_numpy())

    @cached_property
    def sources(self) -> Segments:
        """What emits: the road outside tunnels, without vertices that move it by under 2 cm."""
        lines = shapely.simplify(
            self._lines_with_stations[self.in_the_open], _SIMPLIFY_M, preserve_topology=False
        )
        return Segments.of(lines, np.flatnonzero(self.in_the_open))

    @cached_property
    def land_take(self) -> BaseGeometry:
        """The permanent land take. A tunnel takes none."""
        return self.strip(self.sections["land_take"].to_numpy() * self.in_the_open, flat_ends=True)

    @cached_property
    def surface(self) -> BaseGeometry:
        """The road from edge to edge, outside tunnels."""
        return self.strip(self.sections["edge"].to_numpy() * self.in_the_open, flat_ends=True)

    def strip(self, width_m: Number, flat_ends: bool = False) -> BaseGeometry:
        """The ground within a width, one for all or one for each section, of the centre line."""
        widths = np.broadcast_to(width_m, len(self.sections))
        lines = self.sections.geometry.to_numpy()
        parts = [widen(lines[widths == width], width, flat_ends) for width in np.unique(widths[widths > 0])]
        return united([*parts, *self._patches_at_joints(widths)] if flat_ends else parts)

    def _patches_at_joints(self, widths: Floats) -> Iterator[BaseGeometry]:
        """Patches for the crack or wedge that two flat ends leave where the width changes."""
        route, start, end = (self.sections[name].to_numpy() for name in ("route", "start_m", "end_m"))
        narrower = np.minimum(widths[1:], widths[:-1])
        meet = (route[1:] == route[:-1]) & (start[1:] == end[:-1]) & (widths[1:] != widths[:-1])
        for row in np.flatnonzero(meet & (narrower > 0)):
            joint = self.line(route[row], end[row] - 0.5, end[row] + 0.5)
            yield widen(np.array([joint]), narrower[row], flat_ends=True)

    def portion(self, name: str | None, prefix: str, where: object, *chainages_m: float) -> Portion:
        """The route, lot or carriageway on which a row gives its chainages. `where` is for messages."""
        portions = find_portions(list(self.routes.values()), name, prefix, where, chainages_m)
        return nearest_portion(portions, float(np.mean(chainages_m))) if chainages_m else portions[0]

    def place(self, name: str | None, prefix: str, where: object, chainage_m: float) -> tuple[Route, float]:
        """The route and the station of a chainage that a row gives, which must lie on the road."""
        portion = self.portion(name, prefix, where, chainage_m)
        return portion.route, portion.on_route(portion.line.station_on(chainage_m, where))

    def text(self, route: str, *chainages_m: float) -> str:
        """A chainage or a span as it is printed: AK1+200~AK1+500."""
        return "~".join(map(self.routes[route].text, chainages_m))

    def line(self, route: str, start_m: float, end_m: float) -> shapely.LineString:
        """The centre line between two stations."""
        return shapely.LineString(trace(self.routes[route], start_m, end_m)[:, :2])

    def locate(self, shapes: Geometries, open_only: bool = False) -> pd.DataFrame:
        """Where each shape is nearest to the road, or to the road outside tunnels.

        The columns are `route`, `section`, `station_m`, `chainage_m`, `side`, `distance_m`, the shape's
        nearest point `x`, `y`, and the road's `road_x`, `road_y`.
        """
        segments = self.sources if open_only and self.in_the_open.any() else self.segments
        nearest = segments.tree.nearest(shapes)
        links = shapely.get_coordinates(shapely.shortest_line(shapes, segments.lines[nearest]))
        own = links[0::2]
        foot = links[1::2]
        start = segments.start[nearest]
        ahead = (segments.end - segments.start)[nearest]
        share = np.hypot(*(foot - start[:, :2]).T) / np.hypot(*ahead[:, :2].T)
        found = pd.DataFrame(
            {"section": segments.section[nearest], "station_m": start[:, 2] + share * ahead[:, 2]}
        )
        found.insert(0, "route", self.sections["route"].to_numpy()[found["section"]])
        chainage = np.zeros(len(found))
        left = np.zeros(len(found), bool)
        for name, rows in found.groupby("route").indices.items():
            stations = found["station_m"].to_numpy()[rows]
            chainage[rows] = self.routes[name].chainage(stations)
            east, north = self.routes[name].heading(stations).T
            dx, dy = (own - foot)[rows].T
            left[rows] = east * dy - north * dx > 0
        found = found.assign(chainage_m=chainage, side=np.where(left, "left", "right"))
        found["distance_m"] = np.hypot(*(own - foot).T)
        return found.assign(x=own[:, 0], y=own[:, 1], road_x=foot[:, 0], road_y=foot[:, 1])

    def stretches_in(self, area: BaseGeometry) -> pd.DataFrame:
        """Each unbroken stretch of centre line in an area.

        The columns are `route`, `start_m`, `end_m`, `from_m`, `to_m`, `length_m`, and how much of that is
        `bridge_m` and `tunnel_m`.
        """
        bits = self.bits_in(np.array([area])).sort_values(["section", "start_m"], ignore_index=True)
        bits = bits.join(self.sections[["route", "type"]], on="section")
        bits["length_m"] = bits["end_m"] - bits["start_m"]
        for kind in ("bridge", "tunnel"):
            bits[f"{kind}_m"] = bits["length_m"] * (bits["type"] == kind)
        new = (bits["route"] != bits["route"].shift()) | (bits["start_m"] - bits["end_m"].shift() > 0.01)
        sums = dict.fromkeys(("length_m", "bridge_m", "tunnel_m"), "sum")
        found = bits.groupby(new.cumsum()).agg({"route": "first", "start_m": "min", "end_m": "max"} | sums)
        return with_chainages(found.reset_index(drop=True), self.routes)

    def bits_in(self, areas: Geometries) -> pd.DataFrame:
        """The parts of straight segments in areas: the `area`'s number, `section`, `start_m` and `end_m`."""
        segments = self.segments
        area, hit = segments.tree.query(areas, "intersects")
        parts, pair = shapely.get_parts(segments.lines[hit] & areas[area], return_index=True)
        parts, pair = parts[shapely.length(parts) > 0], pair[shapely.length(parts) > 0]
        area = area[pair]
        hit = hit[pair]
        ends = [shapely.line_locate_point(segments.lines[hit], shapely.get_point(parts, i)) for i in (0, -1)]
        start, end = np.sort(ends, axis=0) + segments.start[hit, 2]
        return pd.DataFrame({"area": area, "section": segments.section[hit], "start_m": start, "end_m": end})

    @cached_property
    def tunnels(self) -> list[Tunnel]:
        """Each tunnel with its portals. One may run through several routes."""
        return find_tunnels(self.routes, self.sections)

    @cached_property
    def end_portals(self) -> list[Portal]:
        """The portals from which their own route does not carry on in the open."""
        return [portal for tunnel in self.tunnels for portal in tunnel.portals if not portal.opens_on_road]

    @cached_property
    def _lines_with_stations(self) -> Geometries:
        """The line of each section, with the station as its Z."""
        spans = self.sections[["route", "start_m", "end_m"]].itertuples(index=False)
        return np.array([shapely.LineString(trace(self.routes[name], *span)) for name, *span in spans])


def trace(route: Route, start_m: float, end_m: float) -> Floats:
    """The x, y and station of the vertices between two stations."""
    at = between(route.chain.stations, max(start_m, 0.0), min(end_m, route.end_m))
    return np.column_stack([along(route.chain.xyz[:, :2], route.chain.stations, at), at])


def with_chainages(stretches: pd.DataFrame, routes: dict[str, Route]) -> pd.DataFrame:
    """Add `from_m` and `to_m` to rows with `route`, `start_m` and `end_m`."""
    rows = stretches[["route", "start_m", "end_m"]].itertuples(index=False)
    spans = np.reshape([routes[name].span(*span) for name, *span in rows], (-1, 2))
    return stretches.assign(from_m=spans[:, 0], to_m=spans[:, 1])


def widen(lines: Geometries, width_m: float, flat_ends: bool = False) -> BaseGeometry:
    """The ground within a width of lines, taken as one where they meet."""
    merged = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines)))
    cap = "flat" if flat_ends else "round"
    return shapely.union_all(shapely.buffer(merged, width_m, quad_segs=_ARC_STEPS, cap_style=cap))
