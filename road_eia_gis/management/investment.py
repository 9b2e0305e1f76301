"""The environmental investment (JTG B03—2006, appendix B), in units of 10,000 yuan."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from road_eia_gis.results import Part, Results
from road_eia_gis.words import Message, term

_YUAN = 1e4


class Line(NamedTuple):
    """One row of the table."""

    category: str
    name: Message | str
    quantity: float = np.nan
    counted_in: str | None = None
    cost: float | None = None
    item_source: str = "proposed_measure"


def share_pct(investment: float, project_cost: float) -> float:
    """The investment as a percentage of the project's cost."""
    return 100 * investment / project_cost


def add_investment(part: Part, results: Results) -> None:
    """The table `investment`: the measures proposed, and the user's own items."""
    settings = results.project.investment
    rule = results.rules["management.investment"]
    own = [Line(item.category, item.name, cost=item.cost, item_source="user_item") for item in settings.items]
    lines = [*_noise_investment(results), *_unit_priced_investment(results), *own]
    if not lines:
        part.findings.append(Message("finding.investment_not_assessed"))
        return
    table = pd.DataFrame(sorted(lines, key=lambda line: list(rule).index(line.category))).astype(
        {"cost": float}
    )
    table.insert(0, "heading", table["category"].map(rule))
    table["project_share_pct"] = share_pct(table["cost"], settings.project_cost or np.nan)
    part.tables["investment"] = table.assign(clause=rule["clause"])
    part.method.append(Message("method.investment", clause=rule["clause"]))
    total = table["cost"].sum()
    if table["cost"].notna().any() and settings.project_cost:
        values = {"project": settings.project_cost, "share": share_pct(total, settings.project_cost)}
        part.findings.append(Message("finding.investment", total=total, **values))
    elif table["cost"].notna().any():
        part.findings.append(Message("finding.investment_no_share", total=total))
    if unpriced := list(table["name"][table["cost"].isna()]):
        part.findings.append(Message("finding.investment_unpriced", names=unpriced))


def _noise_investment(results: Results) -> Iterator[Line]:
    """Yield a line of investment for each kind of noise measure that is proposed."""
    # The measures' costs include the barriers', so `barriers_proposed` gives only their length.
    measures, barriers = (results.tables.get(name) for name in ("noise_measures", "barriers_proposed"))
    if measures is None:
        return
    measures = measures[measures["cost"] != 0]  # such as a receptor that a neighbour's barrier serves
    for (measure, unpriced), rows in measures.groupby(["measure", measures["cost"].isna()], sort=False):
        amount = (float(len(rows)), "places")
        if measure == "barrier" and barriers is not None:
            amount = (barriers["length_m"].sum(), "metres")
        elif measure == "windows" and not unpriced:
            amount = (rows["households"].sum(), "count_of_households")
        name = Message("text.windows_unpriced") if measure == "windows" and unpriced else term(measure)
        yield Line("noise", name, *amount, None if unpriced else rows["cost"].sum())


def _unit_priced_investment(results: Results) -> Iterator[Line]:
    """Yield a line of investment for each measure that is costed as a quantity times a unit price."""

    def column(table: str, name: str) -> pd.Series:
        """A column of a result table, or an empty one if there is no such table."""
        return results.tables[table][name] if table in results.tables else pd.Series(dtype=float)

    camp = column("sewage", "kind").groupby(column("sewage", "name")).first() == "camp"
    land = results.project.land
    quantities = {
        "sewage_plant": ("water", (~camp).sum(), "places"),
        "camp_sewage": ("water", camp.sum(), "places"),
        "retention_pond": ("water", column("risk_stretches", "pond_m3").sum(), "cubic_metres"),
        "greening": ("ecology", land.greening, "square_metres"),
        "restoration": (
            "ecology",
            column("land_take", "temporary_m2").sum() * land.restored_share,
            "square_metres",
        ),
        "underpass": ("social", (column("local_road_crossings", "relation") == "severed").sum(), "places"),
    }
    for name, price in results.project.investment.prices:
        category, quantity, unit = quantities[name]
        if quantity:
            yield Line(
                category,
                Message(f"measure.{name}"),
                quantity,
                unit,
                None if price is None else quantity * price / _YUAN,
            )
