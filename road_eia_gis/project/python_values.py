"""What Python programs give in place of a project file's values: paths, tuples, NumPy numbers and frames."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pyproj import CRS


@dataclass(frozen=True, eq=False)
class GivenFrame:
    """A frame that stands where a project file has a path."""

    name: str
    """What messages call it: the argument or the key under which it was given."""
    frame: pd.DataFrame
    """A copy: layers are read when first needed, and the caller may have edited the original by then."""

    def __repr__(self) -> str:
        return "<a frame>"


def as_project_values(value: Any, name: str = "") -> Any:
    """Convert a value, and all that it holds, to the types of a project file. `name` is its key."""
    if isinstance(value, pd.Series) and hasattr(value, "crs"):
        return GivenFrame(name, value.to_frame("geometry").copy())
    if isinstance(value, pd.DataFrame):
        return GivenFrame(name, value.copy())
    if isinstance(value, pd.Series) and isinstance(value.index, pd.DatetimeIndex):
        return GivenFrame(name, value.to_frame().copy())
    if isinstance(value, Mapping | pd.Series):
        return {
            str(key): as_project_values(item, name if key == "path" else str(key))
            for key, item in value.items()
        }
    if isinstance(value, np.floating) and value.is_integer():  # a row of a frame has its year as a float
        return int(value)
    if isinstance(value, np.generic | np.ndarray):
        return as_project_values(value.tolist(), name)
    if isinstance(value, list | tuple | range):
        return [as_project_values(item, f"{name}[{number}]") for number, item in enumerate(value, 1)]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, CRS):
        return value.to_string()
    return value
