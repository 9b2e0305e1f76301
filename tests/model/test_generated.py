"""Generated projects: none crashes, and how a project is drawn changes no verdict."""

import numpy as np
import pandas as pd
import pytest
import shapely

import road_eia_gis
from tests.builders import placed
from tests.model import generator

TOPICS = "noise,air,water,land,risk"
REDRAWN = [generator.as_carriageways, generator.reordered, generator.cut_in_two, generator.with_silent_ramp]


def assess(site, folder, only=TOPICS):
    return road_eia_gis.run(site.write(folder, grids=False), only=only)


def judged(results):
    """The verdicts and grades, and each receptor's margins over its noise limit."""
    tables = results.tables
    noise = tables["noise_receptors"].assign(margin=lambda t: t["predicted_db"] - t["limit_db"])
    verdicts = {
        "grades": dict(
            tables["grades"][tables["grades"]["name"].isna()][["topic", "grade"]].astype(str).to_numpy()
        ),
        "areas": tables["protected_areas"].groupby("name")["relation"].first().to_dict(),
        "risk": len(tables.get("risk_stretches", ())) > 0,
    }
    for name, keys in (
        ("air_receptors", ["year", "pollutant"]),
        ("construction_receptors", ["construction_phase", "period"]),
    ):
        verdicts[name] = (
            tables[name].groupby(["name", *keys])["verdict"].max().to_dict()
        )  # "exceeds" sorts last
    return verdicts, noise.groupby(["name", "year", "period"])["margin"].max()


def check_redrawn(seed, folder, ways=REDRAWN):
    site = generator.generate(seed, carriageways=False)
    verdicts, margins = judged(assess(site, folder / "plain"))
    for way in ways:
        other, own = judged(assess(way(site, np.random.default_rng(seed)), folder / way.__name__))
        assert other == verdicts, way.__name__
        pd.testing.assert_series_equal(own, margins, atol=0.3, rtol=0, obj=way.__name__)


def check_worst_points(seed, folder):
    """Points strewn over the villages, as receptors of their own, against the villages."""
    site, rng = generator.generate(seed).with_layer("buildings", []), np.random.default_rng(seed)
    taken = assess(site, folder / "plain", "scoping").layers["land_take"].union_all()
    points = []
    for village in (feature for feature in site.layers["receptors"] if feature["shape"].area):
        for xy in rng.uniform(*np.reshape(village["shape"].bounds, (2, 2)), (40, 2)):
            point, name = shapely.Point(xy), f"{village['name']}/{len(points)}"
            if village["shape"].contains(point) and not taken.dwithin(placed(point), 0.1):
                points.append(village | {"shape": point, "name": name})
    tables = assess(
        site.with_layer("receptors", site.layers["receptors"] + points), folder / "strewn", "noise,air"
    ).tables
    noise = tables["noise_receptors"].assign(margin=lambda t: t["predicted_db"] - t["limit_db"])
    air = tables["air_receptors"].assign(db=lambda t: 10 * np.log10(t["contribution_mg_m3"] + 1e-4))
    for table, column, keys, slack in (
        (noise, "margin", ["period"], 1),
        (air, "db", ["pollutant"], 10 * np.log10(1.1)),
    ):
        table["village"], own = table["name"].str.partition("/")[0], table["name"].str.contains("/")
        whole, worst = (
            rows.groupby(["village", "year", *keys])[column].max() for rows in (table[~own], table[own])
        )
        assert len(worst)
        assert (worst - whole).max() <= slack, column


@pytest.mark.parametrize("seed", range(4))
def test_a_project_runs_with_default_grids(tmp_path, seed):
    results = road_eia_gis.run(generator.generate(seed).write(tmp_path))
    assert generator.invalid_layers(results) == []
    assert {"noise_bands", "air_bands"} <= results.layers.keys()


@pytest.mark.parametrize("seed", range(2))
def test_drawing_it_otherwise_changes_nothing(tmp_path, seed):
    check_redrawn(seed, tmp_path)


@pytest.mark.parametrize("seed", range(2))
def test_a_receptor_is_as_bad_as_any_point_of_it(tmp_path, seed):
    check_worst_points(seed, tmp_path)
