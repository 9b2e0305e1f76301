"""The areas and kinds that the works do not touch: how far off they are, and whether that can be known."""

from collections.abc import Collection

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis.arrays import Floats, Geometries
from road_eia_gis.road import RoadModel
from road_eia_gis.shapes import united

_NEARBY_M = 5000.0
_MOST_LISTED = 10  # of one kind
_MANY_FEATURES = 20  # a layer with more is a survey of a region, and not a few areas picked out of one
_MARGINS_M = {"basic_farmland": 2000.0}  # farmland is nearly everywhere, so its layer soon shows its edge
_NOTICED_M = 1.0


def shortest_ways(origin: BaseGeometry, shapes: Geometries) -> Geometries:
    """The shortest line from some ground, or from lines, to each shape."""
    shapely.prepare(origin)
    return shapely.shortest_line(origin, shapes)


def centre_lines(road: RoadModel) -> BaseGeometry:
    """All the road's lines as one shape."""
    return shapely.multilinestrings(road.sections.geometry.to_numpy())


def uncovered_road(
    areas: gpd.GeoDataFrame, extents: dict[str, BaseGeometry], road: RoadModel, distances_m: Floats
) -> dict[int, pd.DataFrame]:
    """For each `kind_number` whose layers do not cover the road's region, the stretches that they miss.

    Layers cover the road if it lies in the box round their features, or close to it. A few single areas
    also do if one of them is near the road.
    """
    lines = centre_lines(road)
    missed = {}
    for number, rows in areas.groupby("kind_number"):
        margin_m = _MARGINS_M.get(rows["kind"].iloc[0], _NEARBY_M)
        boxes = united([extents[layer].buffer(margin_m) for layer in rows["source_layer"].unique()])
        is_few = len(rows) <= _MANY_FEATURES and _all_were_read(rows, areas, extents)
        is_picked_out = is_few and distances_m[rows.index].min() <= _NEARBY_M
        if not is_picked_out and (lines - boxes).length > _NOTICED_M:
            missed[number] = road.stretches_in(lines.envelope.buffer(1) - boxes)
    return missed


def _all_were_read(rows: pd.DataFrame, areas: gpd.GeoDataFrame, extents: dict[str, BaseGeometry]) -> bool:
    """Whether the layers of these rows have no features beyond those that were read."""
    layers = rows["source_layer"].unique()
    read = shapely.box(*areas[areas["source_layer"].isin(layers)].total_bounds).buffer(_NEARBY_M)
    return all(read.covers(extents[layer]) for layer in layers)


def untouched_rows(
    areas: gpd.GeoDataFrame,
    touched: Collection[int],
    distances_m: Floats,
    works: BaseGeometry,
    uncovered_kinds: Collection[int],
) -> pd.DataFrame:
    """The rows of `overlay_summary` for what none of the `touched` features belongs to.

    Each such kind has a row, and so have the named areas nearby. `distances_m` are from the centre line.
    """
    rows = pd.DataFrame(areas[["kind", "name", "kind_number", "area_number"]]).assign(distance_m=distances_m)
    hit = rows.loc[list(touched)]
    apart = rows[~rows["area_number"].isin(hit["area_number"])].sort_values("distance_m", kind="stable")
    nearest = apart.drop_duplicates("area_number")
    is_first = ~nearest["kind_number"].duplicated() & ~nearest["kind_number"].isin(hit["kind_number"])
    is_nearby = nearest["name"].notna() & (nearest["distance_m"] <= _NEARBY_M)
    is_few = nearest.groupby("kind_number")["name"].transform("size") <= _MANY_FEATURES
    listed = nearest[is_first | (is_nearby & is_few)].groupby("kind_number").head(_MOST_LISTED)
    candidates = apart[
        apart["area_number"].isin(listed["area_number"]) | ~apart["kind_number"].isin(hit["kind_number"])
    ]
    shapes = areas.geometry.to_numpy()[candidates.index]
    gaps_m = np.nan if works.is_empty else shapely.length(shortest_ways(works, shapes))
    candidates = candidates.assign(land_take_distance_m=gaps_m, is_point=shapely.get_dimensions(shapes) == 0)
    how = {"distance_m": "min", "land_take_distance_m": "min", "is_point": "any"}
    of_areas = candidates[candidates["area_number"].isin(listed["area_number"])]
    of_kinds = candidates[~candidates["kind_number"].isin(hit["kind_number"])]
    frames = [
        of_areas.groupby(["kind_number", "area_number"]).agg(how).reset_index().assign(row_type="area"),
        of_kinds.groupby("kind_number").agg(how).reset_index().assign(row_type="kind"),
    ]
    if hit.empty:
        frames.append(of_kinds.groupby(lambda _: 0).agg(how).assign(row_type="total"))
    table = pd.concat(frames, ignore_index=True)
    is_uncovered = (table["row_type"] == "kind") & table["kind_number"].isin(uncovered_kinds)
    is_uncovered |= (table["row_type"] == "total") & bool(uncovered_kinds)
    relation = np.select(
        [is_uncovered, table.pop("is_point").astype(bool)], ["not_covered", "only_a_point"], "not_touched"
    )
    return table.assign(relation=relation)
