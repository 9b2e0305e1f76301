"""Bands and contours as layers of the web map, with round breaks and the limits picked out."""

from collections.abc import Iterator, Mapping
from typing import Any

import geopandas as gpd
import numpy as np

from road_eia_gis.maps import colours
from road_eia_gis.maps.limit_lines import LimitLine, limit_lines
from road_eia_gis.results import Results
from road_eia_gis.webmap import symbols
from road_eia_gis.webmap.layers import MapLayer, features_of
from road_eia_gis.webmap.symbols import Symbol
from road_eia_gis.words import say
from road_eia_gis.words.labels import header, title


def isopleth_layers(
    results: Results,
    stem: str,
    name: str,
    tags: Mapping[str, Any],
    **options: Any,
) -> Iterator[MapLayer]:
    """The rows of `<stem>_bands` and `<stem>_contours` that have these tags, as `<name>_bands` and so on."""
    bands = features_of(results, f"{stem}_bands")
    ends = None if bands is None else colours.band_columns(bands)
    if bands is None or ends is None:
        return
    bands = _tagged(bands.assign(colour=colours.band_colours(bands)), tags)
    if bands.empty:
        return
    if "pollutant" in tags:
        bands = with_round_breaks(bands, ends)
    unit = ends[0].removeprefix("low_")
    yield MapLayer(
        f"{name}_bands",
        title("layer", f"{stem}_bands", results.language),
        bands.drop(columns="colour"),
        _band_symbols(bands, ends),
        source=f"{stem}_bands",
        heading=_band_heading(stem, unit, results.language),
        merged=True,
        options=options | {"required": True},
    )
    lines = features_of(results, f"{stem}_contours")
    if lines is not None and len(lines := _tagged(lines, tags)):
        limits = [
            each
            for each in limit_lines(results).get(f"{stem}_contours", ())
            if tags.items() <= each.where.items()
        ]
        chosen = _contour_symbols(lines, f"level_{unit}", limits)
        yield MapLayer(
            f"{name}_contours", "", lines, chosen, f"{stem}_contours", merged=True, options=options
        )


def with_round_breaks(bands: gpd.GeoDataFrame, ends: tuple[str, str]) -> gpd.GeoDataFrame:
    """Join the two bands that meet at a limit less its background, such as 0.00895. A line marks that."""
    low, high = ends
    levels = {*bands[low].dropna(), *bands[high].dropna()}
    uneven = {level for level in levels if float(f"{level:.0e}") != level}
    bands = bands.copy()
    for _, rows in bands.groupby("year"):
        for level in uneven & set(rows[high].dropna()):
            under = rows.index[rows[high] == level]
            over = rows.index[rows[low] == level]
            bands.loc[over, [low, "colour"]] = rows.loc[under[0], [low, "colour"]].to_numpy()
            bands.loc[under, high] = rows.loc[over[0], high] if len(over) else np.nan
    return bands


def _contour_symbols(lines: gpd.GeoDataFrame, column: str, limits: list[LimitLine]) -> list[Symbol]:
    """A symbol for each row: a bold one with a label for a limit, and a fine one for any other level."""
    chosen = [Symbol("", symbols.contour(colours.CONTOUR))] * len(lines)
    for limit in limits:
        bold = Symbol(limit.label, symbols.contour(limit.colour, 2, limit.dashed), limit.level)
        scenario = {name: value for name, value in limit.where.items() if name in lines}
        for row in _tagged(lines.assign(row=range(len(lines))), scenario | {column: limit.level})["row"]:
            chosen[row] = bold
    return chosen


def _tagged(layer: gpd.GeoDataFrame, tags: Mapping[str, Any]) -> gpd.GeoDataFrame:
    """The rows that have these values, without those columns."""
    for column, value in tags.items():
        layer = layer[layer[column] == value]
    return layer.drop(columns=list(tags)).reset_index(drop=True)


def _band_symbols(bands: gpd.GeoDataFrame, ends: tuple[str, str]) -> list[Symbol]:
    """A symbol for each row, with the highest band first in the legend."""
    known: dict[str, Symbol] = {}
    chosen = []
    for low, high, colour in zip(bands[ends[0]], bands[ends[1]], bands["colour"], strict=True):
        label = colours.band_label(low, high)
        order = np.inf if np.isnan(low) else -low
        chosen.append(known.setdefault(label, Symbol(label, symbols.band(colour), order)))
    return chosen


def _band_heading(stem: str, unit: str, language: str) -> str:
    """What the numbers of the bands' legend are."""
    if stem in ("noise", "noise_after", "air"):
        return say(f"webmap.bands_{unit}", language)
    return header(f"{stem}_bands", "contribution_db" if unit == "db" else unit, language)
