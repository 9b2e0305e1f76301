"""What file systems, GIS programs and GDAL do to files, and the ways round it."""

import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PAUSES_S = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6)
_IN_USE = (5, 32, 33)  # Windows: access denied, sharing violation, lock violation
# What GIS programs build beside a file, and then trust: pyramids, statistics, masks, indexes and journals
_AFTER_NAME = r"\.(ovr|msk|aux|aux\.xml|ovr\.aux\.xml|msk\.ovr|vat\.dbf|vat\.cpg)|-(journal|wal|shm)"
_AFTER_STEM = {".tif": r"\.(aux|rrd)", ".shp": r"\.(qix|sbn|sbx|fbn|fbx|ain|aih|ixs|mxs|idm|ind|\w+\.atx)"}


def retry_while_in_use(action: Callable[[], object]) -> None:
    """Run a file operation, and retry it for a while if Windows says that the file is in use.

    On Windows a virus scanner or the search index holds each new file for a moment.
    """
    for pause in _PAUSES_S:
        try:
            action()
            return
        except PermissionError as error:
            if getattr(error, "winerror", None) not in _IN_USE:
                raise
        time.sleep(pause)
    action()


def derived_files(folder: Path, names: Iterable[str]) -> set[str]:
    """Find the sidecar files that other programs made from these, which would misdescribe new ones."""
    patterns: dict[Path, list[str]] = {}
    for path in map(Path, names):
        own = patterns.setdefault(path.parent, [])
        own.append(f"{re.escape(path.name)}({_AFTER_NAME})")
        if path.suffix in _AFTER_STEM:
            own.append(re.escape(path.stem) + _AFTER_STEM[path.suffix])
    found = set()
    for inner, own in patterns.items():
        derived = re.compile("|".join(own), re.IGNORECASE).fullmatch
        files = (path for path in (folder / inner).glob("*") if derived(path.name) and path.is_file())
        found |= {(inner / path.name).as_posix() for path in files}
    return found


def flush_file(path: Path) -> None:
    """Wait until the content is on the disk. A full network drive may say so only now."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def flush_folder(path: Path) -> None:
    """Wait until a folder's list of names is on the disk, where the system can.

    Windows and some network drives have no such call.
    """
    if sys.platform != "win32":
        with suppress(OSError):
            handle = os.open(path, os.O_RDONLY)
            try:
                os.fsync(handle)
            finally:
                os.close(handle)


@contextmanager
def plainly_named(folder: Path) -> Iterator[Path]:
    """Give a folder whose path pyogrio can take, and then copy what was written there into `folder`.

    pyogrio reads a path as a URL.
    """
    if not re.search(r"[!;#?]", str(folder)):
        yield folder
        return
    with tempfile.TemporaryDirectory() as name:
        yield Path(name)
        for path in Path(name).iterdir():
            shutil.copyfile(path, folder / path.name)
