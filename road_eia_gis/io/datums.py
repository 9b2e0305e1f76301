"""Beijing 1954 and Xian 1980, beside today's datums."""

from collections.abc import Sequence
from functools import lru_cache

from pyproj import CRS
from pyproj.crs import ProjectedCRS

from road_eia_gis.io.host import captured_warnings

_OLD_ELLIPSOIDS = (6_378_245, 6_378_140)
_WGS84 = CRS.from_epsg(4326)


def is_old(crs: CRS) -> bool:
    """Whether a CRS is on one of the old datums, and does not say how to leave it."""
    return bool(crs.ellipsoid and crs.ellipsoid.semi_major_metre in _OLD_ELLIPSOIDS) and not crs.is_bound


@lru_cache(maxsize=64)
def bridged(crs: CRS, working: CRS) -> CRS:
    """The CRS from which to transform a file to the working CRS.

    PROJ knows regional shifts to Beijing 1954 from WGS 84, but none from CGCS2000. The two agree to
    decimetres, so both take the way of WGS 84, and layers that lie together stay together.
    """
    return as_wgs84(crs) if is_old(working) else crs


def as_wgs84(crs: CRS) -> CRS:
    """A CRS on CGCS2000 with WGS 84 in its place, to which PROJ's shifts lead. Any other stays as it is."""
    if crs.is_bound or not crs.datum or "china2000" not in _letters_and_digits(crs.datum.name):
        return crs
    return (
        _WGS84
        if crs.is_geographic
        else ProjectedCRS(crs.coordinate_operation, cartesian_cs=crs.coordinate_system, geodetic_crs=_WGS84)
    )


def with_shift(crs: CRS, parameters: Sequence[float]) -> CRS:
    """The CRS tied to today's datums by three or seven Bursa-Wolf parameters (coordinate frame rotation)."""
    x, y, z, rx, ry, rz, scale = (*parameters, 0, 0, 0, 0)[:7]
    # As a PROJ string, which names no datum: GDAL drops the shift of a datum that it knows.
    with captured_warnings():
        terms = {key: value for key, value in crs.to_dict().items() if key not in ("datum", "ellps", "rf")}
    assert crs.ellipsoid is not None
    axes = {"a": crs.ellipsoid.semi_major_metre, "b": crs.ellipsoid.semi_minor_metre}
    # This form turns the position vector, which is the other way round.
    return CRS.from_dict(terms | axes | {"towgs84": [x, y, z, -rx, -ry, -rz, scale]})


def _letters_and_digits(name: str) -> str:
    """A name in lower case, without spaces and punctuation."""
    return "".join(filter(str.isalnum, name)).lower()
