"""Shapes from WKT in a table's cells, with true curves and a leading SRID."""

import re
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyproj import CRS

from road_eia_gis.arrays import Geometries
from road_eia_gis.errors import InputError
from road_eia_gis.io.crs import parse_crs
from road_eia_gis.io.host import captured_warnings, gdal_settings

_SRID = r"(?i)^\s*SRID=([0-9]+)\s*;"
_CURVED = r"(?i)CIRCULARSTRING|CURVE|SURFACE"
_ONLY_WKT = re.compile(r"[A-Za-z0-9\s.,()+-]*")


def shapes_from_wkt(texts: pd.Series, path: Path) -> tuple[Geometries, CRS | None]:
    """The shape in each cell, None where there is none, and the CRS that the cells name as PostGIS does."""
    texts = texts.astype("str")
    codes = set(texts.str.extract(_SRID)[0].dropna()) - {"0"}
    if len(codes) > 1:
        raise InputError("error.several_srids", path=path, codes=sorted(codes))
    texts = texts.str.replace(_SRID, "", regex=True)
    is_curved = texts.str.contains(_CURVED, na=False).to_numpy()
    cells = texts.to_numpy(object, na_value=None)
    shapes = shapely.from_wkt(np.where(is_curved, None, cells), on_invalid="ignore")
    if is_curved.any():
        shapes[is_curved] = _as_short_chords(list(cells[is_curved]))
    return shapes, parse_crs(f"EPSG:{codes.pop()}", f"{path.name}: SRID") if codes else None


def _as_short_chords(texts: list[str]) -> Geometries:
    """Have GDAL turn curves into lines, as it does those of a GIS file. Shapely does not read them."""
    cells = [" ".join(text.split()) if _ONLY_WKT.fullmatch(text) else "" for text in texts]
    rows = [f'"{cell}",{number}\n' for number, cell in enumerate(cells)]
    with tempfile.TemporaryDirectory() as folder, gdal_settings, captured_warnings():
        file = Path(folder) / "curves.csv"
        file.write_text("WKT,number\n" + "".join(rows), "utf-8")
        return pyogrio.read_dataframe(file, on_invalid="fix", MAX_LINE_SIZE="-1").geometry.to_numpy()
