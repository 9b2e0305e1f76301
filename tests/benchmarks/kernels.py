"""The kernels on a project's whole grid, against the baselines on a sample of its cells."""

import time

import numpy as np

from road_eia_gis import journal
from road_eia_gis.air.inputs import AirInputs
from road_eia_gis.air.line_source.cases import steady_case
from road_eia_gis.assessment import assess
from road_eia_gis.grid import Corridor, evaluate_grids, workers
from road_eia_gis.noise.topic import Noise
from road_eia_gis.project import load_project
from road_eia_gis.project.air import WeatherCase
from road_eia_gis.project.layers import Layers
from road_eia_gis.results import range_of
from road_eia_gis.study import open_study
from tests.benchmarks import baselines

WIND = WeatherCase(name="steady", wind_from=225, wind_speed=2.5, stability="neutral")
_SAMPLE_PAIRS = 20_000_000


def open_field(path):
    """The project's road and traffic, flat on open ground, which is all that the baselines know."""
    project = load_project(path)
    level = {"height": 0.0, "crash_wall": 0.0}
    changes = {
        "layers": Layers(road=project.layers.road, chainage_posts=project.layers.chainage_posts),
        "road": project.road.model_copy(update=level),
        "sections": [section.model_copy(update=level) for section in project.sections],
        "noise": project.noise.model_copy(update={"junctions": []}),
    }
    return open_study(project.model_copy(update=changes), path.parent)


def timed(function, *arguments):
    start = time.perf_counter()
    result = function(*arguments)
    return result, time.perf_counter() - start


def race(model, baseline, corridor, height_m, per_point, jobs):
    """Seconds on one core and on several, the baseline's for as many cells, and both on the sample."""
    cells = np.vstack([corridor.centres(key) for key in corridor.computed])
    sample = np.random.default_rng(0).permutation(cells)[: max(200, _SAMPLE_PAIRS // per_point)]
    points = np.insert(sample, 2, height_m, axis=1)
    tags, seconds = [{}] * len(model(points[:1])), {}  # that call also loads the compiled code
    for count in (1, jobs):
        with workers(count):
            runs = [timed(evaluate_grids, model, corridor, height_m, tags, "") for _ in range(3)]
        grids, seconds[count] = runs[0][0], min(run[1] for run in runs)
    expected, slow = timed(baseline, model, points)
    slow *= len(cells) / len(sample)
    figures = {"cells": len(cells), "one core, s": seconds[1], f"{jobs} cores, s": seconds[jobs]}
    figures |= {"speed-up": seconds[1] / seconds[jobs], "baseline, s": slow}
    figures |= {"ratio, one core": slow / seconds[1], f"ratio, {jobs} cores": slow / seconds[jobs]}
    return figures, np.array([grid.sample(sample) for grid in grids]), expected


def measure(path, topics, jobs):
    """The figures of each kernel, by its name."""
    with journal.recording():
        study = open_field(path)
        ranges, noise, air = (
            assess(study, ["scoping"]).layers["ranges"],
            study.project.noise,
            study.project.air,
        )
        if "noise" in topics and noise.grid:
            model, corridor = (
                Noise(study).site.model.for_grid(noise.height),
                Corridor(range_of(ranges, "noise"), noise.grid, study.road.crs),
            )
            figures, found, expected = race(
                model, baselines.noise, corridor, noise.height, len(model.start), jobs
            )
            yield (
                "open-field noise",
                figures | {"largest difference, dB": np.nanmax(np.abs(found - expected))},
            )
        if "air" in topics and air.grid:
            model = steady_case(AirInputs(study).exhaust, WIND).model
            corridor = Corridor(range_of(ranges, "air") - study.road.surface, air.grid, study.road.crs)
            elements = int(study.road.sections.length.sum() / baselines.ELEMENT_M)
            figures, found, expected = race(model, baselines.air, corridor, air.height, elements, jobs)
            # At the very edge of the plume both are next to nothing, and their ratio means nothing.
            relative = np.abs(found - expected) / np.maximum(
                expected, expected.max(axis=1, keepdims=True) / 100
            )
            yield "air, one wind", figures | {"largest difference, %": 100 * np.nanmax(relative)}
