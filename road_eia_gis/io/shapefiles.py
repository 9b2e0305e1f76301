"""The encoding of a shapefile's text, which its .cpg file often omits or misstates."""

import codecs
import re
import struct
from itertools import pairwise
from pathlib import Path

import numpy as np

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.io.files import companion
from road_eia_gis.text.decoding import CHINESE, guess_encoding

_SAMPLE = 500
_BLOCK = 20_000
_DELIBERATE = re.compile(r"950|big5|932|jis|949|euc-?kr|125[013-8]|8859-?[2-9]", re.IGNORECASE)
"""Code pages that no program writes by default on a Chinese or English system."""


def shapefile_encoding(path: Path, given: str | None) -> str | None:
    """The encoding to decode with, or None to leave it to GDAL."""
    table = companion(path, ".dbf")
    label = companion(path, ".cpg")
    if not companion(path, ".shx"):
        raise InputError("error.missing_part", path=path, suffix=".shx")
    if table is None:
        journal.warn("warning.no_dbf", path=path.name)
    declared = label.read_text("latin-1").strip() if label else ""
    if given or table is None or _DELIBERATE.search(declared):
        return given and codecs.lookup(given).name
    cells = _non_ascii_cells(table)
    if not cells:
        return None
    for encoding in ("utf-8", CHINESE):
        data = b" ".join(_whole_letters(cell, encoding) if full else cell for cell, full in cells)
        if not data.isascii() and guess_encoding(data) == encoding:
            if not re.search("utf|65001" if encoding == "utf-8" else "936|gb", declared, re.IGNORECASE):
                journal.note("note.encoding", path=path.name, encoding=encoding.upper())
            return encoding
    if re.search("936|gb", declared, re.IGNORECASE):
        return CHINESE
    if not re.search("1252|8859", declared):
        raise InputError("error.which_encoding", path=path)
    return None


def _non_ascii_cells(table: Path) -> set[tuple[bytes, bool]]:
    """Some names and cells that are not ASCII, each with whether it fills its width and so may be cut."""
    with table.open("rb") as file:
        header_size, row_size = struct.unpack("<HH", file.read(32).ljust(32, b"\0")[8:12])
        header = file.read(max(header_size - 32, 0)).ljust(32, b"\r")
        fields = [header[at : at + 32] for at in range(0, len(header) - 31, 32) if header[at] != 0x0D]
        names = [field[:11].split(b"\0")[0] for field in fields]
        cells = {(name, len(name) >= 10) for name in names if not name.isascii()}
        edges = np.cumsum([1, *(field[16] for field in fields)]).tolist()
        while row_size and len(cells) < _SAMPLE and (block := file.read(row_size * _BLOCK)):
            rows = np.frombuffer(block, np.uint8, len(block) // row_size * row_size).reshape(-1, row_size)
            for row in map(bytes, rows[(rows > 127).any(axis=1)][:: 1 + len(rows) // 2000]):
                texts = ((row[a:b].rstrip(b" \0"), b - a) for a, b in pairwise(edges))
                cells |= {(text, len(text) == width) for text, width in texts if not text.isascii()}
    return cells


def _whole_letters(cell: bytes, encoding: str) -> bytes:
    """A cell without the last letter, if the column's width cut that in half."""
    try:
        return codecs.getincrementaldecoder(encoding)().decode(cell).encode(encoding)
    except UnicodeError:
        return cell
