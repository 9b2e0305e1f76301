"""Text files of points that are not tables: the land authorities' boundary file, and CASS's .dat."""

import re
from contextlib import suppress
from itertools import groupby
from pathlib import Path

import geopandas as gpd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.io.files import check_limit
from road_eia_gis.io.geometry import enclosed
from road_eia_gis.text import fold
from road_eia_gis.text.decoding import decode

_NUMBER = r" *(-?[0-9]{1,12}(?:\.[0-9]*)?) *"
_PLOTS = "[地块坐标]"
_CORNER = re.compile(rf"[^,]*, *([0-9]*) *,{_NUMBER},{_NUMBER}(?:,[^@]*)?")
_SPOT = re.compile(rf"([^,]*),([^,]*),{_NUMBER},{_NUMBER},(?:{_NUMBER})?,?")
# The EPSG code of each datum's zone 25 of 3° and zone 13 of 6°, both without the prefix.
_DATUMS = {"2000": (4534, 4502), "80": (2370, 2338), "54": (2422, 21453)}
# By width in degrees: the first and last zone, and the first EPSG code with the prefix and without.
_CGCS2000_ZONES = {3: (25, 45, 4513, 4534), 6: (13, 23, 4491, 4502)}
BOUNDARY_ENCODING = "gb18030"

Line = tuple[int, str]


def is_point_file(path: Path) -> bool:
    """Whether a file holds plot boundaries or CASS spot heights, going by its first lines."""
    if path.suffix.lower() not in (".txt", ".dat") or not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(4096)
    texts = [start.decode(encoding, "ignore") for encoding in ("utf-8-sig", "gb18030", "utf-16")]
    return any(_PLOTS in text or _is_cass(_numbered_lines(text)) for text in texts)


def read_point_file(path: Path, encoding: str | None) -> gpd.GeoDataFrame:
    """Plots as polygons, or spot heights as points with Z. The index is the number of the line."""
    check_limit("max_unzipped_mb", path.stat().st_size / 1e6, path)
    lines = _numbered_lines(decode(path.read_bytes(), path, encoding))
    check_limit("max_rows", len(lines), path)
    start = next((at for at, (_, text) in enumerate(lines) if text == _PLOTS), None)
    if start is None:
        return _parse_spot_heights(_without_count_line(lines), path)
    facts = {
        key.strip(): value.strip() for key, _, value in (text.partition("=") for _, text in lines[:start])
    }
    return _parse_plots(lines[start + 1 :], path).set_crs(_crs(facts), allow_override=True)


def _numbered_lines(text: str) -> list[Line]:
    """List the lines of a text that are not blank, each with its number."""
    return [(row, fold(line).strip()) for row, line in enumerate(text.splitlines(), start=1) if line.strip()]


def _without_count_line(lines: list[Line]) -> list[Line]:
    """Drop the first line if it is only the number of points, as older versions of CASS write."""
    return lines[1:] if lines and lines[0][1].isdigit() else lines


def _is_cass(lines: list[Line]) -> bool:
    """Whether the first line, after any count, is a spot height as CASS writes it."""
    return any(_SPOT.fullmatch(text) for _, text in _without_count_line(lines)[:1])


def _parse_spot_heights(lines: list[Line], path: Path) -> gpd.GeoDataFrame:
    """Parse the lines of a CASS file into points with a name and a code."""
    found = [_match_line(_SPOT, line, "1,,450000.0,3540000.0,50.0", path) for line in lines]
    journal.note("note.cass", path=path.name)
    points = [shapely.Point([float(number) for number in match.groups()[2:] if number]) for match in found]
    columns = {"name": [match[1] for match in found], "code": [match[2] for match in found]}
    return gpd.GeoDataFrame(columns, [row for row, _ in lines], geometry=points)


