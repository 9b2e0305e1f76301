"""Finding our parts in a document that a person has worked on."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from itertools import islice, takewhile
from typing import Any

from docx.oxml.ns import qn

from road_eia_gis.report.word import marks, numbering
from road_eia_gis.report.word.canonical import siblings_from
from road_eia_gis.report.word.marks import Bookmark, Mark, Piece, Text

SHORTEST_DISTINCT_TEXT = 12
"""A shorter text may well be the author's own, or part of a longer word or number."""
_NEIGHBOURS_COMPARED = 4
_CAPTION_DISTANCE = 3
"""In paragraphs: an author may put a line such as "Unit: dB" between a caption and its table."""
_P, _T, _TABLE, _RUN_PROPERTIES = map(qn, ("w:p", "w:t", "w:tbl", "w:rPr"))


@dataclass(eq=False)
class Part:
    """One of our sentences, tables, pictures or headings, as it now stands in a document."""

    mark: Mark
    block: Any
    """The table itself, or else the paragraph that it is in."""
    content: str
    """Its text, with `marks.FIELD` for each field. Of a picture, its alternative text."""
    nodes: list[Any] = field(default_factory=list)
    """What replacing or removing it would discard. Empty if its text or image is not what we wrote."""
    bookmark: list[Any] = field(default_factory=list)
    start: int = 0
    """Of a sentence: where it begins in the text that was searched."""
    pieces: list[Piece] = field(default_factory=list)
    """Of a sentence: the pieces of that text that it lies in."""

    @property
    def is_sentence(self) -> bool:
        """True also for a caption's title, a table's note, and a stand-in for a missing fact."""
        return self.mark.kind in (marks.SENTENCE, marks.VERDICT, marks.WANTED)


def find_parts(document: Any, root: Any, written: Sequence[Mark] = ()) -> dict[str, Part]:
    """Find our parts below an element, and return them by key in the order of the text.

    `written` are the marks of the document's register. They tell an original from its copies, and let a
    part that lost its mark be known by its checksum. Runs are divided where a sentence begins or ends.
    """
    text = marks.text_of(root)
    marked = [part for bookmark in text.bookmarks if (part := _part_at_bookmark(bookmark, text))]
    marked += _pictures(document, root)
    found = _choose_originals(in_text_order(marked, root), written)
    lost = [mark for mark in written if mark.key not in found]
    for part in [*_unmarked_tables(root, lost, found), *_unmarked_sentences(text, lost, found)]:
        found[part.mark.key] = part
    sentences = [part for part in found.values() if part.is_sentence and part.mark.fits(part.content)]
    for part in sorted(sentences, key=lambda part: part.start, reverse=True):
        part.nodes = _isolate_sentence(part)
    return {part.mark.key: part for part in in_text_order(list(found.values()), root)}


def find_altered_tables(
    body: Any, written: Sequence[Mark], found: dict[str, Part], latest: dict[str, Part]
) -> Iterator[Part]:
    """Find tables that lost their mark in an edit, such as the deletion of their first column.

    Such a table is known by the caption above it, or else by the headings of its `latest` version.
    """
    blocks = {part.block for part in found.values()}
    unknown = [table for table in body.iter(_TABLE) if blocks.isdisjoint(table.iter(_TABLE, _P))]
    for previous, mark in zip([None, *written], written, strict=False):
        if mark.kind != marks.TABLE or mark.key in found:
            continue
        title = found.get(previous.key) if previous else None
        table = next((each for each in unknown if title and caption_above(each) is title.block), None)
        if table is None and mark.key in latest:
            table = next((each for each in unknown if _has_headings_of(each, latest[mark.key].block)), None)
        if table is not None:
            unknown.remove(table)
            yield _table_part(mark, table)


def in_text_order(parts: list[Part], root: Any) -> list[Part]:
    """Sort parts by their place below an element. A picture comes after the text of its paragraph."""
    places = {block: index for index, block in enumerate(root.iter(_P, _TABLE))}
    return sorted(parts, key=lambda part: (places.get(part.block, 0), not part.is_sentence, part.start))


def text_outside_sentences(root: Any, current: Collection[Mark]) -> str:
    """Give the text and then the values of the fields below an element, less our `current` sentences."""
    text = marks.text_of(root)
    characters = list(text.string)
    for bookmark in text.bookmarks:
        if bookmark.mark in current and bookmark.mark.fits(text.string[bookmark.start : bookmark.end]):
            characters[bookmark.start : bookmark.end] = "\n" * bookmark.mark.length
    values = ("".join(node.text or "" for node in nodes) for _, _, nodes in numbering.fields(root))
    return "\n".join(["".join(characters), *values])


