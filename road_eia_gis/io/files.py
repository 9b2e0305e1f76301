"""Finding an input file, and recording its checksum."""

import hashlib
import re
from pathlib import Path

from road_eia_gis import journal
from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.project.inputs import limits

_COMPANIONS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
    ".tab": (".dat", ".map", ".id"),
    ".mif": (".mid",),
    ".hdr": (".dat", ".img", ".bsq", ".bil", ".bip", ".flt"),
    **dict.fromkeys((".dat", ".img", ".bsq", ".bil", ".bip", ".flt"), (".hdr",)),
}
_NOT_LOCAL = re.compile(r"[a-z][a-z0-9+.-]+://|/+vsi[a-z0-9_]+[/?]", re.IGNORECASE)


def input_file(folder: Path, name: str, key: str) -> Path:
    """Find and record the local file, geodatabase or ArcInfo grid that the project's `key` names."""
    name = name.replace("\\", "/")
    if _NOT_LOCAL.match(name):
        raise InputError("error.not_local", key=key, path=name)
    path = folder / name
    try:
        parts = _files_of(path)
        for part in parts:
            record(part)
    except OSError as error:
        raise InputError("error.cannot_open", key=key, path=path, detail=error.strerror) from error
    if not parts and path.is_dir():
        names = sorted(other.name for other in path.iterdir())[:8]
        raise InputError("error.is_folder", key=key, path=path, names=names)
    if not parts:
        beside = [other.name for other in path.parent.glob("*")] if path.parent.is_dir() else []
        hint = suggestion(path.name, beside)
        close = hint if hint.key == "text.did_you_mean" else ""
        raise InputError("error.missing_input", key=key, path=path, hint=close)
    return path


def companion(path: Path, suffix: str) -> Path | None:
    """The file beside this one with another ending, in either letter case."""
    return next(filter(Path.is_file, map(path.with_suffix, (suffix, suffix.upper()))), None)


def record(path: Path) -> None:
    """Record a file and its SHA-256 among the run's inputs."""
    with path.open("rb") as file:
        journal.current().inputs[str(path.resolve())] = hashlib.file_digest(file, "sha256").hexdigest()


def check_limit(key: str, amount: float, path: Path) -> None:
    """Refuse a file that has more of something than that key of `[inputs]` allows."""
    if amount > (limit := getattr(limits(), key)):
        raise InputError("error.over_limit", path=path, key=key, amount=amount, limit=limit)


def _files_of(path: Path) -> list[Path]:
    """The files that together hold an input; none if there is no such input."""
    if path.is_dir() and (path.suffix.lower() == ".gdb" or companion(path / "hdr", ".adf")):
        return sorted(part for part in path.iterdir() if part.is_file() and part.suffix != ".lock")
    if not path.is_file():
        return []
    others = (companion(path, suffix) for suffix in _COMPANIONS.get(path.suffix.lower(), ()))
    return [path, *filter(None, others)]
