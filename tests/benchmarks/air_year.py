"""`python -m tests.benchmarks.air_year PROJECT.toml`: a year of hours in the surface-layer model.

It gives the processor time for a cell, the memory, the error against taking every hour by itself, and the
time for a made-up road and for one ten times as long, in the project's weather.
"""

import argparse
import os
import sys
import time
import warnings
from pathlib import Path

os.environ |= {"ROAD_EIA_CACHE": "off", "OPENBLAS_NUM_THREADS": "1"}  # before NumPy starts its threads

import numpy as np
import pandas as pd

import road_eia_gis as eia
from road_eia_gis import journal
from road_eia_gis.air.inputs import AirInputs
from road_eia_gis.air.series.statistics import OF_THE_ROAD, TRAFFIC_HOURS
from road_eia_gis.air.surface_layer import turbulence
from road_eia_gis.air.surface_layer.model import HourlyModel, Winds
from road_eia_gis.arrays import bounds_of
from road_eia_gis.project import load_project
from road_eia_gis.study import open_study
from tests.builders import TRAFFIC, frame_of


def time_tiles(model, tiles):
    """The processor seconds for each cell of some tiles."""
    start = time.process_time()
    for points in tiles:
        model.near(bounds_of(points))(points)
    return (time.process_time() - start) / sum(map(len, tiles))


def largest_errors(model, weather, north_deg, points):
    """For each statistic of the first pollutant, against every hour by itself with fine elements."""
    model = model.near(bounds_of(points))
    found = dict(zip(OF_THE_ROAD, model(points), strict=False))
    assert len(model.hours.models) == len(TRAFFIC_HOURS)
    values = []
    for air, hour in zip(weather[turbulence.COLUMNS].to_numpy(), weather.itertuples(), strict=True):
        shared = model.hours.models[hour.traffic]
        alone = HourlyModel(
            shared.sources, Winds.of(air[None], np.array([hour.wind_from + north_deg])), 5000.0
        )
        values.append(hour.traffic_factor * alone.hourly(points)[:, 0, 0])
    hourly = pd.DataFrame(values, weather.index)
    daily = hourly.resample("D").mean()[hourly.resample("D").size() >= 20]
    exact = [hourly.max(), daily.max(), daily.quantile(0.98, interpolation="higher"), hourly.mean()]
    return {
        name: np.abs(found[name] / sums - 1).max() for name, sums in zip(OF_THE_ROAD, exact, strict=False)
    }


def time_road(km, **air):
    """The processor seconds from a winding road's line to a grid of its year."""
    east = np.arange(0, 1000 * km + 1, 50.0)
    start = time.process_time()
    road = eia.Road(frame_of([np.column_stack([east, 200 * np.sin(east / 800)])]), traffic=[TRAFFIC])
    eia.AirModel(road, model="surface_layer", **air).grid(2030, averaging="annual", cell=80)
    return time.process_time() - start


def peak_megabytes():
    """This process's greatest memory so far, or NaN on Windows."""
    if sys.platform == "win32":
        return np.nan
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("project", type=Path, help="a project with air.series")
    parser.add_argument("--every", type=int, default=1, help="time only every nth tile of the grid")
    given = parser.parse_args()
    project = load_project(given.project)
    air = project.air.model_copy(update={"model": "surface_layer"})
    with journal.recording():
        study = open_study(project.model_copy(update={"air": air}), given.project.parent)
        inputs = AirInputs(study)
        [case] = inputs.series_cases(inputs.exhaust)
        corridor = inputs.corridor(study.road.strip(air.range), air.grid, "air.grid")
    tiles = [corridor.points(key, air.height) for key in corridor.computed]
    case.model(tiles[0][:1])  # loads the compiled code
    timed = tiles[:: given.every]
    seconds = time_tiles(case.model, timed)
    print(f"{1000 * seconds:.2f} ms a cell, on {sum(map(len, timed)):,} of {sum(map(len, tiles)):,} cells")
    print(f"peak memory: {peak_megabytes():.0f} MB", flush=True)
    cells = np.random.default_rng(0).permutation(max(tiles, key=len))[:50]
    for name, error in largest_errors(case.model, inputs.weather, inputs.exhaust.north_deg, cells).items():
        print(f"{name}: {error:.2%} at most, in {len(cells)} cells", flush=True)
    weather = given.project.parent / air.series.path
    short, long = (time_road(km, weather=weather) for km in (10, 100))
    print(f"10 km: {short:.2f} s; 100 km: {long:.2f} s; ratio {long / short:.1f}")


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore", category=eia.InputWarning):
        main()
