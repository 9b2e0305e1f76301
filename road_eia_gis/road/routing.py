"""From the road layer to named routes."""

from dataclasses import replace

import geopandas as gpd
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.arrays import Bools
from road_eia_gis.project.road import RoadSettings
from road_eia_gis.road.alongside import Alongside
from road_eia_gis.road.joining import Chain, across_gaps, join, string_together
from road_eia_gis.road.names import MAIN, SECOND_SUFFIX, prefix_in, rank_as_main_line
from road_eia_gis.road.pieces import Piece, cut_at_junctions, split_features, stations_of, twins
from road_eia_gis.road.route import Route


def find_routes(layer: gpd.GeoDataFrame, traffic_columns: list[str], settings: RoadSettings) -> list[Route]:
    """The routes as they were drawn, the main line first and the others by length."""
    found: list[tuple[str, Chain]] = []
    one_way = layer["carriageway"].fillna(settings.carriageway or "whole").to_numpy() != "whole"
    for name, features in layer.groupby(layer["route"].fillna("")):
        pieces = cut_at_junctions(split_features(features.geometry.to_numpy(), features.index))
        parts = join(_without_twins(pieces, layer, traffic_columns), one_way)
        chains, added_m = across_gaps(parts)
        if len(chains) < len(parts):
            journal.note("note.gaps_joined", count=len(parts) - len(chains), length=added_m)
        found += _lines_of_name(name, chains, one_way) if name else [("", chain) for chain in chains]
    found.sort(key=lambda item: (rank_as_main_line(item[0]), -item[1].length_m))
    return [_numbered_route(number, *item, layer, settings) for number, item in enumerate(found, start=1)]


def _lines_of_name(name: str, chains: list[Chain], one_way: Bools) -> list[tuple[str, Chain]]:
    """The parts of a named route as one line, and as a second where they are its other carriageway."""
    first = chains[:1]
    second = list[Chain]()
    for chain in chains[1:]:
        beside = one_way[chain.feature].any() and any(Alongside.of(chain, own).share > 0.5 for own in first)
        (second if beside else first).append(chain)
    lines = [(name, first), (name + SECOND_SUFFIX, second)][: 1 + bool(second)]
    return [(own, string_together(parts)) for own, parts in lines]


def _numbered_route(
    number: int, name: str, chain: Chain, layer: pd.DataFrame, settings: RoadSettings
) -> Route:
    """Make a route of a chain, with a name, a prefix and a first chainage. Number 1 is the main line."""
    chain = chain.as_drawn()
    main = number == 1
    own = layer["start_chainage"].iloc[chain.feature[0]]
    start_m, prefix = (settings.start_chainage, settings.prefix) if main else (0.0, "")
    if pd.notna(own):
        start_m = own.start
        prefix = own.prefix
    route = Route.starting_at(name or (MAIN if main else f"route_{number}"), chain, start_m)
    return replace(route, prefix=prefix or prefix_in(name), numbered=pd.notna(own))


def _without_twins(pieces: list[Piece], layer: gpd.GeoDataFrame, traffic_columns: list[str]) -> list[Piece]:
    """Leave out one of each two pieces that lie on each other, unless their traffic differs."""
    traffic = layer[traffic_columns].fillna(-1).to_numpy()
    structure = layer["type"].isin(["bridge", "tunnel"]).to_numpy()
    dropped: set[int] = set()
    for one, other in twins(pieces):
        a = pieces[one].feature
        b = pieces[other].feature
        if (traffic[a] != traffic[b]).any():
            journal.warn("warning.twins_differ", one=layer["origin"].iloc[a], other=layer["origin"].iloc[b])
        elif not dropped & {one, other}:
            # A bridge is often drawn on top of the line that it is part of.
            dropped.add(one if structure[b] and not structure[a] else other)
    if dropped:
        length_m = sum(stations_of(pieces[index].xyz)[-1] for index in dropped)
        journal.warn("warning.duplicates", count=len(dropped), length=length_m)
    return [piece for index, piece in enumerate(pieces) if index not in dropped]
