"""Measures. Barriers are checked by feeding them back, and against a search through all stretches."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
import shapely

from road_eia_gis.errors import InputError
from road_eia_gis.noise.mitigation import Plan
from road_eia_gis.noise.mitigation.options import barrier_height_options
from road_eia_gis.noise.mitigation.walls import Wall, with_walls
from road_eia_gis.noise.topic import Noise
from road_eia_gis.project import load_project
from road_eia_gis.study import open_study
from tests.builders import TRAFFIC, curve, hairpin, run, write_project
from tests.noise.scenery import layers_of, receptors_at

QUIET = {"background": {"day": 45, "night": 38}, "distance_law": "line"}
ALWAYS = {"barriers": "always"}
MAIN = [(-3000, 0), (3000, 0)]
SPEED = {"small": 80, "medium": 65, "large": 60}
WIDE = {"lanes": 4, "median": 2, "boundary": 20, "land_take": 20}
SIZE = ["route", "side", "position", "from_m", "to_m", "height_m"]


def flow(day, night, **more):
    day, night = (dict(zip(SPEED, counts, strict=True)) for counts in (day, night))
    return {"year": 2030, "day": day, "night": night, "speed": SPEED} | more


LIGHT = [flow((500, 100, 50), (110, 20, 10))]  # a few dB over at 60 m


def measures(folder, receptors, noise=QUIET, routes=None, **tables):
    road = {"road": (list(routes.values()), {"route": list(routes)})} if routes else {}
    layers = layers_of(folder, receptors=receptors, **road)
    return run(folder, layers=layers, noise=noise, only="noise", **tables)


def planned(folder, receptors, mitigation=ALWAYS, **tables):
    layers = layers_of(folder, receptors=receptors)
    path = write_project(folder, layers=layers, noise=QUIET, mitigation=mitigation, **tables)
    noise = Noise(open_study(load_project(path), folder))
    return Plan(noise.site, noise.levels)


def excess_behind(plan, wall):
    """At every point, from the whole model, with none of the design's short cuts."""
    model = with_walls(plan.site.model, [wall] if wall else [], 0.6)
    return plan.worst_excess_db(plan.before.under(model, np.ones(len(plan.before.points), bool)))


def fed_back(folder, found, receptors, lower_m=0, **tables):
    """The receptors' table, with the proposed barriers as a layer."""
    walls = found.layers["barriers_proposed"]
    walls.assign(height_m=walls["height_m"] - lower_m).to_file(folder / "walls.gpkg")
    layers = layers_of(folder, receptors=receptors) | {"barriers": "walls.gpkg"}
    again = run(folder, layers=layers, only="noise", mitigation={"barriers": "never"}, **tables)
    table = again.tables["noise_receptors"]
    return table.assign(margin=table["limit_db"] - table["predicted_db"])


@pytest.mark.parametrize(
    "road",
    [{"height": 2}, {"type": "bridge", "height": 6, "crash_wall": 0}, {"height": -1.5, "boundary": 16}],
)
def test_the_barriers_fed_back_give_the_margin_claimed_and_half_a_metre_lower_do_not(tmp_path, road):
    villages = [shapely.box(-700, 20, -550, 60), shapely.box(450, 20, 530, 100)], {"floors": [2, 2]}
    project = {"lines": [curve()], "road": road, "noise": QUIET, "traffic": LIGHT}
    found = measures(tmp_path, villages, mitigation=ALWAYS, **project)
    assert found.tables["noise_measures"]["measure"].tolist() == ["barrier", "barrier"]
    assert found.tables["noise_exposure"].query("case == 'after'")["receptors"].sum() == 0
    claimed = found.tables["barriers_proposed"]["margin_db"].to_numpy()
    built, lower = (
        fed_back(tmp_path, found, villages, lower_m, **project).groupby("id")["margin"].min().to_numpy()
        for lower_m in (0, 0.5)
    )
    assert built == pytest.approx(claimed, abs=0.15)
    assert built.max() >= 1
    assert (lower < np.minimum(built, 1)).all()


def test_no_other_stretch_and_height_is_cheaper(tmp_path):
    plan = planned(tmp_path, receptors_at([(1000, 50), (1060, 60)]), traffic=LIGHT)
    (best,), prices = plan.walls, plan.settings.prices
    assert excess_behind(plan, best).max() <= -1
    for height_m, start in product(np.arange(2, 6.1, 0.5), range(0, 11, 2)):
        # The longest wall of this height and start that costs less
        cheaper = [Wall(best.course, height_m, (start, end)) for end in range(11)]
        for wall in [wall for wall in cheaper if wall.cost_yuan(prices) < 0.97 * best.cost_yuan(prices)][:1]:
            assert excess_behind(plan, wall).max() > -1


