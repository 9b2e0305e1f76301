"""The plan of measures as tables, layers and findings. Costs are in 10,000 yuan."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd

from road_eia_gis.arrays import Ints
from road_eia_gis.judging.naming import named, receptor_names
from road_eia_gis.noise.mitigation.options import Option, barrier_height_options
from road_eia_gis.noise.mitigation.plan import Choice, Plan
from road_eia_gis.noise.receptors.levels import Levels
from road_eia_gis.noise.receptors.tabling import POINT, numbered, tabled_rows
from road_eia_gis.results import Part
from road_eia_gis.words import Message, term

_YUAN = 1e4
_BARRIER = ["group", "route", "side", "position", "from_m", "to_m", "length_m", "height_m", "cost", "names"]
_BARRIER += ["absorption", "reduction_db", "margin_db"]
_TOLD = {
    "background_over": "finding.background_over",
    "no_barrier_enough": "finding.no_barrier_enough",
    "left_over": "finding.barriers_leave",
    "reflected": "finding.barriers_reflect",
}


def add_plan(part: Part, plan: Plan) -> None:
    """Add the plan's measures, barriers, costs, findings and levels before and after to the noise results."""
    study = plan.site.study
    clause = plan.rule["clause"]
    rows = [_barrier_row(plan, choice) for choice in plan.choices if choice.wall]
    barriers = part.tables["barriers_proposed"] = pd.DataFrame(rows, columns=_BARRIER).assign(clause=clause)
    if not plan.choices:
        return
    table = pd.DataFrame([row for choice in plan.choices for row in _measure_rows(plan, choice)])
    table.loc[(table["measure"] == "monitor") & table.duplicated(["id", "measure"]), "cost"] = 0.0
    part.tables["noise_measures"] = table.assign(clause=clause)
    compared = list(_all_option_rows(plan))
    if compared:
        part.tables["barrier_options"] = pd.DataFrame(compared).assign(clause=clause)
    plan.settings.prices.assume_defaults("mitigation.prices", *_prices_used(plan, bool(compared)))
    if rows:
        plan.settings.assume_defaults("mitigation", "margin", "max_extension", "absorption")
        lines = [wall.line for wall in plan.walls]
        part.layers["barriers_proposed"] = gpd.GeoDataFrame(barriers, geometry=lines, crs=study.road.crs)
    if plan.works:
        part.tables["noise_mitigated"] = _levels_before_and_after(plan)
    part.findings += _mitigation_findings(plan, table, barriers)
    part.method.append(Message("method.mitigation", year=plan.year, clause=clause))
    if rows:
        design = plan.settings.model_dump(include={"margin", "max_height", "max_extension", "absorption"})
        part.method.append(Message("method.barrier_design", **design, **plan.barriers.designer.rule))
    if (table["measure"] == "windows").any():
        part.method.append(Message("method.mitigation_windows", **study.rules["mitigation.indoors"]))


def _prices_used(plan: Plan, barriers: bool) -> list[str]:
    """List the keys of the prices that the plan's costs rest on."""
    used = ["windows_per_household", "monitoring_per_receptor"]
    if barriers:
        used += ["barrier_per_m2", "barrier_per_m"]
    if any(choice.paved for choice in plan.choices):
        used.append("quiet_pavement_per_m2")
    return used


def _barrier_row(plan: Plan, choice: Choice) -> tuple[object, ...]:
    """Make the row of `barriers_proposed` for the barrier of a group."""
    wall = choice.wall
    group = choice.group
    assert wall is not None
    span = group.route.span(*wall.stations)
    after = plan.excess_after[group.rows]
    size = (
        wall.length_m,
        wall.height_m,
        _construction_cost_yuan(plan, choice) / _YUAN,
        _group_receptor_names(plan, choice),
    )
    effect = plan.settings.absorption, (plan.excess_before[group.rows] - after).max(), -after.max()
    return choice.number, group.route.name, group.side, wall.course.position, *span, *size, *effect


def _receptor_names(plan: Plan) -> pd.Series:
    """Give the names that tell the receptors apart, by `id`."""
    assert plan.site.study.receptors is not None
    return receptor_names(plan.site.study.receptors)


