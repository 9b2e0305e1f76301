"""The layers in a GIS file, made ready for GDAL or for one of our own readers.

GDAL picks its driver by a file's content, and some drivers fetch what the file names. So only the formats
below are opened, and only if the content is what the ending says.
"""

import json
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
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
from road_eia_gis.io.archives import open_archive, unzip
from road_eia_gis.io.crs import web_map_crs
from road_eia_gis.io.files import check_limit, companion
from road_eia_gis.io.host import captured_warnings, gdal_settings, silenced_logger
from road_eia_gis.io.kinds import LayerKind
from road_eia_gis.io.point_files import is_point_file, read_point_file
from road_eia_gis.io.shapefiles import shapefile_encoding
from road_eia_gis.io.spreadsheets import TABLES
from road_eia_gis.project.source import Source
from road_eia_gis.text.decoding import CHINESE, decode, guess_encoding

_BINARY = {
    ".shp": rb"\0\0\x27\x0a",
    ".gpkg": rb"SQLite format 3\0",
    ".fgb": rb"fgb\x03",
    ".pbf": rb"(?s)\0\0\0.\n\tOSMHeader",
}
_XML = r"\s*(<[?!][^>]*>\s*)*<(\w+:)?"
_TEXT = {
    ".geojson": r"\s*\{",
    ".json": r"\s*\{",
    ".kml": _XML + "kml",
    ".ovkml": _XML + "kml",
    ".osm": _XML + "osm",
    ".gpx": _XML + "gpx",
}
KML = (".kml", ".ovkml", ".kmz", ".ovkmz")
VECTORS = (*_BINARY, *_TEXT, *KML[2:], ".dxf", ".gdb", ".zip")
_OTHER_DRIVERS = re.compile(
    r"OGR\w+DataSource|WFS_Capabilities|gdal_streamed_alg|opengis\.net/(gml|wfs)", re.I
)
_DECLARATION = re.compile(r"""\s*<\?xml[^>]*?(?:encoding=["']([\w-]+)["'][^>]*)?\?>""")
_HARMLESS = re.compile(r"Measured|winding order|Several features with id|Non closed ring|parsed incompletely")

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
    """Of a shapefile's text, where we decode it ourselves."""
    crs: CRS | None = None
    """What the file says of its coordinates, where GDAL would not understand it."""
    load: Loader | None = None
    """Our own reader, for a format that has one."""
    parts: tuple[str, ...] = ()
    """The folders or CAD layers among which our own reader lets `layer` choose."""

    @property
    def format(self) -> str:
        return self.file.suffix.lower()


@contextmanager
def open_datasets(path: Path, encoding: str | None = None) -> Iterator[list[Dataset]]:
    """The layers that have geometry. What GDAL says inside the block is passed on in the user's terms."""
    try:
        with (
            tempfile.TemporaryDirectory() as name,
            gdal_settings,
            captured_warnings() as remarks,
            silenced_logger("ezdxf"),  # its remarks mean nothing to our users
        ):
            files = _unzipped(path, Path(name)) if path.suffix.lower() == ".zip" else [path]
            yield [dataset for file in files for dataset in _layers(file, encoding, Path(name))]
    except (DataSourceError, DataLayerError, CRSError, ValueError, LookupError, OSError) as error:
        raise InputError("error.unreadable", path=path, detail=str(error).rstrip(". ")) from error
    for detail in [text for text in dict.fromkeys(remarks) if not _HARMLESS.search(text)][:3]:
        journal.warn("warning.reader", path=path.name, detail=detail)


def _unzipped(path: Path, scratch: Path) -> list[Path]:
    unzip(path, scratch / "zip")
    found = [file for file in sorted((scratch / "zip").rglob("[!.]*")) if file.suffix.lower() in VECTORS[:-1]]
    if not found:
        raise InputError("error.empty_archive", path=path)
    return found


