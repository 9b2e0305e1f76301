"""Splicing routes end to end into one, with one direction and one chainage."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from road_eia_gis import journal
from road_eia_gis.arrays import Floats
from road_eia_gis.project.road import RoadSettings
from road_eia_gis.road.joining import GAP, Chain, is_in_line, outward_headings
from road_eia_gis.road.names import SIDE_PREFIXES, ordinal_in
from road_eia_gis.road.pieces import JOIN_M
from road_eia_gis.road.route import BREAK_M, OVERRUN_M, Member, Route

SIDESTEP_M = 0.02
"""What the stations gain where a route steps sideways, from a road's centre line to one carriageway."""
_SNAP_M = 2.0
_SLACK_SHARE = 0.01
_AT_THE_END_M = 10.0


def splice(steps: Sequence[tuple[Route, bool]], settings: RoadSettings, across_gaps: bool = False) -> Route:
    """Make one route of several, given in order, each with whether it runs against that order.

    Short gaps between them become road, unless `across_gaps` says that they are real.
    """
    if not _runs_forwards(steps):
        steps = [(route, not is_against) for route, is_against in reversed(steps)]
    routes = [route.reversed() if is_against else route for route, is_against in steps]
    chain = routes[0].chain
    starts_m = [0.0]
    ends_m = []
    for route in routes[1:]:
        chain, end_m, start_m = _append_chain(chain, route.chain, across_gaps)
        ends_m.append(end_m)
        starts_m.append(start_m)
    ends_m.append(float(chain.stations[-1]))
    members: list[Member] = []
    for route, start_m, end_m in zip(routes, starts_m, ends_m, strict=True):
        new_station = partial(np.interp, xp=[0, route.end_m], fp=[start_m, end_m])
        members += [member.moved(new_station) for member in route.members]
    spliced = Route.starting_at(_common_name(routes), chain, 0.0, _common_prefix(routes))
    return _with_chainage(replace(spliced, members=tuple(members)), routes, starts_m, settings)


def _runs_forwards(steps: Sequence[tuple[Route, bool]]) -> bool:
    """Whether the chainage rises in the order of the steps.

    Given chainages decide, or else the way that all lots were drawn, their numbers, or most of their length.
    """
    if trend := _trend([route.knot_chainages[0] for route, _ in steps if route.numbered]):
        return trend > 0
    with_posts = [(route, is_against) for route, is_against in steps if len(route.knot_stations) > 3]
    whole = [(route, is_against) for route, is_against in steps if not route.is_carriageway]
    voters = with_posts or whole or steps
    if len({is_against for _, is_against in voters}) > 1:
        ordinals = [ordinal_in(route.name) for route, _ in voters]
        if trend := _trend([ordinal for ordinal in ordinals if ordinal is not None]):
            return trend > 0
    return sum(route.end_m * (-1 if is_against else 1) for route, is_against in voters) >= 0


def _trend(values: Sequence[float]) -> int:
    """How many more of the steps from one value to the next rise than fall."""
    return int(np.sign(np.diff(values)).sum())


def _append_chain(chain: Chain, following: Chain, across_gap: bool) -> tuple[Chain, float, float]:
    """Join one chain to the end of another.

    Gives the whole, the station at which the first now ends, and that at which the second starts.
    """
    end_m = float(chain.stations[-1])
    heading = outward_headings([chain], _AT_THE_END_M)[1]
    gap = (following.xyz[0] - chain.xyz[-1])[:2]
    if across_gap:
        chain = _drawn_on(chain, following.xyz[0], GAP)
        return _chains_as_one(chain, following), end_m, float(chain.stations[-1])
    ahead_m = float(gap @ heading)
    overlap_m = min(-ahead_m, following.stations[-1] / 2) if ahead_m < -JOIN_M else 0.0
    if overlap_m:
        following = following.part(overlap_m, following.stations[-1])
        gap = (following.xyz[0] - chain.xyz[-1])[:2]
    if np.hypot(*gap) <= _SNAP_M:
        return _chains_as_one(chain, following), end_m, end_m - overlap_m
    if ahead_m > 0 and is_in_line(gap, heading):
        chain = _drawn_on(chain, following.xyz[0], chain.feature[-1])
    else:
        if ahead_m > JOIN_M:
            chain = _drawn_on(chain, chain.xyz[-1] + np.r_[ahead_m * heading, 0], chain.feature[-1])
        chain = _drawn_on(chain, following.xyz[0], GAP, SIDESTEP_M)
    end_m = float(chain.stations[-1])
    return _chains_as_one(chain, following), end_m, end_m - overlap_m


