"""Tiles and contours, on a cone whose contours are circles."""

import numpy as np
import pytest
import shapely
from pyproj import CRS

from road_eia_gis.grid import Corridor, contour, contours, evaluate, evaluate_grids, isolines, workers


class Cone:
    def near(self, bounds):
        return self

    def __call__(self, points):
        return np.hypot(points[:, 0] - 3, points[:, 1] + 7)[None]


def grid_of(model, area, cell=5):
    return evaluate_grids(model, Corridor(area, cell, CRS(4549)), 1.2, [{"year": 2030}], "m")[0]


def test_contours_are_whole_circles_across_tiles_and_bands_fill_the_area():
    area = shapely.Point(0, 0).buffer(900)
    lines, bands = contour([(grid_of(Cone(), area), [200, 500, 800])])
    assert lines.is_ring.tolist() == [True] * 3
    assert lines.length.tolist() == pytest.approx(2 * np.pi * lines["level"], rel=1e-3)
    assert bands.is_valid.tolist() == [True] * 4
    assert bands.area.cumsum()[:3].tolist() == pytest.approx(np.pi * lines["level"] ** 2, rel=1e-3)
    assert bands.area.sum() == pytest.approx(area.area, rel=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_bands_of_a_rough_field_with_values_on_the_levels_are_valid_and_fill_the_area(seed):
    area = shapely.LineString([(0, 0), (700, 500)]).buffer(60)
    grid, rng = grid_of(Cone(), area), np.random.default_rng(seed)
    for values in grid.tiles.values():
        values[:] = 0 * values + rng.integers(0, 5, values.shape)
    lines, bands = contour([(grid, [1, 2, 3.5])])
    assert lines.is_valid.all()
    assert bands.is_valid.all()
    assert bands.area.sum() == pytest.approx(area.area, rel=1e-6)


def test_a_corridor_has_tiles_along_the_road_only():
    corridor = Corridor(shapely.LineString([(0, 0), (64_000, 64_000)]).buffer(200), 10, CRS(4549))
    assert len(corridor.computed) < 320  # its bounding box has 10,404
    assert sum(map(np.sum, corridor.inside.values())) * 100 == pytest.approx(corridor.area.area, rel=0.03)


@pytest.mark.parametrize("jobs", [1, 3])
def test_points_come_back_in_their_order(jobs):
    points = np.random.default_rng(0).uniform(-5000, 5000, (500, 3))
    with workers(jobs):
        np.testing.assert_array_equal(evaluate(Cone(), points), Cone()(points))


def test_lines_lie_on_the_edges_of_bands_with_few_vertices_and_over_many_batches(monkeypatch):
    monkeypatch.setattr(contours, "_BATCH_TILES", 5)
    area = shapely.Point(0, 0).buffer(900)
    lines, bands = contour([(grid_of(Cone(), area), [500, 800])])
    corners = {tuple(xy) for xy in shapely.get_coordinates(lines.geometry)}
    assert {tuple(xy) for xy in shapely.get_coordinates(bands.geometry[1])} == corners
    assert len(corners) < 2 * np.pi * 1300 / 5 / 3  # traced, there is more than one vertex to a cell
    xy = shapely.get_coordinates(lines.geometry[0].segmentize(1))
    assert np.abs(Cone()(xy) - 500).max() < 5 * isolines.TOLERANCE + 0.02


def test_lines_that_nearly_touch_leave_valid_bands_that_do_not_overlap():
    area = shapely.Point(0, 0).buffer(400)
    lines, bands = contour([(grid_of(Cone(), area), [300, 300.01, 300.02])])
    assert bands.is_valid.all()
    assert bands.area.sum() == pytest.approx(bands.union_all().area, rel=1e-9)
    assert bands.area.sum() == pytest.approx(area.area, rel=1e-9)
    assert lines.is_ring.all()


@pytest.mark.parametrize("seed", range(3))
def test_the_cells_inside_are_those_whose_centres_the_area_holds(seed):
    line = shapely.LineString(np.random.default_rng(seed).uniform(-900, 900, (9, 2)))
    area = line.buffer(40) | shapely.Point(1300, 1300).buffer(9)
    inside, found = Corridor(area, 7, CRS(4549)).inside, set()
    for (column, row), mask in inside.items():
        found |= {(column * 64 + x, row * 64 + y) for y, x in np.argwhere(mask).tolist()}
    cells = np.indices((340, 340)).reshape(2, -1).T - 140
    assert found == set(map(tuple, cells[shapely.contains_xy(area, *(cells.T + 0.5) * 7)].tolist()))
    assert all(mask.any() for mask in inside.values())
