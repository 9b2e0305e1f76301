"""KML and KMZ, as Google Earth, ArcGIS and Ovi (奥维) write them.

GDAL's reader would part a folder from its subfolders, and lose Chinese field names and Ovi's tags.
"""

import html
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal
from road_eia_gis.arrays import Floats
from road_eia_gis.errors import InputError
from road_eia_gis.io.columns import candidates
from road_eia_gis.io.files import check_limit
from road_eia_gis.io.kinds import LayerKind
from road_eia_gis.io.offsets import WEB_MAPS, undo, web_map_in
from road_eia_gis.project.source import Source
from road_eia_gis.text.headers import key_of, parse_header

_SYSTEM = "OvCoordType"
_TRUE_SYSTEMS = ("", "wgs84", "cgcs2000", "gps")
_ALTITUDE_MODE = "altitudeMode"
_MARKUP = re.compile(r"<!\[CDATA\[.*?(?:\]\]>|\Z)|<!--.*?(?:-->|\Z)|(<[^<>]*>)", re.DOTALL)
_PREFIXED = re.compile(r"""(^</?)[\w.-]+:|\s(?:xmlns|[\w.-]+:[\w.-]+)\s*=\s*(?:"[^"]*"|'[^']*')|("[^"]*")""")
_TAG = re.compile(r"<(/?)([a-zA-Z][a-zA-Z0-9]*)\b[^<>]*>")
_PAIR = re.compile(r"\s*([^:：=\s][^:：=]{0,29})[:：=](?!//)(.*)")
_NEXT_PAIR = re.compile(r"[;；]|(?<![:：=\s])[,，、\s]\s{0,3}(?=[一-鿿]{2,12}[:：=])")
_GEOMETRIES = ("Point", "LineString", "LinearRing", "Polygon", "Track", "MultiTrack", "MultiGeometry")
_DATA_TAGS = ("Data", "displayName", "value", "SchemaData", "SimpleData")
_LEVEL_M = 0.5
_GATHER = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)


