"""Terrain and the road's Z. Expected values are closed forms, or the same scene given another way."""

import numpy as np
import pytest
import shapely

from road_eia_gis.errors import InputError
from tests.builders import run
from tests.noise.scenery import (
    HARD,
    ONE_LANE,
    by_day,
    layers_of,
    line_formula,
    path_difference,
    terms,
    write_terrain,
)

ROAD = [(-1000, 0), (1000, 0)]
POINTS = [(0, 30), (100, -80), (-300, 150)]


def on_terrain(folder, surface, z=None, measure=by_day, points=POINTS, **tables):
    line = shapely.LineString(ROAD if z is None else [(*xy, z) for xy in ROAD])
    layers = {"terrain": write_terrain(folder / "dem.tif", surface, cell_m=8.0)}
    return measure(folder, [line], points, layers=layers, **tables)


@pytest.mark.parametrize(
    ("z", "height", "means"),
    [(None, 0, 0), (0, 0, 0), (None, 6, 6), (206, 0, 6), (196, 0, -4), (6, 0, 6), (0, -4, -4), (900, 0, 0)],
    ids=["none", "zero", "height", "above", "below", "relative", "zero-in-cutting", "other-datum"],
)
def test_level_terrain_is_the_same_as_none(tmp_path, z, height, means):
    expected = by_day(tmp_path / "plain", [ROAD], POINTS, road={"height": means})
    found = on_terrain(tmp_path, lambda x, y: 200, z, road={"height": height})
    assert found == pytest.approx(expected, abs=0.1)


def test_a_ridge_screens_like_a_wall(tmp_path):
    def ridge(x, y):
        return 50 + np.clip(10 - np.abs(y - 80) / 4, 0, 6)

    found = on_terrain(tmp_path, ridge, measure=terms, points=[(0, 160)], road=ONE_LANE, noise=HARD)
    layers = layers_of(
        tmp_path / "b", barriers=([[(-1200, y), (1200, y)] for y in (64, 96)], {"height": [6, 6]})
    )
    walls = terms(tmp_path / "b", [ROAD], [(0, 160)], layers=layers, road=ONE_LANE, noise=HARD)
    endless = line_formula(path_difference((0, 1), (64, 6), (96, 6), (160, 1.2)))
    assert found["term_terrain"][1] == pytest.approx(
        walls["term_barriers"][1], abs=0.4
    )  # cells round its crests
    assert -found["term_terrain"][1] == pytest.approx(endless, abs=0.7)


def test_a_valley_raises_the_mean_height_of_the_path(tmp_path):
    def valley(x, y):
        return 50 - np.clip(8 - np.abs(y - 100) / 10, 0, None)

    found = on_terrain(tmp_path, valley, measure=terms, points=[(0, 200)], road=ONE_LANE)
    deeper_m = 8 * 160 / 2 / 200  # the valley's area over the distance
    assert found["term_terrain"][1] == pytest.approx(2 * deeper_m / 200 * (17 + 300 / 200), abs=0.05)


def test_the_slope_comes_from_the_elevation_unless_it_is_given(tmp_path):
    traffic = [{"year": 2030, "day": {"large": 500}, "night": {}, "speed": {"large": 60}}]
    for road, percent in (({}, 3), ({"slope": 1}, 1)):
        found = on_terrain(tmp_path, lambda x, y: 100 + 0.03 * x, measure=terms, traffic=traffic, road=road)
        assert list(found["term_slope"]) == pytest.approx([0.98 * percent] * 3, abs=0.01)
        assert found.filter(["term_terrain"]).abs().to_numpy().max(initial=0) < 0.05


def test_spot_heights_and_contours_give_what_a_raster_does(tmp_path):
    def surface(y):
        return 80 + np.interp(y, [40, 80, 120], [0, 6, 0])

    rows = np.array([-1200, 40, 80, 120, 1200.0])
    spots = [shapely.Point(x, y, surface(y)) for x in range(-1200, 1201, 40) for y in rows]
    contours = [[(-1200, y), (1200, y)] for y in rows], {"高程": surface(rows)}
    expected = on_terrain(tmp_path, lambda x, y: surface(y))
    for name, given in (("spots", spots), ("contours", contours)):
        layers = layers_of(tmp_path / name, terrain=given)
        assert by_day(tmp_path / name, [ROAD], POINTS, layers=layers) == pytest.approx(expected, abs=0.4)


def test_beyond_the_terrain_every_receptor_still_gets_a_level(tmp_path):
    layers = {"terrain": write_terrain(tmp_path / "dem.tif", lambda x, y: 300, half_m=200)}
    points = [(0, 50), (800, 50), (0, 4000)]
    found = run(tmp_path, [ROAD], points, layers=layers, only="noise")
    day = found.tables["noise_receptors"].query("period == 'day'")["contribution_db"]
    assert list(day) == pytest.approx(by_day(tmp_path / "plain", [ROAD], points), abs=0.05)
    assert any("terrain misses" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("crs", "told"), [(None, "no coordinate system"), ("EPSG:4550", "anywhere along the road")]
)
def test_a_raster_that_cannot_be_placed_is_refused(tmp_path, crs, told):
    layers = {"terrain": write_terrain(tmp_path / "dem.tif", lambda x, y: 10, half_m=100, crs=crs)}
    with pytest.raises(InputError, match=told):
        by_day(tmp_path, [ROAD], POINTS, layers=layers)


def test_a_file_that_is_no_raster_is_refused(tmp_path):
    (tmp_path / "dem.tif").write_text("not a raster")
    with pytest.raises(InputError, match=r"dem\.tif cannot be read as a raster"):
        by_day(tmp_path, [ROAD], POINTS, layers={"terrain": "dem.tif"})


def test_terrain_may_be_in_a_local_grid(tmp_path):
    path = write_terrain(tmp_path / "dem.tif", lambda x, y: 200, cell_m=40.0, crs=None)
    names = layers_of(tmp_path, road=[ROAD], receptors=list(shapely.points(POINTS))) | {"terrain": path}
    layers = {key: {"path": name, "crs": "local"} for key, name in names.items()}
    expected = by_day(tmp_path / "plain", [ROAD], POINTS)
    assert by_day(tmp_path, layers=layers, crs="local") == pytest.approx(expected, abs=0.05)
