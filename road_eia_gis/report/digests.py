"""The tables of the documents: those of the results, cut down to what a reader needs, and a few more."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import cache

import pandas as pd

from road_eia_gis.baseline.samples import is_published
from road_eia_gis.report import area_tables, limits, noise_tables, road_tables
from road_eia_gis.report.arranging import Block, Layout, arrange
from road_eia_gis.report.asides import split_aside, with_stop
from road_eia_gis.report.cells import NONE, Cell, with_chainages
from road_eia_gis.report.parameters import parameter_table
from road_eia_gis.report.printed_table import Printed
from road_eia_gis.report.prose.facts import is_brief, of_phase, span, station_name, table_of
from road_eia_gis.report.receptor_records import present_levels
from road_eia_gis.report.sources import cited
from road_eia_gis.report.table_list import print_table
from road_eia_gis.report.wording import plain, typeset, without_files
from road_eia_gis.results import Results
from road_eia_gis.words import Message, catalogue, say

_MOST_ROWS = 60
_EXCERPT_ROWS = 30
_DECIBELS = " dB(A)"
_UNPRINTED = ["x", "y", "building_id", "item_source", "to_survey"]
_BY_PHASE = ("sewage", "river_prediction", "oxygen_sag", "solid_waste")
"""The tables whose rows on temporary sites belong to the construction phase."""

Digest = Callable[[pd.DataFrame, Results], pd.DataFrame]


def document_tables(results: Results, leave_out: Collection[str]) -> Iterator[tuple[str, list[Printed]]]:
    """Give each table's address, and what is printed of it."""
    language = results.language
    for address, (table, layout) in _own_tables(results).items():
        if len(table):
            table = with_chainages(_with_messages_worded(table, language), results.prefixes)
            printed = arrange(address.partition("/")[2], table, layout, language)
            if address == "report/road_structures" and table["type"].nunique() == 1:
                printed.title = say(f"heading.only_{table['type'].iloc[0]}s", language)
            yield address, [_tidy_table(printed, language)]
    for address, table in _result_tables(results, leave_out):
        name = address.partition("/")[2]
        table = _with_messages_worded(table.drop(columns=_UNPRINTED, errors="ignore"), language)
        if len(table := _DIGESTS[name](table, results) if name in _DIGESTS else table):
            versions = noise_tables.PRINTERS.get(name, print_table)(name, table, results)
            if (own_title := f"title_in_documents.{address}") in catalogue():
                versions = (replace(printed, title=say(own_title, language)) for printed in versions)
            yield address, [_tidy_table(printed, language) for printed in versions]


