"""Construction noise: by distance, at the site boundary and at receptors; and vibration."""

import numpy as np
import pandas as pd
import shapely

from road_eia_gis.arrays import Floats, Geometries
from road_eia_gis.judging.verdicts import verdicts
from road_eia_gis.noise import formulas
from road_eia_gis.noise.construction.fixed import add_fixed_sources
from road_eia_gis.noise.construction.phases import NEAREST_M, Works, construction_phases
from road_eia_gis.noise.receptors.levels import Levels
from road_eia_gis.noise.surroundings import Surroundings
from road_eia_gis.results import Part
from road_eia_gis.road import PERIODS
from road_eia_gis.road.model import Segments
from road_eia_gis.study import Study
from road_eia_gis.study.alignment import by_section
from road_eia_gis.words import Message, term


def add_construction(part: Part, site: Surroundings, levels: Levels | None, tabled: Levels | None) -> None:
    """Add the tables and findings on construction noise and vibration to the noise results.

    `levels` has all the receptors' points, and `tabled` those that the tables show.
    """
    study = site.study
    rule = site.study.rules["construction.boundary"]
    phases = construction_phases(study)
    if phases:
        study.project.construction.assume_defaults("construction", "load", "hoarding")
        machines = pd.concat(map(_machine_table, phases), ignore_index=True)
        part.tables["construction_noise"] = _levels_by_distance(machines, study)
        part.tables["construction_compliance"] = _compliance_distances(machines, study)
        part.tables["construction_boundary"] = _site_boundary_table(phases, study)
        loudest = max(phases, key=lambda works: works.unit_db)
        reach = {period: np.ceil(formulas.falls_to(loudest.unit_db, rule[period])) for period in PERIODS}
        values = {"phase": term(loudest.name), "clause": rule["clause"]}
        part.findings.append(Message("finding.construction_reach", **reach, **values))
        part.method.append(Message("method.construction_noise", clause=rule["clause"]))
    if phases and levels is not None and tabled is not None:
        table = part.tables["construction_receptors"] = _receptor_table(phases, levels, tabled, study)
        over = {p: table["id"][(table["period"] == p) & (table["excess_db"] > 0)].nunique() for p in PERIODS}
        part.findings.append(Message("finding.construction_receptors", count=table["id"].nunique(), **over))
    add_fixed_sources(part, study, phases)
    _add_vibration(part, site)


def _machine_table(works: Works) -> pd.DataFrame:
    """Tabulate a phase's machines, with a row for all of them together if there are several."""
    together = {
        "machine": "all_machines",
        "machines": works.machines["machines"].sum(),
        "unit_db": works.unit_db,
    }
    rows = [works.machines]
    if len(works.machines) > 1:
        rows.append(pd.DataFrame([together]))
    table = pd.concat(rows, ignore_index=True)
    table.insert(0, "construction_phase", works.name)
    return table


def _levels_by_distance(machines: pd.DataFrame, study: Study) -> pd.DataFrame:
    """Build the `construction_noise` table: each machine's level at the standard distances."""
    distances = pd.Series(study.rules["construction.profile"]["distances_m"], name="distance_m")
    table = machines.merge(distances, how="cross")
    level_db = formulas.point_source(table.pop("unit_db"), 1.0, table["distance_m"])
    return table.assign(level_db=level_db, clause=table.pop("clause"))


def _compliance_distances(machines: pd.DataFrame, study: Study) -> pd.DataFrame:
    """Build the table of distances at which each machine meets the site-boundary limit and the class's."""
    boundary = study.rules["construction.boundary"]
    zones = study.rules["noise.limits"]
    cases = (
        ("site_boundary_limit", boundary, boundary),
        ("zone_limit", zones[study.project.noise.zone], zones),
    )
    rows = [
        (kind, period, limits[period], rule["clause"]) for kind, limits, rule in cases for period in PERIODS
    ]
    limits = pd.DataFrame(rows, columns=["limit_for", "period", "limit_db", "clause"])
    table = machines.drop(columns="clause").merge(limits, how="cross")
    return table.assign(
        distance_m=formulas.falls_to(table.pop("unit_db"), table["limit_db"]), clause=table.pop("clause")
    )


def _level_at_distance_db(works: Works, distance_m: float | Floats, study: Study) -> Floats:
    """Compute the level of a phase's machines at a distance, less the loss behind the hoarding."""
    level_db = formulas.point_source(works.unit_db, 1.0, np.maximum(distance_m, NEAREST_M))
    return level_db - study.project.construction.hoarding


