"""Noise: the limits, the targets, the predictions and what the measures leave."""

from collections.abc import Iterator

import pandas as pd

from road_eia_gis.judging.naming import named
from road_eia_gis.judging.verdicts import is_in_doubt
from road_eia_gis.report.blocks import Sentence
from road_eia_gis.report.limits import noise_limits
from road_eia_gis.report.prose.facts import (
    excess,
    finding,
    grade_of,
    is_reconstruction,
    old_road_hm2,
    span,
    table_of,
)
from road_eia_gis.report.receptor_records import classes_of, compared_options
from road_eia_gis.report.wording import caveat, sentence
from road_eia_gis.results import Results
from road_eia_gis.words import Message, term


def limits(results: Results) -> Iterator[Sentence]:
    """Name the classes that apply, the limits of the building site, and those indoors."""
    table = noise_limits(results)
    site = table_of(results, "construction_boundary", "period")
    if len(table):
        zones = [Message("text.zone_class", zone=zone) for zone in table["zone"].unique()]
        yield sentence("noise_limits", results.language, zones=zones, clause=table["clause"].iloc[0])
    if len(site):
        by_period = site.groupby("period")["limit_db"].first()
        items = [
            Message("prose.one_limit", period=term(str(p)), limit=limit) for p, limit in by_period.items()
        ]
        yield sentence("site_limits", results.language, items=items, clause=site["clause"].iloc[0])
    methods = (each for part in results.parts for each in part.method)
    if indoors := next((each for each in methods if each.key == "method.mitigation_windows"), None):
        yield sentence("indoor_limits", results.language, "", False, **indoors.values)


def old_road_caveat(results: Results, about: str) -> Iterator[Sentence]:
    """Say that the old road's share of the present level is not known. `about` names what rests on it."""
    for found in (each for part in results.parts for each in part.findings):
        if found.key.partition(".")[2].startswith("old_road_"):
            yield Sentence(f"old road:{about}", caveat(found, results.language))


def grade_caveat(results: Results) -> Iterator[Sentence]:
    """Give the caveat on the old road, if the grade of the noise assessment rests on an increase."""
    grades = table_of(results, "grades", "reason")
    if any(getattr(reason, "key", "") == "reason.noise_project" for reason in grades["reason"]):
        yield from old_road_caveat(results, "grade")


def scope(results: Results) -> Iterator[Sentence]:
    """The grade with its reason, and the range."""
    grades, ranges = (table_of(results, name, "topic") for name in ("grades", "ranges"))
    grades, ranges = grades[grades["topic"] == "noise"], ranges[ranges["topic"] == "noise"]
    if len(grades):
        grade, row = grade_of(results, "noise"), grades.sort_values("grade").iloc[0]
        values = {"grade": term(f"grade_{grade}"), **row[["reason", "clause"]]}
        if grade:
            yield sentence("noise_grade", results.language, "", True, **values)
        else:
            unknown = Message("prose.noise_grade.unknown", **values)
            yield Sentence("noise_grade:", caveat(unknown, results.language))
        yield from grade_caveat(results)
    if len(ranges):
        usual, widest = ranges["width_m"].iloc[0], ranges["width_m"].max()
        key = "noise_range.wider" if widest > usual else "noise_range"
        yield sentence(key, results.language, usual=usual, widest=widest)


def targets(results: Results) -> Iterator[Sentence]:
    """How many receptors of each kind the range holds."""
    table, language = table_of(results, "receptors", "in_noise_range"), results.language
    inside = table[table["in_noise_range"].astype(bool)]
    if not len(inside):
        surveyed = "receptors" in results.project.none_found
        yield sentence(
            "targets." + ("none" if len(table) else "none_found" if surveyed else "unknown"), language
        )
        return
    kinds = [
        Message("prose.one_kind", kind=term(k), count=n) for k, n in inside["kind"].value_counts().items()
    ]
    nearest = inside.loc[inside["distance_m"].idxmin()]
    yield sentence("targets", language, count=len(inside), kinds=kinds)
    yield sentence("nearest_target", language, name=nearest["name"], distance=nearest["distance_m"])
    classes = classes_of(results)
    changing = classes["id"][classes["zone_today"].notna() & (classes["zone_today"] != classes["zone"])]
    if len(changing):
        yield sentence("classes_change", language, names=named(table["name"][table["id"].isin(changing)]))
        if (
            is_reconstruction(results)
            and "existing_roads" not in results.layers
            and not old_road_hm2(results)
        ):
            yield sentence("old_classes_unknown", language)
    if len(table) > len(inside):
        yield sentence("other_targets", language, names=named(table["name"].drop(inside.index)))
    yield from estimates(results)


