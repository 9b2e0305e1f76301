"""The roads that are there without the project, and the parts of them that it replaces."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.road import RoadModel, build_road, road_kind
from road_eia_gis.study.stretches import SPAN, joined, shared_m
from road_eia_gis.study.study import Study
from road_eia_gis.words import Message

_STEP_M = 10.0
_PARALLEL = 0.94  # the cosine of 20°
_LONGEST_SPAN_M = 200.0  # over the old road, a longer bridge is a viaduct and a shorter one a rebuilt bridge
_LEAST_M = 50.0  # a shorter stretch under the project is a road that joins or crosses it


@dataclass(frozen=True)
class ExistingRoads:
    road: RoadModel
    replaced: pd.DataFrame
    """The stretches whose traffic becomes the project's."""


def existing_roads_of(study: Study) -> ExistingRoads | None:
    """The existing roads, or None if the project has none."""
    return study.once(_existing)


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


def _existing(study: Study) -> ExistingRoads | None:
    given = study.project.noise.existing
    if bool(given.traffic) != bool(study.project.layers.existing_roads):
        raise InputError("error.existing_incomplete")
    if not given.traffic:
        return None
    project = study.project.model_copy(update={"road": given.road, "sections": [], "traffic": given.traffic})
    layer = study.layer(replace(road_kind(project), name="existing_roads"))
    with about_existing_roads():
        road = build_road(layer, None, project, study.rules)
    replaced = _built_over(road, study.road) if given.remain else joined(pd.DataFrame(road.sections[SPAN]))
    if given.remain and len(replaced):
        journal.note("note.existing_replaced", length=(replaced["end_m"] - replaced["start_m"]).sum())
    if len(replaced) and not (
        study.project.layers.existing_land or study.road.sections["existing_land_take"].any()
    ):
        journal.warn("warning.all_land_new")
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
