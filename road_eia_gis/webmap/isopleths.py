"""Bands and contours as layers of the web map, with round breaks and the limits picked out."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from road_eia_gis.maps import colours
from road_eia_gis.results import Results
from road_eia_gis.webmap import symbols
from road_eia_gis.webmap.layers import MapLayer, features_of
from road_eia_gis.webmap.symbols import Symbol
from road_eia_gis.words import say
from road_eia_gis.words.labels import header, title

Limits = Callable[[dict[str, Any], float], Symbol | None]
"""From a contour's year and period, and its level, to its symbol if it is a limit."""
_SCENARIO = ("year", "period")


def isopleth_layers(
    results: Results,
    stem: str,
    name: str,
    tags: Mapping[str, Any],
    limits: Limits | None = None,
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
        scenarios = lines[[column for column in _SCENARIO if column in lines]].assign(level=0)
        ordinary = Symbol("", symbols.contour(colours.CONTOUR))
        rows = zip(scenarios.to_dict("records"), lines[f"level_{unit}"], strict=True)
        chosen = [(limits and limits(scenario, level)) or ordinary for scenario, level in rows]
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


def noise_limits(results: Results) -> Limits:
    """The contours at the limits of the acoustic classes along the road. Those of class 4 are dashed."""
    zones = results.layers.get("noise_zones")
    found = {}
    for period in () if zones is None else ("day", "night"):
        for limit, classes in results.layers["noise_zones"].groupby(f"{period}_limit_db")["zone"]:
            label = say("webmap.noise_limit", results.language, zones=sorted(set(classes)), limit=limit)
            strokes = symbols.contour(colours.LIMITS["noise"], 2, dashed=min(classes).startswith("4"))
            found[period, limit] = Symbol(label, strokes, limit)
    return lambda scenario, level: found.get((scenario["period"], level))


def air_limits(results: Results, maxima: pd.DataFrame) -> Limits:
    """The contour at which each year's total reaches the limit, given one map's rows of `air_maxima`."""
    found = {}
    for row in maxima.itertuples():
        with_background = pd.notna(row.allowance_mg_m3)
        level = row.allowance_mg_m3 if with_background else row.limit_mg_m3
        key = "webmap.air_limit_with_background" if with_background else "webmap.air_limit"
        label = say(key, results.language, limit=row.limit_mg_m3)
        found[row.year, level] = Symbol(label, symbols.contour(colours.LIMITS["air"], 2.2))
    return lambda scenario, level: found.get((scenario.get("year"), level))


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
