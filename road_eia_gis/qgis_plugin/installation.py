"""What the plugin was told when it was made: how to start the command, its words, and its choices."""

from __future__ import annotations

import json
from functools import lru_cache
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication


@lru_cache(maxsize=1)
def installation() -> dict[str, Any]:
    """Read `installation.json`: the command that the plugin runs, its choices and its words."""
    return json.loads(Path(__file__).with_name("installation.json").read_text(encoding="utf-8"))


def language() -> str:
    """The plugin's language: `zh` if QGIS is in Chinese, otherwise `en`."""
    return "zh" if QgsApplication.locale().lower().startswith("zh") else "en"


def say(key: str, /, **values: Any) -> str:
    """One of the plugin's texts, filled in."""
    return installation()["words"][language()][key].format(**values)
