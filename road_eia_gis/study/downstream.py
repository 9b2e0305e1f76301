"""The intakes and source-protection zones that water from the road can reach."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.io import Field, LayerKind
from road_eia_gis.study.protected_areas import PROTECTED_AREAS
from road_eia_gis.study.rivers import Flow, first_meeting
from road_eia_gis.study.study import Study
from road_eia_gis.study.surfaces import JOIN_M
from road_eia_gis.study.waters import Entry, Waters, waters_of
from road_eia_gis.words import Message

INTAKES = LayerKind("intakes", ("point",), (Field("name", aliases=("名称", "取水口名称")),), reach_m=12_000)


class Search(NamedTuple):
    """What was met below one place."""

    found: dict[int, float]
    """By target: how far the water travels to it."""
    doubtful: dict[int, float]
    """The targets that may lie past a loose end or a gap of the drawing, each with the way to that."""


@dataclass(frozen=True)
class Targets:
    """Intakes and zones, with `name` and `kind`."""

    features: gpd.GeoDataFrame
    spots: gpd.GeoSeries
    """Where on the water they are met, under the index of `features`: none, one or more for each."""
    waters: Waters
    search_m: float
    intake_m: float

    @cached_property
    def _spot_tree(self) -> shapely.STRtree:
        """A spatial index of the places where targets are met."""
        return shapely.STRtree(self.spots.to_numpy())

    def search_below(self, feature: int, point: shapely.Point) -> Search:
        """Find the intakes and zones that lie downstream of a point of one water."""
        flow = self.waters.flow(feature, point, self.search_m)
        found = dict[int, float]()
        for target, metres in self._targets_met(flow):
            if metres <= found.get(target, self.search_m):
                found[target] = metres
        doubtful: dict[int, float] = {}
        for end, metres in sorted(flow.loose_ends, key=lambda each: each[1]):
            near = self.features.sindex.query(end, "dwithin", distance=self.search_m - metres + self.intake_m)
            doubtful = {n: metres for n in sorted(near.tolist()) if n not in found} | doubtful
        for target, metres in self._targets_past_gaps(flow):
            if target not in found:
                doubtful[target] = min(metres, doubtful.get(target, metres))
        if doubtful and self.waters.is_line(feature):
            above = self.waters.network.lines_above(feature, point, self.search_m)
            upstream = {target for _, path in above for target, _ in self.targets_on(path)}
            doubtful = {target: metres for target, metres in doubtful.items() if target not in upstream}
        return Search(found, doubtful)

    def findings_on_unfinished_searches(
        self, key: str, searches: Iterable[tuple[str, Search]]
    ) -> Iterator[Message]:
        """Give a finding for each water whose drawing ends before the search does, with a target near."""
        waters: dict[str, list[tuple[int, float]]] = {}
        for name, search in searches:
            waters.setdefault(name, []).extend(search.doubtful.items())
        for name, doubtful in waters.items():
            if doubtful:
                names = sorted({self.features["name"][target] for target, _ in doubtful})
                metres = min(metres for _, metres in doubtful)
                yield Message(key, name=name, metres=metres, search=self.search_m, names=names[:10])

    def _targets_past_gaps(self, flow: Flow) -> Iterator[tuple[int, float]]:
        """The targets that the water would meet if it crossed a short gap, with the distance to that gap."""
        network = self.waters.network
        for line, metres in dict(sorted(network.lines_past_gaps(flow, self.intake_m), reverse=True)).items():
            if metres < self.search_m:
                beyond = network.flow_below(
                    line, shapely.get_point(network.lines[line], 0), self.search_m - metres
                )
                with journal.trial():
                    targets = [
                        target for target, way in self._targets_met(beyond) if metres + way <= self.search_m
                    ]
                yield from ((target, metres) for target in targets)

    def _targets_met(self, flow: Flow) -> Iterator[tuple[int, float]]:
        """The targets that a flow meets, each with the distance that the water has travelled."""
        network = self.waters.network
        for reach in flow.reaches:
            path = network.reach_shape(reach)
            for target, spot in self.targets_on(path):
                yield target, reach.travelled_m + first_meeting(path, spot)[0]
            if network.meets_opposing_line(reach):
                journal.warn("warning.river_direction", name=self.waters.features["name"][reach.line])
        for pool, mouth, travelled_m in flow.mouths:
            for target, spot in self.targets_on(network.pools[pool]):
                met = spot & network.pools[pool] if spot.area else spot
                yield target, travelled_m + (spot if met.is_empty else met).distance(mouth)

    def targets_on(self, shape: shapely.Geometry) -> list[tuple[int, shapely.Geometry]]:
        """The targets on a reach or a surface, each with the place where it is met."""
        found = self._spot_tree.query(shape, "dwithin", 0.01)
        return list(zip(self.spots.index[found].tolist(), self._spot_tree.geometries[found], strict=True))


def source_zones(study: Study) -> gpd.GeoDataFrame | None:
    """The protected areas that guard drinking water."""
    areas = study.protected_areas
    return None if areas is None else areas[areas["kind"] == "water_source"]


def intakes_known(study: Study) -> bool:
    """Whether the intakes are given, or a survey found none."""
    return study.layer(INTAKES) is not None or study.found_none(INTAKES)


def zones_known(study: Study) -> bool:
    """Whether the protected areas, source zones among them, are given, or a survey found none."""
    return study.protected_areas is not None or study.found_none(PROTECTED_AREAS)


def targets_of(study: Study) -> Targets | None:
    """A study's intakes and source zones, placed on its waters. None without any, or without waters."""
    return study.once(_place_targets)


