"""`[road]` and `[[sections]]`."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from road_eia_gis.project.base import ChainageMetres, Name, NonNegative, OnRoute, Positive, Table, invalid

Pavement = Literal["asphalt", "concrete", "low_noise"]
RoadType = Literal["ground", "bridge", "tunnel"]
RoadClass = Literal["expressway", "1", "2", "3", "4"]
Carriageway = Literal["whole", "half", "own"]


class CrossSection(Table):
    """The keys that may change along the road. None leaves the value to the level below."""

    design_speed: Positive | None = None
    lanes: Annotated[int, Field(ge=1, le=24)] | None = None
    lane_width: Positive | None = None
    median: NonNegative | None = None
    shoulder: NonNegative | None = None
    side_slope: NonNegative | None = None
    crash_wall: NonNegative | None = None
    boundary: Positive | None = None
    land_take: Positive | None = None
    pavement: Pavement | None = None
    type: RoadType | None = None
    height: float | None = None
    slope: Annotated[float, Field(ge=-30, le=30)] | None = None
    """Per cent, up or down."""
    carriageway: Carriageway | None = None
    """A line is the `whole` road, or has `half` of its traffic and lanes, or has its `own`."""
    road_class: Annotated[RoadClass, BeforeValidator(str)] | None = Field(None, alias="class")
    existing_land_take: NonNegative | None = None
    """From the centre line, the land that is already road."""


class RoadSettings(CrossSection, OnRoute):
    """Values for the whole road."""

    start_chainage: ChainageMetres = 0.0


class Stretch(OnRoute):
    """A part of a route between two chainages; by default all of it."""

    route: Name | None = None
    start: ChainageMetres | None = Field(None, alias="from")
    end: ChainageMetres | None = Field(None, alias="to")
    _origin: str = PrivateAttr("")

    @model_validator(mode="after")
    def _check_from_before_to(self) -> Self:
        """Refuse a stretch whose `from` is not before its `to`."""
        if self.start is not None and self.end is not None and self.start >= self.end:
            raise invalid("error.from_after_to")
        return self

    @property
    def chainages(self) -> list[float]:
        """The stretch's `from` and `to` chainages in metres, as far as they are given."""
        return [chainage for chainage in (self.start, self.end) if chainage is not None]

    def from_table(self, origin: str) -> Self:
        """Mark the row as read from a table, at this file and row."""
        self._origin = origin
        return self

    def key(self, rows: "Sequence[Stretch]", table: str = "traffic") -> str:
        """Name this row for messages: its file and row, or else its place in the project file."""
        typed = [id(row) for row in rows if not row._origin]
        return self._origin or f"{table}[{typed.index(id(self)) + 1}]"


class SectionRow(Stretch, CrossSection):
    """Values for one stretch."""
