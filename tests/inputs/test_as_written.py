"""Files that say in a title, a footnote or a name what they mean."""

import ezdxf
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from pyproj import CRS as System

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.io import Field
from road_eia_gis.io.landxml import read_alignment
from road_eia_gis.io.rasters import open_raster
from road_eia_gis.io.vocabulary import worded_codes
from road_eia_gis.project.source import Source
from road_eia_gis.road.traffic_table import read_traffic
from road_eia_gis.settlements.uses import institutions_in_names
from road_eia_gis.study.protected_areas import PROTECTED_AREAS
from road_eia_gis.study.receptors import RECEPTORS
from road_eia_gis.study.voids import voids_of
from road_eia_gis.text.headers import unit_in_title
from tests.builders import CRS, ORIGIN, placed, run, write_layer
from tests.inputs.reading import ROAD, read
from tests.inputs.small import said, write_table

HEXAGON = shapely.Polygon([(400, -200), (700, -300), (1000, -200), (1000, 300), (700, 400), (400, 300)])
CORNERS = shapely.get_coordinates(placed(HEXAGON))[:6].tolist()
LON_LAT = shapely.get_coordinates(ROAD.to_crs(4490))[0].tolist()
TRAFFIC = [["年份", "时段", "小型车", "大型车"], [2030, "昼间", 400, 60], [2030, "夜间", 90, 14]]


def table(path, rows, merged=()):
    write_table(path, rows, merged=merged)
    return path


@pytest.mark.parametrize(
    ("title", "unit"),
    [
        ("表3 结果（单位：μg/L）", "μg/L"),
        ("结果（单位：mg/L，pH无量纲）", "mg/L"),
        ("Flows (unit: pcu/h)", "pcu/h"),
    ],
)
def test_a_unit_within_the_brackets_of_a_title(title, unit):
    assert unit_in_title(title) == unit


@pytest.mark.parametrize(
    ("above", "below", "warns"),
    [
        ("单向小时车流量", "", True),
        ("", "注：单位为pcu/h。", True),
        ("双向车流量", "注：单向各半。", True),
        ("双向车流量", "", False),
    ],
)
def test_traffic_of_one_direction_or_in_pcu_is_questioned(tmp_path, above, below, warns):
    path = table(tmp_path / "t.csv", [[above], *TRAFFIC, [below]])
    with journal.trial() as told:
        read_traffic(Source(path=path.name), tmp_path)
    assert [warning.key for warning in told.warnings] == ["warning.traffic_counts"] * warns


def test_a_merged_header_keeps_its_upper_row(tmp_path):
    rows = [
        ["敏感点", "桩号", "方位", "首排距离(km)", None, "评价范围内户数", None],
        [None, None, None, "红线", "中心线", "4a类区", "2类区"],
        ["甲", "K0+200", "路北", 0.02, 0.036, 5, 25],
    ]
    layer, _ = read(
        RECEPTORS, table(tmp_path / "t.xlsx", rows, ["A1:A2", "B1:B2", "C1:C2", "D1:E1", "F1:G1"])
    )
    assert layer[["distance_m", "households"]].to_numpy().tolist() == [[pytest.approx(36), 30]]


def test_floors_above_nine_in_words(tmp_path):
    texts = ["二层商铺，其后为十八层住宅", "二十六层住宅，6层多层", "十层，一层为商铺", "三十层", "两层"]
    rows = [[f"村{n}", "K0+200", "左", 50, text] for n, text in enumerate(texts)]
    layer, _ = read(
        RECEPTORS, table(tmp_path / "t.csv", [["名称", "桩号", "方位", "距中心线", "概况"], *rows])
    )
    assert list(layer["floors"]) == [18, 26, 10, 30, 2]


@pytest.mark.parametrize(
    ("name", "choices", "code", "texts"),
    [
        (
            "kind",
            ("residential", "school", "hospital"),
            "school",
            "青川一中 县职高 青川村小 王屯村教学点 李家中心校",
        ),
        ("kind", ("residential", "school", "hospital"), "hospital", "王屯村卫生室 妇幼保健院 老年公寓"),
        ("kind", ("residential", "school", "hospital"), "residential", "第三中学家属院 一中小区 高中村"),
        ("kind", ("river", "lake"), "lake", "青山水库取水口 青山水库（路线跨越处） 太湖取水口"),
        ("kind", ("river", "lake"), "river", "青山水库下游甲河 湖南河"),
        (
            "type",
            ("ground", "bridge", "tunnel"),
            None,
            "路基，隧道 路基转隧道 取消隧道 路基（原隧道） bridge/tunnel",
        ),
        ("type", ("ground", "bridge", "tunnel"), "tunnel", "太原隧道 下穿隧道"),
    ],
)
def test_words(name, choices, code, texts):
    field = Field(name, "choice", choices=choices)
    found = {text: next(iter(worded_codes(text, field)), None) for text in texts.split()}
    assert found == dict.fromkeys(texts.split(), code)


