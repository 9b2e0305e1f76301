"""A table as it is printed, apart from the file that it goes into."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from itertools import groupby
from typing import NamedTuple

from road_eia_gis.report.cells import Cell

MOST_ROWS = 150
"""A longer table is for machines, and stays out of the document."""
_BOLD_EM = 0.1


class Span(NamedTuple):
    """Merged cells. Rows count from the header's first; both ends are included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Printed:
    """A title, a header of one or more rows, the cells, and notes."""

    name: str
    """The table of the results that it shows."""
    title: str
    header: list[tuple[str, ...]]
    """For each column, its headings from the top down."""
    rows: list[list[Cell]]
    stubs: int = 0
    """In this many leading columns, equal cells below one another are merged."""
    notes: list[str] = field(default_factory=list)
    most_rows: int = MOST_ROWS
    excerpt: "Printed | None" = None
    """What the document shows in its place, if it has more rows than that."""
    naming: int = 2
    """This many leading columns say what a row is, and are repeated where a wide table continues."""
    shaded: bool = False
    """Whether the whole table is for the author, and not to be filed."""

    @property
    def depth(self) -> int:
        """The number of rows in the header."""
        return max(map(len, self.header))

    def without(self, columns: Iterable[int]) -> "Printed":
        """The table less some columns."""
        gone = set(columns)
        kept = [n for n in range(len(self.header)) if n not in gone]
        return replace(
            self,
            header=[self.header[n] for n in kept],
            rows=[[row[n] for n in kept] for row in self.rows],
            stubs=sum(n < self.stubs for n in kept),
            naming=sum(n < self.naming for n in kept),
        )

    def grid(self) -> list[list[Cell]]:
        """The header's rows and then the body's. A merged cell is repeated all over its span."""
        top = [[Cell(path[min(row, len(path) - 1)]) for path in self.header] for row in range(self.depth)]
        return top + self.rows

    def spans(self) -> Iterator[Span]:
        """The merged cells of the header and of the stubs."""
        for row in range(self.depth):
            for left, right in _runs_of_equal_keys([path[: row + 1] for path in self.header]):
                last = len(self.header[left]) - 1
                bottom = self.depth - 1 if row == last else row
                if row <= last and (right > left or bottom > row):
                    yield Span(row, left, bottom, right)
        for column in range(self.stubs):
            for top, bottom in _runs_of_equal_keys([tuple(row[: column + 1]) for row in self.rows]):
                if bottom > top:
                    yield Span(self.depth + top, column, self.depth + bottom, column)

    def heading_ems(self) -> list[float]:
        """Give the least width of each column's own heading: its unit unbroken, its words on three lines."""
        widths = []
        for *_, heading in self.header:
            characters = len(re.findall("[\u4e00-\u9fff]", heading.partition("（")[0]))
            words_em = max(math.ceil(characters / 3), 2 if characters == 4 else min(characters, 3))
            widths.append(max(_word_em(heading), words_em, 2) + _BOLD_EM)
        return widths

    def widths_em(self) -> list[tuple[float, float]]:
        """For each column, the least width at which no word or number breaks, and a comfortable one."""
        widths = []
        sharing = Counter(path[0] for path in self.header)
        headings = self.heading_ems()
        for index, path in enumerate(self.header):
            texts = {row[index].text for row in self.rows}
            longest = max(map(width_em, texts), default=0)
            # Short cells stay on one line; long ones get room for some words on each.
            least = max(min(longest, 4 + longest / 6, 9), *map(_word_em, texts), headings[index])
            least = max(least, _word_em(path[0]) / sharing[path[0]])
            widths.append((least, max(least, min(longest, 28), min(width_em(path[-1]), 6))))
        return widths


@lru_cache(maxsize=10_000)
def width_em(text: str) -> float:
    """Roughly how wide a text is, in units of its font size."""
    return max(sum(map(_character_em, line)) for line in text.split("\n"))


@cache
def _character_em(character: str) -> float:
    """Estimate the width of one character."""
    if unicodedata.east_asian_width(character) in "WF" or character == "—":
        return 1.0
    if character.isdigit() or character in "+~":
        return 0.68  # as in the widest font that may stand in for ours: a number must never break
    return 0.3 if character in " .,:;()/ijlft" else 0.75 if character.isupper() or character in "mw" else 0.52


@lru_cache(maxsize=10_000)
def _word_em(text: str) -> float:
    """Give the width of the longest piece of a text that must not be broken."""
    return min(
        max(
            map(width_em, re.findall(r"（[!-~\u00a1-\u03ff\u2080-\u209c]+）|[!-~\u00a1-\u03ff]+", text)),
            default=1,
        ),
        11,
    )


def _runs_of_equal_keys(keys: list[tuple]) -> Iterator[tuple[int, int]]:
    """Give the first and the last index of each run of equal keys."""
    start = 0
    for _, run in groupby(keys):
        length = len(list(run))
        yield start, start + length - 1
        start += length
