"""The labels of a topographic map, as CASS draws them: 混6 on a building, and 102.35 beside a spot height."""

import re

from road_eia_gis.text import fold

BUILDING_LABEL = "房屋注记"
"""The column in which a drawing's reader puts a building's label of structure and floors."""
LABEL_COLUMNS = (BUILDING_LABEL, "text", "注记", "结构层数", "refname", "textstring", "label")
_STRUCTURE = r"钢混|钢砼|砖混|砖木|土木|框架|框剪|简易|[砼混砖木钢土石框简]"
_BUILDING = re.compile(rf"(?:{_STRUCTURE})(?:房|结构)? ?(?:([0-9]{{1,3}})(?: ?[层F])?(?:[-/][0-9])?)?")
CHINESE_FIGURES = dict(zip("一二三四五六七八九", range(1, 10), strict=True)) | {"两": 2}
_FLOORS_ALONE = re.compile(
    r"([0-9]{1,3}|[二三四五六七八九]?十[一二三四五六七八九]?|[一二两三四五六七八九]) ?[层F]"
)
_FLOORS_LISTED = re.compile(r"(?:[0-9]{1,3} ?(?:[层F]? ?[、~至]|[层F] ?[,/;-]) ?)+[0-9]{1,3} ?[层F]?")
_HEIGHT = re.compile(r"[-+]?[0-9]{1,4}\.[0-9]+")


def whole_number(word: str) -> int:
    """Read a whole number in Arabic or Chinese numerals, such as 26 or 二十六."""
    tens, ten, ones = word.rpartition("十")
    return (
        int(word)
        if word.isascii()
        else 10 * CHINESE_FIGURES.get(tens, len(ten)) + CHINESE_FIGURES.get(ones, 0)
    )


def floors_in_label(text: str) -> float | None:
    """The floors above ground in a label such as 混6, 砼18-2 or 3层. A structure alone, as 砖, has one.

    Of a list such as 3层、18层, the most.
    """
    if _FLOORS_LISTED.fullmatch(fold(text)):
        return max(map(float, re.findall("[0-9]+", fold(text))))
    match = _BUILDING.fullmatch(fold(text)) or _FLOORS_ALONE.fullmatch(fold(text))
    return float(whole_number(match[1] or "1")) if match else None


def height_in_label(text: str) -> float | None:
    """The height in a label of figures. It has a decimal point, unlike the number of a point."""
    return float(fold(text)) if _HEIGHT.fullmatch(fold(text)) else None
