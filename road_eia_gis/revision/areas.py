"""The protected areas that either design touches or has in its range.

All is measured on the stored shapes, which the folders of every version have. Ground counts once.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis.arrays import Geometries
from road_eia_gis.results.overlay import area_label, is_named
from road_eia_gis.revision.design import Design
from road_eia_gis.revision.lines import length_inside_m
from road_eia_gis.shapes import single_parts, surfaces, united
from road_eia_gis.study.counting import area_once_m2
from road_eia_gis.words import Message

M2_PER_HA = 10_000
_LEAST_CROSSING_M = 0.01
_LEAST_TAKE_M2 = 0.01
_LEAST_OVERLAP = 0.5  # of the ground of both: an area under another name is still the same area
_TOUCHING = ("crosses", "takes_land")
_NEAR = (*_TOUCHING, "within_range")
_COLUMNS = [
    *("name", "kind", "zone", "status", "old_relation", "new_relation"),
    *("old_crossed_length_m", "new_crossed_length_m", "old_occupied_area_ha", "new_occupied_area_ha"),
]


class AreaKey(NamedTuple):
    """What tells an area from the others. The unnamed features of one kind and zone are one area."""

    kind: str | None
    name: str | None
    zone: str | None

    @property
    def label(self) -> Message | str:
        """Its name, or the words for its kind."""
        return area_label(self.name, self.kind)


Areas = dict[AreaKey, Geometries]
"""The features of each area."""


class Passage(NamedTuple):
    """How one design passes some ground."""

    relation: str
    crossed_length_m: float
    occupied_area_ha: float


@dataclass(frozen=True)
class AreaComparison:
    """The protected areas of two designs that both have an overlay."""

    old: Design
    new: Design

    @cached_property
    def new_areas(self) -> Areas:
        """The areas that the new design lists."""
        return _areas_of(self.new)

    @cached_property
    def old_areas(self) -> Areas:
        """The areas that the old design lists. One that has been renamed has its new name."""
        areas = _areas_of(self.old)
        for key in [key for key in areas if key not in self.new_areas]:
            for other in [other for other in self.new_areas if other not in areas]:
                if other.kind == key.kind and _is_same_ground(areas[key], self.new_areas[other]):
                    areas[other] = areas.pop(key)
                    break
        return areas

    @cached_property
    def features(self) -> Areas:
        """The features of each area, from both designs."""
        keys = dict.fromkeys([*self.new_areas, *self.old_areas])
        nothing = np.empty(0, object)
        return {
            key: np.r_[self.new_areas.get(key, nothing), self.old_areas.get(key, nothing)] for key in keys
        }

    @cached_property
    def table(self) -> pd.DataFrame:
        """The table `area_changes`."""
        rows = []
        for key, features in self.features.items():
            before = _passage_of_area(self.old, self.old_areas.get(key), features)
            after = _passage_of_area(self.new, self.new_areas.get(key), features)
            if before.relation in _NEAR or after.relation in _NEAR:
                row = key._asdict() | {"status": _status(before.relation, after.relation)}
                row |= {f"old_{name}": value for name, value in before._asdict().items()}
                row |= {f"new_{name}": value for name, value in after._asdict().items()}
                rows.append(row)
        return pd.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(AreaKey._fields, "str"))

    def passages_by_kind(self) -> dict[str | None, tuple[Passage, Passage]]:
        """The old and the new passage through each kind of area that either design touches."""
        found = {}
        for kind in dict.fromkeys(key.kind for key in self.features):
            features = _features_of_kind(self.features, kind)
            before = _passage_of_area(self.old, _features_of_kind(self.old_areas, kind), features)
            after = _passage_of_area(self.new, _features_of_kind(self.new_areas, kind), features)
            if before.relation in _TOUCHING or after.relation in _TOUCHING:
                found[kind] = (before, after)
        return found

    def newly_in_range(self, kinds: list[str | None]) -> list[AreaKey]:
        """The areas of some kinds that meet the new range and not the old one, whatever folder lists them.

        The zones of one name are one area. Among unnamed features, each connected patch is one.
        """
        features_by_name: dict[AreaKey, list[BaseGeometry]] = {}
        for key, features in self.features.items():
            if key.kind in kinds:
                features_by_name.setdefault(key._replace(zone=None), []).extend(features)
        found = []
        for key, listed in features_by_name.items():
            patches = [shapely.GeometryCollection(listed)] if key.name else single_parts(united(listed))
            for patch in patches:
                if _meets(self.new.ecology_range, patch) and not _meets(self.old.ecology_range, patch):
                    found.append(key)
        return found


def areas_with_status(table: pd.DataFrame, status: str) -> pd.DataFrame:
    """The rows of `area_changes` that have a status, such as `entered`."""
    return table.loc[[cell.key == f"text.area_{status}" for cell in table["status"]]]


def has_overlay(design: Design) -> bool:
    """Whether a design has its protected areas, or says that a survey found none."""
    return "protected_areas" in design.results.layers or design.found_none("protected_areas")


def _areas_of(design: Design) -> Areas:
    """Group the features of a design's layer `protected_areas` into areas."""
    layer = design.layer("protected_areas")
    if layer is None:
        return {}
    identities = layer.assign(name=layer["name"].where(is_named(layer))).reindex(columns=AreaKey._fields)
    positions: dict[AreaKey, list[int]] = {}
    for position, cells in enumerate(identities.to_numpy(object)):
        key = AreaKey(*(cell if isinstance(cell, str) else None for cell in cells))
        positions.setdefault(key, []).append(position)
    shapes = layer.geometry.to_numpy()
    return {key: shapes[rows] for key, rows in positions.items()}


