"""Places that serve the road or its building, which several topics assess."""

import geopandas as gpd
from shapely.geometry.base import BaseGeometry

from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.io import Field, LayerKind

TEMPORARY = ("borrow_pit", "spoil_heap", "camp", "mixing_plant", "yard")
PERMANENT = ("service_area", "toll_station", "depot")
SITES = LayerKind(
    "sites",
    ("polygon", "point"),
    (
        Field("name", aliases=("名称", "场地名称")),
        Field("kind", "choice", required=True, choices=(*TEMPORARY, *PERMANENT), aliases=("类型", "类别")),
    ),
)


def site_named(sites: gpd.GeoDataFrame | None, name: str, key: str) -> BaseGeometry:
    """The one site that a key of the project file names."""
    names = [] if sites is None else list(sites["name"])
    if sites is None or names.count(name) != 1:
        hint = suggestion(name, names)
        raise InputError("error.stack_site", key=key, name=name, count=names.count(name), hint=hint)
    return sites.geometry.iloc[names.index(name)]
