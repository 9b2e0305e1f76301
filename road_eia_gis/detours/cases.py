"""The detours of a project, measured against the areas as they are drawn."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.arrays import Floats
from road_eia_gis.detours.curves import centre_line, turns
from road_eia_gis.detours.overlaps import points_of, xy_of
from road_eia_gis.detours.runs import Run, runs_of
from road_eia_gis.detours.search import Search
from road_eia_gis.detours.tangents import Line
from road_eia_gis.project.chainage import exact_chainage
from road_eia_gis.road import RoadModel
from road_eia_gis.road.model import widen
from road_eia_gis.shapes import united
from road_eia_gis.study import Study
from road_eia_gis.study.terrain import Terrain
from road_eia_gis.words import Message

_SAME_M = 25.0  # two runs that give lines this near to each other give one detour
_SLOPE_BASE_M = 20.0


@dataclass(frozen=True)
class Detour:
    """One line, and the areas that its land take enters."""

    number: int
    run: Run
    side: str
    line: Line
    areas: gpd.GeoDataFrame
    """All that are to be avoided."""

    @property
    def name(self) -> str:
        """The detour's name in files and tables, such as `detour_1`."""
        return f"detour_{self.number}"

    @cached_property
    def shape(self) -> shapely.LineString:
        """The detour's centre line."""
        return centre_line(self.line)

    @cached_property
    def land_take(self) -> shapely.Geometry:
        """The strip of land that the detour would take."""
        return widen(np.array([self.shape]), self.run.land_take_m, flat_ends=True)

    @cached_property
    def entered(self) -> gpd.GeoDataFrame:
        """The protected areas that the detour's land take reaches into."""
        return self.areas[self.areas.intersects(self.land_take)]

    @property
    def extra_m(self) -> float:
        """How much longer the detour is than the stretch that it replaces."""
        return self.shape.length - (self.line.end_m - self.line.start_m)

    def stations(self, before_m: Floats | float) -> Floats:
        """Convert stations of the present route to stations of the route with the detour.

        Those on the stretch replaced keep their share of it.
        """
        return np.asarray(before_m + np.interp(before_m, self.line[:2], [0, self.extra_m]))


class Case(NamedTuple):
    """A run of crossings, and the answer to it."""

    run: Run
    sides: dict[str, Detour]
    tolerance_m: float


def cases_of(study: Study, areas: gpd.GeoDataFrame) -> list[Case]:
    """Search for detours round each run of crossings of protected areas."""
    people = study.receptors
    receptors = np.array([], object) if people is None else people["outline"].to_numpy()
    runs = list(runs_of(study, areas))
    cases = []
    detours = list[Detour]()
    for run in journal.track(runs, len(runs)):
        found = Search(study.road, run, areas, receptors, study.project.avoid.reach).found()
        sides = {}
        for side, line in found.lines:
            new = Detour(len(detours) + 1, run, side, line, areas)
            sides[side] = next((old for old in detours if _is_same_detour(old, new)), new)
            if sides[side] is new:
                detours.append(new)
        cases.append(Case(run, sides, found.tolerance_m))
    return cases


def detours_in(cases: list[Case]) -> list[Detour]:
    """List the distinct detours of all cases, by number."""
    return list({each.number: each for case in cases for each in case.sides.values()}.values())


def _is_same_detour(old: Detour, new: Detour) -> bool:
    """True if two detours have nearly the same line, on the same terms, and enter the same areas."""
    same_terms = old.run.route == new.run.route and old.entered.index.equals(new.entered.index)
    return same_terms and old.run[-2:] == new.run[-2:] and old.shape.hausdorff_distance(new.shape) < _SAME_M


def names_of(areas: pd.DataFrame) -> list[str]:
    """List the distinct names of some protected areas."""
    return list(dict.fromkeys(areas["name"]))


