"""A measure for each group of receptors, by the commentary to JTG B03—2006, 8.5.3."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis.arrays import Bools, Floats, Ints
from road_eia_gis.noise import places
from road_eia_gis.noise.emission.sources import Span
from road_eia_gis.noise.mitigation.barriers import Barriers
from road_eia_gis.noise.mitigation.groups import Group, group_points_by_stretch
from road_eia_gis.noise.mitigation.households import Households
from road_eia_gis.noise.mitigation.walls import Wall, with_walls
from road_eia_gis.noise.propagation.model import PropagationModel
from road_eia_gis.noise.receptors.levels import Levels
from road_eia_gis.noise.surroundings import Surroundings
from road_eia_gis.words import Message

# Pavement runs past its group by the larger of so many times its distance from the road, and so many metres.
_PAVED_DISTANCES = 6.0
_PAVED_BEYOND_M = 200.0


@dataclass(eq=False)
class Choice:
    """What is done for a group, and why. What stays over the limit gets windows, unless monitored."""

    group: Group
    measure: str
    reason: Message
    wall: Wall | None = None
    paved: Span | None = None
    number: int = 0
    owned: Ints = field(default_factory=lambda: np.empty(0, int))
    """The rows of the points whose windows it pays for. A home in several groups is owned by one."""

    @property
    def is_built(self) -> bool:
        """Whether the measure builds something on the road: a barrier or low-noise pavement."""
        return bool(self.wall or self.paved)


class Plan:
    """The choices for all groups, and the model and the levels that follow from them."""

    def __init__(self, site: Surroundings, levels: Levels) -> None:
        study = site.study
        self.site = site
        self.before = levels
        self.settings = study.project.mitigation
        self.rule = study.rules["mitigation.choice"]
        self.year = places.design_year(study)
        years = np.array([year for year, _ in levels.scenarios])
        self.covered = years <= self.year
        self.opening = years == years.min()
        self.households = Households(study, levels.points)
        groups = group_points_by_stretch(site, levels, self._points_over_limit(levels), self.covered)
        paved = self._groups_cured_by_pavement(groups) if self.settings.quiet_pavement else {}
        unscreened = self._model_with_quiet_pavement(list(paved.values()))
        self.barriers = Barriers(site, unscreened, levels, self.covered)
        enough = Message("reason.pavement_enough")
        self.choices = [Choice(group, "quiet_pavement", enough, paved=span) for group, span in paved.items()]
        self.choices += self._with_barriers_designed(
            [self._choose_measure(group) for group in groups if group not in paved]
        )
        self.model = with_walls(unscreened, self.walls, self.settings.absorption)
        self.after = levels.under(self.model, self._points_near_works()) if self.works else levels
        self.excess_before = self.worst_excess_db(levels)
        self.excess_after = self.worst_excess_db(self.after)
        self._assign_homes_to_choices()

    @property
    def walls(self) -> list[Wall]:
        """All the barriers that the plan proposes."""
        return [choice.wall for choice in self.choices if choice.wall]

    @property
    def works(self) -> list[BaseGeometry]:
        """The lines of all proposed barriers and stretches of low-noise pavement."""
        paved = [self.site.study.road.line(*choice.paved) for choice in self.choices if choice.paved]
        return [wall.line for wall in self.walls] + paved

    def worst_excess_db(self, levels: Levels) -> Floats:
        """Return the most by which each point exceeds its limit in the years that the plan covers."""
        return levels.margin[self.covered].max(axis=0)

    def _points_over_limit(self, levels: Levels) -> Bools:
        """Mark the receptors' points that exceed their limit in a year that the plan covers."""
        return (self.worst_excess_db(levels) > 0) & levels.points["id"].notna().to_numpy()

    def _choose_measure(self, group: Group) -> Choice:
        """Choose monitoring, windows or a barrier for a group, and give the reason."""
        if self.settings.barriers == "always":
            return self._barrier_unless_background_exceeds(group, Message("reason.barrier_asked"))
        if self.before.margin[:, group.rows][self.opening].max() <= self.rule["monitor_db"]:
            return Choice(group, "monitor", Message("reason.small_excess", limit=self.rule["monitor_db"]))
        if self.settings.barriers == "never":
            return Choice(group, "windows", Message("reason.no_barriers"))
        households = self.households.count_in_settlement(group)
        values = {"households": self.rule["barrier_households"], "distance": self.rule["barrier_within_m"]}
        if np.isnan(households):
            return Choice(group, "windows", Message("reason.households_unknown"))
        if households < values["households"]:
            return Choice(group, "windows", Message("reason.scattered", **values))
        if group.distance_m > values["distance"]:
            return Choice(group, "windows", Message("reason.far_from_road", **values))
        if self._is_mostly_high_rise(group):
            return Choice(
                group, "windows", Message("reason.not_low_rise", floors=self.rule["low_rise_floors"])
            )
        return self._barrier_unless_background_exceeds(group, Message("reason.dense", **values))

    def _is_mostly_high_rise(self, group: Group) -> bool:
        """Whether most of a group's households live in buildings too tall for a barrier to protect.

        It goes by households, so that a tall school does not speak for the village round it.
        """
        tall = self.before.points["floors"].to_numpy()[group.rows] > self.rule["low_rise_floors"]
        above, below = (
            np.nan_to_num(self.households.count_at_points(group.rows[rows])) for rows in (tall, ~tall)
        )
        return bool(above > below if above + below else tall.mean() > 0.5)

    def _barrier_unless_background_exceeds(self, group: Group, reason: Message) -> Choice:
        """Choose a barrier for a group, or windows if the background alone reaches the limit everywhere."""
        levels = self.before.take(group.rows)
        if (levels.others >= levels.limit)[self.covered].any(axis=0).all():
            return Choice(group, "windows", Message("reason.background_over"))
        return Choice(group, "barrier", reason)

    def _with_barriers_designed(self, choices: list[Choice]) -> list[Choice]:
        """Design the barriers that the choices ask for, choosing windows where none is worth building."""
        wanted = [choice for choice in choices if choice.measure == "barrier"]
        sizes = {"height": self.settings.max_height, "extension": self.settings.max_extension}
        return [choice for choice in choices if choice.measure != "barrier"] + [
            Choice(group, "barrier", wanted[0].reason, wall)
            if wall
            else Choice(group, "windows", Message("reason.no_barrier_enough", **sizes))
            for group, wall in self.barriers.design([choice.group for choice in wanted]).items()
        ]

    def _groups_cured_by_pavement(self, groups: list[Group]) -> dict[Group, Span]:
        """Find the groups that low-noise pavement alone brings within the limit, and the stretch to pave."""
        spans = {}
        for group in groups:
            beyond = max(_PAVED_DISTANCES * group.distance_m, _PAVED_BEYOND_M)
            ends = max(group.start_m - beyond, 0), min(group.end_m + beyond, group.route.end_m)
            spans[group] = (group.route.name, *ends)
        while spans:
            rows = np.isin(self.before.points.index, np.concatenate([group.rows for group in spans]))
            excess = self.worst_excess_db(
                self.before.under(self._model_with_quiet_pavement(list(spans.values())), rows)
            )
            cured = {group: span for group, span in spans.items() if excess[group.rows].max() <= 0}
            if len(cured) == len(spans):
                break
            spans = cured  # which may have counted on the pavement of those that dropped out
        return spans

    def _model_with_quiet_pavement(self, spans: list[Span]) -> PropagationModel:
        """Return the noise model with low-noise pavement on these stretches."""
        site = self.site
        return replace(site.sources, quiet=spans).model(site.scene, site.junctions) if spans else site.model

    def _points_near_works(self) -> Bools:
        """Mark the points near enough to a proposed barrier or pavement for their level to change."""
        shapes = shapely.points(self.before.points[["x", "y"]].to_numpy())
        near = shapely.STRtree(self.works).query(shapes, "dwithin", distance=self.model.physics.reach_m)[0]
        return np.isin(np.arange(len(shapes)), near)

    def _assign_homes_to_choices(self) -> None:
        """Give each home that is or was over the limit to one choice, and sort and number the choices."""
        over = self._points_over_limit(self.before) | self._points_over_limit(self.after)
        owner = self._owning_choice_by_point(over)
        # What is left was within the limit until a barrier across the road reflected to it.
        reflected = group_points_by_stretch(
            self.site, self.after, over & owner.isna().to_numpy(), self.covered
        )
        self.choices += [Choice(group, "windows", Message("reason.reflected")) for group in reflected]
        owner = (self._owning_choice_by_point(over) if reflected else owner)[over]
        for index, rows in owner.groupby(owner).groups.items():
            self.choices[int(index)].owned = rows.to_numpy()
        routes = {name: number for number, name in enumerate(self.site.study.road.routes)}
        self.choices = sorted(
            (choice for choice in self.choices if choice.is_built or len(choice.owned)),
            key=lambda choice: (routes[choice.group.route.name], choice.group.start_m, choice.group.side),
        )
        for number, choice in enumerate(self.choices, 1):
            choice.number = number

    def _owning_choice_by_point(self, over: Bools) -> pd.Series:
        """Return for each point the index of its home's choice: one that builds, else its loudest road's."""
        points = self.before.points[["home", "part"]].assign(owner=np.nan)
        if not self.choices:
            return points["owner"]
        claims = pd.concat(
            points.iloc[choice.group.rows].assign(
                owner=index, built=choice.is_built, share=choice.group.shares
            )
            for index, choice in enumerate(self.choices)
        ).sort_values(["built", "share"], ascending=False, kind="stable")
        by_home, by_part = (
            points[name].map(claims.drop_duplicates(name).set_index(name)["owner"])
            for name in ("home", "part")
        )
        return by_home.fillna(by_part).where(over)
