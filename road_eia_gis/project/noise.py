"""`[noise]`."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from road_eia_gis.project.base import ChainageMetres, Name, NonNegative, OnRoute, Positive, Table, as_list
from road_eia_gis.project.construction import Machine
from road_eia_gis.project.road import RoadSettings, Stretch
from road_eia_gis.project.traffic import TrafficRow

ZoneClass = Literal["0", "1", "2", "3", "4a", "4b"]
Level = Annotated[float, Field(ge=0, le=140)]


class Background(Table):
    """Levels without the project, in dB(A)."""

    day: Level | None = None
    night: Level | None = None


class Canyon(Stretch):
    """A stretch of street between two rows of buildings."""

    spacing: Positive
    building_height: Positive
    """The mean height of the lower side."""
    surface: Literal["reflecting", "absorbing"] = "reflecting"


class Place(OnRoute):
    """A chainage, or a table that also names the route."""

    route: Name | None = None
    chainage: ChainageMetres


def _as_place(value: Any) -> Any:
    """Let a bare chainage stand for a place's table with only that chainage."""
    return value if isinstance(value, dict | Place) else {"chainage": value}


Places = Annotated[list[Annotated[Place, BeforeValidator(_as_place)]], BeforeValidator(as_list)]


class ExistingRoads(Table):
    """The cross-section and the traffic of `layers.existing_roads`."""

    road: RoadSettings = RoadSettings()
    traffic: list[TrafficRow] = []
    remain: bool = True
    """False where the project replaces them, as a widening does."""
    in_background: bool = False
    """Whether the background levels were measured with their noise in them."""


class Plant(Table):
    """What runs at one of the sites once the road is open, such as pumps and cooling towers."""

    site: Name
    machines: list[Machine] = Field(min_length=1)


class NoiseSettings(Table):
    """How traffic noise is predicted and judged."""

    zone: Annotated[ZoneClass, BeforeValidator(str)] = "2"
    background: Background = Background()
    ground: Literal["soft", "hard"] = "soft"
    air_absorption: float = Field(2.4, ge=0, le=200)
    distance_law: Literal["by_flow", "by_peak_flow", "line"] | None = None
    """None leaves it to the rule set."""
    source_height: NonNegative = 1.0
    height: NonNegative = 1.2
    grid: NonNegative = 10.0
    ray_step: float = Field(1.0, ge=0.05, le=5)
    reflections: int = Field(0, ge=0, le=2)
    """How many times a path may be reflected."""
    facade_absorption: float = Field(0.2, ge=0, le=1)
    tunnel_absorption: float = Field(0.04, gt=0, le=1)
    """The parameter a of a tunnel's lining. The default is that of bare concrete."""
    tree_height: Positive = 10.0
    strip: bool = True
    facade_spacing: Annotated[float, Field(ge=1)] = 10.0
    junctions: Places = []
    canyons: list[Canyon] = []
    plant: list[Plant] = []
    vertical_sections: Places = []
    existing: ExistingRoads = ExistingRoads()
