"""Tiles on a cluster of separate processes on this machine give what local threads give."""

import pickle

import numpy as np
import psutil
import pytest
from distributed import LocalCluster

import road_eia_gis
from road_eia_gis import journal
from road_eia_gis.grid import pools
from tests.builders import curve, write_project


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "env": {"ROAD_EIA_CACHE": "off"}}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as running:
        yield running


def test_results_equal_the_local_ones_even_when_a_worker_is_killed(tmp_path, cluster):
    project = write_project(tmp_path, [curve()], [(0, 60), (900, 900)], noise={"grid": 5}, air={"grid": 40})
    local, victim = road_eia_gis.run(project, only="noise,air"), psutil.Process(cluster.workers[0].pid)
    killed_at = []

    def kill_midway(step, done, total):
        if step == "noise_grid" and done == 3 and not killed_at:
            victim.kill()
            killed_at.append(total - done)

    with journal.recording(kill_midway):
        remote = road_eia_gis.run(project, only="noise,air", scheduler=cluster.scheduler_address)
    assert killed_at[0] > 10
    assert any(
        cluster.scheduler.task_prefixes[name].state_counts["memory"] > 20
        for name in cluster.scheduler.task_prefixes
    )
    for name in ("noise_receptors", "air_receptors"):
        assert remote.tables[name].equals(local.tables[name])
    for name, grid in local.grids.items():
        for key, tile in grid.tiles.items():
            np.testing.assert_array_equal(remote.grids[name].tiles[key], tile)


def test_a_task_carries_only_the_road_that_its_tile_needs(tmp_path, monkeypatch):
    sizes, call = [], pools.in_parallel

    def measuring(prepare, items):
        tasks = list(map(prepare, items))
        sizes.append(min(len(pickle.dumps(task)) for task in tasks))
        return call(lambda task: task(), tasks)

    monkeypatch.setattr("road_eia_gis.grid.running.run_on_workers", measuring)
    far = [(90_000 + n, n % 2 * 0.05) for n in range(5000)]
    largest = []
    for lines in ([curve()], [curve(), far]):
        sizes.clear()
        road_eia_gis.run(
            write_project(tmp_path, lines, noise={"grid": 100}, air={"grid": 100}), only="noise,air"
        )
        largest.append(np.array(sizes))
    assert len(sizes) >= 2
    assert (largest[1] - largest[0]).max() < 1000  # the far route's coordinates alone are 160,000 bytes


def test_an_address_that_is_none_is_bad_input(tmp_path):
    with pytest.raises(road_eia_gis.InputError, match="no Dask scheduler answers"):
        road_eia_gis.run(write_project(tmp_path), scheduler="nonsense://127.0.0.1:1")
