"""Where the road crosses each protected area, and where it passes those that it does not enter."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis.arrays import Floats, Geometries
from road_eia_gis.road import RoadModel
from road_eia_gis.road.model import with_chainages
from road_eia_gis.scoping.overlay import Overlay
from road_eia_gis.study.counting import LENGTHS, Overlaps, lengths_once, split_into_steps
from road_eia_gis.study.receptors import COMPASS
from road_eia_gis.study.stretches import SPAN, joined, runs

LAYER_COLUMNS = [
    "name",
    "kind",
    "zone",
    "route",
    "from_m",
    "to_m",
    "crossed_length_m",
    "occupied_area_m2",
    "bridge_length_m",
    "tunnel_length_m",
]
_SHARE_STEP_M = 10.0
_BESIDE_CROSSING_M = 50.0


def stretches_of_features(overlay: Overlay) -> pd.DataFrame:
    """Each unbroken stretch of a route in one feature, with `feature` and its `kind`."""
    stretches = overlay.stretches
    keys = stretches.groupby(["feature", "route"]).ngroup()
    found = joined(stretches.assign(route=keys, name=stretches["route"]), name="first", feature="first")
    found = found.assign(route=found["name"]).sort_values("feature", kind="stable")
    return found[[*SPAN, "feature"]].join(overlay.areas["kind"], on="feature")


def merged_crossings(overlay: Overlay, by: str = "area_number") -> gpd.GeoDataFrame:
    """One row for each unbroken crossing of an area, however many parcels and carriageways make it up.

    `feature` is the first feature that the crossing enters. With `by="kind_number"`, a kind is one area.
    """
    road = overlay.road
    stretches = overlay.stretches.join(overlay.areas[by], on="feature")
    on_axis = pd.DataFrame(
        {"route": stretches[by], "start_m": stretches["axis_start_m"], "end_m": stretches["axis_end_m"]}
    )
    stretches["crossing"] = 0
    for _, rows in on_axis.groupby("route"):
        stretches.loc[rows.index, "crossing"] = stretches["crossing"].max() + runs(rows)
    steps = split_into_steps(stretches.assign(feature=stretches["crossing"]))
    lengths = lengths_once(steps, ["feature"])
    # A crossing is told on the first carriageway, unless only the second makes it.
    stretches = stretches.sort_values(["is_second", "axis_start_m"])
    told_on = stretches.groupby("crossing")["route"].transform("first")
    how = {by: "first", "feature": "first", "route": "first", "start_m": "min", "end_m": "max"}
    found = stretches[stretches["route"] == told_on].groupby("crossing").agg(how).join(lengths)
    found = with_chainages(found.reset_index(drop=True), road.routes).fillna(dict.fromkeys(LENGTHS, 0.0))
    found["crossed_length_m"] = found[LENGTHS].sum(axis=1)
    found = found.join(overlay.areas[["name", "kind", "level", "zone"]], on="feature")
    lines = [road.line(*span) for span in found[SPAN].itertuples(index=False)]
    return gpd.GeoDataFrame(found, geometry=gpd.GeoSeries(lines, crs=road.crs))


def with_land_taken(crossings: gpd.GeoDataFrame, overlay: Overlay) -> tuple[gpd.GeoDataFrame, pd.Series]:
    """Add `occupied_area_m2` to the crossings, and give the area taken of each feature outside them.

    Ground counts once within an area. That of a feature which is crossed, or lies beside a crossing of its
    area, goes to the nearest crossing.
    """
    covered = overlay.pieces.covered
    covered = covered[covered["tenure"] == "permanent"]
    covered = covered.assign(is_apart=~_belongs_to_crossing(covered, crossings, overlay))
    covered = covered.sort_values("is_apart", kind="stable")
    shares = Overlaps(covered.geometry.to_numpy()).shares(covered["area_number"].to_numpy())
    covered = covered.set_geometry(shares, crs=covered.crs)
    occupied_m2 = np.zeros(len(crossings))
    rows_of_area = crossings.groupby("area_number").indices
    for number, polygons in covered[~covered["is_apart"]].groupby("area_number").geometry:
        rows = rows_of_area[number]
        occupied_m2[rows] = _shares_by_nearness(polygons.to_numpy(), crossings.geometry.to_numpy()[rows])
    apart = covered[covered["is_apart"]]
    return crossings.assign(occupied_area_m2=occupied_m2), apart.area.groupby(apart["feature"]).sum()


def _belongs_to_crossing(
    covered: gpd.GeoDataFrame, crossings: gpd.GeoDataFrame, overlay: Overlay
) -> pd.Series:
    """Which polygons are of a crossed feature, or of one whose land all lies beside its area's crossings."""
    polygons, lines = crossings.sindex.query(covered.geometry, "dwithin", distance=_BESIDE_CROSSING_M)
    same_area = covered["area_number"].to_numpy()[polygons] == crossings["area_number"].to_numpy()[lines]
    is_beside = pd.Series(np.isin(np.arange(len(covered)), polygons[same_area]), covered.index)
    is_crossed = covered["feature"].isin(overlay.stretches["feature"])
    return is_crossed | is_beside.groupby(covered["feature"]).transform("all").astype(bool)


