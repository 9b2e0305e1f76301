"""Drawing shapes and text on a page."""

from collections.abc import Hashable
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np
import shapely
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from road_eia_gis.arrays import Bounds, Floats, Geometries
from road_eia_gis.maps.drawing import Drawing, Mark, Picture, Symbol, line_codes
from road_eia_gis.maps.fonts import straightened
from road_eia_gis.maps.lettering import MM_PER_POINT, Text, one_line, shortened, text_width, wrap
from road_eia_gis.maps.styling import HouseStyle, restyled
from road_eia_gis.maps.view import View
from road_eia_gis.project.maps import SheetStyle, layer_style
from road_eia_gis.shapes import clip, single_parts
from road_eia_gis.words import text_of

_CASING_OVER_IMAGE = 0.45  # with less, a dark line is lost on a dark photograph


class Canvas:
    """A frame being drawn. Shapes are in the page's units: `visible` brings them there from the ground."""

    def __init__(
        self, drawing: Drawing, view: View, language: str, house: HouseStyle, style: SheetStyle
    ) -> None:
        self.drawing = drawing
        self.view = view
        self.page = view.page
        self.language = language
        self.house = house
        self.style = style
        self.over_image = False
        """Whether the base image lies under this sheet."""

    def shows(self, layer: str) -> bool:
        """False for a layer that the style hides."""
        return layer_style(self.style.layers, layer).show is not False

    def styled(self, symbol: Symbol, layer: str) -> Symbol:
        """A symbol with the colour and width that the style gives a layer."""
        return restyled(symbol, layer_style(self.style.layers, layer), self.page.zoom)

    def visible(self, shapes: Geometries, detail: float = 0.03, margin: float = 0.0) -> Geometries:
        """The single parts in view, on the page, without the bends that are smaller than `detail`.

        With a `margin`, what lies so far beyond the frame counts as in view.
        """
        frame, paper, ground = _windows(self.view, margin)
        parts = _clip(shapes, ground)
        if not len(parts):
            return parts
        parts = shapely.transform(parts, self.view.to_page)
        simple = shapely.simplify(parts, detail, preserve_topology=False)
        parts = np.where(shapely.is_empty(simple), parts, simple)
        parts = _clip(parts, paper) if self.view.angle_deg else shapely.get_parts(parts)
        return parts[shapely.intersects(frame, parts)]

    def draw(self, shapes: Geometries | list, symbol: Symbol, clipped: bool = True) -> None:
        """Draw single points, or single polygons and lines as one path."""
        parts = np.array(shapes, object)
        if len(parts) and symbol.marker:
            self.line(shapely.get_coordinates(parts), symbol, clipped)
        elif len(parts):
            self._add(*_path(parts), symbol, clipped)

    def line(self, points: Floats | list, symbol: Symbol, clipped: bool = True) -> None:
        """Draw one line through some points, or its marker at each."""
        points = np.array(points, float)
        if not symbol.marker:
            self._add(points, line_codes(len(points)), symbol, clipped)
            return
        outline, codes = _marker(symbol.marker)
        markers = points[:, None] + outline * symbol.size * MM_PER_POINT
        self._add(markers.reshape(-1, 2), np.tile(codes, len(points)), symbol, clipped)

    def box(self, bounds: Bounds, symbol: Symbol) -> None:
        """Draw a rectangle, anywhere on the page."""
        left, bottom, right, top = bounds
        corners = np.array([(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)])
        self._add(
            corners, np.array([Path.MOVETO, *[Path.LINETO] * 3, Path.CLOSEPOLY], np.uint8), symbol, False
        )

    def picture(self, pixels: np.ndarray, key: Hashable) -> None:
        """Fill the frame with RGB or grey bytes, which must be the same whenever the view and the key are."""
        self.drawing.pictures.append(Picture(pixels, self.page.frame, (self.view, key)))

    def words(self, text: object) -> str:
        """A message or a user's text as one line in the sheet's language."""
        return one_line(text_of(text, self.language))

    def width(self, text: str, size: float) -> float:
        """How wide a line is in the sheet's font."""
        return text_width(text, size, self.house.font)

    def wrap(self, text: str, size: float, width: float) -> list[str]:
        """A text as lines no wider than a width."""
        return wrap(text, size, width, self.house.font)

    def write(self, text: Text, align: float = 0.0) -> None:
        """Write a line centred on its place or, with `align` 1 or -1, starting or ending there."""
        if text.text:
            x = text.x + align * self.width(text.text, text.size) / 2
            self.drawing.texts.append(replace(text, x=x, font=self.house.font))

    def write_in(
        self, text: str, box: Bounds, size: float, colour: str = "black", align: float = 0.0
    ) -> None:
        """Write a text in a box: in smaller type, then on more lines, and only then cut short."""
        left, bottom, right, top = box
        width = right - left - 1.4
        if 0.8 * (unbroken := self.width(text, size)) <= width < unbroken:
            size *= 0.999 * width / unbroken
        for trial in size * np.array([1, 0.93, 0.86, 0.79, 0.72, 0.65]):
            lines = self.wrap(text, trial, width)
            step = 1.12 * trial * MM_PER_POINT
            most = max(int((top - bottom) / step), 1)
            if len(lines) <= most:
                break
        if len(lines) > most:
            rest = " ".join(lines[most - 1 :])
            lines[most - 1 :] = [shortened(rest, trial, width, self.house.font)]
        for number, line in enumerate(lines):
            y = (bottom + top) / 2 + ((len(lines) - 1) / 2 - number) * step
            self.write(Text(line, (left + right - align * width) / 2, y, float(trial), colour), align)

    def _add(self, points: Floats, codes: np.ndarray, symbol: Symbol, clipped: bool) -> None:
        """Add a path, with the casing under it and the core over it."""
        frame = self.page.frame if clipped else None
        strokes = [symbol]
        if symbol.casing:
            casing = max(symbol.casing, _CASING_OVER_IMAGE) if self.over_image else symbol.casing
            strokes.insert(0, Symbol("white", symbol.width + 2 * casing, order=symbol.order - 0.01))
        if symbol.core:
            strokes.append(Symbol(symbol.core, 0.45 * symbol.width, order=symbol.order + 0.01))
        self.drawing.marks += [Mark(points, codes, stroke, frame) for stroke in strokes]


