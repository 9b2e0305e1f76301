"""Exhaust gases."""

from collections.abc import Iterator

import pandas as pd

from road_eia_gis.judging.naming import named
from road_eia_gis.project.air import STANDARD
from road_eia_gis.report.blocks import Sentence
from road_eia_gis.report.prose.facts import finding, is_brief, table_of, terms
from road_eia_gis.report.wording import sentence
from road_eia_gis.results import Results
from road_eia_gis.words import Message, term


def limits(results: Results) -> Iterator[Sentence]:
    """Name the classes of the air quality standard that were applied."""
    project = results.project
    classes = set()
    if {"air_receptors", "air_stacks"} & results.tables.keys():
        classes.add(project.air.air_class)
    if {"baseline_attainment", "baseline_samples"} & results.tables.keys():
        classes.add(project.baseline.air_class or project.air.air_class)
    if classes:
        yield sentence("air_limits", results.language, grade=terms(f"grade_{n}" for n in sorted(classes)))


def verdict(results: Results) -> Iterator[Sentence]:
    """Say which pollutants exceed or meet their limits, in the steady weathers and the series together."""
    columns = ["name", "pollutant", "verdict"]
    language = results.language
    tables = [table_of(results, name, *columns, "averaging") for name in ("air_receptors", "air_series")]
    table = pd.concat([each[columns] for each in tables])
    over = table[table["verdict"] == "exceeds"]
    highest = tables[0][tables[0]["verdict"] == "exceeds"]
    for case, rows in highest.groupby(["pollutant", "averaging"]):
        top = rows.loc[(rows["total_mg_m3"] / rows["limit_mg_m3"]).idxmax()].to_dict()
        words = {column: term(top[column]) for column in ("pollutant", "averaging", "weather")}
        figures = {column: top[column] for column in ("year", "total_mg_m3", "limit_mg_m3")}
        yield sentence("air_over", language, case, True, names=named(rows["name"]), **words, **figures)
    if len(only := over[~over["pollutant"].isin(highest["pollutant"])]):
        yield sentence(
            "air.over", language, "", True, names=named(only["name"]), pollutants=terms(only["pollutant"])
        )
    rest = table[~table["pollutant"].isin(over["pollutant"])]
    unsure = rest["pollutant"][rest["verdict"] == "contribution_within"]
    within = rest["pollutant"][(rest["verdict"] == "complies") & ~rest["pollutant"].isin(unsure)]
    if len(within):
        yield sentence("air_too" if len(over) else "air.within", language, "", True, pollutants=terms(within))
    if len(unsure):
        yield sentence("air_alone", language, "", True, pollutants=terms(unsure))
    if tables[1].empty and set(tables[0]["averaging"]) == {"1h"}:
        yield sentence("air_hourly", language)
    if len(table):
        yield _model_sentence(results)


def _model_sentence(results: Results) -> Sentence:
    """Name the model, and say if a verdict of the standard's rests on less than it is known to understate."""
    key = "air_model.near_limit" if finding(results, "air_near_limit") else "air_model.named"
    return sentence(key, results.language, model=term(results.project.air.model))


def receptors(results: Results) -> Iterator[Sentence]:
    """Write the sentences on the air at receptors: the verdict, and what the worst weather is."""
    yield from verdict(results)
    yield from _worst_weather(results, "air_receptors")


def profile(results: Results) -> Iterator[Sentence]:
    """Name the model and the worst weather, if only the chart shows them. A brief assessment has none."""
    if not len(table_of(results, "air_receptors")) and not is_brief(results, "air"):
        if "air_profile" in results.tables:
            yield _model_sentence(results)
        yield from _worst_weather(results, "air_profile")


def _worst_weather(results: Results, table: str) -> Iterator[Sentence]:
    """Explain the worst weather, if a table has it."""
    if "worst" in set(table_of(results, table, "weather")["weather"]):
        is_standard = results.project.air.model == STANDARD
        key = "worst_weather" if is_standard else "worst_weather.surface_layer"
        yield sentence(key, results.language, name=term("worst"))


def emissions(results: Results) -> Iterator[Sentence]:
    """State the road's yearly emissions in the last year."""
    table = table_of(results, "air_totals", "year", "road_t_a")
    last = table[(table["year"] == table["year"].max()) & (table["road_t_a"] > 0)]
    if len(last):
        items = [
            Message("prose.one_emission", name=term(r.pollutant), tonnes=r.road_t_a)
            for r in last.itertuples()
        ]
        yield sentence("emissions", results.language, year=last["year"].iloc[0], items=items)


def stacks(results: Results) -> Iterator[Sentence]:
    """Name the stack that comes nearest to a limit."""
    table = table_of(results, "air_stacks", "pmax_pct").dropna(subset="pmax_pct")
    if len(table):
        top = table.loc[table["pmax_pct"].idxmax()]
        highest = Message("reason.stacks", **top[["name", "pollutant", "pmax_pct", "downwind_m"]])
        yield sentence("stacks", results.language, "", True, highest=highest)
