"""Ground counts once: every total of area or of length inside protected areas comes from here."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis.arrays import Floats, Geometries, Ints
from road_eia_gis.road import RoadModel, Route
from road_eia_gis.shapes import clip, surfaces, united
from road_eia_gis.study.stretches import joined

ROAD_TYPES = ("ground", "bridge", "tunnel")
"""Where two carriageways differ, the earlier type counts, as it harms the ground more."""
LENGTHS = [f"{road_type}_length_m" for road_type in ROAD_TYPES]
DUST_M2 = 1e-4
"""A smaller polygon is an error of rounding, not land."""
_HAIRLINE_M = 1e-6
_SPIKE_M = 0.1
_MANY_VERTICES = 500
_CLIP_MARGIN_M = 1.0
_ROUTES_APART_M = 1e7


def cut_down(shapes: Geometries, region: BaseGeometry) -> Geometries:
    """Cut the polygons that have many vertices down to a region, so that later overlays are quick."""
    is_heavy = (shapely.get_num_coordinates(shapes) > _MANY_VERTICES) & (shapely.get_dimensions(shapes) == 2)
    shapes = shapes.copy()
    shapes[is_heavy] = [surfaces(shape & region) for shape in shapes[is_heavy]]
    return shapes


def parts_within(shapes: Geometries, ground: BaseGeometry) -> tuple[Geometries, Ints]:
    """Cut out the polygons that shapes have in common with some ground, with the position of each shape."""
    shapely.prepare(ground)
    met = np.flatnonzero(shapely.intersects(ground, shapes) & (shapely.get_dimensions(shapes) == 2))
    boxes = shapely.bounds(shapes[met]) + _CLIP_MARGIN_M * np.array([-1, -1, 1, 1])
    ground_nearby = np.empty(len(met), object)
    ground_nearby[:] = [clip(ground, tuple(box)) for box in boxes]
    polygons, owners = polygons_of(shapely.intersection(shapes[met], ground_nearby))
    return polygons, met[owners]


def polygons_of(shapes: Geometries) -> tuple[Geometries, Ints]:
    """Take shapes apart into their polygons, with the position of the shape that each came from."""
    members, shape_numbers = shapely.get_parts(shapes, return_index=True)
    parts, member_numbers = shapely.get_parts(members, return_index=True)
    is_land = shapely.area(parts) > DUST_M2
    return shapely.force_2d(parts[is_land]), shape_numbers[member_numbers[is_land]]


class Overlaps:
    """Which of some polygons lie over one another. The earlier polygon keeps the ground that two share."""

    def __init__(self, polygons: Geometries) -> None:
        self.polygons = polygons
        later, earlier = shapely.STRtree(polygons).query(polygons)
        is_pair = earlier < later
        later = later[is_pair]
        earlier = earlier[is_pair]
        insides_meet = shapely.relate_pattern(polygons[later], polygons[earlier], "2********")
        self.later = later[insides_meet]
        self.earlier = earlier[insides_meet]

    def shares(self, groups: Ints | None = None) -> Geometries:
        """Cut from each polygon what earlier ones, or earlier ones of its group, already cover."""
        pairs = pd.DataFrame({"later": self.later, "earlier": self.earlier})
        if groups is not None:
            pairs = pairs[groups[self.later] == groups[self.earlier]]
        shares = self.polygons.copy()
        for later, earlier in pairs.groupby("later")["earlier"]:
            left = surfaces(shares[later] - united(self.polygons[earlier.to_numpy()]))
            shares[later] = _without_hairlines(left)
        return shares


def _without_hairlines(shape: BaseGeometry) -> BaseGeometry:
    """A shape without the spikes of no width that are left where two edges agree but for rounding."""
    opened = shape.buffer(-_HAIRLINE_M, join_style="mitre", mitre_limit=1e4)
    opened = opened.buffer(_HAIRLINE_M, join_style="mitre", mitre_limit=1e4)
    has_spikes = shape.length - opened.length > _SPIKE_M and abs(shape.area - opened.area) < DUST_M2
    return surfaces(opened) if has_spikes else shape


def area_once_m2(shapes: Geometries, ground: BaseGeometry) -> float:
    """The area of some ground that lies in any of the shapes."""
    polygons, _ = parts_within(shapes, ground)
    return float(shapely.area(Overlaps(polygons).shares()).sum())


def length_once_m(shapes: Geometries, road: RoadModel) -> float:
    """The length of road that lies in any of the shapes, with two carriageways as one."""
    return float(RoadAxis(road).lengths_in(shapes).sum())


@dataclass(frozen=True)
class RoadAxis:
    """The road as one line: its routes laid end to end, and a second carriageway laid on the first."""

    road: RoadModel

    def stretches_in(self, shapes: Geometries) -> pd.DataFrame:
        """Find where the centre line is inside each shape, section by section.

        The columns are `feature` (the shape's position), `route`, `start_m` and `end_m` (stations),
        `axis_start_m` and `axis_end_m` (places on this axis), `type` (a position in `ROAD_TYPES`) and
        `is_second` (on a second carriageway).
        """
        sections = self.road.sections
        bits = self.road.bits_in(cut_down(shapes, self._corridor))
        bits["route"] = bits["area"] * len(sections) + bits["section"]  # `joined` keeps these apart
        found = joined(bits, area="first", section="first").rename(columns={"area": "feature"})
        found["route"] = sections["route"].to_numpy()[found["section"]]
        found["type"] = sections["type"].map(ROAD_TYPES.index).to_numpy(int)[found["section"]]
        found["is_second"] = np.array([bool(self.road.routes[name].follows) for name in found["route"]], bool)
        places = found[["start_m", "end_m"]].to_numpy(copy=True)
        for name, rows in found.groupby("route").indices.items():
            places[rows] = np.sort(self._places_on_axis(self.road.routes[name], places[rows]), axis=1)
        return found.assign(axis_start_m=places[:, 0], axis_end_m=places[:, 1]).drop(columns="section")

    def lengths_in(self, shapes: Geometries) -> Floats:
        """The `LENGTHS` of the road that lies in any of the shapes."""
        steps = split_into_steps(self.stretches_in(shapes)).assign(group=0)
        return lengths_once(steps, ["group"]).to_numpy().sum(axis=0)

    @cached_property
    def _corridor(self) -> BaseGeometry:
        """A narrow strip that holds the whole centre line."""
        lines = shapely.simplify(self.road.sections.geometry.to_numpy(), 5.0)
        return united(shapely.buffer(lines, 10.0, quad_segs=2))

    def _places_on_axis(self, route: Route, stations_m: Floats) -> Floats:
        """Turn stations of a route into places on the axis."""
        if route.follows:
            first = self.road.routes[route.follows]
            return self._places_on_axis(first, route.stations_on_first(stations_m))
        return stations_m + _ROUTES_APART_M * list(self.road.routes).index(route.name)


def split_into_steps(stretches: pd.DataFrame, districts: pd.DataFrame | None = None) -> pd.DataFrame:
    """Cut stretches of the axis wherever any of them, or any district, begins or ends.

    Both frames are as `RoadAxis.stretches_in` gives them. A row of the result is one `step` of the axis
    inside one `feature`, with `from_place_m`, `to_place_m`, `type`, and `district` (a position, or -1).
    """
    ends = ["axis_start_m", "axis_end_m"]
    districts = stretches.iloc[:0] if districts is None else districts
    cuts = np.unique(np.r_[stretches[ends].to_numpy(), districts[ends].to_numpy()])
    district_of_step = np.full(len(cuts), -1)
    # What is written last holds: the first carriageway, and of two districts that overlap the earlier.
    for row in districts.sort_values(["is_second", "feature"], ascending=False).itertuples():
        district_of_step[slice(*np.searchsorted(cuts, [row.axis_start_m, row.axis_end_m]))] = row.feature
    first_steps, end_steps = np.searchsorted(cuts, stretches[ends].to_numpy()).T
    counts = end_steps - first_steps
    owners = np.repeat(np.arange(len(stretches)), counts)
    steps = first_steps[owners] + np.arange(counts.sum()) - (counts.cumsum() - counts)[owners]
    return pd.DataFrame(
        {
            "feature": stretches["feature"].to_numpy(int)[owners],
            "type": stretches["type"].to_numpy(int)[owners],
            "step": steps,
            "from_place_m": cuts[steps],
            "to_place_m": cuts[steps + 1],
            "district": district_of_step[steps],
        }
    )


def lengths_once(steps: pd.DataFrame, by: list[str], decimals: int | None = None) -> pd.DataFrame:
    """Sum the `LENGTHS` of each group of steps. A step that is in a group twice counts once.

    With `decimals`, the ends of the steps are rounded, so that rounded parts add up to their rounded total.
    """
    once = steps.sort_values("type", kind="stable").drop_duplicates([*by, "step"])
    ends = once[["from_place_m", "to_place_m"]]
    length_m = np.diff((ends if decimals is None else ends.round(decimals)).to_numpy(), axis=1)[:, 0]
    columns = {name: length_m * (once["type"] == number) for number, name in enumerate(LENGTHS)}
    return once[by].assign(**columns).groupby(by).sum()
