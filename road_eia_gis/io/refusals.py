"""Refusing a format by its name, with the way to convert it."""

from collections.abc import Sequence
from pathlib import Path

from road_eia_gis.errors import InputError
from road_eia_gis.words import Message

# The key of the advice, and for each ending the name of the format.
_KNOWN_FORMATS = {
    "text.convert_in_gis": {
        ".gml": "GML",
        ".mdb": "ArcGIS Personal Geodatabase",
        ".e00": "ArcInfo E00",
        ".dgn": "MicroStation DGN",
        ".sqlite": "SpatiaLite",
        ".vrt": "GDAL VRT",
    },
    "text.convert_in_own_program": {
        **dict.fromkeys((".wt", ".wl", ".wp", ".mpj"), "MapGIS"),
        **dict.fromkeys((".udb", ".udbx"), "SuperMap"),
        ".ovobj": "Ovi",
        ".vct": "VCT",
    },
    "text.convert_to_geotiff": {
        ".nc": "NetCDF",
        **dict.fromkeys((".hdf", ".h5", ".he5"), "HDF"),
        **dict.fromkeys((".grib", ".grb", ".grib2", ".grb2"), "GRIB"),
        **dict.fromkeys((".las", ".laz"), "LAS"),
        ".jp2": "JPEG 2000",
        ".ecw": "ECW",
        ".sid": "MrSID",
        ".grd": "Surfer / GMT",
        ".mbtiles": "MBTiles",
    },
    "text.unpack_first": {".rar": "RAR", ".7z": "7-Zip", ".tar": "tar", ".tgz": "tar"},
    "text.name_the_data": {
        **dict.fromkeys((".qgs", ".qgz", ".qlr"), "QGIS"),
        **dict.fromkeys((".mxd", ".aprx", ".lyr", ".lyrx"), "ArcGIS"),
        ".wor": "MapInfo",
    },
    "text.name_the_main_file": {
        **dict.fromkeys((".dbf", ".shx", ".prj", ".cpg"), "Shapefile"),
        **dict.fromkeys((".mid", ".map", ".id"), "MapInfo"),
    },
    "text.copy_the_table": {".pdf": "PDF", ".doc": "Word", ".docx": "Word", ".wps": "WPS"},
}


def refusal(path: Path, readable: Sequence[str]) -> InputError:
    """The error for a file whose format is not read. An unknown format is told the `readable` endings."""
    suffix = path.suffix.lower()
    if suffix == ".dwg":
        return InputError("error.dwg", path=path)
    for advice, names in _KNOWN_FORMATS.items():
        if suffix in names:
            return InputError("error.named_format", path=path, name=names[suffix], advice=Message(advice))
    return InputError("error.format", path=path, known=readable)
