"""The stretches of road whose land, or that of a permanent site beside them, lies in an area."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis.study.footprint import SLIVER_M2
from road_eia_gis.study.stretches import SPAN, in_each, joined
from road_eia_gis.study.study import Study

_STEP_M = 20.0
_LEAP_M = 5 * _STEP_M  # neighbours on an outline that are further apart along the road face two parts of it
_LEAST_M = 10.0  # a site off the end of the road faces a single point of it


def taking_from(
    study: Study, areas: gpd.GeoSeries, land: shapely.Geometry | None = None, open_only: bool = True
) -> pd.DataFrame:
    """Find the stretches of road abreast of which the works take land from each area.

    `feature` is the area's index. Stretches of the centre line are included, even in tunnels.
    `land` is by default all that the project stands on. With `open_only`, land over a tunnel goes with the
    nearest open road.
    """
    road = study.road
    land = study.footprint.occupied if land is None else land
    shapely.prepare(land)
    met = areas[shapely.intersects(land, areas.to_numpy())]
    parts, owner = shapely.get_parts(met.to_numpy() & land, return_index=True)
    parts = parts[real := shapely.area(parts) > SLIVER_M2]
    owner = owner[real]
    found = in_each(road, areas)
    if len(parts):
        outlines = shapely.segmentize(shapely.get_exterior_ring(parts), _STEP_M)
        xy, part = shapely.get_coordinates(outlines, return_index=True)
        feet = road.locate(shapely.points(xy), open_only)
        route = feet["route"].to_numpy()
        at = feet["station_m"].to_numpy()
        linked = (part[1:] == part[:-1]) & (route[1:] == route[:-1]) & (np.abs(np.diff(at)) < _LEAP_M)
        after = np.r_[np.where(linked, at[1:], at[:-1]), at[-1]]
        bits = {"route": route, "start_m": np.minimum(at, after), "end_m": np.maximum(at, after)}
        found = pd.concat(
            [found, pd.DataFrame(bits | {"feature": met.index[owner[part]]})], ignore_index=True
        )
    rows = [joined(each, feature="first") for _, each in found.groupby("feature")]
    found = pd.concat(rows, ignore_index=True) if rows else found
    more = np.where(found["end_m"] - found["start_m"] < 1, _LEAST_M, 0)
    last = [road.routes[name].end_m for name in found["route"]]
    ends = {
        "start_m": np.maximum(found["start_m"] - more, 0),
        "end_m": np.minimum(found["end_m"] + more, last),
    }
    return found.assign(**ends)[[*SPAN, "feature"]]
