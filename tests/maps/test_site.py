"""The ground under the sheets, their source, and the sheets of the profile, the areas and the receptors."""

import os
import pickle
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
import rasterio
import shapely
from rasterio.transform import Affine

from road_eia_gis.journal import recording
from road_eia_gis.map_data import gather_map_data
from road_eia_gis.maps import relief
from road_eia_gis.maps.base_layers import base_map_layers, with_relief_and_north
from road_eia_gis.maps.credits import credits_of
from road_eia_gis.maps.series import PageRenderer
from road_eia_gis.maps.styling import house_style_of
from road_eia_gis.maps.themes.receptors import close_ups
from road_eia_gis.study.terrain import REACH_M
from tests.builders import CRS, ORIGIN, TRAFFIC, run, write_layer
from tests.maps.helpers import contents, drawing_of, pages_of, sheets_of, with_maps, words_on

BOX = shapely.box


def ground_m(x):
    """A ridge that runs north and south."""
    return 100 + 30 * np.exp(-(((x - 900) / 150) ** 2))


def write_terrain(path):
    cells = np.tile(ground_m(np.arange(-990, 2200, 20)), (100, 1)).astype(np.float32)
    place = Affine(20, 0, ORIGIN[0] - 1000, 0, -20, ORIGIN[1] + 1000)
    with rasterio.open(path, "w", "GTiff", 160, 100, 1, CRS, place, "float32") as file:
        file.write(cells, 1)
    return path.name


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    areas = [BOX(850, -200, 1000, 200), BOX(0, 700, 200, 900), BOX(0, 9000, 200, 9200)]
    layers = {
        "terrain": write_terrain(folder / "dem.tif"),
        "water": write_layer(folder / "w.gpkg", [[(100, -500), (120, 500)]], name=["Brook"]),
        "local_roads": write_layer(folder / "l.gpkg", [[(0, -150), (700, -160)]], name=["Lane"]),
        "buildings": write_layer(
            folder / "b.gpkg", [BOX(340, 5, 350, 15), BOX(290, 75, 310, 85)], floors=[1, 2]
        ),
        "sites": write_layer(
            folder / "s.gpkg", [BOX(500, 20, 600, 90)], name=["Halt"], kind=["service_area"]
        ),
        "protected_areas": write_layer(
            folder / "a.gpkg", areas, name=["Ridge", "Wood", "Far"], kind=["forest_park"] * 3
        ),
    }
    quiet = {"day": {"small": 60}, "night": {"small": 6}, "year": 2025}
    tables = {
        "traffic": [TRAFFIC | quiet, TRAFFIC],
        "sections": [{"from": "K0+700", "to": "K1+100", "type": "tunnel"}],
        "noise": {"grid": 50, "background": {"day": 40, "night": 35}},
    }
    return run(folder, [[(0, 0), (1200, 0)]], [(300, 60), (900, 150)], layers=layers, only="noise", **tables)


def item(pane, label):
    return next(each for each in pane.theme.items if str(each.label) == label)


@pytest.mark.parametrize("name", ["overview", "noise_2030_night", "profile"])
def test_water_roads_sites_and_cleared_buildings_lie_under_every_subject(site, name):
    words = words_on(site, sheets_of(site)[name])
    assert {"Brook", "Lane", "Building to be cleared", "Permanent site, in the land take"} <= set(words)


