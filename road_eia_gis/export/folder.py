"""The result folder: a run replaces only what an earlier run wrote, all at once, and only when it is done.

Files are written into a hidden stage inside the folder. To publish them, the run notes its plan there,
moves the earlier files into the stage and the new ones out. Whoever finds a plan undoes it: the run itself
after an error, or the next run after a kill.
"""

import json
import shutil
import sys
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO

from pyogrio.errors import DataLayerError, DataSourceError

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.export.disk import derived_files, flush_file, flush_folder, retry_while_in_use

RECORD = "run.json"
_STAGE = ".road-eia-"
_LOCK = "lock"
_PLAN = "plan.json"
_FULL_BYTES = 1 << 20


def files_in(folder: Path) -> list[str]:
    """Every file below a folder, as relative paths with forward slashes."""
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def check_folder(out: Path) -> None:
    """Refuse, before any work is done, a folder that cannot take results."""
    if out.exists() and not out.is_dir():
        raise InputError("error.not_a_folder", path=out)
    with _staging_folder(out):
        earlier = _earlier_files(out)
        _check_not_held_open(out, sorted(earlier | derived_files(out, earlier)))


@contextmanager
def staged(out: Path) -> Iterator[Path]:
    """An empty folder to write into, whose files move into `out` when the block ends well."""
    with _staging_folder(out) as stage:
        (stage / "new").mkdir()
        try:
            yield stage / "new"
        except Exception as error:
            _check_space(out, error)  # each library has its own exception for a full disk
            raise
        _check_space(out, None)  # and GDAL may have none
        _publish(stage, out)


@contextmanager
def _staging_folder(out: Path) -> Iterator[Path]:
    """Make and lock a hidden folder in `out` to write into, and remove it when the block ends."""
    made = [folder for folder in (out, *out.parents) if not folder.exists()]
    try:
        out.mkdir(parents=True, exist_ok=True)
        # Not `mkdtemp`: on Windows its folder is for one account only, and files keep that when they move.
        stage = out / f"{_STAGE}{uuid.uuid4().hex[:8]}"
        stage.mkdir()
        try:
            with _open_lock_file(stage, out):
                for other in set(out.glob(_STAGE + "*")) - {stage}:
                    _clear_abandoned(other, out)
                try:
                    yield stage
                finally:
                    _undo_moves(stage, out)
        finally:
            if not (stage / _PLAN).exists():
                shutil.rmtree(stage, ignore_errors=True)
    except (OSError, DataSourceError, DataLayerError) as error:
        raise InputError("error.cannot_write", path=out, detail=error) from error
    finally:
        for folder in made:
            with suppress(OSError):
                folder.rmdir()


def _open_lock_file(stage: Path, out: Path) -> BinaryIO:
    """Open and lock a staging folder's lock file, or raise an error if another run holds it.

    The system frees this lock when its process ends, however it ends.
    """
    file = (stage / _LOCK).open("ab")
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError) as error:
        file.close()
        raise InputError("error.folder_busy", path=out) from error
    except OSError:
        pass  # some network drives have no locks
    return file


def _clear_abandoned(stage: Path, out: Path) -> None:
    """Undo and delete the staging folder of a run that was cut short."""
    if stage.is_dir() and not stage.is_symlink():
        with _open_lock_file(stage, out):
            _undo_moves(stage, out)
        shutil.rmtree(stage, ignore_errors=True)


def _check_space(out: Path, cause: Exception | None) -> None:
    """Raise the error of a full disk, if that is what made the writing fail."""
    if shutil.disk_usage(out).free < _FULL_BYTES or "disk is full" in str(cause):
        raise InputError("error.disk_full", path=out) from cause


