"""The project, the scope of its assessment, and its solid waste."""

from collections.abc import Iterator

import pandas as pd

from road_eia_gis.judging.naming import named
from road_eia_gis.report.blocks import Sentence
from road_eia_gis.report.parameters import parameter_table
from road_eia_gis.report.prose import noise
from road_eia_gis.report.prose.facts import (
    grade_of,
    is_default,
    names_in,
    of_phase,
    overlay_doubts,
    span,
    table_of,
    terms,
)
from road_eia_gis.report.road_tables import highway_class
from road_eia_gis.report.sources import cited
from road_eia_gis.report.wording import caveat, sentence
from road_eia_gis.results import Results
from road_eia_gis.results.structures import structures
from road_eia_gis.standards.texts import day_of_report, is_in_force
from road_eia_gis.words import Message, say, term


def given(results: Results, key: str) -> Sentence:
    """A fact from `[report]`, or the name, as the user typed it. Else a marked blank."""
    text = results.name if key == "name" else getattr(results.project.report, key)
    return Sentence(key, text or say("text.blank", results.language), wanted=not text)


def project(results: Results) -> Iterator[Sentence]:
    """Say what is built, of what class and nature, where, by whom and when."""
    language = results.language
    facts = results.project.report
    road = results.layers["alignment"].query("standing == 'principal'")
    size: dict = {"name": results.name or Message("prose.the_project"), "km": results.length_m / 1000}
    if road["design_speed"].notna().any():
        lanes_unknown = (road["carriageway"] == "own").any() or is_default(results, "road.lanes")
        size["speed"] = span(road["design_speed"].dropna(), 0)
        size["lanes"] = span(road["lanes"] * _both_ways(road), 0)
        yield sentence("project.one_way" if lanes_unknown else "project", language, **size)
    else:
        yield sentence("project.bare", language, **size)
    if classes := [highway_class(code) for code in road["road_class"].dropna().unique()]:
        key = (
            "road_class"
            if len(classes) == 1 and road["road_class"].notna().all()
            else "road_class.by_stretch"
        )
        yield sentence(key, language, classes=classes)
    if facts.nature:
        yield sentence("nature", language, text=facts.nature)
    texts = {key: getattr(facts, key) for key in ("place", "owner", "schedule")}
    yield from (sentence(key, language, text=text) for key, text in texts.items() if text)
    if cost := results.project.investment.project_cost:
        yield sentence("cost", language, cost=cost)
    if wanted := [Message(f"row.{key}") for key, text in texts.items() if not text]:
        yield sentence("wanted", language, items=wanted)


def _both_ways(sections: pd.DataFrame) -> pd.Series:
    """What turns a section's lanes and flows into those of the road, of which it may be half."""
    return 1 + (sections["carriageway"] == "half")


def routes(results: Results) -> Iterator[Sentence]:
    """Describe each route with its chainages, and count the bridges and tunnels."""
    language = results.language
    road = results.layers["alignment"]
    each = [
        Message(
            "prose.one_route",
            name=term("main") if route == "main" else route,
            span=results.chainage(route, rows["from_m"].iloc[0], rows["to_m"].iloc[-1]),
            km=rows["length_m"].sum() / 1000,
        )
        for route, rows in road.groupby("route", sort=False)
    ]
    yield sentence("routes", language, routes=named(each))
    built = [
        Message(f"prose.{name}s", count=len(rows), metres=rows["length_m"].sum())
        for name, rows in structures(road).groupby("type")
    ]
    yield sentence("structures.some" if built else "structures.none", language, items=built)
    if (road["standing"] == "second_carriageway").any():
        yield sentence("carriageways", language)


def basis(results: Results, topic: str | None = None) -> Iterator[Sentence]:
    """Introduce the texts cited, claim no conformity, and flag those that are later than the report."""
    language = results.language
    day = day_of_report(results.project.report.date)
    yield sentence("basis" if is_in_force("HJ 1358—2024", day) else "basis.earlier", language)
    if later := [label for label in cited(results, topic)["label"] if not is_in_force(label, day)]:
        yield sentence("later_texts", language, names=later)
    if results.project.report.date and day is None:
        yield sentence("date_unread", language)


def parameters(results: Results, topic: str | None = None) -> Iterator[Sentence]:
    """Ask the author to confirm the defaults in the table of parameters, if it has any."""
    if any(source.key == "source.default" for source in parameter_table(results, topic)["source"]):
        yield sentence("defaults", results.language)


