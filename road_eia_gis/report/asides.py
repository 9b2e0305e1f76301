"""Asides: what we tell the author, which must not be filed.

An aside begins with a marker that can be searched for, such as 【待核实】. It runs to the end of its
sentence, cell or note. Documents shade it, and list all of them at the end.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from road_eia_gis.report.blocks import Block, Exhibit, Heading, Label, Prose, Sentence
from road_eia_gis.report.cells import Cell
from road_eia_gis.report.printed_table import Printed
from road_eia_gis.words import catalogue, say

MARKERS = ("text.blank", "text.to_check")
"""The words that begin a gap, and a caveat."""
_ENDINGS = tuple("。.：:")


class Aside(NamedTuple):
    """An aside as it was written, and the heading or the row of the form under which it stands."""

    place: str
    text: str


@cache
def _marker() -> re.Pattern[str]:
    """Match any marker, in either language."""
    return re.compile("|".join(re.escape(text) for key in MARKERS for text in catalogue()[key]))


def split_aside(text: str) -> tuple[str, str]:
    """Part a text into what may be filed and its aside. Either may be empty."""
    found = _marker().search(text)
    return (text[: found.start()].rstrip(), text[found.start() :]) if found else (text, "")


def as_aside(text: str, marker: str, language: str) -> str:
    """Make the whole of a text one aside, which begins with one of the `MARKERS`."""
    joined = ""
    for part in filter(None, (each.strip() for each in _marker().split(text))):
        if joined:
            joined += say(
                "text.between_sentences" if joined.endswith(_ENDINGS) else "text.outer_separator", language
            )
        joined += part
    return say(marker, language) + say("text.between_sentences", language) + joined


def with_stop(text: str, language: str) -> str:
    """End a text as a sentence, unless it is one already or leads on to the next."""
    return text if text.endswith(_ENDINGS) else text + say("text.stop", language)


def parted(sentence: Sentence, language: str) -> Iterator[Sentence]:
    """Give a sentence, and then its aside as a sentence of its own, which the author can delete alone."""
    filed, aside = split_aside(sentence.text)
    if not aside or sentence.labels:
        yield sentence
    elif not filed:
        yield sentence._replace(wanted=True)
    else:
        yield sentence._replace(text=with_stop(filed, language), wanted=False)
        yield Sentence(f"{sentence.slot} aside", with_stop(aside, language), wanted=True)


def list_for_author(asides: Sequence[Aside], language: str) -> list[Block]:
    """Gather a document's asides in one shaded table, each once, with the places where it stands."""
    places: dict[str, list[str]] = {}
    for aside in asides:
        is_blank = not _marker().sub("", aside.text).strip()
        places.setdefault(say("text.blank", language) if is_blank else aside.text, []).append(aside.place)
    rows = []
    for number, (text, where) in enumerate(places.items(), start=1):
        kind = _marker().findall(text)[0].strip("【】[]")
        wanted = _marker().sub("", text).strip() or say("author_list.blanks", language)
        listed = "\n".join(dict.fromkeys(where))
        rows.append([Cell(number), Cell(listed), Cell(kind), Cell(wanted)])
    header = [(say(f"author_list.{key}", language),) for key in ("number", "place", "kind", "text")]
    table = Printed("author_list", say("author_list.title", language), list(header), rows, shaded=True)
    return [
        Heading(1, "chapter author_list", say("author_list.heading", language), numbered=False),
        Prose([Sentence("author list", say("author_list.lead", language), wanted=True)], "Gap"),
        Exhibit(Label("table", "author list"), table),
    ]
