"""Where receptors begin and end along the road, and in which direction they lie from it."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis.road import RoadModel
from road_eia_gis.study.receptors import COMPASS


def frontages(receptors: gpd.GeoDataFrame, road: RoadModel) -> pd.DataFrame:
    """Give each receptor's `first_chainage_m`, `last_chainage_m` and `direction`, on the same index.

    A point has no chainages. The direction is that of the survey if it gives one, and none for both sides.
    """
    outlines = receptors["outline"].to_numpy()
    corners, row = shapely.get_coordinates(outlines, return_index=True)
    places = road.locate(shapely.points(corners))
    on_own_route = places["route"].to_numpy() == receptors["route"].to_numpy()[row]
    chainages_m = places["chainage_m"][on_own_route].groupby(receptors.index[row[on_own_route]])
    found = pd.DataFrame({"first_chainage_m": chainages_m.min(), "last_chainage_m": chainages_m.max()})
    found = found[found["last_chainage_m"] > found["first_chainage_m"]].reindex(receptors.index)
    east, north = (receptors[axis] - receptors[f"road_{axis}"] for axis in "xy")
    points = np.round(np.degrees(np.arctan2(east, north)) / 45).astype(int) % len(COMPASS)
    direction = receptors["direction"].astype(object).fillna(points.map(COMPASS.__getitem__))
    return found.assign(
        direction=direction.where((receptors["side"] != "both") & (receptors["distance_m"] > 0))
    )
