"""GeoParquet, as Overture Maps and geopandas write it."""

import json
from pathlib import Path

import geopandas as gpd
import numpy as np

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.io.crs import is_local
from road_eia_gis.io.files import check_limit
from road_eia_gis.io.kinds import LayerKind
from road_eia_gis.project.source import Source

PARQUET = (".parquet", ".geoparquet")


def read_geoparquet(path: Path) -> gpd.GeoDataFrame:
    """All features of a file, numbered from 0, with their shapes in `geometry`."""
    try:
        import pyarrow.parquet
    except ImportError as error:
        raise InputError("error.needs_pyarrow", path=path) from error
    with path.open("rb") as file:  # given a name, pyarrow would take some for addresses
        metadata = pyarrow.parquet.read_metadata(file)
        if b"geo" not in (metadata.metadata or {}):
            raise InputError("error.plain_parquet", path=path)
        check_limit("max_rows", metadata.num_rows, path)
        features = gpd.read_parquet(file)
    shapes = features.geometry
    attributes = features.select_dtypes(exclude="geometry").drop(columns="geometry", errors="ignore")
    named_levels = [name for name in features.index.names if name and name not in attributes]
    attributes = attributes.reset_index(named_levels or None, drop=not named_levels).reset_index(drop=True)
    return gpd.GeoDataFrame(attributes, geometry=shapes.to_numpy(), crs=shapes.crs)


def plain_features_near(
    features: gpd.GeoDataFrame, path: Path, source: Source, kind: LayerKind, road: gpd.GeoSeries | None
) -> gpd.GeoDataFrame:
    """The features within the kind's reach of the road, or all if none is, with nested values as JSON."""
    is_placed = features.crs is not None and features.crs.is_geographic and not (source.crs or source.where)
    if is_placed and kind.reach_m and road is not None and not is_local(road.crs):
        reach = road.envelope.buffer(1.1 * kind.reach_m).to_crs(features.crs)
        west, south, east, north = reach.total_bounds
        near = features.cx[west:east, south:north]
        if 0 < len(near) < len(features):
            counts = {"read": len(near), "count": len(features), "left": len(features) - len(near)}
            journal.note("note.window", path=path.name, reach=kind.reach_m / 1000, **counts)
            features = near
    nested = [name for name, dtype in features.dtypes.items() if dtype == np.dtype(object)]
    return features.assign(**{name: features[name].map(_as_plain_value) for name in nested})


def _as_plain_value(cell: object) -> object:
    """A list or a record as JSON text. Any other value stays."""
    if not isinstance(cell, dict | list | np.ndarray):
        return cell
    return json.dumps(
        cell, ensure_ascii=False, default=lambda item: item.tolist() if hasattr(item, "tolist") else str(item)
    )
