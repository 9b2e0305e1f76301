"""What is said of a road beside its line."""

from collections.abc import Sequence
from typing import NamedTuple

from road_eia_gis.project.road import RoadSettings, SectionRow
from road_eia_gis.project.traffic import TrafficRow


class RoadDesign(NamedTuple):
    """The tables `[road]`, `[[sections]]` and `[[traffic]]`."""

    road: RoadSettings
    sections: Sequence[SectionRow]
    traffic: Sequence[TrafficRow]
