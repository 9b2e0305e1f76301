"""Noise on grids: the project's own, the change that it makes, and that after measures."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal
from road_eia_gis.grid import Corridor, Grid, contour, evaluate_grids
from road_eia_gis.noise import ambient, formulas
from road_eia_gis.noise.propagation.model import PropagationModel
from road_eia_gis.noise.propagation.screened_field import grid_model
from road_eia_gis.noise.surroundings import Surroundings
from road_eia_gis.road import PERIODS

LEVELS_DB = tuple(range(35, 85, 5))
CHANGES_DB = (-1, 1, 3, 5, 10, 15)
_QUIETEST_DB = 30.0
_RIM_POINTS = 500
_RIM_SLACK_DB = 1.0
_AROUND_M = ((2, 0), (-2, 0), (0, 2), (0, -2))


class GridResults(NamedTuple):
    """Grids and their contour layers, by the names of their files and layers."""

    grids: dict[str, Grid]
    layers: dict[str, gpd.GeoDataFrame]


def level_grids(
    model: PropagationModel,
    scenarios: Sequence[tuple[int, str]],
    rows: Sequence[int],
    corridor: Corridor,
    height_m: float,
) -> list[Grid]:
    """Compute a grid of levels for each year and period, from those `rows` of the model's traffic."""
    tags = [{"year": year, "period": period} for year, period in scenarios]
    with journal.step("noise_grid"):
        quick = grid_model(replace(model, weights=model.weights[list(rows)]), height_m, corridor.cell_m)
        return evaluate_grids(
            quick, corridor, height_m, tags, "dB(A)", column_unit="db", has_building_gaps=True
        )


def contribution_grids(
    site: Surroundings, model: PropagationModel, corridor: Corridor, wanted: Sequence[tuple[int, str]]
) -> list[Grid]:
    """Compute the project's own level in some of its years and periods."""
    rows = [site.sources.emitted.scenarios.index(scenario) for scenario in wanted]
    return level_grids(model, wanted, rows, corridor, site.settings.height)


def grids_before_measures(site: Surroundings, area: BaseGeometry, year: int) -> GridResults:
    """The project's contribution, and where there are existing roads the change, contoured for one year."""
    corridor = Corridor(area, site.settings.grid, site.study.road.crs, "noise.grid")
    own = contribution_grids(site, site.model, corridor, site.sources.emitted.scenarios)
    grids = _by_file_name("noise", own)
    layers = _contour_layers("noise", own, LEVELS_DB)
    _warn_of_excess_at_rim(site, own)
    if site.existing_model is None:
        return GridResults(grids, layers)
    roads = _grids_of_existing_roads(site, corridor)
    without, built, change = zip(*map(partial(_without_with_and_change, site), own, *roads), strict=True)
    grids |= _by_file_name("noise_without", without)
    grids |= _by_file_name("noise_with", built)
    grids |= _by_file_name("noise_change", change)
    layers |= _contour_layers(
        "noise_change", [grid for grid in change if grid.tags["year"] == year], CHANGES_DB
    )
    return GridResults(grids, layers)


def grids_after_measures(
    site: Surroundings, model: PropagationModel, area: BaseGeometry, year: int
) -> GridResults:
    """The contribution in one year with the measures taken."""
    corridor = Corridor(area, site.settings.grid, site.study.road.crs, "noise.grid")
    grids = contribution_grids(site, model, corridor, [(year, period) for period in PERIODS])
    return GridResults(_by_file_name("noise_after", grids), _contour_layers("noise_after", grids, LEVELS_DB))


def _warn_of_excess_at_rim(site: Surroundings, grids: Sequence[Grid]) -> None:
    """Warn where a limit is still exceeded at the edge of the range.

    The range is read off open, level ground. Terrain, hard ground and walls may carry noise further.
    """
    rules = site.study.rules
    corridor = grids[0].corridor
    rule = rules["scoping.noise_range"]
    limits = rules["noise.limits"]
    if rule["max_width_m"] <= rule["width_m"]:
        return
    rim = shapely.line_interpolate_point(
        corridor.area.boundary, np.linspace(0, 1, _RIM_POINTS), normalized=True
    )
    xy = shapely.get_coordinates(rim)
    # Where a stricter zone ends with the range, what lies beyond it counts.
    around = [site.zoning.classes(xy + step, np.ones(len(xy), bool)) for step in _AROUND_M]
    zones = np.max(around, axis=0)
    over = [grid.sample(xy) - [limits[zone][grid.tags["period"]] for zone in zones] for grid in grids]
    excess = np.fmax.reduce([*over, np.full(len(xy), -np.inf)])
    if excess.max() > _RIM_SLACK_DB:
        journal.warn(
            "warning.over_at_rim", excess=excess.max(), zone=zones[excess.argmax()], clause=rule["clause"]
        )


def _grids_of_existing_roads(site: Surroundings, corridor: Corridor) -> list[Sequence[Grid | None]]:
    """The grids of the existing roads today, and of the part of them that the project replaces."""
    scenarios = site.sources.emitted.scenarios
    found = list[Sequence[Grid | None]]()
    for model in (site.existing_model, site.replaced_model):
        if model is None:
            found.append([None] * len(scenarios))
        elif found and model is site.existing_model:
            found.append(found[0])
        else:
            found.append(level_grids(model, scenarios, site.existing_rows, corridor, site.settings.height))
    return found


def _without_with_and_change(
    site: Surroundings, own: Grid, existing: Grid, replaced: Grid | None
) -> tuple[Grid, Grid, Grid]:
    """All noise without and with the project, and the difference."""
    given = np.array(getattr(site.settings.background, own.tags["period"]), float)
    without = replace(own, tiles={})
    built = replace(own, tiles={})
    change = replace(own, tiles={}, column_unit="change_db")
    for key, tile in own.tiles.items():
        today = existing.tiles[key].astype(float)
        gone = np.full_like(today, -np.inf) if replaced is None else replaced.tiles[key].astype(float)
        roads = ambient.OtherRoads(today, gone, ambient.subtract_level(today, gone))
        in_it = site.settings.existing.in_background and not np.isnan(given)
        before, after = (
            ambient.levels_from_measurement(given, roads, roads)
            if in_it
            else ambient.levels_from_background(given, roads)
        )
        without.tiles[key] = np.where(np.isnan(tile), np.nan, before).astype(np.float32)
        built.tiles[key] = formulas.add_levels(tile, after).astype(np.float32)
        # Far from the existing roads, with no background, there is nothing to compare with.
        known = np.where(before > _QUIETEST_DB, without.tiles[key], np.float32("nan"))
        change.tiles[key] = built.tiles[key] - known
    return without, built, change


def _by_file_name(stem: str, grids: Sequence[Grid]) -> dict[str, Grid]:
    """The grids under names such as `noise_2030_night`."""
    return {f"{stem}_{grid.tags['year']}_{grid.tags['period']}": grid for grid in grids}


def _contour_layers(stem: str, grids: Sequence[Grid], levels: Sequence[float]) -> dict[str, gpd.GeoDataFrame]:
    """The layers of the grids' contour lines and bands."""
    with journal.step("noise_contours"):
        lines, bands = contour([(grid, levels) for grid in grids])
    return {f"{stem}_contours": lines, f"{stem}_bands": bands}
