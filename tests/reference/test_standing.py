"""The table of docs/method.md is what the product gives today."""

import re
from pathlib import Path

import pytest

from tests.builders import needs_scenes
from tests.reference import standing

DOCS = Path(__file__).parents[2] / "docs"


def assert_printed(figures, page="method.md"):
    manual = (DOCS / page).read_text(encoding="utf-8")
    for name, values in figures.items():
        [cell] = re.findall(rf"^\| {re.escape(name)} \|.*\| ([^|]+) \|$", manual, re.MULTILINE)
        for printed, value in zip(cell.replace("−", "-").split(", "), values, strict=True):
            assert value == pytest.approx(float(printed), abs=0.7 / 10 ** len(printed.partition(".")[2])), (
                name
            )


def test_the_measurements():
    assert_printed(standing.idaho_falls() | standing.horonobe())


def test_reflections_in_the_peers_scenes(tmp_path):
    figures = standing.peer_scenes(tmp_path)
    assert_printed(figures)
    for peer, ours, _ in figures.values():
        assert ours == pytest.approx(peer, abs=1.5)


@needs_scenes
def test_lorient():
    figures = standing.lorient()
    assert_printed(figures)
    assert figures["The same, with the peer's 500 m"][1] < 0.8
