"""A layer of the web map: features with their symbols, labels and details."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis.arrays import Floats
from road_eia_gis.maps import colours
from road_eia_gis.report.cells import cells_of, with_chainages
from road_eia_gis.results import Results
from road_eia_gis.results.declarations import declaration_of
from road_eia_gis.results.overlay import is_named
from road_eia_gis.webmap import symbols
from road_eia_gis.webmap.packing import OWN_PREFIX, pack_shapes, pack_table
from road_eia_gis.webmap.symbols import Symbol
from road_eia_gis.words import say
from road_eia_gis.words.labels import capital, header, title

_LABEL_REACH_M = (150, 1500)  # an area is named between these distances from the road, if it lies there


@dataclass
class MapLayer:
    """Features as the page shows them. A row with a `year` or a `period` is drawn only for that one."""

    name: str
    title: str
    frame: gpd.GeoDataFrame
    """The features, with the columns that a click shows."""
    symbols: Sequence[Symbol]
    """One for each row."""
    source: str = ""
    """The layer or table whose headers the columns have, if that is not `name`."""
    heading: str = ""
    """What stands over its entries in the legend."""
    labels: Sequence[str] = ()
    """For each row, what is written beside it on the map."""
    identities: Sequence[str] = ()
    """Rows that share an identity, such as a village's point and its edge, are selected as one."""
    merged: bool = False
    """Whether equal rows become one feature, so that thousands of slivers are drawn as one shape."""
    options: dict[str, Any] = field(default_factory=dict)
    """Passed to the page's script: `state`, `switch`, `listed`, `required`, `remarks` and `receptors`."""

    def packed(self, results: Results, origin: Floats) -> dict[str, Any]:
        """The block of data that the page's script reads."""
        table = pd.DataFrame(self.frame.drop(columns=self.frame.geometry.name)).reset_index(drop=True)
        legend = sorted({id(symbol): symbol for symbol in self.symbols}.values(), key=lambda s: s.order)
        numbers = {id(symbol): number for number, symbol in enumerate(legend)}
        keys = np.array([numbers[id(symbol)] for symbol in self.symbols])
        owners = np.arange(len(table))
        if self.merged:
            keyed = table.assign(symbol=keys)
            owners = keyed.groupby(list(keyed), dropna=False, sort=False).ngroup().to_numpy()
        first = np.unique(owners, return_index=True)[1]
        shown = with_chainages(table.iloc[first].reset_index(drop=True), results.prefixes)
        shapes = self.frame.geometry.to_numpy()
        return self.options | {
            "name": self.name,
            "title": self.title,
            "heading": self.heading,
            "legend": [{"label": symbol.label, "strokes": symbol.strokes} for symbol in legend],
            "keys": keys[first].tolist(),
            "identities": list(self.identities),
            "labels": self._placed_labels(results, origin),
            "columns": pack_table(self.source or self.name, shown, results.language),
            "shapes": pack_shapes(shapes, owners, origin, 0.5 if self.merged else 0.1),
        }

    def _placed_labels(self, results: Results, origin: Floats) -> list[list[Any]]:
        """Row, x, y and text of each label."""
        rows = [row for row, text in enumerate(self.labels) if text]
        if not rows:
            return []
        shapes = self.frame.geometry.to_numpy()[rows]
        if (shapely.get_dimensions(shapes) == 2).any():
            road = results.layers["alignment"].simplify(20).to_numpy()
            inner, outer = (shapely.union_all(shapely.buffer(road, reach)) for reach in _LABEL_REACH_M)
            near = shapely.intersection(shapely.make_valid(shapes), outer - inner)
            shapes = np.where(shapely.is_empty(near), shapes, near)
        places = shapely.point_on_surface(shapes)
        lines = np.isin(shapely.get_type_id(shapes), (1, 5))
        places[lines] = shapely.line_interpolate_point(shapes[lines], 0.5, normalized=True)
        xy = (shapely.get_coordinates(places) - origin).round(1).tolist()
        return [[row, *place, self.labels[row]] for row, place in zip(rows, xy, strict=True)]


def features_of(results: Results, name: str) -> gpd.GeoDataFrame | None:
    """The rows of a layer that have a shape, or None. A name made of a file and a row is left out.

    The user's own columns become text, under names that none of ours has.
    """
    layer = results.layers.get(name)
    if layer is None or layer.crs != results.crs:
        return None
    layer = layer[~(layer.geometry.isna() | layer.geometry.is_empty)].reset_index(drop=True)
    for column in filter(declaration_of(name).is_own, list(layer.columns)):
        layer[OWN_PREFIX + column] = layer.pop(column).map(str, na_action="ignore")
    if "name" in layer:
        layer["name"] = layer["name"].astype(object).where(is_named(layer))
    layer = layer.drop(columns=["named", "source_row"], errors="ignore")
    return layer if len(layer) else None


def texts_of(frame: pd.DataFrame, column: str, language: str) -> list[str]:
    """A column as it is printed, with an empty text where there is no value."""
    if column not in frame:
        return [""] * len(frame)
    cells = cells_of(frame, column, language)
    return [cell.text if known else "" for cell, known in zip(cells, frame[column].notna(), strict=True)]


def uniform_layer(
    name: str, label: str, frame: gpd.GeoDataFrame, strokes: tuple[symbols.Stroke, ...], **fields: Any
) -> MapLayer:
    """A layer whose features all have one symbol."""
    return MapLayer(name, label, frame, [Symbol(label, strokes)] * len(frame), **fields)


def plain_layer(results: Results, name: str, frame: gpd.GeoDataFrame) -> MapLayer:
    """Any layer, coloured by its category or verdict if it has one, with large areas under small ones."""
    language = results.language
    layer_title = title("layer", name, language)
    frame = frame.iloc[np.argsort(-frame.area.to_numpy(), kind="stable")].reset_index(drop=True)
    column = colours.category_column(name) or "verdict"
    codes = frame[column] if column in frame else pd.Series([None] * len(frame))
    orders = pd.factorize(codes, sort=True)[0]
    dimensions = shapely.get_dimensions(frame.geometry.to_numpy())
    known: dict[tuple[str, int], Symbol] = {}
    chosen = []
    for code, text, order, dimension in zip(
        codes, texts_of(frame, column, language), orders, dimensions, strict=True
    ):
        if (text, dimension) not in known:
            colour = colours.VERDICTS.get(code) or colours.colour_of(name, code)
            strokes = symbols.plain(colour, dimension)
            if name == "protected_areas":
                strokes = symbols.protected_area(code, dimension)
            known[text, dimension] = Symbol(capital(text) or layer_title, strokes, order)
        chosen.append(known[text, dimension])
    heading = ""
    if column in frame:
        heading = header(name, column, language) if codes.dtype.kind in "if" else layer_title
    names = zip(texts_of(frame, "name", language), texts_of(frame, "zone", language), strict=True)
    labels = [
        say("text.area_zone", language, name=own, zone=zone) if own and zone else own for own, zone in names
    ]
    return MapLayer(name, layer_title, frame, chosen, heading=heading, labels=labels)
