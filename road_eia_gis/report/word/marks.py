"""The marks by which our parts of a document are found again after a person has worked on it.

A sentence or a table carries a hidden bookmark, and a picture its own name: these are what Word, WPS and
LibreOffice all keep. The mark says which part it is, and has checksums of what we wrote, so that an edit
shows. The document's properties list every mark, which tells a part that was deleted from one that is new.
"""

import hashlib
import re
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import qn
from lxml import etree

SENTENCE, VERDICT, WANTED, TABLE, PICTURE, FIXED = "SVWTPF"
"""The kinds of part. `FIXED` is a heading, a row's name or an equation: a place to put new parts by."""
FIELD = "\ufffc"
"""Stands in the text for a field, whose value the word processor may change."""
_NAME = re.compile(r"_eia([SVWTPF])([\da-f]{10})([\da-f]{8})([\da-f]+)(?:_([\da-f]{8}))?")
_PROPERTIES = "http://schemas.openxmlformats.org/officeDocument/2006/custom-properties"
_TEXT_TYPE = "{http://schemas.openxmlformats.org/officeDocument/2006/docPropsVTypes}lpwstr"
_USER_DEFINED = "{D5CDD505-2E9C-101B-9397-08002B2CF9AE}"
_PROPERTY = "road-eia "
_LONGEST_PROPERTY = 250
_P, _R, _T, _START, _END = map(qn, ("w:p", "w:r", "w:t", "w:bookmarkStart", "w:bookmarkEnd"))
_FIELD_CHARACTER = qn("w:fldChar")
_SIMPLE_FIELD = qn("w:fldSimple")
_STRUCK_OUT = (qn("w:del"), qn("w:moveFrom"))


class Mark(NamedTuple):
    """Which part something is, and what it held when we wrote it."""

    kind: str
    key: str
    checksum: int
    """Of its text, or of its image."""
    length: int
    form_checksum: int | None = None
    """Of its canonical form. Marks written by 0.2.0 have none."""

    @classmethod
    def of(cls, kind: str, slot: str, content: str | bytes = "") -> "Mark":
        """Make the mark of a part from the slot that it fills and its text or image."""
        key = hashlib.sha256(slot.encode("utf-8", "replace")).hexdigest()[:10]
        return cls(kind, key, _checksum(content), len(content))

    @classmethod
    def parse(cls, name: str | None) -> "Mark | None":
        """Read the name of a bookmark or a picture. Return None if it is not one of our marks."""
        found = _NAME.fullmatch(name or "")
        if found is None:
            return None
        form_checksum = int(found[5], 16) if found[5] else None
        return cls(found[1], found[2], int(found[3], 16), int(found[4], 16), form_checksum)

    @property
    def name(self) -> str:
        """The mark as a name, within the 40 characters that Word allows a bookmark."""
        name = f"_eia{self.kind}{self.key}{self.checksum:08x}{self.length:x}"
        return name if self.form_checksum is None else f"{name}_{self.form_checksum:08x}"

    def fits(self, content: str | bytes) -> bool:
        """Tell whether a text or an image is the one that we wrote."""
        return len(content) == self.length and _checksum(content) == self.checksum


class Piece(NamedTuple):
    """Some of a document's text: one text element, or all the runs of a field."""

    start: int
    text: str
    nodes: list[Any]


@dataclass
class Bookmark:
    """The bookmark that carries a mark, with its place in the document's text."""

    mark: Mark
    start: int
    end: int
    nodes: list[Any]


@dataclass
class Text:
    """A document as one string, with a line for each paragraph."""

    string: str = ""
    pieces: list[Piece] = field(default_factory=list)
    bookmarks: list[Bookmark] = field(default_factory=list)


