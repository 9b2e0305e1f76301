"""Tables as design programs and reports print them give what their plain forms give."""

from pathlib import Path

import pandas as pd
import pytest

from road_eia_gis import InputError, journal, run
from road_eia_gis.air.inputs import read_hourly_weather
from road_eia_gis.io import read_table
from road_eia_gis.project import load_project
from road_eia_gis.project.inputs import InputsSettings, set_limits
from road_eia_gis.project.source import Source
from road_eia_gis.road.traffic_table import read_traffic
from road_eia_gis.study import open_study
from road_eia_gis.study.receptors import RECEPTORS
from road_eia_gis.study.spots import receptor_spots
from road_eia_gis.water.quality import read_samples
from tests.builders import CRS, ORIGIN, write_layer, write_project
from tests.inputs.small import write_table

CASES = Path(__file__).with_name("cases")


@pytest.fixture(autouse=True)
def record():
    with journal.recording() as record:
        yield record


def opened(path):
    return open_study(load_project(path), path.parent)


def case(name, file="project.toml"):
    return opened(CASES / name / file)


def rows_of(text):
    return [line.strip().split(",") for line in text.strip().splitlines()]


def saved(folder, text, name="a.csv", **options):
    return Source(path=write_table(folder / name, rows_of(text), **options))


@pytest.mark.parametrize(
    ("name", "length_m"),
    [("stakes-curve-labels", 2000), ("stakes-side-by-side", 1900), ("curve-table-two-rows", 1865.58)],
)
def test_road_cases(name, length_m):
    (route,) = case(name).road.routes.values()
    assert route.span(0, route.end_m) == pytest.approx((0, length_m), abs=0.01)
    assert route.end_m == pytest.approx(length_m, abs=0.01)


def road(folder, rows, name="a.csv"):
    source = {"path": write_table(folder / name, rows), "crs": CRS}
    return opened(write_project(folder, layers={"road": source})).road


def stake(chainage, east_m):
    return [chainage, ORIGIN[1], ORIGIN[0] + east_m]


def test_pages_of_blocks_with_short_chainages_labels_and_margins(tmp_path, record):
    names = ["K0+900", "+950", "ZHK0+980", "+000", "HY+050", "100", "K1+150(QZ)", "+200", "K1+250", "+300"]
    s = list(map(stake, names, [0, 50, 80, 100, 150, 200, 250, 300, 350, 400]))

    def page(number, *rows):
        head = [
            ["逐桩坐标表"],
            ["某公路", *[""] * 5, f"第 {number} 页"],
            ["桩号", "X", "Y", "", "桩号", "X", "Y"],
        ]
        return [*head, [1, 2, 3, "", 4, 5, 6], *rows, ["编 制：", "甲", "", "", "复 核：", "乙"]]

    rows = page(1, *([*s[n], "", *s[n + 3]] for n in range(3))) + page(2, [*s[6], "", *s[9]], s[7], s[8])
    (route,) = road(tmp_path, rows).routes.values()
    assert (route.end_m, *route.span(0, route.end_m)) == pytest.approx((400, 900, 1300))
    assert not len(route.breaks)


def test_a_prefix_that_looks_like_a_label_is_kept(tmp_path):
    rows = [["桩号", "X", "Y"], *(stake(f"HZK0+{m:03d}", m) for m in (0, 100, 200))]
    assert road(tmp_path, rows).main.prefix == "HZ"


@pytest.mark.parametrize("cells", [[[300, 60], ["", 200]], [[300, "60/200"]], [["R=300", "Ls1=60\nLs2=200"]]])
def test_two_transitions_however_they_are_printed(tmp_path, cells):
    first, *second = cells
    rows = [["桩号", "X", "Y", "半径", "缓和曲线长度"], stake("K0+000", 0), stake("K1+000", 1000) + first]
    rows += [*(["", "", "", *row] for row in second), ["", ORIGIN[1] + 1000, ORIGIN[0] + 1000]]
    assert road(tmp_path, rows).main.end_m == pytest.approx(1865.58, abs=0.01)
    rows.insert(3, ["", "", "", 500])
    with pytest.raises(InputError, match=r"a\.csv:3.*several values of '半径'"):
        road(tmp_path, rows)


def test_the_survey_table_case():
    table = run(CASES / "survey-table" / "project.toml", only="scoping").tables["receptors"]
    columns = ["name", "side", "households", "households_2", "floors", "height_difference_m", "description"]
    assert table[columns].to_numpy().tolist() == [
        ["甲村", "both", 60, 48, 2, -1.5, "1~2 层砖房"],
        ["乙村", "left", 30, 30, 1, 0, "平房"],
    ]