def _drawn_on(chain: Chain, point: Floats, feature: int, step_m: float | None = None) -> Chain:
    """The chain with one more segment, which adds its length to the stations, or else `step_m`."""
    if step_m is None:
        step_m = float(np.hypot(*(point - chain.xyz[-1])[:2]))
    steps_m = np.r_[np.diff(chain.stations), step_m]
    return Chain(np.r_[chain.xyz, [point]], np.r_[chain.feature, feature], chain.drawn_m, steps_m)


def _chains_as_one(chain: Chain, following: Chain) -> Chain:
    """Two chains as one, in which the end of the first takes the place of the start of the second."""
    whole = _drawn_on(chain, following.xyz[1], following.feature[0])
    return Chain(
        np.r_[whole.xyz, following.xyz[2:]],
        np.r_[chain.feature, following.feature],
        chain.drawn_m + following.drawn_m,
        np.r_[np.diff(whole.stations), np.diff(following.stations)[1:]],
    )


def _common_name(routes: Sequence[Route]) -> str:
    """The name that all but the split stretches share, or else the first and the last name."""
    names = [route.name for route in routes if not route.is_carriageway] or [route.name for route in routes]
    if len(set(names)) == 1:
        return names[0]
    return f"{names[0].partition('~')[0]}~{names[-1].rpartition('~')[2]}"


def _common_prefix(routes: Sequence[Route]) -> str:
    """The chainage prefix of routes that become one. That of a split stretch gives way to the road's."""
    prefixes = {route.prefix for route in routes}
    if len(prefixes) > 1:
        prefixes -= {"", *SIDE_PREFIXES}
    return prefixes.pop() if len(prefixes) == 1 else ""


def _with_chainage(
    spliced: Route, routes: Sequence[Route], starts_m: Sequence[float], settings: RoadSettings
) -> Route:
    """Number a spliced route. Lots keep a chainage that was given, unless it starts afresh."""
    stations = [0.0]
    chainages = [_first_chainage(routes, starts_m, settings)]
    previous_start = -np.inf
    for route, start_m in zip(routes, starts_m, strict=True):
        reached = chainages[-1] + start_m - stations[-1]
        given = route.knot_chainages[0]
        if not route.numbered or given <= previous_start:
            previous_start = reached
            continue
        if abs(given - reached) > OVERRUN_M + _SLACK_SHARE * (start_m - stations[-1]):
            stations.append(start_m - BREAK_M)
            chainages.append(reached)
            before = spliced.text(reached)
            journal.note("note.break_between_lots", name=route.name, before=before, after=spliced.text(given))
        is_new = start_m + route.knot_stations[:-1] > stations[-1]
        stations += list(start_m + route.knot_stations[:-1][is_new])
        chainages += list(route.knot_chainages[:-1][is_new])
        previous_start = given
    chainages.append(chainages[-1] + spliced.end_m - stations[-1])
    stations.append(spliced.end_m)
    is_numbered = any(route.numbered for route in routes)
    return replace(
        spliced, knot_stations=np.array(stations), knot_chainages=np.array(chainages), numbered=is_numbered
    )


def _first_chainage(routes: Sequence[Route], starts_m: Sequence[float], settings: RoadSettings) -> float:
    """The chainage at which a spliced route starts: as given, or counted back from a lot that has one."""
    for route, start_m in zip(routes, starts_m, strict=True):
        if route.numbered:
            counted_back = float(route.knot_chainages[0] - start_m)
            is_later = counted_back - settings.start_chainage > OVERRUN_M + _SLACK_SHARE * start_m
            return counted_back if route is routes[0] or is_later else settings.start_chainage
    return 0.0
