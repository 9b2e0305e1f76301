"""What is on a sheet, and the files that are written."""

import re
import shutil
import subprocess

import geopandas as gpd
import matplotlib as mpl
import numpy as np
import pytest
import shapely
from PIL import Image

from road_eia_gis.maps import colours, draw_maps, draw_theme
from road_eia_gis.maps.sheet import Sheet
from road_eia_gis.maps.theme import Features, Theme
from road_eia_gis.words import Message
from tests.builders import CRS, ORIGIN, curve, placed, points_beside, run, write_layer
from tests.maps.helpers import drawn, sheets_of, texts_on, words_on

NAMES = ["柳树屯", r"$\frac{a$", "two\nlines", "very " * 40, *(f"村庄{n}" for n in range(46))]


@pytest.fixture(scope="module")
def crowded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("crowded")
    layers = {
        "receptors": write_layer(
            folder / "r.gpkg", shapely.points(points_beside(curve(), 50, 1)), name=NAMES
        ),
        "protected_areas": write_layer(
            folder / "a.gpkg",
            [shapely.box(-900, -500, -300, 300)],
            name=["云岭"],
            kind=["nature_reserve"],
            zone=["core"],
        ),
    }
    tables = {"noise": {"grid": 20}, "maps": {"max_receptors": 0}, "language": "zh", "name": "试验"}
    return run(folder, [curve()], layers=layers, only="noise", **tables)


@pytest.mark.parametrize("name", ["overview", "targets", "protected_areas", "noise_2030_night"])
def test_labels_touch_neither_each_other_nor_the_road_nor_the_frame(crowded, name):
    sheet = sheets_of(crowded)[name]
    texts = texts_on(crowded, sheet)
    boxes, on_map = np.array([box for _, box in texts]), [text.halo for text, _ in texts]
    assert sum(on_map) > 5
    assert shapely.STRtree(boxes).query(boxes, "intersects").shape[1] == len(boxes)
    assert shapely.box(0, 0, *sheet.view.page.size).contains(boxes).all()
    assert sheet.view.page.frame_box.contains(boxes[on_map]).all()
    assert not shapely.transform(placed(curve()), sheet.view.to_page).intersects(boxes).any()


def test_every_name_is_written_or_reported_and_the_sheet_keeps_quiet_about_it(crowded):
    drawing, left_out, _ = drawn(crowded, sheets_of(crowded)["overview"])
    written = [text.text for text in drawing.texts if text.halo]
    assert all(any(text[:8] == " ".join(name.split())[:8] for text in written + left_out) for name in NAMES)
    assert not any("未注记" in text.text for text in drawing.texts)


def test_an_area_is_named_with_its_zone(crowded):
    assert "云岭（核心区）" in words_on(crowded, sheets_of(crowded)["protected_areas"])


def test_the_legend_lists_only_bands_in_view(crowded):
    whole = sheets_of(crowded)["noise_2030_day"]
    close = type(whole.view)(whole.view.page, *(ORIGIN + np.array([-500, -150])), 1000)
    listed = [
        {text.text for text, _ in texts_on(crowded, sheet) if re.fullmatch(r"\d+ ~ \d+", text.text)}
        for sheet in (whole, Sheet(whole.theme, close, whole.title))
    ]
    bands = crowded.layers["noise_bands"].query("period == 'day'")
    lows = bands["low_db"][bands.intersects(close.box)]
    assert listed[0] > listed[1] == {f"{low:g} ~ {low + 5:g}" for low in lows}


@pytest.mark.parametrize("name", ["overview", "noise_2030_day"])
def test_a_long_legend_stays_in_its_panel(crowded, name):
    frame = gpd.GeoDataFrame(geometry=[placed(shapely.box(0, 0, 50, 50))], crs=CRS)
    items = [Features(frame, f"class {n} with rather a long name", "#336699") for n in range(60)]
    view = sheets_of(crowded)[name].view
    theme = Theme("many", Message("map.overview"), items)
    boxes = [box for text, box in texts_on(crowded, Sheet(theme, view, theme.title)) if "class" in text.text]
    assert len(boxes) == 60
    assert shapely.box(*view.page.panel).contains(np.array(boxes)).all()


