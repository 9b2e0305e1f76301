"""Frames as programs get them: every cell a number, a flag or text, so that it sorts and goes to Parquet."""

from typing import TypeVar

import pandas as pd

from road_eia_gis.words import Message, text_of

Frame = TypeVar("Frame", bound=pd.DataFrame)


def with_plain_cells(frame: Frame) -> Frame:
    """Copy a frame, with its messages as English text and one type in each column."""
    plain = frame.copy(deep=False)
    for name in frame.columns[frame.dtypes == "object"]:
        plain[name] = _plain_column(frame[name])
    return plain


def _plain_column(cells: pd.Series) -> pd.Series:
    """A column of Python objects, in the type that fits its cells. If any is text, all become text."""
    known = cells.dropna()
    if not any(isinstance(cell, str | Message | list | tuple) for cell in known):
        if pd.api.types.infer_dtype(known) in ("integer", "floating", "mixed-integer-float"):
            return pd.to_numeric(cells)
        return cells.convert_dtypes()
    return cells.map(lambda cell: text_of(cell, "en"), na_action="ignore").astype("str")
