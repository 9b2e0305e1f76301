"""From routes as they were drawn to the routes of the road.

Lots, carriageways and split stretches are ways of drawing one road. Routes are taken apart at their gaps.
Lots are spliced, carriageways are paired, and split stretches are spliced into their road. A
route remembers what it was drawn as, in its `members`, so that rows of the project file can still name those.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.arrays import Ints, run_starts
from road_eia_gis.project.road import RoadSettings
from road_eia_gis.road import lots
from road_eia_gis.road.addresses import find_portions, settle_numbering
from road_eia_gis.road.design import RoadDesign
from road_eia_gis.road.joining import GAP, walks
from road_eia_gis.road.names import MAIN, SIDE_PREFIXES, rank_as_main_line
from road_eia_gis.road.pairing import follow, pair_carriageways
from road_eia_gis.road.posts import refit_to_posts
from road_eia_gis.road.route import Member, Route
from road_eia_gis.road.splicing import SIDESTEP_M, splice


def unite(
    drawn: list[Route],
    layer: gpd.GeoDataFrame,
    posts: gpd.GeoDataFrame | None,
    attributes: list[str],
    design: RoadDesign,
) -> list[Route]:
    """Unite the drawn lots and carriageways into the routes of the road, the main line first.

    `attributes` are the columns that make two lines alike.
    """
    drawing = _drawing_of(drawn, layer, design)
    unbroken = {route.name: list(_unbroken_stretches(route, layer, drawing)) for route in drawn}
    routes = [stretch for stretches in unbroken.values() for stretch in stretches]
    routes = _splice_at(routes, lots.joints_of_lots(routes, drawing), design.road)
    if posts is not None and any(len(route.members) > 1 for route in routes):
        refitted = zip(routes, refit_to_posts(routes, posts), strict=True)
        routes = [new if len(old.members) > 1 else old for old, new in refitted]

    looks = layer.groupby(attributes, dropna=False).ngroup().to_numpy()
    routes, pairs = pair_carriageways(_main_line_first(routes), drawing.carriageways, looks, design)
    firsts = {id(first) for first, _ in pairs}
    is_divided = [id(route) in firsts or any(member.apart_m for member in route.members) for route in routes]
    routes = _splice_at(routes, lots.joints_of_split_stretches(routes, drawing, is_divided), design.road)

    untouched, routes = _set_aside_untouched(drawn, unbroken, routes)
    routes = _splice_at(routes, lots.joints_across_gaps(routes), design.road, across_gaps=True)
    order = {route.name: number for number, route in enumerate(drawn)}
    routes = sorted([*untouched, *routes], key=lambda route: order[route.members[0].name])
    routes = _with_unique_names(_with_main_line(_main_line_first(routes), design.road))
    routes = _with_unique_names([*routes, *_second_carriageways(routes, pairs, design.road)])
    routes[1:] = sorted(routes[1:], key=lambda route: order[route.members[0].name])
    for route in routes:
        _report_lots_and_gaps(route)
    return settle_numbering(routes, design)


def _drawing_of(drawn: list[Route], layer: pd.DataFrame, design: RoadDesign) -> lots.Drawing:
    """Each feature's name and kind of carriageway, with what `[[sections]]` says of whole routes."""
    kinds = layer["carriageway"].fillna(design.road.carriageway or "whole").to_numpy(object, copy=True)
    for row in design.sections:
        if row.carriageway and row.start is None and row.end is None:
            for portion in find_portions(drawn, row.route, row.prefix, row.key(design.sections, "sections")):
                kinds[portion.route.chain.drawn_features] = row.carriageway
    return lots.Drawing(layer["route"].fillna("").to_numpy(object), kinds, design.road.prefix)


def _unbroken_stretches(route: Route, layer: pd.DataFrame, drawing: lots.Drawing) -> Iterator[Route]:
    """The parts of a drawn route between its gaps, each with itself as its only member."""
    is_gap = route.chain.feature == GAP
    starts = run_starts(is_gap)
    for first, last in zip(starts, [*starts[1:], len(is_gap)], strict=True):
        if is_gap[first]:
            continue
        stretch = route.part(*route.chain.stations[[first, last]]) if is_gap.any() else route
        if first and len(stretch.knot_stations) == 2:  # no post stands on it
            given = layer["start_chainage"].iloc[stretch.chain.feature[0]]
            stretch = stretch.counted_from(given.start) if pd.notna(given) else stretch
            stretch = replace(stretch, numbered=bool(pd.notna(given)))
        kinds = drawing.carriageways[stretch.chain.drawn_features]
        is_carriageway = route.prefix in SIDE_PREFIXES or "whole" not in kinds
        own_start = float(stretch.knot_chainages[0])
        member = Member(route.name, route.prefix, 0.0, stretch.end_m, own_start, is_carriageway)
        yield replace(stretch, members=(member,))


