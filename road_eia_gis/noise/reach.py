"""How far from the road the limits are exceeded, read off the summed field of all routes.

The field is that over open, level ground, with the slopes of the road. It is probed along lines square to
the road, and along the edges of the drawn zones, each place against its own zone. A place belongs to the
stretch that contributes most to it. No stretch is given less than an endless road like it would need.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from road_eia_gis.arrays import Bools, Floats, Ints
from road_eia_gis.grid import evaluate
from road_eia_gis.grid.pools import job_count
from road_eia_gis.noise import formulas
from road_eia_gis.noise.propagation.profile import Profile
from road_eia_gis.noise.propagation.scene import Scene
from road_eia_gis.noise.receptors.levels import Levels
from road_eia_gis.noise.surroundings import Surroundings
from road_eia_gis.shapes import single_parts

_STRETCH_M = 500.0  # the stretches that each get a width
_PROBES = 5  # on each side of a stretch
_RATIO = 1.15  # from one place on a probe to the next
_SURELY_OVER = 0.8  # of the distance for the stretch alone
_SURELY_UNDER = 4.0  # of the same distance
_LEAST_M = 300.0
_FURTHEST_M = 10_000.0
_EDGE_STEP_M = 25.0
_INSET_M = 0.05
_ALIKE_DB = 3.0
_BATCH_M = 3000.0  # the places are sparse, and each batch has to sift the whole road


@dataclass(frozen=True)
class Reach:
    site: Surroundings
    profile: Profile

    @cached_property
    def stretches(self) -> pd.DataFrame:
        """The road that emits noise, cut into stretches of about 500 m, each with its `section`."""
        sections = self.site.study.road.sections[self.profile.emitted.energy.any(axis=0)]
        length = (sections["end_m"] - sections["start_m"]).to_numpy()
        counts = np.ceil(length / _STRETCH_M - 0.01).clip(1).astype(int)
        rows = pd.DataFrame(sections[["route", "start_m"]]).iloc[np.repeat(np.arange(len(counts)), counts)]
        step = np.repeat(length / counts, counts)
        start = rows["start_m"] + step * rows.groupby(level=0).cumcount()
        return rows.assign(start_m=start, end_m=start + step).reset_index(names="section")

    @cached_property
    def distances(self) -> Floats:
        """The distance from the centre line to the last place over its limit, by [scenario, stretch].

        It is 0 if there is none.
        """
        found = np.zeros((len(self.profile.emitted.scenarios), len(self.stretches)))
        if not len(self.stretches):
            return found
        places = pd.concat([self._along_probes(), self._along_zones()], ignore_index=True)
        xy = places[["x", "y"]].to_numpy()
        away = places["away_m"].to_numpy()
        stretch = places["stretch"].to_numpy(int)
        limits = self._limits_at(xy)
        alone = self.profile.level_beside(self.stretches["section"].to_numpy()[stretch], away)
        summed = np.full_like(alone, -np.inf)
        if (own := self._is_dominated_by_own_stretch(xy, away, stretch)).any():
            summed[:, own] = self._levels_on_open_ground(xy[own])
        level = np.maximum(summed, alone)
        probe = places["probe"].to_numpy()
        for scenario, (excess, limit) in enumerate(zip(level - limits, limits, strict=True)):
            over = np.flatnonzero(excess > 0)
            after = np.minimum(over + 1, len(xy) - 1)
            short = level[scenario, after] - limit[over]
            falls = (probe[after] == probe[over]) & (short <= 0)
            share = np.where(falls, excess[over], 0) / np.where(falls, excess[over] - short, 1)
            # The limit is met between two places, unless another zone begins before that.
            share *= (
                self._limits_at(xy[over] + share[:, None] * (xy[after] - xy[over]))[scenario] == limit[over]
            )
            np.maximum.at(found[scenario], stretch[over], away[over] * (away[after] / away[over]) ** share)
        return found

    def table(self, up_to_year: int | None = None) -> pd.DataFrame:
        """The stretches, with `reach_m` in the worst period of all years, or of those up to one."""
        rows = [up_to_year is None or year <= up_to_year for year, _ in self.profile.emitted.scenarios]
        return self.stretches.assign(reach_m=self.distances[rows].max(axis=0))

    def table_with_receptors(self, levels: Levels | None) -> pd.DataFrame:
        """The table of all years, widened to each receptor at which the project alone exceeds the limit.

        Its own class, its floors and its height above the road may put it beyond the reach in the open.
        """
        table = self.table()
        if levels is None or table.empty:
            return table
        over = levels.points[(levels.contribution > levels.limit).any(axis=0)].drop_duplicates("spot")
        if over.empty:
            return table
        spans = table[["route", "start_m", "end_m"]].itertuples(index=False)
        lines = shapely.STRtree([self.site.study.road.line(*span) for span in spans])
        points = shapely.points(over[["x", "y"]])
        stretch = lines.nearest(points)
        reach_m = table["reach_m"].to_numpy(copy=True)
        np.maximum.at(reach_m, stretch, shapely.distance(points, lines.geometries[stretch]))
        return table.assign(reach_m=reach_m)

    @cached_property
    def _feet(self) -> pd.DataFrame:
        """The points on the centre line from which probes start, with their `stretch` and the heading."""
        frames = []
        shares = np.linspace(0, 1, _PROBES + 1)
        for name, rows in self.stretches.groupby("route"):
            route = self.site.study.road.routes[name]
            start, end = rows[["start_m", "end_m"]].to_numpy().T
            at = (start[:, None] + (end - start)[:, None] * shares).ravel()
            columns = dict(
                zip(("x", "y", "east", "north"), [*route.point(at).T, *route.heading(at).T], strict=True)
            )
            frames.append(pd.DataFrame(columns | {"stretch": rows.index.repeat(len(shares))}))
        return pd.concat(frames, ignore_index=True)

    def _along_probes(self) -> pd.DataFrame:
        """Sample places outwards from the road along each probe line.

        The rows have `x`, `y`, `stretch`, `probe` and `away_m`.
        """
        feet = self._feet
        profile = self.profile
        zones = {self.site.settings.zone, *self.site.zoning.drawn}
        alone = np.array([profile.compliance_distance(profile.limits(zone)) for zone in zones])
        section = self.stretches["section"].to_numpy()[feet["stretch"]]
        edge = self.site.study.road.sections["edge"].to_numpy()
        years = np.array([year for year, _ in profile.emitted.scenarios])
        yearly = np.array([alone[:, years == year].max(axis=1) for year in np.unique(years)])
        first = np.clip(_SURELY_OVER * yearly.min(axis=(0, 1)), edge, _FURTHEST_M)[section]
        last = np.clip(_SURELY_UNDER * alone.max(axis=(0, 1)), _LEAST_M, _FURTHEST_M)[section]
        counts = np.ceil(np.log(np.maximum(last / first, 1)) / np.log(_RATIO)).astype(int) + 1
        rows = feet.loc[feet.index.repeat(counts)]
        away = first.repeat(counts) * _RATIO ** rows.groupby(level=0).cumcount().to_numpy()
        sides = [
            rows.assign(
                x=rows["x"] - side * away * rows["north"],
                y=rows["y"] + side * away * rows["east"],
                probe=side * (rows.index + 1),
                away_m=away,
            )
            for side in (1, -1)
        ]
        return pd.concat(sides)

    def _along_zones(self) -> pd.DataFrame:
        """Sample places just inside and outside the drawn acoustic zones, each a probe of its own."""
        zones = np.array(list(self.site.zoning.drawn.values()), object)
        rims = single_parts(np.r_[shapely.buffer(zones, -_INSET_M), shapely.buffer(zones, _INSET_M)])
        xy = shapely.get_coordinates(shapely.segmentize(rims, _EDGE_STEP_M))
        stretch = self._feet["stretch"].to_numpy()[self._loudest_foot(xy)]
        points = shapely.points(xy)
        spans = self.stretches[["route", "start_m", "end_m"]].itertuples(index=False) if len(xy) else ()
        lines = np.array([self.site.study.road.line(*span) for span in spans], object)
        # A foot at the end of one stretch is also at the start of the next.
        options = np.clip(stretch + np.array([[0], [-1], [1]]), 0, len(self.stretches) - 1)
        alike = self._strength_db[options] == self._strength_db[stretch]
        distances = np.where(alike, shapely.distance(points, lines[options]), np.inf)
        stretch = options[distances.argmin(axis=0), np.arange(len(xy))]
        away = distances.min(axis=0)
        rows = pd.DataFrame(
            {"x": xy[:, 0], "y": xy[:, 1], "stretch": stretch, "away_m": away, "probe": np.nan}
        )
        return rows[(away > 1) & (away < _FURTHEST_M)]

    @cached_property
    def _strength_db(self) -> Floats:
        """The source strength of each stretch in dB, rounded into classes."""
        level = formulas.level(self.profile.emitted.energy.max(axis=0)[self.stretches["section"]])
        return np.floor((level - level.max()) / _ALIKE_DB + 0.5) * _ALIKE_DB

    @cached_property
    def _feet_by_strength(self) -> dict[float, tuple[Ints, KDTree]]:
        """For each class of strength, the strongest first, its rows of `_feet` and their tree."""
        strength = self._strength_db[self._feet["stretch"]]
        feet = self._feet[["x", "y"]].to_numpy()
        rows = {value: np.flatnonzero(strength == value) for value in np.unique(strength)[::-1]}
        return {value: (some, KDTree(feet[some])) for value, some in rows.items()}

    def _loudest_foot(self, xy: Floats) -> Ints:
        """For each place, the nearest centre-line point of the stretch that is loudest there, roughly."""
        best = np.full(len(xy), -np.inf)
        found = np.zeros(len(xy), int)
        for value, (rows, tree) in self._feet_by_strength.items():
            distance, nearest = tree.query(xy)
            score = value - 10 * np.log10(np.maximum(distance, 1))
            found = np.where(score >= best, rows[nearest], found)
            best = np.maximum(score, best)
        return found

    def _is_dominated_by_own_stretch(self, xy: Floats, away_m: Floats, stretch: Ints) -> Bools:
        """True for places to which no other stretch contributes half a decibel more than their own."""
        own = np.ones(len(xy), bool)
        for value, (_, tree) in self._feet_by_strength.items():
            within_m = away_m * 10 ** ((value - self._strength_db[stretch] - 0.5) / 10)
            # A search is quick only with a bound, and takes one bound for all its places.
            octave = np.ceil(np.log2(within_m))
            for power in np.unique(octave[own & (within_m >= 1)]):
                rows = np.flatnonzero(own & (octave == power))
                distance = tree.query(xy[rows], distance_upper_bound=2**power + 1, workers=job_count())[0]
                own[rows] = distance > within_m[rows]
        return own

    def _levels_on_open_ground(self, xy: Floats) -> Floats:
        """The road's level at places on flat ground without obstacles, by [scenario, place]."""
        sources = self.site.sources
        bed = self.site.sources.bed
        level = {name: (at, np.zeros_like(z), slopes) for name, (at, z, slopes) in bed.profiles.items()}
        bed = replace(bed, profiles=level, lift=bed.road.sections["height"].to_numpy())
        model = replace(sources, bed=bed).model(Scene())
        height = self.site.settings.height
        return evaluate(model.for_grid(height), np.column_stack([xy, np.full(len(xy), height)]), _BATCH_M)

    def _limits_at(self, xy: Floats) -> Floats:
        """The noise limit at places, by [scenario, place].

        What is planned beside the road is held against its zone, and not class 4a.
        """
        code, zones = pd.factorize(self.site.zoning.classes(xy, np.ones(len(xy), bool)))
        return np.hstack([self.profile.limits(zone) for zone in (*zones, self.site.settings.zone)])[:, code]
