"""Telling a raster's format, so that only its own driver opens it and no file leads GDAL to other hosts."""

import zipfile
from contextlib import suppress
from pathlib import Path, PurePosixPath

from road_eia_gis.io.files import companion

DRIVERS = {
    ".tif": "GTiff",
    ".tiff": "GTiff",
    ".asc": "AAIGrid",
    ".img": "HFA",
    ".hgt": "SRTMHGT",
    ".bil": "EHdr",
    ".flt": "EHdr",
    ".dem": "USGSDEM",
    ".adf": "AIG",
    ".png": "PNG",
    ".jpg": "JPEG",
    ".jpeg": "JPEG",
}
PICTURES = (".png", ".jpg", ".jpeg")
_VECTOR_FILES = (".shp", ".gpkg", ".gdbtable", ".geojson", ".fgb", ".dxf", ".kml", ".kmz", ".mif")
_ENVI_DATA = (".dat", ".img", ".bsq", ".bil", ".bip", ".raw", ".bin", ".envi", "")


def raster_file(path: Path) -> tuple[Path, str] | None:
    """The file that GDAL must open for a raster, and its driver. None if the path is no raster.

    An ArcInfo grid may be named by its folder, and an ENVI raster by its header.
    """
    suffix = path.suffix.lower()
    if path.is_dir():
        header = companion(path / "hdr", ".adf")
        return (header, "AIG") if header else None
    if suffix == ".hdr":
        endings = (*_ENVI_DATA, ".flt")
        data = next(filter(None, (companion(path, ending) for ending in endings)), None)
        return raster_file(data) if data and data != path else None
    if suffix in _ENVI_DATA and _has_envi_header(path) and not _starts_with(path, b"EHFA"):
        return path, "ENVI"
    if suffix in (".txt", ".dem", ".grd") and _starts_with(path, b"ncols"):
        return path, "AAIGrid"
    return (path, DRIVERS[suffix]) if suffix in DRIVERS else None


def is_zipped_raster(path: Path) -> bool:
    """True for a zip archive that holds a raster other than a mere picture, and no vector layer."""
    if path.suffix.lower() == ".zip":
        with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            suffixes = {PurePosixPath(name).suffix.lower() for name in archive.namelist()}
            has_raster = not suffixes.isdisjoint({*DRIVERS, ".hdr"}.difference(PICTURES))
            return has_raster and suffixes.isdisjoint(_VECTOR_FILES)
    return False


def _has_envi_header(path: Path) -> bool:
    """Whether ENVI's header lies beside a file, as dem.hdr or as dem.dat.hdr."""
    headers = (companion(path, ".hdr"), path.with_name(path.name + ".hdr"))
    return any(header and _starts_with(header, b"ENVI") for header in headers)


def _starts_with(path: Path, start: bytes) -> bool:
    """Whether a file exists and begins with these letters, in either case."""
    with suppress(OSError), path.open("rb") as file:
        return file.read(64).lstrip().lower().startswith(start.lower())
    return False
