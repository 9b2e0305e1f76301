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
    """The elevation of a road's surface: the profile of each route, plus the lift of each section."""

    road: RoadModel
    profiles: dict[str, tuple[Floats, Floats, Floats]]
    """Stations, elevations and slopes in per cent, for the routes that are not level at zero."""
    lift: Floats

    @classmethod
    def of(cls, road: RoadModel, natural: Ground) -> "Roadbed":
        """Work out a road's surface from its Z, the terrain and `height`, as far as each is given."""
        profiles = {}
        lift = road.sections["height"].to_numpy().copy()
        for name, route in road.routes.items():
            if natural.terrain is not None or _has_z(route):
                sections = road.sections[road.sections["route"] == name]
                profiles[name], lift[sections.index] = _vertical_profile(route, sections, natural)
        return cls(road, profiles, lift)

    def surface(self, route: str, station_m: Any, section: int) -> Any:
        """Return the elevation of the road's surface at one or more stations of a section."""
        stations, elevations, _ = self.profiles.get(route, (np.zeros(1),) * 3)
        return np.interp(station_m, stations, elevations) + self.lift[section]

    def pieces(self, short: bool = True) -> pd.DataFrame:
        """Tabulate the road outside tunnels as straight 3D pieces, cut to PIECE_M at most if `short`.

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
        if not self.profiles:
            return pd.DataFrame(columns)
        for name, rows in pd.Series(route).groupby(route).indices.items():
            if name in self.profiles:
                stations, elevations, slopes = self.profiles[name]
                for end in (0, 1):
                    columns[f"z{end}"][rows] += np.interp(columns[f"s{end}"][rows], stations, elevations)
                columns["slope"][rows] = np.interp(
                    (columns["s0"] + columns["s1"])[rows] / 2, stations, slopes
                )
        return pd.DataFrame(columns)


def _is_plausible_z(z: Floats) -> Bools:
    """Mark the Z values that could be elevations on Earth, unlike no-data codes."""
    return (z > -500) & (z < 9000)


def _has_z(route: Route) -> bool:
    """Whether a route's vertices have real Z values, not just zeros or no-data codes."""
    z = route.chain.xyz[:, 2]
    return bool((np.abs(z[_is_plausible_z(z)]) > _NO_Z_M).any())


def _vertical_profile(
    route: Route, sections: pd.DataFrame, natural: Ground
) -> tuple[tuple[Floats, Floats, Floats], Floats]:
    """Work out a route's stations, elevations and slopes, and each section's lift above that profile.

    The route's own Z is used where it agrees with the terrain. Otherwise the road follows the ground.
    """
    stations = np.linspace(0, route.end_m, int(route.end_m // _STEP_M) + 2)
    ground = natural.elevation(along(route.chain.xyz[:, :2], route.chain.stations, stations))
    followed, lift = _profile_following_ground(stations, ground, sections)
    kind, z = _interpret_route_z(route, stations, followed, sections) if _has_z(route) else ("none", followed)
    if natural.terrain is None and kind != "none":
        journal.note("note.z_slope_only")
        return (stations, followed, _slopes_percent(stations, z, sections)), lift
    if kind == "disagrees":
        journal.warn("warning.z_disagrees")
    elif kind != "none":
        journal.note(f"note.z_{kind}")
        followed = z + followed * (kind == "relative")
        lift = np.zeros(len(sections))
    return (stations, followed, _slopes_percent(stations, followed, sections)), lift


def _profile_following_ground(
    stations: Floats, ground: Floats, sections: pd.DataFrame
) -> tuple[Floats, Floats]:
    """Estimate the elevations of a road without Z from the ground under it, and each section's lift.

    The ground is smoothed, and tunnels and bridges are drawn straight.
    """
    line = ground.copy()
    lift = sections["height"].to_numpy().copy()
    runs = (sections["type"] != sections["type"].shift()).cumsum().to_numpy()
    for run in np.unique(runs[sections["type"] != "ground"]):
        rows = sections[runs == run]
        ends = [rows["start_m"].min(), rows["end_m"].max()]
        bridge = rows["type"].iloc[0] == "bridge"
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


def _interpret_route_z(
    route: Route, stations: Floats, ground: Floats, sections: pd.DataFrame
) -> tuple[str, Floats]:
    """Decide whether a route's Z is `absolute`, `relative` or `disagrees` with the terrain.

    Returns that word, and the Z at the stations.
    """
    at = route.chain.stations
    z = route.chain.xyz[:, 2]
    at = at[_is_plausible_z(z)]
    z = z[_is_plausible_z(z)]
    under = np.interp(at, stations, ground)
    section = np.clip(np.searchsorted(sections["start_m"], at, side="right") - 1, 0, None)
    telling = (z != 0) & (sections["type"].to_numpy()[section] == "ground")
    telling = telling if telling.any() else z != 0
    off_terrain = np.median(np.abs(z - under)[telling])
    off_zero = np.median(np.abs(z[telling]))
    if off_zero < off_terrain and np.abs(z).max() < _HIGHEST_RELATIVE_M and off_zero < _AGREES_M:
        return "relative", np.interp(stations, at, z)
    # Among elevations, an exact zero far from the others is a vertex that was given none.
    given = (z != 0) | (off_zero < _AGREES_M)
    at = at[given]
    z = z[given]
    under = under[given]
    beyond = (stations < at[0]) | (stations > at[-1])
    line = np.where(beyond, ground + np.interp(stations, at, z - under), np.interp(stations, at, z))
    structures = (sections["type"] != "ground").all()
    return "absolute" if off_terrain < _AGREES_M or structures else "disagrees", line


def _slopes_percent(stations: Floats, z: Floats, sections: pd.DataFrame) -> Floats:
    """Compute the road's slope in per cent over 100 m round each station, capped at the steepest allowed."""
    behind, ahead = (np.clip(stations + way * _SLOPE_BASE_M / 2, 0, stations[-1]) for way in (-1, 1))
    slopes = 100 * np.abs(np.interp(ahead, stations, z) - np.interp(behind, stations, z)) / (ahead - behind)
    if slopes.max() > _STEEPEST_PERCENT and sections["slope"].isna().any():
        journal.warn("warning.slope_capped", limit=_STEEPEST_PERCENT)
    return np.minimum(slopes, _STEEPEST_PERCENT)
