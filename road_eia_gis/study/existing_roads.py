"""The roads that are there without the project, and the parts of them that it replaces."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.arrays import Bools, Floats
from road_eia_gis.errors import InputError
from road_eia_gis.io import LayerKind
from road_eia_gis.project.noise import ExistingRoads as ExistingRoadSettings
from road_eia_gis.road import RoadDesign, RoadModel, Route, build_road, road_kind
from road_eia_gis.standards import Rules
from road_eia_gis.study.road_levels import (
    HEADROOM_M,
    describe_places,
    nearest_places,
    on_different_levels,
    rise_m,
    runs_along,
)
from road_eia_gis.study.stretches import SPAN, joined, runs, shared_m
from road_eia_gis.words import Message

_STEP_M = 10.0
_CROSSING_M = 300.0  # an old road that gets from one side of the project to the other so soon crosses it
_LONGEST_SPAN_M = 200.0  # over the old road, a longer bridge is a viaduct and a shorter one a rebuilt bridge
_LEAST_M = 50.0  # a shorter stretch under the project is a road that joins or crosses it
_ONLY_OF_THE_PROJECT = ("land_take", "existing_land_take", "start_chainage")
_AS_THE_NEW_ROAD = (
    *("design_speed", "lanes", "lane_width", "median", "shoulder", "side_slope", "crash_wall"),
    *("pavement", "type", "height", "slope"),
)


@dataclass(frozen=True)
class ExistingRoads:
    """The model of the roads that are there today."""

    road: RoadModel
    replaced: pd.DataFrame
    """The stretches whose traffic becomes the project's."""

    def is_replaced(self, routes: np.ndarray, stations_m: Floats) -> Bools:
        """True for each place on an existing road that lies on a stretch which the new road replaces."""
        places = pd.DataFrame({"route": routes, "start_m": stations_m - 0.01, "end_m": stations_m + 0.01})
        return shared_m(places, self.replaced).sum(axis=1) > 0


@contextmanager
def about_existing_roads() -> Iterator[None]:
    """Label the block's messages as being about the existing roads, and not the project's road."""
    try:
        with journal.trial() as said:
            yield
    except InputError as error:
        raise InputError.of(Message("text.of_existing", said=p) for p in error.problems) from error
    kinds = (said.warnings, journal.warn), (said.assumptions, journal.assume), (said.notes, journal.note)
    for messages, tell in kinds:
        for message in messages:
            tell("text.of_existing", said=message)


def existing_roads_kind(given: ExistingRoadSettings) -> LayerKind:
    """The layer `existing_roads`, which has the fields of the road's own layer."""
    return replace(road_kind(given.traffic), name="existing_roads", without_effect=_ONLY_OF_THE_PROJECT)


def old_road_on_the_same_line(sections: gpd.GeoDataFrame, given: ExistingRoadSettings) -> gpd.GeoDataFrame:
    """Make the layer `existing_roads` from the sections that the project rebuilds.

    The old road has the new one's cross-section, but for its class and for what `given` says of it.
    """
    if any(row.columns() for row in given.traffic):
        raise InputError("error.existing_incomplete")
    unsaid = [key for key in _AS_THE_NEW_ROAD if getattr(given.road, key) is None]
    fields = [field.name for field in existing_roads_kind(given).fields]
    layer = pd.DataFrame(sections[["route", *unsaid]]).reindex(columns=fields)
    layer = layer.astype(dict.fromkeys(["road_class", "start_chainage", "carriageway"], object))
    journal.assume("assumption.old_road_on_the_same_line")
    layer["origin"] = "noise.existing"
    return gpd.GeoDataFrame(layer, geometry=sections.geometry.force_2d()).reset_index(drop=True)


def build_existing_roads(
    layer: gpd.GeoDataFrame, given: ExistingRoadSettings, new_road: RoadModel, rules: Rules
) -> ExistingRoads:
    """Build the model of the existing roads, and find the stretches that the new road replaces."""
    with about_existing_roads():
        road = build_road(layer, None, RoadDesign(given.road, [], given.traffic), rules)
    if not given.remain:
        return ExistingRoads(road, joined(pd.DataFrame(road.sections[SPAN])))
    replaced = _replaced_stretches(road, new_road)
    if len(replaced):
        journal.note("note.existing_replaced", length=(replaced["end_m"] - replaced["start_m"]).sum())
    return ExistingRoads(road, replaced)


