"""The geometry and the text of single DXF entities."""

from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from ezdxf.math import Vec3, bulge_to_arc
from ezdxf.path import from_hatch, make_path
from ezdxf.tools.text import plain_mtext, plain_text
from shapely.geometry.base import BaseGeometry

from road_eia_gis.arrays import Floats
from road_eia_gis.io.dxf import Placed, unescaped

_STEP = np.radians(0.25)  # a 5 km radius is then true to 1 cm
_SPLINE_STEPS = 32  # to each control point
_FLAT = 1e-6  # how far a flattened edge may stray, as a share of its size
TEXTS = ("TEXT", "MTEXT")
_AT_A_POINT = {"POINT": "location", "TEXT": "insert", "MTEXT": "insert", "INSERT": "insert"}


def shape_of(item: Placed) -> BaseGeometry | None:
    """Convert an entity to a shape in the drawing's coordinates; None for a type that is not read."""
    entity = item.entity
    name = item.entity.dxftype()

    def placed(points: Any) -> Floats:
        points = points if item.matrix is None else item.matrix.transform_vertices(points)
        xyz = np.array([point.xyz for point in points]).reshape(-1, 3)
        if not (np.abs(xyz) < 1e15).all():
            raise ValueError(name)
        return xyz

    if name in _AT_A_POINT:
        point = Vec3(entity.dxf.get(_AT_A_POINT[name], (0, 0)))
        return shapely.Point(placed([entity.ocs().to_wcs(point) if name in ("TEXT", "INSERT") else point])[0])
    if name in ("HATCH", "MPOLYGON", "SOLID", "TRACE", "3DFACE"):
        paths = from_hatch(entity) if name in ("HATCH", "MPOLYGON") else [make_path(entity)]
        rings = [placed(_path_as_vertices(part)) for path in paths for part in path.sub_paths() if len(part)]
        return _area_of_rings(rings)
    if (points := _vertices_along(entity)) is None:
        return None
    xyz = placed(points)
    return shapely.LineString(xyz if len(xyz) > 1 else None)


def text_of(entity: Any) -> str:
    """Read the words of a text or an attribute, without its codes for fonts and the like."""
    if entity.dxftype() == "MTEXT":
        return " ".join(str(plain_mtext(unescaped(entity.text))).split())
    return plain_text(unescaped(entity.dxf.text)).strip()


def _vertices_along(entity: Any) -> Any:
    """The vertices along a line, an arc, a spline or a polyline. None for any other entity."""
    name = entity.dxftype()
    own = entity.dxf
    if name == "LINE":
        return [own.start, own.end]
    if name in ("ARC", "CIRCLE"):
        start, end = np.radians([own.start_angle, own.end_angle]) if name == "ARC" else (0.0, 0.0)
        return list(entity.vertices(np.degrees(_angle_steps(start, end))))
    if name == "ELLIPSE":
        return list(entity.vertices(_angle_steps(own.start_param, own.end_param)))
    if name == "SPLINE":
        curve = entity.construction_tool()
        return list(curve.approximate(max(360, _SPLINE_STEPS * curve.count)))
    if name == "LWPOLYLINE":
        return _vertices_with_bulges(entity, list(entity.get_points("xyb")), own.elevation)
    if name != "POLYLINE" or not (entity.is_2d_polyline or entity.is_3d_polyline):
        return None
    # A smoothed polyline keeps its frame too, which is not drawn.
    drawn = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & 16]
    raised = entity.is_3d_polyline or any(vertex.location.z for vertex in drawn)
    if raised and not any(vertex.bulge for vertex in drawn):
        return [vertex.location for vertex in drawn + drawn[: entity.is_closed]]
    corners = [(vertex.location.x, vertex.location.y, vertex.bulge) for vertex in drawn]
    return _vertices_with_bulges(entity, corners, Vec3(own.elevation).z)


def _angle_steps(start: float, end: float) -> Floats:
    """Angles in radians, in small steps anticlockwise from start to end. Equal ends make a full turn."""
    sweep = (end - start) % (2 * np.pi)
    sweep = sweep if sweep > 1e-12 else 2 * np.pi
    return start + np.linspace(0, sweep, int(np.ceil(sweep / _STEP)) + 1)


def _vertices_with_bulges(entity: Any, corners: list[Any], z: float) -> list[Vec3]:
    """The vertices of a polyline given as x, y and bulge, with its arcs in small steps."""
    corners = corners + corners[: entity.is_closed]
    points = [Vec3(x, y, z) for x, y, _ in corners[:1]]
    for (x0, y0, bulge), (x1, y1, _) in pairwise(corners):
        if abs(bulge) > 1e-9 and (x0, y0) != (x1, y1):
            centre, start, end, radius = bulge_to_arc((x0, y0), (x1, y1), bulge)
            angles = _angle_steps(start, end)[1:-1][:: 1 if bulge > 0 else -1]
            points += [Vec3(centre.x + radius * np.cos(a), centre.y + radius * np.sin(a), z) for a in angles]
        points.append(Vec3(x1, y1, z))
    return list(entity.ocs().points_to_wcs(points))


def _path_as_vertices(path: Any) -> list[Vec3]:
    """The vertices of short chords along an ezdxf path."""
    size = np.ptp([point.xyz for point in path.control_vertices()], axis=0).max()
    return list(path.flattening(max(size * _FLAT, 1e-6))) if size < 1e12 else []


def _area_of_rings(rings: list[Floats]) -> BaseGeometry:
    """The area that a hatch's rings fill: an island is a hole, and an island in that is filled again."""
    areas = [shapely.Polygon(ring) for ring in rings if len(ring) > 2]
    valid = shapely.make_valid(areas, method="structure", keep_collapsed=False)
    return reduce(shapely.symmetric_difference, valid) if areas else shapely.Polygon()
