"""Whether the layers of a kind of protected area reach the whole road."""

import geopandas as gpd
import pandas as pd
import shapely

from road_eia_gis.road import RoadModel
from road_eia_gis.shapes import united
from road_eia_gis.study.area_reading import AreaSurvey

NEARBY_M = 5000.0
MANY_FEATURES = 20
"""A layer with more is a survey of a region, and not a few areas picked out of one."""
_MARGINS_M = {"basic_farmland": 2000.0}  # farmland is nearly everywhere, so its layer soon shows its edge
_NOTICED_M = 1.0


def uncovered_stretches(
    features: gpd.GeoDataFrame, survey: AreaSurvey, road: RoadModel
) -> pd.DataFrame | None:
    """The stretches of road that the layers of one kind's features miss, or None if they cover it all.

    Layers cover the road if it lies in the box round their features, or close to it. A few single areas
    also do if one of them is near the road.
    """
    lines = shapely.multilinestrings(road.sections.geometry.to_numpy())
    layers = list(features["source_layer"].unique())
    margin_m = _MARGINS_M.get(features["kind"].iloc[0], NEARBY_M)
    boxes = united([survey.extents[layer].buffer(margin_m) for layer in layers])
    if (lines - boxes).length <= _NOTICED_M:
        return None
    is_few = len(features) <= MANY_FEATURES and _all_were_read(layers, survey)
    if is_few and features.dwithin(lines, NEARBY_M).any():
        return None
    return road.stretches_in(lines.envelope.buffer(1) - boxes)


def _all_were_read(layers: list[str], survey: AreaSurvey) -> bool:
    """Whether some layers have no features beyond those that were read."""
    features = survey.areas[survey.areas["source_layer"].isin(layers)]
    read = shapely.box(*features.total_bounds).buffer(NEARBY_M)
    return all(read.covers(survey.extents[layer]) for layer in layers)
