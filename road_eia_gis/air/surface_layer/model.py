"""The surface-layer model's concentrations at any point, in any number of hours."""

import math
import threading
from collections import OrderedDict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from road_eia_gis.air.surface_layer import kernel, plume
from road_eia_gis.air.surface_layer.sources import Sources
from road_eia_gis.arrays import Bounds, Floats, Ints

FINE = 0.025
COARSE = 0.09
"""An element's greatest length over its distance: for single hours, and for the statistics of many."""
_NODE_STEP = 0.1
_NODE_SOFT_M = 5.0
_BLOCK_DEG = 3.0
_VECTOR = 8
_CHUNK_BYTES = 2**24
_POINTS_IN_CACHE = 32
_TABLE_BYTES = 2**28


class Winds(NamedTuple):
    """Hours as the kernel takes them: in blocks of nearly one direction, with like hours given one slot."""

    turbulence: Floats
    """The distinct rows of turbulence."""
    turbulence_of_slot: Ints
    towards: Floats
    """[east or north, slot]: the unit vector with the wind."""
    blocks: Ints
    """The first slot of each block, and the end."""
    slot_of_hour: Ints

    @classmethod
    def of(cls, turbulence: Floats, from_deg: Floats) -> "Winds":
        """Arrange hours, given their rows of turbulence and their winds clockwise from the map's north."""
        distinct, row = np.unique(turbulence, axis=0, return_inverse=True)
        hours, hour = np.unique(np.column_stack([from_deg % 360, row.ravel()]), axis=0, return_inverse=True)
        _, firsts, counts = np.unique(hours[:, 0] // _BLOCK_DEG, return_index=True, return_counts=True)
        # Repeating a block's last hour to fill a vector costs less than taking the odd hours one by one.
        sizes = np.where(counts > 1, -(-counts // _VECTOR) * _VECTOR, counts)
        blocks = np.r_[0, np.cumsum(sizes)]
        place = np.arange(blocks[-1]) - np.repeat(blocks[:-1], sizes)
        filling = np.repeat(firsts, sizes) + np.minimum(place, np.repeat(counts - 1, sizes))
        angle = np.radians(hours[filling, 0])
        towards = np.array([-np.sin(angle), -np.cos(angle)], np.float32)
        slots = np.searchsorted(filling, hour.ravel())
        return cls(distinct, hours[filling, 1].astype(int), towards, blocks, slots)


class HourlyModel(NamedTuple):
    """The concentrations that some sources give in some hours."""

    sources: Sources
    winds: Winds
    reach_m: float
    element_share: float = FINE

    def near(self, bounds: Bounds) -> "HourlyModel":
        """The same model with only the road that points within these bounds need."""
        return self._replace(sources=self.sources.near(bounds, self.reach_m))

    def hourly(self, points: Floats) -> Floats:
        """mg/m³ [point, scenario, hour], at points that all have the same height."""
        sources = self.sources
        distances, lookup = table_distances(self.reach_m)
        out = np.zeros((len(points), sources.strengths.shape[1], self.winds.blocks[-1]), np.float32)
        for height_m, initial_m, lines, strengths in sources.by_kind():
            table, widest = _TABLES.get(self.winds, self.reach_m, height_m, initial_m, points[0, 2])
            for first in range(0, len(points), _POINTS_IN_CACHE):
                rows = slice(first, first + _POINTS_IN_CACHE)
                elements = kernel.split_into_elements(
                    points[rows], lines, strengths, self.element_share, self.reach_m
                )
                shared = out[rows], *elements, table, distances, lookup
                kernel.add_meander(*shared)
                kernel.add_plumes(*shared, self.winds.towards, self.winds.blocks, widest)
        return out.take(self.winds.slot_of_hour, axis=2)


def point_chunks(points: Floats, values_per_point: int) -> Iterator[Ints]:
    """The rows of points that have one height, in chunks whose hourly values fit in little memory."""
    size = max(_CHUNK_BYTES // (4 * values_per_point), 16)
    for height_m in np.unique(points[:, 2]):
        rows = np.flatnonzero(points[:, 2] == height_m)
        yield from np.array_split(rows, math.ceil(len(rows) / size))


class HighestHourModel(NamedTuple):
    """mg/m³ for each scenario in the worst of a few hours. A steady weather is one hour."""

    hours: HourlyModel
    from_deg: Floats
    """Each hour's wind, clockwise from true north."""
    detailed: bool = False
    """Whether the wind direction of each scenario follows."""

    def near(self, bounds: Bounds) -> "HighestHourModel":
        """The same model with only the road that points within these bounds need."""
        return self._replace(hours=self.hours.near(bounds))

    def __call__(self, points: Floats) -> Floats:
        """Compute the highest hourly value [scenario, point] for rows of x, y and height above ground."""
        scenarios = self.hours.sources.strengths.shape[1]
        highest, direction = np.zeros((2, scenarios, len(points)))
        for rows in point_chunks(points, scenarios * len(self.from_deg)):
            values = self.hours.hourly(points[rows])
            highest[:, rows] = values.max(axis=2).T
            direction[:, rows] = self.from_deg[values.argmax(axis=2)].T
        return np.vstack([highest, direction]) if self.detailed else highest


@cache
def table_distances(reach_m: float) -> tuple[Floats, Ints]:
    """The distances at which plumes are tabulated, from 1 m to beyond the reach, and the kernel's lookup."""
    count = math.ceil(math.log1p(reach_m / _NODE_SOFT_M) / _NODE_STEP) + 2
    distances = 1 + _NODE_SOFT_M * np.expm1(np.arange(count) * _NODE_STEP)
    steps_m = np.arange(reach_m * kernel.LOOKUP_PER_M + 2) / kernel.LOOKUP_PER_M
    lookup = np.searchsorted(distances, steps_m, side="right") - 1
    return distances.astype(np.float32), lookup.clip(0).astype(np.uint8)


class _TableStore:
    """The plume tables that were used last, up to a size in memory. Tiles and threads share them."""

    def __init__(self) -> None:
        self._tables: OrderedDict[tuple, tuple[Floats, Floats]] = OrderedDict()
        self._lock = threading.Lock()

    def get(
        self, winds: Winds, reach_m: float, source_m: float, initial_m: float, receptor_m: float
    ) -> tuple[Floats, Floats]:
        """Return the kernel's plume arrays `table` and `widest`, computing them unless they are stored."""
        hours = winds.turbulence.tobytes(), winds.turbulence_of_slot.tobytes(), winds.blocks.tobytes()
        key = *hours, reach_m, source_m, initial_m, receptor_m
        with self._lock:
            if key in self._tables:
                self._tables.move_to_end(key)
                return self._tables[key]
        distances = table_distances(reach_m)[0].astype(float)
        table = plume.tabulate(winds.turbulence, distances, source_m, initial_m, receptor_m)
        table = table.take(winds.turbulence_of_slot, axis=2)
        widest = np.maximum.reduceat(table[plume.SIGMA_Y], winds.blocks[:-1], axis=1).T.copy()
        with self._lock:
            self._tables[key] = table, widest
            while sum(kept.nbytes for kept, _ in self._tables.values()) > _TABLE_BYTES:
                self._tables.popitem(last=False)
        return table, widest


_TABLES = _TableStore()
