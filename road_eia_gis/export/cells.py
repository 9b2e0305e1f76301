"""Cells as the data files keep them: English text, and no more digits than mean anything."""

import numpy as np
import pandas as pd

from road_eia_gis.results.declarations import declaration_of
from road_eia_gis.words import Message

_DECIMALS = {"_db": 2, "_m": 2, "_m2": 1, "_veh_h": 2, "_km_h": 2}
_CONCENTRATIONS = ("_mg_m3", "_mg_m_s")


def plain(frame: pd.DataFrame, name: str = "") -> pd.DataFrame:
    """Turn the messages of the table or layer `name` into English text, and round its numbers by their unit.

    A source's own columns stay as they are.
    """
    declared = declaration_of(name)
    ours = [str(column) for column in frame.columns if not declared.is_own(column)]
    return frame.assign(**{column: _plain_column(frame[column], declared.unit_of(column)) for column in ours})


def _plain_column(column: pd.Series, unit: str) -> pd.Series:
    """One column as text, or rounded to the digits that mean something in its unit."""
    if column.dtype == object:
        return column.map(lambda cell: str(cell) if isinstance(cell, Message) else cell)
    if column.dtype.kind != "f":
        return column
    decimals = _DECIMALS.get(unit)
    if decimals is not None:
        return column.astype(float).round(decimals) + 0.0
    digits = 4 if str(column.name).endswith(_CONCENTRATIONS) else 8
    values, codes = np.unique(column.to_numpy(float), return_inverse=True)
    return pd.Series(np.array([float(f"{value:.{digits}g}") for value in values])[codes], column.index)
