"""Concentrations beside an endless straight road, by distance and by the angle of the wind to it."""

from functools import lru_cache

import numpy as np
import pandas as pd

from road_eia_gis.air.line_source.cases import Exhaust
from road_eia_gis.air.line_source.lines import Lines
from road_eia_gis.air.line_source.model import Dispersion, SteadyModel
from road_eia_gis.arrays import Floats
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
    road, settings, rule = exhaust.road, exhaust.settings, exhaust.rules["air.profile"]
    sections = road.sections[road.in_the_open & (road.sections["route"] == road.main.name)]
    angles, distances = tuple(rule["angles_deg"]), tuple(rule["distances_m"])
    places = pd.MultiIndex.from_product([angles, distances], names=["wind_angle_deg", "distance_m"]).to_frame(
        index=False
    )
    rows = (
        sections[[*STRETCH, "edge"]]
        .reset_index(names="section")
        .merge(places, how="cross")
        .set_index("section")
    )
    off_road, cases = rows["distance_m"] > rows.pop("edge"), []
    for case in settings.weather:
        wind = exhaust.wind(case)
        for tags, strength, fast in zip(*exhaust.scenarios(case), strict=True):
            sources = [(exhaust.outlets.height[index], fast[index]) for index in sections.index]
            unit = [
                beside_straight_road(exhaust.dispersion, wind, source, angles, distances, settings.height)
                for source in sources
            ]
            values = np.where(off_road, np.ravel(unit) * strength[rows.index], np.nan)
            cases.append({**tags, **{name: rows[name] for name in places}, "contribution_mg_m3": values})
    return by_section(rows[STRETCH], cases)
