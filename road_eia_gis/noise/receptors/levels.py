"""Levels at points, against their limits."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.arrays import Bools, Floats, Ints
from road_eia_gis.grid import evaluate
from road_eia_gis.judging.verdicts import verdicts
from road_eia_gis.noise import ambient, formulas
from road_eia_gis.noise.propagation.model import PropagationModel
from road_eia_gis.noise.receptors.measurements import measured_place
from road_eia_gis.noise.receptors.points import coordinates
from road_eia_gis.noise.receptors.widening import beside_the_old_road, in_the_first_year
from road_eia_gis.noise.surroundings import Surroundings

_ARRAYS = ("contribution", "given", "existing", "present", "others", "limit", "most_others", "least_limit")


@dataclass(frozen=True)
class Levels:
    """Arrays are in dB, indexed [scenario, point]. Silence is minus infinity, and NaN is unknown."""

    points: pd.DataFrame
    scenarios: list[tuple[int, str]]
    contribution: Floats
    given: Floats
    """The background or the present level that was given."""
    existing: Floats
    """The existing roads, without the project."""
    present: Floats
    """Everything, without the project."""
    others: Floats
    """Everything but the project, once it is built: the background."""
    limit: Floats
    most_others: Floats
    """The most that the background can be, where an old road's share of a measured level is uncertain."""
    least_limit: Floats
    """The stricter limit, where a receptor's own class and the zoning disagree."""

    @classmethod
    def at(cls, points: pd.DataFrame, site: Surroundings) -> "Levels":
        """Compute the project's, the background and the present levels at prediction points."""
        scenarios = site.sources.emitted.scenarios
        limits = site.study.rules["noise.limits"]
        limit, other_limit = (
            np.array([[limits[zone][period] for zone in points[column]] for _, period in scenarios], float)
            for column in ("zone", "other_zone")
        )
        roads = _existing_road_levels(points, site, limit.shape)
        own = _project_contribution(site.model, points)
        given, present, others, most_others, stands_in = _ambient_levels(points, site, roads, own)
        points = points.assign(old_road_stand_in=stands_in)
        least_limit = np.minimum(limit, other_limit)
        return cls(
            points, scenarios, own, given, roads.today, present, others, limit, most_others, least_limit
        )

    def under(self, model: PropagationModel, changed: Bools) -> "Levels":
        """Copy the levels, with the contribution at the marked points computed by another model."""
        contribution = self.contribution.copy()
        contribution[:, changed] = _project_contribution(model, self.points[changed])
        return replace(self, contribution=contribution)

    def take(self, rows: Ints | Bools) -> "Levels":
        """Select the levels of some of the points."""
        arrays = {name: getattr(self, name)[:, rows] for name in _ARRAYS}
        return replace(self, points=self.points.iloc[rows].reset_index(drop=True), **arrays)

    def joined(self, other: "Levels") -> "Levels":
        """Append the levels of more points to these."""
        arrays: dict[str, Any] = {
            name: np.hstack([getattr(self, name), getattr(other, name)]) for name in _ARRAYS
        }
        return replace(self, points=pd.concat([self.points, other.points], ignore_index=True), **arrays)

    @cached_property
    def predicted(self) -> Floats:
        """The predicted level in dB: the project's contribution and the background together."""
        return formulas.add_levels(self.contribution, self.others)

    @cached_property
    def margin(self) -> Floats:
        """The predicted level less the limit, in dB; minus infinity where that is unknown."""
        return np.where(np.isnan(self.predicted), -np.inf, self.predicted - self.limit)

    @cached_property
    def in_doubt(self) -> Bools:
        """True where a level is within its limit only by a disputed class, or by an uncertain background."""
        highest = formulas.add_levels(self.contribution, self.most_others)
        return (self.margin <= 0) & (highest > self.least_limit)

    def table(self, columns: list[str]) -> pd.DataFrame:
        """A row for each point and scenario, which starts with these columns of the points."""
        count = len(self.scenarios)
        table = self.points.loc[self.points.index.repeat(count)].reset_index(drop=True)
        years, periods = (np.tile(values, len(self.points)) for values in zip(*self.scenarios, strict=True))
        with np.errstate(invalid="ignore"):
            arrays = {
                "contribution_db": self.contribution,
                "existing_db": self.existing,
                "background_db": self.others,
                "present_db": np.where(np.isnan(self.given), np.nan, self.present),
                "predicted_db": self.predicted,
                "limit_db": self.limit,
                "excess_db": np.maximum(self.predicted - self.limit, 0),
                "increase_db": np.where(np.isnan(self.given), np.nan, self.predicted - self.present),
            }
        found = table[columns].assign(
            year=years, period=periods, **{k: v.T.ravel() for k, v in arrays.items()}
        )
        found.insert(found.columns.get_loc("limit_db"), "zone", table["zone"])
        given = pd.Series(self.given.T.ravel())
        found["verdict"] = verdicts(found["predicted_db"], found["limit_db"], given)
        found.loc[self.in_doubt.T.ravel(), ["excess_db", "verdict"]] = np.nan, "not_assessed"
        found = found.replace(-np.inf, np.nan)
        return found if np.isfinite(self.existing).any() else found.drop(columns="existing_db")


