"""One sheet: the map and everything around it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import shapely

from road_eia_gis.maps import base, colours, furniture, index, items
from road_eia_gis.maps.base_map import BaseMap
from road_eia_gis.maps.canvas import Canvas
from road_eia_gis.maps.drawing import Drawing, Symbol
from road_eia_gis.maps.isopleths import draw_isopleths
from road_eia_gis.maps.labels import Labels
from road_eia_gis.maps.legend import Entry, draw_legend
from road_eia_gis.maps.strips import Strip
from road_eia_gis.maps.styling import HouseStyle
from road_eia_gis.maps.table import draw_table, number_places
from road_eia_gis.maps.theme import Features, Isopleths, Theme
from road_eia_gis.maps.title_block import draw_title_block
from road_eia_gis.maps.view import View
from road_eia_gis.project.maps import SheetStyle
from road_eia_gis.words import Message

_INSET_FRAME = Symbol("#a4133c", 1.0, "white", opacity=0, casing=0.3, order=8.8)
_UNDER_BANDS = 1.8
_OVER_TINTS = 2.75
_SMALLEST_INSET_FRAME = 4.0


class Pane(NamedTuple):
    """One frame of a sheet: a map or, if the theme has axes, a graph."""

    theme: Theme
    view: View
    is_inset: bool = False
    """Whether it enlarges a part of the sheet's first map."""


@dataclass(frozen=True)
class Sheet:
    """A theme in a view."""

    theme: Theme
    view: View
    title: Any
    """A `Message`, or plain text."""
    strips: Sequence[Strip] = ()
    """Given for a strip sheet and for the index."""
    strip: Strip | None = None
    others: Sequence[Pane] = ()
    """Further frames. Each frame then has its theme's title as a caption."""
    shown: shapely.Geometry | None = None
    """What the view was fitted to, and must be fitted to again if the style turns it."""
    style: SheetStyle = field(default_factory=SheetStyle)
    figure_number: str = ""
    with_image: bool = True
    """False where the base image covers too little to be drawn."""

    @property
    def panes(self) -> list[Pane]:
        """All frames, the main map first."""
        return [Pane(self.theme, self.view), *self.others]


class DeferredSheet(NamedTuple):
    """A sheet that is costly to lay out. Its name is enough for numbering the others."""

    name: str
    in_report: bool
    lay_out: Callable[[], Sheet]


class DrawnSheet(NamedTuple):
    """A finished sheet."""

    drawing: Drawing
    left_out: list[str]
    """The names that found no room."""
    legend: list[Entry]


def draw_sheet(base_map: BaseMap, sheet: Sheet, house: HouseStyle) -> DrawnSheet:
    """Draw a whole sheet."""
    page = sheet.view.page
    drawing = Drawing(page.size_mm, page.zoom)
    entries = list[Entry]()
    left_out = list[str]()
    canvases = [Canvas(drawing, pane.view, base_map.language, house, sheet.style) for pane in sheet.panes]
    main = canvases[0]
    over_image = base_map.image is not None and sheet.with_image and main.shows("image")
    for pane, canvas in zip(sheet.panes, canvases, strict=True):
        canvas.over_image = over_image
        labels = Labels(canvas)
        if pane.theme.axes:
            entries += _draw_graph(labels, pane.theme)
            furniture.draw_axes(canvas, pane.theme.axes)
        else:
            entries += _draw_map(labels, base_map, sheet, pane)
            furniture.draw_coordinates(canvas)
        if sheet.others:
            furniture.draw_caption(canvas, _caption(canvas, sheet, pane))
        if pane.is_inset:
            entries.append(_draw_inset_frame(main, pane.view))
        left_out += labels.left_out
    _draw_panel(main, base_map, sheet, entries)
    if sheet.theme.table:
        draw_table(main, sheet.theme.table)
    _draw_titles(main, base_map, sheet)
    drawing.stack_marks()
    return DrawnSheet(drawing, list(dict.fromkeys(left_out)), entries)


def _draw_map(labels: Labels, base_map: BaseMap, sheet: Sheet, pane: Pane) -> list[Entry]:
    """Draw one map frame, and return the legend's entries for what is in view."""
    canvas = labels.canvas
    theme = pane.theme
    # A frame that is as wide as the image reaches beyond the terrain, whose relief would be a patch on it.
    beneath = canvas.over_image, canvas.shows("relief") and not (theme.within and canvas.over_image)
    if (pixels := base_map.backdrop(canvas.view, *beneath)) is not None:
        canvas.picture(pixels, beneath)
    features = [item for item in theme.items if isinstance(item, Features)]
    isopleths = [item for item in theme.items if isinstance(item, Isopleths)]
    receptors = list(base_map.receptors) if theme.receptors else []
    own_labels = {canvas.words(item.label) for item in features}
    ground = [item for item in base_map.ground if canvas.words(item.label) not in own_labels]
    works = list(base_map.works) if theme.works else []
    if isopleths:  # a tint would falsify the bands' colours
        receptors = [replace(item, style="thin", colour=colours.RECEPTOR, symbol=None) for item in receptors]
    entries = _draw_project(labels, base_map, features)
    for item in (*works, *features, *receptors):
        entries += items.draw_features(labels, item)
    for item in ground:
        entries += items.draw_features(labels, item, _UNDER_BANDS if isopleths else _OVER_TINTS)
    # Labels come in order of importance, since each takes the room that is left.
    if canvas.style.labels:
        for item in (*receptors, *features, *works, *ground):
            items.name_features(labels, item, only_moved=True)
    if sheet.strip:
        entries += index.draw_match_lines(labels, sheet.strips, sheet.strip)
    elif sheet.strips:
        entries += index.draw_index(labels, sheet.strips)
    if sheet.theme.table:
        number_places(labels, sheet.theme.table)
    for item in (*receptors, *reversed(features)):
        items.name_features(labels, item)
    own_track = [sheet.strip.track] if sheet.strip and sheet.strip.track else []
    tracks = {track.name: track for track in (*own_track, *base_map.main_tracks)}
    base.label_routes(labels, list(tracks.values()), base_map.tracks if base_map.main_tracks else {})
    land_take = base_map.layers["land_take"].geometry.to_numpy() if "land_take" in base_map.layers else None
    for contours in isopleths:
        entries += draw_isopleths(labels, contours, land_take)
    for item in (*works, *ground):
        items.name_background(labels, item)
    return entries


