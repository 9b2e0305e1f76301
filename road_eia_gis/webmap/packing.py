"""Tables and shapes in the compact forms that the page's script reads."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from road_eia_gis.arrays import Floats, Geometries
from road_eia_gis.report.cells import cells_of
from road_eia_gis.words.labels import header

STEP_M = 0.1
"""Coordinates are whole steps from the page's origin."""
OWN_PREFIX = "own:"
"""Marks a column that came with the user's features. It is shown under its own name."""


def pack_table(name: str, table: pd.DataFrame, language: str) -> dict[str, dict[str, Any]]:
    """Each column as its header, its distinct texts, and for each row the index of its text.

    Cells are printed as the workbook prints them. `marked` lists the rows that show a limit exceeded.
    """
    columns = {}
    for column in table.columns:
        cells = cells_of(table, column, language)
        rows, texts = pd.factorize(np.array([cell.text for cell in cells], object))
        columns[column] = {
            "header": header(name, column, language).removeprefix(OWN_PREFIX),
            "texts": texts.tolist(),
            "rows": rows.tolist(),
            "marked": [row for row, cell in enumerate(cells) if cell.marked],
        }
    return columns


def pack_shapes(
    shapes: Geometries, owners: np.ndarray, origin: Floats, tolerance_m: float
) -> list[list[Any]]:
    """For each owner and dimension: `[owner, dimension, paths]`.

    A path is a point, line or ring as x and y followed by the steps to each next vertex. Outer rings turn
    one way and holes the other.
    """
    parts, whose = shapely.get_parts(shapes, return_index=True)
    parts, again = shapely.get_parts(parts, return_index=True)
    owners = owners[whose[again]]
    simple = shapely.simplify(parts, tolerance_m, preserve_topology=False)
    lost = shapely.is_empty(simple) | (shapely.get_num_geometries(simple) > 1)
    parts = shapely.orient_polygons(np.where(lost, parts, simple))
    dimensions = shapely.get_dimensions(parts)
    rings, polygon = shapely.get_rings(parts, return_index=True)
    part = np.r_[polygon, np.flatnonzero(dimensions < 2)]
    packed: dict[tuple[int, int], list[list[int]]] = {}
    for index, path in zip(part, _paths(np.r_[rings, parts[dimensions < 2]], origin), strict=True):
        if path:
            packed.setdefault((int(owners[index]), int(dimensions[index])), []).append(path)
    return [[*key, paths] for key, paths in packed.items()]


def _paths(lines: Geometries, origin: Floats) -> list[list[int]]:
    """Each line as its first vertex and the steps to the others, in whole units of `STEP_M`."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    whole = np.round((xy - origin) / STEP_M).astype(np.int64)
    is_first = np.diff(line, prepend=-1) != 0
    flat = np.where(is_first[:, None], whole, whole - np.roll(whole, 1, axis=0)).ravel().tolist()
    ends = 2 * np.cumsum(shapely.get_num_coordinates(lines))
    return [flat[start:end] for start, end in zip(np.r_[0, ends], ends, strict=False)]