def _splice_at(
    routes: list[Route], joints: Ints, settings: RoadSettings, across_gaps: bool = False
) -> list[Route]:
    """Splice routes at pairs of their ends, taken in the order given. The others stay as they are."""
    return [
        splice([(routes[number], is_against) for number, is_against in walk], settings, across_gaps)
        if len(walk) > 1
        else routes[walk[0][0]]
        for walk in sorted(walks(len(routes), joints), key=min)
    ]


def _main_line_first(routes: Sequence[Route]) -> list[Route]:
    """Sort routes by their claim to be the main line: by name, and then by the length of all of that name."""
    lengths_m: dict[str, float] = {}
    for route in routes:
        lengths_m[route.name] = lengths_m.get(route.name, 0.0) + route.chain.length_m

    def claim(route: Route) -> tuple[int, float]:
        rank = min(rank_as_main_line(member.name) for member in route.members)
        return rank, -lengths_m[route.name]

    return sorted(routes, key=claim)


def _set_aside_untouched(
    drawn: list[Route], unbroken: dict[str, list[Route]], routes: list[Route]
) -> tuple[list[Route], list[Route]]:
    """Give the drawn routes of which no stretch was spliced or paired, whole again, and then the others."""
    present = {id(route) for route in routes}
    untouched = []
    set_aside: set[int] = set()
    for route in drawn:
        stretches = {id(stretch) for stretch in unbroken[route.name]}
        if stretches <= present:
            member = replace(unbroken[route.name][0].members[0], last_m=route.end_m)
            untouched.append(replace(route, members=(member,)))
            set_aside |= stretches
    return untouched, [route for route in routes if id(route) not in set_aside]


def _with_main_line(routes: list[Route], settings: RoadSettings) -> list[Route]:
    """Name and number the first route as the main line. Other routes start at 0, unless that was given."""
    main = routes[0]
    is_merged_side = main.is_carriageway and main.members[0].prefix in SIDE_PREFIXES and not main.prefix
    if is_merged_side or main.name not in {member.name for member in main.members}:
        main = replace(main, name=MAIN)
    if not main.numbered:
        main = replace(main.counted_from(settings.start_chainage), prefix=main.prefix or settings.prefix)
    return [main, *(route if route.numbered else route.counted_from(0.0) for route in routes[1:])]


def _with_unique_names(routes: list[Route]) -> list[Route]:
    """Add a number to each name that an earlier route has."""
    seen: Counter[str] = Counter()
    named = []
    for route in routes:
        seen[route.name] += 1
        named.append(
            route if seen[route.name] == 1 else replace(route, name=f"{route.name} ({seen[route.name]})")
        )
    return named


def _second_carriageways(
    routes: list[Route], pairs: list[tuple[Route, Route]], settings: RoadSettings
) -> Iterator[Route]:
    """The second carriageway of each pair, following the route in which the first now lies."""
    by_route: dict[int, list[tuple[Route, Route]]] = {}
    for first, second in pairs:
        name = first.members[0].name
        hosts = [n for n, route in enumerate(routes) if any(member.name == name for member in route.members)]
        shared = [np.isin(first.chain.drawn_features, routes[n].chain.drawn_features).sum() for n in hosts]
        by_route.setdefault(hosts[int(np.argmax(shared))], []).append((first, second))
    for number, own_pairs in by_route.items():
        features = np.concatenate([first.chain.drawn_features for first, _ in own_pairs])
        seconds = [second for _, second in own_pairs]
        for second in _splice_at(seconds, lots.joints_across_gaps(seconds), settings, across_gaps=True):
            yield follow(second, routes[number], features)


def _report_lots_and_gaps(route: Route) -> None:
    """Say of which lots a route was made, and warn of its gaps."""
    names = list(dict.fromkeys(member.name for member in route.members))
    if len({member.start_m for member in route.members}) > 1 and len(names) > 1:
        first, last = map(route.text, route.span(0, route.end_m))
        journal.note("note.lots_spliced", names=names[:10], route=route.name, first=first, last=last)
    is_sidestep = np.isclose(np.diff(route.chain.stations), SIDESTEP_M)
    gaps = int(((route.chain.feature == GAP) & ~is_sidestep).sum())
    if gaps and not route.follows:
        journal.warn("warning.route_in_parts", route=route.name, count=gaps + 1)
