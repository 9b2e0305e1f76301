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


def source_line_geometry(road: RoadModel, settings: NoiseSettings, rules: Rules) -> Floats:
    """Tabulate each section's line source: lane offset, elevation, height over the ground, 1 if soft."""
    sections = road.sections
    height = sections["height"].to_numpy()
    grounded = (sections["type"] != "bridge") | rules["noise.ground"]["on_bridges"]
    soft = grounded & (settings.ground == "soft")
    over_ground = np.maximum(height, 0) + settings.source_height
    return np.column_stack([sections["lane_offset"], height + settings.source_height, over_ground, soft])


@dataclass(frozen=True)
class Profile:
    """The standard's formula for a straight road. Arrays are indexed [scenario, section]."""

    road: RoadModel
    emitted: Emission
    settings: NoiseSettings
    rules: Rules

    def level(self, distance_m: Number) -> Floats:
        """Compute the level in dB at a distance from the centre line, for each scenario and section."""
        return self._level_from_source_lines(
            distance_m, source_line_geometry(self.road, self.settings, self.rules)
        )

    def level_beside(self, sections: Ints, distance_m: Floats) -> Floats:
        """Compute levels [scenario, place] at places, each at its distance from one section's centre line."""
        return self._level_from_source_lines(
            distance_m, source_line_geometry(self.road, self.settings, self.rules), sections
        )

    def compliance_distance(self, limit_db: Number) -> Floats:
        """Find the distance from the centre line at which the level falls to a limit.

        It is 0 if the limit is met at the road's edge.
        """
        lines = source_line_geometry(self.road, self.settings, self.rules)
        edge = self.road.sections["edge"].to_numpy()
        near = np.broadcast_to(edge, self.emitted.energy.shape)
        far = np.full_like(near, _FURTHEST_M)
        for _ in range(30):  # beyond the edge the level only falls, so halving finds the place
            middle = np.sqrt(near * far)
            over = self._level_from_source_lines(middle, lines) > limit_db
            near = np.where(over, middle, near)
            far = np.where(over, far, middle)
        return np.where(self._level_from_source_lines(edge, lines) > limit_db, far, 0.0)

    def limits(self, zone: str) -> Floats:
        """Return an acoustic class's limit in dB for each scenario, as a column."""
        return np.array([[self.rules["noise.limits"][zone][period]] for _, period in self.emitted.scenarios])

    def table(self) -> pd.DataFrame:
        """Build the `noise_profile` table: each section's levels at the standard distances.

        A distance that falls on the road has no level.
        """
        distances = self.rules["noise.profile"]["distances_m"]
        edge = self.road.sections["edge"].to_numpy()
        levels = [np.where(distance > edge, self.level(distance), np.nan) for distance in distances]
        return self._table_by_section(
            [{"distance_m": d, "level_db": at} for d, at in zip(distances, levels, strict=True)]
        )

    def compliance_table(self) -> pd.DataFrame:
        """Build the `noise_compliance` table: where class 4a and the project's class comply."""
        boundary = self.road.sections["boundary"].to_numpy()
        cases = []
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
        return self._table_by_section(cases)

    def _level_from_source_lines(
        self, distance_m: Number, lines: Floats, sections: Ints | slice = slice(None)
    ) -> Floats:
        """Compute levels [scenario, section] at a distance: emission less distance, air and ground losses."""
        offset, elevation, height, soft = lines[sections].T
        r = formulas.equivalent_distance(distance_m, offset, self.settings.height - elevation)
        loss = formulas.distance_attenuation(r, self.emitted.light[:, sections])
        loss += formulas.air_attenuation(r, self.settings.air_absorption)
        loss += soft * formulas.ground_attenuation(r, (height + self.settings.height) / 2)
        return formulas.level(self.emitted.energy)[:, sections] - loss

    def _table_by_section(self, cases: list[dict]) -> pd.DataFrame:
        """Build a table with a row for each section, scenario and case, where there is traffic."""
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
