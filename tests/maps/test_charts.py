"""Drawing leaves the host's matplotlib and warnings alone, and is not changed by them or by other threads."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import matplotlib as mpl
import pytest
from matplotlib import font_manager

from road_eia_gis.maps import draw_maps
from road_eia_gis.maps.charts import draw_chart
from road_eia_gis.maps.theme import Chart
from tests.builders import run, write_layer
from tests.maps.helpers import contents, with_maps

ROUTE = "甲$1_$2线"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("charts")
    road = write_layer(folder / "road.gpkg", [[(0, 0), (600, 0)]], route=[ROUTE])
    return with_maps(run(folder, layers={"road": road}, only="noise"), dpi=72, sheets=["noise_*"])


def files_drawn(results, folder):
    draw_maps(results, folder)
    return contents(folder)


@pytest.fixture(scope="module")
def alone(results, tmp_path_factory):
    files = files_drawn(results, tmp_path_factory.mktemp("alone") / "maps")
    assert {"noise_profile.png", "noise_zones.png", "atlas.pdf"} <= files.keys()
    return files


def test_no_setting_is_changed_even_for_a_while(results, alone, tmp_path, monkeypatch):
    changed = []
    for method in ("__setitem__", "_set", "_update_raw"):
        monkeypatch.setattr(
            mpl.RcParams, method, lambda *arguments: changed.append(arguments[1:]), raising=False
        )
    fonts = list(font_manager.fontManager.ttflist)
    assert files_drawn(results, tmp_path / "maps") == alone
    assert changed == []
    assert font_manager.fontManager.ttflist == fonts


def test_two_threads_give_the_files_that_each_gives_alone(results, alone, tmp_path):
    filters = list(warnings.filters)
    with ThreadPoolExecutor(2) as threads:
        together = list(threads.map(files_drawn, [results] * 2, [tmp_path / "a", tmp_path / "b"]))
    assert together == [alone, alone]
    assert warnings.filters == filters


@pytest.mark.slow
def test_the_hosts_settings_change_no_file(results, alone, tmp_path):
    theirs = {"text.usetex": True, "font.size": 20, "axes.facecolor": "black", "hatch.linewidth": 3}
    with mpl.rc_context(theirs | {"path.simplify_threshold": 1, "pdf.use14corefonts": True}):
        assert files_drawn(results, tmp_path / "maps") == alone


def test_two_dollar_signs_in_a_chart_are_plain_text():
    def draw(figure, language):
        axes = figure.add_subplot(title=ROUTE, xlabel=r"a\$b")
        axes.plot([0, 1], label=ROUTE)
        axes.legend()

    texts = [text.text for text in draw_chart(Chart("a", ROUTE, draw), "en").texts]
    assert (texts.count(ROUTE), texts.count(r"a\$b")) == (2, 1)
