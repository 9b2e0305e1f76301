"""Concentrations beside an endless straight road, by distance and by the angle of the wind to it."""

from functools import cache, lru_cache

import numpy as np
import pandas as pd

from road_eia_gis.air.line_source.exhaust import Exhaust, Tags
from road_eia_gis.air.line_source.lines import Lines
from road_eia_gis.air.line_source.model import Dispersion, SteadyModel
from road_eia_gis.air.surface_layer import cases as surface_layer
from road_eia_gis.arrays import Floats
from road_eia_gis.project.air import SURFACE_LAYER, WeatherCase
from road_eia_gis.study.alignment import STRETCH, by_section


@lru_cache(maxsize=256)
def beside_straight_road(
    dispersion: Dispersion,
    wind: tuple[float, int],
    source: tuple[float, bool],
    angles_deg: tuple[float, ...],
    distances_m: tuple[float, ...],
    z_m: float,
) -> Floats:
    """mg/m³ [angle, distance] on the downwind side of a road that emits 1 mg/(m·s).

    `wind` is the speed and the stability; `source` is the height, and whether the traffic is fast.
    """
    end = np.array([[dispersion.reach_m, 0]])
    lines = Lines(-end, end, np.array([source[0]]), np.array([source[1]]), np.ones((1, 1)))
    points = np.array([(0, distance, z_m) for distance in distances_m], float)
    return np.vstack([SteadyModel(lines, dispersion, 270 - angle, *wind)(points) for angle in angles_deg])


def profile_table(exhaust: Exhaust) -> pd.DataFrame:
    """The `air_profile` table, for the main line's sections in the open. The road itself has no value."""
    road = exhaust.road
    settings = exhaust.settings
    rule = exhaust.rules["air.profile"]
    sections = road.sections[road.in_the_open & (road.sections["route"] == road.main.name)]
    angles = tuple(rule["angles_deg"])
    distances = tuple(rule["distances_m"])
    places = pd.MultiIndex.from_product([angles, distances], names=["wind_angle_deg", "distance_m"]).to_frame(
        index=False
    )
    rows = (
        sections[[*STRETCH, "edge"]]
        .reset_index(names="section")
        .merge(places, how="cross")
        .set_index("section")
    )
    off_road = rows["distance_m"] > rows.pop("edge")
    cases = []
    for case in settings.weather:
        for tags, strength, unit in zip(*_unit_profiles(exhaust, case, sections), strict=True):
            dispersed = np.ravel(unit) * strength[rows.index]
            values = np.where(off_road, exhaust.contribution(tags, dispersed), np.nan)
            cases.append({**tags, **{name: rows[name] for name in places}, "contribution_mg_m3": values})
    return by_section(rows[STRETCH], cases).assign(model=settings.model)


def _unit_profiles(
    exhaust: Exhaust, case: WeatherCase, sections: pd.DataFrame
) -> tuple[list[Tags], Floats, list[list[Floats]]]:
    """A case's tags and strengths, and for each scenario and section the profile of a unit emission."""
    tags, strengths, traffic = exhaust.scenarios(case)
    rule = exhaust.rules["air.profile"]
    places = tuple(rule["angles_deg"]), tuple(rule["distances_m"])
    heights = exhaust.outlets.height[sections.index]
    if exhaust.settings.model == SURFACE_LAYER:
        air = surface_layer.steady_air(case, exhaust.settings, exhaust.rules, exhaust.latitude)
        of_shape = cache(
            lambda *shape: surface_layer.beside_straight_road(exhaust, air, np.array(shape), *places)
        )
        profiles = []
        for when in traffic:
            spreads = surface_layer.traffic_spread(exhaust, *when)[sections.index]
            spreads = surface_layer.with_cutting(spreads, exhaust.outlets.depth[sections.index])
            profiles.append(list(map(of_shape, heights, spreads, *surface_layer.carriageways(sections))))
        return tags, strengths, profiles
    wind = exhaust.wind(case)
    profiles = [
        [
            beside_straight_road(exhaust.dispersion, wind, source, *places, exhaust.settings.height)
            for source in zip(heights, exhaust.emission.fast(*when)[sections.index], strict=True)
        ]
        for when in traffic
    ]
    return tags, strengths, profiles
