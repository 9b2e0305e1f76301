"""Running the command in its own environment, with progress, until it ends or is cancelled."""

from __future__ import annotations

import os
import queue
import re
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, Callable, Iterator, Mapping  # noqa: UP035

# QGIS points these at its own Python, PROJ and GDAL, whose files do not fit ours.
_OF_QGIS = re.compile(
    r"_*PYTHON|__PYVENV|PROJ_|GDAL|OGR_|CPL_|VSI_|GEOTIFF_|PDAL_|GRASS|GISBASE|OSGEO4W|O4W_|QT_|QGIS_"
    r"|LD_LIBRARY_PATH|LD_PRELOAD|DYLD_|MPLBACKEND|MATPLOTLIB|FORCE_COLOR|TTY_",
    re.IGNORECASE,
)
_SPOKEN = {"PYTHONIOENCODING": "utf-8", "PYTHONUNBUFFERED": "1", "ROAD_EIA_PROGRESS": "lines"}
_PROGRESS = re.compile(r"progress (\d+)/(\d+) (.*)")
_POLL_S = 0.1


def environment(inherited: Mapping[str, str], own: Mapping[str, str]) -> dict[str, str]:
    """Build the command's environment variables: without QGIS's own, with the installation's."""
    return {**{name: text for name, text in inherited.items() if not _OF_QGIS.match(name)}, **own, **_SPOKEN}


def run(
    command: list[str], folder: Path, variables: Mapping[str, str], feedback: Any, warning_headings: list[str]
) -> tuple[int, str]:
    """Run a command in a child process, and return its exit status and error text.

    Progress and everything else go to the feedback.
    """
    options: dict[str, Any] = {"start_new_session": True}
    if sys.platform == "win32":
        options = {"creationflags": subprocess.CREATE_NO_WINDOW}
    pipes: dict[str, Any] = {
        "stdin": subprocess.DEVNULL,
        "stdout": subprocess.PIPE,
        "stderr": subprocess.PIPE,
    }
    child = subprocess.Popen(
        command, cwd=folder, env=variables, encoding="utf-8", errors="replace", **pipes, **options
    )
    errors = []
    step = ""
    warned = False
    try:
        for is_error, line in _output_lines(child, feedback.isCanceled):
            progress = _PROGRESS.fullmatch(line) if is_error else None
            if progress:
                if progress[3] != step:
                    step = progress[3]
                    feedback.setProgressText(step)
                feedback.setProgress(100 * int(progress[1]) / max(int(progress[2]), 1))
            elif is_error:
                errors.append(line)
            else:
                warned = line in warning_headings or (warned and line.startswith(" "))
                (feedback.pushWarning if warned else feedback.pushInfo)(line)
    except BaseException:
        _kill_tree(child)
        raise
    if feedback.isCanceled():
        _kill_tree(child)
    return child.wait(), "\n".join(errors)


def _output_lines(child: subprocess.Popen[str], cancelled: Callable[[], bool]) -> Iterator[tuple[bool, str]]:
    """Yield each line that a child process prints, and whether it is from the error stream.

    Threads read them: Windows cannot poll a pipe.
    """
    lines: queue.Queue[tuple[bool, str] | None] = queue.Queue()

    def queue_lines(stream: IO[str], is_error: bool) -> None:
        """Put each line of a stream on the queue, and then None for its end."""
        with stream:
            for line in stream:
                lines.put((is_error, line.rstrip()))
        lines.put(None)

    for stream in (child.stdout, child.stderr):
        threading.Thread(target=queue_lines, args=(stream, stream is child.stderr), daemon=True).start()
    ended = 0
    while ended < 2 and not cancelled():
        with suppress(queue.Empty):
            item = lines.get(timeout=_POLL_S)
            ended += item is None
            if item:
                yield item


def _kill_tree(child: subprocess.Popen[str]) -> None:
    """Kill a child process together with its own children.

    On Windows the `python.exe` of a virtual environment only starts the real one.
    """
    if child.poll() is not None:
        return
    with suppress(OSError):
        if sys.platform == "win32":
            taskkill = Path(os.environ.get("SYSTEMROOT", "C:/Windows"), "System32", "taskkill.exe")
            command = [str(taskkill), "/F", "/T", "/PID", str(child.pid)]
            quiet = {"stdin": subprocess.DEVNULL, "creationflags": subprocess.CREATE_NO_WINDOW}
            subprocess.run(command, capture_output=True, **quiet)
        else:
            os.killpg(child.pid, signal.SIGKILL)
    child.kill()
