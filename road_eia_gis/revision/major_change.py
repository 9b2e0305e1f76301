"""The list of major changes (重大变动清单), row by row. What is missing never gives "not met"."""

from dataclasses import dataclass
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis.arrays import Floats
from road_eia_gis.results.overlay import area_label, overlay_totals
from road_eia_gis.revision.areas import AreaComparison, has_overlay
from road_eia_gis.revision.design import Design
from road_eia_gis.revision.lines import Segments
from road_eia_gis.revision.receptors import has_receptor_survey
from road_eia_gis.revision.works import (
    changed_length_m,
    changed_sites,
    dropped_bridges,
    given_barriers_m2,
    has_noise_measures,
    receptors_with_weaker_measures,
    waters_crossed_on_ground,
)
from road_eia_gis.shapes import surfaces, united
from road_eia_gis.standards import Rule, Rules
from road_eia_gis.words import Message, term

MET = "met"
NOT_MET = "not_met"
NOT_ASSESSED = "not_assessed"
_MOST_NAMES = 8
_PERCENT_DECIMALS = 2  # a share is judged as it is printed
_COLUMNS = [
    "row",
    "item",
    "criterion",
    "figure",
    "threshold",
    "unit",
    "verdict",
    "reason",
    "evidence",
    "clause",
]


class Judgement(NamedTuple):
    """What one row of the list finds."""

    verdict: str
    reason: Message
    figure: float = np.nan


@dataclass(frozen=True)
class Comparison:
    """What the rows are judged on. `receptors` and `areas` are None unless both designs have them."""

    old: Design
    new: Design
    shifted: gpd.GeoDataFrame
    receptors: pd.DataFrame | None
    areas: AreaComparison | None
    rules: Rules

    @property
    def shifted_m(self) -> float:
        """The length of the main line that has shifted."""
        return float(self.shifted["length_m"][self.shifted["standing"] == "principal"].sum())


def major_change_table(comparison: Comparison) -> pd.DataFrame:
    """Make the table `major_change`, with a row for each row of the list."""
    judges = {
        "capacity": (judge_capacity, "over_m", "metres"),
        "length": (judge_length, "from_pct", "per_cent"),
        "shift": (judge_shift, "from_pct", "per_cent"),
        "new_areas": (judge_new_areas, "from_count", "places"),
        "new_receptors": (judge_new_receptors, "from_pct", "per_cent"),
        "in_sensitive_areas": (judge_works_in_sensitive_areas, "over_m", "metres"),
        "measures": (judge_measures, "from_count", "places"),
    }
    backing = {value.key: value for value in comparison.rules.values()}
    rows = []
    for number, (item, (judge, threshold_key, unit)) in enumerate(judges.items(), 1):
        rule = comparison.rules[f"major_change.{item}"]
        source = backing[f"major_change.{item}.{threshold_key}"]
        row = {"row": number, "item": item, "threshold": float(rule[threshold_key]), "unit": unit}
        row |= {"evidence": source.evidence, "clause": source.clause}
        row["criterion"] = Message(f"text.major_{item}", **{key: rule[key] for key in list(rule)})
        rows.append(row | judge(comparison, rule)._asdict())
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"figure": float})


def judge_capacity(comparison: Comparison, rule: Rule) -> Judgement:
    """Measure the main line that has more lanes, or a higher design speed, than the old line beside it."""
    old_sections = comparison.old.main_sections
    new_sections = comparison.new.main_sections
    old_pieces = Segments(old_sections.geometry.to_numpy())
    pieces = Segments(new_sections.geometry.to_numpy(), 10.0)
    section_beside = old_pieces.owners[old_pieces.nearest(pieces.middles)[0]]
    is_raised = np.zeros(len(pieces.owners), bool)
    is_known = True
    words: dict[str, Message | str] = {}
    for column in ("lanes", "design_speed"):
        before = _given_values(comparison.old, column)
        after = _given_values(comparison.new, column)
        is_higher = after[pieces.owners] > before[section_beside]
        is_new_highest = after[pieces.owners] > before.max()
        is_long = pieces.lengths_m[is_higher].sum() > rule["slack_m"]
        is_raised |= is_higher if is_long else is_new_highest
        is_known &= not np.isnan(np.r_[before, after]).any()
        words |= {f"old_{column}": _range_text(before), f"new_{column}": _range_text(after)}
    raised_m = float(pieces.lengths_m[is_raised].sum())
    reason = Message("reason.major_capacity", **words)
    if raised_m > rule["over_m"]:
        return Judgement(MET, reason, raised_m)
    return Judgement(NOT_MET, reason, raised_m) if is_known else Judgement(NOT_ASSESSED, reason)


