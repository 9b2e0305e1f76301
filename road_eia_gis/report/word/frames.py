"""The rows in which a part of the report form is laid out.

Inside one cell, word processors break a page anywhere: below a heading, a caption or a table's header.
They do keep rows whole and together, so a row of the form is written as several that look like one.
"""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import Any, NamedTuple

from docx.oxml.ns import qn

from road_eia_gis.report.blocks import Block, Exhibit, Frame, Heading, Picture, Prose
from road_eia_gis.report.printed_table import width_em

_MOST_LINES_KEPT_WHOLE = 30
_SHORT_EM = 120
_LINE_EM = 14  # of a cell that wraps


class FrameRow(NamedTuple):
    """One row of a frame's table."""

    name: str | None
    """None where it continues the row above."""
    blocks: Sequence[Block]
    whole: bool = False
    """Whether no page break may fall in it."""
    keep: bool = False
    """Whether it stays on the page of the next row."""


def rows_of(frame: Frame) -> Iterator[FrameRow]:
    """Give each heading, table and chart a row of its own, and the text between them another."""
    for name, blocks in frame.rows:
        groups: list[list[Block]] = []
        for block in blocks:
            if groups and not _stands_alone(block) and not _stands_alone(groups[-1][-1]):
                groups[-1].append(block)
            else:
                groups.append([block])
        for number, group in enumerate(groups or [[]]):
            is_heading = len(group) == 1 and isinstance(group[0], Heading)
            whole = len(group) == 1 and _is_short(group[0], alone=len(groups) == 1)
            yield FrameRow(
                None if number else name, group, whole, keep=is_heading and number + 1 < len(groups)
            )


def continues_a_row(row: Any) -> bool:
    """True for a written row whose first cell is merged with the one above."""
    merge = row.find(f"{qn('w:tc')}[1]/{qn('w:tcPr')}/{qn('w:vMerge')}")
    return merge is not None and merge.get(qn("w:val"), "continue") == "continue"


def rows_with_one_name(row: Any) -> list[Any]:
    """List the written rows that make one row of the form with this one. Any other element is alone."""
    while (
        continues_a_row(row) and (above := next(row.itersiblings(row.tag, preceding=True), None)) is not None
    ):
        row = above
    return [row, *takewhile(continues_a_row, row.itersiblings(row.tag))]


def _stands_alone(block: Block) -> bool:
    """True for what a page break must not part from its first lines."""
    return isinstance(block, Heading | Exhibit | Picture)


def _is_short(block: Block, alone: bool) -> bool:
    """True for a block to keep on one page. Word would cut off such a row if it grew longer than a page."""
    if isinstance(block, Exhibit):
        table = block.table
        lines = sum(
            max(1 + width_em(cell.text) // _LINE_EM / 2 + cell.text.count("\n") for cell in row)
            for row in table.rows
        )
        return lines <= _MOST_LINES_KEPT_WHOLE
    if isinstance(block, Prose):
        return (
            alone
            and sum(width_em(each.text) for each in block.sentences) <= _SHORT_EM
            and block.style == "FormText"
        )
    return isinstance(block, Heading | Picture)
