"""The layers in a GIS file, made ready for GDAL or for one of our own readers.

Only the formats below are opened, and only if `signatures` finds that the content is what the ending says.
"""

import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import geopandas as gpd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS
from pyproj.exceptions import CRSError

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.io import kml, osm
from road_eia_gis.io.archives import gunzip, open_archive, unzip
from road_eia_gis.io.crs import web_map_crs
from road_eia_gis.io.files import companion
from road_eia_gis.io.host import captured_warnings, gdal_settings, silenced_logger
from road_eia_gis.io.kinds import LayerKind
from road_eia_gis.io.mapinfo import MAPINFO, mapinfo_encoding
from road_eia_gis.io.parquet import PARQUET, plain_features_near, read_geoparquet
from road_eia_gis.io.point_files import is_point_file, read_point_file
from road_eia_gis.io.raster_formats import raster_file
from road_eia_gis.io.refusals import refusal
from road_eia_gis.io.shapefiles import shapefile_encoding
from road_eia_gis.io.signatures import (
    BINARY_STARTS,
    JSON,
    TEXT_STARTS,
    checked_binary,
    checked_text,
    crs_members,
    holds_geojson_lines,
    read_checked_text,
)
from road_eia_gis.io.spreadsheets import TABLES, is_table
from road_eia_gis.project.source import Source
from road_eia_gis.text.decoding import CHINESE, decode, guess_encoding

KML = (".kml", ".ovkml", ".kmz", ".ovkmz")
_LAYER_FILES = tuple(dict.fromkeys((*BINARY_STARTS, *TEXT_STARTS, *KML, ".dxf", ".gdb")))
VECTORS = (*_LAYER_FILES, ".zip", ".gz")
_GEOMETRY_MEMBER = re.compile(r'"geometry"\s*:\s*\{')
_FEATURE_TYPE = re.compile(r'"type"\s*:\s*"Feature"')
_HARMLESS = re.compile(
    r"Measured|winding order|Several features with id|Non closed ring|parsed incompletely|as JSON; leaving"
)

Loader = Callable[[Source, LayerKind, gpd.GeoSeries | None], gpd.GeoDataFrame]
"""Gives the features that a source wants for a kind of layer. It is told the road, if that has been read."""


@dataclass(frozen=True)
class Dataset:
    """One layer of a file that GDAL may open."""

    file: Path
    layer: str
    shape: str
    """GDAL's name for the type of its geometry."""
    encoding: str | None = None
    """Of the text of a shapefile or a MapInfo table, where we decode it ourselves."""
    crs: CRS | None = None
    """What the file says of its coordinates, where GDAL would not understand it."""
    load: Loader | None = None
    """Our own reader, for a format that has one."""
    parts: tuple[str, ...] = ()
    """The folders or CAD layers among which our own reader lets `layer` choose."""

    @property
    def format(self) -> str:
        """The file's ending, in lower case."""
        return self.file.suffix.lower()


def is_table_of_cells(path: Path) -> bool:
    """True for a CSV file or a workbook, but not for points or GeoJSON that only have a table's ending."""
    return is_table(path) and not is_point_file(path) and not (path.is_file() and holds_geojson_lines(path))


@contextmanager
def open_datasets(path: Path, encoding: str | None = None) -> Iterator[list[Dataset]]:
    """Open the layers that have geometry. What GDAL says in the block is passed on in the user's terms."""
    try:
        with (
            tempfile.TemporaryDirectory() as name,
            gdal_settings,
            captured_warnings() as remarks,
            silenced_logger("ezdxf"),  # its remarks mean nothing to our users
        ):
            files = _unpacked_files(path, Path(name))
            yield [dataset for file in files for dataset in _datasets_in(file, encoding, Path(name))]
    except (DataSourceError, DataLayerError, CRSError, ValueError, LookupError, OSError) as error:
        raise InputError("error.unreadable", path=path, detail=str(error).rstrip(". ")) from error
    for detail in [text for text in dict.fromkeys(remarks) if not _HARMLESS.search(text)][:3]:
        journal.warn("warning.reader", path=path.name, detail=detail)


def _unpacked_files(path: Path, scratch: Path) -> list[Path]:
    """The GIS files in an archive, unpacked into `scratch`; or the path itself, if it is no archive."""
    if path.suffix.lower() == ".gz":
        files = [gunzip(path, scratch)]
        found = [file for file in files if file.suffix.lower() in _LAYER_FILES or holds_geojson_lines(file)]
    elif path.suffix.lower() == ".zip":
        files = unzip(path, scratch / "zip")
        found = [file for file in files if file.suffix.lower() in _LAYER_FILES]
        # Downloads come with their description as JSON.
        found = [file for file in found if file.suffix.lower() != ".json"] or found
    else:
        return [path]
    if not found:
        raise InputError("error.empty_archive", path=path, names=[file.name for file in files][:8])
    return found


