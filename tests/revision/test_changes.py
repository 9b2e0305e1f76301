"""Two designs compared. Expected values are worked out by hand from the shapes in `designs`."""

import zipfile
from dataclasses import replace
from pathlib import Path

import openpyxl
import pyogrio
import pytest
import shapely
from typer.testing import CliRunner

import road_eia_gis as eia
from road_eia_gis.cli.app import app
from road_eia_gis.results.declarations import declaration_of
from road_eia_gis.results.overlay import overlay_totals
from road_eia_gis.words.labels import header
from tests.builders import SCENES, TRAFFIC, frame_of, needs_scenes
from tests.revision.designs import BENT, STRAIGHT, design, row_of, total, verdicts, villages

VILLAGES = {"stays": (500, 60), "south": (2000, -60), "north": (2000, 420), "far": (3500, 900)}
AREAS = {
    "Marsh": ("wetland", shapely.box(1800, -100, 2200, 100)),
    "Hill": ("nature_reserve", shapely.box(1900, 250, 2000, 350)),
    "Spring": ("water_source", shapely.box(1500, 1200, 1600, 1280)),
    "Plot A": ("basic_farmland", shapely.box(100, -100, 400, 100)),
    "Plot B": ("basic_farmland", shapely.box(300, -100, 600, 100)),
}


def areas(*names):
    kinds, shapes = zip(*(AREAS[name] for name in names or AREAS), strict=True)
    return frame_of(shapes, name=list(names or AREAS), kind=kinds)


def surroundings():
    return {"receptors": villages(**VILLAGES), "protected_areas": areas()}


@pytest.fixture(scope="module")
def old():
    return design(layers=surroundings())


@pytest.fixture(scope="module")
def new():
    return design(BENT, layers=surroundings() | {"receptors": villages(**VILLAGES).iloc[::-1]})


@pytest.fixture(scope="module")
def moved(old, new):
    return eia.changes(old, new)


def with_frames(results, tables=None, layers=None):
    worded = results.worded
    return replace(worded, tables=worded.tables | (tables or {}), layers=worded.layers | (layers or {}))


def test_receptors_are_kept_added_and_dropped_whatever_their_numbers(moved):
    table = moved.tables["receptor_changes"].set_index("name")
    assert table["status"].to_dict() == {"stays": "kept", "south": "dropped", "north": "added"}
    assert table.loc["north", ["old_distance_m", "new_distance_m"]].tolist() == pytest.approx([420, 120])
    assert set(table["new_verdict"]) == {"not_assessed"}
    assert row_of(moved, "new_receptors")[["figure", "verdict"]].tolist() == [50, "met"]


def test_areas_are_entered_and_left_and_ground_counts_once(moved, new):
    table = moved.tables["area_changes"].set_index("name")
    assert table["status"][["Marsh", "Hill", "Plot A"]].tolist() == ["left", "entered", "still touched"]
    assert table.loc["Hill", ["old_occupied_area_ha", "new_occupied_area_ha"]].tolist() == pytest.approx(
        [0, 0.4]
    )
    farmland = overlay_totals(new).set_index("kind").loc["basic_farmland"]
    assert total(moved, "Land taken: basic farmland") == pytest.approx([2, farmland["occupied_area_ha"]])
    assert total(moved, "Length crossed: basic farmland") == pytest.approx([500, 500])


def test_the_rows_of_the_list_have_their_figures_and_evidence(moved):
    assert row_of(moved, "length")[["figure", "threshold", "verdict"]].tolist() == [5, 30, "not_met"]
    assert row_of(moved, "shift")[["figure", "verdict", "evidence"]].tolist() == [38.33, "met", "secondary"]
    assert row_of(moved, "in_sensitive_areas")[["figure", "verdict"]].tolist() == [pytest.approx(400), "met"]
    assert "expressways" in moved.findings[-1]


def test_an_area_is_new_only_if_the_old_range_did_not_reach_it(moved):
    """The range is 300 m, and 1 km at a crossing: from the old line that reaches Hill, but not Spring."""
    assert row_of(moved, "new_areas")[["figure", "reason"]].tolist() == [1, "Newly in the range: Spring."]


