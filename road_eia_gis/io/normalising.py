"""The second step of input: from a source's own cells and shapes to our fields, in the working CRS."""

import re
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Geod

from road_eia_gis import journal
from road_eia_gis.arrays import Geometries
from road_eia_gis.errors import InputError
from road_eia_gis.io.coordinates import Coordinates, distances, sample_coordinates
from road_eia_gis.io.corners import as_areas
from road_eia_gis.io.crs import web_map_crs
from road_eia_gis.io.curves import shapes_from_wkt
from road_eia_gis.io.fields import Raw, cell_text, take_fields
from road_eia_gis.io.files import check_limit
from road_eia_gis.io.geometry import usable
from road_eia_gis.io.kinds import LayerKind
from road_eia_gis.io.measures import MEASURES, m_values
from road_eia_gis.io.offsets import web_map_in
from road_eia_gis.io.own_columns import with_own_columns
from road_eia_gis.io.placement import Placement
from road_eia_gis.io.publishers import in_our_terms
from road_eia_gis.io.reading import RawLayer, with_place_fields
from road_eia_gis.io.structures import stated_length_m
from road_eia_gis.io.unused_columns import note_unused_columns
from road_eia_gis.project.inputs import limits
from road_eia_gis.project.source import Source
from road_eia_gis.text.headers import parse_header
from road_eia_gis.text.units import conversion

_NAMES_THE_SYSTEM = re.compile(r"(?i)坐标(系|类型|来源)|coord.*(type|sys)|^(crs|datum)$")


def normalise_layer(
    raw: RawLayer, kind: LayerKind, source: Source, near: gpd.GeoSeries | None
) -> gpd.GeoDataFrame:
    """Match the headers, parse the cells, and place and repair the shapes.

    The rows keep the labels that they have in the source. The result is in the CRS of `near`, the road, or
    without it in the source's own.
    """
    path = raw.table.path
    own_cells = raw.table
    raw = in_our_terms(raw, kind, source)
    if raw.shapes is None or raw.coordinates is None:
        frame, shapes, coordinates = _fields_and_places_of_table(raw.table, kind, source, near)
    else:
        shapes = raw.shapes
        coordinates = raw.coordinates
        _warn_of_web_map(raw.table, source, coordinates.own_crs)
        take = _take_fields_leniently if raw.free_text else take_fields
        frame = take(raw.table, kind, source)
        note_unused_columns(raw.table, frame.attrs["headers"], kind, source)
    type_header = frame.attrs.get("headers", {}).get("type")
    frame.attrs = {}  # pandas copies them at every step
    if kind.keeps_measures and (measures := m_values(shapes)) is not None:
        frame[MEASURES] = measures
    check_limit("max_vertices", shapely.get_num_coordinates(shapes).sum(), path)
    crs = None if near is None else near.crs
    if len(coordinates.xy):
        crs = crs or coordinates.placement.true_crs
        shapes = _placed_shapes(shapes, coordinates.placement, crs, frame["origin"])
    layer = usable(gpd.GeoDataFrame(frame, geometry=shapes, crs=crs), kind, path)
    if type_header in raw.table.headers:
        _check_stated_lengths(layer, raw.table.cells[raw.table.headers.index(type_header)])
    if near is not None and layer.geometry.notna().any():
        _check_near_road(layer[layer.geometry.notna()], kind, coordinates, near)
    return with_own_columns(layer, own_cells) if kind.keeps_own_columns else layer


def _fields_and_places_of_table(
    raw: Raw, kind: LayerKind, source: Source, near: gpd.GeoSeries | None
) -> tuple[pd.DataFrame, Geometries, Coordinates]:
    """Parse a plain table's fields, and make shapes of its coordinates, its WKT or its corners."""
    path = raw.path
    frame = take_fields(raw, with_place_fields(kind), source)
    note_unused_columns(raw, frame.attrs["headers"], kind, source)
    x = frame.pop("x")
    y = frame.pop("y")
    texts = frame.pop("wkt")
    drawn, named_crs = shapes_from_wkt(texts, path)
    if (wrong := (x.isna() != y.isna()) | (texts.notna() & x.isna() & shapely.is_missing(drawn))).any():
        raise InputError("error.half_a_point", origin=frame["origin"][wrong].iloc[0])
    shapes = np.where(x.notna() & shapely.is_missing(drawn), shapely.points(x.fillna(0), y.fillna(0)), drawn)
    header = frame.attrs["headers"].get("x", parse_header(""))
    unit = next((name for name in ("ft", "km", "mm") if conversion(header.unit, name) == 1), None)
    source = source.model_copy(update={"xy_unit": source.xy_unit or unit})
    bare_xy = not {"x", "x坐标", "坐标x"}.isdisjoint(header.keys) and "x" not in source.fields
    if "polygon" in kind.shapes:
        frame, shapes = as_areas(frame, shapes, kind, path)
    own = web_map_crs(header.text) or named_crs
    if own is None and not shapely.is_missing(shapes).all():
        _warn_of_web_map(raw, source, None)
    return frame, shapes, Coordinates(sample_coordinates(shapes), own, source, path, near, bare_xy)


