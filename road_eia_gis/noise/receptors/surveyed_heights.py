"""Receptors whose ground a survey puts above or below the road's surface (高差)."""

import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.arrays import Floats
from road_eia_gis.noise.surroundings import Surroundings
from road_eia_gis.words import Message

_AGREES_M = 2.0


def road_surface_near(site: Surroundings, xy: Floats) -> Floats:
    """The elevation of the nearest road surface in the open."""
    place = site.study.road.locate(shapely.points(xy), open_only=True)
    surface = np.empty(len(place))
    for (route, section), rows in place.groupby(["route", "section"]).indices.items():
        surface[rows] = site.sources.bed.surface(route, place["station_m"].to_numpy()[rows], section)
    return surface


def ground_shifts(site: Surroundings, spots: pd.DataFrame) -> Floats:
    """How far each spot's ground lies above the model's, by its receptor's height difference; else 0.

    The difference is that of the receptor's nearest point to the road. No point is put under the terrain or
    behind the slope of a cutting, where nothing would be heard.
    """
    parts = spots.dropna(subset="height_difference_m").drop_duplicates("part").set_index("part")
    if parts.empty:
        return np.zeros(len(spots))
    journal.assume("assumption.height_difference")
    xy = parts[["part_x", "part_y"]].to_numpy(float)
    ground = site.model.elevation(np.insert(xy, 2, 0, axis=1))
    parts["modelled_m"] = ground - road_surface_near(site, xy)
    shift_m = parts["height_difference_m"] - parts["modelled_m"]
    is_buried = (shift_m < 0) & ((site.natural.terrain is not None) | (parts["modelled_m"] > 0))
    differs = shift_m.abs() > _AGREES_M
    _warn_of_height_differences("warning.height_contradicts", parts[differs & ~is_buried])
    _warn_of_height_differences("warning.height_not_used", parts[differs & is_buried])
    if len(nearly := parts[is_buried & ~differs & (shift_m < -0.1)]):
        journal.note("note.height_nearly_agrees", names=list(nearly["name"].unique()[:5]), within=_AGREES_M)
    return spots["part"].map(shift_m.mask(is_buried, 0)).fillna(0).round(2).to_numpy(float)


def _warn_of_height_differences(key: str, parts: pd.DataFrame) -> None:
    """Give a warning with the surveyed and the modelled height difference of some receptors, if any."""
    parts = parts.drop_duplicates("id")
    cases = [
        Message("text.height_against", name=row.name, given=row.height_difference_m, modelled=row.modelled_m)
        for row in parts[:5].itertuples()
    ]
    if cases:
        journal.warn(key, count=len(parts), cases=cases)
