"""Reading only the part of a large layer that lies around the road."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from road_eia_gis import journal
from road_eia_gis.arrays import Bounds, Floats, Ints
from road_eia_gis.io.coordinates import Coordinates, distances
from road_eia_gis.io.kinds import LayerKind
from road_eia_gis.io.vectors import Selection

READ_WHOLE = 200
"""A layer with no more features than this is read whole."""
BULK = 2000
"""A layer with more features than this is one of parcels, to which `bulk_reach_m` applies."""
_SMALL_RADIUS_M = 500.0


def read_near(selection: Selection, coordinates: Coordinates, kind: LayerKind) -> gpd.GeoDataFrame:
    """The features in the box that reaches around the road and, if none is in reach, the nearest of all."""
    road = coordinates.road
    reach_m = kind.reach_m or 0.0
    placement = coordinates.placement
    assert road is not None
    count = selection.count()
    if kind.bulk_reach_m and count > BULK:
        reach_m = kind.bulk_reach_m
        features = selection.read(fids=_maybe_in_reach(selection, coordinates, reach_m))
    else:
        west, south, east, north = road.total_bounds
        box = west - reach_m, south - reach_m, east + reach_m, north + reach_m
        features = selection.read(bbox=placement.window(box, road.crs))
    if not _any_in_reach(features, coordinates, reach_m):
        more = np.setdiff1d(_nearest_feature_ids(selection, coordinates), features.index)
        features = pd.concat([features, selection.read(fids=more)]) if len(more) else features
    if count > len(features):
        values = {
            "read": len(features),
            "count": count,
            "left": count - len(features),
            "reach": reach_m / 1000,
        }
        journal.note("note.window", path=selection.path.name, **values)
    return features.sort_index()


def _any_in_reach(features: gpd.GeoDataFrame, coordinates: Coordinates, reach_m: float) -> bool:
    """Whether a sample of the features' vertices has one within reach of the road."""
    assert coordinates.road is not None
    sample = features.geometry.to_numpy()[:: 1 + len(features) // 2000]
    xy = coordinates.placement.points(shapely.get_coordinates(sample), coordinates.road.crs)
    points = shapely.points(xy[:: 1 + len(xy) // 2000])
    return bool(len(coordinates.road.sindex.query(points, "dwithin", distance=reach_m)[0]))


def whole_extent(selection: Selection, coordinates: Coordinates) -> Bounds | None:
    """The box round all features of the file's layer, in the working CRS. None if it cannot be placed."""
    assert coordinates.road is not None
    first = selection.datasets[0]
    encoding = first.encoding and "ISO-8859-1"
    box = pyogrio.read_info(first.file, first.layer, encoding, force_total_bounds=True)["total_bounds"]
    corners = np.array(box, float)[[0, 1, 2, 1, 2, 3, 0, 3]].reshape(-1, 2)
    corners = coordinates.placement.points(corners, coordinates.road.crs)
    west, south, east, north = np.r_[corners.min(axis=0), corners.max(axis=0)].tolist()
    return (west, south, east, north) if np.isfinite(corners).all() else None


def _enclosing_circles(selection: Selection, coordinates: Coordinates) -> tuple[Ints, Floats, Floats]:
    """The number of each feature, and the middle and radius of a circle round it in the working CRS."""
    assert coordinates.road is not None
    numbers, boxes = selection.envelopes()
    xy = boxes[:, [0, 1, 2, 1, 2, 3, 0, 3]].reshape(-1, 2)
    corners = coordinates.placement.points(xy, coordinates.road.crs).reshape(-1, 4, 2)
    known = np.isfinite(corners).all(axis=(1, 2))
    corners = corners[known]
    middles = corners.mean(axis=1)
    return numbers[known], middles, np.linalg.norm(corners - middles[:, None], axis=2).max(axis=1, initial=0)


def _maybe_in_reach(selection: Selection, coordinates: Coordinates, reach_m: float) -> Ints:
    """The features that may be within reach of the road, going by their envelopes."""
    assert coordinates.road is not None
    numbers, middles, radii = _enclosing_circles(selection, coordinates)
    outlines = shapely.simplify(coordinates.road.to_numpy(), _SMALL_RADIUS_M / 10)
    corridor = shapely.union_all(shapely.buffer(outlines, reach_m + 1.2 * _SMALL_RADIUS_M))
    shapely.prepare(corridor)
    asked = np.flatnonzero((radii > _SMALL_RADIUS_M) | shapely.contains_xy(corridor, *middles.T))
    whole = shapely.geometrycollections(outlines)
    shapely.prepare(whole)
    limits_m = reach_m + radii[asked] + _SMALL_RADIUS_M / 10
    return numbers[asked[shapely.dwithin(whole, shapely.points(middles[asked]), limits_m)]]


def _nearest_feature_ids(selection: Selection, coordinates: Coordinates) -> Ints:
    """The features that may be the nearest, going by their envelopes."""
    assert coordinates.road is not None
    numbers, middles, radii = _enclosing_circles(selection, coordinates)
    apart = distances(shapely.points(middles), coordinates.road)
    return numbers[apart - radii <= (apart + radii).min(initial=np.inf)]
