"""From a study to what the air models take. The topic and the library both start here."""

import pandas as pd
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal
from road_eia_gis.air.line_source.cases import Case, Exhaust, steady_case
from road_eia_gis.air.line_source.emission import Emission
from road_eia_gis.air.series.case import read_background, series_case
from road_eia_gis.air.series.weather import read_weather
from road_eia_gis.grid import Corridor
from road_eia_gis.study import Study


class AirInputs:
    """A study's exhaust, its hourly weather and its hourly background, each read once."""

    def __init__(self, study: Study) -> None:
        settings = study.project.air
        settings.assume_defaults("air", "source_height", "height", "air_class")
        emission = Emission.of(study.road, settings, study.rules, study.folder)
        if len(settings.stage_by_year) < len(study.road.traffic.years):
            settings.assume_defaults("air", "emission_stage")
        self.exhaust = Exhaust(emission, settings, study.rules)
        self.weather = read_weather(study, settings.series) if settings.series else None
        self.background = pd.DataFrame()
        if self.weather is not None:
            self.background = read_background(settings, study.folder, self.weather.index)
            if settings.traffic_by_hour is None:
                journal.assume(
                    "assumption.peak_hours",
                    hours=[f"{hour:02.0f}:00" for hour in study.rules["air.day"]["peak_hours"]],
                )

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
