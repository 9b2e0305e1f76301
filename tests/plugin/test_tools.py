"""Each tool, run by `qgis_process` on the sample's layers, against a project file written here."""

import json
import os
import subprocess
from functools import cache
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
from shapely import box

import road_eia_gis
from road_eia_gis.commands.finding import find_receptors
from road_eia_gis.commands.sample import sample_folder
from road_eia_gis.export.cells import plain
from tests.builders import STRAIGHT, toml, write_layer

pytestmark = pytest.mark.outside
QGIS_PROCESS = os.environ.get("ROAD_EIA_QGIS_PROCESS", "qgis_process")
FILES = {path.stem: path.as_posix() for path in sample_folder().glob("*.geojson")}
FORM = {"ROAD": FILES["road"], "DESIGN_SPEED": 80, "TRAFFIC": "2030,554,158,79,123,35,18,75,62,58"}
TRAFFIC = {
    "year": 2030,
    "day": {"small": 554, "medium": 158, "large": 79},
    "night": {"small": 123, "medium": 35, "large": 18},
    "speed": {"small": 75, "medium": 62, "large": 58},
}


def call(variables, *words):
    return subprocess.run(
        [QGIS_PROCESS, *words], env=variables, capture_output=True, encoding="utf-8", timeout=900
    )


@cache
def fault():
    """Why `qgis_process` cannot be used, if it cannot."""
    try:
        done = call(os.environ | {"QT_QPA_PLATFORM": "offscreen"}, "--version")
    except OSError as error:
        return str(error)
    return done.stderr.strip().rpartition("\n")[2] or "it failed" if done.returncode else None


@pytest.fixture
def tool(profile, tmp_path):
    if fault():
        pytest.skip(f"{QGIS_PROCESS} does not run ({fault()}); ROAD_EIA_QGIS_PROCESS names one that does")

    def run(name, **form):
        words = [f"{key}={value}" for key, value in (form | {"OUTPUT": tmp_path / "成果 1"}).items()]
        done = call(profile, "--json", "run", f"road_eia:{name}", "--", *words)
        assert done.returncode == 0, done.stdout + done.stderr
        return json.loads(done.stdout[done.stdout.index("{") :])["results"]

    return run


def project(folder, layers, **tables):
    content = {"format": 1, "language": "en", "road": {"design_speed": 80}, "traffic": [TRAFFIC]} | tables
    content["layers"] = {"road": FILES["road"]} | layers
    path = folder / "by_hand.toml"
    path.write_text("".join(f"{key} = {toml(value)}\n" for key, value in content.items()), encoding="utf-8")
    return path


def assert_same(found, expected):
    expected = plain(pd.DataFrame(expected)).select_dtypes("number")
    assert expected.notna().sum().sum() > 5
    pd.testing.assert_frame_equal(pd.DataFrame(found)[expected.columns], expected, check_dtype=False)


def assert_same_tables(outputs, results, *names):
    for name in names:
        assert_same(pd.read_csv(Path(outputs["OUTPUT"], "tables", f"{name}.csv")), results.tables[name])


def main_layer(outputs):
    path, name = outputs["LAYER"].split("|layername=")
    return gpd.read_file(path, layer=name)


def test_ranges_and_overlay(tool, tmp_path):
    outputs = tool("ranges", ROAD=FILES["road"], PROTECTED_AREAS=FILES["protected_areas"], LAND_TAKE=20)
    path = project(
        tmp_path, {"protected_areas": FILES["protected_areas"]}, road={"land_take": 20}, traffic=[]
    )
    assert_same_tables(outputs, road_eia_gis.run(path, only="scoping"), "ranges", "protected_areas")


