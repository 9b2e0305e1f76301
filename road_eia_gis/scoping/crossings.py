"""The road against red lines and protected areas."""

from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis.road import RoadModel
from road_eia_gis.study.receptors import COMPASS

_LENGTHS = {"length_m": "crossed_length_m", "bridge_m": "bridge_length_m", "tunnel_m": "tunnel_length_m"}
_COLUMNS = [
    "area",
    "crossed",
    "route",
    "start_m",
    "end_m",
    "from_m",
    "to_m",
    "distance_m",
    "direction",
    "side",
]


def crossings_and_distances(
    areas: gpd.GeoDataFrame, road: RoadModel, land_take: shapely.Geometry
) -> pd.DataFrame:
    """A row for each crossing, and one for each area that the centre line does not enter.

    `area` is the area's index. For an area not crossed, the chainages are those of the nearest point.
    """
    shapes = areas.geometry.to_numpy()
    nearest = road.locate(shapes).to_dict("records")
    shapely.prepare(land_take)
    rows = [
        {"area": index} | row
        for index, shape, place in zip(areas.index, shapes, nearest, strict=True)
        for row in _rows(shape, place, road, land_take)
    ]
    table = pd.DataFrame(rows, columns=[*_COLUMNS, *_LENGTHS.values(), "occupied_area_m2"])
    table = table.fillna(dict.fromkeys(_LENGTHS.values(), 0.0))
    return table.join(areas[["name", "kind", "level", "zone"]], on="area")


def _rows(
    shape: shapely.Geometry, place: dict[str, Any], road: RoadModel, land_take: shapely.Geometry
) -> Iterator[dict[str, Any]]:
    taken = shape & land_take if land_take.intersects(shape) else shapely.Polygon()
    crossings = (
        road.stretches_in(shape).rename(columns=_LENGTHS) if place["distance_m"] < 0.01 else pd.DataFrame()
    )
    if len(crossings):
        crossings = crossings.assign(
            crossed=True, distance_m=0.0, occupied_area_m2=_shares(taken, crossings, road)
        )
        yield from crossings.to_dict("records")
        return
    bearing = np.degrees(np.arctan2(place["x"] - place["road_x"], place["y"] - place["road_y"]))
    yield place | {
        "crossed": False,
        "from_m": place["chainage_m"],
        "to_m": place["chainage_m"],
        "direction": COMPASS[round(bearing / 45) % 8] if place["distance_m"] else None,
        "occupied_area_m2": taken.area,
    }


def _shares(taken: shapely.Geometry, crossings: pd.DataFrame, road: RoadModel) -> np.ndarray:
    """The occupied area of each crossing. Every bit of it goes to the crossing nearest to it."""
    if len(crossings) == 1 or not taken.area:
        return np.full(len(crossings), taken.area)
    lines = [road.line(row.route, row.start_m, row.end_m) for row in crossings.itertuples()]
    points, owner = shapely.get_coordinates(shapely.segmentize(lines, 10), return_index=True)
    points, first = np.unique(points.round(2), axis=0, return_index=True)
    cells = shapely.get_parts(
        shapely.voronoi_polygons(shapely.multipoints(points), extend_to=taken, ordered=True)
    )
    areas = shapely.area(shapely.intersection(shapely.make_valid(cells), taken))
    return np.bincount(owner[first], areas, len(crossings))
