"""Evaluation grades (评价等级), each with its reason. A grade that the input cannot settle is None."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.io import Field
from road_eia_gis.io.vocabulary import worded_codes
from road_eia_gis.judging.ecology import around_sites, grading_areas, outlying_works, surveyed
from road_eia_gis.judging.naming import named
from road_eia_gis.judging.touching import by_touch, reason_for, touched_stretches
from road_eia_gis.road import RoadModel
from road_eia_gis.scoping.ranges import ecology_strip
from road_eia_gis.shapes import united
from road_eia_gis.standards import Rule
from road_eia_gis.study import Study
from road_eia_gis.words import Message, term


class Grade(NamedTuple):
    grade: int | None
    reason: Message


def ecology_grade(study: Study, wide: gpd.GeoSeries) -> Grade:
    """The highest grade that an area within that grade's range calls for. `wide` is that at crossings."""
    if not surveyed(study):
        return Grade(None, Message("reason.no_protected_layer"))
    if by_touch(study):
        marks = touched_stretches(study)
        grade = int(min([3, *marks["grade"]]))
        return Grade(grade, reason_for(marks[marks["grade"] == grade]))
    areas = grading_areas(study)
    rule = study.rules["scoping.ecology_range"]
    for grade in (1, 2):
        candidates = areas[areas["grade"] <= grade]
        if candidates.empty:
            continue
        strip = ecology_strip(study.road, study.footprint, grade, rule)
        ground = united([strip, around_sites(outlying_works(study), grade, rule), *wide])
        shapely.prepare(ground)
        found = candidates[shapely.intersects(ground, candidates.geometry.to_numpy())]
        if len(found):
            if grade > 1:
                _question_grade(found, study.rules["scoping.ecology_grade"]["first_by_level_kinds"])
            return Grade(grade, Message(f"reason.ecology_{grade}", names=named(found["name"])))
    return Grade(3, Message("reason.ecology_3"))


def _question_grade(areas: pd.DataFrame, ranked_kinds: list[str]) -> None:
    """Warn of areas that may call for grade 1: reserves of no level, and areas that may be reserves."""
    is_ranked = areas["kind"].isin(ranked_kinds)
    field = Field("kind", "choice", choices=tuple(ranked_kinds))
    is_named_as_ranked = areas["name"].map(lambda name: bool(worded_codes(name, field))).astype(bool)
    doubts = {
        "warning.no_level": is_ranked & areas["level"].isna(),
        "warning.maybe_reserve": ~is_ranked & (areas["kind"].isna() | is_named_as_ranked),
    }
    for key, is_doubtful in doubts.items():
        if is_doubtful.any():
            journal.warn(key, names=named(areas["reference"][is_doubtful]))


def with_sizes(receptors: pd.DataFrame, rule: Rule) -> pd.DataFrame:
    """The receptors, with a settlement's households standing in for its people, or people for households."""
    homes = receptors[receptors["kind"] == "residential"]
    sizes = {"people": homes["households"] * rule["people"], "households": homes["people"] / rule["people"]}
    filled = receptors.fillna(sizes)
    return filled.assign(
        **{f"{name}_assumed": receptors[name].isna() & filled[name].notna() for name in sizes}
    )


def air_grade(road: RoadModel, receptors: pd.DataFrame | None, rule: Rule, sizes: Rule) -> Grade:
    """The highest grade along the road, from the first year's traffic and the receptors in the air range.

    `receptors` has a row for each section that matters to each, with its `pcu_per_day`.
    """
    if not rule["applies"]:
        return Grade(None, Message("reason.no_grade"))
    if not road.traffic.years:
        return Grade(None, Message("reason.no_traffic"))
    pcu = road.traffic.pcu_per_day[0]
    steps = np.searchsorted(rule["pcu_per_day"], pcu.round(6), side="right")
    traffic = {"year": road.traffic.years[0], "pcu": pcu.max()}
    if not steps.any():
        return Grade(3, Message("reason.air_light", **traffic, limit=rule["pcu_per_day"][0]))
    if receptors is None:
        return Grade(None, Message("reason.air_no_receptors", **traffic))
    homes = receptors["kind"] == "residential"
    large = receptors["kind"].isin(rule["sensitive_kinds"]) | (
        homes & (receptors["households"] >= rule["households"])
    )
    if_large = 3 - np.searchsorted(rule["pcu_per_day"], receptors["pcu_per_day"].round(6), side="right")
    if_large = pd.Series(if_large, receptors.index)
    if (receptors["households_assumed"] & (if_large < 3)).any():
        journal.assume("assumption.people_per_household", people=sizes["people"])
    plain = min(3, 4 - steps.max())
    grade = int(min([plain, *if_large[large]]))
    if (if_large[homes & receptors["households"].isna()] < grade).any():
        return Grade(None, Message("reason.air_no_households", **traffic))
    if grade == plain:
        return Grade(grade, Message("reason.air_traffic", **traffic))
    row = receptors[large & (if_large == grade)].iloc[0]
    return Grade(
        grade, Message("reason.air_receptor", year=traffic["year"], pcu=row["pcu_per_day"], name=row["name"])
    )


def project_noise_grade(zones: set[str], increase_db: pd.Series, rule: Rule) -> Grade:
    """The grade of the project, from the zones in the range and the receptors' increases (LN-2023, 7.1.1)."""
    by_zone = 1 if zones & set(rule["first_zones"]) else 2 if zones & set(rule["second_zones"]) else 3
    names = sorted(zones)
    low, high = rule["increase_db"]
    top = increase_db.max()
    grade = min(by_zone, 1 if top > high else 2 if top >= low else 3)
    if grade > 1 and (increase_db.empty or increase_db.isna().any()):
        return Grade(grade, Message("reason.noise_at_least", zones=names))
    if np.isnan(top):
        return Grade(grade, Message("reason.noise_zone", zones=names))
    return Grade(grade, Message("reason.noise_project", zones=names, increase=top))


def receptor_noise_grade(receptor: pd.Series, rule: Rule) -> Grade:
    """The grade of one receptor, from its size, its distance and the traffic (JTG B03—2006, 8.1.3)."""
    size = rule.get(receptor["kind"])
    distance = receptor["distance_m"]
    people = receptor["people"]
    pcu_per_day = receptor["pcu_per_day"]
    if distance > rule["far_m"]:
        return Grade(3, Message("reason.noise_far", distance=distance))
    if size is None or np.isnan(people):
        return Grade(None, Message("reason.noise_no_size"))
    facts = {"kind": term(receptor["kind"]), "people": people, "distance": distance}
    if people < size["people"]:
        return Grade(3, Message("reason.noise_receptor", **facts))
    for grade, within_m in enumerate(size["within_m"], start=1):
        if distance <= within_m:
            return Grade(grade, Message("reason.noise_receptor", **facts))
    if pcu_per_day <= rule["light_pcu_per_day"]:
        return Grade(3, Message("reason.noise_light", pcu=pcu_per_day))
    return Grade(2, Message("reason.noise_between", **facts))
