"""A route of the `alignment` layer as one line with its chainage."""

import re
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from road_eia_gis.arrays import Bools, Floats, Number
from road_eia_gis.project.chainage import format_chainage
from road_eia_gis.words import Message, term

_MAIN_SHARE = 0.15
_MARK_STEPS_M = [step * 10**power for power in range(7) for step in (1, 2, 5)]


@dataclass(frozen=True)
class Track:
    """Vertices with their stations (distances along the line) and chainages, which may jump."""

    name: str
    xy: Floats
    stations: Floats
    chainages: Floats
    prefix: str = ""
    standing: str = "principal"

    @property
    def length_m(self) -> float:
        """The length along the line."""
        return float(self.stations[-1])

    @property
    def line(self) -> shapely.LineString:
        """The route as one shape."""
        return shapely.LineString(self.xy)

    @property
    def label(self) -> Message | str:
        """What a sheet calls it. A route that we only numbered goes by its prefix, or else by nothing."""
        if not re.fullmatch(r"route_\d+", self.name):
            return term(self.name)
        return Message("map.line_of_prefix", prefix=self.prefix) if self.prefix else ""

    def at(self, station_m: Number) -> Floats:
        """x and y at stations."""
        return np.stack([np.interp(station_m, self.stations, axis) for axis in self.xy.T], axis=-1)

    def left(self, station_m: float) -> Floats:
        """The unit vector square to the line."""
        dx, dy = self.at(station_m + 1) - self.at(station_m - 1)
        return np.array([-dy, dx]) / max(np.hypot(dx, dy), 1e-9)

    def chainage(self, station_m: float) -> float:
        """The chainage at a station, in metres."""
        return float(np.interp(station_m, self.stations, self.chainages))

    def text(self, station_m: float) -> str:
        """The chainage at a station, as it is printed."""
        return format_chainage(self.chainage(station_m), self.prefix)

    def marks(self, step_m: float) -> Floats:
        """The stations at which the chainage is a multiple of a step."""
        found = []
        first = np.ceil(self.chainages[:-1] / step_m)
        last = np.ceil(self.chainages[1:] / step_m)
        for index in np.flatnonzero((last > first) & (np.diff(self.stations) > 0)):
            chainages = np.arange(first[index], last[index]) * step_m
            ends = slice(index, index + 2)
            found += list(np.interp(chainages, self.chainages[ends], self.stations[ends]))
        return np.array(found)

    def round_stations(self, metres: float, apart: float = 20.0) -> Floats:
        """The ends, then round chainages at least `apart` on a page whose unit is `metres` long."""
        marks = self.marks(next(step for step in _MARK_STEPS_M if step >= apart * metres))
        return np.r_[0, self.length_m, marks[(marks > 4 * metres) & (marks < self.length_m - 4 * metres)]]

    def between(self, start_m: float, end_m: float) -> Floats:
        """The vertices of a stretch."""
        inner = self.stations[(self.stations > start_m) & (self.stations < end_m)]
        return self.at(np.r_[start_m, inner, end_m])


def main_line(alignment: gpd.GeoDataFrame) -> Bools:
    """The rows of the main line and its equals. There are none in a network of streets."""
    rows = (alignment["standing"] != "branch").to_numpy()
    lengths = shapely.length(alignment.geometry.to_numpy())
    return rows & (lengths[rows].sum() >= _MAIN_SHARE * lengths.sum())


def tracks_of(alignment: gpd.GeoDataFrame) -> dict[str, Track]:
    """Every route, the main line first."""
    lines = alignment.geometry.to_numpy()
    spans = alignment[["from_m", "to_m"]].to_numpy()
    tracks = {}
    for name, rows in alignment.groupby("route", sort=False).indices.items():
        xy, section = shapely.get_coordinates(lines[rows], return_index=True)
        stations = np.r_[0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T) * (np.diff(section) == 0))]
        starts = stations[np.searchsorted(section, section)]
        share = (stations - starts) / np.maximum(shapely.length(lines[rows])[section], 1e-9)
        first, last = spans[rows][section].T
        tracks[name] = Track(
            name,
            xy,
            stations,
            first + share * (last - first),
            *alignment[["prefix", "standing"]].iloc[rows[0]],
        )
    return {name: tracks[name] for name in alignment["route"].unique()}