def test_the_slope_that_faces_the_top_left_is_light_and_the_other_dark(site):
    sheet = sheets_of(site)["overview"]
    ((pixels, (left, _, right, _), _),) = drawing_of(site, sheet).pictures
    x = sheet.view.to_page(ORIGIN + np.array([(800, 0), (200, 0), (1000, 0)]))[:, 0]
    lit, level, shade = pixels[len(pixels) // 2, ((x - left) / (right - left) * pixels.shape[1]).astype(int)]
    assert lit > level > shade + 20
    assert drawing_of(with_maps(site, shading=False), sheet).pictures == []


def test_relief_takes_the_finer_terrain_just_as_far_as_it_is_stored():
    assert relief._NEAR_M == REACH_M


def test_the_source_and_date_are_the_users_or_else_the_files(site):
    for path in site.folder.iterdir():
        os.utime(path, (0, datetime(2021 + (path.name == "w.gpkg"), 3, 4, 12).timestamp()))
    dated_anew = replace(site, map_data=gather_map_data(site.study, site))
    source, date, *_ = map(str, credits_of(dated_anew, False))
    assert source == "Data: road.gpkg, dem.tif, w.gpkg, l.gpkg and others, 8 files in all"
    assert date == "Files last changed 2022-03-04"
    words = words_on(with_maps(site, source="County survey", date=2024), sheets_of(site)["ranges"])
    assert any(text.startswith("Data: County survey    Date: 2024 ") for text in words)


def test_the_profile_has_the_ground_and_a_tunnel_straight_through_the_ridge(site):
    (graph,) = sheets_of(site)["profile"].others
    x, z = shapely.get_coordinates(item(graph, "Natural ground").shapes)[:-3].T
    assert z == pytest.approx(ground_m(x), abs=0.3)
    x, z = shapely.get_coordinates(item(graph, "Tunnel").shapes).T
    assert (x[0], x[-1]) == pytest.approx((700, 1100))
    assert z == pytest.approx(ground_m(700), abs=1)
    assert "Tunnel K0+700~K1+100" in words_on(site, sheets_of(site)["profile"])


def test_each_area_near_the_road_has_a_sheet_with_its_figures(site):
    sheets = {name: sheet for name, sheet in sheets_of(site).items() if name.startswith("area_")}
    assert list(sheets) == ["area_Ridge", "area_Wood"]
    assert "150 m inside it, of which 0 m on bridges and 150 m in" in str(sheets["area_Ridge"].theme.remarks)
    assert "not crossed; 700 m from the centre line" in words_on(site, sheets["area_Wood"])
    assert sheets["area_Wood"].view.box.contains(site.layers["protected_areas"].geometry[1])


def test_every_receptor_has_a_sheet_for_each_year_and_the_report_those_that_exceed_in_any(site):
    verdicts = site.tables["noise_receptors"].query("verdict == 'exceeds'")
    assert set(zip(verdicts["id"], verdicts["year"], strict=True)) == {(1, 2030)}
    pages = [page for page in pages_of(site) if page.name.startswith("receptor_")]
    assert {page.name: page.in_report for page in pages} == {
        f"receptor_{number}_{year}": number == 1 for number in (1, 2) for year in (2025, 2030)
    }


@pytest.mark.parametrize("year", [2025, 2030])
def test_a_section_has_the_tabled_level_at_the_receptor_and_the_house_behind_it(site, year):
    sheet = sheets_of(site)[f"receptor_1_{year}"]
    rows = site.tables["noise_receptors"].query("id == 1 and year == @year")
    for pane, row in zip(sheet.panes[1::2], rows.itertuples(), strict=True):
        bands = pane.theme.items[0].bands.fillna({"low": -np.inf})
        here = bands[shapely.contains_xy(bands["geometry"], 60, 100 + row.height_m)].iloc[0]
        assert here["low"] - 0.5 < row.contribution_db < here["high"] + 0.5
        assert f"Floor 1: {row.predicted_db:.1f}" in words_on(site, sheet)
        assert np.take(item(pane, "Building").shapes[0].bounds, [0, 2, 3]) == pytest.approx(
            [75, 85, 106], abs=0.1
        )


def test_a_cap_keeps_the_worst_receptor_and_says_so(site):
    with recording() as journal:
        names = [sheet.name for sheet in close_ups(with_maps(site, max_receptors=1))]
    assert names == ["receptor_1_2025", "receptor_1_2030"]
    assert "Of 2 receptors, 1 exceed" in str(journal.notes[0])


def test_a_sheet_drawn_from_a_pickle_is_the_same(site, tmp_path):
    page = next(page for page in pages_of(site) if page.name == "receptor_1_2030")._replace(name="a")
    base_map = with_relief_and_north(base_map_layers(site), site, [page.content])
    renderer = PageRenderer(base_map, house_style_of(with_maps(site, dpi=72)), [page], tmp_path)
    files = []
    for each in (pickle.loads(pickle.dumps(renderer)), renderer):
        pickle.dumps(each(0))
        files.append(contents(tmp_path))
    assert files[0] == files[1]


def test_each_of_three_lines_has_its_name_its_prefix_its_ends_and_its_profile(three_lines):
    sheets = sheets_of(three_lines)
    words = words_on(three_lines, sheets["overview"])
    assert {"K线", "AK线", "BK线", "K1+000", "AK1+000", "BK1+000"} <= set(words)
    assert sum("°" in text for text in words) == 6
    titles = [str(sheet.title) for name, sheet in sheets.items() if name.startswith("profile")]
    assert titles == [f"Plan and profile of {name}线" for name in ("K", "AK", "BK")]
    assert {text[:2] for _, text in sheets["profile_3"].others[0].theme.axes.ticks} == {"BK"}
