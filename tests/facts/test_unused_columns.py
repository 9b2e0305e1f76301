"""The note that names the columns of a layer or a table that were not used."""

from pathlib import Path

import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.baseline.samples import SAMPLES
from road_eia_gis.io import read_layer, read_table
from road_eia_gis.library.arguments import sources_of
from road_eia_gis.study.receptors import RECEPTORS
from tests.builders import STRAIGHT, frame_of


def notes_on_layer(**columns):
    layer = frame_of([shapely.Point(100, 50)], **{name: [cell] for name, cell in columns.items()})
    with journal.recording() as said:
        read_layer(RECEPTORS, sources_of(layer, "houses"), Path(), frame_of([STRAIGHT]).geometry)
    return list(map(str, said.notes))


def test_only_filled_columns_that_may_state_a_fact_are_named():
    notes = notes_on_layer(name="甲", OBJECTID=1, Shape_Area=2.5, 朝向="南", 备注="拟拆迁", 结构=None)
    assert notes == ["houses: these columns were not used: 朝向, 备注."]
    assert notes_on_layer(name="甲", floors=2) == []


def test_forty_columns_get_one_short_note_that_names_those_most_like_a_field():
    others = {f"ZD{number:02d}": number for number in range(39)}
    [note] = notes_on_layer(name="甲", **others, 后排层数=6)
    assert "only these columns were used: name. The other 40 were not, among them 后排层数," in note
    assert len(note) < 200


def test_a_table_without_geometry_gets_the_note_too():
    table = pd.DataFrame([{"name": "甲", "pollutant": "NO2", "averaging": "1h", "value": 0.03, "风速": 2}])
    with journal.recording() as said:
        read_table(SAMPLES, *sources_of(table, "samples"), Path())
    assert list(map(str, said.notes)) == ["samples: these columns were not used: 风速."]
