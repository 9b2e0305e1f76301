"""The search for one run of crossings: the lines that avoid or, failing that, the one that crosses least."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from shapely.affinity import translate

from road_eia_gis.arrays import Floats, Geometries
from road_eia_gis.detours.curves import DECIMALS, centre_line, with_fewer_curves, without_crowded_points
from road_eia_gis.detours.gates import gates
from road_eia_gis.detours.overlaps import Overlaps, Points, points_of, xy_of
from road_eia_gis.detours.runs import Run
from road_eia_gis.detours.tangents import Circles, Graph, Line, Price, Ties, round_corners
from road_eia_gis.road import RoadModel
from road_eia_gis.shapes import single_parts, surfaces, united

SIDES = ("left", "right")
RECEPTOR_M = 30.0
"""So far beyond its land take a line tries to keep from a receptor."""
_TIES = 24
_SPARE_M = 0.1  # beyond the land take
_ROOM_M = 0.2  # from there to the circles
_MOST_CORNERS = 300
_COARSEST_M = 32.0
_ROUNDS = 10
_NEAR_M = 100.0
_TOUCH_M = 1e-4
_SWINGS_RAD = np.radians(np.arange(15, 121, 15))

# The shapes that lines are measured against, and what a metre in each costs, in metres of road.
_WITHIN, _LEFT, _RIGHT, _RECEPTORS, _BORDER, _AREAS, _CORE = range(7)
_COSTS = np.array([0, 0, 0, 1.5, 500, 500, 1e6])
_NEW_LINE = 1.0001  # between lines of one length, the one that keeps more of the road


class Found(NamedTuple):
    """What a search gave."""

    lines: list[tuple[str, Line]]
    """Each with its side."""
    tolerance_m: float
    """How far the outlines of the areas were smoothed."""


class Search:
    """It starts with the areas crossed, and takes in others and receptors only as lines run into them."""

    def __init__(
        self, road: RoadModel, run: Run, areas: gpd.GeoDataFrame, receptors: Geometries, reach_m: float
    ) -> None:
        self.road = road
        self.run = run
        self.tolerance_m = 0.0
        crossed = road.line(run.route, run.start_m, run.end_m)
        self.within = crossed.simplify(1).buffer(reach_m, quad_segs=16).simplify(reach_m / 5000)
        self.anchor, self.ahead = self._find_anchor(areas)
        near = areas[areas.intersects(box := self.within.envelope.buffer(2 * _NEAR_M + run.land_take_m))]
        self.parts = single_parts(surfaces(united(near.geometry.to_numpy()) & box))
        self.core = surfaces(united(near.geometry[near["zone"] == "core"].to_numpy()) & box)
        self.receptors = shapely.convex_hull(single_parts(receptors[shapely.intersects(receptors, box)]))
        self.in_play = shapely.dwithin(self.parts, crossed, run.land_take_m + _NEAR_M)
        self.minded = np.zeros(len(self.receptors), bool)
        # Most are near the crossing, where a small step changes most.
        away_m = 0.997 * reach_m * np.linspace(0, 1, _TIES + 1) ** 1.5
        self.leave, self.rejoin = (
            self._tie_in_points(run.start_m - away_m),
            self._tie_in_points(run.end_m + away_m),
        )

    def found(self) -> Found:
        """Search for a detour on each side or, if none avoids the areas, for the least crossing."""
        lines = list(self._cheapest_lines(SIDES, crossing=False))
        # A line may have to swing through both sides before it is past.
        lines = (
            lines
            or list(self._cheapest_lines([None], crossing=False))
            or list(self._cheapest_lines([None], crossing=True))
        )
        return Found(lines, self.tolerance_m)

    def _cheapest_lines(
        self, sides: tuple[str, ...] | list[None], crossing: bool
    ) -> Iterator[tuple[str, Line]]:
        """Find the cheapest line on each side, searching again until it meets no obstacle not yet minded."""
        for turn in range(_ROUNDS + 1):
            self.in_play |= turn == _ROUNDS
            graph, overlaps = self._build_graph(crossing)
            lines = []
            for side in sides:
                price = partial(_price_of_edges, side=side, crossing=crossing)
                if line := graph.cheapest(price):
                    cost = partial(_cost_of_line, overlaps=overlaps, price=price)
                    lines.append(
                        (
                            side,
                            self._to_map(
                                with_fewer_curves(without_crowded_points(line), self.run.radius_m, cost)
                            ),
                        )
                    )
            if not self._add_obstacles_met(shapely.MultiLineString([centre_line(line) for _, line in lines])):
                break
        return ((side or self._side_of(line), line) for side, line in lines)

    def _add_obstacles_met(self, lines: shapely.Geometry) -> bool:
        """Add to the search the areas and receptors that the lines run into. True if there were any."""
        met = False
        for shapes, known, room_m in (
            (self.parts, self.in_play, _SPARE_M),
            (self.receptors, self.minded, RECEPTOR_M),
        ):
            apart_m = shapely.distance(shapes, lines) - self.run.land_take_m - room_m
            if (~known & (apart_m < 0)).any():
                known |= apart_m < _NEAR_M
                met = True
        return met

    def _build_graph(self, crossing: bool) -> tuple[Graph, Overlaps]:
        """Build the graph of arcs and tangents round the obstacles, and the shapes that price it.

        All is moved to the anchor, so that small differences keep their digits.
        """
        radius_m = self.run.radius_m
        half_m = self.run.land_take_m + _SPARE_M
        areas, core = self._simplified_outlines(
            united(self.parts[self.in_play]), self.core if crossing else shapely.Polygon()
        )
        border, core = (_mitred_buffer(shape, half_m + self.tolerance_m) for shape in (areas, core))
        receptors = _mitred_buffer(
            self._to_local(united(shapely.buffer(self.receptors[self.minded], 1, quad_segs=1))).simplify(10),
            half_m + RECEPTOR_M,
        )
        across = 1j * self.ahead * self.within.length
        fences = [
            shapely.LineString(xy_of(np.array([0, way]))).buffer(0.1, cap_style="flat")
            for way in (across, -across)
        ]
        overlaps = Overlaps(
            [
                self._to_local(self.within),
                *fences,
                receptors,
                border,
                areas if crossing else shapely.Polygon(),
                core,
            ]
        )
        outlines = [_mitred_buffer(shape, _ROOM_M) for shape in (border, core, receptors)]
        circles = [each for shape in outlines for each in round_corners(shape, radius_m)]
        if crossing:
            ends = np.array([self.leave.point[0], self.rejoin.point[-1]])
            edges = shapely.GeometryCollection(
                [shape.boundary for shape in outlines[:2] if not shape.is_empty]
            )
            chords = gates(edges, ends, overlaps, partial(_price_of_edges, side=None, crossing=True))
            present = self._tie_in_points(
                self.run.crossings[["start_m", "end_m"]].to_numpy(float).ravel(), anywhere=True
            )
            circles += [
                Circles.through(*at, turn, radius_m) for at in (chords, present[1:]) for turn in (1, -1)
            ]
            circles += self._s_bend_circles()
        return Graph(self.leave, self.rejoin, circles, radius_m, overlaps), overlaps

    def _s_bend_circles(self) -> list[Circles]:
        """Near an end of the route, the second circles of S-bends, on which a line gets aside soonest."""
        radius_m = self.run.radius_m
        found = []
        for ties, tie, way in ((self.leave, 0, 1), (self.rejoin, -1, -1)):
            room_m = min(abs(ties.station_m[tie] - at) for at in (self.run.start_m, self.run.end_m))
            if room_m < 4 * radius_m:
                for turn in (1, -1):
                    first = ties.heading[tie]
                    headings = first * np.exp(1j * way * turn * _SWINGS_RAD)
                    points = ties.point[tie] + 1j * turn * radius_m * (first - headings)
                    for straight_m in (1, radius_m):
                        found.append(
                            Circles.through(points + way * straight_m * headings, headings, -turn, radius_m)
                        )
        return found

    def _simplified_outlines(self, *shapes: shapely.Geometry) -> list[shapely.Geometry]:
        """Simplify shapes until every pair of corners can be tried, and move them to the anchor's origin."""
        self.tolerance_m = 0.0
        simple = [shape.simplify(0.01) for shape in shapes]
        while shapely.get_num_coordinates(simple).sum() > _MOST_CORNERS and self.tolerance_m < _COARSEST_M:
            self.tolerance_m = max(2 * self.tolerance_m, 0.25)
            simple = [shape.simplify(self.tolerance_m) for shape in shapes]
        return [self._to_local(shape) for shape in simple]

    def _find_anchor(self, areas: gpd.GeoDataFrame) -> tuple[complex, complex]:
        """A point of the area crossed longest, which lines pass on one side, and the road's heading there."""
        row = self.run.crossings.loc[self.run.crossings["length_m"].idxmax()]
        station = np.array([(row["start_m"] + row["end_m"]) / 2])
        route = self.road.routes[self.run.route]
        middle = shapely.Point(route.point(station)[0])
        inside = points_of(shapely.shortest_line(areas.geometry[row["feature"]], middle))[0]
        return complex(inside), complex(*route.heading(station)[0])

    def _tie_in_points(self, stations: Floats, anywhere: bool = False) -> Ties:
        """The places at these stations where a detour may leave or rejoin the road, on the ground if any."""
        route = self.road.routes[self.run.route]
        sections = self.road.sections.query("type == 'ground'")
        at = np.unique(np.clip(stations, 0, route.end_m))
        own = sections[sections["route"] == self.run.route]
        on_ground = ((at >= own[["start_m"]].to_numpy()) & (at <= own[["end_m"]].to_numpy())).any(axis=0)
        at = at[on_ground] if on_ground.any() and not anywhere else at
        point, heading = (xy @ np.array([1, 1j]) for xy in (route.point(at), route.heading(at)))
        return Ties(at, point - self.anchor, heading)

    def _to_local(self, shape: shapely.Geometry) -> shapely.Geometry:
        """Move a shape from map coordinates to those with the anchor as their origin."""
        return translate(shape, -self.anchor.real, -self.anchor.imag)

    def _to_map(self, line: Line) -> Line:
        """Move a line from the anchor's coordinates back to the map's, rounded as it is printed."""
        return line._replace(points=np.round(line.points + self.anchor, DECIMALS))

    def _side_of(self, line: Line) -> str:
        """The side, `left` or `right`, on which a line passes the anchor."""
        path = centre_line(line)
        foot: Points = points_of(
            shapely.shortest_line(path, shapely.Point(self.anchor.real, self.anchor.imag))
        )
        return "left" if ((foot[0] - self.anchor) / self.ahead).imag >= 0 else "right"


