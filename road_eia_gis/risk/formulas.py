"""Accident frequency, warning time and the volume of a retention pond."""

from road_eia_gis.arrays import Number


def accidents_per_year(
    rate_per_million_km: Number, vehicles_per_day: Number, length_m: Number, dangerous_share: Number
) -> Number:
    """The accidents a year with dangerous goods: rate × traffic × length × their share of vehicles."""
    return rate_per_million_km * (365 * vehicles_per_day / 1e6) * (length_m / 1000) * dangerous_share


def travel_minutes(distance_m: Number, velocity_m_s: Number) -> Number:
    """How long a spill drifts with the current. Its front arrives sooner."""
    return distance_m / velocity_m_s / 60


def pond_m3(
    tanker_m3: Number, fire_water_m3: Number, storm_mm: Number, area_m2: Number, runoff_coefficient: Number
) -> Number:
    """The volume of a retention pond: a tanker's load, its fire water, and a storm's runoff."""
    return tanker_m3 + fire_water_m3 + storm_mm / 1000 * area_m2 * runoff_coefficient
