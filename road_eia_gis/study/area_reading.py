"""Reading protected areas and parcels, with their kinds as the files give them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.io import LayerKind
from road_eia_gis.io.columns import candidates
from road_eia_gis.io.fields import Raw, cell_text
from road_eia_gis.io.layers import merge
from road_eia_gis.io.normalising import normalise_layer
from road_eia_gis.io.own_columns import own_columns, with_agreeing_types
from road_eia_gis.io.problems import gather
from road_eia_gis.io.reading import RawLayer, read_raw_layer
from road_eia_gis.io.repeats import counted_once
from road_eia_gis.io.vocabulary import spelt_code, worded_codes
from road_eia_gis.project.source import Source
from road_eia_gis.study.area_kinds import code_in_name
from road_eia_gis.study.layer_choice import layers_of_areas
from road_eia_gis.study.nesting import unnested
from road_eia_gis.study.protected_areas import KIND_FIELD, LEVEL_FIELD, PROTECTED_AREAS
from road_eia_gis.text.headers import parse_header
from road_eia_gis.text.units import conversion
from road_eia_gis.words import term, text_of

_CONTROL_LINES = ("red_line", "basic_farmland", "town")
"""A layer of one of these kinds holds nothing else, whatever its features are named after."""
_RESERVE_HEADERS = {
    "name": ("zrbhdmc", "自然保护地名称"),
    "kind": ("zrbhdlx", "自然保护地类型"),
    "level": ("zrbhdjb", "自然保护地级别"),
    "zone": ("zrbhdfq", "自然保护地分区"),
}
_NO_RESERVE = re.compile(r"[-/\\0]*|无|否|none|<?null>?|<空>", re.IGNORECASE)
_AREA_HEADER = re.compile(r"(rep_|gis_)?area|.*面积|mj", re.IGNORECASE)
_IN_KM2 = ("rep_area", "gis_area")  # of the World Database on Protected Areas
_FARMLAND_REACH_M = 1500.0  # beyond the widest range
_RESERVES = ("red_line", "nature_reserve", "national_park", "scenic_area", "forest_park", "wetland")


@dataclass(frozen=True)
class AreaSurvey:
    """The protected areas that were given."""

    areas: gpd.GeoDataFrame
    """With the fields of `PROTECTED_AREAS` and the sources' own columns. No two zones of one area overlap.

    An area that is not `named` has the words for its kind as its `name`. `source_layer` and `source_row`
    say where it is from, and `is_circle` marks one that was drawn from a point and an area.
    """
    extents: dict[str, shapely.Geometry]
    """For each `source_layer`, the box round all of its features, those that were not read too."""


def read_areas(
    sources: Sequence[Source], folder: Path, works: gpd.GeoSeries, language: str, reach_m: float | None = None
) -> AreaSurvey:
    """Read `layers.protected_areas` round the road and its sites.

    Of a file of thousands of features, only those within `reach_m` are read. Without it, that is done for
    farmland alone.
    """
    sources = layers_of_areas(sources, folder)
    extents: dict[str, shapely.Geometry] = {}
    reserves_are_mapped = {
        source.path
        for source in sources
        if any(header.lower() in _RESERVE_HEADERS["name"] for header in source.fields.values())
    }

    def read_source(source: Source) -> list[gpd.GeoDataFrame]:
        """Read one source of protected areas, and any reserves that its red line's fields name."""
        kind = replace(PROTECTED_AREAS, keep_repeats=True, bulk_reach_m=reach_m or _bulk_reach_m(source))
        raw = read_raw_layer(kind, source, folder, works)
        layers = [
            normalise_layer(
                raw, kind, _with_kind_of_layer(raw, _with_columns_chosen(raw.table, source)), works
            )
        ]
        if source.path not in reserves_are_mapped:
            layers += _reserves_in_red_line(raw, kind, source, works)
        label = _source_label(source, sources)
        box = shapely.box(*(raw.extent or layers[0].total_bounds))
        extents[label] = shapely.envelope(shapely.geometrycollections([box, extents.get(label)]))
        return [
            _with_circles(layer.assign(source_layer=label, source_row=layer.index.map(str)))
            for layer in layers
        ]

    layers = [layer for of_source in gather(read_source, sources) for layer in of_source]
    areas = counted_once(merge(with_agreeing_types(layers)), PROTECTED_AREAS)
    areas = unnested(areas.assign(named=areas["name"].notna(), name=areas["name"].fillna(areas["origin"])))
    kinds = areas["kind"].fillna("protected_area")
    words = kinds.map({kind: text_of(term(kind), language) for kind in kinds.unique()})
    return AreaSurvey(areas.assign(name=areas["name"].where(areas["named"], words)), extents)


def _source_label(source: Source, sources: Sequence[Source]) -> str:
    """The file's name, and the layer's where the source names one.

    Counties hand in files of the same name, so the label has as many folders as tell it from the others.
    """
    parts = PureWindowsPath(source.path).parts
    others = {PureWindowsPath(other.path).parts for other in sources} - {parts}
    depth = 1
    while any(other[-depth:] == parts[-depth:] for other in others):
        depth += 1
    name = "/".join(parts[-depth:])
    return f"{name} ({source.layer})" if source.layer else name


def _bulk_reach_m(source: Source) -> float | None:
    """How far from the works a large file matters, if it is known to hold farmland alone."""
    given = cell_text(source.values.get("kind")) or source.layer or PureWindowsPath(source.path).stem
    return _FARMLAND_REACH_M if code_in_name(given, KIND_FIELD) == "basic_farmland" else None


