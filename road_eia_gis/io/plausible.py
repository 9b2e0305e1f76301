"""Questioning numbers that cannot be: marks for "no value", and values in the wrong unit."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.io.kinds import Field, LayerKind
from road_eia_gis.words import Message

_NO_VALUE_MARKS = (-1, -9, -99, -999, -9999, -99999, -32767, -32768, 999, 9999, 99999, 32767, 65535)
_LARGEST_NUMBER = 1e30  # programs also use the extremes of a number's type
_SURE_MARK = -999


@dataclass(frozen=True)
class Plausible:
    """What one field's numbers can be. `plausible.toml` explains the attributes."""

    zero_is_unknown: bool = False
    usual: tuple[float, float] = (-float("inf"), float("inf"))
    most: float = float("inf")
    cause: str = "text.check_the_unit"

    @property
    def doubt(self) -> Message:
        """What to check of a value that is unusual, but possible."""
        return Message(self.cause if self.most == float("inf") else "text.check_the_unit")

    def is_usual(self, value: float) -> bool:
        """Whether a value needs no second look."""
        return self.usual[0] <= value <= self.usual[1]

    def refuse_impossible(self, value: float) -> None:
        """Raise the error for a value that nothing real has."""
        if value > self.most:
            cause = Message(self.cause, as_feet=0.3048 * value)
            raise InputError("error.impossible_value", value=value, most=self.most, cause=cause)


def plausible_values(kind_name: str, field_name: str) -> Plausible:
    """What the numbers of a layer's field can be."""
    table = _table()
    return Plausible(**table.get(kind_name, {}).get(field_name, table["any"].get(field_name, {})))


def means_unknown(value: float, field: Field, kind: LayerKind) -> bool:
    """Whether a number stands for "no value": a 0 or a mark such as −1 or 9999 that the field cannot hold.

    A field that must have a value, or whose column the project names, has no such marks.
    """
    if field.required or field.header or (not kind.shapes and kind.name != "road"):
        return False
    plausible = plausible_values(kind.name, field.name)
    if value == 0:
        return plausible.zero_is_unknown
    if value not in _NO_VALUE_MARKS and abs(value) < _LARGEST_NUMBER:
        return False
    too_low = field.minimum is not None and value < field.minimum
    too_high = field.maximum is not None and value > field.maximum
    return too_low or too_high or not plausible.is_usual(value) or value <= _SURE_MARK


def question_settings(settings: Mapping[str, object], kind_name: str, key: str) -> None:
    """Refuse or warn of the numbers in one table of the project file, as of those in a layer's columns."""
    for name, value in settings.items():
        if isinstance(value, int | float):
            plausible = plausible_values(kind_name, name)
            try:
                plausible.refuse_impossible(value)
            except InputError as error:
                problem = error.problems[0]
                raise InputError("error.at_place", key=f"{key}.{name}", problem=problem) from error
            if not plausible.is_usual(value):
                journal.warn(
                    "warning.unusual_setting", key=f"{key}.{name}", value=value, cause=plausible.doubt
                )


@cache
def _table() -> dict[str, dict[str, dict]]:
    """The content of `plausible.toml`."""
    return tomllib.loads(Path(__file__).with_name("plausible.toml").read_text(encoding="utf-8"))
