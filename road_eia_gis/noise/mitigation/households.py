"""The households that measures are chosen and priced by."""

from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from scipy.cluster.hierarchy import DisjointSet

from road_eia_gis import journal
from road_eia_gis.arrays import Ints
from road_eia_gis.noise.mitigation.groups import Group
from road_eia_gis.noise.mitigation.shares import locate_beside_stretch
from road_eia_gis.noise.receptors.points import coordinates
from road_eia_gis.study import Study

_TOUCHING_M = 1.0
_AROUND_M = 500.0


class Households:
    """Counts the households at rows of the points. Where dwellings give only their people, those stand in."""

    def __init__(self, study: Study, points: pd.DataFrame) -> None:
        self.study = study
        self.points = points
        self.size = study.rules["scoping.households"]["people"]
        self.home = pd.factorize(points["home"])[0]
        self.guessed = (
            points["households"].isna() & points["people"].notna() & (points["kind"] == "residential")
        ).to_numpy()
        self.each = np.where(self.guessed, points["people"] / self.size, points["households"])
        # A spot that only marks a receptor's edge has no households, even where nobody knows the receptor's.
        known = pd.Series(self.each).groupby(points["id"].fillna(-1).to_numpy()).transform("max") > 0
        unknown = pd.Series(np.isnan(self.each)).groupby(points["id"].fillna(-1).to_numpy()).transform("any")
        self.each[(unknown & ~known).to_numpy()] = np.nan

    def count_at_points(self, rows: Ints) -> float:
        """Count the households of the homes that have any of these points; NaN if none of them says."""
        rows = rows[np.unique(self.home[rows], return_index=True)[1]]
        if self.guessed[rows].any():
            journal.assume("assumption.households_for_measures", people=self.size)
        counts = self.each[rows]
        return np.nan if len(rows) and np.isnan(counts).all() else float(np.nansum(counts))

    def count_in_settlement(self, group: Group) -> float:
        """Count the households on a group's side of its route, in its receptors and those that touch them."""
        rows_of, settlement = self._settlements
        rows = np.concatenate([rows_of[number] for number in np.unique(settlement[group.rows])])
        start_m = max(group.start_m - _AROUND_M, 0)
        line = self.study.road.line(group.route.name, start_m, group.end_m + _AROUND_M)
        side = locate_beside_stretch(group.route, line, start_m, coordinates(self.points.iloc[rows]))[
            "side"
        ].to_numpy()
        return float(np.round(self.count_at_points(np.union1d(rows[side == group.side], group.rows))))

    @cached_property
    def _settlements(self) -> tuple[dict[int, Ints], Ints]:
        """The point rows of each settlement (receptors that touch), and the settlement of each row."""
        assert self.study.receptors is not None
        ids, outlines = (self.study.receptors[name].to_numpy() for name in ("id", "outline"))
        same = DisjointSet(ids.tolist())
        for pair in ids[shapely.STRtree(outlines).query(outlines, "dwithin", _TOUCHING_M).T].tolist():
            same.merge(*pair)
        settlement = self.points["id"].map({number: same[number] for number in same}).fillna(-1).astype(int)
        return settlement.groupby(settlement).indices, settlement.to_numpy()
