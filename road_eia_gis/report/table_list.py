"""Every table of the results as it is printed, with what some of them need besides their layout."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from road_eia_gis.report.arranging import Layout, arrange
from road_eia_gis.report.cells import NONE, Cell, with_chainages
from road_eia_gis.report.layouts import FOR_MACHINES, INCREASES, LAYOUTS, MOST_RECEPTOR_ROWS, TOTALS
from road_eia_gis.report.printed_table import Printed
from road_eia_gis.results import Results
from road_eia_gis.words import Message, say, term

_MOST_SOURCE_ROWS = 100_000
_EXCERPT_RECEPTORS = 30
_YEARS_ACROSS = 3
_MOST_NAMED = 5


def printed_tables(results: Results) -> Iterator[Printed]:
    """Every table that has rows and is not far too long to print, in the order of the results."""
    for name, table in results.tables.items():
        if 0 < len(table) <= _MOST_SOURCE_ROWS and name not in FOR_MACHINES:
            yield from print_table(name, table, results)


def print_table(name: str, table: pd.DataFrame, results: Results) -> Iterator[Printed]:
    """Arrange one table of the results for printing, which may give several printed ones."""
    printer = _PRINTERS.get(name, _print_with_totals if name in TOTALS else _print_as_it_is)
    return printer(name, with_chainages(table, results.prefixes), results)


def _print_as_it_is(name: str, table: pd.DataFrame, results: Results) -> Iterator[Printed]:
    """Print a table in its own layout, or plain if it has none."""
    yield arrange(name, table, LAYOUTS.get(name), results.language)


def _print_with_totals(name: str, table: pd.DataFrame, results: Results) -> Iterator[Printed]:
    """Print a table with a last row of totals, and a note if some costs are missing from them."""
    language = results.language
    added = table[[column for column in table if column.endswith(TOTALS[name])]]
    totals = added.sum(min_count=1).to_frame().T
    printed = arrange(
        name,
        pd.concat([table, totals], ignore_index=True),
        None,
        language,
    )
    figures = [Cell("") if cell.value == NONE else cell for cell in printed.rows[-1][1:]]
    printed.rows[-1] = [Cell(say("text.total", language)), *figures]
    if "cost" in added and added["cost"].isna().any():
        printed.notes.append(say("text.total_note", language))
    yield printed


def _print_inventory(name: str, table: pd.DataFrame, results: Results) -> Iterator[Printed]:
    """Print the inventory of receptors, with the acoustic class of each one's nearest point."""
    if "noise_receptors" in results.tables:
        zones = results.tables["noise_receptors"].groupby("id")["zone"].first()
        table = table.assign(zone=table["id"].map(zones))
    if "estimated" in table and not table["estimated"].any():
        table = table.drop(columns="estimated")
    yield from _print_as_it_is(name, table, results)


def _print_compliance_distances(name: str, table: pd.DataFrame, results: Results) -> Iterator[Printed]:
    """Print the distances at which limits are met, rounded up so that they hold at the printed one."""
    distances = np.ceil(table.filter(["distance_m", "from_boundary_m"]).replace(0, np.nan))
    (printed,) = _print_as_it_is(name, table.assign(**distances), results)
    for shown in filter(None, (printed, printed.excerpt)):
        shown.notes.append(say("text.rounded_up_note", results.language))
        if distances.isna().any(axis=None):
            shown.notes.append(say("text.compliance_note", results.language))
    yield printed


def _print_levels(name: str, table: pd.DataFrame, results: Results) -> Iterator[Printed]:
    """Print the receptors' levels, three years to a page, and then the increases."""
    years = sorted(table["year"].unique())
    for first in range(0, len(years), _YEARS_ACROSS):
        yield by_receptor(
            table[table["year"].isin(years[first : first + _YEARS_ACROSS])], LAYOUTS[name], results
        )
    if table["increase_db"].notna().any():
        yield by_receptor(table.drop(columns="clause"), replace(INCREASES, elsewhere=list(table)), results)


def by_receptor(table: pd.DataFrame, layout: Layout, results: Results) -> Printed:
    """Arrange the noise levels in a layout, with an excerpt of the worst receptors if there are many."""
    language = results.language
    printed = arrange("noise_receptors", table, layout, language)
    for remark, rows in table.groupby("remark"):
        names: list[object] = list(rows.drop_duplicates("id")["name"])
        if len(names) > _MOST_NAMED:
            names[_MOST_NAMED:] = [Message("text.and_more", count=len(names) - _MOST_NAMED)]
        printed.notes.append(say("text.remark_note", language, names=names, remark=term(remark)))
    if "estimated" in table:
        names = list(table["name"][table["estimated"]].unique())
        printed.notes.append(
            say("text.estimated_floors", language, names=names[:_MOST_NAMED], count=len(names))
        )
    margins = (table["predicted_db"] - table["limit_db"]).groupby(table["id"]).max()
    worst = table[table["id"].isin(margins.nlargest(_EXCERPT_RECEPTORS).index)]
    if len(printed.rows) > MOST_RECEPTOR_ROWS and len(worst):
        printed.excerpt = arrange("noise_receptors", worst, layout, language)
        counts = {"shown": worst["id"].nunique(), "count": len(margins)}
        printed.excerpt.notes.insert(0, say("text.worst_receptors", language, **counts))
    return printed


_PRINTERS: dict[str, Callable[[str, pd.DataFrame, Results], Iterator[Printed]]] = {
    "receptors": _print_inventory,
    "noise_compliance": _print_compliance_distances,
    "construction_compliance": _print_compliance_distances,
    "noise_receptors": _print_levels,
}
