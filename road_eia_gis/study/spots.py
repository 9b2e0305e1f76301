"""Where people are: the places at which noise, air and construction are all assessed.

A *spot* is a place in plan, and a *point* is a spot on one floor. A *home* is what households and people are
counted by: one floor of a building, or of a share of a receptor. It fares as its worst point does.
"""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal
from road_eia_gis.arrays import Bools, Floats
from road_eia_gis.study.extents import spots_throughout
from road_eia_gis.study.facades import facade_spots, on_floors
from road_eia_gis.study.given_classes import contradicted_classes, with_given_classes
from road_eia_gis.study.housing import buildings_of_receptors
from road_eia_gis.study.receptors import COUNTS
from road_eia_gis.study.study import Study

_LEVELS = ["background_day", "background_night", "present_day", "present_night"]
_OF_PART = ["id", "name", "kind", "side", "zone", *_LEVELS, "rows_in_front", "row_cover"]
_OF_PART += ["zone_beyond_strip", "height_difference_m", "part_x", "part_y", "deck_lift_m"]
_OWN = ["part", "building_id", "x", "y", "floors", "height", *COUNTS, "nearest"]
_INSIDE_M = 0.01
_TOUCHING_M = 0.2
_CLEAR_M = 0.5  # walls screen as simplified lines, so a point must stand clear of its own


def receptor_spots(study: Study) -> pd.DataFrame:
    """The spots of all receptors. `nearest` marks those nearest to the road, on each `side`."""
    return study.once(_receptor_spots)


def other_spots(study: Study, area: BaseGeometry) -> pd.DataFrame:
    """The spots before the buildings in an area that belong to no receptor."""
    buildings = study.standing_buildings
    assert buildings is not None
    buildings = buildings.iloc[np.sort(buildings.sindex.query(area, "intersects"))]
    taken = [] if study.receptors is None else receptor_spots(study)["building_id"]
    spots = _spots_before_facades(study, buildings[~buildings["building_id"].isin(taken)])
    return _with_classes(study, _with_mapped_zone(study, spots.reindex(columns=[*_OWN, *_OF_PART])))


def points_of(study: Study, spots: pd.DataFrame, lowest_m: float) -> pd.DataFrame:
    """Expand spots to prediction points, one for each floor assessed, the first `lowest_m` up.

    The rows have `floor`, `height_m` and `home`.
    """
    points = on_floors(spots, lowest_m, study.rules["noise.floors"])
    home = points["building_id"].fillna(-1 - points["spot"]).map("{:.0f}".format).astype(str)
    points[COUNTS] = points[COUNTS].mul(points["share"], axis=0)
    return points.assign(home=home + "/" + points["floor"].fillna(0).astype(str))


def _receptor_spots(study: Study) -> pd.DataFrame:
    """The spots of the project's own receptors, which it must have."""
    assert study.receptor_parts is not None
    return spots_of_parts(study, study.receptor_parts)


def spots_of_parts(study: Study, receptor_parts: gpd.GeoDataFrame) -> pd.DataFrame:
    """The spots at which receptors are assessed: nearest the road, before façades, and throughout."""
    parts = pd.DataFrame(receptor_parts).assign(part=receptor_parts.index)
    parts = parts.assign(part_x=parts["x"], part_y=parts["y"], deck_lift_m=_lifts_to_deck(study, parts))
    _warn_of_floors_left_out(study, parts)
    housed = buildings_of_receptors(study.buildings, parts)
    standing = housed[~housed["cleared"]]
    has_buildings = parts["id"].isin(standing["id"])
    parts["group"] = np.where(has_buildings, -parts["id"], parts["feature"])
    parts["households_moved"] = housed[housed["cleared"]].groupby("part")["households"].sum()
    parts["households_moved"] *= has_buildings

    is_extended = shapely.get_num_coordinates(parts["shape"].to_numpy()) > 1
    nearest = parts.assign(nearest=True)
    nearest.loc[is_extended | has_buildings, COUNTS] = 0.0
    # However many features a village is drawn in, it has one nearest spot on each side.
    areas = parts[shapely.area(parts["shape"].to_numpy()) > 0].sort_values("distance_m", kind="stable")
    nearest = nearest.drop(areas.index[areas.duplicated(["id", "side"])])
    throughout = spots_throughout(study, parts[is_extended & ~has_buildings])
    found = [nearest, _spots_before_facades(study, standing), *throughout]
    spots = pd.concat([rows.reindex(columns=_OWN) for rows in found], ignore_index=True)
    spots = spots.join(parts[_OF_PART], on="part")

    is_on_a_row = ~spots["part"].isin(areas.index) & spots["building_id"].isna()
    spots = _moved_outdoors(study, spots, is_on_a_row | spots["nearest"].notna(), is_extended)
    spots = with_given_classes(_with_mapped_zone(study, spots), parts, study.zoning, study.road)
    if "set_back" in spots:
        spots = _moved_outdoors(study, spots, spots.pop("set_back").eq(True), is_extended)
    return _with_classes(study, spots)


def _lifts_to_deck(study: Study, parts: pd.DataFrame) -> Floats:
    """How far the surveyed height difference lifts each part towards a raised road, for the air model.

    That model has level ground. A plume follows a slope, so no part is lifted past the road's surface.
    """
    section = study.road.locate(parts["geometry"].to_numpy(), open_only=True)["section"]
    deck_m = study.road.sections["height"].to_numpy(float)[section].clip(0)
    return np.nan_to_num(np.clip(deck_m + parts["height_difference_m"].to_numpy(float), 0, deck_m))


