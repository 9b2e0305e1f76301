"""A study's noise inputs, each read and prepared when first needed."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import geopandas as gpd
import numpy as np

from road_eia_gis.arrays import Floats
from road_eia_gis.noise import places
from road_eia_gis.noise.barrier_sites import Footings, standing_barriers
from road_eia_gis.noise.emission import existing
from road_eia_gis.noise.emission.sources import Sources
from road_eia_gis.noise.propagation.model import PropagationModel
from road_eia_gis.noise.propagation.scene import (
    BARRIERS,
    GROUND,
    Obstacles,
    Scene,
    build_scene,
    with_given_barriers,
)
from road_eia_gis.study import Study
from road_eia_gis.study.ground import Ground
from road_eia_gis.study.roadbed import Roadbed
from road_eia_gis.study.stretches import SPAN, joined
from road_eia_gis.study.woods import WOODS
from road_eia_gis.study.zones import Zoning


class Surroundings:
    """The road in its surroundings, with and without the project."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.settings = study.project.noise

    @cached_property
    def buildings(self) -> gpd.GeoDataFrame | None:
        """The buildings that the land take leaves standing."""
        return self.study.standing_buildings

    @cached_property
    def zoning(self) -> Zoning:
        """The acoustic classes once the project is built."""
        return self.study.zoning

    @cached_property
    def natural(self) -> Ground:
        """The ground before any road is built on it."""
        return self.study.natural_ground

    @cached_property
    def sources(self) -> Sources:
        """The project's road as noise sources."""
        bed = Roadbed.of(self.study.road, self.natural)
        return Sources(bed, self.settings, self.study.rules, places.canyons(self.study))

    @cached_property
    def junctions(self) -> Floats:
        """The x and y of the junctions that the project names."""
        found = places.located(self.study, "junctions")
        return np.reshape([route.point(np.array([station]))[0] for route, station in found], (-1, 2))

    def obstacles(self, built: bool) -> Obstacles:
        """What stands round the road today, or once the project is `built`."""
        study = self.study
        buildings = study.standing_buildings if built else study.buildings
        return Obstacles(
            study.terrain, buildings, study.woods(built), study.layer(GROUND), study.layer(BARRIERS)
        )

    @cached_property
    def scene(self) -> Scene:
        """The ground, buildings, woods and barriers that sound meets once the project is built."""
        scene = self._scene_without_barriers
        if (given := self.study.layer(BARRIERS)) is None:
            return scene
        standing = standing_barriers(given, self.study.road, self.study.existing_roads)
        for (road, route), barriers in standing.groupby(["road", "route"]):
            scene = with_given_barriers(scene, barriers, self.settings, self.footings.of(road, route))
        return scene

    @cached_property
    def footings(self) -> Footings:
        """What a barrier stands on along each road, of which the project is the first."""
        return Footings(self._beds, self._scene_without_barriers.ground)

    @cached_property
    def _beds(self) -> list[Roadbed]:
        """The project's roadbed, and that of what remains of the existing roads."""
        if self._remaining is None or (roads := self.study.existing_roads) is None:
            return [self.sources.bed]
        bed = self._remaining.bed
        return [self.sources.bed, existing.RemainingRoadbed(bed.road, bed.profiles, bed.lift, roads)]

    @cached_property
    def _scene_without_barriers(self) -> Scene:
        """The surroundings with the project built, but for the barriers."""
        obstacles = self.obstacles(built=True)._replace(barriers=None)
        return build_scene(obstacles, self.natural, self._beds, self.settings)

    @cached_property
    def model(self) -> PropagationModel:
        """The propagation model of the project's own noise."""
        return self.sources.model(self.scene, self.junctions)

    @cached_property
    def existing_model(self) -> PropagationModel | None:
        """The propagation model of the existing roads in their own years, without the project."""
        if self._existing is None:
            return None
        scene = build_scene(self.obstacles(built=False), self.natural, [self._existing.bed], self.settings)
        return self._existing.model(scene)

    @cached_property
    def replaced_model(self) -> PropagationModel | None:
        """The propagation model of the stretches of existing road that the project replaces."""
        if self._existing is None or self.existing_model is None or self._remaining is self._existing:
            return None
        if self._remaining is None:
            return self.existing_model
        kept = self._remaining.pieces.rename(columns={"s0": "start_m", "s1": "end_m"})
        spans = list(joined(kept).itertuples(index=False))
        return replace(self._existing, gone=spans).model(self.existing_model.scene)

    @cached_property
    def remaining_model(self) -> PropagationModel | None:
        """The propagation model of what is left of the existing roads, in the surroundings as built."""
        return self._remaining.model(self.scene) if self._remaining else None

    @cached_property
    def existing_rows(self) -> list[int]:
        """For each of the project's scenarios, that of `existing_model` which goes with it."""
        years = self._existing.bed.road.traffic.years if self._existing else ()
        return existing.scenario_rows(years, self.study.road.traffic.years)

    def layers(self) -> Iterator[tuple[str, gpd.GeoDataFrame]]:
        """The barriers, woods and existing roads that were given, for maps."""
        barriers = self.study.layer(BARRIERS)
        woods = self.study.layer(WOODS)
        if barriers is not None:
            yield "barriers", barriers[["height", "geometry"]].rename(columns={"height": "height_m"})
        if woods is not None:
            yield "woods", woods[["geometry"]]
        if self._existing is not None:
            yield "existing_roads", self._existing.bed.road.sections[["route", "lanes", "geometry"]]

    @cached_property
    def _existing(self) -> Sources | None:
        """The existing roads as sources, as they are today."""
        return existing.sources(self.study, self.natural)

    @cached_property
    def _remaining(self) -> Sources | None:
        """The existing roads as sources, without the stretches that the project replaces."""
        roads = self.study.existing_roads
        if roads is None or self._existing is None or roads.replaced.empty:
            return self._existing
        sources = replace(self._existing, gone=list(roads.replaced[SPAN].itertuples(index=False)))
        return sources if len(sources.pieces) else None
