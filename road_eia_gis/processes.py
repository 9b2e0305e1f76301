"""Further Python processes.

They are plain new interpreters. Those of `multiprocessing` import the user's script again on Windows, and so
run it again unless it has a `__main__` guard.
"""

import subprocess
import sys
from collections.abc import Callable


def start(function: Callable[[], None]) -> subprocess.Popen:
    """Call a top-level function in a new process, which has no window and prints nothing.

    OSError if there can be none, as in a frozen program.
    """
    if not sys.executable or getattr(sys, "frozen", False):
        raise OSError("there is no Python to start")
    call = f"from {function.__module__} import {function.__name__} as main; main()"
    return subprocess.Popen(
        [sys.executable, "-c", f"import sys; sys.path[:] = sys.argv[1:]; {call}", *map(str, sys.path)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
