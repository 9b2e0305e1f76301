"""How far the slopes of embankments and cuttings reach from the centre line."""

import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.road import RoadModel
from road_eia_gis.study.ground import Ground
from road_eia_gis.study.roadbed import Roadbed


def side_slopes(road: RoadModel, natural: Ground) -> pd.DataFrame:
    """Find the toe or the crest of the slopes beside the road on the ground.

    A row is a stretch of one `section`, with `route`, `start_m`, `end_m` and `reach_m` from the centre line.
    With terrain it is one side of a short piece of road, and also has the `outline` of its earthworks.
    """
    sections = road.sections[road.sections["type"] == "ground"]
    if natural.terrain is None or sections.empty:
        reach_m = sections["edge"] + sections["height"].abs() * sections["side_slope"]
        stretches = pd.DataFrame(sections[["route", "start_m", "end_m"]])
        return stretches.assign(section=sections.index, reach_m=reach_m.astype(float))
    with journal.trial():  # the topics that rest on the road's elevations report on them
        pieces = Roadbed.of(road, natural).pieces()
    pieces = pieces[pieces["section"].isin(sections.index)]
    return pd.concat(
        [_slopes_on_one_side(road, natural, pieces, side) for side in (1, -1)], ignore_index=True
    )


def _slopes_on_one_side(road: RoadModel, natural: Ground, pieces: pd.DataFrame, side: int) -> pd.DataFrame:
    """The earthworks to the left (1) or the right (-1) of each piece of road."""
    sections = road.sections.loc[pieces["section"]]
    edge_m = sections["edge"].to_numpy(float)
    inner_corners = []
    toes = []
    reaches_m = []
    for end in (0, 1):
        centres = pieces[[f"x{end}", f"y{end}"]].to_numpy()
        outward = np.empty_like(centres)
        for name, rows in pieces.groupby("route").indices.items():
            heading = road.routes[name].heading(pieces[f"s{end}"].to_numpy()[rows])
            outward[rows] = side * heading[:, ::-1] * [-1, 1]
        rim = centres + outward * edge_m[:, None]
        surface = pieces[f"z{end}"].to_numpy()
        run_m, _ = natural.side_slopes(rim, outward, surface, sections["side_slope"].to_numpy(float))
        inner_corners.append(centres)
        toes.append(rim + outward * run_m[:, None])
        reaches_m.append(edge_m + run_m)
    corners = shapely.multipoints(np.stack([*inner_corners, *toes], axis=1))
    stretches = pieces[["route", "section", "s0", "s1"]].rename(columns={"s0": "start_m", "s1": "end_m"})
    return stretches.assign(reach_m=np.maximum(*reaches_m), outline=shapely.convex_hull(corners))
