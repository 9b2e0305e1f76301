"""Screening, against the standard's line formula, worked cross-sections and a brute-force sum."""

import numpy as np
import pytest
import shapely

from road_eia_gis.noise.propagation import tracing
from tests.builders import ORIGIN, TRAFFIC, curve, elements, points_beside, run
from tests.noise.scenery import (
    HARD,
    LONG,
    ONE_LANE,
    by_day,
    layers_of,
    line_formula,
    path_difference,
    receptors_at,
    terms,
    town,
)

SHORT = [(-400, 0), (400, 0)]


def test_the_line_formula_gives_its_known_values():
    assert [line_formula(d) for d in (0.165, 0.319, 0.619)] == pytest.approx([9.0, 10.6, 12.5], abs=0.06)


@pytest.mark.parametrize(("wall_m", "height_m"), [(4, 1.5), (4, 3), (4, 4.5), (12, 4), (12, 6.5)])
def test_a_long_wall_gives_the_line_formula(tmp_path, wall_m, height_m):
    distances = [25, 50, 100, 200]
    layers = layers_of(tmp_path, barriers=([[(-50_000, wall_m), (50_000, wall_m)]], {"height": [height_m]}))
    found = terms(tmp_path, [LONG], [(7, d) for d in distances], layers=layers, road=ONE_LANE, noise=HARD)
    expected = np.array(
        [line_formula(path_difference((0, 1), (wall_m, height_m), (d, 1.2))) for d in distances]
    )
    assert (expected <= 15).any()
    assert -found["term_barriers"][expected <= 15].to_numpy() == pytest.approx(
        expected[expected <= 15], abs=0.3
    )


@pytest.mark.parametrize(
    ("road", "corners"),
    [
        # The source is 1 m over the surface, and the road's edge 3.375 m from it.
        ({"height": 8}, [(0, 9), (3.375, 8), (18, 1.2)]),
        # The crest lies 5 × 1.5 m beyond the edge.
        ({"height": -5}, [(0, -4), (10.875, 0), (60, 1.2)]),
        ({"height": 9, "type": "bridge", "crash_wall": 1.2}, [(0, 10), (3.375, 10.2), (45, 1.2)]),
    ],
    ids=["embankment", "cutting", "viaduct"],
)
def test_worked_cross_sections(tmp_path, road, corners):
    found = terms(tmp_path, [LONG], [(0, corners[-1][0])], road=ONE_LANE | road, noise=HARD)
    assert -found["term_terrain"][1] == pytest.approx(line_formula(path_difference(*corners)), abs=0.3)


def test_each_outer_lane_brings_half_the_energy(tmp_path):
    layers = layers_of(tmp_path, barriers=([[(-50_000, 10.5), (50_000, 10.5)]], {"height": [3]}))
    found = terms(tmp_path, [LONG], [(0, 60)], layers=layers, road={"height": 2}, noise=HARD)
    each = np.array([line_formula(path_difference((y, 3), (10.5, 5), (60, 1.2))) for y in (-7.125, 7.125)])
    expected = 10 * np.log10(np.mean(10 ** (-each / 10)))
    assert found.filter(["term_terrain", "term_barriers"]).sum(axis=1)[1] == pytest.approx(expected, abs=0.2)


def brute_force_loss(line, point, outlines, heights):
    """One lane in 1 m elements. The string over the crossings of each ray is the top of their convex hull."""
    middle, heading, length = elements(line, 1.0)
    along = ((point - middle) * heading).sum(axis=1)
    across = np.sqrt(np.maximum(np.square(point - middle).sum(axis=1) - along**2, 0))
    weight = length / (along**2 + np.maximum(np.hypot(across, 0.2), 7.5) ** 2)
    rays = shapely.linestrings(np.stack([np.broadcast_to(point, middle.shape), middle], axis=1))
    ray, outline = shapely.STRtree(outlines).query(rays, "intersects")
    xy, pair = shapely.get_coordinates(shapely.intersection(rays[ray], outlines[outline]), return_index=True)
    passed = np.ones(len(rays))
    for index in np.unique(ray):
        here, far = ray[pair] == index, rays[index].length
        tops = np.c_[np.hypot(*(xy[here] - point).T), heights[outline[pair[here]]]]
        hull = shapely.MultiPoint([(0, 1.2), (far, 1), *tops]).convex_hull
        detour, edges = hull.length - 2 * np.hypot(far, 0.2), shapely.get_num_coordinates(hull) - 3
        passed[index] = max(1 / (3 + 40 * detour / 0.68), 10**-2.5 if edges > 1 else 10**-2)
    return 10 * np.log10((weight * passed).sum() / weight.sum())


