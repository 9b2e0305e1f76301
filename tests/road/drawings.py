"""One road drawn in different ways, and the figures that must not depend on the way."""

from itertools import pairwise

import numpy as np
import pytest
import shapely
from shapely.ops import substring

import road_eia_gis as eia
from tests.builders import TRAFFIC, frame_of


def traffic(times, **keys):
    """A row with so many times the usual flows."""
    flows = {hour: {name: flow * times for name, flow in TRAFFIC[hour].items()} for hour in ("day", "night")}
    return TRAFFIC | flows | keys


def road_of(features, **keys):
    """A road from pairs of a line and its attributes."""
    names = dict.fromkeys(name for _, attributes in features for name in attributes)
    columns = {name: [attributes.get(name) for _, attributes in features] for name in names}
    return eia.Road(frame_of([line for line, _ in features], **columns), **{"traffic": TRAFFIC} | keys)


def places(points):
    return frame_of(shapely.points(np.array(points, float)))


def night_db(road, points):
    return eia.NoiseModel(road).levels(places(points), 2030, "night").to_numpy()


def no2(road, points, wind_from=200):
    weather = {"name": "w", "wind_from": wind_from, "wind_speed": 1.5, "stability": "E"}
    return eia.AirModel(road, weather=weather).concentrations(places(points), 2030, "NO2", "1h").to_numpy()


def tunnels(road):
    """The length of each tunnel, and its number of portals."""
    return [(pytest.approx(each.length_m, abs=5), len(each.portals)) for each in road._study.road.tunnels]


def as_lots(line, cuts_m, against=()):
    """A line cut into numbered lots, of which some are drawn backwards."""
    ends = [0, *sorted(cuts_m), line.length]
    lots = [substring(line, *span) for span in pairwise(ends)]
    return [(lot.reverse() if n in against else lot, {"route": f"Lot {n + 1}"}) for n, lot in enumerate(lots)]


def as_split(line, start_m, end_m, aside_m, taper_m, names=("K线", "左线", "右线")):
    """A line of which one stretch is two carriageways, the left one drawn in its direction of travel."""
    stations = np.unique(np.r_[np.arange(start_m, end_m, 10), start_m + taper_m, end_m - taper_m, end_m])
    middle, behind, ahead = (shapely.get_coordinates(line.interpolate(stations + m)) for m in (0, -1, 1))
    left = (ahead - behind)[:, ::-1] * [-0.5, 0.5]
    share = np.minimum(np.minimum(stations - start_m, end_m - stations) / taper_m, 1) if taper_m else 1
    step = left * np.reshape(aside_m * share, (-1, 1))
    whole = [substring(line, 0, start_m), substring(line, end_m, line.length)]
    return [
        *((each, {"route": names[0]}) for each in whole),
        (shapely.LineString((middle + step)[::-1]), {"route": names[1], "carriageway": "half"}),
        (shapely.LineString(middle - step), {"route": names[2], "carriageway": "half"}),
    ]
