"""OpenStreetMap's own files, as roads, buildings or water."""

import re
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.io.crs import is_local
from road_eia_gis.io.files import check_limit
from road_eia_gis.io.kinds import LayerKind
from road_eia_gis.project.source import Source

LAYERS = ("points", "lines", "multipolygons")
_MAIN = "motorway|trunk|primary|secondary|tertiary"
_MOTOR = rf"({_MAIN})(_link)?|unclassified|residential|living_street|road|construction|proposed"
_WANTED = {  # GDAL's layer, a tag, and the pattern of its values
    "road": [("lines", "highway", _MOTOR)],
    "local_roads": [("lines", "highway", rf"{_MOTOR}|service|track")],
    "buildings": [("multipolygons", "building", "(?!no$).+")],
    "water": [
        ("lines", "waterway", "river|stream|canal|drain|ditch|tidal_channel"),
        ("multipolygons", "natural", "water"),
        ("multipolygons", "landuse", "reservoir"),
        ("multipolygons", "waterway", "riverbank"),
    ],
}
_ROAD_TAGS = ("highway", "tunnel", "bridge", "oneway", "junction", "lanes", "surface")
_OTHER_TAGS = ("height", "building", "building:levels", "location", "amenity", "width", "water", "waterway")
TAGS_READ = ("name", *_ROAD_TAGS, *_OTHER_TAGS)
_NOT_BUILT = ("construction", "proposed")
_OTHER_TAG = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')
_ATTRIBUTE = r"""\s+[\w:]+\s*=\s*(?:"[^"]*"|'[^']*')"""
_MARK = r"""\s+(?:action\s*=\s*["']delete|visible\s*=\s*["']false)["']"""
_DELETED = re.compile(
    rf"<(node|way|relation)(?=(?:{_ATTRIBUTE})*?{_MARK})(?:{_ATTRIBUTE})*\s*(?:/>|>.*?</\1\s*>)", re.DOTALL
)


def without_deleted(text: str, path: Path) -> str:
    """Remove the elements that are marked as deleted from the text of an OpenStreetMap file.

    An editor keeps what was deleted in its file, with a mark that GDAL takes no notice of.
    """
    text, count = _DELETED.subn("", text)
    if count:
        journal.note("note.osm_deleted", path=path.name, count=count)
    return text


def read_osm(
    file: Path, path: Path, source: Source, kind: LayerKind, near: gpd.GeoSeries | None
) -> gpd.GeoDataFrame:
    """The features that the kind wants, with a column for each tag that we or the source use."""
    name = "road" if "road" in kind.name and kind.name not in _WANTED else kind.name
    if source.layer not in LAYERS and name not in _WANTED:
        raise InputError("error.osm_role", path=path, layer=kind.name)
    wanted = [row for row in _WANTED.get(name, []) if source.layer not in LAYERS or row[0] == source.layer]
    asked = [*source.fields.values(), *re.findall(r"[\w:]+", re.sub("'[^']*'", "", source.where or ""))]
    tags = [*TAGS_READ, *(tag for _, tag, _ in wanted), *asked]
    frames = []
    for layer in dict.fromkeys([row[0] for row in wanted] or [str(source.layer)]):
        frame = _read_with_tags(file, path, layer, tags, _box_in_reach(near, kind))
        fits = [frame[tag].str.fullmatch(values, na=False) for own, tag, values in wanted if own == layer]
        frames.append(frame[pd.concat(fits, axis=1).any(axis=1)] if fits else frame)
    features = pd.concat(frames, ignore_index=True)
    if kind.name in ("existing_roads", "local_roads"):
        features = features[~features["highway"].isin(_NOT_BUILT)]
    journal.note("note.osm", path=path.name, count=len(features))
    if name == "road" and not source.where and features["name"].nunique(dropna=False) > 1:
        journal.warn("warning.osm_all_roads", path=path.name, count=len(features))
    unused = [tag for tag in TAGS_READ[1:] if tag not in asked and features[tag].isna().all()]
    return features.drop(columns=unused)


def parse_other_tags(text: str) -> dict[str, str]:
    """The tags in the column `other_tags`, where GDAL puts those that have no column of their own."""
    pairs = _OTHER_TAG.findall(text)
    return {key: value.replace('\\"', '"') for key, value in pairs}


def _box_in_reach(near: gpd.GeoSeries | None, kind: LayerKind) -> tuple[float, ...] | None:
    """The box in degrees that the kind's reach spans around the road. None if all must be read."""
    if near is None or kind.reach_m is None or is_local(near.crs):
        return None
    return tuple(near.envelope.buffer(kind.reach_m).to_crs(4326).total_bounds)


def _read_with_tags(
    file: Path, path: Path, layer: str | None, tags: list[str], box: tuple[float, ...] | None
) -> gpd.GeoDataFrame:
    """Read one of GDAL's layers of the file, with a column for each of these tags."""
    # The quicker index needs the nodes in order, which editors do not keep.
    frame = pyogrio.read_dataframe(file, layer, bbox=box, on_invalid="fix", USE_CUSTOM_INDEXING="NO")
    check_limit("max_rows", len(frame), path)
    others = [parse_other_tags(text) for text in frame["other_tags"].fillna("")]
    if "osm_way_id" in frame:
        frame["osm_id"] = frame["osm_id"].fillna(frame["osm_way_id"])
    known = {*TAGS_READ, *(key for other in others for key in other)}
    columns = {
        tag: frame[tag] if tag in frame else pd.Series([other.get(tag) for other in others], frame.index)
        for tag in dict.fromkeys(["osm_id", *tags])
        if tag != "geometry" and (tag in frame or tag in known)
    }
    table = pd.DataFrame(columns).astype("str")
    return gpd.GeoDataFrame(table, geometry=frame.geometry, crs=4326)
