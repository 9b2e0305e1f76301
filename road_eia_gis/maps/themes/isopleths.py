"""Picking one grid's contours out of the layers, and saying where and how they were computed."""

from collections.abc import Iterator, Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from road_eia_gis.maps import colours
from road_eia_gis.maps.drawing import Symbol
from road_eia_gis.maps.theme import Features, Isopleths, Style, features_of
from road_eia_gis.results import Results, range_of
from road_eia_gis.words import Message, term

_SCREENS: dict[str, tuple[str, Style]] = {
    "woods": ("map.noise_woods", "hatch"),
    "barriers": ("map.noise_barriers", "wall"),
}
_COMPUTED_EDGE = Symbol("#555555", 0.9, dashes=(9, 3), casing=0.2, order=3.6)


def contours_of(
    results: Results, prefix: str, tags: Mapping[str, Any]
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """The rows of `<prefix>_bands` and `<prefix>_contours` with these tags, as `Isopleths` wants them."""
    bands, lines = (_rows_tagged(results.layers[f"{prefix}_{kind}"], tags) for kind in ("bands", "contours"))
    return bands, lines


def noise_items(results: Results, prefix: str, year: int, period: str) -> list[Any]:
    """The `Isopleths` of one year and period with their limits, then their edge and the screens."""
    bands, lines = contours_of(results, prefix, {"year": year, "period": period})
    zones = results.layers["noise_zones"].groupby(f"{period}_limit_db")["zone"].unique()
    limits = {limit: Message("map.noise_limit", zone="/".join(z), limit=limit) for limit, z in zones.items()}
    grid = f"{prefix}_{year}_{period}"
    label = Message("map.noise_legend")
    item = Isopleths(
        bands, lines, label, colours.NOISE_LEVELS_DB, "noise", limits, cell_size_m(results, grid)
    )
    edge = range_edge(results, "noise") if prefix == "noise" else grid_edge(results, grid)
    return [item, *edge, *screens(results)]


def screens(results: Results) -> Iterator[Features]:
    """The woods and the barriers."""
    for name, (label, style) in _SCREENS.items():
        if name in results.layers:
            yield Features(results.layers[name], Message(label), colours.colour_of(name), style, layer=name)


def range_edge(results: Results, topic: str) -> list[Features]:
    """The edge of a topic's evaluation range, at which its isopleths end."""
    label = Message("map.computed_range", topic=term(topic))
    outline = range_of(results.layers["ranges"], topic)
    return [features_of([outline], label, "#444444", layer=f"range_{topic}", symbol=_COMPUTED_EDGE)]


def grid_edge(results: Results, grid: str) -> list[Features]:
    """The edge of a grid that covers less than the evaluation range."""
    if grid not in results.grids:
        return []
    outline = shapely.simplify(results.grids[grid].corridor.area, 0.5)
    return [features_of([outline], Message("map.computed_edge"), "#444444", symbol=_COMPUTED_EDGE)]


def cell_size_m(results: Results, grid: str) -> float:
    """The width of a grid's cells, or 0 if the results lack the grid."""
    return results.grids[grid].corridor.cell_m if grid in results.grids else 0.0


def grid_remarks(results: Results, topic: str, cell_m: float) -> list[Message]:
    """The height and the cell size of a topic's grid. An older folder does not know the height."""
    if not cell_m:
        return []
    if not results.has_settings:
        return [Message("map.grid_cell", cell=cell_m)]
    return [Message("map.grid_height_and_cell", height=getattr(results.project, topic).height, cell=cell_m)]


def project_zone(results: Results) -> str | None:
    """The acoustic class beyond the road's strip. An older folder tells it only if it has just one."""
    if results.has_settings:
        return results.project.noise.zone
    zones = set(results.layers["noise_zones"]["zone"].astype(str)) - {"4a", "4b"}
    return zones.pop() if len(zones) == 1 else None


def _rows_tagged(layer: gpd.GeoDataFrame, tags: Mapping[str, Any]) -> gpd.GeoDataFrame:
    """The rows that have some tags, without those columns, and with the units cut off the others' names."""
    wanted = np.logical_and.reduce([layer[tag].to_numpy() == value for tag, value in tags.items()])
    kept = {name.partition("_")[0]: layer[name].array[wanted] for name in layer if name not in tags}
    return gpd.GeoDataFrame(kept)
