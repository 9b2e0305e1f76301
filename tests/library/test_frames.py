"""A frame is normalised as a file is. The expected values are those of the same rows read from a file."""

from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal

import road_eia_gis
from road_eia_gis import InputError, journal
from road_eia_gis.io import read_layer
from road_eia_gis.io.own_columns import own_columns
from road_eia_gis.project import parse_project
from road_eia_gis.study import PROTECTED_AREAS, open_study
from tests.builders import CRS, STRAIGHT, TRAFFIC, frame_of

ROAD = frame_of([STRAIGHT])
BOW_TIE = shapely.Polygon([(0, 50), (100, 150), (100, 50), (0, 150)])


def areas():
    shapes = [shapely.box(500, -50, 700, 50), BOW_TIE, None]
    return frame_of(
        shapes, 名称=["甲", "乙", "丙"], 类型=["生态保护红线", "自然保护区", None], BSM=[2**60 + 1, 2, 3]
    )


def project_of(layers=None, **tables):
    return parse_project({"format": 1, "layers": {"road": ROAD} | (layers or {})} | tables, Path("project"))


def read(given, kind=PROTECTED_AREAS):
    with journal.trial() as said:
        sources = project_of({"protected_areas": given}).layers.protected_areas
        layer = read_layer(kind, sources, Path(), ROAD.geometry)
    return layer, sorted(message.key for message in said.warnings + said.notes)


@pytest.mark.parametrize(
    "index",
    [
        [0, 1, 2],
        [7, 7, 7],
        ["c", "a", "b"],
        pd.MultiIndex.from_tuples([(1, 2), (1, 3), (0, 0)]),
        [0.5, None, 2],
    ],
)
def test_a_frame_gets_the_headers_repairs_and_warnings_of_a_file(tmp_path, index):
    areas().to_file(tmp_path / "areas.gpkg")
    given = areas().set_axis(index).rename_geometry("shape")
    before = given.copy(deep=True)
    from_file, said_of_file = read(tmp_path / "areas.gpkg")
    from_frame, said_of_frame = read(given)
    assert said_of_frame == said_of_file
    assert {"warning.repaired", "warning.skipped_empty"} <= set(said_of_frame)
    assert from_frame["kind"].tolist() == ["red_line", "nature_reserve"]
    assert_geodataframe_equal(from_frame.drop(columns="origin"), from_file.drop(columns="origin"))
    assert_geodataframe_equal(given, before)


def test_a_frame_in_degrees_comes_into_the_working_crs():
    layer, _ = read(areas().to_crs(4490))
    assert (layer.crs, layer.area[0]) == (CRS, pytest.approx(200 * 100))


def test_own_columns_keep_every_digit_beside_a_source_that_lacks_them():
    other = frame_of([shapely.box(900, 0, 950, 50)], kind=["red_line"], 名称=[12])
    layer, _ = read([areas(), other], replace(PROTECTED_AREAS, keeps_own_columns=True))
    own = own_columns(layer, taken=["kind"])
    assert own["BSM"].tolist() == [2**60 + 1, 2, pd.NA]
    assert own["名称"].tolist() == ["甲", "乙", "12"]
    assert own["kind_source"].iloc[2] == "red_line"


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (areas().set_crs(None, allow_override=True), "protected_areas has no coordinate system.*set_crs"),
        (pd.DataFrame({"shape": [shapely.Point(0, 0)]}), "protected_areas has no coordinate system"),
        (areas().iloc[:0], "protected_areas has no rows"),
        (areas().iloc[2:], "protected_areas: none of its 1 rows has a place"),
        ({"path": areas(), "layer": "a"}, "layer"),
    ],
)
def test_a_bad_frame_is_named_with_the_fix(given, words):
    with pytest.raises(InputError, match=words):
        read(given)


def test_the_keys_of_a_source_apply_to_a_frame():
    given = {"path": areas().set_crs(None, allow_override=True), "crs": 4549, "where": "名称 = '乙'"}
    assert read(given)[0]["name"].tolist() == ["乙"]


def test_traffic_and_sections_as_frames_give_the_road_of_their_rows():
    flows = {f"{p}_{vehicle}": [n] for p in ("day", "night") for vehicle, n in TRAFFIC[p].items()}
    speeds = {f"speed_{vehicle}": [speed] for vehicle, speed in TRAFFIC["speed"].items()}
    traffic = pd.DataFrame(flows | speeds, pd.Index([2030], name="年份"))
    sections = pd.DataFrame({"from": ["K0+500"], "to": [900], "type": ["隧道"]})
    rows = [{"from": np.int64(500), "to": "K0+900", "type": "tunnel"}]
    with journal.trial():
        framed = open_study(project_of(traffic=traffic, sections=sections), Path()).road
        typed = open_study(project_of(traffic=(TRAFFIC,), sections=rows), Path()).road
    assert framed.sections["type"].tolist() == ["ground", "tunnel", "ground"]
    assert_geodataframe_equal(framed.sections, typed.sections)
    np.testing.assert_allclose(framed.traffic.of(2030, "night"), typed.traffic.of(2030, "night"))


def test_run_takes_frames_series_and_tables_of_places():
    receptors = pd.DataFrame({"名称": ["村"], "桩号": ["K1+000"], "side": ["left"], "distance_m": [60.0]})
    layers = {
        "road": gpd.GeoSeries(ROAD.geometry).to_crs(4490),
        "protected_areas": areas(),
        "receptors": receptors,
    }
    results = road_eia_gis.run(
        {"format": 1, "layers": layers, "road": {"lanes": np.int32(6)}}, only="scoping"
    )
    assert results.tables["receptors"]["distance_m"].tolist() == pytest.approx([60])
    assert results.tables["protected_areas"]["crossed_length_m"].sum() == pytest.approx(200, abs=0.01)