@pytest.mark.parametrize(
    ("text", "places"),
    [
        ("方位,距中心线,户数\n左/右,30/45,12/20", [["left", 30, 12], ["right", 45, 20]]),
        ("方位,距中心线,户数\n左、右,30/45,32", [["left", 30, 16], ["right", 45, 16]]),
        ("距路中心线最近距离,户数\n左30/右45,32", [["left", 30, 16], ["right", 45, 16]]),
        ("方位,距红线/中心线距离(m),户数/人数\n左,15/30,12/36", [["left", 30, 12]]),
        ("与路线方位、距离中心线/边界线距离,评价范围内户数/人数\n西侧 34/15,12/36", [["west", 34, 12]]),
        ("方位,距中心线,户数（4a类）,户数（2类）\n左,30~180,2,10", [["left", 30, 12]]),
        ("方位,距中心线,户数,人数\n-,公里,户,人\n左,0.03,12,36", [["left", 30, 12]]),
    ],
)
def test_cells_that_say_two_things(tmp_path, record, text, places):
    table = read_table(RECEPTORS, saved(tmp_path, text), tmp_path)
    assert table[["side", "distance_m", "households"]].to_numpy().tolist() == places
    assert table["people"].sum() == 36 * ("人数" in text)
    assert ("the nearer holds" in str(record.warnings)) == ("~" in text)


@pytest.mark.parametrize(("name", "merged"), [("a.xlsx", ["A2:A3", "B2:B3", "E2:E3"]), ("a.csv", [])])
def test_a_village_in_two_rows_is_counted_once(tmp_path, name, merged):
    text = "名称,桩号,方位,距中心线,户数\n甲村,K0+200~+500,左,30,40\n,,右,45,"
    layers = {"receptors": saved(tmp_path, text, name, merged=merged).path}
    receptors = opened(write_project(tmp_path, layers=layers)).receptors
    assert receptors[["name", "side", "households"]].to_numpy().tolist() == [["甲村", "both", 40]]


@pytest.mark.parametrize(("header", "cell"), [("1类户数", 5), ("执行标准", "4a/1类")])
def test_the_survey_s_class_holds_beyond_the_strip(tmp_path, header, cell):
    text = f"名称,桩号,方位,距中心线,{header}\n甲,K0+200,左,25,{cell}\n"
    text += f"乙,K0+900,左,150,{cell}\n丙,K1+500,左,150,"
    path = write_project(tmp_path, layers={"receptors": saved(tmp_path, text).path}, road={"class": "1"})
    in_front = ["4a"] if header == "执行标准" else []  # no household is counted in class 4a
    assert receptor_spots(opened(path))["zone"].tolist() == [*in_front, "1", "1", "2"]


def test_the_traffic_case():
    traffic = case("traffic-years-across").road.traffic
    flows = [traffic.of(year, period)[0][0].tolist() for year in (2028, 2034) for period in ("day", "night")]
    assert flows == [[400, 80, 60], [90, 18, 14], [560, 100, 85], [120, 22, 19]]


@pytest.mark.parametrize(
    "text",
    [
        """路段,时段,近期（2028年）,,远期（2034年）,
        ,,小型车,大型车,小型车,大型车
        主线,昼间,1,2,5,6
        ,夜间,3,4,7,8
        A匝道,昼间,11,12,15,16
        ,夜间,13,14,17,18""",
        """路段,时段,车型,特征年（辆/h）,
        ,,,2028,2034
        主线,昼间,小型车,1,5
        ,,大型车,2,6
        ,夜间,小型车,3,7
        ,,大型车,4,8
        A匝道,昼间,小型车,11,15
        ,,大型车,12,16
        ,夜间,小型车,13,17
        ,,大型车,14,18""",
        """年份,车型,主线,,A匝道,
        ,,昼间,夜间,昼间,夜间
        2028,小型车,1,3,11,13
        ,大型车,2,4,12,14
        2034,小型车,5,7,15,17
        ,大型车,6,8,16,18""",
        """路线,年份,昼间小型车,昼间大型车,夜间小型车,夜间大型车
        主线,2028,1,2,3,4
        ,2034,5,6,7,8
        A匝道,2028,11,12,13,14
        ,2034,15,16,17,18""",
    ],
    ids=["years over classes", "bare years", "routes across", "routes down"],
)
def test_traffic_by_year_and_route(tmp_path, record, text):
    rows = read_traffic(saved(tmp_path, text), tmp_path)
    assert {(r.route, r.year): [r.day.small, r.day.large, r.night.small, r.night.large] for r in rows} == {
        ("主线", 2028): [1, 2, 3, 4],
        ("主线", 2034): [5, 6, 7, 8],
        ("A匝道", 2028): [11, 12, 13, 14],
        ("A匝道", 2034): [15, 16, 17, 18],
    }
    assert record.warnings == []


