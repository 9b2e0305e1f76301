"""Finding the routes that carry on from each other, as contract lots and split stretches do.

Ends are numbered as in `joining`: 2i is the start of route i, and 2i + 1 is its end.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import shapely

from road_eia_gis.arrays import Bools, Floats, Ints
from road_eia_gis.road.joining import (
    LONGEST_GAP_M,
    STRAIGHT_ON,
    end_points,
    ends_within,
    is_in_line,
    outline,
    outward_headings,
)
from road_eia_gis.road.names import SIDE_PREFIXES, names_branch, names_lot, names_main_line
from road_eia_gis.road.pieces import JOIN_M
from road_eia_gis.road.route import Route

_WIDEST_SIDESTEP_M = 60.0
_SHARPEST_CORNER = 0.5  # the cosine of 60°
_SHARPEST_CORNER_OF_LOTS = -0.5
_AT_THE_END_M = 10.0


@dataclass(frozen=True)
class Drawing:
    """What the road layer and the project file say of each feature of the layer."""

    names: np.ndarray
    """Its `route`, or an empty text."""
    carriageways: np.ndarray
    """Its `carriageway`."""
    main_prefix: str

    def name_of(self, route: Route) -> str:
        """The name that a route was drawn with, or an empty text."""
        return str(self.names[route.chain.feature[0]])

    def one_way_ends(self, routes: Sequence[Route]) -> Bools:
        """For each end of the routes, whether the line is a single carriageway there."""
        features = [route.chain.feature[end] for route in routes for end in (0, -1)]
        is_named_so = np.repeat([route.prefix in SIDE_PREFIXES for route in routes], 2)
        return (self.carriageways[features] != "whole") | is_named_so


def joints_of_lots(routes: Sequence[Route], drawing: Drawing) -> Ints:
    """Pairs of ends at which one route carries on under another name, the straightest first."""
    ends = _NearEnds(routes, drawing)
    return ends.straightest_first(ends.carry_on & ~ends.road_splits)


def joints_of_split_stretches(routes: Sequence[Route], drawing: Drawing, is_divided: Sequence[bool]) -> Ints:
    """Pairs of ends at which a road carries on as two carriageways, the straightest first.

    `is_divided` marks the routes that stand for two carriageways. Their line may begin beside the road's.
    """
    ends = _NearEnds(routes, drawing)
    has_carriageways = np.array(is_divided)[ends.pairs // 2].any(axis=1)
    is_abreast = (ends.facing > STRAIGHT_ON) & (np.abs(ends.ahead_m) <= LONGEST_GAP_M).all(axis=1)
    steps_aside = ends.road_splits & has_carriageways & is_abreast & ends.may_be_one_road
    return ends.straightest_first(ends.carry_on | steps_aside)


def joints_across_gaps(routes: Sequence[Route]) -> Ints:
    """Pairs of ends between which a route of one name is not drawn, the nearest first."""
    holders: dict[str, set[int]] = {}
    for number, route in enumerate(routes):
        for member in route.members:
            holders.setdefault(member.name, set()).add(number)
    related = sorted({pair for numbers in holders.values() for pair in combinations(sorted(numbers), 2)})
    if not related:
        return np.empty((0, 2), int)
    pairs = (2 * np.array(related)[:, None] + [(0, 0), (0, 1), (1, 0), (1, 1)]).reshape(-1, 2)
    chains = [route.chain for route in routes]
    gaps = np.diff(end_points(chains)[pairs], axis=1)[:, 0]
    ahead_m = _ahead_m(gaps, outward_headings(chains, _AT_THE_END_M)[pairs])
    gaps_m = np.hypot(*gaps.T)
    is_facing = (ahead_m > _SHARPEST_CORNER * gaps_m[:, None]).all(axis=1)
    is_same_name = np.array([routes[one].name == routes[other].name for one, other in pairs // 2])
    kept = is_facing | is_same_name
    return pairs[kept][np.argsort(gaps_m[kept], kind="stable")]


def _ahead_m(gaps: Floats, outward: Floats) -> Floats:
    """[pair, end]: how far the other end of a pair lies ahead of this one."""
    return (gaps[:, None] * outward).sum(axis=2) * [1, -1]


class _NearEnds:
    """The pairs of ends of different routes that lie near each other, and how they lie."""

    def __init__(self, routes: Sequence[Route], drawing: Drawing) -> None:
        self.chains = [route.chain for route in routes]
        self.pairs = ends_within(self.chains, float(np.hypot(LONGEST_GAP_M, _WIDEST_SIDESTEP_M)))
        points = end_points(self.chains)
        outward = outward_headings(self.chains, _AT_THE_END_M)[self.pairs]
        gaps = np.diff(points[self.pairs], axis=1)[:, 0]
        gaps_m = np.hypot(*gaps.T)
        self.facing = -outward.prod(axis=1).sum(axis=1)
        self.ahead_m = _ahead_m(gaps, outward)
        is_one_way = drawing.one_way_ends(routes)[self.pairs]
        self.road_splits = is_one_way[:, 0] != is_one_way[:, 1]

        names = np.array([drawing.name_of(route) for route in routes], object)[self.pairs // 2]
        are_lots = np.array([all(map(names_lot, pair)) for pair in names], bool)
        self.may_be_one_road = np.array(
            [_may_be_one_road(routes, pair, drawing) for pair in self.pairs.tolist()], bool
        )
        is_other_road = np.array([_is_main_line_and_other_road(*pair) for pair in names], bool)
        sharpest = np.where(are_lots, _SHARPEST_CORNER_OF_LOTS, _SHARPEST_CORNER)
        touch = (gaps_m <= JOIN_M) & (self.facing > sharpest)
        in_line = is_in_line(gaps, outward[:, 0]) & is_in_line(gaps, outward[:, 1])
        nearly_touch = in_line & (gaps_m <= LONGEST_GAP_M) & (self.facing > STRAIGHT_ON)
        self.carry_on = (
            (touch | (nearly_touch & ~self._ends_on_third_route(points)))
            & self.may_be_one_road
            & (names[:, 0] != names[:, 1])
            & ~(is_other_road & ~is_one_way.any(axis=1))
        )
        self.gaps_m = gaps_m

    def straightest_first(self, chosen: Bools) -> Ints:
        """The chosen pairs: those that touch first, and among them the straightest."""
        pairs = self.pairs[chosen]
        turn = outward_headings(self.chains)[pairs].prod(axis=1).sum(axis=1)
        return pairs[np.lexsort((turn, np.maximum(self.gaps_m[chosen], JOIN_M)))]

    def _ends_on_third_route(self, points: Floats) -> Bools:
        """For each pair, whether one of its ends is a junction with a route that is not of the pair."""
        tree = shapely.STRtree([outline(chain) for chain in self.chains])
        ends, routes = tree.query(shapely.points(points[self.pairs.ravel()]), "dwithin", distance=JOIN_M)
        is_third = (routes[:, None] != self.pairs[ends // 2] // 2).all(axis=1)
        return np.isin(np.arange(len(self.pairs)), ends[is_third] // 2)


def _may_be_one_road(routes: Sequence[Route], ends: list[int], drawing: Drawing) -> bool:
    """False where one of two routes is a branch, or where each has a chainage of its own."""
    pair = [routes[end // 2] for end in ends]
    if any(names_branch(route.name) for route in pair):
        return False
    is_head_to_head = ends[0] % 2 == ends[1] % 2
    if is_head_to_head and all(len(route.knot_stations) > 3 for route in pair):
        return False
    if all(route.name == route.prefix and not route.numbered for route in pair):
        return True  # lots called A and B
    prefixes = {
        "" if route.prefix in (*SIDE_PREFIXES, drawing.main_prefix) else route.prefix for route in pair
    }
    return len(prefixes) == 1


def _is_main_line_and_other_road(*names: str) -> bool:
    """True where one name is that of the main line, and the other is not that of a part of it."""
    is_other = [bool(name) and not names_lot(name) and not names_main_line(name) for name in names]
    return any(is_other) and any(map(names_main_line, names))