def _warn_of_floors_left_out(study: Study, parts: pd.DataFrame) -> None:
    """Name the receptors that give a `height` below their top floor, which is then not assessed."""
    top_floor_m = (parts["floors"] - 1) * study.rules["noise.floors"]["floor_m"]
    names = list(parts[parts["height"] < top_floor_m].drop_duplicates("id")["name"])
    if names:
        journal.warn("warning.floors_above_height", count=len(names), names=names[:5])


def _with_mapped_zone(study: Study, spots: pd.DataFrame) -> pd.DataFrame:
    """Add to spots `mapped_zone`, the zoning's class, and `exempt` where the 4a strip does not apply."""
    exempt = spots["kind"].isin(study.rules["noise.strip"]["exempt_kinds"]).to_numpy()
    mapped = study.zoning.classes(spots[["x", "y"]].to_numpy(float), exempt)
    return spots.astype({"zone": object}).assign(
        exempt=exempt, mapped_zone=mapped, nearest=spots["nearest"].notna()
    )


def _with_classes(study: Study, spots: pd.DataFrame) -> pd.DataFrame:
    """Add to spots their number, `on_road`, and their acoustic class as `zone` and `zone_today`.

    `zone` holds once the road is built. `other_zone` is the same, but for the zoning's class where that
    contradicts the receptor's own.
    """
    xy = spots[["x", "y"]].to_numpy(float)
    beyond_strip = spots["zone_beyond_strip"].astype(object)
    mapped = spots["mapped_zone"]
    given = spots["zone"].where(spots["zone"].notna(), beyond_strip.where(mapped < "4"))
    # Class 4b lies along railways, of which the zoning knows nothing.
    is_disputed = contradicted_classes(spots.assign(zone=given), study.zoning) & (given != "4b")
    today = study.zoning_today.classes(xy, spots["exempt"].to_numpy(bool))
    today = np.where(beyond_strip.notna() & (today < "4"), beyond_strip, today)
    # A receptor that is said to be in class 4a beside the project is so only once that is built.
    not_yet = (given == "4a") & ((mapped == "4a") | beyond_strip.notna())
    spots = spots.drop(columns=["mapped_zone", "exempt"])
    return spots.astype(dict.fromkeys(["id", *_OWN[:-1], *_LEVELS], float)).assign(
        spot=np.arange(len(spots)),
        zone=np.where(given.isna(), mapped, given),
        other_zone=np.where(given.isna() | is_disputed, mapped, given),
        zone_today=np.where(given.isna() | not_yet, today, given),
        on_road=shapely.intersects(study.road.surface, shapely.points(xy)),
    )


def _spots_before_facades(study: Study, buildings: gpd.GeoDataFrame) -> pd.DataFrame:
    """The spots round buildings, each with its building's floors and people."""
    if not len(buildings):
        return pd.DataFrame(columns=_OWN[:-1], dtype=float)
    spacing_m = study.project.noise.facade_spacing
    distance_m = study.rules["noise.facade"]["distance_m"]
    own = pd.DataFrame(buildings).set_index("building_id").reindex(columns=["part", "floors", *COUNTS])
    return facade_spots(buildings, spacing_m, distance_m).join(own, on="building_id")


def _moved_outdoors(study: Study, spots: pd.DataFrame, chosen: pd.Series, is_extended: Bools) -> pd.DataFrame:
    """Move chosen spots in a building to its façade nearest to the road, and those at a wall clear of it.

    `is_extended` marks the parts that are lines or areas. Their spots at a wall count as in the building.
    """
    buildings = study.standing_buildings
    if buildings is None:
        return spots
    spots = spots.copy()
    points = shapely.points(spots[["x", "y"]].to_numpy(float))
    row, building = buildings.sindex.query(np.where(chosen, points, None), "dwithin", distance=_TOUCHING_M)
    below_roof = ~(spots["height"].to_numpy(float)[row] > buildings["height"].to_numpy()[building])
    row = row[below_roof]
    building = building[below_roof]
    links = shapely.shortest_line(buildings.geometry.to_numpy()[building], points[row])
    of_extended_part = is_extended[spots["part"].to_numpy(int)[row]]
    indoors = np.isin(row, row[(shapely.length(links) <= _INSIDE_M) | of_extended_part])
    wall, own = shapely.get_coordinates(links[~indoors]).reshape(-1, 2, 2).transpose(1, 0, 2)
    outward = (own - wall) / shapely.length(links[~indoors])[:, None]
    spots.loc[row[~indoors], ["x", "y"]] = wall + outward * _CLEAR_M

    facades = _free_facade_spots(study, buildings.iloc[np.unique(building[indoors])])
    if facades.empty:
        return spots
    pairs = pd.DataFrame({"row": row, "building_id": buildings["building_id"].to_numpy()[building]})[indoors]
    moved = pairs.merge(facades).sort_values("away_m").drop_duplicates("row").set_index("row").sort_index()
    names = list(spots.loc[moved.index].drop_duplicates("id")["name"])
    journal.note("note.moved_outdoors", count=len(names), names=names[:5])
    spots.update(moved[["x", "y"]])
    return spots.fillna({"floors": moved["floors"]})


def _free_facade_spots(study: Study, buildings: gpd.GeoDataFrame) -> pd.DataFrame:
    """The spots before these buildings that touch no other, with their distance from the road, `away_m`."""
    assert study.standing_buildings is not None
    spots = _spots_before_facades(study, buildings)
    points = shapely.points(spots[["x", "y"]].to_numpy())
    blocked = study.standing_buildings.sindex.query(points, "dwithin", distance=_TOUCHING_M)[0]
    is_free = ~np.isin(np.arange(len(spots)), blocked)
    if not is_free.any():
        return spots[is_free]
    away_m = study.road.locate(points[is_free], open_only=True)["distance_m"].to_numpy()
    return spots[is_free].assign(away_m=away_m)
