"""Reading a project's inputs."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import geopandas as gpd

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.io import Field, LayerKind, Unknown, read_layer
from road_eia_gis.io.files import record
from road_eia_gis.project import Project
from road_eia_gis.project.inputs import limits, set_limits
from road_eia_gis.road import RoadModel, build_road, read_road
from road_eia_gis.road.workbook import with_tables
from road_eia_gis.standards import Rules, load_rules
from road_eia_gis.study.nesting import unnested
from road_eia_gis.study.receptors import RECEPTORS, inventory, receptor_parts, warn_of_taken

T = TypeVar("T")
AREA_KINDS = (
    "red_line",
    "nature_reserve",
    "national_park",
    "scenic_area",
    "forest_park",
    "wetland",
    "protected_species",
    "primary_vegetation",
    "water_source",
    "basic_farmland",
    "cultural_relic",
    "town",
)
PROTECTED_AREAS = LayerKind(
    "protected_areas",
    ("polygon", "point"),
    (
        Field("name"),
        Field("kind", "choice", choices=AREA_KINDS, unknown=Unknown(None), evidence="name"),
        Field(
            "level",
            "choice",
            choices=("national", "provincial", "municipal", "county"),
            unknown=Unknown("national", only_for=("nature_reserve", "national_park", "scenic_area")),
            evidence="name",
        ),
        Field(
            "zone",
            "choice",
            choices=("core", "buffer", "experimental", "general_control"),
            unknown=Unknown("core", only_for=("nature_reserve", "national_park")),
            evidence="name",
        ),
    ),
    reach_m=20_000,
)


@dataclass
class Study:
    """A project, its rules and its road. Other layers are read once, when first asked for."""

    project: Project
    folder: Path
    """What the project's paths are relative to."""
    rules: Rules
    road: RoadModel
    layers_read: dict[str, gpd.GeoDataFrame] = field(default_factory=dict)
    _answers: dict[Callable[..., Any], Any] = field(default_factory=dict)

    def once(self, ask: Callable[["Study"], T]) -> T:
        """The answer to a question about the study, worked out only the first time."""
        if ask not in self._answers:
            self._answers[ask] = ask(self)
        return self._answers[ask]

    def layer(self, kind: LayerKind) -> gpd.GeoDataFrame | None:
        """One key of `[layers]` in the working CRS, or None if the project does not give it."""
        sources = getattr(self.project.layers, kind.name)
        if sources and kind.name not in self.layers_read:
            self.layers_read[kind.name] = read_layer(kind, sources, self.folder, self.road.sections.geometry)
        return self.layers_read.get(kind.name)

    def found_none(self, kind: LayerKind) -> bool:
        """Whether a survey looked for such features and found none. That is a finding; no layer is not."""
        return kind.name in self.project.none_found

    def named(self, kind: LayerKind) -> gpd.GeoDataFrame | None:
        """A layer in which a feature without a name is called by its file and row."""
        layer = self.layer(kind)
        return None if layer is None else layer.assign(name=layer["name"].fillna(layer["origin"]))

    @cached_property
    def receptor_parts(self) -> gpd.GeoDataFrame | None:
        """What is left of each receptor on each side of the road."""
        from road_eia_gis.study.footprint import footprint_of  # which asks the study for its layers

        if (layer := self.named(RECEPTORS)) is None:
            return None
        parts = receptor_parts(layer, self.road, footprint_of(self).occupied)
        warn_of_taken(parts, footprint_of(self).permanent)
        return parts

    @cached_property
    def receptors(self) -> gpd.GeoDataFrame | None:
        """The receptors, each at its nearest point to the road."""
        return None if self.receptor_parts is None else inventory(self.receptor_parts)

    @cached_property
    def protected_areas(self) -> gpd.GeoDataFrame | None:
        """The protected areas, each with a name. No two zones of one area overlap."""
        layer = self.named(PROTECTED_AREAS)
        return None if layer is None else unnested(layer)


def open_study(project: Project, folder: Path) -> Study:
    """Read the rules and the road, and build the road model."""
    journal.current().language = project.language
    set_limits(project.inputs)
    rules = load_rules(project.standard, folder)
    if rules.path:
        record(rules.path)
    project = with_tables(project, folder)
    rules = replace(rules, year=min((row.year for row in project.traffic), default=rules.year))
    road = build_road(*read_road(project, folder), project, rules)
    if project.traffic:
        _check_cells(road, "noise.grid", project.noise.grid, rules["scoping.noise_range"]["width_m"])
        _check_cells(road, "air.grid", project.air.grid, project.air.range)
    return Study(project, folder, rules, road)


def _check_cells(road: RoadModel, key: str, cell_m: float, width_m: float) -> None:
    """Refuse a grid that is too fine for even the narrowest range, before other topics take their time."""
    most, roughly_m2 = limits().max_cells, 2 * width_m * road.sections.length.sum()
    if cell_m and roughly_m2 / cell_m / cell_m > most:
        cells = road.strip(width_m).area / cell_m / cell_m
        if cells > most:
            raise InputError("error.too_many_cells", key=key, cells=cells, limit=most)
