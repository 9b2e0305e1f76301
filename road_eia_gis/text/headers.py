"""Column headers, reduced to what they say."""

import re
from functools import lru_cache
from typing import NamedTuple

from road_eia_gis.text import fold
from road_eia_gis.text.units import parse_unit

_BRACKETS = re.compile(r"[(\[【](.*)[)\]】]")
_BEFORE_UNIT = re.compile(r"[/_, ]")
_SHAPEFILE_BYTES = 10


class Header(NamedTuple):
    """One column's header."""

    text: str
    """As written. The rows of a header are joined by spaces."""
    keys: tuple[str, ...]
    """What it may be called, the most literal first."""
    unit: str = ""
    parts: tuple[str, ...] = ()
    """Its cells, from the top down."""


def key_of(text: str) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", fold(text).casefold())


@lru_cache(maxsize=4096)
def parse_header(*rows: str) -> Header:
    """Parse a column's header from its cells, given from the top down."""
    cells = list(dict.fromkeys(filter(None, (" ".join(row.split()) for row in rows))))
    split = [_split_off_unit(fold(cell)) for cell in cells]
    if len(cells) > 1 and is_unit(cells[-1]):  # under a name, even a bare 户 or ° is a unit
        split[-1] = "", split[-1][1] or fold(cells[-1])
    names = [name for name, _ in split if name]
    bare = [_BRACKETS.sub("", name) for name in names]
    forms = (cells, names, names[::-1], names[-2:], names[:-3:-1], bare, names[-1:], bare[-1:])
    keys = dict.fromkeys(key_of("".join(form)) for form in forms)
    unit = next((unit for _, unit in reversed(split) if unit), "")
    return Header(" ".join(cells), tuple(filter(None, keys)), unit, tuple(cells))


def name_and_unit(cell: str) -> tuple[str, str]:
    """The two parts of a text such as 氨氮（mg/L）. Either may be empty."""
    return _split_off_unit(fold(cell))


def is_unit(cell: str) -> bool:
    """Whether a cell holds a unit and nothing else. Mg is magnesium."""
    return (
        cell != "Mg"
        and (cell.startswith("0.1") or not cell[:1].isdigit())
        and _names_unit(fold(cell).strip("[]"))
    )


def unit_in_title(title: str) -> str:
    """The unit that a title gives for its table, as in 单位：辆/h, or else in brackets at its end."""
    title = fold(title)
    match = re.search(r"(?i)(?:单位|units?) ?: ?([^\s,;]+)", title) or re.search(r"\(([^()]+)\)$", title)
    unit = match[1] if match else ""
    forms = unit, re.split(r"\((?=[^()]*(?:除外|无量纲|except))", unit)[0]  # mg/L(pH除外)
    return next((form.removesuffix(")") for form in forms if _names_unit(form)), "")


def cut_forms(name: str) -> set[str]:
    """The keys of what a shapefile leaves of a name that is too long for it."""
    cut = {name.encode(code)[:_SHAPEFILE_BYTES].decode(code, "ignore") for code in ("utf-8", "gb18030")}
    return {key_of(form) for form in cut - {name}}


def _split_off_unit(cell: str) -> tuple[str, str]:
    """Part a header's cell into its name and its unit. Either may be empty."""
    if len(cell) > 200:
        return cell, ""
    if is_unit(cell) and (
        cell[0] in "([" or "/" in cell or cell.casefold() in ("m", "km", "db", "db(a)", "%")
    ):
        return "", cell[1:-1] if cell[0] in "([" else cell
    if level := re.search(r"(?i)[(\[]?dB ?\(?A\)?[)\]]?$", cell):
        return cell[: level.start()], "dB"
    match = _BRACKETS.search(cell)
    if match and _names_unit(match[1]):
        return cell[: match.start()] + cell[match.end() :], match[1]
    for mark in _BEFORE_UNIT.finditer(cell):
        unit = cell[mark.end() :].replace("_", "/")
        if _names_unit(unit) and (mark[0] == "/" or (parse_unit(unit) or (1, ()))[1]):
            return cell[: mark.start()], unit
    return cell, ""


def _names_unit(text: str) -> bool:
    """Whether a text is a unit. The A of Leq(A) and the day of background_day are none."""
    lone = text.strip().casefold() in (
        "a",
        "d",
        "day",
        "f",
        "h",
        "hour",
        "l",
        "s",
        "year",
        "1",
        "日",
        "年",
        "时",
    )
    return not lone and parse_unit(text) is not None
