"""`[water]` and `[groundwater]`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from road_eia_gis.project.base import Name, NonNegative, Positive, Share, Table, invalid
from road_eia_gis.project.source import Source

WaterClass = Literal["I", "II", "III", "IV", "V"]
Grade = Annotated[int, Field(ge=1, le=3)]


class Pollutants(Table):
    """A value for each pollutant that both sewage and the river's standard know."""

    COD: NonNegative | None = None
    BOD5: NonNegative | None = None
    ammonia: NonNegative | None = None
    oil: NonNegative | None = None


class Effluent(Pollutants):
    """Concentrations in sewage, in mg/L."""

    SS: NonNegative | None = None
    grease: NonNegative | None = None


class RiverQuality(Pollutants):
    """Concentrations above an outfall, in mg/L."""

    DO: NonNegative | None = None


class Runoff(Table):
    """Mean concentrations in road runoff, in mg/L."""

    SS: NonNegative | None = None
    BOD5: NonNegative | None = None
    oil: NonNegative | None = None


class Body(Table):
    """What a map cannot know about one river or lake of the `water` layer."""

    name: Name
    water_class: WaterClass | None = Field(None, alias="class")
    reversed: bool = False
    tidal: bool = False
    flow: Positive | None = None
    """The design low flow, in m³/s."""
    velocity: Positive | None = None
    spill_velocity: Positive | None = None
    temperature: float | None = Field(None, ge=0, le=45)
    background: RiverQuality = RiverQuality()
    decay: Pollutants = Pollutants()
    reaeration: NonNegative | None = None


class Sewage(Table):
    """The daily use of one site, and where its sewage goes."""

    site: Name
    day_staff: NonNegative = 0
    staff: NonNegative = 0
    staff_quota: Positive | None = None
    """Litres of sewage a day from each of `staff`, in place of the rule set's."""
    guests: NonNegative = 0
    diners: NonNegative = 0
    visitors: NonNegative = 0
    cars_washed: NonNegative = 0
    lorries_washed: NonNegative = 0
    days: float = Field(365, gt=0, le=366)
    discharge_class: Grade = 1
    raw: Effluent = Effluent()
    treated: Effluent = Effluent()
    into: Name | None = None


class WaterSettings(Table):
    """How surface water is assessed."""

    grade: Grade = 3
    rainfall: float | None = Field(None, gt=0, le=12_000)
    runoff_coefficient: Share = 0.9
    runoff_width: Positive | None = None
    runoff: Runoff = Runoff()
    region: int | None = Field(None, ge=1, le=5)
    samples: Source | None = None
    bodies: list[Body] = []
    sewage: list[Sewage] = []

    @model_validator(mode="after")
    def _check_unique_names(self) -> Self:
        """Refuse a water body or a sewage site that is listed twice."""
        for names in ([body.name for body in self.bodies], [row.site for row in self.sewage]):
            if repeated := sorted({name for name in names if names.count(name) > 1}):
                raise invalid("error.given_twice", names=repeated)
        return self


class GroundwaterSettings(Table):
    """The aquifer, and how it is assessed."""

    grade: Grade = 3
    conductivity: Positive | None = None
    """m/d"""
    gradient: float | None = Field(None, gt=0, le=1)
    porosity: float | None = Field(None, gt=0, le=1)
    days: float = Field(5000, ge=5000)
    flow_to: float | None = Field(None, ge=0, le=360)
    water_class: Literal["I", "II", "III", "IV"] = Field("III", alias="class")
    samples: Source | None = None

    @model_validator(mode="after")
    def _check_aquifer_keys(self) -> Self:
        """Require all or none of the aquifer's conductivity, gradient and porosity."""
        if len({value is None for value in (self.conductivity, self.gradient, self.porosity)}) > 1:
            raise invalid("error.all_or_none", keys=["conductivity", "gradient", "porosity"])
        return self
