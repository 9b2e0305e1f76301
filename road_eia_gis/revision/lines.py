"""Two centre lines against each other: where one has moved, and whether they are one road at all."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis.arrays import Floats, Geometries, Ints
from road_eia_gis.project.chainage import format_chainage
from road_eia_gis.shapes import single_parts

_STEP_M = 5.0
_FINE_STEP_M = 0.05
_SHORTEST_STRETCH_M = 0.5
_LEAST_CORRIDOR_M = 1000.0
_CORRIDOR_SHARE = 0.2  # of the shorter road's length
_LEAST_SHARE_ALONGSIDE = 0.25
_COS_GREATEST_ANGLE = np.cos(np.radians(45))
_SHIFTED_TYPES = {
    "route": "str",
    "standing": "str",
    "span": "str",
    "from_m": float,
    "to_m": float,
    "length_m": float,
    "greatest_shift_m": float,
    "greatest_chainage_m": float,
}


class Segments:
    """The straight pieces of some lines, indexed to find the nearest one."""

    def __init__(self, lines: Geometries, longest_m: float = 100.0) -> None:
        """Cut lines at their vertices, and wherever a piece would be longer than `longest_m`."""
        xy, owners = shapely.get_coordinates(shapely.segmentize(lines, longest_m), return_index=True)
        vectors = np.diff(xy, axis=0)
        lengths_m = np.hypot(*vectors.T)
        is_piece = (np.diff(owners) == 0) & (lengths_m > 0)
        ends = np.stack([xy[:-1], xy[1:]], axis=1)[is_piece]
        self.owners = owners[:-1][is_piece]
        self.lengths_m = lengths_m[is_piece]
        self.directions = vectors[is_piece] / self.lengths_m[:, None]
        self.middles = shapely.points(ends.mean(axis=1))
        self._tree = shapely.STRtree(shapely.linestrings(ends))

    def nearest(self, shapes: Geometries) -> tuple[Ints, Floats]:
        """The position of the piece nearest to each shape, and its distance in metres."""
        pairs, distances_m = self._tree.query_nearest(shapes, return_distance=True, all_matches=False)
        return pairs[1], distances_m

    def distances_m(self, shapes: Geometries) -> Floats:
        """The distance from each shape to the lines."""
        return self.nearest(shapes)[1]


def is_same_road(old_lines: Geometries, new_lines: Geometries) -> bool:
    """Whether two lines join the same places, or a quarter of the shorter runs alongside the other."""
    shorter, longer = sorted((old_lines, new_lines), key=lambda lines: shapely.length(lines).sum())
    pieces = Segments(shorter)
    other = Segments(longer)
    length_m = pieces.lengths_m.sum()
    corridor_m = max(_LEAST_CORRIDOR_M, _CORRIDOR_SHARE * length_m)
    nearest, distances_m = other.nearest(pieces.middles)
    is_parallel = np.abs((pieces.directions * other.directions[nearest]).sum(axis=1)) > _COS_GREATEST_ANGLE
    ends = [shapely.multipoints(shapely.get_coordinates(lines)[[0, -1]]) for lines in (shorter, longer)]
    is_beside = distances_m < np.minimum(corridor_m, shapely.distance(pieces.middles, ends[1]) - 0.01)
    if pieces.lengths_m[is_parallel & is_beside].sum() >= _LEAST_SHARE_ALONGSIDE * length_m:
        return True
    return bool(shapely.hausdorff_distance(*ends) < _CORRIDOR_SHARE * length_m)


def shifted_stretches(
    old_sections: gpd.GeoDataFrame, new_sections: gpd.GeoDataFrame, shift_m: float
) -> gpd.GeoDataFrame:
    """Find where the new routes lie further than `shift_m` from the old ones, with the new chainages.

    A main line is measured from the old main line, so that an old ramp does not hide its shift. A branch is
    measured from any old route. A second carriageway goes with the first.
    """
    old_main = old_sections[old_sections["standing"] != "branch"]
    measured_from = {
        "principal": Segments(old_main.geometry.to_numpy()),
        "branch": Segments(old_sections.geometry.to_numpy()),
    }
    rows = []
    for _, sections in new_sections.groupby("route", sort=False):
        standing = sections["standing"].iloc[0]
        if standing in measured_from:
            rows += _shifted_rows(sections, measured_from[standing], shift_m)
    table = pd.DataFrame(rows, columns=list(_SHIFTED_TYPES)).astype(_SHIFTED_TYPES)
    return gpd.GeoDataFrame(table, geometry=[row["geometry"] for row in rows], crs=new_sections.crs)


def length_inside_m(sections: gpd.GeoDataFrame, area: BaseGeometry) -> float:
    """The length of all routes inside an area, with two carriageways as one."""
    is_second = (sections["standing"] == "second_carriageway").to_numpy()
    lines = sections.geometry.to_numpy()
    length_m = shapely.length(lines_inside(lines[~is_second], area)).sum()
    second_inside = lines_inside(lines[is_second], area)
    if len(second_inside):
        pieces = Segments(second_inside, 0.5)
        ways = shapely.shortest_line(shapely.multilinestrings(lines[~is_second]), pieces.middles)
        is_counted = shapely.intersects(area, shapely.get_point(ways, 0))
        length_m += pieces.lengths_m[~is_counted].sum()
    return float(length_m)


def lines_inside(lines: Geometries, area: BaseGeometry) -> Geometries:
    """The parts of lines that lie in an area."""
    shapely.prepare(area)
    parts = single_parts(shapely.intersection(lines[shapely.intersects(area, lines)], area))
    return parts[shapely.length(parts) > 0]


def length_apart_m(lines: Geometries, others: Geometries, apart_m: float) -> float:
    """The length of some lines that is further than a distance from all the others, to about a metre."""
    if not len(lines) or not len(others):
        return float(shapely.length(lines).sum())
    pieces = Segments(lines, 1.0)
    return float(pieces.lengths_m[Segments(others).distances_m(pieces.middles) > apart_m].sum())


def _shifted_rows(sections: gpd.GeoDataFrame, old: Segments, shift_m: float) -> list[dict]:
    """Make a row of the layer `shifted` for each stretch of one route that is beyond the distance."""
    vertices = _vertices_with_chainages(sections)
    distances_m = old.distances_m(shapely.points(vertices[:, :2]))
    is_shifted = np.r_[False, distances_m > shift_m, False]
    route = sections.iloc[0]
    rows = []
    for first, end in np.flatnonzero(np.diff(is_shifted)).reshape(-1, 2):
        start_vertex = _edge_of_shift(vertices[first], vertices[max(first - 1, 0)], old, shift_m)
        end_vertex = _edge_of_shift(vertices[end - 1], vertices[min(end, len(vertices) - 1)], old, shift_m)
        stretch = np.vstack([start_vertex, vertices[first:end], end_vertex])
        line = shapely.LineString(stretch[:, :2]).simplify(0.001)
        if line.length < _SHORTEST_STRETCH_M:
            continue
        peak = 1 + distances_m[first:end].argmax()
        around_peak = np.vstack([_subdivided(*stretch[at : at + 2]) for at in (peak - 1, peak)])
        peak_distances_m = old.distances_m(shapely.points(around_peak[:, :2]))
        span_m = stretch[[0, -1], 2]
        rows.append(
            {
                "route": route["route"],
                "standing": route["standing"],
                "span": "~".join(format_chainage(metres, route["prefix"]) for metres in span_m),
                "from_m": span_m[0],
                "to_m": span_m[1],
                "length_m": line.length,
                "greatest_shift_m": peak_distances_m.max(),
                "greatest_chainage_m": around_peak[peak_distances_m.argmax(), 2],
                "geometry": line,
            }
        )
    return rows


def _vertices_with_chainages(sections: gpd.GeoDataFrame) -> Floats:
    """Rows of x, y and chainage along one route, a few metres apart. Chainage may jump between sections."""
    blocks = []
    for section in sections.itertuples():
        xy = shapely.get_coordinates(shapely.segmentize(section.geometry, _STEP_M))
        stations_m = np.r_[0, np.hypot(*np.diff(xy, axis=0).T).cumsum()]
        chainages_m = np.interp(stations_m, stations_m[[0, -1]], [section.from_m, section.to_m])
        blocks.append(np.column_stack([xy, chainages_m]))
    return np.vstack(blocks)


def _edge_of_shift(shifted: Floats, unshifted: Floats, old: Segments, shift_m: float) -> Floats:
    """The last point on the way from a shifted vertex to its neighbour that is still beyond the distance."""
    points = _subdivided(shifted, unshifted)
    is_beyond = old.distances_m(shapely.points(points[:, :2])) > shift_m
    return points[np.flatnonzero(is_beyond)[-1]]


def _subdivided(start: Floats, end: Floats) -> Floats:
    """Points a few centimetres apart between two neighbouring vertices, both included."""
    return np.linspace(start, end, round(_STEP_M / _FINE_STEP_M) + 1)
