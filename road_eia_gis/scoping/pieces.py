"""The pieces of protected areas and parcels that a land take covers."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis.io import Field, LayerKind
from road_eia_gis.io.own_columns import own_columns
from road_eia_gis.shapes import surfaces, united

DISTRICTS = LayerKind("districts", ("polygon",), (Field("name"),))


def pieces_taken(
    areas: gpd.GeoDataFrame, land_take: BaseGeometry, districts: gpd.GeoDataFrame | None
) -> gpd.GeoDataFrame:
    """A row for each area's land in each district, or in none, with the area's own columns."""
    parts = {None: land_take}
    if districts is not None:
        parts = {name: land_take & rows.union_all() for name, rows in districts.groupby("name")}
        parts[None] = land_take - united(districts.geometry.to_numpy())
    frames = []
    for district, land in parts.items():
        met = areas.iloc[np.sort(areas.sindex.query(land, "intersects"))]
        shapes = np.array([surfaces(shape & land) for shape in met.geometry], object)
        ours = met[["name", "kind", "zone"]].assign(district=district, area_m2=shapely.area(shapes))
        frames.append(
            gpd.GeoDataFrame(ours.join(own_columns(met, list(ours))), geometry=shapes, crs=areas.crs)
        )
    pieces = pd.concat(frames).sort_index(kind="stable").astype({"district": "str"})
    return pieces[pieces["area_m2"] > 0].reset_index(drop=True)
