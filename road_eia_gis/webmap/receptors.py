"""Receptors on the web map, each with the level, limit and verdict of its worst point."""

from collections.abc import Iterator, Mapping
from typing import Any

import geopandas as gpd
import pandas as pd

from road_eia_gis.maps import colours
from road_eia_gis.results import Results
from road_eia_gis.webmap import symbols
from road_eia_gis.webmap.layers import MapLayer, features_of, texts_of, uniform_layer
from road_eia_gis.webmap.symbols import Symbol
from road_eia_gis.words import Message, say
from road_eia_gis.words.labels import capital, cell_text, title

_WORST_FIRST = ("exceeds", "not_assessed", "contribution_within", "complies")
_BEFORE = ["predicted_db", "limit_db", "excess_db", "zone", "floor", "contribution_db"]
_AFTER = ["after_db", "limit_db", "excess_after_db", "zone", "floor", "reduction_db"]
_AIR = ["total_mg_m3", "limit_mg_m3", "contribution_mg_m3", "background_mg_m3"]
_MEASURE_COLUMNS = ["id", "measure", "households", "cost"]  # its levels belong to the design year alone


def plain_receptors(results: Results) -> Iterator[MapLayer]:
    """The receptors without a verdict."""
    points = features_of(results, "receptors")
    if points is not None:
        shown = points[["id", "name", "kind", "chainage", "side", "distance_m", "geometry"]]
        symbol = Symbol(title("layer", "receptors", results.language), symbols.receptor(colours.RECEPTOR))
        yield _receptor_layer(results, "receptors", shown, [symbol] * len(shown))


def receptor_outlines(results: Results) -> Iterator[MapLayer]:
    """The edges of the receptors that were given as areas."""
    outlines = features_of(results, "receptor_outlines")
    if outlines is not None:
        label = title("layer", "receptor_outlines", results.language)
        strokes = symbols.receptor_outline()
        yield uniform_layer("receptor_outlines", label, outlines, strokes, identities=_identities(outlines))


def noise_receptors(results: Results, state: str) -> Iterator[MapLayer]:
    """The receptors by their verdict on noise, `before` or `after` the measures."""
    table = results.tables.get("noise_receptors")
    if table is None or table.empty:
        yield from plain_receptors(results) if state == "before" else ()
        return
    scenario = ["year", "period"]
    levels = table["predicted_db"].fillna(table["contribution_db"])
    worst = worst_rows(table, levels - table["limit_db"], scenario, _BEFORE)
    if state == "after":
        mitigated = results.tables["noise_mitigated"]
        after = worst_rows(mitigated, mitigated["after_db"] - mitigated["limit_db"], scenario, _AFTER)
        after = after.rename(columns={"after_db": "predicted_db", "excess_after_db": "excess_db"})
        untouched = worst[~worst["id"].isin(after["id"])].assign(note=Message("webmap.no_measure"))
        worst = pd.concat([after, untouched], ignore_index=True)
    heading = say("webmap.noise_verdicts", results.language)
    yield _judged_layer(results, f"noise_receptors_{state}", worst, scenario, heading, state=state)


def air_receptors(results: Results, name: str, tags: Mapping[str, Any]) -> Iterator[MapLayer]:
    """The receptors by their verdict on one pollutant, averaging time and weather."""
    table = results.tables.get("air_receptors")
    if table is not None:
        table = table[(table[list(tags)] == pd.Series(tags)).all(axis=1)]
    if table is None or table.empty:
        yield from plain_receptors(results)
        return
    levels = table["total_mg_m3"].fillna(table["contribution_mg_m3"])
    worst = worst_rows(table, levels, ["year"], _AIR)
    heading = say("webmap.air_verdicts", results.language)
    yield _judged_layer(results, f"{name}_receptors", worst, ["year"], heading)


def worst_rows(
    table: pd.DataFrame, margin: pd.Series, scenario: list[str], columns: list[str]
) -> pd.DataFrame:
    """For each receptor and scenario, the row with the worst verdict and, among those, the largest margin."""
    severity = table["verdict"].map({verdict: rank for rank, verdict in enumerate(_WORST_FIRST)})
    ranked = table.assign(severity=severity, margin=-margin).sort_values(
        ["severity", "margin"], kind="stable"
    )
    return ranked.drop_duplicates(["id", *scenario])[["id", *scenario, "verdict", *columns]]


def receptor_tables(results: Results) -> dict[str, pd.DataFrame]:
    """The tables whose rows belong to receptors, without the name that each row repeats."""
    receptors = results.layers.get("receptors")
    if receptors is None:
        return {}
    known = set(zip(receptors["id"], receptors["name"], strict=True))
    tables = {}
    for name, table in results.tables.items():
        keyed = len(table) and {"id", "name"} <= set(table)
        if keyed and set(zip(table["id"], table["name"], strict=True)) <= known:
            tables[name] = table.drop(columns="name")
    if "noise_measures" in tables:
        tables["noise_measures"] = tables["noise_measures"][_MEASURE_COLUMNS]
    return tables


def _judged_layer(
    results: Results, name: str, worst: pd.DataFrame, scenario: list[str], heading: str, **options: Any
) -> MapLayer:
    """Every receptor in every scenario, in its verdict's colour. One that has no row was not assessed."""
    points = results.layers["receptors"][["id", "name", "geometry"]]
    rows = points.merge(worst[scenario].drop_duplicates(), how="cross").merge(
        worst, "left", ["id", *scenario]
    )
    missing = rows["verdict"].isna()
    rows["note"] = rows.get("note", pd.Series(None, rows.index)).astype(object)
    rows.loc[missing, "note"] = Message("webmap.not_predicted")
    rows["verdict"] = rows["verdict"].astype(object).mask(missing, "not_assessed")
    known = {}
    for order, verdict in enumerate(_WORST_FIRST):
        label = capital(cell_text("verdict", verdict, results.language))
        known[verdict] = Symbol(label, symbols.receptor(colours.VERDICTS[verdict]), order)
    layer = _receptor_layer(results, name, rows, [known[verdict] for verdict in rows["verdict"]])
    layer.heading = heading
    layer.options |= options | {"listed": True}
    return layer


def _receptor_layer(results: Results, name: str, rows: gpd.GeoDataFrame, chosen: list[Symbol]) -> MapLayer:
    """Receptors' points with their names. A click on one also shows its rows of the tables."""
    return MapLayer(
        name,
        title("layer", "receptors", results.language),
        rows,
        chosen,
        source="receptors",
        labels=texts_of(rows, "name", results.language),
        identities=_identities(rows),
        options={"receptors": True},
    )


def _identities(rows: pd.DataFrame) -> list[str]:
    """What the rows of one receptor have in common in all layers."""
    return [f"receptor-{number}" for number in rows["id"]]
