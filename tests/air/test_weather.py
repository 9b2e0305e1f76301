"""Reading hourly weather, and the stability that follows from cloud and sun."""

import numpy as np
import pandas as pd
import pytest

from road_eia_gis.air.line_source.model import STABILITIES
from road_eia_gis.air.series.compass import bearing, wind_rose
from road_eia_gis.air.series.stability import pasquill_class, sun_height_deg
from road_eia_gis.errors import InputError
from road_eia_gis.standards import load_rules
from tests.air.hours import weather_of, write_hours
from tests.builders import SCENES, needs_scenes, write_project


def read(folder, text=None, **air):
    if text:
        (folder / "weather.csv").write_text(text, encoding="utf-8")
    return weather_of(write_project(folder, air={"series": "weather.csv"} | air))


@pytest.mark.parametrize(
    ("degrees", "texts"),
    [
        (0, ["N", "北", "北风", "正北", "north", "0"]),
        (22.5, ["NNE", "nne", "北东北", "东北偏北", "北北东", "North-northeast", "22.5°", "22,5"]),
        (135, ["SE", "东南风", "south east"]),
        (247.5, ["WSW", "西西南", "西南偏西"]),
        (292.5, ["WNW", "西西北", "西北偏西风"]),
    ],
)
def test_directions_in_degrees_and_points(degrees, texts):
    assert [bearing(text) for text in texts] == [degrees] * len(texts)


@pytest.mark.parametrize(
    "text",
    [
        "time,wind_from,wind_speed\n2024-03-01 23:00,90,2\n2024-03-02 00:00,180,3",
        "time,wind_from,wind_speed\n2024-03-02T00:00:00+08:00,180,3\n2024-03-01T23:00:00+08:00,90,2",
        "year,month,day,hour,wd,WSPM\n2024,3,1,23,E,2\n2024,3,2,0,S,3",
        "日期,时间,风向,风速(km/h)\n2024/3/1,23:00,东风,7.2\n2024/3/2,0:00,南风,10.8",
        "时间,风向,风速\n2024年3月1日 23时,东,2\n2024年3月2日 0时,南,3",
        "time,wind_from,wind_speed\n2024030123,90,2\n2024030200,180,3",
        "time,wind_from,wind_speed\n1 Mar 2024 23:00,90,2\n02-MAR-24 00:00,180,3",
        'time,wind_from,wind_speed\n"March 1, 2024 11:00 PM",90,2\n"March 2, 2024 12:00 AM",180,3',
        "time,wind_from,wind_speed\n45352.958333,90,2\n45353,180,3",
        "date,time,wind_from,wind_speed\n45352,0.958333,90,2\n45353,0,180,3",
        "时间,风向,风速,气压,辐射\nyyyy-mm-dd,度,0.1m/s,hPa,MJ\n2024030123,90,20,1,1\n2024030200,180,30,1,1",
        "站号,纬度,经度\n58238,31.9,118.9\n说明：逐时\n时间,风向,风速\n2024030123,90,2\n2024030200,180,3",
        "date,hour,wind_from,wind_speed\n20240301,24,90,2\n20240302,1,180,3",
    ],
)
def test_ways_of_writing_the_same_two_hours(tmp_path, text):
    weather, _ = read(tmp_path, text)
    assert list(weather.index) == list(pd.date_range("2024-03-01 23:00", periods=2, freq="h"))
    assert weather[["wind_from", "wind_speed"]].to_numpy() == pytest.approx(np.array([[90, 2], [180, 3]]))


@pytest.mark.parametrize("dates", [("12/03/2024", "13/03/2024"), ("3/12/2024", "3/13/2024")])
def test_the_column_shows_whether_the_day_comes_first(tmp_path, dates):
    weather, _ = read(tmp_path, "time,wd,ws\n{} 23:00,90,2\n{} 0:00,180,3".format(*dates))
    assert list(weather.index) == list(pd.date_range("2024-03-12 23:00", periods=2, freq="h"))


def hours(header, directions, speed=2):
    return "\n".join([header, *(f"2024-03-01 {n}:00,{wind},{speed}" for n, wind in enumerate(directions))])


@pytest.mark.parametrize(
    "codes", [[1, 5, 9, 13, 16, 17], [9, 18, 27, 36, 0, 9], [0.4, 1.6, 3.1, 4.7, 6.2, 1]]
)
def test_directions_that_are_codes_are_questioned(tmp_path, codes):
    with pytest.raises(InputError, match="look like codes"):
        read(tmp_path, hours("time,风向,风速", codes))
    assert "not codes" in str(read(tmp_path, hours("time,风向(°),风速", codes))[1].warnings)


@pytest.mark.parametrize(
    ("header", "speed", "words"),
    [("wspd", 3, "does not settle"), ("风速(自动站)", 3, "does not settle"), ("风速", 21, "mean is 21.0")],
)
def test_a_speed_of_uncertain_unit_is_questioned(tmp_path, header, speed, words):
    assert words in str(read(tmp_path, hours(f"time,wd,{header}", [90], speed))[1].warnings)
    assert words not in str(read(tmp_path, hours("time,wd,wspd (m/s)", [90], speed))[1].warnings)