def _features_of_kind(areas: Areas, kind: str | None) -> Geometries:
    """The features of all areas of one kind."""
    return np.array([shape for key in areas if key.kind == kind for shape in areas[key]], object)


def _meets(ground: BaseGeometry, shape: BaseGeometry) -> bool:
    """Whether any part of a shape meets some ground. The parts may overlap one another."""
    return bool(shapely.intersects(ground, single_parts(shape)).any())


def _is_same_ground(features: Geometries, others: Geometries) -> bool:
    """Whether two areas cover mostly the same ground."""
    if not shapely.box(*shapely.total_bounds(features)).intersects(
        shapely.box(*shapely.total_bounds(others))
    ):
        return False
    ground = surfaces(united(features))
    other_ground = surfaces(united(others))
    return bool((ground & other_ground).area > _LEAST_OVERLAP * (ground | other_ground).area)


def _passage_of_area(design: Design, listed: Geometries | None, known: Geometries) -> Passage:
    """Measure how a design passes the features that it lists.

    Where it lists none, but those `known` from the other design lie in its range, nothing is assessed.
    """
    if listed is None or not len(listed):
        if shapely.intersects(design.ecology_range, known).any():
            return Passage("not_assessed", np.nan, np.nan)
        return Passage("outside", 0.0, 0.0)
    near = listed[shapely.intersects(design.ecology_range, listed)]
    if not len(near):
        return Passage("outside", 0.0, 0.0)
    centre_lines = shapely.multilinestrings(design.sections.geometry.to_numpy())
    shapely.prepare(centre_lines)
    crossed = surfaces(united(near[shapely.intersects(centre_lines, near)]))
    length_m = length_inside_m(design.sections, crossed)
    area_m2 = area_once_m2(near, design.land_take)
    if length_m >= _LEAST_CROSSING_M:
        return Passage("crosses", length_m, area_m2 / M2_PER_HA)
    return Passage("takes_land" if area_m2 >= _LEAST_TAKE_M2 else "within_range", 0.0, area_m2 / M2_PER_HA)


def _status(before: str, after: str) -> Message:
    """Put the change from one relation to another in a word or two."""
    if "not_assessed" in (before, after):
        return Message("text.area_only_new" if before == "not_assessed" else "text.area_only_old")
    if {before, after} == set(_TOUCHING):
        return Message("text.area_entered" if after == "crosses" else "text.area_no_longer_crossed")
    if after in _TOUCHING:
        return Message("text.area_still_touched" if before in _TOUCHING else "text.area_entered")
    if before in _TOUCHING:
        return Message("text.area_left")
    if after in _NEAR:
        return Message("text.area_still_near" if before in _NEAR else "text.area_now_near")
    return Message("text.area_no_longer_near")
