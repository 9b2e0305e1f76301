"""Reading a TOML file that a user wrote."""

import re
import tomllib
from pathlib import Path
from typing import Any

from road_eia_gis.errors import InputError
from road_eia_gis.text.decoding import decode

_TOKEN = re.compile(r'''#.*|"""[\s\S]*?"""|'{3}[\s\S]*?'{3}|'[^'\n]*'|"(?:[^"\\\n]|\\.)*"''')
_WINDOWS_PATH = re.compile(r'"[^"]*\\[^"]*\.[A-Za-z][A-Za-z0-9]{1,6}"')
_SEPARATOR = re.compile(r'^"\\\\(?:\\\\)?|\\\\|\\(?!u[0-9a-fA-F]{4})')
_FULL_WIDTH = re.compile("[“”‘’，＝：【】［］｛｝＃０-９．]")
_WIDE_SPACES = "\u3000\u00a0"
_TOKEN_OR_WIDE_SPACE = re.compile(f"{_TOKEN.pattern}|[{_WIDE_SPACES}]")


def read_toml(path: Path) -> dict[str, Any]:
    """Read a TOML file, or raise an error that says what is wrong with it."""
    if not path.is_file():
        raise InputError("error.no_such_file", path=path)
    try:
        text = re.sub(r"\r+\n?", "\n", decode(path.read_bytes(), path))
    except OSError as error:
        raise InputError("error.not_toml", path=path, detail=error) from error
    try:
        return tomllib.loads(_TOKEN_OR_WIDE_SPACE.sub(_mend_spaces_and_backslashes, text))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        for number, line in enumerate(text.split("\n"), start=1):
            if f"line {number}," in str(error) and (sign := _FULL_WIDTH.search(_TOKEN.sub("", line))):
                raise InputError("error.full_width", path=path, line=number, sign=sign[0]) from error
        raise InputError("error.not_toml", path=path, detail=error) from error


def _mend_spaces_and_backslashes(token: re.Match[str]) -> str:
    r"""Turn a wide or no-break space into a plain one, and the backslashes of a path into slashes.

    In TOML, "data\new.shp" holds a line break. In a string that ends like a file, it is a path.
    """
    if token[0] in _WIDE_SPACES:
        return " "
    if not _WINDOWS_PATH.fullmatch(token[0]):
        return token[0]
    return _SEPARATOR.sub(lambda match: '"//' if match[0].startswith('"') else "/", token[0])
