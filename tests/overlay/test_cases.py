"""Small made-up projects, and a real road. Expected values are closed forms and a plain union in shapely."""

from pathlib import Path

import pytest

import road_eia_gis as eia
from road_eia_gis.results.overlay import overlay_totals
from tests.builders import SCENES, needs_scenes

CASES = Path(__file__).with_name("cases")


@pytest.mark.parametrize(
    ("case", "expected", "grade"),
    [
        ("land-take-polygon", {"red_line": (0, 20_000)}, 2),
        ("red-lines-overlap", {"red_line": (1200, 48_000)}, 2),
        ("embankment-toe", {"red_line": (0, 11_500)}, 2),
        ("red-line-as-reserve", {"nature_reserve": (1000, 21_000), "red_line": (1000, 21_000)}, 2),
        ("farmland-by-file-name", {"basic_farmland": (1000, 21_000)}, 3),
        ("national-reserve-name", {"red_line": (800, 16_800)}, 1),
        ("redline-reserve-fields", {"red_line": (1000, 21_000), "nature_reserve": (1000, 21_000)}, 1),
        ("wdpa-point", {"": (2000, 42_000)}, 2),
    ],
)
def test_each_kind_is_crossed_and_taken_once(case, expected, grade):
    results = eia.run(CASES / case / "project.toml", only="scoping")
    kinds = overlay_totals(results).fillna({"kind": ""}).set_index("kind")
    assert set(kinds.index) == set(expected)
    for kind, (length_m, area_m2) in expected.items():
        figures = kinds.loc[kind, ["crossed_length_m", "occupied_area_m2"]].tolist()
        assert figures == pytest.approx([length_m, area_m2], abs=0.01)
        assert any(f"{area_m2:,} m²" in finding for finding in results.findings)
    assert results.tables["grades"].query("topic == 'ecology'")["grade"].item() == grade
    assert any("taken as a circle" in warning for warning in results.warnings) == (case == "wdpa-point")


@pytest.mark.slow
def test_compare_counts_two_carriageways_once():
    folder = CASES / "compare-two-carriageways"
    table = eia.compare([folder / "project.toml", folder / "other.toml"]).tables["comparison"]
    row = table[table["indicator"] == "red_line_crossed"].select_dtypes("number")
    assert row.iloc[0].tolist()[:2] == pytest.approx([300, 450])


@needs_scenes
@pytest.mark.slow
def test_swellendam_states_one_total_of_farmland():
    results = eia.run(SCENES / "swellendam/project.toml", only="scoping")
    frames = [overlay_totals(results), results.tables["protected_areas"], results.layers["crossings"]]
    for frame in frames:
        sums = frame[frame["kind"] == "basic_farmland"][["crossed_length_m", "occupied_area_m2"]].sum()
        assert sums.tolist() == pytest.approx([16_999.84, 747_992.3], abs=0.1)
    assert not any(".shp:" in finding for finding in results.findings)
