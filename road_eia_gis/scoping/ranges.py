"""Evaluation ranges. Each function gives rows of the `ranges` layer."""

from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.judging.ecology import around_sites
from road_eia_gis.road import RoadModel
from road_eia_gis.road.model import widen
from road_eia_gis.shapes import united
from road_eia_gis.standards import Rule
from road_eia_gis.study.counting import cut_down
from road_eia_gis.study.footprint import Footprint
from road_eia_gis.study.stretches import joined

Row = dict[str, Any]
_ALIKE = 0.85  # stretches whose reach is over this share of a wider one's take its width
_SIGHT_TOLERANCE_M = 0.05


def noise_range(road: RoadModel, reach: pd.DataFrame | None, rule: Rule) -> Iterator[Row]:
    """Build the noise range: the fixed width and, where the rule allows, each stretch's `reach_m` beyond."""
    base = rule["width_m"]
    widest = max(rule["max_width_m"], rule["width_m"])
    yield _range_row("noise", "general", base, rule, road.strip(base))
    if widest == base:
        return
    if reach is None:
        journal.warn("warning.range_not_widened", clause=rule["clause"])
        return
    if reach["reach_m"].max() > widest:
        journal.warn("warning.range_capped", reach=reach["reach_m"].max(), width=widest)
    left = reach.assign(reach_m=np.minimum(np.ceil(reach["reach_m"]), widest)).query("reach_m > @base")
    rows = []
    while len(left):
        width = left["reach_m"].max()
        alike = left["reach_m"] > _ALIKE * width
        lines = np.array([road.line(*span) for span in joined(left[alike]).itertuples(index=False)])
        rows.append(_range_row("noise", "compliance_distance", width, rule, widen(lines, width)))
        left = left[~alike]
    yield from reversed(rows)


def air_range(road: RoadModel, width_m: float, areas: gpd.GeoDataFrame | None, rule: Rule) -> Iterator[Row]:
    """Build the air range: the project's width, and the wider one along towns and scenic areas."""
    if not rule["applies"]:
        return
    yield _range_row("air", "general", width_m, rule, road.strip(width_m))
    if areas is None or rule["wide_m"] <= width_m:
        return
    shapes = areas.geometry[areas["kind"].isin(rule["wide_kinds"])].to_numpy()
    if len(shapes):
        shapes = cut_down(shapes, road.strip(2 * rule["wide_m"]))
    sights = united(
        shapely.buffer(shapely.simplify(shapes, _SIGHT_TOLERANCE_M), rule["wide_m"], quad_segs=16)
    )
    lines = [road.line(row.route, row.start_m, row.end_m) for row in road.stretches_in(sights).itertuples()]
    if lines:
        yield _range_row("air", "near_sights", rule["wide_m"], rule, widen(np.array(lines), rule["wide_m"]))


def ecology_strip(road: RoadModel, footprint: Footprint, grade: int, rule: Rule) -> shapely.Geometry:
    """The general ecology range for a grade."""
    width_m = rule["width_by_grade_m"][grade - 1]
    if not rule["from_land_take"]:
        return road.strip(width_m)
    strip = road.strip(footprint.widths_m.to_numpy() + width_m)
    return united([strip, footprint.beyond_widths.buffer(width_m, quad_segs=32)])


def ecology_range(road: RoadModel, footprint: Footprint, grade: int, rule: Rule) -> Row:
    """The row of the general ecology range."""
    basis = "from_land_take" if rule["from_land_take"] else "general"
    strip = ecology_strip(road, footprint, grade, rule)
    return _range_row("ecology", basis, rule["width_by_grade_m"][grade - 1], rule, strip)


def site_ranges(sites: shapely.Geometry, grade: int, general: shapely.Geometry, rule: Rule) -> Iterator[Row]:
    """The range round the permanent sites, where it reaches beyond the general one."""
    shape = around_sites(sites, grade, rule)
    if (shape - general).area > 1:
        yield _range_row("ecology", "around_sites", rule["width_by_grade_m"][grade - 1], rule, shape)


def crossing_ranges(road: RoadModel, crossings: pd.DataFrame, rule: Rule) -> Iterator[Row]:
    """The wider ecology range at each crossing of an ecologically sensitive area."""
    width = rule["crossing_m"]
    if not width:
        return
    for row in crossings.itertuples():
        longer = road.line(row.route, row.start_m - width, row.end_m + width)
        crossing = road.line(row.route, row.start_m, row.end_m)
        shape = widen(np.array([longer]), width, flat_ends=True).union(widen(np.array([crossing]), width))
        yield _range_row("ecology", "crossing", width, rule, shape)


def _range_row(topic: str, basis: str, width_m: float, rule: Rule, shape: shapely.Geometry) -> Row:
    """One row of the layer `ranges`."""
    return {
        "topic": topic,
        "basis": basis,
        "width_m": float(width_m),
        "clause": rule["clause"],
        "geometry": shape,
    }
