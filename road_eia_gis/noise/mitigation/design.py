"""One barrier: its position, its height and its ends. It is designed on a few points and checked on all."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from road_eia_gis.arrays import Floats, Ints
from road_eia_gis.noise import formulas
from road_eia_gis.noise.mitigation.trial import Trial
from road_eia_gis.noise.mitigation.walls import Course, Wall
from road_eia_gis.project.mitigation import MitigationSettings
from road_eia_gis.standards import Rule

STEP_M = 0.5
_SPARE_DB = 0.02  # so that rounding the barrier's coordinates cannot undo it
_AT_A_TIME = 6
_MISSED_DB = 0.1  # a point joins the few if it is so much worse than all of them on its floor
_HELPED_DB = 2.0
_LAST_STEPS = 2  # steps that gain little are still taken, up to so many, if they meet the limit or the target


@dataclass(frozen=True)
class Design:
    """A barrier, or none, and what it did for the points that it was designed on."""

    wall: Wall | None
    rows: Ints
    excess: Floats
    promise_db: float
    """The excess that no point of the group passes: less the margin, zero, or infinite."""


@dataclass(frozen=True)
class Designer:
    """Designs by a project's settings and the rule `mitigation.barrier`."""

    settings: MitigationSettings
    rule: Rule

    @property
    def heights_m(self) -> list[float]:
        """The barrier heights to try, in steps of half a metre from the least to the greatest allowed."""
        highest_m = self.settings.max_height // STEP_M * STEP_M
        return np.arange(min(self.rule["least_height_m"], highest_m), highest_m + 0.1, STEP_M).tolist()

    @property
    def target_db(self) -> float:
        """The excess over the limit that a design aims for: negative, by the project's margin."""
        return -self.settings.margin - _SPARE_DB

    def design(self, trial: Trial, courses: Sequence[Course], share: float) -> Design:
        """Design one group's barrier on a few of its points, adding points until it holds for all.

        The group gets `share` of its noise from the road behind the courses.
        """
        rows = trial.representative_rows(courses[0])
        course = self.best_course(trial, courses)
        while True:
            wall, promise_db = self._design_for_points(trial, course, rows, share)
            excess = trial.excess_db(wall, rows)
            worst_db = np.full(trial.floor.max() + 1, -np.inf)
            np.maximum.at(worst_db, trial.floor[rows], excess)
            bound = np.minimum(np.maximum(worst_db[trial.floor] + _MISSED_DB, self.target_db), promise_db)
            # A point that is within its bound with no barrier at all need not be traced.
            doubtful = np.setdiff1d(np.flatnonzero(trial.before > bound), rows)
            beyond = trial.excess_db(wall, doubtful) - bound[doubtful]
            if not (beyond > 0).any():
                return Design(wall, rows, excess, promise_db)
            rows = np.r_[rows, doubtful[np.argsort(-beyond)[: min((beyond > 0).sum(), _AT_A_TIME)]]]

    def best_course(self, trial: Trial, courses: Sequence[Course]) -> Course:
        """Choose the barrier line that leaves the least excess, averaged over a low and a high barrier."""
        rows = trial.representative_rows(courses[0])
        heights = (self.heights_m[0], self.heights_m[-1])

        def mean_excess_db(course: Course) -> float:
            """Return the mean excess left by the lowest and the highest barrier on a line."""
            return float(np.mean([trial.excess_db(Wall(course, height_m), rows) for height_m in heights]))

        return min(courses, key=mean_excess_db) if len(courses) > 1 else courses[0]

    def _design_for_points(
        self, trial: Trial, course: Course, rows: Ints, share: float
    ) -> tuple[Wall | None, float]:
        """Choose a barrier's height and ends for these points; return it or None, and its promised excess."""
        bare = trial.excess_db(None, rows)
        if bare.max() <= -_SPARE_DB:
            return None, -_SPARE_DB  # other barriers cure it, and none is built for the margin alone
        wall = self._lowest_sufficient_wall(trial, course, rows)
        excess = trial.excess_db(wall, rows)
        if not self._is_worth_building(bare, excess, share):
            return None, np.inf
        if excess.max() > self.target_db:
            return wall, -_SPARE_DB if excess.max() <= -_SPARE_DB else np.inf
        return self._cheapest_sufficient_wall(
            wall, lambda w: trial.excess_db(w, rows).max() <= self.target_db
        ), self.target_db

    def _lowest_sufficient_wall(self, trial: Trial, course: Course, rows: Ints) -> Wall:
        """Raise a full-length barrier until it meets the target, or until more height gains little."""
        walls = [Wall(course, height_m) for height_m in self.heights_m]
        ladder = []
        for wall in walls:
            ladder.append(trial.excess_db(wall, rows))
            if ladder[-1].max() <= self.target_db:
                break
        excess = np.array(ladder)
        # The worst point of each floor decides, but not one that a barrier here can do little for.
        gain = trial.excess_db(None, rows) - excess[-1]
        helped = gain >= min(gain.max() / 2, gain.max(), _HELPED_DB)
        floor = trial.floor[rows]
        worst = np.transpose([excess[:, helped & (floor == n)].max(axis=1) for n in np.unique(floor[helped])])
        for step, now in enumerate(worst[:-1]):
            # All higher steps count, for an upper floor gains nothing until the road is hidden from it.
            gains = (now - worst[step + 1 :])[:, now > self.target_db].max(axis=1, initial=0)
            if (gains < self.rule["least_step_gain_db"] * np.arange(1, len(gains) + 1)).all():
                last = excess[step : step + _LAST_STEPS + 1].max(axis=1)
                aims_met = (last[:, None] <= [-_SPARE_DB, self.target_db]).sum(axis=1)
                return walls[step + int(aims_met.argmax())]
        return walls[len(excess) - 1]

    def _is_worth_building(self, bare: Floats, excess: Floats, share: float) -> bool:
        """Whether a barrier gains audibly, and makes a point comply or halves its road's noise there."""
        gain = (bare - excess)[bare > -_SPARE_DB]
        cures = ((bare > 0) & (excess <= 0)).any()
        halves = gain.max() >= -formulas.level(1 - share / 2)
        return bool(gain.max() >= self.rule["least_gain_db"] and (cures or halves))

    def _cheapest_sufficient_wall(self, wall: Wall, enough: Callable[[Wall], bool]) -> Wall:
        """Shorten a sufficient barrier, and raise it while that saves more length than it costs."""
        best = _shortest_sufficient_wall(wall, enough)
        prices = self.settings.prices
        for height_m in [height_m for height_m in self.heights_m if height_m > wall.height_m]:
            higher = replace(best, height_m=height_m)
            if replace(higher, short=wall.course.spare).cost_yuan(prices) >= best.cost_yuan(prices):
                break
            higher = _shortest_sufficient_wall(higher, enough)
            if higher.cost_yuan(prices) >= best.cost_yuan(prices) or not enough(higher):
                break
            best = higher
        return best


def _shortest_sufficient_wall(wall: Wall, enough: Callable[[Wall], bool]) -> Wall:
    """Shorten a barrier as far as it stays sufficient: at both ends alike, and then at each."""
    for ends in ((1, 1), (1, 0), (0, 1)):
        most = np.max(np.subtract(wall.course.spare, wall.short) * ends)
        shorts = np.minimum(wall.short + np.outer(np.arange(most + 1), ends), wall.course.spare)
        walls = [replace(wall, short=tuple(short)) for short in shorts.tolist()]
        # After the first round one more panel is seldom to be had, so that is tried before halving.
        if most and enough(walls[1]):
            wall = walls[bisect_left(walls, True, lo=2, key=lambda w: not enough(w)) - 1]
    return wall
