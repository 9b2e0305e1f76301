"""The layer of places, and which of them each building belongs to."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.arrays import Geometries, Ints
from road_eia_gis.io import Field, LayerKind
from road_eia_gis.settlements.uses import institutions_in_names
from road_eia_gis.study import Study

PLACES = LayerKind(
    "places",
    ("point", "polygon"),
    (Field("name", aliases=("地名", "标准名称", "村名", "村庄名称", "自然村", "XZQMC", "ZLDWMC")),),
    reach_m=2000,
)
_MARK_M = 30.0  # how far the point of a school may lie from the building that it marks


def places_of(study: Study) -> gpd.GeoDataFrame:
    """Read the named places, smallest first, each with the `kind` of receptor that its name tells."""
    layer = study.layer(PLACES)
    if layer is None:
        return gpd.GeoDataFrame({"name": [], "kind": []}, geometry=[], crs=study.road.crs, dtype=object)
    if (nameless := layer["name"].isna()).any():
        origins = list(layer["origin"][nameless][:3])
        journal.warn("warning.finding_nameless", count=int(nameless.sum()), origins=origins)
    layer = layer[~nameless]
    layer = layer.assign(kind=institutions_in_names(layer["name"])["kind"].fillna("residential"))
    return layer.iloc[np.argsort(layer.area.to_numpy(), kind="stable")].reset_index(drop=True)


def buildings_of_places(
    places: Geometries, buildings: Geometries, within_m: float = _MARK_M
) -> tuple[Ints, Ints]:
    """Pair places with buildings, in order of place: all those in an area, and the nearest to a point."""
    areas, points = (np.flatnonzero((shapely.area(places) > 0) == wanted) for wanted in (True, False))
    pairs = np.zeros((2, 0), int)
    if len(areas):
        place, building = shapely.STRtree(shapely.point_on_surface(buildings)).query(
            places[areas], "contains"
        )
        pairs = np.hstack([pairs, [areas[place], building]])
    if len(points) and len(buildings):
        place, building = shapely.STRtree(buildings).query_nearest(
            places[points], within_m, all_matches=False
        )
        pairs = np.hstack([pairs, [points[place], building]])
    place, building = pairs[:, np.argsort(pairs[0], kind="stable")]
    return place, building


def names_within(places: gpd.GeoDataFrame, buildings: Geometries, groups: Ints, within_m: float) -> pd.Series:
    """Name each building after the nearest of the places that lie in its group, if any do.

    Points go before areas, which are often districts that hold several villages.
    """
    shapes = places.geometry.to_numpy()
    found = np.full(len(buildings), -1)
    place, building = buildings_of_places(shapes, buildings, within_m)
    members = pd.Series(groups).groupby(groups).indices
    for group, own in pd.Series(place).groupby(groups[building]).unique().items():
        rows = members[group]
        points = own[shapely.area(shapes[own]) == 0]
        own = points if len(points) else own
        if len(own) == 1:
            found[rows] = own[0]
            continue
        row, nearest = shapely.STRtree(shapes[own]).query_nearest(shapely.point_on_surface(buildings[rows]))
        found[rows] = pd.Series(own[nearest]).groupby(row).min().to_numpy()  # of nested areas, the smallest
    return pd.Series(np.array([*places["name"], None], object)[found], dtype=object)


def names_near(places: gpd.GeoDataFrame, shapes: Geometries, within_m: float) -> pd.Series:
    """The name of the nearest place to each shape, if one is that near."""
    names = np.full(len(shapes), None, object)
    if len(places) and len(shapes):
        row, place = places.sindex.nearest(shapes, return_all=False, max_distance=within_m)
        names[row] = places["name"].to_numpy(object)[place]
    return pd.Series(names, dtype=object)
