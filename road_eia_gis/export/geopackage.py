"""`results.gpkg`."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pyogrio

from road_eia_gis.export.disk import plainly_named
from road_eia_gis.export.layers import Layer
from road_eia_gis.export.styles import stored_style
from road_eia_gis.export.symbology import Look

# `layer_styles` is the table that QGIS reads. The schema extension gives aliases to other programs too.
_TABLES = """
CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL,
    f_table_catalog TEXT DEFAULT '', f_table_schema TEXT DEFAULT '',
    f_table_name TEXT, f_geometry_column TEXT, styleName TEXT, styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT, ui TEXT, update_time DATETIME);
INSERT INTO gpkg_contents (table_name, data_type, identifier)
    VALUES ('layer_styles', 'attributes', 'layer_styles');
CREATE TABLE IF NOT EXISTS gpkg_data_columns (
    table_name TEXT NOT NULL, column_name TEXT NOT NULL, name TEXT, title TEXT, description TEXT,
    mime_type TEXT, constraint_name TEXT, CONSTRAINT pk_gdc PRIMARY KEY (table_name, column_name),
    CONSTRAINT gdc_tn UNIQUE (table_name, name));
CREATE TABLE IF NOT EXISTS gpkg_data_column_constraints (
    constraint_name TEXT NOT NULL, constraint_type TEXT NOT NULL, value TEXT, min NUMERIC,
    min_is_inclusive BOOLEAN, max NUMERIC, max_is_inclusive BOOLEAN, description TEXT,
    CONSTRAINT gdcc_ntv UNIQUE (constraint_name, constraint_type, value));
INSERT INTO gpkg_extensions
    SELECT name, NULL, 'gpkg_schema', 'http://www.geopackage.org/spec120/#extension_schema', 'read-write'
    FROM sqlite_master WHERE name IN ('gpkg_data_columns', 'gpkg_data_column_constraints');
"""
_STYLE = """INSERT INTO layer_styles (f_table_name, f_geometry_column, styleName, styleQML, useAsDefault)
    VALUES (?, 'geom', 'road-eia', ?, 1)"""
_ALIAS = "INSERT OR IGNORE INTO gpkg_data_columns (table_name, column_name, name, title) VALUES (?, ?, ?, ?)"


def write_geopackage(layers: Sequence[Layer], path: Path, look: Look | None = None) -> None:
    """Write every layer with its style to one GeoPackage, in the working CRS.

    Version 1.2 opens without a warning in older GIS programs.
    """
    # ArcGIS wants one kind of geometry in a layer, so one that mixes them is also written kind by kind.
    named = [(layer.name, layer) for layer in layers]
    named += [
        (layer.name_of(dimension), replace(layer, frame=frame))
        for layer in layers
        if len(layer.kinds) > 1
        for dimension, frame in layer.by_dimension().items()
    ]
    with plainly_named(path.parent) as folder:
        for name, layer in named:
            multiple = len(layer.kinds) == 1 and layer.frame.geom_type.nunique() > 1
            options = {"promote_to_multi": multiple, "dataset_options": {"VERSION": "1.2"}}
            pyogrio.write_dataframe(layer.frame, folder / path.name, layer=name, **options)
    styles = [(name, stored_style(layer, look or Look())) for name, layer in named if layer.kinds]
    aliases = [(name, column, text, text) for name, layer in named for column, text in layer.aliases.items()]
    try:
        with closing(sqlite3.connect(path)) as database, database:
            database.executescript(f"BEGIN; {_TABLES}")
            database.executemany(_STYLE, styles)
            database.executemany(_ALIAS, aliases)
    except sqlite3.OperationalError as error:  # how SQLite reports a full disk
        raise OSError(str(error)) from error
