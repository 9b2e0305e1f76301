"""NO2 from the total of NOx, by US EPA's ambient ratio method 2 (ARM2)."""

from typing import NamedTuple

import numpy as np

from road_eia_gis.arrays import Floats, Number
from road_eia_gis.standards import Rules

_HIGHEST_FITTED_UG_M3 = 1000.0  # the ratio is at its least from 283 on, and powers of large numbers overflow


class Arm2(NamedTuple):
    """The curve of NO2/NOx over an hour's NOx. Concentrations are in mg/m³, with NOx weighed as NO2."""

    coefficients: tuple[float, ...]
    least: float
    most: float

    @classmethod
    def of(cls, rules: Rules) -> "Arm2":
        """Read the ARM2 curve, the share of NO2 in NOx, from a rule set."""
        rule = rules["air.arm2"]
        return cls(tuple(rule["coefficients"]), rule["least"], rule["most"])

    def no2(self, nox_mg_m3: Number) -> Floats:
        """The NO2 in air that has this NOx from all sources."""
        nox_ug_m3 = np.minimum(np.multiply(nox_mg_m3, 1000), _HIGHEST_FITTED_UG_M3)
        ratio = np.full_like(nox_ug_m3, self.coefficients[-1], dtype=np.result_type(nox_ug_m3, np.float32))
        for coefficient in self.coefficients[-2::-1]:
            ratio *= nox_ug_m3
            ratio += coefficient
        return np.asarray(ratio.clip(self.least, self.most) * nox_mg_m3)

    def added_no2(self, road_nox_mg_m3: Floats, background_nox_mg_m3: Number) -> Floats:
        """The NO2 that the road's NOx adds to that of the background."""
        background = np.asarray(background_nox_mg_m3, road_nox_mg_m3.dtype)
        return np.maximum(self.no2(road_nox_mg_m3 + background) - self.no2(background), 0)
