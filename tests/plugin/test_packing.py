"""`road-eia qgis`, and what keeps the plugin fit for QGIS's Python."""

import ast
import configparser
import json
import re
import sys
from zipfile import ZipFile

import pytest
from typer.testing import CliRunner

from road_eia_gis.cli.app import app
from road_eia_gis.commands.plugin import plugin_files
from road_eia_gis.qgis_plugin.process import environment


def qgis(*words):
    return CliRunner().invoke(app, ["qgis", *map(str, words)]).exit_code


@pytest.fixture(scope="module")
def sources():
    return {name: content.decode() for name, content in plugin_files().items() if name.endswith(".py")}


def test_it_is_python_3_8_and_imports_only_qgis_and_the_standard_library(sources):
    nodes = [node for text in sources.values() for node in ast.walk(ast.parse(text, feature_version=(3, 8)))]
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level]
    assert {name.partition(".")[0] for name in names} - (sys.stdlib_module_names - {"tomllib"}) == {"qgis"}


def test_every_text_that_it_asks_for_is_packed(sources):
    words = json.loads(plugin_files()["installation.json"])["words"]
    asked = set(re.findall(r'say\("(\w+)"', "".join(sources.values())))
    asked |= set(re.findall(r'\("([A-Z][A-Z_\d]+)", ', sources["tools.py"]))
    assert len(asked) > 40
    assert [key for key in asked if key not in words["zh"]] == []
    unworded = [key for key, text in words["zh"].items() if re.fullmatch(r"[A-Za-z][a-z_]+", text)]
    assert unworded == []


def test_the_environment_loses_what_is_qgis_s_and_gains_what_is_ours():
    inherited = {
        "PythonHome": "q",
        "PROJ_LIB": "q",
        "GDAL_DATA": "q",
        "PATH": "q",
        "SYSTEMROOT": "C:",
        "PROJECT": "p",
    }
    variables = environment(inherited, {"PATH": "own"})
    assert "q" not in variables.values()
    assert [variables[name] for name in ("PATH", "SYSTEMROOT", "PROJECT")] == ["own", "C:", "p"]


def test_the_zip_points_at_this_installation_and_replaces_only_its_like(tmp_path):
    path, other = tmp_path / "插件.zip", tmp_path / "data.zip"
    other.write_bytes(b"data")
    assert [qgis("-o", path), qgis("-o", path), qgis("-o", other), qgis("-o", tmp_path / "a"), qgis()] == [
        0,
        0,
        2,
        2,
        2,
    ]
    assert other.read_bytes() == b"data"
    with ZipFile(path) as archive:
        assert json.loads(archive.read("road_eia/installation.json"))["command"][0] == sys.executable
        metadata = configparser.ConfigParser()
        metadata.read_string(archive.read("road_eia/metadata.txt").decode())
    assert metadata["general"].getboolean("hasProcessingProvider")


def test_installing_finds_the_usual_profile_and_changes_one_setting(tmp_path, monkeypatch):
    monkeypatch.setenv("QGIS_CUSTOM_CONFIG_PATH", str(tmp_path))
    assert qgis("--install") == 2
    settings = tmp_path / "profiles/环评/QGIS/QGIS3.ini"
    settings.parent.mkdir(parents=True)
    (tmp_path / "profiles/profiles.ini").write_bytes(b"[core]\ndefaultProfile=\\x73af\\x8bc4\n")
    before, after = b"[a]\r\nb=@Variant(\xff%)\r\n\r\n[PythonPlugins]\r\n", b"\r\n[z]\r\nroad_eia=1\r\n"
    settings.write_bytes(before + b"other=true\r\nroad_eia=false\r\n" + after)
    assert [qgis("--install"), qgis("--install"), qgis("--install", "--profile", "none")] == [0, 0, 2]
    assert settings.read_bytes() == before + b"road_eia=true\r\nother=true\r\n" + after
    assert (tmp_path / "profiles/环评/python/plugins/road_eia/metadata.txt").is_file()


@pytest.mark.parametrize(
    ("settings", "chosen"),
    [
        (r"lastProfile=\x73af\x8bc4", "环评"),
        ("lastProfile=环评\nselectionPolicy=0", "环评"),
        ("lastProfile=环评\nselectionPolicy=1", "office"),
        ("lastProfile=环评\nselectionPolicy=2", "环评"),
        ("lastProfile=deleted", "office"),
    ],
)
def test_installing_goes_to_the_profile_that_qgis_will_open(tmp_path, monkeypatch, settings, chosen):
    """The keys and the policy's numbers are those that QGIS 3.44's QgsUserProfileManager reads."""
    monkeypatch.setenv("QGIS_CUSTOM_CONFIG_PATH", str(tmp_path))
    for name in ("default", "office", "环评"):
        (tmp_path / "profiles" / name).mkdir(parents=True)
    (tmp_path / "profiles/profiles.ini").write_text(f"[core]\ndefaultProfile=office\n{settings}\n", "utf-8")
    assert qgis("--install") == 0
    assert [path.parents[2].name for path in tmp_path.glob("profiles/*/python/plugins/road_eia")] == [chosen]
