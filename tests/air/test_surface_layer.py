"""The surface-layer model and ARM2, as a project and the library use them."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
import shapely

import road_eia_gis as eia
from road_eia_gis.air.no2 import Arm2
from road_eia_gis.air.surface_layer import turbulence
from road_eia_gis.arrays import bounds_of
from road_eia_gis.errors import InputError
from road_eia_gis.maps.themes import air as air_maps
from road_eia_gis.report.prose import air as air_prose
from road_eia_gis.report.prose import formulas
from road_eia_gis.standards import load_rules
from tests.air.surface_layer_sum import brute_force, psi
from tests.builders import ORIGIN, STRAIGHT, TRAFFIC, frame_of
from tests.reference import surface_layer as reference
from tests.reference.test_standing import assert_printed

pytestmark = pytest.mark.filterwarnings("ignore")  # the library's warnings are read from its objects

SURFACE = {"model": "surface_layer"}
WIND = {"wind_from": 200, "wind_speed": 2.5, "stability": "E"}
MEASURED = {"wind_from": 200, "wind_speed": 2.5, "ustar": 0.15, "obukhov": 30, "mixing_height": 140}
PLACES = [(1000, 30), (1000, 120), (1000, -40)]


def road_of(**keys):
    return eia.Road(frame_of([STRAIGHT]), traffic=[TRAFFIC], **keys)


ROAD = road_of()


def at(places=PLACES, road=ROAD, pollutant="NO2", averaging="1h", total=False, **air):
    points = frame_of(shapely.points(places))
    model = eia.AirModel(road, **air)
    return model.concentrations(points, 2030, pollutant, averaging, total=total).to_numpy()


def run(places=PLACES, tables=None, **air):
    layers = {
        "road": frame_of([STRAIGHT]),
        "receptors": frame_of(shapely.points(places), name=list("abc")[: len(places)]),
    }
    air = {"pollutants": ["NO2"], "grid": 0} | air
    return eia.run(
        {"format": 1, "language": "en", "layers": layers, "traffic": [TRAFFIC], "air": air} | (tables or {}),
        only="air",
    )


def hours_of(count=48, **columns):
    return pd.DataFrame(columns, pd.date_range("2024-07-01", periods=count, freq="h"))


@pytest.mark.parametrize(("height", "h", "depth"), [(0, 1.0, 0), (8, 9.0, 0), (-6, 1.0, 6)])
def test_a_divided_road_gives_the_brute_force_sum_over_its_carriageways(height, h, depth):
    tables = {"road": {"lanes": 4, "lane_width": 3.5, "median": 6, "height": height}}
    results = run(tables=tables, **SURFACE, roughness=0.2, weather=[{"name": "w", **MEASURED}])
    strength = results.tables["air_emissions"].query("averaging == '1h'")["emission_mg_m_s"].item()
    # 8 of 11 vehicles are 1.53 m high and the others 4 m, which gives σz0 = 1.74 m.
    source = {"h": h, "sigma_z0": math.hypot(1.75, depth / 2.15), "half_width": 3.5}
    points, air = np.insert(np.array(PLACES, float), 2, 1.5, axis=1), (0.15, 30, 0, 140, 0.2, 2.5, 10)
    halves = [brute_force([(0, y), (2000, y)], points, air, 200, **source) for y in (-6.5, 6.5)]
    rows = results.tables["air_receptors"].query("averaging == '1h'")
    assert rows["contribution_mg_m3"].to_numpy() == pytest.approx(strength * sum(halves) / 2, rel=0.02)
    assert "taken to be at 10 m" in str(results.assumptions)


def test_run_and_the_library_agree_and_name_the_model():
    results = run(**SURFACE, grid=100, series=hours_of(**WIND), weather=[{"name": "w", **WIND}])
    rows = results.tables["air_receptors"].query("averaging == '1h'")
    steady, series = (
        rows[rows["weather"] == name]["contribution_mg_m3"].to_numpy() for name in ("w", "series")
    )
    assert at(**SURFACE, weather=WIND) == pytest.approx(steady, rel=1e-3)
    assert series == pytest.approx(steady, rel=0.01)
    frames = results.tables | results.layers
    for name in ("receptors", "series", "profile", "maxima", "contours", "bands"):
        assert set(frames[f"air_{name}"]["model"]) == {"surface_layer"}
    assert {grid.tags["model"] for grid in results.grids.values()} == {"surface_layer"}
    assert "surface-layer line-source model" in str([part.method for part in results.worded.parts])


@pytest.mark.parametrize(
    ("model", "words"),
    [("standard", "the model of JTG B03—2006"), ("surface_layer", "the surface-layer model")],
)
def test_maps_and_documents_name_the_model_and_give_its_formula(model, words):
    results = run(model=model, grid=200).worded
    assert words in str(next(air_maps.themes(results)).remarks)
    assert words in [each.text for each in air_prose.verdict(results)][-1]
    assert ("meander" in str(list(formulas.of("air", results)))) == (model == "surface_layer")


def test_a_tile_of_the_series_can_go_to_a_worker():
    inputs = eia.AirModel(ROAD, **SURFACE, no2="arm2", weather=hours_of(**WIND))._inputs
    [case] = inputs.series_cases(inputs.exhaust)
    points = np.insert(ORIGIN + PLACES, 2, 1.5, axis=1)
    sent = pickle.loads(pickle.dumps(case.model.near(bounds_of(points))))
    np.testing.assert_array_equal(sent(points), case.model(points))


def test_the_profile_is_that_of_a_long_road():
    weather = {"name": "w", "wind_from": 180, "wind_speed": 3, "stability": "D"}
    results = run([(1000, 40)], **SURFACE, no2="arm2", weather=[weather])
    profile = results.tables["air_profile"].query("wind_angle_deg == 90 and distance_m == 40")
    expected = results.tables["air_receptors"]["contribution_mg_m3"].to_numpy()
    assert profile["contribution_mg_m3"].to_numpy() == pytest.approx(expected, rel=0.01)


def test_the_worst_hour_is_the_highest_of_all_directions():
    results = run(**SURFACE, roughness=0.01)
    strength = results.tables["air_emissions"].query("averaging == '1h'")["emission_mg_m_s"].item()
    # Class F over this ground is L = 1/0.107 m, and u* follows from the profile at 10 m.
    length = 1 / 0.107
    ustar = float(0.4 / (np.log(995) - psi(9.95 / length) + psi(0.01 / length)))
    air, point = (ustar, length, 0, 2400 * ustar**1.5, 0.01, 1, 10), [(*PLACES[0], 1.5)]
    source = {"sigma_z0": 1.75, "half_width": 3.75, "step_m": 2}
    by_wind = [
        sum(brute_force([(0, y), (2000, y)], point, air, wind, **source).item() for y in (-5.25, 5.25)) / 2
        for wind in range(90, 271, 10)
    ]
    found = results.tables["air_receptors"]["contribution_mg_m3"].iloc[0]
    assert found == pytest.approx(strength * max(by_wind), rel=0.02)


def test_a_series_is_its_hours_one_by_one():
    distinct = {"wind_from": [10, 95, 181, 250], "wind_speed": [0.6, 5, 2, 1.4], "stability": list("ACEF")}
    hours = hours_of(24, **{name: values * 6 for name, values in distinct.items()})
    even = TRAFFIC | {"night": TRAFFIC["day"]}
    road = eia.Road(frame_of([STRAIGHT]), traffic=[even])
    cases = [{"name": f"h{n}", **hour} for n, hour in enumerate(hours[:4].to_dict("records"))]
    rows = run(tables={"traffic": [even]}, **SURFACE, weather=cases).tables["air_receptors"]
    each = rows.query("averaging == '24h'").groupby("id")["contribution_mg_m3"]
    air = SURFACE | {"road": road, "weather": hours, "traffic_by_hour": [1] * 24}
    assert at(**air) == pytest.approx(each.max().to_numpy(), rel=0.02)
    assert at(**air, averaging="annual") == pytest.approx(each.mean().to_numpy(), rel=0.02)


@pytest.mark.parametrize("model", ["standard", "surface_layer"])
def test_a_portal_lies_on_the_road_outside_it_whatever_the_tunnels_height(model):
    def beside_portal(road_height, **tunnel):
        sections = [
            {"from": 350, "to": 500, "height": 0},
            {"from": 500, "to": 1500, "type": "tunnel", **tunnel},
        ]
        return at([(450, 35)], road_of(height=road_height, sections=sections), model=model).item()

    inherited = beside_portal(5)
    assert inherited == beside_portal(5, height=-40)
    assert inherited == pytest.approx(beside_portal(0), rel=0.1)


def test_a_road_that_is_all_tunnel_or_has_no_traffic_by_night():
    assert at(road=road_of(type="tunnel"), **SURFACE).min() > 0
    quiet = TRAFFIC | {"night": {"small": 0, "medium": 0, "large": 0}}
    road = eia.Road(frame_of([STRAIGHT]), traffic=[quiet])
    assert at(road=road, **SURFACE, weather=hours_of(**WIND), averaging="annual").min() > 0


def test_the_heat_balance_gives_the_values_worked_by_hand():
    # K = 990·sin 60° − 30 = 827.4; A = 0.2014; Rn = (660.7 + 387.1 − 459.3)/1.12 = 525.5
    assert turbulence.sensible_heat_flux(60, 0, 300, 0.2, 1.0) == pytest.approx(0.45 * 525.5, rel=1e-3)
    wind, height, roughness = np.array([1.0, 5.0]), np.full(2, 10.0), np.full(2, 0.1)
    ustar, obukhov = turbulence.convective_scales(wind, height, roughness, np.full(2, 200.0), 101_325)
    assert ustar == pytest.approx(
        0.4 * wind / (np.log(100) - psi(10 / obukhov) + psi(0.1 / obukhov)), rel=1e-3
    )
    assert obukhov == pytest.approx(-1.1766 * 1004 * 300 * ustar**3 / (0.4 * 9.81 * 200), rel=1e-3)
    # Cd = 0.08686 and Uc = 2.657 m/s under a clear sky at 288 K
    ustar, obukhov = turbulence.stable_scales(wind, height, roughness, np.zeros(2), np.full(2, 288.0))
    assert ustar == pytest.approx([0.04343, 0.4011], rel=1e-3)
    assert obukhov == pytest.approx([4.087, 131.2], rel=1e-3)


def test_a_land_cover_has_the_roughness_of_the_season():
    july = {"weather": hours_of(**WIND), **SURFACE}
    crops = at(**july, roughness="crops")
    assert crops == pytest.approx(at(**july, roughness=0.2))
    assert crops != pytest.approx(at(**july, roughness=0.01), rel=0.05)


@pytest.mark.parametrize(
    ("air", "message"),
    [
        ({"weather": MEASURED | {"ustar": -0.2}}, "ustar"),
        ({"weather": MEASURED | {"obukhov": 0}}, "cannot be 0"),
        ({"weather": {"wind_from": 0, "wind_speed": 2, "ustar": 0.2}}, "do not settle the stability"),
        ({"roughness": "forest"}, "broadleaf, conifer"),
        ({"roughness": 0}, "is not a roughness"),
        ({"roughness": 2}, "too near a roughness length of 2 m"),
        ({"roughness": "town", "wind_height": 3, "weather": hours_of(**WIND)}, "a wind at 3 m is too near"),
        ({"weather": hours_of(**WIND, mixing_height=0)}, "'mixing_height' cannot be 0"),
    ],
)
def test_values_that_cannot_be_are_refused(air, message):
    with pytest.raises(InputError, match=message):
        eia.AirModel(ROAD, **SURFACE, **air)


def test_the_standards_model_says_what_it_does_not_use():
    results = run(initial_spread=2, weather=[{"name": "w", **MEASURED, "obukhov": 10}])
    assert "does not disperse by initial_spread" in str(results.warnings)
    assert "does not disperse by ustar, mixing_height" in str(results.warnings)
    expected = at(weather=WIND | {"stability": "F"})
    rows = results.tables["air_receptors"].query("averaging == '1h'")
    assert rows["contribution_mg_m3"].to_numpy() == pytest.approx(expected, rel=1e-3, abs=1e-6)


@pytest.mark.parametrize(("room", "is_said"), [(0.5, False), (1.5, True), (2.5, False)])
def test_a_narrow_complies_of_the_standards_model_is_questioned(room, is_said):
    background = 0.2 - room * at(PLACES[:1]).item()
    results = run(PLACES[:1], background={"NO2": float(background)})
    assert ('Check with air.model = "surface_layer"' in str(results.warnings)) == is_said
    assert ("checked with the surface-layer model" in str(results.findings)) == is_said


def test_arm2_has_its_published_landmarks_and_never_falls():
    arm2, nox = Arm2.of(load_rules()), np.array([0.02, 0.114, 0.149, 0.283, 50.0])
    assert arm2.no2(nox) / nox == pytest.approx([0.9, 0.9, 0.8, 0.5, 0.5], abs=0.002)
    assert (np.diff(arm2.no2(np.linspace(0, 3, 3001))) > 0).all()


@pytest.mark.parametrize(
    ("model", "weather"),
    [("standard", "worst"), ("standard", hours_of(**WIND)), ("surface_layer", WIND)],
    ids=["worst", "series", "steady"],
)
def test_arm2_takes_the_total_of_nox_or_else_adds_the_background_afterwards(model, weather):
    air = {"model": model, "weather": weather, "pollutants": ["NO2", "NOx"]}
    nox, no2 = at(**air, pollutant="NOx"), Arm2.of(load_rules()).no2
    air |= {"no2": "arm2", "total": True, "pollutants": ["NO2"]}
    assert at(**air, background={"NOx": 0.13, "NO2": 0.05}) == pytest.approx(no2(nox + 0.13), rel=1e-4)
    assert at(**air, background={"NO2": 0.05}) == pytest.approx(no2(nox) + 0.05, rel=1e-4)


def test_arm2_works_hour_by_hour_and_says_which_background_it_took():
    air = {"weather": hours_of(**WIND), "traffic_by_hour": [1] * 24, "averaging": "annual", **SURFACE}
    air["road"] = eia.Road(frame_of([STRAIGHT]), traffic=[TRAFFIC | {"night": TRAFFIC["day"]}])
    nox, no2 = at(**air, pollutants=["NOx"], pollutant="NOx"), Arm2.of(load_rules()).no2
    found = at(**air, no2="arm2", background_series=hours_of(NOx=[20, 300] * 24), total=True)
    assert found == pytest.approx((no2(nox + 0.02) + no2(nox + 0.3)) / 2, rel=1e-4)
    assert "added afterwards" in str(eia.AirModel(ROAD, no2="arm2", background={"NO2": 0.05}).assumptions)
    both = eia.AirModel(ROAD, no2="arm2", background={"NO2": 0.05, "NOx": 0.07})
    assert "the NO2 given was not used" in str(both.notes)


def test_the_manuals_figures_are_todays():
    assert_printed(reference.figures(), "air-surface-layer.md")