def test_calms_and_gaps_are_counted(tmp_path):
    rows = ["90,2", "C,", "0,0", "NA,3", "180,999", None, "200,0.3", "VRB,1"]
    lines = [f"2024-03-01 {hour}:00,{row}" for hour, row in enumerate(rows) if row]
    weather, said = read(tmp_path, "\n".join(["time,wind_from,wind_speed", *lines]))
    assert list(weather["wind_from"]) == [90, 90, 90, 200, 200]
    assert [str(warning)[:37] for warning in said.warnings[-2:]] == [
        "weather.csv: 3 of 8 hours have no win",
        "weather.csv: 3 calm hour(s) count as ",
    ]
    rose = wind_rose(weather, 0.5).set_index("wind_point")
    assert rose["frequency_pct"][rose["hours"] > 0].to_dict() == {"E": 20, "SSW": 20, "C": 60}


def test_cloud_as_a_share_of_the_sky_is_read_as_its_tenths(tmp_path):
    found = []
    for cloud in ([10, 9, 2, 10], [1, 0.9, 0.2, 1]):
        write_hours(tmp_path, count=4, wind_from=0, wind_speed=1, cloud=cloud)
        weather, said = read(tmp_path)
        found.append(weather["stability"].tolist())
    assert found[0] == found[1]
    assert len(set(found[0])) > 1
    assert any("share of the sky" in str(message) for message in said.warnings)


def test_stability_comes_from_its_column_then_from_cloud_then_from_the_default(tmp_path):
    columns = {"stability": ["D", "E-F", "中性", "", "", ""], "cloud": [0, 0, 0, 0, 10, None]}
    write_hours(tmp_path, count=6, wind_from=0, wind_speed=1, **columns)
    weather, said = read(tmp_path, stability="E")
    expected = ["unstable", "stable", "neutral", "stable", "unstable", "neutral"]
    assert [STABILITIES[index] for index in weather["stability"]] == expected
    assert any("1 hour(s) of air.series have neither" in str(message) for message in said.assumptions)


def test_the_sun_at_the_solstices_and_the_classes_that_it_gives():
    times = pd.DatetimeIndex(["2023-06-21 12:00", "2023-12-22 12:00", "2023-06-21 00:00"])
    sun = sun_height_deg(times, 120, 40, 8)
    assert list(sun) == pytest.approx([90 - 40 + 23.44, 90 - 40 - 23.44, 40 + 23.44 - 90], abs=0.1)
    rule, clear = load_rules()["air.pasquill"], np.zeros(3)
    assert list(pasquill_class(sun, clear, clear, np.full(3, 1.5), rule)) == ["A", "B", "F"]
    assert list(pasquill_class(sun, clear, clear, np.full(3, 3.0), rule)) == ["B", "C", "E"]
    assert list(pasquill_class(sun, clear + 9, clear + 9, np.full(3, 1.5), rule)) == ["D", "D", "D"]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("03/01/2024 01:00,90,2,D,5", "weather.csv:3: '03/01/2024 01:00' may have the day or the month"),
        ("2024-02-30 01:00,90,2,D,5", "is not a time"),
        ("2024-03-01 00:30,90,2,D,5", "2024-03-01 00:00 occurs more than once"),
        ("2024-03-01 01:00,400,2,D,5", "weather.csv:3: '400' is not a wind direction"),
        ("2024-03-01 01:00,90,-2,D,5", "wind speed of -2"),
        ("2024-03-01 01:00,90,2,G,5", "'G' is not a stability"),
        ("2024-03-01 01:00,90,2,D,80", "Give tenths"),
    ],
)
def test_bad_rows_are_named(tmp_path, row, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, f"time,wind_from,wind_speed,stability,cloud\n2024-03-01 00:00,90,2,D,5\n{row}")


def test_a_missing_column_and_a_wrong_time_zone_are_refused(tmp_path):
    with pytest.raises(InputError, match="no values of 'wind_speed'"):
        read(tmp_path, "time,wind_from\n2024-03-01 00:00,90")
    with pytest.raises(InputError, match="cannot be the time zone"):
        read(tmp_path, "time,wind_from,wind_speed,cloud\n2024-03-01 00:00,90,2,5", utc_offset=0)


@needs_scenes
def test_beijing_as_published(tmp_path):
    path = SCENES / "weather" / "beijing_changping_2016.csv"
    weather, _ = read(tmp_path, series=str(path))
    raw = pd.read_csv(path)
    assert len(weather) == (raw["WSPM"].notna() & (raw["wd"].notna() | (raw["WSPM"] < 0.5))).sum()
    assert wind_rose(weather, 0.5).query("prevailing")["wind_point"].tolist() == ["NNW"]
