"""The first step of input: from a file or a frame to its own cells and shapes, with nothing interpreted."""

from dataclasses import dataclass, replace
from pathlib import Path

import geopandas as gpd
import pandas as pd

from road_eia_gis.arrays import Bounds, Geometries
from road_eia_gis.io.coordinates import Coordinates, sample_coordinates
from road_eia_gis.io.corners import CORNER_FIELDS
from road_eia_gis.io.domains import with_domains
from road_eia_gis.io.fields import Raw
from road_eia_gis.io.files import input_file
from road_eia_gis.io.formats import is_table_of_cells, open_datasets
from road_eia_gis.io.frames import features_of_frame, has_geometry, table_of_frame
from road_eia_gis.io.kinds import Field, LayerKind
from road_eia_gis.io.measures import with_m_values
from road_eia_gis.io.parquet import PARQUET
from road_eia_gis.io.placement import in_degrees
from road_eia_gis.io.printed import Printed
from road_eia_gis.io.spreadsheets import is_table
from road_eia_gis.io.tables import one_row_for_each_thing, read_rows
from road_eia_gis.io.vectors import select
from road_eia_gis.io.windows import READ_WHOLE, read_near, whole_extent
from road_eia_gis.project.source import Source
from road_eia_gis.text.headers import parse_header

_PLACE_FIELDS = (Field("x", "coordinate"), Field("y", "coordinate"), Field("wkt"))
_ATTRIBUTE_TABLES = (".shp", ".gpkg", ".geojson")


@dataclass(frozen=True)
class RawLayer:
    """The rows of one source, as it holds them."""

    table: Raw
    shapes: Geometries | None = None
    """In the source's own coordinates. None for a plain table, whose places are among its cells."""
    coordinates: Coordinates | None = None
    """What the coordinates of `shapes` mean."""
    free_text: bool = False
    """Whether the cells come from descriptions, block attributes or tags, where any text may stand."""
    layer_name: str = ""
    """What a GIS file calls the layer."""
    extent: Bounds | None = None
    """The box round the whole layer in the working CRS, where only a part of the layer was read."""


def is_plain_table(source: Source) -> bool:
    """True for a CSV file, a workbook, or a frame without geometry."""
    if source.frame is not None:
        return not has_geometry(source.frame)
    return is_table(Path(source.path))


def with_place_fields(kind: LayerKind) -> LayerKind:
    """Add the fields by which a plain table gives places: coordinates, WKT, and the corners of areas."""
    corner_fields = CORNER_FIELDS if "polygon" in kind.shapes else ()
    return replace(kind, fields=kind.fields + _PLACE_FIELDS + corner_fields)


def read_raw_layer(kind: LayerKind, source: Source, folder: Path, near: gpd.GeoSeries | None) -> RawLayer:
    """Read one source of a layer. Of a large file, only what lies within the kind's reach of `near`."""
    if source.frame is not None:
        if is_plain_table(source):
            return RawLayer(_cells_of_frame(with_place_fields(kind), source))
        return _raw_layer_of(features_of_frame(source), source, Path(source.path), near)
    path = input_file(folder, source.path, f"layers.{kind.name}")
    if is_table_of_cells(path):
        return RawLayer(read_rows(path, source, with_place_fields(kind)))
    return _read_gis_file(kind, source, path, near)


def read_raw_table(kind: LayerKind, source: Source, folder: Path) -> Raw:
    """Read a table without geometry. The kind's name is its key in the project file."""
    if source.frame is not None:
        return _cells_of_frame(kind, source)
    path = input_file(folder, source.path, kind.name)
    if is_table(path) or path.suffix.lower() not in _ATTRIBUTE_TABLES:
        return read_rows(path, source, kind)
    with open_datasets(path, source.encoding) as datasets:
        selection = select(datasets, source, kind, path)
        return with_domains(_attribute_table(selection.read(), path), selection.datasets[0])


def _read_gis_file(kind: LayerKind, source: Source, path: Path, near: gpd.GeoSeries | None) -> RawLayer:
    """Read the features that a source selects in a GIS or CAD file."""
    with open_datasets(path, source.encoding) as datasets:
        selection = select(datasets, source, kind, path, near)
        windowed = near is not None and kind.reach_m is not None and selection.can_be_windowed
        features = selection.read(max_features=READ_WHOLE + 1) if windowed else selection.read()
        if selection.datasets[0].format == ".dxf":
            from road_eia_gis.io.cad import labelled  # ezdxf is slow to import

            features = labelled(features, kind, path)
        layer = _raw_layer_of(features, source, path, near)
        assert layer.coordinates is not None
        if windowed and len(features) > READ_WHOLE:
            can_be_placed = len(layer.coordinates.xy) > 0 and (
                in_degrees(layer.coordinates.xy) or not selection.spans_zones()
            )
            features = read_near(selection, layer.coordinates, kind) if can_be_placed else selection.read()
            layer = RawLayer(
                _attribute_table(features, path),
                features.geometry.to_numpy(),
                layer.coordinates,
                extent=whole_extent(selection, layer.coordinates) if can_be_placed else None,
            )
        dataset = selection.datasets[0]
        if kind.keeps_measures and selection.can_be_windowed and layer.shapes is not None:
            layer = replace(layer, shapes=with_m_values(layer.shapes, list(features.index), dataset, path))
        is_free_text = selection.loaded is not None and dataset.format not in PARQUET
        table = with_domains(layer.table, dataset)
        return replace(layer, table=table, free_text=is_free_text, layer_name=dataset.layer)


def _raw_layer_of(
    features: gpd.GeoDataFrame, source: Source, path: Path, near: gpd.GeoSeries | None
) -> RawLayer:
    """Take features apart into their cells, their shapes, and what their coordinates mean."""
    shapes = features.geometry.to_numpy()
    coordinates = Coordinates(sample_coordinates(shapes), features.crs, source, path, near)
    return RawLayer(_attribute_table(features, path), shapes, coordinates)


def _cells_of_frame(kind: LayerKind, source: Source) -> Raw:
    """The cells of a frame without geometry, rearranged as those of a sheet would be."""
    headers, rows = table_of_frame(source)
    return one_row_for_each_thing(Printed(Path(source.path), kind, source, headers, rows))


def _attribute_table(features: gpd.GeoDataFrame, path: Path) -> Raw:
    """The features' columns other than their geometry."""
    cells = pd.DataFrame(features.drop(columns="geometry"))
    return Raw(path, list(map(parse_header, cells.columns)), cells.set_axis(range(cells.shape[1]), axis=1))
