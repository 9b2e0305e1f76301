"""Elevations that only mark "no data": in rasters, contours and spot heights."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.arrays import Bools, Bounds, Floats, Ints
from road_eia_gis.io.rasters import Raster

_PLAUSIBLE_M = (-500.0, 9000.0)
_MARKS = (0.0, -99.0)  # which could also be elevations
_RARER_MARKS = (-1.0, -100.0, 255.0, 999.0, 8888.0)  # suspect only as the lowest or highest of all
_CLIFF_M = 20.0
_STEP_M = 3.0
_INTERVALS_IN_A_CLIFF = 2.5
_OVERVIEW_CELLS = 1000


def plausible(elevation_m: Floats) -> Bools:
    """True for elevations that lie within the range of the earth's surface."""
    return (elevation_m > _PLAUSIBLE_M[0]) & (elevation_m < _PLAUSIBLE_M[1])


@dataclass
class Voids:
    """Tells the voids among a file's own cells, and remembers the values that it met."""

    marks: list[float]
    met: set[float] = field(default_factory=set)

    def __call__(self, cells: Floats) -> Bools:
        """Mark the terrain cells that hold a no-data value or an impossible one, and remember the values."""
        void = ~np.isnan(cells) & (~plausible(cells) | np.isin(cells, self.marks))
        self.met.update(np.unique(cells[void]).tolist())
        return void

    def report(self, name: str) -> None:
        """Warn of the values that were taken as voids."""
        if self.met:
            values = [f"{value:g}" for value in sorted(self.met)[:3]]
            journal.warn("warning.terrain_voids", path=name, values=values)


def voids_of(raster: Raster, name: str, bounds: Bounds, road_xy: Floats) -> Voids:
    """Work out which values of a terrain raster stand for missing data.

    Zero is a void where cliffs all but surround it, as they do the background of a clipped raster.

    Real ground comes down to the sea by degrees. A lower step is only questioned, and so is a level on
    which the whole road lies.
    """
    cells, _ = raster.own_cells(bounds, _OVERVIEW_CELLS)
    marks = []
    ground = cells[plausible(cells)]
    extremes = (ground.min(), ground.max()) if ground.size else ()
    for mark in (*_MARKS, *(mark for mark in _RARER_MARKS if mark in extremes)):
        marked = cells == mark
        rim = (
            plausible(cells)
            & ~np.isin(cells, (*_MARKS, mark))
            & (_neighbouring_cells(marked) if marked.any() else True)
        )
        if not rim.any():
            continue
        lowest, usual = np.percentile(np.abs(cells[rim] - mark), (10, 50))
        if lowest >= _CLIFF_M and not (marked.any() and (raster.at(road_xy) == mark).mean() > 0.9):
            marks.append(mark)
        elif marked.any() and usual >= _STEP_M:
            journal.warn("warning.terrain_step", path=name, value=mark, step=usual)
    return Voids(marks)


def lacks_elevation(xy: Floats, z: Floats, owner: Ints, origins: pd.Series) -> Bools:
    """Mark the vertices whose 0, or other no-data value, cannot be their elevation, and warn of them.

    A contour that was given no elevation lies at 0. It is known by the cliff, of several contour intervals,
    that parts it from the vertices around it. `owner` is the position of each vertex's feature in `origins`.
    """
    from scipy.spatial import KDTree

    lacking = np.zeros(len(z), bool)
    ground = plausible(z) & ~np.isin(z, (*_MARKS, -1))
    levels = np.unique(z[ground])
    marks = [mark for mark in (*_MARKS, -1) if (z == mark).any()]
    if not marks or not len(levels):
        return lacking
    tree = KDTree(xy[ground])
    interval_m = np.median(np.diff(levels)) if len(levels) > 2 else 0.0
    for mark in marks:
        rows = np.flatnonzero(z == mark)
        # A plain at 0 with one hill on it is terrain in relative heights.
        is_most = len(np.unique(owner[rows])) >= len(np.unique(owner[ground]))
        if is_most and (len(levels) < 3 or np.abs(levels - mark).min() < np.ptp(levels)):
            continue
        around_m = z[ground][tree.query(xy[rows])[1]]
        steps_m = (
            pd.Series(np.abs(around_m - mark)).groupby(owner[rows]).transform("quantile", 0.1).to_numpy()
        )
        is_step = steps_m >= max(_STEP_M, _INTERVALS_IN_A_CLIFF * interval_m)
        is_cliff = is_step & (steps_m >= _CLIFF_M)
        lacking[rows[is_cliff]] = True
        for key, chosen in (
            ("warning.elevation_missing", is_cliff),
            ("warning.elevation_doubtful", is_step & ~is_cliff),
        ):
            if chosen.any():
                shown = list(origins.iloc[np.unique(owner[rows[chosen]])])
                around = np.median(around_m[chosen])
                journal.warn(key, count=len(shown), origins=shown[:5], value=mark, around=around)
    return lacking


def _neighbouring_cells(cells: Bools) -> Bools:
    """The cells that share an edge with a marked one."""
    wide = np.pad(cells, 1)
    return wide[:-2, 1:-1] | wide[2:, 1:-1] | wide[1:-1, :-2] | wide[1:-1, 2:]
