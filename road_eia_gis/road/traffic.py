"""Hourly flows and speeds on every section, from the three forms of a forecast."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.arrays import Bools, Floats, Ints
from road_eia_gis.errors import InputError
from road_eia_gis.io.problems import gather
from road_eia_gis.project.traffic import Flows, Mix, TrafficRow
from road_eia_gis.road.formulas import running_speed
from road_eia_gis.road.route import OVERRUN_M
from road_eia_gis.standards import Rules
from road_eia_gis.words import term

VEHICLES = ("small", "medium", "large")
PERIODS = ("day", "night")
HOURS = (*PERIODS, "peak", "mean")
"""The hours for which flows are kept: a mean one of the day, of the night and of all 24, and the peak."""
DAY_HOURS = 16
NIGHT_HOURS = 8
COLUMN = "column:"
"""The prefix under which the road layer's traffic columns are kept, clear of our own field names."""
_AT_NIGHT = np.array([[hour == "night"] for hour in HOURS])
_CLASSES = (*VEHICLES, "lorry_train")


@dataclass(frozen=True)
class Traffic:
    """Both directions together. Flows and speeds are indexed [year, hour of HOURS, section, vehicle]."""

    years: tuple[int, ...]
    flows: Floats
    speeds: Floats
    pcu_per_day: Floats
    """[year, section], of the whole road even where a section is half of it."""
    whole_flows: Floats
    """[year, hour of HOURS, section]: vehicles of all classes on all carriageways."""
    rows_of_one_carriageway: frozenset[int] = frozenset()
    """The rows of `[[traffic]]` whose flows are those of one carriageway."""

    def of(self, year: int, hour: str) -> tuple[Floats, Floats]:
        """Look up the flows in vehicles an hour and the speeds in km/h, each [section, vehicle].

        The speed is NaN where nothing drives.
        """
        index = self.years.index(year), HOURS.index(hour)
        return self.flows[index], self.speeds[index]


def forecast(sections: pd.DataFrame, rows: list[TrafficRow], rules: Rules, opposite: Ints) -> Traffic:
    """The traffic of all years on the sections that `cut_sections` gave.

    `opposite` is for each section that of the other carriageway, or -1.
    """
    years = tuple(sorted({row.year for row in rows}))
    flows = np.zeros((len(years), len(HOURS), len(sections), len(VEHICLES)))
    speeds = np.full_like(flows, np.nan)
    pcu = np.zeros((len(years), len(sections)))
    kinds = sections["carriageway"].to_numpy()
    is_half_of_given = np.tile(kinds == "half", (len(years), 1))
    one_way_rows = _rows_of_one_carriageway(sections, rows, opposite)

    def fill(index: int) -> None:
        row = rows[index]
        year = years.index(row.year)
        here = (sections[f"row_{row.year}"] == index).to_numpy()
        reader = _RowReader(row, row.key(rows), sections[here], rules)
        hourly = reader.hourly()
        if index in one_way_rows:
            is_half_of_given[year, here] = False
            hourly[:, ((kinds == "whole") & (opposite < 0))[here]] *= 2
        hourly[:, is_half_of_given[year, here]] /= 2
        pcu[year, here] = 24 * hourly[HOURS.index("mean")] @ reader.pcu_factors
        hourly[..., 2] += hourly[..., 3]
        flows[year][:, here] = hourly[..., :3]
        speeds[year][:, here] = reader.speeds(hourly[..., :3])

    gather(fill, range(len(rows)))
    gather(lambda year: _check_cover(sections, year), years)
    has_other = (kinds != "whole") & (opposite >= 0)
    totals = flows.sum(axis=-1)
    totals = totals + np.where(is_half_of_given[:, None], totals, totals[..., opposite] * has_other)
    pcu = pcu + np.where(is_half_of_given, pcu, pcu[..., opposite] * has_other)
    return Traffic(years, flows, speeds, pcu, totals, one_way_rows)


def _rows_of_one_carriageway(
    sections: pd.DataFrame, rows: list[TrafficRow], opposite: Ints
) -> frozenset[int]:
    """The rows that say that their flows are of one carriageway, or that name one half and not the other.

    A row that only repeats the flows of a row for the whole road is not among them.
    """
    is_paired_half = (sections["carriageway"] == "half").to_numpy() & (opposite >= 0)
    facing_rows = {}
    for index, row in enumerate(rows):
        used = sections[f"row_{row.year}"].to_numpy()
        here = used == index
        is_named = bool(row.route or row.prefix) and row.flows_of is None
        if is_named and here.any() and is_paired_half[here].all() and index not in used[opposite[here]]:
            facing_rows[index] = set(used[opposite[here]]) - {-1}
    found = {index for index, row in enumerate(rows) if row.flows_of == "carriageway"}
    inferred = []
    for index, others in facing_rows.items():
        equal = {other for other in others if _given_flows(rows[other]) == _given_flows(rows[index])}
        if equal <= facing_rows.keys():
            inferred.append(index)
    if inferred:
        journal.warn("warning.flows_of_carriageway", keys=[rows[index].key(rows) for index in inferred[:6]])
    return frozenset(found.union(inferred))


def _given_flows(row: TrafficRow) -> tuple[object, ...]:
    """What a row says of the number of vehicles, in whichever form."""
    return row.day, row.night, row.daily, row.pcu_per_day