def _result_tables(results: Results, leave_out: Collection[str]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Give the tables of the results that have rows, by address. One on sites is parted by phase."""
    topics = {name: part.topic for part in reversed(results.parts) for name in part.tables}
    for name, table in results.tables.items():
        parts = {topics.get(name, name): table}
        if name in _BY_PHASE:
            parts = {topics[name]: of_phase(table, "operation", results)}
            parts["construction"] = of_phase(table, "construction", results)
        for topic, rows in parts.items():
            if name not in leave_out and len(rows):
                yield f"{topic}/{name}", rows


def _own_tables(results: Results) -> dict[str, tuple[pd.DataFrame, Layout | None]]:
    """Make the tables that only documents have. Those of `special` are for the special assessment."""
    plan = table_of(results, "monitoring_plan", "phase", "topic", "name", "parameters", "times_per_year")
    by_period = Layout(["zone", "clause"], [Block(["limit_db"], ["period"])])
    present = Layout(["id", "name", "zone"], [Block(["present_db", "limit_db", "excess_db"], ["period"])], 2)
    return {
        "report/sources": (cited(results), None),
        "special/sources": (cited(results, "noise"), None),
        "report/parameters": (parameter_table(results), None),
        "special/parameters": (parameter_table(results, "noise"), None),
        "special/monitoring_plan": (_merge_monitoring_places(plan[plan["topic"] == "noise"], results), None),
        "report/noise_limits": (limits.noise_limits(results), by_period),
        "report/air_limits": (limits.air_limits(results), None),
        "report/water_limits": (limits.water_limits(results), None),
        "report/present_levels": (present_levels(results), present),
        "report/protected_waters": (road_tables.protected_waters(results), None),
        "air/air_highest": (air_highest(results), None),
        "report/road_figures": (road_tables.cross_sections(results), None),
        "report/road_structures": (road_tables.structures(results), None),
        "report/road_rebuilt": (road_tables.before_and_after(results), None),
        "report/machines": (road_tables.machines(results), None),
    }


def _with_messages_worded(table: pd.DataFrame, language: str) -> pd.DataFrame:
    """Put the messages in a table's cells into words, without the names of files."""

    def word(cell: object) -> object:
        if isinstance(cell, str):
            return without_files(cell, language)
        return plain(cell, language) if isinstance(cell, Message) else cell

    return table.assign(
        **{str(name): cells.map(word) for name, cells in table.items() if cells.dtype.kind == "O"}
    )


def _tidy_table(table: Printed, language: str) -> Printed:
    """Tidy a table for a document: shorten it, drop empty columns, and give a much-used unit once."""
    table = _with_asides_as_notes(_shorten_table(table, language), language)
    unjudged = say("value.not_assessed", language)

    def reworded(cell: Cell) -> Cell:
        if not isinstance(cell.value, str):
            return cell
        return Cell(NONE) if cell.value == unjudged else cell._replace(value=typeset(cell.value, language))

    notes = [note for note in table.notes if note != say("text.more_columns", language, name=table.name)]
    notes = [_in_plain_words(language).get(note, note) for note in notes]
    headers = [tuple(typeset(text, language) for text in path) for path in table.header]
    if sum(any(text.endswith(_DECIBELS) and text[0] > "9" for text in path) for path in headers) > 3:
        headers = [
            tuple(text.removesuffix(_DECIBELS).rstrip(",") if text[0] > "9" else text for text in p)
            for p in headers
        ]
        notes.insert(0, say("text.decibel_note", language))
    empty = [n for n in range(1, len(headers)) if all(row[n].value in (NONE, unjudged) for row in table.rows)]
    table = replace(table, header=headers, notes=notes).without(empty)
    if any(cell.value == unjudged for row in table.rows for cell in row):
        notes.append(say("text.unjudged_note", language))
    return replace(table, rows=[list(map(reworded, row)) for row in table.rows])


@cache
def _in_plain_words(language: str) -> dict[str, str]:
    """Give a document's own words for the codes and notes that have any, by their words in the workbook."""
    keys = [
        key.removeprefix("plain.") for key in catalogue() if key.startswith(("plain.value.", "plain.text."))
    ]
    return {say(key, language): plain(Message(key), language) for key in keys}


def _with_asides_as_notes(table: Printed, language: str) -> Printed:
    """Move the asides of the cells below the table, so that deleting one leaves the table as we wrote it."""
    asides = []
    rows = []
    for row in table.rows:
        cells = []
        for cell in row:
            text = _in_plain_words(language).get(cell.text, cell.text)
            filed, aside = split_aside(text)
            if aside:
                asides.append(with_stop(aside, language))
            cells.append(cell._replace(value=filed or NONE) if aside else cell)
        rows.append(cells)
    return replace(table, rows=rows, notes=[*table.notes, *dict.fromkeys(asides)])


def _shorten_table(table: Printed, language: str) -> Printed:
    """Cut a long table down to an excerpt, leaving out the rows within their limits first."""
    if len(table.rows) <= max(table.most_rows, _MOST_ROWS):
        return table
    if table.excerpt:
        return table.excerpt
    order = sorted(range(len(table.rows)), key=lambda n: not any(cell.marked for cell in table.rows[n]))
    any_over = any(cell.marked for row in table.rows for cell in row)
    note = say(
        "text.some_rows" if any_over else "text.first_rows",
        language,
        shown=_EXCERPT_ROWS,
        count=len(table.rows),
    )
    return replace(
        table, rows=[table.rows[n] for n in sorted(order[:_EXCERPT_ROWS])], notes=[note, *table.notes]
    )


def air_highest(results: Results) -> pd.DataFrame:
    """For each pollutant and averaging time, the receptor, year and weather that come nearest the limit."""
    case = ["pollutant", "averaging"]
    figures = ["contribution_mg_m3", "background_mg_m3", "total_mg_m3"]
    columns = [*case, "name", "year", "weather", *figures, "limit_mg_m3", "verdict"]
    table = results.tables.get("air_receptors", pd.DataFrame(columns=columns)).dropna(subset="total_mg_m3")
    ranked = table.assign(share=table["total_mg_m3"] / table["limit_mg_m3"])
    ranked = ranked.sort_values(["share", "total_mg_m3"], ascending=False, kind="stable")
    highest = ranked.drop_duplicates(case).sort_values(case)[columns]
    # Without a background there is no predicted value but the contribution.
    return highest.assign(total_mg_m3=highest["total_mg_m3"].where(highest["background_mg_m3"].notna()))


def _of_all_machines(table: pd.DataFrame, _: Results) -> pd.DataFrame:
    """Keep each construction phase's row for all machines together, or that of its only machine."""
    together = table["machine"] == "all_machines"
    return table[together | ~together.groupby(table["construction_phase"]).transform("any")]


def _loudest_phase(table: pd.DataFrame, _: Results) -> pd.DataFrame:
    """Keep, for each receptor and class, the phase of construction that exceeds the most."""
    worst = table.sort_values(["excess_db", "predicted_db"], ascending=False).drop_duplicates(["id", "zone"])
    chosen = table.merge(worst[["id", "zone", "construction_phase"]])
    return chosen.sort_values(["id", "zone", "period"], ascending=[True, False, True])


def _last_year(table: pd.DataFrame, _: Results) -> pd.DataFrame:
    """Keep the rows of the last year assessed."""
    return table[table["year"] == table["year"].max()]


def _by_air_grade(table: pd.DataFrame, results: Results) -> pd.DataFrame:
    """Keep the excesses alone if air is assessed briefly, or if every other row would say the same."""
    without_background = (table["verdict"] != "complies").all()
    return table[table["verdict"] == "exceeds"] if is_brief(results, "air") or without_background else table


def _without_idle_stacks(table: pd.DataFrame, _: Results) -> pd.DataFrame:
    """Keep of `air_totals` only the road's emissions, if no stack adds to them."""
    return table if table["stacks_t_a"].any() else table.drop(columns=["stacks_t_a", "total_t_a"])


def _by_basis(table: pd.DataFrame, _: Results) -> pd.DataFrame:
    """Give one row for each way in which a topic's range is set, with the span of its widths."""
    groups = table.groupby(["topic", "basis", "clause"], sort=False, dropna=False)["width_m"]
    widths = groups.agg(lambda each: span(each, 0) if each.notna().any() else None)
    return widths.reset_index()[["topic", "basis", "width_m", "clause"]]


def _by_land_class(table: pd.DataFrame, _: Results) -> pd.DataFrame:
    """Drop the columns that are all 0, and the whole table if no land has a class."""
    return table.iloc[:0] if (table["land_class"] == "unmapped").all() else table.loc[:, table.ne(0).any()]


def _with_source_of_concentrations(table: pd.DataFrame, results: Results) -> pd.DataFrame:
    """Say of each raw concentration of sewage whether it was given."""
    raw = {use.site: dict(use.raw) for use in results.project.water.sewage}
    sources = [
        say(
            "source.default" if raw.get(site, {}).get(pollutant) is None else "source.given", results.language
        )
        for site, pollutant in zip(table["name"], table["pollutant"], strict=True)
    ]
    table = table.copy()
    table.insert(list(table).index("raw_mg_l") + 1, "raw_source", sources)
    return table


def _measured_once(table: pd.DataFrame, _: Results) -> pd.DataFrame:
    """Drop the periods that were not measured, and the columns that only repeat another."""
    table = table.dropna(subset="measured_db")
    if (table["receptor_name"] == table["name"]).all():
        table = table.drop(columns="receptor_name")
    return table if table["computed_db"].notna().any() else table.drop(columns="agreement")


def _merge_monitoring_places(table: pd.DataFrame, results: Results) -> pd.DataFrame:
    """Merge the places that are monitored alike into one row."""
    table = _with_messages_worded(table, results.language)
    task = ["phase", "topic", "parameters", "times_per_year"]
    separator = say("text.list_separator", results.language)
    names = table.groupby(task, sort=False, dropna=False)["name"].agg(
        lambda n: separator.join(map(str, n.unique()))
    )
    return names.reset_index()[["phase", "topic", "name", "parameters", "times_per_year"]]


_DIGESTS: dict[str, Digest] = {
    "construction_noise": _of_all_machines,
    "construction_compliance": _of_all_machines,
    "construction_receptors": _loudest_phase,
    "noise_mitigated": _last_year,
    "air_receptors": _by_air_grade,
    "air_series": _by_air_grade,
    "monitoring_plan": _merge_monitoring_places,
    "ranges": _by_basis,
    "overlay_summary": area_tables.summary_by_kind,
    "protected_areas": area_tables.positions,
    "area_passages": area_tables.passages,
    "air_totals": _without_idle_stacks,
    "land_take": _by_land_class,
    "sewage": _with_source_of_concentrations,
    "noise_measurements": _measured_once,
    "baseline_samples": lambda table, _: table[~is_published(table)],
    "solid_waste": lambda table, _: table[table["volume_m3"] != 0],
    "noise_setback": lambda table, _: table[table["distance_m"] > 0],
    "investment": lambda table, _: table.drop(columns=["heading", "project_share_pct"], errors="ignore"),
    "site_checks": lambda table, _: table[table["verdict"] != "no_conflict"],
    "baseline_attainment": lambda table, results: table.assign(
        name=[station_name(name, results, None) for name in table["name"]]
    ),
}