def judge_length(comparison: Comparison, rule: Rule) -> Judgement:
    """Work out by what share the road has grown longer."""
    old_m = comparison.old.length_m
    new_m = comparison.new.length_m
    reason = Message("reason.major_length", old=old_m / 1000, new=new_m / 1000)
    return _judge_share(new_m - old_m, old_m, rule, reason)


def judge_shift(comparison: Comparison, rule: Rule) -> Judgement:
    """Work out the shifted length as a share of the old length."""
    old_m = comparison.old.length_m
    reason = Message("reason.major_shift", shifted=comparison.shifted_m, old=old_m)
    return _judge_share(comparison.shifted_m, old_m, rule, reason)


def judge_new_areas(comparison: Comparison, rule: Rule) -> Judgement:
    """Count the reserves, source zones, towns and the like that the range has come to reach."""
    areas = comparison.areas
    if areas is None:
        return _without_overlay(comparison)
    kinds = rule["kinds"]
    arrived = areas.newly_in_range(kinds)
    names = _first_names([key.label for key in arrived])
    if len(arrived) >= rule["from_count"]:
        return Judgement(MET, Message("reason.major_new_areas", names=names), len(arrived))
    doubtful = [key.label for key in areas.newly_in_range([None])]
    is_listed_kind = areas.table["kind"].isin(kinds) | areas.table["kind"].isna()
    unlisted = areas.table[is_listed_kind & (areas.table["old_relation"] == NOT_ASSESSED)]
    doubtful += map(area_label, unlisted["name"], unlisted["kind"])
    if doubtful:
        return Judgement(NOT_ASSESSED, Message("reason.major_doubtful_areas", names=_first_names(doubtful)))
    if _has_gaps_in_cover(comparison.new, kinds):
        return Judgement(NOT_ASSESSED, Message("reason.major_not_covered"))
    if arrived:
        return Judgement(NOT_MET, Message("reason.major_new_areas", names=names), len(arrived))
    if comparison.new.found_none("protected_areas"):
        return Judgement(NOT_MET, Message("finding.overlay_none_found"), 0)
    if comparison.old.ecology_range.buffer(rule["slack_m"]).covers(comparison.new.ecology_range):
        return Judgement(NOT_MET, Message("reason.major_same_range"), 0)
    given = [kind for kind in kinds if any(key.kind == kind for key in areas.new_areas)]
    absent = [term(kind) for kind in kinds if kind not in given]
    if not given:
        return Judgement(NOT_ASSESSED, Message("reason.major_kinds_absent", kinds=absent))
    reason = Message("reason.major_no_new_area", kinds=list(map(term, given)))
    if absent:
        reason = Message("reason.major_only_some_kinds", finding=reason, kinds=absent)
    return Judgement(NOT_MET, reason, 0)


def judge_new_receptors(comparison: Comparison, rule: Rule) -> Judgement:
    """Work out the receptors added to the noise range as a share of those that were in it."""
    receptors = comparison.receptors
    if receptors is None:
        ages = [each.label for each in (comparison.old, comparison.new) if not has_receptor_survey(each)]
        return Judgement(NOT_ASSESSED, Message("reason.major_no_receptors", ages=ages))
    old_count = receptors["old_id"][receptors["status"] != "added"].nunique()
    kept_ids = receptors["new_id"][receptors["status"] == "kept"]
    added_ids = receptors["new_id"][(receptors["status"] == "added") & ~receptors["new_id"].isin(kept_ids)]
    reason = Message("reason.major_new_receptors", added=added_ids.nunique(), old=old_count)
    if not old_count:
        return Judgement(MET, reason) if len(added_ids) else Judgement(NOT_MET, reason, 0)
    return _judge_share(added_ids.nunique(), old_count, rule, reason)


def judge_works_in_sensitive_areas(comparison: Comparison, rule: Rule) -> Judgement:
    """Measure the line inside sensitive areas that has moved or is built otherwise, and compare sites."""
    if comparison.areas is None:
        return _without_overlay(comparison)
    designs = (comparison.old, comparison.new)
    near = {}
    without_outline = []
    for key, features in comparison.areas.features.items():
        if key.kind not in rule["except_kinds"]:
            is_near = [shapely.intersects(design.ecology_range, features) for design in designs]
            features_near = features[np.any(is_near, axis=0)]
            if not (ground := surfaces(united(features_near))).is_empty:
                near[key] = ground
            elif len(features_near):
                without_outline.append(key.label)
    changed = [key for key, ground in near.items() if changed_length_m(*designs, ground, rule["slack_m"]) > 0]
    all_ground = united(list(near.values()))
    changed_m = changed_length_m(*designs, all_ground, rule["slack_m"])
    reason = Message("reason.major_line_in_areas", names=_first_names([key.label for key in changed]))
    if changed_m > rule["over_m"]:
        return Judgement(MET, reason, changed_m)
    if near and (ages := [design.label for design in designs if design.sites is None]):
        return Judgement(NOT_ASSESSED, Message("reason.major_sites_unknown", ages=ages))
    if near and (sites := changed_sites(*designs, all_ground, rule["slack_m"])):
        return Judgement(MET, Message("reason.major_sites_in_areas", names=_first_names(sites)))
    if without_outline and changed_length_m(*designs, _both_ranges(comparison), rule["slack_m"]):
        return Judgement(
            NOT_ASSESSED, Message("reason.major_only_points", names=_first_names(without_outline))
        )
    kinds = [key.kind for key in comparison.areas.features if key.kind not in rule["except_kinds"]]
    if _has_gaps_in_cover(comparison.new, kinds):
        return Judgement(NOT_ASSESSED, Message("reason.major_not_covered"))
    if not kinds and not comparison.new.found_none("protected_areas"):
        return Judgement(NOT_ASSESSED, Message("reason.major_no_sensitive_layer"))
    return Judgement(NOT_MET, reason if changed else Message("reason.major_same_in_areas"), changed_m)


