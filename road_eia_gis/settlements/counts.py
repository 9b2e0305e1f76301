"""The households and people of each building."""

import geopandas as gpd
import numpy as np
import pandas as pd

from road_eia_gis.standards import Rules


def counts_of(buildings: gpd.GeoDataFrame, rules: Rules) -> pd.DataFrame:
    """`households` and `people`, and whether either is `guessed`. Nobody is guessed for a school."""
    rule, size = rules["scoping.settlements"], rules["scoping.households"]["people"]
    area, floors, home = buildings.area, buildings["floors"], buildings["kind"] == "residential"
    houses, flats = area / rule["house_m2"], area * floors / rule["flat_m2"]
    by_size = np.maximum(houses.where(floors <= rule["house_floors"], flats).round(), 1)
    households = buildings["households"].fillna((buildings["people"] / size).fillna(by_size).where(home))
    people = buildings["people"].fillna((households * size).where(home))
    guessed = home & buildings[["households", "people"]].isna().any(axis=1)
    return pd.DataFrame({"households": households, "people": people, "guessed": guessed})
