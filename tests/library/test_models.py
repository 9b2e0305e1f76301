"""`NoiseModel` and `AirModel` give the numbers of `run`, which other tests hold against published ones."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from matplotlib.figure import Figure

import road_eia_gis as eia
from tests.builders import ORIGIN, frame_of
from tests.library import scene

NOISE = {"reflections": 1, "background": {"day": 48, "night": 41}, "grid": 50}
HOURS = pd.DataFrame(
    {"wind_from": np.tile([170, 200, 350], 16), "wind_speed": np.tile([1.0, 3.0], 24), "stability": "D"},
    pd.date_range("2024-03-01", periods=48, freq="h"),
)


@pytest.fixture(scope="module")
def ran():
    air = {
        "weather": [scene.WIND | {"name": "south"}],
        "series": HOURS,
        "grid": 100,
        "background": {"NO2": 0.02},
    }
    layers = {"receptors": scene.villages(), "buildings": scene.houses()}
    return eia.run(scene.project(layers, road={"land_take": 22}, noise=NOISE, air=air), only="noise,air")


@pytest.fixture(scope="module")
def noise(road):
    return eia.NoiseModel(road, buildings=scene.houses().to_crs(4326), **NOISE)


@pytest.fixture(scope="module")
def night(noise):
    return noise.grid(year=2030, period="night")


@pytest.mark.parametrize(("total", "column"), [(False, "contribution_db"), (True, "predicted_db")])
def test_a_level_is_that_of_the_receptors_worst_point_in_a_run(ran, noise, total, column):
    levels = noise.levels(scene.villages().to_crs(4490), np.int64(2030), "night", total=total)
    expected = ran.tables["noise_receptors"].query("period == 'night'").groupby("id")[column].max()
    assert (levels.name, levels.index.tolist()) == (column, ["b", "a"])
    assert levels.tolist() == pytest.approx(expected.tolist(), abs=0.01)


def test_every_row_gets_its_own_answer_whatever_its_name_or_index(noise):
    points = [(1500, -90), None, (1500, 90), (1500, -90), (1500, 0), (1500, -180)]
    places = frame_of([point and shapely.Point(point) for point in points], name=["河西村"] * 6).set_axis(
        [3] * 6
    )
    before = places.copy()
    with pytest.warns(eia.InputWarning) as said:
        levels = noise.levels(places, 2030, "day").to_numpy()
    assert "places: 2 rows get no value" in str(said[-1].message)
    assert noise.warnings[-1] == str(said[-1].message)
    assert np.isnan(levels).tolist() == [False, True, False, False, True, False]
    assert levels[0] == levels[3] == pytest.approx(levels[2], abs=0.2)
    assert levels[5] < levels[0] - 3  # twice as far from a line source
    assert places.equals(before)


def test_the_noise_grid_and_its_contours_are_those_of_a_run(ran, night):
    expected = ran.grids["noise_2030_night"]
    assert night.corridor.area.area == pytest.approx(expected.corridor.area.area)
    for key, tile in expected.tiles.items():
        np.testing.assert_allclose(night.tiles[key], tile, atol=0.01)
    lines = ran.layers["noise_contours"].query("period == 'night' and level_db == 50")
    assert night.contours(50).length.sum() == pytest.approx(lines.length.sum(), rel=1e-3)
    assert night.bands((55, 50)).area.sum() == pytest.approx(night.corridor.area.area, rel=1e-3)


def test_a_grid_is_sampled_at_rows_at_points_and_over_polygons(night):
    xy = ORIGIN + np.array([(1525, -75), (1525, -125), (9000, 0), (np.nan, 0)])
    at_rows = night.sample(xy)
    assert np.isnan(at_rows).tolist() == [False, False, True, True]
    shapes = frame_of([shapely.Point(1525, -125), shapely.box(1510, -140, 1540, -60), None]).set_axis(
        list("xyz")
    )
    sampled = night.sample(shapes.to_crs(4326))
    assert sampled.index.tolist() == list("xyz")
    np.testing.assert_array_equal(sampled, [at_rows[1], at_rows[0], np.nan])


def test_a_raster_and_an_array_hold_the_grids_cells(night, tmp_path):
    x, y = ORIGIN + np.array([1525, -75])
    value = night.sample([(x, y)])[0]
    with rasterio.open(night.to_raster(tmp_path / "night.tif")) as file:
        assert next(file.sample([(x, y)]))[0] == value
    array = night.to_xarray()
    assert array.sel(x=x, y=y) == value
    assert float(array.max()) == night.maximum


def test_the_road_is_drawn_over_the_bands_on_the_axes_given(road, night):
    axes = Figure().subplots()
    assert road.plot(ax=night.plot(ax=axes, levels=[45, 50, 55]), lw=3) is axes
    assert len(axes.collections) == 3
    assert axes.figure.axes[1].get_ylabel() == "dB(A)"


@pytest.mark.parametrize(
    "area",
    [frame_of([shapely.box(0, 30, 200, 130)]).to_crs(4326), (*(ORIGIN + (0, 30)), *(ORIGIN + (200, 130)))],  # noqa: RUF005
)
def test_a_grid_covers_the_area_given(noise, area):
    assert noise.grid(2030, "day", cell=10, area=area).bands([60]).area.sum() == pytest.approx(
        200 * 100, rel=1e-3
    )


@pytest.mark.filterwarnings("ignore::road_eia_gis.InputWarning")
@pytest.mark.parametrize(
    ("weather", "name", "averaging"),
    [
        (scene.WIND, "south", "1h"),
        ([scene.WIND], "south", "24h"),
        (HOURS, "series", "24h"),
        (HOURS, "series", "annual"),
    ],
)
def test_concentrations_and_their_grids_are_those_of_a_run(ran, road, weather, name, averaging):
    air = eia.AirModel(road, weather=weather, buildings=scene.houses(), background={"NO2": 0.02})
    rows = ran.tables["air_receptors"].query(
        "pollutant == 'NO2' and weather == @name and averaging == @averaging"
    )
    for total, column in ((False, "contribution_mg_m3"), (True, "total_mg_m3")):
        found = air.concentrations(scene.villages().to_crs(4326), 2030, "NO2", averaging, total=total)
        assert found.tolist() == pytest.approx(rows[column].tolist(), rel=1e-3)
    grid = air.grid(2030, "NO2", averaging, cell=100)
    for key, tile in ran.grids[f"air_no2_2030_{averaging}_{name}"].tiles.items():
        np.testing.assert_allclose(grid.tiles[key], tile, rtol=1e-3)


def test_of_several_weathers_the_highest_counts_unless_one_is_named(road):
    air = eia.AirModel(road, weather=[scene.WIND, scene.WIND | {"name": "north", "wind_from": 0}])
    points = gpd.GeoSeries(frame_of([shapely.Point(1000, 60), shapely.Point(1000, -60)]).geometry)
    both = air.concentrations(points, 2030)
    assert both[0] == pytest.approx(both[1], rel=1e-3)
    assert air.concentrations(points, 2030, weather="north").tolist() == [0, both[1]]
    assert air.grid(2030, cell=40).sample(points).tolist() == pytest.approx(both.tolist(), rel=1e-3)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (
            lambda road: eia.NoiseModel(road).levels(scene.villages(), 2031, "day"),
            "year = 2031 is not among 2030",
        ),
        (
            lambda road: eia.NoiseModel(road).grid(2030, "evening"),
            "period = 'evening' is not among day, night",
        ),
        (lambda road: eia.NoiseModel(road).grid(2030, "day", cell=0), "cell = 0"),
        (
            lambda road: eia.NoiseModel(road).grid(2030, "day", area=(120, 31, 120.1, 31.1)),
            "area covers no cell",
        ),
        (
            lambda road: eia.NoiseModel(road).levels(scene.villages().iloc[:0], 2030, "day"),
            "places has no rows",
        ),
        (lambda road: eia.NoiseModel(road, building=scene.houses()), "no argument 'building'.*'buildings'"),
        (lambda road: eia.NoiseModel(road, terrain="nowhere.tif"), "nowhere.tif"),
        (lambda road: eia.AirModel(road).concentrations(scene.villages(), 2030, "SO2"), "pollutant = 'SO2'"),
        (lambda road: eia.AirModel(road).grid(2030, "NO2", "annual"), "annual needs a table of hours"),
        (lambda road: eia.AirModel(road, weather={"wind_from": 10}), r"AirModel: weather\[1\]"),
    ],
)
def test_bad_input_names_the_argument_and_the_fix(road, call, words):
    with pytest.raises(eia.InputError, match=words):
        call(road)
