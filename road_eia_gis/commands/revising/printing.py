"""The tables of changes as people read them."""

from collections.abc import Sequence

import pandas as pd

from road_eia_gis.report.cells import NONE, Cell, cells_of, rounded, with_chainages
from road_eia_gis.report.printed_table import Printed
from road_eia_gis.results import Results
from road_eia_gis.results.overlay import area_label
from road_eia_gis.words import Message, say
from road_eia_gis.words.labels import header, title

_DECIMALS_BY_UNIT = {"hectares": 4, "per_cent": 2, "ten_thousand_yuan": 2}
_NOT_PRINTED = {
    "major_change": ["item"],
    "shifted": ["from_m", "to_m"],
    "receptor_changes": ["old_id", "new_id", "old_excess_db", "new_excess_db", "matched_by"],
}
_NOTES = {
    "major_change": "finding.major_caveat",
    "change_summary": "method.changes_measured",
    "area_changes": "method.changes_measured",
    "receptor_changes": "method.changes_receptors",
}
_MARKED_CODES = ("met", "added", "exceeds")


def printed_tables(results: Results) -> list[Printed]:
    """Every table that has rows, in the project's language."""
    return [_printed_table(results, name) for name, table in results.tables.items() if len(table)]


def _printed_table(results: Results, name: str) -> Printed:
    """One table without its columns for programs, and without those that are empty."""
    language = results.language
    table = results.tables[name].drop(columns=_NOT_PRINTED.get(name, []))
    if name == "shifted":
        prefixes = dict(zip(table["route"], table["span"].str.partition("K")[0], strict=True))
        table = with_chainages(table, prefixes)
    elif name == "area_changes":
        table["name"] = pd.Series(list(map(area_label, table["name"], table["kind"])), table.index, object)
    if name == "change_summary":
        table["change"] = list(map(_printed_difference, table["old"], table["new"], table["unit"]))
    else:
        table = table.dropna(axis="columns", how="all")
    columns = [_printed_column(table, str(column), language) for column in table]
    headings: list[tuple[str, ...]] = [(header(name, str(column), language),) for column in table]
    notes = [say(_NOTES[name], language)] if name in _NOTES else []
    rows = [list(cells) for cells in zip(*columns, strict=True)]
    return Printed(name, title("table", name, language), headings, rows, notes=notes)


def _printed_column(table: pd.DataFrame, column: str, language: str) -> list[Cell]:
    """The cells of one column. A row that is met, an added receptor and an excess are marked."""
    values = table[column]
    if column in ("old", "new", "change", "figure", "threshold"):
        missing = say("value.not_assessed", language) if column in ("old", "new") else NONE
        return _numbers_by_unit(values, list(table["unit"]), missing)
    if column.endswith("_ha"):
        return _numbers_by_unit(values, ["hectares"] * len(values), NONE)
    if column == "evidence":
        return [Cell(Message(f"evidence.{kind}").text(language)) for kind in values]
    cells = cells_of(table, column, language)
    if column.endswith(("verdict", "status")):
        return [cell._replace(marked=code in _MARKED_CODES) for cell, code in zip(cells, values, strict=True)]
    return cells


def _printed_difference(old: float, new: float, unit: str) -> float:
    """The difference of two numbers as they are printed, so that a reader's subtraction agrees."""
    decimals = _DECIMALS_BY_UNIT.get(unit, 0)
    return rounded(new, decimals) - rounded(old, decimals)


def _numbers_by_unit(values: pd.Series, units: Sequence[str], missing: str) -> list[Cell]:
    """Numbers that are each rounded for their own unit, with a text in place of those that are missing."""
    cells = []
    for value, unit in zip(values, units, strict=True):
        decimals = _DECIMALS_BY_UNIT.get(unit, 0)
        cells.append(Cell(missing) if pd.isna(value) else Cell(rounded(value, decimals), decimals))
    return cells
