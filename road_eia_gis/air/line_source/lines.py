"""The lines from which a road's exhaust leaves: the road in the open, and the portals of its tunnels."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from road_eia_gis.arrays import Bools, Bounds, Floats, Ints, box_gaps
from road_eia_gis.road import RoadModel, Route, Segments
from road_eia_gis.road.model import trace, with_chainages
from road_eia_gis.road.tunnels import Portal, Tunnel

_ROUTES_MEET_M = 2.0


class Lines(NamedTuple):
    """Straight sources. Those of one stretch of road follow each other."""

    start: Floats
    end: Floats
    height: Floats
    fast: Bools
    strengths: Floats
    """mg/(m·s) [line, scenario]"""

    def take(self, keep: Bools) -> "Lines":
        """Select some of the source lines."""
        return Lines._make(column[keep] for column in self)

    def near(self, bounds: Bounds, reach_m: float) -> "Lines":
        """Select the source lines within reach of a box."""
        return self.take(box_gaps(self.start, self.end, bounds) < reach_m)


@dataclass(frozen=True)
class Outlets:
    """Where each section's exhaust leaves. An outlet is a section in the open, or a portal."""

    portals: pd.DataFrame
    """The stretches outside portals: `route`, `from_m`, `to_m`, `length_m`, `tunnel_length_m`, `section`."""
    shares: Floats
    """[portal, section]: the portal's mg/(m·s) for each one of the section."""
    start: Floats
    end: Floats
    outlet: Ints
    """Of each line. The portals are numbered on from the sections."""
    height: Floats
    """Of the source above the ground, by outlet."""
    depth: Floats
    """Of the cutting in which an outlet lies, or 0."""
    section: Ints
    """By outlet, the section whose traffic and lanes it has."""

    @classmethod
    def of(cls, road: RoadModel, source_height_m: float, portal_m: float) -> "Outlets":
        """Find the lines along which a road's exhaust is released: the open road and the portals.

        A portal's exhaust is spread over `portal_m` of the road outside it.
        """
        portals, shares = _portal_sources(road, portal_m)
        spans = portals[["route", "start_m", "end_m"]].itertuples(index=False)
        shapes = np.array(
            [shapely.LineString(trace(road.routes[name], *span)) for name, *span in spans], object
        )
        parts = road.sources, Segments.of(shapes, len(road.sections) + np.arange(len(portals))).drawn()
        start, end, outlet = (
            np.concatenate([getattr(part, name) for part in parts]) for name in ("start", "end", "section")
        )
        # A cutting's exhaust spills out at ground level. Each height costs a table, hence the rounding.
        surface = np.r_[road.sections["height"].to_numpy(float), _heights_outside(road, portals)].round(1)
        height = source_height_m + surface.clip(0)
        section = np.r_[np.arange(len(road.sections)), portals["section"]]
        return cls(portals, shares, start[:, :2], end[:, :2], outlet, height, (-surface).clip(0), section)

    def strengths(self, of_sections: Floats) -> Floats:
        """Turn the sections' emissions [scenario, section] into those of the lines [line, scenario].

        Both are in mg/(m·s).
        """
        return np.vstack([of_sections.T, self.shares @ of_sections.T])[self.outlet]

    def lines(self, strengths: Floats, fast: Bools) -> Lines:
        """Build the source lines from the sections' emissions and fast traffic, both [scenario, section]."""
        strengths = self.strengths(strengths)
        fast = fast.T[self.section[self.outlet]]
        # A line that is fast in some scenarios and slow in others enters twice, once for each.
        both = np.vstack([strengths * ~fast, strengths * fast])
        rows = np.flatnonzero(both.any(axis=1))
        is_fast, line = np.divmod(rows, max(len(strengths), 1))
        return Lines(
            self.start[line], self.end[line], self.height[self.outlet[line]], is_fast == 1, both[rows]
        )


