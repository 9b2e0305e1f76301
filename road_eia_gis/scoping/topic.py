"""The scope of a study: ranges, overlay, receptor inventory and grades."""

from typing import NamedTuple

import geopandas as gpd
import pandas as pd

from road_eia_gis.judging.ecology import outlying_works
from road_eia_gis.judging.ranges import outline_by_topic
from road_eia_gis.judging.sensitivity import sensitive
from road_eia_gis.results import Part, range_of
from road_eia_gis.scoping import grades, ranges
from road_eia_gis.scoping.crossings import stretches_of_features
from road_eia_gis.scoping.frontage import frontages
from road_eia_gis.scoping.grade_results import grade_findings, grade_table
from road_eia_gis.scoping.overlay import overlay_of
from road_eia_gis.scoping.overlay_results import add_land_take, add_overlay
from road_eia_gis.study import PROTECTED_AREAS, Study
from road_eia_gis.study.survey_table import BY_CLASS
from road_eia_gis.words import Message

_INVENTORY = [
    "id",
    "name",
    "kind",
    "route",
    "chainage",
    "chainage_m",
    "side",
    "distance_m",
    "from_boundary_m",
]
_INVENTORY += ["households", "people", "floors", "in_noise_range", "in_air_range", "x", "y"]


class Scope(NamedTuple):
    """The evaluation ranges, and what was found on the way to them."""

    ranges: gpd.GeoDataFrame
    """The strips along the road, a row for each rule that gives one."""
    outlines: gpd.GeoDataFrame
    """One outline for each topic, which also lies round the sites."""
    ecology: grades.Grade


def find_scope(study: Study, noise_reach: pd.DataFrame | None) -> Scope:
    """Work out the ranges of noise, air and ecology. `noise_reach` widens that of noise."""
    road = study.road
    rules = study.rules
    rule = rules["scoping.ecology_range"]
    at_crossings = []
    if (overlay := study.once(overlay_of)) is not None:
        crossings = stretches_of_features(overlay)
        at_crossings = list(
            ranges.crossing_ranges(road, crossings[sensitive(crossings["kind"], rules)], rule)
        )
    ecology = grades.ecology_grade(study, gpd.GeoSeries([row["geometry"] for row in at_crossings]))
    general = ranges.ecology_range(road, study.footprint, ecology.grade or 1, rule)
    rows = [
        *ranges.noise_range(road, noise_reach, rules["scoping.noise_range"]),
        *ranges.air_range(road, study.project.air.range, study.protected_areas, rules["scoping.air_range"]),
        general,
        *ranges.site_ranges(study.footprint.sites, ecology.grade or 1, general["geometry"], rule),
        *at_crossings,
    ]
    layer = gpd.GeoDataFrame(rows, crs=road.crs)
    return Scope(layer, outline_by_topic(layer, outlying_works(study)), ecology)


def assess(study: Study, noise_reach: pd.DataFrame | None, noise_levels: pd.DataFrame | None) -> Part:
    """Run the scoping topic: the ranges, the receptor inventory, the grades and the overlay.

    `noise_reach` and `noise_levels` are what ranges and grades need to know of the noise.
    """
    layer, outlines, ecology = find_scope(study, noise_reach)
    part = Part("scoping", layers={"ranges": layer, "evaluation_ranges": outlines})
    part.tables["ranges"] = pd.DataFrame(layer.drop(columns="geometry")).assign(area_m2=layer.area)
    add_land_take(part, study.footprint, study.road.crs)
    receptors = _add_receptors(part, study)
    part.tables["grades"] = grade_table(study, ecology, receptors, noise_levels)
    part.findings += grade_findings(part.tables["grades"])
    if (overlay := study.once(overlay_of)) is not None:
        add_overlay(part, overlay, study.rules)
    elif study.found_none(PROTECTED_AREAS):
        part.findings.append(Message("finding.overlay_none_found"))
    else:
        part.findings.append(Message("finding.overlay_not_assessed"))
    return part


def _add_receptors(part: Part, study: Study) -> gpd.GeoDataFrame | None:
    """Add the inventory of receptors, and give it with the ranges that each lies in."""
    if study.receptors is None:
        return None
    receptors = study.receptors.copy()
    boundary = study.road.sections["boundary"].to_numpy()[receptors["section"]]
    receptors["from_boundary_m"] = receptors["distance_m"] - boundary
    for topic in ("noise", "air"):
        receptors[f"in_{topic}_range"] = receptors["outline"].dwithin(
            range_of(part.layers["evaluation_ranges"], topic), 0.1
        )
    frontage = frontages(receptors, study.road)
    receptors[list(frontage)] = frontage
    surveyed = [*BY_CLASS, "height_difference_m", "description", *frontage]
    columns = [*_INVENTORY, *(name for name in surveyed if receptors[name].notna().any())]
    part.layers["receptors"] = receptors[[*columns, "geometry"]]
    part.tables["receptors"] = pd.DataFrame(receptors[columns])
    outlines = gpd.GeoDataFrame(
        receptors[["id", "name", "kind"]], geometry=receptors["outline"].rename("geometry")
    )
    if (outlines.area > 0).any():
        part.layers["receptor_outlines"] = outlines[outlines.area > 0]
    return receptors
