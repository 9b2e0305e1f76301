"""The GeoPackage, the QGIS project, shapefiles, DXF and KMZ."""

import json
import os
import shutil
import subprocess
from functools import cache
from pathlib import Path
from xml.etree import ElementTree
from zipfile import ZipFile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.image import imread

from road_eia_gis.export.shapefiles import short_names
from road_eia_gis.maps import colours
from tests.report.conftest import NAMES

QGIS_PYTHON = os.environ.get("ROAD_EIA_QGIS_PYTHON", "/usr/bin/python3")


@cache
def has_qgis():
    command = [QGIS_PYTHON, "-c", "import qgis.core"]
    return bool(shutil.which(QGIS_PYTHON)) and subprocess.run(command, capture_output=True).returncode == 0


@pytest.fixture(scope="module")
def probe(job, tmp_path_factory):
    """What QGIS makes of the result folder after it has been moved."""
    if not has_qgis():
        pytest.skip("QGIS is not installed; ROAD_EIA_QGIS_PYTHON names its Python")
    folder = tmp_path_factory.mktemp("qgis")
    moved = shutil.copytree(job[1], folder / "成果", ignore=shutil.ignore_patterns("maps"))
    command = [QGIS_PYTHON, Path(__file__).with_name("qgis_probe.py"), moved, folder]
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen", "QGIS_CUSTOM_CONFIG_PATH": str(folder)}
    subprocess.run(command, check=True, env=environment, timeout=300)
    return json.loads((folder / "probe.json").read_text("utf-8")) | {
        "picture": imread(folder / "project.png")
    }


@pytest.mark.outside
def test_qgis_opens_the_geopackage_styled_with_one_case_and_chinese_aliases(job, probe):
    bands, found = job[0].layers["noise_bands"], probe["geopackage"]
    shown = colours.band_colours(bands)[(bands["year"] == 2036) & (bands["period"] == "night")]
    assert found["noise_bands"]["drawn"] == shown.value_counts().to_dict()
    assert found["noise_receptors"]["aliases"]["predicted_db"] == "预测值 dB(A)"
    assert found["protected_areas"]["aliases"]["zone"] == "功能分区"
    assert found["receptors"]["labelled"]
    assert found.keys() >= job[0].layers.keys()


@pytest.mark.outside
def test_qgis_opens_the_project_with_every_layer_and_grid_in_groups(job, probe):
    layers = probe["layers"]
    assert (probe["read"], probe["crs"]) == (True, "EPSG:4549")
    assert all(layer["valid"] and layer["groups"] and "成果" in layer["source"] for layer in layers)
    assert sum(layer["renderer"] == "singlebandpseudocolor" for layer in layers) == len(job[0].grids) > 0
    vectors = [layer for layer in layers if "drawn" in layer]
    assert [sum(layer["drawn"].values()) for layer in vectors] == [layer["features"] for layer in vectors]
    bands = [layer for layer in layers if layer["name"] == "噪声分级区"]
    assert sum(layer["features"] for layer in bands) == len(job[0].layers["noise_bands"])
    assert [layer["groups"][-1] for layer in bands if layer["shown"]] == ["2036 夜间"]
    assert [layer["features"] for layer in layers if layer["name"] == "生态敏感区"] == [
        1,
        1,
    ]  # a point, an area


@pytest.mark.outside
def test_qgis_paints_a_band_in_the_colour_of_the_maps(probe):
    colour = np.array(list(bytes.fromhex(colours.band_colour("noise", (), 50)[1:]))) / 255
    assert (np.abs(probe["picture"][..., :3] - colour).max(axis=2) < 0.01).mean() > 0.02


def test_shapefiles_keep_chinese_text_and_have_short_names(job):
    results, out = job
    levels = gpd.read_file(out / "shapefiles/noise_receptors.shp")
    assert (out / "shapefiles/noise_receptors.cpg").read_text("ascii") == "UTF-8"
    assert list(levels["name"].unique()) == NAMES
    assert levels["pred_db"].to_numpy() == pytest.approx(
        results.tables["noise_receptors"]["predicted_db"], abs=0.005
    )
    fields = pd.read_csv(out / "shapefiles/fields.csv").set_index(["shapefile", "field"])
    assert fields.loc[("noise_receptors", "pred_db"), "column"] == "predicted_db"
    assert gpd.read_file(out / "shapefiles/protected_areas_polygon.shp")["name"][0] == "河" * 84
    assert any("were cut to the format's 254 bytes" in warning for warning in results.warnings)


def test_short_names_never_collide():
    names = short_names(["pred_db", "predicted_db", "temporary_area_m2", "temporary_area_hm2", "temporary"])
    assert len(set(names.values())) == 5
    assert names["pred_db"] == "pred_db"
    assert max(map(len, names.values())) <= 10


def test_dxf_has_the_lines_in_place_on_their_cad_layers_and_the_names(job):
    results, out = job
    drawing = gpd.read_file(out / "results.dxf").set_index("Layer")
    road = drawing.loc[["alignment_ground"]].union_all()
    assert shapely.hausdorff_distance(road, results.layers["alignment"].union_all()) < 0.01
    assert list(drawing.loc["receptors_text", "Text"]) == NAMES
    assert {"noise_contours_2036_night", "ranges_noise"} <= set(drawing.index)


def test_kmz_is_in_longitude_and_latitude_and_names_stay_text(job):
    results, out = job
    points = gpd.read_file(out / "results.kmz", layer="敏感点")
    assert list(points["Name"]) == NAMES
    assert points.to_crs(results.crs).distance(results.layers["receptors"].geometry).max() < 0.02
    with ZipFile(out / "results.kmz") as archive:
        descriptions = ElementTree.fromstring(archive.read("doc.kml")).iterfind(".//{*}description")
    assert any("&lt;b&gt;x" in description.text for description in descriptions)
