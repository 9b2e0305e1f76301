"""Noise that is not the project's: the present level (现状值), and the background (背景值) once it is built.

The present level has all existing roads in it. The background has only those that the project leaves.
"""

from typing import NamedTuple

import numpy as np

from road_eia_gis.arrays import Floats
from road_eia_gis.noise.formulas import add_levels, energy, level


class OtherRoads(NamedTuple):
    """The levels of the existing roads, in dB. Silence is minus infinity."""

    today: Floats
    replaced: Floats
    """The part of `today` that the project takes away."""
    remaining: Floats


def subtract_level(total_db: Floats, part_db: Floats) -> Floats:
    """Subtract a part from a level by energy. Silence is left if the part is all of it."""
    return level(np.maximum(energy(total_db) - energy(part_db), 0))


def levels_from_background(background_db: Floats, roads: OtherRoads) -> tuple[Floats, Floats]:
    """The present level and the background, from a level without the existing roads in it, or NaN."""
    given = np.where(np.isnan(background_db), -np.inf, background_db)
    return add_levels(given, roads.today), add_levels(given, roads.remaining)


def levels_from_measurement(
    present_db: Floats, roads: OtherRoads, there: OtherRoads
) -> tuple[Floats, Floats]:
    """The present level and the background, from a level measured with the existing roads in it.

    It was measured at the places of `there`.
    """
    rest = subtract_level(present_db, there.replaced)
    # Where the model puts the replaced road above the measurement, the measurement holds.
    too_loud = np.nan_to_num(np.maximum(there.replaced - present_db, 0))
    return add_levels(rest, roads.replaced - too_loud), rest
