"""`Road`, `evaluation_ranges` and `overlay`. Expected values are the closed forms of a straight road."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

import road_eia_gis as eia
from tests.builders import CRS, TRAFFIC, frame_of
from tests.library import scene


def test_locate_answers_on_the_index_given_in_any_crs(road):
    shapes = [shapely.Point(250, 40), None, shapely.box(1200, -90, 1200.001, -60), shapely.Point(250, 40)]
    places = frame_of(shapes).set_axis([5, 5, 2, 9]).to_crs(4326)
    with pytest.warns(eia.InputWarning) as said:
        found = road.locate(places)
    assert "places: 1 rows have no usable geometry" in str(said[-1].message)
    assert said[-1].filename == __file__
    assert found.index.tolist() == [5, 5, 2, 9]
    assert found.columns.tolist() == ["route", "chainage", "chainage_m", "side", "distance_m"]
    assert found["chainage"].fillna("").tolist() == ["K0+250", "", "K1+200", "K0+250"]
    assert found["side"].fillna("").tolist() == ["left", "", "right", "left"]
    np.testing.assert_allclose(found["distance_m"], [40, np.nan, 60, 40], atol=0.01)


def test_chainage_marks_stand_at_round_chainages_with_the_roads_bearing():
    road = eia.Road(frame_of([[(0, 0), (300, 300)]]), start_chainage="AK1+030")
    marks = road.chainage_marks(np.int64(100))
    assert marks["chainage"].tolist() == ["AK1+100", "AK1+200", "AK1+300", "AK1+400"]
    assert marks["bearing_deg"].tolist() == pytest.approx([45] * 4)
    assert road.locate(marks)["chainage_m"].tolist() == pytest.approx([1100, 1200, 1300, 1400])


def test_a_tunnel_takes_no_land_and_polygons_replace_the_width():
    tunnel = {"from": "K0+500", "to": "K1+000", "type": "tunnel"}
    road = eia.Road(scene.lines(), land_take=np.float32(22), sections=tunnel, road_class=2)
    assert road.land_take().area.sum() == pytest.approx(1500 * 44)
    assert set(road.sections["road_class"]) == {"2"}
    drawn = frame_of([shapely.box(0, -15, 2000, 25)]).to_crs(4490)
    assert eia.Road(scene.lines(), land_take=drawn).land_take().area.sum() == pytest.approx(2000 * 40)


def test_a_road_in_degrees_gets_a_working_crs_and_says_so(tmp_path):
    scene.lines().to_crs(4490).to_file(tmp_path / "road.gpkg")
    road = eia.Road(Path(tmp_path / "road.gpkg"))
    assert (road.crs, road.length) == (CRS, pytest.approx(2000))
    assert any("EPSG:4549" in note for note in road.notes)
    assert len(repr(road)) < 120


def test_ranges_are_one_outline_for_each_topic_and_those_of_a_run(road):
    ranges = eia.evaluation_ranges(road, protected=scene.areas().to_crs(4326)).set_index("topic")
    assert ranges.area["air"] == pytest.approx(2000 * 400 + np.pi * 200**2, rel=1e-3)
    assert ranges["greatest_width_m"]["ecology"] == 1000
    ran = eia.run(scene.project({"protected_areas": scene.areas()}), only="scoping").layers["ranges"]
    assert ranges.area.to_dict() == pytest.approx(ran.dissolve("topic").area.to_dict(), rel=1e-6)


def test_the_models_settings_widen_the_ranges(road):
    usual = eia.evaluation_ranges(road).set_index("topic")["greatest_width_m"]
    models = {"noise": eia.NoiseModel(road, zone=1), "air": eia.AirModel(road, range=250)}
    wider = eia.evaluation_ranges(road, **models).set_index("topic")["greatest_width_m"]
    assert wider["noise"] > usual["noise"]
    assert (usual["air"], wider["air"]) == (200, 250)


def test_overlay_gives_the_pieces_with_the_parcels_own_columns(road):
    counties = frame_of([shapely.box(0, -500, 950, 500)], name=["甲县"])
    pieces = eia.overlay(road, scene.areas().to_crs(4490), districts=counties)
    assert pieces["district"].iloc[0] == "甲县"
    assert pieces.area.tolist() == pytest.approx([50 * 44, 150 * 44])
    assert pieces["BSM"].tolist() == [210102001234] * 2
    assert pieces["name_source"].tolist() == ["北山"] * 2


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (
            lambda: eia.Road(scene.lines().set_crs(None, allow_override=True)),
            "lines has no coordinate system",
        ),
        (lambda: eia.Road(scene.lines().iloc[:0]), "lines has no rows"),
        (lambda: eia.Road(scene.lines().geometry[0]), "lines is a LineString. Give a GeoDataFrame"),
        (lambda: eia.Road(None), "lines is a NoneType"),
        (lambda: eia.Road(scene.lines(), design_sped=80), "Road has no argument 'design_sped'.*design_speed"),
        (lambda: eia.Road(scene.lines(), lanes=0), "Road: lanes = 0"),
        (lambda: eia.Road(scene.lines(), traffic=TRAFFIC | {"yaer": 1}), r"traffic\[1\].yaer.*'year'"),
        (lambda: eia.Road(scene.lines(), traffic=pd.DataFrame()), "traffic has no rows"),
        (lambda: eia.Road(scene.lines()).chainage_marks(0), "interval = 0"),
        (lambda: eia.NoiseModel(eia.Road(scene.lines())), r"NoiseModel needs traffic.*traffic="),
        (lambda: eia.evaluation_ranges(scene.lines()), "road must be a Road, but is a GeoDataFrame"),
        (lambda: eia.overlay(eia.Road(scene.lines()), scene.areas().iloc[:0]), "parcels has no rows"),
    ],
)
def test_bad_input_names_the_argument_and_the_fix(call, words):
    with pytest.raises(eia.InputError, match=words):
        call()
