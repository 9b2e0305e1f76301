"""The numbers of tables, figures and maps, written into their fields as a word processor would."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from typing import Any

from docx.oxml.ns import qn

from road_eia_gis.report.word.marks import FIELD, text_of

REFERENCE = "_Ref_"
"""How the bookmarks of our captions begin."""
_FIELD_SIGNS = (qn("w:fldChar"), qn("w:fldSimple"))


def renumber(body: Any, words: Collection[str]) -> None:
    """Count the captions that use one of these words, and let every reference to ours show the result."""
    labels = count_captions(body, words)
    for code, _, values in fields(body):
        if (target := re.match(rf"REF ({REFERENCE}\w+)", code)) and target[1] in labels:
            show(values, labels[target[1]])


def count_captions(body: Any, words: Collection[str]) -> dict[str, str]:
    """Number the captions that use one of these words, and return the label for each bookmark in them."""
    counts = Counter[str]()
    labels = {}
    for code, paragraph, values in fields(body):
        if (counted := re.fullmatch(r"SEQ (\S+)( \\\* \w+)*", code)) and counted[1] in words:
            counts[counted[1]] += 1
            show(values, str(counts[counted[1]]))
            for start in paragraph.iter(qn("w:bookmarkStart")):
                labels[start.get(qn("w:name"))] = f"{counted[1]} {counts[counted[1]]}"
    return labels


def fields(body: Any) -> Iterator[tuple[str, Any, list[Any]]]:
    """Each field's code, its paragraph, and the text elements of its value."""
    holders = dict.fromkeys(next(sign.iterancestors(qn("w:p"))) for sign in body.iter(*_FIELD_SIGNS))
    for piece in (piece for paragraph in holders for piece in text_of(paragraph).pieces):
        if piece.text == FIELD and piece.nodes[0].tag != qn("w:t"):
            codes = (code.text or "" for node in piece.nodes for code in node.iter(qn("w:instrText")))
            code = piece.nodes[0].get(qn("w:instr")) or "".join(codes)
            values = [text for node in piece.nodes for text in node.iter(qn("w:t"))]
            yield " ".join(code.split()), next(piece.nodes[0].iterancestors(qn("w:p"))), values


def show(values: list[Any], text: str) -> None:
    """Write a text into the elements that hold a field's value."""
    for index, node in enumerate(values):
        node.text = "" if index else text
