"""Result folders of 0.1.0 and 0.2.0: rounded values in English, and no settings or data for maps."""

import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio
from pyproj import CRS

from road_eia_gis.export.layers import GEOMETRIES, JOINED_TABLES
from road_eia_gis.export.tables import read_table_file
from road_eia_gis.grid import Corridor, Grid
from road_eia_gis.grid.geotiff import area_with_values, read_geotiff
from road_eia_gis.io.crs import LOCAL
from road_eia_gis.journal import Journal
from road_eia_gis.project import Project
from road_eia_gis.project.air import SERIES, SURFACE_LAYER, WORST
from road_eia_gis.results import Part, Results
from road_eia_gis.results.declarations import declaration_of
from road_eia_gis.standards import BUILT_IN, load_rules
from road_eia_gis.words import LANGUAGES, Message, StoredMessage

_COLUMN_UNITS = {"dB(A)": "db", "mg/m³": "mg_m3", "h": "h"}


def open_older_folder(folder: Path, record: dict[str, Any]) -> Results:
    """Read the tables, layers and grids that `run.json` lists, and its sentences.

    The project has only the name, the language and the standard. The rules are today's built-in ones.
    """
    outputs = [Path(name) for name in record["outputs"]]
    layers = _read_layers(folder / "results.gpkg")
    if "alignment" in layers:
        layers["alignment"] = _with_standing(layers["alignment"])
    crs = next((layer.crs for layer in layers.values() if layer.crs), LOCAL)
    tables = {path.stem: read_table_file(folder / path) for path in outputs if path.parent.name == "tables"}
    grids = {path.stem: _read_grid(folder / path, crs) for path in outputs if path.parent.name == "grids"}
    settings = {"name": record["name"], "standard": record["standard"], "language": _language_of(folder)}
    project = Project.model_validate({"format": 1, "layers": {"road": "results.gpkg"}} | settings)
    rules = load_rules(project.standard if project.standard in BUILT_IN else BUILT_IN[0])
    said = {kind: _as_messages(record.get(kind, ())) for kind in ("warnings", "assumptions", "notes")}
    journal = Journal(**said, seconds=record["seconds"], inputs=record["inputs"], language=project.language)  # type: ignore[arg-type]
    results = Results(
        project, folder, replace(rules, name=project.standard), crs, journal, has_settings=False
    )
    for part in _parts_by_topic(layers, tables, grids):
        results.add(part)
    results.parts[0].findings += _as_messages(record.get("findings", ()))
    return results


def _read_layers(path: Path) -> dict[str, gpd.GeoDataFrame]:
    """The layers of the results, without those that were added to the file for GIS programs."""
    names = [name for name, shape in pyogrio.list_layers(path) if shape]
    by_dimension = {f"{name}_{shape.lower()}" for name in names for shape in GEOMETRIES}
    kept = [name for name in names if name not in by_dimension and name not in JOINED_TABLES]
    return {name: pyogrio.read_dataframe(path, layer=name) for name in kept}


def _with_standing(alignment: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Add the columns `prefix` and `standing`, which 0.1.0 did not write. The first route is the main one."""
    if "prefix" not in alignment:
        alignment = alignment.assign(prefix="")
    if "standing" in alignment:
        return alignment
    is_main = alignment["route"] == alignment["route"].iloc[0]
    return alignment.assign(standing=is_main.map({True: "principal", False: "branch"}))


def _read_grid(path: Path, crs: CRS) -> Grid:
    """A grid over the cells of a GeoTIFF that have a value."""
    stored = read_geotiff(path)
    tags: dict[str, Any] = {name: int(text) if name == "year" else text for name, text in stored.tags.items()}
    return Grid(
        Corridor(area_with_values(stored.tiles, stored.cell_m), stored.cell_m, crs),
        stored.tiles,
        tags,
        stored.unit,
        column_unit="change_db"
        if path.stem.startswith("noise_change")
        else _COLUMN_UNITS.get(stored.unit, ""),
        has_upwind_edge=tags.get("weather", WORST) not in (WORST, SERIES)
        and tags.get("model") != SURFACE_LAYER,
    )


def _language_of(folder: Path) -> str:
    """The language in which the GeoPackage's columns have their aliases."""
    with closing(sqlite3.connect(":memory:", uri=True)) as database:
        database.execute(
            "ATTACH ? AS results", [(folder / "results.gpkg").absolute().as_uri() + "?immutable=1"]
        )
        aliases = "".join(title for (title,) in database.execute("SELECT title FROM gpkg_data_columns"))
    return "zh" if any("\u4e00" <= letter <= "\u9fff" for letter in aliases) else "en"


def _as_messages(texts: list[str]) -> list[Message]:
    """English sentences as messages that read the same in every language."""
    return [StoredMessage("", {}, dict.fromkeys(LANGUAGES, text)) for text in texts]


def _parts_by_topic(
    layers: dict[str, gpd.GeoDataFrame], tables: dict[str, pd.DataFrame], grids: dict[str, Grid]
) -> list[Part]:
    """Share the frames among the topics that declare them. A grid's name starts with its topic."""
    parts: dict[str, Part] = {}

    def part_of(topic: str) -> Part:
        """The part that holds a topic's results, made at its first use."""
        return parts.setdefault(topic, Part(topic))

    for name, layer in layers.items():
        part_of(declaration_of(name).topic or "road").layers[name] = layer
    for name, table in tables.items():
        part_of(declaration_of(name).topic or "road").tables[name] = table
    for name, grid in grids.items():
        part_of(name.partition("_")[0]).grids[name] = grid
    return list(parts.values())
