"""A finished page as plain data, which can pass between processes and be painted as pixels or vectors."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from matplotlib.path import Path

from road_eia_gis.arrays import Bounds, Floats
from road_eia_gis.maps.lettering import Text

HATCH_POINTS = 0.4
"""The width of a hatch's lines."""


@dataclass(frozen=True)
class Symbol:
    """How shapes look. Widths and sizes are in points; `order` is from the bottom up."""

    line: str | None = None
    width: float = 0.5
    fill: str | None = None
    opacity: float = 1.0
    dashes: tuple[float, ...] = ()
    """In units of the width."""
    hatch: str | None = None
    """Slashes or backslashes: the more, the closer the lines."""
    casing: float = 0.0
    """The width of a white edge, which sets a line off from dark ground."""
    marker: str | None = None
    size: float = 5.5
    order: float = 4.0
    core: str | None = None
    """The colour of a thinner line down the middle, which makes a double line."""


class Mark(NamedTuple):
    """One path of straight pieces, in the page's units, with matplotlib's codes."""

    points: Floats
    codes: np.ndarray
    symbol: Symbol
    clip: Bounds | None


class Picture(NamedTuple):
    """RGB or grey bytes that fill a frame, under everything else. Those with one `key` are the same."""

    pixels: np.ndarray
    frame: Bounds
    key: Hashable


@dataclass
class Drawing:
    """Everything on one page: pictures, then marks in their order, then texts."""

    size_mm: tuple[float, float]
    zoom: float = 1.0
    """How many millimetres one unit of the page is."""
    pictures: list[Picture] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)

    def stack_marks(self) -> None:
        """Sort the marks frame by frame and from the bottom up, and join unfilled ones that look alike."""
        alike = defaultdict[Hashable, list[Mark]](list)
        for number, mark in enumerate(self.marks):
            is_plain = not (mark.symbol.fill or mark.symbol.hatch)
            alike[(mark.symbol, mark.clip) if is_plain else number].append(mark)
        joined = [
            group[0]._replace(
                points=np.concatenate([mark.points for mark in group]),
                codes=np.concatenate([mark.codes for mark in group]),
            )
            for group in alike.values()
        ]
        self.marks = sorted(joined, key=lambda mark: (mark.clip is None, mark.clip or (), mark.symbol.order))

    def paste(self, other: "Drawing", x: float, y: float) -> None:
        """Add the marks and texts of another drawing, with its lower left corner at a place."""
        for points, codes, symbol, clip in other.marks:
            moved_clip = clip and (clip[0] + x, clip[1] + y, clip[2] + x, clip[3] + y)
            self.marks.append(Mark(points + np.array([x, y]), codes, symbol, moved_clip))
        self.texts += [replace(text, x=text.x + x, y=text.y + y) for text in other.texts]


def line_codes(count: int) -> np.ndarray:
    """The codes of one open line through so many points."""
    codes = np.full(count, Path.LINETO, np.uint8)
    codes[:1] = Path.MOVETO
    return codes
