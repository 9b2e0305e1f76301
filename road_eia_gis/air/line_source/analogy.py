"""The analogy method (LN-2023, 10.3.3): a measurement beside a like road, scaled to this one."""

import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.air.line_source.emission import HOUR_OF
from road_eia_gis.air.line_source.exhaust import Exhaust
from road_eia_gis.air.places import station_on
from road_eia_gis.air.receptors import JUDGED, judged
from road_eia_gis.arrays import Floats, Number
from road_eia_gis.project.air_sources import Analogy


def analogy_table(exhaust: Exhaust) -> pd.DataFrame:
    """Build the table `air_analogy`: concentrations scaled from those measured beside a similar road."""
    cases = enumerate(exhaust.settings.analogies, start=1)
    rows = pd.concat([_analogy_rows(exhaust, case, f"air.analogies[{number}]") for number, case in cases])
    columns = ["name", "route", "chainage_m", "year", "pollutant", "averaging", "emission_mg_m_s", "scale"]
    return judged(rows, exhaust)[[*columns, *JUDGED]]


def _exposure_factor(emission: Number, wind_m_s: float, angle_deg: float) -> Floats:
    """Q/(U·sin θ), to which a road's concentration is taken to be proportional (10.3.3-1)."""
    return np.divide(emission, wind_m_s * np.sin(np.radians(angle_deg)))


def _analogy_rows(exhaust: Exhaust, case: Analogy, key: str) -> pd.DataFrame:
    """Scale one measured concentration to each year of our road; warn if the roads are too unlike."""
    road = exhaust.road
    rule = exhaust.rules["air.analogy"]
    route, station = station_on(road, case, key)
    sections = road.sections[road.sections["route"] == route.name]
    section = sections.index[max(np.searchsorted(sections["start_m"], station, side="right") - 1, 0)]
    years = road.traffic.years
    emission = np.array(
        [exhaust.emission.strength(year, case.pollutant, HOUR_OF[case.averaging])[section] for year in years]
    )
    ratios = np.r_[emission / case.measured_emission, case.wind_speed / case.measured_wind_speed]
    if ratios.max() > rule["like_within"] or ratios.min() * rule["like_within"] < 1:
        journal.warn(
            "warning.analogy_unlike", name=case.name, factor=rule["like_within"], clause=rule["clause"]
        )
    if min(case.wind_angle, case.measured_wind_angle) < rule["least_angle_deg"]:
        journal.warn("warning.analogy_angle", name=case.name, angle=rule["least_angle_deg"])
    there = _exposure_factor(case.measured_emission, case.measured_wind_speed, case.measured_wind_angle)
    scale = _exposure_factor(emission, case.wind_speed, case.wind_angle) / there
    return pd.DataFrame({"year": years, "emission_mg_m_s": emission, "scale": scale.round(4)}).assign(
        **case.model_dump(include={"name", "pollutant", "averaging"}),
        route=route.name,
        chainage_m=case.chainage,
        contribution_mg_m3=scale * (case.measured - case.measured_background),
        background_mg_m3=exhaust.background(case.pollutant, case.averaging),
    )
