"""Grading ecology by what the works touch, and not by what lies in the range (HJ 19—2022, 6.1.2, 6.1.6)."""

import re
from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal
from road_eia_gis.io import Field
from road_eia_gis.io.vocabulary import worded_codes
from road_eia_gis.judging.naming import named
from road_eia_gis.judging.sensitivity import grade_called_for
from road_eia_gis.road import RoadModel
from road_eia_gis.shapes import single_parts, surfaces, united
from road_eia_gis.study import Study
from road_eia_gis.study.abreast import taking_from
from road_eia_gis.study.counting import cut_down
from road_eia_gis.study.footprint import UNITS
from road_eia_gis.study.stretches import SPAN, joined
from road_eia_gis.words import Message

_TAKEN_M2 = 0.5  # less is a sliver, as at a portal on the boundary
_LEAST_M = 1.0
_DOT_M = 1.0  # gives an area that is drawn as a point or a line some ground
_AROUND_M = 5.0


def by_touch(study: Study) -> bool:
    """Whether the rule set grades ecology stretch by stretch, by the areas that the works touch."""
    return bool(study.rules["scoping.ecology_grade"]["method"] == "touched")


def touched_stretches(study: Study) -> pd.DataFrame:
    """Stretches with a `grade`, and the `name` and `cause` that give it. They may overlap."""
    return study.once(_find_touched_stretches)


def reason_for(marks: pd.DataFrame) -> Message:
    """Word the reason why these stretches, all of one ecology grade, have that grade."""
    causes = [
        Message(f"reason.touch_{cause}", names=named(rows["name"]))
        for cause, rows in marks.groupby("cause", sort=False)
    ]
    return Message("reason.touch_all", causes=causes) if causes else Message("reason.touch_none")


def _find_touched_stretches(study: Study) -> pd.DataFrame:
    """Find the stretches that a sensitive area or a large footprint gives an ecology grade."""
    rule = study.rules["scoping.ecology_grade"]
    footprint = study.footprint
    frames = [pd.DataFrame(columns=[*SPAN, "grade", "name", "cause"]), *_stretches_at_areas(study)]
    if footprint.union(*UNITS).area > rule["large_km2"] * 1e6:
        whole = joined(pd.DataFrame(study.road.sections[SPAN]))
        frames.append(whole.assign(grade=2, name=f"{rule['large_km2']:g}", cause="large"))
    return pd.concat(frames, ignore_index=True).astype({"start_m": float, "end_m": float, "grade": int})


def _stretches_at_areas(study: Study) -> Iterator[pd.DataFrame]:
    """The stretches at each sensitive area that the works touch, with the grade that it gives them."""
    if (areas := study.protected_areas) is None:
        return
    rule = study.rules["scoping.ecology_grade"]
    footprint = study.footprint
    grades = grade_called_for(areas, study.rules)
    if names := "|".join(map(re.escape, rule["first_names"])):
        grades[(areas["kind"].fillna("") + " " + areas["name"]).str.contains(names, case=False)] = 1
    works = footprint.union(*UNITS) | footprint.already_road
    areas = _areas_near_works(areas[grades < 3], study.road, works)
    grades = grades[areas.index].mask(_named_after_reserve(areas, rule["first_kinds"], grades), 1)
    identities = areas["name"].where(areas["named"], areas["origin"])
    passing = {"ground": "roadbed", "bridge": "bridge"}
    taking = footprint.union(*set(UNITS) - {passing.get(kind) for kind in rule["lower_for"]})
    # The zones of one area are judged together: land taken in any of them is land taken in it.
    for (_, grade), rows in areas.groupby([identities, grades], sort=False):
        name = rows["name"].iloc[0]
        shape = rows.union_all()
        crossed = study.road.stretches_in(shape)
        dots = [part.buffer(_DOT_M) for part in _parts_without_area(shape) if works.intersects(part)]
        spans = taking_from(study, gpd.GeoSeries([surfaces(shape), *dots]), works, open_only=False)[SPAN]
        if spans.empty or (crossed.empty and not dots and surfaces(shape & works).area <= _TAKEN_M2):
            continue
        taken = surfaces(shape & taking).area > _TAKEN_M2 or any(
            map(taking.intersects, _parts_without_area(shape))
        )
        apart_m = sum(
            crossed[f"{kind}_m"].sum() for kind in ("bridge", "tunnel") if kind in rule["lower_for"]
        )
        if not taken and crossed["length_m"].sum() - apart_m < _LEAST_M:
            yield joined(spans).assign(grade=grade + 1, name=name, cause="lowered")
            continue
        if (
            crossed["bridge_m"].any()
            and surfaces(shape & works).area - (shape & footprint.union("bridge")).area < 1
        ):
            journal.assume("assumption.bridge_takes_land", name=name)
        cause = "unknown" if grade > 1 and rows["kind"].isna().any() else f"grade_{grade}"
        yield joined(spans).assign(grade=grade, name=name, cause=cause)


def _areas_near_works(areas: gpd.GeoDataFrame, road: RoadModel, works: BaseGeometry) -> gpd.GeoDataFrame:
    """The areas that come close to the works or to a tunnel, with long outlines cut down to there."""
    around = united([works.simplify(_DOT_M).buffer(_AROUND_M, quad_segs=1), road.strip(_AROUND_M)])
    near = areas.iloc[np.sort(areas.sindex.query(around, "intersects"))]
    return near.set_geometry(cut_down(near.geometry.to_numpy(), around), crs=areas.crs)


def _named_after_reserve(areas: pd.DataFrame, first_kinds: list[str], grades: pd.Series) -> pd.Series:
    """Which areas of a lower grade bear the name of a kind of grade 1, as a red line may of its reserve."""
    field = Field("kind", "choice", choices=tuple(first_kinds))
    is_worded = areas["name"].map(lambda name: bool(worded_codes(name, field))).astype(bool)
    is_raised = is_worded & (grades[areas.index] > 1)
    if is_raised.any():
        journal.warn("warning.graded_as_reserve", names=named(areas["name"][is_raised]))
    return is_raised


def _parts_without_area(shape: BaseGeometry) -> list[BaseGeometry]:
    """The parts of a shape that have no area."""
    return [part for part in single_parts(shape) if not part.area]
