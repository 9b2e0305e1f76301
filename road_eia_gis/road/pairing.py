"""Making one road of two carriageways that are drawn as two lines.

Two halves that are alike and lie a median apart become the line between them. Any others keep their lines,
and one follows the other: it runs the same way, has its chainage and takes its rows of the project file.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np
import shapely

from road_eia_gis import journal
from road_eia_gis.arrays import Bools, Floats, Ints
from road_eia_gis.project.road import Stretch
from road_eia_gis.road.addresses import find_portions
from road_eia_gis.road.alongside import PARTNER_M, Alongside
from road_eia_gis.road.design import RoadDesign
from road_eia_gis.road.joining import GAP, Chain, outline
from road_eia_gis.road.names import SECOND_SUFFIX, SIDE_PREFIXES, prefix_in
from road_eia_gis.road.pieces import along
from road_eia_gis.road.route import Route

_MOSTLY = 0.5
_WIDEST_APART_M = 25.0
_UNEVEN_M = 3.0
_ENDS_M = 30.0  # by so much the two lines may differ at their ends, and at the ends of a structure
_LONGEST_TAPER_M = 300.0
_NARROWER_M = 0.25  # where the lines are this much closer than usual, they taper
_SAME_LEVEL_M = 0.5
_SAME_VERTEX_M = 0.5
_KNOT_EVERY = 5


def pair_carriageways(
    routes: list[Route], carriageways: np.ndarray, looks: Ints, design: RoadDesign
) -> tuple[list[Route], list[tuple[Route, Route]]]:
    """Merge the carriageways that are alike, and take the second of each other pair out of the routes.

    Gives the routes that are left, and those pairs. For each feature of the layer, `carriageways` has its
    kind, and `looks` a number that features with equal attributes share.
    """
    kinds = _kinds_of_carriageway(routes, carriageways, design)
    one_way = [n for n, route in enumerate(routes) if kinds[n] != {"whole"} or route.prefix in SIDE_PREFIXES]
    tree = shapely.STRtree([outline(routes[number].chain) for number in one_way])
    left = dict(enumerate(routes))
    merged: set[int] = set()
    pairs: list[tuple[int, Route]] = []
    for number, line in zip(one_way, tree.geometries, strict=True):
        second = routes[number]
        near = [one_way[n] for n in tree.query(line, "dwithin", PARTNER_M)]
        free = [n for n in near if n < number and n in left and n not in merged]
        views = {n: Alongside.of(second.chain, left[n].chain) for n in free}
        apart_m = {n: np.median(np.abs(view.left_m)) for n, view in views.items() if view.share > _MOSTLY}
        if not apart_m:
            continue
        partner = min(apart_m, key=apart_m.__getitem__)
        del left[number]
        first = left[partner] = _with_left_on_the_left(left[partner], second, views[partner])
        view = Alongside.of(second.chain, first.chain)
        are_halves = kinds[number] == kinds[partner] == {"half"}
        has_rows = has_own_rows(second, first, [*design.sections, *design.traffic])
        if are_halves and not has_rows and _are_alike(second, first, view, looks):
            left[partner] = _merge_carriageways(first, second.reversed() if view.is_opposed else second)
            merged.add(partner)
        else:
            pairs.append((partner, second))
    return list(left.values()), [(left[partner], second) for partner, second in pairs]


def has_own_rows(second: Route, first: Route, rows: Iterable[Stretch]) -> bool:
    """Whether any of the rows tells the second carriageway from the first, beyond calling it a half."""
    first_names = {member.name for member in first.members}
    drawn_as = [second.name, *(member.name for member in second.members)]
    names = {name for name in drawn_as if name + SECOND_SUFFIX not in first_names}
    prefixes = {member.prefix for member in second.members} - {"", first.prefix}
    return any(
        row.route in names or (row.prefix or prefix_in(row.route or "")) in prefixes
        for row in rows
        if row.model_fields_set - {"route", "carriageway"}
    )


def follow(second: Route, first: Route, features: Ints) -> Route:
    """Make a carriageway run the way of another route, and take its chainage unless it has one of its own.

    `features` are those of that route which the carriageway lies beside.
    """
    journal.note("note.carriageway_follows", one=first.name, other=second.name)
    beside = replace(first.chain, feature=np.where(np.isin(first.chain.feature, features), 0, GAP))
    view = Alongside.of(second.chain, beside)
    if view.is_opposed and _may_be_turned(second, first, view):
        second = second.reversed()
        view = Alongside.of(second.chain, beside)
    way = -1 if view.is_opposed else 1
    own_m = view.stations[view.beside][::_KNOT_EVERY]
    facing_m = way * view.other_stations[view.beside][::_KNOT_EVERY]
    own_m, facing_m = _rising_from_end_to_end(own_m, facing_m, second.end_m)
    second = replace(second, follows=first.name, abreast=(own_m, way * facing_m))
    if second.numbered:
        return second
    own_m, chainages = _rising_from_end_to_end(own_m[1:-1], first.chainage(facing_m[1:-1]), second.end_m)
    return replace(
        second, knot_stations=own_m, knot_chainages=chainages, prefix=second.prefix or first.prefix
    )


def _rising_from_end_to_end(stations: Floats, values: Floats, end_m: float) -> tuple[Floats, Floats]:
    """Keep the knots whose values rise, and carry them on to the two ends of the line, metre for metre."""
    is_rising = np.r_[True, values[1:] > np.maximum.accumulate(values)[:-1]]
    stations = stations[is_rising]
    values = values[is_rising]
    return np.r_[0, stations, end_m], np.r_[
        values[0] - stations[0], values, values[-1] + end_m - stations[-1]
    ]


def _may_be_turned(second: Route, first: Route, view: Alongside) -> bool:
    """Whether a carriageway's chainage, if it has one, starts where that of the other starts."""
    if not second.numbered:
        return True
    facing = first.chainage(view.other_stations[view.beside])
    return len(second.knot_stations) == 2 and bool(second.knot_chainages[0] < facing.mean())


