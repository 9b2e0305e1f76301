"""Writing drawings as the pages of a PDF, with bookmarks, links and text that can be searched."""

import io
import zlib
from collections.abc import Hashable, Sequence
from functools import cache
from pathlib import Path

import numpy as np
import pydyf
from matplotlib.colors import to_rgb
from matplotlib.path import Path as Outline
from PIL import Image

from road_eia_gis.arrays import Bounds, Floats
from road_eia_gis.maps.drawing import HATCH_POINTS, Drawing, Mark, Picture, line_codes
from road_eia_gis.maps.fonts import Font, glyph_of
from road_eia_gis.maps.lettering import HALO_POINTS, MM_PER_POINT, Text

_STEPS = 100  # coordinates are whole numbers of hundredths of the page's unit
_EM = 1000  # and those of glyphs, thousandths of the type size
_GLYPHS_PER_FONT = 256
_OPERATORS = np.full(Outline.CLOSEPOLY + 1, "%d %d l\n", object)
_OPERATORS[[Outline.MOVETO, Outline.CLOSEPOLY]] = "%d %d m\n", "%.0s%.0sh\n"
_PAINTING = {(True, True): "B", (True, False): "f", (False, True): "S", (False, False): "n"}
"""The operator for a path that is (filled, stroked)."""


