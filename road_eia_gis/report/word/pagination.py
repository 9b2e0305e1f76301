"""The page on which each heading falls.

WPS shows the page numbers that the file holds, so they are reckoned here. That works because every style
has an exact line height, and Chinese characters are all one em wide.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from docx.oxml.ns import qn

from road_eia_gis.report.word.styles import CELL_MARGIN_PT, TEXT_HEIGHT_PT, TEXT_WIDTH_PT, Look

_WIDE = "\u2014\u2018-\u201d\u2026\u25a1\u2611\u2e80-\uffff"
_UNBROKEN = re.compile(rf"[（《“]*(?:[{_WIDE}]|[^\s{_WIDE}/-]*[/-]|[^\s{_WIDE}]+| )[，。、；：）》”]* *")
# Times New Roman, in thousandths of an em
_WIDTHS = {" .,": 250, "ijlt:;/": 278, "frI()-²³": 333, "sJ₀₁₂₃₅ₓ": 389, "acez": 444, "FPS+=<~": 560}
_WIDTHS |= {"ELTZ": 611, "BCR": 667, "ADGHKNOQUVXYw": 722, "m%": 800, "MW": 915}
_EM = {character: width / 1000 for group, width in _WIDTHS.items() for character in group}
_RULE_PT = 0.5
_EMU_PER_PT = 12_700
_P, _TEXT, _BREAK, _STYLE, _KEEP = map(qn, ("w:p", "w:t", "w:br", "w:pStyle", "w:keepNext"))
_ROW, _CELL, _HEADER, _MERGE, _SPAN = map(qn, ("w:tr", "w:tc", "w:tblHeader", "w:vMerge", "w:gridSpan"))
_WIDTH, _SIZE, _VALUE = map(qn, ("w:tcW", "w:w", "w:val"))


@dataclass
class _Line:
    """What a page break cannot divide: a line of text, or a row of a table."""

    height: float
    before: float = 0
    keep: bool = False
    """Whether it stays with the next."""
    repeated: float = 0
    """The height of the table's header, which a new page would begin with."""
    bookmarks: list[str] = field(default_factory=list)


def pages_of(blocks: Iterable[Any], looks: dict[str, Look]) -> dict[str, int]:
    """The page of each bookmark outside tables, for paragraphs and tables that begin on page 1."""
    pages = dict[str, int]()
    page = 1
    used = 0.0
    held = list[_Line]()
    for line in _block_lines(blocks, looks):
        held.append(line)
        if line.keep:
            continue
        if used and used + sum(each.before + each.height for each in held) > TEXT_HEIGHT_PT:
            page = page + 1
            used = held[0].repeated - held[0].before
        for each in held:
            used += each.before + each.height
            if used > TEXT_HEIGHT_PT:
                page = page + 1
                used = each.repeated + each.height
            pages |= dict.fromkeys(each.bookmarks, page)
        held.clear()
    return pages


def _block_lines(blocks: Iterable[Any], looks: dict[str, Look]) -> Iterator[_Line]:
    """Yield each printed line of some paragraphs and tables, with its height and its spacing."""
    after = 0.0
    for block in blocks:
        if block.tag == qn("w:tbl"):
            yield _Line(after, keep=True)
            yield from _table_row_lines(block, looks)
            after = 0
        elif block.tag == qn("w:p"):
            look = looks[block.style]
            count = _count_lines(block, look, TEXT_WIDTH_PT)
            drawn = [int(size.get("cy")) / _EMU_PER_PT for size in block.iter(qn("wp:extent"))]
            names = [start.get(qn("w:name")) for start in block.iter(qn("w:bookmarkStart"))]
            for number in range(count):
                # No first or last line of a paragraph stands alone on a page.
                keep = look.keep or _keeps_with_next(block) or (count > 1 and number in (0, count - 2))
                before = 0 if number else max(after, look.before)
                yield _Line(max([look.line, *drawn]), before, keep, bookmarks=[] if number else names)
            after = look.after


def _table_row_lines(table: Any, looks: dict[str, Look]) -> Iterator[_Line]:
    """Yield each row of a table as one line, with the height of the header that a new page repeats."""
    header = 0.0
    rows = list(table.iterchildren(_ROW))
    for row, height in zip(rows, _row_heights(rows, looks), strict=True):
        yield _Line(height, keep=_keeps_with_next(next(row.iter(_P))), repeated=header)
        header += height * (_first_element(row[0], _HEADER) is not None)


def _row_heights(rows: list[Any], looks: dict[str, Look]) -> list[float]:
    """Estimate the height of each row of a table, in points.

    A merged cell that its rows are too low for makes the last of them higher.
    """
    needs = [dict(_cell_heights(row, looks)) for row in rows]
    heights = []
    owed = dict[int, float]()
    for cells, below in zip(needs, [*needs[1:], {}], strict=True):
        owed |= {left: height for left, height in cells.items() if height}
        heights.append(max((owed[left] for left in cells if below.get(left) != 0), default=0))
        owed = {left: height - heights[-1] for left, height in owed.items()}
    return heights


def _cell_heights(row: Any, looks: dict[str, Look]) -> Iterator[tuple[int, float]]:
    """Each cell's first column, and the height that it needs: 0 if it continues the cell above."""
    left = 0
    for frame, paragraph in row.iterchildren(_CELL):
        given = {node.tag: node.get(_VALUE) or node.get(_SIZE) for node in frame}
        if given.get(_MERGE) == "continue":
            yield left, 0
        else:
            look = looks[_first_element(paragraph, _STYLE).get(_VALUE)]
            lines = _count_lines(paragraph, look, int(given[_WIDTH]) / 20 - 2 * CELL_MARGIN_PT)
            yield left, look.before + lines * look.line + look.after + _RULE_PT
        left += int(given.get(_SPAN, 1))


def _first_element(node: Any, tag: str) -> Any:
    """Find the first element with a tag at or below a node, or None."""
    return next(node.iter(tag), None)


def _keeps_with_next(paragraph: Any) -> bool:
    """Whether a paragraph is set to stay on the page of the next."""
    return _first_element(paragraph[0], _KEEP) is not None


def _count_lines(paragraph: Any, look: Look, width_pt: float) -> int:
    """Estimate the number of lines that a paragraph wraps to in a width."""
    text = "".join(node.text or "" if node.tag == _TEXT else "\n" for node in paragraph.iter(_TEXT, _BREAK))
    room = width_pt / look.size
    count = 0
    for line in text.split("\n"):
        count = count + 1
        used = float(look.indent)
        for word in _UNBROKEN.findall(line):
            if used and used + _text_width_em(word.rstrip()) > room:
                count = count + 1
                used = 0
            used += _text_width_em(word)
    return count


@lru_cache(maxsize=10_000)
def _text_width_em(text: str) -> float:
    """Estimate the width of a text, in units of its font size."""
    return sum(_EM.get(character, 1 if character >= "\u2014" else 0.5) for character in text)
