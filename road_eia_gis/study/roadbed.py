"""The elevation and slope of a road's surface."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.arrays import Bools, Floats
from road_eia_gis.road import RoadModel, Route
from road_eia_gis.road.pieces import along
from road_eia_gis.study.ground import Ground

PIECE_M = 20.0
_STEP_M = 10.0
_SMOOTH_STEPS = 5  # a road that follows the terrain does not follow its bumps
_SLOPE_BASE_M = 100.0
_STEEPEST_PERCENT = 10.0
_NO_Z_M = 0.5  # a Z that never leaves zero by more is a placeholder
_AGREES_M = 15.0
_HIGHEST_RELATIVE_M = 60.0
_LONGEST_SPAN_M = 1000.0


@dataclass(frozen=True)
class Roadbed:
    """The surface lies at the profile of its route, plus the lift of its section."""

    road: RoadModel
    profiles: dict[str, tuple[Floats, Floats, Floats]]
    """Stations, elevations and slopes in per cent, for the routes that are not level at zero."""
    lift: Floats

    @classmethod
    def of(cls, road: RoadModel, natural: Ground) -> "Roadbed":
        """The surface from the road's Z, the terrain and `height`, as far as each is given."""
        profiles, lift = {}, road.sections["height"].to_numpy().copy()
        for name, route in road.routes.items():
            if natural.terrain is not None or _has_z(route):
                sections = road.sections[road.sections["route"] == name]
                profiles[name], lift[sections.index] = _profile(route, sections, natural)
        return cls(road, profiles, lift)

    def surface(self, route: str, station_m: Any, section: int) -> Any:
        """The elevation at one or more stations of a section."""
        stations, elevations, _ = self.profiles.get(route, (np.zeros(1),) * 3)
        return np.interp(station_m, stations, elevations) + self.lift[section]

    def pieces(self, short: bool = True) -> pd.DataFrame:
        """The road outside tunnels as straight pieces, cut to PIECE_M at most if `short`.

        The columns are `route`, `section`, `slope`, and for the ends 0 and 1 `x`, `y`, `z` and station `s`.
        """
        sources = self.road.sources
        run = sources.end - sources.start
        counts = np.ceil(np.hypot(*run[:, :2].T) / PIECE_M).astype(int) if short else np.ones(len(run), int)
        owner = np.repeat(np.arange(len(run)), counts)
        number = np.arange(len(owner)) - np.repeat(np.cumsum(counts) - counts, counts)
        section = sources.section[owner]
        route = self.road.sections["route"].to_numpy()[section]
        columns = {"route": route, "section": section, "slope": np.zeros(len(owner))}
        for end in (0, 1):
            x, y, s = (sources.start[owner] + run[owner] * ((number + end) / counts[owner])[:, None]).T
            columns |= {f"x{end}": x, f"y{end}": y, f"s{end}": s, f"z{end}": self.lift[section]}
        for name, rows in pd.Series(route).groupby(route).indices.items() if self.profiles else ():
            if name in self.profiles:
                stations, elevations, slopes = self.profiles[name]
                for end in (0, 1):
                    columns[f"z{end}"][rows] += np.interp(columns[f"s{end}"][rows], stations, elevations)
                columns["slope"][rows] = np.interp(
                    (columns["s0"] + columns["s1"])[rows] / 2, stations, slopes
                )
        return pd.DataFrame(columns)


def _usable(z: Floats) -> Bools:
    return (z > -500) & (z < 9000)


def _has_z(route: Route) -> bool:
    z = route.chain.xyz[:, 2]
    return bool((np.abs(z[_usable(z)]) > _NO_Z_M).any())


