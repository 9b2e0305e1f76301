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
    """A line on which a barrier could stand, as the longest row of panels allowed.

    No panel can stand in a tunnel or across another road.
    """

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
        """The bounding box of the line."""
        return bounds_of(self.xy)

    @property
    def panel_lengths_m(self) -> Floats:
        """The length of each panel; 0 where none can stand."""
        return np.hypot(*np.diff(self.xy, axis=0).T) * self.usable


@dataclass(frozen=True)
class Wall:
    """A barrier: a course at one height, with so many panels left off at its start and at its end."""

    course: Course
    height_m: float
    short: tuple[int, int] = (0, 0)

    @property
    def panels(self) -> Ints:
        """The indices of the course's panels that are built."""
        standing = np.flatnonzero(self.course.usable)
        return standing[(standing >= self.short[0]) & (standing < len(self.course.usable) - self.short[1])]

    @property
    def stations(self) -> tuple[float, float]:
        """The stations at which the barrier starts and ends."""
        return self.course.stations[self.panels[0]], self.course.stations[self.panels[-1] + 1]

    @property
    def length_m(self) -> float:
        """The barrier's built length, without its gaps."""
        return float(self.course.panel_lengths_m[self.panels].sum())

    @cached_property
    def line(self) -> BaseGeometry:
        """The barrier's line in plan, in several parts if it has gaps."""
        ends = np.stack([self.course.xy[self.panels], self.course.xy[self.panels + 1]], axis=1)
        return shapely.line_merge(shapely.multilinestrings(shapely.linestrings(ends)))

    def cost_yuan(self, prices: Prices) -> float:
        """Return the barrier's cost in yuan, from its length and its area."""
        return self.length_m * (prices.barrier_per_m + self.height_m * prices.barrier_per_m2)


def with_walls(model: PropagationModel, walls: Sequence[Wall], absorption: float) -> PropagationModel:
    """Return a noise model with these barriers added, just as if a layer gave them."""
    scene = model.scene
    for _, alike in groupby(walls, lambda wall: id(wall.course.footing)):
        together = list(alike)
        lines = np.array([wall.line for wall in together], object)
        heights_m = np.array([wall.height_m for wall in together])
        scene = scene.with_barriers(lines, heights_m, absorption, together[0].course.footing)
    return replace(model, scene=scene) if walls else model


def candidate_courses(group: Group, site: Surroundings) -> Iterator[Course]:
    """Yield the lines on which a group's barrier could stand: the road's edge, and its boundary or crest."""
    road = site.study.road
    route = group.route
    sign = 1 if group.side == "left" else -1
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
    crest = (
        edge
        + np.nan_to_num(ground.natural_elevation(rim) - ground.elevation(rim)) * at["side_slope"].to_numpy()
    )
    offsets = {"on_edge": edge, "on_boundary": np.maximum(at["boundary"].to_numpy(), crest)}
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
    """Return the stations of the joints between the panels of a group's longest barrier.

    They are round stations, but an end is exact if no round one lies between the least and the most
    extension.
    """
    start_m = group.start_m - most_m
    end_m = group.end_m + most_m
    joints = np.arange(np.ceil(start_m / PANEL_M), end_m // PANEL_M + 1) * PANEL_M
    ends = []
    if joints[0] > group.start_m - least_m:
        ends.append(start_m)
    if joints[-1] < group.end_m + least_m:
        ends.append(end_m)
    return np.unique(np.clip(np.r_[joints, ends], 0, group.route.end_m))
