"""On whole projects, the library gives the numbers of `run`: levels within 0.01 dB, all else within 1 %."""

import geopandas as gpd
import pytest

import road_eia_gis as eia
from road_eia_gis.commands.sample import sample_folder
from road_eia_gis.standards.tomlfile import read_toml
from tests.builders import SCENES, needs_scenes

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::road_eia_gis.InputWarning")]
AROUND = ("buildings", "terrain", "woods", "existing_roads")


def check_against(results, project):
    """Give the project's keys to the library, with road and receptors as frames in degrees."""
    layers = project["layers"]
    design = {key: project[key] for key in ("traffic", "sections")} | project["road"]
    road = eia.Road(
        gpd.read_file(layers["road"]).to_crs(4326), crs=results.crs, sites=layers.get("sites"), **design
    )
    villages = gpd.read_file(layers["receptors"]).to_crs(4326)
    villages.index = villages.index[::-1].map("v{}".format)
    year = road.years[-1]

    noise = eia.NoiseModel(road, **{key: layers.get(key) for key in AROUND}, **project["noise"])
    table = results.tables["noise_receptors"].query("year == @year and period == 'night'")
    expected = table.groupby("id")["contribution_db"].max()
    assert noise.levels(villages, year, "night").tolist() == pytest.approx(expected.tolist(), abs=0.01)

    settings = {key: value for key, value in project["air"].items() if key not in ("stacks", "haul_roads")}
    air = eia.AirModel(road, buildings=layers["buildings"], **settings)
    table = results.tables["air_receptors"].query("year == @year and averaging == '1h'")
    expected = table.groupby("id")["contribution_mg_m3"].max()
    assert air.concentrations(villages, year).tolist() == pytest.approx(expected.tolist(), rel=0.01)

    ranges = eia.evaluation_ranges(road, layers["protected_areas"], water=layers["water"], noise=noise)
    expected = results.layers["evaluation_ranges"].set_index("topic").area[ranges["topic"]]
    assert ranges.area.tolist() == pytest.approx(expected.tolist(), rel=0.01)
    assert road.land_take().area.sum() == pytest.approx(results.layers["land_take"].area.sum(), rel=0.01)


def test_on_the_sample(sample_results, monkeypatch):
    monkeypatch.chdir(sample_folder())
    check_against(sample_results, read_toml(sample_folder() / "project.toml"))


@needs_scenes
def test_on_a_real_road(monkeypatch):
    monkeypatch.chdir(SCENES / "swellendam")
    project = read_toml(SCENES / "swellendam/project.toml")
    without_grids = {topic: project[topic] | {"grid": 0} for topic in ("noise", "air")}
    check_against(eia.run(project | without_grids, only="noise,air"), project)
