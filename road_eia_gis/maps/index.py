"""How strip sheets fit together: the index, match lines and the key map."""

from collections.abc import Sequence

import numpy as np
import shapely

from road_eia_gis.arrays import Bounds
from road_eia_gis.maps.canvas import Canvas
from road_eia_gis.maps.drawing import Symbol
from road_eia_gis.maps.labels import Labels
from road_eia_gis.maps.legend import Entry
from road_eia_gis.maps.strips import Strip
from road_eia_gis.maps.track import Track
from road_eia_gis.maps.view import turning, upright
from road_eia_gis.words import Message

_COLOUR = "#a4133c"
_MATCH = Symbol(_COLOUR, 0.8, dashes=(9, 2, 1.5, 2), casing=0.25, order=7.5)


def draw_index(labels: Labels, strips: Sequence[Strip]) -> list[Entry]:
    """The outline and number of every strip sheet."""
    canvas = labels.canvas
    symbol = Symbol(_COLOUR, 0.6, _COLOUR, opacity=0.04, order=4.5)
    outlines = shapely.transform([strip.view.box for strip in strips], canvas.view.to_page)
    for outline in outlines:
        canvas.draw([outline], symbol)
    is_small = shapely.area(outlines[0]) < 400
    if is_small:  # the numbers then stand outside, on leaders
        labels.keep_off(outlines)
    for number, strip in enumerate(strips, 1):
        left, bottom, right, top = strip.view.page.frame
        inset = 3 * canvas.view.metres / strip.view.metres
        places = [
            (left + share * (right - left), y)
            for share in (0.5, 0.3, 0.7)
            for y in (top - inset, bottom + inset)
        ]
        spots = np.insert(canvas.view.to_page(strip.view.to_ground(np.array(places))), 2, 0, axis=1)
        if is_small or labels.place(str(number), spots, 10, _COLOUR) is None:
            labels.name(str(number), outlines[number - 1].centroid, 8, _COLOUR)
    return [Entry(Message("map.index"), symbol)]


def draw_match_lines(labels: Labels, strips: Sequence[Strip], own: Strip) -> list[Entry]:
    """A line square to the road wherever the next sheet takes over, with that sheet's number."""
    entries = []
    for number, other in enumerate(strips, 1):
        for station, theirs in ((own.start_m, other.end_m), (own.end_m, other.start_m)):
            if own.track and other.track is own.track and station == theirs:
                chainage = own.track.text(station)
                message = Message("map.joins", number=number, chainage=chainage)
                _draw_match_line(labels, own.track, station, station == own.end_m, message)
                entries.append(Entry(Message("map.match_line"), _MATCH))
    return entries


def _draw_match_line(labels: Labels, track: Track, station_m: float, at_end: bool, message: Message) -> None:
    """Draw one match line across the frame, with its text on the outer side."""
    canvas = labels.canvas
    text = canvas.words(message)
    here = canvas.view.to_page(track.at(station_m))
    left = track.left(station_m) @ turning(canvas.view.angle_deg)
    line = shapely.LineString([here - 200 * left, here + 200 * left])
    canvas.draw([line], _MATCH)
    outward = np.array([left[1], -left[0]]) * (1 if at_end else -1)
    reaches = [side * (gap + canvas.width(text, 8) / 2) for gap in (34, 24, 14, 4) for side in (1, -1)]
    spots = [
        (*(here + reach * left + out * outward), upright(*left)) for out in (2.6, -2.6) for reach in reaches
    ]
    labels.place(text, np.array(spots), 8, _COLOUR)


def draw_key_map(canvas: Canvas, strips: Sequence[Strip], own: Strip, room: Bounds) -> None:
    """All sheets in small, north up, with this one filled."""
    boxes = np.array([strip.view.box for strip in strips])
    ground = np.reshape(shapely.total_bounds(boxes), (2, 2))
    paper = np.reshape(room, (2, 2))
    factor = ((np.ptp(paper, axis=0) - 3) / np.ptp(ground, axis=0)).min()

    def small(shapes: object) -> np.ndarray:
        """Shapes on the ground, as they lie in the key map."""
        return shapely.transform(shapes, lambda xy: (xy - ground.mean(axis=0)) * factor + paper.mean(axis=0))

    canvas.draw([shapely.box(*room)], Symbol("#999999", 0.4), clipped=False)
    canvas.draw(small(boxes), Symbol("#888888", 0.3), clipped=False)
    canvas.draw(small([own.view.box]), Symbol(_COLOUR, 0.6, _COLOUR, 0.45, order=5), clipped=False)
    roads = [
        shapely.LineString(each.track.between(each.start_m, each.end_m)) for each in strips if each.track
    ]
    canvas.draw(
        shapely.simplify(small(np.array(roads, object)), 0.05), Symbol("black", 0.5, order=6), clipped=False
    )
