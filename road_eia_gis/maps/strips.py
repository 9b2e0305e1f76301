"""Cutting a long road into strip sheets, each turned so that the chainage runs from left to right."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from road_eia_gis.arrays import Floats, Geometries
from road_eia_gis.maps.page import Page
from road_eia_gis.maps.track import Track
from road_eia_gis.maps.view import View, turning

_OVERLAP = 14.0  # of the page, beyond each match line
_BESIDE = 32.0  # of the page, at least, on both sides of the road


@dataclass(frozen=True)
class Strip:
    """One sheet's stretch of a route or, with no `track`, its block of a town."""

    track: Track | None
    start_m: float
    end_m: float
    view: View


def cut_strips(tracks: Iterable[Track], page: Page, scale: int) -> list[Strip]:
    """Sheets along the first route, then along whatever those leave out of the others."""
    strips = list[Strip]()
    metres = scale / 1000 * page.zoom
    shown: list[shapely.Polygon] = []
    for track in tracks:
        for start_m, end_m in _stretches_not_shown(track, shown, 5 * metres):
            new = _cut_stretch(track, start_m, end_m, page, scale)
            shown += [strip.view.box.buffer(-8 * metres) for strip in new]
            strips += new
    return strips


def cut_blocks(roads: Geometries, page: Page, scale: int) -> list[Strip]:
    """North-up sheets over a street network, in rows from the north-west, wherever there are roads."""
    corners = np.reshape(shapely.total_bounds(roads), (2, 2))
    step = np.subtract(page.frame_size, _OVERLAP) * scale / 1000 * page.zoom
    counts = np.maximum(np.ceil(np.ptp(corners, axis=0) / step), 1)
    east, north = (
        middle + (np.arange(count) - (count - 1) / 2) * size
        for middle, count, size in zip(corners.mean(axis=0), counts, step, strict=True)
    )
    views = [View(page, x, y, scale) for y in north[::-1] for x in east]
    return [Strip(None, 0, 0, view) for view in views if shapely.intersects(view.box, roads).any()]


def busiest(strips: list[Strip], places: Geometries, weights: Floats, count: int) -> list[int]:
    """The indices, in order, of the sheets whose places weigh most. Among equals they are spread evenly."""
    held = np.array([weights[shapely.intersects(strip.view.box, places)].sum() for strip in strips])
    spread = np.isin(np.arange(len(strips)), ((np.arange(count) + 0.5) * len(strips) // max(count, 1)))
    return sorted(np.argsort(-held - spread / 1000, kind="stable")[:count].tolist())


def _stretches_not_shown(
    track: Track, shown: list[shapely.Polygon], step_m: float
) -> Iterator[tuple[float, float]]:
    """The first and last stations of each stretch of a route that lies on none of the sheets `shown`."""
    stations = np.linspace(0, track.length_m, int(track.length_m / step_m) + 2)
    missing = np.ones(len(stations), bool)
    missing[shapely.STRtree(shown).query(shapely.points(track.at(stations)), "within")[0]] = False
    for first, after in np.flatnonzero(np.diff(np.r_[False, missing, False])).reshape(-1, 2):
        yield stations[max(first - 1, 0)], stations[min(after, len(stations) - 1)]


def _cut_stretch(track: Track, start_m: float, end_m: float, page: Page, scale: int) -> list[Strip]:
    """As few sheets as will do, of about equal length, which meet at round chainages."""
    room_m = np.subtract(page.frame_size, (2 * _OVERLAP, 2 * _BESIDE)) * scale / 1000 * page.zoom
    step_m = 10.0 ** np.floor(np.log10(room_m[0] / 15))
    marks = track.marks(step_m)
    stops = np.r_[marks[(marks > start_m + step_m / 2) & (marks < end_m - step_m / 2)], end_m]
    fewest = _sheet_ends(track, start_m, stops, room_m, 2 * room_m[0])
    even = _sheet_ends(track, start_m, stops, room_m, (end_m - start_m) / (len(fewest) - 1) + step_m)
    ends = min(even, fewest, key=len)
    strips = []
    for start, end in pairwise(ends):
        points = track.between(start, end)
        strips.append(Strip(track, start, end, View.around(points, page, _chord_angle(points), scale)))
    return strips


def _sheet_ends(track: Track, start_m: float, stops: Floats, room_m: Floats, longest_m: float) -> list[float]:
    """The stations at which sheets meet, if each takes the longest stretch that fits its room."""
    ends = [start_m]
    while len(ahead := stops[stops > ends[-1]]):
        within = ahead[ahead <= ends[-1] + longest_m][::-1]
        ends.append(next((end for end in within if _fits(track.between(ends[-1], end), room_m)), ahead[0]))
    return ends


def _fits(points: Floats, room_m: Floats) -> bool:
    """Whether a stretch fits a width and a height once it is turned level."""
    return bool((np.ptp(points @ turning(_chord_angle(points)), axis=0) <= room_m).all())


def _chord_angle(points: Floats) -> float:
    """The angle from the first point to the last, anticlockwise from east."""
    dx, dy = points[-1] - points[0]
    return float(np.degrees(np.arctan2(dy, dx)))
