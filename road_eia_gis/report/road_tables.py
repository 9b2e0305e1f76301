"""The tables that describe the project: cross-sections, structures, the old road, machines and waters."""

import pandas as pd

from road_eia_gis.report.prose.facts import (
    finding,
    is_default,
    is_reconstruction,
    old_road_hm2,
    table_of,
    waters_beside,
)
from road_eia_gis.results import Results
from road_eia_gis.words import Message, say, term
from road_eia_gis.words.labels import cell_text, header

_FIGURES = [
    "road_class",
    "design_speed",
    "lanes",
    "lane_width",
    "median",
    "shoulder",
    "boundary",
    "land_take",
]
_FIGURES += ["pavement"]
_DERIVED = ("boundary", "land_take")
"""The widths that follow from the others where they are not given."""
_MOST_SECTIONS = 20
_MOST_SPANS = 3
_MOST_VALUES = 4


def highway_class(code: object) -> Message:
    """Word a class of highway, as 二级公路 for 2."""
    return Message(f"highway_class.{code}")


def cross_sections(results: Results) -> pd.DataFrame:
    """List each cross-section with its stretches, and in a last row where each figure comes from.

    Where the cross-sections are too many to read, a route has one row with all its values.
    """
    language = results.language
    road = pd.DataFrame(results.layers["alignment"])
    groups = road.groupby(["route", *_FIGURES], sort=False, dropna=False)
    if groups.ngroups > _MOST_SECTIONS:
        groups = road.groupby(["route"], sort=False)
    rows: list[dict[str, object]] = []
    for _, sections in groups:
        route = sections["route"].iloc[0]
        row = {
            "route_name": term("main") if route == "main" else route,
            "span": _section_chainages(sections, results),
        }
        row["length_m"] = f"{sections['length_m'].sum():.0f}"
        rows.append(row | {name: _values_or_range(sections[name], language) for name in _FIGURES})
    sources = {name: _source_of_figure(results, name) for name in _FIGURES if road[name].notna().any()}
    rows.append({"route_name": say("source.row", language), "span": " ", "length_m": " ", **sources})
    return pd.DataFrame(rows).rename(columns=lambda name: header("alignment", name, language))


def _source_of_figure(results: Results, figure: str) -> Message:
    """Say whether a figure of the cross-section was given, derived or left at our default."""
    if not is_default(results, f"road.{figure}"):
        return Message("source.given")
    source = Message("source.derived" if figure in _DERIVED else "source.default")
    given_somewhere = any(getattr(row, figure) is not None for row in results.project.sections)
    varies = figure not in _DERIVED and results.layers["alignment"][figure].nunique() > 1
    return Message("source.partly", source=source) if given_somewhere or varies else source


def _section_chainages(sections: pd.DataFrame, results: Results) -> str:
    """Give the chainages of some sections of one route, with those that adjoin as one stretch."""
    run = (sections.index.to_series().diff() != 1).cumsum()
    ends = sections.groupby(run).agg({"route": "first", "from_m": "first", "to_m": "last"})
    spans = [results.chainage(*row) for row in ends.itertuples(index=False)]
    named = "\n".join(spans[:_MOST_SPANS])
    if len(spans) > _MOST_SPANS:
        return say("text.stretches_and_more", results.language, named=named, count=len(spans))
    return named


def _values_or_range(column: pd.Series, language: str) -> str | None:
    """List the values that a figure takes, or give their range if they are many."""
    values = column.dropna().drop_duplicates().sort_values()
    if column.name == "road_class":
        texts = [highway_class(code).text(language) for code in values]
    elif column.name == "pavement":
        texts = [cell_text("pavement", code, language) for code in values]
    else:
        texts = [f"{value:g}" for value in values.astype(float).round(2)]
    if len(texts) > _MOST_VALUES:
        return f"{texts[0]}~{texts[-1]}"
    return say("text.list_separator", language).join(texts) or None


