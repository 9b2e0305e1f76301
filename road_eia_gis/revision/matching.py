"""Finding the same receptor in two inventories, whose numbers and chainages need not agree."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis.results.overlay import is_named

_SAME_PLACE_M = 10.0
_SAME_NAME_M = 500.0  # further apart, two villages of one name are two villages
_LEAST_OVERLAP = 0.5  # of the smaller outline
_GROUNDS = ("name_and_place", "place_only", "name_only")
"""Why two receptors are taken to be one, the surest first. Names may be mere numbers, so place wins."""


def match_receptors(old: gpd.GeoDataFrame, new: gpd.GeoDataFrame) -> pd.DataFrame:
    """Pair receptors, given with `name`, `kind`, `side` and their outlines or points.

    The columns are `old` and `new` (positions) and `matched_by`. A receptor has one partner at most, unless
    it lies on both sides of its road and the other inventory has its halves apart.
    """
    candidates = _candidate_pairs(old, new)
    matched_old: set[int] = set()
    matched_new: set[int] = set()
    chosen = []
    for pair in candidates.itertuples():
        if pair.old not in matched_old and pair.new not in matched_new:
            chosen.append(pair.Index)
            matched_old.add(pair.old)
            matched_new.add(pair.new)
    namesakes = candidates[candidates["matched_by"] != "place_only"]
    old_has_halves = old["side"].to_numpy()[namesakes["old"]] == "both"
    new_has_halves = new["side"].to_numpy()[namesakes["new"]] == "both"
    new_halves = namesakes[old_has_halves & ~namesakes["new"].isin(matched_new)].drop_duplicates("new")
    old_halves = namesakes[new_has_halves & ~namesakes["old"].isin(matched_old)].drop_duplicates("old")
    return pd.concat([candidates.loc[chosen], new_halves, old_halves])[["old", "new", "matched_by"]]


def _candidate_pairs(old: gpd.GeoDataFrame, new: gpd.GeoDataFrame) -> pd.DataFrame:
    """List the pairs that may be one receptor, the surest and then the nearest first."""
    in_new, in_old = shapely.STRtree(old.geometry.to_numpy()).query(
        new.geometry.to_numpy(), "dwithin", _SAME_NAME_M
    )
    old_shapes = old.geometry.to_numpy()[in_old]
    new_shapes = new.geometry.to_numpy()[in_new]
    is_same_place = shapely.dwithin(old_shapes, new_shapes, _SAME_PLACE_M)
    smaller_m2 = np.minimum(shapely.area(old_shapes), shapely.area(new_shapes))
    are_outlines = is_same_place & (smaller_m2 > 0)
    shared_m2 = shapely.area(shapely.intersection(old_shapes[are_outlines], new_shapes[are_outlines]))
    is_same_place[are_outlines] = shared_m2 >= _LEAST_OVERLAP * smaller_m2[are_outlines]
    is_same_name = old["name"].to_numpy()[in_old] == new["name"].to_numpy()[in_new]
    is_same_name &= is_named(new).to_numpy(bool)[in_new]
    is_same_kind = old["kind"].to_numpy()[in_old] == new["kind"].to_numpy()[in_new]
    conditions = [is_same_name & is_same_place, is_same_place & is_same_kind, is_same_name & is_same_kind]
    pairs = pd.DataFrame(
        {
            "old": in_old,
            "new": in_new,
            "ground": np.select(conditions, range(len(_GROUNDS)), -1),
            "apart_m": shapely.distance(shapely.centroid(old_shapes), shapely.centroid(new_shapes)),
        }
    )
    pairs = pairs[pairs["ground"] >= 0].sort_values(["ground", "apart_m"], kind="stable")
    return pairs.assign(matched_by=np.array(_GROUNDS)[pairs["ground"]])
