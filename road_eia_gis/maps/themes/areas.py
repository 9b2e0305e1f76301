"""A sheet for each protected area that the road crosses or comes near."""

from collections.abc import Iterator

import geopandas as gpd
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.maps.theme import Features, Theme, features_of
from road_eia_gis.maps.themes.scoping import NEARBY_M, crossings, protected_areas, range_outline, ways_to
from road_eia_gis.results import Results
from road_eia_gis.words import Message, term, text_of

_WIDEST_M = 8000.0  # an area that is wider is shown only near the road


def area_themes(results: Results) -> Iterator[Theme]:
    """The zones of one area share a sheet, and so do all parcels of one kind that have no name."""
    if (areas := results.layers.get("protected_areas")) is None:
        return
    named = results.map_data.get("named_areas")
    if named is None:  # an older folder calls an area without a name by its file and row
        named = ~areas["name"].str.contains(r"\.\w+:\d+$")
    labels = areas["name"].astype(object).where(named, areas["kind"].fillna("protected_area").map(term))
    areas = areas.assign(label=labels).sort_values("distance_m", kind="stable")
    groups = [
        rows
        for _, rows in areas.groupby(areas["label"].map(str), sort=False)
        if rows["distance_m"].iloc[0] <= NEARBY_M or (rows["relation"] != "outside").any()
    ]
    if len(groups) > (most := results.project.maps.max_areas) > 0:
        journal.warn("warning.areas_capped", count=len(groups), kept=most)
    shared = [*protected_areas(results), range_outline(results, "ecology")]
    for rows in groups[:most]:
        yield _area(results, rows, shared)


def _area(results: Results, rows: gpd.GeoDataFrame, shared: list[Features]) -> Theme:
    name, road = rows["label"].iloc[0], results.layers["alignment"].union_all()
    shape = rows.union_all()
    items = [*shared, features_of([shape], Message("map.area_edge", name=name), "#e4002b", "edge")]
    table: pd.DataFrame = results.tables["protected_areas"]
    table = table[table["name"].isin(rows["name"])]
    crossed_m, taken_m2 = table["crossed_length_m"].sum(), table["occupied_area_m2"].sum()
    if crossed_m > 0:
        items += crossings(results, rows["name"])
        tunnel_m, bridge_m = table["tunnel_length_m"].sum(), table["bridge_length_m"].sum()
        remarks = [Message("map.area_crossed", length=crossed_m, tunnel=tunnel_m, bridge=bridge_m)]
    else:
        items.append(ways_to(results, rows[:1]))
        remarks = [Message("map.area_apart", distance=rows["distance_m"].iloc[0])]
    remarks += [Message("map.area_taken", area=taken_m2)] * bool(taken_m2 > 0)
    way = shapely.shortest_line(shape, road)
    if 2 * shapely.minimum_bounding_radius(shape) > _WIDEST_M:
        shape &= shapely.union(way, shape & road).envelope.buffer(_WIDEST_M / 4)
        remarks.append(Message("map.area_part"))
    focus = shapely.geometrycollections([shape, way]).convex_hull
    focus = focus.buffer(100 + 0.02 * focus.length)
    stem = f"area_{text_of(name, results.language)}"
    return Theme(stem, Message("map.area", name=name), items, remarks=remarks, focus=focus)
