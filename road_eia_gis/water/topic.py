"""Surface water: crossings, ranges, what lies downstream, runoff, sewage and measured quality."""

from collections.abc import Callable, Iterator

import geopandas as gpd
import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.judging.grades import add_grade
from road_eia_gis.judging.ranges import Range, add_ranges, merged
from road_eia_gis.results import Part, Results
from road_eia_gis.study import Study
from road_eia_gis.study.downstream import INTAKES
from road_eia_gis.study.waters import WATER, Waters, encroachments, waters_of
from road_eia_gis.water import ranges
from road_eia_gis.water.ground import WELLS
from road_eia_gis.water.outfalls import Outfall, add_outfalls, locate_outfalls
from road_eia_gis.water.quality import quality_findings, quality_index_table, read_samples
from road_eia_gis.water.runoff import add_runoff
from road_eia_gis.water.sensitive import findings_on_outfalls_in_zones, ranges_in_scope
from road_eia_gis.water.sewage import add_sewage, sewage_discharges
from road_eia_gis.water.targets import add_targets
from road_eia_gis.words import Message

_CROSSINGS = ["name", "kind", "class", "route", "chainage_m", "length_m", "type", "sensitivity", "clause"]
_SHOWN_M = 3000  # the waters written out, for maps


def readers(study: Study) -> Iterator[Callable[[], object]]:
    """Give a function that reads each input of surface water and groundwater, for `validate`."""
    yield lambda: list(locate_outfalls(sewage_discharges(study), waters_of(study)))
    yield lambda: study.layer(INTAKES)
    yield lambda: study.layer(WELLS)
    project = study.project
    if surface := project.water.samples:
        yield lambda: read_samples(study, surface, "water.samples")
    if ground := project.groundwater.samples:
        yield lambda: read_samples(study, ground, "groundwater.samples")


def assess(study: Study, _: Results) -> Part:
    """Assess surface water as far as the input allows. The general range needs only the road."""
    part = Part("water")
    waters = waters_of(study)
    rule = study.rules["water.range"]
    general = Range("general", rule["width_m"], rule["clause"], study.road.strip(rule["width_m"]))
    sewage = sewage_discharges(study)
    outlets = list(locate_outfalls(sewage, waters))
    sites = Range("round_sites", *general[1:3], study.footprint.sites.buffer(rule["width_m"]))
    taken = encroachments(study, waters) if waters else pd.DataFrame()
    found = merged(
        ranges_in_scope(
            part, study, [general, sites], _ranges_by_entry(study, waters, taken, outlets) if waters else ()
        )
    )
    add_ranges(part, part.topic, found, study.road.crs)
    _add_water_grade(part, study)
    if waters is None:
        none = study.found_none(WATER)
        part.findings.append(Message("finding.water_none_found" if none else "finding.water_not_assessed"))
    else:
        _add_water_crossings(part, study, waters)
        for row in taken.itertuples():
            place = study.road.text(row.route, row.chainage_m)
            part.findings.append(Message("finding.water_taken", name=row.name, place=place))
        add_targets(part, study, waters, taken, outlets)
    add_runoff(part, study, waters and waters.crossings)
    add_sewage(part, study, sewage)
    if waters and outlets:
        part.findings += findings_on_outfalls_in_zones(study, outlets)
        add_outfalls(part, outlets, waters, study.rules)
    _add_water_quality(part, study)
    return part


def _ranges_by_entry(
    study: Study, waters: Waters, taken: pd.DataFrame, outlets: list[Outfall]
) -> Iterator[list[Range]]:
    """Give the ranges of each place where the project meets water: crossings, water taken, and outfalls."""
    grade = study.project.water.grade
    for entries in (*waters.open_crossings["entries"], *taken["entries"]):
        for feature, point in entries:
            yield list(ranges.ranges_at_crossing(waters, feature, point, grade, study.rules))
    for outlet in outlets:
        yield list(ranges.ranges_at_outfall(waters, outlet.feature, outlet.point, grade, study.rules))


def _add_water_grade(part: Part, study: Study) -> None:
    """Add the grade of the surface-water assessment, as given or by default."""
    settings = study.project.water
    given = "grade" in settings.model_fields_set
    reason = Message("reason.water_given" if given else "reason.water_default")
    clause = None if given else study.rules["water.grade"]["clause"]
    add_grade(part, part.topic, settings.grade, reason, clause)


def _add_water_crossings(part: Part, study: Study, waters: Waters) -> None:
    """Add the table and layer `water_crossings`, the waters near the road, and their findings."""
    rule = study.rules["water.grade"]
    road = study.road
    rows = waters.crossings
    conditions = [rows["class"].isna(), rows["class"].isin(rule["sensitive_classes"])]
    rows = rows.assign(
        chainage_m=(rows["from_m"] + rows["to_m"]) / 2,
        sensitivity=np.select(conditions, ["not_assessed", "sensitive_water"], "ordinary_water"),
        clause=rule["clause"],
    )
    part.tables["water_crossings"] = rows[_CROSSINGS]
    near = waters.features.iloc[np.unique(waters.features.sindex.query(road.strip(_SHOWN_M), "intersects"))]
    near = near.assign(name=near["name"].where(near["named"]))[["name", "kind", "class", "geometry"]]
    for name, shown in (("rivers", near[near.area == 0]), ("water_surfaces", near[near.area > 0])):
        if len(shown):
            part.layers[name] = shown
    part.method.append(Message("method.water_range", **study.rules["water.range"]))
    if rows.empty:
        part.findings.append(Message("finding.water_crosses_none"))
        return
    if rows["feature"].map(waters.is_line).any():
        journal.assume("assumption.river_direction")
    part.layers["water_crossings"] = gpd.GeoDataFrame(
        rows[_CROSSINGS], geometry=list(rows["point"]), crs=road.crs
    )
    counts = {kind: int((rows["type"] == kind).sum()) for kind in ("bridge", "ground", "tunnel")}
    part.findings.append(Message("finding.water_crossings", count=len(rows), **counts))
    for sensitivity, key in (
        ("sensitive_water", "finding.water_sensitive"),
        ("not_assessed", "finding.water_no_class"),
    ):
        if names := list(rows["name"][rows["sensitivity"] == sensitivity].unique()):
            part.findings.append(Message(key, count=len(names), names=names[:10]))


def _add_water_quality(part: Part, study: Study) -> None:
    """Add the table `water_quality` and its findings, or say that no samples were given."""
    if study.project.water.samples is None:
        part.findings.append(Message("finding.water_quality_not_assessed"))
        return
    samples = read_samples(study, study.project.water.samples, "water.samples")
    limits = study.rules["water.surface_limits"]
    part.tables["water_quality"] = quality_index_table(samples, limits, study.rules["water.lake_limits"])
    part.findings += quality_findings(part.tables["water_quality"])
    part.method.append(Message("method.water_indices", clause=limits["clause"]))
