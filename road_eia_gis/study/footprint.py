"""The land that the project takes."""

from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal
from road_eia_gis.io import LayerKind
from road_eia_gis.road import RoadModel
from road_eia_gis.shapes import surfaces, united
from road_eia_gis.study.counting import ROAD_TYPES, RoadAxis
from road_eia_gis.study.designed_land import DesignedLand
from road_eia_gis.study.sites import PERMANENT, TEMPORARY
from road_eia_gis.study.stretches import SPAN, joined, placed

PERMANENT_UNITS = ("roadbed", "bridge", *PERMANENT)
TEMPORARY_UNITS = (*TEMPORARY, "temporary_land")
"""The last is what the designer drew as temporary, and no site accounts for."""
UNITS = (*PERMANENT_UNITS, *TEMPORARY_UNITS)
EXISTING_LAND = LayerKind("existing_land", ("polygon",), reach_m=2000)
SLIVER_M2 = 0.05
_BESIDE_ROAD_M = 100.0  # designed land further from the centre line is an interchange or a site
_NOTICED_OVERREACH_M = 0.5
_NOTICED_LENGTH_M = 1.0
_PORTAL_WORKS_M = 100.0
_SAMPLES_OF_A_SECTION = np.linspace(0.1, 0.9, 9)
_SPANS_SHOWN = 5
_TUNNEL = ROAD_TYPES.index("tunnel")


@dataclass(frozen=True)
class Footprint:
    """The ground of each unit of the works. None of it is in two units."""

    units: dict[str, BaseGeometry]
    """What each unit newly takes."""
    already_road: BaseGeometry
    """What the road and its permanent sites stand on without taking it."""
    widths_m: pd.Series
    """For each section, how far the edge of the land take usually is from the centre line."""
    beyond_widths: BaseGeometry
    """The road's land that those widths do not describe: the designer's polygons, or slopes on terrain."""
    far_from_road: BaseGeometry
    """The designer's permanent land that is not beside the centre line."""

    def union(self, *units: str) -> BaseGeometry:
        """The ground that some units of the works take, as one shape."""
        return united([self.units[unit] for unit in units if unit in self.units])

    @cached_property
    def permanent(self) -> BaseGeometry:
        """The land take: what the roadbed, the bridges and the permanent sites newly take."""
        return self.union(*PERMANENT_UNITS)

    @cached_property
    def temporary(self) -> BaseGeometry:
        """The land that is given back after the works."""
        return self.union(*TEMPORARY_UNITS)

    @cached_property
    def occupied(self) -> BaseGeometry:
        """All that the road and its permanent sites stand on once built."""
        return united([self.permanent, self.already_road])

    @cached_property
    def sites(self) -> BaseGeometry:
        """The part of the land take that the permanent sites have."""
        return self.union(*PERMANENT)

    @cached_property
    def outlying(self) -> BaseGeometry:
        """The ground of the works off the road, which a range from the centre line would not enclose."""
        return united([self.sites, self.temporary, self.far_from_road])


def build_footprint(
    road: RoadModel,
    sites: gpd.GeoDataFrame | None,
    existing_land: gpd.GeoDataFrame | None,
    designed: DesignedLand | None = None,
    slopes: pd.DataFrame | None = None,
) -> Footprint:
    """Work out the ground that each unit of the works takes.

    The `designed` land holds in place of the road's widths. Without it a tunnel takes no land, and a width
    that was not given reaches the end of the `slopes`, which are as `side_slopes` gives them.
    """
    site_outlines = _site_outlines(sites)
    old_road = _land_already_road(road, existing_land)
    if designed is None or designed.permanent.is_empty:
        beyond_widths = _slopes_beyond_widths(road, slopes)
        outlines = _outlines_by_width(road, beyond_widths)
        widths_m = road.sections["land_take"].astype(float)
        far_from_road = shapely.Polygon()
    else:
        beyond_widths = designed.permanent
        _check_designed_land(road, designed.permanent, old_road)
        outlines = _outlines_as_designed(road, designed.permanent, site_outlines)
        widths_m = _usual_widths_m(road, united([designed.permanent, old_road]))
        far_from_road = surfaces(designed.permanent - road.strip(_BESIDE_ROAD_M))
    outlines |= site_outlines
    if designed is not None:
        outlines["temporary_land"] = designed.temporary
    units: dict[str, BaseGeometry] = {}
    for unit in UNITS:
        if unit in outlines:
            taken_before = united([old_road, *units.values()])
            units[unit] = shapely.force_2d(surfaces(surfaces(outlines[unit]) - taken_before))
    lasting = []
    if not old_road.is_empty:
        lasting = [surfaces(shape) for unit, shape in outlines.items() if unit in PERMANENT_UNITS]
    kept = {unit: shape for unit, shape in units.items() if shape.area > SLIVER_M2}
    return Footprint(kept, surfaces(old_road & united(lasting)), widths_m, beyond_widths, far_from_road)


def land_take_layer(footprint: Footprint, crs: CRS) -> gpd.GeoDataFrame:
    """The layer `land_take`. It has no row for a road that takes no land."""
    shapes = [] if footprint.permanent.is_empty else [footprint.permanent]
    return gpd.GeoDataFrame({"area_m2": [shape.area for shape in shapes]}, geometry=shapes, crs=crs)


