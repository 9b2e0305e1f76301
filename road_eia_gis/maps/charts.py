"""Charts: matplotlib lays them out, and what it draws is kept as a `Drawing`.

No setting of matplotlib is changed. Its text is set in the sheets' font, and never read as a formula.
"""

import math
import threading
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.backend_bases import FigureCanvasBase, GraphicsContextBase, RendererBase
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.text import Text as FigureText
from matplotlib.transforms import Affine2D, Transform

from road_eia_gis.maps.colours import SERIES
from road_eia_gis.maps.drawing import Drawing, Mark, Symbol
from road_eia_gis.maps.fonts import DEFAULT_FONT, Font, straightened
from road_eia_gis.maps.lettering import MIDDLE, MM_PER_POINT, Text, one_line, text_width
from road_eia_gis.maps.theme import Chart

CHART_WIDTH_MM = 170.0
_REDUCTION = 0.9  # a chart is laid out larger and reduced, so that matplotlib's 10 points become 9
_MM_PER_DOT = MM_PER_POINT * _REDUCTION
_FINENESS = 20  # curves become straight pieces at this many times their size
_laying_out = threading.Lock()  # matplotlib's figures are not safe in several threads at once


def chart_figure(chart: Chart, language: str, font: Font = DEFAULT_FONT) -> Figure:
    """A chart as a figure that is as wide as the text of an A4 page. It has no title."""
    inches = np.divide((CHART_WIDTH_MM, chart.height_mm), 25.4 * _REDUCTION)
    figure = _ChartFigure(figsize=tuple(inches), dpi=72, layout="constrained", frameon=False)
    figure.get_layout_engine().set(w_pad=0.07, h_pad=0.07)  # type: ignore[union-attr, call-arg]
    _RecordingCanvas(figure, _Recorder(Drawing((CHART_WIDTH_MM, chart.height_mm)), font))
    chart.draw(figure, language)
    for text in figure.findobj(FigureText):
        text.set(parse_math=False, usetex=False)
    return figure


def draw_chart(chart: Chart, language: str, font: Font = DEFAULT_FONT) -> Drawing:
    """A chart as a drawing, without its title."""
    with _laying_out:
        figure = chart_figure(chart, language, font)
        recorder = figure.canvas.get_renderer()  # type: ignore[attr-defined]
        figure.draw(recorder)
    return recorder.drawing


def has_default_settings() -> bool:
    """Whether matplotlib's settings in this process are its defaults, on which the charts' looks rest."""
    keys = mpl.rcParamsDefault.keys() - {"backend", "backend_fallback", "interactive"}
    return all(mpl.rcParams[key] == mpl.rcParamsDefault[key] for key in keys)


class _ChartFigure(Figure):
    """A figure whose lines take our series of colours."""

    def add_subplot(self, *arguments: Any, **options: Any) -> Any:
        """Add a graph."""
        axes = super().add_subplot(*arguments, **options)
        axes.set_prop_cycle(color=SERIES)
        return axes


class _Recorder(RendererBase):
    """A matplotlib renderer that adds what it is given to a drawing. One of its dots is one point."""

    def __init__(self, drawing: Drawing, font: Font) -> None:
        super().__init__()
        self.drawing = drawing
        self.font = font

    def flipy(self) -> bool:
        """Heights count from the bottom."""
        return False

    def get_canvas_width_height(self) -> tuple[float, float]:
        """The size of the figure in dots."""
        return self.drawing.size_mm[0] / _MM_PER_DOT, self.drawing.size_mm[1] / _MM_PER_DOT

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> tuple[float, float, float]:
        """The room that a line takes, in dots."""
        size = prop.get_size_in_points()
        return text_width(s, size, self.font) / MM_PER_POINT, 1.05 * size, 0.2 * size

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: Any,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        """Keep a line whose baseline starts at a place. One whose `gid` is "halo" gets one."""
        if not (line := one_line(s)):
            return
        size = prop.get_size_in_points() * _REDUCTION
        along = text_width(line, size, self.font) / 2
        up = MIDDLE * size * MM_PER_POINT
        cos = math.cos(math.radians(angle))
        sin = math.sin(math.radians(angle))
        middle = x * _MM_PER_DOT + along * cos - up * sin, y * _MM_PER_DOT + along * sin + up * cos
        has_halo = mtext is not None and mtext.get_gid() == "halo"
        self.drawing.texts.append(Text(line, *middle, size, to_hex(gc.get_rgb()), angle, has_halo, self.font))

    def draw_path(
        self, gc: GraphicsContextBase, path: Path, transform: Transform, rgbFace: Any = None
    ) -> None:
        """Keep a path with its pen and its fill."""
        points, codes = straightened(path.transformed(transform + Affine2D().scale(_FINENESS)))
        if not len(points):
            return
        *pen_colour, pen_opacity = gc.get_rgb()
        width = gc.get_linewidth()
        on_white = tuple(1 - (1 - part) * pen_opacity for part in pen_colour)
        fill_opacity = 0.0 if rgbFace is None else gc.get_alpha()
        if rgbFace is not None and len(rgbFace) == 4 and not gc.get_forced_alpha():
            fill_opacity = rgbFace[3]
        dashes: Any = gc.get_dashes()[1]
        symbol = Symbol(
            to_hex(on_white) if width and pen_opacity else None,  # type: ignore[arg-type]
            width * _REDUCTION,
            to_hex(rgbFace) if fill_opacity else None,
            float(fill_opacity),
            () if dashes is None or not width else tuple(dash / width for dash in dashes),
            gc.get_hatch(),
        )
        box = gc.get_clip_rectangle()
        clip: Any = None if box is None else tuple(np.multiply(box.extents, _MM_PER_DOT))
        self.drawing.marks.append(Mark(points * (_MM_PER_DOT / _FINENESS), codes, symbol, clip))


class _RecordingCanvas(FigureCanvasBase):
    """What makes a figure measure its texts with a recorder."""

    def __init__(self, figure: Figure, recorder: _Recorder) -> None:
        super().__init__(figure)
        self._recorder = recorder

    def get_renderer(self) -> _Recorder:
        """The recorder."""
        return self._recorder
