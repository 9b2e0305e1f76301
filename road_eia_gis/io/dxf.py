"""Opening a DXF drawing, and walking through its entities and blocks."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import ezdxf
from ezdxf.document import Drawing as Document
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.math import Matrix44

from road_eia_gis.errors import InputError
from road_eia_gis.io.files import check_limit
from road_eia_gis.text.decoding import decode

_BINARY = b"AutoCAD Binary DXF\r\n\x1a\0"
_START = re.compile(r"\s*(999\s*\n.*\n\s*)*0\s+SECTION")
_ESCAPE = re.compile(r"\\U\+([0-9A-F]{4})|\\M\+([1-5])([0-9A-F]{4})", re.IGNORECASE)
_CODE_PAGES = {"1": "cp932", "2": "cp950", "3": "cp949", "4": "johab", "5": "gbk"}
_SUBCLASSES = {
    "LWPOLYLINE": "Polyline",
    "MTEXT": "MText",
    "SPLINE": "Spline",
    "ELLIPSE": "Ellipse",
    "HATCH": "Hatch",
}
_COMMON = ("8", "6", "48", "60", "62", "67")
_VERSION = "9\n$ACADVER\n1\nAC1015\n"
_DEEPEST = 50


@dataclass(frozen=True)
class Placed:
    """An entity where the drawing shows it."""

    entity: Any
    layer: str
    matrix: Matrix44 | None = None
    """From its block's coordinates to the drawing's."""
    inserts: tuple["Placed", ...] = field(default=(), repr=False)
    """The block references that it is part of, the outermost first."""


@dataclass
class Drawing:
    """The model space of a drawing."""

    document: Document
    path: Path

    @cached_property
    def entities(self) -> list[Placed]:
        """Every entity, with those of each block after its reference."""
        space = self.document.modelspace()
        check_limit("max_rows", self._count_entities(space, {}, 0), self.path)
        return list(self._walk_entities(space, None, ()))

    @property
    def layers(self) -> tuple[str, ...]:
        """The CAD layers that show something."""
        return tuple(sorted({item.layer for item in self.entities if not item.entity.dxf.get("invisible")}))

    def _count_entities(self, entities: Any, sizes: dict[str, int], depth: int) -> int:
        """Count the entities, with those in blocks, before placing them: nested blocks can make millions."""
        if depth > _DEEPEST:  # a block that holds itself
            raise InputError("error.not_its_format", path=self.path, suffix=self.path.suffix)
        total = len(entities)
        for insert in (entity for entity in entities if entity.dxftype() == "INSERT"):
            if (name := insert.dxf.name) not in sizes:
                sizes[name] = self._count_entities(insert.block() or (), sizes, depth + 1)
            total += insert.mcount * (1 + sizes[name]) - 1
        return total

    def _walk_entities(
        self, entities: Any, matrix: Matrix44 | None, inserts: tuple[Placed, ...]
    ) -> Iterator[Placed]:
        """Yield the entities where the drawing shows them, each block's after its reference."""
        for entity in entities:
            if not entity.dxf.is_supported("invisible") or entity.dxftype() == "ATTDEF":
                continue
            layer = unescaped(entity.dxf.layer)
            layer = inserts[-1].layer if inserts and layer == "0" else layer
            if entity.dxftype() != "INSERT" or entity.dxf.invisible:
                yield Placed(entity, layer, matrix, inserts)
                continue
            for one in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield (placed := Placed(one, layer, matrix, inserts))
                inner = one.matrix44() if matrix is None else one.matrix44() @ matrix
                yield from self._walk_entities(one.block() or (), inner, (*inserts, placed))


def open_drawing(path: Path, encoding: str | None) -> Drawing:
    """Open a DXF drawing, in text or binary form."""
    check_limit("max_unzipped_mb", path.stat().st_size / 1e6, path)
    data = path.read_bytes()
    text = "" if data.startswith(_BINARY) else decode(data, path, encoding)
    if not (data.startswith(_BINARY) or _START.match(text[:10_000])):
        raise InputError("error.not_its_format", path=path, suffix=path.suffix)
    try:
        document = (
            ezdxf.read(io.StringIO(_with_subclass_markers(text)))
            if text
            else Document.load(binary_tags_loader(data))
        )
        drawing = Drawing(document, path)
        drawing.entities  # noqa: B018
    except InputError:
        raise
    except Exception as error:  # ezdxf meets a damaged file with errors of every type
        raise InputError("error.unreadable", path=path, detail=str(error).strip(". \n")) from error
    return drawing


def unescaped(text: str) -> str:
    r"""Text with the letters that older drawings write as \U+7532 or \M+5BCD7."""

    def letter(match: re.Match[str]) -> str:
        if match[1]:
            return chr(int(match[1], 16))
        return bytes.fromhex(match[3]).decode(_CODE_PAGES[match[2]], "replace")

    return _ESCAPE.sub(letter, text).encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _with_subclass_markers(text: str) -> str:
    """Add the subclass markers that ezdxf goes by, which survey programs leave out of newer entities."""
    lines = text.replace("\r\n", "\n").lstrip().split("\n")
    codes = [code.strip() for code in lines[::2]]
    starts = [2 * at for at, code in enumerate(codes[: len(lines) // 2]) if code == "0"]
    done = lines[: starts[0]] if starts else []
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=False):
        name = lines[start + 1].strip()
        own = codes[start // 2 : end // 2]
        if name not in _SUBCLASSES or "100" in own:
            done += lines[start:end]
            continue
        tags = list(zip(own, lines[start + 1 : end : 2], strict=True))[1:]
        done += ["0", name, "100", "AcDbEntity", *(x for tag in tags if tag[0] in _COMMON for x in tag)]
        done += ["100", f"AcDb{_SUBCLASSES[name]}"]
        done += [x for tag in tags if tag[0] not in (*_COMMON, "5") for x in tag]
    text = "\n".join(done) + "\n"
    if not any(lines[start + 1].strip() in _SUBCLASSES for start in starts):
        return text
    # Nor does it read them in a drawing of release 12, as which it takes one that names no version.
    if "$ACADVER" in text[:10_000]:
        return re.sub(r"(\$ACADVER\s+1\s+)AC100\d", r"\1AC1015", text, count=1)
    text, headers = re.subn(r"(?m)^(SECTION\s+2\s+HEADER *\n)", rf"\g<1>{_VERSION}", text, count=1)
    return text if headers else f"0\nSECTION\n2\nHEADER\n{_VERSION}0\nENDSEC\n{text}"
