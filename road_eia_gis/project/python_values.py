"""What Python programs give in place of a project file's values: paths, tuples, NumPy numbers and frames."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from pyproj import CRS


@dataclass(frozen=True, eq=False)
class GivenFrame:
    """A frame that stands where a project file has a path."""

    name: str
    """What messages call it: the argument or the key under which it was given."""
    frame: pd.DataFrame = field(repr=False)


def as_project_values(value: Any, name: str = "") -> Any:
    """Convert a value, and all that it holds, to the types of a project file. `name` is its key."""
    if isinstance(value, pd.Series) and hasattr(value, "crs"):
        return GivenFrame(name, value.to_frame("geometry"))
    if isinstance(value, pd.DataFrame):
        return GivenFrame(name, value)
    if isinstance(value, Mapping | pd.Series):
        return {
            str(key): as_project_values(item, name if key == "path" else str(key))
            for key, item in value.items()
        }
    if isinstance(value, np.generic | np.ndarray):
        return as_project_values(value.tolist(), name)
    if isinstance(value, list | tuple | range):
        return [as_project_values(item, f"{name}[{number}]") for number, item in enumerate(value, 1)]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, CRS):
        return value.to_string()
    return value
