"""Noise maps: isopleths, zones, the change that the project makes, and before and after the measures."""

from collections.abc import Iterator

import shapely

from road_eia_gis.maps.colours import ZONES
from road_eia_gis.maps.theme import Chart, Features, Isopleths, Theme
from road_eia_gis.maps.themes.fixed_sources import fixed_source_themes
from road_eia_gis.maps.themes.isopleths import (
    cell_size_m,
    contours_of,
    grid_remarks,
    noise_items,
    range_edge,
    screens,
)
from road_eia_gis.maps.themes.noise_charts import charts
from road_eia_gis.results import Results
from road_eia_gis.words import Message, term

_CLOSE_UPS = 1
_AROUND_M = 260.0


def themes(results: Results) -> Iterator[Theme | Chart]:
    """The maps and charts of noise."""
    if "noise_zones" not in results.layers:
        return
    yield _zones_map(results)
    scenarios = _scenarios(results, "noise")
    for year, period in scenarios:
        items = noise_items(results, "noise", year, period)
        title = Message("map.noise", year=year, period=term(period))
        remarks = grid_remarks(results, "noise", items[0].cell_m)
        yield Theme(f"noise_{year}_{period}", title, items, detail=year == scenarios[-1][0], remarks=remarks)
    for year, period in _scenarios(results, "noise_change")[-1:]:
        yield _change_map(results, year, period)
    for year, period in _scenarios(results, "noise_after")[-1:]:
        yield from _measures_maps(results, year, period)
    yield from fixed_source_themes(results)
    yield from charts(results)


def _scenarios(results: Results, prefix: str) -> list[tuple[int, str]]:
    """The years and periods that a layer of bands has, in order."""
    bands = results.layers.get(f"{prefix}_bands")
    return [] if bands is None else sorted(set(zip(bands["year"], bands["period"], strict=True)))


def _zones_map(results: Results) -> Theme:
    """The map of the acoustic classes, with the places where noise was measured."""
    items = []
    for (zone, day, night), rows in results.layers["noise_zones"].groupby(
        ["zone", "day_limit_db", "night_limit_db"]
    ):
        items.append(Features(rows, Message("map.noise_class", zone=zone, day=day, night=night), ZONES[zone]))
    items += screens(results)
    if "noise_monitoring" in results.layers:
        label = Message("map.noise_measured")
        items.append(Features(results.layers["noise_monitoring"], label, "#000000", marker="X", names="name"))
    extent = shapely.geometrycollections(results.layers["noise_zones"].geometry.to_numpy())
    return Theme("noise_zones", Message("map.noise_zones"), items, extent)


def _change_map(results: Results, year: int, period: str) -> Theme:
    """The map of how much the project changes the noise."""
    bands, lines = contours_of(results, "noise_change", {"year": year, "period": period})
    levels = sorted({*bands["low"].dropna(), *bands["high"].dropna()})
    cell_m = cell_size_m(results, f"noise_change_{year}_{period}")
    item = Isopleths(bands, lines, Message("map.noise_change_legend"), levels, "air", cell_m=cell_m)
    title = Message("map.noise_change", year=year, period=term(period))
    items: list[Features | Isopleths] = [item, *range_edge(results, "noise"), *screens(results)]
    return Theme(
        f"noise_change_{year}_{period}", title, items, remarks=grid_remarks(results, "noise", cell_m)
    )


def _measures_maps(results: Results, year: int, period: str) -> Iterator[Theme]:
    """All measures on one sheet, and close-ups before and after at the dearest barriers."""
    before, after = (noise_items(results, prefix, year, period) for prefix in ("noise", "noise_after"))
    walls = results.layers.get("barriers_proposed")
    if walls is not None:
        sizes = [Message("map.noise_wall", length=w.length_m, height=w.height_m) for w in walls.itertuples()]
        label = Message("layer.barriers_proposed")
        after.append(Features(walls.assign(size=sizes), label, "#00c853", "wall", names="size"))
    around = results.layers["noise_after_bands"].geometry.envelope.union_all().convex_hull
    when = {"year": year, "period": term(period)}
    of_grid = grid_remarks(results, "noise", before[0].cell_m)
    remarks = [Message("map.noise_after_remark"), *of_grid]
    title = Message("map.noise_after_all", **when)
    yield Theme(f"noise_after_{year}_{period}", title, after, remarks=remarks, focus=around)
    if walls is None:
        return
    for wall in walls.nlargest(_CLOSE_UPS, "cost").itertuples():
        focus = shapely.buffer(wall.geometry, _AROUND_M)
        for case, items in (("before", before), ("after", after)):
            title = Message(f"map.noise_{case}", **when, names=wall.names.split(", "))
            yield Theme(f"noise_barrier_{wall.group}_{case}", title, items, remarks=of_grid, focus=focus)
