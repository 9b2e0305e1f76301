"""Running a model over tiles in parallel. Receptors and grids both go through here."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, Protocol

import numpy as np

from road_eia_gis import journal
from road_eia_gis.arrays import Bounds, Floats, bounds_of
from road_eia_gis.grid.grids import Grid
from road_eia_gis.grid.pools import run_on_workers
from road_eia_gis.grid.tiles import TILE, Corridor


class Model(Protocol):
    """Something that gives several values, one for each scenario, at any point."""

    def near(self, bounds: Bounds) -> "Model":
        """Return the same model with only the data that points within these bounds need."""

    def __call__(self, points: Floats) -> Floats:
        """Compute values [scenario, point] for rows of x, y and height above the ground."""


def evaluate(model: Model, points: Floats, batch_m: float = 1000.0) -> Floats:
    """Run a model in parallel at rows of x, y and height above the ground; return values [scenario, point].

    The points in each square of `batch_m` make one task.
    """
    column, row = (points[:, :2] // batch_m).T
    square = (column - column.min()) * (np.ptp(row) + 1) + row
    order = np.argsort(square, kind="stable")
    batches = np.split(points[order], np.flatnonzero(np.diff(square[order])) + 1)
    return np.hstack(list(_evaluate_batches(model, batches, len(batches))))[:, np.argsort(order)]


def evaluate_grids(
    model: Model,
    corridor: Corridor,
    height_m: float,
    tags: Sequence[dict[str, Any]],
    unit: str,
    **traits: Any,
) -> list[Grid]:
    """Run a model over a corridor's cells, and return one grid for each of its scenarios.

    `tags` describe the scenarios. `traits` are fields of `Grid`.
    """
    grids = [Grid(corridor, {}, dict(scenario), unit, **traits) for scenario in tags]
    batches = (corridor.points(key, height_m) for key in corridor.computed)
    results = _evaluate_batches(model, batches, len(corridor.computed))
    for values, (key, mask) in zip(results, corridor.computed.items(), strict=True):
        for grid, row in zip(grids, values, strict=True):
            grid.tiles[key] = np.full((TILE, TILE), np.nan, np.float32)
            grid.tiles[key][mask] = row
    return grids


def _evaluate_batches(model: Model, batches: Iterable[Floats], count: int) -> Iterator[Floats]:
    """Run a model on batches of points in parallel, yielding each batch's values and showing progress."""

    def task_for_batch(points: Floats) -> Callable[[], Floats]:
        """Bind a batch of points to the model, cut down to their surroundings."""
        return partial(model.near(bounds_of(points)), points)

    return journal.track(run_on_workers(task_for_batch, batches), count)