def test_another_crs_and_a_reversed_line_change_nothing(old):
    changes = eia.changes(old, design(STRAIGHT[::-1], layers=surroundings(), crs="EPSG:32650"))
    assert changes.layers["shifted"].empty
    assert set(changes.tables["receptor_changes"]["status"]) == {"kept"}
    assert verdicts(changes) == dict.fromkeys(verdicts(changes), "not_met") | {"measures": "not_assessed"}
    assert row_of(changes, "length")["figure"] == 0


def test_what_is_missing_is_not_assessed(old):
    bare = eia.run({"format": 1, "layers": {"road": frame_of([STRAIGHT])}}, only="scoping")
    for changes in (eia.changes(old, bare), eia.changes(bare, old)):
        assert [item for item, verdict in verdicts(changes).items() if verdict != "not_assessed"] == [
            "length",
            "shift",
        ]
        assert any("has no receptors" in warning for warning in changes.warnings)
        assert any("is not decided" in finding for finding in changes.findings)


def test_a_survey_that_found_none_is_not_missing(old):
    empty = design(none_found=["receptors", "protected_areas"])
    assert set(verdicts(eia.changes(empty, empty)).values()) == {"not_met"}
    changes = eia.changes(empty, old)
    assert verdicts(changes)["new_receptors"] == "met"
    assert verdicts(changes)["new_areas"] == "not_assessed"
    assert any("not in that folder's inventory" in warning for warning in changes.warnings)


def test_an_area_that_is_renamed_or_of_no_known_kind(old, new):
    layer = new.worded.layers["protected_areas"]
    layer = layer.assign(
        name=layer["name"].replace("Marsh", "Fen"), kind=layer["kind"].mask(layer["name"] == "Spring")
    )
    listed_before = old.worded.layers["protected_areas"].query("name != 'Spring'")
    changes = eia.changes(
        with_frames(old, layers={"protected_areas": listed_before}),
        with_frames(new, layers={"protected_areas": layer}),
    )
    assert changes.tables["area_changes"].set_index("name")["status"]["Fen"] == "left"
    assert verdicts(changes)["new_areas"] == "not_assessed"


def test_a_reserve_that_is_only_a_point_does_not_clear_a_moved_line(old, new):
    point = {"protected_areas": frame_of([shapely.Point(2000, 150)], name=["Spot"], kind=["nature_reserve"])}
    changes = eia.changes(with_frames(old, layers=point), with_frames(new, layers=point))
    assert verdicts(changes)["in_sensitive_areas"] == "not_assessed"


def test_more_lanes_and_a_dropped_bridge(old):
    bridge = {"from": 1900, "to": 2100, "type": "bridge", "height": 8}
    river = frame_of([[(2000, -500), (2000, 500)]], name=["River"])
    bridged = design(layers=surroundings() | {"water": river}, sections=[bridge], road={"lanes": 2})
    changes = eia.changes(bridged, old)
    assert row_of(changes, "capacity")[["figure", "verdict"]].tolist() == [pytest.approx(4000), "met"]
    assert row_of(changes, "in_sensitive_areas")["figure"] == pytest.approx(200, abs=1)
    assert row_of(changes, "measures")[["figure", "verdict"]].tolist() == [1, "met"]
    assert verdicts(eia.changes(old, bridged))["capacity"] == "not_met"
    dry = eia.changes(replace(bridged.worded, map_data={}), old)
    assert "whether they served animals" in row_of(dry, "measures")["reason"]


def test_a_service_area_that_moves_into_a_reserve(old):
    site = frame_of([shapely.box(1900, 40, 2000, 90)], name=["Rest stop"], kind=["service_area"])
    row = row_of(eia.changes(old, design(layers=surroundings() | {"sites": site})), "in_sensitive_areas")
    assert row["verdict"] == "met"
    assert "Rest stop" in row["reason"]


