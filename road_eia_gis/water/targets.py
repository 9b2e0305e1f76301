"""What lies downstream of each place where the project meets water."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from road_eia_gis.results import Part
from road_eia_gis.study import Study
from road_eia_gis.study.downstream import INTAKES, intakes_known, targets_of, zones_known
from road_eia_gis.study.waters import Entry, Waters
from road_eia_gis.water.outfalls import Outfall
from road_eia_gis.words import Message, term

_COLUMNS = ["name", "kind", "below", "source_name", "route", "chainage_m", "downstream_m"]


class _Start(NamedTuple):
    """A place from which the search downstream begins."""

    below: str
    source_name: str
    route: str | None
    chainage_m: float
    water: str
    entries: list[Entry]


def add_targets(
    part: Part, study: Study, waters: Waters, taken: pd.DataFrame, outlets: list[Outfall]
) -> None:
    """Add the intakes and zones that lie downstream: the table `water_targets` and the layer `intakes`.

    `taken` holds the places where the land take reaches into water.
    """
    targets = targets_of(study)
    part.findings += _findings_on_missing_layers(study, targets is not None)
    if targets is None:
        return
    rows = []
    searches = []
    for start in _search_starts(waters, taken, outlets):
        found = [targets.search_below(*entry) for entry in start.entries]
        searches += [(start.water, search) for search in found]
        for target in sorted({target for search in found for target in search.found}):
            metres = min(search.found.get(target, np.inf) for search in found)
            rows.append((*targets.features.loc[target, ["name", "kind"]], *start[:4], metres))
    table = pd.DataFrame(rows, columns=_COLUMNS).sort_values(["downstream_m", "name"], ignore_index=True)
    part.tables["water_targets"] = table
    if len(intakes := targets.features[targets.features["kind"] == "intake"]):
        part.layers["intakes"] = intakes[["name", "geometry"]]
    for row in table.drop_duplicates(["name", "kind"]).itertuples():
        place = row.source_name if pd.isna(row.chainage_m) else study.road.text(row.route, row.chainage_m)
        values = {"name": row.name, "kind": term(row.kind), "below": term(row.below), "place": place}
        part.findings.append(Message("finding.target_below", **values, metres=row.downstream_m))
    doubts = list(targets.findings_on_unfinished_searches("finding.targets_doubtful", searches))
    part.findings += doubts
    if table.empty and not doubts:
        key = "finding.targets_none" if intakes_known(study) else "finding.zones_none"
        part.findings.append(Message(key, metres=targets.search_m))


def _search_starts(waters: Waters, taken: pd.DataFrame, outlets: list[Outfall]) -> Iterator[_Start]:
    """The places from which to search downstream: crossings in the open, water taken, and outfalls."""
    for row in waters.open_crossings.itertuples():
        yield _Start(
            "water_crossing", row.name, row.route, (row.from_m + row.to_m) / 2, row.name, row.entries
        )
    for row in taken.itertuples():
        yield _Start("water_taken", row.name, row.route, row.chainage_m, row.name, row.entries)
    for each in outlets:
        entries = [Entry(each.feature, each.point)]
        yield _Start("outfall", each.discharge.given.site, None, np.nan, each.water, entries)


def _findings_on_missing_layers(study: Study, any_given: bool) -> Iterator[Message]:
    """Say whether intakes and source-protection zones were not given, or were surveyed and not found."""
    intakes = intakes_known(study)
    zones = zones_known(study)
    if not intakes:
        yield Message("finding.intakes_not_assessed" if zones else "finding.targets_not_assessed")
    elif zones and not any_given:
        yield Message("finding.targets_none_found")
    elif study.found_none(INTAKES):
        yield Message("finding.intakes_none_found")
    if intakes and not zones:
        yield Message("finding.zones_not_assessed")