def _check_cover(sections: pd.DataFrame, year: int) -> None:
    """Refuse a main line that lacks traffic in a year, and warn of other routes that do."""
    bare = sections[sections[f"row_{year}"] < 0]
    length_m = bare["end_m"] - bare["start_m"]
    main = bare["route"] == sections["route"].iloc[0]
    if length_m[main].sum() > OVERRUN_M:
        raise InputError("error.main_without_traffic", year=year, length=length_m[main].sum())
    if length_m.sum() > 1:
        routes = list(bare["route"].unique()[:10])
        journal.warn("warning.no_traffic", year=year, length=length_m.sum(), routes=routes)


@dataclass
class _RowReader:
    """One traffic row, on the sections where it applies."""

    row: TrafficRow
    key: str
    sections: pd.DataFrame
    rules: Rules

    @property
    def pcu_factors(self) -> Floats:
        """The passenger-car units of each class of vehicle."""
        return np.array([self.rules["traffic.pcu"][name] for name in _CLASSES])

    def hourly(self) -> Floats:
        """Work out a traffic row's flows, in vehicles an hour [hour of HOURS, section, class]."""
        row = self.row
        if row.day and row.night:
            day = self._amounts_by_class(row.day)
            night = self._amounts_by_class(row.night)
        else:
            daily = self._daily_flows()
            share = self._checked_share(row.day_share, "day_share")
            day = daily * share / DAY_HOURS
            night = daily * (1 - share) / NIGHT_HOURS
        daily = day * DAY_HOURS + night * NIGHT_HOURS
        row.assume_defaults("traffic", "peak_hour_share")
        peak = daily * self._checked_share(row.peak_hour_share, "peak_hour_share")
        return np.stack([day, night, peak, daily / 24])

    def speeds(self, flows: Floats) -> Floats:
        """The speed of each of these flows, as given or by the formula. It is NaN where nothing drives."""
        speeds = np.full_like(flows, np.nan)
        for index, vehicle in enumerate(VEHICLES):
            given = getattr(self.row.speed, vehicle)
            driven = flows[..., index] > 0
            if driven.any():
                speed = self._formula_speeds(flows, index) if given is None else self._on_each_section(given)
                if (at_night := getattr(self.row.night_speed, vehicle)) is not None:
                    speed = np.where(_AT_NIGHT, self._on_each_section(at_night), speed)
                wrong = (driven & ~((speed > 0) & (speed <= 250))).any(axis=0)
                self._refuse_where(wrong, "error.speed", vehicle=term(vehicle))
                speeds[..., index] = np.where(driven, speed, np.nan)
        return speeds

    def _formula_speeds(self, flows: Floats, index: int) -> Floats:
        """The running speed of one class of vehicle, by the formula of the rules."""
        rule = self.rules["traffic.speed"]
        total = flows.sum(axis=-1)
        lane_flow = total / self.sections["lanes"].to_numpy()
        if (lane_flow > rule["max_lane_flow"]).any():
            journal.warn("warning.lane_flow_capped", limit=rule["max_lane_flow"])
        journal.assume("assumption.speed_formula", clause=rule["clause"])
        lane_flow = np.minimum(lane_flow, rule["max_lane_flow"])
        share = flows[..., index] / np.maximum(total, 1e-12)
        design = self.sections["design_speed"].to_numpy()
        return np.asarray(running_speed(lane_flow, share, design, rule[VEHICLES[index]]))

    def _daily_flows(self) -> Floats:
        """Vehicles a day [section, class]."""
        if self.row.mix is None:
            return self._amounts_by_class(self.row.daily or Flows())
        mix = self._amounts_by_class(self.row.mix)
        self._refuse_where(np.abs(mix.sum(axis=1) - 1) > 0.011, "error.mix_sum")
        return mix * (self._on_each_section(self.row.pcu_per_day) / (mix @ self.pcu_factors))[:, None]

    def _amounts_by_class(self, given: Mix) -> Floats:
        """Flows or shares [section, class]. With a total, small vehicles are the remainder."""
        amounts = np.column_stack([self._on_each_section(getattr(given, name)) for name in _CLASSES])
        if isinstance(given, Flows) and given.total is not None:
            remainder = self._on_each_section(given.total) - amounts.sum(axis=1)
            self._refuse_where(remainder < -1e-6, "error.total_too_small")
            amounts[:, 0] = np.maximum(remainder, 0)
        return amounts

    def _checked_share(self, given: float | str | None, name: str) -> Floats:
        """A share for each section, as a column. One above 1 is refused."""
        share = self._on_each_section(given)
        self._refuse_where(share > 1, "error.share", name=name)
        return share[:, None]

    def _on_each_section(self, given: float | str | None) -> Floats:
        """A number for each section: the one given, or those of a column of the road layer."""
        if not isinstance(given, str):
            return np.full(len(self.sections), given or 0.0)
        values = self.sections[COLUMN + given].to_numpy()
        self._refuse_where(np.isnan(values), "error.traffic_cell", column=given)
        return values

    def _refuse_where(self, wrong: Bools | np.bool_, message: str, **values: object) -> None:
        """Raise an error that names the first section for which something is wrong, if there is one."""
        if wrong.any():
            raise InputError(message, key=self.key, origin=self.sections["origin"][wrong].iloc[0], **values)
