"""Sight lines over terrain, earthworks and buildings."""

from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from road_eia_gis.arrays import Bools, Floats
from road_eia_gis.study.terrain import Terrain

_EARTHWORK_M = 100.0  # how far from the centre line a slope may reach
_EARTH_RADIUS_M = 6_371_000


@dataclass(frozen=True)
class Scene:
    """The ground as the road reshapes it, and the buildings that are left."""

    terrain: Terrain | None
    pieces: pd.DataFrame
    """Short stretches of open road, with the `x`, `y` and `z` of their middle and their cross-section."""
    buildings: gpd.GeoDataFrame | None
    refraction: float

    def natural(self, xy: Floats) -> Floats:
        """The natural ground's elevation at points: zero without terrain, NaN where it has no data."""
        return np.zeros(len(xy)) if self.terrain is None else self.terrain.elevation(xy)

    def ground(self, xy: Floats) -> Floats:
        """The finished ground's elevation at points, with the road's embankments and cuttings.

        They meet the natural ground at their side slope.
        """
        z = self.natural(xy)
        pieces, tree = self._earthworks
        gap, nearest = tree.query(xy, distance_upper_bound=_EARTHWORK_M)
        near = np.isfinite(gap)
        level, edge, slope = pieces[nearest[near]].T
        rise = np.maximum(gap[near] - edge, 0) / np.maximum(slope, 0.01)
        z[near] = np.clip(z[near], level - rise, level + rise)
        return z

    def visibility(self, eye: Floats, targets: Floats) -> np.ndarray:
        """Class each target as `visible` or `hidden` from the eye, or `not_assessed` without terrain.

        The targets are rows of x, y and z.
        """
        clearance = self._sight_line_clearance_m(eye, targets)
        hidden = (clearance < 0).any(axis=1) | self._behind_buildings(eye, targets)
        return np.select([hidden, np.isnan(clearance).any(axis=1)], ["hidden", "not_assessed"], "visible")

    def _sight_line_clearance_m(self, eye: Floats, targets: Floats) -> Floats:
        """The height of each sight line over the ground, indexed by target and by step along it."""
        length = np.hypot(*(targets - eye)[:, :2].T)[:, None]
        step_m = 5.0 if self.terrain is None else max(self.terrain.cell_m, 2.0)
        share = np.linspace(0, 1, int(length.max() / step_m) + 3)[1:-1]
        points = eye + (targets - eye)[:, None] * share[:, None]
        ground = self.ground(points[..., :2].reshape(-1, 2)).reshape(points.shape[:2])
        return points[..., 2] - ground - self._bulge_m(length * share, length * (1 - share))

    def _bulge_m(self, from_eye_m: Floats, to_target_m: Floats) -> Floats:
        """How far the curved earth rises towards a sight line, at a place between its ends."""
        return from_eye_m * to_target_m * (1 - self.refraction) / (2 * _EARTH_RADIUS_M)

    def _behind_buildings(self, eye: Floats, targets: Floats) -> Bools:
        """True for each target whose sight line from the eye is blocked by a building."""
        hidden = np.zeros(len(targets), bool)
        if self.buildings is None or np.isnan(eye).any():
            return hidden
        rays = shapely.linestrings(
            np.stack([np.broadcast_to(eye[:2], (len(targets), 2)), targets[:, :2]], axis=1)
        )
        ray, house = self.buildings.sindex.query(rays, "intersects")
        shapes = self.buildings.geometry.to_numpy()[house]
        walls, pair = shapely.get_coordinates(shapely.intersection(rays[ray], shapes), return_index=True)
        ray, length = ray[pair], shapely.length(rays)[ray[pair]]
        along = np.hypot(*(walls - eye[:2]).T)
        sight = eye[2] + (targets[ray, 2] - eye[2]) * along / np.maximum(length, 1e-9)
        sight -= self._bulge_m(along, length - along)
        roofs = (
            self.natural(shapely.get_coordinates(shapely.centroid(shapes)))
            + self.buildings["height"].to_numpy()[house]
        )
        # One looks out of the building that one stands in.
        screens = ~shapely.intersects_xy(shapes, *eye[:2])
        hidden[ray[(sight < roofs[pair]) & screens[pair]]] = True
        return hidden

    @cached_property
    def _earthworks(self) -> tuple[Floats, KDTree]:
        """The elevation, edge and side slope of the road's pieces on earthworks, and their KD-tree."""
        pieces = self.pieces[self.pieces["type"] == "ground"]
        return pieces[["z", "edge", "side_slope"]].to_numpy(float), KDTree(pieces[["x", "y"]].to_numpy(float))
