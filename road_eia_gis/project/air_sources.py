"""The lists within `[air]`: stacks, haul roads and analogies, and `[air.capacity]`."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from road_eia_gis.project.base import ChainageMetres, Name, NonNegative, OnRoute, Positive, Table, invalid
from road_eia_gis.standards.air_limits import pollutant_name

Pollutant = Annotated[str, Field(min_length=1), AfterValidator(pollutant_name)]
Angle = Annotated[float, Field(gt=0, le=90)]
_PLACES = ({"site"}, {"x", "y"}, {"chainage", "side", "distance"})


class Stack(OnRoute):
    """A point source, at a site, at coordinates or beside the road."""

    name: Name = Field(min_length=1)
    site: Name | None = None
    x: float | None = None
    y: float | None = None
    chainage: ChainageMetres | None = None
    side: Literal["left", "right"] | None = None
    distance: NonNegative | None = None
    height: float = Field(ge=1, le=500)
    diameter: float = Field(gt=0, le=30)
    flow: Positive
    """m³/h as it leaves the stack"""
    temperature: float = Field(ge=-50, le=1200)
    """°C"""
    emissions: dict[Pollutant, NonNegative] = Field(min_length=1)
    """kg/h"""
    hours: float = Field(8760, gt=0, le=8784)
    year: int | None = Field(None, ge=1900, le=2200)
    zone: Name | None = None

    @model_validator(mode="after")
    def _check_one_position(self) -> Self:
        """Require the stack's position to be given in exactly one way."""
        if {key for place in _PLACES for key in place if getattr(self, key) is not None} not in _PLACES:
            raise invalid("error.stack_place")
        return self


class ControlZone(Table):
    """One functional zone of an area whose total emission is controlled."""

    name: Name = Field(min_length=1)
    area_km2: Positive
    air_class: Literal[1, 2] = Field(2, alias="class")


class Capacity(Table):
    """The A-P method of GB/T 3840."""

    region: int = Field(ge=1, le=7)
    zones: list[ControlZone] = Field(min_length=1)
    a: Positive | None = None
    p: Positive | None = None


class HaulRoad(Table):
    """A road that lorries use during construction."""

    name: Name = Field(min_length=1)
    length: Positive
    trips: NonNegative
    """Passes a day, both directions together."""
    speed: float = Field(20.0, gt=0, le=120)
    load: float = Field(10.0, gt=0, le=200)
    """t"""
    dust: float = Field(0.3, gt=0, le=10)
    """kg/m² on the surface"""


class Analogy(OnRoute):
    """A measurement beside a like road, and the place on this road that it stands for."""

    name: Name = Field(min_length=1)
    pollutant: Pollutant
    averaging: Literal["1h", "24h"] = "1h"
    measured: NonNegative
    measured_background: NonNegative
    measured_emission: Positive
    measured_wind_speed: Positive
    measured_wind_angle: Angle
    route: Name | None = None
    chainage: ChainageMetres
    wind_speed: Positive
    wind_angle: Angle

    @model_validator(mode="after")
    def _check_above_background(self) -> Self:
        """Refuse a measured concentration that is below its own background."""
        if self.measured < self.measured_background:
            raise invalid("error.analogy_below_background")
        return self
