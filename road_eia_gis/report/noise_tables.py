"""The tables of a special assessment of noise, with the columns that reviewers expect."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from road_eia_gis.judging.naming import named
from road_eia_gis.noise.formulas import vehicle_level
from road_eia_gis.report.arranging import Block, Layout, arrange
from road_eia_gis.report.cells import rounded, with_chainages
from road_eia_gis.report.layouts import MOST_RECEPTOR_ROWS
from road_eia_gis.report.printed_table import Printed
from road_eia_gis.report.prose import noise
from road_eia_gis.report.prose.facts import table_of
from road_eia_gis.report.receptor_records import classes_of, compared_options, with_sides
from road_eia_gis.report.stretches import STRETCH
from road_eia_gis.report.table_list import by_receptor, print_table
from road_eia_gis.results import Results
from road_eia_gis.study.survey_table import BY_CLASS
from road_eia_gis.words import Message, say, term
from road_eia_gis.words.labels import cell_text, header

_SURVEY = "id name route span type bearing height_difference_m from_boundary_m distance_m zones zones_today"
_SURVEY += " size description"


def _print_survey_table(name: str, table: pd.DataFrame, results: Results) -> Iterator[Printed]:
    """Print the survey table (保护目标调查表). Today's classes get a column if the road changes any."""
    language = results.language
    rows = [_survey_cells(row, results) for row in table.to_dict("records")]
    table = table.assign(**pd.DataFrame(rows, index=table.index))
    if "noise_receptors" in results.tables:
        classes = classes_of(results)
        table["zones"] = table["id"].map(_listed_classes(classes, "zone", language))
        known = classes.dropna(subset="zone_today")
        if (known["zone_today"] != known["zone"]).any():
            table["zones_today"] = table["id"].map(_listed_classes(known, "zone_today", language))
        table["height_difference_m"] = table["id"].map(_heights_above_road(results))
    layout = Layout(_SURVEY.split(), most_rows=MOST_RECEPTOR_ROWS)
    printed = arrange(name, table, layout, language)
    if "estimated" in table and any(map(_is_set, table["estimated"])):
        printed.notes.append(say("text.estimated_note", language))
    yield printed


def _listed_classes(classes: pd.DataFrame, column: str, language: str) -> pd.Series:
    """List each receptor's classes for one cell, the one next to the road first."""
    zones = classes.sort_values(column, ascending=False).groupby("id")[column].unique()
    return zones.map(lambda each: "\n".join(cell_text("zone", zone, language) for zone in each))


def _heights_above_road(results: Results) -> pd.Series:
    """Each receptor's height above the road: as surveyed, or else at its nearest point's ground floor."""
    nearest = results.tables["noise_receptors"].sort_values(["distance_m", "floor"]).drop_duplicates("id")
    computed = nearest.set_index("id")["height_difference_m"]
    surveyed = results.tables["receptors"].set_index("id").get("height_difference_m")
    return computed if surveyed is None else surveyed.fillna(computed)


def _is_set(cell: object) -> bool:
    """True for a cell that is neither empty nor false."""
    return bool(pd.notna(cell) and cell)


def _survey_cells(row: dict, results: Results) -> dict[str, object]:
    """Word the cells of one receptor in the survey table."""
    language = results.language
    road = results.layers["alignment"]
    sections = road[road["route"] == row["route"]]
    at = sections[(sections["from_m"] <= row["chainage_m"]) & (row["chainage_m"] <= sections["to_m"])]

    def count(name: str) -> str | None:
        if pd.isna(row.get(name)):
            return None
        figure = f"{rounded(row[name], 0):.0f}"
        return say("text.about", language, count=figure) if _is_set(row.get("estimated")) else figure

    told = [term(row["kind"])]
    told += [Message("text.floors", count=count("floors"))] if count("floors") else []
    told += [Message("text.people", count=count("people"))] if count("people") else []
    told += [Message("text.beyond_range")] * (not row["in_noise_range"])
    own = row.get("description")
    by_class = [
        say(
            "text.in_class",
            language,
            zone=cell_text("zone", name.partition("_")[2], language),
            count=count(name),
        )
        for name in reversed(BY_CLASS)
        if count(name)
    ]
    return {
        "span": results.chainage(row["route"], *_chainages_m(row)).replace("~", "~\n"),
        "type": at["type"].iloc[0] if len(at) else None,
        "bearing": _side_and_direction(row, language),
        "size": "\n".join(by_class) or count("households"),
        "description": own if _is_set(own) else say("text.as_is", language, items=told),
    }


