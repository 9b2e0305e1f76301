"""Archives: zipped layers, zips in zips, gzip files, KMZ files and workbooks."""

import gzip
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from road_eia_gis.errors import InputError
from road_eia_gis.io.files import check_limit
from road_eia_gis.text.decoding import CHINESE, guess_encoding

_ENCRYPTED = 0x1
_UTF8_NAME = 0x800
_DEEPEST = 3
_CHUNK_BYTES = 2**20


@contextmanager
def open_archive(path: Path) -> Iterator[zipfile.ZipFile]:
    """Open a zip archive, unless it would unpack to more than the limit."""
    try:
        with zipfile.ZipFile(path) as archive:
            check_limit("max_unzipped_mb", _unzipped_mb(archive), path)
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
        raise InputError("error.bad_archive", path=path, detail=error) from error


def unzip(path: Path, folder: Path) -> list[Path]:
    """Unpack an archive, and the archives in it, into a folder and nowhere else. Give what is not hidden."""
    total_mb = 0.0
    waiting = [(path, folder, 1)]
    while waiting:
        file, target, depth = waiting.pop()
        with open_archive(file) as archive:
            total_mb += _unzipped_mb(archive)
            check_limit("max_unzipped_mb", total_mb, path)
            _extract(archive, target, path)
        inner = [
            other for other in target.rglob("[!.]*") if other.suffix.lower() == ".zip" and other.is_file()
        ]
        if inner and depth == _DEEPEST:
            raise InputError("error.deep_archive", path=path, depth=_DEEPEST)
        waiting += [(other, other.with_name(other.name + "_"), depth + 1) for other in inner]
    return sorted(file for file in folder.rglob("[!.]*") if file.suffix.lower() != ".zip")


def gunzip(path: Path, folder: Path) -> Path:
    """Unpack a gzip file into a folder, under its name without the .gz."""
    unpacked = folder / path.stem
    try:
        with gzip.open(path) as packed, unpacked.open("wb") as file:
            while chunk := packed.read(_CHUNK_BYTES):
                file.write(chunk)
                check_limit("max_unzipped_mb", file.tell() / 1e6, path)
    except (gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise InputError("error.bad_archive", path=path, detail=error) from error
    return unpacked


def _unzipped_mb(archive: zipfile.ZipFile) -> float:
    """The size of an archive's files."""
    return sum(item.file_size for item in archive.infolist()) / 1e6


def _extract(archive: zipfile.ZipFile, folder: Path, path: Path) -> None:
    """Write an archive's files into a folder, under their true names. `path` is for messages."""
    for item in archive.infolist():
        if item.flag_bits & _ENCRYPTED:
            raise InputError("error.bad_archive", path=path, detail=item.filename)
        if not item.flag_bits & _UTF8_NAME and not item.filename.isascii():
            # Windows zips names in its own code page, and does not say which.
            name = item.filename.encode("cp437", "replace")
            item.filename = name.decode(guess_encoding(name) or CHINESE, "replace").replace("\\", "/")
        archive.extract(item, folder)
