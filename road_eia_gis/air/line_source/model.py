"""The exhaust of a road at any point, in one steady wind."""

from functools import cache
from typing import NamedTuple

import numpy as np

from road_eia_gis.air import formulas
from road_eia_gis.air.line_source import kernel
from road_eia_gis.air.line_source.lines import Lines
from road_eia_gis.air.stack_formulas import wind_at
from road_eia_gis.arrays import Bounds, Floats, Number
from road_eia_gis.project.air import AirSettings
from road_eia_gis.standards import Rules

STABILITIES = ("unstable", "neutral", "stable")
_LOWEST_WIND_M = 1.0  # the power law falls to nothing at the ground
Fit = tuple[float, float, float, float]
"""a and b of σz, and c and d of σy."""


class Dispersion(NamedTuple):
    """The model's coefficients, as plain data."""

    fits: tuple[Fit, ...]
    """By stability."""
    reach_m: float
    calm_m_s: float
    drag_below_m_s: float
    drag_coefficient: float
    drag_exponent: float

    @classmethod
    def of(cls, rules: Rules) -> "Dispersion":
        """Read the coefficients of dispersion and of the traffic's wind from a rule set."""
        rule = rules["air.dispersion"]
        drag = rules["air.traffic_wind"]
        fits = tuple((fit["a"], fit["b"], fit["c"], fit["d"]) for fit in map(rule.__getitem__, STABILITIES))
        return cls(
            fits,
            float(rule["reach_m"]),
            rule["calm_m_s"],
            drag["below_m_s"],
            drag["coefficient"],
            drag["exponent"],
        )

    def dragged(self, wind_m_s: Number, cos_angle: Number) -> Floats:
        """The wind speed over fast traffic, which raises a light wind and leaves a strong one alone."""
        raised = formulas.traffic_wind(wind_m_s, cos_angle, self.drag_coefficient, self.drag_exponent)
        return np.where(np.less(wind_m_s, self.drag_below_m_s), raised, wind_m_s)


def stability_index(name: str, rules: Rules) -> int:
    """The position in `STABILITIES` of a stability, given by its name or as an observed class."""
    return STABILITIES.index(rules["air.stability"].get(name, name))


def wind_shares(settings: AirSettings, rules: Rules) -> Floats:
    """For each stability, the wind at the source's height over the wind given, by the power law.

    Of the observed classes that a stability stands for, the one with the lightest wind counts.
    """
    if settings.wind_height is None:
        return np.ones(len(STABILITIES))
    exponents = np.zeros(len(STABILITIES))
    for observed in "ABCDEF":
        exponent = rules["air.wind_profile"][settings.setting][observed]
        np.maximum.at(exponents, stability_index(observed, rules), exponent)
    return wind_at(max(settings.source_height, _LOWEST_WIND_M), 1.0, exponents, settings.wind_height)


class SteadyModel(NamedTuple):
    """Concentrations in mg/m³ for each scenario of the lines."""

    lines: Lines
    dispersion: Dispersion
    from_deg: float
    """Where the wind comes from, clockwise from grid north."""
    wind_m_s: float
    stability: int

    def near(self, bounds: Bounds) -> "SteadyModel":
        """The same model with only the road that points within these bounds need."""
        return self._replace(lines=self.lines.near(bounds, self.dispersion.reach_m))

    def __call__(self, points: Floats) -> Floats:
        """Compute mg/m³ [scenario, point] in one wind, for rows of x, y and height."""
        lines = self.lines
        reach = self.dispersion.reach_m
        sin = np.sin(np.radians(self.from_deg))
        cos = np.cos(np.radians(self.from_deg))
        turn = np.array([[-sin, cos], [-cos, -sin]])
        origin = points[0, :2]
        length = np.hypot(*(lines.end - lines.start).T)
        heading = (lines.end - lines.start) @ turn / length[:, None]
        wind = np.where(lines.fast, self.dispersion.dragged(self.wind_m_s, heading[:, 0]), self.wind_m_s)
        columns = [
            (lines.start - origin) @ turn,
            heading,
            length,
            lines.height,
            wind,
            formulas.initial_sigma_z(wind),
        ]
        turned = np.column_stack([(points[:, :2] - origin) @ turn, points[:, 2]])
        spread = _variance_table(reach, self.dispersion.fits[self.stability])
        return kernel.concentrations(np.column_stack(columns), lines.strengths, turned, spread, reach).T


@cache
def _variance_table(reach_m: float, fit: Fit) -> Floats:
    """Tabulate the weather's σy² and σz² at the kernel's steps of distance downwind."""
    steps = np.arange(np.ceil(np.sqrt(reach_m) * kernel.SPREAD_STEPS_PER_ROOT_M) + 2)
    downwind = (steps / kernel.SPREAD_STEPS_PER_ROOT_M) ** 2
    sigmas = formulas.ambient_sigma_y(downwind, *fit[2:]), formulas.ambient_sigma_z(downwind, *fit[:2])
    return np.column_stack(sigmas) ** 2
