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
from road_eia_gis.arrays import Bools
from road_eia_gis.study.extents import spots_throughout
from road_eia_gis.study.facades import facade_spots, on_floors
from road_eia_gis.study.receptors import COUNTS
from road_eia_gis.study.study import Study

_LEVELS = ["background_day", "background_night", "present_day", "present_night"]
_OF_PART = ["id", "name", "kind", "side", "zone", *_LEVELS, "rows_in_front", "row_cover"]
_OF_PART += ["zone_beyond_strip"]
_OWN = ["part", "building_id", "x", "y", "floors", "height", *COUNTS, "nearest"]
_INSIDE_M, _TOUCHING_M = 0.01, 0.2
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
    spots = _before(study, buildings[~buildings["building_id"].isin(taken)])
    return _zoned(study, spots.reindex(columns=[*_OWN, *_OF_PART]))


def points_of(study: Study, spots: pd.DataFrame, lowest_m: float) -> pd.DataFrame:
    """A row for each floor assessed, with `floor`, `height_m` and `home`. The first is `lowest_m` up."""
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
    housed = _housed(study, parts)
    extended = shapely.get_num_coordinates(parts["shape"].to_numpy()) > 1
    nearest, has_buildings = (
        _outdoors(study, parts.assign(nearest=True), extended),
        parts["id"].isin(housed["id"]),
    )
    nearest.loc[extended | has_buildings, COUNTS] = 0.0
    # However many features a village is drawn in, it has one nearest spot on each side.
    areas = parts[shapely.area(parts["shape"].to_numpy()) > 0].sort_values("distance_m", kind="stable")
    nearest = nearest.drop(areas.index[areas.duplicated(["id", "side"])])
    found = [nearest, _before(study, housed), *spots_throughout(study, parts[extended & ~has_buildings])]
    spots = pd.concat([rows.reindex(columns=_OWN) for rows in found], ignore_index=True)
    return _zoned(study, spots.join(parts[_OF_PART], on="part"))


def _zoned(study: Study, spots: pd.DataFrame) -> pd.DataFrame:
    """With `spot`, `on_road`, and the acoustic class as `zone` once the road is built and as `zone_today`."""
    xy, given = spots[["x", "y"]].to_numpy(float), spots["zone"]
    exempt = spots["kind"].isin(study.rules["noise.strip"]["exempt_kinds"]).to_numpy()
    built, today = (zoning.classes(xy, exempt) for zoning in (study.zoning, study.zoning_today))
    # The survey's class holds outside class 4 where it is the stricter. The codes sort by strictness.
    beyond = spots["zone_beyond_strip"].astype(object).fillna("4").to_numpy(str)
    built, today = (np.where((beyond < z) & (z < "4"), beyond, z) for z in np.array([built, today], str))
    # A receptor that is said to be in class 4a beside the project is so only once that is built.
    not_yet = (given == "4a") & (built == "4a")
    return spots.astype(dict.fromkeys(["id", *_OWN[:-1], *_LEVELS], float)).assign(
        spot=np.arange(len(spots)),
        nearest=spots["nearest"].notna(),
        zone=np.where(given.isna(), built, given),
        zone_today=np.where(given.isna() | not_yet, today, given),
        on_road=shapely.intersects(study.road.surface, shapely.points(xy)),
    )


def _housed(study: Study, parts: pd.DataFrame) -> gpd.GeoDataFrame:
    """The standing buildings of receptors, with their `part` and their share of its people.

    A building in several receptors is the school's or the hospital's, and else the smallest one's.
    """
    buildings = study.buildings
    if buildings is None:
        return gpd.GeoDataFrame({"part": [], "id": []})
    outlines, public = parts["outline"].to_numpy(), (parts["kind"] != "residential").to_numpy()
    middles = buildings.representative_point().to_numpy()
    inside = shapely.STRtree(middles).query(outlines, "contains")
    marks = np.flatnonzero(public & (shapely.area(outlines) == 0) & parts["height"].isna())
    mark, marked = buildings.sindex.query(parts["shape"].to_numpy()[marks], "within")
    part, building = np.hstack([inside[:, shapely.area(outlines[inside[0]]) > 0], [marks[mark], marked]])
    away = shapely.distance(parts["shape"].to_numpy()[part], middles[building])
    order = np.lexsort([away, shapely.area(outlines[part]), ~public[part]])
    housed = (
        buildings.iloc[building[order]].assign(part=part[order]).drop_duplicates("building_id").sort_index()
    )
    housed["id"], totals = housed["part"].map(parts["id"]), parts.groupby("id")[COUNTS].sum(min_count=1)
    for column in COUNTS:
        # Buildings without a number of their own share what the others leave, by floor area.
        room = housed.area * housed["floors"] * housed[column].isna()
        left = (
            housed["id"].map(totals[column]) - housed[column].groupby(housed["id"]).transform("sum")
        ).clip(lower=0)
        housed[column] = housed[column].fillna(left * room / room.groupby(housed["id"]).transform("sum"))
    return housed[~housed["cleared"]]


def _before(study: Study, buildings: gpd.GeoDataFrame) -> pd.DataFrame:
    if not len(buildings):
        return pd.DataFrame(columns=_OWN[:-1], dtype=float)
    spacing_m, distance_m = study.project.noise.facade_spacing, study.rules["noise.facade"]["distance_m"]
    own = pd.DataFrame(buildings).set_index("building_id").reindex(columns=["part", "floors", *COUNTS])
    return facade_spots(buildings, spacing_m, distance_m).join(own, on="building_id")


def _outdoors(study: Study, receptors: pd.DataFrame, extended: Bools) -> pd.DataFrame:
    """Move points in a building to its façade nearest to the road, and those at a wall clear of that wall."""
    buildings = study.standing_buildings
    if buildings is None:
        return receptors
    tree, points = buildings.sindex, shapely.points(receptors[["x", "y"]])
    row, building = tree.query(points, "dwithin", distance=_TOUCHING_M)
    below = ~(receptors["height"].to_numpy()[row] > buildings["height"].to_numpy()[building])
    row, building = row[below], building[below]
    links = shapely.shortest_line(buildings.geometry.to_numpy()[building], points[row])
    indoors = np.isin(row, row[(shapely.length(links) <= _INSIDE_M) | extended[row]])
    wall, own = shapely.get_coordinates(links[~indoors]).reshape(-1, 2, 2).transpose(1, 0, 2)
    receptors.loc[row[~indoors], ["x", "y"]] = (
        wall + (own - wall) * _CLEAR_M / shapely.length(links[~indoors])[:, None]
    )
    row, building = row[indoors], building[indoors]
    spots = _before(study, buildings.iloc[np.unique(building)])
    shapes = shapely.points(spots[["x", "y"]].to_numpy())
    free = ~np.isin(np.arange(len(spots)), tree.query(shapes, "dwithin", distance=_TOUCHING_M)[0])
    if not free.any():
        return receptors
    spots = spots[free].assign(away=study.road.locate(shapes[free], True)["distance_m"].to_numpy())
    pairs = pd.DataFrame({"row": row, "building_id": buildings["building_id"].to_numpy()[building]})
    moved = pairs.merge(spots).sort_values("away").drop_duplicates("row").set_index("row").sort_index()
    moved = moved.set_axis(receptors.index[moved.index])
    journal.note("note.moved_outdoors", count=len(moved), names=list(receptors["name"][moved.index][:5]))
    receptors.update(moved[["x", "y"]])
    return receptors.fillna({"floors": moved["floors"]})
