"""The wiring between a project's inputs and the functions that model its site."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import geopandas as gpd
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal
from road_eia_gis.arrays import Bools
from road_eia_gis.errors import InputError
from road_eia_gis.io import LayerKind, read_layer
from road_eia_gis.io.files import record
from road_eia_gis.project import Project
from road_eia_gis.project.inputs import limits, set_limits
from road_eia_gis.road import RoadDesign, RoadModel, build_road, read_road
from road_eia_gis.road.workbook import with_tables
from road_eia_gis.standards import Rules, load_rules
from road_eia_gis.standards.texts import as_of, day_of_report
from road_eia_gis.study.area_reading import AreaSurvey, read_areas
from road_eia_gis.study.buildings import BUILDINGS, resolve_buildings
from road_eia_gis.study.designed_land import DesignedLand, read_designed_land
from road_eia_gis.study.districts import DISTRICTS, district_outlines
from road_eia_gis.study.existing_roads import (
    ExistingRoads,
    build_existing_roads,
    existing_roads_kind,
    old_road_on_the_same_line,
)
from road_eia_gis.study.footprint import EXISTING_LAND, Footprint, build_footprint
from road_eia_gis.study.ground import Ground, natural_ground
from road_eia_gis.study.receptors import RECEPTORS, inventory, receptor_parts, warn_of_taken
from road_eia_gis.study.sites import SITES
from road_eia_gis.study.slopes import side_slopes
from road_eia_gis.study.terrain import Terrain, read_terrain, read_terrain_along_road
from road_eia_gis.study.woods import WOODS, wooded_ground
from road_eia_gis.study.zones import (
    NOISE_ZONES,
    Zoning,
    existing_trunk_sections,
    rebuilt_trunk_sections,
    trunk_sections,
)

T = TypeVar("T")


@dataclass
class Study:
    """A project, its rules and its road. Other layers are read once, when first asked for."""

    project: Project
    folder: Path
    """What the project's paths are relative to."""
    rules: Rules
    road: RoadModel
    layers_read: dict[str, gpd.GeoDataFrame] = field(default_factory=dict)
    parcel_reach_m: float | None = None
    """For an overlay alone: how far from the works any file of thousands of parcels is read."""
    _answers: dict[Callable[..., Any], Any] = field(default_factory=dict)

    def once(self, ask: Callable[["Study"], T]) -> T:
        """Call a function of the study the first time that it is asked for, and reuse its result."""
        if ask not in self._answers:
            self._answers[ask] = ask(self)
        return self._answers[ask]

    def layer(self, kind: LayerKind) -> gpd.GeoDataFrame | None:
        """Read one layer of `[layers]` in the working CRS, or None if the project does not give it."""
        sources = getattr(self.project.layers, kind.name)
        if sources and kind.name not in self.layers_read:
            self.layers_read[kind.name] = read_layer(kind, sources, self.folder, self.road.sections.geometry)
        return self.layers_read.get(kind.name)

    def found_none(self, kind: LayerKind) -> bool:
        """Whether the project lists this layer in `none_found`: surveyed, with nothing found."""
        return kind.name in self.project.none_found

    def named(self, kind: LayerKind) -> gpd.GeoDataFrame | None:
        """Read a layer, and name each feature that has no name by its file and row."""
        layer = self.layer(kind)
        return None if layer is None else layer.assign(name=layer["name"].fillna(layer["origin"]))

    @property
    def road_design(self) -> RoadDesign:
        """The project's tables that describe the road."""
        return RoadDesign(self.project.road, self.project.sections, self.project.traffic)

    @cached_property
    def sites(self) -> gpd.GeoDataFrame | None:
        """The sites that serve the road or its building, each with a name."""
        return self.named(SITES)

    @cached_property
    def footprint(self) -> Footprint:
        """The land that the works take."""
        designed = self.designed_land
        slopes = None
        if designed is None or designed.permanent.is_empty:
            slopes = side_slopes(self.road, self.natural_ground)
        return build_footprint(self.road, self.sites, self.layer(EXISTING_LAND), designed, slopes)

    @cached_property
    def designed_land(self) -> DesignedLand | None:
        """The land take as the designer drew it."""
        sources = self.project.layers.land_take
        return read_designed_land(sources, self.folder, self.road.sections.geometry) if sources else None

    @cached_property
    def districts(self) -> gpd.GeoSeries | None:
        """The outline of each district by its name. No two overlap."""
        layer = self.layer(DISTRICTS)
        return None if layer is None else district_outlines(layer)

    @cached_property
    def buildings(self) -> gpd.GeoDataFrame | None:
        """The buildings of today. `cleared` marks those that the land take reaches into."""
        layer = self.layer(BUILDINGS)
        if layer is None:
            return None
        return resolve_buildings(layer, self.footprint.permanent, self.rules["noise.floors"]["floor_m"])

    @cached_property
    def standing_buildings(self) -> gpd.GeoDataFrame | None:
        """The buildings that are left once the project is built."""
        if self.buildings is None:
            return None
        return self.buildings[~self.buildings["cleared"]].reset_index(drop=True)

    def woods(self, built: bool) -> BaseGeometry:
        """The wooded ground today, or once the project is `built`."""
        return wooded_ground(self.layer(WOODS), self.footprint.occupied if built else None)

    @cached_property
    def terrain(self) -> Terrain | None:
        """The terrain along the road."""
        sources = self.project.layers.terrain
        return read_terrain_along_road(sources, self.folder, self.road) if sources else None

    def terrain_within(self, area: BaseGeometry, finest_m: float = 0.0) -> Terrain:
        """Read the terrain over any area, in cells no finer than `finest_m`."""
        return read_terrain(self.project.layers.terrain, self.folder, self.road, area, finest_m)

    @cached_property
    def natural_ground(self) -> Ground:
        """The ground before any road is built on it."""
        return natural_ground(self.terrain)

    @cached_property
    def rebuilt_sections(self) -> Bools:
        """True for each section of the road that runs mostly on land that is already road."""
        lines = self.road.sections.geometry
        return (lines.intersection(self.footprint.already_road).length > lines.length / 2).to_numpy()

    @cached_property
    def existing_roads(self) -> ExistingRoads | None:
        """The roads that are there without the project."""
        given = self.project.noise.existing
        layer = self.layer(existing_roads_kind(given))
        if layer is None and given.traffic and self.rebuilt_sections.any():
            layer = old_road_on_the_same_line(self.road.sections[self.rebuilt_sections], given)
        if bool(given.traffic) != (layer is not None):
            raise InputError("error.existing_incomplete")
        if layer is None:
            return None
        existing = build_existing_roads(layer, given, self.road, self.rules)
        old_land_is_given = (
            self.project.layers.existing_land or self.road.sections["existing_land_take"].any()
        )
        if len(existing.replaced) and not old_land_is_given:
            journal.warn("warning.all_land_new")
        return existing

    @cached_property
    def zoning(self) -> Zoning:
        """The acoustic classes once the project is built."""
        settings = self.project.noise
        trunks = [trunk_sections(self.road), *existing_trunk_sections(self.existing_roads, built=True)]
        if "zone" not in settings.model_fields_set and not any(trunk.sections.any() for trunk in trunks):
            journal.warn("warning.village_class")
        return Zoning(self.layer(NOISE_ZONES), trunks, self.standing_buildings, settings, self.rules)

    @cached_property
    def zoning_today(self) -> Zoning:
        """The acoustic classes without the project."""
        trunks = existing_trunk_sections(self.existing_roads, built=False)
        if not self.project.layers.existing_roads:
            old_class = self.project.noise.existing.road.road_class
            trunks = rebuilt_trunk_sections(self.road, self.rebuilt_sections, old_class)
        return Zoning(self.layer(NOISE_ZONES), trunks, self.buildings, self.project.noise, self.rules)

    @cached_property
    def receptor_parts(self) -> gpd.GeoDataFrame | None:
        """What is left of each receptor on each side of the road."""
        if (layer := self.named(RECEPTORS)) is None:
            return None
        parts = receptor_parts(layer, self.road, self.footprint.occupied)
        warn_of_taken(parts, self.footprint.permanent)
        return parts

    @cached_property
    def receptors(self) -> gpd.GeoDataFrame | None:
        """The receptors, each at its nearest point to the road."""
        return None if self.receptor_parts is None else inventory(self.receptor_parts)

    @cached_property
    def area_survey(self) -> AreaSurvey | None:
        """The protected areas, and how far each of their sources reaches."""
        sources = self.project.layers.protected_areas
        if not sources:
            return None
        works = list(self.road.sections.geometry)
        if self.sites is not None:
            works += list(self.sites.geometry)
        if self.designed_land is not None:
            works += [self.designed_land.permanent, self.designed_land.temporary]
        near = gpd.GeoSeries([shape for shape in works if not shape.is_empty], crs=self.road.crs)
        return read_areas(sources, self.folder, near, self.project.language, self.parcel_reach_m)

    @property
    def protected_areas(self) -> gpd.GeoDataFrame | None:
        """The protected areas, as `AreaSurvey.areas` describes them."""
        return None if self.area_survey is None else self.area_survey.areas


