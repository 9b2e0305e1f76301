"""`[risk]`."""

from typing import Self

from pydantic import model_validator

from road_eia_gis.project.base import NonNegative, Positive, Share, Table, invalid


class RiskSettings(Table):
    """Accidents with dangerous goods. Rates and volumes are facts of the region, and have no default."""

    accident_rate: Positive | None = None
    """For each million vehicle-km."""
    dangerous_share: Share | None = None
    """Of all vehicles."""
    tanker: Positive | None = None
    fire_water: NonNegative = 0.0
    """m³"""
    storm: NonNegative | None = None
    """mm"""

    @model_validator(mode="after")
    def _check_paired_keys(self) -> Self:
        """Refuse one of two keys that only work together, such as `tanker` without `storm`."""
        for pair in (("accident_rate", "dangerous_share"), ("tanker", "storm")):
            if len({getattr(self, key) is None for key in pair}) > 1:
                raise invalid("error.all_or_none", keys=list(pair))
        return self
