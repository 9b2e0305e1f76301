"""A Gaussian screening run for one stack: the highest ground-level hour at each distance, over all weathers.

It is not the regulatory screening model: it has no terrain, downwash, mixing lid or fumigation.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from road_eia_gis.air import formulas, stack_formulas
from road_eia_gis.arrays import Floats, Number
from road_eia_gis.project.air import AirSettings
from road_eia_gis.project.air_sources import Stack
from road_eia_gis.standards import Rules

_KELVIN = 273.15
_DISTANCES = 1600


@dataclass(frozen=True)
class Plume:
    """A stack in the project's climate."""

    stack: Stack
    settings: AirSettings
    rules: Rules

    @property
    def flow_m3_s(self) -> float:
        """The flow of gas from the stack."""
        return self.stack.flow / 3600

    @property
    def exit_m_s(self) -> float:
        """The speed at which the gas leaves the stack."""
        return self.flow_m3_s / (math.pi * self.stack.diameter**2 / 4)

    @property
    def heat_kj_s(self) -> float:
        """The heat that the gas carries into the air."""
        temperatures = self.stack.temperature + _KELVIN, self.settings.temperature + _KELVIN
        return stack_formulas.heat_release(self.settings.pressure, self.flow_m3_s, *temperatures)

    @property
    def height_m(self) -> float:
        """The stack's height, capped at the greatest that the rules count."""
        return min(self.stack.height, self.rules["air.plume_rise"]["highest_stack_m"])

    def wind_at_top(self, wind_m_s: Number, stability: str) -> Floats:
        """The wind speed at the top of the stack, from the measured one by the power law."""
        rule = self.rules["air.wind_profile"]
        exponent = rule[self.settings.setting][stability]
        return stack_formulas.wind_at(
            self.stack.height, wind_m_s, exponent, rule["measured_at_m"], rule["highest_m"]
        )

    def effective_height(self, wind_m_s: Number, stability: str) -> Floats:
        """The stack's height plus the plume's rise (He), in a wind measured at 10 m."""
        warmer = self.stack.temperature - self.settings.temperature
        n0 = self.rules["air.plume_rise"][self.settings.setting]
        shape = self.height_m, self.stack.diameter, self.exit_m_s
        return self.height_m + stack_formulas.plume_rise(
            self.heat_kj_s, warmer, *shape, self.wind_at_top(wind_m_s, stability), n0
        )

    def on_the_ground(self, distance_m: Floats, wind_m_s: Number, stability: str) -> Floats:
        """mg/m³ under the plume's axis, for each kg/h emitted."""
        curves = self.rules["air.briggs"][self.settings.setting][stability]
        sigma_y, sigma_z = (stack_formulas.briggs_sigma(distance_m, *curve) for curve in curves)
        diluted = formulas.plume(0, sigma_y, sigma_z, 0, self.effective_height(wind_m_s, stability))
        return 1e6 / 3600 * diluted / self.wind_at_top(wind_m_s, stability)

    def screen(self) -> pd.DataFrame:
        """Find the highest concentration at each distance downwind, over all screening weathers.

        The columns are `distance_m`, `per_kg_h`, `stability` and `wind_speed_m_s`.
        """
        rule = self.rules["air.screening"]
        distances = np.geomspace(rule["nearest_m"], rule["furthest_m"], _DISTANCES)
        weathers = [
            (name, wind)
            for name, most in rule["strongest_m_s"].items()
            for wind in rule["winds_m_s"]
            if wind <= most
        ]
        values = np.array([self.on_the_ground(distances, wind, name) for name, wind in weathers])
        worst = pd.DataFrame(weathers, columns=["stability", "wind_speed_m_s"]).iloc[values.argmax(axis=0)]
        return worst.assign(distance_m=distances, per_kg_h=values.max(axis=0)).reset_index(drop=True)
