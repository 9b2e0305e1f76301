"""MapInfo's tables (.tab) and interchange files (.mif), as GDAL may open them."""

import codecs
import re
from pathlib import Path

from road_eia_gis.errors import InputError
from road_eia_gis.io.files import companion
from road_eia_gis.text.decoding import CHINESE, guess_encoding

MAPINFO = (".tab", ".mif")
_NAMES_OTHER_FILES = re.compile(
    rb'(?im)IsSeamless|^\s*(open\s+table|create\s+view)|^\s*type\s+"?(raster|wms|wfs|tileserver|grid)'
)
_NO_CHARSET = re.compile(rb'(?i)charset\s+"neutral"')
_SAMPLE_BYTES = 1_000_000


def mapinfo_encoding(path: Path, given: str | None) -> str | None:
    """The encoding to decode a table with, or None where it names its own, which GDAL then applies.

    A view, a seamless table or a raster table only names other files, and is refused.
    """
    is_native = path.suffix.lower() == ".tab"
    with path.open("rb") as file:
        header = file.read(-1 if is_native else 20_000)
    if is_native and _NAMES_OTHER_FILES.search(header):
        raise InputError("error.mapinfo_link", path=path)
    if not _NO_CHARSET.search(header):
        return None
    if given:
        return codecs.lookup(given).name
    if is_native:  # its text lies among binary numbers
        runs = re.findall(rb"[\x80-\xfe]{4,}", header + _start_of(companion(path, ".dat")))
        is_utf8 = [guess_encoding(run) == "utf-8" for run in runs]
        return CHINESE if 2 * sum(is_utf8) < len(runs) else "utf-8"
    whole_lines = _start_of(companion(path, ".mid")).rpartition(b"\n")[0]
    return guess_encoding(header.rpartition(b"\n")[0] + whole_lines) or CHINESE


def _start_of(path: Path | None) -> bytes:
    """The first bytes of a file; none if there is no file."""
    if path is None:
        return b""
    with path.open("rb") as file:
        return file.read(_SAMPLE_BYTES)
