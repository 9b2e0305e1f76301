"""The cheapest line of straights and arcs of one radius.

A shortest line of bounded curvature bends only where it ties in or passes a corner. So circles are laid at
those places, each with its sense of turning, and the line is sought along them and their common tangents.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from road_eia_gis.arrays import Floats, Ints
from road_eia_gis.detours.overlaps import Overlaps, Points, rings_of

Price = Callable[[Floats, Floats], Floats]
"""From lengths and their overlaps to costs, which are infinite where a line may not go."""

_PAST_RAD = 0.6 * np.pi  # how far a line may turn before, and after, the point that a circle is laid at
_FAN_RAD = np.radians(20)
_LONG_EDGE = 0.25  # of the radius: a line may have to run right along such an edge
_HAIR_RAD = 1e-7


class Circles(NamedTuple):
    """Each may be followed from the heading `first`, through `sweep` radians."""

    centre: Points
    turn: Ints
    first: Points
    sweep: Floats

    @classmethod
    def through(
        cls,
        points: Points,
        headings: Points,
        turn: int,
        radius_m: float,
        before: float = _PAST_RAD,
        after: float = _PAST_RAD,
    ) -> "Circles":
        """Make the circles that pass through points with given headings, turning left (1) or right (-1)."""
        centre = points + 1j * turn * radius_m * headings
        first = headings * np.exp(-1j * turn * before)
        return cls(centre, np.full(len(points), turn), first, np.full(len(points), before + after))

    def angle(self, circle: Ints, heading: Points) -> Floats:
        """The angle round each circle, from its start, at which it runs with a given heading."""
        turned = self.turn[circle] * np.angle(heading / self.first[circle])
        return (turned + _HAIR_RAD) % (2 * np.pi) - _HAIR_RAD


class Ties(NamedTuple):
    """Places on the road, with its heading at each."""

    station_m: Floats
    point: Points
    heading: Points


class Line(NamedTuple):
    """Intersection points (交点) from one tie-in to the other, each with its radius: 0 at the ends."""

    start_m: float
    end_m: float
    points: Points
    radii_m: Floats


def round_corners(shape: shapely.Geometry, radius_m: float) -> list[Circles]:
    """Lay circles round each outward corner of an area, leaning several ways at a sharp one."""
    points = list[complex]()
    headings = list[complex]()
    for ring in rings_of(shape):
        edges = np.diff(ring)
        for point, before, after in zip(ring, np.roll(edges, 1), edges, strict=False):
            if (turn := np.angle(after / before)) > 1e-6:
                count = int(np.ceil(turn / _FAN_RAD))
                shares = list((np.arange(count) + 0.5) / count)
                if turn > _FAN_RAD / 2:
                    shares += [
                        n for n, edge in enumerate((before, after)) if abs(edge) > _LONG_EDGE * radius_m
                    ]
                points += [point] * len(shares)
                headings += list(before / abs(before) * np.exp(1j * turn * np.array(shares)))
    at = np.array(points, complex)
    way = np.array(headings, complex)
    return [Circles.through(at, turn * way, turn, radius_m) for turn in (1, -1)]


class Graph:
    """Its nodes are places on circles; its edges the arcs between them, and the tangents."""

    def __init__(
        self, leave: Ties, rejoin: Ties, others: list[Circles], radius_m: float, overlaps: Overlaps
    ) -> None:
        ties = [Circles.through(*leave[1:], turn, radius_m, 0, 2 * _PAST_RAD) for turn in (1, -1)]
        ties += [Circles.through(*rejoin[1:], turn, radius_m, 2 * _PAST_RAD, 0) for turn in (1, -1)]
        self.circles = circles = Circles(*map(np.concatenate, zip(*ties, *others, strict=True)))
        self.radius_m = radius_m
        self.stations = np.r_[np.tile(leave.station_m, 2), np.tile(rejoin.station_m, 2)]
        self.starts, self.ends = np.split(np.arange(len(self.stations)), [2 * len(leave.point)])
        one, other, heading = self._tangents()
        # The first nodes are the tie-ins, numbered as their circles. Arrivals sort before departures.
        self.circle = np.r_[self.starts, self.ends, one, other]
        angles = [
            np.zeros(len(self.starts)),
            circles.sweep[self.ends],
            circles.angle(one, heading),
            circles.angle(other, heading),
        ]
        self.angle = np.concatenate(angles)
        nudge = np.repeat(np.array([-3, 3, 1, -1]) * _HAIR_RAD, list(map(len, angles)))
        order = np.lexsort([self.angle + nudge, self.circle])
        same = np.diff(self.circle[order]) == 0
        off, on = np.split(np.arange(len(self.stations), len(order)), 2)
        self.tail = np.r_[order[:-1][same], off]
        self.head = np.r_[order[1:][same], on]
        start = self._node_points(off)
        end = self._node_points(on)
        self.length_m = np.r_[radius_m * np.abs(np.diff(self.angle[order]))[same], np.abs(end - start)]
        inside = [
            np.diff(
                overlaps.arc(
                    circles.centre[n],
                    radius_m,
                    -1j * circles.turn[n] * circles.first[n],
                    circles.turn[n],
                    self.angle[nodes],
                ),
                axis=0,
            )
            for nodes in np.split(order, np.flatnonzero(~same) + 1)
            for n in self.circle[nodes[:1]]
        ]
        self.inside_m = np.concatenate([*inside, overlaps.straights(start, end)])

    def cheapest(self, price: Price) -> Line | None:
        """The line that makes the whole road cheapest, if any. Road that is kept costs its length."""
        cost = price(self.length_m, self.inside_m)
        source = len(self.circle)
        free = np.isfinite(cost)
        kept_m = self.stations - self.stations.min()
        edges = np.r_[self.tail[free], np.full(len(self.starts), source)], np.r_[self.head[free], self.starts]
        graph = coo_array((np.r_[cost[free], kept_m[self.starts]] + 1e-9, edges), (source + 1,) * 2)
        reached, before = dijkstra(graph.tocsr(), indices=source, return_predecessors=True)
        nodes = [self.ends[np.argmin(reached[self.ends] - kept_m[self.ends])]]
        if np.isinf(reached[nodes[0]]):
            return None
        while before[nodes[-1]] != source:
            nodes.append(before[nodes[-1]])
        return self._line_through_nodes(np.array(nodes[::-1]))

    def _tangents(self) -> tuple[Ints, Ints, Points]:
        """Find the common tangents: each pair of circles that a straight joins, and its heading."""
        circles = self.circles
        every = np.arange(len(self.circles.turn))
        pairs = np.meshgrid(np.setdiff1d(every, self.ends), np.setdiff1d(every, self.starts))
        one, other = (each.ravel() for each in pairs)
        apart = circles.centre[other] - circles.centre[one]
        across_m = self.radius_m * (circles.turn[other] - circles.turn[one])
        real = np.abs(apart) > np.abs(across_m) + 1e-6
        one = one[real]
        other = other[real]
        apart = apart[real]
        across_m = across_m[real]
        heading = apart / (np.sqrt(np.abs(apart) ** 2 - across_m**2) + 1j * across_m)
        fits = [circles.angle(each, heading) <= circles.sweep[each] + _HAIR_RAD for each in (one, other)]
        return one[fits[0] & fits[1]], other[fits[0] & fits[1]], heading[fits[0] & fits[1]]

    def _node_points(self, nodes: Ints, further: Floats | float = 0.0, scale: float = 1.0) -> Points:
        """The position of nodes on their circles, or of points further round and further out."""
        centre, turn, first, _ = (column[self.circle[nodes]] for column in self.circles)
        spoke = -1j * turn * first * np.exp(1j * turn * (self.angle[nodes] + further))
        return centre + scale * self.radius_m * spoke

    def _line_through_nodes(self, nodes: Ints) -> Line:
        """Convert a path of nodes to a line of intersection points with their radii."""
        points = [self._node_points(nodes[:1])]
        for arc in np.split(nodes, np.flatnonzero(np.diff(self.circle[nodes])) + 1):
            if (sweep := self.angle[arc[-1]] - self.angle[arc[0]]) > 1e-5:
                count = int(np.ceil(sweep / (np.pi / 2)))  # an intersection point cannot make a hairpin
                middles = (np.arange(count) + 0.5) * sweep / count
                points.append(self._node_points(arc[:1], middles, 1 / np.cos(sweep / count / 2)))
        found = np.concatenate([*points, self._node_points(nodes[-1:])])
        radii_m = np.r_[0, np.full(len(found) - 2, self.radius_m), 0]
        return Line(self.stations[nodes[0]], self.stations[nodes[-1]], found, radii_m)