def _check_not_held_open(out: Path, names: Iterable[str]) -> None:
    """Refuse to replace files that another program has open.

    Windows will not rename a file that is open, even for reading. SQLite logs one that QGIS edits.
    """
    for name in names:
        try:
            retry_while_in_use(partial((out / name).rename, out / name))
            (out / name).open("r+b").close()
        except PermissionError as error:
            raise InputError("error.held_open", path=out / name) from error
        if (log := out / f"{name}-wal").exists():
            raise InputError("error.being_edited", path=out / name, log=log.name)


def _names_inside_folder(out: Path, names: Iterable[str]) -> list[str]:
    """Keep only the relative paths that do not lead out of the output folder."""
    return [
        name
        for name in names
        if ".." not in Path(name).parts and out.resolve() in (out / name).resolve().parents
    ]


def _earlier_files(out: Path) -> set[str]:
    """The files that an earlier run wrote into the folder, as its `run.json` lists them."""
    if not (out / RECORD).exists():
        return set()
    try:
        listed = _names_inside_folder(out, json.loads((out / RECORD).read_text(encoding="utf-8"))["outputs"])
    except (ValueError, KeyError, TypeError, OSError) as error:
        raise InputError("error.not_ours", path=out / RECORD) from error
    return {name for name in listed if (out / name).is_file()} | {RECORD}


def _publish(stage: Path, out: Path) -> None:
    """Move the staged files into the output folder in place of an earlier run's, all or none."""
    # The record leaves first and arrives last, so a folder that has one is whole.
    new = sorted(files_in(stage / "new"), key=lambda name: name == RECORD)
    earlier = _not_inputs(out, _earlier_files(out))
    earlier |= _not_inputs(out, _names_inside_folder(out, derived_files(out, [*earlier, *new])))
    old = sorted(earlier, key=lambda name: (name != RECORD, name))
    for name in new:
        if (out / name).exists() and name not in earlier:
            raise InputError("error.not_ours", path=out / name)
    _check_not_held_open(out, old)
    (stage / "draft").write_text(json.dumps({"old": old, "new": new}), encoding="utf-8")
    for path in (*(stage / "new" / name for name in new), stage / "draft"):
        flush_file(path)
    _move_file(stage / "draft", stage / _PLAN)
    flush_folder(stage)
    for name in old:
        _move_file(out / name, stage / "old" / name)
    for name in new:
        if name == RECORD:
            for folder in {(out / other).parent for other in new}:
                flush_folder(folder)
        _move_file(stage / "new" / name, out / name)
    flush_folder(out)
    retry_while_in_use((stage / _PLAN).unlink)
    flush_folder(stage)
    _drop_empty_folders(out, old)


def _not_inputs(out: Path, names: Iterable[str]) -> set[str]:
    """Keep only the files that the run did not read as input."""
    return {name for name in names if str((out / name).resolve()) not in journal.current().inputs}


def _undo_moves(stage: Path, out: Path) -> None:
    """Reverse the file moves of a publication that was not finished.

    This too may be cut short and begun again.
    """
    if not (stage / _PLAN).exists():
        return
    plan = json.loads((stage / _PLAN).read_text(encoding="utf-8"))
    for name in reversed(_names_inside_folder(out, plan["new"])):
        if not (stage / "new" / name).exists() and (out / name).exists():
            _move_file(out / name, stage / "new" / name)
    for name in reversed(_names_inside_folder(out, plan["old"])):
        if (stage / "old" / name).exists():
            _move_file(stage / "old" / name, out / name)
    (stage / _PLAN).unlink()
    _drop_empty_folders(out, plan["new"])


def _move_file(source: Path, target: Path) -> None:
    """Move a file, making the target's folder and waiting while the file is in use."""
    target.parent.mkdir(parents=True, exist_ok=True)
    retry_while_in_use(lambda: source.replace(target))


def _drop_empty_folders(out: Path, names: Iterable[str]) -> None:
    """Remove the subfolders of these files, where they are now empty."""
    for folder in {(out / name).parent for name in _names_inside_folder(out, names)} - {out}:
        with suppress(OSError):
            folder.rmdir()