def _parse_plots(lines: list[Line], path: Path) -> gpd.GeoDataFrame:
    """Parse the lines of a boundary file into plots with a name, a number and a use.

    Each plot is a line of facts that ends in @, then its corners: number, ring, north, east.
    """
    starts = [at for at, (_, text) in enumerate(lines) if text.endswith("@")]
    if starts[:1] != [0]:
        row, text = lines[0] if lines else (1, _PLOTS)
        raise InputError("error.bad_line", path=path, row=row, text=text[:60], form="5,60.0,1,地块,面,,,,@")
    rows = []
    shapes = []
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=True):
        row, text = lines[start]
        count, _, number, name, shape, _, use, *_ = [cell.strip() for cell in text[:-1].split(",")] + [""] * 7
        corners = [
            _match_line(_CORNER, line, "J1,1,3540000.0,450000.0", path) for line in lines[start + 1 : end]
        ]
        rings = [[(float(c[3]), float(c[2])) for c in ring] for _, ring in groupby(corners, lambda c: c[1])]
        if count.isdecimal() and len(corners) < int(
            count[:12]
        ):  # more, where the closing points are not counted
            raise InputError("error.corner_count", path=path, row=row, wanted=count, count=len(corners))
        rows.append({"name": name or number or None, "plot": number, "use": use})
        shapes.append(_plot_shape(rings, shape, f"{path.name}:{row}"))
    return gpd.GeoDataFrame(rows, [lines[start][0] for start in starts], geometry=shapes)


def _plot_shape(rings: list[list[tuple[float, float]]], shape: str, origin: str) -> shapely.Geometry:
    """Make a plot's points, lines or area from its rings of corners. Too few corners are an error."""
    if shape == "点":
        return shapely.MultiPoint([point for ring in rings for point in ring])
    if not rings or min(len(set(ring)) for ring in rings) < (2 if shape == "线" else 3):
        raise InputError("error.few_corners", origin=origin)
    return shapely.MultiLineString(rings) if shape == "线" else enclosed(list(map(shapely.LineString, rings)))


def _match_line(pattern: re.Pattern[str], line: Line, form: str, path: Path) -> re.Match[str]:
    """Match a line against a pattern, or raise an error that shows the `form` expected."""
    if not (match := pattern.fullmatch(line[1])):
        raise InputError("error.bad_line", path=path, row=line[0], text=line[1][:60], form=form)
    return match


def _crs(facts: dict[str, str]) -> CRS | None:
    """The Gauss-Krüger zone that the file names. Zones 13 to 23 are of 6°, and 25 to 45 of 3°."""
    if "WKT" in facts:
        with suppress(CRSError):
            return CRS.from_wkt(facts["WKT"])
    name = facts.get("坐标系", "")
    zone = facts.get("带号", "")
    codes = next((codes for year, codes in _DATUMS.items() if year in name), None)
    if not codes or re.search("独立|地方|城市", name) or not re.fullmatch("[0-9]{2}", zone):
        return None
    if 25 <= int(zone) <= 45:
        return CRS.from_epsg(codes[0] + int(zone) - 25)
    return CRS.from_epsg(codes[1] + int(zone) - 13) if 13 <= int(zone) <= 23 else None


def boundary_heading(crs: CRS, decimals: int) -> tuple[list[str], float]:
    """The lines with which a boundary file in this CRS begins, and what its eastings need added.

    The format knows the Gauss-Krüger zones of CGCS2000, with their number before the easting. Any other CRS
    is given as WKT, which `read_point_file` understands.
    """
    code = crs.to_epsg() or 0
    facts = {"坐标系": crs.name, "计量单位": "米", "精度": f"{10.0**-decimals:.{decimals}f}"}
    prefix_m = 0.0
    for width, (first_zone, last_zone, with_prefix, without_prefix) in _CGCS2000_ZONES.items():
        for first_code in (with_prefix, without_prefix):
            if first_zone <= (zone := first_zone + code - first_code) <= last_zone:
                facts |= {
                    "坐标系": "2000国家大地坐标系",
                    "几度分带": str(width),
                    "投影类型": "高斯克吕格",
                    "带号": str(zone),
                }
                prefix_m = zone * 1e6 if first_code == without_prefix else 0.0
    if "带号" not in facts:
        facts["WKT"] = crs.to_wkt("WKT1_GDAL") or crs.to_wkt()
    return ["[属性描述]", *(f"{key}={value}" for key, value in facts.items()), _PLOTS], prefix_m
