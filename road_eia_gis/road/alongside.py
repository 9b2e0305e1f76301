"""Where one line runs beside another."""

from dataclasses import dataclass

import numpy as np
import shapely

from road_eia_gis.arrays import Bools, Floats
from road_eia_gis.road.joining import GAP, Chain
from road_eia_gis.road.pieces import along

PARTNER_M = 300.0
"""Carriageways further apart than this are not known to belong together."""
_STEP_M = 10.0
_PARALLEL = 0.87  # the cosine of 30°


@dataclass(frozen=True)
class Alongside:
    """Points at even steps along a line, each with the nearest place on the other line."""

    stations: Floats
    other_stations: Floats
    left_m: Floats
    """How far each lies to the left of the other line."""
    agreement: Floats
    """The cosine of the angle between the two lines; 0 where they are not abreast."""

    @classmethod
    def of(cls, line: Chain, other: Chain) -> "Alongside":
        """Look from points along one line at another."""
        count = max(int(line.stations[-1] // _STEP_M), 1)
        at = (np.arange(count) + 0.5) * line.stations[-1] / count
        own = np.searchsorted(line.stations, at) - 1
        at = at[line.feature[own] != GAP]
        own = own[line.feature[own] != GAP]
        xy = along(line.xyz[:, :2], line.stations, at)
        drawn = np.flatnonzero(other.feature != GAP)
        start = other.xyz[:-1, :2]
        way = _segment_headings(other)
        segments = shapely.linestrings(np.stack([start, other.xyz[1:, :2]], axis=1)[drawn])
        nearest = drawn[shapely.STRtree(segments).nearest(shapely.points(xy))]
        dx, dy = (xy - start[nearest]).T
        east, north = way[nearest].T
        ahead = dx * east + dy * north
        left = east * dy - north * dx
        foot = np.clip(ahead, 0, np.diff(other.stations)[nearest])
        abreast = np.abs(ahead - foot) <= np.abs(left) / 2
        agreement = (_segment_headings(line)[own] * way[nearest]).sum(axis=1) * abreast
        return cls(
            at, other.stations[nearest] + foot, np.copysign(np.hypot(left, ahead - foot), left), agreement
        )

    @property
    def beside(self) -> Bools:
        """The points at which the lines are near each other and about parallel."""
        return (np.abs(self.agreement) > _PARALLEL) & (np.abs(self.left_m) < PARTNER_M)

    @property
    def is_opposed(self) -> bool:
        """Whether the two lines mostly run in opposite directions."""
        return bool(self.agreement[self.beside].sum() < 0)

    @property
    def share(self) -> float:
        """The share of the line that runs beside the other."""
        return float(self.beside.mean()) if len(self.stations) else 0.0


def _segment_headings(chain: Chain) -> Floats:
    """The unit vector along each segment."""
    return np.diff(chain.xyz[:, :2], axis=0) / np.maximum(np.diff(chain.stations), 1e-9)[:, None]
