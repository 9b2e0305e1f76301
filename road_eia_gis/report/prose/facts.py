"""What several paragraphs need to know of the results."""

from collections.abc import Iterable
from pathlib import PurePath

import pandas as pd

from road_eia_gis.report.cells import rounded
from road_eia_gis.report.wording import is_unnamed
from road_eia_gis.results import Results
from road_eia_gis.results.overlay import kind_label
from road_eia_gis.study.sites import TEMPORARY
from road_eia_gis.words import Message, term


def table_of(results: Results, name: str, *columns: str) -> pd.DataFrame:
    """Get a result table by name, or an empty one with these columns if there is none."""
    table = results.tables.get(name)
    return pd.DataFrame(columns=list(columns)) if table is None or not len(table) else table


def finding(results: Results, *names: str) -> Message | None:
    """The first finding that has one of these keys."""
    keys = [f"finding.{name}" for name in names]
    return next((each for part in results.parts for each in part.findings if each.key in keys), None)


def grade_of(results: Results, topic: str) -> int | None:
    """The highest grade that a topic has anywhere."""
    grades = table_of(results, "grades", "topic", "grade")
    highest = grades["grade"][grades["topic"] == topic].min()
    return None if pd.isna(highest) else int(highest)


def is_brief(results: Results, topic: str) -> bool:
    """True for a topic of grade 3, and for one that the guideline does not grade at all."""
    grades = table_of(results, "grades", "topic", "reason")
    ungraded = any(
        getattr(why, "key", "") == "reason.no_grade" for why in grades["reason"][grades["topic"] == topic]
    )
    return ungraded or grade_of(results, topic) == 3


def temporary_sites(results: Results) -> set[str]:
    """Give the names of the sites that are used only while the road is built."""
    tables = [table_of(results, name, "name", "kind") for name in ("sites", "sewage")]
    return {name for table in tables for name in table["name"][table["kind"].isin(TEMPORARY)]}


def of_phase(table: pd.DataFrame, phase: str, results: Results) -> pd.DataFrame:
    """Keep the rows of a table on sites that belong to `construction` or to `operation`."""
    if "phase" in table:
        return table[table["phase"] == f"during_{phase}"]
    return table[table["name"].isin(temporary_sites(results)) == (phase == "construction")]


def is_default(results: Results, key: str) -> bool:
    """True if the run took our default for a key of the project file, anywhere along the road."""
    return any(
        each.values.get("key") == key
        if each.key == "assumption.default"
        else each.key == f"assumption.{key.removeprefix('road.')}"
        for each in results.journal.assumptions
    )


def overlay_doubts(results: Results) -> list[Message]:
    """List the findings that leave open whether a kind of protected area is touched."""
    keys = ("finding.overlay_not_covered", "finding.overlay_only_points")
    return [each for part in results.parts for each in part.findings if each.key in keys]


def waters_beside(results: Results) -> dict[str, float]:
    """Name the sensitive waters that the road runs beside and never crosses, with the metres searched."""
    crossed = set(table_of(results, "water_crossings", "name")["name"])
    cells = table_of(results, "risk_stretches", "reason")["reason"]
    reasons = [each for cell in cells if isinstance(cell, Message) for each in cell.values["reasons"]]
    return {
        reason.values["name"]: reason.values["metres"]
        for reason in reasons
        if reason.key.startswith("reason.risk_beside") and reason.values["name"] not in crossed
    }


def old_road_hm2(results: Results) -> float:
    """Give the land that is already road, and that the project stands on."""
    found = finding(results, "already_road")
    return 0.0 if found is None else found.values["area"]


def is_reconstruction(results: Results) -> bool:
    """True if the project is said to rebuild a road, is built over one, or stands on its land."""
    on_old_land = (results.layers["alignment"]["existing_land_take"].astype(float) > 0).any()
    replaces = any(each.key == "note.existing_replaced" for each in results.journal.notes)
    return bool(on_old_land or replaces or old_road_hm2(results) or results.project.says_rebuilding)


def names_in(table: pd.DataFrame) -> list[object]:
    """List the names in a table's rows, calling a feature without a name by its kind.

    Parcels of farmland come by the thousand.
    """
    if "name" not in table:
        return []
    if "id" in table:
        table = table.sort_values("id", kind="stable")
    rows = zip(table["name"], table.get("kind", [None] * len(table)), strict=True)
    return [
        kind_label(kind, name) if is_unnamed(name) and pd.notna(kind) else name
        for name, kind in rows
        if pd.notna(name)
    ]


def terms(codes: Iterable[str]) -> list[object]:
    """Turn our codes into their words, each once."""
    return [term(code) for code in dict.fromkeys(codes)]


def span(values: pd.Series, decimals: int = 1) -> str:
    """The lowest and the highest, or the one value if they print alike."""
    return "~".join(
        dict.fromkeys(f"{rounded(v, decimals):.{decimals}f}" for v in (values.min(), values.max()))
    )


def excess(excess_db: float) -> Message:
    """Word an excess in decibels. One too small to show must still not read as 0."""
    return Message("prose.decibels" if rounded(excess_db, 1) else "prose.under_a_tenth", value=excess_db)


def station_name(name: object, results: Results, instead: object) -> object:
    """Give a monitoring station's name, or `instead` if it is only called after its file."""
    return instead if name in {PurePath(path).stem for path in results.journal.inputs} else name


def with_station(message: Message, results: Results) -> Message:
    """A finding on a station, without the name of its file."""
    if message.key != "finding.station_over":
        return message
    name = station_name(message.values["name"], results, Message("prose.the_station"))
    return Message(message.key, **message.values | {"name": name})
