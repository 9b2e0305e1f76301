"""Making one road of two carriageways that are drawn as two lines.

Two halves that are alike and lie a median apart become the line between them. Any others keep their lines,
and one follows the other: it runs the same way, has its chainage and takes its rows of the project file.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.arrays import Bools, Floats
from road_eia_gis.road.alongside import PARTNER_M, Alongside
from road_eia_gis.road.design import RoadDesign
from road_eia_gis.road.joining import GAP, Chain, outline
from road_eia_gis.road.pieces import along
from road_eia_gis.road.route import Route
from road_eia_gis.road.routing import MAIN, route_at

_MOSTLY = 0.5
_WIDEST_APART_M, _UNEVEN_M = 25.0, 3.0
_ENDS_M = 30.0  # by so much the two lines may differ at their ends, and at the ends of a structure
_SAME_LEVEL_M = 0.5
_KNOT_EVERY = 5


def paired(
    routes: list[Route], layer: pd.DataFrame, attributes: list[str], design: RoadDesign
) -> list[Route]:
    """The routes, with each second carriageway merged into the first or following it."""
    kinds = {route.name: _kinds(route, routes, layer, design) for route in routes}
    one_way = [route for route in routes if kinds[route.name] != {"whole"}]
    if len(one_way) < 2:
        return list(routes)
    tree, found = shapely.STRtree([outline(route.chain) for route in one_way]), {r.name: r for r in routes}
    look = layer.groupby(attributes, dropna=False).ngroup().to_numpy()
    for number, route in enumerate(one_way):
        near = [
            one_way[n].name for n in tree.query(tree.geometries[number], "dwithin", PARTNER_M) if n < number
        ]
        free = [
            found[name] for name in near if name in found and not (found[name].follows or found[name].aliases)
        ]
        options = [(Alongside.of(route.chain, other.chain), other) for other in free]
        options = [option for option in options if option[0].share > _MOSTLY]
        if not options:
            continue
        view, first = min(options, key=lambda option: np.median(np.abs(option[0].left_m)))
        halves = kinds[route.name] == kinds[first.name] == {"half"}
        if halves and not _has_own_rows(route, routes, design) and _alike(route, first, view, look):
            found[first.name] = _merged(first, found.pop(route.name), view, main=first.name == routes[0].name)
        else:
            found[route.name] = _following(route, first, view)
    return list(found.values())


def _kinds(route: Route, routes: list[Route], layer: pd.DataFrame, design: RoadDesign) -> set[str]:
    """The values of `carriageway` that a route has anywhere."""
    drawn = layer["carriageway"].iloc[np.unique(route.chain.feature[route.chain.feature != GAP])]
    kinds = set(drawn.fillna(design.road.carriageway or "whole"))
    for number, row in enumerate(design.sections, 1):
        if row.carriageway and route_at(routes, row.route, row.prefix, f"sections[{number}]") is route:
            kinds = {row.carriageway} | (set() if row.start is None and row.end is None else kinds)
    return kinds


def _has_own_rows(route: Route, routes: list[Route], design: RoadDesign) -> bool:
    """Whether the project file tells this line from the other, beyond calling it a half."""
    rows = [row for row in design.sections if row.model_fields_set - {"route", "carriageway"}]
    return any(
        row.route == route.name or (row.prefix and row.prefix == route.prefix)
        for row in [*rows, *design.traffic]
    )


def _alike(second: Route, first: Route, view: Alongside, look: np.ndarray) -> bool:
    """Whether two lines lie a median apart all along, on one level, and say the same of themselves."""
    left_m, abreast = view.left_m[view.beside], view.other_stations[view.beside]
    if (
        (first.chain.feature == GAP).any()
        or np.abs(left_m).max() > _WIDEST_APART_M
        or np.ptp(left_m) > _UNEVEN_M
    ):
        return False
    own = view.stations[view.beside]
    if max(own.min(), second.end_m - own.max(), abreast.min(), first.end_m - abreast.max()) > _ENDS_M:
        return False
    if np.diff(own).max(initial=0) > _ENDS_M:
        return False
    rise = along(second.chain.xyz, second.chain.stations, own) - along(
        first.chain.xyz, first.chain.stations, abreast
    )
    same: Bools = np.zeros(len(own), bool)
    for shift in (-_ENDS_M / 2, 0, _ENDS_M / 2):
        same |= look[_feature_at(second.chain, own)] == look[_feature_at(first.chain, abreast + shift)]
    return bool(same.all() and not (np.abs(rise[:, 2]) > _SAME_LEVEL_M).any())


def _feature_at(chain: Chain, stations: Floats) -> np.ndarray:
    return chain.feature[np.clip(np.searchsorted(chain.stations, stations) - 1, 0, len(chain.feature) - 1)]


def _merged(first: Route, second: Route, view: Alongside, main: bool) -> Route:
    left_m = float(np.median(view.left_m[view.beside]))
    journal.note("note.carriageways_merged", one=first.name, other=second.name, apart=abs(left_m))
    one_side = first.prefix in ("Z", "Y")
    name, prefix = MAIN if main and one_side else first.name, "" if one_side else first.prefix
    chain, stations = _moved(first.chain, left_m / 2)
    route = Route.starting_at(name, chain, first.knot_chainages[0], prefix)
    if len(first.knot_stations) > 2:  # posts stay abreast of where they stood
        knots = np.interp(first.knot_stations, stations, chain.stations)
        route = replace(route, knot_stations=knots, knot_chainages=first.knot_chainages)
    return replace(route, aliases=(first.name, second.name), carriageways_apart_m=round(abs(left_m), 2))


def _moved(chain: Chain, left_m: float) -> tuple[Chain, Floats]:
    """The parallel line, and the old stations of its vertices. What would run backwards is left out."""
    way = np.diff(chain.xyz[:, :2], axis=0)
    normal = way[:, ::-1] * [-1, 1] / np.maximum(np.hypot(*way.T), 1e-9)[:, None]
    before, after = np.r_[normal[:1], normal], np.r_[normal, normal[-1:]]
    xyz = chain.xyz.copy()
    xyz[:, :2] += left_m * (before + after) / np.maximum(1 + (before * after).sum(axis=1), 0.5)[:, None]
    forwards = (np.diff(xyz[:, :2], axis=0) * way).sum(axis=1) > 1e-3 * np.hypot(*way.T)
    kept = np.r_[True, forwards]
    return Chain(xyz[kept], chain.feature[forwards], chain.drawn_m), chain.stations[kept]


def _following(second: Route, first: Route, view: Alongside) -> Route:
    journal.note("note.carriageway_follows", one=first.name, other=second.name)
    if second.numbered:
        return replace(second, follows=first.name)
    chain = second.chain
    if view.agreement[view.beside].sum() < 0:
        chain = chain.reversed()
        view = Alongside.of(chain, first.chain)
    at, chainage = view.stations[view.beside], first.chainage(view.other_stations[view.beside])
    at, chainage = at[::_KNOT_EVERY], chainage[::_KNOT_EVERY]
    rising = np.r_[True, chainage[1:] > np.maximum.accumulate(chainage)[:-1]]
    at, chainage = at[rising], chainage[rising]
    ends = chainage[0] - at[0], chainage[-1] + second.end_m - at[-1]
    knots = np.r_[0, at, second.end_m], np.r_[ends[0], chainage, ends[1]]
    return Route(second.name, chain, *knots, second.prefix or first.prefix, follows=first.name)
