"""The lines along which a barrier could stand, and a barrier on one of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis.arrays import Bools, Bounds, Floats, Ints, bounds_of
from road_eia_gis.noise.mitigation.gaps import blocked_panels
from road_eia_gis.noise.mitigation.groups import Group
from road_eia_gis.noise.propagation.edges import ON_EDGE_M
from road_eia_gis.noise.propagation.model import PropagationModel
from road_eia_gis.noise.surroundings import Surroundings
from road_eia_gis.project.mitigation import Prices
from road_eia_gis.study.ground import Ground

PANEL_M = 10.0


@dataclass(frozen=True, eq=False)
class Course:
    """A row of panels as long as a barrier may be. None can stand in a tunnel or across another road."""

    position: str
    stations: Floats
    xy: Floats
    usable: Bools
    spare: tuple[int, int]
    """How many panels can be left off at each end."""
    footing: Ground | None = None
    """What it stands on, where that is not simply the ground of the scene."""

    @cached_property
    def bounds(self) -> Bounds:
        return bounds_of(self.xy)

    @property
    def lengths(self) -> Floats:
        return np.hypot(*np.diff(self.xy, axis=0).T) * self.usable


@dataclass(frozen=True)
class Wall:
    """A course at one height, with so many panels left off at its start and at its end."""

    course: Course
    height_m: float
    short: tuple[int, int] = (0, 0)

    @property
    def panels(self) -> Ints:
        standing = np.flatnonzero(self.course.usable)
        return standing[(standing >= self.short[0]) & (standing < len(self.course.usable) - self.short[1])]

    @property
    def stations(self) -> tuple[float, float]:
        return self.course.stations[self.panels[0]], self.course.stations[self.panels[-1] + 1]

    @property
    def length_m(self) -> float:
        return float(self.course.lengths[self.panels].sum())

    @cached_property
    def line(self) -> BaseGeometry:
        ends = np.stack([self.course.xy[self.panels], self.course.xy[self.panels + 1]], axis=1)
        return shapely.line_merge(shapely.multilinestrings(shapely.linestrings(ends)))

    def yuan(self, prices: Prices) -> float:
        return self.length_m * (prices.barrier_per_m + self.height_m * prices.barrier_per_m2)


def with_walls(model: PropagationModel, walls: Sequence[Wall], absorption: float) -> PropagationModel:
    """A model with barriers added, just as if a layer gave them."""
    scene = model.scene
    for _, alike in groupby(walls, lambda wall: id(wall.course.footing)):
        together = list(alike)
        lines = np.array([wall.line for wall in together], object)
        heights_m = np.array([wall.height_m for wall in together])
        scene = scene.with_barriers(lines, heights_m, absorption, together[0].course.footing)
    return replace(model, scene=scene) if walls else model


def courses(group: Group, site: Surroundings) -> Iterator[Course]:
    """The lines on which a group's barrier could stand: the road's edge, and its boundary or brow."""
    road, route, sign = site.study.road, group.route, 1 if group.side == "left" else -1
    least_m = site.study.rules["mitigation.barrier"]["least_extension_m"]
    stations = _panel_joints(group, least_m, max(site.study.project.mitigation.max_extension, least_m))
    spare = (stations[1:] <= group.start_m - least_m).sum(), (stations[:-1] >= group.end_m + least_m).sum()
    sections = road.sections[road.sections["route"] == route.name]
    at, middles = (
        sections.iloc[np.maximum(np.searchsorted(sections["start_m"], places, side="right") - 1, 0)]
        for places in (stations, (stations[1:] + stations[:-1]) / 2)
    )
    edge = at["edge"].to_numpy()
    footing = site.footings.of(0, route.name)
    rim = route.point(stations, sign * edge)
    ground = site.scene.ground.near(bounds_of(rim))
    brow = (
        edge
        + np.nan_to_num(ground.natural_elevation(rim) - ground.elevation(rim)) * at["side_slope"].to_numpy()
    )
    offsets = {"on_edge": edge, "on_boundary": np.maximum(at["boundary"].to_numpy(), brow)}
    for position, offset in offsets.items():
        xy = route.point(stations, sign * offset)
        panels = shapely.linestrings(np.stack([xy[:-1], xy[1:]], axis=1))
        usable = (middles["type"] != "tunnel").to_numpy() & (
            stations[1:] <= middles["end_m"].to_numpy() + PANEL_M
        )
        places = {
            "station_m": (stations[1:] + stations[:-1]) / 2,
            "distance_m": np.minimum(offset[1:], offset[:-1]),
        }
        usable &= ~blocked_panels(panels, route, pd.DataFrame(places | {"section": middles.index}), site)
        own_footing = None if footing is site.scene.ground else footing.near(bounds_of(xy))
        course = Course(position, stations, xy, usable, (int(spare[0]), int(spare[1])), own_footing)
        if len(Wall(course, 0, course.spare).panels) and (
            position == "on_edge" or (offset > edge + ON_EDGE_M).any()
        ):
            yield course


def _panel_joints(group: Group, least_m: float, most_m: float) -> Floats:
    """The joints of panels: on round stations, unless none lies between the least and the most extension."""
    start_m, end_m = group.start_m - most_m, group.end_m + most_m
    joints = np.arange(np.ceil(start_m / PANEL_M), end_m // PANEL_M + 1) * PANEL_M
    ends = [start_m] * bool(joints[0] > group.start_m - least_m) + [end_m] * bool(
        joints[-1] < group.end_m + least_m
    )
    return np.unique(np.clip(np.r_[joints, ends], 0, group.route.end_m))
