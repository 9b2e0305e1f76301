"""The ground that receivers and obstacles stand on: the terrain, reshaped by embankments and cuttings."""

from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from road_eia_gis.arrays import Bools, Bounds, Floats, Ints, box_gaps, run_starts
from road_eia_gis.grid import TILE
from road_eia_gis.grid.tiles import Key
from road_eia_gis.study.terrain import Terrain

# Columns of `pieces` after x, y and surface elevation of both ends: from the centre line to the road's edge
# and to the end of its slopes, the slopes' run over rise, and 1 on a bridge
EDGE, REACH, SIDE_SLOPE, BRIDGE = range(6, 10)
_SLOPE_RUNS_M = np.r_[0:20:0.5, 20:121:2.0]  # where the end of a side slope is looked for


@dataclass(frozen=True)
class Ground:
    """The ground's elevation, before and after the road's earthworks. Without terrain it is level at zero."""

    terrain: Terrain | None = None
    pieces: Floats = field(default_factory=lambda: np.empty((0, 10)))
    """The road's pieces, where they may differ from the natural ground."""

    def near(self, bounds: Bounds) -> "Ground":
        """Return the ground cut down to the terrain and road that points within these bounds need."""
        gap = box_gaps(self.pieces[:, :2], self.pieces[:, 3:5], bounds)
        return Ground(
            self.terrain and crop_terrain(self.terrain, bounds, 0), self.pieces[gap <= self.pieces[:, REACH]]
        )

    def natural_elevation(self, xy: Floats) -> Floats:
        """Return the ground's elevation at points before the road is built; NaN beyond the terrain kept."""
        return np.zeros(len(xy)) if self.terrain is None else self.terrain.elevation(xy)

    def elevation(self, xy: Floats) -> Floats:
        """Return the ground's elevation at points, with the road's embankments and cuttings built.

        Under a bridge that is the natural ground.
        """
        z = self.natural_elevation(xy)
        rows, piece, distance, surface = self.nearest_road_pieces(xy)
        play = np.maximum(distance - piece[:, EDGE], 0) / np.maximum(piece[:, SIDE_SLOPE], 1e-3)
        z[rows] = np.where(piece[:, BRIDGE], z[rows], np.clip(z[rows], surface - play, surface + play))
        return z

    def side_slopes(
        self, rim: Floats, outward: Floats, surface: Floats, side_slope: Floats
    ) -> tuple[Floats, Floats]:
        """Find how far from points on a road's edge its side slope meets the ground, and the depth of cut."""
        depth = np.nan_to_num(self.natural_elevation(rim) - surface)
        run = np.abs(depth) * side_slope
        if not self.terrain:
            return run, depth
        going = np.arange(len(rim))
        for step in _SLOPE_RUNS_M[1:]:
            here = np.nan_to_num(self.natural_elevation(rim[going] + step * outward[going]) - surface[going])
            run[going] = step
            going = going[here * np.sign(depth[going]) * side_slope[going] > step]
            if not len(going):
                break
        return run, depth

    def nearest_road_pieces(self, xy: Floats) -> tuple[Ints, Floats, Floats, Floats]:
        """Find the nearest piece of road for each point within reach of the road's earthworks.

        Returns those points' indices, and for each the piece, the distance to it and the surface's elevation.
        """
        start = self.pieces[:, :2]
        end = self.pieces[:, 3:5]
        reach = self.pieces[:, [REACH]]
        boxes = shapely.box(*(np.minimum(start, end) - reach).T, *(np.maximum(start, end) + reach).T)
        row, index = shapely.STRtree(boxes).query(shapely.points(xy[: len(xy) if len(boxes) else 0, :2]))
        run = (end - start)[index]
        away = xy[row, :2] - start[index]
        share = np.clip((run * away).sum(axis=1) / np.square(run).sum(axis=1), 0, 1)
        distance = np.hypot(*(away - run * share[:, None]).T)
        order = np.lexsort((distance, row))
        best = order[run_starts(row[order])]
        best = best[distance[best] <= reach[index[best], 0]]
        piece = self.pieces[index[best]]
        return row[best], piece, distance[best], piece[:, 2] + share[best] * (piece[:, 5] - piece[:, 2])

    def terrain_outside_road(self, terrain: Terrain) -> Terrain:
        """Copy the terrain, with NaN in the cells that the road covers or cuts away."""
        tiles = dict(terrain.tiles)
        size = TILE * terrain.cell_m
        for key, tile in terrain.tiles.items():
            here = replace(self, terrain=None).near((*np.multiply(key, size), *np.add(key, 1) * size))
            if len(here.pieces):
                rows, piece, distance, surface = here.nearest_road_pieces(
                    tile_cell_centres(key, terrain.cell_m)
                )
                # A road narrower than a cell must not slip between the centres.
                covered = distance <= np.maximum(piece[:, EDGE], 0.75 * terrain.cell_m)
                slope = surface + (distance - piece[:, EDGE]) / np.maximum(piece[:, SIDE_SLOPE], 1e-3)
                tiles[key] = tile.copy()
                tiles[key].flat[rows[covered | (tile.flat[rows] > slope) & (piece[:, BRIDGE] == 0)]] = np.nan
        return Terrain(terrain.cell_m, tiles)