def _site_boundary_table(phases: list[Works], study: Study) -> pd.DataFrame:
    """Build the table of each phase's level and verdict at the site boundary, by day and by night."""
    rule = study.rules["construction.boundary"]
    rows = [
        (w.name, p, w.boundary_m, _level_at_distance_db(w, w.boundary_m, study), rule[p])
        for w in phases
        for p in PERIODS
    ]
    table = pd.DataFrame(rows, columns=["construction_phase", "period", "distance_m", "level_db", "limit_db"])
    table["excess_db"] = np.maximum(table["level_db"] - table["limit_db"], 0)
    # The limit is on the works' own noise, so no background is missing.
    verdict = verdicts(table["level_db"], table["limit_db"], table["limit_db"])
    return table.assign(verdict=verdict, clause=rule["clause"])


def _receptor_table(phases: list[Works], levels: Levels, tabled: Levels, study: Study) -> pd.DataFrame:
    """Build the table of construction noise at receptors, for each phase and period.

    It has the worst spot of each receptor in each of today's classes.
    """
    spots = levels.take(~levels.points.duplicated("spot").to_numpy())
    points = spots.points
    limits = study.rules["noise.limits"]
    assert study.receptor_parts is not None
    # The nearest spot stands for the whole side, whose nearest place differs from phase to phase.
    sides = study.receptor_parts.set_geometry("shape")[["id", "side", "shape"]].dissolve(["id", "side"])
    outlines = points[["id", "side"]].astype({"id": int}).join(sides, on=["id", "side"])["shape"].to_numpy()
    shapes = np.where(points["nearest"], outlines, shapely.points(points[["x", "y"]]))
    numbers = points["spot"].map(tabled.points.groupby("spot")["point"].first()).astype("Int64")
    cases = [
        {
            "construction_phase": works.name,
            "period": period,
            "distance_m": distance_m,
            "contribution_db": _level_at_distance_db(works, distance_m, study),
            "background_db": spots.present[row],
            "given": spots.given[row],
            "zone": points["zone_today"].to_numpy(),
            "limit_db": np.array([limits[zone][period] for zone in points["zone_today"]], float),
        }
        for works, distance_m in ((works, _distances_to_nearest(shapes, works.places)) for works in phases)
        for row, period in enumerate(PERIODS)
    ]
    table = by_section(points[["id", "name"]].assign(point=numbers), cases)
    predicted = formulas.add_levels(table["contribution_db"], table["background_db"])
    table.insert(table.columns.get_loc("zone"), "predicted_db", predicted)
    margin = table["predicted_db"] - table["limit_db"]
    verdict = verdicts(table["predicted_db"], table["limit_db"], table.pop("given"))
    worst = (
        margin.fillna(-np.inf)
        .round(6)
        .groupby([table["id"], table["zone"], table.index % len(cases)])
        .idxmax()
    )
    table = table.assign(excess_db=margin.clip(lower=0), verdict=verdict).loc[worst]
    table = table.reset_index(drop=True).replace(-np.inf, np.nan)
    return table.astype({"id": int}).assign(clause=limits["clause"])


def _distances_to_nearest(shapes: Geometries, places: Geometries) -> Floats:
    """Return each shape's distance to the nearest of the places; NaN if there are none."""
    if not len(places):
        return np.full(len(shapes), np.nan)
    if (shapely.get_dimensions(places) == 1).all():  # a search among whole lines reads all their vertices
        places = Segments.of(places, np.arange(len(places))).lines
    return shapely.distance(shapes, places[shapely.STRtree(places).nearest(shapes)])


def _add_vibration(part: Part, site: Surroundings) -> None:
    """Add the table of buildings near enough to the subgrade to feel construction vibration.

    Without buildings, it lists the receptors (JTG B03—2006, 8.5.2).
    """
    road = site.study.road
    rule = site.study.rules["construction.vibration"]
    receptors = site.study.receptors
    if site.buildings is not None:
        key = "finding.vibration_buildings"
        shapes = site.buildings.geometry.to_numpy()
        names = site.buildings[["building_id", "floors"]]
    elif receptors is not None:
        key = "finding.vibration_receptors"
        shapes = receptors["outline"].to_numpy()
        names = receptors[["id", "name", "floors"]]
    else:
        return
    distance = _distances_to_nearest(
        shapes, road.sections.geometry[road.sections["type"] == "ground"].to_numpy()
    )
    near = distance <= rule["within_m"]
    if near.any():
        place = road.locate(shapes[near], open_only=True)[["route", "chainage_m", "side"]]
        table = names[near].reset_index(drop=True).join(place).assign(distance_m=distance[near])
        table = table.sort_values(["route", "chainage_m"], ignore_index=True)
        part.tables["construction_vibration"] = table.assign(clause=rule["clause"])
        part.findings.append(Message(key, count=len(table), distance=rule["within_m"], clause=rule["clause"]))