def test_the_overlay_with_designed_land_and_districts(tool, tmp_path):
    """The areas are those of rectangles: 30 m of land, and 200 m and 300 m of farmland in two districts."""
    layers = {
        "ROAD": ([STRAIGHT], {}),
        "BASIC_FARMLAND": ([box(100, -99, 600, 99)], {"BSM": ["007"]}),
        "DESIGNED_LAND": ([box(0, -15, 2000, 15)], {}),
        "DISTRICTS": ([box(-99, -999, 300, 999), box(300, -999, 2099, 999)], {"XZQMC": ["甲县", "乙县"]}),
    }
    form = {}
    for number, (field, (shapes, columns)) in enumerate(layers.items()):
        form[field] = tmp_path / write_layer(tmp_path / f"layer_{number}.gpkg", shapes, **columns)
    outputs = tool("overlay", **form)
    pieces = main_layer(outputs)
    assert pieces[["kind", "district", "BSM", "area_m2"]].to_numpy().tolist() == [
        ["basic_farmland", "甲县", "007", 6000],
        ["basic_farmland", "乙县", "007", 9000],
    ]
    assert Path(outputs["OUTPUT"], "tables.xlsx").is_file()


def test_finding_receptors(tool, tmp_path):
    outputs = tool("receptors", **FORM, BUILDINGS=FILES["buildings"], PLACES=FILES["receptors"], GAP=45)
    path = project(tmp_path, {"buildings": FILES["buildings"], "places": FILES["receptors"]})
    assert_same(main_layer(outputs), find_receptors(path, gap_m=45).layers["receptors"])
    assert ["青川小学", "school"] in main_layer(outputs)[["name", "kind"]].to_numpy().tolist()


def test_noise_contours(tool, tmp_path):
    outputs = tool("noise", **FORM, RECEPTORS=FILES["receptors"], LANES=6, HEIGHT=1.5, ZONE=3, NOISE_GRID=100)
    road, noise = {"design_speed": 80, "lanes": 6, "height": 1.5}, {"zone": "3", "grid": 100}
    results = road_eia_gis.run(
        project(tmp_path, {"receptors": FILES["receptors"]}, road=road, noise=noise), only="noise"
    )
    assert_same_tables(outputs, results, "noise_receptors", "noise_compliance")
    assert list(main_layer(outputs).length) == pytest.approx(list(results.layers["noise_contours"].length))


def test_air_contours(tool, tmp_path):
    wind = {"WIND_FROM": 205, "WIND_SPEED": 2.7, "STABILITY": 3}
    outputs = tool("air", **FORM, **wind, RECEPTORS=FILES["receptors"], BACKGROUND_1H=0.062, AIR_GRID=100)
    air = {"pollutants": ["NO2"], "background": {"NO2": {"1h": 0.062}}, "grid": 100}
    air["weather"] = [{"name": "w", "wind_from": 205, "wind_speed": 2.7, "stability": "D"}]
    results = road_eia_gis.run(project(tmp_path, {"receptors": FILES["receptors"]}, air=air), only="air")
    assert_same_tables(outputs, results, "air_receptors")
    assert list(main_layer(outputs).length) == pytest.approx(list(results.layers["air_contours"].length))


def test_air_contours_in_the_surface_layer(tool, tmp_path):
    fields = {"MODEL": 1, "ROUGHNESS": 0.03, "NO2": 1, "AIR_GRID": 200}
    outputs = tool("air", **FORM, **fields, RECEPTORS=FILES["receptors"])
    air = {"pollutants": ["NO2"], "model": "surface_layer", "roughness": 0.03, "no2": "arm2", "grid": 200}
    results = road_eia_gis.run(project(tmp_path, {"receptors": FILES["receptors"]}, air=air), only="air")
    assert_same_tables(outputs, results, "air_receptors")
    assert set(main_layer(outputs)["model"]) == {"surface_layer"}


def test_avoiding(tool, tmp_path):
    red_line = {"path": FILES["protected_areas"], "where": "kind = 'red_line'"}
    path = project(tmp_path, {"protected_areas": red_line}, traffic=[], avoid={"reach": 1500})
    assert_same(main_layer(tool("avoid", PROJECT=path)), road_eia_gis.avoid(path).tables["detours"])


def test_running_a_project_file(tool, tmp_path):
    path = project(
        tmp_path, {"receptors": FILES["receptors"], "buildings": FILES["roadside_houses"]}, traffic=[]
    )
    outputs = tool("run", PROJECT=path, ONLY=5)
    assert_same_tables(outputs, road_eia_gis.run(path, only="land"), "receptors", "demolition")
    assert not Path(outputs["OUTPUT"], "report.docx").exists()
