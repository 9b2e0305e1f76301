"""Choosing what ground a sheet shows: fitted to its subject, or as the house style asks."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis.errors import InputError
from road_eia_gis.maps.page import Page, blank_pages, wide_page
from road_eia_gis.maps.sheet import Pane, Sheet
from road_eia_gis.maps.styling import HouseStyle
from road_eia_gis.maps.table import table_pages
from road_eia_gis.maps.theme import Isopleths, SheetTable, Theme
from road_eia_gis.maps.track import Track
from road_eia_gis.maps.view import ROUND_SCALES, View, long_axis
from road_eia_gis.project.chainage import MAIN_PREFIXES, parse_chainage
from road_eia_gis.project.maps import SheetStyle
from road_eia_gis.words import Message

_BESIDE_INSET = {False: (0.0, 0.0, 0.6, 0.97), True: (0.0, 0.45, 1.0, 1.0)}
_INSET = {False: (0.63, 0.0, 1.0, 0.97), True: (0.0, 0.0, 1.0, 0.39)}
"""The shares of the main map and of its inset, by whether the paper is portrait."""


class Framer:
    """Fits the themes of one road onto sheets."""

    def __init__(
        self, lines: np.ndarray, tracks: Mapping[str, Track], language: str, house: HouseStyle
    ) -> None:
        self.road = shapely.multilinestrings(lines).convex_hull
        self.tracks = tracks
        self.language = language
        self.house = house

    def fit(
        self, *shapes: BaseGeometry | None, north_up: bool = False, pages: list[Page] | None = None
    ) -> View:
        """The largest view of some shapes. The first decides how it is turned, so that sheets of it agree."""
        angle_deg = None if north_up else long_axis(shapes[0])
        return View.fitting(
            shapely.geometrycollections(shapes), pages or blank_pages(self.house.options), angle_deg
        )

    def sheets(self, theme: Theme) -> Iterator[Sheet]:
        """A theme on one sheet or, if its table is too long for one, on a sheet for each stretch."""
        table = theme.table
        most = max(most for _, most in self._table_pages(theme, table)) if table else 0
        if not table or len(table.rows) <= most:
            yield self.whole(theme)
            return
        count = math.ceil(len(table.rows) / most)
        places = np.array([self.road if row.place is None else row.place for row in table.rows])
        angle = np.radians(long_axis(self.road))
        along = shapely.get_coordinates(shapely.centroid(places)) @ (np.cos(angle), np.sin(angle))
        if table.is_numbered and along[0] > along[-1]:
            along = -along
        for number, rows in enumerate(np.array_split(np.argsort(along, kind="stable"), count), 1):
            around = shapely.geometrycollections(places[rows]).convex_hull
            part = replace(
                theme,
                name=theme.name if number == 1 else f"{theme.name}_{number}",
                title=Message("map.block", title=theme.title, number=number, count=count),
                table=replace(table, rows=[table.rows[row] for row in sorted(rows)]),
                focus=around.buffer(200 + 0.02 * around.length, 4),
            )
            yield self.whole(part)

    def whole(self, theme: Theme) -> Sheet:
        """A theme on one sheet."""
        shapes = [theme.focus]
        if not theme.focus:
            bands = [item.bands.geometry.to_numpy() for item in theme.items if isinstance(item, Isopleths)]
            margin = self.road.buffer(min(0.03 * self.road.length, 150))
            shapes = [self.road, margin, theme.extent, *map(shapely.geometrycollections, bands)]
        pages = self._pages(theme)
        if theme.table:
            shapes += [row.place for row in theme.table.rows]
            holding = list(self._table_pages(theme, theme.table))
            pages = [page for page, most in holding if most >= len(theme.table.rows)] or [holding[-1][0]]
        shown = shapely.geometrycollections(shapes).convex_hull
        view = self.fit(shapes[0], shown, north_up=theme.north_up, pages=pages)
        if theme.within:
            view = self._inside(view, theme.within)
        insets = []
        if theme.inset:
            page = replace(view.page, part=_INSET[view.page.portrait])
            inset_view = View.around(shapely.get_coordinates(theme.inset.focus), page, view.angle_deg)
            insets.append(Pane(theme.inset, inset_view, is_inset=True))
        return Sheet(theme, view, theme.title, others=insets, shown=shown)

    def reframed(self, sheet: Sheet, style: SheetStyle, name: str) -> Sheet:
        """A sheet with the extent, scale and turning that the style gives it. Graphs stay as they are."""
        if style.extent is None and style.scale is None and style.north_up is None:
            return sheet
        shown = self._extent(style.extent, name) if style.extent else sheet.shown
        angle_deg = sheet.view.angle_deg
        if style.north_up or (style.north_up is None and style.extent and len(style.extent) == 4):
            angle_deg = 0.0
        elif style.north_up is False and not angle_deg:
            angle_deg = long_axis(shown or self.road)
        if shown is None and sheet.strip and sheet.strip.track and angle_deg != sheet.view.angle_deg:
            shown = shapely.LineString(sheet.strip.track.between(sheet.strip.start_m, sheet.strip.end_m))
        panes = []
        for pane in sheet.panes:
            view = replace(pane.view, angle_deg=angle_deg)
            if pane.theme.axes:
                view = pane.view
            elif pane.is_inset:
                view = View.around(shapely.get_coordinates(pane.theme.focus), view.page, angle_deg)
            elif shown is None:
                view = replace(view, scale=style.scale or view.scale)
            else:
                view = View.around(shapely.get_coordinates(shown), view.page, angle_deg, style.scale)
            panes.append(pane._replace(view=view))
        return replace(sheet, view=panes[0].view, others=panes[1:])

    def _pages(self, theme: Theme) -> list[Page]:
        """The layouts that a theme may take, before any table."""
        if not theme.inset:
            return blank_pages(self.house.options)
        page = wide_page(self.house.options)
        return [replace(page, part=_BESIDE_INSET[page.portrait])]

    def _table_pages(self, theme: Theme, table: SheetTable) -> Iterator[tuple[Page, int]]:
        """The layouts with room for a table, each with the most rows that it can hold."""
        for page in self._pages(theme):
            yield from table_pages(page, table, self.language, self.house.font)

    def _inside(self, wide: View, cover: BaseGeometry) -> View:
        """The widest view around the road that has no blank edge, if that still shows its setting."""
        near = View.around(shapely.get_coordinates(self.road), wide.page, wide.angle_deg)
        scales = [scale for scale in reversed(ROUND_SCALES) if 1.5 * near.scale <= scale <= wide.scale]
        views = (replace(near, scale=scale) for scale in scales)
        return next((view for view in views if cover.contains(view.box)), wide)

    def _extent(self, extent: list, name: str) -> BaseGeometry:
        """The rectangle, or the stretch of road with its surroundings, that a style gives a sheet."""
        if len(extent) == 4:
            box = shapely.box(*extent)
            if box.distance(self.road) > max(box.length, self.road.length):
                bounds = [f"{edge:.0f}" for edge in self.road.bounds]
                raise InputError("error.extent_elsewhere", name=name, bounds=", ".join(bounds))
            return box
        ends = [parse_chainage(end) for end in extent]
        low_m, high_m = sorted(end.metres for end in ends)
        prefix = ends[0].prefix
        for track in self.tracks.values():
            is_meant = track.prefix == prefix or {prefix, track.prefix} <= {"", *MAIN_PREFIXES}
            if is_meant and low_m < track.chainages.max() and high_m > track.chainages.min():
                stations = np.interp([low_m, high_m], np.maximum.accumulate(track.chainages), track.stations)
                stretch = shapely.LineString(track.between(*stations))
                return stretch.buffer(max(0.05 * stretch.length, 20), 4)
        spans = [f"{track.text(0)}~{track.text(track.length_m)}" for track in self.tracks.values()]
        raise InputError("error.extent_off_road", name=name, extent=extent, spans=spans[:8])
