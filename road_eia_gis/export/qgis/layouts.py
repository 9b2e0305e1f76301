"""Print layouts in the house style: of the whole road, and atlases of strips and of receptors."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from road_eia_gis.arrays import Bounds
from road_eia_gis.export import qml
from road_eia_gis.export.layers import Layer
from road_eia_gis.export.markup import node
from road_eia_gis.export.qgis.cartography import view_columns
from road_eia_gis.export.qgis.items import LEFT, Items, literal, page_expressions
from road_eia_gis.export.qgis.themes import Theme
from road_eia_gis.export.qgis.tree import Entry
from road_eia_gis.export.symbology import Look
from road_eia_gis.maps.credits import credits_of
from road_eia_gis.maps.page import wide_page
from road_eia_gis.maps.themes.isopleths import cell_size_m, grid_remarks
from road_eia_gis.maps.title_block import cell_boxes
from road_eia_gis.maps.view import View, long_axis
from road_eia_gis.project.maps import fill_in
from road_eia_gis.results import Results
from road_eia_gis.words import Message, say

if TYPE_CHECKING:
    from road_eia_gis.maps.listing import ListedSheet

_COVERAGES = {"strips": "strip_frames", "receptors": "receptor_frames"}
_SCALE = "[% replace(format_number(map_get(item_variables('map'), 'map_scale'), 0), array(',', '.'), ' ') %]"
_UNITS_PER_POINT = 25.4 / 72
# Characters of private use stand for the parts of a text that QGIS fills in, until the rest has been escaped.
_SLOTS = {"label": "\ue000", "figure": "\ue001", "scale": "\ue002"}
_LEGEND_COLUMN = 33.0
_KEY_MAP_WIDTH = 34.0
_COMPASS_WIDTH = 44.0


@dataclass
class _Plan:
    """What one layout shows."""

    name: str
    theme: Theme
    view: View
    """Of the whole road; in an atlas, of its first page."""
    title: str
    figure: str
    """A template for the figure's number; empty if there is none."""
    coverage: Entry | None = None
    """The layer with a feature for each page of the atlas."""


