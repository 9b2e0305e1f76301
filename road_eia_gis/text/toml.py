"""Keys and values as TOML writes them, for the files that we lay out line by line, with comments."""

from collections.abc import Sequence
from typing import Any

import tomlkit
from tomlkit.items import Item


def toml_key(key: Sequence[str]) -> str:
    """A dotted key, with quotes round the parts that need them."""
    return ".".join(tomlkit.key(name).as_string() for name in key)


def toml_value(value: Any) -> str:
    """A value on one line. A table is written inline."""
    text = _on_one_line(value).as_string()
    return f"{{ {text[1:-1]} }}" if isinstance(value, dict) else text


def _on_one_line(value: Any) -> Item:
    """The value as tomlkit's item, with inline tables where it would choose tables with headers."""
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: _on_one_line(item) for key, item in value.items()})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(_on_one_line, value))
        return array
    return tomlkit.item(value)
