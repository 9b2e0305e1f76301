"""The air assessment of a study."""

from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd

from road_eia_gis import journal
from road_eia_gis.air import dust, receptors
from road_eia_gis.air.inputs import AirInputs, check_steady_weathers, read_hourly_weather
from road_eia_gis.air.line_source import totals
from road_eia_gis.air.line_source.analogy import analogy_table
from road_eia_gis.air.line_source.emission import HOUR_OF, Emission
from road_eia_gis.air.line_source.exhaust import Case, Exhaust
from road_eia_gis.air.line_source.grids import contour_layers, grids_and_maxima
from road_eia_gis.air.line_source.profile import profile_table
from road_eia_gis.air.places import ground_of, station_on
from road_eia_gis.air.series import compass
from road_eia_gis.air.series.case import read_background
from road_eia_gis.air.stacks import grading
from road_eia_gis.grid import Corridor
from road_eia_gis.judging.verdicts import without_receptors
from road_eia_gis.project.air import SURFACE_LAYER, WORST
from road_eia_gis.results import Part, Results, range_of
from road_eia_gis.study import Study
from road_eia_gis.study.alignment import traffic_table
from road_eia_gis.study.spots import points_of, receptor_spots
from road_eia_gis.words import Message


def assess(study: Study, results: Results) -> Part:
    """All air results of a study that has traffic, with grids over the air range."""
    settings = study.project.air
    inputs = AirInputs(study)
    exhaust = inputs.exhaust
    weather = inputs.weather
    part = Part("air")
    _add_emissions(part, exhaust)
    cases = [*inputs.steady_cases(exhaust), *inputs.series_cases(exhaust)]
    if len(profile := profile_table(exhaust)):
        part.tables["air_profile"] = profile
    if weather is not None:
        _describe_series(part, exhaust, weather)
    if study.receptors is not None:
        points = points_of(study, receptor_spots(study), settings.height)
        part.tables |= receptors.receptor_tables(exhaust, cases, points)
    if "air_receptors" in part.tables:
        part.findings[:0] = [
            *receptors.findings(part.tables),
            *receptors.near_limit_findings(part.tables, exhaust),
        ]
    else:
        part.findings.insert(0, without_receptors(study, "air"))
    if settings.analogies:
        part.tables["air_analogy"] = analogy_table(exhaust)
        part.method.append(Message("method.air_analogy", clause=study.rules["air.analogy"]["clause"]))
    grading.add_stacks(part, study, None if weather is None else weather["wind_speed"].mean())
    dust.add_dust(part, study, exhaust.north_deg)
    if settings.grid:
        corridor = inputs.corridor(range_of(results.layers["ranges"], "air"), settings.grid, "air.grid")
        _add_grids(part, exhaust, cases, corridor)
    return part


def _add_grids(part: Part, exhaust: Exhaust, cases: list[Case], corridor: Corridor) -> None:
    """Add the grids, the layers `air_contours` and `air_bands`, and the table `air_maxima`."""
    if not corridor.inside:
        journal.warn("warning.no_air_cells", cell=corridor.cell_m)
        return
    with journal.step("air_grid"):
        grids, part.tables["air_maxima"] = grids_and_maxima(exhaust, cases, corridor)
    with journal.step("air_contours"):
        part.add_grids(grids, contour_layers(grids.values(), part.tables["air_maxima"]))


def readers(study: Study) -> Iterator[Callable[[], object]]:
    """Each reads and checks one input of the topic."""
    settings = study.project.air
    yield (
        lambda: (
            Emission.of(study.road, settings, study.rules, study.folder).table()
            if study.road.traffic.years
            else None
        )
    )
    yield partial(_read_weathers, study)
    for number, case in enumerate(settings.analogies, start=1):
        yield partial(station_on, study.road, case, f"air.analogies[{number}]")
    for number, stack in enumerate(settings.stacks, start=1):
        yield partial(ground_of, stack, study, f"air.stacks[{number}]")


def _read_weathers(study: Study) -> None:
    """Read and check the hourly weather and its background, and the turbulence of the steady weathers."""
    settings = study.project.air
    weather = read_hourly_weather(study)
    if weather is not None:
        read_background(settings, study.road, study.folder, weather.index)
    check_steady_weathers(study)


def _method(exhaust: Exhaust) -> Iterator[Message]:
    """The sentences that name the model and its choices."""
    settings = exhaust.settings
    rules = exhaust.rules
    years = exhaust.road.traffic.years
    stages = list(
        dict.fromkeys(settings.stage_by_year.get(str(year), settings.emission_stage) for year in years)
    )
    if settings.model == SURFACE_LAYER:
        yield Message("method.air_surface_layer", clause=rules["air.surface_layer"]["clause"], stage=stages)
        yield Message(
            "method.air_turbulence",
            cloud=rules["air.land_cover"]["clause"],
            classes=rules["air.golder"]["clause"],
        )
    else:
        yield Message("method.air", clause=rules["air.dispersion"]["clause"], stage=stages)
        if settings.wind_height is not None:
            yield Message(
                "method.air_wind_height",
                height=settings.wind_height,
                clause=rules["air.wind_profile"]["clause"],
            )
    if settings.no2 == "arm2" and "NO2" in settings.pollutants:
        yield Message("method.air_arm2", clause=rules["air.arm2"]["clause"])
    if any(case.name == WORST for case in settings.weather):
        yield Message(
            "method.air_worst_surface_layer" if settings.model == SURFACE_LAYER else "method.air_worst"
        )


def _add_emissions(part: Part, exhaust: Exhaust) -> None:
    """Add the tables of traffic, emissions, portals and yearly totals, and the sentences on the method."""
    part.tables["air_traffic"] = traffic_table(exhaust.road, tuple(HOUR_OF.values()))
    part.tables["air_emissions"] = exhaust.emission.table()
    part.method += _method(exhaust)
    if len(exhaust.outlets.portals):
        part.tables["air_portals"] = totals.portal_table(exhaust)
        part.method.append(Message("method.air_portals", length=exhaust.rules["air.portals"]["length_m"]))
    part.tables["air_totals"] = totals.totals_table(exhaust)
    part.findings += totals.secondary_findings(exhaust, part.tables["air_totals"])


def _describe_series(part: Part, exhaust: Exhaust, weather: pd.DataFrame) -> None:
    """Add the wind rose, and the sentences on the hourly weather."""
    calm = exhaust.dispersion.calm_m_s
    rose = part.tables["air_wind_rose"] = compass.wind_rose(weather, calm)
    span = {
        "first": f"{weather.index[0]:%Y-%m-%d}",
        "last": f"{weather.index[-1]:%Y-%m-%d}",
        "hours": len(weather),
    }
    part.method.append(
        Message("method.air_series", **span, least=exhaust.rules["air.validity"]["hours_a_day"])
    )
    commonest = rose[rose["prevailing"]].iloc[0]
    wind = {
        "point": commonest["wind_point"],
        "share": commonest["frequency_pct"],
        "mean": weather["wind_speed"].mean(),
    }
    part.findings.append(Message("finding.wind", **span, **wind, calm=rose["frequency_pct"].iloc[-1]))
