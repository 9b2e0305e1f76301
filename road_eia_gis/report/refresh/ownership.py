"""The proof that what a refresh would discard is ours and untouched. All else is the author's."""

import re
from collections.abc import Collection, Iterable
from itertools import pairwise
from typing import Any

from docx.oxml.ns import qn

from road_eia_gis.report.refresh.finding import Part
from road_eia_gis.report.refresh.references import Stories, caption_targets, caption_texts
from road_eia_gis.report.word import canonical, marks
from road_eia_gis.report.word.canonical import CanonicalForm, Token, canonical_form
from road_eia_gis.report.word.marks import Mark

_CAPTION_BOOKMARK = re.compile(r"_Ref_[\da-f]{10}")
_AUTOMATIC_BOOKMARK = re.compile(r"_GoBack|_Hlk\d+|OLE_LINK\d+")
"""Word sets these by itself, at the last edit and around what is copied."""
_PLAIN_ANCESTORS = set(map(qn, ("w:document", "w:body", "w:tbl", "w:tr", "w:tc", "w:sdt", "w:sdtContent")))
_RANGE_START = re.compile(r".*}(bookmark|perm|\w+Range)Start")
_RANGE_END = re.compile(r".*}(bookmark|perm|\w+Range)End")
_LINE_BREAK = Token(canonical.ELEMENT, "br")
_PAGE_BREAK = Token(canonical.ELEMENT, "br page")

_BOLD = ("b", "1")
_CELL_FORMATTING_IN_0_2 = {
    "": frozenset(),
    "F2F2F2": frozenset([_BOLD]),
    "FDE9E7": frozenset([_BOLD, ("color", "C00000")]),
}
"""By the cell's fill: of a plain cell, a heading, and a level over its limit."""
_BREAK_IN_0_2 = re.compile(r"\n（|~\n|\d\n.*~|[:：].*\d.*\n.*[:：]")
"""Before a heading's unit, within and between ranges of chainage, and between households by class."""
_SHADING_IN_0_2 = ("shd", "FFF2CC")


class Ownership:
    """Judges the parts of one document. `titles` are texts of ours that a picture's description may be."""

    def __init__(self, stories: Stories, titles: Iterable[str] = ()) -> None:
        mentions = stories.mentions()
        self._titles = set(map(_letters_and_digits, titles))
        captions = caption_texts(stories.body)
        self._labels = {captions[name] for name in caption_targets(captions)}
        self._harmless_bookmarks = set[str]()
        for start in stories.body.iter(qn("w:bookmarkStart")):
            name = start.get(qn("w:name"), "")
            is_disposable = Mark.parse(name) or _AUTOMATIC_BOOKMARK.fullmatch(name)
            if _CAPTION_BOOKMARK.fullmatch(name) or (is_disposable and name.lower() not in mentions):
                self._harmless_bookmarks.add(start.get(qn("w:id")))

    def form(self, part: Part) -> CanonicalForm:
        """Give the canonical form of exactly the nodes that would be discarded with a part."""
        return canonical_form(part.nodes, self._harmless_bookmarks, labels=self._labels)

    def is_untouched(self, part: Part) -> bool:
        """Tell whether a part is as we wrote it, so that replacing it loses nothing of the author's."""
        if not part.nodes or _is_wrapped(part):
            return False
        if any(node.get(qn("w:id")) not in self._harmless_bookmarks for node in part.bookmark):
            return False
        form = self.form(part)
        if part.mark.form_checksum is not None:
            return form.checksum == part.mark.form_checksum
        if part.mark.kind == marks.TABLE:
            return _is_table_of_0_2(form.tokens)
        if part.mark.kind == marks.PICTURE:
            kinds = [token.kind for token in form.tokens]
            return kinds == [canonical.ALT_TEXT] and _letters_and_digits(form.tokens[0].value) in self._titles
        return _is_sentence_of_0_2(form.tokens, part.mark)

    def is_annotated(self, part: Part) -> bool:
        """Tell whether a comment, a bookmark or another range of the author's begins or ends at a part.

        The range stays around a replacement, but removing the part could leave it with nothing.
        """
        first = part.nodes[0]
        last = part.nodes[-1]
        if part.mark.kind == marks.PICTURE:
            first = last = first.getparent()
        before = self._first_with_content(first.itersiblings(preceding=True))
        after = self._first_with_content(last.itersiblings())
        return bool(_RANGE_START.fullmatch(before) or _RANGE_END.fullmatch(after))

    def holds_nothing_else(self, paragraph: Any, nodes: Collection[Any]) -> bool:
        """Tell whether a paragraph has only these nodes, spaces, and the label that we give a caption."""
        tokens = canonical_form([paragraph], self._harmless_bookmarks, nodes).tokens[1:]
        text = "".join(token.value for token in tokens if token.kind == canonical.TEXT).split()
        others = [token for token in tokens if token.kind != canonical.TEXT]
        if not text:
            return not others
        word = _counted_word(others[0]) if others else ""
        if tokens[-1] == _PAGE_BREAK and word in canonical.caption_words(["map"]):
            others.pop()  # LibreOffice ends the caption of a map with the page break of the next
        is_label = text in (
            [word, marks.FIELD],
            [marks.FIELD],
        )  # a map with a number of its own hides the count
        return is_label and len(others) == 1 and word in canonical.caption_words()

    def _first_with_content(self, nodes: Iterable[Any]) -> str:
        """Give the tag of the first of some nodes that is more than noise, or an empty string."""
        tags = (str(node.tag) for node in nodes if canonical_form([node], self._harmless_bookmarks).tokens)
        return next(tags, "")


