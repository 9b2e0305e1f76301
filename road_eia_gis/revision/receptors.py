"""The receptors in the noise range of either design, with their noise and measures before and after."""

import geopandas as gpd
import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.revision.design import Design
from road_eia_gis.revision.lines import Segments
from road_eia_gis.revision.matching import match_receptors

MEASURE_RANKS = {"barrier": 3, "quiet_pavement": 3, "shared_measure": 3, "windows": 2, "monitor": 1}
"""Measures at the source or on the path come before insulation, and that before monitoring."""
_VERDICTS = ["exceeds", "not_assessed", "contribution_within", "complies"]
"""The gravest first."""
_PERIODS = ("day", "night")
_BEFORE_AND_AFTER = ("distance_m", "year", "level_db", "verdict", "measure", "excess_db", "excess_after_db")
_COLUMNS = [
    *(
        "name",
        "kind",
        "status",
        "old_id",
        "new_id",
        "old_name",
        "old_chainage",
        "new_chainage",
        "worse_period",
    ),
    *(f"{age}_{column}" for column in _BEFORE_AND_AFTER for age in ("old", "new")),
    "matched_by",
]
_INVENTORY_TYPES = {
    "id": "Int64",
    "name": "str",
    "kind": "str",
    "side": "str",
    "chainage": "str",
    "distance_m": float,
    "in_noise_range": bool,
}


def has_receptor_survey(design: Design) -> bool:
    """Whether a design has its receptors, or says that a survey found none."""
    return "receptors" in design.results.layers or design.found_none("receptors")


def receptor_changes(old: Design, new: Design) -> gpd.GeoDataFrame:
    """Make the layer `receptor_changes`. A receptor outside the noise range of both designs has no row."""
    old_year, new_year = _years_compared(old, new)
    old_receptors = _receptors_with_noise(old, old_year)
    new_receptors = _receptors_with_noise(new, new_year)
    pairs = match_receptors(old_receptors, new_receptors)
    rows = pairs.merge(_with_prefix(old_receptors, "old"), "outer", "old")
    rows = rows.merge(_with_prefix(new_receptors, "new"), "outer", "new")
    was_in_range = rows["old_in_noise_range"].eq(True)
    is_in_range = rows["new_in_noise_range"].eq(True)
    rows["status"] = np.select([was_in_range & is_in_range, is_in_range], ["kept", "added"], "dropped")
    rows = rows[was_in_range | is_in_range].sort_values(["new_id", "old_id"]).reset_index(drop=True)
    for column in ("name", "kind", "point", "geometry"):
        rows[column] = rows[f"new_{column}"].where(rows["new_id"].notna(), rows[f"old_{column}"])
    rows["old_name"] = rows["old_name"].where(rows["old_name"] != rows["name"])
    rows["worse_period"] = _worse_period(rows)
    for design in (old, new):
        _fill_in_design(rows, design)
    return gpd.GeoDataFrame(rows[_COLUMNS], geometry=list(rows["point"]), crs=new.crs)


def _years_compared(old: Design, new: Design) -> tuple[int | None, int | None]:
    """The last year for which both designs have levels or, failing that, the last year of each."""
    years = []
    for design in (old, new):
        levels = design.table("noise_receptors")
        years.append(set() if levels is None else set(levels["year"].tolist()))
    old_years, new_years = years
    if shared := old_years & new_years:
        return max(shared), max(shared)
    if old_years and new_years:
        journal.warn("warning.changes_years", old=max(old_years), new=max(new_years))
    return max(old_years, default=None), max(new_years, default=None)


def _receptors_with_noise(design: Design, year: int | None) -> gpd.GeoDataFrame:
    """A design's receptors with their levels and measures. The geometry is the outline, if there is one."""
    layer = design.layer("receptors")
    if layer is None:
        layer = gpd.GeoDataFrame(columns=list(_INVENTORY_TYPES), geometry=[], crs=design.crs)
    receptors = pd.DataFrame(layer[list(_INVENTORY_TYPES)]).astype(_INVENTORY_TYPES)
    receptors["point"] = layer.geometry.to_numpy()
    outlines = design.layer("receptor_outlines")
    outline_of = {} if outlines is None else dict(zip(outlines["id"], outlines.geometry, strict=True))
    shapes = list(map(outline_of.get, receptors["id"], receptors["point"]))
    receptors = receptors.join(_levels_by_receptor(design, year), on="id")
    receptors = receptors.join(_measures_by_receptor(design), on="id")
    return gpd.GeoDataFrame(receptors, geometry=shapes, crs=design.crs).reset_index(drop=True)


