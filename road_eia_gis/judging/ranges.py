"""Evaluation ranges that a topic adds to those of scoping."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import geopandas as gpd
import pandas as pd
import shapely
from pyproj import CRS

from road_eia_gis.results import Part
from road_eia_gis.shapes import united


class Range(NamedTuple):
    """One row of the `ranges` layer."""

    basis: str
    width_m: float
    clause: str
    geometry: shapely.Geometry


def merged(ranges: Iterable[Range]) -> list[Range]:
    """Merge the evaluation ranges that are alike, and drop those without an area."""
    alike = defaultdict(list)
    for each in ranges:
        if each.geometry.area > 0:
            alike[each.basis, each.width_m, each.clause].append(each.geometry)
    return [Range(*key, shapely.union_all(shapes)) for key, shapes in alike.items()]


def add_ranges(part: Part, topic: str, ranges: list[Range], crs: CRS) -> None:
    """Add the topic's rows of `ranges`, and its outline in `evaluation_ranges`."""
    if not ranges:
        return
    layer = gpd.GeoDataFrame(ranges, crs=crs).astype({"width_m": float})
    layer.insert(0, "topic", topic)
    part.layers["ranges"] = layer
    part.layers["evaluation_ranges"] = outline_by_topic(layer)
    part.tables["ranges"] = pd.DataFrame(layer.drop(columns="geometry")).assign(area_m2=layer.area)


def outline_by_topic(ranges: gpd.GeoDataFrame, works: shapely.Geometry | None = None) -> gpd.GeoDataFrame:
    """Merge the rows of the layer `ranges` into one outline for each `topic`, with its widths and clauses.

    Each outline reaches as far round the `works` off the road as the topic's first row does beside the road.
    """
    rows = []
    for topic, own in ranges.groupby("topic", sort=False):
        width_m = own["width_m"].iloc[0]
        around_works = [] if works is None else [works.buffer(width_m, quad_segs=32)]
        outline = united([*own.geometry, *around_works])
        widths = {"width_m": width_m, "greatest_width_m": own["width_m"].max()}
        clause = "; ".join(own["clause"].unique())
        rows.append(
            {"topic": topic, **widths, "clause": clause, "area_m2": outline.area, "geometry": outline}
        )
    return gpd.GeoDataFrame(rows, crs=ranges.crs)