def image_of(document: Any, drawing: Any) -> bytes:
    """Return the image file that a drawing shows, or no bytes if it is not in the package."""
    links = (image.get(qn("r:embed")) for image in drawing.iter(qn("a:blip")))
    image = document.part.related_parts.get(next(links, None))
    return image.blob if image else b""


def is_numbered_caption(paragraph: Any) -> bool:
    """Tell whether a paragraph has a field that counts tables or figures."""
    return any(code.startswith("SEQ ") for code, _, _ in numbering.fields(paragraph))


def caption_above(table: Any) -> Any:
    """Return the caption of a table: the nearest of the few paragraphs above it with a field, or None."""
    above = takewhile(lambda block: block.tag == _P, table.itersiblings(_P, _TABLE, preceding=True))
    return next((each for each in islice(above, _CAPTION_DISTANCE) if any(numbering.fields(each))), None)


def _part_at_bookmark(bookmark: Bookmark, text: Text) -> Part | None:
    """Return the part that a bookmark marks, or None if the author deleted it and left the bookmark."""
    mark = bookmark.mark
    start = bookmark.nodes[0]
    content = text.string[bookmark.start : bookmark.end]
    if len(content) < mark.length and mark.fits(whole := text.string[bookmark.start :][: mark.length]):
        content = whole  # beside a floating picture, LibreOffice closes a bookmark too early
    if mark.kind == marks.TABLE:
        table = next(start.iterancestors(_TABLE), None)
        part = None if table is None else _table_part(mark, table)
    elif mark.kind == marks.FIXED:
        paragraph = next(start.iterancestors(_P), None)
        paragraph = next(start.itersiblings(_P), None) if paragraph is None else paragraph
        part = None if paragraph is None else Part(mark, paragraph, content)
    elif not content and _is_inside_field(bookmark, text):
        part = _sentence_part(mark, text, bookmark.start - 1, bookmark.start)
    elif mark.kind == marks.PICTURE or not content.strip():
        part = None
    else:
        # What is typed at either end of a sentence may fall inside its bookmark.
        is_distinct = len(content) == mark.length or mark.length >= SHORTEST_DISTINCT_TEXT
        offset = _find_by_checksum(mark, content) if is_distinct else None
        if offset is None:
            part = _sentence_part(mark, text, bookmark.start, bookmark.start + len(content))
        else:
            part = _sentence_part(mark, text, bookmark.start + offset, bookmark.start + offset + mark.length)
    if part:
        part.bookmark = bookmark.nodes
    return part


def _is_inside_field(bookmark: Bookmark, text: Text) -> bool:
    """Tell whether a bookmark and its text have become the value of a field, as WPS makes of a link."""
    start = bookmark.nodes[0]
    end = bookmark.nodes[-1]
    if not text.string.endswith(marks.FIELD, 0, bookmark.start) or start.getparent() is not end.getparent():
        return False
    return any(node.findtext(_T) for node in siblings_from(start, end))


def _sentence_part(mark: Mark, text: Text, start: int, end: int) -> Part:
    """Make the part for a stretch of the text."""
    first = bisect_right(text.pieces, start, key=lambda piece: piece.start) - 1
    last = bisect_right(text.pieces, end - 1, key=lambda piece: piece.start)
    pieces = [piece for piece in text.pieces[first:last] if piece.nodes]
    paragraph = next(pieces[-1].nodes[0].iterancestors(_P))
    return Part(mark, paragraph, text.string[start:end], start=start, pieces=pieces)


def _table_part(mark: Mark, table: Any) -> Part:
    """Make the part for a table."""
    content = marks.table_text(table)
    return Part(mark, table, content, [table] if mark.fits(content) else [])


def _pictures(document: Any, root: Any) -> Iterator[Part]:
    """Yield a part for each picture below an element that has a mark as its name."""
    for properties in root.iter(qn("wp:docPr")):
        mark = Mark.parse(properties.get("name"))
        if mark and mark.kind == marks.PICTURE:
            drawing = properties.getparent().getparent()
            nodes = [drawing] if mark.fits(image_of(document, drawing)) else []
            yield Part(mark, next(drawing.iterancestors(_P)), properties.get("descr", ""), nodes)


def _choose_originals(parts: list[Part], written: Sequence[Mark]) -> dict[str, Part]:
    """Of parts with one key, choose the one that has the registered mark and the registered neighbours."""
    places = defaultdict(list)
    for index, part in enumerate(parts):
        places[part.mark.key].append(index)
    registered = [mark for mark in written if mark.key in places]
    ranks = {mark.key: rank for rank, mark in enumerate(registered)}

    def likelihood(index: int) -> tuple[bool, int]:
        """Score the part at an index by its mark, and then by its neighbours."""
        rank = ranks.get(parts[index].mark.key)
        if rank is None:
            return False, 0
        nearby = range(
            max(index - _NEIGHBOURS_COMPARED, 0), min(index + _NEIGHBOURS_COMPARED + 1, len(parts))
        )
        misplacements = (
            ranks.get(parts[other].mark.key, -len(parts)) - rank - (other - index) for other in nearby
        )
        return parts[index].mark == registered[rank], sum(abs(each) <= 1 for each in misplacements)

    return {key: parts[max(indices, key=likelihood)] for key, indices in places.items()}