def _draw_project(labels: Labels, base_map: BaseMap, features: list[Features]) -> list[Entry]:
    """Draw the road, its land take and the buildings, and return their entries."""
    entries = []
    if "alignment" in base_map.layers:
        entries += base.draw_road(labels, base_map.layers["alignment"])
    if "land_take" in base_map.layers:
        entries += base.draw_land_take(labels.canvas, base_map.layers["land_take"])
    if "buildings" in base_map.layers:
        houses = [shape for item in features if item.style == "block" for shape in item.shapes]
        entries += base.draw_buildings(labels, base_map.layers["buildings"], houses)
    return entries


def _draw_graph(labels: Labels, theme: Theme) -> list[Entry]:
    """Draw the items of a profile or a section, and return their entries."""
    features = [item for item in theme.items if isinstance(item, Features)]
    isopleths = [item for item in theme.items if isinstance(item, Isopleths)]
    entries = [entry for item in features for entry in items.draw_features(labels, item)]
    if isopleths:  # the floors' labels must not cover their house
        labels.keep_off(labels.solids.geometries)
    for item in reversed(features):
        items.name_features(labels, item)
    return entries + [entry for contours in isopleths for entry in draw_isopleths(labels, contours)]


def _caption(canvas: Canvas, sheet: Sheet, pane: Pane) -> str:
    """The heading of one frame of several. An inset's has its own scale."""
    if pane.is_inset:
        scale = furniture.scale_figures(pane.view.scale)
        return canvas.words(Message("map.inset", title=pane.theme.title, scale=scale))
    is_repeated = pane.theme is sheet.theme and all(other.is_inset for other in sheet.others)
    return "" if is_repeated else canvas.words(pane.theme.title)


def _draw_inset_frame(canvas: Canvas, inset: View) -> Entry:
    """Outline on the main map what an inset shows, large enough to be found, and return its entry."""
    outline = shapely.transform(inset.box, canvas.view.to_page)
    growth = max(_SMALLEST_INSET_FRAME - np.sqrt(outline.area), 0) / 2
    canvas.draw([outline.buffer(growth, join_style="mitre")], _INSET_FRAME)
    return Entry(Message("map.inset_frame"), _INSET_FRAME)


def _draw_panel(canvas: Canvas, base_map: BaseMap, sheet: Sheet, entries: list[Entry]) -> None:
    """Draw the arrows, the scale, the key map and the legend."""
    left, bottom, right, top = canvas.page.panel
    middle = right - 26
    north_deg = base_map.north_deg[sheet.view]
    if sheet.theme.wind_from_deg is None:
        furniture.draw_north_arrow(canvas, middle, top - 9.3, north_deg)
    else:
        furniture.draw_north_arrow(canvas, middle + 10, top - 9.3, north_deg)
        furniture.draw_wind_arrow(canvas, middle - 10, top - 9.3, sheet.theme.wind_from_deg)
    furniture.draw_scale_bar(canvas, middle, bottom + 4)
    if not canvas.page.wide:
        legend_room = left + 1, bottom + 12, right, top - 21
        key_room = left + 6, bottom + 13, right - 4, bottom + 38
        if sheet.strip:
            legend_room = left + 1, key_room[3] + 2, right, top - 21
    elif canvas.page.portrait:
        legend_room = left, bottom, right - 52, top
        key_room = right - 46, bottom + 11, right - 6, top - 19
    else:
        legend_room = left, bottom, right - (91 if sheet.strip else 52), top
        key_room = right - 88, bottom + 1, right - 52, top - 1
    if sheet.strip:
        index.draw_key_map(canvas, sheet.strips, sheet.strip, key_room)
    draw_legend(canvas, entries, legend_room)


def _draw_titles(canvas: Canvas, base_map: BaseMap, sheet: Sheet) -> None:
    """Write the title, the remarks, the credits and the title block."""
    lead = Message("map.heading", name=base_map.name, title="") if base_map.name else ""
    lead_text = f"{canvas.words(sheet.figure_number)}  {canvas.words(lead)}".strip()
    furniture.draw_title(canvas, lead_text, canvas.words(sheet.title))
    remarks = [text for text in (sheet.theme.wind_label, *sheet.theme.remarks) if text]
    credits = [text for text in base_map.credits if canvas.over_image or text.key != "map.base_credit"]
    furniture.draw_remarks(canvas, ["    ".join(map(canvas.words, texts)) for texts in (remarks, credits)])
    entries = canvas.house.options.title_block_rows(
        project=base_map.name,
        title=canvas.words(sheet.title),
        figure=sheet.figure_number,
        scale=f"1 : {furniture.scale_figures(sheet.view.scale)}",
    )
    draw_title_block(canvas, entries)
