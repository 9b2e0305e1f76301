"""The households and people of each building."""

import geopandas as gpd
import numpy as np
import pandas as pd

from road_eia_gis.standards import Rules


def households_and_people(buildings: gpd.GeoDataFrame, rules: Rules) -> pd.DataFrame:
    """Give each building its `households` and `people`, and say if either is `guessed`. Only homes are."""
    rule = rules["scoping.settlements"]
    size = rules["scoping.households"]["people"]
    area = buildings.area
    floors = buildings["floors"]
    home = buildings["kind"] == "residential"
    houses = area / rule["house_m2"]
    flats = area * floors / rule["flat_m2"]
    by_size = np.maximum(houses.where(floors <= rule["house_floors"], flats).round(), 1)
    households = buildings["households"].fillna((buildings["people"] / size).fillna(by_size).where(home))
    people = buildings["people"].fillna((households * size).where(home))
    guessed = home & buildings[["households", "people"]].isna().any(axis=1)
    return pd.DataFrame({"households": households, "people": people, "guessed": guessed})
