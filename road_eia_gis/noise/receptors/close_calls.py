"""Receptors that are within a limit only by a rule or for something that was left out."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from road_eia_gis import journal
from road_eia_gis.noise import formulas
from road_eia_gis.noise.construction.fixed import PointSources, operating_plant_sources
from road_eia_gis.noise.receptors.levels import Levels
from road_eia_gis.noise.receptors.points import coordinates
from road_eia_gis.noise.surroundings import Surroundings
from road_eia_gis.results import Part
from road_eia_gis.words import Message


def add_close_calls(part: Part, site: Surroundings, levels: Levels) -> None:
    """Name the receptors whose verdict would change with 10 lg r, reflections, or the sites' plant."""
    model = site.model
    weights = site.model.weights
    plant = operating_plant_sources(site.study)
    within = levels.margin.min(axis=0) <= 0
    if weights[:, 1].any():
        rule = site.study.rules["noise.distance"]
        line = replace(model, weights=np.stack([weights.sum(axis=1), np.zeros_like(weights[:, 0])], axis=1))
        values = {"flow": rule["light_flow"], "clause": rule["clause"]}
        _report_close_calls(part, "light_traffic_decides", levels, levels.under(line, within), **values)
    if not model.physics.reflections and model.scene.reflects:
        _report_close_calls(
            part, "reflections_decide", levels, levels.under(model.with_reflections(1), within)
        )
    if len(plant):
        both = formulas.add_levels(
            levels.contribution, PointSources.from_layer(plant)(coordinates(levels.points))
        )
        _report_close_calls(part, "plant_decides", levels, replace(levels, contribution=both))


def _report_close_calls(part: Part, key: str, levels: Levels, otherwise: Levels, **values: Any) -> None:
    """Add a finding and a warning on receptors that comply but would exceed at the other levels."""
    points = levels.points
    over, would_be = (
        points[["id"]].join(pd.DataFrame(each.margin.T > 0)).groupby("id").any()
        for each in (levels, otherwise)
    )
    decided = would_be.index[(would_be & ~over).any(axis=1)]
    if len(decided):
        values |= {
            "count": len(decided),
            "names": list(points["name"][points["id"].isin(decided)].unique()[:5]),
        }
        part.findings.append(Message(f"finding.{key}", **values))
        journal.warn(f"warning.{key}", **values)