def open_study(project: Project, folder: Path) -> Study:
    """Read the rules and the road, and build the road model."""
    journal.current().language = project.language
    set_limits(project.inputs)
    rules = load_rules(project.standard, folder)
    if rules.path:
        record(rules.path)
    project = with_tables(project, folder)
    rules = replace(rules, year=min((row.year for row in project.traffic), default=rules.year))
    rules = as_of(rules, day_of_report(project.report.date))
    design = RoadDesign(project.road, project.sections, project.traffic)
    road = build_road(*read_road(project, folder), design, rules)
    if project.traffic:
        _check_cells(road, "noise.grid", project.noise.grid, rules["scoping.noise_range"]["width_m"])
        _check_cells(road, "air.grid", project.air.grid, project.air.range)
    return Study(project, folder, rules, road)


def _check_cells(road: RoadModel, key: str, cell_m: float, width_m: float) -> None:
    """Refuse a grid that is too fine for even the narrowest range, before other topics take their time."""
    most = limits().max_cells
    roughly_m2 = 2 * width_m * road.sections.length.sum()
    if cell_m and roughly_m2 / cell_m / cell_m > most:
        cells = road.strip(width_m).area / cell_m / cell_m
        if cells > most:
            raise InputError("error.too_many_cells", key=key, cells=cells, limit=most)
