"""The layers that only maps need: the background, the atlases' frames, and the levels at points."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis.export.layers import Layer
from road_eia_gis.maps.page import Page, wide_page
from road_eia_gis.maps.strips import Strip, cut_blocks, cut_strips
from road_eia_gis.maps.track import main_line, tracks_of
from road_eia_gis.maps.view import View, upright
from road_eia_gis.report.cells import cells_of
from road_eia_gis.results import Results
from road_eia_gis.words import say, term

_AROUND_RECEPTOR_M = 220.0  # of a large village, only so much round its nearest point is framed
_MATCH_LINE_MM = 130


def cartographic_layers(results: Results) -> list[Layer]:
    """Build the layers that only the QGIS maps need, such as background, frames and match lines."""
    page = wide_page(results.project.maps)
    strips = _strip_sheets(results, page)
    frames = {
        **dict(_background_layers(results)),
        "strip_frames": _strip_frames(results, strips),
        "match_lines": _match_lines(results, strips),
        "receptor_frames": _receptor_frames(results, page),
        "section_lines": _section_lines(results),
        "point_levels": _point_levels(results),
    }
    return [
        Layer(name, "noise" if name == "point_levels" else "cartography", frame, results.language)
        for name, frame in frames.items()
        if frame is not None and len(frame)
    ]


def view_columns(view: View) -> dict[str, float]:
    """What a layout needs to show a view: its scale, its turn, and a round spacing of its grid."""
    wanted_m = view.scale * 0.05
    power = 10 ** np.floor(np.log10(wanted_m))
    grid_m = next(step * power for step in (1, 2, 5, 10) if step * power >= wanted_m)
    return {
        "scale": int(view.scale),
        "rotation_deg": round(float(view.angle_deg), 4),
        "grid_m": float(grid_m),
    }


def _background_layers(results: Results) -> Iterator[tuple[str, gpd.GeoDataFrame]]:
    """All buildings, waters and local roads that were given, not only those that the road meets."""
    if (buildings := results.map_data.get("buildings")) is not None:
        yield "base_buildings", buildings[["geometry"]]
    if (water := results.map_data.get("water")) is not None:
        named = _with_text_names(water)
        yield "base_rivers", named[named.area == 0]
        yield "base_water_surfaces", named[named.area > 0]
    if (roads := results.map_data.get("local_roads")) is not None:
        yield "base_local_roads", _with_text_names(roads)


def _with_text_names(layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A layer's shapes with their names as plain text."""
    return layer[["geometry"]].assign(name=layer["name"].map(str, na_action="ignore").astype("str"))


