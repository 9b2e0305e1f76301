"""The formulas of point sources (GB/T 3840—91, chapter 5). Numbers in brackets are its equations."""

from collections.abc import Sequence

import numpy as np

from road_eia_gis.arrays import Floats, Number


def wind_at(
    height_m: float, wind_m_s: Number, exponent: Number, measured_at_m: float = 10, highest_m: float = 200
) -> Floats:
    """The wind at the top of a stack (15, 16)."""
    return np.multiply(wind_m_s, np.power(min(height_m, highest_m) / measured_at_m, exponent))


def heat_release(pressure_hpa: float, flow_m3_s: float, gas_k: float, air_k: float) -> float:
    """A stack's heat release Qh in kJ/s (13, 14). Gas cooler than the air releases none."""
    return 0.35 * pressure_hpa * flow_m3_s * max(gas_k - air_k, 0) / gas_k


def plume_rise(
    heat_kj_s: float,
    warmer_k: float,
    height_m: float,
    diameter_m: float,
    exit_m_s: float,
    wind_m_s: Number,
    n0: Sequence[float],
) -> Floats:
    """ΔH in metres (12, 17, 18). `n0` is that of table 2 from 2,100 and from 21,000 kJ/s."""
    small = 2 * (1.5 * exit_m_s * diameter_m + 0.01 * heat_kj_s)
    if heat_kj_s <= 1700 or warmer_k < 35:
        return np.divide(small, wind_m_s)
    if heat_kj_s >= 21_000:
        return np.divide(n0[1] * heat_kj_s ** (1 / 3) * height_m ** (2 / 3), wind_m_s)
    large = n0[0] * heat_kj_s**0.6 * height_m**0.4
    first = small - 0.048 * (heat_kj_s - 1700)
    return np.divide(first + (large - first) * min((heat_kj_s - 1700) / 400, 1), wind_m_s)


def calm_plume_rise(heat_kj_s: float, lapse_k_m: float) -> float:
    """ΔH in metres where the year's mean wind is 1.5 m/s or less (19)."""
    return 5.5 * heat_kj_s**0.25 * (max(lapse_k_m, 0.01) + 0.0098) ** -0.375


def briggs_sigma(downwind_m: Number, a: float, b: float, c: float) -> Floats:
    """σy or σz in metres, by one of Briggs's curves."""
    return a * np.multiply(downwind_m, np.power(1 + b * downwind_m, c))


def allowable_total(a: float, limit_mg_m3: Number, zone_km2: Number, area_km2: float) -> Floats:
    """A zone's allowed emission Qaki within a controlled area, in 10⁴ t a year (2 to 4)."""
    return a * np.multiply(limit_mg_m3, zone_km2) / np.sqrt(area_km2)


def adjustment(total: float, low_sources: float, stacks: float) -> float:
    """βki or βk: the share of their first allowance that stacks can keep within the total (9, 10)."""
    return min((total - low_sources) / stacks, 1.0) if stacks else 1.0


def allowable_rate(
    p: float, daily_limit_mg_m3: Number, effective_height_m: Number, beta: Number = 1.0
) -> Floats:
    """A stack's allowed emission Qpki, in t/h (7, 8). `beta` is βki·βk."""
    return np.multiply(beta * p * daily_limit_mg_m3, np.square(effective_height_m)) * 1e-6


def allowable_concentration(rate_t_h: Number, flow_m3_s: Number) -> Floats:
    """The allowed concentration Cpki at the stack's mouth, in mg/m³ (20)."""
    return 2.78e5 * np.divide(rate_t_h, flow_m3_s)
