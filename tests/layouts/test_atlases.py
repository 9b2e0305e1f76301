"""QGIS opens a moved result folder, and exports each atlas in the house style.

Expected frames and figure numbers are those of the run's own sheets, and levels those of its tables.
"""

import json
import os
import shutil
import subprocess
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from PIL import Image
from rasterio.transform import Affine

from road_eia_gis.export.layers import gis_layers
from road_eia_gis.export.qgis import write_qgis_files
from road_eia_gis.export.rasters import write_grids
from road_eia_gis.maps.listing import list_sheets
from tests.builders import CRS, ORIGIN, run, write_layer
from tests.maps.test_base_image import write_image

PYTHONS = {
    "ROAD_EIA_QGIS_PYTHON": os.environ.get("ROAD_EIA_QGIS_PYTHON", "/usr/bin/python3"),
    "ROAD_EIA_RECENT_QGIS_PYTHON": os.environ.get("ROAD_EIA_RECENT_QGIS_PYTHON", ""),
}
NAME = "[% 1+1 %] $CURRENT_DATE it's <b>"
NIGHT_STRIPS = "Traffic noise, 2030, night (atlas of strips)"
NIGHT_RECEPTORS = "Noise at receptors, 2030, night (atlas of receptors)"
LOGO_RGB = (0, 200, 255)
in_qgis = [pytest.mark.outside, pytest.mark.slow]


def write_slope(path):
    """Ground that rises gently to the north."""
    heights = np.linspace(60, 0, 100, dtype="float32")[:, None].repeat(100, axis=1)
    place = Affine(60, 0, ORIGIN[0] - 1500, 0, -60, ORIGIN[1] + 3500)
    with rasterio.open(path, "w", "GTiff", 100, 100, 1, CRS, place, "float32") as file:
        file.write(heights, 1)
    return path.name


@pytest.fixture(scope="module")
def moved(tmp_path_factory):
    """The results of a bent road, and their folder after it has been moved and the inputs deleted."""
    inputs = tmp_path_factory.mktemp("inputs")
    Image.new("RGB", (40, 20), LOGO_RGB).save(inputs / "logo.png")
    receptors = [shapely.box(700, 40, 820, 120), shapely.Point(2300, 700)]
    layers = {
        "receptors": write_layer(
            inputs / "r.gpkg", receptors, name=["Riverside", "Old"], kind=["residential", "school"]
        ),
        "protected_areas": write_layer(
            inputs / "p.gpkg", [shapely.box(200, -300, 500, 300)], kind=["basic_farmland"]
        ),
        "local_roads": write_layer(inputs / "l.gpkg", [[(100, 150), (1400, 150)]], name=["Farm lane"]),
        "terrain": write_slope(inputs / "dem.tif"),
    }
    style = {
        "base_image": write_image(inputs / "a.tif", degrees=0.003),
        "layers": {"image": True},  # it covers too little of the road to be shown unasked
        "strip_scale": 7500,
        "receptor_scale": 2000,
        "figure_number": "Fig. 7-{n}",
        "logo": "logo.png",
        "title_block": {"Drawn by": "", "Number": "{figure}", "Scale": "{scale}"},
        "labels": {"Old": "New school"},
    }
    tables = {
        "noise": {"grid": 50, "background": {"day": 48, "night": 41}},
        "mitigation": {"barriers": "never"},
    }
    lines = [[(0, 0), (1700, 0), (2900, 1200)]]
    results = run(inputs, lines, layers=layers, only="noise", name=NAME, maps=style, **tables).worded
    out = tmp_path_factory.mktemp("out")
    write_qgis_files(results, gis_layers(results), out, with_image=True)
    write_grids(results, out / "grids")
    sheets = {sheet.name: sheet for sheet in list_sheets(results)}
    shutil.rmtree(inputs)
    return results, out.rename(tmp_path_factory.mktemp("elsewhere") / "成果 1"), sheets


@pytest.fixture(scope="module", params=PYTHONS)
def probe(request, moved, tmp_path_factory):
    """What one version of QGIS makes of the folder."""
    python = PYTHONS[request.param]
    folder = tmp_path_factory.mktemp("probe")
    if not (shutil.which(python) and shutil.which("pdftotext")):
        pytest.skip(f"{request.param} names no Python with QGIS, or poppler is missing")
    variables = os.environ | {"QT_QPA_PLATFORM": "offscreen", "QGIS_CUSTOM_CONFIG_PATH": str(folder)}
    command = [python, Path(__file__).with_name("probe.py"), moved[1], folder]
    done = subprocess.run(
        command, env=variables, timeout=600, capture_output=True, encoding="utf-8", errors="replace"
    )
    if "No module named 'qgis'" in done.stderr:
        pytest.skip(f"{python} has no QGIS; {request.param} names one that has")
    assert done.returncode == 0, done.stderr
    return json.loads((folder / "probe.json").read_text("utf-8"))