def estimates(results: Results) -> Iterator[Sentence]:
    """That some receptors' sizes were not surveyed, and what rests on them."""
    table = table_of(results, "receptors", "name")
    if "estimated" in table and table["estimated"].any():
        yield sentence("estimates", results.language, names=named(table["name"][table["estimated"]]))


def construction(results: Results) -> Iterator[Sentence]:
    """Count the receptors over the limit while the road is built, by day and if work goes on at night."""
    table = table_of(results, "construction_receptors", "id", "excess_db", "period", "verdict")
    if table.empty:
        return
    over = table[table["excess_db"] > 0]
    counts = {period: over["id"][over["period"] == period].nunique() for period in ("day", "night")}
    key = "works_over" if counts["day"] else "works_over.night" if counts["night"] else "works_over.none"
    yield sentence(key, results.language, "", True, count=table["id"].nunique(), **counts)
    if len(unsure := table[table["verdict"] == "contribution_within"]):
        yield sentence("works_no_background", results.language, names=named(unsure["name"]))


def households(results: Results) -> Iterator[Sentence]:
    """Count the households over the limit without measures, in the design year and in the last."""
    table = table_of(results, "noise_exposure", "case", "year", "period", "households")
    before = table[table["case"] == "before"]
    years = {before["year"].max(), *table_of(results, "noise_setback", "year")["year"]}
    counts = before[before["year"].isin(years)].groupby(["year", "period"])["households"].sum(skipna=False)
    items = [
        Message("prose.one_count", year=row["year"], period=term(row["period"]), count=row["households"])
        for row in counts[counts > 0].reset_index().to_dict("records")
    ]
    if items:
        yield sentence("households_over", results.language, verdict=True, items=items)
    classes = classes_of(results)
    if len(unpredicted := classes[~classes["predicted"]]):
        yield sentence("class_not_predicted", results.language, names=named(unpredicted["name"]))


def verdict(results: Results) -> Iterator[Sentence]:
    """Who is over the limit, and who could not be judged."""
    table, language = table_of(results, "noise_receptors", "id", "verdict", "predicted_db"), results.language
    doubtful = table[is_in_doubt(table) & ~table["id"].isin(table["id"][table["verdict"] == "exceeds"])]
    table = table[~table["id"].isin(doubtful["id"])]
    judged = table[table["verdict"].isin(["complies", "exceeds", "contribution_within"])]
    over, count = judged[judged["verdict"] == "exceeds"], judged["id"].nunique()
    unsure = judged[(judged["verdict"] == "contribution_within") & ~judged["id"].isin(over["id"])]
    if len(over):
        worst = over.loc[over["excess_db"].idxmax()]
        yield sentence(
            "noise.over",
            language,
            "",
            True,
            count=count,
            over=over["id"].nunique(),
            names=named(over["name"]),
        )
        case = {"name": worst["name"], "year": worst["year"], "period": term(worst["period"])}
        yield sentence("noise_worst", language, "", True, most=excess(worst["excess_db"]), **case)
    elif count:
        yield sentence("noise.alone" if len(unsure) else "noise.within", language, "", True, count=count)
    if len(unsure):
        yield sentence("no_background", language, "", True, names=named(unsure["name"]))
    if len(doubtful):
        yield sentence("noise_in_doubt", language, "", True, names=named(doubtful["name"]))
    if len(left := table[~table["id"].isin(judged["id"])]):
        yield sentence("not_predicted", language, "", True, names=named(left["name"]))


