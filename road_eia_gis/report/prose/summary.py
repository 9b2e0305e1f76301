"""The conclusions: a few sentences on each topic, and what the project must have assessed specially."""

from collections.abc import Iterator

import pandas as pd

from road_eia_gis.judging.naming import named
from road_eia_gis.report.blocks import Prose, Sentence
from road_eia_gis.report.cells import FAILING
from road_eia_gis.report.prose import air, general, land, noise
from road_eia_gis.report.prose.facts import finding, names_in, overlay_doubts, table_of, terms
from road_eia_gis.report.wording import sentence
from road_eia_gis.results import Results
from road_eia_gis.words import Message

_NOT_FOR_ECOLOGY = ("water_source", "cultural_relic", "town")
_WATERS = {
    "sum_quality": "water_quality groundwater_quality",
    "sum_sewage": "sewage",
    "sum_river": "river_prediction oxygen_sag",
}
_SHARE = ("investment", "investment_no_share")


def conclusions(results: Results, unassessed: list[Message | str]) -> Iterator[Prose]:
    """Write the conclusions: on ecology, on noise, on air, water and risk, and on what remains."""
    yield Prose(list(_ecology_conclusion(results)))
    yield Prose(list(of_noise(results)))
    yield Prose([*air.verdict(results), *_air_water_and_risk(results)])
    yield Prose(list(_closing_sentences(results, unassessed)))
    yield from to_check(results)


def to_check(results: Results) -> Iterator[Prose]:
    """Tell the author how many assumptions, warnings and unchecked rules the workbook lists."""
    counts = {name: len(getattr(results.journal, name)) for name in ("assumptions", "warnings")}
    counts["rules"] = len(results.unchecked_rules)
    if any(counts.values()):
        yield Prose(
            [sentence("to_check", results.language, "", False, **counts)._replace(wanted=True)], "Gap"
        )


def of_noise(results: Results) -> Iterator[Sentence]:
    """Sum up noise: construction, operation, the measures and what they leave."""
    language = results.language
    yield from noise.construction(results)
    yield from noise.verdict(results)
    yield from noise.households(results)
    yield from noise.old_road_caveat(results, "conclusion")
    if "noise_compliance" in results.tables and "noise_receptors" not in results.tables:
        yield from noise.targets(results)
        if reach := finding(results, "noise_reach"):
            yield sentence("as_found", language, "reach", text=reach)
    measures = table_of(results, "noise_measures", "measure")
    if len(measures := measures[measures["measure"] != "shared_measure"]):
        yield sentence("sum_measures", language, measures=terms(measures["measure"]))
        yield from noise.after_measures(results)
    yield from noise.estimates(results)


def _ecology_conclusion(results: Results) -> Iterator[Sentence]:
    """Sum up the land used, the protected areas, and the sites that must move."""
    yield from land.permanent_and_temporary(results)
    yield from general.areas_touched(results)
    if names := _failing_names(results, "site_checks", "air_siting"):
        yield sentence("sum_sites", results.language, "", True, names=named(names))


def _air_water_and_risk(results: Results) -> Iterator[Sentence]:
    """Sum up the region's air, the waters, the sewage and the risk of spills."""
    language = results.language
    if (percentile := finding(results, "air_percentile")) and _failing_names(results, "air_receptors"):
        yield sentence("as_found", language, "percentile", True, text=percentile)
    if finding(results, "not_attaining"):
        yield sentence("sum_attainment", language, "", True)
    elif finding(results, "attaining"):
        yield sentence("sum_attainment.attaining", language, "", True)
    if len(crossings := table_of(results, "water_crossings")):
        yield sentence("sum_crossings", language, count=len(crossings), names=named(crossings["name"]))
    for key, tables in _WATERS.items():
        if names := _failing_names(results, *tables.split()):
            yield sentence(key, language, "", True, names=named(names))
    for part in results.parts:
        for each in part.findings:
            if each.key in ("finding.outfall_forbidden", "finding.outfall_in_zone", "finding.stacks_over"):
                yield sentence("as_found", language, each.values.get("name", ""), True, text=each)
    if len(stretches := table_of(results, "risk_stretches")):
        yield sentence("sum_risk", language, "", True, count=len(stretches))


def _closing_sentences(results: Results, unassessed: list[Message | str]) -> Iterator[Sentence]:
    """Give the investment, and all that the conclusions do not cover."""
    if investment := finding(results, *_SHARE):
        yield sentence("as_found", results.language, "investment", text=investment)
    if unassessed:
        yield sentence("sum_missing", results.language, "", True, names=unassessed)


def _failing_names(results: Results, *names: str) -> list[object]:
    """Name the rows of these tables that fail their check."""
    tables = (table_of(results, name, "name", "verdict") for name in names)
    return [name for table in tables for name in table["name"][table["verdict"].isin(FAILING)]]


def special_assessments(results: Results) -> Iterator[Sentence]:
    """Tell whether noise, ecology and groundwater need a special assessment. The unknown is never "no"."""
    for topic, (needed, names) in {
        "noise": _for_noise(results),
        "ecology": _for_ecology(results),
        "groundwater": _for_groundwater(results),
    }.items():
        answer = {True: "yes", False: "no", None: "unknown"}[needed]
        said = sentence(f"special_{topic}.{answer}", results.language, "", True, names=named(names))
        yield said._replace(wanted=needed is None)


def _for_noise(results: Results) -> tuple[bool | None, list]:
    """Tell whether noise needs a special assessment, and for which receptors."""
    table = table_of(results, "receptors", "name", "in_noise_range")
    names = list(table["name"][table["in_noise_range"].astype(bool)])
    return _needs_assessment(names, len(table) > 0 or "receptors" in results.project.none_found), names


def _for_ecology(results: Results) -> tuple[bool | None, list]:
    """Tell whether ecology needs a special assessment, and for which areas."""
    table: pd.DataFrame = table_of(results, "protected_areas", "name", "kind", "relation")
    touched = table[(table["relation"] != "outside") & ~table["kind"].isin(_NOT_FOR_ECOLOGY)]
    names = names_in(touched)
    surveyed = len(table) > 0 or "protected_areas" in results.project.none_found
    return _needs_assessment(names, surveyed and not overlay_doubts(results)), names


def _for_groundwater(results: Results) -> tuple[bool | None, list[Message]]:
    """Tell whether groundwater needs a special assessment."""
    tunnels = (results.layers["alignment"]["type"] == "tunnel").any()
    return (results.project.report.soluble_rock if tunnels else False), []


def _needs_assessment(names: list, surveyed: bool) -> bool | None:
    """Tell whether a special assessment is needed: None if nothing calls for one but there is no survey."""
    return True if names else False if surveyed else None
