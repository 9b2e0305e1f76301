"""The overlay on files as bureaus and designers hand them in. Expected values are areas of rectangles."""

import ezdxf
import geopandas as gpd
import openpyxl
import pandas as pd
import pytest
import shapely
from shapely import box

import road_eia_gis as eia
from road_eia_gis.commands.overlaying import overlay_files
from road_eia_gis.results.overlay import overlay_totals
from tests.builders import CRS, STRAIGHT, frame_of, placed, write_layer, write_project
from tests.overlay.test_pieces import scoped

pytestmark = pytest.mark.filterwarnings("ignore::road_eia_gis.InputWarning")
FARMLAND = frame_of([box(100, -300, 600, 300)], kind=["basic_farmland"])


def row_of_parcels(west_m, east_m, north_m):
    """Parcels of 50 m by 100 m, one in every 60 m."""
    return [box(x, north_m, x + 50, north_m + 100) for x in range(west_m, east_m, 60)]


def drawing(path, *outlines):
    """A DXF file with a closed polyline for each pair of a CAD layer and a polygon."""
    document = ezdxf.new()
    for layer, shape in outlines:
        corners = shapely.get_coordinates(placed(shape))[:-1].tolist()
        document.modelspace().add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})
    document.saveas(path)
    return {"path": path, "crs": CRS}


def test_the_land_take_of_a_drawing_is_found_by_its_cad_layers(tmp_path):
    land = drawing(
        tmp_path / "总图.dxf",
        ("用地红线", box(0, -15, 2000, 15)),
        ("临时用地", box(-10, -25, 2010, 25)),
        ("图框", box(-100, -500, 2100, 500)),
        ("工业用地", box(100, 100, 200, 200)),
    )
    results = scoped(FARMLAND, land_take=land)
    taken_m2 = overlay_totals(results)[["occupied_area_m2", "temporary_area_m2"]].iloc[0]
    assert taken_m2.tolist() == pytest.approx([500 * 30, 500 * 20])
    assert any("图框" in warning and "工业用地" in warning for warning in results.warnings)


def test_an_outline_inside_another_is_questioned(tmp_path):
    land = drawing(tmp_path / "land.dxf", ("0", box(0, -15, 2000, 200)), ("0", box(200, 50, 300, 150)))
    assert any("10,000 m² are counted as taken" in each for each in scoped(FARMLAND, land_take=land).warnings)


def test_a_database_gives_its_layers_by_name_to_a_run_and_to_the_library(tmp_path):
    path = tmp_path / "三区三线.gpkg"
    for name, east_m in (("STBHHX", 500), ("YJJBNTBHTB", 200), ("DLTB", 2000)):
        frame_of([box(0, -99, east_m, 99)]).to_file(path, layer=name)
    FARMLAND.iloc[:0].to_file(path, layer="CZKFBJ")
    results = scoped(path)
    pieces = eia.overlay(eia.Road(frame_of([STRAIGHT]), land_take=20), path)
    for found in (pieces, results.tables["occupied"]):
        by_kind = found.groupby("kind")["area_m2"].sum().to_dict()
        assert by_kind == pytest.approx({"red_line": 20_000, "basic_farmland": 8000})
    assert any("CZKFBJ have no features" in warning for warning in results.warnings)
    assert any("DLTB are not overlaid" in warning for warning in results.warnings)


def test_a_county_missing_between_two_files_of_one_name_is_noticed(tmp_path):
    paths = [tmp_path / county / "YJJBNTBHTB.gpkg" for county in ("west", "east")]
    for path, west_m in zip(paths, (0, 28_000), strict=True):
        path.parent.mkdir()
        write_layer(path, row_of_parcels(west_m, west_m + 2000, 300))
    summary = scoped(paths, [(0, 0), (30_000, 0)]).tables["overlay_summary"]
    assert set(summary["relation"]) == {"not_covered"}
    assert set(summary["source_layer"]) == {"west/YJJBNTBHTB.gpkg; east/YJJBNTBHTB.gpkg"}


@pytest.mark.parametrize(("columns", "length_m"), [({}, 1000), ({"幅别": ["右幅", "左幅"]}, 500)])
def test_lines_side_by_side_count_once_or_get_a_warning(columns, length_m):
    road = frame_of([[(0, -10), (2000, -10)], [(2000, 10), (0, 10)]], **columns)
    results = eia.run({"format": 1, "layers": {"road": road, "protected_areas": FARMLAND}}, only="scoping")
    assert overlay_totals(results)["crossed_length_m"].tolist() == [length_m]
    assert any("side by side" in warning for warning in results.warnings) == (not columns)


