"""Biomass, diversity, vegetation cover, erosion and earthwork."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import entr

from road_eia_gis.arrays import Number


def biomass_t(density_t_ha: Number, area_m2: Number) -> Number:
    """The biomass in tonnes: its density Q times the area S (NJ-2017, table 50)."""
    return density_t_ha * area_m2 / 1e4


def shannon_diversity(areas: ArrayLike) -> float:
    """Shannon's diversity index: −Σ p·ln p over the classes' shares of the area."""
    return float(entr(np.divide(areas, np.sum(areas))).sum())


def shannon_evenness(areas: ArrayLike) -> float:
    """The diversity over the most that so many classes allow; NaN for a single class."""
    classes = np.count_nonzero(areas)
    return shannon_diversity(areas) / np.log(classes) if classes > 1 else np.nan


def vegetation_cover(ndvi: Number, soil: Number, vegetation: Number) -> Number:
    """The share of a cell under plants, from 0 to 1, taking it as a mix of bare soil and full cover."""
    return np.clip((ndvi - soil) / (vegetation - soil), 0, 1)


def erosion_t(modulus_t_km2_a: Number, area_m2: Number, years: Number) -> Number:
    """The soil eroded, in tonnes: erosion modulus × area × time."""
    return modulus_t_km2_a * area_m2 / 1e6 * years


def earthwork_section_m2(height_m: Number, width_m: Number, side_slope: Number) -> Number:
    """The area of the trapezoidal cross-section of an embankment or a cutting on level ground."""
    return np.abs(height_m) * (width_m + side_slope * np.abs(height_m))


def earthwork_balance(
    cut: float, fill: float, borrow: float | None = None, spoil: float | None = None
) -> tuple[float, float]:
    """Borrow and spoil such that cut + borrow = fill + spoil. One that is given is kept."""
    if spoil is None:
        spoil = max(cut + (borrow or 0) - fill, 0)
    return max(fill + spoil - cut, 0) if borrow is None else borrow, spoil