def detour_layer(study: Study, detours: list[Detour]) -> gpd.GeoDataFrame:
    """Build the layer `detours`, with a line and its figures for each detour."""
    terrain = None
    if study.project.layers.terrain and detours:
        terrain = study.terrain_within(united([each.shape.buffer(5 * _SLOPE_BASE_M, 2) for each in detours]))
    rows = [_detour_row(each, study.road) | _steepest_ground(each, terrain) for each in detours]
    columns = None if rows else ["id", "areas", "avoids", "side", "route", "from_m", "to_m"]
    table = pd.DataFrame(rows, columns=columns)
    return gpd.GeoDataFrame(table, geometry=[each.shape for each in detours], crs=study.road.crs)


def _detour_row(detour: Detour, road: RoadModel) -> dict[str, Any]:
    """The fields of one detour in the layer `detours`: where it runs, and what it still crosses."""
    run = detour.run
    line = detour.line
    areas = detour.areas
    replaced = road.line(run.route, line.start_m, line.end_m)
    concerned = areas.index.isin(run.crossings["feature"]) | areas.dwithin(replaced, run.land_take_m)
    entered = united(detour.entered.geometry.to_numpy())
    from_m, to_m = road.routes[run.route].span(line.start_m, line.end_m)
    return {
        "id": detour.number,
        "areas": Message("text.avoid_names", names=names_of(areas[concerned])),
        "avoids": detour.entered.empty,
        "side": detour.side,
        "route": run.route,
        "from_m": from_m,
        "to_m": to_m,
        "length_m": detour.shape.length,
        "extra_length_m": detour.extra_m,
        "least_radius_m": min(line.radii_m[1:-1], default=np.nan),
        "still_crossed": None
        if detour.entered.empty
        else Message("text.avoid_names", names=names_of(detour.entered)),
        "crossed_length_m": (detour.shape & entered).length,
        "occupied_area_m2": (detour.land_take & entered).area,
    }


def _steepest_ground(detour: Detour, terrain: Terrain | None) -> dict[str, float]:
    """The steepest ground under a detour, in per cent: in any direction, and along it.

    Unknown if any of it is.
    """
    if terrain is None:
        return {}
    count = int(2 * detour.shape.length / _SLOPE_BASE_M) + 2
    points = points_of(
        shapely.line_interpolate_point(detour.shape, np.linspace(0, 1, count), normalized=True)
    )
    step = _SLOPE_BASE_M / 2 * np.exp(1j * np.angle(np.gradient(points)))
    along, across = (
        100
        * (terrain.elevation(xy_of(points + way)) - terrain.elevation(xy_of(points - way)))
        / _SLOPE_BASE_M
        for way in (step, 1j * step)
    )
    if (missing := np.isnan(along + across)).any():
        journal.warn("warning.avoid_terrain", id=detour.number, share=max(100 * missing.mean(), 1))
    return {"steepest_ground_pct": np.hypot(along, across).max(), "steepest_along_pct": np.abs(along).max()}


def intersection_points(detour: Detour, road: RoadModel) -> pd.DataFrame:
    """The table of intersection points (直曲表), with the columns that `layers.road` reads."""
    line = detour.line
    route = road.routes[detour.run.route]
    turn = np.abs(turns(line))
    saved_m = line.radii_m * (2 * np.tan(turn / 2) - turn)
    metres = (
        route.span(line.start_m, line.end_m)[0]
        + np.r_[0, np.cumsum(np.abs(np.diff(line.points)) - saved_m[:-1])]
    )
    columns = {
        "point": ["BP", *(f"JD{n}" for n in range(1, len(turn) - 1)), "EP"],
        "chainage": [exact_chainage(each, route.prefix) for each in metres],
        "east": line.points.real,
        "north": line.points.imag,
        "radius": line.radii_m,
        "deflection_deg": np.degrees(-turns(line)).round(4) + 0.0,
        "land_take": detour.run.land_take_m,
    }
    return pd.DataFrame(columns)
