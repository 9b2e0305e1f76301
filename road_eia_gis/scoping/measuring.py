"""Areas as the land authorities state them: on the ellipsoid, and in hectares that add up."""

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Proj

from road_eia_gis.arrays import Floats, Geometries
from road_eia_gis.io.crs import is_local

_STRAIGHT_M = 100.0  # an edge this short is straight in both projections


def ellipsoid_areas_m2(polygons: Geometries, crs: CRS) -> Floats:
    """Measure polygons on the ellipsoid of their CRS, in an equal-area projection. A local grid gives NaN."""
    if is_local(crs) or crs.ellipsoid is None:
        return np.full(len(polygons), np.nan)
    if shapely.is_empty(polygons).all():
        return np.zeros(len(polygons))
    plane = Proj(crs.source_crs if crs.is_bound else crs)
    middle = shapely.total_bounds(polygons).reshape(2, 2).mean(axis=0)
    longitude, latitude = plane(middle[0], middle[1], inverse=True)
    axes = {"a": crs.ellipsoid.semi_major_metre, "b": crs.ellipsoid.semi_minor_metre}
    equal_area = Proj({"proj": "laea", "lon_0": longitude, "lat_0": latitude, **axes})

    def project(xy: Floats) -> Floats:
        return np.column_stack(equal_area(*plane(xy[:, 0], xy[:, 1], inverse=True)))

    return shapely.area(shapely.transform(shapely.segmentize(polygons, _STRAIGHT_M), project))


def whole_square_metres(areas_m2: pd.Series, groups: list[pd.Series]) -> pd.Series:
    """Round areas to 1 m² (0.0001 hm²) so that those of each group add up to its rounded total.

    The areas with the largest remainders are rounded up, so none moves by as much as 1 m².
    """
    floors = np.floor(areas_m2.round(6))
    remainders = (areas_m2.round(6) - floors).groupby(groups)
    return floors + (remainders.rank(method="first", ascending=False) <= remainders.transform("sum").round())
