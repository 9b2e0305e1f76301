"""The grades as a table and sentences."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.judging.naming import named
from road_eia_gis.scoping import grades
from road_eia_gis.scoping.grades import Grade
from road_eia_gis.standards import Rule
from road_eia_gis.study import Study
from road_eia_gis.study.influence import influences
from road_eia_gis.study.receptors import RECEPTORS
from road_eia_gis.words import Message, term

_FAR_M = 1000.0


def grade_table(
    study: Study, ecology: Grade, receptors: gpd.GeoDataFrame | None, levels: pd.DataFrame | None
) -> pd.DataFrame:
    """Build the table `grades`: the evaluation grades of ecology, air and noise, with their reasons."""
    sizes = study.rules["scoping.households"]
    near = _receptor_section_pairs(study, receptors, "air")
    if study.found_none(RECEPTORS):
        near = pd.DataFrame(columns=["kind", "households", "pcu_per_day"], dtype=float)
        near = near.assign(households_assumed=False)
    found: list[tuple[str, str | None, Grade]] = [
        ("ecology", None, ecology),
        ("air", None, grades.air_grade(study.road, near, study.rules["scoping.air_grade"], sizes)),
    ]
    found += [("noise", name, grade) for name, grade in _noise_grades(study, receptors, levels)]
    rows = [
        (topic, name, *grade, study.rules[f"scoping.{topic}_grade"]["clause"]) for topic, name, grade in found
    ]
    return pd.DataFrame(rows, columns=["topic", "name", "grade", "reason", "clause"]).astype(
        {"grade": "Int64", "name": "str"}
    )


def _receptor_section_pairs(
    study: Study, receptors: gpd.GeoDataFrame | None, topic: str
) -> pd.DataFrame | None:
    """A row for each receptor in a topic's range and each section that matters to it, with the distance."""
    if receptors is None or not study.road.traffic.years:
        return None
    if not study.rules[f"scoping.{topic}_grade"].get("applies", True):
        return None
    assert study.receptor_parts is not None
    inside = grades.with_sizes(receptors[receptors[f"in_{topic}_range"]], study.rules["scoping.households"])
    parts = study.receptor_parts[study.receptor_parts["id"].isin(inside["id"])]
    reach_m = (
        max(study.project.air.range, study.rules["scoping.air_range"]["wide_m"]) if topic == "air" else _FAR_M
    )
    rows = influences(study.road, parts["shape"].to_numpy(), reach_m + 0.1)
    rows = rows.assign(id=parts["id"].to_numpy()[rows["shape"]])[["id", "distance_m", "pcu_per_day"]]
    rows = pd.DataFrame(inside).rename(columns={"distance_m": "nearest_m"}).merge(rows, how="left")
    # Beside a tunnel, or a road without traffic, nothing is heard.
    return rows.fillna({"distance_m": np.maximum(rows["nearest_m"], reach_m), "pcu_per_day": 0.0})


def _noise_grades(
    study: Study, receptors: gpd.GeoDataFrame | None, levels: pd.DataFrame | None
) -> list[tuple[str | None, Grade]]:
    """List (name, grade) for noise: the project's first, without a name, then any of single receptors."""
    rule = study.rules["scoping.noise_grade"]
    traffic = study.road.traffic
    if not traffic.years:
        return [(None, Grade(None, Message("reason.no_traffic")))]
    if rule["method"] == "project":
        zones = set[str]([study.project.noise.zone])
        increases = pd.Series(dtype=float)
        if receptors is not None and levels is not None:
            rows = levels[
                levels["id"].isin(receptors["id"][receptors["in_noise_range"]])
                & levels["predicted_db"].notna()
            ]
            zones = zones | set(rows["zone"])
            increases = rows["increase_db"]
        grade = grades.project_noise_grade(zones, increases, rule)
        if study.found_none(RECEPTORS):  # so no increase can raise it
            grade = grade._replace(reason=Message("reason.noise_zone", zones=sorted(zones)))
        return [(None, grade)]
    near = _receptor_section_pairs(study, receptors, "noise")
    if near is None or near.empty:
        return [(None, Grade(None, Message("reason.noise_no_receptors")))]
    if near["people_assumed"].any():
        journal.assume("assumption.people_per_household", people=study.rules["scoping.households"]["people"])
    each = [(rows["name"].iloc[0], _highest_receptor_grade(rows, rule)) for _, rows in near.groupby("id")]
    known = [grade.grade for _, grade in each if grade.grade]
    # A receptor of unknown size may be a large one.
    unsized = near[near["people"].isna() & near["kind"].isin(rule.keys())].assign(people=np.inf)
    if known and len(unsized) and (_highest_receptor_grade(unsized, rule).grade or 3) < min(known):
        names = named(unsized["name"])
        return [(None, Grade(None, Message("reason.noise_may_be_higher", names=names))), *each]
    key = "reason.noise_highest" if known else "reason.noise_none_graded"
    return [(None, Grade(min(known, default=None), Message(key, graded=len(known), count=len(each)))), *each]


def _highest_receptor_grade(rows: pd.DataFrame, rule: Rule) -> Grade:
    """The highest grade that any road gives to a receptor. One that is unknown may be the highest."""
    found = (grades.receptor_noise_grade(row, rule) for _, row in rows.sort_values("distance_m").iterrows())
    return min(found, key=lambda grade: grade.grade or 0)


def grade_findings(table: pd.DataFrame) -> Iterator[Message]:
    """Yield a finding on each topic's evaluation grade, or on why it has none."""
    for row in table[table["name"].isna()].itertuples():
        key = "finding.grade_not_assessed" if pd.isna(row.grade) else "finding.grade"
        key = "finding.no_grade" if row.reason.key == "reason.no_grade" else key
        yield Message(
            key, topic=term(row.topic), grade=term(f"grade_{row.grade}"), reason=row.reason, clause=row.clause
        )
