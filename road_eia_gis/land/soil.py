"""Soil erosion by unit and phase, and the earthwork balance (JTG B03—2006, chapter 7)."""

import numpy as np
import pandas as pd
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal
from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.land import formulas
from road_eia_gis.project.land import Earthwork
from road_eia_gis.results import Part, Results
from road_eia_gis.road import RoadModel
from road_eia_gis.shapes import united
from road_eia_gis.study import Study
from road_eia_gis.study.footprint import UNITS, Footprint
from road_eia_gis.study.sites import PERMANENT
from road_eia_gis.words import Message, term

_OTHERS = "others"
_BALANCED = 0.01


def assess(study: Study, _: Results) -> Part:
    """Assess soil erosion and the earthwork balance: the tables `erosion` and `earthwork`."""
    footprint = study.footprint
    part = Part("soil")
    settings = study.project.soil
    check_units(study)
    if settings.phases and (_disturbed_ground(footprint) or settings.disturbed):
        _add_erosion(part, study, footprint)
    else:
        part.findings.append(Message("finding.erosion_not_assessed"))
    if settings.earthwork:
        _add_earthwork(part, settings.earthwork, study.road)
    else:
        part.findings.append(Message("finding.earthwork_not_assessed"))
    return part


def check_units(study: Study) -> None:
    """Refuse an erosion modulus or an area for a unit of the works that does not exist."""
    for name in sorted(study.project.soil.disturbed.keys() - set(UNITS)):
        raise InputError("error.erosion_unit", key="soil.disturbed", name=name, hint=suggestion(name, UNITS))
    for number, phase in enumerate(study.project.soil.phases, 1):
        for name in sorted(phase.modulus.keys() - {*UNITS, _OTHERS}):
            hint = suggestion(name, (*UNITS, _OTHERS))
            raise InputError("error.erosion_unit", key=f"soil.phases[{number}].modulus", name=name, hint=hint)


def _disturbed_ground(footprint: Footprint) -> dict[str, BaseGeometry]:
    """Give the ground that each unit disturbs. The roadbed also has the old road that is dug up."""
    ground = dict(footprint.units)
    if not footprint.already_road.is_empty:
        ground["roadbed"] = united([footprint.union("roadbed"), footprint.already_road])
    return {unit: ground[unit] for unit in UNITS if unit in ground}


def _add_erosion(part: Part, study: Study, footprint: Footprint) -> None:
    """Add the table `erosion`, with a row for each phase and unit of the works, and its findings."""
    settings = study.project.soil
    ground = _disturbed_ground(footprint)
    roadbed = united([footprint.union("roadbed"), footprint.already_road])
    paved = footprint.union(*PERMANENT) | (study.road.surface & roadbed)
    areas = {unit: shape.area for unit, shape in ground.items()}
    # A typed area is paved in the same share as the drawn one.
    unpaved = dict.fromkeys(PERMANENT, 0.0)
    unpaved |= {unit: (ground[unit] - paved).area / area for unit, area in areas.items() if area}
    rows = [
        (
            phase.name,
            unit,
            area * (unpaved.get(unit, 1) if phase.area == "unpaved" else 1),
            phase.years,
            phase.modulus.get(unit, phase.modulus.get(_OTHERS, np.nan)),
        )
        for phase in settings.phases
        for unit, area in (areas | settings.disturbed).items()
    ]
    table = pd.DataFrame(rows, columns=["phase_name", "works", "area_m2", "duration_a", "modulus_t_km2_a"])
    table = table[table["area_m2"] > 0.05].reset_index(drop=True)
    modulus = table["modulus_t_km2_a"]
    extent = (table["area_m2"], table["duration_a"])
    background = np.nan if settings.background is None else settings.background
    table["erosion_t"] = formulas.erosion_t(modulus, *extent)
    table["background_t"] = formulas.erosion_t(background, *extent)
    # Ground that erodes less than before does not make up for ground that erodes more.
    table["added_t"] = (table["erosion_t"] - table["background_t"]).clip(lower=0)
    part.tables["erosion"] = table
    part.method.append(Message("method.erosion"))
    if not footprint.already_road.is_empty and "roadbed" not in settings.disturbed:
        part.findings.append(Message("finding.erosion_old_road", area=footprint.already_road.area / 1e4))
    if modulus.notna().any():
        key = "finding.erosion_no_background" if settings.background is None else "finding.erosion"
        worst = term(table.groupby("works")["erosion_t"].sum().idxmax())
        part.findings.append(
            Message(key, total=table["erosion_t"].sum(), added=table["added_t"].sum(), worst=worst)
        )
    for phase, units in table[modulus.isna()].groupby("phase_name", sort=False)["works"]:
        part.findings.append(Message("finding.erosion_no_modulus", phase=phase, names=list(map(term, units))))


def _add_earthwork(part: Part, given: Earthwork, road: RoadModel) -> None:
    """Add the table `earthwork`, which says of each volume whether it was given or derived."""
    cut = given.cut
    fill = given.fill
    source = "as_designed"
    if cut is None or fill is None:
        cut, fill = _cut_and_fill_from_heights_m3(given, road)
        source = "from_heights"
        if not cut + fill:
            part.findings.append(Message("finding.earthwork_not_assessed"))
            return
        part.method.append(Message("method.earthwork_estimate"))
    borrow, spoil = formulas.earthwork_balance(cut, fill, given.borrow, given.spoil)
    row = {
        "cut_m3": cut,
        "fill_m3": fill,
        "reused_m3": max(cut - spoil, 0),
        "borrow_m3": borrow,
        "spoil_m3": spoil,
    }
    row["imbalance_m3"] = cut + borrow - fill - spoil
    sources = {
        f"{name}_source": "from_balance" if volume is None else "as_designed"
        for name, volume in (("borrow", given.borrow), ("spoil", given.spoil))
    }
    part.tables["earthwork"] = pd.DataFrame([{"volumes": source} | row | sources])
    worded = {name: term(code) for name, code in sources.items()}
    part.findings.append(Message("finding.earthwork", source=term(source), **row, **worded))
    if abs(row["imbalance_m3"]) > _BALANCED * (cut + borrow):
        journal.warn("warning.earthwork_imbalance", volume=row["imbalance_m3"])


def _cut_and_fill_from_heights_m3(given: Earthwork, road: RoadModel) -> tuple[float, float]:
    """Estimate the cut and the fill from the heights of the roadbed, and the length of the tunnels."""
    sections = road.sections
    height = sections["height"].where(sections["type"] == "ground", 0)
    volumes = (
        formulas.earthwork_section_m2(height, 2 * sections["edge"], sections["side_slope"]) * sections.length
    )
    tunnel_m = sections.length[~road.in_the_open].sum()
    if tunnel_m and given.tunnel_section is None:
        journal.warn("warning.tunnel_spoil", metres=tunnel_m)
    return volumes[height < 0].sum() + tunnel_m * (given.tunnel_section or 0), volumes[height > 0].sum()
