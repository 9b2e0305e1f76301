"""The steady weathers and the worst case: their models, and their rows at given points."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from road_eia_gis.air.line_source.all_winds import Rose
from road_eia_gis.air.line_source.exhaust import Case, Exhaust, Tags
from road_eia_gis.air.line_source.model import STABILITIES, SteadyModel
from road_eia_gis.air.line_source.worst import WorstModel
from road_eia_gis.air.no2 import Arm2
from road_eia_gis.air.surface_layer import cases as surface_layer
from road_eia_gis.air.surface_layer.model import HighestHourModel
from road_eia_gis.arrays import Bounds, Floats
from road_eia_gis.grid import Model, evaluate
from road_eia_gis.project.air import SURFACE_LAYER, WeatherCase


class WithArm2(NamedTuple):
    """A model of which some scenarios disperse NOx, with those turned into the NO2 that they add."""

    model: Model
    arm2: Arm2
    background_nox: dict[int, float]
    """mg/m³, by the number of such a scenario."""

    def near(self, bounds: Bounds) -> "WithArm2":
        """The same model with only the road that points within these bounds need."""
        return self._replace(model=self.model.near(bounds))

    def __call__(self, points: Floats) -> Floats:
        """Compute concentrations [scenario, point], with NOx turned into NO2.

        NO2 rises with NOx, so the worst wind of one is that of the other.
        """
        values = self.model(points)
        for scenario, background in self.background_nox.items():
            values[scenario] = self.arm2.added_no2(values[scenario], background)
        return values


def steady_case(exhaust: Exhaust, case: WeatherCase) -> Case:
    """Set up the project's dispersion model for one steady weather of `[[air.weather]]`."""
    tags, strengths, traffic = exhaust.scenarios(case)
    count = max(round(360 / max(exhaust.rules["air.worst"]["step_deg"], 1)), 4)
    model: WorstModel | SteadyModel | HighestHourModel
    if exhaust.settings.model == SURFACE_LAYER:
        air = surface_layer.steady_air(case, exhaust.settings, exhaust.rules, exhaust.latitude)
        winds = np.arange(count) * 360 / count if case.wind_from is None else np.array([case.wind_from])
        model = surface_layer.steady_model(exhaust, air, winds, strengths, traffic)
        weather = {"wind_speed_m_s": air.wind_m_s, "stability": air.stability}
    else:
        speed, stability = exhaust.wind(case)
        lines = exhaust.outlets.lines(strengths, np.array([exhaust.emission.fast(*when) for when in traffic]))
        if case.wind_from is None:
            model = WorstModel(
                lines, Rose(exhaust.dispersion, count, exhaust.north_deg, (stability,), (speed,))
            )
        else:
            model = SteadyModel(
                lines, exhaust.dispersion, case.wind_from + exhaust.north_deg, speed, stability
            )
        weather = {"wind_speed_m_s": speed, "stability": STABILITIES[stability]}

    def rows(points: Floats) -> pd.DataFrame:
        """Each scenario's row at each point, with the wind that gives its value."""
        if case.wind_from is None and not isinstance(model, SteadyModel):
            detailed = _with_arm2(model._replace(detailed=True), exhaust, tags)
            values, winds = np.split(evaluate(detailed, points), 2)
            winds[values == 0] = np.nan
        else:
            values = evaluate(_with_arm2(model, exhaust, tags), points)
            winds = np.full(len(tags), case.wind_from)
        frames = [
            pd.DataFrame(tag | {"contribution_mg_m3": value, "wind_from_deg": wind}).assign(
                background_mg_m3=exhaust.background(tag["pollutant"], tag["averaging"])
            )
            for tag, value, wind in zip(tags, values, winds, strict=True)
        ]
        return pd.concat(frames).assign(**weather)

    return Case(_with_arm2(model, exhaust, tags), tags, rows, rows)


def _with_arm2(model: Model, exhaust: Exhaust, tags: list[Tags]) -> Model:
    """The model with its NOx turned into NO2 where the project asks for ARM2, and otherwise as it is."""
    backgrounds = {
        scenario: float(np.nan_to_num(exhaust.nox_background(tag["averaging"])))
        for scenario, tag in enumerate(tags)
        if exhaust.arm2_for(tag["pollutant"])
    }
    return WithArm2(model, Arm2.of(exhaust.rules), backgrounds) if backgrounds else model
