"""What leaves the portals, the tonnes emitted in a year, and the test for secondary pollutants."""

from collections.abc import Iterator

import pandas as pd

from road_eia_gis.air.line_source.emission import HOUR_OF
from road_eia_gis.air.line_source.exhaust import Exhaust
from road_eia_gis.road.traffic import DAY_HOURS, NIGHT_HOURS
from road_eia_gis.study.alignment import STRETCH, by_section
from road_eia_gis.words import Message

_TONNES_A_YEAR = 3600 * 365 / 1e9
"""From 1 mg/s for one hour of each day."""


def portal_table(exhaust: Exhaust) -> pd.DataFrame:
    """The `air_portals` table: what each portal adds to the road outside it."""
    outlets = exhaust.outlets
    emission = exhaust.emission
    places = outlets.portals[[*STRETCH, "tunnel_length_m"]]
    cases = [
        {
            "year": y,
            "pollutant": p,
            "averaging": a,
            "emission_mg_m_s": outlets.shares @ emission.strength(y, p, hour),
        }
        for y, p in emission.subjects
        for a, hour in HOUR_OF.items()
    ]
    return by_section(places, cases)


def totals_table(exhaust: Exhaust) -> pd.DataFrame:
    """The `air_totals` table. The road's share of a pollutant without emission factors is unknown."""
    emission = exhaust.emission
    stacks = exhaust.settings.stacks
    lengths = emission.road.sections.length.to_numpy()
    rows = []
    for year, factors in emission.factors.items():
        of_road = [*emission.pollutants, *({"NOx", "SO2"} & set(factors["pollutant"]))]
        for name in dict.fromkeys(
            [*emission.pollutants, *sorted(of_road), *(p for s in stacks for p in s.emissions)]
        ):
            road = float("nan")
            if name in of_road:
                day, night = (emission.strength(year, name, hour) @ lengths for hour in ("day", "night"))
                road = (day * DAY_HOURS + night * NIGHT_HOURS) * _TONNES_A_YEAR
            rows.append(
                (
                    year,
                    name,
                    road,
                    sum(_stack_emission_rate(s.emissions, name) * s.hours for s in stacks) / 1000,
                )
            )
    table = pd.DataFrame(rows, columns=["year", "pollutant", "road_t_a", "stacks_t_a"])
    return table.assign(total_t_a=table["road_t_a"].fillna(0) + table["stacks_t_a"])


def _stack_emission_rate(emissions: dict[str, float], pollutant: str) -> float:
    """Look up a stack's emission of a pollutant, or 0.

    A stack's NOx is weighed as NO2, so either figure stands for the other.
    """
    other = {"NOx": "NO2", "NO2": "NOx"}.get(pollutant, pollutant)
    return emissions.get(pollutant, emissions.get(other, 0.0))


def secondary_findings(exhaust: Exhaust, totals: pd.DataFrame) -> Iterator[Message]:
    """Whether secondary PM2.5 must be assessed (LN-2023, table 11.1.1)."""
    rule = exhaust.rules["air.secondary"]
    gases = totals[totals["pollutant"].isin(["SO2", "NOx"])]
    tonnes = gases.groupby("year")["total_t_a"].sum()
    known = gases["pollutant"][gases["road_t_a"].notna()]
    values = {"limit": rule["from_t_a"], "clause": rule["clause"]}
    if tonnes.max() >= rule["from_t_a"]:
        yield Message("finding.secondary_needed", **values, year=tonnes.idxmax(), tonnes=tonnes.max())
    elif (known == "NOx").sum() < len(exhaust.emission.factors):
        yield Message("finding.secondary_unknown", clause=rule["clause"])
    else:
        yield Message("finding.secondary_not_needed", **values, year=tonnes.idxmax(), tonnes=tonnes.max())
        if not (known == "SO2").any():
            yield Message("finding.secondary_without_so2")
