"""Where a proposed barrier must leave a gap, because another road passes through its line on its level."""

import numpy as np
import pandas as pd
import shapely

from road_eia_gis.arrays import Bools, Floats, Geometries
from road_eia_gis.noise.propagation.edges import ON_EDGE_M
from road_eia_gis.noise.surroundings import Surroundings
from road_eia_gis.road import RoadModel, Route
from road_eia_gis.study.local_roads import LOCAL_ROADS
from road_eia_gis.study.road_levels import (
    HEADROOM_M,
    describe_places,
    on_different_levels,
    rise_m,
    runs_along,
)

_LANE_HALF_WIDTH_M = 3.0
_CLEARANCE_M = 0.5
_STEP_M = 1.0


def blocked_panels(panels: Geometries, route: Route, places: pd.DataFrame, site: Surroundings) -> Bools:
    """Mark the barrier panels beside a route that would block another road.

    `places` has the `section`, `station_m` and `distance_m` from the centre line of each panel.
    """
    study = site.study
    places = describe_places(study.road, places.assign(route=route.name))
    is_on_edge = (places["distance_m"] <= places["edge"] + ON_EDGE_M).to_numpy()
    # Away from the edge, a barrier stands on the ground, whatever the road's height.
    footing = places.copy()
    footing.loc[~is_on_edge, ["type", "height", "z"]] = "ground", 0.0, np.nan
    is_blocked = np.zeros(len(panels), bool)
    is_blocked[_lanes_in_the_way(panels, footing, study.road)["panel"]] = True
    if (old := study.existing_roads) is not None:
        met = _lanes_in_the_way(panels, footing, old.road)
        is_blocked[met["panel"][~old.is_replaced(met["route"].to_numpy(), met["station_m"].to_numpy())]] = (
            True
        )
    if (local_roads := study.layer(LOCAL_ROADS)) is not None:
        is_at_grade = (footing["type"] == "ground") & (footing["height"].abs() < HEADROOM_M)
        is_open_to_lanes = is_at_grade & ~(is_on_edge & (places["road_class"] == "expressway"))
        is_blocked |= is_open_to_lanes.to_numpy() & _panels_crossed_by_lanes(
            local_roads.geometry.to_numpy(), panels, places
        )
    return is_blocked


def _lanes_in_the_way(panels: Geometries, footing: pd.DataFrame, road: RoadModel) -> pd.DataFrame:
    """Tabulate the places at which a road's lanes pass through a barrier panel, on the level of its foot."""
    segments = road.sources
    half_widths_m = (road.sections["edge"] - road.sections["shoulder"] - _CLEARANCE_M).to_numpy(float)
    panel, segment = segments.tree.query(panels, "dwithin", distance=half_widths_m.max())
    section = segments.section[segment]
    lines = segments.lines[segment]
    lanes = shapely.buffer(lines, half_widths_m[section], cap_style="flat")
    along_m = shapely.line_locate_point(lines, shapely.centroid(panels[panel]))
    met = pd.DataFrame(
        {"panel": panel, "section": section, "station_m": segments.start[segment, 2] + along_m}
    )
    met = met.assign(route=road.sections["route"].to_numpy()[section])[
        shapely.intersects(lanes, panels[panel])
    ]
    met = describe_places(road, met)
    feet = footing.iloc[met["panel"]]
    return met[~on_different_levels(met, feet) & ~(np.abs(rise_m(met, feet)) >= HEADROOM_M)]


def _panels_crossed_by_lanes(lanes: Geometries, panels: Geometries, places: pd.DataFrame) -> Bools:
    """Mark the barrier panels that a local road passes through or ends at.

    One that only runs beside them does not count.
    """
    panel, lane = shapely.STRtree(lanes).query(panels, "dwithin", distance=_LANE_HALF_WIDTH_M)
    nearest = shapely.get_point(shapely.shortest_line(lanes[lane], panels[panel]), 0)
    at_m = shapely.line_locate_point(lanes[lane], nearest)
    behind, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(lanes[lane], np.maximum(at_m + step_m, 0)))
        for step_m in (-_STEP_M, _STEP_M)
    )
    headings: Floats = (ahead - behind) / np.maximum(np.hypot(*(ahead - behind).T), 1e-9)[:, None]
    crosses = ~runs_along(places.iloc[panel], headings) | shapely.crosses(lanes[lane], panels[panel])
    return np.isin(np.arange(len(panels)), panel[crosses])
