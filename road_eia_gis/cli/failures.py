"""An error of our own: a short message for the user, and a log file for whoever mends it."""

import platform
import sys
import tempfile
import traceback
from contextlib import suppress
from datetime import datetime
from importlib import metadata
from pathlib import Path

import platformdirs

from road_eia_gis._version import __version__
from road_eia_gis.journal import Journal
from road_eia_gis.words import Message

_LIBRARIES = (
    "geopandas",
    "matplotlib",
    "numba",
    "numpy",
    "pandas",
    "pyogrio",
    "pyproj",
    "rasterio",
    "shapely",
)
_LONGEST = 200


def explained(error: Exception, record: Journal) -> list[Message]:
    """Log an unexpected error, and give the messages that tell the user of it.

    The details go to a log file or, if none can be written, into the message.
    """
    cause = traceback.format_exception_only(error)[0].splitlines()[0][:_LONGEST]
    what = Message("error.out_of_memory" if isinstance(error, MemoryError) else "error.our_own", cause=cause)
    details = _crash_report(error, record)
    for folder in (lambda: platformdirs.user_log_dir("road-eia", appauthor=False), tempfile.gettempdir):
        with suppress(OSError):
            return [what, Message("text.logged", path=_write_log(details, Path(folder())))]
    return [what, Message("text.not_logged", details=details)]


def _crash_report(error: Exception, record: Journal) -> str:
    """Write the text of an error log: versions, arguments, steps, inputs and the traceback."""
    found = {name: each.version for name in _LIBRARIES for each in metadata.distributions(name=name)}
    lines = [
        f"road-eia {__version__}, Python {platform.python_version()}, {sys.platform}",
        ", ".join(f"{name} {version}" for name, version in found.items()),
        f"Arguments: {sys.argv[1:]}",
        f"Steps: {list(record.seconds)}",
        *(f"Input: {path}" for path in record.inputs),
        "",
        "".join(traceback.format_exception(error)),
    ]
    return "\n".join(lines)


def _write_log(details: str, folder: Path) -> Path:
    """Write an error's details to a new, time-stamped log file, and return its path."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"road-eia-{datetime.now():%Y%m%d-%H%M%S-%f}.log"
    with path.open("x", encoding="utf-8", errors="backslashreplace") as file:
        file.write(details)
    return path
