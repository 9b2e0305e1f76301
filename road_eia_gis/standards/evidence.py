"""How well each rule value is checked.

A table of a rule file states it once, `evidence = "text"`, or value by value:

    evidence.all = "text"
    evidence.floor_m = "choice"
    evidence.one_edge_max_db = "text: ISO 9613-2 7.4"

What follows a colon is the value's source, where that is not the table's clause. A statement covers the
tables below it: in common/ the values of its own file, elsewhere also those that the file is laid over.
A value that none covers counts as recalled.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

KINDS = ("text", "copy", "secondary", "recalled", "choice")
UNCHECKED = ("copy", "secondary", "recalled")
"""Said to be in a text, but not read there. A choice is in no text, so there is nothing to check."""
CHECKED = "checked"
"""What a user writes after reading the printed standard. It counts as `text`."""

Key = tuple[str, ...]
"""The way to a value. Not a dotted string, as PM2.5 is a key."""


class Evidence(NamedTuple):
    """One of `KINDS`, and the source where it is not the table's clause."""

    kind: str = "recalled"
    source: str = ""

    @classmethod
    def parse(cls, statement: str) -> "Evidence":
        """Read a statement of evidence, written as `kind` or `kind: source`."""
        kind, _, source = statement.replace("：", ":", 1).partition(":")
        return cls(kind.strip(), source.strip())

    def __str__(self) -> str:
        return f"{self.kind}: {self.source}" if self.source else self.kind


def leaves(table: dict[str, Any], at: Key = ()) -> Iterator[tuple[Key, Any]]:
    """Yield the key and value of everything in nested rule tables, clauses included.

    This does not mark the values as used.
    """
    for name, value in dict.items(table):
        yield from leaves(value, (*at, name)) if isinstance(value, dict) else [((*at, name), value)]


def take_statements(table: dict[str, Any], at: Key = ()) -> dict[Key, Any]:
    """Remove the `evidence` entries from a rule file's content, and return them by the key they cover."""
    found: dict[Key, Any] = {}
    if "evidence" in table:
        for key, statement in leaves({"evidence": table.pop("evidence")}):
            found[(*at, *(key[1:-1] if key[-1] == "all" else key[1:]))] = statement
    for name, value in table.items():
        if isinstance(value, dict):
            found |= take_statements(value, (*at, name))
    return found


def nearest(by_key: dict[Key, Any], key: Key) -> Any:
    """Look up the entry for a rule's key, or else for the nearest table above it, or None."""
    return next((by_key[key[:depth]] for depth in range(len(key), -1, -1) if key[:depth] in by_key), None)
