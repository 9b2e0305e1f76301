"""The class of GB 3096 at each place: the zones, and the strip of class 4a along the road."""

from functools import cached_property
from typing import NamedTuple, get_args

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal
from road_eia_gis.arrays import Bools, Floats
from road_eia_gis.io import Field, LayerKind
from road_eia_gis.project.noise import NoiseSettings, ZoneClass
from road_eia_gis.project.road import RoadClass
from road_eia_gis.road import RoadModel
from road_eia_gis.shapes import surfaces, united
from road_eia_gis.standards import Rules
from road_eia_gis.study.existing_roads import ExistingRoads
from road_eia_gis.study.stretches import shared_m

CLASSES = get_args(ZoneClass)
_ZONE = Field("zone", "choice", required=True, choices=CLASSES, aliases=("声功能区", "功能区", "类别"))
NOISE_ZONES = LayerKind("noise_zones", ("polygon",), (_ZONE,), reach_m=5000)
_ON_THE_LINE_M = 0.002  # a place exactly at the strip's width is in it
_TRUNK_CLASSES = ("expressway", "1", "2")
_MINOR_KM_H = 40


class Trunk(NamedTuple):
    """A road, and its sections that have class 4a beside them."""

    road: RoadModel
    sections: Bools


def trunk_sections(road: RoadModel) -> Trunk:
    """The open sections with class 4a beside them: expressways, and classes 1 and 2 (GB 3096—2008)."""
    sections = road.sections
    unknown = ~sections["road_class"].isin(get_args(RoadClass))
    # Two lanes at this speed are of class 3 or 4. At a higher one they may be of class 2.
    minor = (
        (sections["lanes"] <= 2)
        & (sections["carriageway"] == "whole")
        & (sections["design_speed"] <= _MINOR_KM_H)
    )
    for key, rows in (
        ("assumption.trunk_road", unknown & ~minor),
        ("assumption.minor_road", unknown & minor),
    ):
        if rows.any():
            journal.assume(key, speed=_MINOR_KM_H)
    trunk = sections["road_class"].isin(_TRUNK_CLASSES) | (sections["road_class"].isna() & ~minor)
    return Trunk(road, trunk.to_numpy() & road.in_the_open & road.traffic.pcu_per_day.any(axis=0))


def existing_trunk_sections(existing: ExistingRoads | None, built: bool) -> list[Trunk]:
    """The existing roads' sections with class 4a beside them, which only a given class of road brings."""
    if existing is None:
        return []
    road = existing.road
    trunk = road.sections["road_class"].isin(_TRUNK_CLASSES).to_numpy() & road.in_the_open
    replaced = shared_m(road.sections, existing.replaced).sum(axis=1) > road.sections.length.to_numpy() / 2
    return [Trunk(road, trunk & ~(replaced & built))]


def rebuilt_trunk_sections(road: RoadModel, rebuilt: Bools, old_class: str | None) -> list[Trunk]:
    """Give the rebuilt sections that have class 4a beside them today, where the old road is not drawn.

    Without its class, the old road is taken to have class 4a wherever the new one will.
    """
    if not rebuilt.any():
        return []
    if old_class is not None:
        return [Trunk(road, rebuilt & road.in_the_open & (old_class in _TRUNK_CLASSES))]
    sections = rebuilt & trunk_sections(road).sections
    if sections.any():
        journal.assume("assumption.old_road_class")
    return [Trunk(road, sections)]


