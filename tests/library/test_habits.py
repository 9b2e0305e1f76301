"""What a notebook's user gives: rows taken from frames, zoned times, and values in the wrong unit."""

import copy
import pickle

import geopandas as gpd
import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.figure import Figure

import road_eia_gis as eia
from tests.builders import frame_of
from tests.library import scene

pytestmark = pytest.mark.filterwarnings("ignore::road_eia_gis.InputWarning")
MIX = {"small": 0.7, "medium": 0.2, "large": 0.1}
TRAFFIC = {"year": 2030, "pcu_per_day": 16000, "mix": MIX, "day_share": 0.9}
SPEEDS = {"speed": {"small": 90, "medium": 70, "large": 60}}
COUNTS = {"year": 2030, "day": {"small": 500, "large": 90}, "night": {"small": 100, "large": 60}}
NIGHT_SPEEDS = {"night_speed": {"small": 70, "medium": 60, "large": 50}}
# New York's clocks go back within these hours.
TIMES = pd.date_range("2024-11-03", periods=24, freq="h")
HOURS = pd.DataFrame({"wind_from": np.arange(24) * 6 + 110, "wind_speed": 2.0, "stability": "D"}, TIMES)
PLACES = frame_of([shapely.Point(1000, 40), shapely.Point(30, 90)])


def in_zone(frame, zone):
    return frame.tz_localize("Asia/Shanghai").tz_convert(zone)


def mean_no2(road, hours, **settings):
    air = eia.AirModel(road, weather=hours, model="surface_layer", pollutants="NO2", **settings)
    return air.concentrations(PLACES, road.years[0], "NO₂", "annual", total=True).tolist()


def night_levels(**arguments):
    road = eia.Road(scene.lines(), **{"traffic": TRAFFIC, "design_speed": 80} | arguments)
    return eia.NoiseModel(road).levels(PLACES, 2030, "night").tolist()


@pytest.fixture(scope="module")
def in_local_time(road):
    return mean_no2(road, HOURS)


@pytest.fixture(scope="module")
def grid(road):
    return eia.NoiseModel(road).grid(road.years[0], "night", 50, PLACES.buffer(80))


@pytest.mark.parametrize(
    "hours",
    [
        in_zone(HOURS, "UTC"),
        in_zone(HOURS, "Asia/Kolkata"),
        in_zone(HOURS, "America/New_York"),
        in_zone(HOURS, "UTC").assign(hour=(TIMES.hour - 8) % 24, utc_offset=0),
        HOURS.to_period("h"),
        HOURS.set_axis(TIMES.astype(str)),
    ],
)
def test_the_same_hours_give_the_same_air_however_their_times_are_held(road, in_local_time, hours):
    assert mean_no2(road, hours) == pytest.approx(in_local_time)


def test_a_file_and_a_background_with_zoned_times_are_brought_to_local_time(road, tmp_path):
    nox = pd.Series(np.linspace(10, 250, 24), TIMES, name="NOx")
    in_zone(HOURS, "UTC").to_csv(tmp_path / "hours.csv", index_label="time")
    zoned = mean_no2(road, tmp_path / "hours.csv", no2="arm2", background_series=in_zone(nox, "Asia/Tokyo"))
    assert zoned == pytest.approx(mean_no2(road, HOURS, no2="arm2", background_series=nox.to_frame()))


@pytest.mark.parametrize("row", [TRAFFIC | SPEEDS | NIGHT_SPEEDS, COUNTS])
def test_a_row_of_traffic_means_the_same_in_any_pandas_form(row):
    expected = night_levels(traffic=row)
    for form in (pd.DataFrame([row]), pd.json_normalize([row]), pd.Series(row | {"year": 2030.0})):
        assert night_levels(traffic=form) == pytest.approx(expected)


def test_rows_taken_from_a_frame_may_have_empty_cells():
    rows = [{"from": 900, "to": 1100, "lanes": 6}, {"from": 100, "to": 300, "type": "tunnel"}]
    taken = pd.DataFrame(rows).to_dict("records")
    assert night_levels(sections=taken, lanes=np.float64(4)) == night_levels(sections=rows, lanes=4)


def test_a_frame_of_named_cases_is_steady_weather(road):
    cases = [scene.WIND | {"name": "a"}, {"name": "b", "wind_from": 170, "wind_speed": 1, "obukhov": 20}]
    found, expected = (
        eia.AirModel(road, weather=weather).concentrations(PLACES, road.years[0], weather="b").tolist()
        for weather in (pd.DataFrame(cases).set_index("name"), cases)
    )
    assert found == expected