@pytest.mark.parametrize(("distance", "most"), [(20, 150), (110, 150), (110, 50), (110, 83)])
def test_a_barrier_runs_past_its_receptor_by_50_m_to_the_greatest_extension(tmp_path, distance, most):
    village = [shapely.box(903, distance, 1106, distance + 10)], {}
    (wall,) = planned(tmp_path, village, ALWAYS | {"max_extension": most}).walls
    assert 50 <= 903 - wall.stations[0] <= most
    assert 50 <= wall.stations[1] - 1106 <= most


def test_an_extension_under_50_m_is_refused(tmp_path):
    with pytest.raises(InputError, match="max_extension"):
        run(tmp_path, mitigation={"max_extension": 20})


@pytest.mark.parametrize(("apart", "count"), [(140, 1), (190, 1), (500, 2)])
def test_neighbours_with_a_short_gap_are_joined(tmp_path, apart, count):
    plan = planned(tmp_path, receptors_at([(700, 55), (700 + apart, 55)]), traffic=LIGHT)
    assert len(plan.walls) == count
    assert plan.worst_excess_db(plan.after).max() <= -1


def test_the_height_stops_where_half_a_metre_gains_little(tmp_path):
    plan = planned(tmp_path, receptors_at([(1000, 120)]), traffic=[flow((2400, 300, 300), (600, 75, 75))])
    (wall,) = plan.walls
    lower, own, higher = (
        excess_behind(plan, replace(wall, height_m=wall.height_m + more)).item() for more in (-0.5, 0, 0.5)
    )
    assert own > 0
    assert lower - own >= 0.3 > own - higher


def test_the_options_are_those_of_tracing_every_point_behind_every_height(tmp_path):
    village = [shapely.box(900, 30, 1150, 130)], {"households": [200], "floors": [2]}
    plan = planned(tmp_path, village)
    (found,) = barrier_height_options(plan, plan.choices[:1])
    assert len({len(option.left) for option in found}) > 3
    for option in found:
        excess = excess_behind(plan, option.wall)
        assert set(plan.before.points["home"][option.left]) == set(plan.before.points["home"][excess > 0])
        assert option.excess_db == pytest.approx(max(excess.max(), 0), abs=0.05)


def test_a_group_that_gets_windows_has_its_options_too(tmp_path):
    tables = measures(tmp_path, receptors_at([(1000, 20)], households=[40])).tables
    none, *_, enough = tables["barrier_options"].itertuples()
    assert (none.proposed, none.households_cured, none.total_cost) == (True, 0, 40 * 1.5)
    assert (enough.proposed, enough.households_cured, enough.total_cost) == (False, 40, enough.cost)
    assert enough.cost == pytest.approx(300 * (1000 + 800 * enough.height_m) / 1e4)


@pytest.mark.parametrize(("zone", "indoors"), [("1", 30), ("2", 35), ("4a", 35)])
def test_windows_take_the_level_down_to_the_limit_in_bedrooms(tmp_path, zone, indoors):
    house = receptors_at([(1000, 20)], households=[1], zone=[zone])
    tables = measures(tmp_path, house, traffic=[flow((900, 200, 200), (600, 150, 150))]).tables
    outdoors = tables["noise_receptors"].query("period == 'night'")["predicted_db"].item()
    assert tables["noise_measures"]["insulation_db"].item() == pytest.approx(outdoors - indoors)


def test_people_stand_in_for_households_but_not_in_a_school(tmp_path):
    places = receptors_at([(400, 58), (1500, 58)], people=[180, 900], kind=["residential", "school"])
    found = measures(tmp_path, places, mitigation={"max_height": 0.5})
    table = found.tables["noise_measures"].query("measure == 'windows'")
    assert table["households"].tolist() == pytest.approx([60, np.nan], nan_ok=True)
    assert measures(tmp_path, places).tables["barriers_proposed"]["to_m"].tolist() == [550]


def test_the_barrier_goes_on_the_loud_road_and_not_on_the_nearest(tmp_path):
    routes = {"main": MAIN, "ramp": [(0, 150), (0, 500)]}
    traffic = [
        flow((2400, 300, 300), (600, 75, 75), route="main"),
        flow((50, 5, 5), (10, 1, 1), route="ramp"),
    ]
    village = [shapely.box(30, 110, 130, 200)], {"households": [120]}
    project = {"routes": routes, "traffic": traffic, "road": WIDE}
    wall = measures(tmp_path, village, mitigation=ALWAYS, **project).tables["barriers_proposed"].squeeze()
    assert wall[["route", "side", "from_m", "to_m"]].tolist() == ["main", "left", 2880, 3280]
    assert wall["reduction_db"] > 3