def _heights_outside(road: RoadModel, portals: pd.DataFrame) -> list[float]:
    """The height of the lowest open road along each portal's stretch, or 0 where there is none.

    The tunnel's own height says nothing of that: it may be that of the whole road, or its depth in the hill.
    """
    sections = road.sections[road.in_the_open]
    heights = []
    for portal in portals.itertuples():
        overlap_m = sections["end_m"].clip(upper=portal.end_m) - sections["start_m"].clip(
            lower=portal.start_m
        )
        outside = sections["height"][(sections["route"] == portal.route) & (overlap_m > 0.5)]
        heights.append(outside.min() if len(outside) else 0.0)
    return heights


def _portal_sources(road: RoadModel, portal_m: float) -> tuple[pd.DataFrame, Floats]:
    """The stretches of road outside portals, and the share [stretch, section] of exhaust on each metre."""
    sections = road.sections
    rows = []
    shares = []
    for tunnel in road.tunnels:
        inside_m = (sections["end_m"] - sections["start_m"]) * sections.index.isin(tunnel.sections)
        for portal, share in zip(tunnel.portals, _portal_shares(road, tunnel), strict=True):
            stretches = list(_stretches_outside(road, portal, portal_m))
            spread_m = sum(end_m - start_m for _, start_m, end_m in stretches)
            for name, start_m, end_m in stretches:
                rows.append((name, start_m, end_m, end_m - start_m, tunnel.length_m, portal.section))
                shares.append(inside_m * share / spread_m)
    columns = ["route", "start_m", "end_m", "length_m", "tunnel_length_m", "section"]
    portals = pd.DataFrame(rows, columns=columns).astype({"section": int})
    return with_chainages(portals, road.routes), np.reshape(shares, (-1, len(sections)))


def _portal_shares(road: RoadModel, tunnel: Tunnel) -> Floats:
    """The share of a tunnel's exhaust that leaves at each portal: half, or where it forks as the traffic."""
    flows = road.traffic.flows[:, :, [portal.section for portal in tunnel.portals]].sum(axis=(0, 1, 3))
    weights = flows if len(flows) > 2 and flows.any() else np.ones(len(flows))
    return weights / weights.sum()


def _stretches_outside(
    road: RoadModel, portal: Portal, portal_m: float
) -> Iterator[tuple[str, float, float]]:
    """The route and stations of the road outside a portal, which may carry on as another route.

    Where the road ends too soon, the stretch moves back over the tunnel, so that nothing is lost.
    """
    route = road.routes[portal.route]
    tip_m = route.end_m if portal.way > 0 else 0.0
    missing_m = portal_m - abs(tip_m - portal.station_m)
    onward = _stretch_beyond(road, route, portal.way, missing_m) if missing_m > 1 else None
    if onward:
        portal_m -= onward[2] - onward[1]
        yield onward
    length_m = min(portal_m, route.end_m)
    if length_m > 0.01:
        start_m = float(np.clip(portal.station_m - length_m * (portal.way < 0), 0, route.end_m - length_m))
        yield route.name, start_m, start_m + length_m


def _stretch_beyond(
    road: RoadModel, route: Route, way: int, length_m: float
) -> tuple[str, float, float] | None:
    """Up to so many metres of the route in which the road carries on beyond one end of another."""
    tip_m = np.array([route.end_m if way > 0 else 0.0])
    tip = shapely.Point(route.point(tip_m)[0])
    starts = []
    if route.follows:
        starts.append((road.routes[route.follows], float(route.stations_on_first(tip_m)[0])))
    for name in road.sections["route"][road.sections.dwithin(tip, _ROUTES_MEET_M)].unique():
        other = road.routes[name]
        starts += [
            (other, at)
            for at in (0, other.end_m)
            if tip.distance(shapely.Point(other.point(np.array([at]))[0])) < _ROUTES_MEET_M
        ]
    ahead = way * route.heading(tip_m - way)[0]
    for other, start_m in starts:
        for other_way in (1, -1):
            end_m = float(np.clip(start_m + other_way * length_m, 0, other.end_m))
            step = np.diff(other.point(np.array([start_m, end_m])), axis=0)[0]
            if other is not route and abs(end_m - start_m) > 1 and step @ ahead > 0:
                return other.name, min(start_m, end_m), max(start_m, end_m)
    return None
