"""Finding the part of the road that a row means by its `route` and its chainages.

A row may name a route, or a lot or a carriageway that became part of one. Its chainages are then the road's,
or are counted from the start of what it names.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from road_eia_gis import journal
from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.project.chainage import MAIN_PREFIXES
from road_eia_gis.road.design import RoadDesign
from road_eia_gis.road.names import MAIN, SIDE_PREFIXES, prefix_in
from road_eia_gis.road.route import OVERRUN_M, Member, Route

_Found = list[tuple[Route, Member | None]]
"""Routes, each with the member of it that is meant, or None for all of it."""


@dataclass(frozen=True)
class Portion:
    """A route or a part of one, with the direction and the chainage that a row gives it."""

    route: Route
    line: Route
    """The portion as a route of its own."""
    first_m: float
    last_m: float
    """The stations on `route` at which `line` starts and ends."""

    def on_route(self, station_m: float) -> float:
        """Turn a station of the portion's own line into one of its route."""
        return float(np.interp(station_m, [0, self.line.end_m], [self.first_m, self.last_m]))

    def stations(self, start: float | None, end: float | None) -> tuple[float, float]:
        """The stations on the route between which two chainages lie. None is the portion's own end."""
        start_m = 0.0 if start is None else self.line.station(start)
        end_m = self.line.end_m if end is None else self.line.station(end, after_m=start_m)
        low, high = sorted((self.on_route(start_m), self.on_route(max(start_m, end_m))))
        return low, high

    def miss_m(self, chainage_m: float) -> float:
        """How far a chainage lies beyond the portion's."""
        chainages = self.line.knot_chainages
        return float(max(chainages.min() - chainage_m, chainage_m - chainages.max(), 0))


def find_portions(
    routes: Sequence[Route], name: str | None, prefix: str, where: object, chainages: Sequence[float] = ()
) -> list[Portion]:
    """What a row names or, failing that, what has the prefix of its chainages. `where` is for messages."""
    found = _find_by_name_or_prefix(routes, name, prefix, where)
    by_road = _by_road_chainage(found)
    by_own = _by_own_chainage(found) if len(chainages) else []
    if not by_own:
        return by_road
    members = [member for _, member in found if member]
    fits_road = _chainages_fit(by_road, chainages)
    fits_own = _chainages_fit(by_own, chainages)
    is_own = fits_own and not fits_road
    if fits_own and fits_road:
        is_own = members[0].counts_own_chainage or _is_lot_from_zero(members)
        if not members[0].counts_own_chainage:
            _warn_of_two_places(*((by_own, by_road) if is_own else (by_road, by_own)), chainages, where)
    if is_own:
        journal.note("note.lot_chainage", name=members[0].name, route=found[0][0].name)
    return by_own if is_own else by_road


def nearest_portion(portions: Sequence[Portion], chainage_m: float) -> Portion:
    """Of these routes or parts of routes, the one that holds the chainage, or else the nearest."""
    return min(portions, key=lambda portion: portion.miss_m(chainage_m))


def settle_numbering(routes: list[Route], design: RoadDesign) -> list[Route]:
    """Let all the rows that name a lot decide together whether its chainages are its own or the road's."""
    given: dict[str, list[float]] = {}
    for row in (*design.sections, *design.traffic):
        if row.route:
            given.setdefault(row.route, []).extend(row.chainages)
    changes: dict[str, dict] = {}
    for name, chainages in given.items():
        found = _members_named(routes, name)
        if by_own := _by_own_chainage(found):
            fits_road = _chainages_fit(_by_road_chainage(found), chainages)
            if _chainages_fit(by_own, chainages) != fits_road:
                changes[name] = {"own_start": None} if fits_road else {"counts_own_chainage": True}
    return [
        replace(route, members=tuple(replace(each, **changes.get(each.name, {})) for each in route.members))
        for route in routes
    ]


