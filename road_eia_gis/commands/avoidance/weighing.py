"""The present line and each detour side by side, by the indicators of `compare`."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from road_eia_gis import journal, land, noise, water
from road_eia_gis.commands.comparison.indicators import indicators
from road_eia_gis.detours.runs import areas_to_avoid
from road_eia_gis.detours.variant import Variant
from road_eia_gis.land.siting import add_sites
from road_eia_gis.land.take import add_take
from road_eia_gis.land.use import UNMAPPED
from road_eia_gis.project import parse_project
from road_eia_gis.results import Part, Results
from road_eia_gis.scoping.ranges import noise_range
from road_eia_gis.shapes import united
from road_eia_gis.study import Study, describe, open_study
from road_eia_gis.study.counting import area_once_m2, length_once_m
from road_eia_gis.study.footprint import UNITS
from road_eia_gis.words import Message

_FROM_COMPARE = {
    "route_length": "length_m",
    "permanent_land": "permanent_m2",
    "basic_farmland_taken": "permanent_farmland_m2",
    "buildings_demolished": "buildings_cleared",
    "households_moved": "households_moved",
    "waters_crossed": "waters_crossed",
}


def comparison(study: Study, variants: list[Variant]) -> pd.DataFrame:
    """The table `detour_comparison`: the whole road as it is, and with each detour alone."""
    with journal.trial():
        rows = [{"line": Message("text.avoid_present")} | _comparison_row(study)]
    with tempfile.TemporaryDirectory() as folder:
        for variant in journal.track(variants, len(variants)):
            path = Path(folder) / f"{variant.detour.name}.gpkg"
            variant.write_layers(path)
            with journal.trial():
                project = parse_project(variant.content(path.as_posix(), str), path.with_suffix(".toml"))
                figures = _comparison_row(open_study(project, study.folder))
            rows.append({"line": Message("text.avoid_detour", id=variant.detour.number)} | figures)
    return pd.DataFrame(rows)


def _assess_for_comparison(study: Study) -> Results:
    """Assess one line, as far as the comparison of detours needs.

    Only what enters a row, since a whole run of each line takes several times as long.
    """
    results = Results(study.project, study.folder, study.rules, study.road.crs, journal.current())
    footprint = study.footprint
    taken = Part("land")
    add_take(taken, study, footprint, {UNMAPPED: footprint.union(*UNITS)})
    add_sites(taken, study)
    for part in (describe(study), taken, land.assess_people(study, results), water.assess(study, results)):
        results.add(part)
    if study.project.traffic and study.receptors is not None:
        ranges = noise_range(study.road, noise.noise_reach(study), study.rules["scoping.noise_range"])
        results.add(noise.at_homes(study, united([each["geometry"] for each in ranges])))
    return results


def _comparison_row(study: Study) -> dict[str, float]:
    """Assess one line and give its row of the comparison of detours."""
    year = study.project.last_year
    areas = areas_to_avoid(study)
    road = study.road
    known = indicators(results := _assess_for_comparison(study), year)
    households = np.nan
    if pd.notna(known["receptors_over_limit"]):
        over = results.tables["noise_exposure"].query("year == @year and case == 'before'")
        households = over.groupby("period")["households"].sum(skipna=False).max(skipna=False)
    land = study.footprint.permanent
    met = areas[areas.intersects(land) | areas.intersects(road.sections.union_all())]
    shapes = met.geometry.to_numpy()
    return {
        "areas_crossed": met["name"].nunique(),
        "crossed_length_m": length_once_m(shapes, road),
        "occupied_area_m2": area_once_m2(shapes, land),
        **{column: known[name] for name, column in _FROM_COMPARE.items()},
        "households_over_limit": households,
    }