def _outlines_by_width(road: RoadModel, slopes: BaseGeometry) -> dict[str, BaseGeometry]:
    """The land take of the roadbed with its `slopes` and, if there is a bridge, of the whole road."""
    types = road.sections["type"]
    if not (types == "bridge").any():
        return {"roadbed": united([road.land_take, slopes])}
    widths_on_ground_m = road.sections["land_take"].to_numpy() * (types == "ground").to_numpy()
    roadbed = surfaces(road.strip(widths_on_ground_m, flat_ends=True) & road.land_take)
    return {"roadbed": united([roadbed, slopes]), "bridge": road.land_take}


def _slopes_beyond_widths(road: RoadModel, slopes: pd.DataFrame | None) -> BaseGeometry:
    """The earthworks that reach past a default width. Those that reach past a given one get a warning."""
    if slopes is None:
        return shapely.Polygon()
    sections = road.sections.loc[slopes["section"]]
    overreach_m = slopes["reach_m"].to_numpy() - sections["land_take"].to_numpy(float)
    is_given = sections["land_take_given"].to_numpy(bool)
    too_wide = slopes[is_given & (overreach_m > _NOTICED_OVERREACH_M)]
    if len(too_wide):
        reach_m = too_wide["reach_m"].max()
        journal.warn("warning.slopes_past_land_take", reach=reach_m, **_length_and_spans(road, too_wide))
    if "outline" not in slopes:
        return shapely.Polygon()
    return surfaces(united(slopes["outline"].to_numpy()[~is_given & (overreach_m > 0)]))


def _outlines_as_designed(
    road: RoadModel, land: BaseGeometry, site_outlines: dict[str, BaseGeometry]
) -> dict[str, BaseGeometry]:
    """Share out the designer's land: to a permanent site drawn in it, to a bridge, or to the roadbed."""
    sites = united([shape for kind, shape in site_outlines.items() if kind in PERMANENT])
    road_land = land if sites.is_empty else surfaces(land - surfaces(sites - road.surface))
    types = road.sections["type"].to_numpy()
    if not (types == "bridge").any():
        return {"roadbed": road_land}
    beside_bridges = road.strip(_BESIDE_ROAD_M * (types == "bridge"), flat_ends=True)
    paved_on_ground = road.strip(road.sections["edge"].to_numpy() * (types == "ground"), flat_ends=True)
    return {"roadbed": road_land - surfaces(beside_bridges - paved_on_ground), "bridge": road_land}


def _check_designed_land(road: RoadModel, land: BaseGeometry, old_road: BaseGeometry) -> None:
    """Warn where the open road runs outside the designer's land, and where that land lies over a tunnel."""
    held = united([land, old_road])
    open_road = road.sections.geometry.to_numpy()[road.in_the_open]
    around_road = united(shapely.buffer(open_road, _NOTICED_LENGTH_M, cap_style="flat"))
    unheld = shapely.get_parts(surfaces(around_road - held))
    axis = RoadAxis(road)
    outside = axis.stretches_in(unheld).query(f"type != {_TUNNEL}")
    if (outside["end_m"] - outside["start_m"]).sum() > _NOTICED_LENGTH_M:
        journal.warn("warning.line_outside_land_take", **_length_and_spans(road, outside))
    if not road.in_the_open.all():
        in_tunnel = joined(axis.stretches_in(np.array([land])).query(f"type == {_TUNNEL}"))
        in_tunnel = in_tunnel[in_tunnel["end_m"] - in_tunnel["start_m"] > _PORTAL_WORKS_M]
        if len(in_tunnel):
            journal.warn("warning.land_take_over_tunnel", **_length_and_spans(road, in_tunnel))


def _length_and_spans(road: RoadModel, stretches: pd.DataFrame) -> dict[str, object]:
    """The `length` of some stretches together, and the chainages of the first few as `spans`."""
    whole = placed(road, joined(stretches[SPAN]))
    spans = [road.text(row.route, row.from_m, row.to_m) for row in whole[:_SPANS_SHOWN].itertuples()]
    if len(whole) > _SPANS_SHOWN:
        spans.append("…")
    return {"length": whole["length_m"].sum(), "spans": spans}


def _usual_widths_m(road: RoadModel, land: BaseGeometry) -> pd.Series:
    """For each section, the median distance from the centre line to the edge of the land that holds it."""
    lines = road.sections.geometry.to_numpy()
    samples = shapely.line_interpolate_point(lines[:, None], _SAMPLES_OF_A_SECTION, normalized=True)
    shapely.prepare(land)
    distances_m = np.where(shapely.contains(land, samples), shapely.distance(land.boundary, samples), np.nan)
    medians_m = pd.DataFrame(distances_m, road.sections.index).median(axis=1)
    return medians_m.fillna(road.sections["edge"].astype(float))


def _site_outlines(sites: gpd.GeoDataFrame | None) -> dict[str, BaseGeometry]:
    """The ground of each kind of site. A site that is only a point has none, and gets a warning."""
    if sites is None:
        return {}
    is_point = sites.area == 0
    if is_point.any():
        journal.warn("warning.site_points", names=list(sites["name"][is_point][:10]))
    return {kind: rows.union_all() for kind, rows in sites[~is_point].groupby("kind").geometry}


def _land_already_road(road: RoadModel, existing_land: gpd.GeoDataFrame | None) -> BaseGeometry:
    """The old road's own land: the width `existing_land_take`, and the polygons given."""
    widths_m = road.sections["existing_land_take"].fillna(0).to_numpy(float) * road.in_the_open
    drawn = () if existing_land is None else existing_land.geometry
    return united([road.strip(widths_m, flat_ends=True), *drawn])
