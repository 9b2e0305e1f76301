"""Quieting and configuring the libraries that read files, without disturbing the program that calls us.

`warnings.catch_warnings` swaps the filters of the whole process, so it is not safe in threads.
"""

import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import pyogrio
import pyogrio._err

_GDAL_OPTIONS = {
    "OGR_ARC_STEPSIZE": "0.25",  # degrees: a 5 km radius is then true to 1 cm
    "OGR_GEOJSON_MAX_OBJ_SIZE": "0",
}

one_thread_at_a_time = threading.RLock()
"""Held around a library's function that itself uses `catch_warnings`, as rasterio's do on arrays."""


class _OwnThreadWarnings:
    """The message pattern and the category of a warning filter that fits only its own thread's warnings.

    Python asks a filter first about a warning's text and then about its category. Texts that fit are kept.
    """

    def __init__(self) -> None:
        self.thread: int | None = threading.get_ident()
        self.texts: list[str] = []
        self._last_text = ""

    def match(self, text: str) -> bool:
        """True in the filter's own thread, whatever the text."""
        if threading.get_ident() != self.thread:
            return False
        self._last_text = text
        return True

    def __subclasscheck__(self, category: type) -> bool:
        """True for the categories in which libraries speak of a file, as opposed to deprecations."""
        fits = threading.get_ident() == self.thread and issubclass(category, RuntimeWarning | UserWarning)
        if fits:
            self.texts.append(self._last_text)
        return fits


@contextmanager
def captured_warnings() -> Iterator[list[str]]:
    """Collect the texts of the warnings that this thread raises in the block. Other threads' pass as ever."""
    own = _OwnThreadWarnings()
    entry = ("ignore", own, own, None, 0)
    with one_thread_at_a_time:
        filters: Any = warnings.filters
        filters.insert(0, entry)
    # Python skips a warning that it has shown before, until it is told that the filters have changed.
    warnings._filters_mutated()  # type: ignore[attr-defined]
    try:
        yield own.texts
    finally:
        own.thread = None
        with one_thread_at_a_time:
            in_force: Any = warnings.filters  # another thread may have put a copy in place
            for holder in (filters, in_force):
                with suppress(ValueError):
                    holder.remove(entry)


@contextmanager
def silenced_logger(name: str) -> Iterator[None]:
    """Drop what this thread writes to a library's logger in the block."""
    thread = threading.get_ident()

    def is_of_another_thread(_: logging.LogRecord) -> bool:
        return threading.get_ident() != thread

    logger = logging.getLogger(name)
    logger.addFilter(is_of_another_thread)
    try:
        yield
    finally:
        logger.removeFilter(is_of_another_thread)


class _GdalSettings:
    """GDAL's options are the whole process's: the first reader sets ours, the last restores the host's."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._readers = 0
        self._host_options: dict[str, Any] = {}
        self._this_thread = threading.local()

    def __enter__(self) -> None:
        # pyogrio turns GDAL's remarks into warnings only in the thread that imported it.
        if not getattr(self._this_thread, "has_error_handler", False):
            pyogrio._err._register_error_handler()
            self._this_thread.has_error_handler = True
        with self._lock:
            if not self._readers:
                self._host_options = {name: pyogrio.get_gdal_config_option(name) for name in _GDAL_OPTIONS}
                pyogrio.set_gdal_config_options(_GDAL_OPTIONS)
            self._readers += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._readers -= 1
            if not self._readers:
                pyogrio.set_gdal_config_options(self._host_options)


gdal_settings = _GdalSettings()
"""A context in which GDAL reads vector files as we need."""
