"""Groundwater: the survey range, the wells and source zones in it, and measured quality."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.io import Field, LayerKind
from road_eia_gis.judging.ranges import Range, add_ranges, merged
from road_eia_gis.project.water import GroundwaterSettings
from road_eia_gis.results import Part, Results
from road_eia_gis.standards import Rule
from road_eia_gis.study import Study
from road_eia_gis.study.downstream import source_zones, zones_known
from road_eia_gis.water import formulas
from road_eia_gis.water.quality import quality_findings, quality_index_table, read_samples
from road_eia_gis.words import Message

WELLS = LayerKind("wells", ("point",), (Field("name", aliases=("名称", "井名", "井号")),), reach_m=20_000)


def assess(study: Study, _: Results) -> Part:
    """Assess groundwater, if the project has a `[groundwater]` table or says what wells there are."""
    part = Part("groundwater")
    settings = study.project.groundwater
    wells = study.named(WELLS)
    if wells is None and not study.found_none(WELLS) and "groundwater" not in study.project.model_fields_set:
        part.findings.append(Message("finding.groundwater_not_assessed"))
        return part
    rule = study.rules["water.ground_range"]
    add_ranges(part, part.topic, merged(_groundwater_ranges(part, study, rule)), study.road.crs)
    _add_wells_and_zones(part, study, wells)
    if settings.samples is None:
        part.findings.append(Message("finding.ground_quality_not_assessed"))
        return part
    samples = read_samples(study, settings.samples, "groundwater.samples")
    if samples["class"].isna().any():
        settings.assume_defaults("groundwater", "water_class")
    limits = study.rules["water.ground_limits"]
    table = part.tables["groundwater_quality"] = quality_index_table(
        samples.fillna({"class": settings.water_class}), limits
    )
    part.findings += quality_findings(table)
    part.method.append(Message("method.water_indices", clause=limits["clause"]))
    return part


def migration_range(shape: shapely.Geometry, length_m: float, flow_to: float | None) -> shapely.Geometry:
    """The ground within a length downstream of a site, and half of it in the other directions.

    With no direction of flow, the whole length applies all round.
    """
    if flow_to is None:
        return shape.buffer(length_m, quad_segs=32)
    east = np.sin(np.radians(flow_to))
    north = np.cos(np.radians(flow_to))
    corners = np.array([(1, 0.5), (1, -0.5), (-0.5, 0.5), (-0.5, -0.5)]) @ [[east, north], [north, -east]]
    points = shapely.get_coordinates(shape)[:, None] + length_m * corners
    return shapely.multipoints(points.reshape(-1, 2)).convex_hull


def _groundwater_ranges(part: Part, study: Study, rule: Rule) -> Iterator[Range]:
    """Give the ranges along the road and round service areas, and add the sentences that explain them."""
    settings = study.project.groundwater
    sites = study.sites
    clause = rule["clause"]
    yield Range("from_land_take", rule["width_m"], clause, _strip_beyond_land_take(study, rule["width_m"]))
    part.method.append(Message("method.ground_range", **rule))
    shapes = [] if sites is None else list(sites.geometry[sites["kind"].isin(rule["site_kinds"])])
    if (length_m := _migration_length_m(settings)) is not None:
        part.findings.append(
            Message("finding.ground_formula", metres=length_m, days=settings.days, clause=clause)
        )
        for shape in shapes:
            yield Range("by_migration", length_m, clause, migration_range(shape, length_m, settings.flow_to))
        if not shapes:
            yield Range("by_migration", length_m, clause, _strip_beyond_land_take(study, length_m))
    elif shapes:
        settings.assume_defaults("groundwater", "grade")
        area_km2 = rule["area_by_grade_km2"][settings.grade - 1]
        radius_m = np.sqrt(area_km2 * 1e6 / np.pi)
        part.findings.append(Message("finding.ground_table", area=area_km2, clause=clause))
        for shape in shapes:
            yield Range("by_table", round(radius_m), clause, shape.centroid.buffer(radius_m, quad_segs=64))


def _strip_beyond_land_take(study: Study, width_m: float) -> shapely.Geometry:
    """The ground within a width of the land take, and of tunnels, which take no land but meet groundwater."""
    beside_road = study.road.strip(study.footprint.widths_m.to_numpy() + width_m)
    return beside_road | study.footprint.occupied.buffer(width_m, quad_segs=32)


def _migration_length_m(settings: GroundwaterSettings) -> float | None:
    """How far a pollutant travels in groundwater, or None if the aquifer's properties are not all given."""
    if settings.conductivity and settings.gradient and settings.porosity:
        metres = formulas.migration_m(
            settings.conductivity, settings.gradient, settings.porosity, settings.days
        )
        if metres > 10_000:
            journal.warn("warning.migration_long", metres=metres)
        return float(metres)
    return None


def _add_wells_and_zones(part: Part, study: Study, wells: gpd.GeoDataFrame | None) -> None:
    """Add the table of wells and source-protection zones, the layer `wells`, and their findings."""
    if wells is None:
        part.findings.append(
            Message("finding.wells_none_found" if study.found_none(WELLS) else "finding.wells_not_assessed")
        )
    else:
        wells = wells.assign(kind="well")
    if not zones_known(study):
        part.findings.append(Message("finding.ground_zones_not_assessed"))
    frames = [
        f[["name", "kind", "geometry"]] for f in (wells, source_zones(study)) if f is not None and len(f)
    ]
    if not frames:
        return
    found = pd.concat(frames, ignore_index=True)
    within = found.intersects(part.layers["ranges"].union_all())
    found = found.join(
        study.road.locate(found.geometry.to_numpy())[["route", "chainage_m", "side", "distance_m"]]
    )
    found["relation"] = np.where(within, "within_range", "outside")
    part.tables["groundwater_targets"] = pd.DataFrame(found.drop(columns="geometry"))
    if (found["kind"] == "well").any():
        part.layers["wells"] = found[found["kind"] == "well"].drop(columns="kind")
    names = list(found["name"][within])
    key = "finding.ground_targets" if names else "finding.ground_targets_none"
    part.findings.append(Message(key, count=len(names), names=names[:10]))