def _place_targets(study: Study) -> Targets | None:
    """Read the intakes and source zones, and find where on the water each is met."""
    rule = study.rules["water.downstream"]
    waters = waters_of(study)
    intakes = study.named(INTAKES)
    if intakes is not None:
        intakes = intakes.explode(ignore_index=True).assign(kind="intake")
    frames = [
        f[["name", "kind", "geometry"]] for f in (source_zones(study), intakes) if f is not None and len(f)
    ]
    if waters is None or not frames:
        return None
    features = pd.concat(frames, ignore_index=True)
    spots = pd.Series(
        [
            list((_spots_of_zone if shape.area else _spots_of_intake)(shape, waters, rule["intake_m"]))
            for shape in features.geometry
        ]
    )
    if (dry := spots.map(len) == 0).any():
        journal.warn("warning.intake_dry", names=list(features["name"][dry]), metres=rule["intake_m"])
    placed = gpd.GeoSeries(spots[~dry].explode())
    return Targets(features, placed, waters, rule["search_m"], rule["intake_m"])


def _spots_of_zone(zone: shapely.Geometry, waters: Waters, within_m: float) -> Iterator[shapely.Geometry]:
    """Find where water meets a source zone: in it, and abreast of it where it covers one side of a river.

    One that is drawn wholly on the bank is met as an intake there would be.
    """
    yield zone
    touched = waters.banks.sindex.query(zone, "intersects").tolist()
    if not touched:
        for feature in waters.banks.sindex.query(zone, "dwithin", distance=within_m).tolist():
            rim = shapely.get_coordinates(zone.convex_hull)
            near = shapely.points(rim)[shapely.dwithin(shapely.points(rim), waters.banks[feature], within_m)]
            yield from (waters.entry(shape, [feature]).point for shape in (zone, *near))
    for feature in touched:
        if waters.features["kind"][feature] == "river":
            corners = shapely.get_coordinates((zone & waters.banks[feature]).convex_hull)
            yield from (waters.entry(corner, [feature]).point for corner in shapely.points(corners))


def _spots_of_intake(point: shapely.Geometry, waters: Waters, within_m: float) -> Iterator[shapely.Point]:
    """Find where an intake draws: from the water that it stands in or, on dry land, from any within reach."""
    near = waters.banks.sindex.query(point, "dwithin", distance=JOIN_M)
    if not len(near):
        near = waters.banks.sindex.query(point, "dwithin", distance=within_m)
    entries: list[Entry] = []
    for feature in near.tolist():
        entries.append(waters.entry(point, [feature]))
        if channel := waters.network.channel_at(entries[-1].point):
            limit_m = point.distance(entries[-1].point) + channel.width_m
            entries += [
                waters.entry(point, [n]) for n in channel.lines if waters.shapes[n].dwithin(point, limit_m)
            ]
    shapes = waters.shapes[[entry.feature for entry in entries]]
    for feature, spot in entries:
        # The end of one piece of a river is no place to draw from, if the next piece comes nearer.
        nearer = shapely.distance(shapes, point) < spot.distance(point) - 0.01
        lines = shapely.get_dimensions(shapes) == 1
        if not (waters.is_line(feature) and np.any(nearer & lines & shapely.dwithin(shapes, spot, JOIN_M))):
            yield spot
