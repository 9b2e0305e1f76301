"""The system's language, and text in a code page that lacks some of it."""

import codecs
import io
import locale
import os
import sys
import unicodedata

_HANDLER = "road-eia"
_PLAIN = str.maketrans({"−": "-", "–": "-", "⁄": "/", "•": "*", "≤": "<=", "≥": ">="})


def system_language() -> str:
    """The language for messages until a project or an option names one."""
    names = [os.environ.get(name) for name in ("LC_ALL", "LC_MESSAGES", "LANG")]
    name = next(filter(None, names), None) or locale.setlocale(locale.LC_CTYPE)
    return "zh" if name.lower().startswith(("zh", "chinese")) else "en"


def tolerate_any_text() -> None:
    """Make the console's streams print a stand-in for any character that they cannot encode.

    Windows gives pipes and files a legacy code page, and the Chinese one has no ³.

    It is kept, since the shell at the other end expects it, unless it has no Chinese at all.
    """
    codecs.register_error(_HANDLER, _ascii_stand_in)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ
            keep = chosen or "噪声".encode(stream.encoding, "ignore")
            stream.reconfigure(encoding=stream.encoding if keep else "utf-8", errors=_HANDLER)


def _ascii_stand_in(error: UnicodeError) -> tuple[str, int]:
    """Replace a character that cannot be encoded: m³ becomes m3 and 10⁴ becomes 10^4.

    What has no plain form is spelt by its number.
    """
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    before = error.object[: error.start][-1:]
    plain = unicodedata.normalize("NFKC", letter).translate(_PLAIN).replace("μ", "u")
    if before.isdecimal() and unicodedata.decomposition(letter).startswith("<super>"):
        plain = "^" + plain
    return (plain if plain.isascii() else ascii(letter)[1:-1]), error.start + 1
