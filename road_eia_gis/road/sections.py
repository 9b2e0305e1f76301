"""Cutting routes into sections, within which the cross-section and the traffic do not change."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.arrays import Bools, Floats, run_starts
from road_eia_gis.io.problems import gather
from road_eia_gis.project.road import CrossSection, Stretch
from road_eia_gis.road.coverage import Span, spans_of_row
from road_eia_gis.road.design import RoadDesign
from road_eia_gis.road.formulas import outer_lane_offset
from road_eia_gis.road.joining import GAP
from road_eia_gis.road.route import Route
from road_eia_gis.words import term

KEYS = list(CrossSection.model_fields)
_DEFAULTS = {
    "lanes": 4,
    "lane_width": 3.75,
    "shoulder": 1.5,
    "side_slope": 1.5,
    "crash_wall": 1.0,
    "pavement": "asphalt",
    "type": "ground",
    "height": 0.0,
}
_SHORTEST_M = 1.0  # a drawn line and its chainages never agree to the centimetre


def cut_sections(
    routes: list[Route], layer: gpd.GeoDataFrame, design: RoadDesign, traffic_columns: list[str]
) -> pd.DataFrame:
    """Cut the routes into sections, each with one cross-section and one traffic, a row for each.

    Besides the keys of `[road]` it has the layer's traffic columns and, for each year, `row_<year>`: the
    index of the traffic row that applies, or -1.
    """
    rows: list[tuple[Stretch, str]] = [(r, r.key(design.sections, "sections")) for r in design.sections]
    rows += [(row, row.key(design.traffic)) for row in design.traffic]
    covered = gather(lambda item: spans_of_row(*item, routes, design), rows)
    overrides = covered[: len(design.sections)]
    forecasts = covered[len(design.sections) :]
    cuts_m: dict[str, list[float]] = {route.name: [] for route in routes}
    for name, *stations in (span for spans in covered for span in spans):
        cuts_m[name] += stations
    stretches = pd.DataFrame(
        [stretch for route in routes for stretch in _uniform_stretches(route, cuts_m[route.name])],
        columns=["route", "start_m", "end_m", "run", "feature"],
    )
    stretches = stretches.join(layer[[*KEYS, *traffic_columns, "origin"]], on="feature")
    stretches = stretches.fillna(design.road.model_dump(include=set(KEYS), exclude_none=True))
    for section, spans in zip(design.sections, overrides, strict=True):
        for key, value in section.model_dump(include=set(KEYS), exclude_none=True).items():
            stretches.loc[_stretches_within(stretches, spans), key] = value
    years = [f"row_{year}" for year in sorted({row.year for row in design.traffic})]
    stretches[years] = -1
    for index, (row, spans) in enumerate(zip(design.traffic, forecasts, strict=True)):
        stretches.loc[_stretches_within(stretches, spans), f"row_{row.year}"] = index
    apart_m = np.full(len(stretches), np.nan)
    for route in routes:
        for member in (member for member in route.members if member.apart_m is not None):
            apart_m[_stretches_within(stretches, [(route.name, member.start_m, member.end_m)])] = (
                member.apart_m
            )
    return _merge_alike(_with_defaults(stretches, apart_m), ["route", "run", *KEYS, *traffic_columns, *years])


def _uniform_stretches(route: Route, given: Sequence[float]) -> list[tuple[str, float, float, int, int]]:
    """The stretches between all places where anything may change. `run` steps at gaps and breaks."""
    stations = route.chain.stations
    features = route.chain.feature
    fixed = np.unique(np.r_[stations[run_starts(features == GAP)], route.end_m, route.breaks])
    cuts = _cuts_without_slivers(fixed, np.unique(np.r_[stations[run_starts(features)], given]))
    middles = (cuts[:-1] + cuts[1:]) / 2
    feature = features[np.searchsorted(stations, middles) - 1]
    run = np.cumsum(feature == GAP) + np.searchsorted(route.breaks, middles)
    stretches = zip(cuts[:-1], cuts[1:], run, feature, strict=True)
    return [(route.name, *stretch) for stretch in stretches if stretch[-1] != GAP]


def _cuts_without_slivers(fixed: Floats, others: Floats) -> Floats:
    """The fixed cuts, and those others that leave no sliver of a stretch."""
    kept = [-np.inf]
    for cut in others[np.abs(others[:, None] - fixed).min(axis=1) >= _SHORTEST_M]:
        if cut - kept[-1] >= _SHORTEST_M:
            kept.append(cut)
    cuts = np.union1d(fixed, kept[1:])
    return cuts[np.r_[True, np.diff(cuts) > 0.001]]


def _stretches_within(stretches: pd.DataFrame, spans: Sequence[Span]) -> Bools:
    """The stretches whose middle lies in one of the spans."""
    middles_m = (stretches["start_m"].to_numpy() + stretches["end_m"].to_numpy()) / 2
    rows_of_route = stretches.groupby("route").indices
    is_within = np.zeros(len(stretches), bool)
    for name, start_m, end_m in spans:
        rows = rows_of_route[name]
        is_within[rows] |= (middles_m[rows] >= start_m) & (middles_m[rows] <= end_m)
    return is_within


def _default_as_text(key: str, value: object) -> object:
    """A default with its unit, or a code in words."""
    if isinstance(value, str):
        return term(value)
    return {"lanes": value, "side_slope": f"1:{value:g}"}.get(key, f"{value:g} m")


def _with_defaults(stretches: pd.DataFrame, apart_m: Floats) -> pd.DataFrame:
    """Fill in the defaults, and work out the widths.

    `apart_m` is the distance between two carriageways that were merged, and NaN elsewhere.
    """
    for key, value in _DEFAULTS.items():
        if stretches[key].isna().any():
            journal.assume("assumption.default", key=f"road.{key}", value=_default_as_text(key, value))
    stretches = stretches.fillna(_DEFAULTS | {"carriageway": "whole"})
    kind = np.where(np.isnan(apart_m), stretches["carriageway"], "whole")
    lanes, lane_m, shoulder, median = (
        stretches[k].to_numpy(float) for k in ("lanes", "lane_width", "shoulder", "median")
    )
    median = np.fmax(median, (apart_m - np.ceil(lanes / 2) * lane_m).clip(min=0).round(1))
    for key, values in (("median", median), *((key, stretches[key]) for key in ("boundary", "land_take"))):
        if pd.isna(values).any():
            journal.assume(f"assumption.{key}")
    lanes = np.where(kind == "half", np.ceil(lanes / 2), lanes)
    usual = np.where((lanes > 2) & (kind != "own"), 3.0, 0.0)
    median = np.where(kind == "half", 0.0, np.where(np.isnan(median), usual, median))
    offset = outer_lane_offset(lanes, lane_m, median)
    inner = edge = offset + lane_m / 2 + shoulder
    widths = {"carriageway": kind, "lanes": lanes, "median": median, "lane_offset": offset, "edge": edge}
    for key in ("boundary", "land_take"):
        given = stretches[key].to_numpy(float)
        # A width that leaves out the road was measured from one carriageway.
        given = given + np.nan_to_num(apart_m / 2) * (given < edge)
        if key == "land_take":  # by default, to the toe of an embankment or the crest of a cutting
            slope_m = (stretches["height"].abs() * stretches["side_slope"]).to_numpy(float)
            inner = np.maximum(inner, edge + slope_m * (stretches["type"] == "ground").to_numpy())
        inner = widths[key] = np.where(np.isnan(given), inner, given)
    stretches = stretches.assign(land_take_given=stretches["land_take"].notna(), **widths)
    if (stretches["boundary"] < stretches["edge"] - stretches["shoulder"]).any():
        journal.warn("warning.boundary_on_road")
    return stretches


def _merge_alike(stretches: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Join stretches that follow each other and are equal in these columns."""
    values = stretches[keys].to_numpy(object, na_value=None)
    starts = np.flatnonzero(np.r_[True, (values[1:] != values[:-1]).any(axis=1)])
    ends = stretches["end_m"].to_numpy()[np.r_[starts[1:], len(stretches)] - 1]
    return stretches.iloc[starts].assign(end_m=ends).drop(columns=["run", "feature"]).reset_index(drop=True)
