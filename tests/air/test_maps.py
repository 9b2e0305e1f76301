"""What the air maps show, and that everything shown has its words."""

import pytest

from road_eia_gis.maps.charts import chart_figure
from road_eia_gis.maps.theme import Chart
from road_eia_gis.maps.themes.air import themes
from road_eia_gis.words import catalogue
from tests.air.hours import random_weather
from tests.air.test_stacks import BOILER, PLACE
from tests.builders import ORIGIN, TRAFFIC, run


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("maps")
    air = {
        "grid": 20,
        "pollutants": ["NO2"],
        "background": {"NO2": 0.19},
        "series": random_weather(folder, 48, seed=1),
        "weather": [{"name": "west", "wind_from": 270, "wind_speed": 2, "stability": "F"}],
        "stacks": [BOILER | PLACE | {"emissions": {"SO2": 1}}],
        "capacity": {"region": 2, "zones": [{"name": "town", "area_km2": 3}]},
        "haul_roads": [{"name": "track", "length": 900, "trips": 40}],
    }
    traffic = [TRAFFIC | {"year": 2025}, TRAFFIC | {"day": {"small": 3000}}]
    return run(folder, [[(0, 0), (0, 1200)]], [(60, 600)], air=air, traffic=traffic, only="air")


def test_a_west_wind_is_shown_with_its_plume_to_the_east_and_the_limit_picked_out(results):
    theme = next(theme for theme in themes(results) if theme.name == "air_no2_2030_1h_west")
    item = theme.items[0]
    assert theme.wind_from_deg == pytest.approx(270, abs=0.01)
    assert item.bands.dropna(subset="low").total_bounds[0] > ORIGIN[0] - 20
    assert list(item.limits) == [0.01]
    assert 0.01 in set(item.lines["level"])


def test_only_the_heaviest_year_gets_every_map(results):
    names = [theme.name.removeprefix("air_") for theme in themes(results)]
    last = [
        f"no2_2030_{name}" for name in ("1h_west", "24h_west", "1h_series", "24h_series", "annual_series")
    ]
    assert names == ["no2_2025_1h_west", *last, "sources", "wind_rose", "profile"]


@pytest.mark.parametrize("language", ["en", "zh"])
def test_charts_findings_and_columns_have_their_words(results, language):
    part = results.parts[-1]
    assert all(chart_figure(chart, language).axes for chart in themes(results) if isinstance(chart, Chart))
    assert all(message.text(language) for message in part.findings + part.method)
    missing = [
        (name, column)
        for name, frame in [*part.tables.items(), *part.layers.items()]
        for column in frame.columns.drop("geometry", errors="ignore")
        if not {f"column.{column}", f"column.{name}.{column}"} & catalogue().keys()
    ]
    assert missing == []
