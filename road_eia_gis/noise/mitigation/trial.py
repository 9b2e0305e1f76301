"""Trying barriers on the points of one group, with the whole model and all other barriers in place."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from road_eia_gis.arrays import Bools, Floats, Ints, bounds_of
from road_eia_gis.noise import formulas
from road_eia_gis.noise.mitigation.walls import Course, Wall, with_walls
from road_eia_gis.noise.propagation.model import PropagationModel
from road_eia_gis.noise.receptors.levels import Levels
from road_eia_gis.noise.receptors.points import coordinates

_STRETCHES = 4
_FLOOR_M = 3.0


class Trial:
    """Tries barriers on one group's points, numbered as in the group, and remembers each result.

    No point is traced twice behind the same barrier.
    """

    def __init__(
        self,
        model: PropagationModel,
        levels: Levels,
        scenarios: Bools,
        courses: Sequence[Course],
        others: Sequence[Wall],
        absorption: float,
    ) -> None:
        self.points = coordinates(levels.points)
        self.absorption = absorption
        self.floor = np.unique(self.points[:, 2] // _FLOOR_M, return_inverse=True)[1]
        self.rows_db = levels.points["rows_db"].to_numpy(float)
        self.background = levels.others[scenarios]
        self.limit = levels.limit[scenarios]
        self.before = levels.margin[scenarios].max(axis=0)
        own = np.vstack([self.points[:, :2], *(course.xy for course in courses)])
        # Barriers need the ground that they stand on, which `near` would cut away.
        model = model.near(bounds_of(np.vstack([own, *(wall.course.xy for wall in others)])))
        model = with_walls(replace(model, weights=model.weights[scenarios]), others, absorption)
        self.model = model.near(bounds_of(own))
        self._known: dict[Wall | None, Floats] = {}

    @property
    def all_rows(self) -> Ints:
        """The row numbers of all the group's points."""
        return np.arange(len(self.points))

    def excess_db(self, wall: Wall | None, rows: Ints) -> Floats:
        """Compute the most by which these points exceed their limits behind a barrier, or with none.

        It is negative for a point within its limits.
        """
        known = self._known.setdefault(wall, np.full(len(self.points), np.nan))
        new = rows[np.isnan(known[rows])]
        if len(new):
            model = with_walls(self.model, [wall] if wall else [], self.absorption)
            predicted = formulas.add_levels(
                model(self.points[new]) - self.rows_db[new], self.background[:, new]
            )
            known[new] = np.maximum((predicted - self.limit[:, new]).max(axis=0), -100)
        return known[rows]

    def representative_rows(self, course: Course) -> Ints:
        """Pick the few points on which a barrier is designed, to stand for the whole group.

        They are the loudest of each stretch, floor and limit, the two at the ends, and the furthest.
        """
        along = self.points[:, :2] @ (course.xy[-1] - course.xy[0])
        stretch = (along - along.min()) / (np.ptp(along) + 1) * _STRETCHES // 1
        table = pd.DataFrame({"floor": self.floor, "limit": self.limit.min(axis=0)})
        loudest = (
            table.assign(stretch=stretch).iloc[np.argsort(-self.before, kind="stable")].drop_duplicates()
        )
        # Far from the road, most sound comes round a barrier's ends.
        away = np.hypot(*(self.points[:, :2] - course.xy.mean(axis=0)).T)
        return np.unique(np.r_[loudest.index, along.argmin(), along.argmax(), away.argmax()])
