"""Overlays that cope with slivers, and the parts of what they leave."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis.arrays import Bounds, Geometries


def clip(shape: BaseGeometry, bounds: Bounds) -> BaseGeometry:
    """The valid part of a shape that lies in a rectangle."""
    try:
        part = shapely.clip_by_rect(shape, *bounds)
        if part.is_valid:
            return part
    except shapely.GEOSException:
        pass
    # The quick way gives up on a sliver at the rectangle's edge, or turns it inside out.
    whole = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    part = shapely.intersection(whole, shapely.box(*bounds))
    return surfaces(part) if shapely.get_dimensions(shape) == 2 else part


def valid(shapes: Geometries) -> Geometries:
    """The shapes, with those that cross themselves mended and those that have collapsed left empty."""
    shapes = shapes.copy()
    broken = ~shapely.is_valid(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
    return shapes


def single_parts(shapes: BaseGeometry | Geometries) -> Geometries:
    """The points, lines and polygons that shapes are made of."""
    parts = shapely.get_parts(shapely.get_parts(shapes))
    return parts[~shapely.is_empty(parts)]


def surfaces(shape: BaseGeometry) -> shapely.MultiPolygon:
    """The polygons of an overlay's result, without the lines and points where shapes only touch."""
    parts = single_parts(shape)
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))


def united(shapes: Geometries | list[BaseGeometry]) -> BaseGeometry:
    """The union of areas: an empty polygon if there are none."""
    return shapely.union_all(np.array([shapely.Polygon(), *shapes], object))
