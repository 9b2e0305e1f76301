"""One record for each receptor, side and acoustic class, which all tables and sentences on noise share."""

from dataclasses import replace

import numpy as np
import pandas as pd

from road_eia_gis.judging.naming import receptor_names
from road_eia_gis.report.prose.facts import table_of
from road_eia_gis.results import Results
from road_eia_gis.study.survey_table import BY_CLASS
from road_eia_gis.words import say, term

_RECORD = ["id", "name", "side", "zone", "zone_today"]


def with_distinct_names(results: Results) -> Results:
    """Copy the results, with receptors that share a name told apart in every table that lists them."""
    receptors = table_of(results, "receptors", "name")
    if not receptors["name"].duplicated().any():
        return results
    own = receptors.set_index("id")["name"]
    distinct = receptor_names(receptors)
    tables = dict(results.tables)
    for name, table in tables.items():
        if {"id", "name"} <= set(table) and (table["id"].map(own) == table["name"]).all():
            tables[name] = table.assign(name=table["id"].map(distinct))
    return replace(results, tables=tables)


def _points_with_present_class(results: Results) -> pd.DataFrame:
    """Give the rows of `noise_receptors`, each with today's class. If that is not stored, 4a is unknown."""
    levels = table_of(results, "noise_receptors", *_RECORD, "point", "present_db")
    if "zone_today" in levels:
        return levels
    return levels.assign(zone_today=levels["zone"].mask(levels["zone"] == "4a"))


def classes_of(results: Results) -> pd.DataFrame:
    """List each receptor's sides and classes, as built and today.

    A class in which the survey has households, but no level was predicted, has `predicted` False.
    """
    records = (
        _points_with_present_class(results).reindex(columns=_RECORD).dropna(subset="zone").drop_duplicates()
    )
    known = set(zip(records["id"], records["zone"], strict=True))
    surveyed = [
        {"id": row["id"], "name": row["name"], "zone": zone, "predicted": False}
        for row in table_of(results, "receptors").to_dict("records")
        for column, zone in ((column, column.partition("_")[2]) for column in BY_CLASS)
        if known and pd.notna(row.get(column)) and row[column] > 0 and (row["id"], zone) not in known
    ]
    rows = [*records.assign(predicted=True).to_dict("records"), *surveyed]
    return pd.DataFrame(rows, columns=[*_RECORD, "predicted"]).astype({"predicted": bool})


def with_sides(table: pd.DataFrame, results: Results) -> pd.DataFrame:
    """Add the side to the name of each receptor that lies on both sides of the road."""
    points = _points_with_present_class(results)
    if "side" not in table and "point" in table:
        sides = points[["id", "point", "side"]].drop_duplicates(["id", "point"])
        side = table[["id", "point"]].merge(sides, how="left")["side"].to_numpy()
    else:
        side = table.get("side", pd.Series(None, table.index, object)).to_numpy()
    side_counts = points.groupby("id")["side"].nunique()
    two_sided = table["id"].isin(side_counts.index[side_counts > 1])
    names = [
        say("text.on_side", results.language, name=name, side=term(one)) if both and pd.notna(one) else name
        for name, one, both in zip(table["name"], side, two_sided, strict=True)
    ]
    return table.assign(name=names)


def present_levels(results: Results) -> pd.DataFrame:
    """Give the highest present level of each receptor in each class in which it was not measured."""
    columns = ["id", "name", "zone", "period", "present_db", "limit_db", "excess_db", "verdict"]
    measurements = table_of(results, "noise_measurements", "receptor_name", "zone")
    measured = set(zip(measurements["receptor_name"], measurements["zone"], strict=True))
    rows = _points_with_present_class(results).dropna(subset="present_db")
    records = zip(rows["name"], rows["zone_today"], strict=True)
    rows = rows[np.array([record not in measured for record in records], bool)]
    if rows.empty:
        return pd.DataFrame(columns=columns)
    rows = rows[rows["year"] == rows["year"].min()].assign(zone=lambda rows: rows["zone_today"])
    rows = rows.sort_values("present_db", ascending=False).drop_duplicates(["id", "zone", "period"])
    limits = results.rules["noise.limits"]
    cases = zip(rows["zone"], rows["period"], strict=True)
    limit_db = np.array([limits[zone][period] if pd.notna(zone) else np.nan for zone, period in cases], float)
    excess_db = (rows["present_db"] - limit_db).round(9).clip(lower=0)
    verdict = np.select([excess_db > 0, excess_db == 0], ["exceeds", "complies"], "not_assessed")
    rows = rows.assign(limit_db=limit_db, excess_db=excess_db, verdict=verdict)
    return rows.sort_values(["id", "zone", "period"])[columns]


def compared_options(options: pd.DataFrame) -> pd.DataFrame:
    """Keep the groups of `barrier_options` that had a choice: a barrier is proposed, or one would help."""
    if options.empty:
        return options
    proposed = options["proposed"].astype(bool)
    helps = (options["height_m"] > 0) & (proposed | (options["households_cured"] != 0))
    group = options["group"]
    return options[proposed.groupby(group).transform("any") & helps.groupby(group).transform("any")]
