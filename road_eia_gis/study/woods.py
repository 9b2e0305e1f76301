"""Woods, before and after the land take clears them."""

import geopandas as gpd
from shapely.geometry.base import BaseGeometry

from road_eia_gis.io import LayerKind
from road_eia_gis.shapes import surfaces, united

WOODS = LayerKind("woods", ("polygon",), reach_m=2000)


def wooded_ground(layer: gpd.GeoDataFrame | None, cleared: BaseGeometry | None = None) -> BaseGeometry:
    """The union of the woods, less any ground that is cleared. It is empty without a layer."""
    woods = united([] if layer is None else list(layer.geometry))
    return woods if cleared is None or woods.is_empty else surfaces(woods - cleared)