def _side_and_direction(row: dict, language: str) -> str:
    """Give a receptor's side of the road, with its point of the compass if it has one."""
    side = cell_text("side", row["side"], language)
    if not _is_set(row.get("direction")):
        return side
    return say("text.side_and_bearing", language, side=side, direction=term(row["direction"]))


def _chainages_m(row: dict) -> list[float]:
    """Give where a receptor begins and ends along its route; for a point, its one chainage."""
    if pd.isna(row.get("first_chainage_m")):
        return [row["chainage_m"]]
    return [row["first_chainage_m"], row["last_chainage_m"]]


def _print_noise_sources(name: str, table: pd.DataFrame, results: Results) -> Iterator[Printed]:
    """Print the traffic and, if noise was assessed, one vehicle's level at 7.5 m (噪声源强调查清单)."""
    if "noise_profile" not in results.tables:
        yield from print_table(name, table, results)
        return
    fits = results.rules["noise.emission"]
    a, b = (table["vehicle"].map(lambda vehicle, key=key: fits[vehicle][key]).astype(float) for key in "ab")
    table = table.assign(source_db=vehicle_level(table["speed"].where(table["flow"] > 0), a, b))
    blocks = [Block([column], ["vehicle"]) for column in ("flow", "speed", "source_db")]
    layout = Layout([*STRETCH, "year", "period"], blocks, 4, title="heading.sources", most_rows=60)
    yield arrange(name, with_chainages(table, results.prefixes), layout, results.language)


def _print_levels(name: str, table: pd.DataFrame, results: Results) -> Iterator[Printed]:
    """Print the predicted levels, a row for each point and period, with the years side by side."""
    point = ["id", "name", "point", "distance_m", "zone", "floor", "height_difference_m", "period"]
    table = with_sides(table, results).sort_values(["id", "side"], kind="stable")
    given = [column for column in ("limit_db", "background_db", "present_db") if column in table]
    cases = table.groupby([column for column in point if column in table], dropna=False)
    steady = [column for column in given if (cases[column].nunique() <= 1).all()]
    yearly = [
        *(c for c in given if c not in steady),
        "contribution_db",
        "predicted_db",
        "increase_db",
        "excess_db",
    ]
    layout = Layout(
        [*point, *steady], [Block(yearly, ["year"])], len(point) - 1, most_rows=MOST_RECEPTOR_ROWS
    )
    printed = by_receptor(table, layout, results)
    idle = ["point", "floor"] if (table["floor"] == 1).all() else ["point"]
    headings = [(header(name, column, results.language),) for column in idle]
    hidden = [n for n, path in enumerate(printed.header) if path in headings]
    for shown in filter(None, (printed, printed.excerpt)):
        if (table["background_db"].isna() & table["present_db"].notna()).any():
            shown.notes.append(say("text.no_background_left_note", results.language))
        shown.notes += [each.text for each in noise.old_road_caveat(results, "table")]
    excerpt = printed.excerpt and printed.excerpt.without(hidden)
    yield replace(printed.without(hidden), excerpt=excerpt)


