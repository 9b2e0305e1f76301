"""Small made-up projects whose files say more than their cells and shapes, or hold what cannot be true.

Each `control.toml` states the same facts in a plain form. The figures follow from how each case was drawn.
"""

from pathlib import Path

import pytest

import road_eia_gis
from road_eia_gis import InputError, journal
from road_eia_gis.project import load_project
from road_eia_gis.study import open_study

CASES = Path(__file__).with_name("cases")


def run(case, only="scoping", file="project.toml"):
    return road_eia_gis.run(CASES / case / file, only=only)


def study_of(case):
    return open_study(load_project(CASES / case / "project.toml"), CASES / case)


def warnings_of(results):
    return "\n".join(map(str, results.journal.warnings))


def at_night(results):
    return results.tables["noise_receptors"].query("period == 'night'")


def test_described_structures_are_tunnels_and_bridges():
    road = run("tunnel-described").layers["alignment"]
    lengths = road.length.groupby(road["type"]).sum().to_dict()
    assert lengths == pytest.approx({"ground": 900, "tunnel": 800, "bridge": 300})


@pytest.mark.parametrize(("case", "length_m"), [("kml-earth-web", 2000), ("wkt-curve", 2570.8)])
def test_the_road_has_its_true_length(case, length_m):
    assert run(case).layers["alignment"].length.sum() == pytest.approx(length_m, abs=0.1)


def test_m_values_give_the_chainage():
    assert run("measured-line").tables["receptors"]["chainage"].tolist() == ["K13+300"]


def test_a_code_means_what_its_domain_says():
    row = at_night(run("gdb-coded-domain", "noise")).iloc[0]
    assert (row["zone"], row["verdict"]) == ("2", "exceeds")


def test_a_background_of_zero_is_unknown():
    results = run("background-zero", "noise")
    assert at_night(results).groupby("name")["increase_db"].count().to_dict() == {"甲村": 1, "乙村": 0}
    assert "'bg_night': 0 cannot be a true value" in warnings_of(results)


@pytest.mark.parametrize(
    "case",
    ["kml-clamped", "contour-zero-dxf", "terrain-rgb", "envi-img", "esri-grid-folder", "cass-spot-labels"],
)
def test_heights_give_the_level_of_the_plain_files(case):
    found, control = (at_night(run(case, "noise", file)) for file in ("project.toml", "control.toml"))
    assert found["contribution_db"].tolist() == pytest.approx(control["contribution_db"].tolist(), abs=0.1)


@pytest.mark.parametrize(
    ("case", "crossed_m"),
    [("two-zones-one-file", 1903), ("far-from-meridian", 1000), ("wdpa-nested-zip", 1000)],
)
def test_the_area_is_crossed(case, crossed_m):
    table = run(case).tables["protected_areas"]
    assert table["crossed_length_m"].sum() == pytest.approx(crossed_m, rel=0.005)


def test_a_lane_of_twelve_metres_is_refused_with_its_width_in_feet():
    with pytest.raises(InputError, match=r"lane_width.*in feet, it is 3\.66 m"):
        run("lane-width-feet")


@pytest.mark.parametrize(
    ("case", "floors"),
    [
        ("overture-num-floors", [6, 2, 18]),
        ("cass-house-labels", [6, 2, 18]),
        ("microsoft-height-unknown", [6, 1, 1]),
    ],
)
def test_buildings_have_their_floors(case, floors):
    with journal.trial():
        found = study_of(case).buildings
    assert found["floors"].tolist() == floors


def test_a_margin_does_not_hide_the_next_tile():
    taken = run("landcover-tile-margin", "land").tables["land_cover"].set_index("land_class")["change_m2"]
    assert taken[["cropland", "woodland"]].tolist() == pytest.approx([-21_000, -21_000])


def test_fill_is_not_bare_ground():
    results = run("ndvi-fill", "land")
    control = run("ndvi-fill", "land", "control.toml")
    assert results.tables["vegetation_cover"].equals(control.tables["vegetation_cover"])
    assert "cells of -3000" in warnings_of(results)


def test_cells_wider_than_the_range_are_read():
    table = run("ndvi-1km", "land").tables["vegetation_cover"]
    assert table["occupied_area_m2"].tolist() == pytest.approx([21_000, 21_000])
