"""Noise on grids: the project's own, the change that it makes, and that after measures."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal
from road_eia_gis.arrays import Bools, Floats
from road_eia_gis.grid import Corridor, Grid, contour, evaluate_grids
from road_eia_gis.noise import ambient, formulas
from road_eia_gis.noise.propagation.model import PropagationModel
from road_eia_gis.noise.propagation.screened_field import grid_model
from road_eia_gis.noise.surroundings import Surroundings
from road_eia_gis.results import Part

LEVELS_DB = tuple(range(35, 85, 5))
CHANGES_DB = (-1, 1, 3, 5, 10, 15)
_QUIETEST_DB = 30.0
_FILL_CELLS = 4
_RIM_POINTS, _RIM_SLACK_DB = 500, 1.0
_AROUND_M = ((2, 0), (-2, 0), (0, 2), (0, -2))


def add_grids(part: Part, site: Surroundings, area: BaseGeometry, year: int) -> None:
    """The project's contribution, and where there are existing roads the change, contoured for one year."""
    corridor = Corridor(area, site.settings.grid, site.study.road.crs, "noise.grid")
    scenarios = site.sources.emitted.scenarios
    own = _evaluate(site, site.model, corridor, scenarios)
    _publish(part, "noise", own, own, LEVELS_DB)
    _check_rim(site, own)
    if site.existing_model is None:
        return
    roads = _other_roads(site, corridor)
    without, built, change = zip(*map(partial(_compared, site), own, *roads), strict=True)
    _publish(part, "noise_without", without)
    _publish(part, "noise_with", built)
    _publish(part, "noise_change", change, [grid for grid in change if grid.tags["year"] == year], CHANGES_DB)


def add_after(part: Part, site: Surroundings, model: PropagationModel, area: BaseGeometry, year: int) -> None:
    """The contribution in one year with the measures taken."""
    scenarios = site.sources.emitted.scenarios
    rows = [row for row, scenario in enumerate(scenarios) if scenario[0] == year]
    corridor = Corridor(area, site.settings.grid, site.study.road.crs, "noise.grid")
    grids = _evaluate(
        site, replace(model, weights=model.weights[rows]), corridor, [scenarios[r] for r in rows]
    )
    _publish(part, "noise_after", grids, grids, LEVELS_DB)


def _check_rim(site: Surroundings, grids: Sequence[Grid]) -> None:
    """The range is read off open, level ground. Terrain, hard ground and walls may carry noise further."""
    rules, corridor = site.study.rules, grids[0].corridor
    rule, limits = rules["scoping.noise_range"], rules["noise.limits"]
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


def _evaluate(
    site: Surroundings, model: PropagationModel, corridor: Corridor, scenarios: Sequence[tuple[int, str]]
) -> list[Grid]:
    tags = [{"year": year, "period": period} for year, period in scenarios]
    with journal.step("noise_grid"):
        quick = grid_model(model, site.settings.height, corridor.cell_m)
        return evaluate_grids(quick, corridor, site.settings.height, tags, "dB(A)")


def _other_roads(site: Surroundings, corridor: Corridor) -> list[Sequence[Grid | None]]:
    """The grids of the existing roads today, and of the part of them that the project replaces."""
    scenarios, found = site.sources.emitted.scenarios, list[Sequence[Grid | None]]()
    for model in (site.existing_model, site.replaced_model):
        if model is None:
            found.append([None] * len(scenarios))
        elif found and model is site.existing_model:
            found.append(found[0])
        else:
            found.append(
                _evaluate(
                    site, replace(model, weights=model.weights[site.existing_rows]), corridor, scenarios
                )
            )
    return found


def _compared(
    site: Surroundings, own: Grid, existing: Grid, replaced: Grid | None
) -> tuple[Grid, Grid, Grid]:
    """All noise without and with the project, and the difference."""
    given = np.array(getattr(site.settings.background, own.tags["period"]), float)
    without, built, change = (replace(own, tiles={}) for _ in range(3))
    for key, tile in own.tiles.items():
        today = existing.tiles[key].astype(float)
        gone = np.full_like(today, -np.inf) if replaced is None else replaced.tiles[key].astype(float)
        roads = ambient.OtherRoads(today, gone, ambient.less(today, gone))
        in_it = site.settings.existing.in_background and not np.isnan(given)
        before, after = ambient.measured(given, roads, roads) if in_it else ambient.apart(given, roads)
        without.tiles[key] = np.where(np.isnan(tile), np.nan, before).astype(np.float32)
        built.tiles[key] = formulas.add_levels(tile, after).astype(np.float32)
        # Far from the existing roads, with no background, there is nothing to compare with.
        known = np.where(before > _QUIETEST_DB, without.tiles[key], np.float32("nan"))
        change.tiles[key] = built.tiles[key] - known
    return without, built, change


def _publish(
    part: Part, name: str, grids: Sequence[Grid], drawn: Sequence[Grid] = (), levels: Sequence[float] = ()
) -> None:
    part.grids |= {"{}_{year}_{period}".format(name, **grid.tags): grid for grid in grids}
    if drawn:
        unit = "change_db" if levels == CHANGES_DB else "db"
        with journal.step("noise_contours"):
            layers = contour(
                [(_through_buildings(g), levels) for g in drawn],
                (f"level_{unit}", f"low_{unit}", f"high_{unit}"),
            )
        part.layers[f"{name}_contours"], part.layers[f"{name}_bands"] = layers


def _through_buildings(grid: Grid) -> Grid:
    """Cells in buildings take the value of the nearest outside, so that contours run up to the walls."""
    tiles = {key: _filled(tile, grid.corridor.computed[key]) for key, tile in grid.tiles.items()}
    return replace(grid, tiles={key: tile for key, tile in tiles.items() if not np.isnan(tile).all()})


def _filled(tile: Floats, computed: Bools) -> Floats:
    unknown = np.isnan(tile)
    if unknown.all() or not (unknown & computed).any():
        return tile
    from scipy.ndimage import distance_transform_edt  # slow to import

    distance, nearest = distance_transform_edt(unknown, return_indices=True)
    return np.where(computed & (distance <= _FILL_CELLS), tile[tuple(nearest)], np.float32("nan"))