def _kinds_of_carriageway(
    routes: list[Route], carriageways: np.ndarray, design: RoadDesign
) -> list[set[str]]:
    """For each route, the values of `carriageway` that it has anywhere."""
    by_rows: dict[str, set[str]] = {}
    for row in design.sections:
        if row.carriageway and row.chainages:
            for portion in find_portions(routes, row.route, row.prefix, row.key(design.sections, "sections")):
                by_rows.setdefault(portion.route.name, set()).add(row.carriageway)
    return [
        set(carriageways[route.chain.drawn_features]) | by_rows.get(route.name, set()) for route in routes
    ]


def _with_left_on_the_left(first: Route, second: Route, view: Alongside) -> Route:
    """Where a left and a right line were drawn against each other, turn the first as their names demand."""
    if (
        not view.is_opposed
        or {first.prefix, second.prefix} != {*SIDE_PREFIXES}
        or len(first.knot_stations) > 2
    ):
        return first
    second_is_left = np.median(view.left_m[view.beside]) > 0
    return first if second_is_left == (second.prefix == "Z") else first.reversed()


def _between_tapers(view: Alongside) -> Bools:
    """The points of a view that lie beside the other line, less those at its ends where the two close in."""
    apart_m = np.abs(view.left_m)
    if np.ptp(view.left_m[view.beside]) <= _UNEVEN_M:
        return view.beside
    wide = view.stations[view.beside & (apart_m > np.median(apart_m[view.beside]) - _NARROWER_M)]
    start_m = min(wide[0], _LONGEST_TAPER_M)
    end_m = max(wide[-1], view.stations[-1] - _LONGEST_TAPER_M)
    return view.beside & (view.stations >= start_m) & (view.stations <= end_m)


