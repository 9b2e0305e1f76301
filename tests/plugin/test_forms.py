"""The plugin in QGIS's Python, in Chinese: open layers, forms, errors, cancelling and loading."""

import json
import subprocess
from pathlib import Path

import geopandas as gpd
import psutil
import pytest
import shapely

from road_eia_gis.project import load_project
from tests.builders import STRAIGHT, write_layer
from tests.report.test_gis_files import QGIS_PYTHON, has_qgis

pytestmark = pytest.mark.outside
NAME = 'G25 "改建" {0}\n[noise]\t#\x7f𠀀 D:\\new\\\\路.shp'


@pytest.fixture(scope="module")
def probe(profile, tmp_path_factory):
    if not has_qgis():
        pytest.skip("QGIS is not installed; ROAD_EIA_QGIS_PYTHON names its Python")
    folder = tmp_path_factory.mktemp("表单")
    write_layer(folder / "road.gpkg", [STRAIGHT])
    write_layer(folder / "点.shp", shapely.points([(100, 50), (200, 50), (300, 50)]), name=list("abc"))
    (folder / "表.csv").write_text("名称,桩号,方位,距中心线\n西村,K0+300,左,40\n", encoding="gbk")
    (folder / "name.txt").write_text(NAME, encoding="utf-8")
    subprocess.run(
        [QGIS_PYTHON, Path(__file__).with_name("probe.py"), folder], check=True, env=profile, timeout=900
    )
    return json.loads((folder / "probe.json").read_text("utf-8")) | {"folder": folder}


def saved(run):
    assert run["errors"] == []
    return load_project(Path(run["outputs"]["PROJECT_FILE"]))


def features(run, source):
    return gpd.read_file(Path(run["outputs"]["OUTPUT"], source.path))


@pytest.mark.parametrize(("case", "name"), [("whole", "点.shp"), ("table", "表.csv")])
def test_a_whole_file_is_not_copied(probe, case, name):
    layers = saved(probe[case]).layers
    assert Path(layers.receptors[0].path) == probe["folder"] / name
    assert (Path(layers.road[0].path).name, layers.road[0].layer) == ("road.gpkg", "road")


@pytest.mark.parametrize(
    ("case", "names", "crs"),
    [
        ("filtered", "ac", 4549),
        ("selected", "b", 4549),
        ("edited", "改bc", 4549),
        ("moved", "abc", 4548),
        ("memory", "甲乙", 4549),
    ],
)
def test_any_other_layer_is_copied_as_qgis_shows_it(probe, case, names, crs):
    layer = features(probe[case], saved(probe[case]).layers.receptors[0])
    assert ("".join(layer["name"]), layer.crs.to_epsg()) == (names, crs)


def test_several_layers_and_a_folder_that_is_in_use(probe):
    sources = saved(probe["areas"]).layers.protected_areas
    found = [(len(features(probe["areas"], source)), source.values) for source in sources]
    assert found == [(3, {}), (2, {}), (2, {"kind": "red_line"})]
    assert Path(probe["areas"]["outputs"]["OUTPUT"]) == probe["folder"] / "whole/ranges_1"


def test_the_project_file_has_what_was_typed_and_no_more(probe):
    project = saved(probe["form"])
    (row,) = project.traffic
    assert (project.name, project.language) == (NAME, "zh")
    assert project.road.model_dump(exclude_unset=True) == {"height": -2.05}
    assert project.noise.model_dump(exclude_unset=True) == {"background": {"day": 0}}
    assert (row.year, row.day.small, row.night.large, row.speed.small, row.speed.large) == (
        2030,
        500,
        10,
        None,
        60,
    )


def test_progress_warnings_and_findings_are_shown(probe):
    assert {"读取数据", 25, "!  缺少交通量", "浓度 mg/m³"} <= set(probe["whole"]["told"])


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("none_selected", "没有可用的要素"),
        ("no_crs", "没有坐标系"),
        ("bad_cell", "第 1 行“昼间中型车 辆/h”列：“多”"),
        ("no_traffic", "需要交通量"),
        ("part_of_wind", "须同时给出"),
        ("refused", "错误：缺少\n项目文件为"),
    ],
)
def test_errors_say_what_to_mend(probe, case, words):
    (error,) = probe[case]["errors"]
    assert words in error
    assert "Traceback" not in error


def test_cancelling_ends_the_command_and_its_children(probe):
    child = int((probe["folder"] / "cancelled/child").read_text("utf-8"))
    assert not probe["cancelled"]["outputs"]
    assert not (probe["folder"] / "cancelled/finished").exists()
    assert not psutil.pid_exists(child) or psutil.Process(child).status() == psutil.STATUS_ZOMBIE


def test_results_are_loaded_styled_whatever_qgis_has_in_its_environment(probe):
    run = probe["loaded"]
    assert (run["errors"], run["group"], probe["ours"]) == ([], "大气浓度等值线（loaded）", [])
    assert "读取数据" in run["told"]
    assert all(valid for _, valid, _, _ in run["layers"])
    assert [style for source, _, shown, style in run["layers"] if shown and "air_bands" in source] == [
        "RuleRenderer"
    ]
