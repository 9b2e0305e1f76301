"""What each height of barrier would cost and cure for a group, so that the author can choose."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from road_eia_gis.arrays import Ints
from road_eia_gis.grid import in_parallel
from road_eia_gis.noise.mitigation.plan import Choice, Plan
from road_eia_gis.noise.mitigation.walls import Course, Wall, candidate_courses

_WATCHED = 6


@dataclass(frozen=True)
class Option:
    """A barrier or none, a point of each home that it leaves over the limit, and the greatest excess."""

    wall: Wall | None
    left: Ints
    excess_db: float


def barrier_height_options(plan: Plan, choices: Sequence[Choice]) -> Iterator[list[Option]]:
    """Yield, for each group, the effect of no barrier and of each height until all its points comply.

    All other measures stay in place.

    The line is that of the proposed barrier, or else the longest allowed.
    """
    # Courses are laid out here, with prepared geometry that threads must not share.
    tasks = ((c, [c.wall.course] if c.wall else list(candidate_courses(c.group, plan.site))) for c in choices)
    return in_parallel(lambda task: _height_options_for_group(plan, *task), tasks)


def _height_options_for_group(plan: Plan, choice: Choice, lines: Sequence[Course]) -> list[Option]:
    """Work out the homes left over the limit, and the greatest excess, for each height of one barrier."""
    if not lines:
        return []
    group = choice.group
    designer = plan.barriers.designer
    wall = choice.wall
    trial = plan.barriers.trial_for_group(group, lines, [other for other in plan.walls if other is not wall])
    line = wall or Wall(designer.best_course(trial, lines), 0)
    walls = [None, *(replace(line, height_m=height_m) for height_m in designer.heights_m)]
    proposed = walls.index(wall)
    found = {}
    watched = trial.representative_rows(line.course)
    _, first, home = np.unique(plan.households.home[group.rows], return_index=True, return_inverse=True)
    # What a lower barrier cures, a higher one does. So only points in doubt are traced, and the loudest.
    over_up_to = np.full(len(first), -1)
    within_from = np.full(len(home), len(walls))
    for step in dict.fromkeys([proposed, *_bisection_order(0, len(walls))]):
        if step == proposed:
            rows = trial.all_rows
            excess = plan.excess_after[group.rows]
        else:
            rows = np.union1d(np.flatnonzero((over_up_to[home] < step) & (within_from > step)), watched)
            excess = trial.excess_db(walls[step], rows)
        np.maximum.at(over_up_to, home[rows[excess > 0]], step)
        np.minimum.at(within_from, rows[excess <= 0], step)
        watched = np.union1d(watched, rows[np.argsort(-excess)[:_WATCHED]])
        found[step] = Option(walls[step], group.rows[first[over_up_to >= step]], max(excess.max(), 0))
    return [found[step] for step in range(min(max(over_up_to.max() + 1, proposed) + 1, len(walls)))]


def _bisection_order(low: int, high: int) -> Iterator[int]:
    """Yield the numbers of a range in the order of a bisection: each middle before those round it."""
    if low < high:
        middle = (low + high) // 2
        yield middle
        yield from _bisection_order(low, middle)
        yield from _bisection_order(middle + 1, high)
