"""A disk cache for costly array computations, which can never give a stale result.

An entry's key is the content of every argument and of the package's source, so any change misses. Its
content carries a checksum, so a damaged entry is computed again. The folder is safe to delete at any time.
"""

import contextlib
import hashlib
import io
import os
import tempfile
import time
import zlib
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

MAX_BYTES = 4 * 2**30
_TRIM_EVERY_S = 600
_WORTH_S = 0.005
_DISK_BYTES_PER_S = 200e6


def cache_folder() -> Path | None:
    """Return the folder of the disk cache: `ROAD_EIA_CACHE`, or the user's own. None if that is `off`."""
    given = os.environ.get("ROAD_EIA_CACHE")
    return None if given == "off" else Path(given or platformdirs.user_cache_dir("road-eia", appauthor=False))


def cached(function: Callable[..., np.ndarray], *arguments: Any) -> np.ndarray:
    """Call `function(*arguments)`, or load its result from the disk cache.

    The function must be pure and top-level, and take only arrays, numbers, text and tuples.
    """
    path = _entry_path(function, arguments)
    found = _load_entry(path) if path else None
    if found is not None:
        return found
    start = time.thread_time()
    result = function(*arguments)
    _store_if_slow_to_compute(path, result, time.thread_time() - start)
    return result


@contextlib.contextmanager
def cached_items(
    function: Callable[..., np.ndarray], *arguments: Any
) -> Iterator[Callable[[np.ndarray], np.ndarray]]:
    """Yield a function that computes one result row for each item, reusing rows from the disk cache.

    It takes `items`, whole numbers, and returns `function(*arguments, items)`.

    A row must not depend on the other items. Each is computed once, whichever items a later run asks for.
    """
    path = _entry_path(function, arguments)
    stored = _load_entry(path) if path else None
    known = stored
    spent = 0.0

    def rows_for_items(items: np.ndarray) -> np.ndarray:
        """Return the row of each item, computing only those that are not yet known."""
        nonlocal known, spent
        new = np.unique(items) if known is None else np.setdiff1d(items, known["item"])
        if known is None or len(new):
            start = time.thread_time()
            found = function(*arguments, new)
            spent += time.thread_time() - start
            added = np.empty(len(new), [("item", np.int64), ("row", found.dtype, found.shape[1:])])
            added["item"] = new
            added["row"] = found
            known = added if known is None else np.concatenate([known, added])
        order = np.argsort(known["item"])
        return known["row"][order[np.searchsorted(known["item"], items, sorter=order)]]

    yield rows_for_items
    if known is not None and known is not stored:
        _store_if_slow_to_compute(path, known, spent)


def trim_if_due() -> None:
    """Trim the disk cache to its size limit, unless that was done in the last ten minutes.

    Looking at every entry of a full cache takes seconds, so only one run in a while does.
    """
    if (folder := cache_folder()) is None:
        return
    with contextlib.suppress(OSError):
        stamp = folder / "trimmed"
        if not stamp.exists() or abs(time.time() - stamp.stat().st_mtime) > _TRIM_EVERY_S:
            stamp.touch()
            trim()


def trim() -> None:
    """Delete the least recently used cache entries until the cache is within its size limit."""
    folder = cache_folder()
    with contextlib.suppress(OSError):  # another run may be trimming too
        entries = [(path.stat(), path) for path in folder.glob("*.entry")] if folder else []
        total = 0
        for stat, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
            total += stat.st_size
            if total > MAX_BYTES:
                path.unlink()


def _entry_path(function: Callable[..., np.ndarray], arguments: tuple) -> Path | None:
    """Return the cache file for a call, named by a hash of function and arguments; None if caching is off."""
    folder = cache_folder()
    if folder is None:
        return None
    digest = hashlib.sha256(_source_digest())
    _add_to_hash(digest.update, (function.__module__, function.__qualname__, arguments))
    return folder / f"{digest.hexdigest()}.entry"


@cache
def _source_digest() -> bytes:
    """Hash all of the package's source and NumPy's version, so that any change misses the cache."""
    digest = hashlib.sha256(np.__version__.encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.digest()


def _add_to_hash(update: Callable[[Any], None], value: Any) -> None:
    """Feed a value's type and content to a hash. Raise TypeError for a type that cannot be a key."""
    if isinstance(value, tuple):
        update(f"({len(value)}".encode())
        for item in value:
            _add_to_hash(update, item)
    elif isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
        update(f"[{value.dtype}{value.shape}".encode())
        update(value.tobytes())
    elif value is None or isinstance(value, str | int | float):
        update(f"<{value!r}>".encode())
    else:
        raise TypeError(f"cannot key a cache entry on a {type(value).__name__}")


def _load_entry(path: Path) -> np.ndarray | None:
    """Read an array from a cache file; None if the file is missing or its checksum is wrong."""
    try:
        content = path.read_bytes()
        os.utime(path)
    except OSError:
        return None
    intact = len(content) > 4 and zlib.crc32(memoryview(content)[:-4]).to_bytes(4) == content[-4:]
    return np.load(io.BytesIO(content), allow_pickle=False) if intact else None


def _store_if_slow_to_compute(path: Path | None, result: np.ndarray, seconds: float) -> None:
    """Write a result to the cache, if computing it took longer than reading it back would."""
    if path is None or seconds <= _WORTH_S + result.nbytes / _DISK_BYTES_PER_S:
        return
    content = io.BytesIO()
    np.save(content, result, allow_pickle=False)
    content.write(zlib.crc32(content.getvalue()).to_bytes(4))
    with contextlib.suppress(OSError):  # a full or read-only disk only costs the speed-up
        path.parent.mkdir(parents=True, exist_ok=True)
        # Named as an entry, so that one left by a killed run is trimmed in time.
        with tempfile.NamedTemporaryFile(dir=path.parent, suffix=".entry", delete=False) as file:
            file.write(content.getbuffer())
        Path(file.name).replace(path)
