"""Air isopleths, and the map of stacks and dusty sites."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd
import shapely

from road_eia_gis.io.crs import true_north_deg
from road_eia_gis.maps import colours
from road_eia_gis.maps.drawing import Symbol
from road_eia_gis.maps.theme import Chart, Features, Isopleths, Theme, features_of
from road_eia_gis.maps.themes.air_charts import charts, in_words
from road_eia_gis.maps.themes.isopleths import cell_size_m, contours_of, grid_remarks, range_edge
from road_eia_gis.project.air import SERIES, STANDARD, WORST
from road_eia_gis.results import Results
from road_eia_gis.words import Message, term

_TAGS = ["year", "pollutant", "averaging", "weather"]
_MAXIMUM = Symbol("white", 0.6, "#e4002b", marker="*", size=13, order=11)
_SITING = {
    "too_close": colours.VERDICTS["exceeds"],
    "upwind_of_receptor": "#e69f00",
    "not_assessed": "#999999",
}


def themes(results: Results) -> Iterator[Theme | Chart]:
    """The maps and charts of air."""
    if "air_maxima" in results.tables:
        yield from _isopleth_maps(results, results.tables["air_maxima"])
    if items := list(_source_features(results)):
        extent = pd.concat([item.frame.geometry for item in items]).union_all()
        theme = Theme("air_sources", Message("map.air_sources"), items, extent)
        wind = results.tables.get("air_siting", pd.DataFrame(columns=["wind_from_deg"]))[
            "wind_from_deg"
        ].dropna()
        yield _with_wind(theme, results, wind.iloc[0], Message("map.air_prevailing")) if len(wind) else theme
    yield from charts(results)


def _isopleth_maps(results: Results, maxima: pd.DataFrame) -> Iterator[Theme]:
    """Every grid of the year that comes nearest to a limit, and the first one of each other year."""
    mapped = {name: grid.tags for name, grid in results.grids.items() if "statistic" not in grid.tags}
    names = {tuple(map(tags.get, _TAGS)): name for name, tags in mapped.items()}
    key_year = maxima.sort_values(["share_of_limit_pct", "year"], na_position="first")["year"].iloc[-1]
    firsts = ~maxima.duplicated("year")
    for index, row in maxima[firsts | (maxima["year"] == key_year)].to_dict("index").items():
        theme = _isopleth_map(results, names[tuple(row[tag] for tag in _TAGS)], row)
        yield replace(theme, detail=bool(firsts[index] and row["year"] == key_year))


def _isopleth_map(results: Results, name: str, row: dict[str, Any]) -> Theme:
    """The map of one grid. `row` is its row of the table `air_maxima`."""
    bands, lines = contours_of(results, "air", {tag: row[tag] for tag in _TAGS})
    alike = results.layers["air_bands"][results.layers["air_bands"]["pollutant"] == row["pollutant"]]
    levels = sorted({*alike["low_mg_m3"].dropna(), *alike["high_mg_m3"].dropna()})
    limit = row["limit_mg_m3"]
    allowance = row["allowance_mg_m3"]
    picked = {limit: Message("map.air_limit", limit=limit)}
    if allowance <= limit:
        picked = {allowance: Message("map.air_allowance", limit=limit, level=allowance)}
    cell_m = cell_size_m(results, name)
    item = Isopleths(
        bands, lines, Message("map.air_legend"), levels, "air", picked if limit > 0 else {}, cell_m
    )
    highest = row["weather"] == SERIES and row["averaging"] != "annual"
    title = Message("map.air_highest" if highest else "map.air", **in_words(row))
    items: list[Features | Isopleths] = [item, *range_edge(results, "air"), *_maximum_mark(row)]
    theme = Theme(
        name, title, items, remarks=[*_remarks(results, row), *grid_remarks(results, "air", cell_m)]
    )
    if row["weather"] == WORST:
        return theme
    if row["weather"] != SERIES:
        return _with_wind(
            theme,
            results,
            row["wind_from_deg"],
            Message("map.air_wind", bearing=row["wind_from_deg"], **_wind_values(row)),
        )
    rose = results.tables["air_wind_rose"]
    return _with_wind(
        theme, results, rose["wind_from_deg"][rose["prevailing"]].iloc[0], Message("map.air_prevailing")
    )


def _wind_values(row: dict[str, Any]) -> dict[str, Any]:
    """The speed and the stability of a case, for a remark."""
    return {"speed": row["wind_speed_m_s"], "stability": term(row["stability"])}


def _maximum_mark(row: dict[str, Any]) -> Iterator[Features]:
    """A star where a grid has its highest value."""
    if pd.notna(row["x"]):
        name = Message("map.maximum_value", value=row["contribution_mg_m3"])
        point = shapely.Point(row["x"], row["y"])
        yield features_of([point], Message("map.maximum"), "#e4002b", names=[name], symbol=_MAXIMUM)


def _remarks(results: Results, row: dict[str, Any]) -> Iterator[Message]:
    """What the foot of an isopleth map says of its model, its weather and its highest value."""
    yield Message("map.air_model", model=term(row.get("model", STANDARD)))
    if row["weather"] == WORST:
        yield Message("map.air_every_wind", **_wind_values(row))
    if row["limit_mg_m3"] > 0:
        values = {
            "value": row["contribution_mg_m3"],
            "share": row["share_of_limit_pct"],
            "limit": row["limit_mg_m3"],
        }
        yield Message("map.air_under_limit", **values)
    if pd.notna(row["chainage_m"]):
        chainage = results.chainage(row["route"], row["chainage_m"])
        yield Message(
            "map.maximum_place", chainage=chainage, side=term(row["side"]), distance=row["distance_m"]
        )
    if row["allowance_mg_m3"] <= 0:
        yield Message("map.air_background_over")


def _with_wind(theme: Theme, results: Results, from_deg: float, label: Message) -> Theme:
    """A theme with an arrow for a wind that comes from a true bearing."""
    middle = results.layers["alignment"].total_bounds.reshape(2, 2).mean(axis=0)
    return replace(theme, wind_from_deg=from_deg + true_north_deg(results.crs, *middle), wind_label=label)


def _source_features(results: Results) -> Iterator[Features]:
    """The stacks with their range, and the dusty sites with the ground that must stay clear."""
    ranges = results.layers["ranges"][results.layers["ranges"]["topic"] == "air_stacks"]
    if len(ranges):
        yield Features(ranges.dissolve(), Message("map.air_stack_range"), colours.RANGES["air"], "dashed")
    if "air_siting_zones" in results.layers:
        for verdict, zones in results.layers["air_siting_zones"].groupby("verdict"):
            label = Message("map.air_siting_zone", verdict=term(verdict))
            yield Features(zones, label, _SITING.get(verdict, "#2fb344"))
        yield Features(
            results.layers["air_dusty_sites"], Message("map.air_dusty_site"), "#8c510a", "solid", "s", "name"
        )
    if "air_stacks" in results.layers:
        yield Features(
            results.layers["air_stacks"], Message("map.air_stack"), "#000000", marker="X", names="name"
        )
