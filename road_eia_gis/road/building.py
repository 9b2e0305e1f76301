"""Building the road model from its layer and the project file."""

import geopandas as gpd
import shapely

from road_eia_gis.road.carriageways import check_carriageways, other_carriageways
from road_eia_gis.road.design import RoadDesign
from road_eia_gis.road.marks import without_marks
from road_eia_gis.road.model import RoadModel, trace, with_chainages
from road_eia_gis.road.posts import calibrate
from road_eia_gis.road.routing import find_routes
from road_eia_gis.road.sections import KEYS, cut_sections
from road_eia_gis.road.traffic import COLUMN, forecast
from road_eia_gis.road.uniting import unite
from road_eia_gis.standards import Rules


def build_road(
    layer: gpd.GeoDataFrame, posts: gpd.GeoDataFrame | None, design: RoadDesign, rules: Rules
) -> RoadModel:
    """The road model. The layers are those of `road_kind` and `POSTS`, in the working CRS."""
    columns = [name for name in layer.columns if name.startswith(COLUMN)]
    layer = without_marks(layer)
    routes = find_routes(layer, columns, design.road)
    if posts is not None:
        routes = calibrate(routes, posts)
    routes = unite(routes, layer, posts, [*KEYS, *columns], design)
    by_name = {route.name: route for route in routes}
    sections = with_chainages(cut_sections(routes, layer, design, columns), by_name)
    spans = sections[["route", "start_m", "end_m"]].itertuples(index=False)
    lines = [shapely.LineString(trace(by_name[name], *span)[:, :2]) for name, *span in spans]
    derived = ["lane_offset", "edge", "land_take_given"]
    kept = sections[["route", "from_m", "to_m", "start_m", "end_m", *KEYS, *derived]]
    kept = gpd.GeoDataFrame(kept, geometry=lines, crs=layer.crs)
    traffic = forecast(sections, list(design.traffic), rules, other_carriageways(by_name, kept))
    if traffic.rows_of_one_carriageway:
        has_own_flows = sections.filter(regex="^row_").isin(traffic.rows_of_one_carriageway).all(axis=1)
        kept.loc[has_own_flows & (kept["carriageway"] == "half"), "carriageway"] = "own"
    road = RoadModel(by_name, kept, traffic)
    check_carriageways(road)
    return road
