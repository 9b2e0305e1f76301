"""Zones of a protected area that are drawn one over another."""

import geopandas as gpd
import numpy as np
import shapely

from road_eia_gis import journal
from road_eia_gis.shapes import surfaces, united

_INWARDS = {"general_control": 1, "experimental": 1, "buffer": 2, "core": 3}
_INSIDE = 0.95


def unnested(areas: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Cut overlapping zones of one protected area apart, so that the inner zone keeps the overlap.

    Zones are of one area if they have its name, or if they are of one kind and one lies in the other.
    """
    rank = areas["zone"].map(_INWARDS).fillna(0).to_numpy()
    shapes = areas.geometry.to_numpy()
    zoned = np.flatnonzero((rank > 0) & (shapely.area(shapes) > 0))
    inner, outer = areas.sindex.query(shapes[zoned], "intersects")
    inner, outer = zoned[inner][rank[zoned[inner]] > rank[outer]], outer[rank[zoned[inner]] > rank[outer]]
    name = areas["name"].to_numpy()
    kind = areas["kind"].fillna("").to_numpy()
    share = shapely.area(shapes[inner] & shapes[outer]) / shapely.area(shapes[inner])
    within = (kind[inner] == kind[outer]) & (rank[outer] > 0) & (share > _INSIDE)
    nested = (share > 1e-6) & ((name[inner] == name[outer]) | within)
    if not nested.any():
        return areas
    journal.note("note.zones_nested", names=list(dict.fromkeys(name[outer[nested]]))[:5])
    left = shapes.copy()
    for row in np.unique(outer[nested]):
        left[row] = surfaces(shapes[row] - united(shapes[inner[nested & (outer == row)]]))
    return areas.set_geometry(left, crs=areas.crs)[~shapely.is_empty(left)].reset_index(drop=True)
