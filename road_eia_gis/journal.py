"""What a run has to tell besides its results: warnings, assumptions, notes, progress and timings.

Any function may call `warn`, `assume` or `note`. Inside `recording` they are collected. The library
collects them with `reporting`, which also passes each warning on to Python's `warnings`.
"""

import inspect
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TypeVar

from road_eia_gis.errors import InputWarning
from road_eia_gis.words import Message

T = TypeVar("T")
Watcher = Callable[[str, int, int | None], None]
"""Told the step, the items done and their total (None while unknown)."""


@dataclass
class Journal:
    """The record of one run."""

    warnings: list[Message] = field(default_factory=list)
    """Things that may make a result wrong or incomplete."""
    assumptions: list[Message] = field(default_factory=list)
    """Defaults that stand in for a fact about the project."""
    notes: list[Message] = field(default_factory=list)
    """How the input was read."""
    seconds: dict[str, float] = field(default_factory=dict)
    inputs: dict[str, str] = field(default_factory=dict)
    """The SHA-256 of each file that was read, by its path."""
    language: str = "zh"
    watcher: Watcher | None = None
    step: str = ""


_current: ContextVar[Journal | None] = ContextVar("journal", default=None)


@contextmanager
def recording(watcher: Watcher | None = None) -> Iterator[Journal]:
    """Collect the warnings, assumptions and notes of the block in a journal.

    A nested block shares the outer journal.
    """
    journal = _current.get() or Journal(watcher=watcher)
    token = _current.set(journal)
    try:
        yield journal
    finally:
        _current.reset(token)


@contextmanager
def trial() -> Iterator[Journal]:
    """Keep the block's warnings, assumptions and notes out of the run's journal."""
    token = _current.set(journal := Journal())
    try:
        yield journal
    finally:
        _current.reset(token)


@contextmanager
def reporting(journal: Journal) -> Iterator[None]:
    """Add what is said inside the block to this journal, and then issue its warnings as Python warnings."""
    said = Journal(inputs=journal.inputs)
    token = _current.set(said)
    try:
        yield
    finally:
        _current.reset(token)
        for kind in ("warnings", "assumptions", "notes"):
            for message in getattr(said, kind):
                _append_once(getattr(journal, kind), message)
    for message in said.warnings:
        warnings.warn(str(message), InputWarning, stacklevel=_depth_of_caller())


def _depth_of_caller() -> int:
    """The `stacklevel` at which a warning names the user's line, rather than one of this package."""
    frame = inspect.currentframe()
    depth = 0
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in (__package__, "contextlib"):
        frame = frame.f_back
        depth += 1
    return depth


def current() -> Journal:
    """The journal of warnings and notes that is being recorded, or else one that nobody reads."""
    return _current.get() or Journal()


def warn(key: str, /, **values: Any) -> None:
    """Report something that may make a result wrong or incomplete."""
    message = Message(key, **values)
    if _current.get() is None:
        warnings.warn(str(message), InputWarning, stacklevel=2)
    _append_once(current().warnings, message)


def assume(key: str, /, **values: Any) -> None:
    """Report a default that stands in for a fact about the project."""
    _append_once(current().assumptions, Message(key, **values))


def note(key: str, /, **values: Any) -> None:
    """Record a note on how the input was read in the run's journal."""
    _append_once(current().notes, Message(key, **values))


@contextmanager
def step(name: str) -> Iterator[None]:
    """Time a step of the run and show it as progress. `name` is a key of the `[step]` words."""
    journal = current()
    outer = journal.step
    journal.step = name
    start = time.perf_counter()
    _report_progress(journal, 0, None)
    try:
        yield
        _report_progress(journal, 1, 1)
    finally:
        journal.seconds[name] = journal.seconds.get(name, 0.0) + time.perf_counter() - start
        journal.step = outer


def track(items: Iterable[T], total: int) -> Iterator[T]:
    """Pass items through, showing them as the progress of the current step."""
    journal = current()
    for done, item in enumerate(items, start=1):
        yield item
        _report_progress(journal, done, total)


def _report_progress(journal: Journal, done: int, total: int | None) -> None:
    """Tell the journal's watcher, if there is one, how far the current step has come."""
    if journal.watcher and journal.step:
        journal.watcher(journal.step, done, total)


def _append_once(messages: list[Message], message: Message) -> None:
    """Append a message to a list unless it is already there."""
    if message not in messages:
        messages.append(message)
