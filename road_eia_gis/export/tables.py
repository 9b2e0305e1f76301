"""`tables/*.csv`."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from road_eia_gis.export.cells import plain
from road_eia_gis.results import Results
from road_eia_gis.results.declarations import declaration_of

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_tables(results: Results, folder: Path) -> None:
    """One CSV file for each table, in UTF-8 with a byte-order mark, which Excel needs."""
    folder.mkdir()
    for name, table in results.tables.items():
        is_own = declaration_of(name).is_own
        texts = {
            column: _column_as_csv_texts(cells, is_own(str(column)))
            for column, cells in plain(table, name).items()
        }
        pd.DataFrame(texts, dtype=object).to_csv(folder / f"{name}.csv", index=False, encoding="utf-8-sig")


def read_table_file(path: Path) -> pd.DataFrame:
    """Read a table that `write_tables` wrote. Declared text stays text, such as the name 007."""
    declared = declaration_of(path.stem)
    options: dict[str, Any] = {"encoding": "utf-8-sig", "keep_default_na": False, "na_values": [""]}
    columns = pd.read_csv(path, nrows=0, **options).columns
    texts = [name for name in columns if declared.type_of(name) in ("text", "code", "sentence")]
    table = pd.read_csv(path, dtype=dict.fromkeys(texts, "str"), **options)
    for name in table.select_dtypes("str"):
        guarded = table[name].str.startswith(tuple(f"'{start}" for start in _FORMULA_STARTS), na=False)
        table[name] = table[name].mask(guarded, table[name].str[1:])
    return table


def _column_as_csv_texts(column: pd.Series, is_own: bool = False) -> np.ndarray:
    """Convert a column's cells to their texts in a CSV file.

    Long tables repeat few values, so each is written out once. A missing one has the code -1.
    """
    if is_own and column.dtype == object:  # lists have no hash
        column = column.map(lambda cell: str(cell) if np.ndim(cell) or isinstance(cell, dict) else cell)
    codes, values = column.factorize()
    return np.array([*map(_own_text if is_own else _csv_text, values.tolist()), ""], object)[codes]


def _own_text(cell: object) -> str:
    """A cell of a source's own column, with all the digits of a number and no exponent."""
    if isinstance(cell, pd.Timestamp) and cell.tz is None and cell == cell.normalize():
        return cell.date().isoformat()
    return np.format_float_positional(cell, trim="-") if isinstance(cell, float) else _csv_text(cell)


def _csv_text(cell: object) -> str:
    """Convert one cell to its text in a CSV file.

    CSV cannot mark a cell as text. An apostrophe stops a spreadsheet from running it.
    """
    if isinstance(cell, str):
        return f"'{cell}" if cell.startswith(_FORMULA_STARTS) else cell
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)