def _counted_word(token: Token) -> str:
    """Give the word that a caption's field counts, such as "Table", or nothing for any other token."""
    found = re.fullmatch(r"SEQ (\S+) (?:\\\* ARABIC|\\h)", token.value)
    return found[1] if found and token.kind == canonical.FIELD_CODE else ""


def _is_wrapped(part: Part) -> bool:
    """Tell whether a part lies inside a link, a tracked change, a text box or the like."""
    first = part.nodes[0].getparent() if part.mark.kind == marks.PICTURE else part.nodes[0]
    if first is not part.block and first.getparent() is not part.block:
        return True
    return any(ancestor.tag not in _PLAIN_ANCESTORS for ancestor in part.block.iterancestors())


def _is_sentence_of_0_2(tokens: list[Token], mark: Mark) -> bool:
    """Tell whether 0.2.0 could have written a sentence: evenly formatted text, and references to captions."""
    formatting = {_SHADING_IN_0_2} if mark.kind == marks.WANTED else set()
    texts = [token for token in tokens if token.kind == canonical.TEXT]
    others = [token for token in tokens if token.kind != canonical.TEXT]
    return (
        mark.fits("".join(token.value for token in texts))
        and all(token.formatting == formatting for token in texts)
        and all(re.fullmatch(rf"REF {_CAPTION_BOOKMARK.pattern} \\h", token.value) for token in others)
    )


def _is_table_of_0_2(tokens: list[Token]) -> bool:
    """Tell whether 0.2.0 could have written a table: no empty row or column, and only its kinds of cell."""
    rows = [_split_at(row, canonical.CELL) for row in _split_at(tokens, canonical.ROW)[1:]]
    if tokens[0].kind != canonical.ROW or any(row[0] for row in rows):
        return False
    cells = [row[1:] for row in rows]
    widest = max(map(len, cells))
    columns = zip(*(row for row in cells if len(row) == widest), strict=True)
    return all(_is_cell_of_0_2(cell) for row in cells for cell in row) and all(
        any(token.kind == canonical.TEXT for cell in line for token in cell) for line in [*cells, *columns]
    )


def _is_cell_of_0_2(tokens: list[Token]) -> bool:
    """Tell whether a cell is one paragraph in one of our formats, with only the line breaks that we wrote."""
    properties, *paragraphs = _split_at(tokens, canonical.PARAGRAPH)
    if len(paragraphs) != 1 or len(properties) > 1:
        return False
    if properties == [Token(canonical.ELEMENT, "vMerge")]:
        return not paragraphs[0]
    formatting = _CELL_FORMATTING_IN_0_2.get(properties[0].value if properties else "")
    content = paragraphs[0]
    texts = content[::2]
    return (
        formatting is not None
        and all(token.kind == canonical.TEXT and token.formatting == formatting for token in texts)
        and content[1::2] == [_LINE_BREAK] * (len(texts) - 1)
        and all(_BREAK_IN_0_2.search(f"{above.value}\n{below.value}") for above, below in pairwise(texts))
    )


def _split_at(tokens: list[Token], kind: str) -> list[list[Token]]:
    """Divide tokens at those of one kind, as `str.split` divides a string."""
    groups: list[list[Token]] = [[]]
    for token in tokens:
        if token.kind == kind:
            groups.append([])
        else:
            groups[-1].append(token)
    return groups


def _letters_and_digits(text: str) -> str:
    """Strip a text of the spaces and signs that typesetting changes."""
    return "".join(filter(str.isalnum, text))
