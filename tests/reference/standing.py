"""Our standing against measurements and peers. Each function gives rows of the table in docs/method.md."""

from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.air.line_source.model import Dispersion, stability_index, wind_shares
from road_eia_gis.air.line_source.profile import beside_straight_road
from road_eia_gis.arrays import box_gaps
from road_eia_gis.grid import evaluate
from road_eia_gis.noise import formulas
from road_eia_gis.noise.propagation.scene import build_scene
from road_eia_gis.noise.surroundings import Surroundings
from road_eia_gis.project import load_project
from road_eia_gis.project.air import AirSettings
from road_eia_gis.standards import load_rules
from road_eia_gis.study import open_study
from tests.builders import SCENES
from tests.noise.scenery import model_of, on_map

HERE = Path(__file__).parent
# Golder's lines: the middle of each class lies at 1/L = a + b lg z0
GOLDER = {
    "A": (-0.096, 0.029),
    "B": (-0.037, 0.029),
    "C": (-0.002, 0.018),
    "D": (0, 0),
    "E": (0.004, -0.018),
    "F": (0.035, -0.036),
}
ROUGHNESS_M = 0.053


def idaho_falls():
    """The share within a factor of 2, and the median of predicted over measured."""
    table, rules = pd.read_csv(HERE / "idaho_falls.csv"), load_rules()
    measured = table["observed_ppb"] * 54 * 5.34 / table["release_g_s"]  # µg/m³ for 1 g/(m·s)
    middles = np.array([a + b * np.log10(ROUGHNESS_M) for a, b in GOLDER.values()])
    classes = np.array(list(GOLDER))[np.abs(1 / table[["obukhov_m"]].to_numpy() - middles).argmin(axis=1)]
    stability, dispersion = [stability_index(name, rules) for name in classes], Dispersion.of(rules)

    def highest(speed, index, angles, distance):
        wind = max(speed, dispersion.calm_m_s), index
        return 1e6 * beside_straight_road(dispersion, wind, (1.0, False), angles, (distance,), 1.5).max()

    def ours(**settings):
        speeds = table["wind_m_s_at_3m"] * wind_shares(AirSettings(**settings), rules)[stability]
        angles = [(wind_from - 180,) for wind_from in table["wind_from_deg"]]
        return np.array(list(map(highest, speeds, stability, angles, table["x_m"])))

    def score(predicted):
        return (predicted / measured).between(0.5, 2).mean(), (predicted / measured).median()

    wind = rules["air.worst"]["wind_m_s"], stability_index(rules["air.worst"]["stability"], rules)
    over = measured / [highest(*wind, tuple(range(0, 91, 10)), distance) for distance in table["x_m"]]
    return {
        "Idaho Falls, the wind as measured": score(ours()),
        "Idaho Falls, the wind reduced from 3 m": score(ours(wind_height=3)),
        "Idaho Falls, CALINE3": score(table["caline3_ug_m3_per_g_m_s"]),
        "Idaho Falls, R-LINE": score(table["rline_ug_m3_per_g_m_s"]),
        "Idaho Falls, above `worst`": ((over > 1).sum(), over.max()),
    }


def horonobe():
    """Our level over 24 hours less the measured one, in the mean. Speed and distance are not published."""
    table, fits = pd.read_csv(HERE / "horonobe.csv"), load_rules()["noise.emission"]
    day, night = formulas.energy(table["leq_06_22_db"]), formulas.energy(table["leq_22_06_db"])

    def high(speed, distance):
        one = {
            size: formulas.vehicle_level(speed, fits[size]["a"], fits[size]["b"])
            for size in ("small", "large")
        }
        streams = [formulas.stream_level(one[size], table[f"{size}_per_24h"] / 24, speed) for size in one]
        ours = formulas.add_levels(*streams) - formulas.distance_attenuation(distance)
        return np.mean(ours - formulas.level((2 * day + night) / 3))

    others = [high(speed, distance) for speed in (50, 70) for distance in (7.5, 10)]
    return {"Horonobe": (high(60, 7.5), min(others), max(others))}


def peer_scenes(folder):
    """What reflections add in the mean: in the peer, and here with two and with one."""
    walls = [[(-400, y), (400, y)] for y in (10.5, -10.5)]
    rows = ((30, range(-150, 139, 18)), (55, range(-144, 127, 18)), (80, range(-138, 133, 18)))
    houses = [shapely.box(x, y, x + 12, y + 8) for y, wests in rows for x in wests]
    scenes = {
        "parallel_barriers": ("Parallel barriers", {"barriers": (walls, {"height": [3, 3]})}),
        "village": ("Three rows of houses", {"buildings": (houses, {"height": [7] * len(houses)})}),
    }
    found = {}
    for name, peer in pd.read_csv(HERE / "peer_scenes.csv").groupby("scene"):
        title, layers = scenes[name]
        model = model_of(folder / name, [(-1000, 0), (1000, 0)], {}, {"facade_absorption": 0.1}, **layers)
        points = on_map(peer[["x", "y", "height"]].to_numpy())
        # The peer counts every wall, as our grids do.
        none, one, two = (model.for_grid(1.2).with_reflections(n)(points)[0] for n in range(3))
        found[title] = (peer["reflections"] - peer["top"]).mean(), (two - none).mean(), (one - none).mean()
    return found


def lorient():
    """Ours less the peer's: the mean, and the root of the mean square."""
    peer, project = pd.read_csv(HERE / "peer_lorient.csv"), load_project(SCENES / "lorient" / "project.toml")
    project = project.model_copy(
        update={"noise": project.noise.model_copy(update={"facade_absorption": 0.1})}
    )
    with journal.recording():
        site = Surroundings(open_study(project, SCENES / "lorient"))
        # The peer has every building, also those that our land take would clear.
        scene = build_scene(site.obstacles(built=False), site.natural, [site.sources.bed], site.settings)
        model = site.sources.model(scene).for_grid(4)
    xy = gpd.GeoSeries.from_xy(peer["x"], peer["y"], crs=2154).to_crs(site.study.road.crs).get_coordinates()
    points, added = xy.assign(height=4.0).to_numpy(), peer["reflections1_500"] - peer["top_500"]
    models = replace(model, scene=model.scene.with_only_kinds([])), model, model.with_reflections(1)
    bare, top, reflected = (evaluate(each, points)[0] for each in models)

    def added_within_500_m(point):
        near = model.with_only_segments(box_gaps(model.start, model.end, (*point[:2], *point[:2])) < 500)
        near = replace(near, physics=near.physics._replace(reach_m=np.float32(500)))
        return (
            (near.with_reflections(1)(point[None]) - near(point[None]))[0, 0] if len(near.route) else np.nan
        )

    differences = {
        "Lorient, the loss by buildings": bare - top - (peer["open_no_wind"] - peer["top_no_wind"]),
        "Lorient, what one reflection adds": reflected - top - added,
        "The same, with the peer's 500 m": list(map(added_within_500_m, points)) - added,
    }
    return {name: (each.mean(), np.sqrt((each**2).mean())) for name, each in differences.items()}
