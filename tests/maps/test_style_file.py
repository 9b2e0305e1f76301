"""A house style is merged under the project's own keys, and its faults are named."""

import pytest

from road_eia_gis.errors import InputError
from road_eia_gis.project import parse_project
from road_eia_gis.project.house_style import restyle
from road_eia_gis.project.maps import MapsSettings, layer_style

HOUSE = """
[maps]
paper = "A3"
dpi = 100
logo = "logo.png"
font = ["serif", "fonts/own.ttf"]
title_block = { Client = "", Drawn = "", Year = 2026 }
layers = { protected_areas = { width = 0.5 }, red_line = "#FF0000" }
"""


def settings_with(folder, style, **own):
    (folder / "house").mkdir(exist_ok=True)
    (folder / "house/style.toml").write_text(style, encoding="utf-8")
    content = {"format": 1, "layers": {"road": "a.shp"}, "maps": {"style": "house/style.toml", **own}}
    return parse_project(content, folder / "project.toml").maps


def test_the_projects_keys_win_and_paths_follow_the_style_file(tmp_path):
    maps = settings_with(tmp_path, HOUSE, dpi=200, title_block={"Client": "{project} {x}"})
    assert (maps.paper, maps.dpi, maps.style) == ("A3", 200, None)
    assert (maps.logo, maps.font) == ("house/logo.png", ["serif", "house/fonts/own.ttf"])
    assert maps.title_block_rows(project="G1") == [("Client", "G1 {x}"), ("Drawn", ""), ("Year", "2026")]
    red_line = layer_style(maps.layers, "red_line")
    assert (red_line.colour, red_line.width) == ("#ff0000", 0.5)


def test_a_style_given_for_a_redraw_wins_and_brings_its_own_title_block(tmp_path):
    maps = settings_with(tmp_path, HOUSE)
    (tmp_path / "new.toml").write_text('[maps]\npaper = "A4"\ntitle_block = { By = "" }', encoding="utf-8")
    new = restyle(maps, tmp_path / "new.toml")
    assert (new.paper, new.dpi, new.title_block) == ("A4", 100, {"By": ""})


def test_another_base_image_does_not_keep_the_credit_of_the_first():
    maps = MapsSettings.model_validate({"base_image": "a.tif", "base_credit": "A"})
    assert restyle(maps, {"base_image": "b.tif"}).base_credit == ""
    assert restyle(maps, {"dpi": 90}).base_credit == "A"


def test_a_later_pattern_wins_on_one_sheet():
    sheet = {"noise_*": {"scale": 5000, "layers": {"road": {"width": 1}}}, "*_night": {"scale": 2000}}
    maps = MapsSettings.model_validate({"layers": {"road": "#000000"}, "sheet": sheet})
    night = maps.of_sheet("noise_2030_night")
    assert (night.scale, night.layers["road"].width, night.layers["road"].colour) == (2000, 1, "#000000")
    assert maps.of_sheet("overview").scale is None


@pytest.mark.parametrize(
    ("style", "hint"),
    [
        ("[maps]\ntitle_blok = {}", "style.toml.*title_block"),
        ("[maps.sheet.overview]\nscal = 1000", "'scale'"),
        ("[maps.sheet.overveiw]\nscale = 1000", "overview, ranges"),
        ('[maps]\nsheets = ["nothing*"]', "overview, ranges"),
        ("[maps.layers]\nriver = false", "'rivers'"),
        ('[maps.layers]\nrivers = "blue"', "#rrggbb"),
        ('[maps]\nfigure_number = "Figure 7"', "{n}"),
        ("[maps.sheet.overview]\nextent = [5, 0, 1, 1]", "west, south"),
        ('paper = "A3"', r"no \[maps\] table"),
        ("[maps]\n[title_block]\na = ''", "also has title_block"),
        ('[maps]\nstyle = "style.toml"', "circle"),
        ('[maps]\nstyle = "gone.toml"', "gone.toml does not exist"),
    ],
)
def test_a_fault_in_a_style_is_named_with_what_would_do(tmp_path, style, hint):
    with pytest.raises(InputError, match=hint):
        settings_with(tmp_path, style)