def _print_measures(name: str, table: pd.DataFrame, results: Results) -> Iterator[Printed]:
    """Print the noise measures with each receptor's place, and the reasons for them below the table."""
    places = (
        results.tables["receptors"].set_index("id").assign(height_difference_m=_heights_above_road(results))
    )
    table = _one_row_for_each_measure(with_sides(table, results)).sort_values("id", kind="stable")
    notes = [
        say("text.reason_note", results.language, names=named(rows["name"]), reason=reason)
        for reason, rows in table.groupby("reason", sort=False)
    ]
    notes.insert(0, say("text.worst_point_note", results.language))
    table = table.drop(columns=["group", "reason", "side"], errors="ignore")
    for position, column in enumerate(("chainage", "distance_m", "height_difference_m"), start=2):
        table.insert(position, column, table["id"].map(places[column]))
    for printed in print_table(name, table, results):
        yield replace(printed, notes=[*printed.notes, *notes])


def _one_row_for_each_measure(measures: pd.DataFrame) -> pd.DataFrame:
    """Join the rows of a long village that gets the same measure in several groups."""
    alike = ["id", "name", "measure", "reason"]
    groups = measures.groupby(alike, sort=False, dropna=False)
    joined = {column: groups[column].transform("max") for column in measures.filter(regex="_db$")}
    for column in measures.filter(["households", "cost"]):
        joined[column] = groups[column].transform("sum", min_count=1)
    return measures.assign(**joined).drop_duplicates(alike)


def _print_construction_noise(name: str, table: pd.DataFrame, results: Results) -> Iterator[Printed]:
    """Print construction noise with a row for each period, as its worst point can differ between them."""
    columns = "id name zone construction_phase period distance_m limit_db background_db contribution_db"
    columns += " predicted_db excess_db"
    layout = Layout(columns.split(), stubs=4, most_rows=MOST_RECEPTOR_ROWS)
    yield arrange(name, table, layout, results.language)


def _print_measurements(name: str, table: pd.DataFrame, results: Results) -> Iterator[Printed]:
    """Print the measured levels, under a title that promises a comparison only if there is one."""
    title = say("heading.measured_only", results.language)
    for printed in print_table(name, table, results):
        yield printed if table["computed_db"].notna().any() else replace(printed, title=title)


def _print_point_table(name: str, table: pd.DataFrame, results: Results) -> Iterator[Printed]:
    """Print a table of receptors' points, with the side where a receptor has two."""
    yield from print_table(name, with_sides(table, results), results)


def _print_barrier_options(name: str, table: pd.DataFrame, results: Results) -> Iterator[Printed]:
    """Print the barriers that were compared, where there was a choice."""
    if len(compared := compared_options(table)):
        columns = dict.fromkeys(
            column for column in ("group", "names", "side", *compared) if column in compared
        )
        for printed in print_table(name, compared[list(columns)], results):
            printed.notes.insert(0, say("text.no_barrier_note", results.language))
            yield printed


def _print_setbacks(name: str, table: pd.DataFrame, results: Results) -> Iterator[Printed]:
    """Print the planning distances, and say why they can exceed those of a straight road in the open."""
    compliance = table_of(results, "noise_compliance", "route", "from_m", "zone", "year", "distance_m")
    alike = compliance[compliance["zone"].isin(table["zone"]) & (compliance["year"] <= table["year"].max())]
    straight_m = np.ceil(alike.groupby(["route", "from_m"])["distance_m"].max()).rename("straight_m")
    further = table["distance_m"] > table.join(straight_m, on=["route", "from_m"])["straight_m"]
    for printed in print_table(name, table, results):
        for shown in filter(None, (printed, printed.excerpt)):
            shown.notes.append(say("text.rounded_up_note", results.language))
            if further.any():
                shown.notes.append(say("text.setback_note", results.language))
        yield printed


PRINTERS: dict[str, Callable[[str, pd.DataFrame, Results], Iterator[Printed]]] = {
    "receptors": _print_survey_table,
    "traffic": _print_noise_sources,
    "noise_receptors": _print_levels,
    "noise_measures": _print_measures,
    "construction_receptors": _print_construction_noise,
    "noise_measurements": _print_measurements,
    "noise_mitigated": _print_point_table,
    "barrier_options": _print_barrier_options,
    "noise_setback": _print_setbacks,
}
