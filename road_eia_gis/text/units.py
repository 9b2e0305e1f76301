"""Units as they stand in headers and cells, such as km/h, μg/m³, 万m² or g/(km·辆)."""

import re
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

from road_eia_gis.text import fold

# Spellings: size in the base unit, what it measures, and to what power.
_BASE: dict[str, tuple[float, str, int]] = {
    "m 米 metre metres meter meters": (1, "length", 1),
    "km 公里 千米": (1e3, "length", 1),
    "cm 厘米": (1e-2, "length", 1),
    "mm 毫米": (1e-3, "length", 1),
    "ft feet foot 英尺": (0.3048, "length", 1),
    "mi mile miles": (1609.344, "length", 1),
    "nmi": (1852, "length", 1),
    "m2 平方米": (1, "length", 2),
    "km2 平方公里 平方千米": (1e6, "length", 2),
    "hm2 ha 公顷": (1e4, "length", 2),
    "亩": (1e4 / 15, "length", 2),
    "m3 nm3 立方米 方": (1, "length", 3),
    "l 升": (1e-3, "length", 3),
    "g 克": (1, "mass", 1),
    "mg 毫克": (1e-3, "mass", 1),
    "μg ug 微克": (1e-6, "mass", 1),
    "kg 千克 公斤": (1e3, "mass", 1),
    "t 吨": (1e6, "mass", 1),
    "s 秒": (1, "time", 1),
    "min": (60, "time", 1),
    "h hr hour 小时 时": (3600, "time", 1),
    "d day 日 天": (86_400, "time", 1),
    "a yr year 年": (365 * 86_400, "time", 1),
    "db dba 分贝": (1, "level", 1),
    "° deg degrees 度": (1, "angle", 1),
    "°c": (1, "celsius", 1),
    "°f": (1, "fahrenheit", 1),
    "ppm": (1e-6, "by volume", 1),
    "ppb": (1e-9, "by volume", 1),
    "hpa mbar 百帕": (100, "pressure", 1),
    "级 bft beaufort": (1, "wind force", 1),
    "成 tenths": (0.1, "", 0),
    "okta oktas": (0.125, "", 0),
    "%": (1e-2, "", 0),
    "‰": (1e-3, "", 0),
    "1 户 人 名 床 层 楼 f 栋 个 台 处 辆 车道 veh vehicles pcu people households floors lanes": (1, "", 0),
    "无量纲 mpn cfu": (1, "", 0),
    "100ml": (1e-4, "length", 3),
    "ml": (1e-6, "length", 3),
}
_UNITS = {name: unit for names, unit in _BASE.items() for name in names.split()}
_SPELLINGS = {"kmh": "km/h", "kph": "km/h", "kmh-1": "km/h", "mph": "mi/h", "万": "万1"}
_SPELLINGS |= dict.fromkeys(("kn", "kt", "kts", "knot", "knots", "节"), "nmi/h")
_SPELLINGS |= dict.fromkeys(("mps", "ms-1", "m·s-1", "m/sec"), "m/s")


class Unit(NamedTuple):
    """A unit's size in base units, and the powers of what it measures (none for a count or a share)."""

    size: float
    measures: frozenset[tuple[str, int]]


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit | None:
    """The unit that a text names, or None."""
    text = re.sub(r"[\s()^]", "", fold(text).casefold().replace("每", "/"))
    if re.match(r"0\.1[^0-9]", text):  # weather stations count in tenths
        whole = parse_unit(text[3:])
        return whole and Unit(whole.size / 10, whole.measures)
    above, _, below = _SPELLINGS.get(text, text).partition("/")
    size = 1e4 if above.startswith("万") else 1.0
    powers = Counter[str]()
    for sign, part in ((1, above.removeprefix("万")), (-1, below or "1")):
        for name in re.split(r"[·⋅•*./]", part):
            if name not in _UNITS:
                return None
            factor, measure, power = _UNITS[name]
            size *= factor**sign
            powers[measure] += sign * power
    return Unit(size, frozenset(item for item in powers.items() if item[1]))


def conversion(given: str, wanted: str) -> float | None:
    """The factor from one unit to another, or None if there is none. No unit means a count or a share."""
    if fold(given).casefold() == fold(wanted).casefold():
        return 1.0
    one = parse_unit(given)
    other = parse_unit(wanted or "1")
    if one is None or other is None or one.measures != other.measures:
        return None
    return float(f"{one.size / other.size:.15g}")
