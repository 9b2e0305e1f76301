"""How the road passes each protected area, the grade of each stretch, and the class of monitoring."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis.judging.ecology import grading_areas, surveyed
from road_eia_gis.judging.naming import named
from road_eia_gis.judging.sensitivity import sensitive
from road_eia_gis.judging.touching import by_touch, reason_for, touched_stretches
from road_eia_gis.results import Part
from road_eia_gis.shapes import single_parts
from road_eia_gis.study import PROTECTED_AREAS, Study
from road_eia_gis.study.counting import RoadAxis, area_once_m2
from road_eia_gis.study.footprint import UNITS, Footprint
from road_eia_gis.study.stretches import SPAN, as_lines, joined, placed, shared_m
from road_eia_gis.words import Message, term

_LENGTHS = ["ground_length_m", "bridge_length_m", "tunnel_length_m"]
_ABREAST_M = 50.0
_AREAS = ["roadbed_m2", "bridges_m2", "sites_m2"]


def passages(study: Study, footprint: Footprint) -> pd.DataFrame | None:
    """For each protected area that the works touch: the road in it by type, and the ground taken."""
    if (areas := study.protected_areas) is None:
        return None
    grounds = [footprint.union("roadbed"), footprint.union("bridge"), footprint.union(*UNITS[2:])]
    works = np.array([*study.road.sections.geometry, *grounds])
    rows = []
    touched = areas.iloc[np.unique(areas.sindex.query(works, "intersects")[1])]
    axis = RoadAxis(study.road)
    for key, group in touched.groupby(["name", "kind", "zone"], dropna=False, sort=False):
        shapes = group.geometry.to_numpy()
        rows.append((*key, *axis.lengths_in(shapes), *(area_once_m2(shapes, ground) for ground in grounds)))
    table = pd.DataFrame(rows, columns=["name", "kind", "zone", *_LENGTHS, *_AREAS])
    return table[(table[_LENGTHS + _AREAS] > 0.01).any(axis=1)].reset_index(drop=True)


def add_passages(part: Part, table: pd.DataFrame | None) -> None:
    """Add the table `area_passages`: how the road passes through each protected area."""
    if table is None or table.empty:
        return
    part.tables["area_passages"] = table
    for name, sums in (
        table[table["kind"] != "basic_farmland"]
        .groupby("name", sort=False)[_LENGTHS + _AREAS]
        .sum()
        .iterrows()
    ):
        only_under = sums.drop("tunnel_length_m").max() < 0.5 < sums["tunnel_length_m"]
        part.findings.append(
            Message("finding.passage_tunnel" if only_under else "finding.passage", name=name, **sums)
        )


def add_monitoring_class(part: Part, study: Study, touched: pd.DataFrame | None) -> None:
    """Add the table `ecology_monitoring`: the kind of monitoring that is due (LN-2023, 6.6.1)."""
    rule = study.rules["land.monitoring"]
    settings = study.project.land
    km = study.road.length_m / 1000
    names = [] if touched is None else list(touched["name"][sensitive(touched["kind"], study.rules)].unique())
    if km >= rule["long_term_km"]:
        settings.assume_defaults("land", "new_expressway")
    if settings.new_expressway and km >= rule["long_term_km"]:
        found = "whole_life" if km >= rule["whole_life_km"] else "long_term"
        reason = Message("reason.monitoring_length", km=km)
    elif names:
        found = "long_term"
        reason = Message("reason.monitoring_areas", names=named(names))
    elif touched is None and not study.found_none(PROTECTED_AREAS):
        found = "not_assessed"
        reason = Message("reason.no_protected_layer")
    else:
        found = "routine"
        reason = Message("reason.monitoring_routine", km=rule["long_term_km"])
    row = {"monitoring": found, "reason": reason, "clause": rule["clause"]}
    part.tables["ecology_monitoring"] = pd.DataFrame([row])
    key = "finding.monitoring_class_not_assessed" if found == "not_assessed" else "finding.monitoring_class"
    part.findings.append(Message(key, **row | {"monitoring": term(found)}))


def add_grades(part: Part, study: Study, ranges: gpd.GeoDataFrame) -> None:
    """The table and the layer `ecology_grades`: the grade of each stretch (LN-2023, 6.1.1)."""
    if not surveyed(study):
        return
    road = study.road
    touch = by_touch(study)
    whole = joined(pd.DataFrame(road.sections[SPAN])).assign(grade=3, name=None, cause=None)
    raised = (
        [touched_stretches(study)] if touch else _higher_grade_stretches(study, grading_areas(study), ranges)
    )
    marks = pd.concat([whole, *raised], ignore_index=True)
    pieces = pd.concat(_split_at_stretch_ends(marks), ignore_index=True)
    covering = shared_m(pieces, marks) > 0.01
    pieces["grade"] = np.where(covering, marks["grade"], 4).min(axis=1)
    pieces["marks"] = [
        list(marks.index[row & (marks["grade"] == grade) & marks["name"].notna()])
        for row, grade in zip(covering, pieces["grade"], strict=True)
    ]
    runs = [joined(rows, grade="first", marks="sum") for grade, rows in pieces.groupby("grade") if grade < 4]
    rows = placed(road, pd.concat(runs))
    rows["reason"] = [
        reason_for(marks.loc[row.marks])
        if touch
        else Message(f"reason.ecology_{row.grade}", names=named(marks["name"][row.marks]))
        for row in rows.itertuples()
    ]
    rows["clause"] = study.rules["scoping.ecology_grade"]["clause"]
    columns = ["route", "from_m", "to_m", "length_m", "grade", "reason", "clause"]
    part.tables["ecology_grades"] = rows[columns]
    part.layers["ecology_grades"] = as_lines(road, rows, columns)
    km = {f"km_{grade}": rows["length_m"][rows["grade"] == grade].sum() / 1000 for grade in (1, 2, 3)}
    part.findings.append(Message("finding.ecology_stretches", **km))


def _higher_grade_stretches(
    study: Study, areas: gpd.GeoDataFrame, ranges: gpd.GeoDataFrame
) -> Iterator[pd.DataFrame]:
    """The stretches whose range holds an area that calls for grade 1 or 2."""
    road = study.road
    rule = study.rules["scoping.ecology_range"]
    sites = single_parts(study.footprint.outlying)
    wide = ranges.geometry[(ranges["topic"] == "ecology") & (ranges["basis"] == "crossing")]
    if areas.empty:
        return
    nearest = road.locate(areas.geometry.to_numpy())
    widths = np.take(rule["width_by_grade_m"], areas["grade"] - 1)
    widths = widths + rule["from_land_take"] * study.footprint.widths_m.to_numpy()[nearest["section"]]
    for area, width_m, gap_m in zip(areas.itertuples(), widths, nearest["distance_m"], strict=True):
        zones = [*wide[wide.intersects(area.geometry)]]
        if gap_m <= width_m:
            zones.append(area.geometry.buffer(width_m, quad_segs=32))
        # A site in whose range the area lies raises the stretch abreast of it.
        for site in sites[shapely.dwithin(sites, area.geometry, rule["width_by_grade_m"][area.grade - 1])]:
            zones.append(site.convex_hull.buffer(road.sections.distance(site).min() + _ABREAST_M))
        for zone in zones:
            yield road.stretches_in(zone)[SPAN].assign(grade=area.grade, name=area.name)


def _split_at_stretch_ends(marks: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Yield for each route the intervals between all the starts and ends of its stretches."""
    for route, rows in marks.groupby("route", sort=False):
        cuts = np.unique(rows[["start_m", "end_m"]].to_numpy(float))
        cuts = cuts[np.r_[True, np.diff(cuts) > 0.02]]
        yield pd.DataFrame({"route": route, "start_m": cuts[:-1], "end_m": cuts[1:]})
