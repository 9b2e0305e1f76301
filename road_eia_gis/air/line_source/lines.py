"""The lines from which a road's exhaust leaves: the road in the open, and the portals of its tunnels."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from road_eia_gis.arrays import Bools, Bounds, Floats, Ints, box_gaps
from road_eia_gis.road import RoadModel, Segments
from road_eia_gis.road.model import trace, with_chainages
from road_eia_gis.study.stretches import runs


class Lines(NamedTuple):
    """Straight sources. Those of one stretch of road follow each other."""

    start: Floats
    end: Floats
    height: Floats
    fast: Bools
    strengths: Floats
    """mg/(m·s) [line, scenario]"""

    def take(self, keep: Bools) -> "Lines":
        return Lines._make(column[keep] for column in self)

    def near(self, bounds: Bounds, reach_m: float) -> "Lines":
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
        """The outlets of a road. A portal's exhaust is spread over `portal_m` of the road outside it."""
        portals, shares = _portals(road, portal_m)
        spans = portals[["route", "start_m", "end_m"]].itertuples(index=False)
        shapes = np.array(
            [shapely.LineString(trace(road.routes[name], *span)) for name, *span in spans], object
        )
        parts = road.sources, Segments.of(shapes, len(road.sections) + np.arange(len(portals)))
        start, end, outlet = (
            np.concatenate([getattr(part, name) for part in parts]) for name in ("start", "end", "section")
        )
        # A cutting's exhaust spills out at ground level. Each height costs a table, hence the rounding.
        surface = np.r_[road.sections["height"].to_numpy(float), _heights_outside(road, portals)].round(1)
        height = source_height_m + surface.clip(0)
        section = np.r_[np.arange(len(road.sections)), portals["section"]]
        return cls(portals, shares, start[:, :2], end[:, :2], outlet, height, (-surface).clip(0), section)

    def strengths(self, of_sections: Floats) -> Floats:
        """mg/(m·s) [line, scenario], from those of the sections [scenario, section]."""
        return np.vstack([of_sections.T, self.shares @ of_sections.T])[self.outlet]

    def lines(self, strengths: Floats, fast: Bools) -> Lines:
        """The sources for strengths and fast traffic, both [scenario, section]."""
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


def _portals(road: RoadModel, portal_m: float) -> tuple[pd.DataFrame, Floats]:
    sections = road.sections
    inside = sections[~road.in_the_open]
    rows, shares = [], []
    for _, tunnel in inside.groupby(runs(inside)):
        route, lengths = road.routes[tunnel["route"].iloc[0]], tunnel["end_m"] - tunnel["start_m"]
        length = min(portal_m, route.end_m)
        ends = (
            (tunnel["start_m"].iloc[0] - length, tunnel.index[0]),
            (tunnel["end_m"].iloc[-1], tunnel.index[-1]),
        )
        for start, section in ends:
            # Where the route ends too soon, the stretch moves back over the tunnel, so that nothing is lost.
            start = np.clip(start, 0, route.end_m - length)
            rows.append((route.name, start, start + length, length, lengths.sum(), section))
            shares.append(lengths.reindex(sections.index, fill_value=0.0) / 2 / length)
    portals = pd.DataFrame(
        rows, columns=["route", "start_m", "end_m", "length_m", "tunnel_length_m", "section"]
    )
    return with_chainages(portals.astype({"section": int}), road.routes), np.reshape(
        shares, (-1, len(sections))
    )