def _are_alike(second: Route, first: Route, view: Alongside, looks: Ints) -> bool:
    """Whether two lines lie a median apart all along, on one level, and say the same of themselves."""
    if np.abs(view.left_m[view.beside]).max() > _WIDEST_APART_M:
        return False
    if np.ptp(view.left_m[_between_tapers(view)]) > _UNEVEN_M:
        return False
    own_m = view.stations[view.beside]
    facing_m = view.other_stations[view.beside]
    unmatched_m = own_m.min(), second.end_m - own_m.max(), facing_m.min(), first.end_m - facing_m.max()
    if max(*unmatched_m, np.diff(own_m).max(initial=0)) > _ENDS_M:
        return False
    rise_m = (second.chain.at(own_m) - first.chain.at(facing_m))[:, 2]
    is_same: Bools = np.zeros(len(own_m), bool)
    for shift_m in (-_ENDS_M / 2, 0, _ENDS_M / 2):
        is_same |= looks[second.chain.feature_at(own_m)] == looks[first.chain.feature_at(facing_m + shift_m)]
    return bool(is_same.all() and not (np.abs(rise_m) > _SAME_LEVEL_M).any())


def _merge_carriageways(first: Route, second: Route) -> Route:
    """The line between two carriageways that run the same way, with the chainage of the first."""
    view = Alongside.of(second.chain, first.chain)
    is_even = _between_tapers(view)
    left_m = float(np.median(view.left_m[is_even]))
    journal.note("note.carriageways_merged", one=first.name, other=second.name, apart=abs(left_m))
    if (is_even == view.beside).all():
        chain, old_stations = _parallel_line(first.chain, left_m / 2)
    else:
        chain, old_stations = _midline(first.chain, second.chain, view, is_even)
    prefix = "" if first.prefix in SIDE_PREFIXES else first.prefix
    route = Route.starting_at(first.name, chain, first.knot_chainages[0], prefix)
    from_first = partial(np.interp, xp=old_stations, fp=chain.stations)
    from_second = partial(np.interp, xp=[0, second.end_m], fp=[0, route.end_m])
    if len(first.knot_stations) > 2:  # posts stay abreast of where they stood
        route = replace(
            route,
            knot_stations=np.asarray(from_first(first.knot_stations)),
            knot_chainages=first.knot_chainages,
        )
    members = [member.moved(from_first) for member in first.members]
    members += [member.moved(from_second) for member in second.members]
    members = [replace(member, apart_m=round(abs(left_m), 2)) for member in members]
    return replace(route, members=tuple(members), numbered=first.numbered)


def _parallel_line(chain: Chain, left_m: float) -> tuple[Chain, Floats]:
    """The parallel line, and the old stations of its vertices. What would run backwards is left out."""
    way = np.diff(chain.xyz[:, :2], axis=0)
    normal = way[:, ::-1] * [-1, 1] / np.maximum(np.hypot(*way.T), 1e-9)[:, None]
    before = np.r_[normal[:1], normal]
    after = np.r_[normal, normal[-1:]]
    xyz = chain.xyz.copy()
    xyz[:, :2] += left_m * (before + after) / np.maximum(1 + (before * after).sum(axis=1), 0.5)[:, None]
    forwards = (np.diff(xyz[:, :2], axis=0) * way).sum(axis=1) > 1e-3 * np.hypot(*way.T)
    kept = np.r_[True, forwards]
    return Chain(xyz[kept], chain.feature[forwards], chain.drawn_m), chain.stations[kept]


def _midline(first: Chain, second: Chain, view: Alongside, is_even: Bools) -> tuple[Chain, Floats]:
    """The line midway between two that close in at their ends, and its vertices' stations on the first."""
    on_first = np.r_[0, np.maximum.accumulate(view.other_stations[is_even]), first.stations[-1]]
    on_second = np.r_[0, view.stations[is_even], second.stations[-1]]
    more = np.interp(second.stations, on_second, on_first)
    is_new = (
        np.abs(more - first.stations[np.searchsorted(first.stations, more - _SAME_VERTEX_M)]) > _SAME_VERTEX_M
    )
    stations = np.union1d(first.stations, more[is_new])
    xyz = (
        first.at(stations) + along(second.xyz, second.stations, np.interp(stations, on_first, on_second))
    ) / 2
    return Chain(xyz, first.feature_at((stations[1:] + stations[:-1]) / 2), first.drawn_m), stations
