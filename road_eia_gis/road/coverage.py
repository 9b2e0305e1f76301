"""The stretches of road that a row of `[[sections]]` or `[[traffic]]` covers."""

from collections.abc import Iterator, Sequence

import numpy as np

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.project.chainage import MAIN_PREFIXES
from road_eia_gis.project.road import Stretch
from road_eia_gis.project.traffic import TrafficRow
from road_eia_gis.road.addresses import Portion, find_portions
from road_eia_gis.road.design import RoadDesign
from road_eia_gis.road.names import SECOND_SUFFIX, SIDE_PREFIXES
from road_eia_gis.road.pairing import has_own_rows
from road_eia_gis.road.route import OVERRUN_M, Route

Span = tuple[str, float, float]
"""A route and two stations."""
_STAGGER_M = 30.0  # two carriageways seldom begin exactly abreast


def spans_of_row(row: Stretch, key: str, routes: list[Route], design: RoadDesign) -> list[Span]:
    """Find what a row covers, on both carriageways unless the second has rows of its own."""
    peers: Sequence[Stretch] = design.sections
    is_general = False
    if isinstance(row, TrafficRow):
        peers = [other for other in design.traffic if other.year == row.year]
        is_general = not row.route and not row.prefix
    portions = (
        _portions_of_all_routes(row, routes) if is_general else _named_portions(row, key, routes, peers)
    )
    spans = []
    for portion in portions:
        start_m, end_m = portion.stations(row.start, row.end)
        if end_m <= start_m:
            continue
        spans.append((portion.route.name, start_m, end_m))
        for second in (route for route in routes if route.follows == portion.route.name):
            if is_general or _is_about_both(portion) or not has_own_rows(second, portion.route, peers):
                spans += _span_abreast(second, portion.route, start_m, end_m, snap=not row.chainages)
    _check_extent(row, key, portions[:1] if is_general else portions, spans)
    return spans


def _portions_of_all_routes(row: Stretch, routes: list[Route]) -> list[Portion]:
    """What a row of traffic without a route is about: all routes, or those with the main line's prefix."""
    return [
        Portion(route, route, 0.0, route.end_m)
        for route in routes
        if not row.chainages or (route.prefix in (routes[0].prefix, *MAIN_PREFIXES) and not route.follows)
    ]


def _named_portions(row: Stretch, key: str, routes: list[Route], peers: Sequence[Stretch]) -> list[Portion]:
    """What a row names, with the other carriageway that was drawn under the same name."""
    portions = find_portions(routes, row.route, row.prefix, key, row.chainages)
    twin = f"{row.route}{SECOND_SUFFIX}"
    is_drawn = any(member.name == twin for route in routes for member in route.members)
    if is_drawn and not any(other.route == twin for other in peers):
        with journal.trial():
            portions += [
                each
                for each in find_portions(routes, twin, row.prefix, key, row.chainages)
                if not any(each.route.follows == own.route.name for own in portions)
            ]
    return portions


def _is_about_both(portion: Portion) -> bool:
    """True where a row is about a whole route whose split stretches have a left and a right line."""
    has_sides = any(member.prefix in SIDE_PREFIXES for member in portion.route.members)
    return portion.line is portion.route and has_sides and portion.route.prefix not in SIDE_PREFIXES


def _span_abreast(second: Route, first: Route, start_m: float, end_m: float, snap: bool) -> Iterator[Span]:
    """The stretch of a second carriageway that faces one of the first. `snap` takes in its staggered ends."""
    margin_m = _STAGGER_M if snap else 0.0
    start_m = -np.inf if start_m <= 0 else start_m
    end_m = np.inf if end_m >= first.end_m else end_m
    low, high = sorted(second.stations_facing(np.array([start_m, end_m])))
    if high - low > margin_m:
        yield (
            second.name,
            0.0 if low < margin_m else low,
            second.end_m if high > second.end_m - margin_m else high,
        )


def _check_extent(row: Stretch, key: str, portions: list[Portion], spans: list[Span]) -> None:
    """Refuse a row that covers nothing, and warn of one that reaches beyond what it names."""
    line = portions[0].line
    chainages = np.concatenate([portion.line.knot_chainages for portion in portions])
    first = chainages.min()
    last = chainages.max()
    extent = {"key": key, "route": line.name, "first": line.text(first), "last": line.text(last)}
    if not spans:
        raise InputError("error.stretch_off_route", **extent)
    if any(not first - OVERRUN_M <= chainage <= last + OVERRUN_M for chainage in row.chainages):
        journal.warn("warning.stretch_overruns", **extent)
