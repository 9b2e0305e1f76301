"""What every map shows: the road with its names and chainage, its land take, and the buildings."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely

from road_eia_gis.maps import colours
from road_eia_gis.maps.canvas import Canvas
from road_eia_gis.maps.drawing import Symbol
from road_eia_gis.maps.labels import Labels
from road_eia_gis.maps.legend import Entry
from road_eia_gis.maps.road_symbols import road_symbol
from road_eia_gis.maps.styling import paler
from road_eia_gis.maps.track import Track, main_line
from road_eia_gis.maps.view import turning, upright
from road_eia_gis.words import Message

_LAND_TAKE = Symbol("#222222", 0.55, dashes=(10, 3, 2, 3), casing=0.25, order=5.5)
_BUILDING = Symbol("#333333", 0.15, colours.BUILDING, order=3.7)
_CLEARED = Symbol("#222222", 0.4, "white", hatch="\\" * 10, order=6.5)
_CHAINAGE_TICK = Symbol("black", 0.6, casing=0.25, order=5.9)
_SMALLEST_BUILDING_SCALE = 20_000
_NAMED_LENGTH = 25.0  # of the page: a route that shows less has no room for its name


def draw_road(labels: Labels, alignment: gpd.GeoDataFrame) -> list[Entry]:
    """Draw the centre line by type of road. Routes other than the main line are thinner."""
    canvas = labels.canvas
    lines = alignment.geometry.to_numpy()
    is_main = main_line(alignment)
    entries = []
    for kind in colours.ROADS:
        layer = "road" if kind == "ground" else kind
        if not canvas.shows("road"):
            break
        symbol = road_symbol(canvas, kind if canvas.shows(layer) else "ground")
        thin = replace(symbol, width=symbol.width * 0.45, casing=0, order=5.8)
        if canvas.view.scale <= _SMALLEST_BUILDING_SCALE:  # there is room, and a branch may be the subject
            thin = replace(thin, width=symbol.width * 0.85, line=paler(symbol.line or "black", 0.65))
        if kind == "ground":
            thin = canvas.styled(thin, "other_routes")
        of_kind = alignment["type"].to_numpy() == kind
        main = canvas.visible(lines[of_kind & is_main])
        other = canvas.visible(lines[of_kind & ~is_main & canvas.shows("other_routes")])
        canvas.draw(other, thin)
        canvas.draw(main, symbol)
        labels.keep_off(np.concatenate([main, other]))
        if canvas.shows(layer) and (len(main) or (len(other) and kind != "ground")):
            entries.append(Entry(Message(f"map.road_{kind}"), symbol, layer=layer))
        if len(other) and kind == "ground":
            label = Message("map.road_other" if is_main.any() else "map.roads")
            entries.append(Entry(label, thin, layer="other_routes"))
    return entries


def draw_land_take(canvas: Canvas, land_take: gpd.GeoDataFrame) -> list[Entry]:
    """Draw the edge of the land take, where the scale is large enough to tell it from the centre line."""
    shapes = land_take.geometry.to_numpy()
    mean_width_m = 2 * shapely.area(shapes).sum() / shapely.length(shapes).sum()
    if mean_width_m < 5 * canvas.view.metres or not canvas.shows("land_take"):
        return []
    parts = canvas.visible(shapes)
    symbol = canvas.styled(_LAND_TAKE, "land_take")
    canvas.draw(parts, symbol)
    return [Entry(Message("map.land_take_edge"), symbol, layer="land_take")] if len(parts) else []


def draw_buildings(labels: Labels, buildings: gpd.GeoDataFrame, of_theme: list) -> list[Entry]:
    """Draw the buildings that the theme does not, at scales at which a house is still a shape."""
    canvas = labels.canvas
    if canvas.view.scale > _SMALLEST_BUILDING_SCALE:
        return []
    shapes = buildings.geometry.to_numpy()
    cleared = buildings["cleared"].to_numpy(bool)
    plain = ~cleared
    plain[shapely.STRtree(of_theme).query(shapes, "covers")[0]] = False
    entries = []
    for layer, key, symbol, rows in (
        ("buildings", "map.base_buildings", _BUILDING, plain),
        ("demolition", "map.cleared", _CLEARED, cleared),
    ):
        if canvas.shows(layer) and len(parts := canvas.visible(shapes[rows])):
            canvas.draw(parts, canvas.styled(symbol, layer))
            labels.hide(parts)
            entries.append(Entry(Message(key), canvas.styled(symbol, layer), layer=layer))
    return entries


def label_routes(labels: Labels, lines: Sequence[Track], routes: Mapping[str, Track]) -> None:
    """Mark the chainage of the `lines` and of branches with a prefix, and name them if there are several."""
    canvas = labels.canvas
    main_names = {track.name for track in lines}
    branches = [
        track for track in routes.values() if track.standing == "branch" and track.name not in main_names
    ]
    if not canvas.shows("other_routes"):
        branches = []
    shown = {}
    for track in [*lines, *branches]:
        parts = canvas.visible(np.array([track.line]))
        shown[track.name] = max(parts, key=shapely.length, default=shapely.LineString())
    lines = [track for track in lines if shown[track.name].length]
    branches = [track for track in branches if shown[track.name].length > _NAMED_LENGTH]
    if len(main_names) + len(branches) > 1:
        for track in [*lines, *branches]:
            size = 9.5 if track.name in main_names else 7.5
            labels.along(track.label, shown[track.name], size, colours.ROUTE_NAME)
    if canvas.shows("chainage_marks"):
        for track in [*lines, *(track for track in branches if track.prefix)]:
            mark_chainage(labels, track, track.round_stations(canvas.view.metres))


def mark_chainage(labels: Labels, track: Track, stations: np.ndarray) -> None:
    """Draw ticks at stations, each with its chainage square to the road, and off the houses if it can be."""
    canvas = labels.canvas
    places = canvas.view.to_page(track.at(stations))
    inside = shapely.contains_xy(canvas.page.frame_box, *places.T)
    tick = canvas.styled(_CHAINAGE_TICK, "chainage_marks")
    for station, here in zip(stations[inside], places[inside], strict=True):
        left = track.left(station) @ turning(canvas.view.angle_deg)
        text = track.text(station)
        half = canvas.width(text, 7) / 2
        reaches = [side * (gap + half) for gap in (2.6, 5.5) for side in (1, -1)]
        texts = [shapely.LineString(here + np.outer([reach - half, reach + half], left)) for reach in reaches]
        on_houses = labels.solids.query(texts, "dwithin", 1.2)[0]
        reaches = [reaches[row] for row in np.argsort(np.isin(range(len(reaches)), on_houses), kind="stable")]
        spots = np.array([(*(here + reach * left), upright(*left)) for reach in reaches])
        if (spot := labels.place(text, spots, 7, tick.line or "black")) is not None:
            tip = here + (reaches[spot] - np.sign(reaches[spot]) * (half + 0.5)) * left
            canvas.line([here, tip], tick)
