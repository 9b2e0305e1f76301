"""The plan and profile of each line."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from road_eia_gis.arrays import Floats
from road_eia_gis.maps import colours
from road_eia_gis.maps.page import Page, wide_page
from road_eia_gis.maps.sheet import Pane, Sheet
from road_eia_gis.maps.theme import Axes, Features, Theme, features_of
from road_eia_gis.maps.themes.scoping import protected_areas
from road_eia_gis.maps.track import Track, main_line, tracks_of
from road_eia_gis.maps.view import View, turning
from road_eia_gis.results import Results
from road_eia_gis.words import Message

_PLAN = (0.0, 0.445, 1.0, 0.97)
_PROFILE = (0.025, 0.03, 1.0, 0.355)
_ROOM_FOR_NAMES = 4.0  # of the page
_LEAST_RISE_M = 20.0
_MOST_STRUCTURES = 12  # that are named


def themes(results: Results) -> Iterator[Sheet]:
    """A sheet for each principal line: its plan, over its profile."""
    alignment = results.layers["alignment"]
    lines = alignment[main_line(alignment) & (alignment["standing"] == "principal")]
    profiles = results.map_data.get("profiles") or {}
    tracks = [track for track in tracks_of(lines).values() if track.name in profiles]
    for number, track in enumerate(tracks, 1):
        name = "profile" if number == 1 else f"profile_{number}"
        title = (
            Message("map.profile_of", route=track.label or track.name)
            if tracks[1:]
            else Message("map.profile")
        )
        dx, dy = track.xy[-1] - track.xy[0]
        page = replace(wide_page(results.project.maps), part=_PLAN)
        shown = track.line.buffer(60, 2)
        view = _plan_view(shapely.get_coordinates(shown), page, float(np.degrees(np.arctan2(dy, dx))))
        has_terrain = bool(results.project.layers.terrain)
        remark = Message("map.profile_remark" if has_terrain else "map.profile_without_terrain")
        theme = Theme(name, Message("map.plan"), list(protected_areas(results)), remarks=[remark])
        yield Sheet(
            theme, view, title, others=[_profile_pane(results, profiles[track.name], track)], shown=shown
        )


def _plan_view(points: Floats, page: Page, angle_deg: float) -> View:
    """The view of a line at an angle, with room above and below it for the names beside the road."""
    upwards = turning(-angle_deg)[1] * _ROOM_FOR_NAMES * View.around(points, page, angle_deg).metres
    return View.around(np.r_[points + upwards, points - upwards], page, angle_deg)


def _profile_pane(results: Results, profile: dict[str, Any], track: Track) -> Pane:
    """The graph of the ground and of the road's surface along one line."""
    stations = profile["stations"]
    ground = profile["ground"]
    sections = profile["sections"].drop(columns="surface")
    surfaces = profile["sections"]["surface"].astype(object)
    terrain = bool(results.project.layers.terrain)
    heights = np.r_[ground[np.isfinite(ground)], shapely.get_coordinates(surfaces.to_numpy())[:, 1]]
    rise_m = max(np.ptp(heights), _LEAST_RISE_M)
    low = heights.min() - 0.15 * rise_m
    high = heights.min() + 1.3 * rise_m
    items = [
        features_of(
            _ground_polygons(stations, ground, low), Message("map.profile_ground"), colours.EARTH, "block"
        )
    ]
    items += _road_surfaces(results, sections, surfaces)
    page = replace(wide_page(results.project.maps), part=_PROFILE)
    view = View.graph((0, low, track.length_m, high), page)
    ticks = [(station, track.text(station)) for station in track.round_stations(view.metres, 15)]
    axes = Axes(None, Message("map.noise_elevation" if terrain else "map.profile_height"), ticks)
    title = Message("map.profile_graph", stretch=view.stretch)
    return Pane(Theme("", title, items, axes=axes), view)


def _ground_polygons(stations: Floats, ground: Floats, floor: float) -> list[shapely.Polygon]:
    """The ground as polygons down to a floor, wherever it is known."""
    runs = np.flatnonzero(np.diff(np.r_[False, np.isfinite(ground), False])).reshape(-1, 2)
    tops = [np.column_stack([stations, ground])[first:after] for first, after in runs if after - first > 1]
    return [shapely.Polygon([*top, (top[-1, 0], floor - 1), (top[0, 0], floor - 1)]) for top in tops]


def _road_surfaces(results: Results, sections: pd.DataFrame, surfaces: pd.Series) -> Iterator[Features]:
    """Each run of one type as one line. The longest bridges and tunnels have their chainages."""
    runs = sections.assign(surface=surfaces).groupby(
        (sections["type"] != sections["type"].shift()).cumsum().to_numpy()
    )
    ends = {
        "type": "first",
        "route": "first",
        "from_m": "first",
        "to_m": "last",
        "start_m": "min",
        "end_m": "max",
    }
    table = runs.agg(ends).assign(length_m=lambda rows: rows["end_m"] - rows["start_m"])
    table["line"] = [
        shapely.LineString(shapely.get_coordinates(rows["surface"].to_numpy())) for _, rows in runs
    ]
    named = table[table["type"] != "ground"].nlargest(_MOST_STRUCTURES, "length_m").index
    for kind, rows in table.groupby("type"):
        label = Message(f"map.road_{kind}")
        names = [
            Message("map.structure", kind=label, span=results.chainage(row.route, row.from_m, row.to_m))
            if row.Index in named
            else None
            for row in rows.itertuples()
        ]
        yield features_of(rows["line"].to_numpy(), label, colours.ROADS[kind], f"road_{kind}", names=names)
