"""`road-eia maps` draws from a result folder alone."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import shapely
from PIL import Image
from typer.testing import CliRunner

import road_eia_gis as eia
from road_eia_gis.cli.app import app
from tests.builders import SCENES, needs_scenes, write_layer, write_project
from tests.maps.helpers import contents
from tests.maps.test_base_image import write_image

needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="poppler is not installed")
STYLE = """
[maps]
paper = "A3"
dpi = 72
figure_number = "附图 7-{n}"
isopleths = "lines"
receptor_scale = 2000
title_block = { "图名" = "{title}", "制图" = "", "审核" = "王工" }
"""


def pages_of_pdf(path):
    done = subprocess.run(["pdftotext", "-raw", path, "-"], capture_output=True, encoding="utf-8", check=True)
    assert done.stderr == ""
    return ["".join(page.split()) for page in done.stdout.split("\f")[:-1]]


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """A run with a house style and its logo, whose inputs are then deleted."""
    folder = tmp_path_factory.mktemp("stored")
    (inputs := folder / "in").mkdir()
    Image.new("RGB", (40, 20), "teal").save(inputs / "logo.png")
    (inputs / "house.toml").write_text('[maps]\nlogo = "logo.png"\nfigure_number = "Fig. {n}"', "utf-8")
    layers = {
        "protected_areas": write_layer(inputs / "a.gpkg", [shapely.box(100, -90, 200, 90)], name=["Wood"])
    }
    maps = {"style": "house.toml", "dpi": 72}
    project = write_project(inputs, [[(0, 0), (500, 0)]], [(300, 60)], layers, noise={"grid": 50}, maps=maps)
    eia.run(project, folder / "out", only="noise,maps", jobs=1)
    shutil.rmtree(inputs)
    return folder / "out"


@pytest.mark.slow
def test_with_the_inputs_gone_a_redraw_equals_the_runs_own_files(stored, tmp_path):
    files = eia.redraw_maps(stored, tmp_path, jobs=1)
    assert {"atlas.pdf", "receptor_1_2030.png", "area_Wood.png", "noise_profile.png"} <= {
        f.name for f in files
    }
    assert contents(tmp_path) == contents(stored / "maps")


@pytest.mark.slow
@pytest.mark.outside
@needs_poppler
def test_a_sheet_drawn_alone_keeps_its_figure_number_and_its_pixels(stored, tmp_path):
    done = CliRunner().invoke(app, ["maps", str(stored), "--sheets", "targets.png", "-o", str(tmp_path)])
    assert done.exit_code == 0
    assert sorted(contents(tmp_path)) == ["atlas.pdf", "targets.png"]
    assert contents(tmp_path)["targets.png"] == contents(stored / "maps")["targets.png"]
    (page,) = pages_of_pdf(tmp_path / "atlas.pdf")
    assert "Fig.4Receptorsofnoiseandair" in page


@pytest.mark.slow
def test_the_atlas_has_a_bookmark_and_a_link_for_every_page_after_its_contents(stored):
    pdf = (stored / "maps/atlas.pdf").read_bytes()
    count = len(list((stored / "maps").glob("*.png")))
    assert pdf.count(b"/Type /Page/") == count + 1
    assert pdf.count(b"/Subtype /Link") == count
    assert f"/Type /Outlines/Count {count}".encode() in pdf
    assert "Fig. 4 Receptors of noise and air".encode("utf-16-be").hex().encode() in pdf


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keywords", "hint"),
    [
        ({"sheets": ["targets", "water*"]}, "'water.'.*overview, ranges"),
        ({"style": {"sheets": ["water*"]}}, "maps.sheets.*overview, ranges"),
        ({"style": {"font": "No Such Font"}}, "No Such Font.*sans, serif"),
        ({"style": {"font": "gone.ttf"}}, "gone.ttf.*sans, serif"),
        ({"style": {"logo": "other.png"}}, "other.png.*PNG"),
        ({"style": {"papr": "A3"}}, "'paper'"),
        ({"style": {"sheet": {"overview": {"extent": ["K7+000", "K8+000"]}}}}, r"K0\+000~K0\+500"),
        ({"style": {"sheet": {"overview": {"extent": [110, 30, 111, 31]}}}}, "the road lies at .500000"),
    ],
)
@pytest.mark.filterwarnings("ignore:maps.sheets")
def test_a_fault_lists_what_would_do_and_writes_nothing(stored, tmp_path, keywords, hint):
    with pytest.raises(eia.InputError, match=hint):
        eia.redraw_maps(stored, tmp_path / "new", **keywords)
    assert not (tmp_path / "new").exists()


def test_a_missing_font_stops_a_run_before_it_computes(tmp_path, monkeypatch):
    monkeypatch.setattr("road_eia_gis.commands.job.assess", None)
    with pytest.raises(eia.InputError, match=r"gone\.ttf"):
        eia.run(write_project(tmp_path, maps={"font": "gone.ttf"}), tmp_path / "out")


def test_a_base_image_that_is_gone_is_named(tmp_path):
    maps = {"base_image": write_image(tmp_path / "a.tif"), "dpi": 72}
    eia.run(write_project(tmp_path, maps=maps, traffic=[]), tmp_path / "out", only="scoping")
    (tmp_path / "a.tif").unlink()
    with pytest.warns(UserWarning, match=r"a\.tif is no longer there"):
        files = eia.redraw_maps(tmp_path / "out", sheets="overview")
    assert files == [tmp_path / "out/redrawn/atlas.pdf", tmp_path / "out/redrawn/overview.png"]


@pytest.mark.slow
@pytest.mark.parametrize("release", ["format1", "release020"])
def test_an_older_folder_gives_what_it_can_and_names_the_rest(tmp_path, release):
    shutil.unpack_archive(Path(__file__).parents[1] / "compatibility" / release / "results.zip", tmp_path)
    with pytest.warns(UserWarning, match=r"0\.2\.0 or earlier.*profile\*.*receptor_\*"):
        names = {file.stem for file in eia.redraw_maps(tmp_path, style={"dpi": 72}, jobs=1)}
    assert {"overview", "ranges", "targets", "noise_2030_night", "noise_profile"} <= names


@pytest.mark.slow
@needs_scenes
@pytest.mark.outside
@needs_poppler
def test_villages_are_redrawn_in_a_house_style(tmp_path):
    subprocess.run([sys.executable, SCENES / "make_villages.py", "1", tmp_path / "in"], check=True)
    project = tmp_path / "in/project.toml"
    project.write_text(project.read_text("utf-8").replace('"always"', '"never"'), "utf-8")
    eia.run(project, tmp_path / "out", only="noise")
    shutil.rmtree(tmp_path / "in")
    (tmp_path / "style.toml").write_text(STYLE, "utf-8")
    pdf, image = eia.redraw_maps(tmp_path / "out", style=tmp_path / "style.toml", sheets="receptor_*_2042")
    (page,) = pages_of_pdf(pdf)
    assert Image.open(image).size == (1191, 842)
    for text in (
        "附图7-",
        "1:2000（A3）",
        "制图审核王工",
        "等值线及其数值",
        "4a类区边界",
        "本敏感点超标房屋",
    ):
        assert text in page
    assert "55~60" not in page
