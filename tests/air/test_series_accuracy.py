"""The interpolated series against the integration of every hour. `pytest -s` prints the errors."""

import numpy as np
import pytest

import road_eia_gis
from tests.air.hours import errors, hour_by_hour, random_weather, write_hours
from tests.builders import (
    SCENES,
    STRAIGHT,
    TRAFFIC,
    curve,
    hairpin,
    needs_scenes,
    points_beside,
    write_project,
)

TOLERANCE = {"highest_hour": 0.05, "highest_day": 0.02, "percentile_day": 0.02, "annual_mean": 0.02}


def check(folder, line, points, series, speed, **tables):
    traffic = [TRAFFIC | {"speed": dict.fromkeys(TRAFFIC["day"], speed)}]
    air = {"pollutants": ["NO2"], "series": series}
    path = write_project(folder, [line], points, road={"lanes": 2}, air=air, traffic=traffic, **tables)
    found = errors(road_eia_gis.run(path, only="air").tables["air_series"], hour_by_hour(path))
    print({name: f"{error:.2%}" for name, error in found.items()})
    assert [name for name, error in found.items() if not error < TOLERANCE[name]] == []


def near_and_far(line):
    return np.r_[points_beside(line, 25, 3, nearest_m=6, furthest_m=30), points_beside(line, 25, 4, 30, 300)]


@pytest.mark.slow
@needs_scenes
@pytest.mark.parametrize("speed", [60, 100])
@pytest.mark.parametrize("name", ["san_francisco_2005", "beijing_changping_2016"])
def test_a_real_year_at_50_receptors(tmp_path, name, speed):
    points = near_and_far(curve())
    assert len(points) == 50
    check(tmp_path, curve(), points, str(SCENES / "weather" / f"{name}.csv"), speed)


@pytest.mark.parametrize("speed", [60, 100])
def test_random_weather_beside_a_bridge_and_a_tunnel(tmp_path, speed):
    sections = [
        {"from": 200, "to": 500, "type": "bridge", "height": 7},
        {"from": 1200, "to": 1500, "type": "tunnel"},
    ]
    check(
        tmp_path,
        hairpin(),
        near_and_far(hairpin()),
        random_weather(tmp_path, 480, 1),
        speed,
        sections=sections,
    )


@pytest.mark.parametrize("speed", [60, 100])
def test_winds_within_ten_degrees_of_the_road(tmp_path, speed):
    rng = np.random.default_rng(2)
    wind = {"wind_from": 270 + rng.uniform(-10, 10, 240), "wind_speed": rng.uniform(0.3, 4, 240)}
    points = [(1900, distance) for distance in (6, 8, 10, 15, 20, 50, 100, 200, -7, -30)]
    check(tmp_path, STRAIGHT, points, write_hours(tmp_path, count=240, stability="F", **wind), speed)
