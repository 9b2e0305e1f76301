"""`[construction]`."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from road_eia_gis.project.base import Name, Positive, Table, invalid
from road_eia_gis.project.road import Stretch

Level = Annotated[float, Field(ge=0, le=160)]


class Machine(Table):
    """A machine of the standards' tables, by its name alone, or one's own with a level or a sound power."""

    name: Name
    level: Level | None = None
    distance: Positive = 5.0
    power: Level | None = None
    count: int = Field(1, ge=1)
    duty: float = Field(1.0, gt=0, le=1)
    """The share of the time for which it runs."""

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        """Let a bare name stand for a machine's table with only that name."""
        return {"name": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _check_level_or_power(self) -> Self:
        """Refuse both a measured level and a sound power, or a distance without a level."""
        measured = self.level is not None
        if (measured and self.power is not None) or (not measured and "distance" in self.model_fields_set):
            raise invalid("error.machine_strength")
        return self


class Phase(Stretch):
    """Machines that work together."""

    name: Name
    machines: list[Machine] = Field(min_length=1)
    where: Literal["road", "ground", "bridge", "mixing_plant", "yard"] = "road"


class ConstructionSettings(Table):
    """The machinery of each phase of construction."""

    phases: list[Phase] = []
    load: Literal["high", "low"] = "high"
    hoarding: float = Field(0.0, ge=0, le=25)
    """The dB that a hoarding on the site boundary takes off."""
