"""However a road is drawn, it has the figures of the same road drawn as one line."""

import numpy as np
import pytest
import shapely

from tests.builders import curve, points_beside
from tests.road.drawings import as_lots, as_split, night_db, no2, places, road_of, traffic, tunnels

LINE = shapely.LineString(curve())
POINTS = np.r_[points_beside(curve(), 6, seed=3, nearest_m=40, furthest_m=150), [(-440, 40), (640, 900)]]
DESIGN = {
    "start_chainage": "K10+000",
    "sections": [{"from": "K10+600", "to": "K11+000", "type": "tunnel"}],
    "traffic": [traffic(1, to="K11+500"), traffic(3, **{"from": "K11+500"})],
}


def figures(features, points=POINTS, wind_from=200):
    road = road_of(features, **DESIGN)
    return {
        "length_m": road.length,
        "chainage_m": road.locate(places(points))["chainage_m"].to_numpy(),
        "tunnels": tunnels(road),
        "night_db": night_db(road, points),
        "no2": no2(road, points, wind_from),
    }


def assert_same(found, expected, metres, decibels, share):
    assert found["length_m"] == pytest.approx(expected["length_m"], abs=metres)
    assert found["chainage_m"] == pytest.approx(expected["chainage_m"], abs=metres)
    assert [portals for _, portals in found["tunnels"]] == [2]
    assert found["tunnels"][0][0] == 400
    assert found["night_db"] == pytest.approx(expected["night_db"], abs=decibels)
    assert found["no2"] == pytest.approx(expected["no2"], rel=share, abs=share * expected["no2"].max() / 10)


@pytest.fixture(scope="module")
def one_line():
    return figures([(LINE, {})])


@pytest.mark.parametrize("seed", range(3))
def test_lots_cut_anywhere_reversed_shuffled_and_turned(one_line, seed):
    rng = np.random.default_rng(seed)
    cuts_m = [rng.uniform(610, 990), LINE.project(shapely.Point(POINTS[seed])), rng.uniform(1100, 2800)]
    lots = as_lots(LINE, cuts_m, against=rng.choice(4, 2, replace=False))
    degrees = rng.uniform(0, 360)
    turned = [(shapely.affinity.rotate(lots[n][0], degrees, (0, 0)), lots[n][1]) for n in rng.permutation(4)]
    points = shapely.get_coordinates(shapely.affinity.rotate(shapely.MultiPoint(POINTS), degrees, (0, 0)))
    assert_same(figures(turned, points, (200 - degrees) % 360), one_line, 0.01, 0.02, 0.005)


@pytest.mark.parametrize(
    ("seed", "taper_m", "names"),
    [
        (0, 0, ("K线", "左线", "右线")),
        (1, 60, ("G1", "左线", "右线")),
        (2, 0, [None] * 3),
        (3, 0, ["K线"] * 3),
    ],
)
def test_a_stretch_as_two_carriageways_a_median_apart(one_line, seed, taper_m, names):
    rng = np.random.default_rng(seed)
    split = as_split(LINE, rng.uniform(650, 900), rng.uniform(1600, 2500), 5.25, taper_m, names)
    # The carriageways have other vertices on the curve, which moves the foot of a far point by metres.
    assert_same(figures(split), one_line, 3, 0.1, 0.02)


STRAIGHT = shapely.LineString([(0, 0), (4000, 0)])