def judge_measures(comparison: Comparison, rule: Rule) -> Judgement:
    """Count the bridges over water that are dropped, and the receptors whose noise measure is weaker."""
    old = comparison.old
    new = comparison.new
    dropped = dropped_bridges(old, new, comparison.rules["major_change.shift"]["beyond_m"])
    filled = waters_crossed_on_ground(old, new)
    is_over_water = np.array([shapely.intersects(bridge, filled).any() for bridge in dropped.geometry], bool)
    spans = np.array(list(map(old.results.chainage, dropped["route"], dropped["from_m"], dropped["to_m"])))
    without_noise = [design.label for design in (old, new) if not has_noise_measures(design)]
    weakened = [] if without_noise else receptors_with_weaker_measures(comparison.receptors, rule["slack_db"])
    count = int(is_over_water.sum()) + len(weakened)
    reason = Message(
        "reason.major_measures",
        spans=_first_names(spans[is_over_water].tolist()),
        names=_first_names(weakened),
    )
    if count >= rule["from_count"]:
        return Judgement(MET, reason, count)
    if not is_over_water.all():
        other_spans = _first_names(spans[~is_over_water].tolist())
        return Judgement(NOT_ASSESSED, Message("reason.major_bridge_purpose", spans=other_spans))
    if without_noise:
        return Judgement(NOT_ASSESSED, Message("reason.major_no_noise", ages=without_noise))
    if given_barriers_m2(new) < 0.99 * given_barriers_m2(old):
        return Judgement(NOT_ASSESSED, Message("reason.major_given_barriers"))
    return Judgement(NOT_MET, Message("reason.major_other_measures", finding=reason), count)


def _judge_share(part: float, whole: float, rule: Rule, reason: Message) -> Judgement:
    """Judge a share against the rule's percentage, which it need only reach."""
    share_pct = round(100 * part / whole, _PERCENT_DECIMALS) + 0.0
    return Judgement(MET if share_pct >= rule["from_pct"] else NOT_MET, reason, share_pct)


def _without_overlay(comparison: Comparison) -> Judgement:
    """The judgement of a row that needs protected areas, where a design has none."""
    ages = [design.label for design in (comparison.old, comparison.new) if not has_overlay(design)]
    return Judgement(NOT_ASSESSED, Message("reason.major_no_overlay", ages=ages))


def _both_ranges(comparison: Comparison) -> shapely.Geometry:
    """The ground in the ecology range of either design."""
    return comparison.old.ecology_range | comparison.new.ecology_range


def _has_gaps_in_cover(design: Design, kinds: list) -> bool:
    """Whether the layer of any of some kinds of area does not reach all of the road."""
    totals = overlay_totals(design.results)
    return bool((totals["kind"].isin(kinds) & ~totals["covers_road"]).any())


def _given_values(design: Design, column: str) -> Floats:
    """The lanes of the whole road, or the design speed, of each main section. NaN where it was not given."""
    sections = design.main_sections
    values = sections[column].to_numpy(float, na_value=np.nan)
    if design.is_assumed(f"road.{column}"):
        return np.full(len(values), np.nan)
    return np.where(sections["carriageway"] == "whole", values, 2 * values) if column == "lanes" else values


def _range_text(values: Floats) -> Message | str:
    """The least and the greatest of some values, or that they were not given."""
    if np.isnan(values).any():
        return Message("text.major_not_given")
    return "~".join(dict.fromkeys(f"{value:g}" for value in (values.min(), values.max())))


def _first_names(names: list) -> list | Message:
    """The first few different names for a sentence, or the word for none."""
    different = list(dict.fromkeys(names))
    if len(different) > _MOST_NAMES:
        return [*different[:_MOST_NAMES], "…"]
    return different or Message("text.major_none")
