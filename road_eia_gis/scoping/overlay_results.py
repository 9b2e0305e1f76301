"""The overlay as a table, layers and sentences."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd

from road_eia_gis.io.own_columns import without_own_columns
from road_eia_gis.judging.sensitivity import high_ranking
from road_eia_gis.results import Part, range_of
from road_eia_gis.road import RoadModel
from road_eia_gis.study import Study
from road_eia_gis.words import Message, term

_OVERLAY = [
    "name",
    "kind",
    "level",
    "zone",
    "relation",
    "distance_m",
    "direction",
    "side",
    "route",
    "from_m",
    "to_m",
]
_OVERLAY += ["crossed_length_m", "bridge_length_m", "tunnel_length_m", "occupied_area_m2", "to_survey"]


def add_overlay(part: Part, study: Study, areas: gpd.GeoDataFrame, table: pd.DataFrame) -> None:
    within = areas.intersects(range_of(part.layers["ranges"], "ecology"))[table["area"]].to_numpy()
    table["relation"] = np.select([table["crossed"], within], ["crosses", "within_range"], "outside")
    near = table["distance_m"] < study.rules["scoping.ecology_range"]["survey_m"]
    table["to_survey"] = within | (near & high_ranking(table, study.rules))
    part.tables["protected_areas"] = table[_OVERLAY]
    totals = {
        "relation": "first",
        "distance_m": "first",
        "crossed_length_m": "sum",
        "occupied_area_m2": "sum",
    }
    part.layers["protected_areas"] = (
        without_own_columns(areas).drop(columns="origin").join(table.groupby("area").agg(totals))
    )
    crossings = table[table["crossed"]]
    if len(crossings):
        lines = [study.road.line(row.route, row.start_m, row.end_m) for row in crossings.itertuples()]
        columns = ["name", "kind", "zone", "route", "from_m", "to_m", "crossed_length_m", "occupied_area_m2"]
        part.layers["crossings"] = gpd.GeoDataFrame(crossings[columns], geometry=lines, crs=study.road.crs)
    unnamed = (areas["name"] == areas["origin"]) & areas["kind"].notna()
    labels = areas["name"].astype(object).mask(unnamed, areas["kind"].map(term, na_action="ignore"))
    part.findings += _overlay_findings(table.join(labels.rename("label"), on="area"), study.road)


def _overlay_findings(table: pd.DataFrame, road: RoadModel) -> Iterator[Message]:
    # Parcels of farmland come by the thousand, so those without a name of their own are told as one.
    for _, rows in table.groupby([table["label"].map(str), "kind", "zone"], dropna=False, sort=False):
        first, crossings = rows.iloc[0], rows[rows["crossed"]].sort_values(["route", "from_m"])
        name = (
            first["label"]
            if pd.isna(first["zone"])
            else Message("text.area_zone", name=first["label"], zone=term(first["zone"]))
        )
        values = {"name": name, "area": rows["occupied_area_m2"].sum()}
        if len(crossings):
            spans = [road.text(row.route, row.from_m, row.to_m) for row in crossings.itertuples()]
            lengths = {"length": rows["crossed_length_m"].sum(), "tunnel": rows["tunnel_length_m"].sum()}
            yield Message("finding.crosses", **values, **lengths, count=len(spans), spans=_first(spans))
        elif values["area"] > 0:
            yield Message("finding.occupies", **values)
    if not table["crossed"].any():
        nearest = table.loc[table["distance_m"].idxmin()]
        yield Message("finding.crosses_none", name=nearest["name"], distance=nearest["distance_m"])


def _first(items: list[str], count: int = 8) -> list[str]:
    return items[:count] + ["…"] * (len(items) > count)