def structures(results: Results) -> pd.DataFrame:
    """List the bridges and tunnels, each with the waters that it crosses."""
    road = pd.DataFrame(results.layers["alignment"])
    kind = road[["route", "type"]]
    runs = (kind != kind.shift()).any(axis=1).cumsum()
    ends = {"route": "first", "type": "first", "from_m": "first", "to_m": "last", "length_m": "sum"}
    table = road[road["type"] != "ground"].groupby(runs).agg(ends).round({"length_m": 0})
    crossings = table_of(results, "water_crossings", "name", "route", "chainage_m")
    waters = []
    for row in table.itertuples():
        within = (crossings["route"] == row.route) & crossings["chainage_m"].between(row.from_m, row.to_m)
        names = list(crossings["name"][within].unique())
        waters.append(Message("text.as_is", items=names) if names else None)
    return table.assign(waters_crossed=pd.Series(waters, table.index, object))


def before_and_after(results: Results) -> pd.DataFrame:
    """Set the old road beside the new, in the figures that are known of the old one."""
    if not is_reconstruction(results):
        return pd.DataFrame()
    language = results.language
    road = results.layers["alignment"].query("standing == 'principal'")
    existing = results.project.noise.existing
    replaced = any(each.key == "note.existing_replaced" for each in results.journal.notes)
    rows: list[tuple[str | None, ...]] = []
    if replaced or not existing.remain or "existing_roads" not in results.layers:
        for name in _FIGURES:
            if name != "land_take" and (old := getattr(existing.road, name)) is not None:
                before = _values_or_range(pd.Series([old], name=name), language)
                rows.append(
                    (header("alignment", name, language), before, _values_or_range(road[name], language))
                )
    on_old_land = road[road["existing_land_take"].astype(float) > 0]
    if len(on_old_land):
        widths = (
            _values_or_range(2 * on_old_land[name], language) for name in ("existing_land_take", "land_take")
        )
        rows.append((say("column.road_rebuilt.land_width", language), *widths))
    land = finding(results, "land_take", "land_take_permanent")
    if land and (old_hm2 := old_road_hm2(results)):
        areas = (f"{area:.2f}" for area in (old_hm2, old_hm2 + land.values["permanent_m2"]))
        rows.append((say("column.road_rebuilt.land_area", language), *areas))
    return pd.DataFrame(rows, columns=["figure", "before", "after"])


def machines(results: Results) -> pd.DataFrame:
    """List the machines of each phase, with the sound power or the level that each is assessed at."""
    profile = table_of(results, "construction_noise", "machine", "distance_m")
    nearest = profile[
        (profile["machine"] != "all_machines") & (profile["distance_m"] == profile["distance_m"].min())
    ]
    computed = nearest.to_dict("records")
    given = [(phase, machine) for phase in results.project.construction.phases for machine in phase.machines]
    rows = []
    for number in range(len(given) or len(computed)):
        row = dict(computed[number]) if computed else {}
        source = row.pop("clause", None)
        if given:
            phase, machine = given[number]
            row = {"construction_phase": phase.name, "machine": machine.name, "machines": machine.count} | row
            row["power_db"] = machine.power
            row["running_pct"] = 100 * machine.duty if machine.duty < 1 else None
            if machine.level is not None:
                row["given_level"] = say("text.level_at", results.language, **dict(machine))
            if machine.power is not None or machine.level is not None:
                source = Message("source.given")
        rows.append(row | {"source": source})
    columns = (
        "construction_phase machine machines power_db given_level running_pct distance_m level_db source"
    )
    return pd.DataFrame(rows, columns=columns.split())


def protected_waters(results: Results) -> pd.DataFrame:
    """List the waters that are crossed or passed, and the targets downstream, each with where it lies."""
    rows = []
    for row in table_of(results, "water_crossings").to_dict("records"):
        at = results.chainage(row["route"], row["chainage_m"])
        place = Message(f"text.crossed_by_{row['type']}", at=at)
        rows.append((row["name"], row["kind"], row["class"], place))
    for name, metres in waters_beside(results).items():
        rows.append((name, None, None, Message("text.beside_the_road", metres=metres)))
    for row in table_of(results, "water_targets").to_dict("records"):
        place = Message(
            "text.downstream_of",
            name=row["source_name"],
            below=term(row["below"]),
            metres=row["downstream_m"],
        )
        rows.append((row["name"], row["kind"], None, place))
    return pd.DataFrame(rows, columns=["name", "kind", "class", "place"])
