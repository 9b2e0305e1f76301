"""The corners of the pieces taken (界址点), numbered as the land authorities number them."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis.arrays import run_starts

DECIMALS = 4
"""Millimetres would move the area of a long piece by more than the 1 m² to which it is stated."""
_IN_LINE_M = 1e-5


def corner_table(pieces: gpd.GeoDataFrame) -> pd.DataFrame:
    """List the corners of the layer `occupied`: `piece`, `ring`, `corner`, `north` and `east`.

    Ring 1 is a piece's outline, clockwise from its north-west corner, and further rings are holes. Corners
    count from J1 in each piece, and each ring ends with its first again. A ring that rounding closes up is
    left out.
    """
    polygons = shapely.simplify(pieces.geometry.to_numpy(), _IN_LINE_M)
    rings, owners = shapely.get_rings(shapely.orient_polygons(polygons, exterior_cw=True), return_index=True)
    xy, ring_of_corner = shapely.get_coordinates(rings, return_index=True)
    corners = pd.DataFrame(xy.round(DECIMALS), columns=["east", "north"]).assign(ring_id=ring_of_corner)
    corners = corners[(corners != corners.shift(-1)).any(axis=1)]
    corners = corners[corners["ring_id"] == corners["ring_id"].shift(-1)]  # without the closing points
    corners = corners[corners.groupby("ring_id")["ring_id"].transform("size") >= 3].reset_index(drop=True)
    by_ring = (corners["north"] - corners["east"]).groupby(corners["ring_id"])
    corners["step"] = (corners.index - by_ring.transform("idxmax")) % by_ring.transform("size")
    corners = corners.sort_values(["ring_id", "step"], ignore_index=True)
    corners["piece"] = pieces["piece"].to_numpy()[owners[corners["ring_id"]]]
    corners["corner"] = "J" + (corners.groupby("piece").cumcount() + 1).astype("str")
    corners["ring"] = corners.groupby("piece")["ring_id"].rank(method="dense").astype(int)
    closing = corners.iloc[run_starts(corners["ring_id"].to_numpy()) if len(corners) else np.empty(0, int)]
    closed = pd.concat([corners, closing]).sort_values("ring_id", kind="stable", ignore_index=True)
    return closed[["piece", "ring", "corner", "north", "east"]]