def _group_receptor_names(plan: Plan, choice: Choice) -> str:
    """Join the names of a group's receptors into the text of one table cell."""
    return ", ".join(plan.before.points["id"].iloc[choice.group.rows].map(_receptor_names(plan)).unique())


def _all_option_rows(plan: Plan) -> Iterator[dict[str, object]]:
    """Make the rows of `barrier_options` for all groups that a barrier might serve."""
    if plan.settings.barriers != "never":
        choices = [each for each in plan.choices if not each.paved and each.reason.key != "reason.reflected"]
        for choice, found in zip(choices, barrier_height_options(plan, choices), strict=True):
            yield from _option_rows(plan, choice, found)


def _option_rows(plan: Plan, choice: Choice, found: list[Option]) -> Iterator[dict[str, object]]:
    """Make a row for each option of a group. Where monitoring is proposed, none of them is."""
    rows = choice.group.rows
    prices = plan.settings.prices
    over = _households_needing_windows(plan, rows)
    names = _group_receptor_names(plan, choice)
    for option in found:
        wall = option.wall
        left = _households_needing_windows(plan, option.left)
        yuan = wall.cost_yuan(prices) if wall else 0.0
        yield {
            "group": choice.number,
            "names": names,
            "length_m": wall.length_m if wall else 0.0,
            "height_m": wall.height_m if wall else 0.0,
            "cost": yuan / _YUAN,
            "households_cured": over - left,
            "households_left": left,
            "excess_after_db": option.excess_db,
            "total_cost": (yuan + left * prices.windows_per_household) / _YUAN,
            "proposed": wall == choice.wall and choice.measure != "monitor",
            "side": choice.group.side,
        }


def _households_needing_windows(plan: Plan, rows: Ints) -> float:
    """Count the households at points over the limit, as a whole number and at least 1 if there are any.

    A corner of a village is still a home.
    """
    return float(np.maximum(np.round(plan.households.count_at_points(rows)), 1)) if len(rows) else 0.0


def _construction_cost_yuan(plan: Plan, choice: Choice) -> float:
    """Return the cost of a group's barrier or low-noise pavement, in yuan; 0 if it has neither."""
    if choice.wall:
        return choice.wall.cost_yuan(plan.settings.prices)
    if choice.paved is None:
        return 0.0
    # A stretch that two groups share is paid for by the first.
    route, start, end = choice.paved
    metres = np.arange(start + 0.5, end)
    for other in plan.choices[: plan.choices.index(choice)]:
        if other.paved and other.paved[0] == route:
            metres = metres[(metres < other.paved[1]) | (metres > other.paved[2])]
    sections = plan.site.study.road.sections
    new = sections[
        (sections["route"] == route) & (sections["type"] != "tunnel") & (sections["pavement"] != "low_noise")
    ]
    lengths = np.searchsorted(metres, new["end_m"]) - np.searchsorted(metres, new["start_m"])
    return float(
        (lengths * new["lanes"] * new["lane_width"]).sum() * plan.settings.prices.quiet_pavement_per_m2
    )


def _measure_rows(plan: Plan, choice: Choice) -> Iterator[dict[str, object]]:
    """Make a group's rows of `noise_measures`: each receptor's measure, and windows for what that leaves."""
    rows = np.union1d(choice.owned, choice.group.rows) if choice.is_built else choice.owned
    ids = plan.before.points["id"].to_numpy()[rows]
    prices = plan.settings.prices
    built = _construction_cost_yuan(plan, choice) / len(np.unique(ids))
    for number in np.unique(ids):
        own = rows[ids == number]
        over = np.intersect1d(own[plan.excess_after[own] > 0], choice.owned)
        left = _households_needing_windows(plan, over)
        after = plan.after.take(over)
        yuan = {"monitor": prices.monitoring_per_receptor, "windows": left * prices.windows_per_household}
        measures = [(choice.measure, choice.reason)]
        if not choice.is_built and not len(over):
            measures = [("shared_measure", Message("reason.shared_measure"))]
        elif choice.is_built and len(over):
            hopeless = (after.others >= after.limit)[plan.covered].any()
            measures.append(
                ("windows", Message("reason.background_over" if hopeless else "reason.left_over"))
            )
        for measure, reason in measures:
            windows = measure == "windows"
            yield {
                "id": int(number),
                "name": plan.before.points["name"].iloc[own[0]],
                "group": choice.number,
                "opening_excess_db": max(plan.before.margin[:, own][plan.opening].max(), 0),
                "excess_db": max(plan.excess_before[own].max(), 0),
                "measure": measure,
                "reason": reason,
                "excess_after_db": max(plan.excess_after[own].max(), 0),
                "households": left if windows else np.nan,
                "insulation_db": _insulation_needed_db(plan, after) if windows else np.nan,
                "cost": yuan.get(measure, built) / _YUAN,
                "side": choice.group.side,
            }


