"""map.html holds the results, and works in a real browser without a network.

Expected figures are those of the run's own tables, or follow from the scene's geometry.
"""

import base64
import shutil
import subprocess

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from PIL import Image

from road_eia_gis.maps import colours
from road_eia_gis.results import Part
from road_eia_gis.webmap import write_webmap
from road_eia_gis.webmap.isopleths import with_round_breaks
from road_eia_gis.webmap.packing import STEP_M, pack_shapes
from tests.builders import CRS, ORIGIN, TRAFFIC, placed, run, write_layer
from tests.maps.browser import (
    chromium,
    click_ground,
    needs_chromium,
    phone,
    requests,
    screen_place,
    tap_ground,
    wait_until_shown,
)
from tests.maps.helpers import block_in_page, table_in_page
from tests.maps.test_base_image import write_image

MARKUP = "</script><b id=made>村 & {{ 1 }}</b>"
VILLAGE = shapely.box(300, 40, 460, 130)
IN_VILLAGE = ORIGIN + np.array([440, 120])
in_browser = [needs_chromium, pytest.mark.outside]


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A road with a village that gets a barrier, a far house, and a bridge over part of a red line."""
    folder = tmp_path_factory.mktemp("webmap")
    receptors = [VILLAGE, shapely.Point(1700, -190)]
    areas = [shapely.box(1200, -400, 1400, 400), shapely.box(800, -600, 900, -400)]
    layers = {
        "receptors": write_layer(folder / "r.gpkg", receptors, name=[MARKUP, "far"], floors=[2, 1]),
        "buildings": write_layer(folder / "b.gpkg", [shapely.box(350, 45, 375, 60)], floors=[2]),
        "protected_areas": write_layer(
            folder / "p.gpkg", areas, name=["River line", None], kind=["red_line", "basic_farmland"]
        ),
    }
    nights = {2030: 20, 2036: 40, 2044: 50}
    tables = {
        "traffic": [
            TRAFFIC | {"year": year, "night": {"small": 300, "medium": 60, "large": large}}
            for year, large in nights.items()
        ],
        "sections": [{"from": 1250, "to": 1400, "type": "bridge"}],
        "noise": {"grid": 40, "background": {"day": 48, "night": 41}},
        "air": {"grid": 50, "pollutants": ["NO2", "CO"]},
        "mitigation": {"barriers": "always", "year": 2036},
        "maps": {"base_image": write_image(folder / "a.tif", degrees=0.01)},
    }
    results = run(folder, layers=layers, only="noise,air", name=MARKUP, **tables).worded
    shapes = [placed(shapely.box(900, 150, 1100, 300)), placed(shapely.Point(300, -600)), None]
    unknown = gpd.GeoDataFrame(
        {"name": ["pond", None, "nowhere"], "depth_m": [2.5, np.nan, 1]}, geometry=shapes, crs=CRS
    )
    results.add(Part("other", layers={"ponds": unknown, "empty": unknown[:0]}))
    write_webmap(results, folder / "map.html")
    return results, folder / "map.html"


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser, made):
    """The page, which must end the test without a console message or a request for anything else."""
    browser.get(made[1].as_uri())
    yield browser
    assert browser.get_log("browser") == []
    assert {address.partition("#")[0] for address in requests(browser)} == {made[1].as_uri()}


def find(page, selector):
    return page.find_element("css selector", selector)


def texts(page, selector):
    script = "return [...document.querySelectorAll(arguments[0])].map((each) => each.textContent.trim())"
    return page.execute_script(script, selector)


def choose(page, **values):
    for name, value in values.items():
        selector = f"#subjects [name={value}]" if name == "subject" else f"#{name} [value='{value}']"
        find(page, selector).click()


def search(page, text):
    find(page, "#search").clear()
    find(page, "#search").send_keys(text + "\n")


def summary(page, column):
    (text,) = texts(page, f"[data-table=summary] [data-column={column}] td")
    return text


def drawn_layers(page):
    return set(page.execute_script("return features.map(({ layer }) => layer.name)"))


def is_within(place, box):
    return (
        box["x"] <= place[0] <= box["x"] + box["width"] and box["y"] <= place[1] <= box["y"] + box["height"]
    )


def test_the_page_holds_the_receptors_levels(made):
    results, path = made
    shown, table = table_in_page(path, "noise_receptors"), results.tables["noise_receptors"]
    assert shown["id"].astype(int).tolist() == table["id"].tolist()
    assert pd.to_numeric(shown["predicted_db"]).tolist() == pytest.approx(table["predicted_db"], abs=0.0501)


def test_there_are_few_subjects_and_a_layer_of_no_subject_is_under_more(made):
    subjects = {each["name"]: each["maps"] for each in block_in_page(made[1], "settings")["subjects"]}
    assert list(subjects) == ["areas", "ranges", "noise", "barriers", "air", "more"]
    more = {each["name"] for each in subjects["more"]}
    assert {"ponds", "noise_zones", "land_take"} <= more
    assert not {"empty", "noise_bands", "air_bands"} & more


def test_a_parcel_without_a_name_is_not_called_after_its_file(made):
    assert [label[-1] for label in block_in_page(made[1], "layer-protected_areas")["labels"]] == [
        "River line"
    ]
    assert "p.gpkg:" not in made[1].read_text("utf-8")


def test_without_grids_the_receptors_still_have_their_verdicts(tmp_path):
    write_webmap(run(tmp_path, points=[(500, 60)], only="noise,air"), tmp_path / "map.html")
    for name in ("noise_receptors_before", "air1_receptors"):
        assert block_in_page(tmp_path / "map.html", f"layer-{name}")["columns"]["verdict"]["texts"]


def test_bands_that_meet_at_a_limit_less_its_background_are_joined():
    bands = pd.DataFrame(
        [
            (2030, np.nan, 0.005, "a"),
            (2030, 0.005, 0.00895, "b"),
            (2030, 0.00895, 0.02, "c"),
            (2030, 0.02, np.nan, "d"),
            (2040, 0.1, 0.138, "e"),
            (2040, 0.138, np.nan, "f"),
        ],
        columns=["year", "low", "high", "colour"],
    )
    joined = with_round_breaks(bands, ("low", "high"))
    labels = [colours.band_label(*ends) for ends in zip(joined["low"], joined["high"], strict=True)]
    assert labels == ["< 0.005", "0.005 ~ 0.02", "0.005 ~ 0.02", "≥ 0.02", "≥ 0.1", "≥ 0.1"]
    assert "".join(joined["colour"]) == "abbdee"


def test_packed_shapes_keep_their_holes_and_their_place():
    ring = shapely.Point(0, 0).buffer(100).difference(shapely.box(-10, -10, 10, 10))
    mixed = shapely.GeometryCollection(
        [shapely.MultiPoint([(1, 2), (3, 4)]), shapely.LineString([(0, 0), (5.04, 7)])]
    )
    packed = pack_shapes(np.array([placed(ring), placed(mixed)]), np.array([0, 1]), ORIGIN, 0.01)
    paths = {
        (owner, dimension): [np.reshape(path, (-1, 2)).cumsum(axis=0) * STEP_M for path in each]
        for owner, dimension, each in packed
    }
    outer, hole = map(shapely.LinearRing, paths[0, 2])
    assert outer.is_ccw != hole.is_ccw
    assert shapely.Polygon(outer, [hole]).hausdorff_distance(ring) < STEP_M
    assert np.concatenate(paths[1, 0] + paths[1, 1]) == pytest.approx(
        np.array([(1, 2), (3, 4), (0, 0), (5, 7)])
    )


class TestAtADesk:
    pytestmark = in_browser

    def test_a_village_shows_its_worst_point_in_the_stated_year_period_and_state(self, page, made):
        tables = made[0].tables
        click_ground(page, *IN_VILLAGE)
        for state, table, column in (
            ("before", tables["noise_receptors"], "predicted_db"),
            ("after", tables["noise_mitigated"], "after_db"),
        ):
            for year, period in ((2044, "night"), (2030, "day")):
                choose(page, year=year, period=period, state=state)
                rows = table.query("id == 1 and year == @year and period == @period")
                worst = rows.loc[(rows[column] - rows["limit_db"]).idxmax()]
                assert summary(page, "predicted_db") == f"{worst[column]:.1f}"
                assert summary(page, "limit_db") == f"{worst['limit_db']:.0f}"
                assert texts(page, ".verdict") == [worst["verdict"]]
                stated = f"Traffic noise · {year} · {period} · {state} measures"
                assert texts(page, "#caption, .context") == [stated] * 2
        assert texts(page, "[data-table=noise_measures] [data-column=measure]")
        assert not texts(page, "[data-table=noise_measures] [data-column$=_db]")  # those are of one year only

    def test_the_state_after_has_nothing_of_the_state_before(self, page):
        before = {"noise_bands", "noise_contours", "noise_receptors_before", "buildings_over"}
        assert before | {"buildings"} <= drawn_layers(page)
        choose(page, state="after")
        assert {"buildings", "not_recomputed"} <= drawn_layers(page)
        assert not (before | {"noise_after_bands"}) & drawn_layers(page)
        assert texts(page, "#notice button") == ["2036"]
        find(page, "#notice button").click()
        assert {"noise_after_bands", "noise_after_contours"} <= drawn_layers(page)
        assert not find(page, "#notice").is_displayed()
        click_ground(page, *(ORIGIN + np.array([1600, 120])))
        assert texts(page, "h2") == ["Not computed after measures"]

    def test_barriers_open_in_their_design_year_with_their_size(self, page, made):
        wall = made[0].layers["barriers_proposed"].iloc[0]
        choose(page, subject="barriers")
        assert texts(page, "#caption") == ["Barriers · 2036 · night · after measures"]
        assert f"Barrier {wall.length_m:.0f} m × {wall.height_m:g} m" in texts(page, ".name")

    def test_bands_and_legend_follow_the_choices(self, page, made):
        bands, place = made[0].layers["noise_bands"], shapely.Point(ORIGIN + np.array([900, -125]))
        for year, period in ((2044, "day"), (2030, "night")):
            choose(page, year=year, period=period)
            rows = bands[(bands["year"] == year) & (bands["period"] == period)]
            legend = texts(page, "#legend li")
            assert [text for text in legend if "~" in text] == [
                f"{low:g} ~ {low + 5:g}" for low in sorted(set(rows["low_db"].dropna()) - {80})[::-1]
            ]
            assert f"Limit of class 2: {60 if period == 'day' else 50} dB(A)" in legend
            click_ground(page, place.x, place.y)
            low = rows["low_db"][rows.contains(place)].item()
            assert texts(page, ".band")[0].endswith(f": {low:g} ~ {low + 5:g}")

    def test_air_replaces_noise_and_states_its_limit(self, page, made):
        choose(page, subject="air")
        assert not any(name.startswith("noise") for name in drawn_layers(page))
        assert not find(page, "#period").is_displayed()
        for name, title in zip(("air1", "air2"), texts(page, "#variant option"), strict=False):
            choose(page, variant=name)
            maxima = made[0].tables["air_maxima"].query("year == 2044").set_index("pollutant")
            limit = maxima["limit_mg_m3"][title.partition(" ")[0]]
            assert any(f" {limit:g} mg/m³" in text for text in texts(page, "#legend li"))

    def test_each_range_has_its_own_switch_and_its_width(self, page):
        choose(page, subject="ranges")
        assert texts(page, "[data-layer=range_air] li") == ["200 m from the centre line"]
        find(page, "input[name=range_noise]").click()
        assert {name for name in drawn_layers(page) if "range" in name} == {"range_air", "range_ecology"}

    def test_a_click_on_the_road_in_the_red_line_tells_how_it_is_crossed(self, page):
        choose(page, subject="areas")
        click_ground(page, *(ORIGIN + np.array([1300, 0])))
        assert texts(page, "h2") == ["River line"]
        lengths = [
            float(summary(page, f"{way}_length_m")) for way in ("crossed", "ground", "bridge", "tunnel")
        ]
        assert lengths == [200, 50, 150, 0]

    def test_what_is_clicked_stays_in_view_and_the_whole_road_comes_back(self, page):
        end = ORIGIN + np.array([1990, 0])
        click_ground(page, *end)
        assert find(page, "#details").is_displayed()
        assert is_within(screen_place(page, *end), find(page, "#map").rect)
        assert page.execute_script("return highlight.getLayers().length") == 1
        assert not is_within(screen_place(page, *ORIGIN), find(page, "#map").rect)
        find(page, "#home").click()
        assert all(is_within(screen_place(page, *place), find(page, "#map").rect) for place in (ORIGIN, end))

    def test_search_finds_names_in_any_subject_and_chainages(self, page):
        search(page, "river")
        assert texts(page, "#caption, h2") == ["Protected areas", "River line"]
        search(page, "ｋ1＋234")
        assert texts(page, "h2") == ["K1+234"]
        centre = page.execute_script("return [map.getCenter().lng, map.getCenter().lat]")
        assert centre == pytest.approx([1234, 0], abs=1.5)
        search(page, "K2+001")
        assert texts(page, "#found li") == ["The road has no such chainage. It runs K0+000~K2+000."]

    def test_users_text_stays_text(self, page):
        search(page, "<b id")
        assert [page.title, *texts(page, "h1")] == [MARKUP] * 2
        assert texts(page, "h2")[0].startswith(MARKUP)
        assert MARKUP in texts(page, ".name")
        assert texts(page, "#made") == []

    def test_measuring_a_right_triangle(self, page):
        find(page, "#measure").click()
        for corner in ((400, 0), (800, 0), (800, 300)):
            click_ground(page, *(ORIGIN + np.array(corner)))
        length, area = (float(word) for word in texts(page, "#measured")[0].split() if word.isdigit())
        assert (length, area) == pytest.approx((700, 60_000), rel=0.02)  # a pixel is 2.5 m
        assert not find(page, "#details").is_displayed()
        find(page, "#undo").click()
        assert float(texts(page, "#measured")[0].split()[1]) == pytest.approx(400, rel=0.02)

    def test_a_link_restores_the_view(self, page, made):
        def seen():
            return texts(page, "#caption, #facts, #legend"), find(page, "[name=base_image]").is_selected()

        choose(page, year=2036, period="day", state="after")
        find(page, "[name=base_image]").click()
        search(page, "far")
        find(page, "#link").click()
        link, before = find(page, "#address").get_attribute("value"), seen()
        place = screen_place(page, *ORIGIN)
        page.get(made[1].as_uri())
        assert seen() != before
        page.get(link)
        page.refresh()
        assert seen() == before
        assert screen_place(page, *ORIGIN) == pytest.approx(place, abs=3)

    def test_a_damaged_link_opens_the_usual_view(self, page, made):
        page.get(made[1].as_uri() + "#subject=x&map=y&year=1&period=z&state=q&selected=receptor-9&at=a_b")
        page.refresh()
        assert texts(page, "#caption") == ["Traffic noise · 2044 · night · before measures"]
        assert not find(page, "#details").is_displayed()

    def test_every_map_can_be_shown_and_a_layer_that_the_page_does_not_know_can_be_asked(self, page):
        page.execute_script(
            """for (const { name, maps } of settings.subjects)
              for (const each of maps) choose({ subject: name, map: each.name })"""
        )
        choose(page, variant="ponds")
        click_ground(page, *(ORIGIN + np.array([1080, 170])))
        assert (texts(page, "h2"), summary(page, "depth_m")) == (["pond"], "2.5")

    def test_the_terms_of_each_point_and_floor_add_up_to_its_contribution(self, page):
        click_ground(page, *IN_VILLAGE)
        totals = np.array(texts(page, "[data-table=noise_receptors] [data-column=contribution_db] td"), float)
        cells = texts(page, "[data-table=noise_terms] tr:has(small) td")
        terms = np.array([0 if text == "—" else float(text) for text in cells]).reshape(-1, len(totals))
        assert len(totals) >= 2  # two floors
        assert terms.sum(axis=0) == pytest.approx(totals, abs=0.05 * (len(terms) + 1))
        assert not any("_" in text for text in texts(page, "#facts th"))

    def test_a_bare_road_has_a_page_too(self, browser, tmp_path):
        write_webmap(run(tmp_path, traffic=[], language="zh"), tmp_path / "map.html")
        browser.get((tmp_path / "map.html").as_uri())
        assert "K1+000" in texts(browser, ".name")
        assert not find(browser, "#year").is_displayed()
        assert (browser.get_log("browser"), len(requests(browser))) == ([], 1)

    def test_each_of_three_lines_has_its_name_and_prefix(self, browser, tmp_path, three_lines):
        write_webmap(three_lines, tmp_path / "map.html")
        browser.get((tmp_path / "map.html").as_uri())
        assert sorted(texts(browser, ".name.route")) == ["AK线", "BK线", "K线"]
        assert {text.partition("K")[0] for text in texts(browser, ".name.chainage")} == {"", "A", "B"}
        search(browser, "ak0+500")
        assert texts(browser, "h2, .context") == ["AK0+500", "AK线"]
        assert (browser.get_log("browser"), len(requests(browser))) == ([], 1)


class TestOnAPhone:
    pytestmark = in_browser

    def test_a_tap_on_a_village_shows_name_level_limit_and_verdict_together(self, page):
        with phone(page):
            page.refresh()
            find(page, "#home").click()
            assert not find(page, "#legend").is_displayed()
            assert find(page, "#map").rect["height"] > 720 * 0.6
            tap_ground(page, *IN_VILLAGE)
            wait_until_shown(page, "#details")
            panel = find(page, "#details").rect
            assert panel["y"] + panel["height"] <= 720.5
            for selector in ("h2", ".verdict", "[data-column=predicted_db] td", "[data-column=limit_db] td"):
                box = find(page, selector).rect
                assert is_within((box["x"] + box["width"], box["y"] + box["height"]), panel)
            assert is_within(screen_place(page, *IN_VILLAGE), find(page, "#map").rect)
            assert page.execute_script("return document.documentElement.scrollWidth") == 390
            find(page, "#key > summary").click()
            assert find(page, "#legend").is_displayed()


class TestInPrint:
    pytestmark = [*in_browser, pytest.mark.skipif(not shutil.which("pdftoppm"), reason="needs poppler")]

    def test_a_print_is_one_sheet_with_title_year_colours_and_the_whole_road_to_scale(self, page, tmp_path):
        assert not find(page, "[name=base_image]").is_selected()  # it covers under half of the road
        on_screen = screen_place(page, *ORIGIN)
        pdf = tmp_path / "sheet.pdf"
        printed = page.execute_cdp_cmd("Page.printToPDF", {"preferCSSPageSize": True})
        pdf.write_bytes(base64.b64decode(printed["data"]))
        assert screen_place(page, *ORIGIN) == pytest.approx(on_screen, abs=1)
        text = subprocess.check_output(["pdftotext", "-layout", pdf, "-"], encoding="utf-8")
        assert text.count("\f") == 1
        for wanted in ("<b id=made>", "Traffic noise · 2044 · night · before measures", "1 : 15 000 on A4"):
            assert wanted in text
        assert not any(control in text for control in ("Measure ", "Whole road", "Find a name", "Base image"))
        subprocess.run(["pdftoppm", "-r", "127", "-singlefile", pdf, tmp_path / "sheet"], check=True)
        pixels = np.asarray(Image.open(tmp_path / "sheet.ppm"), int)  # 5 pixels to the millimetre
        band = list(bytes.fromhex(colours.band_colour("noise", (), 55)[1:]))
        assert (np.abs(pixels[:, 225 * 5 :] - band).max(axis=2) < 6).sum() > 200  # its swatch in the legend
        black = pixels[28 * 5 : 170 * 5, 12 * 5 : 218 * 5].max(axis=2) < 60  # inside the map's frame
        road = np.flatnonzero(black[black.sum(axis=1).argmax()])
        assert np.ptp(road) / 5 == pytest.approx(2000 / 15, abs=2)
