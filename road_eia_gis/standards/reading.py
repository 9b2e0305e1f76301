"""Rule tables that remember which of their values were read."""

from collections.abc import Iterator
from typing import Any

from road_eia_gis.standards.evidence import Key


class Table(dict[str, Any]):
    """A dict that adds the key of each value that it hands out to a set, which a rule set's tables share."""

    def __init__(self, values: dict[str, Any], read: set[Key], at: Key = ()) -> None:
        super().__init__(
            (name, Table(value, read, (*at, name)) if isinstance(value, dict) else value)
            for name, value in dict.items(values)
        )
        self._read = read
        self._at = at

    def __getitem__(self, name: str) -> Any:
        value = super().__getitem__(name)
        self._read.add((*self._at, name))
        return value

    def get(self, name: str, default: Any = None) -> Any:
        """Give a rule's value and mark it as used, or the default if there is none."""
        return self[name] if name in self else default  # noqa: SIM401

    def items(self) -> Any:
        """Give the table's names and values, marking the values as used."""
        return {name: self[name] for name in self}.items()

    def values(self) -> Any:
        """Give the table's values, marking them as used."""
        return {name: self[name] for name in self}.values()

    def __iter__(self) -> Iterator[str]:
        # Without this, `**table` and `dict(table)` would pass by __getitem__.
        return super().__iter__()

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (list(dict.items(self)),)
