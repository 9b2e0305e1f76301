"""Choosing the coordinate system to compute in: metres on the ground, to 0.1 %."""

import re
from collections.abc import Iterator
from functools import lru_cache

import geopandas as gpd
import numpy as np
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import CRSError

from road_eia_gis import journal
from road_eia_gis.arrays import Floats
from road_eia_gis.errors import InputError
from road_eia_gis.io.offsets import web_map_in
from road_eia_gis.text import fold
from road_eia_gis.text.headers import key_of

SCALE_TOLERANCE = 0.001
# CGCS2000 3° Gauss-Krüger, no zone prefix
_FIRST_ZONE_EPSG = 4534
_FIRST_MERIDIAN = 75
_ZONES = 21
LOCAL = CRS.from_wkt(
    'ENGCRS["Local grid",EDATUM["Local grid"],CS[Cartesian,2],'
    'AXIS["easting",east],AXIS["northing",north],LENGTHUNIT["metre",1]]'
)
"""An engineering grid in metres, with no place on the globe."""
_BY_NAME = {"cgcs2000": 4490, "国家2000": 4490, "wgs84": 4326, "beijing1954": 4214, "xian1980": 4610}
_LOCAL_EXTENT_M = 500_000


def parse_crs(text: str, key: str) -> CRS:
    """The CRS that the project's `key` names."""
    if key_of(text) == "local":
        return LOCAL
    try:
        crs = CRS.from_user_input(_BY_NAME.get(key_of(text)) or fold(text))
    except CRSError as error:
        raise InputError("error.unknown_crs", key=key, value=text) from error
    # PROJ answers a word that it does not know with the nearest name that it has.
    by_likeness = key_of(text) not in (*_BY_NAME, key_of(crs.name)) and not re.search(
        r"[:=\[{]|^\d+$", fold(text)
    )
    if by_likeness or is_local(crs):
        raise InputError("error.unknown_crs", key=key, value=text)
    return crs


def web_map_crs(text: str) -> CRS | None:
    """The CRS of a .prj, or else degrees, under the name of the web map's system that the text speaks of."""
    if not (name := web_map_in(text)):
        return None
    own = (CRS.from_wkt(text) if text.startswith("PROJC") else CRS.from_epsg(4490)).to_json_dict() | {
        "name": name.upper()
    }
    return CRS.from_json_dict({key: value for key, value in own.items() if key != "id"})


def is_local(crs: CRS) -> bool:
    """Whether a CRS has no place on the globe, and so no longitude, latitude or true north."""
    return not (crs.is_geographic or crs.is_projected)


def crs_label(crs: CRS) -> str:
    """A CRS as people cite it."""
    authority = crs.to_authority(min_confidence=90)
    return f"{crs.name} ({':'.join(authority)})" if authority else str(crs.name)


def working_crs(road: gpd.GeoSeries, wanted: str | None = None) -> CRS:
    """The user's CRS, or the road's own if it measures true, or else the usual one for the place."""
    if is_local(road.crs) or (wanted and is_local(parse_crs(wanted, "crs"))):
        return _local_grid(road, wanted)
    points = road.force_2d().to_crs(degrees_of(road.crs)).get_coordinates().to_numpy()
    lon, lat = points[:: max(1, len(points) // 500)].T
    if wanted:
        crs = parse_crs(wanted, "crs")
        if not _measures_true(crs, lon, lat):
            raise InputError("error.distorted_crs", name=crs_label(crs))
        return crs
    if _measures_true(road.crs, lon, lat):
        return road.crs.to_2d()
    for crs in _usual_systems((lon.min() + lon.max()) / 2, (lat.min() + lat.max()) / 2):
        if _measures_true(crs, lon, lat):
            journal.note("note.crs_chosen", source=road.crs.name, name=crs_label(crs))
            return crs
    raise InputError("error.too_wide")


def _local_grid(road: gpd.GeoSeries, wanted: str | None) -> CRS:
    """The local grid as the working CRS, after checking that the road is in it, and in metres."""
    if not is_local(road.crs) or (wanted and not is_local(parse_crs(wanted, "crs"))):
        raise InputError("error.local_and_not", path="layers.road")
    extent_m = np.ptp(road.total_bounds.reshape(2, 2), axis=0).max()
    if not 5 < extent_m < _LOCAL_EXTENT_M:
        raise InputError("error.local_extent", extent=extent_m)
    journal.note("note.local_grid")
    return LOCAL


def _usual_systems(lon: float, lat: float) -> Iterator[CRS]:
    """The usual projections for a place, the best first: CGCS2000 Gauss-Krüger, UTM, and one of its own."""
    zone = round((lon - _FIRST_MERIDIAN) / 3)
    if 0 <= zone < _ZONES:
        crs = CRS.from_epsg(_FIRST_ZONE_EPSG + zone)
        if crs.area_of_use and crs.area_of_use.south <= lat <= crs.area_of_use.north:
            yield crs
    yield CRS.from_epsg((32601 if lat >= 0 else 32701) + int((lon + 180) // 6) % 60)
    local = CRS.from_dict({"proj": "tmerc", "lon_0": round(lon, 2), "x_0": 500000, "datum": "WGS84"})
    yield CRS.from_json_dict(local.to_json_dict() | {"name": f"WGS 84 / TM {lon:.2f}"})


def _measures_true(crs: CRS, lon: Floats, lat: Floats) -> bool:
    """Whether a CRS gives lengths at these places in metres, to `SCALE_TOLERANCE`."""
    if not crs.is_projected or crs.axis_info[0].unit_conversion_factor != 1:
        return False
    # Measured, not asked of the projection: Web Mercator reports the scale of a sphere.
    project = _from_degrees(crs).transform
    x, y = project(lon, lat)
    for azimuth in (0, 45, 90, 135):
        east, north, _ = Geod(ellps="WGS84").fwd(lon, lat, np.full_like(lon, azimuth), np.full_like(lon, 100))
        x1, y1 = project(east, north)
        if not (np.abs(np.hypot(x1 - x, y1 - y) / 100 - 1) <= SCALE_TOLERANCE).all():
            return False
    return True


@lru_cache(maxsize=16)
def _from_degrees(crs: CRS) -> Transformer:
    """The transformation from longitude and latitude to a CRS."""
    return Transformer.from_crs(degrees_of(crs), crs, always_xy=True)


def degrees_of(crs: CRS) -> CRS:
    """Longitude and latitude from Greenwich, for where a datum's few hundred metres do not matter.

    They are on the CRS's own datum if possible, since PROJ takes long to look for a shift to another.
    """
    own = crs.geodetic_crs
    usual = own and own.is_geographic and own.prime_meridian and not own.prime_meridian.longitude
    return own if own and usual and own.axis_info[0].unit_name == "degree" else CRS.from_epsg(4326)


def true_north_deg(crs: CRS, x: float, y: float) -> float:
    """The bearing of true north on the map at a point, clockwise from grid north."""
    if not crs.is_projected:
        return 0.0
    project = Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True)
    lon, lat = project.transform(x, y, direction="INVERSE")
    north_x, north_y = project.transform(lon, lat + 0.001)
    return float(np.degrees(np.arctan2(north_x - x, north_y - y)))
