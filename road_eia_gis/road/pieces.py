"""The drawn pieces of a centre line, cut at junctions and freed of duplicates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from road_eia_gis.arrays import Floats, Geometries

JOIN_M = 1.0
"""Ends this near each other meet."""


@dataclass(frozen=True)
class Piece:
    """One drawn line, or a part of it. Z is NaN where the layer has none."""

    xyz: Floats
    feature: int


def stations_of(xyz: Floats) -> Floats:
    """The plan distance along a line to each vertex."""
    return np.r_[0.0, np.cumsum(np.hypot(*np.diff(xyz[:, :2], axis=0).T))]


def along(xyz: Floats, stations: Floats, at: Floats | Sequence[float]) -> Floats:
    """The points of a line at these distances along it."""
    return np.column_stack([np.interp(at, stations, axis) for axis in xyz.T])


def between(stations: Floats, start: float, end: float) -> Floats:
    """The stations of the vertices of one stretch, its two ends included."""
    inner = stations[np.searchsorted(stations, start + 1e-6) : np.searchsorted(stations, end - 1e-6)]
    return np.r_[start, inner, end]


def split_features(shapes: Geometries, features: Sequence[int]) -> list[Piece]:
    """The single lines of these features."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    parts, inner = shapely.get_parts(parts, return_index=True)
    keep = (shapely.get_dimensions(parts) == 1) & (shapely.length(parts) > 0)
    lines = shapely.remove_repeated_points(parts[keep])
    return [
        Piece(shapely.get_coordinates(line, include_z=True), features[index])
        for line, index in zip(lines, owner[inner][keep], strict=True)
    ]


def cut_at_junctions(pieces: list[Piece]) -> list[Piece]:
    """Cut each piece where another ends on it, so that it does not matter where the drawing was split."""
    lines = _plan_lines(pieces)
    ends = np.r_[shapely.get_point(lines, 0), shapely.get_point(lines, -1)]
    end, line = shapely.STRtree(lines).query(ends, "dwithin", distance=JOIN_M)
    at = shapely.line_locate_point(lines[line], ends[end])
    inner = (at > JOIN_M) & (at < shapely.length(lines[line]) - JOIN_M)
    cuts: dict[int, list[float]] = {}
    for station, index in sorted(zip(at[inner], line[inner], strict=True)):
        if station - cuts.setdefault(index, [0.0])[-1] > JOIN_M:
            cuts[index].append(station)
    return [part for index, piece in enumerate(pieces) for part in _cut_piece(piece, cuts.get(index))]


def twins(pieces: list[Piece]) -> list[tuple[int, int]]:
    """Pairs of pieces that are the same stretch drawn twice, in either direction."""
    lines = _plan_lines(pieces)
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    first, second = shapely.STRtree(middles).query(middles, "dwithin", distance=JOIN_M)
    first, second = first[first < second], second[first < second]
    # Short pieces that follow each other are within a metre too, without being twins.
    tolerance = np.minimum(JOIN_M, shapely.length(lines[first]) / 4)
    same = shapely.hausdorff_distance(lines[first], lines[second]) <= tolerance
    return list(zip(first[same].tolist(), second[same].tolist(), strict=True))


def _plan_lines(pieces: list[Piece]) -> Geometries:
    """The pieces as lines in plan."""
    return np.array([shapely.linestrings(piece.xyz[:, :2]) for piece in pieces], dtype=object)


def _cut_piece(piece: Piece, starts: list[float] | None) -> list[Piece]:
    """The parts of a piece that begin at these stations, or the whole piece if there are none."""
    if starts is None:
        return [piece]
    stations = stations_of(piece.xyz)
    spans = zip(starts, [*starts[1:], stations[-1]], strict=True)
    return [Piece(along(piece.xyz, stations, between(stations, *span)), piece.feature) for span in spans]
