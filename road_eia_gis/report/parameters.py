"""The figures that the calculations start from, each called given, derived or default."""

from collections.abc import Iterator
from functools import reduce

import pandas as pd

from road_eia_gis.project.air import SURFACE_LAYER
from road_eia_gis.report.prose.facts import is_default, table_of
from road_eia_gis.results import Results
from road_eia_gis.words import Message, catalogue

_KEYS = {
    "noise": {
        "noise.zone": "noise_profile",
        "noise.background.day": "noise_receptors",
        "noise.background.night": "noise_receptors",
        "noise.ground": "noise_profile",
        "noise.air_absorption": "noise_profile",
        "noise.source_height": "noise_profile",
        "noise.height": "noise_profile",
        "construction.hoarding": "construction_noise",
        "mitigation.prices.barrier_per_m2": "barrier",
        "mitigation.prices.barrier_per_m": "barrier",
        "mitigation.prices.windows_per_household": "windows",
        "mitigation.prices.monitoring_per_receptor": "monitor",
        "mitigation.prices.quiet_pavement_per_m2": "quiet_pavement",
    },
    "air": {
        "air.emission_stage": "air_emissions",
        "air.source_height": "air_emissions",
        "air.height": "air_emissions",
        "air.roughness": "air_emissions",
        "air.initial_spread": "air_emissions",
    },
    "water": {"water.rainfall": "runoff", "water.runoff_coefficient": "runoff"},
    "soil": {"soil.background": "erosion"},
}
"""By topic: each key of the project file, and the table or the noise measure that it is used for."""


def parameter_table(results: Results, topic: str | None = None) -> pd.DataFrame:
    """List the parameters of one topic or of all, each with its value and its source."""
    rows = list(_speed_rows(results)) if topic in (None, "noise") else []
    used = {*results.tables, *table_of(results, "noise_measures", "measure")["measure"]}
    for keys in (keys for name, keys in _KEYS.items() if topic in (None, name)):
        rows += [row for key, use in keys.items() if use in used for row in _row_of_key(results, key)]
    if topic is None:
        rows += _other_defaults(results)
    return pd.DataFrame(rows, columns=["parameter_name", "parameter_value", "source"])


def _speed_rows(results: Results) -> Iterator[tuple[Message, object, Message]]:
    """Say whether the speeds were given, or derived by the standard's formula."""
    if "traffic" not in results.tables:
        return
    speeds = results.tables["traffic"].query("flow > 0")["speed"]
    formula = next(
        (each for each in results.journal.assumptions if each.key == "assumption.speed_formula"), None
    )
    source = Message("source.given") if formula is None else Message("source.speed_formula", **formula.values)
    if formula and any(speed is not None for row in results.project.traffic for _, speed in row.speed):
        source = Message("source.partly", source=source)
    if len(speeds):
        extent = "~".join(dict.fromkeys(f"{speed:.1f}" for speed in (speeds.min(), speeds.max())))
        yield Message("parameter.speed"), extent, source


def _row_of_key(results: Results, key: str) -> Iterator[tuple[Message, object, Message]]:
    """Give the row of one key of the project file, if it has a value."""
    *path, name = key.split(".")
    table = reduce(getattr, path, results.project)
    value = getattr(table, name)
    if key == "air.emission_stage" and (by_year := results.project.air.stage_by_year):
        for year, stage in by_year.items():
            yield (
                Message("parameter.stage_of_year", year=year),
                _value_in_words(stage),
                Message("source.given"),
            )
        if len(by_year) == results.tables["traffic"]["year"].nunique():
            return
    if key in ("air.roughness", "air.initial_spread") and results.project.air.model != SURFACE_LAYER:
        return
    if value is not None:
        default = is_default(results, key) or name not in table.model_fields_set
        yield (
            Message(f"parameter.{key}"),
            _value_in_words(value),
            Message("source.default" if default else "source.given"),
        )


def _other_defaults(results: Results) -> Iterator[tuple[Message, object, Message]]:
    """Give the other defaults that the run recorded, as far as they have a name for documents."""
    listed = {key for keys in _KEYS.values() for key in keys}
    for each in results.journal.assumptions:
        key = each.values.get("key")
        if each.key == "assumption.runoff":
            name = Message("parameter.runoff", pollutant=_value_in_words(key))
            yield name, _value_in_words(each.values["value"]), Message("source.default")
        elif each.key == "assumption.roughness":
            yield (
                Message("parameter.air.roughness"),
                _value_in_words(each.values["value"]),
                Message("source.default"),
            )
        elif each.key == "assumption.default" and key not in listed and f"parameter.{key}" in catalogue():
            yield (
                Message(f"parameter.{key}"),
                _value_in_words(each.values["value"]),
                Message("source.default"),
            )


def with_stage_in_words(message: Message) -> Message:
    """Word the emission stages that a sentence of method gives as codes or files."""
    if "stage" not in message.values:
        return message
    return Message(
        message.key, **message.values | {"stage": list(map(_value_in_words, message.values["stage"]))}
    )


def _value_in_words(value: object) -> object:
    """Print a number as it was typed, and one of our codes in words."""
    if isinstance(value, int | float):
        return f"{value:.10g}"
    for group in ("parameter_value", "value"):
        if f"{group}.{value}" in catalogue():
            return Message(f"{group}.{value}")
    return Message("source.own_table") if "." in str(value) else value
