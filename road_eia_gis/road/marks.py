"""Stake ticks and other small marks that a drawing keeps on the layer of its centre line."""

import geopandas as gpd
import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from road_eia_gis import journal
from road_eia_gis.arrays import Bools, Floats, Geometries

_LONGEST_M = 50.0
_FEWEST = 5
_GAP_M = 30.0
_TOUCH_M = 0.5
_STRAIGHT_ON = np.cos(np.radians(30))


def without_marks(layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The road layer less its short loose lines, if it has many. Each would be a route with traffic."""
    parts, owner = shapely.get_parts(layer.geometry.to_numpy(), return_index=True)
    if (shapely.length(parts) <= _LONGEST_M).sum() < _FEWEST:
        return layer
    short = _run_lengths(parts) <= _LONGEST_M
    names = layer["route"].fillna("").to_numpy(object)[owner]
    if short.all():
        journal.warn("warning.only_marks", count=len(parts), length=_LONGEST_M)
        return layer
    # A short line with a route name of its own was drawn as a road.
    marks = short & _has_loose_end(parts, parts[~short]) & np.isin(names, ["", *set(names[~short])])
    if marks.sum() < _FEWEST:
        return layer
    origins = list(layer["origin"].iloc[np.unique(owner[marks])[:5]])
    journal.warn("warning.marks", count=int(marks.sum()), length=_LONGEST_M, origins=origins)
    shapes = layer.geometry.to_numpy().copy()
    for feature in np.intersect1d(owner[marks], owner[~marks]):
        shapes[feature] = shapely.multilinestrings(parts[(owner == feature) & ~marks])
    kept = layer.set_geometry(gpd.GeoSeries(shapes, layer.index, layer.crs)).iloc[np.unique(owner[~marks])]
    return kept.reset_index(drop=True)


def _run_lengths(lines: Geometries) -> Floats:
    """For each line, its length together with all the lines that carry straight on from it."""
    lengths = shapely.length(lines)
    step = np.minimum(lengths, 1.0)
    ends = _points_at(lines, np.zeros(len(lines)), lengths)
    outward = _unit_vectors(ends - _points_at(lines, step, lengths - step))
    points = shapely.points(ends)
    one, other = shapely.STRtree(points).query(points, "dwithin", distance=_GAP_M)
    gap = ends[other] - ends[one]
    facing = -(outward[one] * outward[other]).sum(axis=1) > _STRAIGHT_ON
    ahead = (np.hypot(*gap.T) < _TOUCH_M) | ((_unit_vectors(gap) * outward[one]).sum(axis=1) > _STRAIGHT_ON)
    pairs = np.array([one, other])[:, facing & ahead] % len(lines)
    links = coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(len(lines), len(lines)))
    run = connected_components(links, directed=False)[1]
    return np.bincount(run, lengths)[run]


def _has_loose_end(lines: Geometries, roads: Geometries) -> Bools:
    """Whether a line has an end that touches no road, as neither a link nor a bridge drawn on top has."""
    ends = np.r_[shapely.get_point(lines, 0), shapely.get_point(lines, -1)]
    touching = shapely.STRtree(roads).query(ends, "dwithin", distance=_TOUCH_M)[0]
    first, last = np.isin(np.arange(len(ends)), touching).reshape(2, -1)
    return ~(first & last)


def _points_at(lines: Geometries, *stations: Floats) -> Floats:
    """The x and y on each line at each set of stations, one set under the other."""
    return np.vstack([shapely.get_coordinates(shapely.line_interpolate_point(lines, at)) for at in stations])


def _unit_vectors(vectors: Floats) -> Floats:
    """The vectors, scaled to a length of 1."""
    return vectors / np.maximum(np.hypot(*vectors.T), 1e-9)[:, None]
