"""Roads that are there without the project, as sources of noise."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from road_eia_gis.noise.emission.sources import Sources
from road_eia_gis.road import PERIODS
from road_eia_gis.study import Study
from road_eia_gis.study.existing_roads import ExistingRoads, about_existing_roads
from road_eia_gis.study.ground import Ground
from road_eia_gis.study.roadbed import Roadbed


@dataclass(frozen=True)
class RemainingRoadbed(Roadbed):
    """The existing roads without the stretches that the project replaces, whose decks and cuttings go too."""

    existing: ExistingRoads

    def pieces(self, short: bool = True) -> pd.DataFrame:
        """The straight pieces of the existing roads, without those that the project replaces."""
        pieces = super().pieces(short)
        middles_m = ((pieces["s0"] + pieces["s1"]) / 2).to_numpy()
        return pieces[~self.existing.is_replaced(pieces["route"].to_numpy(), middles_m)].reset_index(
            drop=True
        )


def sources(study: Study, natural: Ground) -> Sources | None:
    """Build the noise sources of the existing roads as they are today, or None if there are none."""
    existing = study.existing_roads
    if existing is None:
        return None
    study.project.noise.existing.assume_defaults("noise.existing", "remain", "in_background")
    with about_existing_roads():
        return Sources(Roadbed.of(existing.road, natural), study.project.noise, study.rules)


def scenario_rows(own_years: Sequence[int], years: Sequence[int]) -> list[int]:
    """For each year and period, the row of the latest of `own_years` up to it, or else of the earliest."""
    latest = np.maximum(np.searchsorted(own_years, years, side="right") - 1, 0)
    return [int(index) * len(PERIODS) + period for index in latest for period in range(len(PERIODS))]
