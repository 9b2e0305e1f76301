"""Removing the parts that the new results no longer have, where nothing of the author's depends on them."""

from collections.abc import Collection
from typing import Any

from road_eia_gis.report.refresh.editing import Editor
from road_eia_gis.report.refresh.finding import Part, is_numbered_caption
from road_eia_gis.report.refresh.ownership import Ownership
from road_eia_gis.report.refresh.references import Stories, bookmark_names, mentioned_names
from road_eia_gis.report.word import marks

_CAPTION_STYLES = ("caption", "map caption")
_NOTE_STYLE = "table note"


def group_exhibits(parts: list[Part], editor: Editor) -> list[list[Part]]:
    """Group each table with its caption, continuations and note, and each picture with its caption.

    `parts` are in the order of the text. Any other part is a group by itself.
    """
    groups: list[list[Part]] = []
    roles: list[str] = []
    for part in parts:
        role = _role(part, editor)
        if groups and _continues_exhibit(part, role, groups[-1], roles):
            groups[-1].append(part)
            roles.append(role)
        else:
            groups.append([part])
            roles = [role]
    return groups


def remove_dropped_parts(
    groups: list[list[Part]],
    dropped: Collection[Part],
    edited: Collection[Part],
    stories: Stories,
    editor: Editor,
) -> set[Part]:
    """Remove those of the `dropped` parts that can go, and return them.

    A group goes or stays together. It stays if the author has worked on it, or if other text refers to it.
    """
    ownership = Ownership(stories)
    removable = []
    for group in groups:
        leaving = [part for part in group if part in dropped]
        has_edited_exhibit = any(part in edited and not part.is_sentence for part in group)
        if leaving and not has_edited_exhibit and _is_free_of_edits(leaving, edited, ownership):
            removable.append(leaving)
    while referred_to := _groups_referred_to(removable, stories):
        removable = [group for group in removable if group not in referred_to]
    removed = [part for group in removable for part in group]
    paragraphs = []
    for part in removed:
        paragraphs += editor.space_below(part.block) if part.mark.kind == marks.TABLE else [part.block]
        editor.remove(part)
    for paragraph in dict.fromkeys(paragraphs):
        if ownership.holds_nothing_else(paragraph, ()):
            editor.discard(paragraph)
    return set(removed)


def _role(part: Part, editor: Editor) -> str:
    """Name what a part is to an exhibit: table, picture, caption, continued caption, note, or other."""
    if not part.is_sentence:
        return {marks.TABLE: "table", marks.PICTURE: "picture"}.get(part.mark.kind, "other")
    if is_numbered_caption(part.block):
        return "caption"
    style = editor.style_name(part.block)
    if style in _CAPTION_STYLES:
        return "continued"
    return "note" if style == _NOTE_STYLE else "other"


def _continues_exhibit(part: Part, role: str, group: list[Part], roles: list[str]) -> bool:
    """Tell whether a part belongs to the group before it, whose members have these roles."""
    if roles[-1] == "caption" and group[-1].block is part.block:  # a map, its number and its title share one
        return True
    if role == "picture":
        return False
    if role == "caption":
        return roles == ["picture"]
    if "picture" in roles:
        return False
    if role == "table":
        return roles[-1] in ("caption", "continued", "table")
    return role in ("continued", "note") and roles[-1] in ("table", "note")


def _is_free_of_edits(parts: list[Part], edited: Collection[Part], ownership: Ownership) -> bool:
    """Tell whether the author has neither edited nor annotated some parts, nor added to their captions."""
    if any(part in edited or ownership.is_annotated(part) for part in parts):
        return False
    nodes = {node for part in parts for node in part.nodes}
    return all(ownership.holds_nothing_else(caption, nodes) for caption in _captions(parts))


def _groups_referred_to(groups: list[list[Part]], stories: Stories) -> list[list[Part]]:
    """Pick out the groups whose removal would take away the target of a reference that stays."""
    nodes = [node for group in groups for part in group for node in part.nodes]
    captions = [caption for group in groups for caption in _captions(group)]
    remaining_mentions = stories.mentions() - mentioned_names(nodes)
    remaining_bookmarks = stories.bookmarks() - bookmark_names(captions)
    needed = remaining_mentions.keys() - remaining_bookmarks.keys()
    return [group for group in groups if not needed.isdisjoint(bookmark_names(_captions(group)))]


def _captions(parts: list[Part]) -> list[Any]:
    """List the numbered captions that some parts are the titles of."""
    return [part.block for part in parts if part.is_sentence and is_numbered_caption(part.block)]
