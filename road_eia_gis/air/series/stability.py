"""Pasquill's stability class from the sun, the cloud and the wind (HJ/T 2.2—93, appendix B)."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from road_eia_gis.arrays import Floats
from road_eia_gis.standards import Rule


def sun_height_deg(times: pd.DatetimeIndex, longitude: float, latitude: float, utc_offset_h: float) -> Floats:
    """The sun above the horizon. As in the standard, the equation of time is left out."""
    turn = 2 * np.pi * (times.day_of_year.to_numpy() - 1) / 365
    waves = enumerate([(0.006918, 0), (-0.399912, 0.070257), (-0.006758, 0.000907), (-0.002697, 0.00148)])
    declination = sum(a * np.cos(n * turn) + b * np.sin(n * turn) for n, (a, b) in waves)
    from_noon = np.radians(15 * (times.hour.to_numpy() - utc_offset_h - 12) + longitude)
    north = np.radians(latitude)
    sine = np.sin(north) * np.sin(declination) + np.cos(north) * np.cos(declination) * np.cos(from_noon)
    return np.degrees(np.arcsin(sine))


def pasquill_class(
    sun_deg: Floats, cloud: Floats, low_cloud: Floats, wind_m_s: Floats, rule: Rule
) -> NDArray[np.str_]:
    """Classify the air's stability as A to F, from the sun, the wind and the cloud in tenths of the sky."""
    sky = np.select([low_cloud >= 7.5, low_cloud >= 4.5, cloud >= 7.5, cloud >= 4.5], [4, 3, 2, 1], 0)
    radiation = np.array(rule["radiation"], int)[sky, np.searchsorted(rule["sun_deg"], sun_deg)]
    classes = np.array([list(row) for row in rule["classes"]])
    return classes[np.searchsorted(rule["wind_m_s"], wind_m_s, side="right"), radiation + 2]
