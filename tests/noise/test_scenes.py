"""A real town and a real motorway, which are not shipped."""

from dataclasses import replace

import numpy as np
import pytest

from road_eia_gis import journal
from road_eia_gis.grid import evaluate
from road_eia_gis.noise.topic import Noise
from road_eia_gis.project import load_project
from road_eia_gis.study import open_study
from tests.builders import SCENES, needs_scenes

pytestmark = needs_scenes


@pytest.fixture
def scene():
    with journal.recording():
        yield lambda name: Noise(open_study(load_project(SCENES / name / "project.toml"), SCENES / name))


def test_lorient_has_converged_and_every_receiver_has_a_level_or_a_reason(scene):
    noise = scene("lorient")
    model, bounds = noise.site.model, noise.site.buildings.total_bounds
    points = np.c_[np.random.default_rng(0).uniform(bounds[:2], bounds[2:], (1000, 2)), np.full(1000, 1.2)]
    moved = np.abs(evaluate(model, points) - evaluate(replace(model, rays=2 * model.rays), points))
    assert np.nanpercentile(moved, 99) < 0.5
    table = noise.receptor_table
    assert table["id"].nunique() == 829
    assert (np.isfinite(table["contribution_db"]) != table["remark"].notna()).all()


def test_loire_is_quieter_where_a_brow_hides_the_road(scene):
    site = scene("loire").site
    route, model, ground = site.study.road.main, site.model, site.model.scene.ground
    stations, shares = np.arange(100, route.end_m - 100, 25), np.linspace(0, 1, 25)
    points, hidden_m = [], []
    for left in (-120, 120):
        section = np.array([ground.elevation(route.point(stations, left * share)) for share in shares])
        sight = section[0] + 1 + np.outer(shares, section[-1] + 1.2 - section[0] - 1)
        hidden_m += list((section - sight).max(axis=0))
        points += [(*xy, 1.2) for xy in route.point(stations, left)]
    points, hidden_m = np.array(points), np.array(hidden_m)
    loss = (
        evaluate(replace(model, scene=model.scene.with_only_kinds([])), points) - evaluate(model, points)
    )[0]
    assert np.median(loss[hidden_m > 1.5]) > 2
    assert abs(np.median(loss[hidden_m < 0])) < 0.5
