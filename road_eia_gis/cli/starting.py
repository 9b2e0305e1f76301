"""A quick start for the commands that assess a whole project."""

import gc
import importlib
import sys
from contextlib import AbstractContextManager, nullcontext

_JOB = "road_eia_gis.commands.job"


def started(jobs: int | None = None) -> AbstractContextManager[None]:
    """Import the package, and return a context in which a spare core compiles any missing kernels."""
    import_quickly(_JOB)
    from road_eia_gis.commands.compiling_ahead import compiling_ahead
    from road_eia_gis.grid.pools import job_count

    return compiling_ahead() if jobs != 1 and job_count() > 1 else nullcontext()


def import_quickly(module: str) -> None:
    """Import a module without looking for garbage among the libraries' objects, which live to the end."""
    if module not in sys.modules:
        gc.disable()
        try:
            importlib.import_module(module)
        finally:
            gc.freeze()
            gc.enable()
