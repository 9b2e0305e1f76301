"""The part of the ground that a sheet shows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis.arrays import Bounds, Floats
from road_eia_gis.maps.page import Page

if TYPE_CHECKING:
    from rasterio.transform import Affine

_STEPS = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5)
ROUND_SCALES = [int(step * 10**power) for power in range(3, 9) for step in _STEPS]
_MARGIN = 3.0  # of the page, round what a view is fitted to
_STEEP_DEG = 80  # under 90, or the labels of a level road would flip at its slightest bend
_WORTH_TURNING = 1.3  # north stays up unless turning gains this much scale


def turning(angle_deg: float) -> Floats:
    """The matrix by which rows of x and y turn so that a direction points to the right."""
    cos = np.cos(np.radians(angle_deg))
    sin = np.sin(np.radians(angle_deg))
    return np.array([[cos, -sin], [sin, cos]])


def upright(dx: float, dy: float) -> float:
    """The angle of a direction, turned so that text along it reads from the left or, if steep, upwards."""
    return float((np.degrees(np.arctan2(dy, dx)) + _STEEP_DEG) % 180 - _STEEP_DEG)


def long_axis(shape: BaseGeometry) -> float:
    """The angle along which a shape is longest."""
    sides = np.diff(shapely.get_coordinates(shapely.oriented_envelope(shape.convex_hull)), axis=0)
    return upright(*sides[np.hypot(*sides.T).argmax()]) if len(sides) else 0.0


@dataclass(frozen=True)
class View:
    """A page's frame on the ground, at a scale of 1 to `scale`."""

    page: Page
    x: float
    y: float
    scale: float
    angle_deg: float = 0.0
    """The direction on the ground, anticlockwise from grid east, that points to the right."""
    stretch: float = 1.0
    """In a graph, how many times larger the vertical scale is."""

    @classmethod
    def graph(cls, bounds: Bounds, page: Page) -> "View":
        """The view whose frame has just these bounds."""
        corners = np.reshape(bounds, (2, 2))
        x, y = corners.mean(axis=0)
        across, up = np.ptp(corners, axis=0) / page.frame_size
        return cls(page, x, y, across * 1000 / page.zoom, stretch=across / up)

    @classmethod
    def around(cls, points: Floats, page: Page, angle_deg: float, scale: int | None = None) -> "View":
        """Centred on the points, by default at the largest round scale at which they fit with a margin."""
        turned = points @ turning(angle_deg)
        x, y = (turned.min(axis=0) + turned.max(axis=0)) / 2 @ turning(-angle_deg)
        needed = (np.ptp(turned, axis=0) / np.subtract(page.frame_size, 2 * _MARGIN)).max() * 1000 / page.zoom
        return cls(page, x, y, scale or next(each for each in ROUND_SCALES if each >= needed), angle_deg)

    @classmethod
    def fitting(cls, shape: BaseGeometry, pages: Sequence[Page], angle_deg: float | None = None) -> "View":
        """The layout and round scale that show a shape largest, turned to an angle if that gains much."""
        points = shapely.get_coordinates(shape.convex_hull)
        best = min((cls.around(points, page, 0.0) for page in pages), key=lambda view: view.scale)
        if angle_deg is None:
            return best
        if pages[0].portrait:  # the long side is upright
            angle_deg -= np.copysign(90, angle_deg)
        turned = min(
            (cls.around(points, page, angle_deg) for page in pages[::-1]), key=lambda view: view.scale
        )
        return turned if turned.scale * _WORTH_TURNING <= best.scale else best

    def moved_to_hold(self, points: Floats) -> "View | None":
        """The view moved as little as brings some points inside its frame, or None if they cannot all fit."""
        low, high = np.reshape(self.page.frame, (2, 2))
        on_page = self.to_page(points)
        least = on_page.max(axis=0) - high + _MARGIN
        most = on_page.min(axis=0) - low - _MARGIN
        if (least > most).any():
            return None
        x, y = self.to_ground(self._middle + np.clip(0, least, most))
        return replace(self, x=x, y=y)

    @property
    def metres(self) -> float:
        """On the ground, for one unit of the page."""
        return self.scale / 1000 * self.page.zoom

    def to_page(self, xy: Floats) -> Floats:
        """Rows of x and y on the ground, as places on the page."""
        return (xy - (self.x, self.y)) @ self._matrix + self._middle

    def to_ground(self, xy: Floats) -> Floats:
        """Places on the page, as rows of x and y on the ground."""
        return (xy - self._middle) @ np.linalg.inv(self._matrix) + (self.x, self.y)

    def grid(self, per_unit: float) -> tuple["Affine", int, int]:
        """The transform, width and height of an image that fills the frame."""
        from rasterio.transform import Affine  # a process that only draws does without rasterio

        left, bottom, right, top = self.page.frame
        width, height = (round(side * per_unit) for side in self.page.frame_size)
        origin, across, down = self.to_ground(np.array([(left, top), (right, top), (left, bottom)]))
        a, d = (across - origin) / width
        b, e = (down - origin) / height
        return Affine(a, b, origin[0], d, e, origin[1]), width, height

    @cached_property
    def box(self) -> shapely.Polygon:
        """The frame on the ground."""
        return shapely.transform(self.page.frame_box, self.to_ground)

    @cached_property
    def _matrix(self) -> Floats:
        """What turns and scales the ground onto the page."""
        return turning(self.angle_deg) * (1, self.stretch) / self.metres

    @cached_property
    def _middle(self) -> Floats:
        """The centre of the frame on the page."""
        return np.reshape(self.page.frame, (2, 2)).mean(axis=0)
