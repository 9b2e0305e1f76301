"""The file of receptors. It is for the user to correct, so one that exists is never replaced."""

import shutil
import tempfile
from pathlib import Path

import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from road_eia_gis.errors import InputError
from road_eia_gis.export.geopackage import write_geopackage
from road_eia_gis.export.layers import gis_layers
from road_eia_gis.results import Results

_PARTS = {".gpkg": (), ".geojson": (), ".shp": (".shx", ".dbf", ".prj", ".cpg")}


def check_target(path: Path) -> None:
    """Refuse, before any work is done, a file that will not be written."""
    if path.suffix not in _PARTS:
        raise InputError("error.finding_format", path=path, endings=list(_PARTS))
    for each in (path, *map(path.with_suffix, _PARTS[path.suffix])):
        if each.exists():
            raise InputError("error.finding_exists", path=each)


def write_receptors(results: Results, path: Path) -> None:
    """Write the layer of receptors that were found to a file: whole, or not at all."""
    check_target(path)
    (layer,) = gis_layers(results)
    written = []
    try:
        with tempfile.TemporaryDirectory() as folder:  # GDAL reads some letters of a path as a URL's
            draft = Path(folder, "receptors" + path.suffix)
            if path.suffix == ".gpkg":
                write_geopackage([layer], draft)
            else:
                pyogrio.write_dataframe(layer.frame, draft, encoding="UTF-8")
            path.parent.mkdir(parents=True, exist_ok=True)
            for part in Path(folder).iterdir():
                written.append(path.with_suffix(part.suffix))
                shutil.copyfile(part, written[-1])
    except (OSError, DataSourceError, DataLayerError) as error:
        for each in written:
            each.unlink(missing_ok=True)
        raise InputError("error.cannot_write", path=path, detail=error) from error
