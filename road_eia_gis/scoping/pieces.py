"""The pieces of protected areas and parcels that the works cover."""

from collections.abc import Iterator
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis.arrays import Bools, Geometries
from road_eia_gis.io.own_columns import own_columns
from road_eia_gis.road import RoadModel
from road_eia_gis.scoping.measuring import ellipsoid_areas_m2, whole_square_metres
from road_eia_gis.shapes import surfaces, united
from road_eia_gis.study.counting import Overlaps, cut_down, parts_within, polygons_of
from road_eia_gis.study.footprint import SLIVER_M2, TEMPORARY_UNITS, Footprint

SLIVER_UNDER_M2 = 1.0
SLIVER_UNDER_M = 0.1
"""A piece that is smaller, or on average narrower, is a sliver."""
COLUMNS = [
    "piece",
    "kind",
    "name",
    "level",
    "zone",
    "district",
    "route",
    "from_m",
    "to_m",
    "works",
    "tenure",
    "area_m2",
    "area_ha",
    "ellipsoid_area_m2",
    "ellipsoid_area_ha",
    "sliver",
    "source_layer",
    "source_row",
]
_OVERLAP_COLUMNS = ["kind", "name", "zone", "district", "route", "from_m", "to_m", "tenure", "area_m2"]
_FROM_AREAS = ["kind", "name", "level", "zone", "source_layer", "source_row", "kind_number", "area_number"]
_OUTLINE_TOLERANCE_M = 0.1


@dataclass(frozen=True)
class Pieces:
    """The ground of the works inside the areas. Every frame has the numbers that `numbered_areas` gives."""

    areas: gpd.GeoDataFrame
    covered: gpd.GeoDataFrame
    """Each polygon that a `feature` has in one unit of the `works` and one district. These may overlap.

    `own_m2` is its share of the ground of its area, and `kind_m2` its share of that of its kind.
    """
    taken: gpd.GeoDataFrame
    """The same ground, once within each kind. `total_m2` is a piece's share when all kinds count once."""
    ceded: gpd.GeoDataFrame
    """What `covered` has and `taken` has not: ground that another feature of the kind already counts."""

    def occupied(self) -> gpd.GeoDataFrame:
        """The layer `occupied`: the pieces that are newly taken, with the sources' own columns."""
        return self._with_own_columns(self.taken[self.taken["tenure"] != "already_road"], COLUMNS)

    def overlaps(self) -> gpd.GeoDataFrame:
        """The layer `occupied_overlaps`: land taken where parcels of one kind lie over one another.

        `counted_as` is the number of the piece in which that land is counted.
        """
        ceded = self.ceded[self.ceded["tenure"] != "already_road"]
        rows, pieces = self.taken.sindex.query(ceded.representative_point(), "intersects")
        same_kind = ceded["kind_number"].to_numpy()[rows] == self.taken["kind_number"].to_numpy()[pieces]
        counted_as = np.zeros(len(ceded), int)
        counted_as[rows[same_kind]] = self.taken["piece"].to_numpy()[pieces[same_kind]]
        columns = [*_OVERLAP_COLUMNS, "counted_as", "source_layer", "source_row"]
        return self._with_own_columns(ceded.assign(counted_as=counted_as), columns)

    def _with_own_columns(self, rows: gpd.GeoDataFrame, columns: list[str]) -> gpd.GeoDataFrame:
        """Some of our columns, then those own columns that the rows' sources have."""
        sources = (
            self.areas[self.areas["source_layer"].isin(rows["source_layer"])] if len(rows) else self.areas
        )
        own = own_columns(self.areas, [*COLUMNS, "counted_as"])
        if self.areas["source_layer"].nunique() > 1:
            own = own.loc[:, own.loc[sources.index].notna().any()]
        own = own.iloc[rows["feature"]].reset_index(drop=True)
        table = pd.concat([pd.DataFrame(rows[columns]).reset_index(drop=True), own], axis=1)
        return gpd.GeoDataFrame(table, geometry=rows.geometry.to_numpy(), crs=rows.crs)