def read_placemarks(texts: list[str], path: Path) -> gpd.GeoDataFrame:
    """The placemarks of some documents, numbered from 1. `folder` is the path of the folders around each."""
    check_limit("max_rows", sum(text.count("Placemark>") for text in texts) // 2, path)
    roots = [_parse_kml(text, path) for text in texts]
    seen = Counter[str]()
    links = [(link.findtext(".//href") or "") for root in roots for link in root.iter("NetworkLink")]
    if outside := sum(len(texts) == 1 or ":" in link for link in links):
        journal.warn("warning.kml_links", path=path.name, count=outside)
    try:
        found = [item for root in roots for item in _placemarks_in(root, (), "", seen, path.stem)]
        rows = [
            _placemark_attributes(mark)
            | {"folder": folder, _SYSTEM: system, _ALTITUDE_MODE: _altitude_mode(mark)}
            for mark, folder, system in found
        ]
        shapes = [_placemark_shape(mark, path) for mark, _, _ in found]
    except RecursionError as error:
        raise InputError("error.not_its_format", path=path, suffix=path.suffix) from error
    table = pd.DataFrame(rows, range(1, len(rows) + 1), None if rows else ["folder", _SYSTEM], object)
    return gpd.GeoDataFrame(table.drop(columns="geometry", errors="ignore"), geometry=shapes, crs=4326)


def folders_of(placemarks: gpd.GeoDataFrame) -> tuple[str, ...]:
    """The names that `layer` may give: of each folder, and of each path that ends in one."""
    paths = [folder.split("/") for folder in placemarks["folder"].unique()]
    runs = (path[a:b] for path in paths for b in range(1, len(path) + 1) for a in range(b - 1, -1, -1))
    return tuple(dict.fromkeys("/".join(run) for run in runs))


def select_placemarks(placemarks: gpd.GeoDataFrame, source: Source, path: Path) -> gpd.GeoDataFrame:
    """The placemarks in or below the folders that `layer` names, in true degrees unless `crs` is given."""
    if source.layer:
        named = re.compile(rf"/{re.escape(source.layer)}( \(#\d+\))?/")
        names = [name for name in placemarks["folder"].unique() if named.search(f"/{name}/")]
        if len(names) > 1:
            journal.note("note.folders", path=path.name, name=source.layer, count=len(names), names=names[:8])
        placemarks = placemarks[placemarks["folder"].isin(names)] if names else placemarks
    shapes = placemarks.geometry.to_numpy().copy()
    for system in placemarks[_SYSTEM].unique():
        own = (placemarks[_SYSTEM] == system).to_numpy()
        web_map = web_map_in(system)
        if source.crs:
            if system and web_map != web_map_in(source.crs):
                journal.warn("warning.crs_overridden", path=path.name, own=system, name=source.crs)
        elif web_map:
            journal.note("note.web_map", path=path.name, name=system)
            shapes[own] = _shifted_back(shapes[own], web_map)
        elif key_of(system) not in _TRUE_SYSTEMS:
            journal.warn("warning.unknown_system", path=path.name, name=system)
    table = pd.DataFrame(placemarks.drop(columns=[_SYSTEM, "geometry"])).dropna(axis=1, how="all")
    return gpd.GeoDataFrame(table, geometry=shapes, crs=4326)


def with_altitudes_as_meant(placemarks: gpd.GeoDataFrame, kind: LayerKind, path: Path) -> gpd.GeoDataFrame:
    """Apply each placemark's altitude mode to its Z.

    Clamped to the ground, which is KML's default, Z means nothing, except to a layer of elevations. Relative
    to the ground it is no elevation: it is the `height` of an outline, or of a line that keeps one height.
    """
    modes = placemarks[_ALTITUDE_MODE].to_numpy()
    placemarks = placemarks.drop(columns=_ALTITUDE_MODE)
    shapes = placemarks.geometry.to_numpy().copy()
    xyz, owner = shapely.get_coordinates(shapes, include_z=True, return_index=True)
    z = pd.Series(xyz[:, 2]).groupby(owner).agg(["min", "max"]).reindex(range(len(shapes))).fillna(0)
    has_z = (z != 0).any(axis=1).to_numpy()
    dimensions = shapely.get_dimensions(shapes)
    is_relative = has_z & (modes == "relative")
    fields = {field.name: field for field in kind.fields}
    if "elevation" in fields:
        flattened = is_relative
    else:
        flattened = has_z & (modes == "clamped")
        if "line" in kind.shapes and "height" in fields and (lines := flattened & (dimensions == 1)).any():
            journal.warn("warning.kml_clamped", path=path.name, count=int(lines.sum()))
        is_level = (dimensions == 1) & (z["max"] - z["min"] < _LEVEL_M).to_numpy()
        raised = is_relative & (is_level | (dimensions == 2))
        headers = [parse_header(name) for name in placemarks.columns]
        if "height" in fields and raised.any() and "height" not in candidates(headers, kind, Source(path="")):
            placemarks = placemarks.assign(height=z["max"].where(raised).to_numpy())
            journal.note("note.kml_relative", path=path.name, count=int(raised.sum()))
            flattened |= raised
    shapes[flattened] = shapely.force_3d(shapely.force_2d(shapes[flattened]))
    return placemarks.set_geometry(gpd.GeoSeries(shapes, placemarks.index, placemarks.crs))


def _altitude_mode(mark: Element) -> str:
    """`absolute`, `relative` or `clamped`, by the mode of a placemark's geometry."""
    nodes = [node for node in mark.iter() if node.tag in _GEOMETRIES]
    modes = " ".join(_child_text(node, _ALTITUDE_MODE) for node in nodes).lower()
    return next((mode for mode in ("absolute", "relative") if mode in modes), "clamped")


def _shifted_back(shapes: np.ndarray, web_map: str) -> np.ndarray:
    """Shapes in true degrees, from a web map's offset coordinates."""

    def move(xyz: Floats) -> Floats:
        return np.column_stack([undo(WEB_MAPS[web_map], xyz[:, :2]), xyz[:, 2:]])

    return shapely.transform(shapes, move, include_z=None)


class _WithoutEntities(TreeBuilder):
    def doctype(self, *_: object) -> None:
        """Refuse a DOCTYPE, which could declare entities."""
        raise ParseError("DOCTYPE")  # which could define entities that swell without end


def _without_prefixes(tag: str) -> str:
    """A tag without the prefix of its name, and without the attributes that have or declare one."""
    return _PREFIXED.sub(lambda match: match[1] or match[2] or "", tag) if ":" in tag else tag


def _parse_kml(text: str, path: Path) -> Element:
    """Parse a KML document and return its root element, ignoring namespace prefixes."""
    # Programs use prefixes that they never declare, so namespaces are dropped before the parser sees them.
    bare = _MARKUP.sub(lambda match: _without_prefixes(match[1]) if match[1] else match[0], text)
    parser = XMLParser(target=_WithoutEntities())
    try:
        parser.feed(bare)
        return parser.close()
    except (ParseError, ValueError) as error:
        raise InputError("error.unreadable", path=path, detail=error) from error


def _placemarks_in(
    node: Element, folders: tuple[str, ...], system: str, seen: Counter[str], stem: str
) -> Iterator[tuple[Element, str, str]]:
    """Each placemark, with its folders and the coordinate system that it or a folder declares."""
    system = _child_text(node, _SYSTEM) or system
    if node.tag == "Placemark":
        yield node, "/".join(folders) or stem, system
        return
    if node.tag in ("Folder", "Document"):
        name = _child_text(node, "name") or stem
        seen[name] += 1
        folders += (f"{name} (#{seen[name]})" if seen[name] > 1 else name,)  # as a GIS lists them
    for child in node:
        if child.tag in ("Folder", "Document", "Placemark"):
            yield from _placemarks_in(child, folders, system, seen, stem)


def _child_text(node: Element, tag: str) -> str:
    """The text of a child element; empty if there is none."""
    return (node.findtext(tag) or "").strip()


def _placemark_attributes(mark: Element) -> dict[str, str]:
    """A placemark's name and description, with the attributes in that and in its extended data."""
    description = mark.find("description")
    markup = "" if description is None else _content_as_html(description).strip()
    found = _attributes_in_description(markup)
    for item in mark.iterfind("ExtendedData//*"):  # elements of the writer's own namespace
        if not len(item) and item.tag not in _DATA_TAGS:
            found[item.tag] = (item.text or "").strip()
    for item in mark.iter("Data"):
        found[_child_text(item, "displayName") or item.get("name", "")] = _child_text(item, "value")
        found[item.get("name", "")] = _child_text(item, "value")
    found |= {item.get("name", ""): (item.text or "").strip() for item in mark.iter("SimpleData")}
    own = {"Name": _child_text(mark, "name"), "description": markup}
    return {key: text for key, text in (*own.items(), *found.items()) if key and text}


def _content_as_html(node: Element) -> str:
    """The content of an element as HTML, whether it was written as text or as elements."""
    inner = (f"<{child.tag}>{_content_as_html(child)}</{child.tag}>{child.tail or ''}" for child in node)
    return (node.text or "") + "".join(inner)


def _attributes_in_description(markup: str) -> dict[str, str]:
    """The attributes in a description: rows of two cells, a header over a row, or lines like 户数：30."""

    def separator(tag: re.Match[str]) -> str:
        name = tag[2].lower()
        if name in ("td", "th"):
            return "" if tag[1] else "\0"
        return "\n" if name in ("tr", "table", "br", "p", "div", "li") else ""

    in_table = re.search(r"<t[dh]\b", markup, re.I)
    lines = _TAG.sub(separator, " ".join(markup.split()) if in_table else markup).splitlines()
    rows = [[html.unescape(cell).strip() for cell in line.split("\0")[1:]] for line in lines if "\0" in line]
    if len(rows) == 2 and len(rows[0]) == len(rows[1]) > 2:
        return dict(zip(*rows, strict=True))
    texts = (part for line in lines if "\0" not in line for part in _NEXT_PAIR.split(html.unescape(line)))
    pairs = [(match[1].strip(), match[2].strip()) for match in map(_PAIR.match, texts) if match]
    return dict(pairs) | {row[0].rstrip(":："): row[1] for row in rows if len(row) == 2}


def _placemark_shape(mark: Element, path: Path) -> BaseGeometry | None:
    """All geometries of a placemark as one shape. None if it has none."""
    try:
        parts = list(_geometries_in(mark))
    except (ValueError, shapely.errors.ShapelyError) as error:
        raise InputError("error.bad_placemark", path=path, name=_child_text(mark, "name")) from error
    if len(parts) < 2:
        return parts[0] if parts else None
    dimensions = set(shapely.get_dimensions(parts).tolist())
    return _GATHER[dimensions.pop()](parts) if len(dimensions) == 1 else shapely.GeometryCollection(parts)


def _geometries_in(node: Element) -> Iterator[BaseGeometry]:
    """Yield the points, lines and polygons in an element."""
    for child in node:
        if child.tag in ("MultiGeometry", "MultiTrack"):
            yield from _geometries_in(child)
        elif child.tag == "Polygon":
            shells, holes = (
                [_parse_coordinates(ring.text) for ring in child.iterfind(f"{side}BoundaryIs//coordinates")]
                for side in ("outer", "inner")
            )
            yield from (shapely.Polygon(shell, [hole for hole in holes if len(hole)]) for shell in shells[:1])
        elif child.tag in ("Point", "LineString", "LinearRing", "Track"):
            track = " ".join(",".join((item.text or "").split()) for item in child.iter("coord"))
            if len(xyz := _parse_coordinates(track or child.findtext("coordinates"))):
                alone = child.tag == "Point" or len(xyz) == 1
                yield shapely.Point(xyz[0]) if alone else shapely.LineString(xyz)


def _parse_coordinates(text: str | None) -> Floats:
    """The longitude, latitude and altitude of each tuple in the text of a `coordinates` element."""
    tuples = [
        item.rstrip(",").split(",") for item in re.sub(r" ?, ?", ",", " ".join((text or "").split())).split()
    ]
    if any(len(item) not in (2, 3) for item in tuples):
        raise ValueError(text)
    xyz = np.array([[*item, "0"][:3] for item in tuples], float).reshape(-1, 3)
    if not np.isfinite(xyz).all():
        raise ValueError(text)
    return xyz
