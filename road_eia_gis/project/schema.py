"""The top level of the project file."""

import re
from typing import Literal, Self

from pydantic import model_validator

from road_eia_gis.project.air import AirSettings
from road_eia_gis.project.avoid import AvoidSettings
from road_eia_gis.project.base import Name, Table, invalid
from road_eia_gis.project.baseline import BaselineSettings
from road_eia_gis.project.construction import ConstructionSettings
from road_eia_gis.project.inputs import InputsSettings
from road_eia_gis.project.land import LandSettings, SoilSettings
from road_eia_gis.project.layers import Layers
from road_eia_gis.project.management import InvestmentSettings, WasteSettings
from road_eia_gis.project.maps import MapsSettings
from road_eia_gis.project.mitigation import MitigationSettings
from road_eia_gis.project.noise import NoiseSettings
from road_eia_gis.project.outputs import OutputsSettings, ReportSettings
from road_eia_gis.project.risk import RiskSettings
from road_eia_gis.project.road import RoadSettings, SectionRow
from road_eia_gis.project.source import Source
from road_eia_gis.project.traffic import TrafficRow
from road_eia_gis.project.water import GroundwaterSettings, WaterSettings

Surveyed = Literal["protected_areas", "water", "intakes", "wells", "receptors"]


class Project(Table):
    """A validated project file."""

    format: Literal[1]
    name: Name = ""
    standard: str = "liaoning-2023"
    language: Literal["zh", "en"] = "zh"
    crs: Name | None = None
    layers: Layers
    none_found: list[Surveyed] = []
    """The layers that a survey looked for and found empty."""
    road: RoadSettings = RoadSettings()
    sections: list[SectionRow] = []
    sections_table: Source | None = None
    traffic: list[TrafficRow] = []
    traffic_table: Source | None = None
    workbook: Source | None = None
    """Sheets of the road, its sections, traffic and receptors."""
    noise: NoiseSettings = NoiseSettings()
    air: AirSettings = AirSettings()
    mitigation: MitigationSettings = MitigationSettings()
    construction: ConstructionSettings = ConstructionSettings()
    baseline: BaselineSettings = BaselineSettings()
    land: LandSettings = LandSettings()
    soil: SoilSettings = SoilSettings()
    water: WaterSettings = WaterSettings()
    groundwater: GroundwaterSettings = GroundwaterSettings()
    risk: RiskSettings = RiskSettings()
    waste: WasteSettings = WasteSettings()
    investment: InvestmentSettings = InvestmentSettings()
    avoid: AvoidSettings = AvoidSettings()
    maps: MapsSettings = MapsSettings()
    report: ReportSettings = ReportSettings()
    outputs: OutputsSettings = OutputsSettings()
    inputs: InputsSettings = InputsSettings()

    @property
    def last_year(self) -> int | None:
        """The last year that has traffic."""
        return max((row.year for row in self.traffic), default=None)

    @property
    def says_rebuilding(self) -> bool:
        """True if `report.nature`, or without it the name, speaks of a reconstruction or a widening."""
        words = "改建|扩建|改造|reconstruct|rebuil|widen|upgrad"
        return bool(re.search(words, self.report.nature or self.name, re.IGNORECASE))

    @model_validator(mode="after")
    def _check_none_found(self) -> Self:
        """Refuse a layer that is both given and listed in `none_found`."""
        for name in self.none_found:
            if getattr(self.layers, name):
                raise invalid("error.found_and_none", name=name)
        return self