class LayoutMaker:
    """Makes the layouts of one project."""

    def __init__(
        self, results: Results, look: Look, entries: Sequence[Entry], frames: Sequence[Layer]
    ) -> None:
        self.results = results
        self.look = look
        self.options = results.project.maps
        self.page = wide_page(self.options)
        self.entries = {entry.name: entry for entry in entries}
        self.frames = {layer.name: layer.frame for layer in frames}

    def layouts(self, themes: Sequence[Theme]) -> Iterator[Element]:
        """Yield the QGIS print layouts of each map theme."""
        for theme in themes:
            for kind in theme.layouts:
                yield self._layout(
                    self._whole_plan(theme) if kind == "whole" else self._atlas_plan(theme, kind)
                )

    def _whole_view(self, theme: Theme) -> View:
        """The largest view of the road and of the ranges that a theme shows, turned if that gains much."""
        road = shapely.multilinestrings(self.results.layers["alignment"].geometry.to_numpy()).convex_hull
        no_ranges = self.results.layers["alignment"].assign(topic="")  # as after the command `overlay`
        ranges = self.results.layers.get("evaluation_ranges", no_ranges)
        topics = ["noise", *(entry.case.get("topic") for entry in theme.entries)]
        shown = shapely.geometrycollections(
            [road.buffer(200), *ranges.geometry[ranges["topic"].isin(topics)]]
        )
        return View.fitting(shown, [self.page], long_axis(road))

    @cached_property
    def _sheets(self) -> dict[str, "ListedSheet"]:
        """The sheets of the atlas by name, if the style numbers or reframes any. Listing them takes time."""
        if not (self.options.figure_number or self.options.sheet):
            return {}
        from road_eia_gis.maps.listing import list_sheets

        return {sheet.name: sheet for sheet in list_sheets(self.results)}

    @cached_property
    def _logo(self) -> bytes | None:
        """The content of the logo's file, if there is one."""
        logo = self.results.map_data.get("logo")
        return None if logo is None else logo["content"].tobytes()

    def _whole_plan(self, theme: Theme) -> _Plan:
        """A theme on one page, with the number, and any scale or extent, that the style gives its sheet."""
        style = self.options.of_sheet(theme.sheet)
        sheet = self._sheets.get(theme.sheet)
        view = self._whole_view(theme)
        if sheet and (style.scale or style.extent or style.north_up is not None):
            centre = sheet.frame.centroid
            view = View(self.page, centre.x, centre.y, sheet.scale, sheet.angle_deg)
        title = fill_in(style.title or "{title}", title=theme.title)
        return _Plan(theme.title, theme, view, title, literal(sheet.figure_number) if sheet else "")

    def _atlas_plan(self, theme: Theme, kind: str) -> _Plan:
        """A theme on a page for each strip or receptor, each with the number of the sheet that it matches."""
        frames = self.frames[_COVERAGES[kind]]
        first = frames.iloc[0]
        centre = first.geometry.centroid
        view = View(self.page, centre.x, centre.y, first["scale"], first["rotation_deg"])
        figures = []
        for frame in frames.itertuples():
            if kind == "strips":
                figures.append(self._strip_figure(theme, frame.number, frame.geometry.centroid))
            else:
                year = next((entry.case["year"] for entry in theme.entries if "year" in entry.case), "")
                sheet = self._sheets.get(f"receptor_{frame.id}_{year}")
                figures.append(sheet.figure_number if sheet else "")
        listed = ", ".join(qml.quoted(figure).replace("%]", "%' || ']") for figure in figures)
        figure = f'[% array_get(array({listed}), "number" - 1) %]' if any(figures) else ""
        style = self.options.of_sheet(f"{theme.sheet}_sheet_01" if kind == "strips" else "receptor_")
        title = fill_in(style.title or "{title}", title=theme.title + _SLOTS["label"])
        name = say(f"qgis_map.layout_{kind}", self.results.language, title=theme.title)
        return _Plan(name, theme, view, title, figure, self.entries[_COVERAGES[kind]])

    def _strip_figure(self, theme: Theme, number: int, centre: shapely.Point) -> str:
        """The figure number of a strip's sheet. Without such a sheet, it is a part of the whole road's."""
        if sheet := self._sheets.get(f"{theme.sheet}_sheet_{number:02d}"):
            return sheet.figure_number if sheet.frame.contains(centre) else ""
        whole = self._sheets.get(theme.sheet)
        return f"{whole.figure_number} ({number})" if whole and whole.figure_number else ""

    def _layout(self, plan: _Plan) -> Element:
        """Build one print layout, with the map, its title, legend, scale and title block."""
        items = Items(plan.name, self.page, self.look.font)
        self._add_map(items, plan)
        self._add_heading(items, plan)
        self._add_panel(items, plan)
        has_image = any(entry.name == "image" for entry in plan.theme.entries)
        lines = [*self._grid_remarks(plan.theme), *credits_of(self.results, has_image)]
        credits = [line.text(self.results.language) for line in lines]
        items.label("credits", literal("   ".join(credits)), _below_top(self.page.foot, 3), 6, LEFT)
        self._add_title_block(items, plan)
        atlas = node("Atlas", enabled=0)
        if plan.coverage:
            atlas = node(
                "Atlas",
                enabled=1,
                coverageLayer=plan.coverage.id,
                coverageLayerName=plan.coverage.title,
                coverageLayerSource=plan.coverage.source,
                coverageLayerProvider="ogr",
                pageNameExpression='"name"' if plan.coverage.name == "receptor_frames" else '"number"',
                filenamePattern=f"{qml.quoted(plan.theme.sheet)} || '_' || @atlas_featurenumber",
                sortFeatures=1,
                sortKey='"number"',
                sortAscending=1,
            )
        settings = {"name": plan.name, "units": "mm", "printResolution": self.options.dpi}
        return node(
            "Layout", items.paper(), *items.elements, atlas, worldFileMap=items.uuid("map"), **settings
        )

    def _grid_remarks(self, theme: Theme) -> list[Message]:
        """The height and the cell size of a theme's isopleths, if it shows those of one grid."""
        topic = theme.sheet.partition("_")[0]
        if topic not in ("noise", "air"):
            return []
        return grid_remarks(self.results, topic, cell_size_m(self.results, theme.sheet))

    def _add_map(self, items: Items, plan: _Plan) -> None:
        """Add the map, which follows its theme and, in an atlas, the scale and turn of each page."""
        view = plan.view
        by_page = {"dataDefinedMapRotation": '"rotation_deg"', "dataDefinedMapScale": '"scale"'}
        grid_by_page = {f"dataDefinedMapGridInterval{axis}": '"grid_m"' for axis in "XY"}
        content = [
            page_expressions(by_page if plan.coverage else {}),  # first, or QGIS 3.44 takes the grid's for it
            items.coordinate_grid(view_columns(view)["grid_m"], grid_by_page if plan.coverage else {}),
            node("AtlasMap", atlasDriven=int(bool(plan.coverage)), scalingMode=0),
        ]
        following = {
            "followPreset": "true",
            "followPresetName": plan.theme.title,
            "mapRotation": view.angle_deg,
        }
        items.map("map", self.page.frame, (view.x, view.y), view.scale, *content, mapFlags=0, **following)

    def _add_heading(self, items: Items, plan: _Plan) -> None:
        """Add the title, as large as fits on one line, after the figure's number."""
        left, _, right, _ = self.page.foot
        top = self.page.size[1]
        heading = " ".join(
            filter(None, [_SLOTS["figure"] * bool(plan.figure), self.results.name, plan.title])
        )
        if self._logo and not self.options.title_block:
            items.logo((left, top - 17, left + 20, top - 7), self._logo)
            left += 22
        width = _width_in_ems(heading) + (20 if plan.coverage else 0) + (6 if plan.figure else 0)
        size = float(np.clip((right - left) / width / _UNITS_PER_POINT, 9, 14))
        box = (left, top - 18, right, top - 6)
        items.label("title", self._template(heading, plan), box, size, font=self.look.title_font)

    def _add_panel(self, items: Items, plan: _Plan) -> None:
        """Add the legend, north arrow and scale and, in an atlas, a key map."""
        left, bottom, right, top = self.page.panel
        compass = (right - _COMPASS_WIDTH, bottom, right, bottom + 28)
        if self.page.wide and not self.page.portrait:
            key_map = (compass[0] - _KEY_MAP_WIDTH - 2, bottom + 2, compass[0] - 2, top - 1)
        else:
            key_map = (compass[0] + 3, compass[3] + 1, right - 3, compass[3] + (14 if self.page.wide else 30))
        legend_right = (key_map[0] if plan.coverage else compass[0]) if self.page.wide else right
        columns = max(int((legend_right - left) / _LEGEND_COLUMN), 1)
        title = self.options.legend.title or say("webpage.legend", self.results.language)
        listed = [entry for entry in plan.theme.entries if entry.name != "chainage_marks"]
        items.legend((left, bottom, legend_right, top), title, listed, columns)
        middle = (compass[0] + compass[2]) / 2
        items.north_arrow((middle - 8, bottom + 12, middle + 8, bottom + 28))
        scale = say("qgis_map.scale", self.results.language, scale=_SLOTS["scale"], paper=self.options.paper)
        items.label("scale", self._template(scale, plan), (compass[0], bottom + 7, right, bottom + 12), 7.5)
        items.scale_bar((compass[0] + 4, bottom, right, bottom + 6))
        if plan.coverage:
            self._add_key_map(items, key_map)

    def _add_key_map(self, items: Items, box: Bounds) -> None:
        """Add a small map of the whole road, on which the page's ground is marked."""
        corners = self.frames["strip_frames"].total_bounds.reshape(2, 2)
        scale = (
            (np.ptp(corners, axis=0) / np.ptp(np.reshape(box, (2, 2)), axis=0)).max() * 1050 / self.page.zoom
        )
        road = self.entries["alignment"]
        layers = node("LayerSet", node("Layer", road.id, name=road.title, source=road.source, provider="ogr"))
        mark = qml.symbol([qml.fill("#b3001b", 0.35), qml.line("#b3001b", 0.5)], 2)
        overview = node(
            "ComposerMapOverview", mark, name="page", show=1, frameMap=items.uuid("map"), position=3
        )
        items.map("key_map", box, tuple(corners.mean(axis=0)), scale, layers, overview, keepLayerSet="true")

    def _add_title_block(self, items: Items, plan: _Plan) -> None:
        """Add the style's labels and texts in rows of boxes, after the logo."""
        cells = self.options.title_block_rows(
            project=self.results.name,
            title=plan.title,
            figure=_SLOTS["figure"],
            scale=f"1 : {_SLOTS['scale']}",
        )
        if not cells:
            return
        left, bottom, right, top = self.page.title_block
        if self._logo:
            items.label("logo_box", "", (left, bottom, left + 22, top), 7, framed=True)
            items.logo((left + 1, bottom + 0.8, left + 21, top - 0.8), self._logo)
            left += 22
        texts = [text for cell in cells for text in cell]
        ems = [_width_in_ems(text) + 20 * (_SLOTS["label"] in text) for text in texts]
        widths = [each * 7 * _UNITS_PER_POINT for each in ems]
        templates = (self._template(text, plan) for text in texts)
        for row, boxes in enumerate(cell_boxes(widths, (left, bottom, right, top), self.page.block_rows), 1):
            for column, box in enumerate(boxes, 1):
                items.label(f"title_block_{row}_{column}", next(templates), box, 7, framed=True)

    def _template(self, text: str, plan: _Plan) -> str:
        """A text as a label's template: the user's words unchanged, and each slot as its expression."""
        fillings = {_SLOTS["label"]: '[% "label" %]', _SLOTS["figure"]: plan.figure, _SLOTS["scale"]: _SCALE}
        pieces = re.split(f"([{''.join(fillings)}])", text)
        return "".join(fillings.get(piece, literal(piece)) for piece in pieces)


def _width_in_ems(text: str) -> float:
    """About how wide a text is in any font: a Chinese letter is square, and others are narrower."""
    return sum(1 if unicodedata.east_asian_width(letter) in "WF" else 0.62 for letter in text)


def _below_top(box: Bounds, margin: float) -> Bounds:
    """What is left of a box on the page once a strip along its top is taken off."""
    return box[0], box[1], box[2], box[3] - margin