def _insulation_needed_db(plan: Plan, levels: Levels) -> float:
    """Return the sound insulation that windows need to meet the bedroom limit at the loudest point."""
    rule = plan.site.study.rules["mitigation.indoors"]
    relaxed = rule["relaxed_db"] * levels.points["zone"].isin(rule["relaxed_zones"]).to_numpy()
    indoors = np.array([rule[period] + relaxed for _, period in levels.scenarios])
    return float((levels.predicted - indoors)[plan.covered].max())


def _levels_before_and_after(plan: Plan) -> pd.DataFrame:
    """Build the `noise_mitigated` table: levels before and after measures, at receptors over the limit.

    It has the points that are tabled before the measures, or would be after them.
    """
    ids = plan.before.points["id"].iloc[np.concatenate([choice.owned for choice in plan.choices])]
    before, after = (x.take(x.points["id"].isin(ids).to_numpy()) for x in (plan.before, plan.after))
    first = tabled_rows(before)
    rows = np.r_[first, np.setdiff1d(tabled_rows(after), first)]
    rows = rows[np.argsort(before.points["id"].to_numpy()[rows], kind="stable")]
    old, new = (numbered(x, rows, plan.site.study).table([*POINT, "distance_m"]) for x in (before, after))
    table = old[[*POINT, "distance_m", "year", "period", "zone", "limit_db", "predicted_db", "excess_db"]]
    table = table.assign(reduction_db=old["predicted_db"] - new["predicted_db"], after_db=new["predicted_db"])
    return table.assign(excess_after_db=new["excess_db"], verdict=new["verdict"])


def _mitigation_findings(plan: Plan, table: pd.DataFrame, barriers: pd.DataFrame) -> Iterator[Message]:
    """Sum up the measures and their cost, and say where a barrier does not suffice."""
    counts = table.groupby("measure", sort=False)["id"].nunique()
    measures = [Message("text.measure_count", measure=term(name), count=n) for name, n in counts.items()]
    key = "finding.noise_measures" if table["cost"].notna().any() else "finding.noise_measures_uncosted"
    yield Message(key, measures=measures, cost=table["cost"].sum(), year=plan.year)
    if table["cost"].isna().any():
        yield Message("finding.noise_unpriced", count=table["id"][table["cost"].isna()].nunique())
    if len(barriers):
        values = {
            "count": len(barriers),
            "length": barriers["length_m"].sum(),
            "cost": barriers["cost"].sum(),
        }
        yield Message("finding.barriers", **values, height=barriers["height_m"].max())
    windows = table[table["measure"] == "windows"]
    if len(windows):
        values = {"count": windows["id"].nunique(), "needed": windows["insulation_db"].max()}
        yield Message("finding.mitigation_windows", **values, insulation=np.ceil(round(values["needed"], 1)))
    for reason, finding in _TOLD.items():
        ids = table["id"][[each.key == f"reason.{reason}" for each in table["reason"]]]
        if len(ids):
            sizes = {"height": plan.settings.max_height, "extension": plan.settings.max_extension}
            yield Message(finding, count=ids.nunique(), names=named(ids.map(_receptor_names(plan))), **sizes)
