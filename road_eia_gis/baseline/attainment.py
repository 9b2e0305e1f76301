"""Whether a region attains the standard, from a year of hours or its published figures (LN-2023, 11.2.3)."""

from collections.abc import Callable, Iterator
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.io.hourly import read_concentrations
from road_eia_gis.project.baseline import HourlySource
from road_eia_gis.standards import Rule
from road_eia_gis.standards.air_limits import BASIC, percentile_of
from road_eia_gis.study import Study
from road_eia_gis.words import Message, term

Limit = Callable[[str, str, int], tuple[float, str]]
"""The limit and its standard, for a pollutant, an averaging time and a year."""
_PERCENTILE_ONLY = ("CO", "O3")
_STATISTICS = {"annual": "annual_mean", "24h": "percentile_day", "8h": "percentile_8h"}


def read_year(study: Study, source: HourlySource) -> tuple[int, pd.DataFrame]:
    """Read a station's base year, and its hours with the six pollutants in mg/m³.

    The year need not start in January.
    """
    table = read_concentrations("baseline.hourly", BASIC, source, study.folder).reindex(columns=BASIC)
    year = study.project.baseline.year
    years = table.index.year
    if year is not None and year not in years:
        raise InputError("error.baseline_year", path=source.path, year=year, years=list(years.unique()))
    if table.index[-1] - table.index[0] <= pd.Timedelta(days=366):
        return year or int(np.median(years)), table
    if year is None:
        days = pd.Series(table.index.normalize().unique().year).value_counts()
        least = study.rules.in_force("air.validity", years.max())["days_a_year"]
        year = int(days.index[days >= min(least, days.max())].max())
        journal.assume("assumption.default", key="baseline.year", value=year)
    return year, table[years == year]


def daily_means(hourly: pd.Series, rule: Rule) -> pd.Series:
    """Average hourly values by day, for the days that have enough hours."""
    days = hourly.groupby(hourly.index.normalize())
    return days.mean()[days.count() >= rule["hours_a_day"]]


def daily_highest_8h(hourly: pd.Series, limit: float, rule: Rule) -> pd.Series:
    """Each day's highest mean of 8 of its own hours. A day with few counts only if it is over the limit."""
    means = hourly.asfreq("h").rolling("8h", min_periods=int(rule["hours_in_8"])).mean()
    means = means[means.index.hour >= 7]
    days = means.groupby(means.index.normalize())
    return days.max()[(days.count() >= rule["ozone_means_a_day"]) | (days.max() > limit)]


def station_table(study: Study, source: HourlySource, limit: Limit) -> pd.DataFrame:
    """One station's rows of `baseline_attainment`."""
    year, hourly = read_year(study, source)
    rule = study.rules.in_force("air.validity", year)
    rows = [row for name in BASIC for row in _pollutant_rows(hourly[name], name, year, limit, study)]
    table = pd.DataFrame(rows).astype({"days_over": "Int64"})
    table.insert(0, "name", source.layer or PurePath(source.path).stem)
    ratio = table["value_mg_m3"] / table["limit_mg_m3"]
    table.insert(table.columns.get_loc("limit_mg_m3") + 1, "share_of_limit_pct", 100 * ratio)
    unknown = ratio.isna() | (table["valid_days"] < rule["days_a_year"])
    if unknown.any():
        names = list(table["pollutant"][unknown].unique())
        journal.warn("warning.few_days", path=source.path, names=names, least=rule["days_a_year"])
    if thin := list(table["pollutant"][table.pop("thin") & ~unknown].unique()):
        journal.warn("warning.thin_months", path=source.path, names=thin, least=rule["days_a_month"])
    return table.assign(
        verdict=np.select([unknown, ratio.round(9) > 1], ["not_assessed", "exceeds"], "complies")
    )


