"""Numbers as people type them: １２.５, 1,234.5, 12,5, 约30户, 1.2 km, 80%."""

import math
import re
from collections.abc import Iterable

from road_eia_gis.errors import InputError
from road_eia_gis.text import fold
from road_eia_gis.text.units import conversion

_NUMBER = re.compile(
    r"(?:约|'|≈)? ?(?P<sign>[-+]?)(?P<digits>[.,]?[0-9](?:[0-9.,]|[ '’](?=[0-9]{3}))*)"
    r"(?P<exponent>[eE][-+]?[0-9]{1,3})? ?(?P<unit>[^0-9].*)?"
)
_FORMS = {
    mark: re.compile(rf"([0-9]*|[1-9][0-9]{{0,2}}([{group} '’][0-9]{{3}})+)([{mark}][0-9]*)?")
    for mark, group in (".,", ",.")
}
_PLAIN = re.compile(r"-?[0-9]{1,15}(\.[0-9]+)?")
_RANGE = re.compile(r"[0-9]+ ?[层F]? ?[-~至] ?(?=[0-9])")


def parse_number(text: str, unit: str = "", decimal: str | None = ".", scale: float = 1.0) -> float:
    """Read a text as a number in `unit`. One that names no unit of its own is multiplied by `scale`.

    `decimal` is the decimal mark. Where it is None, 1,234 could be either and is refused.
    """
    if decimal != "," and _PLAIN.fullmatch(text):
        return float(text) * scale
    match = _NUMBER.fullmatch(fold(text))
    marks = _possible_decimal_marks(match["digits"]) if match else []
    if not match or not marks:
        raise InputError("error.not_number", value=text)
    if decimal not in marks if decimal else len(marks) > 1 and "," in match["digits"]:
        raise InputError("error.which_decimal", value=text)
    digits = re.sub(rf"[^0-9{decimal or marks[0]}]", "", match["digits"]).replace(",", ".")
    factor = conversion(match["unit"], unit) if match["unit"] else scale
    if factor is None:
        raise InputError("error.not_in_unit" if unit else "error.not_number", value=text, unit=unit)
    value = float(match["sign"] + digits + (match["exponent"] or "")) * factor
    if not math.isfinite(value):
        raise InputError("error.not_number", value=text)
    return value


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that most of these numbers can only be read with, or None if none tells."""
    matches = (_NUMBER.fullmatch(fold(text)) for text in texts)
    votes = [_possible_decimal_marks(match["digits"]) for match in matches if match]
    points = votes.count(["."])
    commas = votes.count([","])
    return "," if commas > points else "." if points else None


def upper_end(text: str) -> str:
    """Cut a range such as 1~3层 down to its last number. Any other text stays as it is."""
    match = _RANGE.match(fold(text))
    return fold(text)[match.end() :] if match else text


def _possible_decimal_marks(digits: str) -> list[str]:
    """The decimal marks with which these digits and separators make a number."""
    return [mark for mark, form in _FORMS.items() if form.fullmatch(digits)]
