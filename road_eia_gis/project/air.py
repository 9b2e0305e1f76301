"""`[air]`."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from road_eia_gis.errors import suggestion
from road_eia_gis.project.air_sources import Analogy, Capacity, HaulRoad, Pollutant, Stack
from road_eia_gis.project.base import Name, NonNegative, Positive, Table, invalid
from road_eia_gis.project.baseline import HourlySource
from road_eia_gis.project.source import Source

WORST = "worst"
SERIES = "series"
STANDARD = "standard"
SURFACE_LAYER = "surface_layer"
LAND_COVERS = ("water", "broadleaf", "conifer", "swamp", "crops", "grass", "town", "desert_scrub")
TURBULENCE_KEYS = ("ustar", "obukhov", "wstar", "mixing_height")
ROUGHEST_M = 5.0
Stability = Literal["A", "B", "C", "D", "E", "F", "unstable", "neutral", "stable"]
Averaging = Literal["1h", "8h", "24h", "annual"]
Year = Annotated[str, Field(pattern=r"^\d{4}$")]


def _checked_roughness(value: Any) -> Any:
    """Refuse what is neither a roughness length nor a land cover, in one message for both."""
    if value is None or value in LAND_COVERS or (type(value) in (int, float) and 0 < value <= ROUGHEST_M):
        return value
    raise invalid("error.not_roughness", value=value, most=ROUGHEST_M, names=list(LAND_COVERS))


def _background_by_averaging(value: Any) -> Any:
    """Let one background stand for that of every averaging time."""
    if isinstance(value, dict):
        return value
    if type(value) not in (int, float) or not 0 <= value < math.inf:
        raise invalid("error.not_background", value=value)
    return dict.fromkeys(("1h", "24h", "annual"), value)


class WeatherCase(Table):
    """One steady weather. The name `worst`, alone, asks for the built-in worst case."""

    name: Name = Field(min_length=1)
    wind_from: float | None = Field(None, ge=0, le=360)
    wind_speed: float | None = Field(None, ge=0, le=75)
    stability: Stability | None = None
    ustar: float | None = Field(None, gt=0, le=5)
    obukhov: float | None = None
    wstar: float | None = Field(None, ge=0, le=10)
    mixing_height: float | None = Field(None, gt=0, le=10_000)

    @model_validator(mode="after")
    def _check_wind_and_stability(self) -> Self:
        """Require a wind, and either a stability class or an Obukhov length."""
        if self.obukhov == 0:
            raise invalid("error.obukhov_zero")
        stability = self.obukhov if self.stability is None else self.stability
        given = [value is not None for value in (self.wind_from, self.wind_speed, stability)]
        has_turbulence = any(getattr(self, key) is not None for key in TURBULENCE_KEYS)
        if self.name != WORST and has_turbulence and stability is None:
            raise invalid("error.turbulence_without_stability")
        if any(given) or has_turbulence if self.name == WORST else not all(given):
            raise invalid("error.weather_keys")
        if self.name == SERIES:
            raise invalid("error.weather_named_series")
        return self


class AirSettings(Table):
    """How exhaust, stacks and dust are predicted and judged."""

    model: Literal["standard", "surface_layer"] = "standard"
    roughness: Annotated[float | str | None, BeforeValidator(_checked_roughness)] = None
    """The roughness length in m, or one of `LAND_COVERS`."""
    initial_spread: float | None = Field(None, ge=0, le=30)
    """σz0 in m. None takes it from the traffic's mix."""
    no2: Literal["ratio", "arm2"] = "ratio"
    pollutants: list[Pollutant] = Field(["NO2", "CO"], min_length=1)
    emission_stage: str = "china-6"
    stage_by_year: dict[Year, str] = {}
    background: dict[
        Pollutant, Annotated[dict[Averaging, NonNegative], BeforeValidator(_background_by_averaging)]
    ] = {}
    limits: dict[Pollutant, dict[Averaging, Positive]] = {}
    source_height: NonNegative = 1.0
    wind_height: float | None = Field(None, ge=1, le=200)
    """The height of the winds that are given. Without it, the standard's model takes them as they are at
    the source, and the surface-layer model as winds at 10 m."""
    height: NonNegative = 1.5
    grid: NonNegative = 20.0
    air_class: Literal[1, 2] = Field(2, alias="class")
    range: Positive = 200.0
    weather: list[WeatherCase] = Field([WeatherCase(name=WORST)], min_length=1)

    series: Source | None = None
    background_series: HourlySource | None = None
    stability: Stability = "neutral"
    utc_offset: float = Field(8.0, ge=-12, le=14)
    traffic_by_hour: list[NonNegative] | None = None

    setting: Literal["rural", "urban"] = "rural"
    temperature: float = Field(15.0, ge=-40, le=45)
    pressure: float = Field(1013.25, ge=450, le=1100)
    mean_wind: float | None = Field(None, gt=0, le=30)
    prevailing_wind: float | None = Field(None, ge=0, le=360)
    stacks: list[Stack] = []
    capacity: Capacity | None = None
    haul_roads: list[HaulRoad] = []
    analogies: list[Analogy] = []

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        """Refuse repeated names, and names of pollutants and zones that are not listed."""
        zones = self.capacity.zones if self.capacity else []
        lists: list[list[Any]] = [self.weather, self.stacks, zones]
        for names in (self.pollutants, *([item.name for item in items] for items in lists)):
            if len(set(names)) < len(names):
                raise invalid("error.repeated_names", names=names)
        backgrounds = {*self.background} - ({"NOx"} if self.no2 == "arm2" else set())
        for name in {*backgrounds, *(item.pollutant for item in self.analogies)} - {*self.pollutants}:
            raise invalid("error.other_pollutant", name=name, hint=suggestion(name, self.pollutants))
        known = [zone.name for zone in zones]
        for name in {stack.zone for stack in self.stacks if stack.zone} - {*known}:
            raise invalid("error.stack_zone", name=name, hint=suggestion(name, known))
        return self

    @model_validator(mode="after")
    def _check_hourly_keys(self) -> Self:
        """Check the keys that belong to hourly weather."""
        for key in ("background_series", "traffic_by_hour"):
            if getattr(self, key) is not None and self.series is None:
                raise invalid("error.needs_series", name=key)
        shares = self.traffic_by_hour
        if shares is not None and not (
            len(shares) == 24 and any(shares[6:22]) and any(shares[22:] + shares[:6])
        ):
            raise invalid("error.traffic_by_hour")
        return self
