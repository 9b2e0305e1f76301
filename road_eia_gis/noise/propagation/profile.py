"""Levels and compliance distances beside an endless straight road in the open, section by section."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from road_eia_gis.arrays import Floats, Ints, Number
from road_eia_gis.noise import formulas
from road_eia_gis.noise.emission.strength import Emission
from road_eia_gis.project.noise import NoiseSettings
from road_eia_gis.road import RoadModel
from road_eia_gis.standards import Rules
from road_eia_gis.study.alignment import STRETCH, by_section

_FURTHEST_M = 1e6


def source_lines(road: RoadModel, settings: NoiseSettings, rules: Rules) -> Floats:
    """For each section: outer lane offset, source elevation, source height over the ground, 1 if soft."""
    sections = road.sections
    height = sections["height"].to_numpy()
    grounded = (sections["type"] != "bridge") | rules["noise.ground"]["on_bridges"]
    soft, over_ground = grounded & (settings.ground == "soft"), np.maximum(height, 0) + settings.source_height
    return np.column_stack([sections["lane_offset"], height + settings.source_height, over_ground, soft])


@dataclass(frozen=True)
class Profile:
    """The standard's formula for a straight road. Arrays are indexed [scenario, section]."""

    road: RoadModel
    emitted: Emission
    settings: NoiseSettings
    rules: Rules

    def level(self, distance_m: Number) -> Floats:
        """The level at a distance from the centre line."""
        return self._level(distance_m, source_lines(self.road, self.settings, self.rules))

    def level_beside(self, sections: Ints, distance_m: Floats) -> Floats:
        """[scenario, place], for places each at a distance from the centre line of one section."""
        return self._level(distance_m, source_lines(self.road, self.settings, self.rules), sections)

    def compliance_distance(self, limit_db: Number) -> Floats:
        """From the centre line to where the level meets a limit; 0 if it does at the road's edge."""
        lines, edge = (
            source_lines(self.road, self.settings, self.rules),
            self.road.sections["edge"].to_numpy(),
        )
        near = np.broadcast_to(edge, self.emitted.energy.shape)
        far = np.full_like(near, _FURTHEST_M)
        for _ in range(30):  # beyond the edge the level only falls, so halving finds the place
            middle = np.sqrt(near * far)
            over = self._level(middle, lines) > limit_db
            near, far = np.where(over, middle, near), np.where(over, far, middle)
        return np.where(self._level(edge, lines) > limit_db, far, 0.0)

    def limits(self, zone: str) -> Floats:
        """The limits of a zone, as a column by scenario."""
        return np.array([[self.rules["noise.limits"][zone][period]] for _, period in self.emitted.scenarios])

    def table(self) -> pd.DataFrame:
        """The `noise_profile` table. A distance that falls on the road has no level."""
        distances, edge = self.rules["noise.profile"]["distances_m"], self.road.sections["edge"].to_numpy()
        levels = [np.where(distance > edge, self.level(distance), np.nan) for distance in distances]
        return self._rows(
            [{"distance_m": d, "level_db": at} for d, at in zip(distances, levels, strict=True)]
        )

    def compliance_table(self) -> pd.DataFrame:
        """The `noise_compliance` table, for class 4a and for the project's zone."""
        boundary, cases = self.road.sections["boundary"].to_numpy(), []
        for zone in dict.fromkeys(["4a", self.settings.zone]):
            distance = self.compliance_distance(self.limits(zone))
            beyond = np.maximum(distance - boundary, 0)
            cases.append(
                {
                    "zone": zone,
                    "limit_db": self.limits(zone),
                    "distance_m": distance,
                    "from_boundary_m": beyond,
                }
            )
        return self._rows(cases)

    def _level(self, distance_m: Number, lines: Floats, sections: Ints | slice = slice(None)) -> Floats:
        offset, elevation, height, soft = lines[sections].T
        r = formulas.equivalent_distance(distance_m, offset, self.settings.height - elevation)
        loss = formulas.distance_attenuation(r, self.emitted.light[:, sections])
        loss += formulas.air_attenuation(r, self.settings.air_absorption)
        loss += soft * formulas.ground_attenuation(r, (height + self.settings.height) / 2)
        return formulas.level(self.emitted.energy)[:, sections] - loss

    def _rows(self, cases: list[dict]) -> pd.DataFrame:
        shape = self.emitted.energy.shape
        rows = [
            {"year": year, "period": period, "heard": self.emitted.energy[index] > 0}
            | {name: np.broadcast_to(value, shape)[index] for name, value in case.items()}
            for index, (year, period) in enumerate(self.emitted.scenarios)
            for case in cases
        ]
        table = by_section(self.road.sections[STRETCH], rows)
        heard = table.pop("heard")
        return table[heard].reset_index(drop=True)
