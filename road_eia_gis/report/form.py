"""The report form (报告表, 生态影响类), and its special assessment of noise."""

from collections.abc import Iterable, Iterator

import shapely
from pyproj import Transformer

from road_eia_gis.report import checklists
from road_eia_gis.report.blocks import Block, Frame, Heading, Prose, Sentence
from road_eia_gis.report.documents import Document
from road_eia_gis.report.outline import of_phase
from road_eia_gis.report.prose import general, noise, summary, works
from road_eia_gis.report.prose.facts import finding, old_road_hm2, table_of
from road_eia_gis.report.wording import sentence
from road_eia_gis.results import Results
from road_eia_gis.text.angles import position_text
from road_eia_gis.words import Message, term

_NAME_PT = {"zh": (124, 48), "en": (112, 66)}
"""The width of the rows' names: in part one, and in the others."""
_IN_THE_SPECIAL = ("present_noise", "construction_noise", "noise", "noise_measures")
Rows = dict[str, list[Block]]


def write_form(document: Document) -> None:
    """Write the seven parts of the report form. The tables on noise are left to the special assessment."""
    document.cover(contents=False)
    wide, narrow = _NAME_PT[document.language]
    parts = {
        "basics": _basic_facts_part,
        "works": _works_part,
        "setting": _present_state_part,
        "impacts": _impacts_part,
        "measures": _measures_part,
    }
    for key, rows in parts.items():
        named = [(document.say(f"row.{row}"), blocks) for row, blocks in rows(document).items()]
        document.pages.write(
            [_part_heading(document, key), Frame(named, wide if key == "basics" else narrow)]
        )
    results = document.results
    document.pages.write(
        [_part_heading(document, "checklist"), checklists.checklist(document.proposals, results, False)]
    )
    conclusions = summary.conclusions(results, document.unassessed())
    document.pages.write([_part_heading(document, "conclusion"), *conclusions, *document.gap("verdict")])
    if document.subjects.assessed("land"):
        document.pages.write(
            [document.chapter("self_check", numbered=False), checklists.ecology_check(results)]
        )


def _part_heading(document: Document, key: str) -> Heading:
    """Give the heading of one of the seven parts."""
    return Heading(1, f"part {key}", document.say(f"part.{key}"), numbered=False)


def _subject_sections(document: Document, keys: Iterable[str]) -> list[Block]:
    """Give subjects under their headings, without methods. Those on noise are only summed up."""
    blocks: list[Block] = []
    for key in keys:
        own = (
            _in_short(document, key)
            if key in _IN_THE_SPECIAL
            else document.subjects.blocks(key, method=False)
        )
        blocks += document.section(key, own, 4)
    return blocks


def _in_short(document: Document, key: str) -> list[Block]:
    """Sum up a subject that the special assessment has in full."""
    sentences = document.subjects.lead(key)
    if document.subjects.assessed(key):
        sentences.append(sentence("see_special", document.language))
    return [Prose(sentences)] if sentences else []


def _land_used(results: Results) -> Iterator[Sentence]:
    """Give all the permanent land of the road, and how much of it is new if some is already road."""
    take = table_of(results, "land_take", "permanent_m2")
    new_m2 = take["permanent_m2"].sum()
    if old_m2 := old_road_hm2(results) * 1e4:
        yield sentence("form_area.rebuilt", results.language, area=new_m2 + old_m2, new=new_m2)
    elif len(take):
        yield sentence("form_area", results.language, area=new_m2)


def _basic_facts_part(document: Document) -> Rows:
    """Fill part one: the basic facts, and which special assessments are needed."""
    results = document.results
    language = document.language
    blank = document.say("text.blank")
    cost = results.project.investment.project_cost
    spent = finding(results, "investment", "investment_no_share")
    figures = {} if spent is None else spent.values

    def figure(key: str, value: float | None) -> list[Sentence]:
        return [
            Sentence(f"{key}:", blank, wanted=True) if value is None else sentence(key, language, value=value)
        ]

    lines = {key: [general.given(results, key)] for key in ("name", "code", "owner", "contact", "place")}
    rows: Rows = {key: [Prose(line, "FormText")] for key, line in lines.items()}
    rows["coordinates"] = [Prose([line], "FormText") for line in _route_end_positions(results)]
    lines = {
        "industry": [sentence("form_industry", language)],
        "size": [*_land_used(results), sentence("form_length", language, km=results.length_m / 1000)],
        "nature": [general.given(results, "nature")],
        "cost": figure("form_cost", cost),
        "spent": figure("form_spent", figures.get("total")),
        "share": figure("form_share", figures.get("share")),
        "schedule": [general.given(results, "schedule")],
    }
    rows |= {key: [Prose(line, "FormText")] for key, line in lines.items()}
    rows["special"] = [Prose([line], "FormText") for line in summary.special_assessments(results)]
    return rows | {"plans": document.gap("zoning"), "conformity": document.gap("screening")}


