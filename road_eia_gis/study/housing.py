"""The buildings of each receptor: which they are, their floors, and their share of its people."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.study.receptors import COUNTS


def buildings_of_receptors(buildings: gpd.GeoDataFrame | None, parts: pd.DataFrame) -> gpd.GeoDataFrame:
    """The buildings of receptors, cleared or not, with their `part`, `id`, floors and share of the people."""
    if buildings is None:
        nothing = dict.fromkeys(["part", "id", *COUNTS], np.empty(0))
        return gpd.GeoDataFrame(nothing | {"cleared": np.empty(0, bool)})
    if given := [name for name in ("name", "use", "amenity") if buildings[name].notna().any()]:
        journal.note("note.only_for_finding", columns=given)
    housed = _matched_to_parts(buildings, parts)
    housed["floors"] = _floors_assessed(housed, parts)
    totals = parts.groupby("id")[COUNTS].sum(min_count=1)
    contradicted = set()
    for column in COUNTS:
        # Buildings without a number of their own share what the others leave, by floor area.
        floor_area = housed.area * housed["floors"] * housed[column].isna()
        whole_floor_area = floor_area.groupby(housed["id"]).transform("sum")
        left = housed["id"].map(totals[column]) - housed[column].groupby(housed["id"]).transform("sum")
        contradicted |= set(housed["id"][(left < -0.5) | ((left > 0.5) & (whole_floor_area == 0))])
        housed[column] = housed[column].fillna(left.clip(lower=0) * floor_area / whole_floor_area)
    _warn_naming_receptors("warning.counts_contradict", parts[parts["id"].isin(contradicted)])
    return housed


def _matched_to_parts(buildings: gpd.GeoDataFrame, parts: pd.DataFrame) -> gpd.GeoDataFrame:
    """The buildings that lie in a receptor, with its `part` and `id`.

    A building in several receptors is the school's or the hospital's, and else the smallest one's.
    """
    outlines = parts["outline"].to_numpy()
    is_public = (parts["kind"] != "residential").to_numpy()
    middles = buildings.representative_point().to_numpy()
    inside = shapely.STRtree(middles).query(outlines, "contains")
    marks = np.flatnonzero(is_public & (shapely.area(outlines) == 0) & parts["height"].isna())
    mark, marked = buildings.sindex.query(parts["shape"].to_numpy()[marks], "within")
    part, building = np.hstack([inside[:, shapely.area(outlines[inside[0]]) > 0], [marks[mark], marked]])
    away_m = shapely.distance(parts["shape"].to_numpy()[part], middles[building])
    order = np.lexsort([away_m, shapely.area(outlines[part]), ~is_public[part]])
    housed = buildings.iloc[building[order]].assign(part=part[order]).drop_duplicates("building_id")
    return housed.assign(id=housed["part"].map(parts["id"])).sort_index()


def _floors_assessed(housed: gpd.GeoDataFrame, parts: pd.DataFrame) -> pd.Series:
    """Each building's floors, or its receptor's where the footprint gives neither floors nor a height.

    Where all footprints give fewer than the receptor, the tallest of them are assessed up to the receptor's.
    """
    given = housed["part"].map(parts["floors"]) // 1
    floors = housed["floors"].mask(housed["height_assumed"] & given.notna(), given)
    most = floors.groupby(housed["part"].map(parts["feature"])).transform("max")
    _warn_naming_receptors(
        "warning.floors_contradict", parts.loc[housed["part"][given.notna() & (most != given)]]
    )
    return floors.mask((floors == most) & (most < given), given)


def _warn_naming_receptors(key: str, parts: pd.DataFrame) -> None:
    """Give a warning that names the receptors of these parts, if there are any."""
    names = list(parts.drop_duplicates("id")["name"])
    if names:
        journal.warn(key, count=len(names), names=names[:5])
