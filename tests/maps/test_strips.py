"""Strip sheets cover the road, meet at their match lines and turn with it."""

from itertools import pairwise

import geopandas as gpd
import numpy as np
import pytest
import shapely

from road_eia_gis.journal import recording
from road_eia_gis.maps.page import Page
from road_eia_gis.maps.strips import cut_strips
from road_eia_gis.maps.track import tracks_of
from tests.builders import hairpin, run
from tests.maps.helpers import sheets_of, texts_on, words_on

PLAIN = {"prefix": "", "standing": "principal"}


def winding(seed):
    heading = np.cumsum(np.random.default_rng(seed).normal(0, 0.12, 300)) + seed
    return np.cumsum(50 * np.column_stack([np.cos(heading), np.sin(heading)]), axis=0)


def tracks(*lines):
    shapes = [shapely.LineString(line) for line in lines]
    columns = {"route": list("abc")[: len(lines)], "from_m": 130.0, "to_m": 130 + shapely.length(shapes)}
    return list(tracks_of(gpd.GeoDataFrame(columns | PLAIN, geometry=shapes)).values())


@pytest.mark.parametrize("paper", ["A4", "A3"])
@pytest.mark.parametrize("line", [winding(1), winding(2), winding(3), 6 * hairpin()])
def test_each_stretch_is_whole_on_its_sheet_and_runs_to_the_right(line, paper):
    (track,) = tracks(line)
    strips = cut_strips([track], Page(paper, wide=True), 10_000)
    assert (strips[0].start_m, strips[-1].end_m) == (0, track.length_m)
    for one, other in pairwise(strips):
        assert one.end_m == other.start_m
        assert round(track.chainage(one.end_m), 6) % 100 == 0
    for strip in strips:
        on_page = strip.view.to_page(track.between(strip.start_m, strip.end_m))
        assert strip.view.page.frame_box.buffer(-13).contains(shapely.LineString(on_page))
        assert on_page[-1] - on_page[0] == pytest.approx((np.hypot(*(on_page[-1] - on_page[0])), 0), abs=1e-6)


def test_a_ramp_gets_no_sheet_of_its_own_and_a_long_link_does():
    found = tracks([(0, 0), (9000, 0)], [(3000, 0), (3200, 200)], [(6000, 0), (6000, 4000)])
    strips = cut_strips(found, Page("A4", wide=True), 10_000)
    assert {strip.track.name for strip in strips} == {"a", "c"}
    assert all(shapely.union_all([strip.view.box for strip in strips]).contains(each.line) for each in found)


def test_the_chainages_of_a_nearly_level_road_all_read_upwards(tmp_path):
    results = run(tmp_path, [[(0, 0), (1000, 20), (2000, 0)]])
    marks = [text for text, _ in texts_on(results, sheets_of(results)["ranges"]) if text.text[0] == "K"]
    assert {round(mark.angle_deg / 10) for mark in marks} == {9}


def test_marks_follow_a_break_in_the_chainage():
    lines = shapely.linestrings([[(0, 0), (250, 0)], [(250, 0), (500, 0)]])
    frame = gpd.GeoDataFrame({"route": "a", "from_m": [0, 470], "to_m": [250, 720]} | PLAIN, geometry=lines)
    assert tracks_of(frame)["a"].marks(100) == pytest.approx([0, 100, 200, 280, 380, 480])


@pytest.mark.parametrize(
    ("end", "north"), [((0, 7000), (1, 0)), ((-7000, 0), (0, -1)), ((0, -7000), (-1, 0))]
)
def test_the_north_arrow_turns_with_the_sheet_and_neighbours_are_named(tmp_path, end, north):
    results = run(tmp_path, [[(0, 0), end]])
    sheet = sheets_of(results)["ranges_sheet_02"]
    texts = {text.text: text for text, _ in texts_on(results, sheet)}
    _, _, right, top = sheet.view.page.panel
    pointing = np.subtract((texts["N"].x, texts["N"].y), (right - 26, top - 9.3))
    assert pointing / np.hypot(*pointing) == pytest.approx(north, abs=0.01)
    assert texts["Joins sheet 1 at K2+400"].x < texts["Joins sheet 3 at K4+800"].x


def test_capped_strips_keep_the_receptors_and_say_so(tmp_path):
    results = run(tmp_path, [[(0, 0), (20_000, 0)]], [(1000, 60), (19_000, 60)], maps={"max_strips": 2})
    with recording() as journal:
        strips = sheets_of(results)["index"].strips
    assert (strips[0].start_m, strips[1].end_m, len(strips)) == (0, 20_000, 2)
    assert "only the 2 with the most receptors" in str(journal.warnings[0])


def test_a_long_road_gets_compliance_distances_in_place_of_hairline_isopleths(tmp_path):
    results = run(tmp_path, [[(0, 0), (30_000, 0)]], only="noise", noise={"grid": 100})
    sheets = sheets_of(results)
    assert "noise_2030_night" not in sheets
    assert "noise_2030_night_sheet_12" in sheets
    assert sheets["noise_zones_close_up"].view.scale == 10_000
    table = results.tables["noise_compliance"].query("zone == '2' and period == 'night'")
    texts = words_on(results, sheets["noise_reach_2030_night"])
    assert f"{np.ceil(table['distance_m'].max()):.0f} m" in texts


def test_a_towns_streets_get_north_up_blocks_that_cover_them(tmp_path):
    streets = [[(0, 200 * n), (2000, 200 * n)] for n in range(10)]
    results = run(tmp_path, streets)
    sheets = sheets_of(results)
    views = [strip.view for strip in sheets["index"].strips]
    assert {(view.scale, view.angle_deg) for view in views} == {(5000, 0)}
    assert results.layers["alignment"].within(shapely.union_all([view.box for view in views])).all()
    assert "Evaluation ranges, sheet 2 of 6" in words_on(results, sheets["ranges_sheet_02"])
