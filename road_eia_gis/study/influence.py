"""Which roads affect a place: all of them, by what each contributes."""

import numpy as np
import pandas as pd
import shapely

from road_eia_gis.arrays import Geometries, Ints
from road_eia_gis.road import RoadModel

_NEAREST_M = 7.5
_NEGLIGIBLE = 0.1


def influences(road: RoadModel, shapes: Geometries, reach_m: float) -> pd.DataFrame:
    """The sections that matter to each shape: `shape`, `section`, `distance_m` and `pcu_per_day`.

    A section contributes as its traffic in the first year over its distance. It matters if it is within reach
    and gives at least a tenth of what the strongest gives.
    """
    sources, sections = _emitting_shapes(road)
    shape, source = shapely.STRtree(sources).query(shapes, "dwithin", distance=reach_m)
    distance = shapely.distance(shapes[shape], sources[source])
    rows = pd.DataFrame({"shape": shape, "section": sections[source], "distance_m": distance})
    rows = rows.groupby(["shape", "section"], as_index=False).min()
    rows["pcu_per_day"] = road.traffic.pcu_per_day[0][rows["section"].to_numpy(int)]
    strength = rows["pcu_per_day"] / np.maximum(rows["distance_m"], _NEAREST_M)
    return rows[(strength > 0) & (strength >= _NEGLIGIBLE * strength.groupby(rows["shape"]).transform("max"))]


def _emitting_shapes(road: RoadModel) -> tuple[Geometries, Ints]:
    """The road in the open, and the portal wherever a route ends in a tunnel, each with its section."""
    ends = road.end_portals
    portals = [shapely.Point(road.routes[end.route].point(np.array([end.station_m]))[0]) for end in ends]
    sections = np.array([end.section for end in ends], int)
    return np.r_[road.sources.lines, np.array(portals, object)], np.r_[road.sources.section, sections]
