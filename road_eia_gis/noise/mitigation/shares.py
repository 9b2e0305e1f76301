"""Which stretches of road each point hears, and how much of its noise comes from each.

A *leg* is a stretch of one route that is in the open, has traffic, and turns by less than a right angle. So a
point lies beside a leg in one place only, though it may lie between two routes or inside a hairpin.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from road_eia_gis.arrays import Floats, Ints
from road_eia_gis.grid import evaluate
from road_eia_gis.noise import formulas
from road_eia_gis.noise.propagation.model import PropagationModel
from road_eia_gis.noise.receptors.levels import Levels
from road_eia_gis.noise.receptors.points import coordinates
from road_eia_gis.noise.surroundings import Surroundings
from road_eia_gis.road import Route

_BATCH_M = 1000.0
_TOUCHING_M = 0.01


def stretches_heard(site: Surroundings, levels: Levels, scenario: Ints, least_share: float) -> pd.DataFrame:
    """Tabulate, for each point, the stretches of road (legs) that bring it a notable share of its noise.

    Each `row` of the levels is taken in its own scenario.

    The columns are `route`, `share` of the project's sound, and those of `locate_beside_stretch`.

    The loudest leg always matters. Another does if it gives the least share, unless it only carries on from a
    leg that matters.
    """
    pieces = site.sources.pieces
    model = site.model
    leg = _leg_of_each_piece(pieces, model.without_mouths())
    ends = {"route": "first", "s0": "min", "s1": "max"}
    legs = pieces[leg >= 0].groupby(leg[leg >= 0]).agg(ends)
    if legs.empty:
        return pd.DataFrame(columns=["row", "route", "share", "station", "side", "distance"])
    lines = np.array([site.study.road.line(*span) for span in legs.itertuples(index=False)])
    points = coordinates(levels.points)
    pairs = _energy_shares_by_leg(
        model, leg[site.sources.segments["piece"]], shapely.STRtree(lines), points, scenario
    )
    pairs = pairs.assign(loudest=~pairs.sort_values("share", ascending=False)["row"].duplicated())
    found = []
    for number, rows in pairs[pairs["loudest"] | (pairs["share"] >= least_share)].groupby("leg"):
        name, start_m, end_m = legs.loc[number]
        place = locate_beside_stretch(
            site.study.road.routes[name], lines[number], start_m, points[rows["row"]]
        )
        abreast = place["station"].between(start_m + _TOUCHING_M, end_m - _TOUCHING_M).to_numpy()
        found.append(rows.reset_index(drop=True).join(place).assign(route=name, abreast=abreast))
    table = pd.concat(found).sort_values("share", ascending=False, kind="stable")
    return table[table["abreast"] | ~table.duplicated(["row", "route"])].reset_index(drop=True)


def locate_beside_stretch(
    route: Route, line: shapely.LineString, start_m: float, points: Floats
) -> pd.DataFrame:
    """Find the `station`, `side` and `distance` of points from a stretch of a route.

    The stretch is `line`, and starts at the station `start_m`.
    """
    xy = points[:, :2]
    corners = shapely.get_coordinates(line)
    shapes = shapely.points(points[:, :2])
    # Through a tree, since searching the whole line for each point takes the square of the road's length
    sides = shapely.linestrings(np.stack([corners[:-1], corners[1:]], axis=1))
    nearest = shapely.STRtree(sides).nearest(shapes)
    starts = np.r_[0, np.cumsum(shapely.length(sides))]
    station = start_m + starts[nearest] + shapely.line_locate_point(sides[nearest], shapes)
    east, north = route.heading(station).T
    dx, dy = (xy - route.point(station)).T
    side = np.where(east * dy - north * dx > 0, "left", "right")
    return pd.DataFrame({"station": station, "side": side, "distance": np.hypot(dx, dy)})


def _leg_of_each_piece(pieces: pd.DataFrame, model: PropagationModel) -> Ints:
    """Give each piece of road the number of its leg, a stretch that turns by under 90°; -1 if no traffic."""
    east, north = (model.end - model.start).T
    heading = np.unwrap(np.arctan2(north, east))
    loud = model.weights.sum(axis=(0, 1))[model.source] > 0
    joined = (pieces["route"] == pieces["route"].shift()) & (
        (pieces["s0"] - pieces["s1"].shift()).abs() < _TOUCHING_M
    )
    joined = joined.to_numpy() & np.r_[False, loud[:-1]][: len(loud)]
    legs = np.full(len(pieces), -1)
    number = -1
    low = 0.0
    high = 0.0
    for piece in np.flatnonzero(loud):
        low = min(low, heading[piece])
        high = max(high, heading[piece])
        if not joined[piece] or high - low >= np.pi / 2:
            number = number + 1
            low = heading[piece]
            high = heading[piece]
        legs[piece] = number
    return legs


def _energy_shares_by_leg(
    model: PropagationModel, leg: Ints, lines: shapely.STRtree, points: Floats, scenario: Ints
) -> pd.DataFrame:
    """Compute the `share` of each point's (`row`) sound energy that comes from each `leg` within reach.

    The model takes each leg for a scenario.
    """
    (old, of_source), source = _unique_label_pairs(model.source, leg)
    squares = pd.DataFrame(np.column_stack([points[:, :2] // _BATCH_M, scenario]))
    found = []
    for rows in squares.groupby([0, 1, 2]).indices.values():
        shapes = shapely.points(points[rows, :2])
        within = lines.query(shapely.multipoints(shapes).envelope, "dwithin", float(model.physics.reach_m))
        near = np.union1d(within, lines.nearest(shapes[0]))
        energy: Floats = np.ones((1, len(rows)))
        if len(near) > 1:
            weights = model.weights[scenario[rows[0]]][:, old] * (of_source == near[:, None, None])
            energy = formulas.energy(evaluate(replace(model, source=source, weights=weights), points[rows]))
        share = np.nan_to_num(energy / np.maximum(energy.sum(axis=0), 1e-30))
        columns = {"row": np.tile(rows, len(near)), "leg": near.repeat(len(rows)), "share": share.ravel()}
        found.append(pd.DataFrame(columns))
    return pd.concat(found, ignore_index=True)


def _unique_label_pairs(first: Ints, second: Ints) -> tuple[Ints, Ints]:
    """Return the distinct pairs of two arrays of labels, and the index of each item's pair."""
    pairs, inverse = np.unique(np.vstack([first, second]), axis=1, return_inverse=True)
    return pairs, inverse.ravel()
