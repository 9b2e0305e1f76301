"""Where a new part goes: beside its neighbour in the new document, wherever the author has put that."""

from collections import defaultdict
from itertools import chain
from typing import Any

from docx.oxml.ns import qn

from road_eia_gis.report.refresh.editing import Editor
from road_eia_gis.report.refresh.finding import Part, find_parts
from road_eia_gis.report.word import marks
from road_eia_gis.report.word.frames import rows_with_one_name

_ROW = qn("w:tr")
_CELL = qn("w:tc")


def add_new_parts(
    document: Any, editor: Editor, keys: list[str], old: dict[str, Part], new: dict[str, Part]
) -> dict[str, Part]:
    """Add the parts of `new` that have these keys, and return those that found a place, as they now stand."""
    placer = _Placer(document, editor, set(keys), old, new)
    for key in keys:
        if key not in placer.placed:
            placer.place(new[key])
    return {key: placer.placed[key] for key in keys if key in placer.placed}


class _Placer:
    """Adds parts one by one, so that each can be the neighbour of the next."""

    def __init__(
        self, document: Any, editor: Editor, wanted: set[str], old: dict[str, Part], new: dict[str, Part]
    ) -> None:
        self.placed = dict(old)
        self._document = document
        self._editor = editor
        self._wanted = wanted
        self._parts_by_block: dict[Any, list[Part]] = defaultdict(list)
        for part in new.values():
            self._parts_by_block[_block_or_row(part)].append(part)

    def place(self, part: Part) -> None:
        """Add a sentence to the paragraph of its fellows, or else add the whole block that it is in."""
        block = _block_or_row(part)
        fellows = [each for each in self._parts_by_block[block] if self._is_placed_sentence(each)]
        if part.is_sentence and fellows:
            before = [each for each in fellows if each.start < part.start]
            neighbour = before[-1] if before else fellows[0]
            paragraph = self._editor.add_sentence(part, self.placed[neighbour.mark.key], after=bool(before))
            self.placed[part.mark.key] = find_parts(self._document, paragraph)[part.mark.key]
        elif place := self._place_of_block(block):
            copy = self._editor.add_block(block, *place)
            for key, copied in find_parts(self._document, copy).items():
                if key in self._wanted and key not in self.placed:
                    self.placed[key] = copied
                else:  # the author has deleted it, or has it elsewhere
                    self._editor.remove(copied)

    def _is_placed_sentence(self, part: Part) -> bool:
        """Tell whether the author's document has this sentence of the new one."""
        return part.is_sentence and part.mark.key in self.placed and self.placed[part.mark.key].is_sentence

    def _place_of_block(self, block: Any) -> tuple[Any, bool] | None:
        """Return the author's block to go beside, and whether after it. None under a deleted heading."""
        siblings = _siblings_across_rows(block)
        at = siblings.index(block)
        earlier = ((sibling, True) for sibling in reversed(siblings[:at]))
        later = ((sibling, False) for sibling in siblings[at + 1 :])
        for sibling, after in chain(earlier, later):
            for part in reversed(self._parts_by_block[sibling]):
                if part.mark.key in self.placed:
                    neighbour = _block_or_row(self.placed[part.mark.key])
                    if (neighbour.tag == _ROW) == (block.tag == _ROW):
                        return neighbour, after
                elif part.mark.kind == marks.FIXED and part.content and after:
                    return None
        return self._end_of_row(block)

    def _end_of_row(self, block: Any) -> tuple[Any, bool] | None:
        """Return the last block in a row of the form that has nothing of ours left but its name."""
        for name in self._parts_by_block[rows_with_one_name(block.getparent().getparent())[0]]:
            if name.mark.key in self.placed:
                cell = next(self.placed[name.mark.key].block.getparent().itersiblings(_CELL), None)
                return (cell[-1], True) if cell is not None and len(cell) else None
        return None


def _siblings_across_rows(block: Any) -> list[Any]:
    """List a block and its siblings. In the form, they are those of all the rows beside one name."""
    parent = block.getparent()
    if parent.tag != _CELL:
        return list(parent)
    return [each for row in rows_with_one_name(parent.getparent()) for each in row.findall(_CELL)[-1]]


def _block_or_row(part: Part) -> Any:
    """Return the paragraph or the table of a part. The name of a row of the form stands for its whole row."""
    cell = part.block.getparent()
    is_in_first_cell = cell.tag == _CELL and next(cell.itersiblings(_CELL, preceding=True), None) is None
    if (
        part.mark.kind == marks.FIXED
        and is_in_first_cell
        and next(cell.itersiblings(_CELL), None) is not None
    ):
        return cell.getparent()
    return part.block
