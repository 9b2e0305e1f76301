"""What the commands show: progress, errors and the closing summary."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import typer
from rich.cells import cell_len
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskID, TaskProgressColumn, TextColumn, TimeElapsedColumn

from road_eia_gis import journal
from road_eia_gis.cli.streams import system_language
from road_eia_gis.errors import InputError
from road_eia_gis.words import Message, say

if TYPE_CHECKING:
    from road_eia_gis.results import Results

OUR_FAULT = 1
BAD_INPUT = 2


def console(stderr: bool = False) -> Console:
    """A console that prints users' text as it is."""
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)


@contextmanager
def reporting() -> Iterator[journal.Journal]:
    """Show progress inside the block, which does the work, and turn an error into a message."""
    errors = console(stderr=True)
    columns = TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    progress = Progress(*columns, console=errors, transient=True, disable=not errors.is_terminal)
    bars: dict[str, TaskID] = {}

    def watch(step: str, done: int, total: int | None) -> None:
        """Show a step's progress."""
        if step not in bars:
            bars[step] = progress.add_task(say(f"step.{step}", record.language), total=None)
        progress.update(bars[step], completed=done, total=total)
        if os.environ.get("ROAD_EIA_PROGRESS") == "lines":  # for a program that shows its own bar
            errors.print(f"progress {done}/{total or 0} {say(f'step.{step}', record.language)}")

    with journal.recording() as record:
        record.watcher = watch
        try:
            with progress:
                yield record
        except (typer.Exit, typer.Abort, typer.BadParameter):
            raise
        except Exception as error:
            _exit_with_error(error, record, Message("text.results_unchanged"))


@contextmanager
def guarded() -> Iterator[None]:
    """Wrap a whole command so that any error ends in a message and an exit code, never a traceback."""
    with journal.recording() as record:
        record.language = system_language()
        try:
            yield
        except Exception as error:
            _exit_with_error(error, record)


def _exit_with_error(error: Exception, record: journal.Journal, *more: Message) -> NoReturn:
    """Print an error and exit: with the problems of bad input, or with the log of a fault of ours."""
    errors = console(stderr=True)
    if isinstance(error, InputError):
        for problem in dict.fromkeys(error.problems):
            errors.print(say("text.error", record.language, problem=problem), style="red")
        raise SystemExit(BAD_INPUT) from error
    from road_eia_gis.cli.failures import explained

    what, where = explained(error, record)
    for message in (Message("text.error", problem=what), *more, where):
        errors.print(message.text(record.language), style="red")
    raise SystemExit(OUR_FAULT) from error


def summarise(results: "Results", out: Path, verbose: bool = True) -> None:
    """Print what a run found and where its files are: all of it, or else what fits on one screen."""
    from road_eia_gis.cli.closing import Line, all_lines, short_lines

    screen = console()

    def height(line: Line) -> int:
        """The number of screen rows that a line takes. Only a terminal wraps it."""
        return math.ceil(cell_len(line.text) / screen.width) if screen.is_terminal else 1

    for line in all_lines(results, out) if verbose else short_lines(results, out, height):
        screen.print(line.text, style=line.style)
