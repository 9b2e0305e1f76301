"""The command `avoid`: find detours, compare each with the present line, and write them."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path

import geopandas as gpd
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.commands.avoidance import weighing
from road_eia_gis.commands.avoidance.writing import write_detours
from road_eia_gis.detours import findings
from road_eia_gis.detours.cases import cases_of, detour_layer, detours_in, intersection_points
from road_eia_gis.detours.runs import areas_to_avoid
from road_eia_gis.detours.variant import Variant
from road_eia_gis.export.folder import check_folder
from road_eia_gis.grid import workers
from road_eia_gis.io.files import record
from road_eia_gis.project import Project, load_project
from road_eia_gis.results import Part, Results
from road_eia_gis.results.overlay import kind_label
from road_eia_gis.study import Study, open_study
from road_eia_gis.study.area_coverage import uncovered_stretches
from road_eia_gis.words import Message

__all__ = ["avoid"]


def avoid(
    project: str | PathLike[str], out: str | PathLike[str] | None = None, jobs: int | None = None
) -> Results:
    """Find detours round protected areas, and compare each with the present line.

    The results have the layer and table `detours`, the intersection points of each, and the table
    `detour_comparison`.
    """
    with journal.recording(), workers(jobs):
        given = load_project(Path(project))
        record(Path(project))
        if out is not None:
            check_folder(Path(out))
        with journal.step("read"):
            study = open_study(_without_designed_land(given, Path(project).parent), Path(project).parent)
            areas = areas_to_avoid(study)
        with journal.step("detours"):
            cases = cases_of(study, areas)
            detours = detours_in(cases)
            layer = detour_layer(study, detours)
        part = Part("detours", {"detours": layer}, {"detours": pd.DataFrame(layer.drop(columns="geometry"))})
        part.findings += [message for case in cases for message in findings.case_findings(study, areas, case)]
        gaps = list(_gaps_in_cover(study, areas))
        part.findings += gaps
        if cases or not gaps:
            part.findings.append(Message("finding.avoid_in_plan" if cases else "finding.avoid_nothing"))
        part.method += findings.method(study, areas)
        for detour in detours:
            part.tables[f"{detour.name}_points"] = intersection_points(detour, study.road)
            findings.warn_of_neighbours(study, detour)
        variants = [Variant(study, each) for each in detours]
        with journal.step("alternatives"):
            part.tables["detour_comparison"] = weighing.comparison(study, variants)
        results = Results(
            study.project, study.folder, study.rules, study.road.crs, journal.current(), study=study
        )
        results.add(part)
        if out is not None:
            write_detours(results, study, cases, variants, Path(out))
        return results


def _gaps_in_cover(study: Study, areas: gpd.GeoDataFrame) -> Iterator[Message]:
    """A finding for each kind of area to be avoided whose layers miss a part of the road."""
    assert study.area_survey is not None
    for _, features in areas.groupby(areas["kind"].fillna("/" + areas["source_layer"])):
        missed = uncovered_stretches(features, study.area_survey, study.road)
        if missed is not None:
            layers = "; ".join(features["source_layer"].unique())
            spans = [study.road.text(row.route, row.from_m, row.to_m) for row in missed.itertuples()]
            kind = kind_label(features["kind"].iloc[0], layers)
            yield Message("finding.overlay_not_covered", kind=kind, layers=layers, spans=spans)


def _without_designed_land(project: Project, folder: Path) -> Project:
    """The project without `layers.land_take`, which fits no other line than the present one.

    Unless `road.land_take` is given, the usual width of the designer's land takes its place.
    """
    if not project.layers.land_take:
        return project
    journal.warn("warning.avoid_uses_width")
    road = project.road
    if road.land_take is None and (width_m := _designed_width_m(project, folder)):
        journal.assume("assumption.avoid_designed_width", width=width_m)
        road = road.model_copy(update={"land_take": width_m})
    layers = project.layers.model_copy(update={"land_take": []})
    return project.model_copy(update={"layers": layers, "road": road})


def _designed_width_m(project: Project, folder: Path) -> float | None:
    """The mean width of the designer's land to each side of the open road, or None if it is no wider."""
    with journal.trial():
        study = open_study(project, folder)
        sections = study.road.sections[study.road.in_the_open]
        widths_m = study.footprint.widths_m[sections.index]
    if sections.empty:
        return None
    width_m = round(float((widths_m * sections.length).sum() / sections.length.sum()), 1)
    return width_m if width_m > sections["boundary"].max() else None
