"""A mapping whose values are costly, and often not wanted."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import TypeVar

from road_eia_gis import journal
from road_eia_gis.errors import InputError

T = TypeVar("T")


class LazyMapping(Mapping[str, T]):
    """Makes each value when it is first asked for, and keeps it."""

    def __init__(self, makers: Mapping[str, Callable[[], T]]) -> None:
        self._makers = dict(makers)
        self._made: dict[str, T] = {}

    def __getitem__(self, key: str) -> T:
        if key not in self._made:
            self._made[key] = self._makers[key]()
        return self._made[key]

    def __contains__(self, key: object) -> bool:
        return key in self._makers

    def __iter__(self) -> Iterator[str]:
        return iter(self._makers)

    def __len__(self) -> int:
        return len(self._makers)

    def __reduce__(self) -> tuple[type[dict[str, T]], tuple[dict[str, T]]]:
        """Pickle the values as a dict, without those whose input is unusable: makers cannot be pickled."""
        values = {}
        with journal.trial():
            for key in self:
                with suppress(InputError):
                    values[key] = self[key]
        return dict, (values,)

    def __repr__(self) -> str:
        return f"<LazyMapping of {', '.join(self)}>"
