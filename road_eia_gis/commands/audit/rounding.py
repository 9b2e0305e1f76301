"""Printed numbers. Each stands for all the values that round to it."""

import math
import re

from road_eia_gis.commands.audit.tables import NoiseTable

_NUMBER = re.compile(r"([-+]?\d{1,3}(?:[.,](\d+))?) ?(?:dB(?: ?\(A\))?)?\*?", re.IGNORECASE)
_FINEST_DECIMALS = 2
_SLACK_DB = 1e-6


def half_units(table: NoiseTable) -> dict[str, float]:
    """The rounding tolerance of each role's column: half its last printed digit.

    A spreadsheet drops the zero of 56.0, so all cells are asked.
    """

    def half_last_digit(*roles: str) -> float:
        """Half the unit of the finest decimal that is printed in the columns of these roles."""
        cells = (row[index] for role in roles for index in table.where(role) for row in table.rows.values())
        decimals = max((len(match[2] or "") for match in map(_NUMBER.fullmatch, cells) if match), default=0)
        return 0.5 * 10 ** -min(decimals, _FINEST_DECIMALS)

    return {
        "contribution": half_last_digit("contribution"),
        "background": half_last_digit("background", "present", "contribution"),
        "predicted": half_last_digit("predicted"),
        "excess": half_last_digit("excess")
        if half_last_digit("excess") > half_last_digit("predicted") and _has_excesses(table)
        else half_last_digit("predicted"),
    }


def _has_excesses(table: NoiseTable) -> bool:
    """True if enough excesses are printed to show that they are rounded more coarsely than levels."""
    return (
        sum(bool(number_in(row[index])) for index in table.where("excess") for row in table.rows.values()) > 2
    )


def number_in(text: str) -> float | None:
    """The level in a cell, if it holds one."""
    match = _NUMBER.fullmatch(text)
    return float(match[1].replace(",", ".")) if match else None


def add_levels(levels_db: list[float]) -> float:
    """Add sound levels by energy.

    It is written out here so that the audit does not lean on what it may check.
    """
    return 10 * math.log10(sum(10 ** (level / 10) for level in levels_db))


def near(printed: float, low: float, high: float, half: float) -> bool:
    """Whether some value from `low` to `high` rounds to the printed one."""
    return low - half - _SLACK_DB <= printed <= high + half + _SLACK_DB
