"""Keeping rasterio from another program's PROJ data, while the environment stays as it is.

PostGIS and QGIS set `PROJ_LIB` or `PROJ_DATA` for the whole system, to data of another version. pyproj and
pyogrio prefer their own. rasterio obeys the variable, anew whenever any thread opens a file, and then fails.
"""

import os
import sqlite3
from contextlib import closing, suppress
from functools import cache
from pathlib import Path


def protect_rasterio() -> None:
    """Send rasterio to its own PROJ data, if the environment names data that it cannot use."""
    named = os.environ.get("PROJ_DATA", os.environ.get("PROJ_LIB"))
    if named is not None:
        _redirect_if_unusable(named)


@cache
def _redirect_if_unusable(named: str) -> None:
    """Have rasterio take its own data wherever it would take this search path, unless that data serves."""
    from rasterio import _env

    own = _env.PROJDataFinder().search_wheel()
    if not own:  # a conda or system build shares the data that the variable names
        return
    major, minor = _database_layout(named)
    needed_major, needed_minor = _database_layout(own)
    if major == needed_major and minor >= needed_minor:
        return
    set_search_path = _env.set_proj_data_search_path
    _env.set_proj_data_search_path = lambda path: set_search_path(own if path == named else path)
    set_search_path(own)


def _database_layout(folder: str) -> tuple[int, int]:
    """The major and minor version of the layout of a folder's `proj.db`; zeros if it has none."""
    address = (Path(folder) / "proj.db").absolute().as_uri() + "?mode=ro"
    with suppress(sqlite3.Error, KeyError), closing(sqlite3.connect(address, uri=True)) as database:
        metadata = dict(database.execute("SELECT key, value FROM metadata"))
        return int(metadata["DATABASE.LAYOUT.VERSION.MAJOR"]), int(metadata["DATABASE.LAYOUT.VERSION.MINOR"])
    return 0, 0
