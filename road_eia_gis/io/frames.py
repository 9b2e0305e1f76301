"""Frames given from Python, in the form that reading a file leaves, so that both are normalised alike."""

import re
from collections.abc import Mapping
from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely

from road_eia_gis.errors import InputError
from road_eia_gis.io.fields import cell_text
from road_eia_gis.io.printed import Row
from road_eia_gis.io.vectors import filter_features
from road_eia_gis.project.source import Source
from road_eia_gis.text.dates import is_date
from road_eia_gis.text.headers import Header, parse_header


def has_geometry(frame: pd.DataFrame) -> bool:
    """True for a GeoDataFrame, and for any other frame that has a column of shapes."""
    return _geometry_column(frame) is not None


def features_of_frame(source: Source) -> gpd.GeoDataFrame:
    """Copy the features of a source's frame, with their shapes in `geometry` and a label for each row."""
    frame = _checked_frame(source)
    shapes = frame[_geometry_column(frame)]
    crs = getattr(shapes, "crs", None)
    if crs is None and source.crs is None:
        raise InputError("error.frame_without_crs", name=source.path)
    is_attribute = [name != shapes.name and dtype != "geometry" for name, dtype in frame.dtypes.items()]
    attributes = pd.DataFrame(frame.loc[:, is_attribute]).set_axis(row_labels(frame))
    attributes.columns = [" ".join(_header_texts(name)) for name in attributes.columns]
    attributes = attributes.rename(columns={"geometry": "geometry_source"})
    # Shapely prepares a geometry in place, and a prepared one is not safe to share between threads.
    copies = shapely.from_wkb(shapely.to_wkb(gpd.GeoSeries(shapes).to_numpy()))
    features = gpd.GeoDataFrame(attributes, geometry=copies, crs=crs)
    return filter_features(features, source.where, Path(source.path)) if source.where else features


def table_of_frame(source: Source) -> tuple[list[Header], list[Row]]:
    """The header and the rows of a source's frame, as text. A named index, or one of times, is a column."""
    frame = pd.DataFrame(_checked_frame(source))
    numbers = row_labels(frame)
    if _holds_times(frame.index) and "time" not in frame.columns:
        frame = frame.rename_axis("time")
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if levels:
        frame = frame.reset_index(levels)
    frame = _with_dicts_spread(frame)
    headers = [_header_of(name) for name in frame.columns]
    rows = [list(map(cell_text, cells)) for cells in frame.itertuples(index=False, name=None)]
    if numbers.dtype.kind not in "iu":
        numbers = pd.RangeIndex(len(rows))
    return headers, list(zip(numbers, rows, strict=True))


def _holds_times(index: pd.Index) -> bool:
    """Whether an index is one of times: stamps, or without a name also periods and texts of dates."""
    if isinstance(index, pd.DatetimeIndex):
        return True
    if index.name is not None:
        return False
    if isinstance(index, pd.PeriodIndex):
        return is_date(str(index[0]))
    return index.inferred_type in ("datetime", "date") or (isinstance(index[0], str) and is_date(index[0]))


def _with_dicts_spread(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with each column of dicts, such as a `mix`, as columns like `mix.small`."""
    columns = []
    for name, cells in frame.reset_index(drop=True).items():
        if cells.dtype == object and any(isinstance(cell, Mapping) for cell in cells):
            rows = [
                {f"{name}.{key}": value for key, value in cell.items()}
                if isinstance(cell, Mapping)
                else {name: cell}
                for cell in cells
            ]
            columns.append(pd.DataFrame(rows).dropna(axis=1, how="all"))
        else:
            columns.append(pd.DataFrame({0: cells}).set_axis(pd.Index([name], tupleize_cols=False), axis=1))
    return pd.concat(columns, axis=1) if columns else frame


def _header_of(name: object) -> Header:
    """The header of a column. A dotted key, such as `mix.small`, is one of two levels."""
    if isinstance(name, str) and re.fullmatch(r"[a-z_]+\.[a-z_]+", name):
        return parse_header(*name.split("."))._replace(text=name)
    return parse_header(*_header_texts(name))


def _checked_frame(source: Source) -> pd.DataFrame:
    """The source's frame, which must have rows, and no key that applies to files only."""
    assert source.frame is not None
    for key in ("layer", "encoding"):
        if getattr(source, key):
            raise InputError("error.table_filter", path=source.path, key=key)
    if len(source.frame) == 0:
        raise InputError("error.empty_frame", name=source.path)
    return source.frame


def _geometry_column(frame: pd.DataFrame) -> object | None:
    """The name of the active geometry column, or else of the first column that holds shapes."""
    active = getattr(frame, "active_geometry_name", None)
    if active is not None and active in frame.columns:
        return active
    for name, cells in frame.items():
        if cells.dtype == "geometry" or (cells.dtype == object and shapely.is_geometry(cells).any()):
            return name
    return None


def row_labels(frame: pd.DataFrame) -> pd.Index:
    """What messages call the rows: the index if it is unique numbers or texts, and else their positions."""
    index = frame.index
    if index.is_unique and index.inferred_type in ("integer", "string") and not index.hasnans:
        return pd.Index(index.to_numpy())
    return pd.RangeIndex(len(frame))


def _header_texts(name: object) -> list[str]:
    """The text of a column's name, or of each of its levels."""
    return [str(level) for level in (name if isinstance(name, tuple) else (name,))]
