"""One feature given twice: in two files, or drawn again a little differently."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.arrays import Geometries
from road_eia_gis.io.kinds import LayerKind
from road_eia_gis.io.own_columns import OWN

_SAME = 0.98
"""The share of what two outlines cover together that each must cover."""
_SAME_PLACE_M = 0.05


def counted_once(layer: gpd.GeoDataFrame, kind: LayerKind) -> gpd.GeoDataFrame:
    """The layer, in metres, with one feature for each pair that agrees in outline and in its fields."""
    shapes = layer.geometry.to_numpy().copy()
    pairs = _coinciding_pairs(shapes)
    if not pairs:
        return layer
    names = [field.name for field in kind.fields]
    cells = layer[names].to_numpy(object, copy=True)
    origins = layer["origin"].to_numpy()
    kept = np.ones(len(layer), bool)
    merged = []
    doubted = []
    for one, other in pairs:
        if not (kept[one] and kept[other]):
            continue
        both = np.flatnonzero(pd.notna(cells[one]) & pd.notna(cells[other]))
        differing = {names[at] for at in both if cells[one, at] != cells[other, at]}
        is_area = shapes[one].area > 0
        # Rows of one file at one point may be the floors of a building, each with fields of its own.
        in_two_files = origins[one].rpartition(":")[0] != origins[other].rpartition(":")[0]
        if kind.keeps_own_columns and not differing and _are_two_records(layer, one, other, in_two_files):
            continue
        if not differing and (is_area or in_two_files):
            cells[one] = np.where(pd.isna(cells[one]), cells[other], cells[one])
            shapes[one] = shapes[one].union(shapes[other]) if is_area else shapes[one]
            kept[other] = False
            merged.append(f"{origins[one]} = {origins[other]}")
        elif is_area and "kind" not in differing:  # a reserve is often a red line too
            doubted.append(f"{origins[one]} = {origins[other]}")
    for key, found in (("warning.area_twice", merged), ("warning.areas_coincide", doubted)):
        if found:
            journal.warn(key, count=len(found), pairs=found[:5])
    values = {name: pd.Series(cells[:, at], layer.index, layer[name].dtype) for at, name in enumerate(names)}
    layer = layer.assign(**values).set_geometry(gpd.GeoSeries(shapes, layer.index, layer.crs))
    return layer[kept].reset_index(drop=True)


def _are_two_records(layer: gpd.GeoDataFrame, one: int, other: int, in_two_files: bool) -> bool:
    """Whether making one of two parcels would lose a number of its own, or a layer of an unknown kind."""
    rows = layer.iloc[[one, other]]
    if in_two_files:
        says_what_it_is = rows["kind"].notna().all() or rows["name"].notna().all()
        return not says_what_it_is
    own_cells = rows[[name for name in layer.columns if name.startswith(OWN)]].astype(object).map(str)
    return bool((own_cells.iloc[0] != own_cells.iloc[1]).any())


def _coinciding_pairs(shapes: Geometries) -> list[tuple[int, int]]:
    """The pairs of areas with much the same outline, and of points at one place."""
    rows = np.flatnonzero(np.isin(shapely.get_dimensions(shapes), (0, 2)))
    shapes = shapes[rows]
    areas = shapely.area(shapes)
    middles = shapely.centroid(shapes)
    reach = np.maximum(2 * (1 - _SAME) * np.sqrt(areas), _SAME_PLACE_M)
    one, other = shapely.STRtree(middles).query(middles, "dwithin", distance=reach)
    alike = (one < other) & (
        np.minimum(areas[one], areas[other]) >= _SAME * np.maximum(areas[one], areas[other])
    )
    one = one[alike]
    other = other[alike]
    shared = shapely.area(shapely.intersection(shapes[one], shapes[other]))
    same = shared >= _SAME * (areas[one] + areas[other] - shared)
    points = areas[one] == 0
    same[points] = shapely.hausdorff_distance(shapes[one[points]], shapes[other[points]]) <= _SAME_PLACE_M
    return sorted(zip(rows[one[same]].tolist(), rows[other[same]].tolist(), strict=True))
