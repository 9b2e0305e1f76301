"""Which road each given barrier stands on, and what the project leaves of it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.arrays import Bools, Floats, Ints, run_starts
from road_eia_gis.noise.propagation.edges import ON_EDGE_M, earthwork_pieces_and_edges
from road_eia_gis.road import RoadModel
from road_eia_gis.study.existing_roads import ExistingRoads
from road_eia_gis.study.ground import BRIDGE, Ground
from road_eia_gis.study.road_levels import describe_places, nearest_places, on_different_levels, runs_along
from road_eia_gis.study.roadbed import Roadbed

NO_ROAD = -1
_PANEL_M = 11.0  # as long as the panels of the propagation model, so that it cuts them no further
_SLACK_M = 0.5  # a barrier is seldom drawn exactly on the road's edge
_TIE_M = 0.25


class Footings:
    """The ground under a barrier on each route, without the decks of other roads above it."""

    def __init__(self, beds: Sequence[Roadbed], ground: Ground) -> None:
        self.beds = beds
        self.ground = ground
        self._pieces: dict[int, tuple[Floats, np.ndarray]] = {}

    def of(self, road: int, route: str) -> Ground:
        """The ground that a barrier stands on: with the bridge decks of its route, or none on `NO_ROAD`."""
        is_deck = self.ground.pieces[:, BRIDGE] > 0
        if not is_deck.any():
            return self.ground
        if not 0 <= road < len(self.beds):
            return replace(self.ground, pieces=self.ground.pieces[~is_deck])
        if len(self.beds) == 1 and len(self.beds[0].road.routes) == 1:
            return self.ground
        if road not in self._pieces:
            pieces, _ = earthwork_pieces_and_edges(self.beds[road], Ground(self.ground.terrain))
            self._pieces[road] = pieces, self.beds[road].pieces()["route"].to_numpy()[: len(pieces)]
        pieces, routes = self._pieces[road]
        return replace(self.ground, pieces=pieces[routes == route])


def standing_barriers(
    barriers: gpd.GeoDataFrame, new: RoadModel, old: ExistingRoads | None
) -> gpd.GeoDataFrame:
    """The barriers once the project is built, cut where they pass from one road to another.

    `road` is 0 for the project, 1 for an existing road or `NO_ROAD`, and `route` is that road's route. What
    would stand in the project's lanes is left out, with a warning.
    """
    lines = shapely.segmentize(barriers.geometry.to_numpy(), _PANEL_M)
    parts, owners = shapely.get_parts(lines, return_index=True)
    xy, part = shapely.get_coordinates(parts, return_index=True)
    first = np.flatnonzero((part[1:] == part[:-1]) & np.diff(xy, axis=0).any(axis=1))
    if not len(first):
        return barriers.assign(road=NO_ROAD, route="")
    steps = xy[first + 1] - xy[first]
    lengths_m = np.hypot(*steps.T)
    panels = _place_panels(xy[first] + steps / 2, steps / lengths_m[:, None], new, old)
    origins = barriers["origin"].to_numpy()[owners[part[first]]]
    for column, key in (
        ("is_gone", "warning.barrier_in_lanes"),
        ("is_doubtful", "warning.barrier_on_which_road"),
    ):
        if (rows := panels[column].to_numpy()).any():
            journal.warn(key, length=lengths_m[rows].sum(), origins=list(pd.unique(origins[rows]))[:5])
    kinds = panels.assign(part=part[first]).groupby(["part", "road", "route", "is_gone"]).ngroup().to_numpy()
    runs = [run for run in _runs_of_equal_values(kinds) if not panels["is_gone"].iloc[run[0]]]
    starts = np.array([run[0] for run in runs], int)
    shapes = [shapely.LineString(xy[np.r_[first[run], first[run[-1]] + 1]]) for run in runs]
    standing = pd.DataFrame(barriers.drop(columns="geometry")).iloc[owners[part[first[starts]]]]
    standing = standing.assign(**{name: panels[name].to_numpy()[starts] for name in ("road", "route")})
    return gpd.GeoDataFrame(standing.reset_index(drop=True), geometry=shapes, crs=barriers.crs)


def _runs_of_equal_values(values: Ints) -> Iterator[Ints]:
    """The positions of each run of equal values."""
    yield from np.split(np.arange(len(values)), run_starts(values)[1:])


def _place_panels(
    middles: Floats, headings: Floats, new: RoadModel, old: ExistingRoads | None
) -> pd.DataFrame:
    """Match each barrier panel to its `road` and `route`, and mark it `is_gone` or `is_doubtful`."""
    carriers = _carriers(new, middles, headings).assign(road=0)
    was_on_old_road = np.zeros(len(middles), bool)
    if old is not None:
        on_old = _carriers(old.road, middles, headings).assign(road=1)
        is_replaced = old.is_replaced(on_old["route"].to_numpy(), on_old["station_m"].to_numpy())
        was_on_old_road[on_old["panel"][is_replaced & (on_old["misfit_m"] <= ON_EDGE_M)]] = True
        # A barrier that fits both roads is there today, and so stands on the one that is there today.
        on_old["misfit_m"] -= _TIE_M
        carriers = pd.concat([carriers, on_old[~is_replaced]], ignore_index=True)
    carriers = carriers.sort_values("misfit_m", kind="stable")
    best = carriers.drop_duplicates("panel").set_index("panel").reindex(range(len(middles)))
    rival_of = best.loc[carriers["panel"]]
    is_rival = on_different_levels(carriers, rival_of) & (
        carriers["misfit_m"].to_numpy() - rival_of["misfit_m"].to_numpy() <= 2 * _TIE_M
    )
    nearest = nearest_places(new, middles)
    has_road = best["road"].notna().to_numpy()
    is_off_level = np.where(has_road, on_different_levels(best, nearest), nearest["type"] != "ground")
    return pd.DataFrame(
        {
            "road": best["road"].fillna(NO_ROAD).to_numpy(int),
            "route": best["route"].fillna("").to_numpy(object),
            "is_gone": _is_in_lanes(nearest, middles, headings, was_on_old_road) & ~is_off_level,
            "is_doubtful": np.isin(best.index, carriers["panel"][is_rival]),
        }
    )


def _carriers(road: RoadModel, middles: Floats, headings: Floats) -> pd.DataFrame:
    """The open sections that each `panel` could stand on, with its `misfit_m` from their edge."""
    segments = road.sources
    points = shapely.points(middles)
    edges_m = road.sections["edge"].to_numpy(float)
    panel, segment = segments.tree.query(points, "dwithin", distance=edges_m.max() + ON_EDGE_M)
    section = segments.section[segment]
    places = pd.DataFrame(
        {
            "panel": panel,
            "section": section,
            "route": road.sections["route"].to_numpy()[section],
            "station_m": segments.start[segment, 2]
            + shapely.line_locate_point(segments.lines[segment], points[panel]),
            "distance_m": shapely.distance(segments.lines[segment], points[panel]),
        }
    )
    places = describe_places(road, places.sort_values("distance_m").drop_duplicates(["panel", "route"]))
    places["misfit_m"] = (places["distance_m"] - places["edge"]).abs()
    is_on_road = places["distance_m"] <= places["edge"] + ON_EDGE_M
    return places[is_on_road & runs_along(places, headings[places["panel"]])].copy()


def _is_in_lanes(nearest: pd.DataFrame, middles: Floats, headings: Floats, was_on_old_road: Bools) -> Bools:
    """The panels in the lanes of the open road. One along its median stays, unless an old road had it."""
    away = middles - nearest[["road_x", "road_y"]].to_numpy()
    is_abreast = np.abs((away * nearest[["east", "north"]].to_numpy()).sum(axis=1)) < 2 * _SLACK_M
    is_inside = nearest["distance_m"] < nearest["edge"] - nearest["shoulder"] - _SLACK_M
    is_central = (nearest["distance_m"] <= nearest["median"] / 2 + _SLACK_M) & runs_along(nearest, headings)
    return (
        is_abreast & is_inside & (nearest["type"] != "tunnel") & (was_on_old_road | ~is_central)
    ).to_numpy()
