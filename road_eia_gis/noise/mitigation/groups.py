"""Points over the limit, grouped by the stretch and side of the road that they hear."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from road_eia_gis.arrays import Bools, Ints
from road_eia_gis.noise.mitigation.shares import stretches_heard
from road_eia_gis.noise.receptors.levels import Levels
from road_eia_gis.noise.surroundings import Surroundings
from road_eia_gis.road import Route

_SPOT_SPACING = 0.3  # far from the road, the spots of one village lie this share of their distance apart


@dataclass(frozen=True, eq=False)
class Group:
    """Points with no long gap between them along one side of a route. A point may be in several groups."""

    route: Route
    side: str
    start_m: float
    end_m: float
    distance_m: float
    """From the centre line to the nearest of them."""
    shares: pd.Series
    """By their rows in the levels, the share of the project's sound that comes from this stretch."""

    @property
    def rows(self) -> Ints:
        """The row numbers of the group's points in the levels."""
        return self.shares.index.to_numpy()

    def merged_with(self, other: "Group") -> "Group":
        """Merge this group with another on the same side of the same route."""
        return replace(
            self,
            start_m=min(self.start_m, other.start_m),
            end_m=max(self.end_m, other.end_m),
            distance_m=min(self.distance_m, other.distance_m),
            shares=pd.concat([self.shares, other.shares]).groupby(level=0).max(),
        )


def group_points_by_stretch(
    site: Surroundings, levels: Levels, chosen: Bools, scenarios: Bools
) -> list[Group]:
    """Group the chosen points by the stretch and side of road that they hear.

    Each point is judged in the scenario that is worst for it.
    """
    if not chosen.any():
        return []
    rule = site.study.rules["mitigation.group"]
    road = site.study.road
    over = levels.take(chosen)
    worst = np.flatnonzero(scenarios)[over.margin[scenarios].argmax(axis=0)]
    places = stretches_heard(site, over, worst, rule["least_share"]).sort_values("station")
    places["row"] = np.flatnonzero(chosen)[places["row"].to_numpy(int)]
    found = []
    for (name, side), rows in places.groupby(["route", "side"]):
        half = np.maximum(rule["gap_m"], _SPOT_SPACING * rows["distance"]) / 2
        behind = (rows["station"] + half).cummax()
        ahead = (rows["station"] - half)[::-1].cummin()[::-1]
        for _, run in rows.groupby((ahead > behind.shift()).cumsum()):
            # To the metre, since a village's spots lie a little inside its outline
            start_m, end_m = run["station"].agg(["min", "max"]).round()
            shares = run.groupby("row")["share"].sum()
            found.append(Group(road.routes[name], side, start_m, end_m, run["distance"].min(), shares))
    return found
