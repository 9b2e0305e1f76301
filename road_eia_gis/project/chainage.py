"""Chainage (桩号) as text: K1+234.5."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from road_eia_gis.errors import InputError
from road_eia_gis.text import fold

_PATTERN = re.compile(r"(-?)([A-Z][A-Z0-9]{0,7}?)??K?(-?)([0-9]{1,5})\+([0-9]{1,3}(?:[.,][0-9]+)?)")
_METRES = re.compile(r"-?[0-9]{1,8}(\.[0-9]+|,[0-9]{1,2})?")
_BETWEEN = re.compile(r"(?<=[0-9])(?:[-~]+|至|到|TO)")
CURVE_POINTS = "ZH|HY|QZ|YH|HZ|ZY|YZ|GQ|JD|QD|ZD|BP|EP|PC|PT|PI|TS|SC|CS|ST"
"""The labels of a curve's main points, and of a road's ends."""
_IN_WORDS = "(?:直缓|缓圆|曲中|圆缓|缓直|直圆|圆直|公切)点?|[起终交]点"
_LABEL = rf"(?:{CURVE_POINTS}|{_IN_WORDS})[0-9]{{0,3}}"
_LABELS = rf"{_LABEL}(?:[/=]{_LABEL})?"
_LABELLED = re.compile(
    rf"^(?:\({_LABELS}\)|{_LABELS}(?:[ :]|(?<=[^ -~])))[ :]*(?=[A-Z+-]|[0-9]+[+.]|[0-9]+$)"
    rf"|(?<=[0-9]) ?(?:\({_LABELS}\)|{_LABELS})$"
)
_WHOLE = re.compile(r"([A-Z0-9]*?)([0-9]{1,5})\+([0-9]{1,3})(?:[.,][0-9]+)?")
_SHORT = re.compile(r"\+?(([0-9]{1,3})(?:[.,][0-9]+)?)")
MAIN_PREFIXES = ("", "Z", "Y")
"""K, and ZK and YK for the left and right carriageway."""


class Chainage(NamedTuple):
    """A chainage. The prefix is what stands before the K, such as the Z of ZK or a ramp's letter."""

    metres: float
    prefix: str = ""


@dataclass(frozen=True)
class Span:
    """From one chainage to another, or to the same."""

    start: float
    end: float
    prefix: str = ""

    @property
    def middle(self) -> float:
        """The chainage halfway between the start and the end, in metres."""
        return (self.start + self.end) / 2


def parse_chainage(value: object, scale: float = 1.0) -> Chainage:
    """Read `K1+234.5`, `AK0+120` or a plain number, of metres unless there is a scale."""
    text = _normalised_chainage_text(value)
    if _METRES.fullmatch(text):
        return Chainage(float(text.replace(",", ".")) * scale)
    match = _PATTERN.fullmatch(text)
    if not match:
        raise InputError("error.not_chainage", value=value)
    sign, prefix, inner_sign, km, metres = match.groups()
    distance = 1000 * int(km) + float(metres.replace(",", "."))
    return Chainage(-distance if sign or inner_sign else distance, "" if prefix in (None, "K") else prefix)


def parse_span(value: object, scale: float = 1.0) -> Span:
    """Parse a range of chainages such as `K0+350~K0+760`, or a single chainage."""
    try:
        first, *rest = _BETWEEN.split(_normalised_chainage_text(value), maxsplit=1)
        parts = first, *(completed(part, first) if part.startswith("+") else part for part in rest)
        ends = [parse_chainage(part, scale) for part in parts]
    except InputError:
        raise InputError("error.not_chainage", value=value) from None
    # In K1+350~760 the 760 may or may not lie in kilometre 1.
    backwards = rest and rest[0].startswith("+") and ends[1].metres < ends[0].metres
    if backwards or (rest and _normalised_chainage_text(value).count("+") == 1):
        raise InputError("error.not_chainage", value=value)
    start, end = sorted((ends[0].metres, ends[-1].metres))
    return Span(start, end, ends[0].prefix)


def without_labels(text: str) -> str:
    """Strip curve-point labels from a chainage: `ZH K0+300` and `K0+300(ZH)` become K0+300.

    Letters that are joined on, as in ZHK0+300, stay: they may be a prefix.
    """
    return _LABELLED.sub("", " ".join(text.split()))


def completed(text: str, before: str) -> str:
    """Complete a shortened chainage: +020 takes its kilometre from the one `before`, K2 is K2+000.

    Any other text stays as it is.
    """
    if re.fullmatch(r"[A-Z]{0,3}K[0-9]{1,5}", text):
        return f"{text}+000"
    short = _SHORT.fullmatch(text.replace(" ", ""))
    whole = _WHOLE.fullmatch(before.replace(" ", ""))
    if not short or not whole:
        return text
    # A small step back is a break in the chainage, and a large one is the next kilometre.
    return f"{whole[1]}{int(whole[2]) + (int(whole[3]) - int(short[2]) >= 500)}+{short[1]}"


def _normalised_chainage_text(value: object) -> str:
    """Write a chainage in plain capitals, without spaces or curve-point labels."""
    return without_labels(fold(str(value)).upper()).replace(" ", "")


def format_chainage(metres: float, prefix: str = "") -> str:
    """A chainage to the nearest metre, as K1+234 or AK1+234."""
    whole = round(metres)
    km, rest = divmod(abs(whole), 1000)
    return f"{'-' if whole < 0 else ''}{prefix}K{km}+{rest:03d}"


def exact_chainage(metres: float, prefix: str = "") -> str:
    """A chainage to the millimetre, as AK1+234.500."""
    km, rest = divmod(abs(round(metres * 1000)), 1_000_000)
    return f"{'-' if metres < 0 else ''}{prefix}K{km}+{rest / 1000:07.3f}"
