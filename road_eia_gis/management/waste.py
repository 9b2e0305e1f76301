"""Solid waste: spoil, the rubble of demolition, and the refuse of camps and roadside facilities."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from road_eia_gis.results import Part, Results
from road_eia_gis.words import Message


class Waste(NamedTuple):
    """One row of the table. Each has its amount in one of three units."""

    phase: str
    kind: str
    name: str | None = None
    volume_m3: float = np.nan
    mass_t: float = np.nan
    mass_t_a: float = np.nan


def add_waste(part: Part, results: Results) -> None:
    """The table `solid_waste`, as far as the other topics give its quantities."""
    if rows := [*_construction_waste(results), *_domestic_refuse(results)]:
        part.tables["solid_waste"] = pd.DataFrame(rows)
    else:
        part.findings.append(Message("finding.waste_not_assessed"))


def _construction_waste(results: Results) -> Iterator[Waste]:
    """Yield the spoil of the earthworks and the rubble of the demolished buildings."""
    tables = results.tables
    settings = results.project.waste
    if "earthwork" in tables:
        yield Waste("during_construction", "spoil", volume_m3=tables["earthwork"]["spoil_m3"].sum())
    if len(tables.get("demolition", ())):
        settings.assume_defaults("waste", "demolition")
        mass_t = tables["demolition"]["floor_area_m2"].sum() * settings.demolition
        yield Waste("during_construction", "rubble", mass_t=mass_t)


def _domestic_refuse(results: Results) -> Iterator[Waste]:
    """Yield the domestic refuse of each camp and service site, in tonnes a year.

    The people of each site are those that its sewage is reckoned from.
    """
    settings = results.project.waste
    sewage = results.tables.get("sewage")
    kinds = {} if sewage is None else dict(zip(sewage["name"], sewage["kind"], strict=True))
    for use in results.project.water.sewage:
        people = use.staff + use.day_staff + use.guests
        visitors = use.diners + use.visitors
        rates_used = []
        if people:
            rates_used.append("per_person")
        if visitors:
            rates_used.append("per_visitor")
        settings.assume_defaults("waste", *rates_used)
        if people or visitors:
            kg_d = people * settings.per_person + visitors * settings.per_visitor
            phase = "during_construction" if kinds.get(use.site) == "camp" else "during_operation"
            yield Waste(phase, "refuse", use.site, mass_t_a=kg_d * use.days / 1000)
