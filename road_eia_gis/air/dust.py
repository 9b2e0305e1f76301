"""Construction dust: haul roads, and the siting of dusty sites against receptors and the wind."""

from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis.arrays import Floats, Number
from road_eia_gis.results import Part
from road_eia_gis.standards import Rule
from road_eia_gis.study import Study
from road_eia_gis.words import Message

_SITING = [
    "name",
    "kind",
    "required_m",
    "nearest_name",
    "nearest_m",
    "too_close_names",
    "wind_from_deg",
    "downwind_names",
]


def haul_dust(speed_km_h: Number, load_t: Number, dust_kg_m2: Number) -> Floats:
    """kg raised by one lorry on one km of dry road (NJ-2017, table 46)."""
    return 0.123 * np.divide(speed_km_h, 5) * np.power(load_t / 6.8, 0.85) * np.power(dust_kg_m2 / 0.5, 0.75)


def add_dust(part: Part, study: Study, north_deg: float) -> None:
    """Add the results of `[[air.haul_roads]]` and of the dusty sites."""
    if study.project.air.haul_roads:
        table = part.tables["air_dust"] = _haul_dust_table(study)
        part.findings.append(
            Message("finding.haul_dust", dry=table["dry_kg_d"].sum(), wet=table["watered_kg_d"].sum())
        )
        rule = study.rules["air.haul_dust"]
        part.method.append(
            Message("method.haul_dust", clause=rule["clause"], share=100 * rule["watering_removes"])
        )
    sites = study.sites
    rule = study.rules["air.siting"]
    if sites is not None and sites["kind"].isin(list(rule["distance_m"])).any():
        _add_siting_results(part, study, sites[sites["kind"].isin(list(rule["distance_m"]))], north_deg)


def _haul_dust_table(study: Study) -> pd.DataFrame:
    """Tabulate the dust that each haul road raises in a day, dry and watered."""
    roads = study.project.air.haul_roads
    rule = study.rules["air.haul_dust"]
    for road in roads:
        road.assume_defaults("air.haul_roads", "speed", "load", "dust")
    names = {"length": "length_m", "trips": "trips_a_day", "load": "load_t", "dust": "dust_kg_m2"}
    table = pd.DataFrame([road.model_dump() for road in roads]).rename(columns=names)
    table["per_lorry_kg_km"] = haul_dust(table["speed"], table["load_t"], table["dust_kg_m2"])
    dry = table["per_lorry_kg_km"] * table["length_m"] / 1000 * table["trips_a_day"]
    return table.assign(
        dry_kg_d=dry, watered_kg_d=dry * (1 - rule["watering_removes"]), clause=rule["clause"]
    )


def _add_siting_results(part: Part, study: Study, sites: gpd.GeoDataFrame, north_deg: float) -> None:
    """Check the dusty sites against the receptors, and add the table, layers, findings and method."""
    rule = study.rules["air.siting"]
    wind = study.project.air.prevailing_wind
    if wind is None:
        rose = part.tables.get("air_wind_rose")
        wind = np.nan if rose is None else rose["wind_from_deg"][rose["prevailing"]].iloc[0]
    sites = sites[["name", "kind", "geometry"]].assign(
        required_m=sites["kind"].map(rule["distance_m"]).astype(float)
    )
    rows = [
        _check_site_position(site, study.receptors, wind + north_deg, rule) for _, site in sites.iterrows()
    ]
    table = (
        pd.DataFrame(sites)
        .join(pd.DataFrame(rows, sites.index))
        .assign(wind_from_deg=wind, clause=rule["clause"])
    )
    table = part.tables["air_siting"] = table.reindex(columns=[*_SITING, "verdict", "clause"]).reset_index(
        drop=True
    )
    zones = sites.assign(geometry=sites.buffer(sites["required_m"])).reset_index(drop=True)
    part.layers["air_siting_zones"] = zones.assign(verdict=table["verdict"])
    part.layers["air_dusty_sites"] = sites[["name", "kind", "geometry"]].reset_index(drop=True)
    part.findings += _siting_findings(table)
    part.method.append(
        Message(
            "method.siting",
            clause=rule["clause"],
            angle=rule["downwind_deg"],
            times=rule["downwind_distances"],
        )
    )


def _check_site_position(
    site: pd.Series, receptors: gpd.GeoDataFrame | None, from_deg: float, rule: Rule
) -> dict[str, Any]:
    """Judge whether one site is too close to a receptor or upwind of one, and name those receptors.

    `from_deg` is the prevailing wind on the map, or NaN.
    """
    if receptors is None or receptors.empty:
        return {"verdict": "not_assessed"}
    distance = receptors["outline"].distance(site.geometry)
    names = receptors["name"]
    close = distance < site["required_m"]
    downwind = distance < 0
    if not np.isnan(from_deg):
        lee = _downwind_area(
            site.geometry, from_deg, rule["downwind_deg"], rule["downwind_distances"] * site["required_m"]
        )
        downwind = receptors["outline"].intersects(lee)
    passed = "far_enough" if np.isnan(from_deg) else "suitable_site"
    return {
        "nearest_name": names[distance.idxmin()],
        "nearest_m": distance.min(),
        "too_close_names": Message("text.names", names=list(names[close])) if close.any() else None,
        "downwind_names": Message("text.names", names=list(names[downwind])) if downwind.any() else None,
        "verdict": "too_close" if close.any() else "upwind_of_receptor" if downwind.any() else passed,
    }


def _downwind_area(
    site: BaseGeometry, from_deg: float, half_angle_deg: float, reach_m: float
) -> BaseGeometry:
    """The ground that lies downwind of any part of a site."""
    towards = np.radians(from_deg + 180 + np.linspace(-half_angle_deg, half_angle_deg, 19))
    fan = np.vstack([[0, 0], reach_m * np.column_stack([np.sin(towards), np.cos(towards)])])
    return shapely.multipoints(
        (shapely.get_coordinates(site.convex_hull)[:, None] + fan).reshape(-1, 2)
    ).convex_hull


def _siting_findings(table: pd.DataFrame) -> Iterator[Message]:
    """Yield a finding for each badly placed site, and one for each other verdict with its sites."""
    for row in table.to_dict("records"):
        if row["verdict"] in ("too_close", "upwind_of_receptor"):
            yield Message(f"finding.site_{row['verdict']}", **row)
    for verdict in ("suitable_site", "far_enough", "not_assessed"):
        if names := list(table["name"][table["verdict"] == verdict]):
            yield Message(f"finding.siting_{verdict}", names=names)
