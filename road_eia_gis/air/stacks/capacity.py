"""The A-P method: the allowable totals of an area, and rates of its stacks (GB/T 3840—91, chapter 5)."""

import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.air import stack_formulas as formulas
from road_eia_gis.air.stacks.highest_hour import Plume
from road_eia_gis.errors import InputError
from road_eia_gis.project.air_sources import Capacity
from road_eia_gis.results import Part
from road_eia_gis.standards.air_limits import air_limit
from road_eia_gis.study import Study
from road_eia_gis.words import Message

_TONNES = 1e4
_NEUTRAL = "D"
_RATES = [
    "name",
    "control_zone",
    "pollutant",
    "height_m",
    "effective_height_m",
    "beta",
    "allowed_kg_h",
    "allowed_mg_m3",
]


def limit_for(
    study: Study, pollutant: str, averaging: str, air_class: int, year: int | None = None
) -> tuple[float, str]:
    """A limit for a stack: that of its own year, or of the last year assessed."""
    year = year or study.road.traffic.years[-1]
    return air_limit(study.rules, pollutant, averaging, year, air_class, study.project.air.limits)


def add_capacity(
    part: Part, study: Study, capacity: Capacity, plumes: list[Plume], wind_m_s: float | None
) -> None:
    """Add the tables `air_capacity` and `air_stack_limits`."""
    rule = study.rules["air.capacity"]
    region = capacity.region - 1
    a = capacity.a or rule["a"][region]
    p = capacity.p or rule["p"][region]
    for key, value in (("a", a), ("p", p)):
        if getattr(capacity, key) is None:
            journal.assume("assumption.default", key=f"air.capacity.{key}", value=value)
    names = dict.fromkeys(
        [*study.project.air.pollutants, *(name for plume in plumes for name in plume.stack.emissions)]
    )
    totals = part.tables["air_capacity"] = _allowed_zone_totals(study, capacity, list(names), a)
    part.method.append(
        Message("method.air_capacity", clause=rule["clause"], a=a, p=p, share=rule["low_share"][region])
    )
    if plumes:
        if wind_m_s is None:
            raise InputError("error.needs_mean_wind")
        rates = _adjusted_allowances(
            _unadjusted_allowances(study, capacity, plumes, p, wind_m_s), totals, rule["high_from_m"]
        )
        table = part.tables["air_stack_limits"] = _with_stack_verdicts(rates, study)
        over = list(table["name"][table["verdict"].isin(["exceeds", "stack_too_low"])].unique())
        if over:
            part.findings.append(Message("finding.stacks_over", names=over, clause=rule["clause"]))


def _allowed_zone_totals(study: Study, capacity: Capacity, pollutants: list[str], a: float) -> pd.DataFrame:
    """Tabulate the tonnes a year that each control zone may emit, and the low sources' part of them."""
    rule = study.rules["air.capacity"]
    area = sum(zone.area_km2 for zone in capacity.zones)
    rows = []
    for zone in capacity.zones:
        for name in pollutants:
            share = rule["share_of_daily_limit"].get(name)
            limit = limit_for(study, name, "24h" if share else "annual", zone.air_class)[0] * (share or 1)
            rows.append(
                (
                    zone.name,
                    zone.area_km2,
                    name,
                    limit,
                    _TONNES * formulas.allowable_total(a, limit, zone.area_km2, area),
                )
            )
    table = pd.DataFrame(
        rows, columns=["control_zone", "area_km2", "pollutant", "limit_mg_m3", "allowed_t_a"]
    )
    return table.assign(
        low_sources_t_a=table["allowed_t_a"] * rule["low_share"][capacity.region - 1], clause=rule["clause"]
    )


def _unadjusted_allowances(
    study: Study, capacity: Capacity, plumes: list[Plume], p: float, wind_m_s: float
) -> pd.DataFrame:
    """Tabulate each stack's allowed emission before adjustment. A low source has none of its own (5.1.4)."""
    rise = study.rules["air.plume_rise"]
    low_m = study.rules["air.capacity"]["low_below_m"]
    rows = []
    for plume in plumes:
        stack = plume.stack
        zone = next((zone for zone in capacity.zones if zone.name == stack.zone), capacity.zones[0])
        if wind_m_s <= rise["calm_region_m_s"]:
            effective = plume.height_m + formulas.calm_plume_rise(plume.heat_kj_s, rise["lapse_k_m"])
        else:
            effective = float(plume.effective_height(wind_m_s, _NEUTRAL))
        for name, rate in stack.emissions.items():
            daily = limit_for(study, name, "24h", zone.air_class, stack.year)[0]
            first = formulas.allowable_rate(p, daily, effective) if stack.height >= low_m else np.nan
            rows.append(
                (
                    stack.name,
                    zone.name,
                    name,
                    stack.height,
                    effective,
                    rate,
                    first,
                    stack.hours,
                    plume.flow_m3_s,
                )
            )
    return pd.DataFrame(rows, columns=[*_RATES[:5], "emission_kg_h", "first_t_h", "hours", "flow_m3_s"])


def _adjusted_allowances(rates: pd.DataFrame, totals: pd.DataFrame, high_m: float) -> pd.DataFrame:
    """Scale the stacks' allowances to fit within the totals of their zone and of the whole area."""
    yearly = rates["first_t_h"] * rates["hours"]
    betas = []
    for row in rates.itertuples():
        area = totals[totals["pollutant"] == row.pollutant]
        alike = rates["pollutant"] == row.pollutant
        zone = area[area["control_zone"] == row.control_zone]
        medium = alike & (rates["control_zone"] == row.control_zone) & (rates["height_m"] < high_m)
        shares = [
            formulas.adjustment(
                rows["allowed_t_a"].sum(min_count=1), rows["low_sources_t_a"].sum(), yearly[stacks].sum()
            )
            for rows, stacks in ((zone, medium), (area, alike))
        ]
        betas.append(np.nan if np.isnan(row.first_t_h) else np.prod(shares))
    allowed = rates["first_t_h"] * betas
    return rates.assign(
        beta=betas,
        allowed_kg_h=1000 * allowed,
        allowed_mg_m3=formulas.allowable_concentration(allowed, rates["flow_m3_s"]),
    )


def _with_stack_verdicts(rates: pd.DataFrame, study: Study) -> pd.DataFrame:
    """Judge each stack's emission against its allowance, and its height against the least allowed."""
    rule = study.rules["air.capacity"]
    emitted = rates["emission_kg_h"]
    most = rates["pollutant"].map(rule["needs_30_m_above_kg_h"]).astype(float)
    conditions = {
        "stack_too_low": (emitted > most) & (rates["height_m"] <= rule["low_below_m"]),
        "low_source": rates["height_m"] < rule["low_below_m"],
        "not_assessed": rates["allowed_kg_h"].isna(),
        "exceeds": emitted > rates["allowed_kg_h"],
    }
    verdict = np.select(list(conditions.values()), list(conditions), "complies")
    return rates[[*_RATES, "emission_kg_h"]].assign(verdict=verdict, clause=rule["clause"])
