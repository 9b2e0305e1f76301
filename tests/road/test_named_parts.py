"""Rows that name a lot or a carriageway. The places are worked out by hand."""

import pytest
import shapely

import road_eia_gis as eia
from road_eia_gis.road.names import ordinal_in
from tests.builders import ORIGIN, frame_of, run, write_layer
from tests.road.drawings import as_split, night_db, no2, places, road_of, traffic, tunnels

FIRST = [(0, 0), (2000, 0)]
SECOND = [(2000, 0), (5000, 0)]
LOTS = [(FIRST, {"route": "一标"}), (SECOND, {"route": "二标"})]


def bridges(road):
    """The x at which each bridge starts and ends."""
    bounds = road.sections.query("type == 'bridge'").bounds[["minx", "maxx"]] - ORIGIN[0]
    return bounds.round(-1).to_numpy().tolist()


def bridge(start, end, route):
    return {"route": route, "from": start, "to": end, "type": "bridge"}


def test_one_tunnel_through_two_lots_has_two_portals():
    rows = [bridge(500, 2000, "一标") | {"type": "tunnel"}, bridge(0, 500, "二标") | {"type": "tunnel"}]
    lots = road_of(LOTS, sections=rows)
    whole = road_of([([(0, 0), (5000, 0)], {})], sections={"from": 500, "to": 2500, "type": "tunnel"})
    assert tunnels(lots) == [(2000, 2)]
    assert no2(lots, [(2560, 40)]) == pytest.approx(no2(whole, [(2560, 40)]))


@pytest.mark.parametrize(
    ("spans", "expected", "warned"),
    [
        ([(100, 300)], [[2100, 2300]], False),
        ([(4000, 4200)], [[4000, 4200]], False),
        ([(2200, 2400)], [[4200, 4400]], True),
        ([(2200, 2400), (4000, 4100)], [[2200, 2400], [4000, 4100]], False),
        ([(100, 300), (2200, 2400)], [[2100, 2300], [4200, 4400]], False),
    ],
)
def test_the_rows_of_a_lot_tell_whose_chainage_they_use(spans, expected, warned):
    road = road_of(LOTS, sections=[bridge(*span, "二标") for span in spans])
    assert bridges(road) == expected
    assert any("could be the road's" in warning for warning in road.warnings) == warned


def test_a_receptor_on_a_lot_that_was_drawn_backwards(tmp_path):
    road = write_layer(tmp_path / "r.gpkg", [FIRST, SECOND[::-1]], route=["一标", "二标"])
    (tmp_path / "r.csv").write_text("name,route,chainage,side,distance_m\na,二标,K0+300,left,40\n", "utf-8")
    (row,) = run(tmp_path, layers={"road": road, "receptors": "r.csv"}).tables["receptors"].itertuples()
    assert (row.x, row.y) == pytest.approx((ORIGIN[0] + 4700, ORIGIN[1] - 40))
    assert (row.route, row.chainage, row.side) == ("main", "K4+700", "right")


@pytest.mark.parametrize(
    ("starts", "expected"),
    [
        (("K7+000", "K9+000"), [7500, 9500]),
        ((None, "K9+000"), [7500, 9500]),
        (("K7+000", "K20+000"), [7500, 20_500]),
        (("K0+000", "K0+000"), [500, 2500]),
        (("K3+000", "K0+000"), [4500, 2500]),
    ],
)
def test_lots_keep_their_chainage_unless_it_starts_afresh(starts, expected):
    road = road_of(
        [(line, keys | {"start_chainage": start}) for (line, keys), start in zip(LOTS, starts, strict=True)]
    )
    assert road.locate(places([(500, 9), (2500, 9)]))["chainage_m"].tolist() == pytest.approx(expected)


def test_posts_number_lots_as_they_would_one_line():
    posts = frame_of(shapely.points([(500, 0), (1500, 0), (3000, 0)]), name=["K8+500", "K7+500", "K6+000"])
    road = road_of(LOTS, chainage_posts=posts)
    assert road.locate(places([(100, 9), (4500, 9)]))["chainage"].tolist() == ["K8+900", "K4+500"]


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ({"from": "ZK1+400", "to": "ZK1+600"}, [[1400, 1600]]),
        ({"route": "左线", "from": 400, "to": 600}, [[1400, 1600]]),
        ({"route": "K线", "from": 1400, "to": 1600}, [[1400, 1600]] * 2),
    ],
)
def test_rows_on_a_split_stretch(row, expected):
    split = as_split(shapely.LineString([(0, 0), (4000, 0)]), 1000, 3000, 20, 0)
    rows = [row | {"type": "bridge"}, {"from": "YK2+000", "to": "YK2+100", "pavement": "concrete"}]
    assert bridges(road_of(split, sections=rows)) == expected


HALVES = [
    ([(0, y), (2000, y)], {"route": name, "carriageway": "half"}) for y, name in ((8, "左线"), (-8, "右线"))
]


@pytest.mark.parametrize(
    ("left", "right", "keys", "warned"),
    [
        (0.45, 0.55, {}, True),
        (0.5, 0.5, {"flows_of": "carriageway"}, False),
        (1, 1, {"flows_of": "road"}, False),
    ],
)
def test_a_row_for_each_carriageway_is_not_halved_again(left, right, keys, warned):
    apart = road_of(
        HALVES, traffic=[traffic(left, route="左线", **keys), traffic(right, route="右线", **keys)]
    )
    whole = road_of(HALVES)
    assert night_db(apart, [(1000, 100)]) == pytest.approx(night_db(whole, [(1000, 100)]), abs=0.1)
    assert apart._study.road.traffic.pcu_per_day == pytest.approx(
        whole._study.road.traffic.pcu_per_day.item()
    )
    assert any("is not halved" in warning for warning in apart.warnings) == warned


def test_a_lot_of_two_carriageways_shares_its_row_between_them():
    lots = [
        ([(x, y), (x + 2000, y)], {"route": name, "carriageway": "half"})
        for x, name, order in ((0, "一标", 1), (2000, "二标", -1))
        for y in (20, -20)[::order]
    ]
    named = road_of(lots, traffic=[traffic(1, route="一标"), traffic(3, route="二标")])
    plain = road_of(lots, traffic=[traffic(1, to=2000), traffic(3, **{"from": 2000})])
    points = [(1000, 80), (3000, 80), (3000, -80)]
    assert named.length == pytest.approx(4000)
    assert night_db(named, points) == pytest.approx(night_db(plain, points), abs=0.01)


def test_a_name_that_no_lot_has_is_refused():
    with pytest.raises(eia.InputError, match="no route '三标'"):
        road_of(LOTS, sections=bridge(0, 100, "三标"))


def test_the_numbers_of_lots():
    names = ["二标", "第十合同段", "十二标", "二十一标", "TJ-03", "Lot B", "西段"]
    assert list(map(ordinal_in, names)) == [2, 10, 12, 21, 3, 2, None]
