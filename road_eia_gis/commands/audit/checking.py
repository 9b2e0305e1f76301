"""The arithmetic. A printed number stands for all values that round to it, so each result is an interval."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from openpyxl.utils import get_column_letter

from road_eia_gis.commands.audit.rounding import add_levels, half_units, near, number_in
from road_eia_gis.commands.audit.tables import Column, NoiseTable, period_in
from road_eia_gis.standards.rules import Rule
from road_eia_gis.words import Message, term

_BLANK = re.compile(r"[-/\\无]*|未评价|not[ _]assessed")
_WITHIN = re.compile(
    r"[-/\\无]*|达标|[未不]超标?\*?|贡献值未超标.*|complies|within\*?|contribution.within.*|ok"
)
_OVER = re.compile(r"超标|不达标|exceeds")
_ZONE = re.compile(r"(?:class ?)?(4[ab]|[0-3]) ?(?:类区?)?(?:标准)?")
_CARRIED = ("name", "height", "year", "period", "zone", "limit", "background", "present")


class Discrepancy(NamedTuple):
    """A cell that is off by more than rounding."""

    place: str
    """The sheet, or the number of the table in a document, and the cell."""
    receptor: str
    case: list[Message | str]
    role: str
    printed: str
    recomputed: float

    @property
    def message(self) -> Message:
        """Word the discrepancy: where it is, what is printed, and what was recomputed."""
        words = {"role": Message(f"audit.{self.role}"), "printed": self.printed or "—"}
        return Message("audit.off", **self._asdict() | words)


@dataclass
class Audit:
    """What an audit found."""

    checked: int = 0
    """The number of cells that were recomputed."""
    discrepancies: list[Discrepancy] = field(default_factory=list)
    unchecked: list[Message] = field(default_factory=list)
    """What could not be recomputed, and why."""


class _UnreadableError(Exception):
    """A cell that is needed holds nothing usable. Its argument is the column, if the table has one."""


def check(table: NoiseTable, limits: Rule, found: Audit) -> None:
    """Recompute every row of one noise table, and add its discrepancies to an audit."""
    levels = Counter(
        c for c in table.columns if c.role in ("contribution", "background", "predicted", "excess")
    )
    if max(levels.values()) > 1 or not (table.where("background") or table.where("present")):
        key = "audit.ambiguous" if max(levels.values()) > 1 else "audit.no_background"
        found.unchecked.append(Message(key, place=_cell_address(table, min(table.rows), 0)))
        return
    halves = half_units(table)
    for index, cells in _filled_rows(table):
        for column in table.where("predicted"):
            case = _Case(table, index, cells, table.columns[column], halves, found)
            try:
                case.check(limits)
            except _UnreadableError as error:
                role, at = error.args
                place = _cell_address(table, index, column if at is None else at)
                problem = Message("audit.unreadable", place=place, role=Message(f"audit.{role}"))
                if problem not in found.unchecked[-len(cells) :]:
                    found.unchecked.append(problem)


@dataclass
class _Case:
    """One receptor in one year and period."""

    table: NoiseTable
    index: int
    cells: list[str]
    predicted: Column
    halves: dict[str, float]
    found: Audit

    def check(self, limits: Rule) -> None:
        """Recompute one printed predicted level, and what follows from it, and record any discrepancy."""
        contribution = self._printed_level_db("contribution")
        printed = self._printed_level_db("predicted")
        basis = "background" if self.table.where("background") else "present"
        background = self._printed_level_db(basis)
        if contribution is None and printed in (None, background):
            return
        if contribution is None or printed is None:
            missing = "predicted" if printed is None else "contribution"
            raise _UnreadableError(missing, self._column_of_role(missing))
        terms = [(contribution, self.halves["contribution"])]
        terms += [] if background is None else [(background, self.halves["background"])]
        low, level, high = (add_levels([db + way * half for db, half in terms]) for way in (-1, 0, 1))
        self._record_check("predicted", near(printed, low, high, self.halves["predicted"]), level)
        roles = [role for role in ("excess", "verdict") if self._column_of_role(role) is not None]
        if roles:
            limit = self._limit_db(limits)
            for role in roles:
                self._record_check(role, self._excess_fits(role, low - limit, high - limit), level - limit)

    def _excess_fits(self, role: str, low: float, high: float) -> bool:
        """True if the printed excess, a number or a word, agrees with one between `low` and `high`."""
        text = self._cell_text(role).lower()
        half = self.halves["excess"]
        number = number_in(text.removeprefix("<").removeprefix("超标").strip())
        if _WITHIN.fullmatch(text) or number == 0:
            return low <= 0 or near(0, low, high, half)
        if _OVER.fullmatch(text):
            return high > 0
        if number is None:
            raise _UnreadableError(role, self._column_of_role(role))
        return high > 0 and low < number if text.startswith("<") else near(number, low, high, half)

    def _limit_db(self, limits: Rule) -> float:
        """The limit of the printed class. A printed limit is checked against it, or stands in for it."""
        zone = _ZONE.fullmatch(self._cell_text("zone").lower())
        printed = number_in(self._cell_text("limit"))
        if zone and self._period:
            limit = limits[zone[1]][self._period]
            if printed is not None:
                self._record_check("limit", printed == limit, limit)
            return limit if printed is None else printed
        if printed is None:
            raise _UnreadableError(
                *(
                    ("period", self._column_of_role("period"))
                    if zone
                    else ("zone", self._column_of_role("zone"))
                )
            )
        return printed

    @property
    def _period(self) -> str:
        """The period of this predicted level, from its column's heading or else from its row."""
        return self.predicted.period or period_in(self._cell_text("period"))

    def _column_of_role(self, role: str) -> int | None:
        """The index of the column with a role whose year and period fit this case best, or None."""
        period = self.predicted.period if role == "period" else self._period
        fitting = {
            index: bool(column.year) + bool(column.period)
            for index, column in enumerate(self.table.columns)
            if column.role == role
            and column.year in ("", self.predicted.year)
            and column.period in ("", period)
        }
        return max(fitting, key=fitting.__getitem__, default=None)

    def _cell_text(self, role: str) -> str:
        """The text of this row's cell with a role, or "" if the table has no such column."""
        column = self._column_of_role(role)
        return "" if column is None else self.cells[column]

    def _printed_level_db(self, role: str) -> float | None:
        """Read the level in this row's cell with a role: None if blank, an error if unreadable."""
        text = self._cell_text(role)
        if self._column_of_role(role) is None or (number_in(text) is None and not _BLANK.fullmatch(text)):
            raise _UnreadableError(role, self._column_of_role(role))
        return number_in(text)

    def _record_check(self, role: str, fits: bool, recomputed: float) -> None:
        """Count one checked cell, and record a discrepancy if it does not fit."""
        self.found.checked += 1
        if not fits:
            place = _cell_address(self.table, self.index, self._column_of_role(role) or 0)
            case = [
                part for part in (self.predicted.year or self._cell_text("year"), term(self._period)) if part
            ]
            self.found.discrepancies.append(
                Discrepancy(place, self._cell_text("name"), case, role, self._cell_text(role), recomputed)
            )


def _filled_rows(table: NoiseTable) -> Iterator[tuple[int, list[str]]]:
    """Give a table's rows with blank receptor cells filled in from the row above.

    A row without a name continues the receptor above, whose merged cells a CSV file leaves blank.
    """
    above = [""] * len(table.columns)
    names = table.where("name")
    for index, cells in table.rows.items():
        if names and not cells[names[0]]:
            rows = zip(cells, above, table.columns, strict=True)
            cells = [cell or (upper if column.role in _CARRIED else "") for cell, upper, column in rows]
        yield index, (above := cells)


def _cell_address(table: NoiseTable, row: int, column: int) -> str:
    """A cell's address as a spreadsheet shows it, after the name of its sheet."""
    return f"{table.sheet.name} {get_column_letter(column + 1)}{row + 1}".strip()