def test_a_finite_wall_agrees_with_a_brute_force_sum(tmp_path):
    wall, points = [(-80, 6), (120, 6)], np.array([(0, 20), (0, 70), (110, 25), (170, 40), (-60, 150)], float)
    layers = layers_of(tmp_path, barriers=([wall], {"height": [4]}))
    found = terms(tmp_path, [SHORT], points, layers=layers, road=ONE_LANE, noise=HARD)
    expected = [
        brute_force_loss(SHORT, p, np.array([shapely.LineString(wall)]), np.array([4])) for p in points
    ]
    assert list(found["term_barriers"]) == pytest.approx(expected, abs=0.3)


def outside(houses, points):
    return points[~shapely.dwithin(shapely.union_all(houses), shapely.points(points), 1)]


def test_houses_by_a_bent_road_agree_with_a_brute_force_sum(tmp_path):
    line, (houses, heights) = [(-400, -15), (0, 0), (400, -10)], town(seed=1)
    points = outside(houses, points_beside(line, 14, seed=2, nearest_m=30, furthest_m=170))
    layers = layers_of(tmp_path, buildings=(houses, {"height": heights}))
    found = terms(tmp_path, [line], points, layers=layers, road=ONE_LANE, noise=HARD | {"air_absorption": 0})
    expected = [brute_force_loss(line, point, shapely.boundary(houses), heights) for point in points]
    assert min(expected) < -3
    assert list(found["term_buildings"]) == pytest.approx(expected, abs=0.3)


def test_turning_reversing_and_splitting_the_scene_changes_little(tmp_path):
    houses, heights = town(seed=3)
    points = outside(houses, points_beside(SHORT, 30, seed=4, furthest_m=170))

    def levels(name, lines, angle):
        def turned(shapes):
            return [shapely.affinity.rotate(shape, angle, origin=(0, 0)) for shape in shapes]

        shapes = {
            "buildings": (turned(houses), {"height": heights}),
            "receptors": turned(shapely.points(points)),
        }
        layers = layers_of(tmp_path / name, road=turned(map(shapely.LineString, lines)), **shapes)
        return by_day(tmp_path / name, layers=layers, road={"height": 3})

    pieces = [[(400, 0), (13, 0)], [(-400, 0), (13, 0)]]
    assert levels("a", [SHORT], 0) == pytest.approx(levels("b", pieces, 137.3), abs=0.3)


def test_what_is_not_in_the_way_changes_nothing(tmp_path):
    points = points_beside(curve(), 20, seed=5, furthest_m=100)
    layers = layers_of(tmp_path / "b", buildings=([shapely.box(900, -500, 950, -450)], {"height": [30]}))
    assert by_day(tmp_path / "b", [curve()], points, layers=layers) == pytest.approx(
        by_day(tmp_path / "a", [curve()], points), abs=1e-3
    )


def test_sound_from_another_road_passes_under_a_viaduct(tmp_path):
    roads = (
        [LONG, [(-1000, 30), (1000, 30)]],
        {"route": ["main", "high"], "type": ["ground", "bridge"], "height": [0, 9]},
    )
    traffic = [TRAFFIC | {"route": "main"}]
    found = terms(tmp_path, points=[(0, 70)], layers=layers_of(tmp_path, road=roads), traffic=traffic)
    assert found.filter(["term_terrain"]).sum(axis=1)[1] == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize(("standard", "combine"), [("liaoning-2023", max), ("jtg-b03-2006", sum)])
def test_ground_and_screening_combine_by_the_rule_set(tmp_path, standard, combine):
    layers = layers_of(tmp_path, barriers=([[(-50_000, 4), (50_000, 4)]], {"height": [3]}))
    found = -terms(tmp_path, [LONG], [(0, 100)], layers=layers, road=ONE_LANE, standard=standard).loc[1]
    alone = 4.8 - 2.2 / 100 * (17 + 300 / 100), line_formula(path_difference((0, 1), (4, 3), (100, 1.2)))
    assert found["term_ground"] + found["term_barriers"] == pytest.approx(combine(alone), abs=0.3)


