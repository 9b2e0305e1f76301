"""The works against red lines, farmland and reserves: the one calculation behind every statement of it."""

from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.arrays import Floats, Geometries
from road_eia_gis.road import RoadModel
from road_eia_gis.scoping.pieces import Pieces, cut_pieces, numbered_areas
from road_eia_gis.scoping.summary import summarise
from road_eia_gis.scoping.untouched import centre_lines, shortest_ways, untouched_rows
from road_eia_gis.shapes import united
from road_eia_gis.study import Study
from road_eia_gis.study.area_coverage import uncovered_stretches
from road_eia_gis.study.area_reading import AreaSurvey
from road_eia_gis.study.counting import RoadAxis, split_into_steps
from road_eia_gis.study.footprint import SLIVER_M2, Footprint

PARCEL_REACH_M = 200.0
"""Where no range is wanted, a file of thousands of parcels is read only this far round the works."""
_SHORTEST_CROSSING_M = 0.01
_CHECK_TOLERANCE = 0.1  # in metres or square metres


@dataclass(frozen=True)
class Overlay:
    """Each result is worked out when it is first asked for. A `feature` is a position in `areas`."""

    road: RoadModel
    footprint: Footprint
    survey: AreaSurvey
    districts: gpd.GeoSeries | None

    @cached_property
    def areas(self) -> gpd.GeoDataFrame:
        """The features of the protected areas, as `numbered_areas` gives them."""
        return numbered_areas(self.survey.areas)

    @cached_property
    def pieces(self) -> Pieces:
        """The pieces of the features that the works cover. What the user should know of them is reported."""
        pieces = cut_pieces(self.areas, self.road, self.footprint, self.districts)
        _report_overlaps(pieces)
        homeless = pieces.taken[pieces.taken["district"].isna() & (pieces.taken["tenure"] != "already_road")]
        if self.districts is not None and len(homeless):
            numbers = list(homeless["piece"][:10])
            area_m2 = homeless["total_m2"].sum()
            journal.warn("warning.pieces_in_no_district", count=len(homeless), area=area_m2, pieces=numbers)
        return pieces

    @cached_property
    def stretches(self) -> pd.DataFrame:
        """The stretches of centre line inside each area, with the columns of `RoadAxis.stretches_in`."""
        found = self._axis.stretches_in(self.areas.geometry.to_numpy())
        length_m = (found["end_m"] - found["start_m"]).groupby(found["feature"]).transform("sum")
        return found[length_m >= _SHORTEST_CROSSING_M].reset_index(drop=True)

    @cached_property
    def ways(self) -> Geometries:
        """The shortest line from the centre line to each feature. It is missing for one that is crossed."""
        ways = np.full(len(self.areas), None, object)
        is_apart = ~self.areas.index.isin(self.stretches["feature"])
        ways[is_apart] = shortest_ways(centre_lines(self.road), self.areas.geometry.to_numpy()[is_apart])
        return ways

    @cached_property
    def distances_m(self) -> Floats:
        """The distance from the centre line to each feature; 0 for one that is crossed."""
        return np.nan_to_num(shapely.length(self.ways))

    @cached_property
    def touched(self) -> list[int]:
        """The features that the centre line enters or the works stand on."""
        return sorted({*self.stretches["feature"], *self.pieces.covered["feature"]})

    @cached_property
    def uncovered(self) -> dict[int, pd.DataFrame]:
        """The stretches of road that the layers of a kind do not reach, by `kind_number`."""
        missed = {}
        for number, features in self.areas.groupby("kind_number"):
            stretches = uncovered_stretches(features, self.survey, self.road)
            if stretches is not None:
                missed[number] = stretches
        return missed

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The table `overlay_summary`, with `kind_number` and `area_number`."""
        in_districts = None if self.districts is None else self._axis.stretches_in(self.districts.to_numpy())
        works = united([self.footprint.permanent, self.footprint.temporary])
        untouched = untouched_rows(self.areas, self.touched, self.distances_m, works, self.uncovered)
        table = summarise(
            self.pieces, split_into_steps(self.stretches, in_districts), self.districts, untouched
        )
        is_of_all_kinds = table["kind_number"].isna()
        misses_road = table["kind_number"].isin(self.uncovered) | (is_of_all_kinds & bool(self.uncovered))
        table["covers_road"] = ~misses_road
        check_totals(table, self.road, self.footprint)
        return table

    @cached_property
    def _axis(self) -> RoadAxis:
        """The road as one line."""
        return RoadAxis(self.road)


def overlay_of(study: Study) -> Overlay | None:
    """The overlay of a study that has protected areas. Ask through `Study.once`."""
    if study.area_survey is None:
        return None
    return Overlay(study.road, study.footprint, study.area_survey, study.districts)


def check_totals(summary: pd.DataFrame, road: RoadModel, footprint: Footprint) -> None:
    """Stop if more is crossed than there is road, or more occupied than is taken. That would be our error."""
    limits = {
        "crossed_length_m": road.sections.length.sum(),
        "occupied_area_m2": footprint.permanent.area,
        "temporary_area_m2": footprint.temporary.area,
    }
    for column, limit in limits.items():
        greatest = summary[column].max()
        if greatest > limit * (1 + 1e-6) + _CHECK_TOLERANCE:
            raise RuntimeError(f"The overlay gives {column} = {greatest:.1f}, of only {limit:.1f} in all")


def _report_overlaps(pieces: Pieces) -> None:
    """Say where the features of one kind lie over one another within the works."""
    ceded = pieces.ceded[pieces.ceded["tenure"] != "already_road"]
    for layer, rows in ceded.groupby("source_layer", sort=False):
        if rows["area_m2"].sum() > SLIVER_M2:
            largest = rows.sort_values("area_m2", ascending=False)["source_row"].unique()
            area_m2 = united(rows.geometry.to_numpy()).area
            journal.warn(
                "warning.source_overlaps",
                path=layer,
                count=len(largest),
                area=area_m2,
                rows=list(largest[:5]),
            )
