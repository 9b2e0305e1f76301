"""A first look at the files in a folder, for `road-eia init`."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import pyogrio

from road_eia_gis import journal
from road_eia_gis.io.files import companion
from road_eia_gis.io.formats import VECTORS, Dataset, is_table_of_cells, open_datasets
from road_eia_gis.io.kinds import Shape
from road_eia_gis.io.raster_formats import PICTURES, is_zipped_raster, raster_file
from road_eia_gis.io.spreadsheets import is_table

_NOT_LISTED = (*PICTURES, ".hdr")
_SHAPES: dict[str, Shape] = {"Point": "point", "LineString": "line", "Polygon": "polygon"}


@dataclass(frozen=True)
class Sighting:
    """One layer, table or raster."""

    path: Path
    layer: str | None = None
    """Given only if the file has several."""
    shape: str | None = None
    """point, line, polygon, table or raster; None if it is mixed or unknown."""
    has_crs: bool = True


def look_around(folder: Path) -> list[Sighting]:
    """What the folder holds that could be an input."""
    with journal.trial():
        return [found for path in sorted(folder.glob("[!.~]*")) for found in look_at(path)]


def look_at(path: Path) -> list[Sighting]:
    """The layers of one file."""
    suffix = path.suffix.lower()
    # A folder holds whatever people left in it, and GDAL meets some of that with errors of any type.
    # The file is then listed as unknown, and reading it says what is wrong.
    with suppress(Exception):
        if (suffix not in _NOT_LISTED and raster_file(path)) or is_zipped_raster(path):
            return [Sighting(path, None, "raster")]
        if suffix == ".dat" and companion(path, ".tab"):  # MapInfo's attributes
            return []
        if is_table_of_cells(path):
            return [Sighting(path, None, "table", has_crs=False)]
        if suffix not in VECTORS and not is_table(path):
            return []
        with open_datasets(path) as datasets:
            found = [layer for dataset in datasets for layer in _sightings_of(path, dataset)]
        if len(found) > 1 and suffix != ".gpx":
            return found
        if len(found) == 1:
            return [replace(found[0], layer=None)]
    return [Sighting(path)]


def _sightings_of(path: Path, dataset: Dataset) -> Iterator[Sighting]:
    """What one layer of a file could be used as. A drawing gives each of its CAD layers."""
    shape = next((shape for name, shape in _SHAPES.items() if name in dataset.shape), None)
    if dataset.format == ".dxf":
        yield from (Sighting(path, name, has_crs=False) for name in dataset.parts)
    elif dataset.load:
        yield Sighting(path, dataset.layer, shape, dataset.crs is not None)
    else:
        info = pyogrio.read_info(dataset.file, dataset.layer, "ISO-8859-1" if dataset.encoding else None)
        yield Sighting(path, dataset.layer, shape, (info["crs"] or dataset.crs) is not None)