def test_a_big_village_gets_one_barrier_and_a_true_count(tmp_path):
    town = shapely.box(-1000, 25, 1000, 1525)
    project = {"lines": [MAIN], "road": WIDE, "traffic": [flow((700, 150, 150), (280, 60, 60))]}
    found = measures(tmp_path, ([town], {"households": [3000]}), mitigation=ALWAYS, **project)
    assert found.tables["barriers_proposed"][["from_m", "to_m"]].to_numpy().tolist() == [[1850, 4150]]
    # A point for every 40 m by 10 m, which is 0.4 households, as far as any is over the limit
    houses = receptors_at(list(product(range(-980, 1000, 40), range(30, 500, 10))))
    path = write_project(
        tmp_path,
        layers=layers_of(tmp_path, receptors=houses) | {"barriers": "walls.gpkg"},
        noise=QUIET,
        **project,
    )
    found.layers["barriers_proposed"].to_file(tmp_path / "walls.gpkg")
    over = (Noise(open_study(load_project(path), tmp_path)).levels.margin.max(axis=0) > 0).sum() * 0.4
    assert found.tables["noise_measures"]["households"].sum() == pytest.approx(over, rel=0.3)


def test_a_village_between_two_routes_gets_a_barrier_on_each_and_its_windows_once(tmp_path):
    routes = {"south": MAIN, "north": [(-2000, 180), (2000, 240)]}
    traffic = [flow((2400, 300, 300), (500, 70, 70), route=name) for name in routes]
    village = [shapely.box(-60, 70, 60, 140)], {"households": [80]}
    tables = measures(tmp_path, village, routes=routes, traffic=traffic, mitigation=ALWAYS).tables
    assert tables["barriers_proposed"][["route", "side"]].to_numpy().tolist() == [
        ["south", "left"],
        ["north", "right"],
    ]
    left = tables["noise_exposure"].query("case == 'after' and period == 'night'")["households"].sum()
    assert 0 < tables["noise_measures"]["households"].sum() == pytest.approx(left, abs=1)


def test_a_house_inside_a_hairpin_gets_a_barrier_on_both_legs(tmp_path):
    plan = planned(tmp_path, receptors_at([(-400, 36)]), lines=[hairpin()])
    assert len(plan.walls) == 2
    assert plan.worst_excess_db(plan.after).max() <= 0


def test_one_barrier_screens_two_carriageways_that_keep_their_own_lines(tmp_path):
    lines = [MAIN, [(3000, -15), (500, -60), (-500, -60), (-3000, -15)]]
    plan = planned(tmp_path, receptors_at([(0, 25)]), lines=lines, road={"carriageway": "half"})
    assert any(route.follows for route in plan.site.study.road.routes.values())
    assert [wall.line.centroid.y > 3_500_000 for wall in plan.walls] == [True]
    assert len(plan.choices) == 1
    assert plan.worst_excess_db(plan.after).max() <= -1


@pytest.mark.parametrize("reflections", [0, 1])
def test_barriers_on_both_sides_give_the_levels_claimed(tmp_path, reflections):
    village = [shapely.box(900, -60, 1100, 60)], {"households": [120], "floors": [2]}
    noise = QUIET | {"reflections": reflections}
    found = measures(tmp_path, village, noise, mitigation=ALWAYS | {"absorption": 0.2})
    walls = found.tables["barriers_proposed"]
    assert walls[["side", "absorption"]].to_numpy().tolist() == [["left", 0.2], ["right", 0.2]]
    again = fed_back(tmp_path, found, village, noise=noise)
    assert again["margin"].min() == pytest.approx(walls["margin_db"].min(), abs=0.02)
    claimed = found.tables["noise_mitigated"].query("period == 'night'")
    assert claimed["after_db"].max() == pytest.approx(
        again.query("period == 'night'")["predicted_db"].max(), abs=0.02
    )


@pytest.mark.parametrize("seed", range(4))
def test_cutting_a_village_or_adding_an_empty_ramp_changes_no_measure(tmp_path, seed):
    rng = np.random.default_rng(seed)
    west, south, length, depth = rng.uniform((-200, 22, 100, 80), (0, 55, 400, 300)).round()
    village = shapely.box(west, south, west + length, south + depth)
    knife = (
        shapely.box(-900, 0, west + length / 3, 900) if seed % 2 else shapely.box(-900, 0, 900, south + 60)
    )
    parts = [village & knife, village - knife]
    whole = [village], {"households": [70]}
    traffic = [flow((1600, 300, 300), (350, 60, 60), route="main")]
    empty = flow((0, 0, 0), (0, 0, 0), route="ramp")
    ramp = [(west - 60, south), (west - 60, 600)]
    first, *others = (
        measures(tmp_path, receptors, routes={"main": MAIN} | routes, traffic=traffic + more).tables
        for receptors, routes, more in (
            (whole, {}, []),
            ((parts, {"households": [70 * part.area / village.area for part in parts]}), {}, []),
            (whole, {"ramp": ramp}, [empty]),
        )
    )
    assert len(first["barriers_proposed"]) == 1
    for tables in others:
        assert tables["barriers_proposed"][SIZE].equals(first["barriers_proposed"][SIZE])
        assert tables["noise_measures"]["households"].sum() == pytest.approx(
            first["noise_measures"]["households"].sum(), abs=3
        )


