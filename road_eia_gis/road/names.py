"""What the name of a route tells: its chainage prefix, and whether it is a main line, a lot or a branch."""

import re

from road_eia_gis.text import fold

MAIN = "main"
SIDE_PREFIXES = ("Z", "Y")
"""Those of the left and the right carriageway."""
SECOND_SUFFIX = "_2"
"""Marks the second of two carriageways that were drawn under one name."""
_K_LINE = re.compile(r"(?:.*[^A-Z0-9])?K(?:线.*| ?LINE)?\)?|主线")
_PREFIXED = re.compile(
    r"(?:.*[^A-Z0-9])?(?![GSXY][0-9])([A-Z]{1,2}?[0-9]?)"
    r"(?:K|K?(?:线|匝道|连接线).*|K ?(?:LINE|LINK|ROUTE))\)?"
    r"|(?:RAMP |匝道)?([A-Z])"
)
_SIDES = {"Z": "左[线幅]", "Y": "右[线幅]"}
_LOT = re.compile(
    r"标|合同段|工区|(?<![A-Z])(?:LOT|CONTRACT|PACKAGE|SECTION|(?:TJ|LJ|SG)[-_ ]?[0-9]+)(?![A-Z])"
)
_BRANCH = re.compile(
    r"匝道|连接线|联络线|支线|辅[道路]|被交|改[路移]|便道|(?<![A-Z])(?:RAMP|LINK|SPUR|SLIP)(?![A-Z])"
)
_NUMERALS = "一二三四五六七八九"


def prefix_in(name: str) -> str:
    """The chainage prefix that a route's name tells: A for AK线 or A匝道, and Z for 左线."""
    text = fold(name).upper()
    if not _K_LINE.fullmatch(text) and (match := _PREFIXED.fullmatch(text)):
        return match[1] or match[2]
    return next((prefix for prefix, pattern in _SIDES.items() if re.search(pattern, text)), "")


def rank_as_main_line(name: str) -> int:
    """0 for the route called `main`, 1 for the K line, and 2 for all others."""
    if name == MAIN:
        return 0
    return 1 if _K_LINE.fullmatch(fold(name).upper()) else 2


def names_main_line(name: str) -> bool:
    """True for a name such as main, K线 or 主线."""
    return rank_as_main_line(name.lower()) < 2


def names_lot(name: str) -> bool:
    """True for the name of a contract lot, such as 二标, TJ-3 or Lot 2."""
    return bool(_LOT.search(fold(name).upper())) and not names_branch(name)


def names_branch(name: str) -> bool:
    """True for the name of a ramp, a link or a side road."""
    return bool(_BRANCH.search(fold(name).upper()))


def ordinal_in(name: str) -> int | None:
    """The number of a lot: 2 for 二标, TJ-02 and Lot B. None if the name has none."""
    text = fold(name).upper().removesuffix(SECOND_SUFFIX)
    if numerals := re.search(rf"([{_NUMERALS}]?十)?([{_NUMERALS}]?)(?<=[{_NUMERALS}十])", text):
        tens = max(_NUMERALS.find(numerals[1][0]) + 1, 1) if numerals[1] else 0
        return 10 * tens + (_NUMERALS.index(numerals[2]) + 1 if numerals[2] else 0)
    if digits := re.findall("[0-9]{1,6}", text):
        return int(digits[-1])
    letters = re.findall("(?<![A-Z])[A-Z](?![A-Z])", text)
    return ord(letters[-1]) - ord("A") + 1 if letters else None