class PdfWriter:
    """Takes pages one by one. The file has no date, so the same pages give the same bytes."""

    def __init__(self, title: str) -> None:
        self._pdf = pydyf.PDF()
        self._pdf.info.update(Title=_pdf_text(title), Creator=_pdf_text("road-eia"))
        self._shared = {name: pydyf.Dictionary() for name in ("Font", "XObject", "ExtGState")}
        self._resources = self._add(pydyf.Dictionary(self._shared))
        self._pages: list[pydyf.Dictionary] = []
        self._links: list[tuple[pydyf.Dictionary, list[float], int]] = []
        self._image_names: dict[Hashable, str] = {}
        self._glyph_numbers: dict[tuple[str, Font], int] = {}

    def add_page(self, drawing: Drawing, links: Sequence[tuple[Bounds, int]] = ()) -> None:
        """Add a page. Each link is a box on it, and the index of the page that a click there opens."""
        points_per_unit = drawing.zoom / MM_PER_POINT
        operators = [f"{points_per_unit / _STEPS:.8f} 0 0 {points_per_unit / _STEPS:.8f} 0 0 cm 1 j"]
        operators += map(self._picture, drawing.pictures)
        operators += (self._mark(mark, drawing.zoom) for mark in drawing.marks if len(mark.points))
        operators += (self._halo(text) for text in drawing.texts if text.halo)
        operators += map(self._text, drawing.texts)
        page = pydyf.Dictionary(
            {
                "Type": "/Page",
                "Parent": self._pdf.pages.reference,
                "MediaBox": pydyf.Array([0, 0, *(side / MM_PER_POINT for side in drawing.size_mm)]),
                "Resources": self._resources,
                "Contents": self._add_stream("\n".join(operators)),
                "Annots": pydyf.Array(),
            }
        )
        self._pdf.add_page(page)
        self._pages.append(page)
        self._links += [(page, [float(edge) * points_per_unit for edge in box], to) for box, to in links]

    def save(self, path: Path, bookmarks: Sequence[tuple[str, int]] = ()) -> None:
        """Write the file. Each bookmark is a title and the index of its page."""
        letters = list(self._glyph_numbers)
        for first in range(0, len(letters), _GLYPHS_PER_FONT):
            name = f"F{first // _GLYPHS_PER_FONT}"
            self._shared["Font"][name] = self._add_font(letters[first : first + _GLYPHS_PER_FONT])
        for page, box, target in self._links:
            link = {"Subtype": "/Link", "Rect": pydyf.Array(box), "Dest": self._destination(target)}
            page["Annots"].append(self._add(pydyf.Dictionary(link | {"Border": "[0 0 0]"})))
        if bookmarks:
            self._pdf.catalog.update(Outlines=self._add_bookmarks(bookmarks), PageMode="/UseOutlines")
        with path.open("wb") as file:
            self._pdf.write(file)

    def _add(self, item: pydyf.Object) -> bytes:
        """Put an object into the file, and return its reference."""
        self._pdf.add_object(item)
        return item.reference

    def _add_stream(self, operators: str, **entries: object) -> bytes:
        """Put a compressed stream into the file, and return its reference."""
        packed = zlib.compress(operators.encode("ascii"), 2)  # ISA-L's bytes differ from thread to thread
        return self._add(pydyf.Stream([packed], {"Filter": "/FlateDecode", **entries}))

    def _destination(self, index: int) -> pydyf.Array:
        """What shows one whole page."""
        return pydyf.Array([self._pages[index].reference, "/Fit"])

    def _add_bookmarks(self, bookmarks: Sequence[tuple[str, int]]) -> bytes:
        """Put the list of bookmarks into the file, and return its reference."""
        root = pydyf.Dictionary({"Type": "/Outlines", "Count": len(bookmarks)})
        self._add(root)
        items = [
            pydyf.Dictionary(
                {"Title": _pdf_text(title), "Parent": root.reference, "Dest": self._destination(to)}
            )
            for title, to in bookmarks
        ]
        references = [self._add(item) for item in items]
        for index in range(1, len(items)):
            items[index]["Prev"] = references[index - 1]
            items[index - 1]["Next"] = references[index]
        root.update(First=references[0], Last=references[-1])
        return root.reference

    def _picture(self, picture: Picture) -> str:
        """The operators that show a picture. Pages with the same picture share one JPEG of it."""
        if picture.key not in self._image_names:
            jpeg = io.BytesIO()
            Image.fromarray(picture.pixels).save(jpeg, "jpeg", quality=88)
            entries = {
                "Subtype": "/Image",
                "Width": picture.pixels.shape[1],
                "Height": picture.pixels.shape[0],
                "ColorSpace": "/DeviceGray" if picture.pixels.ndim == 2 else "/DeviceRGB",
                "BitsPerComponent": 8,
                "Filter": "/DCTDecode",
            }
            name = self._image_names[picture.key] = f"I{len(self._image_names)}"
            self._shared["XObject"][name] = self._add(pydyf.Stream([jpeg.getvalue()], entries))
        left, bottom, right, top = (round(edge * _STEPS) for edge in picture.frame)
        return (
            f"q {right - left} 0 0 {top - bottom} {left} {bottom} cm /{self._image_names[picture.key]} Do Q"
        )

    def _mark(self, mark: Mark, zoom: float) -> str:
        """The operators that fill, hatch and stroke one path."""
        symbol = mark.symbol
        path = _path_operators(mark.points * _STEPS, mark.codes)
        width = symbol.width * MM_PER_POINT * _STEPS
        operators = ["q"]
        if mark.clip:
            left, bottom, right, top = (round(edge * _STEPS) for edge in mark.clip)
            operators.append(f"{left} {bottom} {right - left} {top - bottom} re W n")
        if symbol.line:
            operators.append(f"{_rgb(symbol.line)} RG {width:.1f} w")
        if symbol.hatch:
            operators.append(f"q {path}W n {_hatch_operators(mark.points, symbol.hatch, zoom)} Q")
        if symbol.dashes:
            operators.append(f"[{' '.join(f'{dash * width:.1f}' for dash in symbol.dashes)}] 0 d")
        if symbol.fill:
            name = f"A{round(100 * symbol.opacity)}"
            self._shared["ExtGState"][name] = pydyf.Dictionary({"ca": round(symbol.opacity, 2)})
            operators.append(f"{_rgb(symbol.fill)} rg /{name} gs")
        painting = _PAINTING[bool(symbol.fill), bool(symbol.line and width)]
        return f"{' '.join(operators)}\n{path}{painting} Q"

    def _glyph_number(self, letter: str, font: Font) -> int:
        """The number under which a letter is embedded."""
        return self._glyph_numbers.setdefault((letter, font), len(self._glyph_numbers))

    def _text(self, text: Text) -> str:
        """The operators that set one line."""
        operators = [f"BT {_rgb(text.colour)} rg {_matrix(text, _STEPS)} Tm"]
        current_font = None
        for letter in text.text:
            font_number, code = divmod(self._glyph_number(letter, text.font), _GLYPHS_PER_FONT)
            if font_number != current_font:
                operators.append(f"{'' if current_font is None else '> Tj'} /F{font_number} 1 Tf <")
                current_font = font_number
            operators.append(f"{code:02x}")
        return "".join(operators) + "> Tj ET"

    def _halo(self, text: Text) -> str:
        """The operators that draw a white edge round a line, as shapes, so that a search finds it once."""
        width = HALO_POINTS / text.size * _EM
        operators = [f"q 1 G 1 g {_matrix(text, _STEPS)} cm {1 / _EM} 0 0 {1 / _EM} 0 0 cm {width:.0f} w"]
        for letter in text.text:
            glyph = glyph_of(letter, text.font)
            name = f"H{self._glyph_number(letter, text.font)}"
            if name not in self._shared["XObject"]:
                outline = _path_operators(glyph.points * _EM, glyph.codes)
                self._shared["XObject"][name] = self._add_stream(
                    outline and f"{outline}B", Subtype="/Form", BBox="[-600 -900 2000 1600]"
                )
            operators.append(f"/{name} Do 1 0 0 1 {glyph.advance * _EM:.0f} 0 cm")
        return " ".join(operators) + " Q"

    def _add_font(self, letters: list[tuple[str, Font]]) -> bytes:
        """Put up to 256 letters into the file as a Type 3 font, and return its reference."""
        glyphs = [glyph_of(*letter) for letter in letters]
        procedures = {}
        for code, glyph in enumerate(glyphs):
            points = glyph.points * _EM
            box = [*points.min(axis=0) - 1, *points.max(axis=0) + 1] if len(points) else [0] * 4
            head = f"{glyph.advance * _EM:.0f} 0 {' '.join(f'{edge:.0f}' for edge in box)} d1\n"
            outline = _path_operators(points, glyph.codes)
            procedures[f"g{code}"] = self._add_stream(head + (outline and f"{outline}f"))
        names = [f"/{name}" for name in procedures]
        entries = {
            "Type": "/Font",
            "Subtype": "/Type3",
            "FontBBox": "[-200 -300 1200 1000]",
            "FontMatrix": f"[{1 / _EM} 0 0 {1 / _EM} 0 0]",
            "FirstChar": 0,
            "LastChar": len(glyphs) - 1,
            "Widths": pydyf.Array([round(glyph.advance * _EM) for glyph in glyphs]),
            "Encoding": pydyf.Dictionary({"Type": "/Encoding", "Differences": pydyf.Array([0, *names])}),
            "CharProcs": pydyf.Dictionary(procedures),
            "ToUnicode": self._add_stream(_unicode_map([letter for letter, _ in letters])),
        }
        return self._add(pydyf.Dictionary(entries))


