"""One route and its chainage.

A *station* is the true distance along the drawn route from its start. A *chainage* is what the road's
designers call that place; it follows the posts and may jump (断链). Geometry uses stations, people chainages.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from road_eia_gis import journal
from road_eia_gis.arrays import Floats, Number
from road_eia_gis.errors import InputError
from road_eia_gis.project.chainage import format_chainage
from road_eia_gis.road.joining import GAP, Chain
from road_eia_gis.road.names import names_lot
from road_eia_gis.road.pieces import along

OVERRUN_M = 10.0
"""A drawn line is seldom exactly as long as its chainages say."""
BREAK_M = 1e-6
"""The stations of the two knots of a break in the chainage lie this far apart."""


@dataclass(frozen=True)
class Member:
    """A stretch of a route that was drawn under one name: a lot, a carriageway, or all of the route."""

    name: str
    prefix: str
    first_m: float
    last_m: float
    """The stations at which it was drawn to start and to end."""
    own_start: float | None
    """The chainage at its start if it stood alone. None where the project uses the road's chainage on it."""
    is_carriageway: bool
    apart_m: float | None = None
    """Where the route is the line between this carriageway and the other, the distance between the two."""
    counts_own_chainage: bool = False
    """Whether the project plainly counts chainages on it from its own start."""

    @property
    def start_m(self) -> float:
        """The lower of its two stations."""
        return min(self.first_m, self.last_m)

    @property
    def end_m(self) -> float:
        """The higher of its two stations."""
        return max(self.first_m, self.last_m)

    def moved(self, new_station: Callable[[float], Number]) -> "Member":
        """The same stretch on another route, whose stations a function gives."""
        return replace(self, first_m=float(new_station(self.first_m)), last_m=float(new_station(self.last_m)))


