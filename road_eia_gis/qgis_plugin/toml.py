"""The text of a project file."""

from __future__ import annotations

import json
from typing import Any


def put(content: dict[str, Any], key: str, value: Any) -> None:
    """Set the value at a dotted key in nested tables, making any table that is missing."""
    *tables, last = key.split(".")
    for name in tables:
        content = content.setdefault(name, {})
    content[last] = value


def as_toml(content: dict[str, Any]) -> str:
    """Write a project's content as TOML text: values first, then tables and lists of tables.

    The keys are ours, and need no quotes.
    """
    top = []
    tables = []
    for key, value in content.items():
        if isinstance(value, dict):
            tables += ["", f"[{key}]", *_key_value_lines(value)]
        elif isinstance(value, list):
            tables += [line for row in value for line in ("", f"[[{key}]]", *_key_value_lines(row))]
        else:
            top += _key_value_lines({key: value})
    return "\n".join([*top, *tables, ""])


def _key_value_lines(table: dict[str, Any]) -> list[str]:
    """Write each entry of a table as `key = value` in TOML."""
    return [f"{key} = {_toml_value(value)}" for key, value in table.items()]


def _toml_value(value: Any) -> str:
    """Write one value as inline TOML."""
    if isinstance(value, dict):
        return "{ " + ", ".join(_key_value_lines(value)) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml_value, value)) + "]"
    if isinstance(value, float):
        return repr(int(value) if value.is_integer() else value)
    # A backslash is spelt by its number, as the command would take a doubled one for part of a path.
    return json.dumps(value, ensure_ascii=False).replace("\\\\", "\\u005c").replace("\x7f", "\\u007f")
