"""Reading only the part of a large layer that lies around the road."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.arrays import Ints
from road_eia_gis.io.coordinates import Coordinates, distances
from road_eia_gis.io.kinds import LayerKind
from road_eia_gis.io.vectors import Selection

READ_WHOLE = 200
"""A layer with no more features than this is read whole."""


def read_near(selection: Selection, coordinates: Coordinates, kind: LayerKind) -> gpd.GeoDataFrame:
    """The features in the box that reaches around the road and, if none is in reach, the nearest of all."""
    road, reach_m, placement = coordinates.road, kind.reach_m or 0.0, coordinates.placement
    assert road is not None
    west, south, east, north = road.total_bounds
    box = west - reach_m, south - reach_m, east + reach_m, north + reach_m
    features = selection.read(bbox=placement.window(box, road.crs))
    if not _any_in_reach(features, coordinates, reach_m):
        more = np.setdiff1d(_nearest_feature_ids(selection, coordinates), features.index)
        features = pd.concat([features, selection.read(fids=more)]) if len(more) else features
    count = selection.count()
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


def _nearest_feature_ids(selection: Selection, coordinates: Coordinates) -> Ints:
    """The features that may be the nearest, going by their envelopes."""
    assert coordinates.road is not None
    numbers, boxes = selection.envelopes()
    xy = boxes[:, [0, 1, 2, 1, 2, 3, 0, 3]].reshape(-1, 2)
    corners = coordinates.placement.points(xy, coordinates.road.crs).reshape(-1, 4, 2)
    known = np.isfinite(corners).all(axis=(1, 2))
    numbers, corners = numbers[known], corners[known]
    middles = corners.mean(axis=1)
    radii = np.linalg.norm(corners - middles[:, None], axis=2).max(axis=1, initial=0)
    apart = distances(shapely.points(middles), coordinates.road)
    return numbers[apart - radii <= (apart + radii).min(initial=np.inf)]
