"""A monitoring plan: each place is there because of a result."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import geopandas as gpd
import pandas as pd
import shapely

from road_eia_gis.judging.naming import receptor_names
from road_eia_gis.results import Part, Results
from road_eia_gis.results.overlay import area_label
from road_eia_gis.standards import Rule
from road_eia_gis.words import Message, term

CONSTRUCTION = "during_construction"
OPERATION = "during_operation"


class Watch(NamedTuple):
    """What is measured at one place in one phase. `subject` names its words and its frequency."""

    subject: str
    phase: str
    name: Message | str
    reason: Message
    geometry: shapely.Geometry | None


def add_monitoring(part: Part, results: Results) -> None:
    """The table `monitoring_plan` and the layer `monitoring_points`."""
    rule = results.rules["management.monitoring"]
    watches = [
        *_noise_monitoring(results, rule),
        *_air_monitoring(results, rule),
        *_water_monitoring(results),
        *_ecology_monitoring(results),
    ]
    if not watches:
        part.findings.append(Message("finding.monitoring_not_assessed"))
        return
    rows = [_plan_row(watch, rule) for watch in sorted(watches, key=lambda watch: watch.phase)]
    layer = gpd.GeoDataFrame(rows, crs=results.crs)
    layer.insert(0, "id", layer.index + 1)
    part.tables["monitoring_plan"] = pd.DataFrame(layer.drop(columns="geometry"))
    if layer.geometry.notna().any():
        part.layers["monitoring_points"] = layer[layer.geometry.notna()]
    counts = {phase: int((layer["phase"] == phase).sum()) for phase in (CONSTRUCTION, OPERATION)}
    part.findings.append(Message("finding.monitoring_plan", **counts))
    part.method.append(Message("method.monitoring_plan"))


def _plan_row(watch: Watch, rule: Rule) -> dict[str, Any]:
    """Build the row of the monitoring plan for one place: what is measured, how often and why."""
    topic = {"dust": "air", "sewage": "water"}.get(watch.subject, watch.subject)
    usual = watch.phase == OPERATION or topic == "ecology"
    return {
        "phase": watch.phase,
        "topic": topic,
        "name": watch.name,
        "parameters": Message(f"monitored.{watch.subject}"),
        "times_per_year": rule["times_a_year"][watch.subject if usual else "construction"],
        "reason": watch.reason,
        "geometry": watch.geometry and watch.geometry.representative_point(),
    }


def _layer_rows(results: Results, layer: str, query: str | None = None) -> Iterator[Any]:
    """Yield the rows of a result layer that match a query; none if there is no such layer."""
    if (frame := results.layers.get(layer)) is not None:
        yield from (frame.query(query) if query else frame).itertuples()


def _noise_monitoring(results: Results, rule: Rule) -> Iterator[Watch]:
    """Yield the receptors at which noise is to be monitored, in construction and in operation."""
    receptors = results.layers.get("receptors")
    levels = results.tables.get("noise_receptors")
    if receptors is None:
        return
    receptors = receptors.assign(name=receptors["id"].map(receptor_names(receptors)))
    alignment = results.layers["alignment"]
    gaps = receptors.distance(alignment[alignment["type"] != "tunnel"].union_all())
    for row, gap in zip(receptors.itertuples(), gaps, strict=True):
        if gap <= rule["construction_m"]:
            yield Watch(
                "noise", CONSTRUCTION, row.name, Message("reason.watch_works", metres=gap), row.geometry
            )
    if levels is not None:
        margins = (levels["limit_db"] - levels["predicted_db"]).groupby(levels["id"]).min()
        for row in receptors.assign(margin=receptors["id"].map(margins)).itertuples():
            if row.margin <= rule["near_limit_db"]:
                reason = Message(
                    "reason.watch_over" if row.margin < 0 else "reason.watch_near", db=abs(row.margin)
                )
                yield Watch("noise", OPERATION, row.name, reason, row.geometry)


def _air_monitoring(results: Results, rule: Rule) -> Iterator[Watch]:
    """Yield the receptors to monitor for dust from a nearby site, or for air over its limit."""
    receptors, checks, levels = (
        results.layers.get("receptors"),
        *map(results.tables.get, ("site_checks", "air_receptors")),
    )
    if receptors is None:
        return
    if checks is not None:
        dusty = checks[
            (checks["against"] == "receptor")
            & (checks["kind"] != "camp")
            & (checks["gap_m"] <= rule["plant_m"])
        ]
        for row in dusty.sort_values("gap_m").drop_duplicates("nearest_name").itertuples():
            reason = Message("reason.watch_site", name=row.name, metres=row.gap_m)
            place = receptors.geometry[receptors["name"] == row.nearest_name].iloc[0]
            yield Watch("dust", CONSTRUCTION, row.nearest_name, reason, place)
    if levels is not None:
        for row in receptors[receptors["id"].isin(levels["id"][levels["verdict"] == "exceeds"])].itertuples():
            yield Watch("air", OPERATION, row.name, Message("reason.watch_air"), row.geometry)


def _water_monitoring(results: Results) -> Iterator[Watch]:
    """Yield the crossings, water targets, sewage outlets and wells that are to be monitored."""
    for row in _layer_rows(
        results, "water_crossings", "type != 'tunnel' and sensitivity != 'ordinary_water'"
    ):
        key = "reason.watch_crossing" if row.sensitivity == "sensitive_water" else "reason.watch_unclassed"
        yield from (
            Watch("water", phase, row.name, Message(key), row.geometry) for phase in (CONSTRUCTION, OPERATION)
        )
    targets = results.tables.get("water_targets")
    sewage = results.tables.get("sewage")
    for row in _layer_rows(results, "intakes"):
        if targets is not None and len(metres := targets["downstream_m"][targets["name"] == row.name]):
            reason = Message("reason.watch_intake", metres=metres.min())
            yield from (
                Watch("water", phase, row.name, reason, row.geometry) for phase in (CONSTRUCTION, OPERATION)
            )
    for row in _layer_rows(results, "sites"):
        if sewage is not None and row.name in set(sewage["name"]):
            phase = CONSTRUCTION if row.kind == "camp" else OPERATION
            yield Watch("sewage", phase, row.name, Message("reason.watch_sewage"), row.geometry)
    for row in _layer_rows(results, "wells", "relation == 'within_range'"):
        yield Watch("groundwater", OPERATION, row.name, Message("reason.watch_well"), row.geometry)


def _ecology_monitoring(results: Results) -> Iterator[Watch]:
    """Yield the places of ecological monitoring: protected areas crossed, or else the whole line."""
    if (found := results.tables.get("ecology_monitoring")) is None or found["monitoring"][
        0
    ] == "not_assessed":
        return
    reason = Message("reason.watch_ecology", kind=term(found["monitoring"][0]), clause=found["clause"][0])
    places = {
        area_label(row.name, row.kind): row.geometry.interpolate(0.5, normalized=True)
        for row in _layer_rows(results, "crossings")
        if row.kind not in results.rules["scoping.sensitive"]["except_kinds"]
    }
    for name, place in places.items() or [(Message("text.whole_line"), None)]:
        yield from (Watch("ecology", phase, name, reason, place) for phase in (CONSTRUCTION, OPERATION))