def _shares_by_nearness(polygons: Geometries, lines: Geometries) -> Floats:
    """The area of the polygons that is nearest to each line."""
    polygons = polygons[~shapely.is_empty(polygons)]
    if len(lines) == 1 or not len(polygons):
        return np.full(len(lines), shapely.area(polygons).sum())
    tree = shapely.STRtree(lines)
    corners, owners = shapely.get_coordinates(polygons, return_index=True)
    nearest = pd.Series(tree.nearest(shapely.points(corners))).groupby(owners)
    is_whole = (nearest.nunique() == 1).to_numpy()
    shares_m2 = np.bincount(nearest.first()[is_whole], shapely.area(polygons[is_whole]), len(lines))
    for polygon in polygons[~is_whole]:
        reach_m = shapely.distance(shapely.points(shapely.get_coordinates(polygon.envelope)), lines[:, None])
        rivals = tree.query(polygon, "dwithin", distance=reach_m.min(axis=0).max() + _SHARE_STEP_M)
        shares_m2 = shares_m2 + np.bincount(rivals, _voronoi_shares(polygon, lines[rivals]), len(lines))
    return shares_m2.astype(float)


def _voronoi_shares(polygon: shapely.Geometry, lines: Geometries) -> Floats:
    """Divide one polygon among lines by the Voronoi cells of points along them."""
    if len(lines) == 1:
        return np.array([polygon.area])
    points, owners = shapely.get_coordinates(shapely.segmentize(lines, _SHARE_STEP_M), return_index=True)
    points, first = np.unique(points.round(2), axis=0, return_index=True)
    cells = shapely.voronoi_polygons(shapely.multipoints(points), extend_to=polygon, ordered=True)
    areas_m2 = shapely.area(shapely.intersection(shapely.make_valid(shapely.get_parts(cells)), polygon))
    return np.bincount(owners[first], areas_m2, len(lines)).astype(float)


def places_beside(road: RoadModel, ways: Geometries) -> pd.DataFrame:
    """The chainage, side, distance and compass direction of the end of each shortest way from the road."""
    places = road.locate(shapely.get_point(ways, -1))
    bearings = np.degrees(np.arctan2(places["x"] - places["road_x"], places["y"] - places["road_y"]))
    directions = pd.Series(np.take(COMPASS, np.round(bearings / 45).to_numpy(int) % 8), dtype="str")
    return places[["route", "side", "distance_m"]].assign(
        from_m=places["chainage_m"],
        to_m=places["chainage_m"],
        direction=directions.where(places["distance_m"] > 1e-6),
    )
