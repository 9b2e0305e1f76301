"""The mouths of tunnels as sources, after the energy balance of Miyake et al. (2000) in the ASJ RTN-Model.

A mouth becomes a segment one metre long, with the traffic of the tunnel and a gain. So it is screened and
reflected as the road is.
"""

import numpy as np
import pandas as pd

from road_eia_gis.arrays import Floats, Number
from road_eia_gis.road import RoadModel
from road_eia_gis.study.roadbed import Roadbed

_TOUCHING_M = 0.5
_SILL_M = 0.25
_AHEAD = 3.0  # the kernels' directivity is 1 on the axis, and a third in the mean


def radiating_length(length_m: Number, radius_m: float, absorption: float) -> Floats:
    """The length of open road whose sound power leaves one mouth of a half-round tunnel.

    Of a vehicle x metres inside, the share ½(1 − ax/√(h² + a²x²)) comes out. This is its integral.
    """
    return (length_m - (np.hypot(radius_m, absorption * length_m) - radius_m) / absorption) / 2


def with_sills(bed: Roadbed, pieces: pd.DataFrame) -> pd.DataFrame:
    """Add a very short piece at each portal where its route stops, for the mouth to open on."""
    rows = []
    for name, section, station_m, way, _ in bed.road.end_portals:
        at = np.sort([station_m, station_m - way * _SILL_M])
        ends = np.column_stack([bed.road.routes[name].point(at), at, bed.surface(name, at, section)])
        place = {f"{key}{end}": ends[end, n] for end in (0, 1) for n, key in enumerate("xysz")}
        rows.append({"route": name, "section": section, "slope": 0.0} | place)
    return pd.concat([pieces, pd.DataFrame(rows)], ignore_index=True) if rows else pieces


def mouths(road: RoadModel, pieces: pd.DataFrame, radius_m: float, absorption: float) -> pd.DataFrame:
    """Make a source row for each tunnel mouth on one of the `pieces`, with `gain` and `above_m`.

    `above_m` is its height.
    """
    if road.in_the_open.all() or pieces.empty:
        return pd.DataFrame()
    sections = road.sections
    rows = []
    ends = pieces[["x0", "y0", "x1", "y1"]].to_numpy(float).reshape(-1, 2)
    for tunnel in road.tunnels:
        gain = _AHEAD * float(radiating_length(tunnel.length_m, radius_m, absorption))
        for name, section, station_m, way, _ in tunnel.portals:
            inside, mouth = road.routes[name].point(station_m - way * np.array([min(1, tunnel.length_m), 0]))
            away = np.hypot(*(ends - mouth).T)
            if away.min() > _TOUCHING_M:  # the road outside has been replaced
                continue
            piece, which = divmod(int(away.argmin()), 2)
            beside = pieces.iloc[piece].to_dict()
            own = sections.loc[section]
            x1, y1 = mouth + (mouth - inside) / np.hypot(*(mouth - inside))
            z = beside[f"z{which}"]
            place = {"x0": mouth[0], "y0": mouth[1], "z0": z, "x1": x1, "y1": y1, "z1": z}
            slope = beside["slope"] if pd.isna(own["slope"]) else own["slope"]
            traffic = {"section": section, "pavement": own["pavement"], "slope": slope, "gain": gain}
            # The centroid of a half circle
            rows.append(beside | place | traffic | {"canyon_db": 0.0, "above_m": 4 * radius_m / (3 * np.pi)})
    return pd.DataFrame(rows)
