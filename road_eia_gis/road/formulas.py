"""The formulas of the road and its traffic."""

from collections.abc import Sequence

import numpy as np

from road_eia_gis.arrays import Number


def running_speed(lane_flow: Number, share: Number, design_speed: Number, fit: Sequence[float]) -> Number:
    """Mean speed of one class, in km/h (JTG B03—2006, C.1.1-1 and -2).

    `lane_flow` is all vehicles an hour on one lane, `share` the class's part of them, and `fit` its k1 to
    k4 and m.
    """
    k1, k2, k3, k4, m = fit
    u = lane_flow * (share + m * (1 - share))
    return (k1 * u + k2 + 1 / (k3 * u + k4)) * np.minimum(design_speed, 120) / 120


def outer_lane_offset(lanes: Number, lane_width_m: Number, median_m: Number) -> Number:
    """The distance from the centre line to the centre of the outermost lane, in metres."""
    return median_m / 2 + (lanes / 2 - 0.5) * lane_width_m