def _with_columns_chosen(table: Raw, source: Source) -> Source:
    """The source, with the first column chosen for a field that several columns could be."""
    chosen = {}
    for field, columns in candidates(table.headers, PROTECTED_AREAS, source).items():
        headers = [table.headers[column].text for column in columns]
        if len(set(headers)) > 1:
            chosen[field] = headers[0]
            journal.warn("warning.first_column", path=table.path.name, name=field, columns=headers)
    return source.model_copy(update={"fields": source.fields | chosen})


def _with_kind_of_layer(raw: RawLayer, source: Source) -> Source:
    """The source, with the kind and the level that its layer's name gives, unless its rows give their own."""
    if "kind" in source.values or source.fields.get("kind"):
        return source
    names = [source.layer or "", raw.layer_name, PureWindowsPath(source.path).stem]
    name = next((name for name in names if code_in_name(name, KIND_FIELD)), None)
    if name is None:
        return source
    kind = code_in_name(name, KIND_FIELD)
    assert kind is not None
    columns = candidates(raw.table.headers, PROTECTED_AREAS, source)
    telling = columns.get("kind", []) + ([] if kind in _CONTROL_LINES else columns.get("name", []))
    kinds_in_rows = {code for column in telling for code in _kinds_in(raw.table.cells[column])}
    if kinds_in_rows - {kind}:
        return source
    values = {"kind": kind}
    if "level" not in columns and "level" not in source.values and "级" in name:
        values |= {"level": level} if (level := code_in_name(name, LEVEL_FIELD)) else {}
    journal.note(
        "note.kind_of_layer", path=raw.table.path.name, name=name, kinds=list(map(term, values.values()))
    )
    return source.model_copy(update={"values": source.values | values})


def _kinds_in(cells: pd.Series) -> set[str]:
    """The kinds of area that the texts of a column spell or point to."""
    kinds = set()
    for text in cells.map(cell_text).unique():
        spelt = spelt_code(text, KIND_FIELD.choices)
        kinds.update([spelt] if spelt else worded_codes(text, KIND_FIELD)[:1])
    return kinds


def _reserves_in_red_line(
    raw: RawLayer, kind: LayerKind, source: Source, works: gpd.GeoSeries
) -> list[gpd.GeoDataFrame]:
    """The features of a red line that its own fields place in a reserve, once more as that reserve."""
    table = raw.table
    position = {header.text.lower(): number for number, header in enumerate(table.headers)}
    columns = {
        field: position[header]
        for field, headers in _RESERVE_HEADERS.items()
        for header in headers
        if header in position
    }
    describing = [column for field, column in columns.items() if field != "zone"]
    if not describing or raw.shapes is None:
        return []
    texts = table.cells[describing].map(cell_text)
    is_reserve = texts.map(lambda text: not _NO_RESERVE.fullmatch(text)).any(axis=1).to_numpy(bool)
    is_reserve = is_reserve & ~shapely.is_missing(raw.shapes) & ~shapely.is_empty(raw.shapes)
    if not is_reserve.any():
        return []
    fields = {
        field: table.headers[columns[field]].text if field in columns else "" for field in _RESERVE_HEADERS
    }
    meanings = {column: cells[is_reserve] for column, cells in table.meanings.items()}
    rows = replace(table, cells=table.cells[is_reserve], meanings=meanings)
    as_reserves = source.model_copy(update={"fields": fields, "values": {}})
    reserves = normalise_layer(
        replace(raw, table=rows, shapes=raw.shapes[is_reserve]), kind, as_reserves, works
    )
    headers = [header for header in fields.values() if header]
    journal.note("note.reserves_in_red_line", path=table.path.name, count=len(reserves), columns=headers)
    # Unknown is not lenient: a protected place of no stated type may be a nature reserve.
    return [reserves.assign(kind=reserves["kind"].fillna("nature_reserve"))]


def _with_circles(layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Draw a point that comes with an area as a circle of that area, and question reserves as points."""
    is_point = shapely.get_dimensions(layer.geometry.to_numpy()) == 0
    if not is_point.any():
        return layer.assign(is_circle=False)
    area_m2 = _stated_areas_m2(layer)
    is_circle = is_point & (area_m2 > 0).to_numpy()
    names = layer["name"].fillna(layer["origin"])
    is_bare = is_point & ~is_circle & layer["kind"].isin(_RESERVES).to_numpy()
    for key, rows in (("warning.area_as_circle", is_circle), ("warning.reserve_as_point", is_bare)):
        if rows.any():
            journal.warn(key, names=list(names[rows][:5]))
    shapes = layer.geometry.to_numpy().copy()
    radius_m = np.sqrt(area_m2.to_numpy()[is_circle] / np.pi / shapely.get_num_geometries(shapes[is_circle]))
    shapes[is_circle] = shapely.buffer(shapes[is_circle], radius_m, quad_segs=64)
    return layer.set_geometry(shapes, crs=layer.crs).assign(is_circle=is_circle)


def _stated_areas_m2(layer: gpd.GeoDataFrame) -> pd.Series:
    """The area that each feature's own columns state, where their header says in what unit."""
    area_m2 = pd.Series(np.nan, layer.index)
    for text, cells in own_columns(layer).items():
        header = parse_header(str(text))
        is_area = any(map(_AREA_HEADER.fullmatch, [str(text), *header.keys]))
        unit = "km2" if str(text).lower() in _IN_KM2 else header.unit
        if is_area and unit and (factor := conversion(unit, "m2")):
            stated_m2 = factor * pd.to_numeric(cells.map(cell_text), errors="coerce").astype(float)
            area_m2 = area_m2.where(area_m2 > 0, stated_m2)
    return area_m2
