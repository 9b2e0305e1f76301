"""The noise of a road that is being rebuilt, where its traffic is not known."""

import numpy as np
import pandas as pd
import shapely

from road_eia_gis.arrays import Bools, Floats
from road_eia_gis.study import Study


def beside_the_old_road(study: Study, points: pd.DataFrame) -> Bools:
    """True for the points whose nearest stretch of the project lies on, or next to, land that is road."""
    old_land = study.footprint.already_road
    if old_land.is_empty or not len(points):
        return np.zeros(len(points), bool)
    place = study.road.locate(shapely.points(points[["x", "y"]]), open_only=True)
    half_width_m = study.road.sections["edge"].to_numpy()[place["section"]]
    shapely.prepare(old_land)
    return shapely.dwithin(old_land, shapely.points(place[["road_x", "road_y"]]), half_width_m)


def in_the_first_year(levels_db: Floats, scenarios: list[tuple[int, str]]) -> Floats:
    """Give each scenario the levels [scenario, point] of its period in the earliest year."""
    first_year = min(year for year, _ in scenarios)
    return levels_db[[scenarios.index((first_year, period)) for _, period in scenarios]]