def _datasets_in(path: Path, encoding: str | None, scratch: Path) -> list[Dataset]:
    """The layers of one file that is no archive."""
    suffix = path.suffix.lower()
    if suffix in KML:
        return [_kml_dataset(path, encoding)]
    if suffix == ".dxf":
        return [_dxf_dataset(path, encoding)]
    if is_point_file(path):
        return [_dataset_of_features(path, read_point_file(path, encoding))]
    if suffix in PARQUET:
        features = read_geoparquet(checked_binary(path))
        return [
            replace(_dataset_of_features(path, features), load=partial(plain_features_near, features, path))
        ]
    crs = None
    if suffix in TEXT_STARTS:
        file, crs = _copy_in_utf8(path, suffix, encoding, scratch)
    elif suffix in BINARY_STARTS:
        file = _openable_copy(checked_binary(path), scratch)
    elif suffix == ".gdb" and path.is_dir():
        file = _openable_copy(path.absolute(), scratch)
    elif raster_file(path):
        raise InputError("error.raster_for_vector", path=path)
    elif suffix in ("", *TABLES) and holds_geojson_lines(path):
        file, crs = _copy_in_utf8(path, ".geojsonl", encoding, scratch)
    else:
        raise refusal(path, VECTORS + TABLES)
    if suffix in (".osm", ".pbf"):
        load = partial(osm.read_osm, file, path)
        return [Dataset(file, path.stem, "Unknown", crs=CRS.from_epsg(4326), load=load, parts=osm.LAYERS)]
    own_encoding = mapinfo_encoding(path, encoding) if suffix in MAPINFO else None
    if suffix == ".shp":
        own_encoding = shapefile_encoding(path, encoding)
        if prj := companion(file, ".prj"):  # GDAL would put a known CRS in its place
            crs = web_map_crs(prj.read_text("utf-8"))
    return [
        Dataset(file, name, shape, own_encoding, crs) for name, shape in pyogrio.list_layers(file) if shape
    ]


def _copy_in_utf8(path: Path, suffix: str, encoding: str | None, scratch: Path) -> tuple[Path, CRS | None]:
    """Copy a text format for GDAL, under `suffix`. Give the copy, and any web map's CRS that it names."""
    text = read_checked_text(path, suffix, encoding)
    if suffix in JSON and '"features"' in text:
        _warn_of_mistyped_features(text, path)
    copy = Path(tempfile.mkdtemp(dir=scratch)) / (path.stem.replace("!", "_") + suffix)
    copy.write_bytes((osm.without_deleted(text, path) if suffix == ".osm" else text).encode())
    return copy, web_map_crs(" ".join(crs_members(text))) if suffix in JSON else None


def _warn_of_mistyped_features(text: str, path: Path) -> None:
    """Warn of the features of GeoJSON that GDAL skips in silence, as their type is not Feature."""
    if '"FeatureCollection"' in text:
        skipped = len(_GEOMETRY_MEMBER.findall(text)) - len(_FEATURE_TYPE.findall(text))
        if skipped > 0:
            journal.warn("warning.mistyped_features", path=path.name, count=skipped)


def _dataset_of_features(path: Path, features: gpd.GeoDataFrame) -> Dataset:
    """The one layer of a file that has been read whole."""
    shape = "/".join(sorted(set(features.geom_type.dropna())))
    return Dataset(path, path.stem, shape, crs=features.crs, load=lambda *_: features)


def _kml_dataset(path: Path, encoding: str | None) -> Dataset:
    """The placemarks of a KML or KMZ file as one layer, whose parts are its folders."""
    if path.suffix.lower().endswith("z"):
        with open_archive(path) as archive:
            names = [name for name in archive.namelist() if name.lower().endswith("kml")]
            if any(archive.getinfo(name).flag_bits & 1 for name in names):
                raise InputError("error.bad_archive", path=path, detail=names[0])
            texts = [checked_text(archive.read(name), path, ".kml", encoding) for name in names]
    else:
        texts = [read_checked_text(path, ".kml", encoding)]
    placemarks = kml.read_placemarks(texts, path)
    if placemarks.empty:
        raise InputError("error.no_layers", path=path)

    def load(source: Source, kind: LayerKind, _: object) -> gpd.GeoDataFrame:
        return kml.with_altitudes_as_meant(kml.select_placemarks(placemarks, source, path), kind, path)

    return Dataset(
        path, path.stem, "Unknown", crs=placemarks.crs, load=load, parts=kml.folders_of(placemarks)
    )


def _dxf_dataset(path: Path, encoding: str | None) -> Dataset:
    """A drawing as one layer, whose parts are its CAD layers."""
    from road_eia_gis.io import cad, dxf  # ezdxf is slow to import

    drawing = dxf.open_drawing(path, encoding)

    def load(source: Source, kind: LayerKind, _: object) -> gpd.GeoDataFrame:
        return cad.entities_of(drawing, kind, source)

    return Dataset(path, path.stem, "Unknown", load=load, parts=drawing.layers)


def _openable_copy(path: Path, scratch: Path) -> Path:
    """The file, or a copy if pyogrio would stumble: on a ! in its path, or a .prj that is not in UTF-8."""
    prj = companion(path, ".prj") if path.suffix.lower() == ".shp" else None
    said = prj.read_bytes() if prj else b""
    if "!" not in str(path) and said.isascii():
        return path
    folder = Path(tempfile.mkdtemp(dir=scratch))
    for part in (other for other in path.parent.iterdir() if other.stem == path.stem):
        copy = folder / part.name.replace("!", "_")
        if prj and part.suffix.lower() == ".prj":
            copy.write_bytes(decode(said, prj, None if guess_encoding(said) else CHINESE).encode())
        else:
            (shutil.copytree if part.is_dir() else shutil.copyfile)(part, copy)
    return folder / path.name.replace("!", "_")