@pytest.mark.slow
def test_a_route_gains_nothing_from_layers_that_miss_it(tmp_path):
    shapes = [box(100, -300, 600, 300), *row_of_parcels(0, 2000, 400)]
    areas = [tmp_path / "永久基本农田.gpkg", tmp_path / "STBHHX.gpkg"]
    for path in areas:
        write_layer(path, shapes)
    land = tmp_path / "land.gpkg"
    write_layer(land, [box(0, -20, 2000, 20), box(200, 20, 300, 105)], tenure=["permanent", "temporary"])
    lines = {
        "covered": STRAIGHT,
        "missed": [(0, -10_000), (2000, -10_000)],
        "partly": [(0, 0), (900, 0), (900, -12_000)],
    }
    projects = []
    for name, line in lines.items():
        layers = {"protected_areas": list(map(str, areas))}
        if name == "covered":
            layers["land_take"] = str(land)
        projects.append(write_project(tmp_path / name, [line], layers=layers, traffic=[], name=name))
    table = eia.compare(projects).tables["comparison"].set_index("indicator").iloc[:, 1:4]
    known = table.loc[["basic_farmland_taken", "red_line_taken", "sensitive_areas_crossed", "temporary_land"]]
    assert known.iloc[:, 0].tolist() == pytest.approx([20_000, 20_000, 1, 8500])
    assert known.iloc[:, 1:].isna().all(axis=None)


def test_the_land_topic_does_not_assess_farmland_that_misses_the_road():
    parcels = frame_of(row_of_parcels(0, 2000, 9000)).assign(kind="basic_farmland")
    layers = {"road": frame_of([STRAIGHT]), "protected_areas": parcels}
    results = eia.run({"format": 1, "layers": layers}, only="land")
    assert results.tables["land_take"]["permanent_farmland_m2"].isna().all()
    assert any("basic farmland taken is not assessed" in finding for finding in results.findings)


def test_avoid_does_not_clear_a_road_that_the_layer_misses(tmp_path):
    layers = {"protected_areas": write_layer(tmp_path / "STBHHX.gpkg", row_of_parcels(0, 2000, 9000))}
    (finding,) = eia.avoid(write_project(tmp_path, layers=layers, traffic=[], avoid={"radius": 400})).findings
    assert "K0+000~K2+000 is not assessed" in finding


@pytest.mark.slow
def test_detours_are_as_wide_as_the_designers_land(tmp_path):
    layers = {
        "protected_areas": write_layer(tmp_path / "STBHHX.gpkg", [box(2800, -100, 3300, 300)]),
        "land_take": write_layer(tmp_path / "land.gpkg", [box(0, -30, 6000, 30)]),
    }
    project = write_project(
        tmp_path, [[(0, 0), (6000, 0)]], layers=layers, traffic=[], road={"design_speed": 60}
    )
    results = eia.avoid(project)
    assert results.tables["detour_comparison"]["occupied_area_m2"][0] == pytest.approx(500 * 60)
    assert results.layers["detours"].distance(placed(box(2800, -100, 3300, 300))).min() >= 30


def test_the_workbook_fits_many_own_columns_to_pages_and_leaves_out_idle_defaults(tmp_path):
    own = {f"COLUMN_{number}": ["C07300000000016000000"] for number in range(20)}
    parcels = gpd.GeoDataFrame(FARMLAND.assign(**own, RQ=pd.Timestamp("2023-01-05")))
    layers = {"road": frame_of([STRAIGHT]), "protected_areas": parcels}
    project = {"format": 1, "language": "en", "layers": layers, "road": {"land_take": 20}}
    overlay_files(project, tmp_path / "out", with_maps=False)
    book = openpyxl.load_workbook(tmp_path / "out/tables.xlsx")
    sheets = [list(sheet.values) for sheet in book if "Source columns" in sheet.title]
    assert max(len(rows[1]) for rows in sheets) <= 10
    cells = {name: cell for rows in sheets for name, cell in zip(rows[1], rows[2], strict=True)}
    assert set(own) < set(cells)
    assert cells["RQ"] == "2023-01-05"
    statements = str(list(book.worksheets[-1].values))
    assert "road.type" in statements
    assert "road.pavement" not in statements
