"""From bytes to text."""

import codecs
from pathlib import Path

from road_eia_gis import journal
from road_eia_gis.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CHINESE = "gb18030"
"""It includes GBK and GB 2312."""


def decode(data: bytes, path: Path, encoding: str | None = None) -> str:
    """Decode a file's bytes. A byte-order mark outranks the encoding given, which outranks a guess."""
    known = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    found = known or _unmarked_utf16(data) or guess_encoding(data)
    if found is None:
        raise InputError("error.which_encoding", path=path)
    try:
        text = data.decode(found)
    except (ValueError, LookupError) as error:
        raise InputError("error.wrong_encoding", path=path, encoding=found, detail=error) from error
    if not known and found != "utf-8":
        journal.note("note.encoding", path=path.name, encoding=found.upper())
    return text.lstrip("\ufeff").rstrip("\x1a\x00")


def guess_encoding(data: bytes) -> str | None:
    """UTF-8 or GB 18030, or None if the bytes look like neither."""
    if data.isascii():
        return "utf-8"
    text = _decoded_or_none(data, "utf-8")
    if text is not None:
        # A few words in GBK, such as 小学, are valid UTF-8 too, for rare letters of two bytes.
        rare = "\u0400" <= max(text) <= "\u07ff" and _decoded_or_none(data, "gb2312") is not None
        return CHINESE if rare else "utf-8"
    text = _decoded_or_none(data, CHINESE)
    if text is None:
        return None
    # Other code pages often decode as GB 18030 too, but to characters that nobody uses.
    wide = [letter for letter in set(text) if not letter.isascii()]
    common = sum(bool(letter.encode("gb2312", "ignore")) for letter in wide)
    return CHINESE if common >= 0.7 * len(wide) else None


def _unmarked_utf16(data: bytes) -> str | None:
    """The byte order of UTF-16 without a mark, which shows by its zero bytes. None for other text."""
    even = data[0:4000:2].count(0)
    odd = data[1:4000:2].count(0)
    if max(even, odd) <= len(data[:4000]) / 10:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _decoded_or_none(data: bytes, encoding: str) -> str | None:
    """The text of bytes in an encoding. None if they are not valid in it."""
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None
