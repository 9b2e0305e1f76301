"""All barriers together: each is designed with the others in place, and neighbours are joined."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import compress, groupby

import numpy as np

from road_eia_gis import journal
from road_eia_gis.arrays import Bools, bounds_of, box_gaps
from road_eia_gis.noise.mitigation.design import Design, Designer
from road_eia_gis.noise.mitigation.groups import Group
from road_eia_gis.noise.mitigation.trial import Trial
from road_eia_gis.noise.mitigation.walls import Course, Wall, candidate_courses
from road_eia_gis.noise.propagation.model import PropagationModel
from road_eia_gis.noise.receptors.levels import Levels
from road_eia_gis.noise.surroundings import Surroundings

_ROUNDS = 8
_FREE_ROUNDS = 2  # after these a barrier changes only to keep its promise, so that the rounds come to an end
_CHANGED_DB = 0.3


@dataclass(eq=False)
class _Job:
    """One group's barrier while it is being designed."""

    group: Group
    courses: list[Course]
    wall: Wall | None = None
    design: Design | None = None
    others: frozenset[Wall] = frozenset()
    """The barriers that were in reach when it was last checked."""

    @property
    def claimed_wall(self) -> Wall | None:
        """The barrier that counts when neighbours are joined: the job's own, or the stretch that it needs.

        Where a barrier for this group alone gains too little, a neighbour's may take that stretch in.
        """
        if self.wall or not self.design or self.design.excess.max() <= 0:
            return self.wall
        return Wall(self.courses[0], 0, self.courses[0].spare)


class Barriers:
    """Designs barriers for groups of the points in `levels`, in a model that has none of them."""

    def __init__(self, site: Surroundings, model: PropagationModel, levels: Levels, scenarios: Bools) -> None:
        self.site = site
        self.model = model
        self.scenarios = scenarios
        self.levels = replace(
            levels, points=levels.points[["x", "y", "height_m", "ground_shift_m", "rows_db"]]
        )
        self.xy = levels.points[["x", "y"]].to_numpy(float)
        self.designer = Designer(site.study.project.mitigation, site.study.rules["mitigation.barrier"])

    def trial_for_group(self, group: Group, lines: Sequence[Course], others: Sequence[Wall]) -> Trial:
        """Set up a trial of barriers on a group's points, with the other barriers within reach in place."""
        levels = self.levels.take(group.rows)
        absorption = self.designer.settings.absorption
        return Trial(
            self.model, levels, self.scenarios, lines, self.walls_in_reach(group, others), absorption
        )

    def walls_in_reach(self, group: Group, walls: Sequence[Wall]) -> list[Wall]:
        """Select the barriers that are near enough to screen a group or to reflect to it."""
        boxes = np.reshape([wall.course.bounds for wall in walls], (-1, 4))
        gaps = box_gaps(boxes[:, :2], boxes[:, 2:], bounds_of(self.xy[group.rows]))
        return list(compress(walls, gaps < self.model.physics.reach_m))

    def design(self, groups: Sequence[Group]) -> dict[Group, Wall | None]:
        """Design a barrier for each group, in rounds until none changes; return each group's barrier or None.

        Groups whose barriers overlap or nearly meet are joined into one.
        """
        jobs = [self._new_job(group) for group in groups]
        self._drop_needless_barriers(jobs)
        for number in range(_ROUNDS):
            changed = [
                self._redesign_if_needed(job, jobs, number < _FREE_ROUNDS)
                for job in journal.track(jobs, len(jobs))
            ]
            count = len(jobs)
            jobs = self._merge_adjacent_jobs(jobs)
            if len(jobs) == count and not any(changed):
                break
        for job in jobs:
            if job.design is None:
                self._redesign_if_needed(job, jobs, False)
        return {job.group: job.wall for job in jobs}

    def _new_job(self, group: Group) -> _Job:
        """Start a group's design job, with a barrier of middling height standing in until it is designed."""
        lines = list(candidate_courses(group, self.site))
        heights = self.designer.heights_m
        return _Job(group, lines, Wall(lines[0], heights[len(heights) // 2]) if lines else None)

    def _drop_needless_barriers(self, jobs: list[_Job]) -> None:
        """Remove the stand-in barrier of each group that the barriers of other groups can protect.

        Where points hear several roads, the barrier on the loudest may screen the others too.
        """
        jobs.sort(key=lambda job: -job.group.shares.mean())
        groups_at = np.bincount(np.concatenate([np.empty(0, int), *(job.group.rows for job in jobs)]))
        for job in reversed(jobs):
            if job.wall and (groups_at[job.group.rows] > 1).all():
                highest = [
                    Wall(wall.course, self.designer.heights_m[-1]) for wall in _walls_of_other_jobs(job, jobs)
                ]
                trial = self.trial_for_group(job.group, job.courses, highest)
                if (
                    trial.excess_db(None, trial.representative_rows(job.courses[0])).max()
                    <= self.designer.target_db
                ):
                    job.wall = None

    def _redesign_if_needed(self, job: _Job, jobs: Sequence[_Job], free: bool) -> bool:
        """Design a job's barrier, unless its design still holds among the others; True if it changed."""
        if not job.courses:
            return False
        others = self.walls_in_reach(job.group, _walls_of_other_jobs(job, jobs))
        if job.design and job.others == frozenset(others):
            return False
        trial = self.trial_for_group(job.group, job.courses, others)
        job.others = frozenset(others)
        if job.design:
            excess = trial.excess_db(job.wall, job.design.rows)
            moved = free and np.abs(excess - job.design.excess).max() > _CHANGED_DB
            promise_db = job.design.promise_db
            if not moved and (
                np.isinf(promise_db) or trial.excess_db(job.wall, trial.all_rows).max() <= promise_db
            ):
                return False
        job.design = self.designer.design(trial, job.courses, job.group.shares.max())
        standing = job.wall
        job.wall = job.design.wall
        return job.wall != standing

    def _merge_adjacent_jobs(self, jobs: Sequence[_Job]) -> list[_Job]:
        """Return the jobs, with those whose barriers overlap or nearly meet merged into one."""

        def route_and_side(job: _Job) -> tuple[str, str]:
            """Return the name of the route and the side on which a job's barrier stands."""
            return job.group.route.name, job.group.side

        built = sorted(
            (job for job in jobs if job.claimed_wall),
            key=lambda job: (route_and_side(job), job.group.start_m),
        )
        runs: list[list[_Job]] = []
        for _, row in groupby(built, route_and_side):
            reached_m = -np.inf
            for job in row:
                assert job.claimed_wall is not None
                if job.claimed_wall.stations[0] - reached_m > self.designer.rule["join_m"]:
                    runs.append([])
                runs[-1].append(job)
                reached_m = max(reached_m, job.claimed_wall.stations[1])
        runs = [run for run in runs if len(run) > 1 and any(job.wall for job in run)]
        gone = {job for run in runs for job in run}
        new = [self._new_job(reduce(Group.merged_with, [job.group for job in run])) for run in runs]
        return new + [job for job in jobs if job not in gone]


def _walls_of_other_jobs(job: _Job, jobs: Sequence[_Job]) -> list[Wall]:
    """List the barriers of all jobs but this one."""
    return [other.wall for other in jobs if other.wall and other is not job]
