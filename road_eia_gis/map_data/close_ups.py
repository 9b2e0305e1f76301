"""The receptors that get a sheet of their own, and the noise in a vertical section through each."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from road_eia_gis.noise.receptors.close_ups import sections_through
from road_eia_gis.noise.topic import Noise
from road_eia_gis.results import Results
from road_eia_gis.study import Study


def close_ups(study: Study, results: Results) -> dict[str, Any] | None:
    """Choose the receptors, and compute a section through the worst point of each. None without a grid."""
    if "noise_receptors" not in results.tables or "noise_bands" not in results.layers:
        return None
    ranked = _worst_row_of_each(results)
    worst = ranked.head(results.project.maps.max_receptors)
    if worst.empty:
        return None
    keys = list(zip(worst["id"], worst["point"], strict=True))
    points = results.layers["noise_points"].set_index(["id", "point"]).geometry.loc[keys]
    top_floors_m = results.tables["noise_receptors"].groupby(["id", "point"])["height_m"].max().loc[keys]
    xy = shapely.get_coordinates(points.to_numpy())
    sections = sections_through(study.once(Noise).site, xy, np.asarray(top_floors_m))
    return {
        "receptors": ranked[["id", "point", "name", "over"]].reset_index(drop=True),
        "sections": [section._asdict() for section in sections],
    }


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