@dataclass(frozen=True)
class Route:
    """A continuous line, and the knots between which its chainage runs evenly."""

    name: str
    chain: Chain
    knot_stations: Floats
    knot_chainages: Floats
    prefix: str = ""
    """What stands before the K in its chainages."""
    members: tuple[Member, ...] = ()
    """The lots and carriageways that it was made of."""
    follows: str | None = None
    """For a carriageway that keeps its own line, the route of the other one."""
    abreast: tuple[Floats, Floats] | None = None
    """For such a carriageway, stations of its own, and those of the other that face them."""
    numbered: bool = False
    """Whether its chainage was given, by posts or for its start."""

    @classmethod
    def starting_at(cls, name: str, chain: Chain, chainage_m: float, prefix: str = "") -> "Route":
        """A route whose chainage is its length from the start."""
        ends = chain.stations[[0, -1]]
        return cls(name, chain, ends, ends + chainage_m, prefix)

    @property
    def end_m(self) -> float:
        """The station of the far end."""
        return float(self.chain.stations[-1])

    @property
    def is_line(self) -> bool:
        """Whether its name makes it a lot or a line like AK线, which stand equal with the main line."""
        if names_lot(self.name):
            return True
        return bool(self.prefix) and not re.search("匝道|ramp|^route_", self.name, re.IGNORECASE)

    @property
    def is_carriageway(self) -> bool:
        """Whether all of it was drawn as single carriageways."""
        return all(member.is_carriageway for member in self.members)

    @property
    def breaks(self) -> Floats:
        """The stations at which the chainage jumps."""
        return self.knot_stations[:-1][np.diff(self.knot_stations) < 2 * BREAK_M]

    def counted_from(self, chainage_m: float) -> "Route":
        """The same line, with a chainage that runs evenly from this one."""
        ends = self.chain.stations[[0, -1]]
        return replace(self, knot_stations=ends, knot_chainages=ends + chainage_m)

    def reversed(self) -> "Route":
        """The same line running the other way, over the same range of chainages."""
        return replace(
            self,
            chain=self.chain.reversed(),
            knot_stations=self.end_m - self.knot_stations[::-1],
            knot_chainages=self.knot_chainages[[0, -1]].sum() - self.knot_chainages[::-1],
            members=tuple(member.moved(lambda station_m: self.end_m - station_m) for member in self.members),
        )

    def part(self, start_m: float, end_m: float) -> "Route":
        """The stretch between two stations as a route of its own, with the chainage that it has here."""
        chain = self.chain.part(start_m, end_m)
        is_inner = (self.knot_stations > start_m + 3 * BREAK_M) & (self.knot_stations < end_m - 3 * BREAK_M)
        first, last = self.span(start_m, end_m)
        stations = np.r_[0, self.knot_stations[is_inner] - start_m, chain.stations[-1]]
        chainages = np.r_[first, self.knot_chainages[is_inner], last]
        return Route(self.name, chain, stations, chainages, self.prefix, numbered=self.numbered)

    def is_drawn_at(self, station_m: float) -> bool:
        """False beyond the route's ends, and in its gaps."""
        return 0 <= station_m <= self.end_m and self.chain.feature_at(np.array([station_m]))[0] != GAP

    def stations_on_first(self, stations_m: Number) -> Floats:
        """For a second carriageway, the stations of the first that face its own."""
        assert self.abreast is not None
        return np.asarray(np.interp(stations_m, *self.abreast))

    def stations_facing(self, first_stations_m: Number) -> Floats:
        """For a second carriageway, its own stations that face those of the first."""
        assert self.abreast is not None
        own_m, first_m = self.abreast
        order = np.argsort(first_m)
        return np.asarray(np.interp(first_stations_m, first_m[order], own_m[order]))

    def chainage(self, station_m: Number) -> Floats:
        """The chainages at stations."""
        return np.asarray(np.interp(station_m, self.knot_stations, self.knot_chainages))

    def text(self, chainage_m: float) -> str:
        """A chainage as it is printed."""
        return format_chainage(chainage_m, self.prefix)

    def span(self, start_m: float, end_m: float) -> tuple[float, float]:
        """The chainages of a stretch's ends, read from inside it where an end lies on a break."""
        first, last = self.chainage(np.array([start_m + 3 * BREAK_M, end_m - 3 * BREAK_M]))
        return round(float(first), 3) + 0.0, round(float(last), 3) + 0.0

    def station(self, chainage_m: float, after_m: float = -1.0) -> float:
        """The first station beyond `after_m` with this chainage, or the nearest place if none has it."""
        stations = self.knot_stations
        chainages = self.knot_chainages
        runs = np.flatnonzero(np.diff(stations) >= 2 * BREAK_M)
        nearest = np.clip(chainage_m, chainages[runs], chainages[runs + 1])
        found = (
            stations[runs] + (nearest - chainages[runs]) * np.diff(stations)[runs] / np.diff(chainages)[runs]
        )
        hits = found[(nearest == chainage_m) & (found > after_m)]
        if not len(hits):
            return float(found[np.abs(nearest - chainage_m).argmin()])
        if np.ptp(hits) > 1:
            journal.warn("warning.chainage_twice", route=self.name, chainage=self.text(chainage_m))
        return float(hits[0])

    def station_on(self, chainage_m: float, where: object) -> float:
        """The station of a chainage that a user gave, which must lie on the route."""
        station = self.station(chainage_m)
        if abs(self.chainage(station) - chainage_m) > OVERRUN_M:
            first, last = map(self.text, self.span(0, self.end_m))
            given = {"where": where, "chainage": self.text(chainage_m), "route": self.name}
            raise InputError("error.off_route", **given, first=first, last=last)
        return station

    def point(self, station_m: Floats, left_m: Number = 0.0) -> Floats:
        """The x and y at stations, moved square to the left of the line (to the right if negative)."""
        heading = self.heading(station_m)
        sideways = np.column_stack([-heading[:, 1], heading[:, 0]]) * np.reshape(left_m, (-1, 1))
        return along(self.chain.xyz[:, :2], self.chain.stations, station_m) + sideways

    def heading(self, station_m: Floats) -> Floats:
        """Unit vectors along the route at stations."""
        xy = self.chain.xyz[:, :2]
        stations = self.chain.stations
        step = along(xy, stations, station_m + 0.5) - along(xy, stations, station_m - 0.5)
        return step / np.maximum(np.linalg.norm(step, axis=1, keepdims=True), 1e-12)
