"""The fonts of the sheets. They are read from their files, so matplotlib's list of fonts stays as it is."""

import threading
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import matplotlib as mpl
import numpy as np
import pylopdf_fonts_zh_cn
from matplotlib.ft2font import FT2Font, LoadFlags
from matplotlib.path import Path as Outline

from road_eia_gis.arrays import Floats
from road_eia_gis.errors import InputError
from road_eia_gis.project.house_style import FONT_SUFFIXES

Font = tuple[str, ...]
"""Font files. Each letter comes from the first that has it."""

_BUNDLED = {"sans": pylopdf_fonts_zh_cn.sans_path, "serif": pylopdf_fonts_zh_cn.serif_path}
DEFAULT_FONT: Font = (str(_BUNDLED["sans"]()), str(Path(mpl.get_data_path(), "fonts/ttf/DejaVuSans.ttf")))
_FAMILIES = {
    "宋体": "SimSun",
    "黑体": "SimHei",
    "仿宋": "FangSong",
    "楷体": "KaiTi",
    "等线": "DengXian",
    "微软雅黑": "Microsoft YaHei",
}
"""The families that Chinese Windows lists under Chinese names."""
_OUTLINE_SIZE = 400  # curves become straight pieces that stray under a thousandth of the type size
_reading = threading.Lock()  # an open font holds one loaded glyph


class Glyph(NamedTuple):
    """One letter, in units of the type size, with its origin on the baseline."""

    advance: float
    points: Floats
    codes: np.ndarray


def find_font(names: Sequence[str], folder: Path, key: str) -> Font:
    """The files of the fonts that the style's `key` names, and after them the default ones."""
    return (*(_font_file(name, folder, key) for name in names), *DEFAULT_FONT)


@cache
def glyph_of(letter: str, font: Font) -> Glyph:
    """The outline and width of a letter. One that no file has gets the first file's empty box."""
    with _reading:
        faces = (_open_font(file) for file in font)
        face = next((face for face in faces if face.get_char_index(ord(letter))), _open_font(font[0]))
        metrics = face.load_glyph(face.get_char_index(ord(letter)), flags=LoadFlags.NO_HINTING)
        points, codes = face.get_path()
    advance = metrics.linearHoriAdvance / 65536 / _OUTLINE_SIZE
    if not len(points):
        return Glyph(advance, np.empty((0, 2)), np.empty(0, np.uint8))
    outline, codes = straightened(Outline(points, codes))
    return Glyph(advance, outline / _OUTLINE_SIZE, codes)


def straightened(outline: Outline) -> tuple[Floats, np.ndarray]:
    """The points and codes of a path with straight pieces for its curves, true to half a unit."""
    cleaned = outline.cleaned(remove_nans=True, curves=False)
    points = np.array(cleaned.vertices, float)[:-1]
    codes = np.array(cleaned.codes, np.uint8)[:-1]
    starts = np.maximum.accumulate(np.where(codes == Outline.MOVETO, np.arange(len(codes)), 0))
    return np.where((codes == Outline.CLOSEPOLY)[:, None], points[starts], points), codes


@cache
def _open_font(file: str) -> FT2Font:
    """A font file, opened once."""
    face = FT2Font(file)
    face.set_size(_OUTLINE_SIZE, 72)
    return face


def _font_file(name: str, folder: Path, key: str) -> str:
    """The file of a font that comes with the package, lies at a path, or is installed."""
    if name in _BUNDLED:
        return str(_BUNDLED[name]())
    if name.lower().endswith(FONT_SUFFIXES):
        file = str((folder / name).absolute())
        try:
            with _reading:
                _open_font(file)
        except (OSError, RuntimeError) as error:
            raise InputError("error.font_file", key=key, path=file, fonts=list(_BUNDLED)) from error
        return file
    installed = _installed_fonts()
    wanted = {name.casefold(), _FAMILIES.get(name, name).casefold()}
    for family, file in installed.items():
        if family.casefold() in wanted:
            return file
    raise InputError("error.font_missing", key=key, name=name, fonts=[*_BUNDLED, *sorted(installed)])


@cache
def _installed_fonts() -> dict[str, str]:
    """The file of each family of this computer: its plainest face."""
    from matplotlib.font_manager import findSystemFonts  # slow to import, and seldom needed

    faces = []
    for file in [*findSystemFonts(), *DEFAULT_FONT]:
        try:
            face = FT2Font(file)
        except (OSError, RuntimeError):
            continue
        if face.scalable:
            is_styled = face.style_name not in ("Regular", "Book", "Roman", "Normal")
            faces.append((is_styled, len(face.style_name), file, face.family_name))
    return {family: file for *_, file, family in sorted(faces, reverse=True)}
