"""The receptors that get a sheet of their own, and the noise in a vertical section through each."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from road_eia_gis.arrays import Bools, Geometries
from road_eia_gis.noise.receptors.close_ups import sections_through
from road_eia_gis.noise.topic import Noise
from road_eia_gis.results import Results
from road_eia_gis.study import Study

_OF_A_FLOOR = ["year", "period", "floor", "height_m", "contribution_db", "predicted_db", "verdict"]
_MOST_CANDIDATES = 200
_BEHIND_M = 10.0
_LEAST_DEPTH_M = 3.0


def close_ups(study: Study, results: Results) -> dict[str, Any] | None:
    """Choose the receptors, and compute a section through the worst point of each. None without a grid."""
    if "noise_receptors" not in results.tables or "noise_bands" not in results.layers:
        return None
    ranked = _worst_row_of_each(results)
    worst = ranked.head(results.project.maps.max_receptors)
    if worst.empty:
        return None
    places = [_place_of_section(study, results, row.id, row.point) for row in worst.itertuples()]
    xy = shapely.get_coordinates([point for point, _ in places])
    top_floors_m = np.array([floors["height_m"].max() for _, floors in places])
    sections = sections_through(study.once(Noise).site, xy, top_floors_m)
    return {
        "receptors": ranked[["id", "point", "name", "over"]].reset_index(drop=True),
        "sections": [section._asdict() for section in sections],
        "floors": [pd.DataFrame(floors[_OF_A_FLOOR]).reset_index(drop=True) for _, floors in places],
    }


def _place_of_section(
    study: Study, results: Results, receptor: int, point: int
) -> tuple[shapely.Point, pd.DataFrame]:
    """Where a receptor's section passes, and the levels on the floors there.

    That is its worst point, unless the section would then meet no house while the receptor has some. Then it
    is the worst point before one of its houses.
    """
    table = results.tables["noise_receptors"]
    points = results.layers["noise_points"]
    worst = points.geometry[(points["id"] == receptor) & (points["point"] == point)].iloc[0]
    floors = table[(table["id"] == receptor) & (table["point"] == point)]
    outlines = results.layers.get("receptor_outlines")
    if "noise_facades" not in results.layers or outlines is None or study.standing_buildings is None:
        return worst, floors
    outline = outlines[outlines["id"] == receptor].union_all()
    houses = study.standing_buildings.iloc[study.standing_buildings.sindex.query(outline, "intersects")]
    houses = houses[houses.representative_point().within(outline)]
    facades = results.layers["noise_facades"]
    facades = facades[facades["building_id"].isin(houses["building_id"])]
    margins = facades["predicted_db"].fillna(facades["contribution_db"]) - facades["limit_db"]
    candidates = list(dict.fromkeys(facades.geometry[margins.nlargest(_MOST_CANDIDATES).index]))
    if not candidates:
        return worst, floors
    faces_house = _faces_a_house(study, np.array([worst, *candidates]), houses.geometry.to_numpy())
    if faces_house[0] or not faces_house.any():
        return worst, floors
    chosen = candidates[faces_house.argmax() - 1]
    return chosen, facades[facades.geometry.geom_equals_exact(chosen, 0)]


def _faces_a_house(study: Study, points: Geometries, houses: Geometries) -> Bools:
    """Whether the line from the road through each point runs through a house just behind that point."""
    places = study.road.locate(points, open_only=True)
    xy = places[["x", "y"]].to_numpy()
    away = xy - places[["road_x", "road_y"]].to_numpy()
    away /= np.maximum(np.hypot(*away.T), 1e-9)[:, None]
    behind = shapely.linestrings(np.stack([xy, xy + _BEHIND_M * away], axis=1))
    return shapely.length(shapely.intersection(behind, shapely.union_all(houses))) > _LEAST_DEPTH_M


def _worst_row_of_each(results: Results) -> pd.DataFrame:
    """The worst row of each receptor in the range or `over` a limit, worst first."""
    table = results.tables["noise_receptors"]
    receptors = results.layers["receptors"]
    table = table.assign(
        margin=table["predicted_db"].fillna(table["contribution_db"]) - table["limit_db"],
        over=(table["verdict"] == "exceeds").groupby(table["id"]).transform("any"),
    )
    worst = table.sort_values(["over", "margin"], ascending=False, kind="stable").drop_duplicates("id")
    return worst[worst["over"] | worst["id"].isin(receptors["id"][receptors["in_noise_range"]])]
