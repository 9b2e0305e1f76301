"""A rule set: its values, what backs each of them, and which of them a run has used."""

from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path
from typing import Any, NamedTuple

from road_eia_gis.standards.evidence import UNCHECKED, Evidence, Key, leaves, nearest
from road_eia_gis.standards.reading import Table

UP_TO_DATE_IN = 2026

Rule = dict[str, Any]
"""One table of a rule set: its values and their `clause`."""


class RuleValue(NamedTuple):
    """One value of a rule set, with what backs it."""

    path: Key
    value: Any
    clause: str
    evidence: str
    """text, copy, secondary, recalled or choice."""
    table: Key
    """The start of `path` that names its table."""

    @property
    def key(self) -> str:
        """The value's dotted key, as a rule file writes it."""
        return ".".join(self.path)


@dataclass(frozen=True)
class Rules:
    """A rule set. `rules["noise.limits"]` gives one table of it, in the edition of `year`."""

    name: str
    data: dict[str, Any]
    path: Path | None = None
    base: str = ""
    """The built-in rule set that this one is, or extends."""
    evidence: dict[Key, Evidence] = field(default_factory=dict)
    year: int = UP_TO_DATE_IN
    """The first year assessed."""
    _read: set[Key] = field(default_factory=set, init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "data", Table(self.data, self._read))

    def __getitem__(self, dotted: str) -> Rule:
        return self.in_force(dotted, self.year)

    def in_force(self, dotted: str, year: int) -> Rule:
        """A table as it stands in a year: `[editions.YEAR.…]` replaces it from that year on."""
        key = dotted.split(".")
        editions = self.data.get("editions", {})
        for start in sorted(editions, key=int, reverse=True):
            if int(start) <= year and (table := find(editions[start], key)) and "clause" in table:
                return table
        return reduce(dict.__getitem__, key, self.data)

    def tables(self) -> dict[Key, list[RuleValue]]:
        """Group the rule values by table: the nearest above that has a clause, or else `topic.name`."""
        found = dict(leaves(self.data))
        with_clause = {key[:-1]: key[:-1] for key in found if key[-1] == "clause"}
        tables: dict[Key, list[RuleValue]] = {}
        for key, value in found.items():
            at = nearest(with_clause, key) or key[:-1][:2]
            backing = self.evidence.get(key, Evidence())
            values = tables.setdefault(at, [])
            if key[-1] != "clause":
                clause = backing.source or found.get((*at, "clause"), "")
                values.append(RuleValue(key, value, clause, backing.kind, at))
        return dict(sorted(tables.items()))

    def values(self) -> list[RuleValue]:
        """List every value of the rule set, table by table."""
        return [value for values in self.tables().values() for value in values]

    def used(self) -> list[RuleValue]:
        """The values that have been read since the rule set was loaded."""
        return [value for value in self.values() if value.path in self._read]

    def unchecked(self) -> list[RuleValue]:
        """The values used that nobody has checked against the text that they are said to come from."""
        return [value for value in self.used() if value.evidence in UNCHECKED]


def find(table: Any, key: Key | list[str]) -> Any:
    """Look up the value or table at a key in nested rule tables, or None, without marking it as used."""
    for name in key:
        table = dict.get(table, name) if isinstance(table, dict) else None
    return table
