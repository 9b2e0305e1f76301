"""The canonical form of a sentence, a table or a picture: all that it holds, however it was saved.

The form is a list of tokens: text with its formatting, field codes, rows, cells, and every element that is
not on the lists below. Those lists name only the frame that we write and what word processors add unasked.
So an element that nobody thought of changes the form, and the part counts as edited.

The checksum of a form is stored in users' documents. The form of what we have written must not change.
"""

import re
import zlib
from collections.abc import Collection, Iterable
from functools import cache
from typing import Any, NamedTuple

from docx.oxml.ns import qn

from road_eia_gis.report.word import marks, numbering
from road_eia_gis.report.word.marks import Mark
from road_eia_gis.report.word.styles import SHADE
from road_eia_gis.words import say

TEXT = "text"
FIELD_CODE = "field"
PARAGRAPH = "paragraph"
ROW = "row"
CELL = "cell"
FILL = "fill"
ALT_TEXT = "alt text"
ELEMENT = "element"

Formatting = frozenset[tuple[str, str]]
"""Character formatting, as the name and the value of each property."""

CHARACTER_PROPERTIES = (
    *("rStyle", "rFonts", "b", "i", "caps", "smallCaps", "color", "spacing", "w", "position", "sz"),
    *("highlight", "u", "bdr", "shd", "vertAlign", "em"),
)
"""The formatting that may be carried over to new text, in the order that the schema requires."""
OUR_SHADING = ("shd", re.findall(r'w:fill="(\w+)"', SHADE)[0])
"""It marks a gap or a caveat, so it belongs to one wording and is never carried over."""


def _tags(prefix: str, names: str) -> set[str]:
    """Expand names that are separated by spaces into the tags of one namespace."""
    return {qn(f"{prefix}:{name}") for name in names.split()}


_OFFICE_DRAWING = "{http://schemas.microsoft.com/office/drawing/2010/main}"
_WORD_DRAWING = "{http://schemas.microsoft.com/office/word/2010/wordprocessingDrawing}"
_CONTAINERS = (
    _tags("w", "tbl tblPr tblPrEx tblGrid trPr tcPr pPr drawing")
    | _tags("wp", "inline anchor cNvGraphicFramePr")
    | _tags("a", "graphic graphicData blip extLst ext stretch ln")
    | _tags("pic", "pic nvPicPr cNvPr cNvPicPr blipFill spPr")
)
"""These say nothing themselves, but what they contain does."""
_NOISE = (
    _tags("w", "proofErr lastRenderedPageBreak lang noProof bCs iCs szCs kern webHidden snapToGrid")
    | _tags("w", "tblStyle tblW tblInd tblBorders tblLayout tblCellMar tblLook tblOverlap gridCol cnfStyle")
    | _tags("w", "cantSplit tblHeader trHeight gridBefore gridAfter wBefore wAfter")
    | _tags("w", "tcW gridSpan tcBorders tcMar vAlign noWrap hideMark")
    | _tags("w", "pStyle keepNext keepLines pageBreakBefore widowControl spacing ind jc tabs bidi kinsoku")
    | _tags("w", "wordWrap overflowPunct topLinePunct autoSpaceDE autoSpaceDN adjustRightInd textAlignment")
    | _tags("w", "suppressAutoHyphens suppressLineNumbers")
    | _tags("wp", "extent effectExtent simplePos positionH positionV wrapNone wrapSquare wrapTopAndBottom")
    | _tags("a", "graphicFrameLocks picLocks off noFill miter round headEnd tailEnd")
    | {f"{_OFFICE_DRAWING}useLocalDpi", f"{_OFFICE_DRAWING}shadowObscured"}
    | {f"{_WORD_DRAWING}sizeRelH", f"{_WORD_DRAWING}sizeRelV"}
)
"""Proofing, sizes, rules and spacing, which word processors rewrite when they save."""
_NOISE_AT_DEFAULT = _tags("a", "srcRect fillRect xfrm prstGeom avLst")
_DEFAULT_VALUES = ("0", "0%", "false", "rect")
_CHARACTER_TAGS = {qn(f"w:{name}"): name for name in CHARACTER_PROPERTIES}
_BOOKMARK_TAGS = (qn("w:bookmarkStart"), qn("w:bookmarkEnd"))
_STRUCTURE = {qn("w:p"): PARAGRAPH, qn("w:tr"): ROW, qn("w:tc"): CELL}
_RUN, _RUN_PROPERTIES, _TEXT, _SHADING, _MERGE = map(qn, ("w:r", "w:rPr", "w:t", "w:shd", "w:vMerge"))
_SHOWN_WITHOUT_TARGET = (
    "",
    "Error!Referencesourcenotfound.",
    "Error:Referencesourcenotfound",
    "错误!未找到引用源。",
    "错误！未找到引用源。",
)
"""What word processors put in a reference whose caption was deleted, less its spaces."""
_NO_FILL = ("", "AUTO", "FFFFFF")


