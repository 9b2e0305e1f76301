"""Sites against protected areas, water and receptors."""

from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis.results import Part
from road_eia_gis.standards import Rule
from road_eia_gis.study import PROTECTED_AREAS, Study
from road_eia_gis.study.sites import TEMPORARY
from road_eia_gis.study.waters import WATER, waters_of
from road_eia_gis.words import Message, term

_CHECKS = ["name", "kind", "against", "nearest_name", "gap_m", "overlap_m2", "minimum_m", "verdict", "clause"]


def add_sites(part: Part, study: Study) -> None:
    """The table and layer `sites`, and the table `site_checks` of the temporary ones."""
    sites = study.sites
    if sites is None:
        part.findings.append(Message("finding.sites_not_assessed"))
        return
    places = study.road.locate(sites.geometry.to_numpy())[["route", "chainage_m", "side", "distance_m"]]
    layer = sites[["name", "kind", "geometry"]].join(places).assign(area_m2=sites.area.where(sites.area > 0))
    part.layers["sites"] = layer
    part.tables["sites"] = pd.DataFrame(layer.drop(columns="geometry"))
    temporary = sites[sites["kind"].isin(TEMPORARY)]
    neighbours = _neighbours(study)
    if temporary.empty:
        return
    rows = [
        {"name": site.name, "kind": site.kind, "against": against} | row
        for site in temporary.itertuples()
        for against, others in neighbours.items()
        for row in _check_distance(site.geometry, others, *_least_gap_m(study, against, site.kind))
    ]
    table = part.tables["site_checks"] = pd.DataFrame(rows, columns=_CHECKS)
    rule = study.rules["land.siting"]
    kinds_kept_away = [term(kind) for kind in rule["receptor_kinds"] if kind in set(temporary["kind"])]
    part.findings += _siting_findings(table, len(temporary), rule, kinds_kept_away)
    part.method.append(Message("method.site_checks"))
    if kinds_kept_away:
        part.method.append(Message("method.site_distance", **rule, kinds=kinds_kept_away))


def _neighbours(study: Study) -> dict[str, gpd.GeoDataFrame | None]:
    """Collect what sites are checked against: empty where a survey found none, None where unknown."""
    areas = study.protected_areas
    waters = waters_of(study)
    receptors = study.receptors
    if areas is not None:
        areas = areas[~areas["kind"].isin(study.rules["land.keeping_out"]["except_kinds"])]
        areas = areas if len(areas) else None
    banks = waters.features if waters else None
    if banks is not None:
        banks = banks.assign(
            geometry=banks.buffer(banks["width"].fillna(0) / 2).where(banks["width"] > 0, banks.geometry)
        )
    outlines = None if receptors is None else receptors.set_geometry("outline")
    none = gpd.GeoDataFrame()
    return {
        "protected_area": none if study.found_none(PROTECTED_AREAS) else areas,
        "water_body": none if study.found_none(WATER) else banks,
        "receptor": outlines,
    }


def _least_gap_m(study: Study, against: str, kind: str) -> tuple[float, str | None]:
    """Give the distance that a kind of site must keep from a kind of neighbour, and its clause."""
    if against != "receptor":
        return study.rules["land.keeping_out"][
            "water_m" if against == "water_body" else "protected_area_m"
        ], None
    rule = study.rules["land.siting"]
    return (rule["receptor_m"], rule["clause"]) if kind in rule["receptor_kinds"] else (0, None)


def _check_distance(
    shape: shapely.Geometry, others: gpd.GeoDataFrame | None, minimum_m: float, clause: str | None
) -> Iterator[dict[str, Any]]:
    """Check a site's distance to its neighbours: a row for each that is too near, or for the nearest."""
    if others is None or others.empty:
        yield {
            "minimum_m": minimum_m,
            "verdict": "not_assessed" if others is None else "no_conflict",
            "clause": clause,
        }
        return
    near = others.sindex.query(shape, "dwithin", distance=minimum_m)
    near = others.iloc[np.union1d(near, others.sindex.nearest(shape, return_all=False)[1])]
    for name, group in near.groupby("name", sort=False):
        gap_m = group.distance(shape).min()
        yield {
            "nearest_name": name,
            "gap_m": gap_m,
            "overlap_m2": group.intersection(shape).union_all().area,
            "minimum_m": minimum_m,
            "verdict": "conflict" if gap_m == 0 or gap_m < minimum_m else "no_conflict",
            "clause": clause,
        }


def _siting_findings(
    table: pd.DataFrame, count: int, rule: Rule, kinds_kept_away: list[Message | str]
) -> Iterator[Message]:
    """Report each conflict, what all `count` sites are clear of, and what could not be checked.

    `kinds_kept_away` are the kinds of site that the project has, and that must keep a distance from homes.
    """
    conflicts = table[table["verdict"] == "conflict"]
    for row in conflicts.to_dict("records"):
        yield Message("finding.site_too_near" if row["gap_m"] else "finding.site_touches", **row)
    by_check = table.groupby("against", sort=False)["verdict"].agg(set)
    clear = [name for name, found in by_check.items() if found == {"no_conflict"}]
    if names := [term(name) for name in clear if name != "receptor"]:
        yield Message("finding.sites_clear", count=count, names=names)
    if "receptor" in clear and kinds_kept_away:
        yield Message("finding.sites_keep_distance", **rule, kinds=kinds_kept_away)
    elif "receptor" in clear:
        yield Message("finding.sites_off_receptors")
    if unknown := [term(name) for name, found in by_check.items() if "not_assessed" in found]:
        yield Message("finding.sites_unchecked", names=unknown)
