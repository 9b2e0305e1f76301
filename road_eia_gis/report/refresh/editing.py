"""Copying parts from a new document into the author's, and taking old ones out."""

import re
from collections.abc import Iterable
from copy import deepcopy
from io import BytesIO
from itertools import count, takewhile
from typing import Any

from docx.oxml.ns import qn

from road_eia_gis.report.refresh.finding import Part, image_of
from road_eia_gis.report.refresh.references import Stories, used_relationships
from road_eia_gis.report.word import marks
from road_eia_gis.report.word.canonical import (
    CHARACTER_PROPERTIES,
    Formatting,
    character_property,
    siblings_from,
)
from road_eia_gis.report.word.frames import rows_with_one_name
from road_eia_gis.report.word.wordml import elements, paragraph, run

_P, _TABLE, _ROW, _CELL = map(qn, ("w:p", "w:tbl", "w:tr", "w:tc"))
_ID, _VALUE, _WIDTH = map(qn, ("w:id", "w:val", "w:w"))
_START, _END = _BOOKMARKS = (qn("w:bookmarkStart"), qn("w:bookmarkEnd"))
_STYLE_USES = (qn("w:pStyle"), qn("w:tblStyle"), qn("w:rStyle"))
_TWIPS_PER_UNIT = {"": 1, "pt": 20, "pc": 240, "pi": 240, "in": 1440, "cm": 1440 / 2.54, "mm": 144 / 2.54}
_CELL_MARGINS_TWIPS = 200