def _pollutant_rows(
    hourly: pd.Series, pollutant: str, year: int, limit: Limit, study: Study
) -> Iterator[dict[str, Any]]:
    """Yield one pollutant's annual mean and percentile day at a station, each with its limit."""
    rule = study.rules.in_force("air.validity", year)
    ozone = pollutant == "O3"
    daily_limit = limit(pollutant, "8h" if ozone else "24h", year)
    daily = daily_highest_8h(hourly, daily_limit[0], rule) if ozone else daily_means(hourly, rule)
    months = np.bincount(daily.index.month, minlength=13)[1:]
    thin = (months < np.where(np.arange(12) == 1, rule["days_in_february"], rule["days_a_month"])).any()
    percentile = percentile_of(study.rules, pollutant, year)
    over = (daily.round(9) > daily_limit[0]).sum()
    found = [
        ("annual_mean", np.nan, daily.mean(), limit(pollutant, "annual", year), None),
        (
            "percentile_8h" if ozone else "percentile_day",
            percentile,
            daily.quantile(percentile / 100),
            daily_limit,
            over if len(daily) else None,
        ),
    ]
    for statistic, rank, value, (most, clause), days_over in found[pollutant in _PERCENTILE_ONLY :]:
        what = {"year": year, "pollutant": pollutant, "statistic": statistic, "percentile": rank}
        days = {"valid_days": len(daily), "days_over": days_over, "thin": thin}
        yield what | {"value_mg_m3": value, "limit_mg_m3": most} | days | {"clause": clause}


def published_tables(study: Study, figures: pd.DataFrame, limit: Limit) -> list[pd.DataFrame]:
    """Make rows of `baseline_attainment` from published annual figures: a table for each place and year."""
    rows = []
    for figure in figures.to_dict("records"):
        most, clause = limit(figure["pollutant"], figure["averaging"], figure["year"])
        rank = percentile_of(study.rules, figure["pollutant"], figure["year"])
        ratio = round(figure["value"] / most, 9)
        # A lower percentile than the standard's can show an excess, and a higher one compliance.
        exceeds = ratio > 1 and not figure["percentile"] > rank
        complies = ratio <= 1 and not figure["percentile"] < rank
        rows.append(
            {name: figure[name] for name in ("name", "year", "pollutant")}
            | {"statistic": _STATISTICS[figure["averaging"]], "percentile": figure["percentile"]}
            | {"value_mg_m3": figure["value"], "limit_mg_m3": most, "share_of_limit_pct": 100 * ratio}
            | {"valid_days": np.nan, "days_over": None, "clause": clause}
            | {"verdict": "exceeds" if exceeds else "complies" if complies else "not_assessed"}
        )
    if not rows:
        return []
    table = pd.DataFrame(rows).astype({"days_over": "Int64"})
    return [place for _, place in table.groupby(["name", "year"], sort=False)]


def _is_judged(rows: pd.DataFrame, pollutant: str) -> bool:
    """True if a station has a verdict on the figure by which a pollutant's attainment is published."""
    own = rows[rows["pollutant"] == pollutant]
    if (own["verdict"] == "not_assessed").any():
        return False
    return len(own) > 0 if pollutant in _PERCENTILE_ONLY else "annual_mean" in set(own["statistic"])


def findings(stations: list[pd.DataFrame], base_year: int | None = None) -> Iterator[Message]:
    """Give the verdict on the region, which fails if any station does, and what is over at each.

    Of a place that has several years, the base year counts, or else the latest.
    """
    by_preference = sorted(
        stations, key=lambda rows: (rows["year"].iloc[0] == base_year, rows["year"].iloc[0])
    )
    years = {rows["name"].iloc[0]: rows["year"].iloc[0] for rows in by_preference}
    stations = [rows for rows in stations if rows["year"].iloc[0] == years[rows["name"].iloc[0]]]
    table = pd.concat(stations)
    over = list(table["pollutant"][table["verdict"] == "exceeds"].unique())
    unknown = [name for name in BASIC if not _is_judged(table, name)]
    if over:
        yield Message("finding.not_attaining", names=over)
    elif unknown:
        yield Message("finding.attainment_unknown", names=unknown)
    else:
        yield Message("finding.attaining")
    for station in stations:
        items = [
            Message("text.attainment_item", **row | {"statistic": term(row["statistic"])})
            for row in station[station["verdict"] == "exceeds"].to_dict("records")
        ]
        if items:
            yield Message(
                "finding.station_over",
                name=station["name"].iloc[0],
                year=station["year"].iloc[0],
                items=items,
            )
