"""Everything in the sample's results has its words, and its place in the report."""

import pandas as pd
import pytest

from road_eia_gis.export.layers import gis_layers
from road_eia_gis.report.layouts import LAYOUTS
from road_eia_gis.report.outline import section_for
from road_eia_gis.report.sources import cited
from road_eia_gis.report.table_list import printed_tables
from road_eia_gis.results.declarations import declaration_of
from road_eia_gis.words import catalogue
from road_eia_gis.words.labels import CODE_COLUMNS, RESERVED

# Symbols read the same in both languages: NO2, pH, the stability class A, the noise class 4a.
SYMBOL = r"[A-Z][A-Za-z\d.]*|pH|\d[ab]?"


@pytest.fixture(scope="module")
def frames(sample_results):
    layers = {
        ("layer", layer.name): sample_results.layers.get(layer.name, layer.frame)
        for layer in gis_layers(sample_results)
    }
    return layers | {("table", name): table for name, table in sample_results.tables.items()}


def our_columns(name, frame):
    """A source's own columns keep the user's headers and text, so they need no words."""
    declared = declaration_of(name)
    return [column for column in frame if column != "geometry" and not declared.is_own(column)]


def test_every_table_layer_and_column_has_words(frames):
    known, missing = catalogue(), []
    for (group, name), frame in frames.items():
        missing += [f"{group}.{name}"] * (f"{group}.{name}" not in known)
        for column in our_columns(name, frame):
            if f"column.{column}" not in known and f"column.{name}.{column}" not in known:
                missing.append(f"column.{name}.{column}")
    assert len(frames) > 50
    assert missing == []


def test_every_code_is_translated(frames):
    """The sample's own names are Chinese, so a cell of lower-case English is one of our codes."""
    untranslated = set()
    for (_, name), frame in frames.items():
        for column in our_columns(name, frame.select_dtypes(["object", "str"])):
            texts = pd.Series([cell for cell in frame[column].unique() if isinstance(cell, str)], dtype="str")
            for code in texts[texts.str.fullmatch(r"[a-z\d_]*[a-z][a-z\d_]*") & ~texts.str.fullmatch(SYMBOL)]:
                ours = column in CODE_COLUMNS or code in RESERVED.get(column, ())
                if column != "name" and not (ours and f"value.{code}" in catalogue()):
                    untranslated.add((name, column, code))
    assert untranslated == set()


def test_every_standard_cited_has_its_title(sample_results):
    sources = cited(sample_results)
    assert list(sources["label"][sources["title"].isna()]) == []


def test_every_table_has_a_section_and_every_layout_still_fits_its_table(sample_results):
    for part in sample_results.parts:
        assert all(section_for(f"{part.topic}/{name}") for name in part.tables)
    spread = {name for name, layout in LAYOUTS.items() if layout.blocks}
    assert {table.name for table in printed_tables(sample_results) if table.depth > 1} >= spread
