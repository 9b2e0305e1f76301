"""Checking the library's arguments, by the schema of the project file, with errors in the caller's terms."""

import re
from collections.abc import Collection, Iterable, Mapping
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pydantic import BaseModel, ValidationError
from shapely.geometry.base import BaseGeometry

from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.io import LayerKind, read_layer
from road_eia_gis.project.loading import problems_of
from road_eia_gis.project.python_values import as_project_values
from road_eia_gis.project.source import Source
from road_eia_gis.shapes import surfaces, united, valid
from road_eia_gis.words import Message

T = TypeVar("T")
Settings = TypeVar("Settings", bound=BaseModel)
LayerLike = Any
"""A GeoDataFrame in any CRS, a DataFrame of places, a path, a layer's table, or a list of these."""
REACH_M = 5000.0
"""Further from the road than this, no model gives a value that means anything."""
_AREA = LayerKind("area", ("polygon",), keep_repeats=True)


def parse_settings(
    table: type[Settings], keywords: Mapping[str, Any], caller: str, others: Iterable[str] = ()
) -> Settings:
    """Validate keywords as a table of the project file. `others` are more arguments, for hints."""
    known = [*(field.alias or name for name, field in table.model_fields.items()), *others]
    for key in keywords:
        if key not in known:
            raise InputError("error.unknown_argument", path=caller, key=key, hint=suggestion(key, known))
    given = {key: value for key, value in keywords.items() if value is not None}
    try:
        return table.model_validate(as_project_values(given))
    except ValidationError as error:
        raise problems_of(error, Path(caller), root=table) from error


def with_key_renamed(keywords: Mapping[str, Any], name: str, key: str, caller: str) -> dict[str, Any]:
    """The keywords, with the argument `name` under the project file's `key`, as `road_class` is `class`."""
    if name in keywords and key in keywords:
        raise InputError("error.argument_twice", path=caller, first=name, second=key)
    return {key if each == name else each: value for each, value in keywords.items()}


def filled_cells(row: Any) -> Any:
    """A row of settings as a dict without its empty cells. What is no row passes as it is.

    A row that was taken from a frame has NaN for what was not given, and its whole numbers as floats.
    """
    if not isinstance(row, Mapping | pd.Series):
        return row
    return {
        key: int(cell) if isinstance(cell, float) and cell.is_integer() else cell
        for key, cell in row.items()
        if pd.isna(cell) is not True
    }


def sources_of(layer: LayerLike, name: str) -> list[Source]:
    """The sources of the argument `name`; none if it is None."""
    if layer is None:
        return []
    several = isinstance(layer, list | tuple)
    items = list(layer) if several else [layer]
    sources = []
    for number, item in enumerate(items, 1):
        if not isinstance(item, pd.DataFrame | gpd.GeoSeries | str | PathLike | Mapping | Source):
            raise InputError("error.not_a_layer", name=name, kind=type(item).__name__)
        label = f"{name}[{number}]" if several else name
        try:
            sources.append(Source.model_validate(as_project_values(item, label)))
        except ValidationError as error:
            raise problems_of(error, Path(label), root=Source) from error
    return sources


def checked_type(value: Any, wanted: type[T], name: str) -> T:
    """The argument, which must be an object of the library such as a `Road`."""
    if not isinstance(value, wanted):
        raise InputError("error.not_a_model", name=name, wanted=wanted.__name__, kind=type(value).__name__)
    return value


def checked_choice(value: Any, known: Collection[T], name: str, fix: str = "text.fix_choose") -> T:
    """The one of `known` that the argument equals. `fix` is the key of what to do if none does."""
    for choice in known:
        if np.isscalar(value) and str(choice).lower() == re.sub(r"\.0$", "", str(value)).lower():
            return choice
    raise InputError("error.not_one_of", name=name, value=repr(value), known=list(known), fix=Message(fix))


def checked_metres(value: Any, name: str) -> float:
    """The argument, which must be a length above zero."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < np.inf:
        raise InputError("error.not_positive", name=name, value=repr(value))
    return float(value)


def area_of(area: Any, road: gpd.GeoSeries, cell_m: float) -> BaseGeometry:
    """The argument `area` as one shape in the road's CRS. It may be a layer, a bare shape, or bounds."""
    if (
        isinstance(area, list | tuple | np.ndarray | pd.Series)
        and len(area) == 4
        and all(isinstance(end, Real) for end in area)
    ):
        area = shapely.box(*area)
    if isinstance(area, BaseGeometry):
        shape = surfaces(valid(np.array([shapely.force_2d(area)]))[0])
    else:
        shape = united(read_layer(_AREA, sources_of(area, "area"), Path(), road).force_2d().to_numpy())
    # A bare shape in degrees has next to no area.
    if not shape.area >= cell_m**2 or not road.dwithin(shape, REACH_M).any():
        raise InputError("error.not_an_area", cell=cell_m, crs=road.crs.name)
    return shape
