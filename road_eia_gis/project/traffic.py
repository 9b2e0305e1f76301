"""`[[traffic]]`."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from road_eia_gis.project.base import Table, invalid
from road_eia_gis.project.road import Stretch


def _number_or_column(value: Any) -> float | str:
    """Accept a column's name or a finite number of at least zero, and refuse anything else."""
    if isinstance(value, str):
        return value
    if type(value) not in (int, float) or not 0 <= value < float("inf"):
        raise invalid("error.not_amount", value=value)
    return float(value)


Amount = Annotated[float | str, PlainValidator(_number_or_column)]
"""A number that is not negative, or the name of a column of the road layer."""


class Speeds(Table):
    """km/h by class. A class left out takes the standard's speed formula."""

    small: Amount | None = None
    medium: Amount | None = None
    large: Amount | None = None


class Mix(Speeds):
    """Shares of the vehicles by class."""

    lorry_train: Amount | None = None


class Flows(Mix):
    """Vehicles by class. With `total`, small vehicles are the remainder."""

    total: Amount | None = None

    @model_validator(mode="after")
    def _check_total_or_small(self) -> Self:
        """Refuse `total` together with `small`, which is what remains of the total."""
        if self.total is not None and self.small is not None:
            raise invalid("error.total_and_small")
        return self


_FORMS = ({"day", "night"}, {"daily", "day_share"}, {"pcu_per_day", "mix", "day_share"})


class TrafficRow(Stretch):
    """The traffic of one year, both directions together, in one of three forms."""

    year: int = Field(ge=1900, le=2200)
    day: Flows | None = None
    night: Flows | None = None
    daily: Flows | None = None
    pcu_per_day: Amount | None = None
    mix: Mix | None = None
    day_share: Amount | None = None
    peak_hour_share: Amount = 0.08
    speed: Speeds = Speeds()
    night_speed: Speeds = Speeds()
    """Where it differs from `speed`."""
    flows_of: Literal["road", "carriageway"] | None = None
    """Whether the flows are those of the whole road, or of one carriageway. By default the rows tell."""

    @model_validator(mode="after")
    def _check_traffic_form(self) -> Self:
        """Require the keys of exactly one of the ways of giving traffic."""
        given = {key for form in _FORMS for key in form if getattr(self, key) is not None}
        if given not in _FORMS:
            raise invalid("error.traffic_form", given=sorted(given) or "-")
        return self

    def columns(self) -> set[str]:
        """The columns of the road layer that this row names."""
        amounts = [self.pcu_per_day, self.day_share, self.peak_hour_share]
        for group in (self.day, self.night, self.daily, self.mix, self.speed, self.night_speed):
            amounts += [amount for _, amount in group or ()]
        return {amount for amount in amounts if isinstance(amount, str)}
