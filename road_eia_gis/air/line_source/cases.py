"""The steady weathers and the worst case: their models, and their rows at given points."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.air.line_source.all_winds import Rose
from road_eia_gis.air.line_source.emission import HOUR_OF, Emission
from road_eia_gis.air.line_source.lines import Outlets
from road_eia_gis.air.line_source.model import (
    STABILITIES,
    Dispersion,
    SteadyModel,
    stability_index,
    wind_shares,
)
from road_eia_gis.air.line_source.worst import WorstModel
from road_eia_gis.arrays import Floats
from road_eia_gis.grid import Model, evaluate
from road_eia_gis.io.crs import true_north_deg
from road_eia_gis.project.air import WORST, AirSettings, WeatherCase
from road_eia_gis.road import RoadModel
from road_eia_gis.standards import Rules
from road_eia_gis.standards.air_limits import air_limit

TAGS = ["year", "pollutant", "averaging", "weather"]
Tags = dict[str, Any]


@dataclass(frozen=True)
class Case:
    """One weather, or the series of hours."""

    model: Model
    tags: list[Tags]
    """Of each of the model's values: `TAGS`, and a `statistic` where those do not say it all."""
    rows: Callable[[Floats], pd.DataFrame]
    """The results at points, indexed by point, with the contribution, the background and the wind."""
    rows_of_the_road: Callable[[Floats], pd.DataFrame]
    """The same, but of the times at which the contribution is highest, whatever the background."""


@dataclass(frozen=True)
class Exhaust:
    """A road's exhaust, and the settings and rules by which it spreads: what all cases of weather share."""

    emission: Emission
    settings: AirSettings
    rules: Rules

    @property
    def road(self) -> RoadModel:
        """The road that emits."""
        return self.emission.road

    @cached_property
    def outlets(self) -> Outlets:
        height, rule = self.settings.source_height, self.rules["air.portals"]
        return Outlets.of(self.road, height, rule["length_m"])

    @cached_property
    def dispersion(self) -> Dispersion:
        return Dispersion.of(self.rules)

    @cached_property
    def north_deg(self) -> float:
        """The bearing of true north on the map."""
        road = self.road
        return true_north_deg(road.crs, *road.sections.total_bounds.reshape(2, 2).mean(axis=0))

    @cached_property
    def wind_shares(self) -> Floats:
        """For each stability, the wind at the source over the wind given."""
        return wind_shares(self.settings, self.rules)

    def limit(self, year: int, pollutant: str, averaging: str) -> tuple[float, str]:
        settings = self.settings
        return air_limit(self.rules, pollutant, averaging, year, settings.air_class, settings.limits)

    def background(self, pollutant: str, averaging: Any) -> float:
        """The constant background, or NaN."""
        return self.settings.background.get(pollutant, {}).get(averaging, np.nan)

    def wind(self, case: WeatherCase) -> tuple[float, int]:
        """The wind speed at the source, and the stability, of a case."""
        rules, calm = self.rules, self.dispersion.calm_m_s
        stability = stability_index(case.stability or rules["air.worst"]["stability"], rules)
        speed = rules["air.worst"]["wind_m_s"] if case.wind_speed is None else case.wind_speed
        speed *= self.wind_shares[stability]
        if speed < calm:
            journal.warn("warning.calm_case", name=case.name, calm=calm)
        return float(max(speed, calm)), stability

    def scenarios(self, case: WeatherCase) -> tuple[list[Tags], Floats, Any]:
        """The tags of a case's scenarios, and their strengths and fast traffic [scenario, section]."""
        # No day is all worst hours, so the worst case gives no 24 h value.
        times = ["1h"] if case.name == WORST else list(HOUR_OF)
        rows = [(year, name, averaging) for year, name in self.emission.subjects for averaging in times]
        strengths = np.array([self.emission.strength(y, p, HOUR_OF[a]) for y, p, a in rows])
        fast = np.array([self.emission.fast(y, HOUR_OF[a]) for y, _, a in rows])
        return [dict(zip(TAGS, (*row, case.name), strict=True)) for row in rows], strengths, fast


def steady_case(exhaust: Exhaust, case: WeatherCase) -> Case:
    """One of `[[air.weather]]`."""
    (tags, strengths, fast), (speed, stability) = exhaust.scenarios(case), exhaust.wind(case)
    lines = exhaust.outlets.lines(strengths, fast)
    model: WorstModel | SteadyModel
    if case.wind_from is None:
        directions = max(round(360 / max(exhaust.rules["air.worst"]["step_deg"], 1)), 4)
        model = WorstModel(
            lines, Rose(exhaust.dispersion, directions, exhaust.north_deg, (stability,), (speed,))
        )
    else:
        model = SteadyModel(lines, exhaust.dispersion, case.wind_from + exhaust.north_deg, speed, stability)

    def rows(points: Floats) -> pd.DataFrame:
        if isinstance(model, WorstModel):
            values, winds = np.split(evaluate(model._replace(detailed=True), points), 2)
            winds[values == 0] = np.nan
        else:
            values, winds = evaluate(model, points), np.full(len(tags), case.wind_from)
        frames = [
            pd.DataFrame(tag | {"contribution_mg_m3": value, "wind_from_deg": wind}).assign(
                background_mg_m3=exhaust.background(tag["pollutant"], tag["averaging"])
            )
            for tag, value, wind in zip(tags, values, winds, strict=True)
        ]
        return pd.concat(frames).assign(wind_speed_m_s=speed, stability=STABILITIES[stability])

    return Case(model, tags, rows, rows)
