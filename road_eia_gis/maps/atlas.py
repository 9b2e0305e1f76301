"""Which sheets a run gets, in what order, and under what names and numbers."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from road_eia_gis import journal
from road_eia_gis.arrays import Floats, Geometries
from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.maps.base_map import BaseMap
from road_eia_gis.maps.framing import Framer
from road_eia_gis.maps.page import wide_page
from road_eia_gis.maps.sheet import DeferredSheet, Sheet
from road_eia_gis.maps.strips import Strip, busiest, cut_blocks, cut_strips
from road_eia_gis.maps.styling import HouseStyle, renamed
from road_eia_gis.maps.theme import Chart, Features, Isopleths, Theme
from road_eia_gis.maps.themes import themes
from road_eia_gis.maps.themes.reach import reach_themes
from road_eia_gis.maps.themes.scoping import optional_layers
from road_eia_gis.names import file_stem
from road_eia_gis.project.maps import SheetStyle, fill_in, layer_style, sheet_matches
from road_eia_gis.results import Results
from road_eia_gis.words import Message, text_of

_SMALLEST_ISOPLETH_SCALE = 75_000  # beyond this a 400 m corridor is under 5 mm wide
_NARROW = ("noise_zones",)  # subjects whose point is a strip beside the road, some tens of metres wide
_SMALLEST_NARROW_SCALE = 50_000  # beyond this the road's own line hides most of such a strip
_LEAST_COVER = 0.4  # of a sheet's frame or of its road: an image that covers less is a patch, not a ground


class AtlasPage(NamedTuple):
    """One sheet or chart of the atlas."""

    topic: str
    name: str
    """The stem of its PNG file."""
    content: Sheet | Chart
    as_image: bool = True
    in_report: bool = True

    @property
    def figure_number(self) -> str:
        """Empty for a chart, and where the style does not number the sheets."""
        return self.content.figure_number if isinstance(self.content, Sheet) else ""


class _PlannedPage(NamedTuple):
    """An `AtlasPage` before the style is applied."""

    topic: str
    name: str
    content: Sheet | DeferredSheet | Chart
    as_image: bool = True
    in_report: bool = True


class Atlas:
    """The plan of a set of maps: every theme on one sheet, then the index and the strip sheets."""

    def __init__(self, results: Results, base_map: BaseMap, house: HouseStyle) -> None:
        self.results = results
        self.base_map = base_map
        self.options = house.options
        self.lines = results.layers["alignment"].geometry.to_numpy()
        self.framer = Framer(self.lines, base_map.tracks, results.language, house)

    def pages(self, wanted: Sequence[str] = ()) -> list[AtlasPage]:
        """The pages that the style chooses, in its order, with its titles, frames and figure numbers.

        Patterns in `wanted` narrow them down. Each such page keeps its number, and is drawn as an image.
        """
        available = list[_PlannedPage]()
        for page in self._default_pages():
            available.append(page._replace(name=file_stem(page.name, (each.name for each in available))))
        self._warn_of_unused_keys([page.name for page in available])
        self._warn_of_unknown_fields()
        chosen = _pages_matching(available, self.options.sheets, "maps.sheets", each_must_match=False)
        maps = [page.name for page in chosen if not isinstance(page.content, Chart)]
        figure_numbers = {name: self.options.figure_label(number) for number, name in enumerate(maps, 1)}
        if wanted:
            chosen = _pages_matching(chosen, wanted, "--sheets", each_must_match=True)
        pages = []
        for topic, name, planned, as_image, in_report in chosen:
            style = self.options.of_sheet(name)
            content = planned.lay_out() if isinstance(planned, DeferredSheet) else planned
            content = replace(content, title=self._title(content.title, style))
            if isinstance(content, Sheet):
                content = replace(self.styled(content, style, name), figure_number=figure_numbers[name])
            pages.append(AtlasPage(topic, name, content, as_image or bool(wanted), in_report))
        self._warn_of_sheets_without_image(pages)
        return pages

    def styled(self, sheet: Sheet, style: SheetStyle, name: str) -> Sheet:
        """A sheet with the frame and the layers that a style gives it."""
        sheet = self.framer.reframed(sheet, style, name)
        if any(layer.show for layer in style.layers.values()):
            panes = [
                pane if pane.theme.axes else pane._replace(theme=self._with_added_layers(pane.theme, style))
                for pane in sheet.panes
            ]
            sheet = replace(sheet, theme=panes[0].theme, others=panes[1:])
        return replace(sheet, style=style, with_image=self._has_image(sheet, style))

    def _title(self, title: object, style: SheetStyle) -> object:
        """A title with its names renamed, or the one that the style gives."""
        title = renamed(title, style.labels)
        return fill_in(style.title, title=text_of(title, self.results.language)) if style.title else title

    def _with_added_layers(self, theme: Theme, style: SheetStyle) -> Theme:
        """A theme with the protected areas, ranges and receptors that the style adds to it."""
        present = {item.layer_name for item in theme.items if isinstance(item, Features)}
        added = [
            item
            for item in self._optional_layers
            if layer_style(style.layers, item.layer_name).show and item.layer_name not in present
        ]
        wants_receptors = bool(layer_style(style.layers, "receptors").show) and "receptors" not in present
        return replace(theme, items=[*added, *theme.items], receptors=theme.receptors or wants_receptors)

    @cached_property
    def _optional_layers(self) -> list[Features]:
        """What a style can add to any sheet."""
        return optional_layers(self.results)

    def _has_image(self, sheet: Sheet, style: SheetStyle) -> bool:
        """Whether the base image covers enough of a sheet, or any of it if the style insists."""
        frame = sheet.view.box
        if self.base_map.image is None or not frame.intersects(self.base_map.image.box):
            return False
        covered = frame & self.base_map.image.box
        if layer_style(style.layers, "image").show or covered.area >= _LEAST_COVER * frame.area:
            return True
        road = self._road_lines & frame
        return bool((road & covered).length > _LEAST_COVER * road.length)

    @cached_property
    def _road_lines(self) -> shapely.MultiLineString:
        """All routes as one shape."""
        return shapely.multilinestrings(self.lines)

    def _warn_of_sheets_without_image(self, pages: list[AtlasPage]) -> None:
        """Say how many sheets the base image covers too little of."""
        sheets = [page.content for page in pages if isinstance(page.content, Sheet)]
        bare = [sheet for sheet in sheets if not sheet.with_image]
        if self.base_map.image is not None and bare:
            share = (self._road_lines & self.base_map.image.box).length / self._road_lines.length
            if share < 0.9:
                journal.warn(
                    "warning.base_image_small", percent=100 * share, count=len(bare), total=len(sheets)
                )

    def _warn_of_unused_keys(self, names: list[str]) -> None:
        """Name the patterns that fit no sheet of this project, and the labels that fit no feature."""
        for key, patterns in (("maps.sheets", self.options.sheets), ("maps.sheet", self.options.sheet)):
            for pattern in patterns:
                if not any(sheet_matches(name, pattern) for name in names):
                    journal.warn("warning.sheet_pattern", key=key, pattern=pattern, names=_in_short(names))
        labelled = [
            *self.options.labels,
            *(name for sheet in self.options.sheet.values() for name in sheet.labels),
        ]
        if not labelled:
            return
        frames = [
            *self.results.layers.values(),
            *(item.frame for item in (*self.base_map.ground, *self.base_map.works)),
        ]
        known = {
            str(name) for frame in frames for key in ("name", "route") if key in frame for name in frame[key]
        }
        known |= {text_of(track.label, self.results.language) for track in self.base_map.tracks.values()}
        for name in dict.fromkeys(labelled):
            if name not in known:
                hint = suggestion(name, sorted(known))
                hint = hint if "word" in hint.values else suggestion(name, sorted(known)[:20])
                journal.warn("warning.label_unused", name=name, hint=hint)

    def _warn_of_unknown_fields(self) -> None:
        """Name each `{word}` of the title block that is not filled in, since it may be a slip."""
        for label, text in self.options.title_block_rows(project="", title="", figure="", scale=""):
            for word in re.findall(r"\{\w+\}", text):
                journal.warn("warning.title_block_field", label=label, word=word)

    def _default_pages(self) -> list[_PlannedPage]:
        """Every page that the results have the layers for."""
        whole = list[_PlannedPage]()
        in_strips = list[_PlannedPage]()
        undrawn = 0
        noise_is_too_thin = False
        for topic, theme in themes(self.results):
            if isinstance(theme, Chart):
                whole.append(_PlannedPage(topic, theme.name, theme))
                continue
            if isinstance(theme, DeferredSheet):
                whole.append(_PlannedPage(topic, theme.name, theme, in_report=theme.in_report))
                continue
            sheets = [theme] if isinstance(theme, Sheet) else list(self.framer.sheets(theme))
            pages = [
                _PlannedPage(topic, each.theme.name, each, in_report=each.theme.in_report) for each in sheets
            ]
            if isinstance(theme, Sheet) or theme.focus:
                whole += pages
                continue
            has_bands = any(isinstance(item, Isopleths) for item in theme.items)
            is_large = sheets[0].view.scale <= _SMALLEST_ISOPLETH_SCALE
            wants_strips = theme.detail or (has_bands and self.options.strips == "all")
            strips = list(self._strip_pages(topic, theme, is_large)) if wants_strips else []
            in_strips += strips
            if is_large or not has_bands:
                whole += pages
            else:
                noise_is_too_thin |= topic == "noise"
                undrawn += not strips
            if theme.name in _NARROW and sheets[0].view.scale > _SMALLEST_NARROW_SCALE:
                whole += self._close_up(topic, theme)
        if noise_is_too_thin:
            whole += [
                _PlannedPage("noise", each.name, self.framer.whole(each))
                for each in reach_themes(self.results)
            ]
        if undrawn:
            journal.note("note.maps_undrawn", count=undrawn)
        return [*whole, self._index(), *in_strips] if in_strips else whole

    @cached_property
    def strips(self) -> list[Strip]:
        """The strip sheets, up to the most that are allowed."""
        options = self.options
        strips = [] if options.strips == "none" else self._cut_strips()
        if len(strips) > options.max_strips:
            journal.warn("warning.strips_capped", count=len(strips), kept=options.max_strips)
        strips = [strips[index] for index in busiest(strips, *self._places(""), options.max_strips)]
        if len(strips) > options.strip_images:
            journal.note("note.strip_images", count=len(strips), images=options.strip_images)
        return strips

    def _cut_strips(self) -> list[Strip]:
        """Strips along the roads, or blocks over a town's streets; none if one sheet is nearly as large."""
        page = wide_page(self.options)
        scale = self.options.strip_scale
        smaller = self.framer.fit(self.framer.road).scale / scale
        if not self.base_map.main_tracks and 0.75 < smaller <= 3:
            return cut_blocks(self.lines, page, scale // 2)
        return cut_strips(self.base_map.tracks.values(), page, scale) if smaller > 1.5 else []

    def _places(self, topic: str) -> tuple[Geometries, Floats]:
        """What readers of a topic look for, with weights: receptors and, but for noise and air, crossings."""
        shapes = list[shapely.Geometry]()
        weights = list[float]()
        if (receptors := self.results.layers.get("receptors")) is not None:
            shapes += list(receptors.geometry)
            weights += list(np.where(receptors.get(f"in_{topic}_range", np.ones(len(receptors))), 1, 0.01))
        if (crossings := self.results.layers.get("crossings")) is not None and topic not in ("noise", "air"):
            shapes += list(crossings.geometry)
            weights += list(np.where(crossings["kind"].isin(["basic_farmland", "town"]), 0.01, 1))
        return np.array(shapes, object), np.array(weights, float)

    def _index(self) -> _PlannedPage:
        """The sheet that shows where the strip sheets lie."""
        theme = Theme("index", Message("map.index_title"), [])
        frames = shapely.geometrycollections([strip.view.box for strip in self.strips])
        sheet = Sheet(
            theme, self.framer.fit(self.framer.road, frames), theme.title, self.strips, shown=frames
        )
        return _PlannedPage("scoping", theme.name, sheet, in_report=False)

    def _close_up(self, topic: str, theme: Theme) -> Iterator[_PlannedPage]:
        """The stretch of the busiest strip sheet, for what the sheet of the whole road cannot show."""
        for index in busiest(self.strips, *self._places(topic), 1):
            title = Message("map.close_up", title=theme.title)
            yield _PlannedPage(topic, f"{theme.name}_close_up", Sheet(theme, self.strips[index].view, title))

    def _strip_pages(self, topic: str, theme: Theme, is_large: bool) -> Iterator[_PlannedPage]:
        """A theme's strip sheets. The report gets the busiest, unless the whole road fits a large scale."""
        strips = self.strips
        places = self._places(topic)
        images = busiest(strips, *places, self.options.strip_images)
        reported = [] if is_large else [images[n] for n in busiest([strips[n] for n in images], *places, 1)]
        theme = replace(theme, table=None, inset=None)
        for index, strip in enumerate(strips):
            title = _strip_title(strip, title=theme.title, number=index + 1, count=len(strips))
            sheet = Sheet(theme, strip.view, title, strips, strip)
            yield _PlannedPage(
                topic, f"{theme.name}_sheet_{index + 1:02d}", sheet, index in images, index in reported
            )


def _pages_matching(
    pages: Sequence[_PlannedPage], patterns: Sequence[str], key: str, each_must_match: bool
) -> list[_PlannedPage]:
    """The pages that fit some patterns, in the patterns' order. It is an error if there are none."""
    chosen: dict[str, _PlannedPage] = {}
    for pattern in patterns:
        fitting = {page.name: page for page in pages if sheet_matches(page.name, pattern)}
        chosen |= fitting
        if (each_must_match and not fitting) or (pattern == patterns[-1] and not chosen):
            names = _in_short([page.name for page in pages])
            raise InputError("error.no_such_sheet", key=key, pattern=pattern, names=names)
    return list(chosen.values())


def _in_short(names: list[str]) -> list[str]:
    """The names of sheets, with only the first and the last of each run of strip sheets."""
    runs: dict[str, list[str]] = {}
    for name in names:
        runs.setdefault(name.partition("_sheet_")[0] + "_" * name.count("_sheet_"), []).append(name)
    return [run[0] if len(run) == 1 else f"{run[0]} … {run[-1]}" for run in runs.values()]


def _strip_title(strip: Strip, **values: object) -> Message:
    """The title of a strip sheet, with its chainages if it follows a route."""
    if strip.track is None:
        return Message("map.block", **values)
    first, last = (strip.track.text(at) for at in (strip.start_m, strip.end_m))
    return Message("map.sheet", **values, route=strip.track.label, first=first, last=last)