def _existing_road_levels(
    points: pd.DataFrame, site: Surroundings, shape: tuple[int, ...]
) -> ambient.OtherRoads:
    """The existing roads' levels at points: today, from the stretches replaced, and from what remains."""
    models = site.existing_model, site.replaced_model, site.remaining_model
    return ambient.OtherRoads(
        *(
            evaluate(model, coordinates(points))[site.existing_rows]
            if model and len(points)
            else np.full(shape, -np.inf)
            for model in models
        )
    )


def _ambient_levels(
    points: pd.DataFrame, site: Surroundings, roads: ambient.OtherRoads, project: Floats
) -> tuple[Floats, Floats, Floats, Floats, Bools]:
    """Work out the given, present and background levels at points, and the most that the last can be.

    Last come the points whose background rests on the project standing in for an old road.
    """
    periods = [period for _, period in site.sources.emitted.scenarios]
    settings = site.settings
    own, present = (
        np.array([points[f"{name}_{p}"] for p in periods], float) for name in ("background", "present")
    )
    general = np.array([[getattr(settings.background, period)] for period in periods], float)
    background = np.where(np.isnan(own), general, own)
    rows = np.arange(len(points))
    # A level without a place was measured at the receptor's first point: its nearest, on the ground floor.
    first = pd.Series(rows).groupby(points["id"].fillna(-1).to_numpy()).transform("first").to_numpy()
    at = np.where(np.isnan(present) & np.isnan(own), rows, first)
    there = ambient.OtherRoads(*(np.take_along_axis(levels, at, axis=1) for levels in roads))
    _move_to_measurements(there, points, site)
    if settings.existing.in_background:
        present = np.where(np.isnan(present), background, present)
        background = np.full_like(own, np.nan)
    modelled, others = ambient.levels_from_background(background, roads)
    only_measured = ~np.isnan(present) & np.isnan(background)
    stands_in = np.zeros(len(points), bool)
    if site.replaced_model is None:
        roads = roads._replace(replaced=_stand_in_for_old_road(points, site, project))
        there = there._replace(replaced=np.take_along_axis(roads.replaced, at, axis=1))
        stands_in = (only_measured & np.isfinite(there.replaced)).any(axis=0)
        _warn_of_stand_in(points["name"][stands_in], site)
    heard, rest = ambient.levels_from_measurement(present, roads, there)
    # A measured level shows sources that a general background knows nothing of, unless they are the old road.
    unexplained = ambient.subtract_level(
        present, there.replaced + site.study.rules["noise.measured"]["tolerance_db"]
    )
    others = np.where(np.isnan(own) & (unexplained > others), unexplained, others)
    others = np.where(only_measured, rest, others)
    # Unless the receptor has its own background, all that the old road is not known to make may stay.
    is_unknown = np.isnan(own) | settings.existing.in_background
    may_stay = np.where(is_unknown, present if site.replaced_model is None else rest, np.nan)
    today = np.where(np.isnan(present), modelled, heard)
    return np.fmax(background, present), today, others, np.fmax(others, may_stay), stands_in


def _stand_in_for_old_road(points: pd.DataFrame, site: Surroundings, project_db: Floats) -> Floats:
    """Estimate an old road's level as the project's first-year level, where only its land is given."""
    first_year_db = in_the_first_year(project_db, site.sources.emitted.scenarios)
    stands_in = beside_the_old_road(site.study, points) & ~np.isnan(first_year_db)
    return np.where(stands_in, first_year_db, -np.inf)


def _warn_of_stand_in(names: pd.Series, site: Surroundings) -> None:
    """Warn of receptors whose background rests only on the project standing in for the old road."""
    if names.notna().any():
        shown = list(names.dropna().unique()[:5])
        journal.warn("warning.old_road_stand_in", names=shown, year=min(site.study.road.traffic.years))


def _move_to_measurements(there: ambient.OtherRoads, points: pd.DataFrame, site: Surroundings) -> None:
    """Put in the roads' levels at the very place of a measurement, where that is known and outdoors."""
    periods = np.array([period for _, period in site.sources.emitted.scenarios])
    for period in np.unique(periods):
        places = points.reindex(columns=measured_place(period)).to_numpy(float)
        known = ~np.isnan(places).any(axis=1)
        places, place = np.unique(places[known], axis=0, return_inverse=True)
        frame = pd.DataFrame(places, columns=["x", "y", "height_m"])
        cells = np.ix_(periods == period, known)
        for held, found in zip(
            there, _existing_road_levels(frame, site, (len(periods), len(frame))), strict=True
        ):
            exact = found[np.ix_(periods == period, place.ravel())]
            held[cells] = np.where(np.isnan(exact), held[cells], exact)


def _project_contribution(model: PropagationModel, points: pd.DataFrame) -> Floats:
    """The project's level at points, less the loss behind rows of houses; NaN on the road."""
    if not len(points):
        return np.empty((len(model.weights), 0))
    levels = evaluate(model, coordinates(points)) - points["rows_db"].to_numpy(float)
    return np.where(points["on_road"], np.nan, levels)