def receptors(results: Results) -> Iterator[Sentence]:
    """The verdict, and then the levels year by year."""
    yield from verdict(results)
    yield from households(results)
    table = table_of(results, "noise_receptors", "year", "predicted_db", "increase_db").dropna(
        subset="predicted_db"
    )
    for year, rows in table.groupby("year"):
        periods = [_period(str(period), each) for period, each in rows.groupby("period")]
        yield sentence(
            "noise_year", results.language, year, True, year=year, day=periods[0], night=periods[-1]
        )
    if (table["increase_db"] > 0).any():
        most = table.loc[table["increase_db"].idxmax()]
        yield sentence("increase", results.language, name=most["name"], most=most["increase_db"])
    yield from old_road_caveat(results, "increase")
    if "noise_compliance" in results.tables and _has_gradient_from_terrain(results):
        yield sentence("gradient_from_terrain", results.language)


def _has_gradient_from_terrain(results: Results) -> bool:
    """True if some of the road has neither a gradient nor elevations of its own, and follows the terrain."""
    has_elevations = any(note.key == "note.z_absolute" for note in results.journal.notes)
    lacks_gradient = results.layers["alignment"]["slope"].isna().any()
    return bool(results.project.layers.terrain and lacks_gradient and not has_elevations)


def _period(period: str, rows: pd.DataFrame) -> Message:
    """Give the range of one period's levels in a year, and how many receptors exceed."""
    over = rows[rows["excess_db"] > 0]
    values = {"period": term(period), "span": span(rows["predicted_db"])}
    if len(over):
        return Message(
            "prose.period_over", **values, count=over["id"].nunique(), most=excess(over["excess_db"].max())
        )
    return Message("prose.period_within", **values)


def reach(results: Results) -> Iterator[Sentence]:
    """What the distances of open ground are."""
    if len(table_of(results, "noise_compliance")):
        yield sentence("open_ground", results.language)


def options(results: Results) -> Iterator[Sentence]:
    """Introduce the heights of barrier that were compared, and name where none would cure a home."""
    table = table_of(results, "barrier_options", "group", "names", "height_m", "proposed")
    compared = compared_options(table)
    if len(compared):
        yield sentence("options", results.language)
    proposed = table["group"][table["proposed"].astype(bool)]
    in_vain = table[table["group"].isin(proposed) & ~table["group"].isin(compared["group"])]
    if len(in_vain):
        values = {"names": named(in_vain["names"]), "height": in_vain["height_m"].max()}
        yield sentence("options_in_vain", results.language, "", False, **values)


def points(results: Results) -> Iterator[Sentence]:
    """Say where the receptors' levels were predicted."""
    table = table_of(results, "noise_receptors", "floor")
    if len(table):
        yield sentence("points", results.language)
    if (table["floor"] > 1).any():
        yield sentence("points_floors", results.language)
    several_classes = classes_of(results).query("predicted").groupby("id")["zone"].nunique().gt(1).any()
    if several_classes or (len(table) and {"receptor_outlines", "noise_facades"} & results.layers.keys()):
        yield sentence("points_within", results.language)


def after_measures(results: Results) -> Iterator[Sentence]:
    """Who is still over the limit out of doors."""
    table = table_of(results, "noise_mitigated", "excess_after_db")
    measures = table_of(results, "noise_measures", "excess_after_db")
    if not len(table) and len(left := measures[measures["excess_after_db"] > 0]):
        yield sentence(
            "after.unchanged", results.language, "", True, names=named(left.sort_values("id")["name"])
        )
    if len(table):
        over = table[table["excess_after_db"] > 0]
        key = "over" if len(over) else "within" if (table["verdict"] == "complies").all() else "alone"
        values = {"names": named(over["name"]), "most": excess(over["excess_after_db"].max())}
        yield sentence(f"after.{key}", results.language, "", True, year=table["year"].max(), **values)
        designed = finding(results, "noise_measures", "noise_measures_uncosted")
        if len(over) and designed and designed.values["year"] < table["year"].max():
            yield sentence("design_year", results.language, year=designed.values["year"])
