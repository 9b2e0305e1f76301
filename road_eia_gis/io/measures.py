"""The M values of lines, in which a route layer keeps its chainage."""

from pathlib import Path

import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError

from road_eia_gis import journal
from road_eia_gis.arrays import Geometries
from road_eia_gis.io.formats import Dataset
from road_eia_gis.io.host import captured_warnings

MEASURES = "measures"
"""The column that holds each line's M values, one for each vertex, where a layer has any."""


def with_m_values(shapes: Geometries, feature_ids: list[int], dataset: Dataset, path: Path) -> Geometries:
    """Read a layer's shapes again with their M values, which pyogrio drops, if it has any."""
    with captured_warnings() as remarks:
        info = pyogrio.read_info(dataset.file, dataset.layer, "ISO-8859-1" if dataset.encoding else None)
    if not any("Measured" in remark for remark in remarks):
        return shapes
    column, table = (name.replace('"', '""') for name in (info["geometry_name"] or "GEOMETRY", dataset.layer))
    query = f'SELECT rowid + 0 AS feature, hex(AsBinary("{column}")) AS shape FROM "{table}"'
    dialect = "INDIRECT_SQLITE" if dataset.format == ".gpkg" else "SQLITE"
    try:
        rows = pyogrio.read_dataframe(dataset.file, sql=query, sql_dialect=dialect)
        texts = rows.set_index("feature")["shape"].reindex(feature_ids).replace("", None)
        measured = shapely.from_wkb(texts.to_numpy(object, na_value=None), on_invalid="ignore")
    except (DataLayerError, NotImplementedError):  # a GDAL without SpatiaLite, or true curves
        measured = np.full(len(shapes), None)
    is_same_line = shapely.get_num_coordinates(measured) == shapely.get_num_coordinates(shapes)
    if not is_same_line.all():
        journal.warn("warning.measures_unread", path=path.name)
    return np.where(is_same_line, measured, shapes)


def m_values(shapes: Geometries) -> np.ndarray | None:
    """For each shape an array of its vertices' M, or None for one without. None if no shape has any."""
    if shapely.geos_version < (3, 12) or not (has_m := shapely.has_m(shapes)).any():
        return None
    values = np.full(len(shapes), None)
    for row in np.flatnonzero(has_m):
        values[row] = shapely.get_coordinates(shapes[row], include_m=True)[:, -1]
    return values