def test_editing_a_frame_afterwards_changes_no_road_and_a_width_may_be_overlaid():
    land = frame_of([shapely.box(0, -22, 2000, 22)])
    road = eia.Road(scene.lines(), land_take=land)
    land.loc[0, "geometry"] = land.buffer(50)[0]
    # The area is 200 m long.
    assert eia.overlay(road, scene.areas())["area_m2"].sum() == pytest.approx(200 * 44)
    assert eia.overlay(road, scene.areas(), land_take=30)["area_m2"].sum() == pytest.approx(200 * 60)
    with pytest.raises(eia.InputError, match="road's edge"):
        eia.overlay(road, scene.areas(), land_take=1)


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_models_can_be_copied_and_sent_to_other_processes(road, copied):
    year = road.years[0]
    noise = eia.NoiseModel(road, buildings=scene.houses())
    air = eia.AirModel(road, weather=scene.WIND)
    levels = noise.levels(PLACES, year, "day")
    concentrations = air.concentrations(PLACES, year)
    assert copied(noise).levels(PLACES, year, "day").equals(levels)
    assert copied(air).concentrations(PLACES, year).equals(concentrations)


def test_places_and_areas_beyond_the_models_reach_are_questioned(road):
    far = frame_of([shapely.Point(500, 50), shapely.Point(500, 90_000)]).set_axis(["near", "astray"])
    with pytest.warns(eia.InputWarning, match="over 5 km from the road, such as astray"):
        eia.AirModel(road).concentrations(far, road.years[0])
    with pytest.raises(eia.InputError, match="near the road"):
        eia.NoiseModel(road).grid(road.years[0], "day", area=(0, 0, 500, 500))


def test_a_grid_is_sampled_at_shapes_in_any_container_and_refuses_other_rows(grid):
    expected = grid.sample(PLACES).tolist()
    for shapes in (list(PLACES.geometry), PLACES.geometry.array, gpd.GeoSeries(PLACES.geometry).to_numpy()):
        assert grid.sample(shapes).tolist() == expected
    for wrong in (np.ones((2, 3)), "places.gpkg", None):
        with pytest.raises(eia.InputError, match="two numbers"):
            grid.sample(wrong)


def test_a_grid_takes_a_colour_map_and_refuses_a_folder(grid, tmp_path):
    assert grid.plot(Figure().subplots(), cmap=mpl.colormaps["viridis"]).collections
    with pytest.raises(eia.InputError, match="is a folder"):
        grid.to_raster(tmp_path)


@pytest.mark.parametrize(
    ("weather", "settings", "said"),
    [
        ({"ustar": 3, "obukhov": 50}, {}, "greater than the wind"),
        ({"mixing_height": 0.8}, {}, "kilometres"),
        ({}, {"background": {"NO2": 55}}, "divide it by 1,000"),
    ],
)
def test_values_that_look_like_another_quantity_are_questioned(road, weather, settings, said):
    air = eia.AirModel(road, weather=scene.WIND | weather, model="surface_layer", **settings)
    assert said in str(air.warnings)


def test_an_obukhov_length_is_held_at_one_metre(road):
    short, least = (
        eia.AirModel(road, weather=scene.WIND | {"obukhov": length_m}, model="surface_layer")
        for length_m in (-0.001, -1)
    )
    assert short.concentrations(PLACES, road.years[0]).equals(least.concentrations(PLACES, road.years[0]))
    assert "1/L" in str(short.warnings)
    assert "1/L" not in str(least.warnings)


def test_a_background_of_nox_below_that_of_no2_is_refused(road):
    with pytest.raises(eia.InputError, match="part of it"):
        eia.AirModel(road, no2="arm2", background={"NOx": 0.01, "NO2": 0.08})


def test_a_day_needs_hours_and_the_air_needs_no_noise_zone():
    air = eia.AirModel(eia.Road(scene.lines(), road_class="3", traffic=TRAFFIC | SPEEDS), weather=HOURS[:3])
    assert air.concentrations(PLACES, 2030).notna().all()
    assert "noise zone" not in str(air.warnings)
    with pytest.raises(eia.InputError, match="no whole day"):
        air.concentrations(PLACES, 2030, averaging="24h")