def test_a_short_road_fills_its_sheet(tmp_path):
    view = sheets_of(run(tmp_path, [[(0, 0), (260, 715)]]))["ranges"].view
    assert (760 + 600) / view.metres > 0.75 * view.page.frame_size[0]


@pytest.mark.parametrize(("paper", "dots"), [("A4", (3508, 2480)), ("A3", (4961, 3508))])
def test_the_printed_scale_is_true(tmp_path, paper, dots):
    results = run(tmp_path, maps={"paper": paper})
    square = gpd.GeoDataFrame(geometry=[placed(shapely.box(500, -400, 1500, 400))], crs=CRS)
    theme = Theme("square", Message("map.overview"), [Features(square, "a", "#00ff00", "solid")])
    draw_theme(results, theme, tmp_path / "a.png", road=False)
    picture = Image.open(tmp_path / "a.png")
    assert (picture.size, round(picture.info["dpi"][0])) == (dots, 300)
    red, green, _ = np.asarray(picture)[dots[1] // 2 - 200].T
    width_mm = ((green > 200) & (red < 60)).sum() / 300 * 25.4
    figures = [
        text.text for text, _ in texts_on(results, sheets_of(results)["overview"]) if paper in text.text
    ]
    assert 1000_000 / width_mm == pytest.approx(int(figures[0][4:-6].replace(" ", "")), rel=0.005)


def test_a_band_has_its_colour_at_its_place_whatever_the_users_settings(tmp_path):
    results = run(tmp_path, [[(0, 0), (300, 1700)]], only="noise", noise={"grid": 10}, maps={"dpi": 100})
    sheet = sheets_of(results)["noise_2030_day"]
    with mpl.rc_context({"text.usetex": True, "figure.facecolor": "black"}):
        draw_theme(results, sheet.theme, tmp_path / "a.png")
    picture = np.asarray(Image.open(tmp_path / "a.png"))
    assert sheet.view.angle_deg
    assert picture[0, 0].tolist() == [255] * 3
    for low in (55, 60):
        band = results.layers["noise_bands"].query("period == 'day' and low_db == @low").buffer(-8)
        x, y = (sheet.view.to_page(band.sample_points(30, rng=1).get_coordinates().to_numpy()) / 0.254).T
        seen = np.median(picture[len(picture) - y.astype(int), x.astype(int)], axis=0)
        assert "#" + bytes(seen.astype(np.uint8)).hex() == colours.band_colour("noise", (), low)


@pytest.mark.outside
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="poppler is not installed")
def test_the_atlas_is_vector_with_every_strip_and_searchable_chinese(tmp_path):
    maps = {"dpi": 72, "strip_images": 1}
    results = run(tmp_path, [[(0, 0), (7000, 0)]], [(6500, 80)], language="zh", name=r"试验$\x$", maps=maps)
    plates = draw_maps(results, tmp_path / "maps")
    assert [plate.path.name for plate in plates] == [
        "profile.png",
        "overview.png",
        "ranges.png",
        "targets.png",
    ]
    assert [path.name for path in (tmp_path / "maps").glob("*_sheet_*")] == ["ranges_sheet_03.png"]
    atlas = tmp_path / "maps/atlas.pdf"
    done = subprocess.run(
        ["pdftotext", "-raw", atlas, "-"], capture_output=True, encoding="utf-8", check=True
    )
    pages = ["".join(page.split()) for page in done.stdout.split("\f")[:-1]]
    assert (len(pages), done.stderr) == (9, "")
    assert r"试验$\x$分幅索引图" in pages[5]
    assert all(f"分幅{n}/3" in pages[5 + n] for n in (1, 2, 3))
    assert all(f"{n}/9" in page for n, page in enumerate(pages, 1))
    assert re.search(r"图集目录.*分幅索引图\.+6", pages[0])
    assert b"/Subtype /Image" not in atlas.read_bytes()


def test_a_road_in_a_local_grid_has_maps_without_longitude(tmp_path):
    results = run(tmp_path, crs="local")
    texts = words_on(results, sheets_of(results)["overview"])
    assert "K1+000" in texts
    assert not any("°" in text for text in texts)