def _warn_of_web_map(raw: Raw, source: Source, own: CRS | None) -> None:
    """Warn where a title, a footnote or a column speaks of a web map's offset coordinates.

    It may say only what the points once were, so they are not shifted.
    """
    if web_map_in(source.crs or (own.name if own else "")):
        return
    columns = [n for n, header in enumerate(raw.headers) if _NAMES_THE_SYSTEM.search(header.text)]
    texts = [*raw.remarks, *(text for n in columns for text in raw.cells[n].map(cell_text).unique())]
    if text := next(filter(web_map_in, texts), None):
        name = "BD-09" if web_map_in(text) == "bd09" else "GCJ-02"
        journal.warn("warning.speaks_of_web_map", path=raw.path.name, text=text[:80], name=name)


def _take_fields_leniently(raw: Raw, kind: LayerKind, source: Source) -> pd.DataFrame:
    """Parse the fields, and leave out with a warning each cell that makes no sense."""
    while True:
        try:
            return take_fields(raw, kind, source)
        except InputError as error:
            cells = raw.cells.astype(object)
            texts = [header.text for header in raw.headers]
            for problem in (problem for problem in error.problems if problem.key == "error.at_cell"):
                if problem.values["column"] in texts:
                    column = cells[at := texts.index(problem.values["column"])]
                    cells[at] = column.mask(column == column[problem.values["row"]])
                    journal.warn("warning.cell_ignored", problem=problem)
            if cells.count().sum() == raw.cells.count().sum():
                raise
            raw = replace(raw, cells=cells)


def _placed_shapes(shapes: Geometries, placement: Placement, crs: CRS, origins: pd.Series) -> Geometries:
    """The shapes in a CRS. One that cannot be where it says is an error."""
    drawn = np.flatnonzero(~shapely.is_missing(shapes) & ~shapely.is_empty(shapes))
    own_corners = shapely.bounds(shapes[drawn]).reshape(-1, 2)
    corners = placement.points(own_corners, crs)
    lost = ~(np.abs(corners) <= ([360, 90] if crs.is_geographic else 1e9)).all(axis=1)
    if lost.any():
        raise InputError(
            "error.stray_feature", origin=origins.iloc[drawn[lost.argmax() // 2]], name=placement.crs.name
        )
    elsewhere = drawn[placement.meridian_offsets(own_corners).reshape(-1, 2).any(axis=1)]
    if len(elsewhere):
        shown = list(origins.iloc[elsewhere[:5]])
        journal.warn("warning.other_zone", count=len(elsewhere), origins=shown, name=placement.crs.name)
    return placement.shapes(shapes, crs)


def _check_stated_lengths(layer: gpd.GeoDataFrame, descriptions: pd.Series) -> None:
    """Warn of a tunnel or a bridge that is drawn much longer than its description says that it is."""
    structures = layer[layer["type"].isin(["tunnel", "bridge"]) & layer.index.isin(descriptions.index)]
    texts = descriptions[~descriptions.index.duplicated()].reindex(structures.index).map(cell_text)
    stated_m = texts.map(stated_length_m).astype(float)
    if stated_m.isna().all() or layer.crs is None:
        return
    if layer.crs.is_geographic:
        drawn_m = structures.geometry.map(Geod(ellps="WGS84").geometry_length)
    else:
        drawn_m = structures.length * layer.crs.axis_info[0].unit_conversion_factor
    for origin, stated, drawn in zip(structures["origin"], stated_m, drawn_m, strict=True):
        if drawn > 1.25 * stated + 20:
            journal.warn("warning.longer_than_stated", origin=origin, stated=stated, drawn=drawn)


def _check_near_road(
    layer: gpd.GeoDataFrame, kind: LayerKind, coordinates: Coordinates, road: gpd.GeoSeries
) -> None:
    """Refuse a layer that lies very far from the road, and warn of single features that do."""
    if kind.reach_m and len(
        road.sindex.query(layer.geometry[:: 1 + len(layer) // 50], "dwithin", distance=1000)[0]
    ):
        return
    apart_m = distances(layer.geometry.to_numpy(), road)
    coordinates.check_distance(float(apart_m.min()), kind.reach_m)
    strays = layer.index[apart_m > 1000 * limits().max_distance_km]
    if len(strays) and not kind.reach_m:
        journal.warn("warning.strays", path=coordinates.path.name, count=len(strays), rows=list(strays[:10]))