@pytest.mark.parametrize(
    ("distance", "households", "floors", "settings", "expected"),
    [
        (58, 60, 1, {}, "barrier"),
        (58, 40, 1, {}, "windows"),
        (64, 60, 1, {}, "windows"),
        (58, 60, 6, {}, "windows"),
        (58, 60, 1, {"barriers": "never"}, "windows"),
        (150, 60, 1, {}, "monitor"),
        (230, 60, 1, {"quiet_pavement": True}, "quiet_pavement"),
    ],
)
def test_the_measure_follows_the_commentary(tmp_path, distance, households, floors, settings, expected):
    receptors = receptors_at([(1000, distance)], households=[households], floors=[floors])
    table = measures(tmp_path, receptors, mitigation=settings).tables["noise_measures"]
    first = table.iloc[0]
    assert first["measure"] == expected
    assert (first["excess_after_db"] < first["excess_db"]) == (expected in ("barrier", "quiet_pavement"))
    if expected == "windows":
        assert table["cost"].item() == households * 1.5


def test_the_first_year_decides_and_the_design_year_sets_the_size(tmp_path):
    def doubled(period):
        return {name: 2 * flow for name, flow in TRAFFIC[period].items()}

    traffic = [TRAFFIC, TRAFFIC | {"year": 2040, "day": doubled("day"), "night": doubled("night")}]
    receptors = receptors_at([(1000, 150)], households=[60])
    assert (
        measures(tmp_path, receptors, traffic=traffic).tables["noise_measures"]["measure"].item() == "monitor"
    )
    early, late = (
        measures(tmp_path, receptors_at([(1000, 25)]), traffic=traffic, mitigation=ALWAYS | year).tables[
            "barriers_proposed"
        ]
        for year in ({"year": 2030}, {})
    )
    assert early["cost"].item() < late["cost"].item()
    assert late["cost"].item() == pytest.approx(
        (late["length_m"] * (1000 + 800 * late["height_m"])).item() / 1e4
    )


@pytest.mark.parametrize(
    ("columns", "settings", "told"),
    [
        ({"background_night": [52]}, {}, "background alone"),
        ({}, {"max_height": 0.5}, "No barrier of up to 0.5 m"),
    ],
)
def test_it_is_said_when_no_barrier_can(tmp_path, columns, settings, told):
    found = measures(tmp_path, receptors_at([(1000, 60)], **columns), mitigation=ALWAYS | settings)
    assert found.tables["barriers_proposed"].empty
    assert found.tables["noise_measures"]["measure"].tolist() == ["windows"]
    assert any(told in str(finding) for finding in found.parts[-1].findings)


def test_no_barrier_stands_in_a_tunnel(tmp_path):
    sections = [{"from": "K1+020", "to": "K1+100", "type": "tunnel"}]
    found = measures(tmp_path, receptors_at([(1000, 60), (1100, 60)]), mitigation=ALWAYS, sections=sections)
    wall = found.layers["barriers_proposed"].iloc[0]
    assert wall["length_m"] == pytest.approx(wall["to_m"] - wall["from_m"] - 80)
    assert wall["geometry"].length == pytest.approx(wall["length_m"])


def test_the_setback_is_the_furthest_compliance_distance(tmp_path):
    tables = run(tmp_path, only="noise").tables
    furthest = tables["noise_compliance"].query("zone == '2'")["distance_m"].max()
    assert tables["noise_setback"]["distance_m"].item() == np.ceil(furthest)


def test_the_setback_of_the_design_year_does_not_depend_on_heavier_later_years(tmp_path):
    years = [TRAFFIC, TRAFFIC | {"year": 2036}, TRAFFIC | {"year": 2044, "night": TRAFFIC["day"]}]
    tables = run(tmp_path, only="noise", traffic=years, mitigation={"year": 2036}).tables
    furthest = tables["noise_compliance"].query("zone == '2' and year == 2036")["distance_m"].max()
    assert tables["noise_setback"]["distance_m"].item() == pytest.approx(furthest, abs=2)