class Token(NamedTuple):
    """One item of a canonical form."""

    kind: str
    value: str = ""
    formatting: Formatting = frozenset()


class CanonicalForm(NamedTuple):
    """What a part holds, and the formatting that all its text shares."""

    tokens: list[Token]
    shared_formatting: Formatting
    """It is left out of the tokens: a part that was restyled as a whole is still untouched."""

    @property
    def checksum(self) -> int:
        """The CRC-32 of the tokens."""
        lines = (f"{kind}\t{value}\t{sorted(formatting) or ''}" for kind, value, formatting in self.tokens)
        return zlib.crc32("\n".join(lines).encode())


def canonical_form(
    nodes: Iterable[Any],
    harmless_bookmarks: Collection[str],
    without: Collection[Any] = (),
    labels: Collection[str] = (),
) -> CanonicalForm:
    """Reduce some elements, less those in `without`, to their canonical form.

    `harmless_bookmarks` are the identifiers of the bookmarks that are not the author's work. `labels` are
    what references may show besides a counted label, such as the number printed on a map.
    """
    reader = _TokenReader(harmless_bookmarks, without, labels)
    for node in nodes:
        reader.read(node)
    tokens = reader.tokens + [Token(ELEMENT, "fldChar") for _ in reader.open_fields]
    formats = [token.formatting for token in tokens if token.kind == TEXT]
    shared = frozenset.intersection(*formats) - {OUR_SHADING} if formats else frozenset()
    if shared:
        tokens = [token._replace(formatting=token.formatting - shared) for token in tokens]
    return CanonicalForm(_join_texts(tokens), shared)


def seal_marks(body: Any) -> None:
    """Add the checksum of its canonical form to the mark of each part of a newly written document."""
    bookmarks = marks.text_of(body).bookmarks
    identifiers = {bookmark.nodes[0].get(qn("w:id")) for bookmark in bookmarks}
    labels = {"".join(node.text or "" for node in value) for _, _, value in numbering.fields(body)}
    for bookmark in bookmarks:
        if bookmark.mark.kind == marks.FIXED:
            continue
        start, end = bookmark.nodes
        if bookmark.mark.kind == marks.TABLE:
            nodes = [next(start.iterancestors(qn("w:tbl")))]
        else:
            nodes = siblings_from(start, end)
        checksum = canonical_form(nodes, identifiers, labels=labels).checksum
        start.set(qn("w:name"), bookmark.mark._replace(form_checksum=checksum).name)
    for properties in body.iter(qn("wp:docPr")):
        if mark := Mark.parse(properties.get("name")):
            checksum = canonical_form([next(properties.iterancestors(qn("w:drawing")))], ()).checksum
            properties.set("name", mark._replace(form_checksum=checksum).name)


def siblings_from(first: Any, last: Any) -> list[Any]:
    """List the children of one element from `first` to `last`, both included."""
    parent = first.getparent()
    return parent[parent.index(first) : parent.index(last) + 1]


def character_property(node: Any) -> tuple[str, str] | None:
    """Give the name and the value of a child of `w:rPr`, or None if it is not visible formatting."""
    name = _CHARACTER_TAGS.get(node.tag)
    if name is None:
        return None
    if name == "rFonts":
        fonts = (node.get(qn(f"w:{key}"), "") for key in ("ascii", "asciiTheme", "eastAsia", "eastAsiaTheme"))
        value = " ".join(fonts).strip()
        return (name, value) if value else None
    if name == "shd":
        return (name, _fill(node)) if _fill(node) else None
    value = node.get(qn("w:val"), "1").upper()
    return name, {"TRUE": "1", "ON": "1", "FALSE": "0", "OFF": "0"}.get(value, value)


@cache
def caption_label() -> re.Pattern[str]:
    """Match what the fields of our captions and references show: "Table 3", "3", or "?" before numbering."""
    return re.compile(rf"(?:(?:{'|'.join(map(re.escape, caption_words()))})\s)?(?:\d+|\?)")


def caption_words(kinds: Iterable[str] = ("table", "figure", "map")) -> list[str]:
    """List the words that stand before the number of some kinds of caption, in both languages."""
    return [say(f"heading.label_{kind}", language) for kind in kinds for language in ("en", "zh")]


class _OpenField(NamedTuple):
    """A field whose end is still to come: where its tokens begin, and its code so far."""

    first_token: int
    code: list[str]


