"""The columns of each table and layer, with their types and units, as the files in `declared/` give them."""

import tomllib
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import TypeVar

from road_eia_gis.words.labels import unit_of

T = TypeVar("T")
COLUMN_TYPES = ("integer", "number", "flag", "text", "code", "sentence")
"""`text` is the user's own, a `code` is a key of the `[value]` words, and a `sentence` is a message."""


@dataclass(frozen=True)
class Declaration:
    """What one table, or the layer of the same name, may hold."""

    topic: str = ""
    types: dict[str, str] = field(default_factory=dict)
    """One of `COLUMN_TYPES` for each column. A `*` in a name stands for what varies, such as a year."""
    units: dict[str, str] = field(default_factory=dict)
    """For the columns whose names do not end in their unit."""
    has_own_columns: bool = False
    """Whether all other columns are a source's own, which are never rounded or translated."""

    def type_of(self, column: str) -> str | None:
        """The type of a column, or None if it is not declared."""
        return _entry_by_name_or_pattern(self.types, column)

    def unit_of(self, column: str) -> str:
        """The unit of a column as names end in it, such as `_m2`."""
        return f"_{self.units[column]}" if column in self.units else unit_of(column)

    def is_own(self, column: str) -> bool:
        """True for a column that came with the user's features."""
        return self.has_own_columns and column != "geometry" and self.type_of(column) is None


def declaration_of(name: str) -> Declaration:
    """The declared columns, types and units of a table or layer. Empty if it has none."""
    return _entry_by_name_or_pattern(declarations(), name) or Declaration()


@cache
def declarations() -> dict[str, Declaration]:
    """All declarations by the name of their table or layer. Each file is named after its topic."""
    found = {}
    for path in sorted(Path(__file__).with_name("declared").glob("*.toml")):
        for name, table in tomllib.loads(path.read_text(encoding="utf-8")).items():
            types = {column: kind for kind in COLUMN_TYPES for column in table.get(kind, ())}
            found[name] = Declaration(
                path.stem, types, table.get("units", {}), table.get("own_columns", False)
            )
    return found


def _entry_by_name_or_pattern(by_pattern: dict[str, T], name: str) -> T | None:
    """The entry of this very name, or else of the first pattern that matches it."""
    if name in by_pattern:
        return by_pattern[name]
    return next((entry for key, entry in by_pattern.items() if "*" in key and fnmatchcase(name, key)), None)
