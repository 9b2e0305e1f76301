"""The phases of construction: their machines, and where they work."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.arrays import Geometries
from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.noise import formulas, places
from road_eia_gis.project.construction import Machine, Phase
from road_eia_gis.study import Study
from road_eia_gis.study.sites import TEMPORARY
from road_eia_gis.words import catalogue

NEAREST_M = 5.0
"""Nearer than the levels were measured, a machine is no point."""


@dataclass(frozen=True)
class Works:
    """One phase of construction: its machines, and the places where they work."""

    name: str
    machines: pd.DataFrame
    """`machine`, `machines` (their number), `clause`, and their level together at one metre, `unit_db`."""
    places: Geometries = field(default_factory=lambda: np.empty(0, object))
    boundary_m: float = np.nan
    """The least distance from the machines to the site boundary; NaN if unknown."""
    sites: Sequence[str] = ()
    """The names of the places, if they are sites and not road."""

    @property
    def unit_db(self) -> float:
        """The level of all machines together, at one metre."""
        return float(formulas.level(formulas.energy(self.machines["unit_db"].to_numpy()).sum()))


def construction_phases(study: Study) -> list[Works]:
    """List the project's construction phases, or else the usual ones that have a place to work at."""
    given = study.project.construction.phases
    usual = study.rules["construction.phases"]
    if not given:
        journal.assume("assumption.construction_phases")
    found = []
    for number, phase in enumerate(given or [Phase(name=name, **keys) for name, keys in usual.items()], 1):
        key = f"construction.phases[{number}]"
        works = works_from_machines(study, phase.name, phase.machines, key)
        found.append(
            _place_works_at_sites(works, study, phase)
            if phase.where in TEMPORARY
            else _place_works_on_road(works, study, phase, key)
        )
        if given and not len(found[-1].places):
            journal.warn("warning.phase_nowhere", name=phase.name, where=phase.where)
    return [works for works in found if given or len(works.places)]


def works_from_machines(study: Study, name: str, machines: Sequence[Machine], key: str) -> Works:
    """Build a phase from machines that run together, as yet without a place."""
    return Works(name, pd.DataFrame([_machine_row(study, machine, key) for machine in machines]))


def _machine_row(study: Study, machine: Machine, key: str) -> dict[str, object]:
    """Make a machine's row: its name, number, clause, and level at one metre for its number and duty."""
    name = machine.name
    clause = study.rules["construction.profile"]["clause"]
    if machine.power is not None:
        level_db = formulas.level_at_one_metre(machine.power)
        at_m = 1.0
        clause = None
    elif machine.level is not None:
        level_db = machine.level
        at_m = machine.distance
    else:
        name, entry, clause = _look_up_machine(study, machine.name, key)
        level_db = entry.get(study.project.construction.load, entry["high"])
        at_m = entry["at_m"]
    unit_db = formulas.point_source(level_db, at_m, 1.0) + formulas.level(machine.count * machine.duty)
    return {"machine": name, "machines": machine.count, "unit_db": float(unit_db), "clause": clause}


def _look_up_machine(study: Study, name: str, key: str) -> tuple[str, dict[str, float], str]:
    """Find a machine in the standards' tables by its code or name; return its code, levels and clause.

    The name may be in either language.
    """
    known = {
        spelling: (code, entry, table["clause"])
        for table in study.rules["construction.machines"].values()
        for code, entry in table.items()
        if code != "clause"
        for spelling in (code, *catalogue()[f"value.{code}"])
    }
    if name not in known:
        raise InputError("error.unknown_machine", key=key, name=name, hint=suggestion(name, known))
    return known[name]


def _place_works_at_sites(works: Works, study: Study, phase: Phase) -> Works:
    """Place a phase's machines at the middle of each temporary site of the phase's kind."""
    sites = study.sites
    if sites is None:
        return works
    sites = sites[sites["kind"] == phase.where]
    shapes = sites.geometry.to_numpy()
    middles = shapely.point_on_surface(shapes)
    boundary_m = pd.Series(shapely.distance(middles, shapely.boundary(shapes)), dtype=float).min()
    return replace(works, places=middles, boundary_m=boundary_m, sites=list(sites["name"]))


def _place_works_on_road(works: Works, study: Study, phase: Phase, key: str) -> Works:
    """Place a phase's machines along the sections of road, or the stretch, on which the phase works."""
    road = study.road
    sections = road.sections[
        road.in_the_open if phase.where == "road" else road.sections["type"] == phase.where
    ]
    lines = sections.geometry.to_numpy()
    if (phase.route, phase.start, phase.end) != (None, None, None):
        route, start, end = places.span(study, phase, key)
        sections = sections[
            (sections["route"] == route) & (sections["end_m"] > start) & (sections["start_m"] < end)
        ]
        spans = sections[["start_m", "end_m"]].clip(start, end).itertuples(index=False)
        lines = np.array([road.line(route, *span) for span in spans], object)
    return replace(works, places=lines, boundary_m=study.footprint.widths_m[sections.index].min())
