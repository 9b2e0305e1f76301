"""The land that the project takes."""

from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import shapely
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal
from road_eia_gis.io import LayerKind
from road_eia_gis.road import RoadModel
from road_eia_gis.shapes import surfaces, united
from road_eia_gis.study.sites import PERMANENT, TEMPORARY

UNITS = ("roadbed", "bridge", *PERMANENT, *TEMPORARY)
EXISTING_LAND = LayerKind("existing_land", ("polygon",), reach_m=2000)
LAND_TAKE = LayerKind("land_take", ("polygon",))
SLIVER_M2 = 0.05


@dataclass(frozen=True)
class Footprint:
    """The ground of each unit of the works. None of it is in two units: the earlier in `UNITS` has it."""

    units: dict[str, BaseGeometry]
    """What each unit newly takes."""
    already_road: BaseGeometry
    """What the road and its permanent sites stand on without taking it."""

    def union(self, *units: str) -> BaseGeometry:
        """The ground of some units together."""
        return united([self.units[unit] for unit in units if unit in self.units])

    @cached_property
    def permanent(self) -> BaseGeometry:
        """The land take: what the roadbed, the bridges and the permanent sites newly take."""
        return self.union("roadbed", "bridge", *PERMANENT)

    @cached_property
    def occupied(self) -> BaseGeometry:
        """All that they stand on once built."""
        return united([self.permanent, self.already_road])

    @cached_property
    def sites(self) -> BaseGeometry:
        """The part of the land take that the permanent sites have."""
        return self.union(*PERMANENT)


def build_footprint(
    road: RoadModel,
    sites: gpd.GeoDataFrame | None,
    existing_land: gpd.GeoDataFrame | None,
    drawn: gpd.GeoDataFrame | None = None,
) -> Footprint:
    """Work out the ground that each unit of the works takes. A tunnel takes none.

    `drawn` is the designer's land take, which holds in place of the road's width.
    """
    outlines = _road_outlines(road) if drawn is None else {"roadbed": united(drawn.geometry.to_numpy())}
    outlines |= _site_outlines(sites)
    old_road = _land_already_road(road, existing_land)
    units: dict[str, BaseGeometry] = {}
    for unit in UNITS:
        if unit in outlines:
            taken_before = united([old_road, *units.values()])
            units[unit] = shapely.force_2d(surfaces(surfaces(outlines[unit]) - taken_before))
    lasting = []
    if not old_road.is_empty:
        lasting = [surfaces(shape) for unit, shape in outlines.items() if unit not in TEMPORARY]
    kept = {unit: shape for unit, shape in units.items() if shape.area > SLIVER_M2}
    return Footprint(kept, surfaces(old_road & united(lasting)))


def land_take_layer(footprint: Footprint, crs: CRS) -> gpd.GeoDataFrame:
    """The layer `land_take`. It has no row for a road that takes no land."""
    shapes = [] if footprint.permanent.is_empty else [footprint.permanent]
    return gpd.GeoDataFrame({"area_m2": [shape.area for shape in shapes]}, geometry=shapes, crs=crs)


def _road_outlines(road: RoadModel) -> dict[str, BaseGeometry]:
    """The land take of the roadbed and, where there is a bridge, of the whole road as `bridge`."""
    types = road.sections["type"]
    if not (types == "bridge").any():
        return {"roadbed": road.land_take}
    widths_on_ground_m = road.sections["land_take"].to_numpy() * (types == "ground").to_numpy()
    roadbed = road.strip(widths_on_ground_m, flat_ends=True) & road.land_take
    return {"roadbed": roadbed, "bridge": road.land_take}


def _site_outlines(sites: gpd.GeoDataFrame | None) -> dict[str, BaseGeometry]:
    """The ground of each kind of site. A site that is only a point has none, and gets a warning."""
    if sites is None:
        return {}
    is_point = sites.area == 0
    if is_point.any():
        journal.warn("warning.site_points", names=list(sites["name"][is_point][:10]))
    return {kind: rows.union_all() for kind, rows in sites[~is_point].groupby("kind").geometry}


def _land_already_road(road: RoadModel, existing_land: gpd.GeoDataFrame | None) -> BaseGeometry:
    """The old road's own land: the width `existing_land_take`, and the polygons given."""
    widths_m = road.sections["existing_land_take"].fillna(0).to_numpy(float) * road.in_the_open
    drawn = () if existing_land is None else existing_land.geometry
    return united([road.strip(widths_m, flat_ends=True), *drawn])
