"""`stored.zip`: the tables and layers unrounded and in both languages, and the data of the maps.

It holds `index.json` and numbered NumPy arrays. Grids and contours are large, and exact in the GeoTIFFs and
the GeoPackage, so only their description is here.
"""

import io
import json
import zipfile
from collections.abc import Mapping
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from road_eia_gis.export.encoding import Encoder
from road_eia_gis.grid import Grid
from road_eia_gis.results import LazyMapping, Results

STORED = "stored.zip"
_INDEX = "index.json"
_IN_GEOPACKAGE = ("_contours", "_bands")


def write_stored(results: Results, map_data: Mapping[str, Any], folder: Path) -> None:
    """Write what `open_results` needs to give these results again."""
    encoder = Encoder()
    corridors = list({id(grid.corridor): grid.corridor for grid in results.grids.values()}.values())
    content = {
        "tables": results.tables,
        "layers": {
            name: None if name.endswith(_IN_GEOPACKAGE) and len(layer) else layer
            for name, layer in results.layers.items()
        },
        "corridors": [{"area": corridor.area, "cell_m": corridor.cell_m} for corridor in corridors],
        "grids": {
            name: _grid_description(grid) | {"corridor": corridors.index(grid.corridor)}
            for name, grid in results.grids.items()
            if grid.tiles
        },
        "map_data": map_data,
    }
    index = json.dumps(encoder.encode(content), ensure_ascii=False)
    with zipfile.ZipFile(folder / STORED, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_INDEX, index.encode("utf-8", "replace"))
        for number, values in enumerate(encoder.arrays):
            with archive.open(f"{number}.npy", "w", force_zip64=True) as member:
                np.save(member, values, allow_pickle=False)


def read_stored(folder: Path) -> tuple[dict[str, Any], Mapping[str, np.ndarray]]:
    """Read `stored.zip`: its index, still encoded, and its arrays by number. It is not kept open."""
    archive = zipfile.ZipFile(io.BytesIO((folder / STORED).read_bytes()))

    def load_array(name: str) -> np.ndarray:
        """Read one array from the archive."""
        return np.load(io.BytesIO(archive.read(name)), allow_pickle=False)

    names = [name for name in archive.namelist() if name != _INDEX]
    arrays = LazyMapping({name.removesuffix(".npy"): partial(load_array, name) for name in names})
    return json.loads(archive.read(_INDEX)), arrays


def _grid_description(grid: Grid) -> dict[str, Any]:
    """A grid's fields other than its cells."""
    return {
        each.name: getattr(grid, each.name) for each in fields(grid) if each.name not in ("corridor", "tiles")
    }
