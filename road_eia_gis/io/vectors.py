"""Reading features from the layers of a GIS file."""

import re
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio

from road_eia_gis import journal
from road_eia_gis.arrays import Floats, Ints
from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.io.files import check_limit
from road_eia_gis.io.formats import Dataset
from road_eia_gis.io.kinds import LayerKind
from road_eia_gis.project.inputs import limits
from road_eia_gis.project.source import Source

_BYTES = "ISO-8859-1"
"""Read in this encoding, a shapefile's text arrives byte for byte, even where a letter was cut in half."""
_QUOTED = re.compile(r"'[^']*'|\"[^\"]*\"")
_WORDS = re.compile(_QUOTED.pattern + r"|(\w+)")
_BEYOND_A_FILTER = re.compile(r"[;'\"`\[]|--|/\*|\b(select|union|attach|pragma)\b", re.IGNORECASE)
_BEFORE_BRACKET = {"", "and", "or", "not", "in", "cast", "substr", "lower", "upper", "character"}
_GPX_PARTS = ("route_points", "track_points")
_GPX_OWN = ["type", "time"]


@dataclass(frozen=True)
class Selection:
    """The features that a source selects in a file. Their index is the feature number that GIS shows."""

    path: Path
    datasets: list[Dataset]
    where: str | None
    loaded: gpd.GeoDataFrame | None = None
    """What our own reader gave, for a format that has one."""

    @property
    def can_be_windowed(self) -> bool:
        """Whether GDAL can read a part of the layer by itself."""
        return len(self.datasets) == 1 and self.loaded is None and self.datasets[0].format != ".gpx"

    def count(self) -> int:
        """How many features there are."""
        first = self.datasets[0]
        if self.where:
            return len(self._read_dataset(first, read_geometry=False))
        encoding = first.encoding and _BYTES
        return int(pyogrio.read_info(first.file, first.layer, encoding, force_feature_count=True)["features"])

    def spans_zones(self) -> bool:
        """Whether the coordinates lie as far apart as those with different Gauss-Krüger zone prefixes do."""
        first = self.datasets[0]
        encoding = first.encoding and _BYTES
        bounds = pyogrio.read_info(first.file, first.layer, encoding, force_total_bounds=True)["total_bounds"]
        if bounds is None:
            return False
        return any(high >= 13e6 and low // 1e6 != high // 1e6 for low, high in (bounds[::2], bounds[1::2]))

    def envelopes(self) -> tuple[Ints, Floats]:
        """The number and the west, south, east and north of each feature."""
        first = self.datasets[0]
        numbers, boxes = pyogrio.read_bounds(first.file, first.layer)
        if not self.where:
            return numbers, boxes.T
        chosen = pd.Index(numbers).isin(self._read_dataset(first, read_geometry=False).index)
        return numbers[chosen], boxes.T[chosen]

    def read(self, **window: Any) -> gpd.GeoDataFrame:
        """The features, or those in a `bbox`, those with some `fids`, or the first `max_features`."""
        if self.loaded is not None:
            return filter_features(self.loaded, self.where, self.path) if self.where else self.loaded
        if "fids" not in window:
            window.setdefault("max_features", limits().max_rows + 1)
        frames = [self._read_dataset(dataset, **window) for dataset in self.datasets]
        frames = [frame for frame in frames if len(frame)] or frames[:1]
        if len({frame.crs for frame in frames if isinstance(frame, gpd.GeoDataFrame)}) > 1:
            raise InputError("error.parts_differ", path=self.path)
        frame = frames[0] if len(frames) == 1 else pd.concat(frames, ignore_index=True)
        check_limit("max_rows", len(frame), self.path)
        return frame

    def _read_dataset(self, dataset: Dataset, **options: Any) -> gpd.GeoDataFrame:
        """Read one layer through GDAL, with the filter and the encoding applied."""
        code = dataset.encoding
        where = None if "fids" in options else self.where
        if where and dataset.format != ".gpkg":  # OGR's own SQL takes Chinese names only in quotes
            where = _WORDS.sub(
                lambda word: f'"{word[0]}"' if word[1] and not word[0].isascii() else word[0], where
            )
        if code:
            options["encoding"] = _BYTES
            where = where and where.encode(code).decode(_BYTES)
        frame = pyogrio.read_dataframe(
            dataset.file, dataset.layer, where=where, fid_as_index=True, on_invalid="fix", **options
        )
        frame = _with_long_numbers_exact(frame, dataset)
        if dataset.crs and isinstance(frame, gpd.GeoDataFrame):
            frame = frame.set_crs(dataset.crs, allow_override=True)
        if dataset.format == ".gpx":
            return frame.drop(columns=_GPX_OWN, errors="ignore")
        return _with_text_decoded(frame, code) if code else frame


def _with_long_numbers_exact(frame: gpd.GeoDataFrame, dataset: Dataset) -> gpd.GeoDataFrame:
    """Read again, as whole numbers, the long ones that gaps in their column turned into floats."""
    for name, cells in frame.select_dtypes(float).items():
        if cells.hasnans and (cells.abs() > 2**53).any():
            options = {"read_geometry": False, "fid_as_index": True, "encoding": dataset.encoding and _BYTES}
            fids = cells.dropna().index.to_numpy()
            exact = pyogrio.read_dataframe(dataset.file, dataset.layer, columns=[name], fids=fids, **options)
            if exact[name].dtype.kind == "i":
                frame[name] = exact[name].astype("Int64").reindex(frame.index)
    return frame


def select(
    datasets: list[Dataset], source: Source, kind: LayerKind, path: Path, near: gpd.GeoSeries | None = None
) -> Selection:
    """Choose the layer that the source names, or the only one. A layer that comes in parts counts as one."""
    _check_filter(source.where or "", path)
    if not datasets:
        raise InputError("error.no_layers", path=path)
    if source.layer:
        chosen = [dataset for dataset in datasets if source.layer in (dataset.layer, *dataset.parts)]
    else:
        chosen = [dataset for dataset in datasets if not _is_gpx_extra(dataset, kind)]
    if len(chosen) > 1 and _are_parts_of_one_layer(chosen):
        if chosen[0].format != ".gpx":
            journal.note("note.parts_joined", path=path.name, count=len(chosen), name=chosen[0].layer)
    elif len(chosen) != 1:
        names = [name for dataset in datasets for name in dataset.parts or [dataset.layer]]
        raise InputError("error.which_layer", path=path, hint=suggestion(source.layer or "", names))
    if not chosen[0].load:
        return Selection(path, chosen, source.where)
    if source.layer not in chosen[0].parts:  # it names the file in an archive
        source = source.model_copy(update={"layer": None})
    return Selection(path, chosen, source.where, chosen[0].load(source, kind, near))


def filter_features(features: gpd.GeoDataFrame, where: str, path: Path) -> gpd.GeoDataFrame:
    """The features that a filter lets through. A cell that looks like a number compares as one."""
    _check_filter(where, path)
    names = list({name.lower(): name for name in features.columns[::-1] if name != "geometry"}.values())
    columns = ", ".join('"{}" NUMERIC'.format(name.replace('"', '""')) for name in names)
    cells = features[names].astype(object).where(features[names].notna(), None)
    where = _WORDS.sub(lambda word: "LIKE" if word[0].upper() == "ILIKE" else word[0], where)
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            database.execute(f"CREATE TABLE features ({columns})")
            database.executemany(
                f"INSERT INTO features VALUES ({','.join('?' * len(names))})", cells.to_numpy().tolist()
            )
            rows = database.execute(f"SELECT _rowid_ - 1 FROM features WHERE {where}").fetchall()
    except sqlite3.Error as error:
        raise InputError("error.unreadable", path=path, detail=f"where: {error}") from error
    return features.iloc[[row for (row,) in rows]]


def _are_parts_of_one_layer(datasets: list[Dataset]) -> bool:
    """True for the tracks and routes of one GPX file, and for the files into which a download was split.

    Protected Planet gives its polygons and its points under the same names in each of several inner archives.
    """
    if {dataset.format for dataset in datasets} == {".gpx"}:
        return len({dataset.file for dataset in datasets}) == 1
    names = {(re.sub(r"-(polygons|points)$", "", dataset.layer), dataset.format) for dataset in datasets}
    folders = {re.sub(r"_[0-9]+\.zip_$", "", dataset.file.parent.name) for dataset in datasets}
    return len(names) == 1 and len(folders) == 1 and not any(dataset.load for dataset in datasets)


def _is_gpx_extra(dataset: Dataset, kind: LayerKind) -> bool:
    """True for a layer of a GPX file that repeats another's vertices, or is of no use to the kind."""
    if dataset.format != ".gpx":
        return False
    return dataset.layer in _GPX_PARTS or (dataset.layer == "waypoints" and "point" not in kind.shapes)


def _check_filter(where: str, path: Path) -> None:
    """Refuse a `where` that does more than compare columns, since in a GeoPackage it reaches SQLite."""
    bare = _QUOTED.sub(" _ ", where)
    called = {name.lower() for name in re.findall(r"(\w*)\s*\(", bare)}
    if _BEYOND_A_FILTER.search(bare) or called - _BEFORE_BRACKET:
        raise InputError("error.not_a_filter", path=path, where=where)


def _with_text_decoded(frame: gpd.GeoDataFrame, encoding: str) -> gpd.GeoDataFrame:
    """Decode the names and the texts of a frame that was read byte for byte."""

    def decode(text: str) -> str:
        return text.encode(_BYTES).decode(encoding, "replace").rstrip("\ufffd")

    for name in frame.select_dtypes(["object", "str"]):
        frame[name] = frame[name].map({text: decode(text) for text in frame[name].dropna().unique()})
    return frame.rename(columns=decode)