@pytest.mark.slow
def test_levels_and_a_barrier_that_is_given_up():
    homes = villages(village=(2000, 50)).assign(households=60, background_day=45, background_night=40)
    walled, open_ = (
        design(only="noise", layers={"receptors": homes}, traffic=[TRAFFIC], mitigation={"barriers": choice})
        for choice in ("always", "never")
    )
    changes = eia.changes(walled, open_)
    (row,) = changes.tables["receptor_changes"].to_dict("records")
    levels = walled.tables["noise_receptors"].query("period == @row['worse_period']")
    assert row["old_level_db"] == levels["predicted_db"].max()
    assert (row["old_verdict"], row["old_measure"], row["new_measure"]) == ("exceeds", "barrier", "windows")
    assert total(changes, "Length of barriers") == [walled.tables["barriers_proposed"]["length_m"].sum(), 0]
    assert verdicts(changes)["measures"] == "met"
    assert verdicts(eia.changes(open_, walled))["measures"] == "not_met"


def test_thresholds_come_from_a_rule_file(old, new, tmp_path):
    path = tmp_path / "rules.toml"
    path.write_text('format = 1\nextends = "liaoning-2023"\n[major_change.shift]\nbeyond_m = 300\n', "utf-8")
    for changes in (eia.changes(old, new, standard=path), eia.changes(old, design(BENT, standard=str(path)))):
        assert row_of(changes, "shift")[["figure", "verdict"]].tolist() == [0, "not_met"]
        assert "over 300 m" in row_of(changes, "shift")["criterion"]


def test_another_road_is_refused(old, moved):
    with pytest.raises(eia.InputError, match=r"different roads.* 30\.0 km apart"):
        eia.changes(old, design([(0, 30_000), (4000, 30_000)]))
    with pytest.raises(eia.InputError, match="holds no road"):
        eia.changes(old, moved)


def test_every_column_is_declared_and_has_a_heading(moved):
    for name, frame in (moved.tables | moved.layers).items():
        for column in frame.columns.drop("geometry", errors="ignore"):
            assert declaration_of(name).type_of(column), (name, column)
            assert header(name, column, "zh") != column


@pytest.mark.slow
def test_the_command_compares_folders_of_both_earlier_releases(tmp_path):
    """Both hold the same 600 m of road, with the same two receptors."""
    folders = [tmp_path / name for name in ("format1", "release020")]
    for folder in folders:
        with zipfile.ZipFile(
            Path(__file__).parents[1] / "compatibility" / folder.name / "results.zip"
        ) as stored:
            stored.extractall(folder)
    out = tmp_path / "changes"
    assert CliRunner().invoke(app, ["changes", *map(str, folders), "-o", str(out)]).exit_code == 0
    receptors = pyogrio.read_dataframe(out / "results.gpkg", layer="receptor_changes")
    assert receptors[["name", "status"]].to_numpy().tolist() == [["张家村", "kept"], ["007", "kept"]]
    assert pyogrio.read_dataframe(out / "results.gpkg", layer="shifted").empty
    assert openpyxl.load_workbook(out / "tables.xlsx").worksheets[1].max_row > 8
    assert (out / "maps" / "changes.png").stat().st_size > 10_000
    assert verdicts(eia.open_results(out))["new_areas"] == "not_assessed"
    with pytest.raises(eia.InputError, match="one of the two folders"):
        eia.changes(*folders, folders[0])


@needs_scenes
@pytest.mark.slow
def test_611_m_of_the_second_line_at_swellendam_have_shifted():
    """The figure is that of the scene's description."""
    lines = [str(SCENES / "swellendam" / f"路线V{number}.shp") for number in (1, 2)]
    changes = eia.changes(
        *(eia.run({"format": 1, "layers": {"road": line}}, only="scoping") for line in lines)
    )
    assert changes.layers["shifted"]["length_m"].sum() == pytest.approx(611, abs=0.5)


def test_a_local_grid_compares_only_with_another(old):
    grids = [
        eia.run(
            {
                "format": 1,
                "crs": "local",
                "layers": {"road": frame_of([line]).set_crs(None, allow_override=True)},
            },
            only="scoping",
        )
        for line in (STRAIGHT, BENT)
    ]
    assert row_of(eia.changes(*grids), "shift")["figure"] == 38.33
    with pytest.raises(eia.InputError, match="local grid"):
        eia.changes(old, grids[0])