def test_woods_take_a_decibel_in_ten_metres_below_their_tops(tmp_path):
    receptors = receptors_at([(0, 100), (0, 55), (0, 300), (0, 100)], height=[1.2, 1.2, 1.2, 60])
    woods = [shapely.box(-99, 40, 99, 70), shapely.box(-99, 120, 99, 280)]
    found = terms(tmp_path, [[(-5, 0), (5, 0)]], layers=layers_of(tmp_path, woods=woods, receptors=receptors))
    assert list(found["term_woods"]) == pytest.approx([-3, -1.5, -10, 0], abs=0.02)


@pytest.mark.parametrize(("usual", "patch", "soft_share"), [("soft", "hard", 0.7), ("hard", "soft", 0.3)])
def test_the_ground_counts_by_the_soft_share_of_the_path(tmp_path, usual, patch, soft_share):
    layers = layers_of(tmp_path, ground=([shapely.box(-900, 70, 900, 200)], {"ground": [patch]}))
    found = terms(tmp_path, [SHORT], [(0, 100)], layers=layers, road=ONE_LANE, noise={"ground": usual})
    assert found["term_ground"][1] == pytest.approx(-soft_share * (4.8 - 0.022 * 20), abs=0.01)


def test_junctions_canyons_and_rows_add_what_the_tables_print(tmp_path):
    rows = {"rows_in_front": [0, 1, 3, 9, 2], "row_cover": [None, 50, 80, 80, 30]}
    layers = layers_of(tmp_path, receptors=receptors_at([(1000, y) for y in (40, 41, 100, 101, 150)], **rows))
    noise = {"junctions": ["K1+000"], "canyons": [{"spacing": 40, "building_height": 18}]}
    found = terms(tmp_path, layers=layers, noise=noise)
    assert list(found["term_junction"]) == pytest.approx([3, 2, 1, 0, 0])
    assert list(found["term_rows"]) == pytest.approx([0, -3, -8, -10, 0])
    assert list(found["term_canyon"]) == pytest.approx([1.8] * 5, abs=1e-3)


def test_the_grid_agrees_with_receptors_and_is_empty_indoors(tmp_path):
    houses, heights = town(seed=6)
    cells = np.array([(x, y) for x in range(-190, 200, 40) for y in (-70, 50, 110)], float)
    points, houses[0] = outside(houses, cells), shapely.box(300, 40, 320, 60)
    layers = layers_of(tmp_path, buildings=(houses, {"height": heights}))
    found = run(tmp_path, [SHORT], points, layers=layers, noise={"grid": 20}, only="noise")
    tabled = found.tables["noise_receptors"].query("period == 'night'")["contribution_db"]
    assert found.grids["noise_2030_night"].sample(points + ORIGIN) == pytest.approx(tabled, abs=0.02)
    assert np.isnan(found.grids["noise_2030_night"].sample(ORIGIN[None] + (310, 50))).all()


def test_a_change_of_traffic_traces_no_ray_again(tmp_path, monkeypatch):
    monkeypatch.setattr("road_eia_gis.grid.cache._WORTH_S", -1.0)
    layers = layers_of(tmp_path, barriers=([[(900, 20), (1100, 20)]], {"height": [3]}))
    first = by_day(tmp_path, points=[(1000, 50)], layers=layers)
    monkeypatch.setattr(tracing, "_trace_in_blocks", None)
    doubled = TRAFFIC | {"day": {name: 2 * flow for name, flow in TRAFFIC["day"].items()}}
    assert by_day(tmp_path, points=[(1000, 50)], layers=layers, traffic=[doubled]) - first == pytest.approx(
        3.0103, abs=1e-3
    )


def test_a_ray_may_cross_any_number_of_edges(tmp_path):
    fences = [[(-900, y), (900, y)] for y in np.linspace(20, 90, 150)]
    layers = layers_of(tmp_path, barriers=(fences, {"height": [3] * 150}))
    many = by_day(tmp_path, [SHORT], [(0, 100)], layers=layers)
    layers = layers_of(tmp_path / "b", barriers=([fences[0], fences[-1]], {"height": [3, 3]}))
    assert many == pytest.approx(by_day(tmp_path / "b", [SHORT], [(0, 100)], layers=layers), abs=0.02)
