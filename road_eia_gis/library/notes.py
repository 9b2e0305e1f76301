"""What the library's objects share: a record of what they have to tell, and turns among threads."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock

from road_eia_gis import journal
from road_eia_gis.grid.cache import trim_if_due


class Turns:
    """A lock that a thread may take again, and of which a copy or a pickle is a new, free one."""

    def __init__(self) -> None:
        self.lock = RLock()

    def __reduce__(self) -> tuple[type["Turns"], tuple[()]]:
        return Turns, ()


class KeepsNotes:
    """An object that keeps its own warnings, assumptions and notes."""

    def __init__(self, turns: Turns | None = None) -> None:
        self._journal = journal.Journal()
        # A road and its models share prepared geometries, which only one thread may use at a time.
        self._turns = turns or Turns()

    @property
    def warnings(self) -> list[str]:
        """What may make a result wrong or incomplete. Each was also issued as an `InputWarning`."""
        return [str(message) for message in self._journal.warnings]

    @property
    def assumptions(self) -> list[str]:
        """The defaults that stand in for facts about the project."""
        return [str(message) for message in self._journal.assumptions]

    @property
    def notes(self) -> list[str]:
        """How the input was read."""
        return [str(message) for message in self._journal.notes]

    @contextmanager
    def _working(self) -> Iterator[None]:
        """Wait for this object's turn, and record what is said inside the block."""
        with journal.reporting(self._journal), self._turns.lock:
            yield
        trim_if_due()