def grades(results: Results) -> Iterator[Sentence]:
    """State the evaluation grades in one sentence. The reasons are in the table."""
    topics = table_of(results, "grades", "topic")["topic"].unique()
    found = {topic: grade for topic in topics if (grade := grade_of(results, topic))}
    items = [Message("prose.one_grade", topic=term(t), grade=term(f"grade_{g}")) for t, g in found.items()]
    if items:
        yield sentence("grades", results.language, verdict=True, items=items)
    yield from noise.grade_caveat(results)


def ranges(results: Results) -> Iterator[Sentence]:
    """State the usual width of each evaluation range, and whether it is wider in places."""
    table = table_of(results, "ranges", "basis", "topic", "width_m")
    usual = table[table["basis"] == "general"].groupby("width_m")["topic"]
    items = [Message("prose.one_range", topics=terms(topics), width=width) for width, topics in usual]
    if items:
        general_m = table["topic"].map(table[table["basis"] == "general"].groupby("topic")["width_m"].max())
        wider = ((table["basis"] != "general") & general_m.notna()).any()
        yield sentence("ranges.wider" if wider else "ranges", results.language, items=items)


def areas_touched(results: Results) -> Iterator[Sentence]:
    """Name the protected areas that are crossed or occupied. Where the data fall short, none is ruled out."""
    language = results.language
    table = table_of(results, "protected_areas", "relation", "occupied_area_m2")
    doubts = overlay_doubts(results)
    if names := names_in(table[_is_touched(table)]):
        yield sentence("areas.touched", language, verdict=True, names=named(names))
    elif "protected_areas" in results.project.none_found:
        yield sentence("areas.none_found", language, verdict=True)
    elif (len(table) or "overlay_summary" in results.tables) and not doubts:
        yield sentence("areas.none", language, verdict=True)
    for doubt in doubts:
        yield Sentence(f"areas in doubt:{doubt.values['kind']}", caveat(doubt, language))


def _is_touched(areas: pd.DataFrame) -> pd.Series:
    """True for each row of `protected_areas` that is crossed or occupied."""
    return (areas["relation"] == "crosses") | (areas["occupied_area_m2"] > 0)


def areas(results: Results) -> Iterator[Sentence]:
    """Name the protected areas that are touched, and those that are only near."""
    yield from areas_touched(results)
    table = table_of(results, "protected_areas", "relation", "occupied_area_m2")
    touched = names_in(table[_is_touched(table)])
    if near := [name for name in names_in(table[table["relation"] == "within_range"]) if name not in touched]:
        yield sentence("areas_near", results.language, names=named(near))


def waste(results: Results, phase: str) -> Iterator[Sentence]:
    """Give the amounts of solid waste in one phase, and the rates that they were estimated with."""
    language = results.language
    settings = results.project.waste
    table = of_phase(table_of(results, "solid_waste", "phase", "kind", "name"), phase, results)
    units = {"spoil": "volume_m3", "rubble": "mass_t", "refuse": "mass_t_a"}
    amounts = {kind: rows[units[str(kind)]].sum() for kind, rows in table.groupby("kind", sort=False)}
    if items := [Message(f"prose.waste_{kind}", amount=amount) for kind, amount in amounts.items() if amount]:
        yield sentence("waste", language, f"during_{phase}", phase=term(f"during_{phase}"), items=items)
    if amounts.get("spoil") == 0:
        derived = results.tables["earthwork"].get("spoil_source", pd.Series(["from_balance"])).iloc[0]
        yield sentence("no_spoil", language, source=term(derived))
    uses = [use for use in results.project.water.sewage if use.site in set(table["name"])]
    rates = {
        "per_person": any(use.staff + use.day_staff + use.guests for use in uses),
        "per_visitor": any(use.diners + use.visitors for use in uses),
        "demolition": "rubble" in amounts,
    }
    for key in (key for key, used in rates.items() if used):
        source = Message("source.default" if is_default(results, f"waste.{key}") else "source.given")
        yield sentence(f"rate_{key}", language, rate=getattr(settings, key), source=source)


def traffic(results: Results) -> Iterator[Sentence]:
    """State the hourly flows of the busiest stretch, year by year."""
    table = table_of(results, "traffic")
    road = results.layers["alignment"]
    if len(table):
        table = table.merge(road[["route", "from_m", "carriageway"]].drop_duplicates(["route", "from_m"]))
        flows = (
            table.assign(flow=table["flow"] * _both_ways(table))
            .groupby(["year", "period", "route", "from_m"])["flow"]
            .sum()
            .groupby(["year", "period"])
            .max()
        )
        items = [Message("prose.one_flow", year=year, **row) for year, row in flows.unstack().iterrows()]
        key = "traffic.one_way" if (road["carriageway"] == "own").any() else "traffic"
        if table.groupby(["year", "period", "vehicle"])["flow"].nunique().max() == 1 and key == "traffic":
            key = "traffic.even"
        yield sentence(key, results.language, items=items)
