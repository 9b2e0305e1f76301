"""Point sources: Pmax and D10 %, and the grade and range that follow (LN-2023, 11.1.3 and 11.1.4)."""

from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal
from road_eia_gis.air.places import ground_of
from road_eia_gis.air.stacks.capacity import add_capacity, limit_for
from road_eia_gis.air.stacks.highest_hour import Plume
from road_eia_gis.judging.grades import add_grade
from road_eia_gis.judging.ranges import Range, add_ranges
from road_eia_gis.project.air_sources import Stack
from road_eia_gis.results import Part
from road_eia_gis.standards import Rule
from road_eia_gis.study import Study
from road_eia_gis.words import Message, term

TOPIC = "air_stacks"
_FASTEST_M_S = 60
_LISTED_M = (10, 25, 50, 75, 100, 150, 200, 300, 400, 500, 750, 1000, 1500, 2000, 2500, 5000, 10_000, 25_000)


def add_stacks(part: Part, study: Study, mean_wind_m_s: float | None) -> None:
    """Add the results of `[[air.stacks]]` and `[air.capacity]`."""
    settings = study.project.air
    plumes = [Plume(stack, settings, study.rules) for stack in settings.stacks]
    if plumes:
        settings.assume_defaults("air", "setting", "temperature", "pressure")
        grounds = [ground_of(stack, study, f"air.stacks[{n}]") for n, stack in enumerate(settings.stacks, 1)]
        part.layers["air_stacks"] = gpd.GeoDataFrame(
            list(map(_stack_source_row, plumes)), geometry=shapely.centroid(grounds), crs=study.road.crs
        )
        rows, curves = zip(
            *(found for plume in plumes for found in _screening_rows(plume, study)), strict=True
        )
        table = part.tables["air_stacks"] = pd.DataFrame(rows).astype({"grade": "Int64"})
        part.tables["air_stack_profile"] = pd.concat(curves, ignore_index=True)
        _add_stack_grade(part, table, study.rules["air.screening"])
        add_ranges(
            part, TOPIC, list(_stack_ranges(table, grounds, study.rules["air.stack_range"])), study.road.crs
        )
        part.method.append(Message("method.air_stacks", clause=study.rules["air.plume_rise"]["clause"]))
    if settings.capacity:
        add_capacity(part, study, settings.capacity, plumes, settings.mean_wind or mean_wind_m_s)


def grade_of(share_pct: float, rule: Rule) -> int | None:
    """The evaluation grade for Pmax, the highest concentration's share of its limit (table 11.1.3)."""
    if np.isnan(share_pct):
        return None
    return 1 if share_pct >= rule["first_grade_pct"] else 2 if share_pct >= rule["second_grade_pct"] else 3


def _stack_source_row(plume: Plume) -> dict[str, Any]:
    """Describe one stack as a row of a table, and warn if its gas leaves implausibly fast."""
    stack = plume.stack
    if plume.exit_m_s > _FASTEST_M_S:
        journal.warn("warning.stack_speed", name=stack.name, speed=plume.exit_m_s)
    stack.assume_defaults("air.stacks", "hours")
    shape = {"name": stack.name, "height_m": stack.height, "diameter_m": stack.diameter}
    return shape | {"exit_speed_m_s": plume.exit_m_s, "heat_kj_s": plume.heat_kj_s}


def _hourly_limit(study: Study, stack: Stack, pollutant: str) -> tuple[float, str]:
    """The 1-hour limit, or else a multiple of that for the shortest averaging time that has one."""
    for averaging, factor in study.rules["air.screening"]["to_1h"].items():
        limit, clause = limit_for(study, pollutant, averaging, study.project.air.air_class, stack.year)
        if not np.isnan(limit):
            return limit * factor, clause if factor == 1 else f"{clause} ({averaging} × {factor:g})"
    journal.warn("warning.stack_no_limit", name=stack.name, pollutant=pollutant)
    return np.nan, ""


def _screening_rows(plume: Plume, study: Study) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    """For each pollutant, its row of `air_stacks` and its rows of `air_stack_profile`."""
    stack = plume.stack
    run = plume.screen()
    rule = study.rules["air.screening"]
    top = run.loc[run["per_kg_h"].idxmax()]
    distances = run["distance_m"].to_numpy()
    listed = np.unique(
        [*(d for d in _LISTED_M if distances[0] <= d <= distances[-1]), round(top["distance_m"])]
    )
    for pollutant, rate in stack.emissions.items():
        limit, clause = _hourly_limit(study, stack, pollutant)
        values = run["per_kg_h"].to_numpy() * rate
        share = 100 * values / limit
        reached = distances[share >= rule["first_grade_pct"]]
        names = {"name": stack.name, "pollutant": pollutant}
        row = names | {
            "emission_kg_h": rate,
            "contribution_mg_m3": values.max(),
            "downwind_m": round(top["distance_m"]),
            "stability": top["stability"],
            "wind_speed_m_s": top["wind_speed_m_s"],
            "effective_height_m": float(plume.effective_height(top["wind_speed_m_s"], top["stability"])),
            "limit_mg_m3": limit,
            "pmax_pct": share.max(),
            "d10_m": np.ceil(reached.max().round(6)) if len(reached) else np.nan,
            "grade": grade_of(share.max(), rule),
            "clause": clause,
        }
        at = np.interp(listed, distances, values)
        yield (
            row,
            pd.DataFrame(
                names
                | {"downwind_m": listed, "contribution_mg_m3": at, "share_of_limit_pct": 100 * at / limit}
            ),
        )


def _add_stack_grade(part: Part, table: pd.DataFrame, rule: Rule) -> None:
    """Add the evaluation grade that the stack with the highest Pmax calls for, and its findings."""
    unknown = list(table["pollutant"][table["grade"].isna()].unique())
    grade = None
    reason = Message("reason.stacks_no_limit", names=unknown)
    if table["grade"].notna().any():
        top = table.loc[table["pmax_pct"].idxmax()]
        grade = top["grade"]
        reason = Message("reason.stacks", **top[["name", "pollutant", "pmax_pct", "downwind_m"]])
        if unknown and grade > 1:
            reason = Message("reason.stacks_at_least", reason=reason, names=unknown)
    add_grade(part, TOPIC, grade, reason, rule["clause"])
    key = "finding.grade_not_assessed" if grade is None else "finding.grade"
    part.findings.append(
        Message(key, topic=term(TOPIC), grade=term(f"grade_{grade}"), reason=reason, clause=rule["clause"])
    )
    part.findings.append(Message("finding.stacks_further" if grade == 1 else "finding.stacks_screening"))


def _stack_ranges(table: pd.DataFrame, grounds: list[BaseGeometry], rule: Rule) -> Iterator[Range]:
    """Make the evaluation ranges: a rectangle about each source of grade 1 or 2."""
    for (_, found), ground in zip(table.groupby("name", sort=False), grounds, strict=True):
        if (found["grade"] <= 2).any():
            low, high = np.reshape(ground.bounds, (2, 2))
            reach = found["d10_m"].fillna(0).max()
            sides = (
                high - low + 2 * reach
                if 2 * reach >= rule["least_side_m"]
                else np.full(2, rule["least_side_m"])
            )
            half = np.minimum(sides, rule["most_side_m"]) / 2
            middle = (low + high) / 2
            yield Range(
                "around_stack", half.max(), rule["clause"], shapely.box(*(middle - half), *(middle + half))
            )
