"""A stored result folder as `Results` again."""

import json
import zipfile
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS

from road_eia_gis.errors import InputError
from road_eia_gis.export.encoding import Decoder
from road_eia_gis.export.folder import RECORD
from road_eia_gis.export.older_folders import open_older_folder
from road_eia_gis.export.record import RECORD_FORMAT
from road_eia_gis.export.stored import STORED, read_stored
from road_eia_gis.grid import Corridor, Grid
from road_eia_gis.grid.geotiff import read_geotiff
from road_eia_gis.journal import Journal
from road_eia_gis.project import Project
from road_eia_gis.results import LazyMapping, Part, Results
from road_eia_gis.standards import Rules, RuleValue

_DAMAGE = (OSError, ValueError, LookupError, TypeError, zipfile.BadZipFile, DataSourceError, DataLayerError)


def open_folder(folder: Path) -> Results:
    """Read a result folder of this or any earlier version. Sentences in its cells are messages."""
    if not (folder / RECORD).is_file():
        raise InputError("error.not_a_result_folder", path=folder)
    try:
        record = json.loads((folder / RECORD).read_text(encoding="utf-8-sig"))
        if record["format"] > RECORD_FORMAT:
            raise InputError("error.newer_results", path=folder, version=record.get("version", "?"))
        results = _open_whole(folder, record) if "settings" in record else open_older_folder(folder, record)
    except _DAMAGE as error:
        raise InputError("error.damaged_results", path=folder, detail=str(error).rstrip(". ")) from error
    return replace(results, stored_in=folder.absolute())


def _open_whole(folder: Path, record: dict[str, Any]) -> Results:
    """Read a folder that holds its settings and `stored.zip`."""
    if not (folder / STORED).is_file():
        raise FileNotFoundError(STORED)
    crs = CRS.from_wkt(record["crs_wkt"])
    index, arrays = read_stored(folder)
    decode = Decoder(arrays, crs).decode
    layers = decode(index["layers"])
    for name in [name for name, layer in layers.items() if layer is None]:
        layers[name] = pyogrio.read_dataframe(folder / "results.gpkg", layer=name).set_crs(
            crs, allow_override=True
        )
    tables = decode(index["tables"])
    corridors = [Corridor(each["area"], each["cell_m"], crs) for each in decode(index["corridors"])]
    grids = {}
    for name, description in decode(index["grids"]).items():
        corridor = corridors[description.pop("corridor")]
        tiles = read_geotiff(folder / "grids" / f"{name}.tif", list(corridor.inside)).tiles
        grids[name] = Grid(corridor, tiles, **description)
    held = {"layers": layers, "tables": tables, "grids": grids}
    return Results(
        Project.model_validate(decode(record["settings"])),
        Path(record["project_folder"]),
        Rules(**decode(record["rules"])),
        crs,
        Journal(
            **decode(record["journal"]),
            seconds=record["seconds"],
            inputs=record["inputs"],
            language=record["language"],
        ),
        **held,
        parts=[_restore_part(decode(part), held) for part in record["topics"]],
        unchecked_rules=[_rule_value(each) for each in record["unchecked_rules"]],
        map_data=LazyMapping({key: partial(decode, data) for key, data in index["map_data"].items()}),
    )


def _restore_part(stored: dict[str, Any], held: dict[str, dict[str, Any]]) -> Part:
    """Rebuild one topic's stored part. It has the whole of each frame to which it added rows."""
    frames = {
        kind: {name: items[name] for name in stored[kind] if name in items} for kind, items in held.items()
    }
    return Part(stored["topic"], **frames, findings=stored["findings"], method=stored["method"])


def _rule_value(stored: dict[str, Any]) -> RuleValue:
    """An unchecked rule value, as `run.json` lists it. The value stays the text that it was written as."""
    path = tuple(stored["key"].split("."))
    return RuleValue(path, stored["value"], stored["clause"], stored["evidence"], path[:2])
