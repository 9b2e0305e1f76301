"""What `run` returns is plain, is declared, and comes back whole from its folder."""

import io
import json
import pickle
import shutil

import numpy as np
import pandas as pd
import pytest
from geopandas.testing import assert_geodataframe_equal

import road_eia_gis as eia
from road_eia_gis.export.encoding import Decoder, Encoder
from road_eia_gis.export.record import write_record
from road_eia_gis.results.declarations import declaration_of
from road_eia_gis.words import Message, text_of
from tests.library import scene

KINDS = {"integer": "iuf", "number": "fi", "flag": "b", "text": "O", "code": "O", "sentence": "O"}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored") / "out"
    layers = {"receptors": scene.villages(), "buildings": scene.houses(), "protected_areas": scene.areas()}
    project = scene.project(
        layers, name="甲$乙", noise={"grid": 50}, air={"grid": 100, "pollutants": ["NO2"]}
    )
    return eia.run(project, folder, only="noise,air"), folder


def frames_of(results):
    return [*results.tables.items(), *results.layers.items()]


def test_results_can_be_pickled(stored):
    ran, folder = stored
    for results in (ran, eia.open_results(folder)):
        again = pickle.loads(pickle.dumps(results))
        assert again.findings == ran.findings
        assert again.tables["noise_receptors"].equals(results.tables["noise_receptors"])
        assert repr(again.grids) == repr(results.grids)


def test_a_folder_opens_as_run_returned_it(stored, tmp_path):
    ran, folder = stored
    opened = eia.open_results(shutil.copytree(folder, tmp_path / "搬走了"))
    assert (list(opened.tables), list(opened.layers)) == (list(ran.tables), list(ran.layers))
    for name, table in ran.tables.items():
        pd.testing.assert_frame_equal(opened.tables[name], table, check_exact=True)
    for name, layer in ran.layers.items():
        assert_geodataframe_equal(opened.layers[name], layer)
    for name, grid in ran.grids.items():
        assert (opened.grids[name].tags, repr(opened.grids[name])) == (grid.tags, repr(grid))
        np.testing.assert_array_equal(opened.grids[name].as_rectangle()[0], grid.as_rectangle()[0])
    for attribute in ("name", "crs", "warnings", "assumptions", "notes", "findings", "language", "standard"):
        assert getattr(opened, attribute) == getattr(ran, attribute)
    assert opened.project.model_dump(warnings=False) == ran.project.model_dump(warnings=False)
    assert opened.rules["noise.limits"] == ran.rules["noise.limits"]
    assert len(repr(opened)) < 150


def test_a_stored_sentence_can_still_be_printed_in_chinese(stored):
    ran, folder = stored
    reasons = [results.worded.tables["grades"]["reason"][0] for results in (ran, eia.open_results(folder))]
    assert text_of(reasons[1], "zh") == text_of(reasons[0], "zh") != str(reasons[0])
    assert type(ran.tables["grades"]["reason"][0]) is str


def test_a_folder_holds_the_data_of_its_maps(stored):
    ran, folder = stored
    data = eia.open_results(folder).map_data
    assert set(data) == set(ran.map_data)
    assert data["buildings"]["floors"].tolist() == [1, 3, 2, 2]
    sections = [each["close_ups"]["sections"][0] for each in (data, ran.map_data)]
    np.testing.assert_array_equal(sections[0]["levels"][2030, "night"], sections[1]["levels"][2030, "night"])


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda folder: (folder / "run.json").unlink(), "is not a result folder"),
        (lambda folder: (folder / "run.json").write_text("{", "utf-8"), "missing or damaged"),
        (lambda folder: (folder / "run.json").write_text('{"format": 2}', "utf-8"), "newer format"),
        (lambda folder: (folder / "stored.zip").unlink(), r"missing or damaged \(stored.zip"),
        (lambda folder: (folder / "stored.zip").write_bytes(b"PK"), "missing or damaged"),
        (lambda folder: (folder / "grids/noise_2030_day.tif").unlink(), "noise_2030_day.tif"),
    ],
)
def test_a_damaged_folder_is_refused_with_the_cause(stored, tmp_path, spoil, words):
    spoil(folder := shutil.copytree(stored[1], tmp_path / "out"))
    with pytest.raises(eia.InputError, match=words):
        eia.open_results(folder)


def test_awkward_values_come_back_from_strict_json():
    value = {
        "$": (1, np.nan),
        (2030, "day"): [np.float32(0.5), -np.inf, None],
        "said": Message("text.list_separator"),
    }
    encoded = json.dumps(Encoder(inline=True).encode(value), allow_nan=False)
    np.testing.assert_equal(Decoder().decode(json.loads(encoded)), value)


@pytest.mark.slow
def test_every_table_and_layer_of_the_sample_sorts_and_goes_to_parquet(sample_results):
    for name, frame in frames_of(sample_results.plain()):
        columns = [column for column in frame if column != "geometry"]
        assert len(frame.sort_values(columns)) == len(frame), name
        frame.to_parquet(file := io.BytesIO())
        pd.testing.assert_frame_equal(pd.read_parquet(file, columns=columns), pd.DataFrame(frame[columns]))


@pytest.mark.slow
def test_every_column_of_the_sample_is_declared_with_its_type(sample_results):
    wrong = [
        (name, column, str(cells.dtype))
        for name, frame in frames_of(sample_results.plain())
        for column, cells in frame.drop(columns="geometry", errors="ignore").items()
        if not declaration_of(name).is_own(column) and cells.notna().any()
        if cells.dtype.kind not in KINDS.get(declaration_of(name).type_of(column), "")
    ]
    assert wrong == [], "declare them in road_eia_gis/results/declared/"


@pytest.mark.slow
def test_the_samples_settings_come_back_from_run_json(sample_results, tmp_path):
    write_record(sample_results, tmp_path)
    settings = Decoder().decode(json.loads((tmp_path / "run.json").read_text("utf-8"))["settings"])
    again = type(sample_results.project).model_validate(settings)
    assert again.model_dump(warnings=False) == sample_results.project.model_dump(warnings=False)
