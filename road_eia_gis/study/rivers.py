"""Following the flow: along lines, each drawn the way it flows, and straight across open water."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from shapely.ops import substring

from road_eia_gis.arrays import Floats, Geometries
from road_eia_gis.shapes import single_parts
from road_eia_gis.study.surfaces import JOIN_M, Channel


class Reach(NamedTuple):
    """A part of one line that the water passes, and how far the water has come at its start."""

    line: int
    start_m: float
    end_m: float
    travelled_m: float


class Mouth(NamedTuple):
    """Where the water enters a pool, and how far it has come."""

    pool: int
    point: shapely.Point
    travelled_m: float


class Contact(NamedTuple):
    """A part of a line that touches a pool. Water enters the pool anywhere on it, and leaves at its end."""

    line: int
    start_m: float
    end_m: float
    pool: int


@dataclass
class Flow:
    """All that water passes within some length of a place."""

    reaches: list[Reach] = field(default_factory=list)
    mouths: list[Mouth] = field(default_factory=list)
    loose_ends: list[tuple[shapely.Point, float]] = field(default_factory=list)
    """Where the drawing stops short of that length, and how far the water has come there."""


@dataclass(frozen=True)
class Network:
    """Simple lines with their widths, the surfaces along them, and pools of open water."""

    lines: Geometries
    widths_m: Floats
    channels: Sequence[Channel]
    pools: Geometries

    @cached_property
    def tree(self) -> shapely.STRtree:
        """A spatial index of the river lines."""
        return shapely.STRtree(self.lines)

    @cached_property
    def pool_tree(self) -> shapely.STRtree:
        """A spatial index of the pools."""
        return shapely.STRtree(self.pools)

    def flow_below(self, line: int | None, point: shapely.Point, length_m: float) -> Flow:
        """Follow the water downstream for a length, through all branches.

        It starts at a point on a line or, with no line, in open water.
        """
        flow = Flow()
        entered = defaultdict[int, list[Reach]](list)
        if line is None:
            queue = list(
                self._cross_pool(flow, Mouth(int(self.pool_tree.nearest(point)), point, 0.0), length_m)
            )
        else:
            queue = [(0.0, line, self.lines[line].project(point))]
        heapq.heapify(queue)
        while queue:
            travelled, line, start = heapq.heappop(queue)
            if any(_reaches_place_sooner(reach, start, travelled) for reach in entered[line]):
                continue
            reach = Reach(line, start, min(self.lines[line].length, start + length_m - travelled), travelled)
            entered[line].append(reach)
            for step in self._follow_reach(flow, reach, length_m):
                heapq.heappush(queue, step)
        return flow

    def lines_above(
        self, line: int, point: shapely.Point, length_m: float
    ) -> list[tuple[int, shapely.Geometry]]:
        """The lines upstream of a point, tributaries included: each position with the shape of its part."""
        back = self._upstream_network
        return [
            (reach.line, back.reach_shape(reach)) for reach in back.flow_below(line, point, length_m).reaches
        ]

    def lines_past_gaps(self, flow: Flow, within_m: float) -> Iterator[tuple[int, float]]:
        """The unfed lines that start near a flow, as below a dam, each with the distance to there."""
        heads, tree = self._unfed_lines
        reached = {reach.line for reach in flow.reaches if reach.start_m == 0}
        for reach in flow.reaches:
            path = self.reach_shape(reach)
            line = reach.line
            travelled = reach.travelled_m
            for n in tree.query(path, "dwithin", within_m + self.widths_m[line] / 2).tolist():
                if heads[n] != line and heads[n] not in reached:
                    yield heads[n], travelled + first_meeting(path, tree.geometries[n])[0]
        for pool, mouth, travelled in flow.mouths:
            for n in tree.query(self.pools[pool], "dwithin", within_m).tolist():
                if heads[n] not in reached:
                    yield heads[n], travelled + mouth.distance(tree.geometries[n])

    def reach_shape(self, reach: Reach) -> shapely.Geometry:
        """The part of its river line that a reach covers."""
        return substring(self.lines[reach.line], reach.start_m, reach.end_m)

    def channel_at(self, point: shapely.Point) -> Channel | None:
        """The river surface that a point lies in or touches, if a line runs along it there."""
        found = self._channel_tree.query(point, "dwithin", JOIN_M)
        return self.channels[found.min()] if len(found) else None

    def meets_opposing_line(self, reach: Reach) -> bool:
        """Whether a reach ends where others end and none goes on: one is likely drawn backwards."""
        line = self.lines[reach.line]
        met = self.tree.query(shapely.get_point(line, -1), "dwithin", JOIN_M)
        return reach.end_m == line.length and len(met) > 1 and self._is_dead_end(reach.line)

    def _follow_reach(self, flow: Flow, reach: Reach, length_m: float) -> Iterator[tuple[float, int, float]]:
        """Add a reach to a flow, and give each next step: distance travelled, line, and place on it."""
        flow.reaches.append(reach)
        line, start, end, travelled = reach
        for leave, other, enter in self._junctions[line]:
            if start <= leave <= end:
                yield travelled + leave - start, other, enter
        for contact in self._pool_contacts[0][line]:
            if (at := max(start, contact.start_m)) <= min(end, contact.end_m):
                mouth = Mouth(contact.pool, self.lines[line].interpolate(at), travelled + at - start)
                yield from self._cross_pool(flow, mouth, length_m)
        if end == self.lines[line].length and self._is_dead_end(line):
            flow.loose_ends.append((shapely.get_point(self.lines[line], -1), travelled + end - start))

    def _cross_pool(self, flow: Flow, mouth: Mouth, length_m: float) -> Iterator[tuple[float, int, float]]:
        """Add a pool to a flow, and give the steps onto its outlets. Water crosses it by the shortest way."""
        for pool, point, travelled in flow.mouths:
            if pool == mouth.pool and travelled + point.distance(mouth.point) <= mouth.travelled_m + JOIN_M:
                return
        flow.mouths.append(mouth)
        contacts = self._pool_contacts[1][mouth.pool]
        outlets = [
            c for c in contacts if c.end_m < self.lines[c.line].length or self._feeds_another_line(c.line)
        ]
        if not any(self._is_true_outlet(outlet) for outlet in outlets):
            flow.loose_ends.append((mouth.point, mouth.travelled_m))
        for line, _, end, _ in outlets:
            travelled = mouth.travelled_m + mouth.point.distance(self.lines[line].interpolate(end))
            if travelled <= length_m:
                yield travelled, line, end

    def _is_true_outlet(self, outlet: Contact) -> bool:
        """Whether a line carries water away from a pool, unlike an inflow that clips it and ends in it."""
        queue = [(outlet.line, outlet.end_m)]
        seen = set[tuple[int, float]]()
        for line, at in queue:
            length = self.lines[line].length
            ends_in_it = any(
                c.pool == outlet.pool and c.end_m == length for c in self._pool_contacts[0][line]
            )
            if not ends_in_it and not self._feeds_another_line(line):
                return True
            steps = {(other, enter) for leave, other, enter in self._junctions[line] if leave >= at - JOIN_M}
            queue += steps - seen
            seen |= steps
        return False

    def _feeds_another_line(self, line: int) -> bool:
        """Whether the water at the end of a line runs on into another line."""
        return any(leave >= self.lines[line].length - JOIN_M for leave, *_ in self._junctions[line])

    def _is_dead_end(self, line: int) -> bool:
        """Whether a line ends with neither another line nor a pool to take its water."""
        in_pool = any(contact.end_m == self.lines[line].length for contact in self._pool_contacts[0][line])
        return not in_pool and not self._feeds_another_line(line)

    @cached_property
    def _unfed_lines(self) -> tuple[list[int], shapely.STRtree]:
        """The lines whose start no other line feeds, and a spatial index of those starts."""
        fed = {other for exits in self._junctions.values() for _, other, enter in exits if enter <= JOIN_M}
        heads = sorted(set(range(len(self.lines))) - fed)
        return heads, shapely.STRtree(shapely.get_point(self.lines[heads], 0))

    @cached_property
    def _upstream_network(self) -> "Network":
        """The network with every line reversed and no pools, in which following the flow leads upstream."""
        return Network(shapely.reverse(self.lines), self.widths_m, self.channels, self.pools[:0])

    @cached_property
    def _channel_tree(self) -> shapely.STRtree:
        """A spatial index of the channels' surfaces."""
        return shapely.STRtree([channel.shape for channel in self.channels])

    @cached_property
    def _junctions(self) -> dict[int, list[tuple[float, int, float]]]:
        """List each line's junctions: where water leaves it, for which line, and where it enters that."""
        exits: dict[int, list[tuple[float, int, float]]] = defaultdict(list)
        lengths = shapely.length(self.lines)
        for tip in (-1, 0):
            tips = shapely.get_point(self.lines, tip)
            own, other = self._lines_met_by_tips(tips)
            at = shapely.line_locate_point(self.lines[other], tips[own])
            # An end feeds a line that goes on from there; a start is fed by one that has come there.
            if tip:
                links = (own, lengths[own], other, at)
                real = at < lengths[other] - 1e-6
            else:
                links = (other, at, own, np.zeros(len(own)))
                real = at > 1e-6
            for source, leave, target, enter in zip(*(each[real].tolist() for each in links), strict=True):
                exits[source].append((leave, target, enter))
        return exits

    def _lines_met_by_tips(self, tips: Geometries) -> np.ndarray:
        """Pair each line with those that its tip touches or, failing that, one in whose banks it lies."""
        pairs = self.tree.query(tips, "dwithin", JOIN_M)
        pairs = pairs[:, pairs[0] != pairs[1]]
        banks = shapely.STRtree(tips).query(self.lines, "dwithin", self.widths_m / 2 + JOIN_M)[::-1]
        near = defaultdict[int, list[int]](list)
        for own, other in banks.T.tolist():
            near[own].append(other)
        for own, channel in self._channel_tree.query(tips, "dwithin", JOIN_M).T.tolist():
            near[own] += self.channels[channel].lines * (own not in self.channels[channel].lines)
        more = [
            (own, min(others, key=lambda other: shapely.distance(self.lines[other], tips[own])))
            for own in sorted(near.keys() - set(pairs[0].tolist()))
            if (others := [other for other in near[own] if other != own])
        ]
        return np.c_[pairs, np.reshape(more, (-1, 2)).T].astype(int)

    @cached_property
    def _pool_contacts(self) -> tuple[dict[int, list[Contact]], dict[int, list[Contact]]]:
        """The contacts between lines and pools, listed by line and by pool."""
        by_line = defaultdict[int, list[Contact]](list)
        by_pool = defaultdict[int, list[Contact]](list)
        for line, part, pool in self._parts_touching_pools():
            at = shapely.line_locate_point(self.lines[line], shapely.points(shapely.get_coordinates(part)))
            length = self.lines[line].length
            end = length if at.max() > length - 1e-6 else at.max()
            by_line[line].append(Contact(line, at.min(), end, pool))
            by_pool[pool].append(by_line[line][-1])
        return by_line, by_pool

    def _parts_touching_pools(self) -> Iterator[tuple[int, shapely.Geometry, int]]:
        """Give each line, what it or its banks or channel have in common with a pool, and that pool."""
        lines = self.lines
        pools = self.pools
        for line, pool in self.pool_tree.query(lines, "dwithin", self.widths_m / 2 + JOIN_M).T.tolist():
            parts = single_parts(lines[line] & pools[pool])
            tips = [
                tip for tip in shapely.get_point(lines[line], [0, -1]) if tip.dwithin(pools[pool], JOIN_M)
            ]
            for part in [*parts, *tips] or [shapely.shortest_line(lines[line], pools[pool])]:
                yield line, part, pool
        for channel, pool in self.pool_tree.query(
            self._channel_tree.geometries, "dwithin", JOIN_M
        ).T.tolist():
            shape, guides, _ = self.channels[channel]
            for part in single_parts(shape & pools[pool].buffer(JOIN_M + 0.1)):
                distances = shapely.distance(lines[guides], part)
                yield guides[distances.argmin()], part, pool


def first_meeting(path: shapely.Geometry, shape: shapely.Geometry) -> tuple[float, shapely.Point]:
    """How far along a path it first meets a shape, or comes nearest to it, and that place."""
    if path.length == 0:
        return 0.0, path.centroid
    common = path & shape if path.intersects(shape) else shapely.shortest_line(path, shape)
    along_m = shapely.line_locate_point(path, shapely.points(shapely.get_coordinates(common))).min()
    return along_m, path.interpolate(along_m)


def _reaches_place_sooner(reach: Reach, at_m: float, travelled_m: float) -> bool:
    """Whether a reach gets to a place on its line within the distance that other water has travelled."""
    return reach.start_m <= at_m and reach.travelled_m + at_m - reach.start_m <= travelled_m + 1e-6
