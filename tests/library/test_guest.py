"""Calls from several threads give what they give alone, and leave the host as it was."""

import os
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import matplotlib as mpl
import pytest

import road_eia_gis as eia
from road_eia_gis.project.inputs import InputsSettings, limits
from tests.library import scene


def host():
    return dict(os.environ), list(warnings.filters), warnings.showwarning, dict(dict.items(mpl.rcParams))


def test_threads_that_share_a_road_get_what_they_get_alone(road):
    noise = eia.NoiseModel(road, buildings=scene.houses())
    air = eia.AirModel(road, weather=scene.WIND)
    calls = [
        lambda: noise.levels(scene.villages(), 2030, "night").tolist(),
        lambda: air.concentrations(scene.villages(), 2030).tolist(),
        lambda: eia.overlay(road, scene.areas()).area.tolist(),
        lambda: eia.run(scene.project({"protected_areas": scene.areas()}), only="scoping").findings,
        lambda: eia.run(scene.project({"receptors": scene.villages()}), only="scoping").assumptions,
    ]
    alone = [call() for call in calls]
    before = host()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda call: call(), calls * 2)) == alone * 2
    assert host() == before


def test_a_projects_limits_do_not_outlast_its_run():
    with ThreadPoolExecutor(1) as fresh:
        fresh.submit(eia.run, scene.project(inputs={"max_cells": 10**7}), only="scoping").result()
        assert fresh.submit(limits).result() == InputsSettings()


def test_each_object_keeps_its_own_notes():
    road = eia.Road(scene.lines().to_crs(4490), traffic=scene.TRAFFIC)
    with pytest.warns(eia.InputWarning, match="buildings"):
        noise = eia.NoiseModel(road, buildings=scene.houses().drop(columns="floors"))
    assert any("buildings:0" in warning for warning in noise.warnings)
    assert any("noise.zone" in assumption for assumption in noise.assumptions)
    assert (road.warnings, len(road.notes) > 0) == ([], True)


@pytest.mark.slow
def test_importing_every_public_name_changes_nothing_in_the_host():
    script = """
import gc, logging, os, warnings
import geopandas, matplotlib.figure, numba, pyogrio, rasterio, scipy.interpolate, scipy.sparse, scipy.spatial
def host():
    return dict(os.environ), list(warnings.filters), dict(dict.items(matplotlib.rcParams)), logging.root.handlers[:], gc.isenabled()
before = host()
from road_eia_gis import *
import road_eia_gis.commands.job
assert host() == before
"""  # noqa: E501
    subprocess.run([sys.executable, "-c", script], env=os.environ | {"PROJ_DATA": "elsewhere"}, check=True)
