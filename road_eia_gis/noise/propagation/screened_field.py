"""Grids among buildings, walls and terrain, where tracing a cell is costly.

The level over open ground is quick, and holds the steep fall beside the road, so every cell gets its own.
What the surroundings change in it is traced only where `refining` asks for it. Receptors never come this way.
"""

from dataclasses import dataclass, replace

import numpy as np

from road_eia_gis.arrays import Bounds, Floats, Ints, bounds_of
from road_eia_gis.grid import TILE, Model, refining
from road_eia_gis.noise.propagation import fan
from road_eia_gis.noise.propagation.kernel import F
from road_eia_gis.noise.propagation.model import PropagationModel

_STEPS = (8, 4, 2, 1)  # the spacings that the first lattice may have, in cells
_WIDEST_M = 80.0  # its greatest spacing
_BEND_DB = 0.7
_NEAR_REACHES = 3
_CHECKED_EVERY = 16
_ALIKE_DB = 0.1
_SILENT_DB = -200.0
_NODES = np.indices((refining.SIDE, refining.SIDE))[::-1].reshape(2, -1).T


def grid_model(model: PropagationModel, height_m: float, cell_m: float) -> Model:
    """Choose the quickest noise model for grid cells of this size and height."""
    quick = model.for_grid(height_m)
    return ScreenedField(quick, cell_m) if isinstance(quick, PropagationModel) and len(quick.route) else quick


@dataclass(frozen=True)
class ScreenedField:
    """Levels in dB for each scenario, at cells of one tile and one height: NaN inside a building."""

    model: PropagationModel
    cell_m: float

    def near(self, bounds: Bounds) -> "ScreenedField":
        """Return the field cut down to what the tile that holds these bounds needs."""
        first = self._south_west_node(np.array(bounds[:2]))
        return replace(self, model=self.model.near((*first, *(first + TILE * self.cell_m))))

    def __call__(self, points: Floats) -> Floats:
        """Compute levels [scenario, cell] in one tile: open-ground levels plus interpolated screening."""
        # The whole lattice is laid out whatever the range, so that what was traced serves another range too.
        first = self._south_west_node(points[0, :2])
        model = self.model
        nodes = np.column_stack([first + _NODES * self.cell_m, np.full(len(_NODES), points[0, 2])])
        column, row = np.rint((points[:, :2] - first) / self.cell_m).astype(int).T
        cells = row * refining.SIDE + column
        wanted = np.zeros((TILE, TILE), bool)
        ends = [(model.scene.edges[x : x + 2].T - first) / self.cell_m for x in (fan.X0, fan.X1)]
        step = next(step for step in _STEPS if step * self.cell_m <= _WIDEST_M or step == 1)
        level = model.open_field(on_the_ground=True)(nodes)
        with _without_tracing_distant_road(model, nodes).level_sampler(nodes) as (outdoors, levels_at):

            def screening_change_db(chosen: Ints) -> Floats:
                """Trace the chosen nodes, and return their levels less those over open ground."""
                return levels_at(chosen).clip(_SILENT_DB) - level[:, chosen].clip(_SILENT_DB)

            wanted[row, column] = outdoors[cells]
            changes = refining.evaluate_adaptively(
                screening_change_db, wanted, refining.squares_crossed_by_lines(*ends), step, _BEND_DB
            )
        found = level[:, cells] + changes[:, row, column]
        return np.where(outdoors[cells], found, np.nan) + model.junction_db(points)

    def _south_west_node(self, xy: Floats) -> Floats:
        """Return the centre of the south-west cell of the tile that holds a point."""
        return (xy // (TILE * self.cell_m) * TILE + 0.5) * self.cell_m


def _without_tracing_distant_road(model: PropagationModel, nodes: Floats) -> PropagationModel:
    """Return a model that does not trace rays to distant road, if a few nodes show that no level changes.

    The distant road is then taken to be screened like the rest.

    On a long road, tracing to what lies many kilometres away takes half the time and seldom changes a level.
    """
    far_m = F(_NEAR_REACHES * model.physics.reach_m)
    ends = np.vstack([model.start, model.end]) - nodes[:, :2].mean(axis=0)
    if far_m >= model.physics.far_m or np.hypot(*ends.T).max() <= far_m:
        return model
    quick = replace(model, physics=model.physics._replace(far_m=far_m)).near(bounds_of(nodes))
    few = nodes[(_NODES % _CHECKED_EVERY == 0).all(axis=1)]
    difference = quick(few).clip(_SILENT_DB) - model(few).clip(_SILENT_DB)
    return model if (np.abs(difference) > _ALIKE_DB).any() else quick