def numbered_areas(areas: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Add `kind_number` and `area_number`, shared by the features of one kind, and of one name and zone.

    Each layer of no known kind is a kind of its own. The unnamed features of a kind are one area, and their
    `name` is left empty.
    """
    areas = areas.assign(name=areas["name"].where(areas["named"]))
    areas["kind_number"] = pd.factorize(areas["kind"].fillna("/" + areas["source_layer"]))[0]
    areas["area_number"] = areas.groupby(["kind_number", "name", "zone"], dropna=False, sort=False).ngroup()
    return areas


def cut_pieces(
    areas: gpd.GeoDataFrame, road: RoadModel, footprint: Footprint, districts: gpd.GeoSeries | None
) -> Pieces:
    """Overlay `numbered_areas` with each unit of the works in each district.

    Where features of one kind overlap, the smaller keeps the ground, so that a parcel inside another is seen.
    """
    covered = _covered_polygons(areas, footprint, districts)
    overlaps = Overlaps(covered.geometry.to_numpy())
    shares = overlaps.shares(covered["kind_number"].to_numpy())
    covered["kind_m2"] = shapely.area(shares)
    own_shares = overlaps.shares(covered["area_number"].to_numpy())
    covered["own_m2"] = shapely.area(own_shares)
    covered["own_ellipsoid_m2"] = ellipsoid_areas_m2(own_shares, road.crs)
    covered["kind_ellipsoid_m2"] = ellipsoid_areas_m2(shares, road.crs)
    has_lost = covered["kind_m2"] < covered.area
    ceded = _as_pieces(covered[has_lost], covered.geometry.to_numpy()[has_lost] - shares[has_lost], road)
    taken = _number_pieces(_as_pieces(covered, shares, road), road)
    ceded = ceded[ceded["area_m2"] > SLIVER_M2].sort_values(["kind_number", "route", "from_m", "to_m"])
    return Pieces(areas, covered, _with_piece_areas(taken), ceded)


def _covered_polygons(
    areas: gpd.GeoDataFrame, footprint: Footprint, districts: gpd.GeoSeries | None
) -> gpd.GeoDataFrame:
    """Find where the works cover the features, in the order in which the polygons claim ground."""
    grounds = footprint.units | {"already_road": footprint.already_road}
    all_ground = united(list(grounds.values()))
    shapely.prepare(all_ground)
    met = np.flatnonzero(shapely.intersects(all_ground, areas.geometry.to_numpy()))
    shapes = cut_down(areas.geometry.to_numpy()[met], _with_margin(all_ground))
    frames = []
    for unit, ground in grounds.items():
        for district, part in _split_by_district(ground, districts):
            polygons, owners = parts_within(shapes, part)
            columns = {
                "feature": met[owners],
                "works": unit,
                "district_number": district,
                "geometry": polygons,
            }
            frames.append(pd.DataFrame(columns))
    rows = pd.concat(frames, ignore_index=True)
    rows = rows.join(pd.DataFrame(areas[_FROM_AREAS]).assign(size_m2=areas.area), on="feature")
    names = [] if districts is None else list(districts.index)
    rows["district"] = pd.array([*names, None], "str")[rows["district_number"].to_numpy(int)]
    tenures = dict.fromkeys(TEMPORARY_UNITS, "temporary") | {"already_road": "already_road"}
    rows["tenure"] = rows["works"].map(lambda unit: tenures.get(unit, "permanent")).astype("str")
    rows = rows.sort_values(["kind_number", "size_m2", "feature"], ignore_index=True)
    return gpd.GeoDataFrame(rows, geometry="geometry", crs=areas.crs)


def _with_margin(ground: BaseGeometry) -> BaseGeometry:
    """A plain outline a little way round some ground."""
    return ground.simplify(1.0).buffer(5.0, quad_segs=1)


def _split_by_district(
    ground: BaseGeometry, districts: gpd.GeoSeries | None
) -> Iterator[tuple[int, BaseGeometry]]:
    """The part of some ground in each district, by the district's position, and as -1 the part in none."""
    if districts is None or ground.is_empty:
        yield -1, ground
        return
    met = np.sort(districts.sindex.query(ground, "intersects"))
    outlines = cut_down(districts.to_numpy()[met], _with_margin(ground))
    for number, outline in zip(met, outlines, strict=True):
        yield number, surfaces(ground & outline)
    yield -1, surfaces(ground - united(outlines))


def _as_pieces(rows: gpd.GeoDataFrame, shapes: Geometries, road: RoadModel) -> gpd.GeoDataFrame:
    """One row for each polygon of the rows' shapes, with its area and its chainages."""
    polygons, owners = polygons_of(shapes)
    pieces = rows.iloc[owners].reset_index(drop=True).set_geometry(polygons, crs=rows.crs)
    return pieces.assign(area_m2=shapely.area(polygons)).join(_polygon_chainages(polygons, road))


def _polygon_chainages(polygons: Geometries, road: RoadModel) -> pd.DataFrame:
    """For each polygon, the `route` that most of its corners face, and their span of chainages."""
    outlines = shapely.simplify(shapely.get_exterior_ring(polygons), _OUTLINE_TOLERANCE_M)
    corners, owners = shapely.get_coordinates(outlines, return_index=True)
    feet = road.locate(shapely.points(corners), open_only=True).assign(polygon=owners)
    spans = feet.groupby(["polygon", "route"])["chainage_m"].agg(corners="size", from_m="min", to_m="max")
    spans = spans.reset_index("route").sort_values("corners", ascending=False, kind="stable")
    return spans[~spans.index.duplicated()].drop(columns="corners").astype({"route": "str"})


def _number_pieces(pieces: gpd.GeoDataFrame, road: RoadModel) -> gpd.GeoDataFrame:
    """Number the pieces: kind by kind along the road, temporary after permanent land, and slivers last."""
    pieces = pieces.assign(
        is_old=pieces["tenure"] == "already_road",
        sliver=_is_sliver(pieces.geometry.to_numpy()),
        route_number=pieces["route"].map(list(road.routes).index),
    )
    order = ["is_old", "sliver", "kind_number", "tenure", "route_number", "from_m", "to_m"]
    pieces = pieces.sort_values(order, ignore_index=True)
    return pieces.assign(piece=np.arange(1, len(pieces) + 1))


def _is_sliver(polygons: Geometries) -> Bools:
    """Which polygons are too small or too narrow to be staked out."""
    area_m2 = shapely.area(polygons)
    return (area_m2 < SLIVER_UNDER_M2) | (2 * area_m2 / shapely.length(polygons) < SLIVER_UNDER_M)


def _with_piece_areas(pieces: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Add each piece's area on the ellipsoid, its hectares, and its share of the total of all kinds."""
    polygons = pieces.geometry.to_numpy()
    by_kind = np.argsort(pieces["kind_number"].to_numpy(), kind="stable")
    shares = polygons.copy()
    if pieces["kind_number"].nunique() > 1:
        shares[by_kind] = Overlaps(polygons[by_kind]).shares()
    pieces = pieces.assign(
        ellipsoid_area_m2=ellipsoid_areas_m2(polygons, pieces.crs),
        total_m2=shapely.area(shares),
        total_ellipsoid_m2=ellipsoid_areas_m2(shares, pieces.crs),
    )
    groups = [pieces["kind_number"], pieces["tenure"]]
    for name in ("area", "ellipsoid_area", "total", "total_ellipsoid"):
        pieces[f"{name}_ha"] = whole_square_metres(pieces[f"{name}_m2"], groups) / 1e4
    return pieces
