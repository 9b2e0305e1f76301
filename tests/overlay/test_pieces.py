"""The pieces, their summary and their files. Expected values are closed forms, shapely's union and Geod."""

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pyproj
import pytest
import shapely
from shapely import box
from typer.testing import CliRunner

import road_eia_gis as eia
from road_eia_gis.cli.app import app
from road_eia_gis.results.overlay import overlay_totals
from road_eia_gis.scoping.overlay import check_totals
from road_eia_gis.scoping.summary import ADDITIVE
from tests.builders import STRAIGHT, curve, frame_of, write_layer

pytestmark = pytest.mark.filterwarnings("ignore::road_eia_gis.InputWarning")


def scoped(areas, line=STRAIGHT, road=None, sections=(), **layers):
    """The scoping of a road with 20 m of land to each side."""
    layers = {"road": frame_of([line]), "protected_areas": areas, **layers}
    project = {"format": 1, "layers": layers, "road": road or {"land_take": 20}, "sections": list(sections)}
    return eia.run(project, only="scoping")


def tangled_parcels(seed):
    """Overlapping, nested, holed and self-crossing parcels along `curve`."""
    rng = np.random.default_rng(seed)
    shapes = []
    for share in rng.uniform(size=10):
        x, y = shapely.LineString(curve()).interpolate(share, normalized=True).coords[0] + rng.normal(
            0, 15, 2
        )
        outer = shapely.Point(x, y).buffer(rng.uniform(40, 250), quad_segs=3)
        bow_tie = shapely.Polygon([(x, y), (x + 150, y + 90), (x + 150, y), (x, y + 90)])
        shapes += [outer - box(x - 8, y - 8, x + 8, y + 8), box(x - 25, y - 25, x, y), bow_tie]
    kinds = rng.choice(["red_line", "basic_farmland"], len(shapes))
    return frame_of(shapes, kind=kinds, name=rng.choice(["甲", "乙", "丙"], len(shapes)))


@pytest.mark.parametrize("seed", range(3))
def test_tangled_parcels_agree_with_a_plain_union_and_parts_add_up(seed):
    parcels = tangled_parcels(seed)
    districts = frame_of([box(-2000, -900, -300, 2000), box(-300, -900, 2000, 900)], name=["A", "B"])
    bridge = [{"from": 700, "to": 1300, "type": "bridge"}]
    results = scoped(parcels, curve(), sections=bridge, districts=districts)
    land = results.layers["land_take"].union_all()
    line = frame_of([curve()]).geometry[0]
    mended = parcels.set_geometry(parcels.make_valid(method="structure"))
    pieces = results.layers["occupied"]
    for row in pd.concat([overlay_totals(results), overlay_totals(results, "total")]).itertuples():
        union = (mended if pd.isna(row.kind) else mended[mended["kind"] == row.kind]).union_all()
        assert row.occupied_area_m2 == pytest.approx((union & land).area, abs=0.05)
        assert row.crossed_length_m == pytest.approx((union & line).length, abs=0.1)
    for row in overlay_totals(results, "area").itertuples():
        union = mended[(mended["kind"] == row.kind) & (mended["name"] == row.name)].union_all()
        assert row.occupied_area_m2 == pytest.approx((union & land).area, abs=0.05)
    by_kind = overlay_totals(results).set_index("kind")["occupied_area_ha"]
    assert pieces.groupby("kind")["area_ha"].sum().to_dict() == pytest.approx(by_kind.to_dict(), abs=1e-9)
    sums = results.tables["overlay_summary"].groupby(["by_district", "row_type"])[ADDITIVE].sum()
    np.testing.assert_allclose(sums.loc[True], sums.loc[False], atol=0.011)
    whole = sums.loc[False]
    np.testing.assert_allclose(whole.loc["area"] + whole.loc["area_overlap"], whole.loc["kind"], atol=1e-5)
    np.testing.assert_allclose(whole.loc["kind"] + whole.loc["kind_overlap"], whole.loc["total"], atol=1e-5)
    in_degrees = pieces.orient_polygons().segmentize(50).to_crs(4490)
    on_ellipsoid = [pyproj.Geod(ellps="GRS80").geometry_area_perimeter(shape)[0] for shape in in_degrees]
    np.testing.assert_allclose(pieces["ellipsoid_area_m2"], np.abs(on_ellipsoid), atol=0.02)


def test_plain_parcels_keep_their_own_columns_whatever_they_are_called():
    columns = {
        "level": [3, 4],
        "zone": ["A", None],
        "piece": [2**60 + 1, 5],
        "fid": [1, 1],
        "tags": [[1], [2]],
    }
    parcels = frame_of([box(0, -50, 100, 50), box(100, -50, 300, 50)], **columns)
    pieces = eia.overlay(eia.Road(frame_of([STRAIGHT]), land_take=20), parcels)
    assert pieces["area_m2"].tolist() == pytest.approx([4000, 8000])
    assert pieces["name"].isna().all()
    assert pieces["piece_source"].tolist() == [2**60 + 1, 5]
    assert pieces[["level_source", "fid_source", "tags"]].to_numpy().tolist() == [[3, 1, [1]], [4, 1, [2]]]