class Editor:
    """Changes the author's document. It discards what it is told to: `ownership` says what may be."""

    def __init__(self, mine: Any, fresh: Any, stories: Stories) -> None:
        self._mine = mine
        self._fresh = fresh
        self._body = mine.element.body
        taken = {
            node.get(_ID) or node.get("id") for root in stories.roots.values() for node in root.iter("*")
        }
        self._free_ids = (str(number) for number in count(1) if str(number) not in taken)
        self._old_images: set[str] = set()
        self._new_bookmarks: list[Any] = []
        self._joined_tables = {table for table in self._body.iter(_TABLE) if _is_followed_by_table(table)}
        _close_before_opening(self._body)

    def replace(self, old: Part, new: Part, formatting: Formatting) -> None:
        """Put a new part in the place of an old one, with the formatting that all the old text had."""
        if old.mark.kind == marks.PICTURE:
            self._replace_image(old.nodes[0], new.nodes[0])
            return
        if old.mark.kind == marks.TABLE:
            nodes = self._copy(new.nodes)
            _take_table_layout(nodes[0], old.block)
        else:
            nodes = self._copy(siblings_from(*new.bookmark))
        _carry_formatting(old.nodes, nodes, formatting)
        _insert(nodes, old.nodes[0], after=False)
        self.remove(old)

    def remove(self, part: Part) -> None:
        """Take a part and its mark out of the document, and leave its paragraph."""
        for node in part.bookmark:
            _detach(node)
        for node in part.nodes:
            if node.tag not in _BOOKMARKS:
                self.discard(node)

    def discard(self, node: Any) -> None:
        """Take an element out of the document, but for the ends of bookmarks that reach beyond it."""
        self._old_images |= used_relationships(node)
        ends = list(node.iter(*_BOOKMARKS))
        identifiers = [end.get(_ID) for end in ends]
        _insert([end for end in ends if identifiers.count(end.get(_ID)) == 1], node, after=False)
        _detach(node)

    def add_sentence(self, new: Part, beside: Part, after: bool) -> Any:
        """Put a new sentence before or after another, and return the paragraph that they are in."""
        is_english = new.content.isascii() or ". " in f"{new.content} "
        space = elements(run(" ")) if is_english else []
        nodes = self._copy(siblings_from(*new.bookmark))
        edge = _edge_of_sentence(beside, -1 if after else 0)
        _insert([*space, *nodes] if after else [*nodes, *space], edge, after)
        return edge.getparent()

    def add_block(self, block: Any, beside: Any, after: bool) -> Any:
        """Copy a paragraph, a table or a row of the new document beside another, and return the copy."""
        copy, *space = self._copy([block, *self.space_below(block)])
        if copy.tag == _TABLE and beside.getparent().tag == _CELL:
            cell_width = _twips(beside.getparent().find(f"{qn('w:tcPr')}/{qn('w:tcW')}"))
            _scale_table(copy, min(_table_width(copy), cell_width - _CELL_MARGINS_TWIPS))
        if beside.getparent().tag == _CELL:  # Word cuts off an unbreakable row that outgrows the page
            for unbreakable in beside.xpath("../../w:trPr/w:cantSplit"):
                _detach(unbreakable)
        edge = [beside, *self.space_below(beside)][-1] if after else beside
        _insert([copy, *space], edge, after)
        return copy

    def space_below(self, block: Any) -> list[Any]:
        """Return the spacing paragraph that we put after a table without a note, if it still has no text."""
        below = block.getnext()
        if block.tag != _TABLE or below is None or below.tag != _P:
            return []
        is_spacing = below.style == "TableEnd" or self.style_name(below) == "table end"
        return [below] if is_spacing and not below.xpath(".//w:t | .//w:sectPr") else []

    def style_name(self, block: Any) -> str:
        """Give the name, in lower case, of the style of a paragraph of the author's document."""
        names = (
            style.name_val for style in self._mine.styles.element.style_lst if style.styleId == block.style
        )
        return (next(names, "") or "").lower() if block.tag == _P else ""

    def finish(self) -> None:
        """Restore what Word requires of a document, and drop the images that nothing uses any more."""
        for cell in self._body.iter(_CELL):
            blocks = list(cell.iterchildren(_P, _TABLE, qn("w:sdt"), qn("w:customXml")))
            if not blocks or blocks[-1].tag == _TABLE:
                is_part_of_a_row = len(rows_with_one_name(cell.getparent())) > 1
                cell.extend(elements(paragraph("TableEnd" if is_part_of_a_row else "Normal", "")))
        for table in list(self._body.iter(_TABLE)):
            if _is_followed_by_table(table) and table not in self._joined_tables:
                _insert(elements(paragraph("Normal", "")), table, after=True)
        self._drop_superseded_bookmarks()
        for link in self._old_images - used_relationships(self._mine.element):
            self._mine.part.rels.pop(link, None)

    def _drop_superseded_bookmarks(self) -> None:
        """Where a bookmark that we added has the name of an older one, take the older one out."""
        starts = list(self._body.iter(_START))
        added = set(self._new_bookmarks).intersection(starts)
        names = {start.get(qn("w:name")) for start in added}
        older = {
            start.get(_ID) for start in starts if start not in added and start.get(qn("w:name")) in names
        }
        for node in list(self._body.iter(*_BOOKMARKS)):
            if node.get(_ID) in older:
                _detach(node)

    def _replace_image(self, drawing: Any, new: Any) -> None:
        """Show a new image in a drawing, which keeps the place and the width that the author gave it."""
        self._old_images |= used_relationships(drawing)
        next(drawing.iter(qn("a:blip"))).set(qn("r:embed"), self._add_image(image_of(self._fresh, new)))
        for key in ("name", "descr"):
            next(drawing.iter(qn("wp:docPr"))).set(key, next(new.iter(qn("wp:docPr"))).get(key))
        size = next(new.iter(qn("wp:extent")))
        aspect = int(size.get("cy")) / int(size.get("cx"))
        for extent in drawing.iter(qn("wp:extent"), qn("a:ext")):
            if extent.get("cx"):
                extent.set("cy", str(round(float(extent.get("cx")) * aspect)))

    def _add_image(self, image: bytes) -> str:
        """Put an image file into the author's package, and return the identifier of its relationship."""
        return self._mine.part.get_or_add_image(BytesIO(image))[0]

    def _copy(self, nodes: list[Any]) -> list[Any]:
        """Copy nodes of the new document, with identifiers, styles and images valid in the author's."""
        copies = [deepcopy(node) for node in nodes]
        bookmark_ids: dict[str, str] = {}
        style_ids: dict[str, str] = {}
        for node in (node for copy in copies for node in copy.iter()):
            if node.tag in _BOOKMARKS:
                node.set(_ID, bookmark_ids.setdefault(node.get(_ID), next(self._free_ids)))
                self._new_bookmarks.append(node)
            elif node.tag in _STYLE_USES:
                if node.get(_VALUE) not in style_ids:
                    style_ids[node.get(_VALUE)] = self._import_style(node.get(_VALUE))
                node.set(_VALUE, style_ids[node.get(_VALUE)])
            elif node.tag == qn("wp:docPr"):
                node.set("id", next(self._free_ids))
            elif node.tag == qn("a:blip"):
                node.set(qn("r:embed"), self._add_image(image_of(self._fresh, node)))
        return copies

    def _import_style(self, identifier: str) -> str:
        """Give the identifier that a style of ours has in the author's document, adding the style if need be.

        Word processors keep a style's name but not its identifier.
        """
        ours = self._fresh.styles.element.get_by_id(identifier)
        styles = self._mine.styles.element
        for style in styles.style_lst:
            if (style.name_val or "").lower() == ours.name_val.lower():
                return style.styleId
        if styles.get_by_id(identifier) is None:
            styles.append(deepcopy(ours))
        return identifier


def _close_before_opening(body: Any) -> None:
    """Reorder bookmarks so that each closes before the next opens, which LibreOffice has the other way."""
    for end in list(body.iter(_END)):
        before = list(takewhile(lambda node: node.tag in _BOOKMARKS, end.itersiblings(preceding=True)))
        if before and all(node.get(_ID) != end.get(_ID) for node in before):
            before[-1].addprevious(end)


def _edge_of_sentence(part: Part, end: int) -> Any:
    """Return the child of its paragraph with which a sentence begins (`end` 0) or ends (-1)."""
    if len(part.bookmark) == 2 and part.bookmark[end].getparent().tag == _P:
        return part.bookmark[end]
    node = part.nodes[end] if part.nodes else part.pieces[end].nodes[end]
    return next(each for each in (node, *node.iterancestors()) if each.getparent().tag == _P)


