"""The surface-layer model's kernel against a brute-force sum, AERMOD and measurements."""

import numpy as np
import pytest

from road_eia_gis.air.surface_layer.model import COARSE, HourlyModel, Winds
from road_eia_gis.air.surface_layer.sources import Sources
from tests.air.surface_layer_sum import brute_force
from tests.builders import curve, hairpin, points_beside
from tests.reference import surface_layer as reference

# u*, L, w*, the mixing height, z0, the wind and its height
AIRS = {
    "convective": (0.3, -15.0, 1.6, 1000.0, 0.1, 2.4, 10.0),
    "neutral over water": (0.2, 1e9, 0.0, 200.0, 0.0001, 5.8, 10.0),
    "stable": (0.12, 12.0, 0.0, 100.0, 0.05, 2.6, 10.0),
    "town": (0.6, 200.0, 0.0, 900.0, 1.0, 2.6, 10.0),
}
STRAIGHT = np.array([(-3000.0, 0.0), (3000.0, 0.0)])


def sources_of(line, h=1.0, sigma_z0=1.5, half_width=0.0):
    each = np.ones(len(line) - 1)
    return Sources(line[:-1], line[1:], h * each, sigma_z0 * each, half_width * each, each[:, None])


def winds_of(airs, directions):
    rows = np.array(airs, float)
    rows[:, 1] = 1 / rows[:, 1]
    return Winds.of(rows, np.array(directions, float))


def assert_agrees(line, points, air, directions, **source):
    model = HourlyModel(sources_of(line, **source), winds_of([air] * len(directions), directions), 5000.0)
    expected = np.column_stack([brute_force(line, points, air, wind, **source) for wind in directions])
    assert model.hourly(points)[:, 0] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("air", AIRS.values(), ids=AIRS)
@pytest.mark.parametrize("line", [curve(), hairpin()], ids=["curve", "hairpin"])
def test_curves_agree_with_the_brute_force_sum(line, air):
    points = np.insert(points_beside(line, 12, seed=1, nearest_m=8, furthest_m=200), 2, 1.5, axis=1)
    assert_agrees(line, points, air, [20, 135, 262], half_width=4.0)


@pytest.mark.parametrize("air", AIRS.values(), ids=AIRS)
@pytest.mark.parametrize("half_width", [0.0, 7.5])
def test_winds_along_the_road_agree_with_the_brute_force_sum(air, half_width):
    points = np.array([(0, y, 1.5) for y in (8, 15, 40, 200)] + [(3020, 0, 1.5)], float)
    assert_agrees(STRAIGHT, points, air, [270, 268.5, 275, 90], half_width=half_width)


@pytest.mark.parametrize("air", AIRS.values(), ids=AIRS)
@pytest.mark.parametrize(("h", "z"), [(9.0, 1.5), (9.0, 10.5), (21.0, 1.5)])
def test_points_beside_a_viaduct_agree_with_the_brute_force_sum(air, h, z):
    points = np.array([(0, y, z) for y in (12, 30, 80, 200)], float)
    model = HourlyModel(sources_of(STRAIGHT, h=h), winds_of([air] * 3, [180, 230, 270]), 5000.0)
    expected = np.column_stack([brute_force(STRAIGHT, points, air, wind, h=h) for wind in (180, 230, 270)])
    # Right under the plume next to nothing arrives, and a ratio means nothing.
    assert model.hourly(points)[:, 0] == pytest.approx(expected, rel=0.02, abs=2e-4 * expected.max())


def test_a_point_above_the_mixed_layer_does_not_get_the_grounds_mirror_image():
    shallow = (0.03, 3.0, 0.0, 15.0, 0.1, 1.5, 10.0)
    model = HourlyModel(sources_of(STRAIGHT), winds_of([shallow], [180]), 5000.0)
    ground, roof = (model.hourly(np.array([(0.0, 50.0, z)])).item() for z in (1.5, 30.0))
    assert roof < ground / 100


def test_hours_computed_together_are_those_computed_alone():
    rng = np.random.default_rng(0)
    airs = [list(AIRS.values())[n] for n in rng.integers(0, 4, 300)]
    directions = rng.uniform(250, 290, 300).round(1)
    points = np.insert(points_beside(curve(), 10, seed=2), 2, 1.5, axis=1)
    together = HourlyModel(sources_of(curve()), winds_of(airs, directions), 5000.0, COARSE).hourly(points)
    for hour in range(0, 300, 10):
        alone = HourlyModel(sources_of(curve()), winds_of([airs[hour]], [directions[hour]]), 5000.0)
        assert together[:, 0, hour] == pytest.approx(alone.hourly(points).ravel(), rel=0.03)


def test_many_heights_and_spreads_share_few_tables():
    line = np.column_stack([np.arange(-1000.0, 1001.0, 20), np.zeros(101)])
    height = 1 + np.linspace(-12, 12, 100).clip(0).round(1)
    spread = np.hypot(1.5, np.linspace(12, -12, 100).clip(0) / 2.15)
    sources = sources_of(line)._replace(height_m=height, initial_spread_m=spread)
    assert len(list(sources.with_few_kinds().by_kind())) < 30
    points = np.array([(x, y, 1.5) for x in (-600, -100, 100, 300, 700) for y in (15, 60)], float)
    winds = winds_of(list(AIRS.values()) * 2, [180] * 4 + [255] * 4)
    exact, shared = (
        HourlyModel(one, winds, 5000.0).hourly(points) for one in (sources, sources.with_few_kinds())
    )
    assert shared == pytest.approx(exact, rel=0.02, abs=0.002 * float(exact.max()))


def test_all_of_aermods_values_are_met_within_5_percent():
    ratios = reference.over_aermod()
    assert len(ratios) == 336
    assert ratios.between(0.95, 1.05).all()


@pytest.mark.parametrize("site", reference.SITES)
@pytest.mark.parametrize(("measured_turbulence", "share"), [(True, 0.9), (False, 0.8)])
def test_tracers_are_within_a_factor_of_2(site, measured_turbulence, share):
    assert reference.score(site, reference.surface_layer(site, measured_turbulence))[0] >= share
