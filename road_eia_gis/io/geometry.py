"""Making a layer's geometry usable, and saying what that took."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal
from road_eia_gis.arrays import Bools, Geometries
from road_eia_gis.errors import InputError
from road_eia_gis.io.kinds import LayerKind
from road_eia_gis.words import term

_DIMENSIONS = {"point": 0, "line": 1, "polygon": 2}
_CLOSED_M = 1.0
_COLLECTION = shapely.GeometryType.GEOMETRYCOLLECTION


def usable(frame: gpd.GeoDataFrame, kind: LayerKind, path: Path) -> gpd.GeoDataFrame:
    """Repair the geometry, and skip features that are empty, of the wrong shape, or there twice."""
    shapes = frame.geometry.to_numpy().copy()
    wanted = [_DIMENSIONS[shape] for shape in kind.shapes]
    mixed = shapely.get_type_id(shapes) == _COLLECTION
    shapes[mixed] = [_main_part(shape, wanted) for shape in shapes[mixed]]
    closed, absorbed = np.zeros((2, len(shapes)), bool)
    if 2 in wanted and 1 not in wanted:
        closed, absorbed = _close_lines(shapes, 0 if frame.crs and frame.crs.is_geographic else _CLOSED_M)
        _refuse_open_outlines(shapes[~absorbed], frame["origin"][~absorbed])
    broken = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    shapes[broken] = _made_valid(shapes[broken])
    empty = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    shapes[empty] = None
    placed = empty & (frame[kind.placed_by].notna().to_numpy() if kind.placed_by else False)
    kept = np.isin(shapely.get_dimensions(shapes), wanted) | placed
    if not kept.any():
        key = "error.no_places" if len(frame) and empty.all() else "error.no_features"
        raise InputError(
            key, path=path, layer=kind.name, wanted=list(map(term, kind.shapes)), count=len(frame)
        )
    twice = kept & (not kind.keep_repeats and _exact_repeats(frame, shapes))
    for tell, key, rows in (
        (journal.note, "note.collections", mixed & kept),
        (journal.note, "note.closed_lines", closed | absorbed),
        (journal.warn, "warning.repaired", broken & ~empty),
        (journal.warn, "warning.skipped_empty", empty & ~placed),
        (journal.warn, "warning.skipped_shape", ~empty & ~kept & ~absorbed),
        (journal.warn, "warning.skipped_twice", twice),
    ):
        if rows.any():
            tell(key, path=path.name, count=int(rows.sum()), rows=list(frame.index[rows][:10]))
    return frame.set_geometry(gpd.GeoSeries(shapes, frame.index, frame.crs))[kept & ~twice]


def _made_valid(shapes: Geometries) -> Geometries:
    """Valid shapes that keep all the area of these."""
    return shapely.make_valid(shapes, method="structure", keep_collapsed=False)


def _main_part(collection: BaseGeometry, wanted: list[int]) -> BaseGeometry:
    """The parts of the highest dimension that is of use, as the outline of a KML area with its pin."""
    parts = shapely.get_parts(collection)
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts = shapely.get_parts(parts)
    dimensions = shapely.get_dimensions(parts)
    useful = set(dimensions.tolist()).intersection([*wanted, 1] if 2 in wanted else wanted)
    if not useful:
        return collection
    gather = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)[max(useful)]
    return gather(parts[dimensions == max(useful)])


def _close_lines(shapes: Geometries, gap: float) -> tuple[Bools, Bools]:
    """Turn closed lines into polygons, in place. Gives those, and the pieces that joined another."""
    lines = (shapely.get_dimensions(shapes) == 1) & ~shapely.is_empty(shapes)
    for index in np.flatnonzero(lines):
        rings = shapely.get_parts(shapely.line_merge(shapes[index]))
        if len(rings) and all(_is_ring(ring, gap) for ring in rings):
            shapes[index] = enclosed(rings)
    loose = np.flatnonzero(lines & (shapely.get_dimensions(shapes) == 1))
    absorbed = np.zeros(len(shapes), bool)
    tree = shapely.STRtree(shapes[loose])
    # An outline from CAD is often separate lines and arcs, whose ends agree only after rounding.
    pieces = shapely.get_parts(shapely.set_precision(shapes[loose], gap / 100, "pointwise"))
    for ring in shapely.get_parts(shapely.line_merge(shapely.multilinestrings(pieces))):
        members = np.sort(loose[tree.query(ring.buffer(gap / 10 + 1e-9), "contains")])
        if _is_ring(ring, gap) and len(members) and not absorbed[members].any():
            shapes[members[0]] = enclosed([ring])
            absorbed[members[1:]] = True
    return lines & (shapely.get_dimensions(shapes) == 2), absorbed


def _refuse_open_outlines(shapes: Geometries, origins: pd.Series) -> None:
    """Refuse a line that curls most of the way round without closing.

    It was meant as an area, which must not go missing.
    """
    lines, owner = shapely.get_parts(shapes[shapely.get_dimensions(shapes) == 1], return_index=True)
    gaps = shapely.distance(shapely.get_point(lines, 0), shapely.get_point(lines, -1))
    if (curled := (gaps > 0) & (gaps < shapely.length(lines) / 2)).any():
        origin = origins[shapely.get_dimensions(shapes) == 1].iloc[owner[curled.argmax()]]
        raise InputError("error.open_outline", origin=origin)


def _is_ring(line: shapely.LineString, gap: float) -> bool:
    """Whether a line encloses something, with its ends no further apart than `gap`."""
    xy = shapely.get_coordinates(line)
    return len(xy) > 3 and bool(np.hypot(*(xy[0] - xy[-1])) <= gap)


def enclosed(rings: Geometries | list[BaseGeometry]) -> BaseGeometry:
    """Make the area that one feature's rings enclose. A ring inside another is a hole."""
    areas = _made_valid(np.array([shapely.Polygon(shapely.get_coordinates(ring)) for ring in rings]))
    area = shapely.Polygon()
    for other in sorted(areas, key=lambda other: -other.area):
        is_hole = area.intersection(other).area > 0.999 * other.area  # rounding may put a corner outside
        area = area.difference(other) if is_hole else area.union(other)
    return area


def _exact_repeats(frame: gpd.GeoDataFrame, shapes: Geometries) -> Bools:
    """The features that are the same as an earlier one in shape and in every field that we read."""
    suspects = pd.DataFrame(shapely.bounds(shapes)).duplicated(keep=False).to_numpy()
    repeats = np.zeros(len(shapes), bool)
    if not suspects.any():
        return repeats
    fields = pd.DataFrame(frame.drop(columns=["origin", "geometry"])).reset_index(drop=True)
    outlines = shapely.to_wkb(shapely.normalize(shapes[suspects]))
    repeats[suspects] = fields[suspects].assign(geometry=outlines).duplicated()
    return repeats