def _carry_formatting(old: list[Any], new: list[Any], formatting: Formatting) -> None:
    """Give new runs the formatting that all the old ones shared, where they have none of that kind."""
    if not formatting:
        return
    properties = (each for node in old for holder in node.iter(qn("w:rPr")) for each in holder)
    shared = {each.tag: each for each in properties if character_property(each) in formatting}
    order = {qn(f"w:{name}"): index for index, name in enumerate(CHARACTER_PROPERTIES)}
    for new_run in [each for node in new for each in node.iter(qn("w:r"))]:
        holder = new_run.get_or_add_rPr()
        merged = {tag: deepcopy(each) for tag, each in shared.items()} | {each.tag: each for each in holder}
        holder[:] = sorted(merged.values(), key=lambda each: order.get(each.tag, len(order)))


def _take_table_layout(table: Any, old: Any) -> None:
    """Give a new table the width, the style, the borders and the position of the one that it replaces.

    If both have the same headings, rows and cells, it also takes the layout of each column, row and cell.
    """
    _scale_table(table, _table_width(old))
    _take_properties(table, old, "w:tblPr")
    if _table_shape(table) != _table_shape(old):
        return
    _take_properties(table, old, "w:tblGrid")
    for row, old_row in zip(table.iter(_ROW), old.iter(_ROW), strict=True):
        _take_properties(row, old_row, "w:trPr")
        row[:0] = [deepcopy(exceptions) for exceptions in old_row.findall(qn("w:tblPrEx"))]
    for cell, old_cell in zip(table.iter(_CELL), old.iter(_CELL), strict=True):
        fills = cell.xpath("w:tcPr/w:shd")
        _take_properties(cell, old_cell, "w:tcPr")
        _take_properties(cell.find(_P), old_cell.find(_P), "w:pPr")
        _set_fill(cell, fills)


def _table_shape(table: Any) -> tuple[list[str], list[list[tuple[list[str], bool]]]]:
    """Describe a table by the texts of its first row, and by how each of its cells is merged."""
    rows = list(table.iter(_ROW))
    merges = [
        [
            (cell.xpath("w:tcPr/w:gridSpan/@w:val"), bool(cell.xpath("w:tcPr/w:vMerge")))
            for cell in row.iter(_CELL)
        ]
        for row in rows
    ]
    return marks.cell_texts(rows[0]), merges


def _take_properties(node: Any, old: Any, name: str) -> None:
    """Replace a child of an element by a copy of that of an old element, if both have one."""
    ours = node.find(qn(name))
    theirs = old.find(qn(name))
    if ours is not None and theirs is not None:
        node.replace(ours, deepcopy(theirs))


def _set_fill(cell: Any, fills: list[Any]) -> None:
    """Give a cell this shading, or none if the list is empty, where the schema has its place."""
    for old_fill in cell.xpath("w:tcPr/w:shd"):
        _detach(old_fill)
    for fill in fills:
        cell.tcPr.insert_element_before(fill, "w:noWrap", "w:tcMar", "w:vAlign", "w:hideMark")


def _is_followed_by_table(table: Any) -> bool:
    """Tell whether no paragraph parts a table from the next, so that Word would join the two."""
    following = next(table.itersiblings(_P, _TABLE, qn("w:sdt"), qn("w:customXml")), None)
    return following is not None and following.tag == _TABLE


def _insert(nodes: Iterable[Any], beside: Any, after: bool) -> None:
    """Put nodes, in their order, just before or after another."""
    for node in reversed(list(nodes)) if after else nodes:
        (beside.addnext if after else beside.addprevious)(node)


def _detach(node: Any) -> None:
    """Take a node from its parent, if it still has one."""
    if node.getparent() is not None:
        node.getparent().remove(node)


def _twips(width: Any) -> float:
    """Read a width such as `2331`, `2331.0` or `116.55pt` in twentieths of a point. 0 if it is no length."""
    if width is None or width.get(qn("w:type"), "dxa") != "dxa":
        return 0
    found = re.fullmatch(r"(\d+(?:\.\d*)?)([a-z]*)", width.get(_WIDTH, "").strip())
    return float(found[1]) * _TWIPS_PER_UNIT.get(found[2], 0) if found else 0


def _table_width(table: Any) -> float:
    """Sum the widths of a table's columns, in twentieths of a point."""
    return sum(map(_twips, table.findall(f"{qn('w:tblGrid')}/{qn('w:gridCol')}")))


def _scale_table(table: Any, width_twips: float) -> None:
    """Stretch a table of ours to a width, if that is known."""
    if width_twips > 0:
        factor = width_twips / _table_width(table)
        for node in table.iter(qn("w:gridCol"), qn("w:tcW"), qn("w:tblW")):
            node.set(_WIDTH, str(round(int(node.get(_WIDTH)) * factor)))