def _mitred_buffer(shape: shapely.Geometry, by_m: float) -> shapely.Geometry:
    """Buffer a shape with its corners cut off outside the true arc, so that it is nowhere too small."""
    return shape.buffer(by_m, join_style="mitre", mitre_limit=1.1 if by_m > 1 else 5).simplify(0.001)


def _price_of_edges(length_m: Floats, inside_m: Floats, side: str | None, crossing: bool) -> Floats:
    """The cost of straights or arcs from their lengths in each shape; infinite where they are barred."""
    closed = [*([] if crossing else [_BORDER]), *{"left": [_RIGHT], "right": [_LEFT], None: []}[side]]
    barred = (length_m - inside_m[:, _WITHIN] > _TOUCH_M) | (inside_m[:, closed] > _TOUCH_M).any(axis=1)
    return np.where(barred, np.inf, _NEW_LINE * length_m + np.maximum(inside_m, 0) @ _COSTS)


def _cost_of_line(line: Line, overlaps: Overlaps, price: Price) -> float:
    """The cost of a whole line: the sum of the prices of its straight pieces."""
    points = points_of(centre_line(line).simplify(_ROOM_M / 4, preserve_topology=False))
    return float(price(np.abs(np.diff(points)), overlaps.straights(points[:-1], points[1:])).sum())
