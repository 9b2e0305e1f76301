"""The roads that are there without the project, and the parts of them that it replaces."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.io import LayerKind
from road_eia_gis.project.noise import ExistingRoads as ExistingRoadSettings
from road_eia_gis.road import RoadDesign, RoadModel, build_road, road_kind
from road_eia_gis.standards import Rules
from road_eia_gis.study.stretches import SPAN, joined, shared_m
from road_eia_gis.words import Message

_STEP_M = 10.0
_PARALLEL = 0.94  # the cosine of 20°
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


@contextmanager
def about_existing_roads() -> Iterator[None]:
    """Mark what the road model says, which would otherwise seem to be about the project's road."""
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
    layer = layer.astype(dict.fromkeys(["road_class", "start_chainage"], object))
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
    replaced = _built_over(road, new_road)
    if len(replaced):
        journal.note("note.existing_replaced", length=(replaced["end_m"] - replaced["start_m"]).sum())
    return ExistingRoads(road, replaced)


def _built_over(old: RoadModel, new: RoadModel) -> pd.DataFrame:
    """The stretches of the old road that run along the new one, under its surface. A viaduct spares them."""
    found = []
    for name, route in old.routes.items():
        cuts = np.linspace(0, route.end_m, int(route.end_m // _STEP_M) + 2)
        middles = (cuts[1:] + cuts[:-1]) / 2
        place = new.locate(shapely.points(route.point(middles)))
        over, heading = new.sections.loc[place["section"]], np.zeros((len(place), 2))
        for own, rows in place.groupby("route").indices.items():
            heading[rows] = new.routes[own].heading(place["station_m"].to_numpy()[rows])
        was = old.sections["type"].to_numpy()[old.locate(shapely.points(route.point(middles)))["section"]]
        under = (place["distance_m"].to_numpy() < over["edge"].to_numpy()) & (
            np.abs((heading * route.heading(middles)).sum(axis=1)) > _PARALLEL
        )
        found.append(
            pd.DataFrame(
                {
                    "route": name,
                    "start_m": cuts[:-1],
                    "end_m": cuts[1:],
                    "kind": over["type"].to_numpy(),
                    "was": was,
                }
            )[under]
        )
    pieces = pd.concat(found, ignore_index=True)
    structures = pieces[(pieces["kind"] != "ground") & (pieces["kind"] != pieces["was"])]
    long = joined(structures)
    long = long[long["end_m"] - long["start_m"] > _LONGEST_SPAN_M]
    runs = joined(pieces.drop(structures.index[shared_m(structures, long).any(axis=1)]))
    return runs[runs["end_m"] - runs["start_m"] >= _LEAST_M]
