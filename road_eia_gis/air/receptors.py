"""Concentrations at receptors, held against the limits."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.air.line_source.exhaust import TAGS, Case, Exhaust
from road_eia_gis.judging.verdicts import verdicts
from road_eia_gis.project.air import SERIES, STANDARD
from road_eia_gis.words import Message, term

JUDGED = ["contribution_mg_m3", "background_mg_m3", "total_mg_m3", "limit_mg_m3", "clause", "verdict"]
WHEN = ["time", "wind_from_deg", "wind_speed_m_s", "stability"]
_PLACE = ["floor", "height_m", "x", "y"]
_OF_SERIES = ["year", "pollutant", "statistic", "road_alone_mg_m3", *JUDGED, "times_over", *WHEN]


def with_limits(rows: pd.DataFrame, exhaust: Exhaust) -> pd.DataFrame:
    """Add `limit_mg_m3` and `clause` to rows that have a year, a pollutant and an averaging time."""
    kinds = rows[TAGS[:3]].drop_duplicates()
    limits, clauses = zip(*(exhaust.limit(*kind) for kind in kinds.itertuples(index=False)), strict=True)
    return rows.merge(kinds.assign(limit_mg_m3=limits, clause=clauses), how="left")


def judged(rows: pd.DataFrame, exhaust: Exhaust) -> pd.DataFrame:
    """Judge rows that have a contribution and a background, adding the columns of `JUDGED`."""
    rows = with_limits(rows, exhaust)
    rows["total_mg_m3"] = rows["contribution_mg_m3"] + rows["background_mg_m3"].fillna(0)
    for pollutant, bare in rows[rows["background_mg_m3"].isna()].groupby("pollutant", sort=False):
        times = [term(averaging) for averaging in bare["averaging"].unique()]
        journal.warn("warning.no_air_background", pollutant=pollutant, times=times)
    return rows.assign(verdict=verdicts(rows["total_mg_m3"], rows["limit_mg_m3"], rows["background_mg_m3"]))


def worst_rows(cases: list[Case], points: pd.DataFrame) -> pd.DataFrame:
    """Compute each receptor's concentrations at its worst point, in every case of weather.

    A point on the road has no value.
    """
    points = points.astype({"id": int})
    rows = pd.concat([_worst_point_rows(case, points) for case in cases]).sort_values(
        "id", kind="stable", ignore_index=True
    )
    computed = ["contribution_mg_m3", "road_alone_mg_m3", "times_over", *WHEN]
    rows = rows.reindex(columns=rows.columns.union([*computed, "statistic", "representative"]))
    rows.loc[rows["on_road"], computed] = np.nan
    return rows


def receptor_tables(exhaust: Exhaust, cases: list[Case], points: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """`air_receptors`, and `air_series` if one of the cases is the series. Each row is of the worst point."""
    rows = judged(worst_rows(cases, points), exhaust)
    rows.loc[rows["representative"].eq(False), "verdict"] = "not_assessed"
    rows["times_over"] = rows["times_over"].where(rows["limit_mg_m3"].notna()).astype("Int64")
    highest = rows[rows["statistic"] != "percentile_day"]
    tables = {"air_receptors": highest[["id", "name", *TAGS, *JUDGED, "wind_from_deg", *_PLACE]]}
    if (rows["weather"] == SERIES).any():
        tables["air_series"] = rows[rows["weather"] == SERIES][["id", "name", *_OF_SERIES, *_PLACE]]
    return {
        name: table.reset_index(drop=True).assign(model=exhaust.settings.model)
        for name, table in tables.items()
    }


def _worst_point_rows(case: Case, points: pd.DataFrame) -> pd.DataFrame:
    """A case's rows for each receptor, each from the point where it is highest."""
    heights_m = points["height_m"] + points["deck_lift_m"]
    rows = case.rows(np.column_stack([points[["x", "y"]].to_numpy(float), heights_m]))
    rows = rows.assign(row=rows.groupby(level=0).cumcount()).join(points[["id", "name", "on_road", *_PLACE]])
    total = rows["contribution_mg_m3"] + rows["background_mg_m3"].fillna(0)
    rows = (
        rows.assign(total=total.mask(rows["on_road"]).fillna(-np.inf))
        .sort_index(kind="stable")
        .reset_index(drop=True)
    )
    return rows.loc[rows.groupby(["id", "row"])["total"].idxmax()].drop(columns=["row", "total"])


def findings(tables: dict[str, pd.DataFrame]) -> Iterator[Message]:
    """The highest total of each pollutant and averaging time, and the weather of hours over the limit."""
    table = tables["air_receptors"].dropna(subset="total_mg_m3")
    for (pollutant, averaging), rows in table.groupby(["pollutant", "averaging"], sort=False):
        top = rows.loc[rows["total_mg_m3"].idxmax()]
        what = {"pollutant": pollutant, "averaging": term(averaging), "value": top["total_mg_m3"]}
        where = {"name": top["name"], "year": top["year"], "weather": term(top["weather"])}
        yield Message("finding.air", **what, **where, verdict=_verdict_sentence(rows))
    left_out = tables["air_receptors"][~tables["air_receptors"]["id"].isin(table["id"])].drop_duplicates("id")
    if len(left_out):
        yield Message("finding.air_left_out", count=len(left_out), names=list(left_out["name"][:5]))
    if "air_series" in tables:
        yield from _series_findings(tables["air_series"].dropna(subset="total_mg_m3"))


def near_limit_findings(tables: dict[str, pd.DataFrame], exhaust: Exhaust) -> Iterator[Message]:
    """Report results that meet a limit by less than the standard's model is known to understate."""
    if exhaust.settings.model != STANDARD:
        return
    factor = exhaust.rules["air.surface_layer"]["understated_by"]
    table = pd.concat([tables[name] for name in ("air_receptors", "air_series") if name in tables])
    within = table[table["verdict"].isin(["complies", "contribution_within"])]
    near = within[within["total_mg_m3"] + (factor - 1) * within["contribution_mg_m3"] > within["limit_mg_m3"]]
    for pollutant, rows in near.groupby("pollutant", sort=False):
        values = {"pollutant": pollutant, "count": rows["id"].nunique(), "factor": factor}
        journal.warn("warning.air_near_limit", **values)
        yield Message("finding.air_near_limit", **values, names=list(rows["name"].unique()[:5]))


def _series_findings(table: pd.DataFrame) -> Iterator[Message]:
    """The highest percentile day of each pollutant, and the weather of its highest hour over the limit."""
    for (_, statistic), rows in table.groupby(["pollutant", "statistic"], sort=False):
        top = rows.loc[rows["total_mg_m3"].idxmax()].to_dict()
        if statistic == "percentile_day":
            yield Message("finding.air_percentile", **top | {"verdict": _verdict_sentence(rows)})
        elif statistic == "highest_hour" and top["verdict"] == "exceeds":
            yield Message("finding.air_hours_over", **top | {"stability": term(top["stability"])})


def _verdict_sentence(rows: pd.DataFrame) -> Message:
    """The sentence that gives the weakest verdict of some rows."""
    over = rows[rows["verdict"] == "exceeds"]
    if len(over):
        verdict = Message("text.air_over", count=over["id"].nunique(), names=list(over["name"].unique()[:5]))
        already = over["id"][over["background_mg_m3"] > over["limit_mg_m3"]].nunique()
        return Message("text.air_background_over", verdict=verdict, count=already) if already else verdict
    weakest = next(
        code
        for code in ("not_assessed", "contribution_within", "complies")
        if (rows["verdict"] == code).any()
    )
    return Message(f"text.air_{weakest}")
