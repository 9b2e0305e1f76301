"""Painting drawings as pixels, with matplotlib's Agg renderer and none of its settings."""

from collections.abc import Hashable
from functools import lru_cache

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox
from PIL import Image

from road_eia_gis.arrays import Floats
from road_eia_gis.maps.drawing import HATCH_POINTS, Drawing, Mark
from road_eia_gis.maps.fonts import Font, glyph_of
from road_eia_gis.maps.lettering import HALO_POINTS, Text


class RasterRenderer:
    """Paints one drawing at a time: the next painting overwrites the pixels of the last."""

    def __init__(self, dpi: int) -> None:
        self.dpi = dpi
        self._agg = RendererAgg(1, 1, dpi)
        self._enlarged: dict[Hashable, np.ndarray] = {}
        self._zoom = 1.0

    def paint(self, drawing: Drawing) -> np.ndarray:
        """The drawing as RGBA bytes, top row first."""
        width, height = (round(side / 25.4 * self.dpi) for side in drawing.size_mm)
        if (self._agg.width, self._agg.height) != (width, height):
            self._agg = RendererAgg(width, height, self.dpi)
        self._zoom = drawing.zoom
        pixels = np.asarray(self._agg.buffer_rgba())
        pixels.fill(255)
        self._paint_pictures(drawing, pixels)
        for mark in drawing.marks:
            self._paint_mark(mark)
        self._paint_texts([text for text in drawing.texts if text.halo], "white", HALO_POINTS)
        for colour in dict.fromkeys(text.colour for text in drawing.texts):
            self._paint_texts([text for text in drawing.texts if text.colour == colour], colour, 0)
        return pixels

    @property
    def _dots(self) -> float:
        """The pixels in one unit of the page."""
        return self.dpi / 25.4 * self._zoom

    def _paint_pictures(self, drawing: Drawing, pixels: np.ndarray) -> None:
        """Copy the pictures in. They are kept for the next sheet, which often has the same view."""
        last = self._enlarged
        self._enlarged = {}
        for picture in drawing.pictures:
            left, bottom, right, top = np.multiply(picture.frame, self._dots).round().astype(int).tolist()
            key = picture.key, right - left, top - bottom
            large = last[key] if key in last else _enlarged(picture.pixels, right - left, top - bottom)
            self._enlarged[key] = large
            frame = pixels[len(pixels) - top : len(pixels) - bottom, left:right]
            if large.ndim == 2:  # the three colours of a pixel at once
                words = np.multiply(large, 0x010101, out=frame.view("<u4")[..., 0], dtype="<u4")
                words |= 0xFF000000
            else:
                frame[...] = large

    def _pen(self, colour: str | None, width: float) -> GraphicsContextBase:
        """A pen of a colour and a width in points."""
        pen = self._agg.new_gc()
        pen.set_snap(False)
        pen.set_joinstyle("round")
        pen.set_linewidth(width * self._zoom if colour else 0)
        pen.set_foreground(to_rgba(colour or "none"), isRGBA=True)
        return pen

    def _paint_mark(self, mark: Mark) -> None:
        """Fill, hatch and stroke one path."""
        symbol = mark.symbol
        pen = self._pen(symbol.line, symbol.width)
        if symbol.dashes:
            pen.set_dashes(0, [dash * symbol.width * self._zoom for dash in symbol.dashes])
        if symbol.hatch:
            pen.set_hatch(symbol.hatch)
            pen.set_hatch_color(pen.get_rgb())
            pen.set_hatch_linewidth(HATCH_POINTS)
        if mark.clip:
            pen.set_clip_rectangle(Bbox(np.reshape(mark.clip, (2, 2)) * self._dots))
        fill = to_rgba(symbol.fill, symbol.opacity) if symbol.fill else None
        self._agg.draw_path(pen, _exact_path(mark.points, mark.codes), Affine2D().scale(self._dots), fill)

    def _paint_texts(self, texts: list[Text], colour: str, edge_points: float) -> None:
        """Fill the outlines of some texts in one colour, with an edge of a width."""
        pen = self._pen(colour, edge_points)
        for text in texts:
            place = Affine2D.from_values(*(value * self._dots for value in text.matrix))
            self._agg.draw_path(pen, _text_outline(text.text, text.font), place, pen.get_rgb())


def _exact_path(points: Floats, codes: np.ndarray) -> Path:
    """A path that is drawn with all its points, whatever the host's `path.simplify` is."""
    path = Path(points, codes if len(points) else None)
    path.should_simplify = False
    return path


@lru_cache(4096)
def _text_outline(text: str, font: Font) -> Path:
    """The letters of a line as one path, one unit high."""
    glyphs = [glyph_of(letter, font) for letter in text]
    starts = np.cumsum([0, *(glyph.advance for glyph in glyphs[:-1])])
    points = np.concatenate([glyph.points for glyph in glyphs])
    points[:, 0] += np.repeat(starts, [len(glyph.points) for glyph in glyphs])
    return _exact_path(points, np.concatenate([glyph.codes for glyph in glyphs]))


def _enlarged(pixels: np.ndarray, width: int, height: int) -> np.ndarray:
    """A picture at the size of its frame, as grey or RGBA bytes."""
    large = Image.fromarray(pixels).resize((width, height), Image.Resampling.BILINEAR)
    if large.mode == "L":  # every third grey is enough for the eye, and halves the file
        return np.asarray(large.point([255 - (256 - grey) // 3 * 3 for grey in range(256)]))
    return np.asarray(large.convert("RGBA"))
