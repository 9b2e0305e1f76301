"""Measuring and breaking lines of text. Every text is plain: nothing in it is read as markup."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

from road_eia_gis.maps.fonts import DEFAULT_FONT, Font, glyph_of

MM_PER_POINT = 25.4 / 72
MIDDLE = 0.37
"""The height of a line's middle above its baseline, as a share of the type size."""
HALO_POINTS = 1.9
_WORDS = re.compile(
    r"[（(“]*(?:[!-~]+(?:(?<=\d) (?:k?m|dB\(A\)|mg/m³)(?![a-z])[!-~²]*)?|\S)[，。；：、）”]*\s*"
)
"""What a line does not break within: a word, a letter of Chinese, or a number with its unit."""


@dataclass(frozen=True)
class Text:
    """One line, placed by its middle. The size is in points."""

    text: str
    x: float
    y: float
    size: float
    colour: str = "black"
    angle_deg: float = 0.0
    halo: bool = False
    font: Font = DEFAULT_FONT

    @property
    def matrix(self) -> tuple[float, ...]:
        """The affine transform that takes the line, set one unit high at the origin, to its place."""
        em = self.size * MM_PER_POINT
        cos = em * math.cos(math.radians(self.angle_deg))
        sin = em * math.sin(math.radians(self.angle_deg))
        half = _width_in_ems(self.text, self.font) / 2
        return cos, sin, -sin, cos, self.x - half * cos + MIDDLE * sin, self.y - half * sin - MIDDLE * cos


def text_width(text: str, size: float, font: Font = DEFAULT_FONT) -> float:
    """How wide a line of text is, in millimetres."""
    return _width_in_ems(text, font) * size * MM_PER_POINT


def wrap(text: str, size: float, width: float, font: Font = DEFAULT_FONT) -> list[str]:
    """Break a text into lines no wider than a width. Chinese breaks anywhere but beside its punctuation."""
    lines = [""]
    for word in _WORDS.findall(text):
        pieces = [word] if text_width(word.rstrip(), size, font) <= width else list(word)
        for piece in pieces:
            if lines[-1] and text_width((lines[-1] + piece).rstrip(), size, font) > width:
                lines.append("")
            lines[-1] += piece
    return [line.rstrip() for line in lines]


def shortened(text: str, size: float, width: float, font: Font = DEFAULT_FONT) -> str:
    """A text cut to a width, with an ellipsis if it was too long."""
    if text_width(text, size, font) <= width + 1e-6:
        return text
    text = text[:300]
    while text and text_width(text + "…", size, font) > width:
        text = text[:-1]
    return text + "…"


def one_line(text: str) -> str:
    """A text with its line breaks and control characters turned into spaces."""
    if not text.isprintable():
        text = "".join(letter if letter.isprintable() else " " for letter in text)
    return " ".join(text.split())


@lru_cache(8192)
def _width_in_ems(text: str, font: Font) -> float:
    """The width of a line that is set one unit high."""
    return sum(glyph_of(letter, font).advance for letter in text)
