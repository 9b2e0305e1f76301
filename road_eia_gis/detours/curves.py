"""From a line as it was found to one that a table of intersection points can state."""

from collections.abc import Callable, Iterator

import numpy as np
import shapely

from road_eia_gis.arrays import Floats
from road_eia_gis.detours.overlaps import xy_of
from road_eia_gis.detours.tangents import Line
from road_eia_gis.road.curves import through_intersections

DECIMALS = 4
_WORTH_M = 2.0  # what one curve fewer may cost
_MOST_RAD = np.radians(120)


def centre_line(line: Line) -> shapely.LineString:
    """Draw a centre line through intersection points, as the reader of such tables does."""
    curves = np.column_stack([line.radii_m, np.zeros((len(line.points), 2))])
    return shapely.LineString(through_intersections(xy_of(line.points), curves, [""] * len(curves)))


def turns(line: Line) -> Floats:
    """The deflection angle at each intersection point in radians, positive to the left."""
    legs = np.diff(line.points)
    return np.r_[0, np.angle(legs[1:] / legs[:-1]), 0]


def without_crowded_points(line: Line) -> Line:
    """Drop intersection points so close together that rounding them would swing the leg between."""
    while len(line.points) > 2:
        legs = np.abs(np.diff(line.points))
        if legs.min() ** 2 > 4 * 10.0**-DECIMALS * line.radii_m.max():
            break
        lost = min(int(legs.argmin()) + 1, len(legs) - 1)
        line = line._replace(points=np.delete(line.points, lost), radii_m=np.delete(line.radii_m, lost))
    return line


def with_fewer_curves(line: Line, radius_m: float, cost: Callable[[Line], float]) -> Line:
    """Replace runs of short curves with one long curve, wherever that costs little more.

    Round a smooth outline the search gives many short curves.
    """
    spent = cost(line)
    first = 1
    while first < len(line.points) - 2:
        for simpler in _lines_with_merged_curves(line, first, radius_m):
            if (now := cost(simpler)) <= spent + _WORTH_M:
                line = simpler
                spent = now
                break
        first += 1
    return line


def _lines_with_merged_curves(line: Line, first: int, radius_m: float) -> Iterator[Line]:
    """Yield the line with one curve for several that turn alike from `first` on, the most first."""
    points = line.points
    turn = turns(line)
    tangent_m = line.radii_m * np.tan(np.abs(turn) / 2)
    total = np.abs(np.cumsum(turn[first:]))
    alike = np.cumprod((turn[first:] * turn[first] > 0) & (total < _MOST_RAD))
    for last in first + np.flatnonzero(alike)[:0:-1]:
        into = points[first] - points[first - 1]
        out = points[last + 1] - points[last]
        corner = points[first] + into * ((points[last] - points[first]) / out).imag / (into / out).imag
        hugging_m = min(abs(corner - points[n]) + tangent_m[n] for n in (first, last))
        widest_m = hugging_m / np.tan(total[last - first] / 2)
        for size_m in dict.fromkeys(np.maximum(np.floor(widest_m * np.array([1, 0.97, 0.85])), radius_m)):
            if size_m <= widest_m + 1e-6:
                yield line._replace(
                    points=np.r_[points[:first], corner, points[last + 1 :]],
                    radii_m=np.r_[line.radii_m[:first], size_m, line.radii_m[last + 1 :]],
                )
