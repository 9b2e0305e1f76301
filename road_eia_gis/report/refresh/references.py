"""What refers to what in a document: cross-references, relationships, notes and ranges."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from docx.opc.constants import CONTENT_TYPE
from docx.opc.part import XmlPart
from docx.oxml import parse_xml
from docx.oxml.ns import nsmap, qn
from lxml import etree

from road_eia_gis.report.word import numbering
from road_eia_gis.report.word.canonical import caption_label

_OTHER_STORIES = (
    CONTENT_TYPE.WML_HEADER,
    CONTENT_TYPE.WML_FOOTER,
    CONTENT_TYPE.WML_FOOTNOTES,
    CONTENT_TYPE.WML_ENDNOTES,
    CONTENT_TYPE.WML_COMMENTS,
)
_CODE_TAGS = (qn("w:instrText"), qn("w:delInstrText"))
_ANCHORS = (
    *map(qn, ("w:footnoteReference", "w:endnoteReference")),
    *map(qn, ("w:commentReference", "w:commentRangeStart", "w:commentRangeEnd")),
)
_RELATIONSHIP_IDS = etree.XPath(
    ".//@r:* | .//@o:relid", namespaces={"r": nsmap["r"], "o": "urn:schemas-microsoft-com:office:office"}
)
_SHOWS_BOOKMARK_TEXT = re.compile(r"(?:REF )?(\w+)(?: \\h| \\\* \w+)*", re.IGNORECASE)
_START, _END, _ID, _NAME = map(qn, ("w:bookmarkStart", "w:bookmarkEnd", "w:id", "w:name"))


class Stories:
    """All the text of a document: its body, headers, footers, notes and comments."""

    def __init__(self, document: Any) -> None:
        self.body = document.element.body
        self.roots = {document.part: document.element}
        for part in document.part.package.iter_parts():
            if part.content_type in _OTHER_STORIES:
                self.roots[part] = part.element if isinstance(part, XmlPart) else parse_xml(part.blob)

    def bookmarks(self) -> Counter[str]:
        """Count the bookmarks of each name, in lower case."""
        return bookmark_names(self.roots.values())

    def mentions(self) -> Counter[str]:
        """Count how often each word, in lower case, is used in a way that could name a bookmark."""
        words = mentioned_names(self.roots.values())
        for part in self.roots:
            targets = (each.target_ref for each in part.rels.values() if each.is_external)
            words.update(target[1:].lower() for target in targets if target.startswith("#"))
        return words

    def store(self, part: Any) -> None:
        """Write a changed story back into the package, if python-docx holds it only as bytes."""
        if not isinstance(part, XmlPart):
            part._blob = etree.tostring(self.roots[part], encoding="UTF-8", standalone=True)


def bookmark_names(nodes: Iterable[Any]) -> Counter[str]:
    """Count the bookmarks in some elements by name. Word ignores case, so names are in lower case."""
    return Counter(start.get(_NAME, "").lower() for node in nodes for start in node.iter(_START))


def mentioned_names(nodes: Iterable[Any]) -> Counter[str]:
    """Count the words, in lower case, of the field codes and the links' anchors in some elements."""
    codes = []
    for node in nodes:
        for each in node.iter(*_CODE_TAGS, qn("w:fldChar"), qn("w:fldSimple"), qn("w:hyperlink")):
            if each.tag in _CODE_TAGS:
                codes.append(each.text or "")
            else:
                codes.append(f" {each.get(qn('w:instr')) or each.get(qn('w:anchor')) or ''} ")
    return Counter(re.findall(r"\w+", "".join(codes).lower()))


def caption_targets(names: Iterable[str]) -> set[str]:
    """Pick out the names of the bookmarks that we put on captions."""
    return {name for name in names if name.startswith(numbering.REFERENCE.lower())}


def used_relationships(root: Any) -> set[str]:
    """Collect the identifiers of the relationships that an element uses, in DrawingML, VML or otherwise."""
    return set(map(str, _RELATIONSHIP_IDS(root)))


class Integrity(NamedTuple):
    """The state of a document's references, to compare before and after a refresh."""

    bookmarks: set[str]
    mentions: set[str]
    loose_ends: set[str]
    """Relationships that are used and do not exist, and bookmarks that lack their start or their end."""
    anchors: Counter[str]
    """Of footnotes, endnotes and comments."""

    @classmethod
    def of(cls, stories: Stories) -> "Integrity":
        """Take the present state of a document."""
        loose_ends = set[str]()
        for part, root in stories.roots.items():
            loose_ends |= used_relationships(root) - set(part.rels)
            starts = {node.get(_ID) for node in root.iter(_START)}
            ends = {node.get(_ID) for node in root.iter(_END)}
            loose_ends |= {f"bookmark {identifier}" for identifier in starts ^ ends}
        anchors = Counter(
            f"{etree.QName(node).localname} {node.get(_ID)}" for node in stories.body.iter(*_ANCHORS)
        )
        return cls(set(stories.bookmarks()), set(stories.mentions()), loose_ends, anchors)

    def broken_since(self, before: "Integrity") -> list[str]:
        """Name each reference that does not resolve, unless it did not resolve before either."""
        expected = before.bookmarks | (caption_targets(self.mentions) - before.mentions)
        dangling = (self.mentions & expected) - self.bookmarks
        return sorted(dangling | (self.loose_ends - before.loose_ends) | set(before.anchors - self.anchors))


def caption_texts(body: Any) -> dict[str, str]:
    """Give the text of each bookmark that begins in a numbered caption, by its name in lower case."""
    captions = (paragraph for code, paragraph, _ in numbering.fields(body) if code.startswith("SEQ "))
    return dict(pair for paragraph in captions for pair in _bookmark_texts(paragraph))


def renew_cross_references(stories: Stories, texts_before: dict[str, str]) -> None:
    """Let each reference to a caption show its present number and title, whoever made the reference.

    `texts_before` are the `caption_texts` before the refresh. A value that the author typed over stays.
    """
    texts = caption_texts(stories.body)
    for part, root in stories.roots.items():
        for code, _, values in numbering.fields(root):
            target = _SHOWS_BOOKMARK_TEXT.fullmatch(code)
            if target is None or (name := target[1].lower()) not in texts:
                continue
            shown = "".join(value.text or "" for value in values)
            was_caption = _without_numbers(shown) == _without_numbers(texts_before.get(name, ""))
            if shown != texts[name] and (was_caption or caption_label().fullmatch(shown)):
                numbering.show(values, texts[name])
                for value in values:
                    value.set(qn("xml:space"), "preserve")
                stories.store(part)


def _bookmark_texts(paragraph: Any) -> Iterator[tuple[str, str]]:
    """Yield the name and the text of each bookmark that begins in a paragraph, up to the paragraph's end."""
    opened: dict[str, tuple[str, list[str]]] = {}
    bookmarks = []
    for node in paragraph.iter(_START, _END, qn("w:t")):
        if node.tag == _START:
            opened[node.get(_ID)] = (node.get(_NAME, "").lower(), [])
            bookmarks.append(opened[node.get(_ID)])
        elif node.tag == _END:
            opened.pop(node.get(_ID), None)
        else:
            for _, texts in opened.values():
                texts.append(node.text or "")
    return ((name, "".join(texts)) for name, texts in bookmarks if texts)


def _without_numbers(text: str) -> str:
    """Strip digits and white space from a text."""
    return re.sub(r"[\d\s]", "", text)
