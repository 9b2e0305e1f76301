"""Calibrating chainage by posts (里程桩)."""

import re
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.arrays import Floats, Ints
from road_eia_gis.errors import InputError
from road_eia_gis.project.chainage import parse_chainage
from road_eia_gis.road.joining import outline
from road_eia_gis.road.route import BREAK_M, Route

_REACH_M = 50.0
_TIE_M = 1.0  # at a junction a post is as near to a ramp as to its own route
# What a drawn line may differ from its posts without a break.
_SLACK_M = 10.0
_SLACK_SHARE = 0.01
_MIN_SPACING_M = 20.0
_ONE_DIGIT = re.compile(r"\+[0-9]$")


def calibrate(routes: list[Route], layer: gpd.GeoDataFrame) -> list[Route]:
    """The routes, each turned and numbered by the posts that stand along it."""
    posts = _parse_posts(layer)
    with journal.trial():
        routes = _without_lead_in(_fit_all_routes(routes, posts)[0], routes, posts)
    result, used = _fit_all_routes(routes, posts)
    journal.note("note.posts_used", used=used, count=len(layer))
    if result[0] is routes[0]:
        journal.warn("warning.no_posts", reach=_REACH_M)
    return result


def refit_to_posts(routes: list[Route], layer: gpd.GeoDataFrame) -> list[Route]:
    """Calibrate routes that were spliced from calibrated ones, without saying it all again."""
    with journal.trial():
        return _fit_all_routes(routes, _parse_posts(layer))[0]


def _without_lead_in(fitted: list[Route], routes: list[Route], posts: pd.DataFrame) -> list[Route]:
    """Cut off a ramp that runs straight into the main line's K0 and has posts of its own."""
    main = fitted[0]
    if main is routes[0] or main.knot_chainages[0] > -2 * _REACH_M:
        return routes
    zero_m = main.station(0.0)
    lead_in = main.chain.part(0, zero_m)
    rest = main.chain.part(zero_m, main.end_m)
    if shapely.dwithin(outline(lead_in), posts["point"].to_numpy(), _TIE_M).sum() < 3:
        return routes
    extra = Route.starting_at(f"route_{len(routes) + 1}", lead_in, 0.0)
    return [Route.starting_at(main.name, rest, 0.0, main.prefix), *routes[1:], extra]


def _fit_all_routes(routes: list[Route], posts: pd.DataFrame) -> tuple[list[Route], int]:
    """Fit each route to the posts that are nearest to it, and count the posts that were used."""
    lines = np.array([outline(route.chain) for route in routes], dtype=object)
    line, post = shapely.STRtree(posts["point"].to_numpy()).query(lines, "dwithin", distance=_REACH_M)
    near = posts.iloc[post].assign(route=line)
    near["distance"] = shapely.distance(lines[line], near["point"].to_numpy())
    near = near[near["distance"] <= near.groupby(level=0)["distance"].transform("min") + _TIE_M]
    result = list(routes)
    used = set()
    for index, own in near.groupby("route"):
        own = own[own["prefix"] == own["prefix"].mode()[0]]
        stations = shapely.line_locate_point(lines[index], own["point"].to_numpy())
        result[index], kept = _fit_route(routes[index], stations, own["chainage"].to_numpy())
        result[index] = replace(result[index], prefix=own["prefix"].iloc[0] or routes[index].prefix)
        used.update(own.index[kept])
    return result, len(used)


def _parse_posts(layer: gpd.GeoDataFrame) -> pd.DataFrame:
    """The `chainage`, `prefix` and `point` of each post whose name is a chainage."""
    names = layer["name"].fillna("")
    # Drawings label hundred-metre posts with one digit: K19+4 is K19+400.
    if names.str.contains(_ONE_DIGIT).mean() > 0.5:
        journal.note("note.hundred_metre_posts")
        names = names.map(lambda name: name + "00" if _ONE_DIGIT.search(name) else name)
    rows = []
    unread = []
    for name, given, point in zip(names, layer["name"], layer.geometry.centroid, strict=True):
        try:
            rows.append((*parse_chainage(name), point))
        except InputError:
            unread.append(given)
    if not rows:
        raise InputError("error.no_post_names", origin=layer["origin"].iloc[0])
    if unread:
        journal.warn("warning.unread_posts", count=len(unread), names=unread[:5])
    return pd.DataFrame(rows, columns=["chainage", "prefix", "point"])


def _fit_route(route: Route, stations: Floats, chainages: Floats) -> tuple[Route, Ints]:
    """Turn and number a route by posts at these stations. Also gives the posts that were used."""
    end_m = route.end_m  # turned, the length may differ in its last digit, and so move a post off the end
    if np.sign(np.diff(chainages[np.argsort(stations)])).sum() < 0:
        route = route.reversed()
        stations = end_m - stations
    kept = _trusted_posts(stations, chainages, end_m)
    at = stations[kept]
    offset = (chainages - stations)[kept]
    knots = [(0.0, offset[0]), *zip(at, offset, strict=True), (end_m, offset[-1])]
    for index in np.flatnonzero(~_posts_agree(at, offset, 1)):
        middle = (at[index] + at[index + 1]) / 2
        knots += [(middle, offset[index]), (middle + BREAK_M, offset[index + 1])]
        before, after = (route.text(middle + offset[i]) for i in (index, index + 1))
        journal.note("note.chainage_break", route=route.name, before=before, after=after)
    # The route's ends replace posts that stand on them.
    inner = [knot for knot in knots[1:] if 0.01 < knot[0] < end_m - 0.01]
    knot_stations, offsets = np.array([knots[0], *sorted(inner), (end_m, offset[-1])]).T
    knotted = {"knot_stations": knot_stations, "knot_chainages": knot_stations + offsets}
    return replace(route, numbered=True, **knotted), kept


def _trusted_posts(stations: Floats, chainages: Floats, end_m: float) -> Ints:
    """The posts in order, without those beyond the ends, those that crowd, and lone mistakes."""
    order = np.argsort(stations, kind="stable")
    on_line = order[(stations[order] > 0) & (stations[order] < end_m)]
    order = on_line if len(on_line) > 1 else order
    at = stations[order]
    offset = (chainages - stations)[order]
    if len(order) > 2:
        fits = _posts_agree(at, offset, 1)
        lone = ~fits[:-1] & ~fits[1:] & _posts_agree(at, offset, 2)
        order = order[~np.r_[False, lone, False]]
    kept = [order[0]]
    for index in order[1:]:
        if stations[index] - stations[kept[-1]] >= _MIN_SPACING_M:
            kept.append(index)
    return np.array(kept)


def _posts_agree(at: Floats, offset: Floats, apart: int) -> np.ndarray:
    """Whether the chainages of posts that are so many places apart differ by the line's length."""
    return np.abs(offset[apart:] - offset[:-apart]) <= _SLACK_M + _SLACK_SHARE * (at[apart:] - at[:-apart])
