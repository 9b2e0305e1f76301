"""A source's own columns, carried unchanged beside our fields."""

from collections.abc import Sequence

import geopandas as gpd
import pandas as pd

from road_eia_gis.io.fields import Raw, cell_text

OWN = "own:"
"""What stands before the name of a source's own column while it travels with a layer."""
_RESERVED = ("geometry", "geom", "fid")  # a GeoPackage has columns of the last two names itself


def with_own_columns(layer: gpd.GeoDataFrame, raw: Raw) -> gpd.GeoDataFrame:
    """Add the source's columns to the rows that were kept of it, each named `OWN` and its header."""
    cells = raw.cells[~raw.cells.index.duplicated()].reindex(layer.index)
    columns: dict[str, pd.Series] = {}
    for position, header in enumerate(raw.headers):
        name = OWN + (header.text or f"column_{position + 1}")
        columns[f"{name}_{position + 1}" if name in columns else name] = cells[position]
    return layer.assign(**columns)


def with_agreeing_types(layers: Sequence[gpd.GeoDataFrame]) -> Sequence[gpd.GeoDataFrame]:
    """Give the own columns of several layers types in which joining the layers changes no value.

    Whole numbers would turn into floats where another layer lacks their column. A column that holds numbers
    in one layer and text in another becomes text.
    """
    names = {name for layer in layers for name in layer.columns if name.startswith(OWN)}
    if len(layers) == 1 or not names:
        return layers
    layers = [layer.copy() for layer in layers]
    for name in names:
        holders = [layer for layer in layers if name in layer]
        kinds = {layer[name].dtype.kind for layer in holders}
        for layer in holders:
            if len(kinds) > 1:
                layer[name] = layer[name].map(cell_text).astype("str").where(layer[name].notna())
            elif kinds <= set("iub"):
                layer[name] = layer[name].convert_dtypes()
    return layers


def own_columns(layer: pd.DataFrame, taken: Sequence[str] = ()) -> pd.DataFrame:
    """The sources' own columns under their own names. A name that is `taken` gets the suffix `_source`."""
    used = {name.lower() for name in (*taken, *_RESERVED)}
    names = {}
    for column in layer.columns:
        if column.startswith(OWN):
            name = column.removeprefix(OWN)
            while name.lower() in used:  # a GeoPackage does not tell NAME from name
                name += "_source"
            used.add(name.lower())
            names[column] = name
    return pd.DataFrame(layer[list(names)]).rename(columns=names)
