"""Checking that a file holds what its ending says, before GDAL sees it.

GDAL picks its driver by a file's content, and some drivers fetch what the file names.
"""

import json
import re
from pathlib import Path

from road_eia_gis.errors import InputError
from road_eia_gis.io.files import check_limit
from road_eia_gis.text.decoding import decode

BINARY_STARTS = {
    ".shp": rb"\0\0\x27\x0a",
    ".gpkg": rb"SQLite format 3\0",
    ".fgb": rb"fgb\x03",
    ".pbf": rb"(?s)\0\0\0.\n\tOSMHeader",
    ".tab": rb"(?i)\s*!table",
    ".mif": rb"(?i)\s*version\s",
    ".parquet": rb"PAR1",
    ".geoparquet": rb"PAR1",
}
JSON_LINES = (".geojsonl", ".geojsons", ".geojsonseq", ".ndjson", ".jsonl")
JSON = (".geojson", ".json", ".topojson", *JSON_LINES)
_XML = r"\s*(<[?!][^>]*>\s*)*<(\w+:)?"
TEXT_STARTS = {
    **dict.fromkeys(JSON, r"\s*\{"),
    ".kml": _XML + "kml",
    ".ovkml": _XML + "kml",
    ".osm": _XML + "osm",
    ".gpx": _XML + "gpx",
}
_OTHER_DRIVERS = re.compile(
    r"OGR\w+DataSource|WFS_Capabilities|gdal_streamed_alg|opengis\.net/(gml|wfs)", re.IGNORECASE
)
_DECLARATION = re.compile(r"""\s*<\?xml[^>]*?(?:encoding=["']([\w-]+)["'][^>]*)?\?>""")
_FEATURE_LINE = re.compile(rb'(\xef\xbb\xbf)?[\s\x1e]*\{[^\n]*"(Feature|coordinates)"')


def holds_geojson_lines(path: Path) -> bool:
    """True for a file that begins with GeoJSON, as Microsoft's building footprints do though named .csv."""
    with path.open("rb") as file:
        return bool(_FEATURE_LINE.match(file.read(4096)))


def checked_binary(path: Path) -> Path:
    """The absolute path of a file that GDAL reads as it is. One that starts wrongly is an error."""
    with path.open("rb") as file:
        start = file.read(1024)
    is_its_format = re.match(BINARY_STARTS[path.suffix.lower()], start)
    if not is_its_format or _OTHER_DRIVERS.search(start.decode("latin-1")):
        raise InputError("error.not_its_format", path=path, suffix=path.suffix)
    return path.absolute()


def read_checked_text(path: Path, suffix: str, encoding: str | None) -> str:
    """The text of a file that must be in the format that `suffix` stands for."""
    check_limit("max_unzipped_mb", path.stat().st_size / 1e6, path)
    return checked_text(path.read_bytes(), path, suffix, encoding)


def checked_text(data: bytes, path: Path, suffix: str, encoding: str | None) -> str:
    """Decode a file's bytes, drop any XML declaration, and refuse text of another format."""
    declared = _DECLARATION.match(data[:200].decode("latin-1"))
    if declared and declared[1] and not re.match(r"utf|gb", declared[1], re.IGNORECASE):
        encoding = encoding or declared[1]
    text = decode(data, path, encoding)
    if declaration := _DECLARATION.match(text):
        text = text[declaration.end() :].lstrip()
    if not re.match(TEXT_STARTS[suffix], text[:10_000]) or _OTHER_DRIVERS.search(text[:10_000]):
        raise InputError("error.not_its_format", path=path, suffix=path.suffix)
    # Old GeoJSON may give its CRS as a URL, which GDAL would fetch.
    if suffix in JSON and any(re.search(r'(?i)"(href|url)"', member) for member in crs_members(text)):
        raise InputError("error.linked_crs", path=path)
    return text


def crs_members(text: str) -> list[str]:
    """The text of each `crs` object in GeoJSON, however its letters are escaped."""
    text = re.sub(r"\\u00([46][1-9a-fA-F]|[57][0-9aA])", lambda match: chr(int(match[1], 16)), text)
    members = re.finditer(r"""(?i)["']crs["']\s*:\s*(?=[{/])""", text)
    return [text[member.end() : json.JSONDecoder().raw_decode(text, member.end())[1]] for member in members]
