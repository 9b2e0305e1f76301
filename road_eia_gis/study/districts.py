"""The counties, or other districts, by which the land taken is told."""

import geopandas as gpd
import numpy as np
import shapely

from road_eia_gis import journal
from road_eia_gis.io import Field, LayerKind
from road_eia_gis.shapes import surfaces, united

_NAME_HEADERS = (
    "XZQMC",
    "行政区名称",
    "行政区",
    "政区名称",
    "县名",
    "区县",
    "区县名称",
    "县",
    "县级",
    "XIAN",
    "XMC",
)
_OTHER_NAME_HEADERS = ("district", "county", "乡镇名称", "乡镇", "XZMC", "ZLDWMC", "XZQDM", "行政区代码")
DISTRICTS = LayerKind(
    "districts", ("polygon",), (Field("name", aliases=_NAME_HEADERS + _OTHER_NAME_HEADERS),), reach_m=20_000
)
_NOTICED_M2 = 100.0


def district_outlines(layer: gpd.GeoDataFrame) -> gpd.GeoSeries:
    """Merge the features of each name. Ground that is in two districts stays with the smaller."""
    is_unnamed = layer["name"].isna()
    if is_unnamed.any():
        journal.warn("warning.districts_unnamed", origins=list(layer["origin"][is_unnamed][:5]))
    numbers = "#" + layer["origin"].str.rpartition(":")[2]
    merged = {
        name: united(shapely.force_2d(shapes.to_numpy()))
        for name, shapes in layer.geometry.groupby(layer["name"].fillna(numbers), sort=False)
    }
    names = list(merged)
    whole = np.array(list(merged.values()), object)
    rank = np.argsort(np.argsort(shapely.area(whole), kind="stable"))
    outlines = whole.copy()
    larger, smaller = shapely.STRtree(whole).query(whole)
    for one, other in zip(larger, smaller, strict=True):
        if rank[one] > rank[other] and whole[one].relate_pattern(whole[other], "2********"):
            outlines[one] = surfaces(outlines[one] - whole[other])
    has_lost = shapely.area(whole) - shapely.area(outlines) > _NOTICED_M2
    if has_lost.any():
        journal.warn("warning.districts_overlap", names=[names[at] for at in np.flatnonzero(has_lost)[:5]])
    return gpd.GeoSeries(outlines, names, crs=layer.crs)
