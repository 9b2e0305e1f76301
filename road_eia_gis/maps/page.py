"""Where things go on a sheet.

Lengths are millimetres on A4. On A3 the unit is `zoom` millimetres, so that type and lines are a little
larger and still read when the sheet is reduced into a report. From the bottom up a sheet has its title
block, its foot, its panel if that is wide, its table, its maps and its title.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import shapely

from road_eia_gis.arrays import Bounds
from road_eia_gis.project.maps import MapsSettings

_PAPERS = {"A4": (297.0, 210.0, 1.0), "A3": (420.0, 297.0, 1.2)}
_MARGIN = 10.0
_PANEL_WIDTH = 54.0
_BLOCK_ROW_HEIGHT = 8.0


@dataclass(frozen=True)
class Page:
    """A sheet with its legend beside the map or, if `wide`, under it."""

    paper: str
    wide: bool
    part: Bounds = (0.0, 0.0, 1.0, 1.0)
    """On a sheet of several frames, this one's share of their room."""
    portrait: bool = False
    block_rows: int = 0
    """The rows of the title block."""
    table_height: float = 0.0
    """Of a table under the maps."""
    table_width: float = 0.0
    """Of a table beside the maps."""

    @property
    def size_mm(self) -> tuple[float, float]:
        """The width and height of the paper."""
        long, short, _ = _PAPERS[self.paper]
        return (short, long) if self.portrait else (long, short)

    @property
    def zoom(self) -> float:
        """How many millimetres one unit is."""
        return _PAPERS[self.paper][2]

    @property
    def size(self) -> tuple[float, float]:
        """The width and height of the paper, in units."""
        return self.size_mm[0] / self.zoom, self.size_mm[1] / self.zoom

    @cached_property
    def frame(self) -> Bounds:
        """The map."""
        left, bottom, right, top = self.room
        if self.table_height:
            bottom += self.table_height + 3
        if self.table_width:
            right -= self.table_width + 3
        west, south, east, north = self.part
        width = right - left
        height = top - bottom
        return left + west * width, bottom + south * height, left + east * width, bottom + north * height

    @property
    def room(self) -> Bounds:
        """What the maps and the table share."""
        left, _, right, _ = self.foot
        top = self.size[1] - 19
        if self.wide:
            return left, self.panel[3] + 5, right, top
        return left, self.foot[3] + 5, right - _PANEL_WIDTH - 3, top

    @property
    def frame_size(self) -> tuple[float, float]:
        """The width and height of the map."""
        left, bottom, right, top = self.frame
        return right - left, top - bottom

    @cached_property
    def frame_box(self) -> shapely.Polygon:
        """The map, as a shape."""
        return shapely.box(*self.frame)

    @property
    def table(self) -> Bounds:
        """The table, on a page that has room for one."""
        left, bottom, right, top = self.room
        if self.table_width:
            return right - self.table_width, bottom, right, top
        return left, bottom - 3, right, bottom - 3 + self.table_height

    @property
    def panel(self) -> Bounds:
        """The legend, north arrow and scale bar."""
        left, _, right, foot_top = self.foot
        if self.wide:
            return left, foot_top + 1, right, foot_top + (44 if self.portrait else 30)
        return right - _PANEL_WIDTH, self.room[1], right, self.room[3]

    @property
    def foot(self) -> Bounds:
        """Remarks and credits."""
        left, _, right, bottom = self.title_block
        return left, bottom, right, bottom + (15 if self.portrait else 11)

    @property
    def title_block(self) -> Bounds:
        """The title block, which has no height if there is none."""
        bottom = 7.0 if self.block_rows else 5.0
        return _MARGIN + 3, bottom, self.size[0] - _MARGIN, bottom + self.block_rows * _BLOCK_ROW_HEIGHT


def blank_pages(options: MapsSettings) -> list[Page]:
    """The layouts that a style allows, the preferred one first."""
    portrait = options.orientation == "portrait"
    cells_in_a_row = 5 if portrait else 8
    rows = math.ceil(len(options.title_block) / cells_in_a_row)
    wide = Page(options.paper, True, portrait=portrait, block_rows=rows)
    narrow = replace(wide, wide=False)
    either = [wide] if portrait else [narrow, wide]
    return {"auto": either, "right": [narrow], "bottom": [wide]}[options.legend.place]


def wide_page(options: MapsSettings) -> Page:
    """The layout of strip sheets and of sheets with several frames: wide, unless the style says otherwise."""
    return blank_pages(options)[-1]