def _path_operators(points: Floats, codes: np.ndarray) -> str:
    """The operators that lay out a path, with its points rounded to whole numbers."""
    return "".join(_OPERATORS[codes]) % tuple(points.round().astype(int).ravel().tolist())


def _hatch_operators(points: Floats, hatch: str, zoom: float) -> str:
    """The operators that stroke diagonal lines over some points, spaced as in matplotlib's hatch."""
    left, bottom = points.min(axis=0)
    right, top = points.max(axis=0)
    slope = 1 if hatch[0] == "/" else -1
    step = 25.4 / 3 / len(hatch) / zoom
    height = top - bottom
    first = left - height - (left - height - slope * bottom) % step  # neighbours' lines then meet
    feet = np.arange(first, right + height, step)
    ends = np.column_stack([feet, np.full_like(feet, bottom), feet + slope * height, np.full_like(feet, top)])
    lines = _path_operators(ends.reshape(-1, 2) * _STEPS, np.tile(line_codes(2), len(feet)))
    return f"{HATCH_POINTS * MM_PER_POINT * _STEPS / zoom:.1f} w {lines}S"


def _unicode_map(letters: list[str]) -> str:
    """The table by which a reader finds the letter of each code of a font."""
    pairs = [f"<{code:02x}> <{letter.encode('utf-16-be').hex()}>" for code, letter in enumerate(letters)]
    blocks = [pairs[first : first + 100] for first in range(0, len(pairs), 100)]  # the format's limit
    return "\n".join(
        [
            "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
            "/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def",
            "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
            "1 begincodespacerange <00> <ff> endcodespacerange",
            *(f"{len(block)} beginbfchar\n{' '.join(block)}\nendbfchar" for block in blocks),
            "endcmap CMapName currentdict /CMap defineresource pop end end",
        ]
    )


def _matrix(text: Text, scale: float) -> str:
    """The six numbers that place a text."""
    return " ".join(f"{value * scale:.2f}" for value in text.matrix)


@cache
def _rgb(colour: str) -> str:
    """The three numbers of a colour."""
    return " ".join(f"{part:.4f}" for part in to_rgb(colour))


def _pdf_text(text: str) -> str:
    """Any text as a PDF string."""
    return f"<feff{text.encode('utf-16-be', 'replace').hex()}>"
