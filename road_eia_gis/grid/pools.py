"""Where tiles are computed: on this machine's threads, or on a Dask cluster."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from road_eia_gis._version import __version__
from road_eia_gis.errors import InputError
from road_eia_gis.grid import cache

T = TypeVar("T")
R = TypeVar("R")
_AHEAD = 4  # items under way for each thread: enough to keep it busy, few enough to bound memory
_CONNECT_S = 10


@dataclass(frozen=True)
class _Workers:
    jobs: int | None = None
    client: Any = None


_current: ContextVar[_Workers | None] = ContextVar("workers", default=None)


@contextmanager
def workers(jobs: int | None = None, scheduler: str | None = None) -> Iterator[None]:
    """Set the number of threads, by default one for each core, and the Dask scheduler for a `with` block."""
    if jobs is not None and jobs < 1:
        raise InputError("error.jobs", jobs=jobs)
    with ExitStack() as stack:
        client = stack.enter_context(_connect_to_dask(scheduler)) if scheduler else None
        stack.callback(_current.reset, _current.set(_Workers(jobs, client)))
        stack.callback(cache.trim_if_due)
        yield


def job_count() -> int:
    """Return how many threads the run may use: as `workers` set it, or one for each core."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (_current.get() or _Workers()).jobs or cores or 1


def in_parallel(function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """Apply a function to items on this machine's threads, yielding the results in order.

    Kernels, GEOS and GDAL release the GIL.
    """
    jobs = job_count()
    with ThreadPoolExecutor(jobs) as pool:
        yield from _results_in_order(lambda item: pool.submit(function, item), items, _AHEAD * jobs)


def run_on_workers(prepare: Callable[[T], Callable[[], R]], items: Iterable[T]) -> Iterator[R]:
    """Prepare a task for each item, run it on the Dask cluster or else on threads, and yield the results.

    Tasks are prepared in this process, and their results come in order.
    """
    client = (_current.get() or _Workers()).client
    if client is None:
        return in_parallel(lambda item: prepare(item)(), items)
    # A task carries its own data, so that the scheduler can hand it to another worker if one dies.
    submit = partial(client.submit, _run_task, pure=False)
    return _results_in_order(submit, map(prepare, items), _AHEAD * max(sum(client.nthreads().values()), 1))


def _run_task(task: Callable[[], R]) -> R:
    """Run a task that takes no arguments. This is the function that is sent to a Dask worker."""
    return task()


def _results_in_order(submit: Callable[[Any], Any], items: Iterable[Any], ahead: int) -> Iterator[Any]:
    """Submit items as futures, at most `ahead` in advance, and yield their results in order."""
    pending: deque[Any] = deque()
    try:
        for item in items:
            pending.append(submit(item))
            if len(pending) > ahead:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


@contextmanager
def _connect_to_dask(scheduler: str) -> Iterator[Any]:
    """Connect to a Dask scheduler, and check that its workers have this version of the package."""
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError("error.no_dask") from error
    try:
        client = Client(scheduler, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError("error.no_scheduler", address=scheduler, detail=error) from error
    with client:
        versions = client.run(_installed_version, on_error="return")
        if not versions or any(version != __version__ for version in versions.values()):
            raise InputError("error.worker_version", address=scheduler, version=__version__)
        yield client


def _installed_version() -> str:
    """Return the version of this package. It is run on each Dask worker."""
    return __version__