def _route_end_positions(results: Results) -> Iterator[Sentence]:
    """The longitude and latitude of each route's ends. A local grid has none."""
    if results.crs.geodetic_crs is None:
        yield Sentence("ends", Message("text.blank").text(results.language), wanted=True)
        return
    to_degrees = Transformer.from_crs(results.crs, results.crs.geodetic_crs, always_xy=True).transform
    for route, sections in results.layers["alignment"].groupby("route", sort=False):
        ends = shapely.get_coordinates(sections.geometry)[[0, -1]]
        first, last = (position_text(lon, lat, 3) for lon, lat in zip(*to_degrees(*ends.T), strict=True))
        name = term("main") if route == "main" else route
        yield sentence("form_ends", results.language, route, name=name, first=first, last=last)


def _works_part(document: Document) -> Rows:
    """Fill part two: what is built, where and how."""
    subjects = document.subjects
    traffic = Prose(list(general.traffic(document.results)))
    return {
        "location": subjects.blocks("features"),
        "scale": [*subjects.blocks("road"), traffic],
        "layout": subjects.blocks("layout"),
        "methods": subjects.blocks("works"),
        "other": subjects.blocks("parameters") or [Prose([sentence("nothing", document.language)])],
    }


def _present_state_part(document: Document) -> Rows:
    """Fill part three: the present state and its problems, the targets and the standards."""
    present = [key for key in of_phase("present") if key != "legacy"]
    return {
        "present": [*document.gap("setting"), *_subject_sections(document, present)],
        "legacy": document.subjects.blocks("legacy"),
        "targets": _subject_sections(document, ["scope", "targets"]),
        "standards": [*document.subjects.blocks("standards"), *document.gap("standards")],
        "other": document.subjects.blocks("sources"),
    }


def _impacts_part(document: Document) -> Rows:
    """Fill part four, each finding under the phase that it belongs to."""
    return {
        "construction": _subject_sections(document, of_phase("construction")),
        "operation": _subject_sections(document, [*of_phase("operation"), *document.subjects.others()]),
        "siting": [*_subject_sections(document, of_phase("siting")), *document.gap("route_choice")],
    }


def _measures_part(document: Document) -> Rows:
    """Fill part five: the measures of each phase, the monitoring and the investment."""
    language = document.language
    rows: Rows = {
        f"{phase}_measures": [
            Prose([sentence("proposals", language)]),
            *checklists.proposed(document.proposals, phase, language),
        ]
        for phase in ("construction", "operation")
    }
    rows["operation_measures"] += _subject_sections(document, ["noise_measures"])
    return rows | {
        "other": _subject_sections(document, ["monitoring"]),
        "investment": document.subjects.blocks("investment", False),
    }


def write_noise_report(document: Document) -> None:
    """Write the special assessment of noise (声环境影响专项评价)."""
    document.cover(contents=True)
    document.pages.write(_noise_chapters(document))


def _noise_chapters(document: Document) -> Iterator[Block]:
    """Give the chapters of the special assessment in turn."""
    results = document.results
    subjects = document.subjects
    language = document.language

    def told(sentences: Iterable[Sentence], address: str) -> list[Block]:
        """Give a paragraph, the caveats on its table, and that table."""
        name = address.partition("/")[2]
        caveats = [each for key in ("standards", "targets") for each in subjects.caveats(key, name)]
        return subjects.exhibit(address, [*sentences, *caveats])

    yield document.chapter("general")
    project = [*general.project(results), *general.routes(results), *subjects.caveats("road")]
    yield from document.section("noise_project", told(project, "report/road_figures"))
    yield from document.section("noise_basis", told(general.basis(results, "noise"), "special/sources"))
    yield from document.section("noise_standards", told(noise.limits(results), "report/noise_limits"))
    yield from document.section(
        "scope", [Prose([*noise.scope(results), *subjects.caveats("scope", "ranges")])]
    )
    yield from document.section("noise_targets", told(noise.targets(results), "scoping/receptors"))
    yield from (document.chapter("noise_present"), *subjects.blocks("present_noise"))
    yield document.chapter("noise_predictions")
    machines = told(works.machinery(results), "report/machines")
    yield from document.section("construction_noise", [*machines, *subjects.blocks("construction_noise")])
    yield from document.section("traffic")
    parameters = told(general.parameters(results, "noise"), "special/parameters")
    yield from document.section("noise_model", [*document.noise_model(), *parameters])
    yield from document.section("noise")
    yield document.chapter("noise_measures")
    yield Prose([sentence("proposals", language)])
    usual = {
        p: list(checklists.proposed(document.proposals, p, language, ("noise", "vibration")))
        for p in ("construction", "operation")
    }
    yield from document.section("construction", usual["construction"])
    yield from document.section("operation", [*subjects.blocks("noise_measures"), *usual["operation"]])
    yield from document.section("monitoring", told([], "special/monitoring_plan"))
    conclusion = list(summary.of_noise(results)) or [sentence("missing.topic", language)]
    yield document.chapter("noise_conclusion")
    if gaps := [each for key in _IN_THE_SPECIAL for each in subjects.gaps(key)]:
        conclusion.append(sentence("sum_missing", language, names=gaps))
    yield Prose(conclusion)
    yield from summary.to_check(results)
    yield from document.gap("noise_verdict")
    if subjects.assessed("noise"):
        yield from (document.chapter("self_check", numbered=False), checklists.noise_check(results))
