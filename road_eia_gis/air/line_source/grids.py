"""Grids of the road's contribution, their contours, and where each is highest."""

from collections.abc import Iterable

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis.air.line_source.exhaust import TAGS, Case, Exhaust, Tags
from road_eia_gis.air.receptors import WHEN, with_limits
from road_eia_gis.grid import TILE, Corridor, Grid, contour, evaluate_grids
from road_eia_gis.names import file_stem
from road_eia_gis.project.air import SERIES, STANDARD, WORST
from road_eia_gis.standards.air_limits import percentile_of

_LADDER = [float(f"{step}e{power}") for power in range(-9, 4) for step in (1, 2, 5)]
_LEVELS = 5
_PLACE = ["route", "chainage_m", "side", "distance_m", "x", "y"]


def concentration_grids(exhaust: Exhaust, case: Case, corridor: Corridor) -> list[Grid]:
    """Compute the road's contribution in one case of weather: a grid for each of its values that has any."""
    steady_wind = case.tags[0]["weather"] not in (WORST, SERIES)
    grids = evaluate_grids(
        case.model,
        corridor,
        exhaust.settings.height,
        [tags | {"model": exhaust.settings.model} for tags in case.tags],
        "mg/m³",
        column_unit="mg_m3",
        has_upwind_edge=steady_wind and exhaust.settings.model == STANDARD,  # the other's exhaust meanders
    )
    for grid in grids:
        if grid.tags.get("statistic") == "hours_over":
            grid.unit = "h"
            grid.column_unit = "h"
    return [grid for grid in grids if _is_meaningful_grid(grid, exhaust)]


def grids_and_maxima(
    exhaust: Exhaust, cases: list[Case], corridor: Corridor
) -> tuple[dict[str, Grid], pd.DataFrame]:
    """The grids of all cases by the names of their files, and the table `air_maxima`."""
    named: dict[str, Grid] = {}
    maxima = []
    for case in cases:
        grids = concentration_grids(exhaust, case, corridor)
        for grid in grids:
            named[file_stem(_grid_file_stem(grid.tags, exhaust), named)] = grid
        maxima.append(_maxima_table([grid for grid in grids if "statistic" not in grid.tags], case, exhaust))
    return named, pd.concat(maxima, ignore_index=True)


def contour_layers(grids: Iterable[Grid], maxima: pd.DataFrame) -> dict[str, gpd.GeoDataFrame]:
    """The layers `air_contours` and `air_bands`, of the grids that have a row in `maxima`."""
    mapped = [grid for grid in grids if "statistic" not in grid.tags]
    levels = [_contour_levels(row, maxima) for _, row in maxima.iterrows()]
    lines, bands = contour(list(zip(mapped, levels, strict=True)))
    return {"air_contours": lines, "air_bands": bands}


def _is_meaningful_grid(grid: Grid, exhaust: Exhaust) -> bool:
    """False for a grid without values, and for one of hours over a limit that does not exist.

    A series without a whole day has no daily values.
    """
    if grid.tags.get("statistic") == "hours_over":
        return not np.isnan(exhaust.limit(grid.tags["year"], grid.tags["pollutant"], "1h")[0])
    return not np.isnan(grid.maximum)


def _grid_file_stem(tags: Tags, exhaust: Exhaust) -> str:
    """The name of a grid's file."""
    percentile = percentile_of(exhaust.rules, tags["pollutant"])
    suffix = {"percentile_day": f"_p{percentile:g}", "hours_over": "_hours_over"}.get(
        tags.get("statistic", ""), ""
    )
    return "air_{0}_{year}_{averaging}_{weather}{1}".format(tags["pollutant"].lower(), suffix, **tags)


def _highest_cell(grid: Grid) -> tuple[float, float]:
    """The x and y of the cell that has a grid's maximum."""
    key, values = next((key, values) for key, values in grid.masked_tiles() if (values == grid.maximum).any())
    row, column = np.argwhere(values == grid.maximum)[0]
    return (key[0] * TILE + column + 0.5) * grid.corridor.cell_m, (
        key[1] * TILE + row + 0.5
    ) * grid.corridor.cell_m


def _maxima_table(grids: list[Grid], case: Case, exhaust: Exhaust) -> pd.DataFrame:
    """Tabulate each grid's highest concentration, with its place, its weather and its limit."""
    xy = np.array([_highest_cell(grid) for grid in grids])
    found = case.rows_of_the_road(np.insert(xy, 2, exhaust.settings.height, axis=1))
    found = found.reindex(columns=found.columns.union([*WHEN, "statistic"])).reset_index(names="point")
    wanted = pd.DataFrame([grid.tags for grid in grids]).reset_index(names="point")
    rows = with_limits(wanted.merge(found[found["statistic"] != "percentile_day"], how="left"), exhaust)
    # A background that changes with the time leaves no one level at which the total meets the limit.
    steady = rows["background_mg_m3"].where(
        rows["time"].isna() | (exhaust.settings.background_series is None)
    )
    rows["share_of_limit_pct"] = 100 * rows["contribution_mg_m3"] / rows["limit_mg_m3"]
    rows["allowance_mg_m3"] = (rows["limit_mg_m3"] - steady).map(lambda value: float(f"{value:.3g}"))
    rows = rows.join(exhaust.road.locate(shapely.points(xy))[_PLACE])
    limits = ["limit_mg_m3", "share_of_limit_pct", "allowance_mg_m3", "clause"]
    return rows[[*TAGS, "contribution_mg_m3", *limits, *_PLACE, *WHEN, "model"]].astype(
        {"time": "str", "stability": "str"}
    )


def _contour_levels(row: pd.Series, maxima: pd.DataFrame) -> list[float]:
    """Choose contour levels: steps of 1, 2 and 5, the same in every year, and that which meets the limit."""
    top = maxima["contribution_mg_m3"][(maxima[TAGS[1:]] == row[TAGS[1:]]).all(axis=1)].max()
    levels = [level for level in _LADDER if level < top][-_LEVELS:]
    limit = row["limit_mg_m3"] if np.isnan(row["allowance_mg_m3"]) else row["allowance_mg_m3"]
    if not 0 < limit < row["contribution_mg_m3"]:
        return levels
    # A step close to the limit would leave a sliver of a band.
    return sorted([limit, *(level for level in levels if not 0.8 < level / limit < 1.25)])