@lru_cache(maxsize=16)
def _windows(view: View, margin: float) -> tuple[shapely.Polygon, Bounds, Bounds]:
    """A frame with a margin, and the slightly larger bounds that clip shapes on the page and the ground."""
    outwards = np.array([-1, -1, 1, 1])
    paper = shapely.box(*(view.page.frame + (margin + 2) * outwards))
    ground = shapely.transform(paper, view.to_ground)
    return shapely.box(*(view.page.frame + margin * outwards)), paper.bounds, ground.bounds


@cache
def _marker(name: str) -> tuple[Floats, np.ndarray]:
    """The points and codes of one of matplotlib's markers, one unit across."""
    style = MarkerStyle(name, "full")
    points, codes = straightened(style.get_path().transformed(style.get_transform() + Affine2D().scale(100)))
    return points / 100, codes


def _path(parts: Geometries) -> tuple[Floats, np.ndarray]:
    """The points and codes of single polygons and lines."""
    is_polygon = shapely.get_dimensions(parts) == 2
    if is_polygon.any():
        rings = shapely.get_rings(shapely.orient_polygons(parts[is_polygon]))
        parts = np.concatenate([rings, parts[~is_polygon]])
    counts = shapely.get_num_coordinates(parts)
    points = shapely.get_coordinates(parts)
    ends = np.cumsum(counts)
    codes = np.full(len(points), Path.LINETO, np.uint8)
    codes[(ends - counts)[counts > 0]] = Path.MOVETO
    codes[ends[shapely.is_closed(parts)] - 1] = Path.CLOSEPOLY
    return points, codes


def _clip(shapes: Geometries, bounds: Bounds) -> Geometries:
    """The single parts of shapes inside a rectangle."""
    try:
        return single_parts(shapely.clip_by_rect(shapes, *bounds))
    except shapely.GEOSException:  # a drawing needs no valid shapes, so they are checked only now
        return single_parts(np.array([clip(shape, bounds) for shape in shapes], object))