class Zoning:
    """The acoustic class of every place.

    Where polygons of the layer overlap, the stricter class holds. Outside them `noise.zone` does.
    """

    def __init__(
        self,
        layer: gpd.GeoDataFrame | None,
        trunks: list[Trunk],
        buildings: gpd.GeoDataFrame | None,
        settings: NoiseSettings,
        rules: Rules,
    ) -> None:
        self.trunks = trunks
        self.buildings = buildings
        self.settings = settings
        self.rules = rules
        self.drawn: dict[str, BaseGeometry] = {}
        if layer is not None:
            for zone, rows in layer.groupby("zone"):
                whole = rows.union_all()
                self.drawn[zone] = whole - shapely.union_all([shapely.Polygon(), *self.drawn.values()])
                if self.drawn[zone].area < 0.99 * whole.area:
                    journal.warn("warning.zones_overlap")

    @cached_property
    def strip(self) -> BaseGeometry:
        """Class 4a: the road, and beside it a width that depends on the zone, up to any tall first row."""
        widths = self.rules["noise.strip"]["width_m"]
        strips = []
        zones = sorted(widths.keys() & {self.settings.zone, *self.drawn}) if self.settings.strip else []
        for road, sections in self.trunks:
            boundary = road.sections["boundary"].to_numpy() + _ON_THE_LINE_M
            strip = united(
                [self._part_in_zone(road.strip((boundary + widths[z]) * sections), z) for z in zones]
            )
            strips.append(strip - self._behind_tall(road, strip, max((widths[z] for z in zones), default=0)))
        return united(strips)

    def classes(self, xy: Floats, exempt: Bools) -> np.ndarray:
        """The acoustic class at points. Those that are `exempt` keep their zone's class in the 4a strip."""
        found = np.full(len(xy), self.settings.zone, object)
        for zone, area in reversed(self.drawn.items()):
            found[_contains_points(area, xy)] = zone
        found[_contains_points(self.strip, xy) & ~exempt] = "4a"
        return found

    def areas(self, area: BaseGeometry) -> dict[str, BaseGeometry]:
        """Divide an area by acoustic class, with a shape for each class that occurs."""
        zones = {
            zone: self._part_in_zone(area, zone) - self.strip for zone in {self.settings.zone, *self.drawn}
        }
        zones["4a"] = zones.get("4a", shapely.Polygon()) | surfaces(area & self.strip)
        return {zone: zones[zone] for zone in CLASSES if zone in zones and zones[zone].area > 0}

    def layer(self, area: BaseGeometry, crs: CRS) -> gpd.GeoDataFrame:
        """Build the layer `noise_zones`: the acoustic classes within an area, with their limits."""
        limits = self.rules["noise.limits"]
        areas = self.areas(area)
        columns = {f"{period}_limit_db": [limits[z][period] for z in areas] for period in ("day", "night")}
        columns = {"zone": list(areas), **columns, "clause": [limits["clause"]] * len(areas)}
        layer = gpd.GeoDataFrame(columns, geometry=list(areas.values()), crs=crs)
        layer = layer.explode(ignore_index=True)
        return layer[layer.area > 0].reset_index(drop=True)

    def _part_in_zone(self, area: BaseGeometry, zone: str) -> BaseGeometry:
        """The part of an area in one acoustic zone, before the strip of class 4a is cut out."""
        if zone != self.settings.zone:
            return surfaces(area & self.drawn[zone])
        others = [shape for name, shape in self.drawn.items() if name != zone]
        return area - shapely.union_all(others) if others else area

    def _behind_tall(self, road: RoadModel, strip: BaseGeometry, depth_m: float) -> BaseGeometry:
        """The buildings of three floors or more in the strip, and the ground behind them."""
        if self.buildings is None:
            return shapely.Polygon()
        tall = self.buildings[self.buildings["floors"] >= self.rules["noise.floors"]["tall_from"]]
        shapes = tall.geometry.to_numpy()[tall.sindex.query(strip, "intersects")]
        if not len(shapes):
            return shapely.Polygon()
        place = road.locate(shapely.centroid(shapes), open_only=True)
        away = place[["x", "y"]].to_numpy() - place[["road_x", "road_y"]].to_numpy()
        away *= depth_m / np.maximum(place[["distance_m"]].to_numpy(), 1e-6)
        corners, owner = shapely.get_coordinates(shapes, return_index=True)
        swept = np.stack([corners, corners + away[owner]], axis=1).reshape(-1, 2)
        return shapely.union_all(shapely.convex_hull(shapely.multipoints(swept, indices=np.repeat(owner, 2))))


def _contains_points(area: BaseGeometry, xy: Floats) -> Bools:
    """True for each row of x and y that lies in an area or on its edge."""
    shapely.prepare(area)
    return shapely.intersects_xy(area, xy[:, 0], xy[:, 1])