def natural_ground(terrain: Terrain | None) -> Ground:
    """Build the ground as it is before any road, with the gaps in its terrain filled."""
    return Ground(terrain and fill_terrain_gaps(terrain, terrain.wanted))


def tile_cell_centres(key: Key, cell_m: float) -> Floats:
    """Return the x and y of the centres of all cells of a tile, row by row."""
    return (np.indices((TILE, TILE))[::-1].reshape(2, -1).T + np.multiply(key, TILE) + 0.5) * cell_m


def crop_terrain(terrain: Terrain, bounds: Bounds, margin_m: float) -> Terrain:
    """Return the terrain with only the tiles within a margin of the bounds."""
    margin = (margin_m + terrain.cell_m) * np.array([-1, -1, 1, 1])
    west, south, east, north = ((bounds + margin) // (TILE * terrain.cell_m)).astype(int).tolist()
    tiles = {k: tile for k, tile in terrain.tiles.items() if west <= k[0] <= east and south <= k[1] <= north}
    return Terrain(terrain.cell_m, tiles)


def fill_terrain_gaps(terrain: Terrain, keys: list[Key]) -> Terrain:
    """Return the terrain on these tiles, with the nearest known elevation wherever it has none."""
    empty = np.full((TILE, TILE), np.nan, np.float32)
    tiles = {key: terrain.tiles.get(key, empty) for key in keys}
    gappy = [key for key, tile in tiles.items() if np.isnan(tile).any()]
    around = {(x + dx - 1, y + dy - 1) for x, y in gappy for dx, dy in np.ndindex(3, 3)}
    rim = sorted(around & terrain.tiles.keys()) or list(terrain.tiles)
    if gappy:
        # The nearest known cell has an unknown one beside it, and a search among few is much quicker.
        shores = {key: _cells_bordering_gaps(terrain, key) for key in rim}
        z = np.concatenate([terrain.tiles[key][shore] for key, shore in shores.items()])
        xy = np.concatenate(
            [tile_cell_centres(key, terrain.cell_m)[shore.ravel()] for key, shore in shores.items()]
        )
        tree = KDTree(xy, balanced_tree=False)
        for key in gappy:
            tiles[key] = tiles[key].copy()
            missing = np.isnan(tiles[key])
            tiles[key][missing] = z[
                tree.query(tile_cell_centres(key, terrain.cell_m)[missing.ravel()], eps=0.01)[1]
            ]
    return Terrain(terrain.cell_m, tiles)


def _cells_bordering_gaps(terrain: Terrain, key: Key) -> Bools:
    """Mark the known cells of a tile that have an unknown one to their north, south, east or west."""
    empty = np.full((TILE, TILE), np.nan)
    column, row = key
    near = [[terrain.tiles.get((column + dx, row + dy), empty) for dx in (-1, 0, 1)] for dy in (-1, 0, 1)]
    gap = np.isnan(np.block(near)[TILE - 1 : 2 * TILE + 1, TILE - 1 : 2 * TILE + 1])
    return ~gap[1:-1, 1:-1] & (gap[2:, 1:-1] | gap[:-2, 1:-1] | gap[1:-1, 2:] | gap[1:-1, :-2])
