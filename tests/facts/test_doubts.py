"""What the input leaves open never gives "complies", and surveys are read as they are worded."""

import pytest
import shapely

import road_eia_gis as eia
from road_eia_gis.noise import receptor_levels
from road_eia_gis.report.prose.noise import verdict
from tests.builders import CRS, ORIGIN, frame_of
from tests.facts.scenes import NOISE, answer, project, survey
from tests.road.drawings import traffic

HOUSE = [shapely.Point(1000, 120)]  # 53.7 dB at night by the closed form, with the usual flows
CLASS_1 = {"noise_zones": frame_of([shapely.box(500, 60, 1500, 400)], zone=["1"])}
WIDENED = {"land_take": 20, "existing_land_take": 8}


def night_verdicts(receptors, times, layers=None, **tables):
    table, _ = answer(receptor_levels, receptors, layers, traffic=[traffic(times)], **tables)
    return set(table.query("period == 'night'")["verdict"])


@pytest.mark.parametrize(
    ("zone", "layers", "times", "expected"),
    [
        ("2", CLASS_1, 0.05, "complies"),
        ("2", CLASS_1, 0.25, "not_assessed"),
        ("2", CLASS_1, 1, "exceeds"),
        ("4a", None, 1, "not_assessed"),
        ("3", None, 1, "complies"),  # only the default class says otherwise
        ("4b", CLASS_1, 1, "complies"),
    ],
)
def test_a_laxer_class_than_the_zoning_gives_does_not_decide(zone, layers, times, expected):
    assert night_verdicts(frame_of(HOUSE, zone=[zone]), times, layers) == {expected}


@pytest.mark.parametrize(
    ("levels", "expected"),
    [
        ({"present_night": [49.0]}, "not_assessed"),  # 49 and the road's 47.7 make 51.4
        ({"present_night": [45.0]}, "complies"),  # 49.6 at the most
        ({"present_night": [49.0], "background_night": [40.0]}, "complies"),
    ],
)
def test_the_stand_in_for_an_old_road_does_not_decide(levels, expected):
    assert night_verdicts(frame_of(HOUSE, **levels), 0.25, road=WIDENED) == {expected}


def test_a_background_that_holds_the_old_road_is_a_present_level():
    noise = NOISE | {"existing": {"in_background": True}}
    house = frame_of(HOUSE, background_night=[49.0])
    assert night_verdicts(house, 0.25, road=WIDENED, noise=noise) == {"not_assessed"}


def test_a_general_background_does_not_explain_away_a_measured_level():
    """The old road makes 46.7 dB of the 49.5. The other 46.3 and the project's 48.5 make 50.5."""
    noise = NOISE | {"existing": {"traffic": [traffic(0.2, year=2026)]}}
    house = frame_of(HOUSE, present_night=[49.5])
    assert night_verdicts(house, 0.3, road={"existing_land_take": 11}, noise=noise) == {"not_assessed"}


def test_an_area_far_out_in_the_neighbouring_zone_is_found(tmp_path):
    """It lies 286 km from the meridian of zone 39, in a table whose other rows are in zone 40."""
    areas = frame_of([shapely.box(300, 2000, 600, 2300), shapely.box(1000, -100, 1400, 100)])
    rows = [f'{code},"{areas.to_crs(code).geometry[n].wkt}"' for n, code in enumerate((4528, 4527))]
    (tmp_path / "areas.csv").write_text("\n".join(["name,wkt", *rows]), encoding="utf-8")
    source = {"path": str(tmp_path / "areas.csv"), "crs": "EPSG:4528", "values": {"kind": "red_line"}}
    results = eia.run(project(frame_of(HOUSE), {"protected_areas": source}), only="scoping")
    assert results.tables["overlay_summary"]["crossed_length_m"].iloc[-1] == pytest.approx(400, abs=0.1)


def test_a_village_said_to_be_in_class_4a_is_in_doubt_behind_the_strip():
    village = frame_of([shapely.box(900, 30, 1100, 150)], name=["Willow"], zone=["4a"])
    results = eia.run(project(village, traffic=[traffic(0.15)]), only="noise")
    assert "not_assessed" in set(results.tables["noise_receptors"]["verdict"])
    assert not any("night: none of the" in finding for finding in results.findings)
    (sentence,) = verdict(results)
    assert "Compliance at Willow is not established" in str(sentence)


@pytest.mark.parametrize(
    ("header", "cell", "column", "expected"),
    [
        ("高差", "高于路面9m", "height_difference_m", 9),
        ("高差", "低于路面约2.5米", "height_difference_m", -2.5),
        ("高差", "持平", "height_difference_m", 0),
        ("与路面高差", "-9", "height_difference_m", -9),
        ("路面与敏感点地面高差(m)", "-9", "height_difference_m", 9),
        ("路面与敏感点地面高差(m)", "2~5", "height_difference_m", -2),
        ("房屋层数", "6F", "floors", 6),
        ("层数", "2~3层、18层", "floors", 18),
        ("户数(4a类/2类)", "5/40", "households_2", 40),
        ("4a/2类户数", "5/40", "households_4a", 5),
    ],
)
def test_a_survey_is_read_as_it_is_worded(header, cell, column, expected):
    rows = survey(f"桩号,方位,距中心线,{header}\nK1+000,左,70,{cell}")
    assert answer(lambda study: study.receptors[column].tolist(), rows)[0] == [expected]


@pytest.mark.parametrize(("words", "lanes"), [("双向六车道", 6), ("双车道", 2), ("双向8车道", 8)])
def test_lanes_in_words(words, lanes):
    road = {"road": frame_of([[(0, 0), (2000, 0)]], 车道数=[words])}
    assert answer(lambda study: study.road.sections["lanes"].tolist(), frame_of(HOUSE), road)[0] == [lanes]


def test_a_building_999_m_high_is_of_unknown_height():
    buildings = {"buildings": frame_of([shapely.box(800, 40, 1200, 50)], height=[999.0])}
    assumed, said = answer(lambda study: study.buildings["height_assumed"].all(), frame_of(HOUSE), buildings)
    assert assumed
    assert "warning.means_unknown" in said


def test_blank_rows_within_the_header_of_a_curve_table_keep_its_chainage(tmp_path):
    x, y = ORIGIN
    rows = [
        "交点号,交点坐标,,交点桩号,曲线要素值（m）,",
        ",N(X),E(Y),,半径,缓和曲线长度",
        f"BP,{y},{x},K5+000,,",
    ]
    rows += [f"JD1,{y},{x + 1000},K6+000,1000,0", f"EP,{y + 200},{x + 2000},K7+019.1,,"]
    (tmp_path / "curves.csv").write_text("\n,,,,,\n".join(rows), encoding="utf-8")
    road = {"road": {"path": str(tmp_path / "curves.csv"), "crs": CRS}}
    house = frame_of([shapely.Point(500, 60)])
    assert answer(lambda study: study.receptors["chainage"].tolist(), house, road)[0] == ["K5+500"]
