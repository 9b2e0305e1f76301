"""Every limit that was applied, as tables of the section on standards."""

import math

import pandas as pd

from road_eia_gis.report.prose.facts import table_of
from road_eia_gis.results import Results
from road_eia_gis.words import Message, say, term

_AVERAGING_OF = {
    "annual_mean": "annual",
    "percentile_day": "24h",
    "percentile_8h": "8h",
    "highest_hour": "1h",
}
_AVERAGING_OF |= {"highest_day": "24h"}
_AIR_USES = {
    "present": ("baseline_attainment", "baseline_samples"),
    "predicted": ("air_receptors", "air_series", "air_stacks"),
}


def noise_limits(results: Results) -> pd.DataFrame:
    """List the limits of each acoustic class that was applied, by period."""
    columns = ["zone", "period", "limit_db"]
    names = ("noise_compliance", "noise_receptors", "noise_measurements", "construction_receptors")
    tables = [table[columns] for name in names if set(columns) <= set(table := results.tables.get(name, ()))]
    if not tables:
        return pd.DataFrame()
    found = pd.concat(tables).dropna().drop_duplicates().sort_values(columns)
    return found.assign(clause=results.rules["noise.limits"]["clause"])


def air_limits(results: Results) -> pd.DataFrame:
    """List the limits of the present air and of the predictions. Editions that agree share a row."""
    columns = ["applied_to", "pollutant", "averaging", "limit_mg_m3"]
    frames = []
    for use, names in _AIR_USES.items():
        for table in (results.tables[name] for name in names if name in results.tables):
            statistic = table["statistic"].map(_AVERAGING_OF) if "statistic" in table else "1h"
            frame = table.assign(applied_to=say(f"applied_to.{use}", results.language))
            frame["averaging"] = table.get("averaging", statistic)
            frames.append(frame[[*columns, "clause"]].dropna().sort_values(columns[1:3], kind="stable"))
    if not frames:
        return pd.DataFrame()
    rows = pd.concat(frames).replace({"clause": {"air.limits": say("source.given", results.language)}})
    clauses = rows.groupby(columns, sort=False)["clause"].agg(lambda each: "; ".join(each.unique()))
    return clauses.reset_index()


def water_limits(results: Results) -> pd.DataFrame:
    """List the limits of surface water, groundwater and sewage, a row for each standard and class."""
    limits: dict[tuple[str, object, str], dict[str, str]] = {}

    def add(use: str, water_class: object, clause: str, parameter: str, low: float, high: float) -> None:
        """Put one limit into the row of its standard and class."""
        if pd.notna(low) or pd.notna(high):
            limit = f"≤{high:g}" if pd.isna(low) else f"≥{low:g}" if pd.isna(high) else f"{low:g}~{high:g}"
            limits.setdefault((use, water_class, clause), {})[parameter] = limit

    for use, name in (("surface_water", "water_quality"), ("groundwater", "groundwater_quality")):
        for row in table_of(results, name).to_dict("records"):
            add(use, row["class"], row["clause"], row["parameter"], row["limit_low"], row["limit_high"])
    for row in table_of(results, "river_prediction").to_dict("records"):
        add(
            "receiving_water", row["water_name"], row["clause"], row["pollutant"], math.nan, row["limit_mg_l"]
        )
    for row in table_of(results, "oxygen_sag").to_dict("records"):
        add("receiving_water", row["water_name"], row["clause"], "DO", row["limit_mg_l"], math.nan)
    classes = {use.site: f"grade_{use.discharge_class}" for use in results.project.water.sewage}
    for row in table_of(results, "sewage").to_dict("records"):
        add("sewage", classes[row["name"]], row["clause"], row["pollutant"], math.nan, row["limit_mg_l"])
    return pd.DataFrame(
        {
            "applied_to": Message(f"applied_to.{use}"),
            "water_class": Message("text.as_is", items=term(str(water_class))),
            "limits": Message(
                "text.as_is", items=[Message("text.one_limit", name=term(p), limit=v) for p, v in own.items()]
            ),
            "clause": clause,
        }
        for (use, water_class, clause), own in limits.items()
    )