def _replaced_stretches(old: RoadModel, new: RoadModel) -> pd.DataFrame:
    """The stretches of the old road that run along the new one, within its width and on its level."""
    steps = pd.concat([_steps_within(route, old, new) for route in old.routes.values()], ignore_index=True)
    steps["run"] = runs(steps)
    crossings = [run for run, rows in steps.groupby("run") if _is_crossing(rows)]
    steps = steps[~steps["run"].isin(crossings)]
    # A short bridge or tunnel of the project, or one of the old road between replaced stretches, is rebuilt.
    apart = steps[steps["is_apart"]]
    lengths_m = (apart["end_m"] - apart["start_m"]).groupby(runs(apart)).transform("sum")
    may_be_rebuilt = apart["is_new_structure"] | apart["run"].isin(steps["run"][~steps["is_apart"]])
    staying = apart[(lengths_m > _LONGEST_SPAN_M) | ~may_be_rebuilt]
    by_z_alone = staying[staying["is_apart_by_z"]]
    if (by_z_m := (by_z_alone["end_m"] - by_z_alone["start_m"]).sum()) >= _LEAST_M:
        journal.warn("warning.stays_on_other_level", length=by_z_m)
    steps = steps.drop(staying.index)
    found = joined(steps)
    found = found[found["end_m"] - found["start_m"] >= _LEAST_M]
    doubtful = steps[steps["is_doubtful"]]
    if (doubtful_m := shared_m(doubtful, found).sum()) > _LONGEST_SPAN_M:
        journal.warn("warning.replaced_on_other_level", length=doubtful_m)
    return found


def _steps_within(route: Route, old: RoadModel, new: RoadModel) -> pd.DataFrame:
    """The short steps of an old route that run along the new road within its width, and how the two lie."""
    cuts_m = np.linspace(0, route.end_m, int(route.end_m // _STEP_M) + 2)
    middles_m = (cuts_m[1:] + cuts_m[:-1]) / 2
    sections = old.sections[old.sections["route"] == route.name]
    section = sections.index[np.maximum(np.searchsorted(sections["start_m"], middles_m) - 1, 0)]
    before = describe_places(
        old, pd.DataFrame({"route": route.name, "station_m": middles_m, "section": section})
    )
    after = nearest_places(new, route.point(middles_m))
    # The old centre line may lie in the median between two carriageways that keep their own lines.
    width_m = after["edge"] + before["lane_offset"] * (after["carriageway"] != "whole")
    is_within = (after["distance_m"] < width_m) & runs_along(after, before[["east", "north"]].to_numpy())
    is_apart_by_type = on_different_levels(before, after)
    is_apart_by_z = ~is_apart_by_type & _apart_by_z(before, after)
    is_apart = is_apart_by_type | is_apart_by_z
    steps = {
        "route": route.name,
        "start_m": cuts_m[:-1],
        "end_m": cuts_m[1:],
        "across": after["distance_m"] / width_m * np.where(after["side"] == "left", 1, -1),
        "is_apart": is_apart,
        "is_apart_by_z": is_apart_by_z,
        "is_new_structure": after["type"] != "ground",
        "is_doubtful": ~is_apart & (rise_m(before, after) >= HEADROOM_M),
    }
    return pd.DataFrame(steps)[is_within]


def _apart_by_z(old: pd.DataFrame, new: pd.DataFrame) -> Bools:
    """Whether the lines' Z leave headroom between the roads that no earthwork of the project accounts for."""
    old_above_m = old["z"].to_numpy() - new["z"].to_numpy()
    earthwork_m = new["height"].to_numpy(float)
    is_dug_away_or_buried = (np.abs(earthwork_m) >= HEADROOM_M) & (earthwork_m * old_above_m < 0)
    return (np.abs(old_above_m) >= HEADROOM_M) & ~is_dug_away_or_buried


def _is_crossing(steps: pd.DataFrame) -> bool:
    """True where the old road comes in on one side of the new one, and soon leaves it on the other."""
    first, last = steps["across"].iloc[[0, -1]]
    return bool(first * last < -0.25 and steps["end_m"].max() - steps["start_m"].min() <= _CROSSING_M)