def _profile(
    route: Route, sections: pd.DataFrame, natural: Ground
) -> tuple[tuple[Floats, Floats, Floats], Floats]:
    stations = np.linspace(0, route.end_m, int(route.end_m // _STEP_M) + 2)
    ground = natural.elevation(along(route.chain.xyz[:, :2], route.chain.stations, stations))
    followed, lift = _following(stations, ground, sections)
    kind, z = _drawn(route, stations, followed, sections) if _has_z(route) else ("none", followed)
    if natural.terrain is None and kind != "none":
        journal.note("note.z_slope_only")
        return (stations, followed, _slopes(stations, z, sections)), lift
    if kind == "disagrees":
        journal.warn("warning.z_disagrees")
    elif kind != "none":
        journal.note(f"note.z_{kind}")
        followed, lift = z + followed * (kind == "relative"), np.zeros(len(sections))
    return (stations, followed, _slopes(stations, followed, sections)), lift


def _following(stations: Floats, ground: Floats, sections: pd.DataFrame) -> tuple[Floats, Floats]:
    """The ground under a road without Z, with tunnels and bridges drawn straight, and each section's lift."""
    line, lift = ground.copy(), sections["height"].to_numpy().copy()
    runs = (sections["type"] != sections["type"].shift()).cumsum().to_numpy()
    for run in np.unique(runs[sections["type"] != "ground"]):
        rows = sections[runs == run]
        ends, bridge = [rows["start_m"].min(), rows["end_m"].max()], rows["type"].iloc[0] == "bridge"
        inside = (stations > ends[0]) & (stations < ends[1])
        if inside.any() and not (bridge and ends[1] - ends[0] > _LONGEST_SPAN_M):
            chord = np.interp(stations[inside], ends, np.interp(ends, stations, ground))
            line[inside] = np.maximum(chord, ground[inside]) if bridge else chord
            if bridge:  # its height is that over the lowest ground
                lift[runs == run] = np.maximum(lift[runs == run] - (line - ground)[inside].max(), 0)
    padded = np.pad(line, _SMOOTH_STEPS, mode="reflect", reflect_type="odd")
    return np.convolve(padded, np.full(_SMOOTH_STEPS, 1 / _SMOOTH_STEPS), "same")[
        _SMOOTH_STEPS:-_SMOOTH_STEPS
    ], lift


def _drawn(route: Route, stations: Floats, ground: Floats, sections: pd.DataFrame) -> tuple[str, Floats]:
    """Whether the route's Z is `absolute` or `relative` or `disagrees` with the terrain, and that Z."""
    at, z = route.chain.stations, route.chain.xyz[:, 2]
    at, z = at[_usable(z)], z[_usable(z)]
    under = np.interp(at, stations, ground)
    section = np.clip(np.searchsorted(sections["start_m"], at, side="right") - 1, 0, None)
    telling = (z != 0) & (sections["type"].to_numpy()[section] == "ground")
    telling = telling if telling.any() else z != 0
    off_terrain, off_zero = np.median(np.abs(z - under)[telling]), np.median(np.abs(z[telling]))
    if off_zero < off_terrain and np.abs(z).max() < _HIGHEST_RELATIVE_M and off_zero < _AGREES_M:
        return "relative", np.interp(stations, at, z)
    # Among elevations, an exact zero far from the others is a vertex that was given none.
    given = (z != 0) | (off_zero < _AGREES_M)
    at, z, under = at[given], z[given], under[given]
    beyond = (stations < at[0]) | (stations > at[-1])
    line = np.where(beyond, ground + np.interp(stations, at, z - under), np.interp(stations, at, z))
    structures = (sections["type"] != "ground").all()
    return "absolute" if off_terrain < _AGREES_M or structures else "disagrees", line


def _slopes(stations: Floats, z: Floats, sections: pd.DataFrame) -> Floats:
    behind, ahead = (np.clip(stations + way * _SLOPE_BASE_M / 2, 0, stations[-1]) for way in (-1, 1))
    slopes = 100 * np.abs(np.interp(ahead, stations, z) - np.interp(behind, stations, z)) / (ahead - behind)
    if slopes.max() > _STEEPEST_PERCENT and sections["slope"].isna().any():
        journal.warn("warning.slope_capped", limit=_STEEPEST_PERCENT)
    return np.minimum(slopes, _STEEPEST_PERCENT)