def _layers(path: Path, encoding: str | None, scratch: Path) -> list[Dataset]:
    suffix, crs = path.suffix.lower(), None
    if suffix in KML:
        return [_placemarks(path, encoding)]
    if suffix == ".dxf":
        return [_drawing(path, encoding)]
    if is_point_file(path):
        points = read_point_file(path, encoding)
        return [
            Dataset(path, path.stem, "/".join(set(points.geom_type)), crs=points.crs, load=lambda *_: points)
        ]
    if suffix in _TEXT:
        file, text = Path(tempfile.mkdtemp(dir=scratch)) / path.name.replace("!", "_"), _text(path, encoding)
        file.write_bytes((osm.without_deleted(text, path) if suffix == ".osm" else text).encode())
        crs = web_map_crs(" ".join(_crs_members(text))) if "json" in suffix else None
    elif suffix in _BINARY:
        file = _openable(_checked_binary(path), scratch)
    elif suffix == ".gdb" and path.is_dir():
        file = _openable(path.absolute(), scratch)
    else:
        raise InputError(
            "error.dwg" if suffix == ".dwg" else "error.format", path=path, known=VECTORS + TABLES
        )
    if suffix in (".osm", ".pbf"):
        load = partial(osm.read_osm, file, path)
        return [Dataset(file, path.stem, "Unknown", crs=CRS.from_epsg(4326), load=load, parts=osm.LAYERS)]
    own = shapefile_encoding(path, encoding) if suffix == ".shp" else None
    if suffix == ".shp" and (prj := companion(file, ".prj")):  # GDAL would put a known CRS in its place
        crs = web_map_crs(prj.read_text("utf-8"))
    return [Dataset(file, name, shape, own, crs) for name, shape in pyogrio.list_layers(file) if shape]


def _placemarks(path: Path, encoding: str | None) -> Dataset:
    if path.suffix.lower().endswith("z"):
        with open_archive(path) as archive:
            names = [name for name in archive.namelist() if name.lower().endswith("kml")]
            if any(archive.getinfo(name).flag_bits & 1 for name in names):
                raise InputError("error.bad_archive", path=path, detail=names[0])
            texts = [_checked_text(archive.read(name), path, ".kml", encoding) for name in names]
    else:
        texts = [_text(path, encoding)]
    marks = kml.read_placemarks(texts, path)
    if marks.empty:
        raise InputError("error.no_layers", path=path)

    def load(source: Source, *_: object) -> gpd.GeoDataFrame:
        return kml.chosen(marks, source, path)

    return Dataset(path, path.stem, "Unknown", crs=marks.crs, load=load, parts=kml.folders_of(marks))


def _drawing(path: Path, encoding: str | None) -> Dataset:
    from road_eia_gis.io import cad, dxf  # ezdxf is slow to import

    drawing = dxf.open_drawing(path, encoding)

    def load(source: Source, kind: LayerKind, _: object) -> gpd.GeoDataFrame:
        return cad.entities_of(drawing, kind, source)

    return Dataset(path, path.stem, "Unknown", load=load, parts=drawing.layers)


def _openable(path: Path, scratch: Path) -> Path:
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


def _checked_binary(path: Path) -> Path:
    with path.open("rb") as file:
        start = file.read(1024)
    if not re.match(_BINARY[path.suffix.lower()], start) or _OTHER_DRIVERS.search(start.decode("latin-1")):
        raise InputError("error.not_its_format", path=path, suffix=path.suffix)
    return path.absolute()


def _text(path: Path, encoding: str | None) -> str:
    check_limit("max_unzipped_mb", path.stat().st_size / 1e6, path)
    return _checked_text(path.read_bytes(), path, path.suffix.lower(), encoding)


def _checked_text(data: bytes, path: Path, suffix: str, encoding: str | None) -> str:
    declared = _DECLARATION.match(data[:200].decode("latin-1"))
    if declared and declared[1] and not re.match(r"utf|gb", declared[1], re.I):
        encoding = encoding or declared[1]
    text = decode(data, path, encoding)
    text = text[match.end() :].lstrip() if (match := _DECLARATION.match(text)) else text
    if not re.match(_TEXT[suffix], text[:10_000]) or _OTHER_DRIVERS.search(text[:10_000]):
        raise InputError("error.not_its_format", path=path, suffix=path.suffix)
    # Old GeoJSON may give its CRS as a URL, which GDAL would fetch.
    if "json" in suffix and any(re.search(r'(?i)"(href|url)"', member) for member in _crs_members(text)):
        raise InputError("error.linked_crs", path=path)
    return text


def _crs_members(text: str) -> list[str]:
    text = re.sub(r"\\u00([46][1-9a-fA-F]|[57][0-9aA])", lambda match: chr(int(match[1], 16)), text)
    members = re.finditer(r"""(?i)["']crs["']\s*:\s*(?=[{/])""", text)
    return [text[member.end() : json.JSONDecoder().raw_decode(text, member.end())[1]] for member in members]