def _levels_by_receptor(design: Design, year: int | None) -> pd.DataFrame:
    """By `id`: a year's gravest verdict, and each period's highest level and most over the limit."""
    numbers = ["year", *(f"{period}_{name}" for period in _PERIODS for name in ("level_db", "over_db"))]
    levels = design.table("noise_receptors")
    if levels is None:
        return pd.DataFrame(columns=numbers, dtype=float).assign(verdict=pd.Series(dtype="str"))
    levels = levels[levels["year"] == year]
    gravest = levels["verdict"].map(_VERDICTS.index).groupby(levels["id"]).min()
    table = pd.DataFrame({"year": year, "verdict": gravest.map(dict(enumerate(_VERDICTS)))})
    for period in _PERIODS:
        rows = levels[levels["period"] == period]
        table[f"{period}_level_db"] = rows.groupby("id")["predicted_db"].max()
        table[f"{period}_over_db"] = (rows["predicted_db"] - rows["limit_db"]).groupby(rows["id"]).max()
    return table


def _measures_by_receptor(design: Design) -> pd.DataFrame:
    """By `id`: the strongest measure proposed, and the greatest excess out of doors before and after it."""
    excesses = ["excess_db", "excess_after_db"]
    measures = design.table("noise_measures")
    if measures is None:
        return pd.DataFrame(columns=excesses, dtype=float).assign(measure=pd.Series(dtype="str"))
    strongest_last = measures.sort_values("measure", key=lambda codes: codes.map(MEASURE_RANKS).fillna(0))
    by_receptor = strongest_last.groupby("id")
    return by_receptor[excesses].max().assign(measure=by_receptor["measure"].last())


def _with_prefix(receptors: gpd.GeoDataFrame, age: str) -> pd.DataFrame:
    """Receptors with `old_` or `new_` before each column, and their positions as `old` or `new`."""
    return pd.DataFrame(receptors.to_dict("list")).add_prefix(f"{age}_").reset_index(names=age)


def _worse_period(rows: pd.DataFrame) -> pd.Series:
    """The period in which each receptor stands worse against its limit, in either design."""
    over_db = {
        period: rows[[f"old_{period}_over_db", f"new_{period}_over_db"]].astype(float).max(axis=1)
        for period in _PERIODS
    }
    is_day = over_db["day"].fillna(-np.inf) > over_db["night"].fillna(-np.inf)
    has_levels = rows["old_year"].notna() | rows["new_year"].notna()
    return is_day.map({True: "day", False: "night"}).where(has_levels)


def _fill_in_design(rows: pd.DataFrame, design: Design) -> None:
    """Set one design's level in the worse period, and the distance to receptors that it does not list."""
    age = design.age
    is_day = rows["worse_period"] == "day"
    rows[f"{age}_level_db"] = rows[f"{age}_day_level_db"].where(is_day, rows[f"{age}_night_level_db"])
    rows[f"{age}_verdict"] = rows[f"{age}_verdict"].astype("str").fillna("not_assessed")
    for column in ("id", "year"):
        rows[f"{age}_{column}"] = rows[f"{age}_{column}"].astype("Int64")
    for column in ("distance_m", "level_db", "excess_db", "excess_after_db"):
        rows[f"{age}_{column}"] = rows[f"{age}_{column}"].astype(float)
    for column in ("chainage", "measure"):
        rows[f"{age}_{column}"] = rows[f"{age}_{column}"].astype("str")
    is_unlisted = rows[f"{age}_id"].isna()
    if is_unlisted.any():
        lines = Segments(design.sections.geometry.to_numpy())
        rows.loc[is_unlisted, f"{age}_distance_m"] = lines.distances_m(
            rows["geometry"][is_unlisted].to_numpy()
        )
        _warn_of_unlisted(rows[is_unlisted], design)


def _warn_of_unlisted(unlisted: pd.DataFrame, design: Design) -> None:
    """Name the receptors that lie in a design's noise range but are missing from its inventory."""
    ranges = design.layer("ranges")
    assert ranges is not None
    noise_range = ranges.geometry[ranges["topic"] == "noise"].union_all()
    names = [row.name for row in unlisted.itertuples() if noise_range.intersects(row.geometry)]
    if names:
        journal.warn("warning.changes_unlisted", age=design.label, count=len(names), names=names[:5])
