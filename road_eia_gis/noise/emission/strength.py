"""What each section emits: its level at 7.5 m, for every year and period."""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.arrays import Bools, Floats
from road_eia_gis.noise import formulas
from road_eia_gis.project.noise import NoiseSettings
from road_eia_gis.road import PERIODS, VEHICLES, RoadModel
from road_eia_gis.standards import Rule, Rules


@dataclass(frozen=True)
class Emission:
    """Arrays are indexed [scenario, source]."""

    scenarios: list[tuple[int, str]]
    """Year and period."""
    steps: dict[str, Floats]
    """The relative energy from the traffic alone (`source`), and then with each addition in turn."""
    light: Bools
    """Where the traffic is so light that sound falls by 15 lg r."""

    @property
    def energy(self) -> Floats:
        """The relative energy at 7.5 m from an endless straight road."""
        return self.steps["canyon"]


def emission(
    road: RoadModel, settings: NoiseSettings, rules: Rules, sources: pd.DataFrame | None = None
) -> Emission:
    """Compute the noise emission of rows of `section`, `slope`, `pavement` and `canyon_db`.

    By default the rows are the road's sections.
    A tunnel has none, unless the rows give a `gain` by which to multiply each: then it stands for a mouth.
    """
    if sources is None:
        sources = road.sections[["slope", "pavement"]].assign(section=road.sections.index, canyon_db=0.0)
    section = sources["section"].to_numpy(int)
    slope = sources["slope"].fillna(0).to_numpy(float)
    gain = sources["gain"].to_numpy(float) if "gain" in sources else road.in_the_open[section]
    scenarios = [(year, period) for year in road.traffic.years for period in PERIODS]
    flows, speeds = np.stack([road.traffic.of(*scenario) for scenario in scenarios], axis=1)[:, :, section]
    steps = {name: np.zeros(flows.shape[:2]) for name in ("source", "slope", "pavement", "canyon")}
    for index, vehicle in enumerate(VEHICLES):
        flow = flows[..., index]
        speed = speeds[..., index]
        fit = rules["noise.emission"][vehicle]
        levels = (
            formulas.stream_level(formulas.vehicle_level(speed, fit["a"], fit["b"]), flow, speed),
            slope_correction(slope, vehicle, rules["noise.slope"]),
            pavement_correction(sources["pavement"], speed, vehicle, rules["noise.pavement"]),
            sources["canyon_db"].to_numpy(float),
        )
        for energy, level in zip(steps.values(), accumulate(levels), strict=True):
            energy += gain * np.where(flow > 0, formulas.energy(level), 0)
        if ((speed < fit["speeds"][0]) | (speed > fit["speeds"][1])).any():
            journal.warn("warning.speed_outside_fit", clause=rules["noise.emission"]["clause"])
    return Emission(scenarios, steps, _is_light_traffic(road, settings, rules["noise.distance"])[:, section])


def _is_light_traffic(road: RoadModel, settings: NoiseSettings, rule: Rule) -> Bools:
    """True where the distance law of light traffic (15 lg r) applies.

    [scenario, section]. The flow that is tested is that of all classes, lanes and carriageways.
    """
    flows = road.traffic.whole_flows
    law = settings.distance_law or rule["law"]
    few = flows[:, : len(PERIODS)].reshape(-1, flows.shape[-1]) < rule["light_flow"]
    if law == "by_flow":
        return few
    return np.full_like(few, law == "by_peak_flow" and flows.max() < rule["light_flow"])


def slope_correction(slope_percent: Floats, vehicle: str, rule: Rule) -> Floats:
    """dB added on a slope (LN-2023, A.1.3; JTG B03—2006, table C.1.1-3)."""
    if rule["method"] == "linear":
        return rule["db_per_unit"][vehicle] * np.abs(slope_percent) / 100
    step = np.searchsorted(rule["from_percent"], np.floor(np.abs(slope_percent) + 0.5), side="right")
    return np.array([0, *rule["step_db"]])[step] * float(vehicle in rule["vehicles"])


def pavement_correction(pavement: pd.Series, speed_km_h: Floats, vehicle: str, rule: Rule) -> Floats:
    """dB added by the pavement (LN-2023, A.1.4; JTG B03—2006, table C.1.1-4)."""
    concrete = np.interp(speed_km_h, rule["speeds"], rule["concrete_db"]) * (
        vehicle in rule["concrete_vehicles"]
    )
    return np.where(
        pavement == "concrete", concrete, np.where(pavement == "low_noise", rule["low_noise_db"], 0)
    )
