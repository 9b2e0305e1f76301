"""From the shifted coordinates of Chinese web maps and older datums to true longitude and latitude."""

import re
from collections.abc import Callable, Sequence

import numpy as np
from pyproj import CRS, Transformer

from road_eia_gis.arrays import Floats

# Krassowsky's ellipsoid
_AXIS_M = 6_378_245.0
_ECCENTRICITY_2 = 0.006693421622965943
_BAIDU_WAVE = np.pi * 3000 / 180


def to_gcj02(lonlat: Floats) -> Floats:
    """GCJ-02 from true degrees, by the formula in common use; the official one is not published."""
    x, y = lonlat[:, 0] - 105, lonlat[:, 1] - 35
    shared = 0.1 * x * y + _sum_of_sines(x, {1 / 6: 20, 1 / 2: 20})
    east_m = 300 + x + 2 * y + 0.1 * x**2 + 0.1 * np.sqrt(np.abs(x)) + shared
    east_m += _sum_of_sines(x, {1: 20, 3: 40, 12: 150, 30: 300})
    north_m = -100 + 2 * x + 3 * y + 0.2 * y**2 + 0.2 * np.sqrt(np.abs(x)) + shared
    north_m += _sum_of_sines(y, {1: 20, 3: 40, 12: 160, 30: 320})
    latitude = np.radians(lonlat[:, 1])
    w2 = 1 - _ECCENTRICITY_2 * np.sin(latitude) ** 2
    parallel_m = _AXIS_M * np.cos(latitude) / w2**0.5
    meridian_m = _AXIS_M * (1 - _ECCENTRICITY_2) / w2**1.5
    return lonlat + np.degrees(np.column_stack([east_m / parallel_m, north_m / meridian_m]))


def to_bd09(lonlat: Floats) -> Floats:
    """Baidu's BD-09 from true degrees."""
    x, y = to_gcj02(lonlat).T
    radius = np.hypot(x, y) + 2e-5 * np.sin(y * _BAIDU_WAVE)
    angle = np.arctan2(y, x) + 3e-6 * np.cos(x * _BAIDU_WAVE)
    return np.column_stack([radius * np.cos(angle) + 0.0065, radius * np.sin(angle) + 0.006])


WEB_MAPS = {"gcj02": to_gcj02, "bd09": to_bd09}
_CALLED = {"bd09": r"bd[-_ ]?09|百度", "gcj02": r"gcj[-_ ]?(20)?02|火星|高德|腾讯|国测局"}


def web_map_in(text: str) -> str | None:
    """The web map's system that a name or a header speaks of."""
    return next((name for name, words in _CALLED.items() if re.search(words, text, re.IGNORECASE)), None)


def undo(shift: Callable[[Floats], Floats], shifted: Floats) -> Floats:
    """The true degrees that one of these functions would shift to the given ones."""
    true = shifted
    for _ in range(6):
        true = true + shifted - shift(true)
    return true


def shift_datum(xy: Floats, crs: CRS, parameters: Sequence[float]) -> Floats:
    """CGCS2000 degrees, by three or seven Bursa-Wolf parameters (coordinate frame rotation)."""
    names = ("x", "y", "z", "rx", "ry", "rz", "s")
    values = " ".join(f"+{name}={value!r}" for name, value in zip(names, parameters, strict=False))
    assert crs.ellipsoid is not None
    axes = f"+a={crs.ellipsoid.semi_major_metre} +b={crs.ellipsoid.semi_minor_metre}"
    pipeline = (
        f"+proj=pipeline +step +proj=cart {axes}"
        f" +step +proj=helmert {values} +convention=coordinate_frame +step +inv +proj=cart +ellps=GRS80"
    )
    degrees = Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True).transform(*xy.T)
    return np.column_stack(Transformer.from_pipeline(pipeline).transform(*degrees))


def _sum_of_sines(degrees: Floats, amplitudes: dict[float, float]) -> Floats:
    """The periodic term of the GCJ-02 offset, in metres, from amplitudes by their half period in degrees."""
    return np.sum(
        [2 / 3 * size * np.sin(np.pi * degrees / half) for half, size in amplitudes.items()], axis=0
    )
