"""What to replace, add, remove and keep, and the list of it."""

import re
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

from docx.oxml.ns import qn

from road_eia_gis.errors import InputError
from road_eia_gis.report import FILES
from road_eia_gis.report.refresh import finding, references
from road_eia_gis.report.refresh.dropping import group_exhibits, remove_dropped_parts
from road_eia_gis.report.refresh.editing import Editor
from road_eia_gis.report.refresh.files import open_report, save_new_file
from road_eia_gis.report.refresh.finding import Part, find_parts
from road_eia_gis.report.refresh.ownership import Ownership
from road_eia_gis.report.refresh.placing import add_new_parts
from road_eia_gis.report.refresh.references import Integrity, Stories
from road_eia_gis.report.word import marks, numbering
from road_eia_gis.report.word.marks import Mark
from road_eia_gis.report.word.pages import label_words

ACTIONS = (
    "verdict",
    "outdated",
    "unplaced",
    "copied",
    "obsolete",
    "replaced",
    "added",
    "removed",
    "edited",
    "deleted",
)
"""In the order in which they are listed. The four after the verdicts need the author's hand."""
_SHORTEST_COPY_WITHOUT_FIGURES = 20
_FIGURES = re.compile(r"[\d.,~～]+")


class Change(NamedTuple):
    """What was done to a part, with its old and its new text. A table or a picture goes by its caption."""

    action: str
    old: str = ""
    new: str = ""


class Refreshed(NamedTuple):
    """The changes in the order of `ACTIONS`, and the document's language."""

    changes: list[Change]
    language: str


def refresh(path: Path, results: Path, out: Path) -> Refreshed:
    """Write a copy of the author's document with our parts as they are in a result folder."""
    if out.exists():
        raise InputError("error.refresh_exists", path=out)
    mine, register = open_report(path)
    name, _, language = register.document.partition(" ")
    source = results / FILES[name]
    if not source.is_file():
        raise InputError("error.refresh_no_report", path=source)
    fresh, latest = open_report(source)
    if latest.document != register.document:
        raise InputError("error.refresh_other_form", path=path, source=source)
    if lacking := [each for each in register.contents if each not in latest.contents]:
        raise InputError("error.refresh_partial", source=source, names=lacking)

    stories = Stories(mine)
    integrity = Integrity.of(stories)
    captions = references.caption_texts(stories.body)
    update = _Update(mine, fresh, stories, register.marks)
    update.apply()
    marks.write_register(mine, latest._replace(marks=update.marks_to_register()))
    numbering.count_captions(stories.body, label_words(language).values())
    references.renew_cross_references(stories, captions)
    update.list_stale_copies()
    if broken := Integrity.of(stories).broken_since(integrity):
        raise InputError("error.refresh_would_break", path=path, names=broken)
    save_new_file(mine, out)
    return Refreshed(sorted(update.changes, key=_rank_in_list), language)


def _rank_in_list(change: Change) -> tuple[int, bool]:
    """Rank a change by its action. One that is worded anew comes before one that only has new figures."""
    return ACTIONS.index(change.action), _FIGURES.sub("", change.old) == _FIGURES.sub("", change.new)


