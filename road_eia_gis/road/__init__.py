"""The road model: routes, chainage, sections, traffic and speeds."""

from road_eia_gis.road.building import build_road
from road_eia_gis.road.design import RoadDesign
from road_eia_gis.road.model import RoadModel, Segments
from road_eia_gis.road.reading import POSTS, read_road, road_kind
from road_eia_gis.road.route import Route
from road_eia_gis.road.traffic import PERIODS, VEHICLES, Traffic

__all__ = [
    "PERIODS",
    "POSTS",
    "VEHICLES",
    "RoadDesign",
    "RoadModel",
    "Route",
    "Segments",
    "Traffic",
    "build_road",
    "read_road",
    "road_kind",
]
