"""Colours are fixed, and keep their order in grey and for the colour-blind."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from road_eia_gis.maps import colours
from road_eia_gis.project.layers import AREA_KINDS

# Linear RGB as seen without L or M cones (Viénot, Brettel and Mollon 1999; from memory).
SIGHTS = {
    "normal": np.eye(3),
    "protanopia": [[0.11238, 0.88762, 0], [0.11238, 0.88762, 0], [0.00401, -0.00401, 1]],
    "deuteranopia": [[0.29275, 0.70725, 0], [0.29275, 0.70725, 0], [-0.02234, 0.02234, 1]],
}


def lightness(colour, sight):
    """CIE L* of an sRGB colour."""
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    return 116 * np.cbrt(np.dot(sight, linear) @ (0.2126, 0.7152, 0.0722)) - 16


@pytest.mark.parametrize("sight", SIGHTS)
@pytest.mark.parametrize(("ramp", "levels"), [("noise", colours.NOISE_LEVELS_DB), ("air", range(1, 9))])
def test_each_band_is_visibly_darker_than_the_one_below(ramp, levels, sight):
    bands = [colours.band_colour(ramp, levels, low) for low in (np.nan, *levels)]
    assert np.diff([lightness(colour, SIGHTS[sight]) for colour in bands]).max() < -4


def test_a_noise_level_has_one_colour_whatever_else_is_on_the_map():
    quiet = pd.DataFrame({"low_db": [np.nan, 35, 55], "high_db": [35, 40, 60]})
    loud = pd.DataFrame({"low_db": [55, 75, 80], "high_db": [60, 80, np.nan]})
    assert colours.band_colours(quiet)[2] == colours.band_colours(loud)[0]
    assert len({*colours.band_colours(quiet), *colours.band_colours(loud)}) == 5


def test_each_pollutant_has_the_whole_ramp():
    ends = {"low_mg_m3": [np.nan, 0.01, np.nan, 2], "high_mg_m3": [0.01, np.nan, 2, np.nan]}
    found = colours.band_colours(pd.DataFrame({"pollutant": ["NO2", "NO2", "CO", "CO"], **ends}))
    assert found[0] == found[2] != found[1] == found[3]


def test_every_kind_of_area_has_its_own_colour():
    assert len({colours.AREAS[kind] for kind in AREA_KINDS}) == len(AREA_KINDS)


def test_small_levels_have_no_exponent():
    assert colours.band_label(2e-5, 5e-5) == "0.00002 ~ 0.00005"


def test_colours_need_no_matplotlib():
    code = "import sys; from road_eia_gis.maps import colours; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[2]).returncode == 0
