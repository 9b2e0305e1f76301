"""What the search found, in sentences."""

from collections.abc import Iterator

import geopandas as gpd
import shapely

from road_eia_gis import journal
from road_eia_gis.detours.cases import Case, Detour, names_of
from road_eia_gis.detours.search import RECEPTOR_M, SIDES
from road_eia_gis.shapes import united
from road_eia_gis.study import Study
from road_eia_gis.study.sites import PERMANENT
from road_eia_gis.words import Message, term

_GAIN_M = 1.0
_BESIDE_M = 100.0  # a site or another route this near to the road is taken to depend on it


def span_of(study: Study, case: Case) -> str:
    """The chainages of a run of crossings."""
    return study.road.text(
        case.run.route, case.run.crossings["from_m"].iloc[0], case.run.crossings["to_m"].max()
    )


def case_findings(study: Study, areas: gpd.GeoDataFrame, case: Case) -> Iterator[Message]:
    """Yield the findings on one run of crossings: the crossing, each detour, and any closed side."""
    run = case.run
    road = study.road
    crossed = areas.loc[run.crossings["feature"]]
    yield Message("finding.avoid_crossing", span=span_of(study, case), names=names_of(crossed))
    yield from on_closed_sides(study, case)
    for side, detour in case.sides.items():
        line = detour.line
        span = road.text(run.route, *road.routes[run.route].span(line.start_m, line.end_m))
        said = {"id": detour.number, "side": term(side), "span": span, "length": detour.shape.length}
        said["change"] = Message(
            "text.avoid_longer" if detour.extra_m >= 0 else "text.avoid_shorter", metres=abs(detour.extra_m)
        )
        if detour.entered.empty:
            yield Message("finding.avoid_line", **said)
            continue
        shape = united(areas.geometry.to_numpy())
        now_m, before_m = ((each & shape).length for each in (detour.shape, road.line(run.route, *line[:2])))
        yield Message(
            "finding.avoid_least", **said, names=names_of(detour.entered), now=now_m, before=before_m
        )
        if now_m > before_m - _GAIN_M:
            yield Message("finding.avoid_no_gain")


def on_closed_sides(study: Study, case: Case) -> Iterator[Message]:
    """Yield the limits of the search for each side on which no detour avoids the areas."""
    run = case.run
    clear = [side for side, each in case.sides.items() if each.entered.empty]
    limits = {"reach": study.project.avoid.reach, "radius": run.radius_m, "width": 2 * run.land_take_m}
    if not clear:
        yield Message("finding.avoid_none", **limits)
        route = study.road.routes[run.route]
        for station_m, crossing_m in ((0, run.start_m), (route.end_m, run.end_m)):
            if abs(station_m - crossing_m) < 4 * run.radius_m:
                place = study.road.text(run.route, route.span(0, route.end_m)[station_m > 0])
                key = (
                    "finding.avoid_end_near"
                    if abs(station_m - crossing_m) > _GAIN_M
                    else "finding.avoid_end_in"
                )
                yield Message(key, place=place, metres=abs(station_m - crossing_m))
    for side in SIDES:
        if clear and side not in clear:
            yield Message("finding.avoid_none_on_side", side=term(side), **limits)
    if len(clear) < len(SIDES) and case.tolerance_m:
        yield Message("finding.avoid_smoothed", metres=2 * case.tolerance_m)


def warn_of_neighbours(study: Study, detour: Detour) -> None:
    """Warn of ramps, a second carriageway or sites that a detour would leave without their road."""
    road = study.road
    sites = study.sites
    replaced = road.line(detour.run.route, *detour.line[:2])
    left = shapely.difference(replaced, detour.shape.buffer(_BESIDE_M))
    others = road.sections[
        (road.sections["route"] != detour.run.route) & road.sections.dwithin(left, _BESIDE_M)
    ]
    names = list(dict.fromkeys(others["route"]))
    if sites is not None:
        names += names_of(sites[sites["kind"].isin(PERMANENT) & sites.dwithin(left, _BESIDE_M)])
    if names:
        journal.warn("warning.avoid_left_behind", id=detour.number, names=names[:10])


def method(study: Study, areas: gpd.GeoDataFrame) -> Iterator[Message]:
    """Yield the sentences on how the detours were sought and compared."""
    settings = study.project.avoid
    kinds = [term(kind) for kind in areas["kind"].fillna("protected_area").unique()]
    source = Message("text.avoid_radius_given")
    if settings.radius is None:
        source = Message("text.avoid_radius_rule", clause=study.rules["avoid.radius"]["clause"])
    yield Message("method.avoid", kinds=kinds, reach=settings.reach, source=source, receptor=RECEPTOR_M)
    yield Message("method.avoid_comparison")
    if year := study.project.last_year:
        yield Message("method.avoid_noise", year=year)
