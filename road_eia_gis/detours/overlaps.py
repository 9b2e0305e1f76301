"""How much of very many straights and arcs lies in each of a few shapes. Points are complex numbers."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from road_eia_gis.arrays import Floats
from road_eia_gis.shapes import single_parts

Points = NDArray[np.complex128]
_AT_ONCE = 80_000  # pairs of a straight and a corner; with more, BLAS starts threads and is slower


def points_of(shape: shapely.Geometry) -> Points:
    """The vertices of a shape, as complex numbers."""
    return shapely.get_coordinates(shape) @ np.array([1, 1j])


def xy_of(points: Points) -> Floats:
    """Convert points from complex numbers to rows of x and y."""
    return np.column_stack([points.real, points.imag])


def rings_of(shape: shapely.Geometry) -> list[Points]:
    """The closed outlines of an area, each with the inside on its left."""
    return [points_of(ring) for ring in shapely.get_rings(shapely.orient_polygons(single_parts(shape)))]


class Overlaps:
    """A length inside a shape is summed from where its outline is entered and left, so nothing is sampled."""

    def __init__(self, shapes: Sequence[shapely.Geometry]) -> None:
        rings = [(number, ring) for number, shape in enumerate(shapes) for ring in rings_of(shape)]
        self.count = len(shapes)
        self.corners = np.concatenate([ring for _, ring in rings])
        self.columns = np.array([self.corners.real, self.corners.imag, np.ones(len(self.corners))])
        self.owner = np.concatenate([np.full(len(ring), number) for number, ring in rings])
        self.joined = np.concatenate([np.arange(len(ring)) < len(ring) - 1 for _, ring in rings])[:-1]

    def straights(self, start: Points, end: Points) -> Floats:
        """The length of each straight that lies in each shape, indexed [straight, shape]."""
        step = max(_AT_ONCE // len(self.corners), 1)
        parts = [
            self._straights_in_one_batch(start[n : n + step], end[n : n + step])
            for n in range(0, len(start), step)
        ]
        return np.concatenate([np.zeros((0, self.count)), *parts])

    def arc(self, centre: complex, radius_m: float, first: complex, turn: int, angles: Floats) -> Floats:
        """The length of an arc in each shape, from the spoke `first` to each angle: [angle, shape].

        `turn` is 1 to the left and -1 to the right.
        """
        edge = np.flatnonzero(self.joined)
        start = self.corners[edge] - centre
        way = self.corners[edge + 1] - self.corners[edge]
        square = np.abs(way) ** 2
        foot = -(start * way.conj()).real / square
        half = foot**2 - (np.abs(start) ** 2 - radius_m**2) / square
        share = foot + np.sqrt(np.where(half > 0, half, np.nan)) * np.array([[-1], [1]])
        root, hit = np.nonzero((share >= 0) & (share < 1))
        at = turn * np.angle((start[hit] + share[root, hit] * way[hit]) / first) % (2 * np.pi)
        # Where an outline runs into the circle, an arc that turns left leaves the shape.
        change = np.zeros((len(hit), self.count))
        change[np.arange(len(hit)), self.owner[edge[hit]]] = turn * (2 * root - 1)
        point = np.array([centre + radius_m * first])
        inside = np.round(self._straights_in_one_batch(point, point + 1e-4)[0] / 1e-4)
        return radius_m * (np.outer(angles, inside) + np.maximum(angles[:, None] - at, 0) @ change)

    def _straights_in_one_batch(self, start: Points, end: Points) -> Floats:
        """The length of each straight in each shape, for few enough straights to be done at once."""
        length = np.abs(end - start)
        way = np.where(length > 0, end - start, 1) / np.where(length > 0, length, 1)
        left = np.c_[-way.imag, way.real, -(start * way.conj()).imag] @ self.columns
        beyond = left > 0
        row, edge = np.divmod(np.flatnonzero(beyond[:, 1:] != beyond[:, :-1]), len(self.joined))
        row = row[self.joined[edge]]
        edge = edge[self.joined[edge]]
        share = left[row, edge] / (left[row, edge] - left[row, edge + 1])
        met = self.corners[edge] + share * (self.corners[edge + 1] - self.corners[edge])
        along = np.clip(((met - start[row]) * way[row].conj()).real, 0, length[row])
        signed = np.where(beyond[row, edge], -along, along)
        sums = np.bincount(row * self.count + self.owner[edge], signed, len(start) * self.count)
        return sums.astype(float, copy=False).reshape(-1, self.count)
