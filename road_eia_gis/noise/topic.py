"""The noise assessment of a study."""

from collections.abc import Iterator
from functools import cached_property
from typing import cast

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal
from road_eia_gis.judging.verdicts import without_receptors
from road_eia_gis.noise import grids, mitigation, places
from road_eia_gis.noise.construction.tables import add_construction
from road_eia_gis.noise.emission.strength import emission
from road_eia_gis.noise.propagation import fan
from road_eia_gis.noise.propagation.profile import Profile
from road_eia_gis.noise.reach import Reach
from road_eia_gis.noise.receptors import exposure, tabling
from road_eia_gis.noise.receptors.close_calls import add_close_calls
from road_eia_gis.noise.receptors.levels import Levels
from road_eia_gis.noise.receptors.measurements import add_measurements
from road_eia_gis.noise.receptors.old_road import old_road_findings, stand_in_findings
from road_eia_gis.noise.receptors.points import heights_over_road, other_points, receptor_points
from road_eia_gis.noise.receptors.terms import terms_table
from road_eia_gis.noise.receptors.vertical import sections_table
from road_eia_gis.noise.setback import add_setback
from road_eia_gis.noise.surroundings import Surroundings
from road_eia_gis.results import Part, Results, range_of
from road_eia_gis.study import Study
from road_eia_gis.study.receptors import COUNTS
from road_eia_gis.words import Message, term

_AFTER_M = 300.0  # how far round the measures the grid is computed again


def noise_reach(study: Study) -> pd.DataFrame | None:
    """Tabulate each stretch's `reach_m`, the furthest distance at which a noise limit is exceeded.

    Returns None without traffic.
    """
    if not study.project.traffic:
        return None
    noise = study.once(Noise)
    return noise.reach.table_with_receptors(noise.levels)


def receptor_levels(study: Study) -> pd.DataFrame | None:
    """Return the table `noise_receptors`, of predicted levels. None without traffic or without receptors."""
    return study.once(Noise).receptor_table if study.project.traffic else None


def assess(study: Study, results: Results) -> Part:
    """Run the whole noise assessment of a study, with grids over the noise evaluation range."""
    return study.once(Noise).assess(range_of(results.layers["ranges"], "noise"))


def at_homes(study: Study, area: BaseGeometry) -> Part:
    """Compute only the levels at receptors, and who lives over the limit in an area before measures."""
    noise = study.once(Noise)
    part = Part("noise")
    if noise.receptor_table is not None:
        part.tables["noise_receptors"] = noise.receptor_table
    if (levels := noise.levels_with_buildings(area)) is not None:
        part.tables["noise_exposure"] = exposure.exposure_table({"before": levels}, study.rules)
    return part


