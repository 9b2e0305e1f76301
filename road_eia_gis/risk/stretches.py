"""The stretches where a spill would do most harm, found by overlay (JTG B03—2006, 12.0.2)."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd
import shapely

from road_eia_gis.judging.sensitivity import sensitive
from road_eia_gis.road import RoadModel
from road_eia_gis.shapes import single_parts
from road_eia_gis.study import Study
from road_eia_gis.study.abreast import taking_from
from road_eia_gis.study.downstream import Search, Targets
from road_eia_gis.study.stretches import SPAN, joined, of_type, placed, shared_m
from road_eia_gis.study.waters import Entry, Waters
from road_eia_gis.words import Message

_ABREAST_M = 200.0  # along a bank, an intake this near to where a spill runs in is right at it


class Mark(NamedTuple):
    """One reason to guard a stretch."""

    route: str
    start_m: float
    end_m: float
    reason: Message
    drains: bool = False
    """Whether a spill here reaches water that must be kept clean."""
    entry: Entry | None = None
    """The water that it enters, and where."""


def sensitive_stretches(
    study: Study, waters: Waters | None, targets: Targets | None
) -> tuple[pd.DataFrame, list[tuple[str, Search]]]:
    """Find the stretches of road to guard against spills, with their `reason`s, `drains` and `entry` points.

    In the open, marks that touch are one stretch.

    With them come the searches that found nothing below an ordinary water, each with that water's name.
    """
    road = study.road
    rule = study.rules["risk.stretches"]
    marks = []
    passed = []
    at_waters = _marks_at_waters(study, waters, targets) if waters else ()
    for mark, name, water_class in at_waters:
        # A water of unknown class is guarded until it is known to be ordinary.
        if pd.isna(water_class) or water_class in study.rules["water.grade"]["sensitive_classes"]:
            marks.append(mark)
        elif _marks_outside_tunnels([mark], road):
            search = targets.search_below(*mark.entry) if targets and mark.entry else Search({}, {})
            if search.found:
                marks.append(mark)
            else:
                passed.append((name, search))
    marks += _marks_in_protected_areas(study)
    tunnels = [
        Mark(span.route, span.start_m, span.end_m, Message("reason.risk_tunnel", metres=rule["tunnel_m"]))
        for span in of_type(road, "tunnel").itertuples(index=False)
        if span.end_m - span.start_m > rule["tunnel_m"] + 0.01
    ]
    together = {"reason": lambda each: list(dict.fromkeys(each)), "drains": "any", "entry": _distinct_entries}
    frames = [
        joined(pd.DataFrame(each), **together)
        for each in (_marks_outside_tunnels(marks, road), tunnels)
        if each
    ]
    found = pd.concat(frames) if frames else pd.DataFrame(columns=Mark._fields)
    return placed(road, found), passed


def _distinct_entries(entries: pd.Series) -> list[Entry]:
    """The entries into water of some marks, each once and without the missing ones."""
    return list(dict.fromkeys(entry for entry in entries if entry))


def _marks_at_waters(
    study: Study, waters: Waters, targets: Targets | None
) -> Iterator[tuple[Mark, str, object]]:
    """Mark each stretch that crosses a water or runs beside one, with that water's name and class."""
    road = study.road
    features = waters.features
    crossings = waters.open_crossings
    beside_m = study.rules["risk.stretches"]["beside_m"]
    bridges = of_type(road, "bridge")
    for row, over in zip(crossings.to_dict("records"), shared_m(crossings, bridges) > 0, strict=True):
        key = "reason.risk_crosses_unknown" if pd.isna(row["class"]) else "reason.risk_crosses"
        # The whole deck drains towards the water, not only the span above it.
        start = min([row["start_m"], *bridges["start_m"][over]])
        end = max([row["end_m"], *bridges["end_m"][over]])
        for entry in row["entries"]:
            yield (
                Mark(row["route"], start, end, Message(key, name=row["name"]), True, entry),
                row["name"],
                row["class"],
            )
    footprint = study.footprint
    near = sorted(waters.banks.sindex.query(footprint.occupied, "dwithin", distance=beside_m))
    beside = features.iloc[near].buffer(beside_m + waters.half_widths_m[near])
    for route, start, end, feature in taking_from(study, beside).itertuples(index=False):
        water_class = features["class"][feature]
        name = features["name"][feature]
        key = "reason.risk_beside_unknown" if pd.isna(water_class) else "reason.risk_beside"
        line = road.line(route, start, end)
        sites = single_parts(footprint.sites & beside[feature])
        feet = road.locate(shapely.point_on_surface(sites), open_only=True) if len(sites) else None
        served = (
            [] if feet is None else sites[(feet["route"] == route) & feet["station_m"].between(start, end)]
        )
        for entry in _spill_entries(line, list(served), feature, waters, targets):
            yield (
                Mark(route, start, end, Message(key, name=name, metres=beside_m), True, entry),
                name,
                water_class,
            )


def _spill_entries(
    line: shapely.LineString,
    sites: list[shapely.Geometry],
    feature: int,
    waters: Waters,
    targets: Targets | None,
) -> list[Entry]:
    """Find where a spill beside a water may enter it: at either end, from a site, or abreast of an intake."""
    corners = shapely.points(shapely.get_coordinates(shapely.convex_hull(sites)))
    places = [line, *shapely.get_point(line, [0, -1]), *corners]
    on_this_water = targets.targets_on(waters.shapes[feature]) if targets else []
    for target, spot in on_this_water:
        if targets and targets.features["kind"][target] == "intake" and 0 < line.project(spot) < line.length:
            places.append(line.interpolate(line.project(spot)))
            if waters.entry(places[-1], [feature]).point.dwithin(spot, _ABREAST_M):
                places.append(spot)
    return list(dict.fromkeys(waters.entry(place, [feature]) for place in places))


def _marks_in_protected_areas(study: Study) -> Iterator[Mark]:
    """Mark each stretch that takes land in a source-protection zone or a sensitive area."""
    if (areas := study.protected_areas) is None:
        return
    chosen = areas[(areas["kind"] == "water_source") | sensitive(areas["kind"], study.rules)]
    for route, start, end, area in taking_from(study, chosen.geometry).itertuples(index=False):
        reason = Message("reason.risk_area", name=chosen["name"][area])
        yield Mark(route, start, end, reason, chosen["kind"][area] == "water_source")


def _marks_outside_tunnels(marks: list[Mark], road: RoadModel) -> list[Mark]:
    """Cut from marks their parts in tunnels, from which nothing runs onto the ground above."""
    parts = joined(pd.DataFrame(road.sections.loc[road.in_the_open, SPAN]))
    cut = (
        mark._replace(start_m=max(mark.start_m, start), end_m=min(mark.end_m, end))
        for mark in marks
        for route, start, end in parts.itertuples(index=False)
        if route == mark.route
    )
    return [mark for mark in cut if mark.end_m - mark.start_m > 0.01]
