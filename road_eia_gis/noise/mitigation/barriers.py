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
from road_eia_gis.noise.mitigation.walls import Course, Wall, courses
from road_eia_gis.noise.propagation.model import PropagationModel
from road_eia_gis.noise.receptors.levels import Levels
from road_eia_gis.noise.surroundings import Surroundings

_ROUNDS = 8
_FREE_ROUNDS = 2  # after these a barrier changes only to keep its promise, so that the rounds come to an end
_CHANGED_DB = 0.3


@dataclass(eq=False)
class _Job:
    group: Group
    courses: list[Course]
    wall: Wall | None = None
    design: Design | None = None
    others: frozenset[Wall] = frozenset()
    """The barriers that were in reach when it was last checked."""

    @property
    def claim(self) -> Wall | None:
        """Its barrier; or, where one alone gains too little, the stretch that a neighbour's may take in."""
        if self.wall or not self.design or self.design.excess.max() <= 0:
            return self.wall
        return Wall(self.courses[0], 0, self.courses[0].spare)


class Barriers:
    """Designs barriers for groups of the points in `levels`, in a model that has none of them."""

    def __init__(self, site: Surroundings, model: PropagationModel, levels: Levels, scenarios: Bools) -> None:
        self.site, self.model, self.scenarios = site, model, scenarios
        self.levels = replace(
            levels, points=levels.points[["x", "y", "height_m", "ground_shift_m", "rows_db"]]
        )
        self.xy = levels.points[["x", "y"]].to_numpy(float)
        self.designer = Designer(site.study.project.mitigation, site.study.rules["mitigation.barrier"])

    def trial(self, group: Group, lines: Sequence[Course], others: Sequence[Wall]) -> Trial:
        levels, absorption = self.levels.take(group.rows), self.designer.settings.absorption
        return Trial(self.model, levels, self.scenarios, lines, self.in_reach(group, others), absorption)

    def in_reach(self, group: Group, walls: Sequence[Wall]) -> list[Wall]:
        """Those that are near enough to screen a group or to reflect to it."""
        boxes = np.reshape([wall.course.bounds for wall in walls], (-1, 4))
        gaps = box_gaps(boxes[:, :2], boxes[:, 2:], bounds_of(self.xy[group.rows]))
        return list(compress(walls, gaps < self.model.physics.reach_m))

    def design(self, groups: Sequence[Group]) -> dict[Group, Wall | None]:
        """The groups, of which some are now joined, with their barriers."""
        jobs = [self._job(group) for group in groups]
        self._leave_out_needless(jobs)
        for number in range(_ROUNDS):
            changed = [
                self._check(job, jobs, number < _FREE_ROUNDS) for job in journal.track(jobs, len(jobs))
            ]
            count, jobs = len(jobs), self._joined(jobs)
            if len(jobs) == count and not any(changed):
                break
        for job in jobs:
            if job.design is None:
                self._check(job, jobs, False)
        return {job.group: job.wall for job in jobs}

    def _job(self, group: Group) -> _Job:
        """Until it is designed, a barrier of middling height stands in for it."""
        lines, heights = list(courses(group, self.site)), self.designer.heights
        return _Job(group, lines, Wall(lines[0], heights[len(heights) // 2]) if lines else None)

    def _leave_out_needless(self, jobs: list[_Job]) -> None:
        """Where points hear several roads, the barrier on the loudest may screen the others too."""
        jobs.sort(key=lambda job: -job.group.shares.mean())
        groups_at = np.bincount(np.concatenate([np.empty(0, int), *(job.group.rows for job in jobs)]))
        for job in reversed(jobs):
            if job.wall and (groups_at[job.group.rows] > 1).all():
                highest = [Wall(wall.course, self.designer.heights[-1]) for wall in _others(job, jobs)]
                trial = self.trial(job.group, job.courses, highest)
                if trial.excess(None, trial.few(job.courses[0])).max() <= self.designer.target_db:
                    job.wall = None

    def _check(self, job: _Job, jobs: Sequence[_Job], free: bool) -> bool:
        """Design a barrier, unless its design still holds among the others. Whether that changed it."""
        if not job.courses:
            return False
        others = self.in_reach(job.group, _others(job, jobs))
        if job.design and job.others == frozenset(others):
            return False
        trial, job.others = self.trial(job.group, job.courses, others), frozenset(others)
        if job.design:
            excess = trial.excess(job.wall, job.design.rows)
            moved = free and np.abs(excess - job.design.excess).max() > _CHANGED_DB
            promise_db = job.design.promise_db
            if not moved and (np.isinf(promise_db) or trial.excess(job.wall, trial.all).max() <= promise_db):
                return False
        job.design = self.designer.design(trial, job.courses, job.group.shares.max())
        standing, job.wall = job.wall, job.design.wall
        return job.wall != standing

    def _joined(self, jobs: Sequence[_Job]) -> list[_Job]:
        """With one job for barriers that overlap or nearly meet."""

        def line(job: _Job) -> tuple[str, str]:
            return job.group.route.name, job.group.side

        built = sorted((job for job in jobs if job.claim), key=lambda job: (line(job), job.group.start_m))
        runs: list[list[_Job]] = []
        for _, row in groupby(built, line):
            reached_m = -np.inf
            for job in row:
                assert job.claim is not None
                if job.claim.stations[0] - reached_m > self.designer.rule["join_m"]:
                    runs.append([])
                runs[-1].append(job)
                reached_m = max(reached_m, job.claim.stations[1])
        runs = [run for run in runs if len(run) > 1 and any(job.wall for job in run)]
        gone = {job for run in runs for job in run}
        new = [self._job(reduce(Group.joined, [job.group for job in run])) for run in runs]
        return new + [job for job in jobs if job not in gone]


def _others(job: _Job, jobs: Sequence[_Job]) -> list[Wall]:
    return [other.wall for other in jobs if other.wall and other is not job]
