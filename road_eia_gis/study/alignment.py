"""The road and its traffic as results."""

from collections.abc import Mapping, Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from road_eia_gis.results import Part
from road_eia_gis.results.structures import structures
from road_eia_gis.road import PERIODS, VEHICLES, RoadModel, Route
from road_eia_gis.road.sections import KEYS
from road_eia_gis.study.study import Study
from road_eia_gis.words import Message, term

STRETCH = ["route", "from_m", "to_m"]


def alignment_layer(road: RoadModel) -> gpd.GeoDataFrame:
    """The road's sections with their chainages, cross-sections, and the `standing` of their route."""
    prefixes = {name: route.prefix for name, route in road.routes.items()}
    standings = {name: _route_standing(route, road) for name, route in road.routes.items()}
    sections = road.sections.assign(
        length_m=road.sections.length,
        prefix=road.sections["route"].map(prefixes),
        standing=road.sections["route"].map(standings),
    )
    return sections[[*STRETCH, "length_m", *KEYS, "prefix", "standing", "geometry"]]


def describe(study: Study) -> Part:
    """Describe the road: the `alignment` layer, the `traffic` table and the findings on its length."""
    road = study.road
    sections = alignment_layer(road)
    part = Part("road", layers={"alignment": sections})
    if road.traffic.years:
        part.tables["traffic"] = traffic_table(road, PERIODS)
    by_type = structures(sections).groupby("type")["length_m"].sum()
    lengths = {kind: by_type.get(kind, 0.0) for kind in ("bridge", "tunnel")}
    main_km = road.main.chain.length_m / 1000
    firsts = [route for route in road.routes.values() if not route.follows]
    all_km = sum(route.chain.length_m for route in firsts) / 1000
    part.findings.append(Message("finding.road", main=main_km, all=all_km, routes=len(firsts), **lengths))
    lines = [route for route in road.routes.values() if _route_standing(route, road) == "principal"]
    if len(lines) > 1:
        for route in lines:
            span = road.text(route.name, *route.span(0, route.end_m))
            part.findings.append(
                Message("finding.route", name=term(route.name), span=span, km=route.chain.length_m / 1000)
            )
    return part


def _route_standing(route: Route, road: RoadModel) -> str:
    """Whether a route is a `principal` line, the `second_carriageway` of one, or a `branch`."""
    if route.follows:
        return "second_carriageway"
    return "principal" if route is road.main or route.is_line else "branch"


def traffic_table(road: RoadModel, hours: tuple[str, ...]) -> pd.DataFrame:
    """Flow and speed by section, year, hour and class of vehicle."""
    cases = [
        {"year": year, "period": hour, "vehicle": vehicle, "flow": flow, "speed": speed}
        for year in road.traffic.years
        for hour in hours
        for vehicle, flow, speed in zip(
            VEHICLES, *(each.T for each in road.traffic.of(year, hour)), strict=True
        )
    ]
    return by_section(road.sections[STRETCH], cases)


def by_section(places: pd.DataFrame, cases: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """Tabulate values with a row for each place in each case, ordered by the places' index.

    That index is, for instance, their section.
    A case gives each further column one value, or one for each place.
    """
    count = len(places)
    order = np.argsort(np.tile(places.index, len(cases)), kind="stable")
    columns = {
        name: np.concatenate([np.broadcast_to(case[name], count) for case in cases])[order]
        for name in cases[0]
    }
    return pd.concat(
        [places.iloc[order % max(count, 1)].reset_index(drop=True), pd.DataFrame(columns)], axis=1
    )