class _TokenReader:
    """Collects the tokens of elements in the order of the document."""

    def __init__(
        self, harmless_bookmarks: Collection[str], without: Collection[Any], labels: Collection[str]
    ) -> None:
        self.tokens: list[Token] = []
        self.open_fields: list[_OpenField] = []
        self._harmless_bookmarks = harmless_bookmarks
        self._without = without
        self._labels = labels

    def read(self, node: Any) -> None:
        """Add the tokens of an element and of all that it contains."""
        tag = node.tag
        if tag in _NOISE or node in self._without:
            return
        if tag == _RUN:
            self._read_run(node)
        elif tag == _RUN_PROPERTIES:
            self._read_formatting(node)
        elif tag in _CONTAINERS:
            self._read_children(node)
        elif tag in _STRUCTURE:
            self.tokens.append(Token(_STRUCTURE[tag]))
            self._read_children(node)
        elif tag == _SHADING:
            if _fill(node) and not _continues_merged_cell(node.getparent().find(_MERGE)):
                self.tokens.append(Token(FILL, _fill(node)))
        elif tag == _MERGE:
            if _continues_merged_cell(node):
                self.tokens.append(Token(ELEMENT, "vMerge"))
        elif tag in _BOOKMARK_TAGS:
            if node.get(qn("w:id")) not in self._harmless_bookmarks:
                self.tokens.append(Token(ELEMENT, "bookmark"))
        else:
            self._read_other(node)

    def _read_other(self, node: Any) -> None:
        """Add the tokens of a simple field, of the details of a picture, or of an unknown element."""
        if node.tag == qn("w:fldSimple"):
            self.open_fields.append(_OpenField(len(self.tokens), [node.get(qn("w:instr"), "")]))
            self._read_children(node)
            self._close_field()
            return
        if node.tag == qn("wp:docPr"):
            self.tokens.append(
                Token(ALT_TEXT, " ".join((node.get("title", "") + node.get("descr", "")).split()))
            )
        elif node.tag not in _NOISE_AT_DEFAULT or any(each not in _DEFAULT_VALUES for each in node.values()):
            name = str(node.tag).rpartition("}")[2]
            self.tokens.append(Token(ELEMENT, " ".join([name, *sorted(node.values())])))
        self._read_children(node)

    def _read_children(self, node: Any) -> None:
        """Add the tokens of all that an element contains."""
        for child in node:
            self.read(child)

    def _read_run(self, run: Any) -> None:
        """Add the tokens of a run: its text, its share of a field, and whatever else it has."""
        formatting: Formatting = frozenset()
        for child in run:
            if child.tag == _RUN_PROPERTIES:
                formatting = self._read_formatting(child)
            elif child.tag == _TEXT:
                if child.text:
                    self.tokens.append(Token(TEXT, child.text, formatting))
            elif child.tag == qn("w:fldChar"):
                self._read_field_character(child)
            elif child.tag == qn("w:instrText") and self.open_fields:
                self.open_fields[-1].code.append(child.text or "")
            else:
                self.read(child)

    def _read_formatting(self, properties: Any) -> Formatting:
        """Return the formatting in a `w:rPr`. Anything else there, such as a tracked change, is a token."""
        for child in properties:
            if child.tag not in _CHARACTER_TAGS:
                self.read(child)
        return frozenset(filter(None, map(character_property, properties)))

    def _read_field_character(self, character: Any) -> None:
        """Open or close a field. The end of one that began elsewhere is a token."""
        kind = character.get(qn("w:fldCharType"))
        if kind == "begin":
            self.open_fields.append(_OpenField(len(self.tokens), []))
        elif not self.open_fields:
            self.tokens.append(Token(ELEMENT, "fldChar"))
        elif kind == "end":
            self._close_field()
        self._read_children(character)

    def _close_field(self) -> None:
        """Add a field's code. Of a value that is only a caption's number, keep just the formatting."""
        first_token, code = self.open_fields.pop()
        value = self.tokens[first_token:]
        is_text = all(token.kind == TEXT for token in value)
        shown = "".join(token.value for token in value)
        if is_text and shown.replace(" ", "") in _SHOWN_WITHOUT_TARGET:
            value = [Token(TEXT, marks.FIELD)]
        elif is_text and (shown in self._labels or caption_label().fullmatch(shown)):
            formats = dict.fromkeys(token.formatting for token in value)
            value = [Token(TEXT, marks.FIELD, formatting) for formatting in formats]
        words = "".join(code).replace("\\* MERGEFORMAT", "").split()
        self.tokens[first_token:] = [Token(FIELD_CODE, " ".join(words)), *value]


def _join_texts(tokens: list[Token]) -> list[Token]:
    """Join neighbouring texts of equal formatting, as word processors divide runs at will."""
    joined: list[Token] = []
    for token in tokens:
        if joined and token.kind == joined[-1].kind == TEXT and token.formatting == joined[-1].formatting:
            joined[-1] = token._replace(value=joined[-1].value + token.value)
        else:
            joined.append(token)
    return joined


def _fill(shading: Any) -> str:
    """Give the colour of a `w:shd`, or an empty string if it leaves the page white."""
    colour = shading.get(qn("w:fill"), "").upper()
    return "" if colour in _NO_FILL else colour


def _continues_merged_cell(merge: Any) -> bool:
    """Tell whether a `w:vMerge`, which may be None, joins its cell to the one above."""
    return merge is not None and merge.get(qn("w:val"), "continue") == "continue"
