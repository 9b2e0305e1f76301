"""Sewage from service areas, toll stations, depots and camps, against the discharge limits."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.project.water import Sewage
from road_eia_gis.results import Part
from road_eia_gis.standards import Rule
from road_eia_gis.study import Study
from road_eia_gis.study.sites import PERMANENT
from road_eia_gis.study.waters import require_name
from road_eia_gis.water import formulas
from road_eia_gis.words import Message, term

_USERS = ("day_staff", "staff", "guests", "diners", "visitors", "cars_washed", "lorries_washed")


@dataclass(frozen=True)
class Discharge:
    """The sewage of one site. The concentrations are by pollutant, NaN where there is none."""

    given: Sewage
    kind: str
    shape: shapely.Geometry
    volume_m3_d: float
    raw: pd.Series
    treated: pd.Series
    limit: pd.Series


def daily_volume_m3(use: Sewage, region: int | None, quotas: Rule) -> float:
    """A site's daily sewage: its people and vehicles times the high end of their water quotas.

    With no region, the highest quota of any region is taken.
    """
    litres = 0.0
    for name in _USERS:
        by_region = np.reshape(quotas[name], (-1, 2))[:, 1]
        quota = by_region[region - 1] if region and len(by_region) > 1 else by_region.max()
        litres += getattr(use, name) * (use.staff_quota or quota if name == "staff" else quota)
    return litres / 1000


def sewage_discharges(study: Study) -> list[Discharge]:
    """Work out the volume and the concentrations of the sewage of each row of `[[water.sewage]]`."""
    settings = study.project.water
    rules = study.rules
    sites = study.sites
    found = []
    for number, row in enumerate(settings.sewage, 1):
        index = require_name(row.site, sites, f"water.sewage[{number}].site", "sites")
        assert sites is not None
        volume = daily_volume_m3(row, settings.region, rules["water.sewage_quota"])
        if not volume:
            raise InputError("error.sewage_no_users", key=f"water.sewage[{number}]", keys=_USERS)
        if settings.region is None and (row.day_staff or (row.staff and not row.staff_quota)):
            journal.assume("assumption.sewage_region")
        row.assume_defaults("water.sewage", "discharge_class")
        kind = sites["kind"][index[0]]
        typical = rules["water.sewage_raw"]["service_area" if kind == "service_area" else "other"]
        raw = pd.Series({name: span[1] for name, span in typical.items()}, dtype=float)
        raw.update(pd.Series(dict(row.raw), dtype=float))
        treated = pd.Series(dict(row.treated), dtype=float)[raw.index]
        limit = pd.Series({name: rules["water.discharge"][name][row.discharge_class - 1] for name in typical})
        shape = sites.geometry[index].union_all()
        found.append(Discharge(row, kind, shape, volume, raw, treated, limit.where(np.isfinite(limit))))
    return found


def add_sewage(part: Part, study: Study, found: list[Discharge]) -> None:
    """Add the table `sewage`, and a finding for each site, with figures or without."""
    clause = study.rules["water.discharge"]["clause"]
    sites = study.sites
    for each in found:
        rows = pd.DataFrame(_sewage_columns(each)).assign(clause=clause)
        part.tables["sewage"] = pd.concat([part.tables.get("sewage"), rows], ignore_index=True)
        part.findings += _sewage_findings(each, rows)
    if found:
        source = study.rules["water.sewage_quota"]["clause"]
        part.method.append(Message("method.sewage", source=source, clause=clause))
    if sites is not None:
        bare = sites["kind"].isin([*PERMANENT, "camp"]) & ~sites["name"].isin([d.given.site for d in found])
        if bare.any():
            part.findings.append(Message("finding.sewage_not_assessed", names=list(sites["name"][bare])))


def _sewage_columns(each: Discharge) -> dict[str, Any]:
    """The columns of the table `sewage` for one site, with a row for each pollutant."""
    released = each.treated.fillna(each.raw)
    yearly_m3 = each.volume_m3_d * each.given.days
    conditions = [each.limit.isna(), released <= each.limit, each.treated.isna()]
    return {
        "name": each.given.site,
        "kind": each.kind,
        "sewage_m3_d": each.volume_m3_d,
        "pollutant": each.raw.index,
        "raw_mg_l": each.raw,
        "raw_t_a": formulas.load_t(each.raw, yearly_m3),
        "limit_mg_l": each.limit,
        "removal_needed_pct": (100 * (1 - each.limit / each.raw)).clip(lower=0),
        "treated_mg_l": each.treated,
        "treated_t_a": formulas.load_t(each.treated, yearly_m3),
        "verdict": np.select(conditions, ["not_assessed", "complies", "needs_treatment"], "exceeds"),
    }


def _sewage_findings(each: Discharge, rows: pd.DataFrame) -> Iterator[Message]:
    """Say whether one site's sewage meets the discharge limits, exceeds them, or needs treatment."""
    site = {"name": each.given.site, "volume": each.volume_m3_d, "grade": each.given.discharge_class}
    if not rows["verdict"].isin(["exceeds", "needs_treatment"]).any():
        yield Message("finding.sewage_complies", **site)
    for verdict, key in (("exceeds", "finding.sewage_exceeds"), ("needs_treatment", "finding.sewage_raw")):
        if names := list(map(term, rows["pollutant"][rows["verdict"] == verdict])):
            yield Message(key, **site, names=names)