class _Update:
    """One refresh of the author's document, and the list of its changes."""

    def __init__(self, mine: Any, fresh: Any, stories: Stories, written: list[Mark]) -> None:
        self.changes: list[Change] = []
        self._mine = mine
        self._stories = stories
        self._editor = Editor(mine, fresh, stories)
        self._new = find_parts(fresh, fresh.element.body)
        marked = find_parts(mine, stories.body, written)
        altered = finding.find_altered_tables(stories.body, written, marked, self._new)
        parts = finding.in_text_order([*marked.values(), *altered], stories.body)
        self._old = {part.mark.key: part for part in parts}
        self._names = {part: _name_in_list(part) for part in [*parts, *self._new.values()]}
        self._ownership = Ownership(stories, (part.content for part in self._names if _may_be_title(part)))
        self._edited = {part for part in parts if not self._ownership.is_untouched(part)}
        self._written = {mark.key: mark for mark in written}
        self._current_marks = self._written | {key: part.mark for key, part in self._old.items()}
        self._superseded: list[Part] = []
        self._already_dangling = stories.mentions().keys() - stories.bookmarks().keys()

    def apply(self) -> None:
        """Change the document. Parts are removed last, when it is known what still refers to them."""
        exhibits = group_exhibits(list(self._old.values()), self._editor)
        self._list_deleted_parts()
        added = self._add_new_parts()
        targets = self._stories.bookmarks().keys() | self._already_dangling
        for key, old in self._old.items():
            if key in self._new and old.mark.kind != marks.FIXED:
                self._update_part(old, self._new[key], targets)
        misdirected = [part for part in added if not _caption_targets(part) <= targets]
        self._list_added_parts([part for part in added if part not in misdirected])
        self._remove_dropped_parts(exhibits, misdirected)
        self._editor.finish()

    def marks_to_register(self) -> list[Mark]:
        """List the marks in the order of the text.

        One that is gone from the text follows the mark that it followed before. It must stay in the
        register, or the next refresh would take a part that the author deleted for a new one.
        """
        in_text = dict.fromkeys(marks.marks_in(self._mine))
        followers: dict[Mark | None, list[Mark]] = defaultdict(list)
        previous = None
        for mark in self._current_marks.values():
            if mark in in_text:
                previous = mark
            else:
                followers[previous].append(mark)
        present = [mark for mark in in_text if self._current_marks.get(mark.key) == mark]
        return [*followers[None], *(each for mark in present for each in (mark, *followers[mark]))]

    def _list_deleted_parts(self) -> None:
        """List the parts that the author took out, and facts whose stand-in the author has overwritten."""
        for key, mark in self._written.items():
            if key in self._old or key not in self._new or mark.kind == marks.FIXED:
                continue
            new = self._new[key]
            if mark.kind != marks.WANTED:
                self.changes.append(Change("deleted", new=self._names[new]))
            elif new.mark.kind != marks.WANTED:
                self.changes.append(Change("unplaced", new=self._names[new]))

    def _add_new_parts(self) -> list[Part]:
        """Add the parts that the document has never had, and return those that found a place."""
        keys = [key for key in self._new if key not in self._current_marks]
        return list(add_new_parts(self._mine, self._editor, keys, self._old, self._new).values())

    def _list_added_parts(self, added: list[Part]) -> None:
        """List each part that the document has never had, as added or as without a place."""
        added_keys = {part.mark.key for part in added}
        for key, new in self._new.items():
            if key in self._current_marks:
                continue
            if key in added_keys:
                self._current_marks[key] = new.mark
            if new.mark.kind != marks.FIXED:
                action = _verdict_or("added", new) if key in added_keys else "unplaced"
                self.changes.append(Change(action, new=self._names[new]))

    def _update_part(self, old: Part, new: Part, targets: set[str]) -> None:
        """Replace a part if its result has changed, it is untouched, and its references have `targets`."""
        is_same = _has_same_result(old, new)
        if old in self._edited or not _caption_targets(new) <= targets or old.is_sentence != new.is_sentence:
            if not is_same and not _was_corrected_by_hand(old, new):
                self.changes.append(Change("outdated", self._names[old], self._names[new]))
            elif old.mark.kind != marks.WANTED:
                self.changes.append(Change("edited", self._names[old]))
            return
        has_lost_mark = not old.bookmark and old.mark.kind != marks.PICTURE
        if not is_same or has_lost_mark:
            self._editor.replace(old, new, self._ownership.form(old).shared_formatting)
            self._current_marks[new.mark.key] = new.mark
        if not is_same:
            self._superseded.append(old)
            self.changes.append(Change(_verdict_or("replaced", old, new), self._names[old], self._names[new]))

    def _remove_dropped_parts(self, exhibits: list[list[Part]], misdirected: list[Part]) -> None:
        """Remove what the results no longer have, and new sentences that refer to what the author deleted."""
        gone = [part for key, part in self._old.items() if key not in self._new]
        dropped = {part for part in gone if part.mark.kind != marks.FIXED}.union(misdirected)
        groups = exhibits + [[part] for part in misdirected]
        removed = remove_dropped_parts(groups, dropped, self._edited, self._stories, self._editor)
        for part in gone:
            if part in removed:
                del self._current_marks[part.mark.key]
                self._superseded.append(part)
                action = _verdict_or("removed", part)
            else:
                action = "obsolete" if part.mark.kind == marks.FIXED else "outdated"
            self.changes.append(Change(action, self._names[part]))

    def list_stale_copies(self) -> None:
        """List the superseded parts of which the author has a copy. It is theirs, but its figures are old."""
        body = self._stories.body
        current = set(self._current_marks.values())
        text = "".join(finding.text_outside_sentences(root, current) for root in self._stories.roots.values())
        tables = {marks.table_text(table) for table in body.iter(qn("w:tbl"))}
        related = self._mine.part.related_parts
        images = [related[link].blob for link in references.used_relationships(body) if link in related]
        for old in self._superseded:
            if old.is_sentence:
                is_current = any(old.content in new.content for new in self._new.values())
                is_copied = _is_recognisable(old.content) and old.content in text
            else:
                is_current = any(_has_same_content(old.mark, new.mark) for new in self._new.values())
                is_copied = old.content in tables or any(map(old.mark.fits, images))
            if is_copied and not is_current:
                self.changes.append(Change("copied", self._names[old]))


