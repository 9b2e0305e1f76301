"""Places without a name, which results call by their file and row, and documents by their chainage."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from road_eia_gis.report.prose.facts import table_of
from road_eia_gis.report.wording import is_unnamed, plain
from road_eia_gis.results import Results
from road_eia_gis.words import Message, catalogue, term

_TABLES_OF_PLACES = ("receptors", "water_crossings", "local_road_crossings")


def with_unnamed_places_located(results: Results) -> Results:
    """Copy the results, with each unnamed place called by its kind and chainage in tables and messages."""
    labels = _labels_by_origin(results)
    if not labels:
        return results
    tables = {name: _relabelled_table(table, labels) for name, table in results.tables.items()}
    parts = [replace(part, findings=_relabelled(part.findings, labels)) for part in results.parts]
    journal = replace(
        results.journal,
        warnings=_relabelled(results.journal.warnings, labels),
        assumptions=_relabelled(results.journal.assumptions, labels),
    )
    return replace(results, tables=tables, parts=parts, journal=journal)


def _labels_by_origin(results: Results) -> dict[str, str]:
    """Label each unnamed place. One that the road meets twice has the first of its chainages."""
    labels: dict[str, str] = {}
    for name in _TABLES_OF_PLACES:
        for row in table_of(results, name).to_dict("records"):
            if not is_unnamed(row["name"]):
                continue
            chainage = results.chainage(row["route"], row["chainage_m"])
            if name == "local_road_crossings":
                label = Message("prose.unnamed_road", chainage=chainage)
            else:
                has_kind = isinstance(row["kind"], str) and row["kind"] != "other"
                kind = term(row["kind"]) if has_kind else Message("prose.a_target")
                label = Message("prose.unnamed_place", kind=kind, chainage=chainage)
            labels.setdefault(row["name"], plain(label, results.language))
    return labels


def _relabelled_table(table: pd.DataFrame, labels: Mapping[str, str]) -> pd.DataFrame:
    """Copy a table with the labels in place of the origins, in all its columns of text."""
    columns = {
        str(name): cells.map(lambda cell: _relabelled(cell, labels))
        for name, cells in table.items()
        if cells.dtype.kind == "O"
    }
    return table.assign(**columns)


def _relabelled(value: Any, labels: Mapping[str, str]) -> Any:
    """Put the labels in place of the origins in a name, a list or a message. Without any, it is kept."""
    if isinstance(value, str):
        return labels.get(value, value)
    if isinstance(value, list):
        items = [_relabelled(item, labels) for item in value]
        return value if all(new is old for new, old in zip(items, value, strict=True)) else items
    if isinstance(value, Message) and value.key in catalogue():
        values = {name: _relabelled(item, labels) for name, item in value.values.items()}
        if any(values[name] is not item for name, item in value.values.items()):
            return Message(value.key, **values)
    return value
