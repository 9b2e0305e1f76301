"""How one road lies to another: beside it or across it, on its level or above or below it."""

import numpy as np
import pandas as pd
import shapely

from road_eia_gis.arrays import Bools, Floats
from road_eia_gis.road import RoadModel

HEADROOM_M = 3.0
"""With less between two surfaces, no traffic passes under the upper one."""
_PARALLEL = 0.94  # the cosine of 20°
_NO_Z_M = 0.5  # a Z nearer to zero is a placeholder
_CROSS_SECTION = ["type", "height", "edge", "shoulder", "median", "lane_offset", "carriageway", "road_class"]


def describe_places(road: RoadModel, places: pd.DataFrame) -> pd.DataFrame:
    """Add the road's cross-section, heading (`east`, `north`) and drawn `z` to places that `locate` gave."""
    heading = np.zeros((len(places), 2))
    z = np.full(len(places), np.nan)
    for name, rows in places.groupby("route").indices.items():
        stations_m = places["station_m"].to_numpy()[rows]
        heading[rows] = road.routes[name].heading(stations_m)
        z[rows] = road.routes[name].chain.at(stations_m)[:, 2]
    z[np.abs(z) < _NO_Z_M] = np.nan
    places = places.join(road.sections[_CROSS_SECTION], on="section")
    return places.assign(east=heading[:, 0], north=heading[:, 1], z=z)


def nearest_places(road: RoadModel, xy: Floats) -> pd.DataFrame:
    """The road where it is nearest to each point, as `describe_places` gives it."""
    return describe_places(road, road.locate(shapely.points(xy)))


def runs_along(places: pd.DataFrame, headings: Floats) -> Bools:
    """Whether the road at each place is within 20° of a heading, either way."""
    return np.abs((places[["east", "north"]].to_numpy() * headings).sum(axis=1)) > _PARALLEL


def rise_m(one: pd.DataFrame, other: pd.DataFrame) -> Floats:
    """How far one road lies above the other: by their Z where both have one, and else by their `height`.

    It is NaN where one is a bridge of which neither is known.
    """
    heights = [
        places["height"].mask((places["type"] == "bridge") & (places["height"] == 0)).to_numpy(float)
        for places in (one, other)
    ]
    by_z = one["z"].to_numpy() - other["z"].to_numpy()
    return np.where(np.isnan(by_z), heights[0] - heights[1], by_z)


def on_different_levels(one: pd.DataFrame, other: pd.DataFrame) -> Bools:
    """Whether two roads can lie one above the other: the upper on a bridge, or the lower in a tunnel."""
    is_bridge = [(places["type"] == "bridge").to_numpy() for places in (one, other)]
    is_tunnel = [(places["type"] == "tunnel").to_numpy() for places in (one, other)]
    rise = rise_m(one, other)
    by_height = (is_bridge[0] & (rise >= HEADROOM_M)) | (is_bridge[1] & (rise <= -HEADROOM_M))
    by_type = np.isnan(rise) & (is_bridge[0] != is_bridge[1])
    return by_height | by_type | (is_tunnel[0] != is_tunnel[1])
