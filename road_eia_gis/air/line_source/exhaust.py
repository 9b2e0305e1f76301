"""A road's exhaust with the settings by which it spreads, and the form that every case of weather has."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.air.line_source.emission import HOUR_OF, Emission
from road_eia_gis.air.line_source.lines import Outlets
from road_eia_gis.air.line_source.model import Dispersion, stability_index, wind_shares
from road_eia_gis.air.no2 import Arm2
from road_eia_gis.air.places import middle_of
from road_eia_gis.air.surface_layer import turbulence
from road_eia_gis.arrays import Floats
from road_eia_gis.grid import Model
from road_eia_gis.io.crs import true_north_deg
from road_eia_gis.project.air import TURBULENCE_KEYS, WORST, AirSettings, WeatherCase
from road_eia_gis.road import RoadModel
from road_eia_gis.standards import Rules
from road_eia_gis.standards.air_limits import air_limit

TAGS = ["year", "pollutant", "averaging", "weather"]
Tags = dict[str, Any]


@dataclass(frozen=True)
class Case:
    """One weather, or the series of hours."""

    model: Model
    tags: list[Tags]
    """Of each of the model's values: `TAGS`, and a `statistic` where those do not say it all."""
    rows: Callable[[Floats], pd.DataFrame]
    """The results at points, indexed by point, with the contribution, the background and the wind."""
    rows_of_the_road: Callable[[Floats], pd.DataFrame]
    """The same, but of the times at which the contribution is highest, whatever the background."""


@dataclass(frozen=True)
class Exhaust:
    """A road's exhaust, and the settings and rules by which it spreads: what all cases of weather share."""

    emission: Emission
    settings: AirSettings
    rules: Rules

    @property
    def road(self) -> RoadModel:
        """The road that emits."""
        return self.emission.road

    @cached_property
    def outlets(self) -> Outlets:
        """Where the exhaust leaves the road."""
        return Outlets.of(self.road, self.settings.source_height, self.rules["air.portals"]["length_m"])

    @cached_property
    def dispersion(self) -> Dispersion:
        """The coefficients of the standard's model. The reach and the least wind hold for both models."""
        return Dispersion.of(self.rules)

    @cached_property
    def north_deg(self) -> float:
        """The bearing of true north on the map."""
        road = self.road
        return true_north_deg(road.crs, *road.sections.total_bounds.reshape(2, 2).mean(axis=0))

    @cached_property
    def latitude(self) -> float:
        """The latitude of the road's middle, in degrees."""
        return middle_of(self.road)[1]

    @cached_property
    def wind_shares(self) -> Floats:
        """For each stability of the standard's model, the wind at the source over the wind given."""
        return wind_shares(self.settings, self.rules)

    def limit(self, year: int, pollutant: str, averaging: str) -> tuple[float, str]:
        """The limit in mg/m³, or NaN, and its clause."""
        settings = self.settings
        return air_limit(self.rules, pollutant, averaging, year, settings.air_class, settings.limits)

    def arm2_for(self, pollutant: str) -> Arm2 | None:
        """The curve by which a pollutant follows from NOx. None for one that is dispersed as it is."""
        return Arm2.of(self.rules) if pollutant == "NO2" and self.settings.no2 == "arm2" else None

    def dispersed(self, year: int, pollutant: str, hour: str) -> Floats:
        """Each section's mg/(m·s) of what is dispersed for a pollutant: itself, or under ARM2 the NOx."""
        return self.emission.strength(year, "NOx" if self.arm2_for(pollutant) else pollutant, hour)

    def nox_background(self, averaging: Any) -> float:
        """The constant background of NOx, or NaN."""
        return self.settings.background.get("NOx", {}).get(averaging, np.nan)

    def background(self, pollutant: str, averaging: Any) -> float:
        """The constant background, or NaN. Under ARM2, that of NO2 follows from the NOx if it is given."""
        arm2 = self.arm2_for(pollutant)
        if arm2 and not np.isnan(self.nox_background(averaging)):
            return float(arm2.no2(self.nox_background(averaging)))
        return self.settings.background.get(pollutant, {}).get(averaging) or np.nan

    def contribution(self, tags: Tags, dispersed_mg_m3: Floats) -> Floats:
        """A steady scenario's contribution, from the concentration of what was dispersed for it."""
        arm2 = self.arm2_for(tags["pollutant"])
        if arm2 is None:
            return dispersed_mg_m3
        return arm2.added_no2(dispersed_mg_m3, np.nan_to_num(self.nox_background(tags["averaging"])))

    def wind(self, case: WeatherCase) -> tuple[float, int]:
        """The wind speed at the source, and the stability, of a case in the standard's model."""
        calm_m_s = self.dispersion.calm_m_s
        stability = stability_index(self._stability_name(case), self.rules)
        speed = self.rules["air.worst"]["wind_m_s"] if case.wind_speed is None else case.wind_speed
        speed *= self.wind_shares[stability]
        if speed < calm_m_s:
            journal.warn("warning.calm_case", name=case.name, calm=calm_m_s)
        return float(max(speed, calm_m_s)), stability

    def scenarios(self, case: WeatherCase) -> tuple[list[Tags], Floats, list[tuple[int, str]]]:
        """A steady case's scenarios: tags, strengths [scenario, section], and years and traffic hours."""
        # No day is all worst hours, so the worst case gives no 24 h value.
        times = ["1h"] if case.name == WORST else list(HOUR_OF)
        rows = [(year, name, averaging) for year, name in self.emission.subjects for averaging in times]
        strengths = np.array([self.dispersed(year, name, HOUR_OF[time]) for year, name, time in rows])
        traffic = [(year, HOUR_OF[time]) for year, _, time in rows]
        return [dict(zip(TAGS, (*row, case.name), strict=True)) for row in rows], strengths, traffic

    def _stability_name(self, case: WeatherCase) -> str:
        """A case's stability for the standard's model: as given, or the class of its Obukhov length."""
        used = ["obukhov"] if case.stability is None else []
        if unused := [key for key in TURBULENCE_KEYS if getattr(case, key) is not None and key not in used]:
            journal.warn("warning.only_surface_layer", origin=f"air.weather '{case.name}'", names=unused)
        if case.stability is not None or case.obukhov is None:
            return case.stability or self.rules["air.worst"]["stability"]
        hour = pd.DataFrame({"obukhov": [case.obukhov], "roughness": np.nan})
        return str(turbulence.classes_of_lengths(hour, self.settings, self.rules, self.latitude)[0])
