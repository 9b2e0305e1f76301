"""What each section emits, for every year, pollutant and hour."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.air import formulas
from road_eia_gis.arrays import Bools, Floats
from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.io import Field, LayerKind, read_table
from road_eia_gis.project.air import AirSettings
from road_eia_gis.project.source import Source
from road_eia_gis.road import VEHICLES, RoadModel
from road_eia_gis.standards import Rules
from road_eia_gis.standards.air_limits import pollutant_name
from road_eia_gis.study.alignment import STRETCH, by_section

HOUR_OF = {"1h": "peak", "24h": "mean"}
"""The traffic behind each averaging time (JTG B03—2006, 11.3.5)."""
FACTORS = LayerKind(
    "air.emission_stage",
    (),
    (
        Field("pollutant", required=True, aliases=("污染物", "污染因子")),
        Field("vehicle", "choice", required=True, choices=VEHICLES, aliases=("车型",)),
        Field("speed", "number", minimum=0, maximum=250, unit="km/h", aliases=("车速", "平均车速")),
        Field(
            "factor", "number", required=True, minimum=0, unit="g/km", aliases=("排放因子", "单车排放因子")
        ),
    ),
)


@dataclass(frozen=True)
class Emission:
    """A road's traffic with the emission factors of each of its years. Arrays are indexed by section."""

    road: RoadModel
    factors: dict[int, pd.DataFrame]
    pollutants: list[str]
    fast_from_km_h: float

    @classmethod
    def of(cls, road: RoadModel, settings: AirSettings, rules: Rules, folder: Path) -> "Emission":
        """Look up the factors of each year's emission stage. A table of factors is read from `folder`."""
        years = road.traffic.years
        for year in settings.stage_by_year.keys() - set(map(str, years)):
            raise InputError("error.stage_year", year=year, years=years)
        stages = {year: settings.stage_by_year.get(str(year), settings.emission_stage) for year in years}
        tables = {stage: emission_factors(stage, rules, folder) for stage in stages.values()}
        factors = {year: tables[stage] for year, stage in stages.items()}
        return cls(road, factors, settings.pollutants, rules["air.traffic_wind"]["from_km_h"])

    @property
    def subjects(self) -> list[tuple[int, str]]:
        """All pairs of a year and a pollutant that are assessed."""
        return [(year, pollutant) for year in self.factors for pollutant in self.pollutants]

    def strength(self, year: int, pollutant: str, hour: str) -> Floats:
        """Each section's emission of a pollutant in mg/(m·s), in one year and one of the traffic hours."""
        flows, speeds = self.road.traffic.of(year, hour)
        classes = zip(VEHICLES, flows.T, speeds.T, strict=True)
        return np.sum(
            [_class_emission(self.factors[year], pollutant, *vehicles) for vehicles in classes], axis=0
        )

    def fast(self, year: int, hour: str) -> Bools:
        """Where small vehicles are fast enough to drag the air along."""
        return self.road.traffic.of(year, hour)[1][:, 0] >= self.fast_from_km_h

    def table(self) -> pd.DataFrame:
        """Build the table `air_emissions`: each section's emission by year, pollutant and averaging time."""
        cases = [
            {"year": y, "pollutant": p, "averaging": a, "emission_mg_m_s": self.strength(y, p, hour)}
            for y, p in self.subjects
            for a, hour in HOUR_OF.items()
        ]
        return by_section(self.road.sections[STRETCH], cases)


def emission_factors(stage: str, rules: Rules, folder: Path) -> pd.DataFrame:
    """Factors in g/km by `pollutant`, `vehicle` and `speed`: those of a stage, or the user's table."""
    stages = {name: scale for name, scale in rules["air.stages"].items() if isinstance(scale, dict)}
    if stage in stages:
        base = rules["air.factors"]
        rows = [
            (pollutant, vehicle, speed, factor * scale)
            for pollutant, scale in stages[stage].items()
            for vehicle in VEHICLES
            for speed, factor in zip(base["speeds"], base[pollutant][vehicle], strict=True)
        ]
        table = pd.DataFrame(rows, columns=["pollutant", "vehicle", "speed", "factor"])
    elif (folder / stage).is_file():
        table = _read_user_factors(stage, folder)
    else:
        raise InputError("error.unknown_stage", name=stage, hint=suggestion(stage, stages))
    return _with_no2_and_nox(table, rules["air.stages"]["no2_per_nox"])


def _read_user_factors(path: str, folder: Path) -> pd.DataFrame:
    """Read the user's table of emission factors, and refuse a factor that is given twice."""
    table = read_table(FACTORS, Source(path=path), folder)
    table["pollutant"] = table["pollutant"].map(pollutant_name)
    # A row without a speed holds at every speed, so it can have no other beside it.
    twice = table.duplicated(["pollutant", "vehicle", "speed"])
    twice |= table["speed"].isna() & table.duplicated(["pollutant", "vehicle"], keep=False)
    if twice.any():
        raise InputError("error.factor_twice", origin=table["origin"][twice].iloc[0])
    return table.sort_values("speed")


def _with_no2_and_nox(table: pd.DataFrame, no2_per_nox: float) -> pd.DataFrame:
    """Add factors of NO2 from those of NOx, or the reverse, where the table has only one."""
    for wanted, given, ratio in (("NO2", "NOx", no2_per_nox), ("NOx", "NO2", 1 / no2_per_nox)):
        if not (table["pollutant"] == wanted).any():
            rows = table[table["pollutant"] == given]
            table = pd.concat([table, rows.assign(pollutant=wanted, factor=rows["factor"] * ratio)])
    return table.reset_index(drop=True)


def _class_emission(
    factors: pd.DataFrame, pollutant: str, vehicle: str, flow: Floats, speed: Floats
) -> Floats:
    """Compute one vehicle class's emission in mg/(m·s), from its flows and speeds."""
    if not flow.any():
        return np.zeros_like(flow)
    rows = (factors["pollutant"].to_numpy() == pollutant) & (factors["vehicle"].to_numpy() == vehicle)
    if not rows.any():
        hint = suggestion(pollutant, factors["pollutant"][factors["vehicle"] == vehicle].unique())
        raise InputError("error.no_factor", pollutant=pollutant, vehicle=vehicle, hint=hint)
    speeds, values = (factors[name].to_numpy(float)[rows] for name in ("speed", "factor"))
    if ((speed < speeds.min()) | (speed > speeds.max())).any():
        journal.warn("warning.speed_outside_factors", low=speeds.min(), high=speeds.max())
    factor = formulas.emission_factor(speed, np.nan_to_num(speeds), values)
    return np.where(flow > 0, formulas.line_strength(flow, factor), 0)
