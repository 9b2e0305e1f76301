"""Where the noise of a road that is being rebuilt may count twice: in the background and in the forecast."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from road_eia_gis.judging.naming import named, receptor_names
from road_eia_gis.noise.receptors.levels import Levels
from road_eia_gis.road import PERIODS
from road_eia_gis.study import Study
from road_eia_gis.words import Message

_UNCHANGED_DB = 0.005


def old_road_findings(tabled: Levels, study: Study) -> Iterator[Message]:
    """Name the receptors beside a rebuilt road whose background may still hold that road's noise.

    Its share is taken out of a measured level only if its traffic is known.
    """
    assert study.receptors is not None
    points = tabled.points
    settings = study.project.noise.existing
    names = points["id"].map(receptor_names(study.receptors))
    is_given = ~np.isnan(tabled.given).all(axis=0)
    is_measured = points[[f"present_{period}" for period in PERIODS]].notna().any(axis=1).to_numpy()
    groups: dict[str, pd.Series] = {}
    if study.existing_roads is not None and len(study.existing_roads.replaced):
        if "in_background" not in settings.model_fields_set:
            groups["finding.old_road_in_background"] = names[is_given & ~is_measured]
    else:
        rebuilt = study.rebuilt_sections
        if study.project.says_rebuilding and not rebuilt.any():
            rebuilt = np.ones_like(rebuilt)
        nothing_taken_out = (tabled.others >= tabled.present - _UNCHANGED_DB) & ~np.isnan(tabled.given)
        in_doubt = rebuilt[points["section"].to_numpy(int)] & nothing_taken_out.any(axis=0)
        has_the_old_road = is_measured | settings.in_background
        groups["finding.old_road_twice"] = names[in_doubt & has_the_old_road]
        groups["finding.old_road_unknown"] = names[in_doubt & ~has_the_old_road]
    for key, own in groups.items():
        if len(own):
            yield Message(key, names=named(own))


def stand_in_findings(tabled: Levels, study: Study) -> Iterator[Message]:
    """Name the receptors at which the project's level was taken out of the present one as the old road."""
    assert study.receptors is not None
    points = tabled.points[tabled.points["old_road_stand_in"]]
    if len(points):
        yield Message(
            "finding.old_road_stand_in", names=named(points["id"].map(receptor_names(study.receptors)))
        )