def _find_by_name_or_prefix(routes: Sequence[Route], name: str | None, prefix: str, where: object) -> _Found:
    """The routes or members that have a name, or else a prefix."""
    if name:
        # A table of stakes calls a route by its prefix, and a report says 主线 or A匝道.
        found = _portions_with_name(routes, name) or _portions_with_prefix(routes, prefix_in(name))
        if not found and name.endswith("K"):
            found = _portions_with_prefix(routes, name[:-1])
        if not found and name in (MAIN, "主线", "K"):
            found = [(routes[0], None)]
        if not found:
            known = [MAIN, *(route.name for route in routes)]
            known += [member.name for route in routes for member in route.members]
            hint = suggestion(name, list(dict.fromkeys(known))[:30])
            raise InputError("error.unknown_route", where=where, name=name, hint=hint)
        return found
    if found := _portions_with_prefix(routes, prefix):
        return found
    if prefix not in MAIN_PREFIXES:
        raise InputError("error.which_route", origin=where, prefix=prefix)
    if prefix:
        journal.note("note.prefix_on_main", prefix=prefix, route=routes[0].name)
    return [(routes[0], None)]


def _members_named(routes: Sequence[Route], name: str) -> _Found:
    """All lots and carriageways that were drawn under a name."""
    return [(route, member) for route in routes for member in route.members if member.name == name]


def _portions_with_name(routes: Sequence[Route], name: str) -> _Found:
    """What has a name. That of a road takes in its split stretches, but no lot of another name."""
    found = _members_named(routes, name)
    for route in routes:
        lot_names = {member.name for member in route.members if not member.is_carriageway}
        if route.name == name and (lot_names == {name} or not found):
            return [(route, None), *(each for each in found if each[0] is not route)]
    return found


def _portions_with_prefix(routes: Sequence[Route], prefix: str) -> _Found:
    """The one route or lot with a chainage prefix; or for ZK and YK, all stretches of that carriageway."""
    if not prefix:
        return []
    members: _Found = [(route, each) for route in routes for each in route.members if each.prefix == prefix]
    if members and prefix in SIDE_PREFIXES:
        return members
    fitting = [route for route in routes if route.prefix == prefix]
    fitting = [route for route in fitting if not route.follows] or fitting
    fitting = [route for route in fitting if prefix_in(route.name) == prefix] or fitting
    if len(fitting) == 1:
        return [(fitting[0], None)]
    return members if len(members) == 1 else []


def _by_road_chainage(found: _Found) -> list[Portion]:
    """The portions, with the direction and the chainage of their routes."""
    portions = []
    for route, member in found:
        if member is None:
            portions.append(Portion(route, route, 0.0, route.end_m))
        else:
            line = route.part(member.start_m, member.end_m)
            line = replace(line, name=member.name, prefix=member.prefix or route.prefix)
            portions.append(Portion(route, line, member.start_m, member.end_m))
    return portions


def _by_own_chainage(found: _Found) -> list[Portion]:
    """The portions, each counted from its own start. There are none if that makes no difference."""
    portions = []
    differs = False
    for (route, member), portion in zip(found, _by_road_chainage(found), strict=True):
        if member is None or member.own_start is None:
            return []
        line = portion.line.counted_from(member.own_start)
        if member.first_m > member.last_m and not member.is_carriageway:
            portions.append(Portion(route, line.reversed(), member.first_m, member.last_m))
            differs = True
        else:
            portions.append(replace(portion, line=line))
            differs |= abs(portion.line.knot_chainages[0] - member.own_start) > OVERRUN_M
    return portions if differs else []


def _chainages_fit(portions: Sequence[Portion], chainages: Sequence[float]) -> bool:
    """Whether every chainage lies on one of the portions."""
    return all(nearest_portion(portions, each).miss_m(each) <= OVERRUN_M for each in chainages)


def _is_lot_from_zero(members: Sequence[Member]) -> bool:
    """True for a lot that has no chainage but its length from its own start."""
    return not members[0].is_carriageway and any(member.own_start == 0 for member in members)


def _warn_of_two_places(
    taken: Sequence[Portion], other: Sequence[Portion], chainages: Sequence[float], where: object
) -> None:
    """Warn where a row's chainages could also mean another place than the one that was taken."""
    places = []
    for portions in (taken, other):
        holders = [nearest_portion(portions, each) for each in chainages]
        stations = [
            holder.route.chainage(holder.on_route(holder.line.station(each)))
            for holder, each in zip(holders, chainages, strict=True)
        ]
        places.append(np.sort(stations))
    if np.abs(places[0] - places[1]).max() > OVERRUN_M:
        texts = ["~".join(map(taken[0].route.text, place)) for place in places]
        journal.warn(
            "warning.two_chainages", where=where, name=taken[0].line.name, taken=texts[0], other=texts[1]
        )
