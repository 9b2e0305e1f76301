"""A table as it is printed, and the means to rearrange it into one row for each thing."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from road_eia_gis import journal
from road_eia_gis.io.columns import candidates
from road_eia_gis.io.kinds import LayerKind
from road_eia_gis.project.source import Source
from road_eia_gis.text import fold
from road_eia_gis.text.headers import Header, key_of, parse_header

Row = tuple[int, list[str]]
"""The number that a spreadsheet shows, and the cells."""
_NARROWEST_BLOCK = 3  # X, Y, X, Y may as well be the two ends of something


@dataclass(frozen=True)
class Printed:
    """The header and the rows of a table, and the rows of text above it."""

    path: Path
    kind: LayerKind
    source: Source
    headers: list[Header]
    rows: list[Row]
    above: list[list[str]] = field(default_factory=list)

    def columns(self) -> dict[str, int]:
        """The column of each field that has exactly one."""
        found = candidates(self.headers, self.kind, self.source)
        return {name: columns[0] for name, columns in found.items() if len(columns) == 1}

    def is_settled(self, name: str) -> bool:
        """Whether the project file says where a field comes from."""
        return name in self.source.fields or name in self.source.values

    def cells(self, column: int) -> list[str]:
        """The texts of one column."""
        return [cells[column] for _, cells in self.rows]

    def origin(self, number: int) -> str:
        """The file and the row, as messages name them."""
        return f"{self.path.name}:{number}"

    def with_cells(self, column: int, texts: Sequence[str]) -> "Printed":
        """Copy the table with other cells in one column."""
        pairs = zip(self.rows, texts, strict=True)
        return replace(
            self, rows=[(n, [*row[:column], text, *row[column + 1 :]]) for (n, row), text in pairs]
        )

    def with_header(self, column: int, header: Header) -> "Printed":
        """The table with another header over one column."""
        return replace(self, headers=[*self.headers[:column], header, *self.headers[column + 1 :]])

    def with_column(self, name: str, texts: Sequence[str], unit: str = "") -> "Printed":
        """Copy the table with one more column at its right."""
        wider = replace(self, headers=[*self.headers, parse_header(name)._replace(unit=unit)])
        return wider.with_cells(len(self.headers), texts)

    def naming(self, column: int, name: str) -> "Printed":
        """Copy the table with a column known as one of our fields. Messages still use its own header."""
        return self.with_header(column, self.headers[column]._replace(keys=(key_of(name),)))

    def without(self, columns: Sequence[int]) -> "Printed":
        """The table without some columns."""
        kept = [column for column in range(len(self.headers)) if column not in columns]
        rows = [(number, [cells[column] for column in kept]) for number, cells in self.rows]
        return replace(self, headers=[self.headers[column] for column in kept], rows=rows)

    def filled_down(self, columns: Sequence[int], also: Sequence[int] = ()) -> "Printed":
        """Fill cells from the row above, in the rows where all of `columns` are empty.

        CSV keeps a merged cell in its first row only. In those rows, the empty cells of `also` are filled
        too.
        """
        rows = self.rows[:1]
        both = {*columns, *also}
        for number, cells in self.rows[1:]:
            if not any(cells[column] for column in columns):
                cells = [cell or rows[-1][1][n] if n in both else cell for n, cell in enumerate(cells)]
            rows.append((number, cells))
        return replace(self, rows=rows)


@dataclass(frozen=True)
class PrintedKind(LayerKind):
    """A kind whose tables are printed in layouts of their own."""

    rearrange: Callable[[Printed], Printed] = lambda table: table


def is_blank(cell: str) -> bool:
    """Whether a cell is empty, or struck out."""
    return not fold(cell).strip("-/\\")


def blocks_in_turn(table: Printed, page_starts: Sequence[int]) -> Printed:
    """A table printed in several blocks across each page, as one block."""
    named = [column for column, header in enumerate(table.headers) if header.text]
    keys = [table.headers[column].keys[:1] for column in named]
    widths = range(_NARROWEST_BLOCK, len(keys) // 2 + 1)
    width = next((n for n in widths if keys == keys[:n] * (len(keys) // n)), 0)
    if not width:
        return table
    blocks = [named[start : start + width] for start in range(0, len(named), width)]
    parts = [
        (sum(start < number for start in page_starts), place, number, [cells[column] for column in block])
        for number, cells in table.rows
        for place, block in enumerate(blocks)
    ]
    parts = [part for part in parts if not all(map(is_blank, part[-1]))]
    journal.note("note.blocks", path=table.path.name, count=len(blocks))
    across = _counts_up([cells[0] for *_, cells in parts])
    rows = [(number, cells) for *_, number, cells in (parts if across else sorted(parts))]
    return replace(table, headers=[table.headers[column] for column in blocks[0]], rows=rows)


def _counts_up(labels: list[str]) -> bool:
    """Whether labels read J1, J2, J3 … The last may be the first again, which closes a ring."""
    numbers = [re.findall("[0-9]{1,9}", fold(label)) for label in labels[:-1]]
    return len(numbers) > 1 and all(
        len(found) == 1 and int(found[0]) == int(numbers[0][0]) + n for n, found in enumerate(numbers)
    )
