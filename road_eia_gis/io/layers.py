"""One key of `[layers]`, or one table, whatever files and frames it is made of."""

from collections.abc import Sequence
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Transformer

from road_eia_gis.io.fields import take_fields
from road_eia_gis.io.kinds import LayerKind
from road_eia_gis.io.normalising import normalise_layer
from road_eia_gis.io.own_columns import with_agreeing_types
from road_eia_gis.io.problems import gather
from road_eia_gis.io.reading import read_raw_layer, read_raw_table
from road_eia_gis.io.repeats import counted_once
from road_eia_gis.io.unused_columns import note_unused_columns
from road_eia_gis.project.source import Source


def read_layer(
    kind: LayerKind, sources: Sequence[Source], folder: Path, near: gpd.GeoSeries | None = None
) -> gpd.GeoDataFrame:
    """Read and normalise the features of the sources, and give them as one layer with the kind's fields.

    `near` is the road, in the working CRS, which the result then has too. Of a large file, only what lies
    within the kind's reach of it is read. Without `near` the result keeps the CRS of the first source.
    """

    def read_one(source: Source) -> gpd.GeoDataFrame:
        return normalise_layer(read_raw_layer(kind, source, folder, near), kind, source, near)

    layer = merge(with_agreeing_types(gather(read_one, sources)))
    return counted_once(layer, kind) if near is not None and not kind.keep_repeats else layer


def read_table(kind: LayerKind, source: Source, folder: Path, *, note_unused: bool = True) -> pd.DataFrame:
    """Read a table without geometry, with the kind's fields. The kind is named as its key in the project.

    A note names the other columns, unless the caller does so itself.
    """
    raw = read_raw_table(kind, source, folder)
    table = take_fields(raw, kind, source)
    if note_unused:
        note_unused_columns(raw, table.attrs["headers"], kind, source)
    return table.reset_index(drop=True)


def merge(frames: Sequence[gpd.GeoDataFrame]) -> gpd.GeoDataFrame:
    """Concatenate layers, in the CRS of the first that has one."""
    crs = next((frame.crs for frame in frames if frame.crs), None)
    same = [in_crs(frame, crs) if crs and frame.crs else frame.set_crs(crs) for frame in frames]
    return pd.concat(same, ignore_index=True)


def in_crs(frame: gpd.GeoDataFrame, crs: CRS) -> gpd.GeoDataFrame:
    """The layer in a CRS. Only the plan is moved: PROJ would lose a vertex whose height is missing."""
    if frame.crs == crs:
        return frame
    move = Transformer.from_crs(frame.crs, crs, always_xy=True).transform
    shapes = shapely.transform(
        frame.geometry.to_numpy(),
        lambda xyz: np.column_stack([*move(xyz[:, 0], xyz[:, 1]), xyz[:, 2:]]),
        include_z=None,
    )
    return frame.set_geometry(gpd.GeoSeries(shapes, frame.index, crs, name="geometry"))
