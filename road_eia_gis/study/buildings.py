"""Buildings, with their heights resolved."""

import geopandas as gpd
import numpy as np
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal
from road_eia_gis.io import Field, LayerKind
from road_eia_gis.shapes import clip

BUILDINGS = LayerKind(
    "buildings",
    ("polygon",),
    (
        Field("name", aliases=("建筑名称", "建筑物名称")),
        Field("use", aliases=("用途", "建筑用途", "房屋用途", "使用性质", "building", "类型", "type")),
        Field("amenity"),
        Field("height", "number", minimum=0, maximum=1000, aliases=("高度", "建筑高度", "楼高"), unit="m"),
        Field("floors", "number", minimum=0, maximum=200, aliases=("层数", "楼层", "楼层数", "floor")),
        Field("households", "number", minimum=0, aliases=("户数",)),
        Field("people", "number", minimum=0, aliases=("人数", "人口")),
    ),
    reach_m=2000,
)
_TOUCH_M2 = 0.01


def resolve_buildings(layer: gpd.GeoDataFrame, land_take: BaseGeometry, floor_m: float) -> gpd.GeoDataFrame:
    """Number the buildings by `building_id`, and give each a `height`, `floors` and whether it is `cleared`.

    Height and floors each give the other. A building with neither, or with zero for both, has one floor,
    and is marked `height_assumed`. A building is cleared if the land take reaches into it.
    """
    height = layer["height"].where(layer["height"] > 0)
    floors = layer["floors"].where(layer["floors"] > 0)
    unknown = height.isna() & floors.isna()
    if unknown.any():
        origins = list(layer["origin"][unknown][:3])
        journal.warn("warning.building_height", count=int(unknown.sum()), origins=origins, height=floor_m)
    floors = np.maximum(floors.fillna(height / floor_m + 0.25).fillna(1) // 1, 1)
    layer = layer.assign(building_id=layer.index + 1, height=height.fillna(floors * floor_m), floors=floors)
    layer["height_assumed"] = unknown
    hit = layer.geometry.iloc[layer.sindex.query(land_take, "intersects")]
    touched = [shape.intersection(clip(land_take, shape.buffer(1).bounds)).area > _TOUCH_M2 for shape in hit]
    return layer.assign(cleared=layer.index.isin(hit.index[np.array(touched, bool)]))
