"""Runoff, rivers, quality indices and groundwater. Concentrations are in mg/L and rates per day."""

import numpy as np
from scipy.special import exprel

from road_eia_gis.arrays import Number

_DAY_S = 86_400


def runoff_m3(rainfall_mm: Number, area_m2: Number, coefficient: Number) -> Number:
    """The water that runs off a surface (NJ-2017, table 43)."""
    return rainfall_mm / 1000 * area_m2 * coefficient


def load_t(concentration: Number, volume_m3: Number) -> Number:
    """The tonnes of a pollutant in a volume of water."""
    return concentration * volume_m3 / 1e6


def travel_days(distance_m: Number, velocity_m_s: Number) -> Number:
    """The days that water takes to flow a distance: x/u of GB 3839—83, 2.3.1."""
    return distance_m / velocity_m_s / _DAY_S


def mixed(river: Number, river_m3_s: Number, effluent: Number, effluent_m3_s: Number) -> Number:
    """The concentration once an effluent has mixed across the river (GB 3839—83, equation 4)."""
    return (river * river_m3_s + effluent * effluent_m3_s) / (river_m3_s + effluent_m3_s)


def decayed(concentration: Number, k1: Number, days: Number) -> Number:
    """The concentration that is left after first-order decay (GB 3839—83, equation 1)."""
    return concentration * np.exp(-k1 * days)


def oxygen_deficit(bod: Number, deficit: Number, k1: Number, k2: Number, days: Number) -> Number:
    """The oxygen deficit downstream of a section with this BOD and deficit (GB 3839—83, equation 2).

    The printed (e^(−K1·t) − e^(−K2·t))/(K2 − K1) is 0/0 at K1 = K2; this form of it is exact there too.
    """
    sag = days * np.exp(-np.minimum(k1, k2) * days) * exprel(-np.abs(k2 - k1) * days)
    return k1 * bod * sag + deficit * np.exp(-k2 * days)


def dissolved_oxygen(
    bod: Number, oxygen: Number, saturation: Number, k1: Number, k2: Number, days: Number
) -> Number:
    """The dissolved oxygen downstream, never under 0 (GB 3839—83, equation 3).

    Its first exponent is taken to have K2.
    """
    return np.maximum(saturation - oxygen_deficit(bod, saturation - oxygen, k1, k2, days), 0)


def allowable_load_kg_d(
    limit: Number, river: Number, river_m3_s: Number, effluent_m3_s: Number, k1: Number = 0, days: Number = 0
) -> Number:
    """The load that a river can take; negative if it is over the limit (GB 3839—83, equations 12 and 13)."""
    return 86.4 * (limit * (river_m3_s + effluent_m3_s) - decayed(river, k1, days) * river_m3_s)


def oxygen_saturation(temperature_c: Number) -> Number:
    """The oxygen that fresh water can hold (NJ-2017, above table 22)."""
    return 468 / (31.6 + temperature_c)


def standard_index(value: Number, limit: Number) -> Number:
    """The single-factor index: over 1 exceeds (NJ-2017, above table 22)."""
    return value / limit


def ph_index(ph: Number, low: Number, high: Number) -> Number:
    """The index of pH, measured from neutral (NJ-2017, above table 22)."""
    return (ph - 7) / (np.where(ph <= 7, low, high) - 7) + 0.0


def oxygen_index(oxygen: Number, limit: Number, saturation: Number) -> Number:
    """The index of dissolved oxygen (NJ-2017, above table 22). NaN if saturation is not above the limit."""
    margin = np.where(saturation > limit, saturation - limit, np.nan)
    return np.where(oxygen >= limit, np.abs(saturation - oxygen) / margin, 10 - 9 * oxygen / limit)


def migration_m(conductivity_m_d: Number, gradient: Number, porosity: Number, days: Number = 5000) -> Number:
    """L = 2·K·I·T/ne, how far downstream groundwater is surveyed (HJ 610—2016, 8.2.2)."""
    return 2 * conductivity_m_d * gradient * days / porosity
