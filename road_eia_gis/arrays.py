"""Array type aliases, and the few array idioms that several packages share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Geometries = NDArray[np.object_]
Number = float | Floats
Bounds = tuple[float, float, float, float]


def run_starts(labels: NDArray[Any]) -> Ints:
    """The index at which each run of equal labels starts."""
    return np.flatnonzero(np.r_[True, labels[1:] != labels[:-1]][: len(labels)])


def box_gaps(start: Floats, end: Floats, bounds: Bounds) -> Floats:
    """The distance from each segment's bounding box to a rectangle.

    It is never more than the distance to any point in the rectangle.
    """
    east, north = (
        np.maximum(np.maximum(np.minimum(one, other) - high, low - np.maximum(one, other)), 0)
        for one, other, low, high in zip(start.T, end.T, bounds[:2], bounds[2:], strict=True)
    )
    return np.sqrt(east * east + north * north)


def bounds_of(points: Floats) -> Bounds:
    """The bounding box of points, given as rows that start with x and y."""
    x, y = points[:, 0], points[:, 1]
    return x.min(), y.min(), x.max(), y.max()