def _unmarked_tables(root: Any, lost: list[Mark], found: dict[str, Part]) -> Iterator[Part]:
    """Yield the tables that have lost their mark and kept their text."""
    wanted = [mark for mark in lost if mark.kind == marks.TABLE]
    if not wanted:
        return
    known = {part.block for part in found.values()}
    for table in root.iter(_TABLE):
        content = "" if table in known else marks.table_text(table)
        if mark := next((mark for mark in wanted if mark.fits(content)), None):
            wanted.remove(mark)
            yield _table_part(mark, table)


def _unmarked_sentences(text: Text, lost: list[Mark], found: dict[str, Part]) -> Iterator[Part]:
    """Yield the sentences that have lost their mark and kept their text, as cutting and pasting may do."""
    unclaimed = list(text.string)

    def claim(part: Part) -> None:
        """Blank out a sentence's text, so that no other is found in it."""
        unclaimed[part.start : part.start + len(part.content)] = "\n" * len(part.content)

    for part in found.values():
        if part.is_sentence:
            claim(part)
    for mark in lost:
        if mark.kind not in (marks.SENTENCE, marks.VERDICT) or mark.length < SHORTEST_DISTINCT_TEXT:
            continue
        if (start := _find_by_checksum(mark, "".join(unclaimed))) is not None:
            part = _sentence_part(mark, text, start, start + mark.length)
            claim(part)
            yield part


def _find_by_checksum(mark: Mark, string: str) -> int | None:
    """Return where the text that a mark was made for first stands within a line of a string."""
    line_start = 0
    for line in string.split("\n"):
        for offset in range(len(line) - mark.length + 1):
            if mark.fits(line[offset : offset + mark.length]):
                return line_start + offset
        line_start += len(line) + 1
    return None


def _has_headings_of(table: Any, ours: Any) -> bool:
    """Tell whether two or more cells of a table's first row, and most of them, are cells of our table."""
    first_row = next(table.iter(qn("w:tr")), table)
    headings = set(marks.cell_texts(first_row))
    shared = headings & set(marks.cell_texts(ours))
    return len(shared) >= 2 and len(shared) > len(headings) / 2


def _isolate_sentence(part: Part) -> list[Any]:
    """Divide runs at the ends of a sentence, and return its runs with all that stands between them.

    Return nothing if its ends have different parents, as when one is in a link. Sentences must be
    isolated from the last to the first, since two may share a text element.
    """
    first = part.pieces[0].nodes[0]
    last = part.pieces[-1].nodes[-1]
    if last.tag == _T:
        _split_text(last, part.start + len(part.content) - part.pieces[-1].start)
        if last.getnext() is not None:
            _split_run_before(last.getnext())
    if first.tag == _T:
        beginning = _split_text(first, part.start - part.pieces[0].start)
        last = beginning if last is first else last
        first = _split_run_before(beginning)
    last = last.getparent() if last.tag == _T else last
    if first.getparent() is not last.getparent():
        return []
    return [node for node in siblings_from(first, last) if not _is_anchor_of_our_picture(node)]


def _is_anchor_of_our_picture(node: Any) -> bool:
    """Tell whether a run has only a floating picture of ours, which LibreOffice may move into its caption."""
    names = (
        each.get("name") for each in node.iterfind(f"{qn('w:drawing')}/{qn('wp:anchor')}/{qn('wp:docPr')}")
    )
    return any(map(Mark.parse, names)) and len(node) - len(node.findall(_RUN_PROPERTIES)) == 1


def _split_text(text: Any, offset: int) -> Any:
    """Divide a text element in two and return the second, or return it whole if the offset is at an end."""
    words = text.text or ""
    if not 0 < offset < len(words):
        return text
    text.set(qn("xml:space"), "preserve")
    rest = deepcopy(text)
    text.text = words[:offset]
    rest.text = words[offset:]
    text.addnext(rest)
    return rest


def _split_run_before(child: Any) -> Any:
    """Return a run that begins with this child, dividing its present run if something precedes it there."""
    run = child.getparent()
    if all(node.tag == _RUN_PROPERTIES for node in child.itersiblings(preceding=True)):
        return run
    rest = run.makeelement(run.tag, run.attrib)
    rest.extend(deepcopy(properties) for properties in run.findall(_RUN_PROPERTIES))
    rest.extend([child, *child.itersiblings()])
    run.addnext(rest)
    return rest