def text_of(root: Any) -> Text:
    """Read the text below an element, without what a tracked change deletes or moves away."""
    found = Text()
    length = 0
    depth = 0
    opened: dict[str, Bookmark] = {}
    struck_out = {node for change in root.iter(*_STRUCK_OUT) for node in change.iter(_R, _SIMPLE_FIELD)}

    def add(text: str, *nodes: Any) -> None:
        """Append a piece of text, and the nodes that hold it."""
        nonlocal length
        found.pieces.append(Piece(length, text, list(nodes)))
        length += len(text)

    for node in root.iter(_P, _R, _START, _END, _SIMPLE_FIELD):
        if node in struck_out:
            continue
        if node.tag == _P:
            depth = 0  # a field that runs on, such as the contents, is read as text
            add("\n")
        elif node.tag == _START and (mark := Mark.parse(node.get(qn("w:name")))):
            opened[node.get(qn("w:id"))] = bookmark = Bookmark(mark, length, length, [node])
            found.bookmarks.append(bookmark)
        elif node.tag == _END and (closed := opened.pop(node.get(qn("w:id")), None)):
            closed.end = length
            closed.nodes.append(node)
        elif node.tag == _SIMPLE_FIELD:
            add(FIELD, node)
        elif node.tag == _R and node.getparent().tag != _SIMPLE_FIELD:
            signs = [sign.get(qn("w:fldCharType")) for sign in node.iterchildren(_FIELD_CHARACTER)]
            if depth:
                found.pieces[-1].nodes.append(node)
            elif "begin" in signs:
                add(FIELD, node)
            else:
                for text in node.iterchildren(_T):
                    add(text.text or "", text)
            depth = max(depth + signs.count("begin") - signs.count("end"), 0)
    found.string = "".join(piece.text for piece in found.pieces)
    return found


def table_text(table: Any) -> str:
    """Join the texts of a table's cells into the string whose checksum is in its mark."""
    return "|".join(cell_texts(table))


def cell_texts(table: Any) -> list[str]:
    """List the texts of the cells of a table or a row, without white space and without empty cells."""
    texts = ("".join(text.text or "" for text in cell.iter(_T)) for cell in table.iter(qn("w:tc")))
    return ["".join(text.split()) for text in texts if text.strip()]


def marks_in(document: Any) -> list[Mark]:
    """List the marks in a document, in the order of its text."""
    names = document.element.body.xpath(".//w:bookmarkStart/@w:name | .//wp:docPr/@name")
    return list(filter(None, map(Mark.parse, names)))


class Register(NamedTuple):
    """The record, in a document's properties, of what we wrote into it."""

    document: str
    """Which of our documents it is, and its language."""
    contents: list[str]
    """The topics that were run, and `maps` if they were drawn."""
    marks: list[Mark]


def read_register(document: Any) -> Register | None:
    """Read the register. Return None if the document is not ours, or its properties were removed."""
    chunks = {name: "".join(node.itertext()) for name, node in _our_properties(_properties(document))}
    words = "".join(chunks[name] for name in sorted(chunks)).split(";")
    if len(words) < 2:
        return None
    return Register(words[0], words[1].split(","), list(filter(None, map(Mark.parse, words[2:]))))


def write_register(document: Any, register: Register) -> None:
    """Store the register in several properties, as Word cuts a long one. The author's own stay."""
    root = _properties(document)
    for _, node in list(_our_properties(root)):
        root.remove(node)
    text = ";".join([register.document, ",".join(register.contents), *(mark.name for mark in register.marks)])
    for start in range(0, len(text), _LONGEST_PROPERTY):
        name = f"{_PROPERTY}{start // _LONGEST_PROPERTY:04d}"
        node = etree.SubElement(root, f"{{{_PROPERTIES}}}property", fmtid=_USER_DEFINED, name=name)
        etree.SubElement(node, _TEXT_TYPE).text = text[start : start + _LONGEST_PROPERTY]
    for number, node in enumerate(root, start=2):
        node.set("pid", str(number))
    _properties_part(document)._blob = etree.tostring(root, encoding="UTF-8", standalone=True)


def _our_properties(root: Iterable[Any]) -> Iterator[tuple[str, Any]]:
    """Yield the name and the element of each custom property that holds some of the register."""
    return ((name, node) for node in root if (name := node.get("name", "")).startswith(_PROPERTY))


def _properties(document: Any) -> Any:
    """Parse the document's custom properties."""
    return parse_xml(_properties_part(document).blob)


def _properties_part(document: Any) -> Any:
    """Return the file of custom properties in the package, adding an empty one if there is none."""
    package = document.part.package
    try:
        return package.part_related_by(RELATIONSHIP_TYPE.CUSTOM_PROPERTIES)
    except KeyError:
        empty = f'<Properties xmlns="{_PROPERTIES}" xmlns:vt="{etree.QName(_TEXT_TYPE).namespace}"/>'
        part = Part(
            PackURI("/docProps/custom.xml"), CONTENT_TYPE.OFC_CUSTOM_PROPERTIES, empty.encode(), package
        )
        package.relate_to(part, RELATIONSHIP_TYPE.CUSTOM_PROPERTIES)
        return part


def _checksum(content: str | bytes) -> int:
    """Compute the CRC-32 of a text or an image."""
    return zlib.crc32(content.encode() if isinstance(content, str) else content)
