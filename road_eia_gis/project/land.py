"""`[land]` and `[soil]`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from road_eia_gis.project.base import Name, NonNegative, Positive, Share, Table, invalid


class LandSettings(Table):
    """How land, vegetation and views are assessed."""

    classes: dict[str, str] = {}
    """The class that each name or code of the land-use layer stands for."""
    biomass: dict[str, NonNegative] = {}
    """t/hm² by class."""
    restored_share: Share = 0.0
    greening: NonNegative = 0.0
    """m²"""
    ndvi_scale: Positive = 1.0
    ndvi_soil: float | None = Field(None, ge=-1, le=1)
    ndvi_vegetation: float | None = Field(None, ge=-1, le=1)
    new_expressway: bool = True
    view_range: float = Field(3000, gt=0, le=20_000)

    @model_validator(mode="after")
    def _check_ndvi_ends(self) -> Self:
        """Require both or neither of the NDVI of soil and of vegetation, the soil's being lower."""
        soil = self.ndvi_soil
        vegetation = self.ndvi_vegetation
        if (soil is None) != (vegetation is None):
            raise invalid("error.all_or_none", keys=["ndvi_soil", "ndvi_vegetation"])
        if soil is not None and vegetation is not None and soil >= vegetation:
            raise invalid("error.ndvi_order")
        return self


class ErosionPhase(Table):
    """A time during which disturbed ground erodes faster."""

    name: Name
    years: Positive
    modulus: dict[str, NonNegative]
    """t/(km²·a) by unit."""
    area: Literal["all", "unpaved"] = "all"


class Earthwork(Table):
    """Volumes in m³, all in the same state of compaction."""

    cut: NonNegative | None = None
    fill: NonNegative | None = None
    borrow: NonNegative | None = None
    spoil: NonNegative | None = None
    tunnel_section: Positive | None = None
    """m²"""

    @model_validator(mode="after")
    def _check_cut_with_fill(self) -> Self:
        """Require both or neither of `cut` and `fill`."""
        if (self.cut is None) != (self.fill is None):
            raise invalid("error.all_or_none", keys=["cut", "fill"])
        return self


class SoilSettings(Table):
    """Erosion and earthwork."""

    background: NonNegative | None = None
    """t/(km²·a)"""
    disturbed: dict[str, NonNegative] = {}
    """m² by unit, in place of the area that is drawn."""
    phases: list[ErosionPhase] = []
    earthwork: Earthwork | None = None
