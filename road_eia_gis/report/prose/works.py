"""What is built and how: the road, what it replaces, the layout, and the plan of works."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from road_eia_gis.judging.naming import named
from road_eia_gis.report.blocks import Sentence
from road_eia_gis.report.prose import general, land
from road_eia_gis.report.prose.facts import (
    finding,
    is_default,
    is_reconstruction,
    old_road_hm2,
    table_of,
    terms,
)
from road_eia_gis.report.road_tables import machines
from road_eia_gis.report.wording import sentence
from road_eia_gis.results import Results
from road_eia_gis.study.receptors import COMPASS
from road_eia_gis.study.sites import TEMPORARY
from road_eia_gis.words import Message, term

_STRAIGHT_ENOUGH = 0.5  # a route whose ends are nearer than this share of its length has no one direction


def road(results: Results) -> Iterator[Sentence]:
    """Give the routes, their structures and their land, and flag a cross-section that does not fit it."""
    yield from general.routes(results)
    yield from land.permanent_and_temporary(results)
    sections = results.layers["alignment"]
    too_wide = sections[(sections["boundary"] > sections["land_take"]) & (sections["type"] != "tunnel")]
    if len(too_wide):
        key = "boundary_outside.default" if is_default(results, "road.boundary") else "boundary_outside"
        yield sentence(key, results.language, **too_wide.iloc[0][["boundary", "land_take"]])


def rebuilding(results: Results) -> Iterator[Sentence]:
    """Say how much of the route follows the old road, if the project rebuilds one."""
    if not is_reconstruction(results):
        return
    sections = results.layers["alignment"]
    on_old_land = (sections["existing_land_take"].astype(float) > 0) & (sections["standing"] == "principal")
    if on_old_land.any():
        yield sentence("rebuilt", results.language, km=sections["length_m"][on_old_land].sum() / 1000)
    elif not old_road_hm2(results) and results.project.says_rebuilding:
        yield sentence("old_land_unknown", results.language)
    yield sentence("old_road_wanted", results.language)


def layout(results: Results) -> Iterator[Sentence]:
    """Draft the general layout: the way that the main line runs, what it passes, and the sites."""
    language = results.language
    sections = results.layers["alignment"]
    route = sections["route"][sections["standing"] == "principal"].iloc[0]
    yield _course(results, sections[sections["route"] == route])
    receptors = table_of(results, "receptors", "name", "route", "chainage_m", "in_noise_range")
    passed = receptors[(receptors["route"] == route) & receptors["in_noise_range"].astype(bool)]
    if len(passed):
        yield sentence("passes", language, names=named(passed.sort_values("chainage_m")["name"]))
    sites = table_of(results, "sites", "kind")
    temporary = sites["kind"].isin(TEMPORARY)
    for key, rows in (("facilities", sites[~temporary]), ("temporary_sites", sites[temporary])):
        counts = rows["kind"].value_counts(sort=False).items()
        if kinds := [Message("prose.one_kind", kind=term(str(kind)), count=n) for kind, n in counts]:
            yield sentence(key, language, kinds=kinds)
    yield sentence("layout_draft" if temporary.any() else "layout_draft.no_sites", language)


def _course(results: Results, sections: pd.DataFrame) -> Sentence:
    """Say where a route begins and ends, and which way it runs."""
    route = sections["route"].iloc[0]
    values: dict = {
        "name": term("main") if route == "main" else route,
        "first": results.chainage(route, sections["from_m"].iloc[0]),
        "last": results.chainage(route, sections["to_m"].iloc[-1]),
    }
    start, end = shapely.get_coordinates(sections["geometry"].to_numpy())[[0, -1]]
    if np.hypot(*(end - start)) < _STRAIGHT_ENOUGH * sections["length_m"].sum():
        return sentence("course.winding", results.language, **values)
    point = round(np.degrees(np.arctan2(*(end - start))) / 45)
    values |= {"start": term(COMPASS[(point + 4) % 8]), "end": term(COMPASS[point % 8])}
    return sentence("course", results.language, **values)


def plan(results: Results) -> Iterator[Sentence]:
    """Draft the plan of works: their order, the earthwork, the machines and the schedule."""
    language = results.language
    kinds = set(results.layers["alignment"]["type"])
    steps = ["old_road" if is_reconstruction(results) else "clearing"]
    steps += [kind for kind in ("ground", "bridge", "tunnel") if kind in kinds]
    steps += ["pavement", "finishing"]
    yield sentence("steps", language, steps=[Message(f"prose.step_{step}") for step in steps])
    if earthwork := finding(results, "earthwork"):
        yield sentence("as_found", language, "earthwork", text=earthwork)
    yield from machinery(results)
    if schedule := results.project.report.schedule:
        yield sentence("schedule", language, text=schedule)
    yield sentence("plan_draft", language)


def machinery(results: Results) -> Iterator[Sentence]:
    """Name the machines of each phase of construction, and say if they are only the usual ones."""
    table = machines(results)
    if table.empty:
        return
    for phase, rows in table.groupby("construction_phase", sort=False):
        yield sentence(
            "machines", results.language, phase, phase=term(str(phase)), names=terms(rows["machine"])
        )
    if not results.project.construction.phases:
        yield sentence("usual_machines", results.language)