def _strip_sheets(results: Results, page: Page) -> list[Strip]:
    """The strip sheets, cut as those of the atlas are. A road that fits one sheet has that one."""
    alignment = results.layers["alignment"]
    scale = results.project.maps.strip_scale
    if not main_line(alignment).any():
        return cut_blocks(alignment.geometry.to_numpy(), page, scale // 2)
    return cut_strips(tracks_of(alignment).values(), page, scale)


def _strip_frames(results: Results, strips: list[Strip]) -> gpd.GeoDataFrame:
    """The ground of each strip sheet, with the `label` that follows the subject in its title."""
    rows = []
    for number, strip in enumerate(strips, 1):
        label = say("qgis_map.block", results.language, number=number, count=len(strips))
        if strip.track is not None:
            span = f"{strip.track.text(strip.start_m)}~{strip.track.text(strip.end_m)}"
            route = term(strip.track.name)
            label = say(
                "qgis_map.strip", results.language, number=number, count=len(strips), route=route, span=span
            )
        rows.append(
            {"number": number, "label": label, **view_columns(strip.view), "geometry": strip.view.box}
        )
    return gpd.GeoDataFrame(rows, crs=results.crs)


def _match_lines(results: Results, strips: list[Strip]) -> gpd.GeoDataFrame | None:
    """A line across the road wherever one strip sheet ends and the next begins."""
    rows = []
    for strip, following in pairwise(strips):
        if strip.track is not None and strip.track is following.track and strip.end_m == following.start_m:
            half = strip.track.left(strip.end_m) * strip.view.metres * _MATCH_LINE_MM / 2
            middle = strip.track.at(strip.end_m)
            label = say("qgis_map.match_line", results.language, chainage=strip.track.text(strip.end_m))
            rows.append({"label": label, "geometry": shapely.LineString([middle - half, middle + half])})
    return gpd.GeoDataFrame(rows, crs=results.crs) if rows else None


def _receptor_frames(results: Results, page: Page) -> gpd.GeoDataFrame | None:
    """For each receptor, a view of it and of the road beside it, turned so that the road is level."""
    receptors = results.layers.get("receptors")
    if receptors is None or receptors.empty:
        return None
    road = shapely.multilinestrings(results.layers["alignment"].geometry.to_numpy())
    outlines = results.layers.get("receptor_outlines", receptors[:0]).set_index("id").geometry
    predicted = results.layers.get("noise_points", receptors)
    options = results.project.maps
    rows = []
    for number, receptor in enumerate(receptors.itertuples(), 1):
        to_road = shapely.shortest_line(receptor.geometry, road)
        east, north = np.diff(shapely.get_coordinates(to_road), axis=0)[0]
        near = receptor.geometry.buffer(_AROUND_RECEPTOR_M, quad_segs=4)
        outline = near & outlines[receptor.id] if receptor.id in outlines.index else None
        own_points = shapely.multipoints(predicted.geometry[predicted["id"] == receptor.id].to_numpy())
        points = shapely.get_coordinates([shapely.buffer(shapely.union(to_road, own_points), 40), outline])
        view = View.around(points, page, upright(north, -east))
        view = replace(view, scale=options.receptor_scale or max(view.scale, 2000))
        own = options.labels.get(str(receptor.name))
        name = own.text if own and own.text else str(receptor.name)
        label = say("qgis_map.at_receptor", results.language, name=name, chainage=receptor.chainage)
        about = {"number": number, "id": receptor.id, "name": str(receptor.name), "label": label}
        rows.append(about | view_columns(view) | {"geometry": view.box})
    return gpd.GeoDataFrame(rows, crs=results.crs)


def _section_lines(results: Results) -> gpd.GeoDataFrame | None:
    """The lines of the vertical sections on the receptors' sheets."""
    close_ups = results.map_data.get("close_ups")
    if close_ups is None:
        return None
    lines = [
        shapely.LineString(section["foot"] + section["offsets"][[0, -1], None] * section["way"])
        for section in close_ups["sections"]
    ]
    return gpd.GeoDataFrame({"id": close_ups["receptors"]["id"].to_numpy()}, geometry=lines, crs=results.crs)


def _point_levels(results: Results) -> gpd.GeoDataFrame | None:
    """Each predicted point's loudest floor, with a `label` that is rounded as the tables are."""
    table = results.tables.get("noise_receptors")
    if table is None or table.empty:
        return None
    key = ["id", "point", "year", "period"]
    levels = table["predicted_db"].fillna(table["contribution_db"])
    loudest = (
        table.assign(level_db=levels).sort_values("level_db").drop_duplicates(key, keep="last").sort_index()
    )
    texts = pd.DataFrame(
        {
            name: [cell.text for cell in cells_of(loudest, name, results.language)]
            for name in ("level_db", "zone", "limit_db", "excess_db")
        }
    )
    labels = [
        say("qgis_map.level_over" if is_over else "qgis_map.level", results.language, **row)
        for row, is_over in zip(texts.to_dict("records"), loudest["excess_db"] > 0, strict=True)
    ]
    points = results.layers["noise_points"][["id", "point", "geometry"]]
    return points.merge(loudest[[*key, "verdict"]].assign(label=labels), on=["id", "point"])
