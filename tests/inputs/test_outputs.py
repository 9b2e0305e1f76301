"""Users' names stay text in every output, and a local grid reaches every output."""

import csv
import json
import re
import zipfile
from xml.etree import ElementTree

import docx
import geopandas as gpd
import openpyxl
import pyogrio
import pytest
import shapely

import road_eia_gis
from road_eia_gis.export.folder import files_in
from road_eia_gis.maps.pdf import PdfWriter
from tests.builders import CRS, STRAIGHT, write_layer, write_project
from tests.inputs.small import write_table

NAMES = ["=1+1", "<b>x</b>", "$x$", "../a"]
MAPS = {"dpi": 72, "strips": "none"}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """The result folder, and each text on a sheet or chart, letter for letter as it is drawn."""
    folder, drawn, add_page = tmp_path_factory.mktemp("names"), set(), PdfWriter.add_page
    rows = [[name, 500_300 + 400 * n, 3_500_060] for n, name in enumerate(NAMES)]
    boxes = [shapely.box(200 + 400 * n, -300, 400 + 400 * n, 10) for n in range(4)]
    layers = {
        "road": write_layer(folder / "road.gpkg", [STRAIGHT], route=[NAMES[3]]),
        "receptors": {"path": write_table(folder / "r.csv", [["name", "x", "y"], *rows]), "crs": CRS},
        "protected_areas": write_layer(folder / "p.gpkg", boxes, name=NAMES, kind=NAMES),
    }
    weather = [{"name": name, "wind_from": 180, "wind_speed": 2, "stability": "D"} for name in NAMES[2:]]
    air = {"grid": 100, "pollutants": ["NO2"], "weather": weather}
    outputs = {"formats": ["shp", "dxf", "kmz"]}
    path = write_project(folder, layers=layers, name=" ".join(NAMES), air=air, maps=MAPS, outputs=outputs)

    def watched(pdf, drawing, *links):
        drawn.update(text.text for text in drawing.texts)
        return add_page(pdf, drawing, *links)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(PdfWriter, "add_page", watched)
        road_eia_gis.run(path, folder / "deep" / "out", jobs=1)
    return folder / "deep" / "out", drawn


@pytest.fixture
def out(written):
    return written[0]


def test_file_names(out):
    assert [path.name for path in out.parent.iterdir()] == ["out"]
    assert [name for name in files_in(out) if not re.fullmatch(r"(\w+/)?[\w-]+\.\w+", name)] == []
    assert len(list(out.glob("grids/air_*_1h_*"))) == 2


def test_csv(out):
    for path in [*out.glob("tables/*.csv"), out / "shapefiles" / "fields.csv"]:
        cells = [cell for row in csv.reader(path.read_text("utf-8-sig").splitlines()) for cell in row]
        assert [cell for cell in cells if cell.startswith("=")] == []
        assert path.stem != "receptors" or {"'=1+1", *NAMES[1:]} <= set(cells)


def test_gis_files(out):
    for path, layer in ((out / "results.gpkg", "receptors"), (out / "shapefiles" / "receptors.shp", None)):
        assert pyogrio.read_dataframe(path, layer)["name"].tolist() == NAMES
    assert set(NAMES) <= set(pyogrio.read_dataframe(out / "results.dxf")["Text"])
    assert json.loads((out / "run.json").read_text("utf-8"))["name"] == " ".join(NAMES)


def xml_in(path, suffix):
    with zipfile.ZipFile(path) as archive:
        return ElementTree.fromstring(archive.read(next(n for n in archive.namelist() if n.endswith(suffix))))


def test_kmz(out):
    root = xml_in(out / "results.kmz", ".kml")
    assert set(NAMES) <= {element.text for element in root.iterfind(".//{*}name")}
    balloons = "".join(element.text or "" for element in root.iterfind(".//{*}description"))
    assert ("<b>x" in balloons, "&lt;b&gt;x" in balloons) == (False, True)


def test_qgis_project(out):
    root = xml_in(out / "results.qgz", ".qgs")
    assert root.findall(".//b") == []
    assert " ".join(NAMES) in [root.get("projectname"), *root.itertext()]


def test_workbook(out):
    cells = [cell for sheet in openpyxl.load_workbook(out / "tables.xlsx") for row in sheet for cell in row]
    assert set(NAMES) <= {cell.value for cell in cells if cell.data_type == "s"}
    assert [cell.value for cell in cells if cell.data_type == "f"] == []


def test_report(out):
    tables = docx.Document(out / "report.docx").tables
    assert set(NAMES) <= {cell.text for table in tables for row in table.rows for cell in row.cells}


def test_web_map(out):
    page = (out / "map.html").read_text("utf-8")
    assert "<b>x" not in page
    assert "&lt;b&gt;x&lt;/b&gt;" in page
    assert r"\u003cb\u003ex" in page


def test_maps(written):
    texts = " ".join(written[1])
    assert [name for name in NAMES if name not in texts] == []


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_a_local_grid_reaches_every_output(tmp_path):
    gpd.GeoSeries([shapely.LineString(STRAIGHT)]).to_file(tmp_path / "road.shp")
    gpd.GeoSeries([shapely.box(100, -50, 300, 50)]).to_file(tmp_path / "areas.shp")
    receptors = write_table(tmp_path / "r.csv", [["名称", "北坐标", "东坐标"], ["张家村", 60, 500]])
    layers = {"road": "road.shp", "protected_areas": "areas.shp", "receptors": receptors}
    settings = {"noise": {"grid": 50}, "air": {"pollutants": ["NO2"]}, "outputs": {"formats": ["shp", "dxf"]}}
    road_eia_gis.run(
        write_project(tmp_path, layers=layers, crs="local", maps=MAPS, **settings), tmp_path / "out"
    )
    names = files_in(tmp_path / "out")
    assert {"map.html", "report.docx", "maps/atlas.pdf", "grids/noise_2030_day.tif"} <= set(names)
    found = gpd.read_file(tmp_path / "out" / "results.gpkg", layer="receptors")
    assert (found.crs.name, found.geometry[0].coords[0]) == ("Local grid", (500, 60))
