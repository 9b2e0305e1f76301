"""The formulas of road traffic noise. Levels are A-weighted, in dB."""

import numpy as np

from road_eia_gis.arrays import Floats, Number
from road_eia_gis.standards import Rule

REFERENCE_M = 7.5


def energy(level_db: Number) -> Floats:
    """The relative sound energy of a level in dB: 10^(L/10)."""
    return np.power(10.0, np.divide(level_db, 10))


def level(energy: Number) -> Floats:
    """The level in dB of a relative sound energy; minus infinity for none."""
    with np.errstate(divide="ignore"):
        return 10 * np.log10(energy)


def add_levels(first_db: Number, second_db: Number) -> Floats:
    """Add two sound levels by energy (JTG B03—2006, 8.4.2-1)."""
    return level(energy(first_db) + energy(second_db))


def vehicle_level(speed_km_h: Number, a: float, b: float) -> Floats:
    """The level of one vehicle at 7.5 m (JTG B03—2006, C.1.1-3 to -5; LN-2023, A-1 to A-3)."""
    return a + b * np.log10(speed_km_h)


def stream_level(vehicle_db: Number, flow_per_h: Number, speed_km_h: Number) -> Floats:
    """The hourly level of one class at 7.5 m from an endless lane (JTG B03—2006, 8.4.2-2)."""
    return vehicle_db + level(np.divide(flow_per_h, speed_km_h)) - 16


def equivalent_distance(distance_m: Number, lane_offset_m: Number, rise_m: Number) -> Floats:
    """r = √(r1·r2) to the two outermost lanes, at least 7.5 m (JTG B03—2006, C.1.1, item 3)."""
    near = np.hypot(distance_m - lane_offset_m, rise_m)
    far = np.hypot(distance_m + lane_offset_m, rise_m)
    return np.maximum(np.sqrt(near * far), REFERENCE_M)


def distance_attenuation(distance_m: Number, light_traffic: bool | np.ndarray = False) -> Floats:
    """10 lg(r/7.5), or 15 lg for light traffic (JTG B03—2006, C.1.1, item 3)."""
    return np.where(light_traffic, 15, 10) * np.log10(np.divide(distance_m, REFERENCE_M))


def air_attenuation(distance_m: Number, db_per_km: float) -> Floats:
    """Absorption by the air (LN-2023, A-8)."""
    return db_per_km * np.subtract(distance_m, REFERENCE_M) / 1000


def ground_attenuation(distance_m: Number, mean_height_m: Number) -> Floats:
    """Attenuation over soft ground (JTG B03—2006, C.1.1-6; LN-2023, A-9)."""
    return np.maximum(4.8 - 2 * mean_height_m / distance_m * (17 + 300 / distance_m), 0)


def rows_attenuation(rows: Floats, cover_percent: Floats, rule: Rule) -> Floats:
    """Attenuation behind rows of houses (JTG B03—2006, table C.1.1.1-5; LN-2023, table A.4)."""
    first = np.array([0, *rule["first_row_db"]])[
        np.searchsorted(rule["from_percent"], cover_percent, "right")
    ]
    loss = np.minimum(first + rule["further_row_db"] * (np.floor(rows) - 1), rule["max_db"])
    return np.where((rows >= 1) & (first > 0), loss, 0.0)


def point_source(level_db: Number, at_m: Number, distance_m: Number) -> Floats:
    """A machine's level at a distance, from its level at another (NJ-2017, before table 45)."""
    return level_db - 20 * np.log10(np.divide(distance_m, at_m))


def falls_to(unit_db: Number, limit_db: Number) -> Floats:
    """The distance at which a machine meets a limit, from its level at one metre."""
    return np.sqrt(energy(np.subtract(unit_db, limit_db)))


def level_at_one_metre(power_db: float) -> float:
    """The level at 1 m from a machine on the ground, from its sound power into a half space."""
    return power_db - 8
