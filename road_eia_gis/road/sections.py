"""Cutting routes into sections, within which the cross-section and the traffic do not change."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.arrays import Bools, Floats, run_starts
from road_eia_gis.errors import InputError
from road_eia_gis.io.problems import gather
from road_eia_gis.project.chainage import MAIN_PREFIXES
from road_eia_gis.project.road import CrossSection, Stretch
from road_eia_gis.project.traffic import TrafficRow
from road_eia_gis.road.design import RoadDesign
from road_eia_gis.road.formulas import outer_lane_offset
from road_eia_gis.road.joining import GAP
from road_eia_gis.road.route import OVERRUN_M, Route
from road_eia_gis.road.routing import route_at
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

Spans = dict[str, tuple[float, float]]
"""The stations that one row of the project file covers, by route."""


def cut_sections(
    routes: list[Route], layer: gpd.GeoDataFrame, design: RoadDesign, traffic_columns: list[str]
) -> pd.DataFrame:
    """One row for each section.

    Besides the keys of `[road]` it has the layer's traffic columns and, for each year, `row_<year>`: the
    index of the traffic row that applies, or -1.
    """
    rows: list[tuple[Stretch, str]] = [(r, r.key(design.sections, "sections")) for r in design.sections]
    rows += [(row, row.key(design.traffic)) for row in design.traffic]
    covered = gather(lambda item: _spans(item[0], _routes_of(*item, routes, design), item[1]), rows)
    overrides, forecasts = covered[: len(design.sections)], covered[len(design.sections) :]
    atoms = pd.DataFrame(
        [atom for route in routes for atom in _atoms(route, overrides + forecasts)],
        columns=["route", "start_m", "end_m", "run", "feature"],
    )
    atoms = atoms.join(layer[[*KEYS, *traffic_columns, "origin"]], on="feature")
    atoms = atoms.fillna(design.road.model_dump(include=set(KEYS), exclude_none=True))
    for section, spans in zip(design.sections, overrides, strict=True):
        for key, value in section.model_dump(include=set(KEYS), exclude_none=True).items():
            atoms.loc[_within(atoms, spans), key] = value
    years = [f"row_{year}" for year in sorted({row.year for row in design.traffic})]
    atoms[years] = -1
    for index, (row, spans) in enumerate(zip(design.traffic, forecasts, strict=True)):
        atoms.loc[_within(atoms, spans), f"row_{row.year}"] = index
    apart_m = atoms["route"].map({route.name: route.carriageways_apart_m for route in routes}).to_numpy(float)
    return _merge(_with_defaults(atoms, apart_m), ["route", "run", *KEYS, *traffic_columns, *years])


def _routes_of(row: Stretch, key: str, routes: list[Route], design: RoadDesign) -> list[Route]:
    """The routes that a row of sections or of traffic is about."""
    if isinstance(row, TrafficRow) and not row.route and not row.prefix:
        everywhere = row.start is None and row.end is None
        return [route for route in routes if everywhere or route.prefix in (routes[0].prefix, *MAIN_PREFIXES)]
    route = route_at(routes, row.route, row.prefix, key)
    peers = (
        [r for r in design.traffic if r.year == row.year] if isinstance(row, TrafficRow) else design.sections
    )
    # The other carriageway goes with it, unless it has rows of its own.
    told = {r.route or r.prefix for r in peers if r.model_fields_set - {"route", "carriageway"}}
    seconds = [other for other in routes if other.follows == route.name and other.name not in told]
    return [route, *(other for other in seconds if other.prefix == route.prefix or other.prefix not in told)]


def _spans(row: Stretch, chosen: list[Route], key: str) -> Spans:
    spans = {}
    for route in chosen:
        start = 0.0 if row.start is None else route.station(row.start)
        end = route.end_m if row.end is None else route.station(row.end, after_m=start)
        if end > start:
            spans[route.name] = (start, end)
    first, last = chosen[0].knot_chainages.min(), chosen[0].knot_chainages.max()
    extent = {
        "key": key,
        "route": chosen[0].name,
        "first": chosen[0].text(first),
        "last": chosen[0].text(last),
    }
    if not spans:
        raise InputError("error.stretch_off_route", **extent)
    if any(
        not first - OVERRUN_M <= end <= last + OVERRUN_M for end in (row.start, row.end) if end is not None
    ):
        journal.warn("warning.stretch_overruns", **extent)
    return spans


def _atoms(route: Route, rows: Sequence[Spans]) -> list[tuple[str, float, float, int, int]]:
    """The stretches between all places where anything may change. `run` steps at gaps and breaks."""
    stations, features = route.chain.stations, route.chain.feature
    given = [station for spans in rows for station in spans.get(route.name, ())]
    fixed = np.unique(np.r_[stations[run_starts(features == GAP)], route.end_m, route.breaks])
    cuts = _apart(fixed, np.unique(np.r_[stations[run_starts(features)], given]))
    middles = (cuts[:-1] + cuts[1:]) / 2
    feature = features[np.searchsorted(stations, middles) - 1]
    run = np.cumsum(feature == GAP) + np.searchsorted(route.breaks, middles)
    atoms = zip(cuts[:-1], cuts[1:], run, feature, strict=True)
    return [(route.name, *atom) for atom in atoms if atom[-1] != GAP]


def _apart(fixed: Floats, others: Floats) -> Floats:
    """The fixed cuts, and those others that leave no sliver of a stretch."""
    kept = [-np.inf]
    for cut in others[np.abs(others[:, None] - fixed).min(axis=1) >= _SHORTEST_M]:
        if cut - kept[-1] >= _SHORTEST_M:
            kept.append(cut)
    cuts = np.union1d(fixed, kept[1:])
    return cuts[np.r_[True, np.diff(cuts) > 0.001]]


def _within(atoms: pd.DataFrame, spans: Spans) -> Bools:
    start, end = np.array([spans.get(name, (np.nan, np.nan)) for name in atoms["route"]]).T
    middle = (atoms["start_m"].to_numpy() + atoms["end_m"].to_numpy()) / 2
    return (middle >= start) & (middle <= end)


def _shown(key: str, value: object) -> object:
    """A default with its unit, or a code in words."""
    if isinstance(value, str):
        return term(value)
    return {"lanes": value, "side_slope": f"1:{value:g}"}.get(key, f"{value:g} m")


def _with_defaults(atoms: pd.DataFrame, apart_m: Floats) -> pd.DataFrame:
    """`apart_m` is the distance between two carriageways that were merged, and NaN elsewhere."""
    for key, value in _DEFAULTS.items():
        if atoms[key].isna().any():
            journal.assume("assumption.default", key=f"road.{key}", value=_shown(key, value))
    atoms = atoms.fillna(_DEFAULTS | {"carriageway": "whole"})
    kind = np.where(np.isnan(apart_m), atoms["carriageway"], "whole")
    lanes, lane_m, shoulder, median = (
        atoms[k].to_numpy(float) for k in ("lanes", "lane_width", "shoulder", "median")
    )
    median = np.fmax(median, (apart_m - np.ceil(lanes / 2) * lane_m).clip(min=0).round(1))
    for key, values in (("median", median), *((key, atoms[key]) for key in ("boundary", "land_take"))):
        if pd.isna(values).any():
            journal.assume(f"assumption.{key}")
    lanes = np.where(kind == "half", np.ceil(lanes / 2), lanes)
    usual = np.where((lanes > 2) & (kind != "own"), 3.0, 0.0)
    median = np.where(kind == "half", 0.0, np.where(np.isnan(median), usual, median))
    offset = outer_lane_offset(lanes, lane_m, median)
    inner = edge = offset + lane_m / 2 + shoulder
    widths = {"carriageway": kind, "lanes": lanes, "median": median, "lane_offset": offset, "edge": edge}
    for key in ("boundary", "land_take"):
        given = atoms[key].to_numpy(float)
        # A width that leaves out the road was measured from one carriageway.
        given = given + np.nan_to_num(apart_m / 2) * (given < edge)
        if key == "land_take":  # by default, to the toe of an embankment or the brow of a cutting
            slope_m = (atoms["height"].abs() * atoms["side_slope"]).to_numpy(float)
            inner = np.maximum(inner, edge + slope_m * (atoms["type"] == "ground").to_numpy())
        inner = widths[key] = np.where(np.isnan(given), inner, given)
    atoms = atoms.assign(land_take_given=atoms["land_take"].notna(), **widths)
    if (atoms["boundary"] < atoms["edge"] - atoms["shoulder"]).any():
        journal.warn("warning.boundary_on_road")
    return atoms


def _merge(atoms: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    values = atoms[keys].to_numpy(object, na_value=None)
    starts = np.flatnonzero(np.r_[True, (values[1:] != values[:-1]).any(axis=1)])
    ends = atoms["end_m"].to_numpy()[np.r_[starts[1:], len(atoms)] - 1]
    return atoms.iloc[starts].assign(end_m=ends).drop(columns=["run", "feature"]).reset_index(drop=True)