def test_designed_land_is_told_apart_and_held_against_the_line():
    land = frame_of([box(0, -15, 1500, 15), box(100, 0, 200, 900)], 用地性质=["永久", "临时用地"])
    old_road = {"existing_land_take": 5}
    results = scoped(frame_of([box(0, -99, 1000, 99)], kind=["red_line"]), road=old_road, land_take=land)
    columns = ["occupied_area_m2", "temporary_area_m2", "already_road_m2"]
    assert overlay_totals(results)[columns].iloc[0].tolist() == pytest.approx([20_000, 8400, 10_000])
    assert results.layers["evaluation_ranges"].contains(land.geometry[1]).all()
    short = scoped(frame_of([box(0, -99, 1000, 99)]), land_take=land)
    assert any("does not hold the centre line along 500 m" in warning for warning in short.warnings)


def test_a_width_that_was_given_holds_with_a_warning_of_the_slopes():
    results = scoped(frame_of([box(0, 0, 100, 99)]), road={"land_take": 20, "height": 10})
    assert results.layers["occupied"].area.sum() == pytest.approx(2000)
    assert any("25.5 m from the centre line" in warning for warning in results.warnings)


@pytest.mark.parametrize(("north_m", "relation"), [(600, "not_touched"), (12_000, "not_covered")])
def test_touches_none_is_said_only_of_a_layer_that_covers_the_road(north_m, relation):
    parcels = [box(x, north_m, x + 50, north_m + 50) for x in range(0, 2000, 60)]
    results = scoped(frame_of(parcels, kind=["basic_farmland"] * len(parcels)))
    assert overlay_totals(results)[["relation", "distance_m"]].iloc[0].tolist() == [relation, north_m]
    assert any("touch no" in text or "crosses none" in text for text in results.findings) == (north_m < 1000)


def test_a_total_larger_than_the_road_is_our_error():
    results = scoped(frame_of([box(0, -99, 2000, 99)]))
    doubled = results.tables["overlay_summary"].assign(crossed_length_m=4000.0)
    with pytest.raises(RuntimeError, match="crossed_length_m"):
        check_totals(doubled, results.study.road, results.study.footprint)


def overlay_command(folder, *more):
    """Run the command on two parcels, one with a hole, and give its folder."""
    write_layer(folder / "road.gpkg", [STRAIGHT])
    shapes = [box(100.123456, -50, 900, 50) - box(200, -5, 300, 5), box(900, 19.95, 1000, 50)]
    write_layer(folder / "YJJBNTBHTB.gpkg", shapes, BSM=[210102001234567891, 2], MJ=[210102001234.5678, 0.1])
    words = ["overlay", folder / "road.gpkg", folder / "YJJBNTBHTB.gpkg", "--width", 20, "-o", folder / "out"]
    result = CliRunner().invoke(app, list(map(str, [*words, *more])))
    assert result.exit_code == 0, result.output
    return folder / "out"


def test_the_command_keeps_long_numbers_and_its_corners_read_back(tmp_path):
    out = overlay_command(tmp_path, "--no-maps")
    pieces = gpd.read_file(out / "results.gpkg", layer="occupied")
    assert pieces[["kind", "BSM", "sliver"]].iloc[0].tolist() == ["basic_farmland", 210102001234567891, False]
    assert pieces["sliver"].tolist() == [False, True]
    assert "210102001234567891,210102001234.5678" in (out / "tables/occupied.csv").read_text("utf-8-sig")
    cells = {
        cell for sheet in openpyxl.load_workbook(out / "tables.xlsx") for row in sheet.values for cell in row
    }
    assert {"210102001234567891", "210102001234.5678", 3.1} <= cells
    for source in (
        {"path": out / "corners/永久基本农田.txt"},
        {"path": out / "corners/永久基本农田.csv", "crs": 4549},
    ):
        read_back = eia.Road(frame_of([STRAIGHT]), land_take=source).land_take()
        assert read_back.area.sum() == pytest.approx(pieces.area.sum(), abs=0.01)


@pytest.mark.slow
def test_the_command_draws_a_map_of_each_kind(tmp_path):
    assert (overlay_command(tmp_path) / "maps/overlay_永久基本农田.png").is_file()


def test_a_gap_in_a_column_costs_long_numbers_no_digit(tmp_path):
    numbers = pd.array([210102001234567891, None], "Int64")
    write_layer(tmp_path / "parcels.gpkg", [box(0, -50, 100, 50), box(100, -50, 300, 50)], BSM=numbers)
    pieces = eia.overlay(eia.Road(frame_of([STRAIGHT])), tmp_path / "parcels.gpkg")
    assert str(pieces["BSM"][0]) == "210102001234567891"
