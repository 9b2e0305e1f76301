"""A result folder has the whole of one run, whatever happens to the next."""

import errno
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from pyogrio.errors import DataSourceError

import road_eia_gis
from road_eia_gis import InputError
from road_eia_gis.export import folder
from road_eia_gis.export.folder import check_folder, files_in, staged

MOVES = 7  # the plan, three earlier files out, and three new ones in


def write(out, text, table):
    with staged(out) as stage:
        (stage / table).mkdir()
        for name in ("results.gpkg", f"{table}/a.csv"):
            (stage / name).write_text(text, "utf-8")
        (stage / "run.json").write_text(f'{{"outputs": ["results.gpkg", "{table}/a.csv"]}}', "utf-8")


def content(out):
    return {path.relative_to(out).as_posix(): path.is_file() and path.read_bytes() for path in out.rglob("*")}


@pytest.fixture
def out(tmp_path):
    write(tmp_path, "first", "tables")
    (tmp_path / "mine.txt").write_text("mine", "utf-8")
    return tmp_path


def fail_at(monkeypatch, move, error):
    replace, calls = Path.replace, iter(range(99))

    def failing(source, target):
        if next(calls) == move:
            raise error
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", failing)


def test_a_run_replaces_the_earlier_one_and_nothing_else(out):
    write(out, "second", "grids")
    assert sorted(content(out)) == ["grids", "grids/a.csv", "mine.txt", "results.gpkg", "run.json"]
    assert content(out)["results.gpkg"] == b"second"


@pytest.mark.parametrize("move", range(MOVES))
@pytest.mark.parametrize(
    ("error", "seen"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (PermissionError(errno.EACCES, "in use"), InputError)],
)
def test_ctrl_c_or_a_held_file_at_any_move(out, monkeypatch, move, error, seen):
    before = content(out)
    fail_at(monkeypatch, move, error)
    with pytest.raises(seen):
        write(out, "second", "grids")
    assert content(out) == before


@pytest.mark.parametrize("move", range(MOVES))
def test_the_next_run_mends_what_a_kill_left(out, tmp_path_factory, monkeypatch, move):
    before, killed = content(out), tmp_path_factory.mktemp("killed")
    fail_at(monkeypatch, move, KeyboardInterrupt())
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):  # noqa: PT012
        # A killed process tidies nothing, so the folder is copied as it is at that moment.
        patch.setattr(folder, "_undo_moves", lambda *_: shutil.copytree(out, killed, dirs_exist_ok=True))
        write(out, "second", "grids")
    assert "run.json" not in content(killed) or content(killed)["results.gpkg"] == b"first"
    check_folder(killed)
    assert content(killed) == before


WRITER = """
import pathlib, sys
from road_eia_gis.export.folder import staged
with staged(pathlib.Path(sys.argv[1])) as stage:
    (stage / "results.gpkg").write_text("half")
    print(flush=True)
    input()
"""


def test_a_second_run_is_refused_until_the_first_is_dead(out):
    before, root = content(out), Path(road_eia_gis.__file__).parents[1]
    with subprocess.Popen(
        [sys.executable, "-c", WRITER, out], stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=root
    ) as first:
        first.stdout.readline()
        with pytest.raises(InputError, match="Another run"):
            write(out, "second", "grids")
        first.kill()
    assert len(files_in(out)) == 6
    check_folder(out)
    assert content(out) == before


@pytest.mark.parametrize("error", [RuntimeError("some library's own"), None])
def test_a_full_disk(out, monkeypatch, error):
    before = content(out)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=0))
    with pytest.raises(InputError, match="is full"), staged(out) as stage:  # noqa: PT012
        (stage / "results.gpkg").write_text("cut sho", "utf-8")
        if error:
            raise error
    assert content(out) == before


def test_a_failed_write_by_gdal_as_under_a_quota(out):
    before = content(out)
    with pytest.raises(InputError, match="Cannot write"), staged(out):
        raise DataSourceError("Failed to commit transaction")
    assert content(out) == before


def test_a_geopackage_that_is_being_edited_is_not_replaced(out):
    (out / "results.gpkg-wal").touch()
    with pytest.raises(InputError, match="QGIS"):
        check_folder(out)


def test_a_failed_first_run_leaves_no_folder(tmp_path):
    with pytest.raises(KeyboardInterrupt), staged(tmp_path / "a" / "out"):
        raise KeyboardInterrupt
    assert content(tmp_path) == {}
