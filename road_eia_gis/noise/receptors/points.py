"""The study's points, with what noise needs of them."""

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal
from road_eia_gis.arrays import Floats
from road_eia_gis.noise import formulas
from road_eia_gis.noise.receptors.measurements import with_measured
from road_eia_gis.noise.receptors.surveyed_heights import ground_shifts, road_surface_near
from road_eia_gis.noise.surroundings import Surroundings
from road_eia_gis.study.spots import other_spots, points_of, receptor_spots


def receptor_points(site: Surroundings) -> pd.DataFrame:
    """The prediction points of all receptors: each spot on each floor that is assessed."""
    return points_at_spots(site, with_measured(site.study, receptor_spots(site.study)))


def other_points(site: Surroundings, area: BaseGeometry) -> pd.DataFrame:
    """The points of the buildings in an area that belong to no receptor."""
    return points_at_spots(site, other_spots(site.study, area))


def coordinates(points: pd.DataFrame) -> Floats:
    """The points as models take them: rows of x, y, height and any depth of surveyed ground."""
    rows = points[["x", "y", "height_m"]].to_numpy(float, copy=True)
    shift_m = np.asarray(points.get("ground_shift_m", 0.0), float)
    rows[:, 2] += np.maximum(shift_m, 0)
    return np.column_stack([rows, np.maximum(-shift_m, 0)]) if (shift_m < 0).any() else rows


def heights_over_road(site: Surroundings, points: pd.DataFrame) -> Floats:
    """How far each point lies above the nearest road surface in the open (预测点与路面高差)."""
    rows = coordinates(points)
    return site.model.elevation(rows) - road_surface_near(site, rows[:, :2])


def points_at_spots(site: Surroundings, spots: pd.DataFrame) -> pd.DataFrame:
    """A row for each floor assessed at each spot, with `ground_shift_m` and, for rows in front, `rows_db`."""
    spots = spots.assign(ground_shift_m=ground_shifts(site, spots))
    points = points_of(site.study, spots, site.settings.height)
    return points.assign(rows_db=_house_rows_attenuation_db(site, points))


def _house_rows_attenuation_db(site: Surroundings, points: pd.DataFrame) -> Floats:
    """The attenuation at each point by the rows of houses in front of it.

    The table is for low floors beside a road on a low embankment.
    """
    rows, cover = points[["rows_in_front", "row_cover"]].to_numpy(float).T
    rule = site.study.rules["noise.rows"]
    behind = rows > 0
    if len(names := list(points["name"][(cover > 0) & np.isnan(rows)].unique())):
        journal.warn("warning.row_cover_alone", count=len(names), names=names[:5])
    if site.buildings is not None and behind.any():
        journal.warn("warning.rows_ignored")
    if site.buildings is not None or not behind.any():
        return np.zeros(len(points))
    if (behind & np.isnan(cover)).any():
        journal.assume("assumption.row_cover", percent=rule["from_percent"][0])
    if ((cover > 0) & (cover <= 1)).any():
        journal.warn("warning.row_cover_fraction")
    holds = behind & (coordinates(points)[:, 2] <= rule["highest_point_m"])
    holds[holds] = _road_heights(site, coordinates(points[holds])) <= rule["highest_road_m"]
    if (behind & ~holds).any():
        names = list(points["name"][behind & ~holds].unique()[:5])
        journal.warn(
            "warning.rows_too_high", names=names, point=rule["highest_point_m"], road=rule["highest_road_m"]
        )
    cover = np.where(np.isnan(cover), rule["from_percent"][0], cover)
    return formulas.rows_attenuation(np.where(holds, rows, 0), cover, rule)


def _road_heights(site: Surroundings, points: Floats) -> Floats:
    """How high the highest road that matters to each point lies above the ground there."""
    pieces = site.sources.pieces
    shapes = shapely.points(points[:, :2])
    if pieces.empty or not len(points):
        return np.zeros(len(points))
    lines = shapely.linestrings(pieces[["x0", "y0", "x1", "y1"]].to_numpy().reshape(-1, 2, 2))
    tree = shapely.STRtree(lines)
    nearest_m = shapely.distance(shapes, lines[tree.nearest(shapes)])
    point, piece = tree.query(shapes, "dwithin", distance=1.5 * nearest_m + 1)
    surface = pd.Series(pieces[["z0", "z1"]].max(axis=1).to_numpy()[piece]).groupby(point).max().to_numpy()
    return surface - (site.model.elevation(points) - points[:, 2])
