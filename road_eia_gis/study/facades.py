"""Points before the façades of buildings, and the floors on which places are assessed."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis.standards import Rule

_SHORTEST_WALL_M = 2.0
_UPPER_FLOORS = 6


def facade_spots(buildings: gpd.GeoDataFrame, spacing_m: float, distance_m: float) -> pd.DataFrame:
    """Place spots before buildings' façades: evenly along each wall, at least one for each building.

    The columns are `building_id`, `x` and `y`.
    """
    parts, owner = shapely.get_parts(buildings.geometry.to_numpy(), return_index=True)
    rings, part = shapely.get_rings(shapely.orient_polygons(shapely.simplify(parts, 0.3)), return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    wall = np.flatnonzero(ring[1:] == ring[:-1])
    run = xy[wall + 1] - xy[wall]
    building = owner[part[ring[wall]]]
    length = np.hypot(*run.T)
    longest = pd.Series(length).groupby(building).transform("max").to_numpy()
    counts = np.where(length >= np.minimum(longest, _SHORTEST_WALL_M), np.ceil(length / spacing_m), 0)
    index = np.repeat(np.arange(len(wall)), counts.astype(int))
    share = (np.arange(len(index)) - (np.cumsum(counts) - counts)[index] + 0.5) / counts[index]
    outward = run[index, ::-1] * [1, -1] / length[index, None]
    x, y = (xy[wall[index]] + run[index] * share[:, None] + distance_m * outward).T
    return pd.DataFrame({"building_id": buildings["building_id"].to_numpy()[building[index]], "x": x, "y": y})


def assessed_floors(floors: int, rule: Rule) -> pd.DataFrame:
    """Each `floor` that is assessed, and the `share` of the building that it stands for."""
    every = np.arange(1, floors + 1)
    chosen = np.unique(np.r_[1, 2, np.linspace(3, floors, _UPPER_FLOORS).round()]).astype(int)
    chosen = every if floors <= max(rule["every_floor_to"], 3) else chosen
    share = np.bincount(np.abs(every[:, None] - chosen).argmin(axis=1)) / floors
    return pd.DataFrame({"floors": floors, "floor": chosen, "share": share})


def on_floors(spots: pd.DataFrame, lowest_m: float, rule: Rule) -> pd.DataFrame:
    """Expand spots with `floors` to a row for each floor assessed.

    One with a `height` has that height alone.
    """
    floors = spots["floors"].where(spots["height"].isna()).fillna(1).astype(int)
    table = pd.concat([assessed_floors(count, rule) for count in {1, *floors}])
    points = spots.assign(floors=floors).merge(table, on="floors", how="left")
    height_m = points["height"].fillna(lowest_m + rule["floor_m"] * (points["floor"] - 1))
    return points.assign(height_m=height_m, floor=points["floor"].where(points["height"].isna()))
