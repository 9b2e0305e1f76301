"""Facts in the forms in which surveys and files write them. The expected values are the cells' own."""

import pandas as pd
import pytest
import shapely
from shapely import LineString, Point, box

import road_eia_gis
from road_eia_gis.io.labels import floors_in_label
from tests.builders import frame_of

LINE = LineString([(0, 0), (1000, 0)])


def run(layers, only="scoping", **settings):
    project = {"format": 1, "language": "en", "layers": {"road": frame_of([LINE])} | layers} | settings
    return road_eia_gis.run(project, only=only, jobs=1)


def noise_rows(receptors, **layers):
    traffic = {"year": 2030, "day": {"small": 800}, "night": {"small": 160}}
    results = run(
        {"receptors": receptors} | layers,
        "noise",
        road={"design_speed": 80},
        traffic=[traffic],
        noise={"grid": 0},
        mitigation={"barriers": "never"},
    )
    return results.tables["noise_receptors"]


def test_a_survey_with_classes_in_words_and_both_periods_in_one_cell():
    row = {"名称": "丁村", "桩号": "K0+500", "方位": "右", "距中心线": 28}
    row |= {"4a类区(户)": 4, "二类区(户)": 26, "背景值(昼/夜)": "54.0/48.5"}
    rows = noise_rows(pd.DataFrame([row]))
    assert set(rows["zone"]) == {"4a", "2"}
    assert dict(zip(rows["period"], rows["background_db"], strict=True)) == {"day": 54.0, "night": 48.5}


@pytest.mark.parametrize(("text", "floors"), [("六层", 6), ("两层", 2), ("十层", 10), ("二十六层", 26)])
def test_floors_in_chinese_numerals(text, floors):
    assert floors_in_label(text) == floors


def test_kml_attributes_in_the_writers_own_namespace(tmp_path):
    place = frame_of([Point(500, 90)]).to_crs(4326).geometry[0]
    path = tmp_path / "houses.kml"
    path.write_text(
        '<kml xmlns:d="urn:example"><Placemark><ExtendedData><d:层数>3</d:层数></ExtendedData>'
        f"<Point><coordinates>{place.x},{place.y}</coordinates></Point></Placemark></kml>",
        encoding="utf-8",
    )
    assert set(noise_rows(str(path))["floor"]) == {1, 2, 3}


def test_a_cut_and_cover_tunnel_takes_no_land():
    areas = frame_of([box(300, -50, 600, 50)], kind=["red_line"])
    results = run({"road": frame_of([LINE], type=["明洞"]), "protected_areas": areas})
    assert results.tables["overlay_summary"]["tunnel_length_m"].iloc[-1] == pytest.approx(300)


def test_a_layer_with_both_orders_of_axes_is_refused():
    areas = frame_of([box(300, 900, 600, 1200), box(300, -50, 600, 50)], kind=["red_line"] * 2)
    areas.loc[1, "geometry"] = shapely.transform(areas.geometry[1], lambda xy: xy[:, ::-1])
    with pytest.raises(road_eia_gis.InputError, match="east first and others north"):
        run({"protected_areas": areas})


def test_an_air_background_of_zero_is_not_given():
    weather = {"name": "light", "wind_from": 180, "wind_speed": 2, "stability": "neutral"}
    results = run(
        {"receptors": frame_of([Point(500, 60)])},
        "air",
        road={"design_speed": 80},
        traffic=[{"year": 2030, "day": {"small": 800}, "night": {"small": 160}}],
        air={"grid": 0, "pollutants": ["NO2"], "background": {"NO2": 0}, "weather": [weather]},
    )
    assert set(results.tables["air_receptors"]["verdict"]) == {"contribution_within"}
    assert "warning.air_background_zero" in {message.key for message in results.journal.warnings}
