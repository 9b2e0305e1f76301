"""Limits, local files only, and the project file's own text."""

import http.server
import json
import threading

import pytest

from road_eia_gis import InputError
from road_eia_gis.project import load_project
from tests.builders import CRS, run
from tests.inputs.small import layer, outcome, receptor_rows, write_table, write_zip


@pytest.mark.parametrize(
    ("key", "limit", "name"),
    [
        ("max_rows", 2, "a.csv"),
        ("max_rows", 2, "a.xlsx"),
        ("max_rows", 2, "a.gpkg"),
        ("max_vertices", 100, "a.gpkg"),
        ("max_unzipped_mb", 0.01, "a.zip"),
        ("max_unzipped_mb", 0.01, "a.xlsx"),
    ],
)
def test_a_limit_names_its_setting(tmp_path, clean_folder, key, limit, name):
    for table in ("a.csv", "a.xlsx"):
        write_table(tmp_path / table, receptor_rows())
    layer("receptors").to_file(tmp_path / "a.gpkg")
    write_zip(tmp_path / "a.zip", [tmp_path / "a.gpkg"])
    source = {"path": name, "crs": CRS}
    assert len(outcome(tmp_path, clean_folder, receptors=source).tables["receptors"]) == 3
    with pytest.raises(InputError, match=f"inputs.{key} = "):
        outcome(tmp_path, clean_folder, {"inputs": {key: limit}}, receptors=source)


@pytest.mark.parametrize("topic", ["noise", "air"])
def test_too_many_cells_are_refused_before_any_topic_runs(tmp_path, topic):
    with pytest.raises(InputError, match=rf"{topic}\.grid.*inputs\.max_cells"):
        run(tmp_path, only="scoping", inputs={"max_cells": 1000}, **{topic: {"grid": 10}})


@pytest.fixture
def server():
    """The address of this test's own server, and the requests that it got."""
    asked = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def log_request(self, *_):
            asked.append(self.path)

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as own:
        threading.Thread(target=own.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{own.server_port}/a.geojson", asked
        own.shutdown()


def test_nothing_is_fetched(tmp_path, clean_folder, server):
    url, asked = server
    vrt = f'<OGRVRTLayer name="a"><SrcDataSource>{url}</SrcDataSource></OGRVRTLayer>'
    vrt = f"<OGRVRTDataSource>{vrt}</OGRVRTDataSource>"
    linked = json.dumps(
        {"type": "FeatureCollection", "crs": {"type": "link", "properties": {"href": url}}, "features": []}
    )
    files = {
        f"a{suffix}": vrt for suffix in (".vrt", ".shp", ".gpkg", ".geojson", ".kml", ".dxf", ".gdb", ".csv")
    }
    files |= {
        "b.geojson": linked,
        "b.kml": f"<kml><NetworkLink><Link><href>{url}</href></Link></NetworkLink></kml>",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, "utf-8")
    for path in (url, f"/vsicurl/{url}", *files, write_zip(tmp_path / "a.zip", [tmp_path / "a.shp"])):
        with pytest.raises(InputError):
            outcome(tmp_path, clean_folder, road=path)
    assert asked == []


def test_where_only_filters(tmp_path, clean_folder):
    def names(where):
        source = {"path": str(clean_folder / "receptors.gpkg"), "where": where}
        return outcome(tmp_path, clean_folder, receptors=source).tables["receptors"]["name"].tolist()

    assert names("name IN ('李庄', 'a;b(') OR (households < 1)") == ["青山小学", "李庄"]
    for where in ("1; SELECT 1", "random() > 0", "fid IN (SELECT 1)", "name = 'a"):
        with pytest.raises(InputError, match="not a plain filter"):
            names(where)
    with pytest.raises(InputError, match="none of the 0 features"):
        names("households < 0")


@pytest.mark.parametrize("encoding", ["gbk", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("written", "path"),
    [
        (r'"D:\数据\new\road.shp"', "D:/数据/new/road.shp"),
        (r'"data\\test.shp"', "data/test.shp"),
        (r'"\\server\users\road.shp"', "//server/users/road.shp"),
        (r'"\u8def.shp"', "路.shp"),
    ],
)
def test_the_project_file_s_encoding_and_backslashes(tmp_path, encoding, written, path):
    text = f'format = 1 # 6" 注释\r\nname = "一号\\t公路"\r\nlayers.road = {written}'
    (tmp_path / "p.toml").write_bytes(text.encode(encoding))
    project = load_project(tmp_path / "p.toml")
    assert (project.name, project.layers.road[0].path) == ("一号\t公路", path)


def test_chinese_punctuation_in_the_project_file_is_pointed_out(tmp_path):
    (tmp_path / "p.toml").write_text("format = 1\nname = “公路”\n", "utf-8")
    with pytest.raises(InputError, match="line 2: '“' is a full-width"):
        load_project(tmp_path / "p.toml")


def test_wide_spaces_between_the_words_of_a_project_file_are_spaces(tmp_path):
    text = 'format\u00a0= 1\n\u3000name = "甲\u3000路"\nlayers.road = "a.shp"\n'
    (tmp_path / "p.toml").write_text(text, "utf-8")
    assert load_project(tmp_path / "p.toml").name == "甲\u3000路"
