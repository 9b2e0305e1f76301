"""From a study to what the air models take. The topic and the library both start here."""

import math

import pandas as pd
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal
from road_eia_gis.air.line_source.cases import steady_case
from road_eia_gis.air.line_source.emission import Emission
from road_eia_gis.air.line_source.exhaust import Case, Exhaust
from road_eia_gis.air.places import middle_of
from road_eia_gis.air.series.case import read_background, series_case
from road_eia_gis.air.series.weather import read_weather
from road_eia_gis.air.surface_layer.cases import steady_air
from road_eia_gis.errors import InputError
from road_eia_gis.grid import Corridor
from road_eia_gis.project.air import STANDARD, SURFACE_LAYER, AirSettings
from road_eia_gis.study import Study
from road_eia_gis.words import term

_HIGHEST_BACKGROUND_MG_M3 = {"NO2": 2, "NOx": 3, "SO2": 2, "CO": 50, "PM10": 5, "PM2.5": 3, "TSP": 10}


class AirInputs:
    """A study's exhaust, its hourly weather and its hourly background, each read once."""

    def __init__(self, study: Study) -> None:
        settings = study.project.air
        settings.assume_defaults("air", "source_height", "height", "air_class")
        emission = Emission.of(study.road, settings, study.rules, study.folder)
        if len(settings.stage_by_year) < len(study.road.traffic.years):
            settings.assume_defaults("air", "emission_stage")
        self.exhaust = Exhaust(emission, settings, study.rules)
        self.weather = read_hourly_weather(study)
        self.background = pd.DataFrame()
        if self.weather is not None:
            self.background = read_background(settings, study.road, study.folder, self.weather.index)
            if settings.traffic_by_hour is None:
                journal.assume(
                    "assumption.peak_hours",
                    hours=[f"{hour:02.0f}:00" for hour in study.rules["air.day"]["peak_hours"]],
                )
        _report_unused_keys(settings)
        check_steady_weathers(study)
        _question_background_units(settings)
        if settings.no2 == "arm2":
            _report_arm2_background(settings, self.background)

    def steady_cases(self, exhaust: Exhaust) -> list[Case]:
        """A case for each of `air.weather`. `exhaust` is this study's, or some years and pollutants of it."""
        return [steady_case(exhaust, weather) for weather in exhaust.settings.weather]

    def series_cases(self, exhaust: Exhaust) -> list[Case]:
        """The one case of `air.series`, or none without it."""
        return [] if self.weather is None else [series_case(exhaust, self.weather, self.background)]

    def corridor(self, area: BaseGeometry, cell_m: float, key: str) -> Corridor:
        """The cells of an area that lie off the road. An empty area stands for the width `air.range`."""
        road = self.exhaust.road
        if area.is_empty:  # a rule set may set no range
            area = road.strip(self.exhaust.settings.range)
        return Corridor(area.difference(road.surface), cell_m, road.crs, key)


def read_hourly_weather(study: Study) -> pd.DataFrame | None:
    """The hours of `air.series`, or None without it."""
    settings = study.project.air
    if settings.series is None:
        return None
    return read_weather(settings.series, settings, study.rules, study.road, study.folder)


def check_steady_weathers(study: Study) -> None:
    """Refuse a steady weather whose turbulence the surface-layer model cannot derive."""
    settings = study.project.air
    if settings.model == SURFACE_LAYER:
        latitude = middle_of(study.road)[1]
        for case in settings.weather:
            steady_air(case, settings, study.rules, latitude)


def _report_unused_keys(settings: AirSettings) -> None:
    """Warn of keys that only the surface-layer model uses, where the standard's is chosen."""
    unused = [key for key in ("roughness", "initial_spread") if getattr(settings, key) is not None]
    if settings.model == STANDARD and unused:
        journal.warn("warning.only_surface_layer", origin="[air]", names=unused)


def _question_background_units(settings: AirSettings) -> None:
    """Warn of a constant background that is 0, or so high that it must be in µg/m³."""
    for pollutant, by_time in settings.background.items():
        if 0 in by_time.values():
            journal.warn("warning.air_background_zero", pollutant=pollutant)
        highest = max(by_time.values(), default=0)
        if highest > _HIGHEST_BACKGROUND_MG_M3.get(pollutant, math.inf):
            journal.warn("warning.air_background_unit", pollutant=pollutant, value=highest)


def _check_nox_includes_no2(settings: AirSettings, hourly: pd.DataFrame) -> None:
    """Refuse a background of NOx below that of NO2, which it would replace under ARM2."""
    no2 = dict(settings.background.get("NO2", {}))
    nox = dict(settings.background.get("NOx", {}))
    pairs = [(no2[time], nox[time]) for time in no2 if time in nox]
    if {"NO2", "NOx"} <= set(hourly):
        pairs.append((hourly["NO2"].mean(), hourly["NOx"].mean()))
    for no2_mg_m3, nox_mg_m3 in pairs:
        if nox_mg_m3 < no2_mg_m3:
            raise InputError("error.nox_below_no2", nox=nox_mg_m3, no2=no2_mg_m3)


def _report_arm2_background(settings: AirSettings, hourly: pd.DataFrame) -> None:
    """Say which background entered ARM2, and which was added afterwards or not used."""
    if "NO2" not in settings.pollutants:
        journal.warn("warning.arm2_without_no2")
        return
    _check_nox_includes_no2(settings, hourly)
    given = {name: [term(time) for time in settings.background.get(name, {})] for name in ("NO2", "NOx")}
    for name in given.keys() & set(hourly):
        given[name].append(term("series"))
    if replaced := [time for time in given["NO2"] if time in given["NOx"]]:
        journal.note("note.arm2_with_nox", times=replaced)
    if added := [time for time in given["NO2"] if time not in given["NOx"]]:
        journal.assume("assumption.arm2_without_nox", times=added)
