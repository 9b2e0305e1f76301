"""Cells as reports print them: in the project's language, and rounded by their unit."""

import math
import re
from collections.abc import Callable, Mapping
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import cache
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from road_eia_gis.project.chainage import format_chainage
from road_eia_gis.words import say
from road_eia_gis.words.labels import cell_text, unit_of

NONE = "—"
SIGNIFICANT = 4
_MOST_DECIMALS = 7  # smaller numbers are printed with an exponent
# By a column's name or, failing that, its unit. The others keep four significant digits.
_DECIMALS = {"height_m": 1, "height_difference_m": 1, "width_m": 1, "flow": 0, "speed": 1, "x": 1, "y": 1}
_DECIMALS |= {"cost": 2, "total_cost": 2, "_min": 0, "mass_t_a": 1}
_DECIMALS |= {"_db": 1, "_m": 0, "_m2": 0, "_m3": 0, "_t": 2, "_pct": 2, "households": 0, "people": 0}
# The columns that are marked where a limit is not met, and the column that tells
_JUDGED = {
    "verdict": "verdict",
    "total_mg_m3": "verdict",
    "predicted_db": "excess_db",
    "after_db": "excess_after_db",
}
_SMALL_M = 10  # whole metres would lose too much of a column of such lengths
_HALF_UP = Context(prec=400, rounding=ROUND_HALF_UP)
FAILING = ("exceeds", "too_close", "conflict", "needs_treatment")


class Cell(NamedTuple):
    """Text, or a number that is already rounded."""

    value: str | float
    decimals: int | None = 0
    """None for a number with an exponent."""
    marked: bool = False
    """Whether it shows a limit being exceeded."""

    @property
    def text(self) -> str:
        """The cell as it is printed: its text, or its number with the cell's decimals."""
        if isinstance(self.value, str):
            return self.value
        return f"{self.value:.2E}" if self.decimals is None else f"{self.value:.{self.decimals}f}"


def with_chainages(table: pd.DataFrame, prefixes: Mapping[str, str]) -> pd.DataFrame:
    """The table with its chainages as text, each with the prefix of its row's route."""
    if "route" not in table:
        return table
    text = cache(lambda route, metres: format_chainage(metres, prefixes.get(route, "")))
    columns = {
        name: [text(*row) if pd.notna(row[1]) else None for row in zip(table["route"], column, strict=True)]
        for name, column in table.items()
        if _is_chainage(str(name)) and column.dtype.kind in "fi"
    }
    return table.assign(**columns)


def _is_chainage(name: str) -> bool:
    """Whether a column holds chainages, going by its name."""
    return name in ("from_m", "to_m") or name.endswith("chainage_m")


def cells_of(table: pd.DataFrame, name: str, language: str) -> list[Cell]:
    """Turn one column of a table into printed cells, marking those that exceed a limit."""
    column = table[name].to_numpy(object)
    missing = pd.isna(column)
    convert = cache(_cell_converter(name, column[~missing], language))
    cells = [Cell(NONE) if none else convert(value) for value, none in zip(column, missing, strict=True)]
    if re.fullmatch(r"(\w+_)?excess(_after)?_db", name):
        verdicts = table.get("verdict", [None] * len(cells))
        return [_excess_cell(*row, language) for row in zip(cells, column, verdicts, strict=True)]
    judge = _JUDGED.get(name)
    if judge in table:
        over = table[judge].isin(FAILING) if judge == "verdict" else table[judge] > 0
        return [cell._replace(marked=bool(marked)) for cell, marked in zip(cells, over, strict=True)]
    return cells


def _cell_converter(name: str, column: np.ndarray, language: str) -> Callable[[Any], Cell]:
    """Make the function that turns each value of one column into a printed cell."""
    if _is_chainage(name):
        return lambda at: Cell(at if isinstance(at, str) else format_chainage(at))
    decimals = _column_decimals(name, column)

    def convert(value: Any) -> Cell:
        if isinstance(value, bool | np.bool_):
            return Cell(say("text.yes" if value else "text.no", language))
        if not isinstance(value, Real):
            return Cell(cell_text(name, value, language) or NONE)
        if name == "grade":
            return Cell(say(f"value.grade_{int(float(value))}", language))
        return _number_cell(float(value), decimals)

    return convert


def _column_decimals(name: str, column: np.ndarray) -> int | None:
    """The decimals of a whole column, or None where each cell keeps its significant digits."""
    values = {float(value) for value in set(column) if isinstance(value, Real)}
    exact = next((n for n in range(3) if all(math.isclose(value, round(value, n)) for value in values)), None)
    size = "_".join(name.split("_")[-2:])  # any height or width
    usual = next((_DECIMALS[key] for key in (name, size, unit_of(name)) if key in _DECIMALS), None)
    if usual is None:
        return exact
    if unit_of(name) == "_m" and all(abs(value) < _SMALL_M for value in values):
        usual = max(usual, 1)
    # Limits and widths that are whole stay whole; a level or a cost shows its decimals even if they are 0.
    computed = name == "cost" or (name.endswith("_db") and "limit" not in name)
    return usual if exact is None or computed else min(usual, exact)


def rounded(value: float, decimals: int) -> float:
    """Round half up, ignoring the last bits, so that one number reached in two ways prints alike."""
    if not math.isfinite(value):
        return value
    return float(Decimal(f"{value:.11g}").quantize(Decimal(1).scaleb(-decimals), context=_HALF_UP)) + 0.0


def _number_cell(value: float, decimals: int | None) -> Cell:
    """Make the cell of a number, rounded to `decimals` or else to its significant digits."""
    if not math.isfinite(value):
        return Cell(NONE)
    if decimals is None:
        decimals = max(SIGNIFICANT - 1 - math.floor(math.log10(abs(value))), 0) if value else 0
        # A figure that was given, such as a limit, is not padded with zeros that it never had.
        decimals = next((n for n in range(decimals) if math.isclose(round(value, n), value)), decimals)
    if decimals > _MOST_DECIMALS:
        return Cell(float(f"{value:.2E}"), None)
    return Cell(rounded(value, decimals), decimals)


def _excess_cell(cell: Cell, excess_db: float, verdict: str | None, language: str) -> Cell:
    """Make the cell of an excess over a limit: the marked figure, or the verdict in words.

    Reports print a word where there is no excess. One too small to show must still not read as 0.
    """
    if excess_db > 0:
        return Cell(cell.value or "<0.1", cell.decimals, marked=True)
    if verdict is None:
        return cell
    key = "text.within_starred" if verdict == "contribution_within" else "value.complies"
    return Cell(say(key if excess_db == 0 else "value.not_assessed", language))
