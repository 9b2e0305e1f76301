"""The layer of village lanes and other roads that meet the project, and whose traffic is not modelled."""

from road_eia_gis.io import Field, LayerKind

LOCAL_ROADS = LayerKind(
    "local_roads", ("line",), (Field("name", aliases=("名称", "道路名称", "路名")),), reach_m=500
)