@pytest.mark.parametrize(
    "rows",
    [
        [["敏感点（坐标系：GCJ-02）"], ["名称", "经度", "纬度"], ["甲", *LON_LAT]],
        [["名称", "经度", "纬度", "坐标系"], ["甲", *LON_LAT, "GCJ02"]],
        [["名称", "经度", "纬度"], ["甲", *LON_LAT], ["注：坐标取自高德地图。"]],
    ],
)
def test_a_web_map_named_beside_the_coordinates_is_questioned(tmp_path, rows):
    path = table(tmp_path / "t.csv", rows)
    assert 'crs = "GCJ-02"' in read(RECEPTORS, path, crs="EPSG:4490")[1]
    assert 'crs = "GCJ-02"' not in read(RECEPTORS, path, crs="GCJ-02")[1]


def test_corners_numbered_along_the_rows(tmp_path):
    rows = [[f"J{n + 1}", *CORNERS[n], f"J{n + 2}", *CORNERS[n + 1]] for n in (0, 2, 4)]
    layer, _ = read(PROTECTED_AREAS, table(tmp_path / "t.csv", [["拐点编号", "X", "Y"] * 2, *rows]), crs=CRS)
    assert list(layer.area) == [pytest.approx(HEXAGON.area)]


@pytest.mark.parametrize("form", ["J{}", "青山水源地{}号点"])
def test_numbered_points_may_be_corners(tmp_path, form):
    rows = [[form.format(n), *xy] for n, xy in enumerate(CORNERS, 1)]
    assert (
        "拐点编号"
        in read(PROTECTED_AREAS, table(tmp_path / "t.csv", [["名称", "X", "Y"], *rows]), crs=CRS)[1]
    )


def test_a_spot_height_is_not_the_name_of_an_outline(tmp_path):
    drawing = ezdxf.new()
    drawing.modelspace().add_lwpolyline(CORNERS, close=True)
    for text, x in (("23.5", 500), ("青山自然保护区", 600)):
        drawing.modelspace().add_text(text).set_placement(tuple(ORIGIN + np.array([x, 50])))
    drawing.saveas(tmp_path / "t.dxf")
    assert list(read(PROTECTED_AREAS, tmp_path / "t.dxf", crs=CRS)[0]["name"]) == ["青山自然保护区"]


def test_a_description_on_one_line(tmp_path):
    point = f"<Point><coordinates>{LON_LAT[0]},{LON_LAT[1]}</coordinates></Point>"
    text = f"<kml><Placemark><description>户数：30户，人数：90 层数: 2</description>{point}</Placemark></kml>"
    (tmp_path / "t.kml").write_text(text, "utf-8")
    layer, _ = read(RECEPTORS, tmp_path / "t.kml")
    assert layer[["households", "people", "floors"]].to_numpy().tolist() == [[30, 90, 2]]


def test_two_alignments_of_one_name(tmp_path):
    plan = "<CoordGeom><Line><Start>0 0</Start><End>0 {}</End></Line></CoordGeom>"
    line = f'<Alignment name="A">{plan}</Alignment>'
    (path := tmp_path / "t.xml").write_text(f"<LandXML>{line.format(2000)}{line.format(300)}</LandXML>")
    with pytest.raises(InputError, match="#2"):
        read_alignment(path, Source(path=path.name))
    ends = [read_alignment(path, Source(path=path.name, layer=name)).xyz[-1, 0] for name in ("A", "A (#2)")]
    assert ends == [2000, 300]


def test_transitions_given_by_their_parameter_are_questioned(tmp_path):
    (x, y), head = ORIGIN, ["交点号", "X", "Y", "半径", "回旋参数A"]
    rows = [head, ["BP", y, x], ["JD1", y, x + 1000, 300, 250], ["EP", y + 1000, x + 1000]]
    road = {"path": write_table(tmp_path / "t.csv", rows), "crs": CRS}
    assert "A²/R" in said(run(tmp_path, layers={"road": road}, traffic=[]))


@pytest.mark.parametrize(
    ("columns", "warns"),
    [
        ({"name": ["青山"]}, True),
        ({"name": ["青山国家级自然保护区"], "kind": ["red_line"]}, True),
        ({"name": ["青山"], "kind": ["red_line"]}, False),
    ],
)
def test_an_area_that_may_be_a_reserve(tmp_path, columns, warns):
    areas = write_layer(tmp_path / "areas.gpkg", [HEXAGON], **columns)
    assert ("grade would be 1" in said(run(tmp_path, layers={"protected_areas": areas}, traffic=[]))) == warns


@pytest.mark.parametrize(("mark", "ground", "void"), [(-100, 80, True), (255, 80, True), (255, 254, False)])
def test_rarer_marks_for_no_data(tmp_path, mark, ground, void):
    cells = np.full((20, 20), ground, "int16")
    cells[5:8, 5:8] = mark
    place = rasterio.Affine(30, 0, ORIGIN[0], 0, -30, ORIGIN[1] + 600)
    with rasterio.open(tmp_path / "t.tif", "w", "GTiff", 20, 20, 1, CRS, place, "int16") as file:
        file.write(cells, 1)
    with open_raster(Source(path="t.tif"), tmp_path, "terrain", System(CRS)) as raster:
        voids = voids_of(raster, "t.tif", raster.bounds, ORIGIN[None] + 15)
    assert (mark in voids.marks) == void


def test_the_finder_knows_short_names_of_schools():
    names = pd.Series(["李家堡中心校", "青川高中教学楼", "老年公寓", "高中家属楼"])
    assert list(institutions_in_names(names)["kind"]) == ["school", "school", "hospital", None]