def _has_same_result(old: Part, new: Part) -> bool:
    """Tell whether we would now write a part as we wrote it before."""
    if old.mark.form_checksum is not None:
        return old.mark == new.mark
    # The marks of 0.2.0 do not record where references point.
    return _has_same_content(old.mark, new.mark) and _caption_targets(old) == _caption_targets(new)


def _was_corrected_by_hand(old: Part, new: Part) -> bool:
    """Tell whether the author has already made a sentence or a table say what the new one says."""
    is_text = old.mark.kind != marks.PICTURE
    return is_text and old.content == new.content and _caption_targets(old) == _caption_targets(new)


def _has_same_content(old: Mark, new: Mark) -> bool:
    """Tell whether two marks were made for the same text or image."""
    return (old.kind, old.checksum, old.length) == (new.kind, new.checksum, new.length)


def _caption_targets(part: Part) -> set[str]:
    """Collect the bookmarks of our captions that a sentence refers to."""
    nodes = (node for piece in part.pieces for node in piece.nodes)
    return references.caption_targets(references.mentioned_names(nodes))


def _may_be_title(part: Part) -> bool:
    """Tell whether a part's content is a text that we wrote, and so may have described a picture with."""
    return part.mark.fits(part.content) or (
        part.mark.kind == marks.PICTURE and part.mark.form_checksum is not None
    )


def _is_recognisable(sentence: str) -> bool:
    """Tell whether a sentence is so long that the same words elsewhere must be a copy of it."""
    has_figures = any(map(str.isdigit, sentence))
    return len(sentence) >= (
        finding.SHORTEST_DISTINCT_TEXT if has_figures else _SHORTEST_COPY_WITHOUT_FIGURES
    )


def _verdict_or(action: str, *parts: Part) -> str:
    """Return the action under which a change is listed: that of verdicts, if any of these parts is one."""
    return "verdict" if any(part.mark.kind == marks.VERDICT for part in parts) else action


def _name_in_list(part: Part) -> str:
    """Give the words by which the author knows a part: its text, or the caption of a table."""
    if part.mark.kind == marks.FIXED:
        return _visible_text(part.block)
    if part.mark.kind == marks.TABLE:
        caption = finding.caption_above(part.block)
        return part.content[:40] if caption is None else _visible_text(caption)
    name = part.content
    for piece in part.pieces:
        if piece.text == marks.FIELD:  # the number of a caption of ours may be about to change
            is_ours = references.caption_targets(references.mentioned_names(piece.nodes))
            name = name.replace(marks.FIELD, "…" if is_ours else "".join(map(_visible_text, piece.nodes)), 1)
    return name.strip()


def _visible_text(node: Any) -> str:
    """Join the text of an element, with its equations and the values of its fields."""
    return "".join(text.text or "" for text in node.iter(qn("w:t"), qn("m:t")))
