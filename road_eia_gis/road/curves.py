"""A centre line from intersection points (交点), with a circular arc and two clothoids at each."""

import numpy as np
import shapely

from road_eia_gis.arrays import Floats
from road_eia_gis.errors import InputError

_STEP_M = 0.25
_TOLERANCE_M = 0.005
_OVERLAP_M = 0.5  # curves that meet without a straight overlap by the table's rounding
_STRAIGHT_RAD = 1e-6


def through_intersections(xy: Floats, curves: Floats, origins: list[str]) -> Floats:
    """Compute the vertices of a line through intersection points, with a curve at each.

    `curves` has each point's radius and its two transition lengths.
    """
    legs = np.diff(xy[:, 0] + 1j * xy[:, 1])
    parts = [xy[:1]]
    used_m = 0.0
    for index in range(1, len(xy) - 1):
        turn = float(np.angle(legs[index] / legs[index - 1]))
        points, before_m, after_m = _left_turn(abs(turn), curves[index], origins[index])
        if used_m + before_m > abs(legs[index - 1]) + _OVERLAP_M or after_m > abs(legs[index]) + _OVERLAP_M:
            raise InputError("error.curves_overlap", origin=origins[index])
        points = points[points.real >= used_m + before_m - abs(legs[index - 1])] - before_m
        points = (points if turn > 0 else points.conj()) * legs[index - 1] / abs(legs[index - 1])
        parts.append(xy[index] + np.column_stack([points.real, points.imag]))
        used_m = after_m
    line = shapely.LineString(np.concatenate([*parts, xy[-1:]]))
    return shapely.get_coordinates(line.simplify(_TOLERANCE_M, preserve_topology=False))


def _left_turn(turn: float, sizes: Floats, origin: str) -> tuple[np.ndarray, float, float]:
    """A left turn from the origin along +x, as complex points, and the lengths of its two tangents."""
    radius_m, in_m, out_m = sizes
    if turn < _STRAIGHT_RAD or radius_m == 0:
        return np.zeros(1, complex), 0.0, 0.0
    if np.isnan(radius_m):
        raise InputError("error.no_radius", origin=origin)
    arc_m = radius_m * turn - (in_m + out_m) / 2
    if arc_m < -_OVERLAP_M:
        raise InputError("error.transitions_too_long", origin=origin)
    length_m = in_m + arc_m + out_m
    edges = np.linspace(0, length_m, min(int(length_m / _STEP_M), 100_000) + 2)
    at = (edges[:-1] + edges[1:]) / 2
    # Curvature grows evenly along a clothoid, so the heading grows with the square of the length.
    heading = np.select(
        [at < in_m, at > length_m - out_m],
        [at**2 / (2 * radius_m * (in_m or 1)), turn - (length_m - at) ** 2 / (2 * radius_m * (out_m or 1))],
        (at - in_m / 2) / radius_m,
    )
    points = np.r_[0, np.cumsum(np.exp(1j * heading) * np.diff(edges))]
    after_m = points[-1].imag / np.sin(turn)
    return points, points[-1].real - after_m * np.cos(turn), after_m