class Noise:
    """The noise of a study that has traffic. Scoping needs some of it, so parts come on demand."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.settings = study.project.noise
        self.site = Surroundings(study)
        self.settings.assume_defaults("noise", "zone", "ground", "air_absorption", "source_height", "height")
        emitted = emission(study.road, self.settings, study.rules)
        self.profile = Profile(study.road, emitted, self.settings, study.rules)
        self.reach = Reach(self.site, self.profile)

    @cached_property
    def levels(self) -> Levels | None:
        """The levels at all points of the receptors, or None without receptors."""
        given = self.study.receptors
        return None if given is None else Levels.at(receptor_points(self.site), self.site)

    @cached_property
    def tabled(self) -> Levels | None:
        """The levels at those points of the receptors that the tables show, or None without receptors."""
        return self.levels and tabling.numbered(self.levels, tabling.tabled_rows(self.levels), self.study)

    @cached_property
    def receptor_table(self) -> pd.DataFrame | None:
        """The `noise_receptors` table, or None without receptors."""
        return None if self.tabled is None else tabling.receptor_table(self.tabled, self.study)

    def levels_with_buildings(self, area: BaseGeometry) -> Levels | None:
        """Compute the levels at the receptors, and at the other buildings of an area."""
        if self.site.buildings is None:
            return self.levels
        others = Levels.at(other_points(self.site, area), self.site)
        return others if self.levels is None else self.levels.joined(others)

    def assess(self, area: BaseGeometry) -> Part:
        """Compute all noise tables, layers and findings, with grids over the area."""
        part = Part("noise", method=list(self._method_statements()))
        year = places.design_year(self.study)
        part.tables["noise_profile"] = self.profile.table()
        part.tables["noise_compliance"] = self.profile.compliance_table()
        part.findings += self._reach_findings(part.tables["noise_compliance"])
        part.layers["noise_zones"] = self.site.zoning.layer(area, self.study.road.crs)
        part.layers.update(self.site.layers())
        self._add_receptors(part)
        add_measurements(part, self.study, self.site.existing_model)
        with journal.step("noise_facades"):
            levels = self._add_buildings(part, area, year)
            vertical = sections_table(self.site, self.tabled, year)
        if vertical is not None:
            part.tables["noise_vertical"] = vertical
        if self.settings.grid:
            part.add_grids(*grids.grids_before_measures(self.site, area, year))
        if levels is not None:
            self._add_measures(part, levels, area)
        add_setback(part, self.reach, year)
        add_construction(part, self.site, self.levels, self.tabled)
        return part

    def _add_receptors(self, part: Part) -> None:
        """Add the tables, the point layer and the findings on receptors to the results."""
        if self.tabled is None or self.levels is None:
            part.findings.append(without_receptors(self.study, "noise"))
            return
        above = heights_over_road(self.site, self.tabled.points).repeat(len(self.tabled.scenarios))
        part.tables["noise_receptors"] = cast(pd.DataFrame, self.receptor_table).assign(
            height_difference_m=above,
            zone_today=self.tabled.points["zone_today"].to_numpy().repeat(len(self.tabled.scenarios)),
        )
        part.tables["noise_terms"] = terms_table(self.tabled, self.site)
        spots = self.tabled.points.drop_duplicates("spot").reset_index(drop=True)
        shapes = shapely.points(spots[["x", "y"]])
        columns = ["id", "name", "point", "distance_m", "zone"]
        part.layers["noise_points"] = gpd.GeoDataFrame(
            spots[columns], geometry=shapes, crs=self.study.road.crs
        )
        part.findings += tabling.findings(self.receptor_table)
        if doubts := list(old_road_findings(self.tabled, self.study)):
            part.findings += doubts
            journal.warn("warning.old_road_twice")
        part.findings += stand_in_findings(self.tabled, self.study)
        add_close_calls(part, self.site, self.levels)

    def _add_buildings(self, part: Part, area: BaseGeometry, year: int) -> Levels | None:
        """Add the façade and building layers to the results, and return the levels at all points."""
        levels = self.levels_with_buildings(area)
        if levels is None or self.site.buildings is None:
            return levels
        peopled = levels.points[levels.points[COUNTS].any(axis=1)]
        if peopled["nearest"].any() and peopled["id"].isna().any():
            journal.warn("warning.counted_twice")
        facades = part.layers["noise_facades"] = exposure.facade_layer(levels, self.study.road.crs)
        layer = part.layers["buildings"] = exposure.building_layer(self.site.buildings, facades, year)
        counts = {"count": layer["excess_db"].count(), "over": (layer["excess_db"] > 0).sum()}
        part.findings.append(Message("finding.noise_buildings", year=year, **counts))
        return levels

    def _add_measures(self, part: Part, levels: Levels, area: BaseGeometry) -> None:
        """Plan the mitigation, and add its tables, the people exposed and the grids after measures."""
        with journal.step("noise_mitigation"):
            plan = mitigation.Plan(self.site, levels)
            mitigation.add_plan(part, plan)
        cases = {"before": levels} | ({"after": plan.after} if plan.works else {})
        part.tables["noise_exposure"] = exposure.exposure_table(cases, self.study.rules)
        part.findings += exposure.findings(part.tables["noise_exposure"], plan.year)
        if plan.works and self.settings.grid:
            around = shapely.union_all(shapely.buffer(plan.works, _AFTER_M)) & area
            part.add_grids(*grids.grids_after_measures(self.site, plan.model, around, plan.year))

    def _method_statements(self) -> Iterator[Message]:
        """Yield the sentences that state which methods and clauses this assessment used."""

        def clauses(*names: str) -> dict[str, str]:
            """Look up the clause of each named noise rule."""
            return {name: self.study.rules[f"noise.{name}"]["clause"] for name in names}

        basics = clauses("emission", "distance", "ground", "limits")
        yield Message("method.noise", **basics, absorption=self.settings.air_absorption)
        kinds = set(self.site.scene.edges[fan.KIND])
        if kinds - {fan.WOOD, fan.COVER}:
            yield Message("method.noise_screening", **clauses("screening"), step=self.settings.ray_step)
        if self.site.scene.reflects and self.settings.reflections:
            self.settings.assume_defaults("noise", "facade_absorption")
            values = {"order": self.settings.reflections, "absorption": self.settings.facade_absorption}
            yield Message("method.noise_reflections", **clauses("reflections"), **values)
        elif self.site.scene.reflects:
            yield Message("method.noise_no_reflections")
        if self.site.model.mouths.any():
            self.settings.assume_defaults("noise", "tunnel_absorption")
            lining = self.settings.tunnel_absorption
            yield Message("method.noise_portals", **clauses("portals"), absorption=lining)
        if fan.WOOD in kinds:
            self.settings.assume_defaults("noise", "tree_height")
            yield Message("method.noise_woods", **clauses("woods"))
        if self.study.receptors is not None:
            yield Message("method.noise_points")
        if self.site.existing_model is not None:
            yield Message("method.noise_existing")

    def _reach_findings(self, compliance: pd.DataFrame) -> Iterator[Message]:
        """Yield the finding on the greatest distance at which the project's acoustic class is exceeded."""
        own = compliance[compliance["zone"] == self.settings.zone]
        if len(own):
            row = own.loc[own["distance_m"].idxmax()]
            when = {"year": row["year"], "period": term(row["period"])}
            distance = np.ceil(row["distance_m"])
            yield Message("finding.noise_reach", zone=self.settings.zone, distance=distance, **when)