@pytest.mark.parametrize("taper_m", [0, 300])
@pytest.mark.parametrize("names", [("K线", "左线", "右线"), [None] * 3])
def test_carriageways_far_apart_have_the_chainage_traffic_and_tunnel_of_the_road(taper_m, names):
    design = {
        "traffic": [traffic(1, to="K1+500"), traffic(5, **{"from": "K1+500"})],
        "sections": [{"from": "K2+600", "to": "K3+500", "type": "tunnel"}],
    }
    whole = road_of([(STRAIGHT, {})], **design)
    split = road_of(as_split(STRAIGHT, 1000, 3000, 20, taper_m, names), **design)
    assert split.length == pytest.approx(4000, abs=2)
    assert split.locate(places([(2000, 120), (2000, -120)]))["chainage_m"].tolist() == pytest.approx(
        [2000] * 2, abs=2
    )
    assert tunnels(split) == [(900, 3)]
    points = [(2000, 250), (2000, -250), (3560, 40)]
    assert night_db(split, points) == pytest.approx(night_db(whole, points), abs=0.2)
    assert no2(split, points[2:]) == pytest.approx(no2(whole, points[2:]), rel=0.02)
    assert not split.warnings


def test_twin_bores_drawn_from_portal_to_portal_send_their_exhaust_along_the_road():
    tunnel = {"sections": [{"from": 1000, "to": 3000, "type": "tunnel"}]}
    whole = road_of([(STRAIGHT, {})], **tunnel)
    split = road_of(as_split(STRAIGHT, 1000, 3000, 15, 0), **tunnel)
    assert tunnels(split) == [(2000, 2)] * 2
    points = [(950, 60), (3080, 60)]
    assert no2(split, points) == pytest.approx(no2(whole, points), rel=0.01)
    assert night_db(split, points) == pytest.approx(night_db(whole, points), abs=0.3)


def test_a_tunnel_that_runs_on_into_a_line_with_its_own_chainage_is_one_tunnel():
    lines = [([(0, 0), (2000, 0)], {"route": "K线"}), ([(2000, 0), (3000, 0)], {"route": "AK线"})]
    rows = [{"from": "K0+500", "type": "tunnel"}, {"from": "AK0+000", "to": "AK0+500", "type": "tunnel"}]
    two = road_of(lines, sections=rows)
    one = road_of([([(0, 0), (3000, 0)], {})], sections={"from": 500, "to": 2500, "type": "tunnel"})
    assert list(two.sections["route"].unique()) == ["K线", "AK线"]
    assert no2(two, [(2560, 40)]) == pytest.approx(no2(one, [(2560, 40)]), rel=1e-3)
    assert night_db(two, [(2560, 40)]) == pytest.approx(night_db(one, [(2560, 40)]), abs=0.01)


@pytest.mark.parametrize("aside_m", [8, 20])
def test_carriageways_cut_into_lots_at_different_places(aside_m):
    halves = [shapely.LineString([(0, y), (4000, y)]) for y in (aside_m, -aside_m)]
    lots = [
        (line, {"route": f"{side}线{number}标", "carriageway": "half"})
        for side, half, cut_m in zip("左右", halves, (900, 2700), strict=True)
        for number, (line, _) in zip("一二", as_lots(half, [cut_m]), strict=True)
    ]
    road = road_of(lots, sections={"from": 500, "to": 3000, "type": "bridge"})
    assert road.length == pytest.approx(4000)
    bridges = road.sections.query("type == 'bridge'")
    assert bridges["length_m"].tolist() == pytest.approx([2500] * (1 if aside_m == 8 else 2))


@pytest.mark.parametrize("gap_m", [-12, 0.6, 30])
def test_lots_that_overlap_or_fall_short_a_little_are_one_line(gap_m):
    lots = [([(0, 0), (1000, 0)], {"route": "一标"}), ([(1000 + gap_m, 0), (3000, 0)], {"route": "二标"})]
    road = road_of(lots, traffic=[traffic(1, route="一标"), traffic(1, route="二标")])
    assert road.length == pytest.approx(3000)
    assert list(road.sections["route"].unique()) == ["main"]


@pytest.mark.parametrize("name", ["连接线", "AK线", "X301", "ramp"])
def test_another_road_that_carries_on_from_the_main_line_stays_a_route(name):
    road = road_of([([(0, 0), (2000, 0)], {"route": "K线"}), ([(2000, 0), (2500, 0)], {"route": name})])
    assert road.sections[["route", "from_m"]].to_numpy().tolist() == [["K线", 0], [name, 0]]
