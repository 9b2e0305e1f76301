"""Households and people over the limit, and the levels before buildings."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS

from road_eia_gis.arrays import Floats
from road_eia_gis.noise.receptors.levels import Levels
from road_eia_gis.standards import Rules
from road_eia_gis.study.receptors import COUNTS
from road_eia_gis.words import Message, term


def homes(points: pd.DataFrame, margin: Floats) -> pd.DataFrame:
    """For each home its receptor's `id`, its households and people, and the `margin` of its loudest point."""
    columns = dict.fromkeys(["id", *COUNTS], "first") | {"margin": "max"}
    return points.assign(margin=margin).groupby("home").agg(columns)


def counted(rows: pd.DataFrame) -> dict[str, float]:
    """Sum the households and the people of some homes; NaN if none of them gives a number."""
    known = {name: rows[name].any() or rows[name].notna().all() for name in COUNTS}
    return {name: float(np.round(rows[name].sum())) if known[name] else np.nan for name in COUNTS}


def exposure_table(cases: Mapping[str, Levels], rules: Rules) -> pd.DataFrame:
    """The `noise_exposure` table. A receptor is counted in the band of its loudest point."""
    rows = []
    bands = list(pairwise([*rules["noise.exposure"]["bands_db"], np.inf]))
    for case, levels in cases.items():
        for (year, period), margin in zip(levels.scenarios, levels.margin, strict=True):
            each = homes(levels.points, margin)
            worst = each.groupby("id")["margin"].max()
            for low, high in bands:
                row = {"case": case, "year": year, "period": period, "over_from_db": low, "over_to_db": high}
                row["receptors"] = worst.between(low, high, inclusive="right").sum()
                rows.append(row | counted(each[each["margin"].between(low, high, inclusive="right")]))
    return pd.DataFrame(rows).replace(np.inf, np.nan).assign(clause=rules["noise.limits"]["clause"])


def findings(table: pd.DataFrame, year: int) -> Iterator[Message]:
    """Word how many people live over the noise limit in one year, before and after the measures."""
    for period, rows in table[table["year"] == year].groupby("period"):
        people = rows.groupby("case")["people"].sum(skipna=False)
        if people.notna().all() and people["before"]:
            key = "finding.noise_people_after" if "after" in people else "finding.noise_people"
            yield Message(key, year=year, period=term(period), **people)


def facade_layer(levels: Levels, crs: CRS) -> gpd.GeoDataFrame:
    """The `noise_facades` layer. A point that falls in a neighbouring building or on the road is left out."""
    outdoors = ~np.isnan(levels.contribution).all(axis=0)
    before = levels.take(levels.points["building_id"].notna().to_numpy() & outdoors)
    table = before.table(["building_id", "floor", "height_m", "x", "y"]).astype({"building_id": int})
    shapes = gpd.points_from_xy(table.pop("x"), table.pop("y"))
    return gpd.GeoDataFrame(
        table.drop(columns=["background_db", "present_db", "increase_db"]), geometry=shapes, crs=crs
    )


def building_layer(buildings: gpd.GeoDataFrame, facades: gpd.GeoDataFrame, year: int) -> gpd.GeoDataFrame:
    """The `buildings` layer, with the most by which each exceeds its limit in one year."""
    excess = facades[facades["year"] == year].groupby("building_id")["excess_db"].max()
    layer = buildings[["building_id", "height", "floors", "geometry"]].rename(columns={"height": "height_m"})
    return layer.assign(year=year, excess_db=layer["building_id"].map(excess))
