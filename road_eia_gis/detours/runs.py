"""What is to be avoided, and the runs of crossings that each need a detour."""

from collections.abc import Iterator
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.judging.sensitivity import sensitive
from road_eia_gis.study import PROTECTED_AREAS, Study
from road_eia_gis.study.abreast import taking_from
from road_eia_gis.study.stretches import SPAN, placed, runs, shared_m

_DOT_M = 0.5  # gives an area that is drawn as a point some ground


class Run(NamedTuple):
    """Crossings of one route that lie close together."""

    number: int
    route: str
    start_m: float
    end_m: float
    crossings: pd.DataFrame
    """Stretches, with the area's index as `feature`."""
    radius_m: float
    land_take_m: float


def areas_to_avoid(study: Study) -> gpd.GeoDataFrame:
    """The protected areas of the kinds in `avoid.kinds`."""
    areas = study.protected_areas
    kinds = study.project.avoid.kinds
    if areas is None or areas.empty:
        raise InputError("error.avoid_needs_areas")
    known = [*next(f.choices for f in PROTECTED_AREAS.fields if f.name == "kind"), *areas["kind"].dropna()]
    for kind in kinds or ():
        if kind not in known:
            raise InputError("error.avoid_kind", kind=kind, hint=suggestion(kind, list(dict.fromkeys(known))))
    usual = sensitive(areas["kind"], study.rules) | (areas["kind"] == "water_source")
    areas = areas[usual if kinds is None else areas["kind"].isin(kinds)]
    shapes = shapely.force_2d(areas.geometry.to_numpy())
    dots = shapely.area(shapes) == 0
    shapes[dots] = shapely.buffer(shapes[dots], _DOT_M, quad_segs=1)
    return areas.set_geometry(shapes, crs=areas.crs)


def least_radius_m(study: Study, sections: pd.DataFrame) -> float:
    """The least curve radius of a detour: as given, or else for the sections' highest design speed.

    A speed between two of the table takes the higher one's.
    """
    if (given := study.project.avoid.radius) is not None:
        return given
    rule = study.rules["avoid.radius"]
    speed = sections["design_speed"].astype(float).max()
    if np.isnan(speed):
        raise InputError("error.avoid_needs_speed")
    fitting = [radius for each, radius in zip(rule["speeds"], rule["radii_m"], strict=True) if each >= speed]
    if not fitting:
        raise InputError("error.avoid_too_fast", speed=speed)
    return float(min(fitting))


def runs_of(study: Study, areas: gpd.GeoDataFrame) -> Iterator[Run]:
    """Group the crossings of protected areas into runs that one detour could avoid, in road order.

    A crossing is where the land take, or a tunnel, enters an area.
    """
    road = study.road
    reach_m = study.project.avoid.reach
    widest_m = least_radius_m(study, road.sections)
    crossings = placed(road, taking_from(study, areas.geometry, road.land_take))
    # With less room than for four quarter circles, a line can hardly return to the road and leave it again.
    close = runs(crossings.assign(end_m=crossings["end_m"] + 4 * widest_m))
    for number, (_, rows) in enumerate(crossings.groupby(close), 1):
        route = rows["route"].iloc[0]
        start = rows["start_m"].min()
        end = rows["end_m"].max()
        spans = pd.DataFrame([(route, start, end), (route, start - reach_m, end + reach_m)], columns=SPAN)
        crossed_m, near_m = shared_m(spans, road.sections)
        near = road.sections[near_m > 0]
        widths = road.sections["land_take"].to_numpy(float)
        radius_m = least_radius_m(study, near) if near["design_speed"].notna().any() else widest_m
        # A bridge or tunnel at the crossing may be narrower than the road on the ground would be.
        usual_m = np.quantile(widths, 0.5, weights=near_m, method="inverted_cdf")
        yield Run(number, route, start, end, rows, radius_m, widths[crossed_m > 0].max(initial=usual_m))