def texts_of(probe, name):
    """The text of each page of an atlas, without spaces, which a PDF does not keep faithfully."""
    text = subprocess.check_output(
        ["pdftotext", "-raw", probe["atlases"][name]["file"], "-"], encoding="utf-8"
    )
    return [squeezed(page) for page in text.split("\f")[:-1]]


def squeezed(text):
    return "".join(text.replace("ﬃ", "ffi").split())


def place_of(sources, part):
    return next(index for index, source in enumerate(sources) if part in source)


def test_the_geopackage_has_a_mark_at_every_100_m(moved):
    marks = gpd.read_file(moved[1] / "results.gpkg", layer="chainage_marks").set_index("chainage")
    assert len(marks) == 34  # the road is 1700 + 1200·√2 = 3397 m long
    assert marks.geometry["K1+200"].coords[0] == pytest.approx(ORIGIN + np.array([1200, 0]))
    assert marks["bearing_deg"][["K1+200", "K2+000"]].tolist() == pytest.approx([90, 45])


class TestInQgis:
    pytestmark = in_qgis

    def test_the_moved_project_opens_with_every_layer_in_its_folder(self, probe, moved):
        assert probe["read"]
        assert [
            each for each in probe["layers"] if not (each["valid"] and str(moved[1]) in each["source"])
        ] == []

    def test_it_opens_on_the_nights_noise_over_image_and_relief(self, probe):
        shown = probe["shown"]
        assert shown == probe["themes"]["Traffic noise, 2030, night"]
        order = [
            "=chainage_marks",
            "=alignment",
            "=base_local_roads",
            "=noise_contours",
            "=noise_bands",
            "image.tif",
            "relief.tif",
        ]
        places = [place_of(shown, part) for part in order]
        assert places == sorted(places)
        assert not any("=protected_areas" in source or "'day'" in source for source in shown)

    def test_each_layout_follows_a_theme(self, probe):
        assert set(probe["followed"]) <= probe["themes"].keys()
        ranges = probe["themes"]["Evaluation ranges"]
        assert sum("=evaluation_ranges" in source for source in ranges) == 3
        assert not any("noise_bands" in source for source in ranges)

    def test_isopleths_have_their_range_and_the_size_of_their_cells(self, probe):
        night = next(layers for name, layers in probe["themes"].items() if NIGHT_STRIPS.startswith(name))
        assert sum("=evaluation_ranges" in source for source in night) == 1
        assert "50m" in texts_of(probe, NIGHT_STRIPS)[0].partition("1.2m")[2][:40]

    def test_every_atlas_is_exported_with_a_page_for_each_strip_or_receptor(self, probe):
        assert len(probe["atlases"]) == 6  # strips: ranges, areas, day, night; receptors: day, night
        for name, atlas in probe["atlases"].items():
            assert (atlas["error"], len(texts_of(probe, name))) == ("", 2)

    def test_strips_show_the_ground_of_the_sheets_with_their_numbers(self, probe, moved):
        pages = zip(probe["atlases"][NIGHT_STRIPS]["pages"], texts_of(probe, NIGHT_STRIPS), strict=True)
        for number, (page, text) in enumerate(pages, 1):
            sheet = moved[2][f"noise_2030_night_sheet_{number:02d}"]
            assert page["scale"] == pytest.approx(7500, rel=1e-4)
            assert shapely.Polygon(page["corners"]).hausdorff_distance(sheet.frame) < 1
            assert text.count(squeezed(sheet.figure_number)) == 2  # in the title and in the title block
            wanted = (
                NAME,
                f"sheet {number} of 2",
                "Drawn by",
                f"K{number}+200",
                "1 : 7 500 on A4",
                "50 ~ 55 dB(A)",
                "Limit of class 2: 50",
            )
            assert [each for each in wanted if squeezed(each) not in text] == []
            assert "gpkg:" not in text

    def test_a_receptors_page_has_its_name_level_and_scale(self, probe, moved):
        table = moved[0].tables["noise_receptors"].query("period == 'night'")
        pages = probe["atlases"][NIGHT_RECEPTORS]["pages"]
        for row, name in enumerate(("Riverside", "New school")):
            text = texts_of(probe, NIGHT_RECEPTORS)[row]
            assert pages[row]["scale"] == pytest.approx(2000, rel=1e-4)
            assert shapely.Polygon(pages[row]["corners"]).contains(moved[0].layers["receptors"].geometry[row])
            assert text.count(squeezed(name)) >= 2  # in the title and on the map
            assert f"{table['predicted_db'][table['id'] == row + 1].max():.1f}(class" in text

    def test_the_logo_is_printed(self, probe, tmp_path):
        pdf = probe["atlases"][NIGHT_STRIPS]["file"]
        subprocess.run(["pdftoppm", "-r", "50", "-singlefile", pdf, tmp_path / "page"], check=True)
        pixels = np.asarray(Image.open(tmp_path / "page.ppm"), int)
        assert (np.abs(pixels[-35:, :80] - LOGO_RGB).max(axis=2) < 20).sum() > 100
