"""Grids that are traced only where the field bends, against a full trace, and what the cache keeps."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from road_eia_gis import journal
from road_eia_gis.grid import TILE, Corridor, cache, evaluate_grids, refining
from road_eia_gis.noise.propagation import fan, kernel, tracing
from road_eia_gis.noise.propagation.screened_field import grid_model
from road_eia_gis.noise.topic import Noise
from road_eia_gis.project import load_project
from road_eia_gis.study import open_study
from tests.builders import CRS, ORIGIN, write_project
from tests.noise.scenery import layers_of, town


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    """An embankment with a wall and houses, and a second road 20 km further on."""
    folder, (houses, heights) = tmp_path_factory.mktemp("town"), town(1, 30)
    layers = layers_of(
        folder, buildings=(houses, {"height": heights}), barriers=([[(300, 16), (420, 16)]], {"height": [4]})
    )
    lines = [[(-900, 0), (900, 0)], [(20_000, 0), (21_000, 0)]]
    with journal.recording():
        project = load_project(write_project(folder, lines, layers=layers, road={"height": 2}))
        return Noise(open_study(project, folder)).site.model


@pytest.fixture
def traced(monkeypatch, tmp_path):
    """The number of points in each call of the tracer, with a cache that keeps everything."""
    counts, factors = [], tracing.screening_factors
    monkeypatch.setenv("ROAD_EIA_CACHE", str(tmp_path))
    monkeypatch.setattr(cache, "_WORTH_S", -1.0)
    monkeypatch.setattr(
        tracing, "screening_factors", lambda job: counts.append(job.points.shape[1]) or factors(job)
    )
    return counts


def cells(model, box, cell_m, quick=True):
    """The levels by day, and the place of each cell in its tile."""
    corridor = Corridor(shapely.box(*np.add(box, np.tile(ORIGIN, 2))), cell_m, CRS)
    grid = evaluate_grids(grid_model(model, 1.2, cell_m) if quick else model, corridor, 1.2, [{}, {}], "")[0]
    levels = np.concatenate([grid.tiles[key][mask] for key, mask in corridor.computed.items()])
    return levels, np.vstack([np.argwhere(mask) for mask in corridor.computed.values()])


@pytest.mark.parametrize("cell_m", [5, 10, 20])
def test_99_per_cent_of_cells_are_within_half_a_decibel_of_a_full_trace(model, traced, cell_m):
    box = (0, -250, 700, 250)
    quick, place = cells(model, box, cell_m)
    count = sum(traced)
    full, _ = cells(model, box, cell_m, quick=False)
    np.testing.assert_array_equal(np.isnan(quick), np.isnan(full))
    error = np.abs(quick - full)
    on_seam = np.isin(place, (0, TILE - 1)).any(axis=1)
    assert np.nanquantile(error, 0.99) < 0.5
    assert np.nanquantile(error[on_seam], 0.98) < 0.5
    assert count < len(full) * {5: 0.5, 10: 0.6, 20: 0.9}[cell_m]


def test_a_plane_is_not_refined_and_a_narrow_ditch_is_found_by_its_line():
    row, column = np.indices((refining.SIDE,) * 2)
    plane, everywhere, asked = 3.0 * row - column, np.ones((TILE, TILE), bool), []

    def refined(field, broken):
        return refining.evaluate_adaptively(
            lambda n: asked.append(len(n)) or field.ravel()[None, n], everywhere, broken, 4, 0.5
        )

    np.testing.assert_array_equal(refined(plane, ~everywhere)[0], plane)
    assert asked == [17 * 17]
    ditch, line = (
        plane - 9 * (column == 21),
        refining.squares_crossed_by_lines(np.array([[21.0, -9]]), np.array([[21.0, 99]])),
    )
    np.testing.assert_array_equal(refined(ditch, line)[0, :TILE], ditch[:TILE])


BOX = (190, 10, 230, 60)


def changed(array, index, by):
    array = array.copy()
    array[index] += by
    return array


def moved(model, route, by):
    where = (model.route == route, 1)
    return replace(model, start=changed(model.start, where, by), end=changed(model.end, where, by))


def with_edges(model, rows, kind, by):
    where = np.ix_(rows, model.scene.edges[fan.KIND] == kind)
    return replace(model, scene=replace(model.scene, edges=changed(model.scene.edges, where, by)))


def nearest(model):
    return model.route[np.hypot(*(model.start - ORIGIN).T).argmin()]


CHANGES = {
    "road": lambda m: moved(m, nearest(m), -3),
    "source height": lambda m: replace(m, lines=changed(m.lines, (..., kernel.ELEVATION - kernel.OFFSET), 1)),
    "roofs": lambda m: with_edges(m, [fan.Z0, fan.Z1], fan.BUILDING, 2),
    "barrier": lambda m: with_edges(m, [fan.X0, fan.X1], fan.BARRIER, -100),
    "reflections": lambda m: m.with_reflections(1),
    "rays": lambda m: replace(m, rays=90),
}


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_that_a_tile_hears_is_never_answered_from_the_cache(model, traced, monkeypatch, name):
    before, other = cells(model, BOX, 10)[0], CHANGES[name](model)
    after = cells(other, BOX, 10)[0]
    monkeypatch.setenv("ROAD_EIA_CACHE", "off")
    np.testing.assert_array_equal(after, cells(other, BOX, 10)[0])
    assert np.nanmax(np.abs(after - before)) > 0.05


def test_a_road_moved_out_of_hearing_and_more_traffic_trace_nothing(model, traced):
    before = cells(model, BOX, 10)[0]
    assert traced
    traced.clear()
    assert cells(moved(model, 1 - nearest(model), 30), BOX, 10)[0] == pytest.approx(
        before, abs=0.01, nan_ok=True
    )
    louder = cells(replace(model, weights=2 * model.weights), BOX, 10)[0]
    assert louder == pytest.approx(before + 3.0103, abs=0.01, nan_ok=True)
    assert not traced


def test_a_wider_range_traces_only_what_is_new_and_gives_what_a_first_run_does(model, traced, monkeypatch):
    cells(model, BOX, 10)
    first = sum(traced)
    wide = cells(model, (150, 10, 230, 90), 10)[0]
    second = sum(traced) - first
    monkeypatch.setenv("ROAD_EIA_CACHE", "off")
    traced.clear()
    assert wide == pytest.approx(cells(model, (150, 10, 230, 90), 10)[0], abs=0.01, nan_ok=True)
    assert 0 < second < sum(traced) - 0.9 * first


@pytest.mark.parametrize(("wall_m", "far_m"), [(200, 4500), (4000, 15_000)])
def test_the_furthest_road_is_traced_only_where_it_matters(tmp_path, monkeypatch, wall_m, far_m):
    """Behind a long wall, much of the sound comes from beyond its ends."""
    layers = layers_of(tmp_path, barriers=([[(-wall_m, 16), (wall_m, 16)]], {"height": [6]}))
    with journal.recording():
        project = load_project(write_project(tmp_path, [[(-20_000, 0), (20_000, 0)]], layers=layers))
        model = Noise(open_study(project, tmp_path)).site.model
    box, reaches, factors = (20, 120, 200, 200), [], tracing.screening_factors
    full, _ = cells(model, box, 10, quick=False)
    monkeypatch.setenv("ROAD_EIA_CACHE", "off")
    monkeypatch.setattr(
        tracing, "screening_factors", lambda job: reaches.append(job.physics.far_m) or factors(job)
    )
    assert cells(model, box, 10)[0] == pytest.approx(full, abs=0.5)
    assert reaches[-1] == far_m
