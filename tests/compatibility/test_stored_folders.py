"""Result folders of every release open. The expected values are in the folders' own files.

`release020` is of version 0.2.0 (commit 3dbd47a): never renew it. Its `results.zip` is what that version
wrote for `project.toml` with `--only scoping,noise,air,report`, with the inputs' paths in `run.json` cut to
their names. `edited_report.docx` is that folder's report, with a paragraph and a sentence added.
"""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import road_eia_gis as eia

HERE = Path(__file__).parent


@pytest.fixture(params=["format1", "release020"])
def folder(request, tmp_path):
    shutil.unpack_archive(HERE / request.param / "results.zip", tmp_path / "旧 成果#1")
    return tmp_path / "旧 成果#1"


def test_an_older_folder_gives_all_that_it_holds(folder):
    results = eia.open_results(folder)
    record = json.loads((folder / "run.json").read_text("utf-8"))
    assert (results.name, results.language, results.crs.to_epsg()) == ("旧版项目", "zh", 4549)
    assert (results.warnings, results.findings) == (record["warnings"], record["findings"])
    assert set(results.tables) == {path.stem for path in (folder / "tables").iterdir()}
    assert set(results.grids) == {path.stem for path in (folder / "grids").iterdir()}
    assert {"alignment", "ranges", "noise_contours"} <= set(results.layers)
    assert results.length_m == pytest.approx(600)
    stored = pd.read_csv(folder / "tables/noise_receptors.csv")
    assert results.tables["noise_receptors"]["contribution_db"].equals(stored["contribution_db"])
    assert set(results.tables["noise_receptors"]["zone"]) <= {"2", "4a"}


def test_an_older_grid_has_its_values_and_its_contours(folder):
    results = eia.open_results(folder)
    grid = results.grids["noise_2030_night"]
    assert (grid.tags, grid.unit) == ({"year": 2030, "period": "night"}, "dB(A)")
    stored = results.layers["noise_contours"].query("period == 'night' and level_db == 55")
    assert grid.contours(55).distance(stored.union_all()).max() < 1
    on_the_line = stored.interpolate(0.5, normalized=True)
    assert grid.sample(on_the_line).dropna().tolist()[0] == pytest.approx(55, abs=5)


def test_a_name_of_digits_stays_text(tmp_path):
    shutil.unpack_archive(HERE / "release020/results.zip", tmp_path)
    assert eia.open_results(tmp_path).tables["receptors"]["name"].tolist() == ["张家村", "007"]
