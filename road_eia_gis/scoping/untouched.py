"""The areas and kinds that the works do not touch: how far off they are, and whether that can be known."""

from collections.abc import Collection

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis.arrays import Floats, Geometries
from road_eia_gis.road import RoadModel
from road_eia_gis.study.area_coverage import MANY_FEATURES, NEARBY_M

_MOST_LISTED = 10  # of one kind


def shortest_ways(origin: BaseGeometry, shapes: Geometries) -> Geometries:
    """The shortest line from some ground, or from lines, to each shape."""
    shapely.prepare(origin)
    return shapely.shortest_line(origin, shapes)


def centre_lines(road: RoadModel) -> BaseGeometry:
    """All the road's lines as one shape."""
    return shapely.multilinestrings(road.sections.geometry.to_numpy())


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
    is_nearby = nearest["name"].notna() & (nearest["distance_m"] <= NEARBY_M)
    is_few = nearest.groupby("kind_number")["name"].transform("size") <= MANY_FEATURES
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
    # Of one named area it is known that it lies apart, even where its layer misses a part of the road.
    is_named_area = table["area_number"].isin(rows["area_number"][rows["name"].notna()])
    is_uncovered = ~is_named_area & table["kind_number"].isin(uncovered_kinds)
    is_uncovered |= (table["row_type"] == "total") & bool(uncovered_kinds)
    relation = np.select(
        [is_uncovered, table.pop("is_point").astype(bool)], ["not_covered", "only_a_point"], "not_touched"
    )
    return table.assign(relation=relation)
