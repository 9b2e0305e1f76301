"""`road-eia compare`, on routes whose lengths and areas are plain to see."""

import json
import tomllib

import pandas as pd
import pytest
import shapely
from openpyxl import load_workbook
from typer.testing import CliRunner

from road_eia_gis.cli.app import app
from road_eia_gis.commands.comparison import compare
from road_eia_gis.commands.sample import sample_folder
from tests.builders import TRAFFIC, placed, write_layer, write_project

DETOUR = [(0, 0), (0, -1000), (2000, -1000), (2000, 0)]


def project(folder, line, **tables):
    folder.mkdir()
    red = [shapely.box(500, -200, 900, 200), shapely.box(800, -200, 1000, 200)]
    layers = {
        "protected_areas": write_layer(folder / "p.gpkg", red, name=["r", "r"], kind=["red_line"] * 2),
        "water": write_layer(folder / "w.gpkg", [[(1500, 2000), (1500, -2000)]], **{"class": ["IV"]}),
        "land_use": write_layer(
            folder / "u.gpkg", [shapely.box(-2000, -3000, 4000, 2000)], **{"class": ["耕地"]}
        ),
        "receptors": write_layer(folder / "r.gpkg", [shapely.Point(1200, 60)], people=[75]),
    }
    layers |= tables.pop("layers", {})
    return write_project(folder, [line], layers=layers, road={"land_take": 20}, **tables)


def rows(results):
    return results.tables["comparison"].set_index("indicator").drop(columns="unit").fillna(-1)


def test_the_better_route_on_each_row(tmp_path):
    first = project(tmp_path / "a", [(0, 0), (2000, 0)], name="north", mitigation={"barriers": "always"})
    other = "+proj=tmerc +lon_0=120 +x_0=400000 +ellps=GRS80"
    results = compare([first, project(tmp_path / "b", DETOUR, name="south", crs=other)])
    table = rows(results)
    assert list(table) == ["A: north", "B: south", "better"]
    assert list(table.loc["route_length"]) == [2000, 4000, "A"]
    assert list(table.loc["red_line_crossed"]) == [500, 0, "B"]
    assert list(table.loc["red_line_taken"]) == [20_000, 0, "B"]
    assert list(table.loc["cropland_taken"]) == [80_000, pytest.approx(160_000, rel=0.002), "A"]
    assert list(table.loc["people_over_limit"]) == [75, 0, "B"]
    assert table.loc["barrier_cost", "A: north"] > table.loc["barrier_cost", "B: south"] == 0
    assert list(table.loc["waters_crossed"]) == [1, 1, "equal"]
    assert list(table.loc["buildings_demolished"]) == [-1, -1, "not_assessed"]
    assert results.layers["alternatives"].geometry[1].hausdorff_distance(placed(DETOUR)) < 0.01


def test_missing_input_wins_no_row(tmp_path):
    first = project(tmp_path / "a", [(0, 0), (2000, 0)])
    bare = project(tmp_path / "b", DETOUR, layers={"protected_areas": [], "water": []})
    through = project(tmp_path / "c", [(0, 60), (2000, 60)])  # over the receptor, which then has no level
    better = rows(compare([first, bare, through]))["better"]
    assert set(better[["red_line_crossed", "waters_crossed", "people_over_limit"]]) == {"not_assessed"}
    assert better["route_length"] == "A, C"


def test_different_years_are_not_compared(tmp_path):
    later = project(tmp_path / "b", DETOUR, traffic=[TRAFFIC | {"year": 2040}])
    results = compare([project(tmp_path / "a", DETOUR), later])
    assert rows(results)["better"]["people_over_limit"] == "not_assessed"
    assert any("different forecast years" in warning for warning in results.warnings)


def test_the_command_writes_a_table_and_a_map_and_keeps_the_users_files(tmp_path):
    paths = [project(tmp_path / "a", [(0, 0), (2000, 0)], name="=1+1 [red]"), project(tmp_path / "b", DETOUR)]
    out = tmp_path / "out"
    out.mkdir()
    (out / "mine.txt").write_text("mine", encoding="utf-8")
    done = CliRunner().invoke(app, ["compare", *map(str, paths), "-o", str(out)])
    assert done.exit_code == 0, done.output
    assert "=1+1 [red]" in done.output
    record = json.loads((out / "run.json").read_text(encoding="utf-8"))
    assert record["outputs"] == [
        "maps/comparison.png",
        "results.gpkg",
        "stored.zip",
        "tables.xlsx",
        "tables/comparison.csv",
    ]
    assert {str(path) for path in paths} <= record["inputs"].keys()
    assert (out / "mine.txt").exists()
    assert list(pd.read_csv(out / "tables/comparison.csv"))[2:4] == ["A: =1+1 [red]", "B: project"]
    assert ("Length of road", "m", 2000, 4000, "A") in load_workbook(out / "tables.xlsx").worksheets[1].values


@pytest.mark.parametrize(("others", "complaint"), [([], "from 2 to 26"), (["nowhere.toml"], "nowhere.toml")])
def test_bad_arguments_write_nothing(tmp_path, others, complaint):
    done = CliRunner().invoke(
        app, ["compare", str(project(tmp_path / "a", DETOUR)), *others, "-o", str(tmp_path / "o")]
    )
    assert (done.exit_code, complaint in done.output, (tmp_path / "o").exists()) == (2, True, False)


def test_the_samples_two_routes_differ_only_in_their_line():
    """If this fails, run sample_data/make_land.py again."""
    first, second = (
        tomllib.loads((sample_folder() / name).read_text("utf-8"))
        for name in ("project.toml", "project_south.toml")
    )
    for each in (first, second):
        del each["name"], each["sections"], each["layers"]["road"]
    assert first == second


def test_a_site_drawn_as_a_point_wins_no_row(tmp_path):
    shapes = {"a": shapely.box(100, 100, 200, 200), "b": shapely.Point(150, 150)}
    paths = []
    for name, shape in shapes.items():
        sites = "../" + write_layer(tmp_path / f"{name}.gpkg", [shape], kind=["spoil_heap"])
        paths.append(project(tmp_path / name, [(0, 0), (2000, 0)], layers={"sites": sites}))
    table = rows(compare(paths))
    assert list(table.loc["temporary_land"]) == [10_000, -1, "not_assessed"]
    assert table.loc["permanent_land", "better"] == "equal"
