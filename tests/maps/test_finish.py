"""What a cartographer looks for on a finished sheet. The expected places follow from the layout."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from road_eia_gis.journal import recording
from road_eia_gis.maps import colours
from road_eia_gis.maps.canvas import Canvas
from road_eia_gis.maps.drawing import Drawing
from road_eia_gis.maps.isopleths import draw_isopleths
from road_eia_gis.maps.labels import Labels
from road_eia_gis.maps.lettering import text_width, wrap
from road_eia_gis.maps.page import Page
from road_eia_gis.maps.styling import HouseStyle
from road_eia_gis.maps.theme import Isopleths
from road_eia_gis.maps.themes.noise_charts import charts
from road_eia_gis.maps.title_block import cell_boxes
from road_eia_gis.maps.view import View
from road_eia_gis.project.maps import SheetStyle
from road_eia_gis.words import Message
from tests.builders import run, write_layer
from tests.maps.helpers import drawing_of, pages_of, sheets_of, with_maps, words_on


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """A main line in two sections, a branch that is longer than either, a village and a borrow pit."""
    folder = tmp_path_factory.mktemp("finish")
    lines = [[(0, 0), (2000, 0)], [(1500, 0), (1500, -1500)]]
    layers = {
        "road": write_layer(folder / "road.gpkg", lines, route=["main", "ramp"]),
        "receptors": write_layer(folder / "r.gpkg", [shapely.box(300, 60, 400, 160)], name=["Upton"]),
        "sites": write_layer(
            folder / "s.gpkg", [shapely.box(700, 150, 780, 220)], name=["Pit"], kind=["borrow_pit"]
        ),
    }
    sections = [{"from": "K0+900", "to": "K1+100", "type": "bridge"}]
    return run(folder, layers=layers, only="noise", noise={"grid": 50}, sections=sections)


def blank_labels(**style):
    """The labels of an empty A4 map at 1 : 1000 round the origin, where a metre is a millimetre."""
    page = Page("A4", wide=True)
    view = View(page, 0, 0, 1000)
    return Labels(Canvas(Drawing(page.size_mm, page.zoom), view, "en", HouseStyle(), SheetStyle(**style)))


def isopleths_round(loud, cell_m, **keys):
    """One contour round a polygon, with a band on each side of it."""
    quiet = shapely.box(-900, -900, 900, 900) - loud
    bands = gpd.GeoDataFrame({"low": [60, np.nan], "high": [np.nan, 60]}, geometry=[loud, quiet])
    lines = gpd.GeoDataFrame({"level": [60]}, geometry=[shapely.LineString(loud.exterior)])
    return Isopleths(bands, lines, Message("map.noise_legend"), [60], "noise", cell_m=cell_m, **keys)


def test_the_rows_of_a_title_block_share_their_columns():
    first, second = cell_boxes([6, 50, 6, 0, 6, 20, 12, 0, 6, 40], (0, 0, 200, 16), 2)
    assert [box[0] for box in second] == [box[0] for box in first[:4]]
    assert first[-1][2] == second[-1][2] == 200
    assert {box[1] for box in first} == {8}


def test_a_line_does_not_break_between_a_number_and_its_unit():
    text = "生态环境评价范围（300~1000 m）"
    assert wrap(text, 8, text_width(text, 8) - 1) == ["生态环境评价范围", "（300~1000 m）"]


def test_a_band_ends_at_its_contour_up_to_the_frame():
    labels = blank_labels()
    draw_isopleths(labels, isopleths_round(shapely.Polygon([(-400, -60), (400, 60), (0, 600)]), 60))
    marks = labels.canvas.drawing.marks
    band = shapely.Polygon(next(mark.points for mark in marks if mark.symbol.fill))
    contour = shapely.LineString(next(mark.points for mark in marks if mark.symbol.line))
    assert contour.length > 270
    assert contour.within(band.boundary.buffer(0.1))


@pytest.mark.parametrize("is_of_road", [True, False])
def test_only_the_roads_own_contours_are_left_off_its_land(is_of_road):
    labels = blank_labels(isopleths="lines")
    item = isopleths_round(shapely.box(-20, -20, 20, 20), 10, is_of_road=is_of_road)
    draw_isopleths(labels, item, np.array([shapely.box(-50, -50, 50, 50)]))
    assert ("60" in [text.text for text in labels.canvas.drawing.texts]) != is_of_road


def test_a_number_stays_on_its_side_of_the_road_however_near_it_lies():
    labels = blank_labels()
    labels.keep_off(np.array([shapely.LineString([(20, 100), (280, 100)])]))
    labels.taken.append(shapely.box(152, 101, 170, 120))
    labels.taken.append(shapely.box(130, 101, 148, 120))
    labels.number("1", shapely.Point(150, 100.4), "black", None, with_name=False)
    assert labels.canvas.drawing.texts[0].y > 100


def test_the_chart_of_level_against_distance_is_of_the_main_line(results):
    profile = results.tables["noise_profile"]
    branch = profile[profile["route"] == "main"].assign(route="ramp", from_m=0.0, to_m=1500.0)
    tables = {**results.tables, "noise_profile": pd.concat([branch, profile], ignore_index=True)}
    chart = next(charts(replace(results.worded, tables=tables)))
    assert "main line" in str(chart.title)


def test_a_close_up_keeps_its_scale_when_turned_and_its_letters_when_cut(results):
    styled = with_maps(results, receptor_scale=1000, sheet={"receptor_*": {"north_up": True}})
    sheet = sheets_of(styled)["receptor_1_2030"]
    assert sheet.view.scale == 1000
    letters = {text.text: text.y for text in drawing_of(styled, sheet).texts}
    assert letters["A"] < letters["A'"]


def test_a_range_shows_the_temporary_site_that_it_goes_round(results):
    assert {"Pit", "Temporary site"} <= set(words_on(results, sheets_of(results)["ranges"]))


def test_a_slip_in_the_title_block_and_a_coarse_grid_are_reported(results):
    with recording() as journal:
        pages_of(with_maps(results, title_block={"Title": "{titel}", "No.": "{figure}"}, receptor_scale=1000))
    assert [each.values["word"] for each in journal.warnings if "title_block" in each.key] == ["{titel}"]
    assert "note.maps_coarse_grid" in [each.key for each in journal.notes]


@pytest.mark.parametrize(
    ("road", "contour"),
    [
        ("#e4002b", colours.CONTOUR_BY_RED_ROAD),
        ("#111111", colours.CONTOUR_ALONE),
        ("#0050d0", colours.CONTOUR_ALONE),
    ],
)
def test_contours_do_not_take_after_the_colour_of_the_road(road, contour):
    labels = blank_labels(isopleths="lines", layers={"road": road})
    entries = draw_isopleths(labels, isopleths_round(shapely.box(-30, -30, 30, 30), 1))
    assert [entry.symbol.line for entry in entries if entry.layer == "contours"] == [contour]


def test_the_names_of_bridges_that_follow_closely_stand_each_above_its_own():
    labels = blank_labels()
    x, y = labels.canvas.page.frame_box.centroid.coords[0]
    for step in (0, 4, 8):
        labels.upright(
            f"Bridge {step}", shapely.LineString([(x + step - 1, y), (x + step + 1, y)]), 7, "black"
        )
    texts = labels.canvas.drawing.texts
    assert [text.x - x for text in texts] == pytest.approx([0, 4, 8])
    assert all(text.angle_deg == 90 and text.y > y for text in texts)


def test_a_lone_contour_has_a_gap_for_its_value():
    labels = blank_labels(isopleths="lines")
    draw_isopleths(labels, isopleths_round(shapely.box(-30, -30, 30, 30), 1))
    drawing = labels.canvas.drawing
    lines = shapely.MultiLineString(
        [
            part
            for mark in drawing.marks
            for part in np.split(mark.points, np.flatnonzero(mark.codes == 1)[1:])
        ]
    )
    assert drawing.texts
    assert all(lines.distance(shapely.Point(text.x, text.y)) > 1 for text in drawing.texts)