@pytest.mark.parametrize("places", [("主线", "A匝道"), ("起点~终点（K0+000~K2+000）", "AK0+000~AK0+500")])
def test_traffic_reaches_its_own_route(tmp_path, places):
    text = "路段,年份,昼间小型车,夜间小型车,车速\n{},2030,100,10,80\n{},2030,7,1,40".format(*places)
    lines = write_layer(tmp_path / "r.gpkg", [[(0, 0), (2000, 0)], [(0, 99), (0, 599)]], route=["K", "AK"])
    found = opened(write_project(tmp_path, layers={"road": lines}, traffic=saved(tmp_path, text).path)).road
    assert found.traffic.of(2030, "day")[0][:, 0].tolist() == [100, 7]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("车型,2030年昼间,2030年夜间\n小型车,9,3\n大型车,2,", "no vehicles: a.csv:3"),
        (
            "年份,时段,车型,流量\n2030,昼间,小型车,9\n2030,昼间,大型车,2\n2030,夜间,小型车,3",
            "no row for large",
        ),
        ("年份,时段,小型车,车速\n2030,昼间,9,80\n2030,夜间,3,", "'车速' is empty at a.csv:3"),
    ],
)
def test_a_gap_among_filled_traffic_cells_is_warned_of(tmp_path, record, text, words):
    read_traffic(saved(tmp_path, text), tmp_path)
    assert words in str(record.warnings)


@pytest.mark.parametrize("heading", ["预测交通量", "小时车流量（辆/h）"])
def test_a_heading_over_the_years(tmp_path, heading):
    text = f"时段,车型,{heading},\n,,2028,2034\n昼间,小型车,70,80\n夜间,小型车,7,8"
    assert [row.night.small for row in read_traffic(saved(tmp_path, text), tmp_path)] == [7, 8]


@pytest.mark.parametrize(
    "text",
    ["年份,时段,小型车比例\n2030,昼间,70\n2030,夜间,60", "年份,小型车小时交通量,昼间系数\n2030,500,0.8"],
)
def test_shares_are_no_flows_and_an_hour_is_no_day(tmp_path, text):
    with pytest.raises(InputError, match="does not fit its row"):
        read_traffic(saved(tmp_path, text), tmp_path)


def test_a_survey_with_decimal_commas(tmp_path):
    (tmp_path / "a.csv").write_text("方位;距中心线;高差;4a类户数;2类户数\n左;30,5;-1,5;12;1.200\n", "utf-8")
    table = read_table(RECEPTORS, Source(path="a.csv"), tmp_path)
    assert table[["distance_m", "height_difference_m", "households"]].to_numpy().tolist() == [
        [30.5, -1.5, 1212]
    ]


def test_a_rearranged_table_keeps_the_limit_on_rows(tmp_path):
    set_limits(InputsSettings(max_rows=2))
    with pytest.raises(InputError, match="max_rows"):
        read_traffic(saved(tmp_path, "车型,2030,2031,2032\n小型车,1,2,3"), tmp_path)


@pytest.mark.parametrize(
    "text",
    [
        """监测断面,采样日期,pH,氨氮,六价铬,某物
        ,,无量纲,mg/L,μg/L,mg/L
        W1,2025-03-01,7.1,0.5,4L,1
        ,2025-03-02,7.3,0.7,8,2
        ,最大值,7.3,0.7,8,2
        Ⅲ类标准,,6~9,≤1.0,≤50,/""",
        """表 3 监测结果  单位：mg/L（pH除外）
        监测项目,W1,,标准值
        ,3月1日,3月2日,
        pH,7.1,7.3,6~9
        氨氮,0.5,0.7,1.0
        六价铬（μg/L）,4L,8,50
        某物,1,2,/""",
    ],
    ids=["parameters across", "sites across"],
)
def test_water_samples(tmp_path, text):
    samples = read_samples(opened(write_project(tmp_path)), saved(tmp_path, text), "water.samples")
    assert set(samples["site"]) == {"W1"}
    assert samples.groupby("parameter")["value"].agg(list).to_dict() == {
        "pH": [7.1, 7.3],
        "ammonia": [0.5, 0.7],
        "chromium_6": [0.002, 0.008],
        "某物": [1, 2],
    }


@pytest.mark.parametrize("name", ["meteostat-kmh", "open-meteo-preamble"])
def test_weather_cases(record, name):
    studies = case(name), case("meteostat-kmh", "control.toml")
    pd.testing.assert_frame_equal(*(read_hourly_weather(study) for study in studies))
    assert "UTC" in str(record.warnings)
