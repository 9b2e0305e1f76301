"""The usual measures, from a data file. Each is offered only where the findings call for it."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

import pandas as pd
from pydantic import BeforeValidator, Field, ValidationError

from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.io.files import input_file
from road_eia_gis.judging.naming import named
from road_eia_gis.project import Project
from road_eia_gis.project.base import Table
from road_eia_gis.report.cells import FAILING
from road_eia_gis.report.prose.facts import names_in
from road_eia_gis.report.wording import plain, spaced
from road_eia_gis.results import Results
from road_eia_gis.standards.tomlfile import read_toml
from road_eia_gis.words import LANGUAGES, Message

ROWS = (
    *("land_ecology", "aquatic_ecology", "water", "groundwater", "noise", "vibration", "air", "waste"),
    *("electromagnetic", "risk", "monitoring", "other"),
)
"""The rows of the checklist."""
PHASES = ("construction", "operation")
_OURS = Path(__file__).with_suffix(".toml")

Texts = Annotated[
    list[str],
    BeforeValidator(lambda text: [text] * len(LANGUAGES) if isinstance(text, str) else text),
    Field(min_length=len(LANGUAGES), max_length=len(LANGUAGES)),
]


class _Measure(Table):
    row: str
    phase: Literal["construction", "operation"]
    when: str = "always"
    text: Texts
    acceptance: Texts


class _File(Table):
    format: Literal[1]
    measure: list[_Measure] = []


class Proposal(NamedTuple):
    """A measure that the findings call for, in the project's language."""

    row: str
    phase: str
    when: str
    text: str
    acceptance: str


Condition = Callable[[Results], list | None]
"""The names of what calls for a measure, which may be an empty list; None if nothing does."""


def _has_rows_condition(name: str, chosen: Callable[[pd.DataFrame], Any] | None = None) -> Condition:
    """Make the condition that a table has rows, or rows that `chosen` picks."""

    def condition(results: Results) -> list | None:
        table = results.tables.get(name, pd.DataFrame())
        table = table[chosen(table)] if chosen and len(table) else table
        return names_in(table) if len(table) else None

    return condition


def _of_kind(*kinds: str) -> Callable[[pd.DataFrame], Any]:
    """Make a function that picks the rows of these kinds."""
    return lambda table: table["kind"].isin(kinds)


def _is_area_touched(table: pd.DataFrame) -> Any:
    """Pick the protected areas that are crossed or occupied."""
    return (table["relation"] == "crosses") | (table["occupied_area_m2"] > 0)


def _is_row_failing(table: pd.DataFrame) -> Any:
    """Pick the rows that fail their check."""
    return table["verdict"].isin(FAILING)


def _measure_condition(code: str) -> Condition:
    """Make the condition that one of the noise measures is proposed for a receptor."""
    return _has_rows_condition("noise_measures", lambda table: table["measure"] == code)


def _cured_outdoors(results: Results) -> list | None:
    """Name the receptors that the measures bring within the limit out of doors, in the years designed for."""
    return _has_rows_condition(
        "noise_measures", lambda table: table.groupby("id")["excess_after_db"].transform("max") <= 0
    )(results)


_NOT_ECOLOGICAL = _of_kind("basic_farmland", "water_source", "cultural_relic", "town")
CONDITIONS: dict[str, Condition] = {
    "always": lambda _: [],
    "tunnel": lambda results: [] if (results.layers["alignment"]["type"] == "tunnel").any() else None,
    "sensitive_area": _has_rows_condition(
        "protected_areas", lambda table: _is_area_touched(table) & ~_NOT_ECOLOGICAL(table)
    ),
    "red_line": _has_rows_condition(
        "protected_areas", lambda table: _is_area_touched(table) & _of_kind("red_line")(table)
    ),
    "basic_farmland": _has_rows_condition(
        "protected_areas", lambda table: _is_area_touched(table) & _of_kind("basic_farmland")(table)
    ),
    "water_source": _has_rows_condition(
        "protected_areas", lambda table: _is_area_touched(table) & _of_kind("water_source")(table)
    ),
    "temporary_sites": _has_rows_condition(
        "sites", _of_kind("borrow_pit", "spoil_heap", "camp", "mixing_plant", "yard")
    ),
    "site_conflict": _has_rows_condition("site_checks", _is_row_failing),
    "dust_too_close": _has_rows_condition("air_siting", _is_row_failing),
    "mixing_plant": _has_rows_condition("sites", _of_kind("mixing_plant")),
    "camp": _has_rows_condition("sites", _of_kind("camp")),
    "facilities": _has_rows_condition("sites", _of_kind("service_area", "toll_station", "depot")),
    "water_crossing": _has_rows_condition("water_crossings", lambda table: table["type"] != "tunnel"),
    "wells": _has_rows_condition("groundwater_targets", lambda table: table["relation"] != "outside"),
    "construction_noise": _has_rows_condition("construction_receptors", _is_row_failing),
    "vibration": _has_rows_condition("construction_vibration"),
    "traffic_noise": _has_rows_condition("noise_receptors", _is_row_failing),
    "cured_outdoors": _cured_outdoors,
    "barriers": _measure_condition("barrier"),
    "quiet_pavement": _measure_condition("quiet_pavement"),
    "windows": _measure_condition("windows"),
    "noise_monitoring": _measure_condition("monitor"),
    "stacks": _has_rows_condition("air_stacks"),
    "spoil": _has_rows_condition("earthwork", lambda table: table["spoil_m3"] > 0),
    "demolition": _has_rows_condition("demolition"),
    "severed_roads": _has_rows_condition(
        "local_road_crossings", lambda table: table["relation"] == "severed"
    ),
    "risk_stretches": _has_rows_condition("risk_stretches"),
    "monitoring_of_works": _has_rows_condition(
        "monitoring_plan", lambda table: table["phase"] == "during_construction"
    ),
    "monitoring_of_road": _has_rows_condition(
        "monitoring_plan", lambda table: table["phase"] == "during_operation"
    ),
}


def read_measures(project: Project, folder: Path) -> list[_Measure]:
    """Read and check the standard protection measures: from the user's file, or else from ours."""
    own = project.report.measures
    path = input_file(folder, own, "report.measures") if own else _OURS
    try:
        measures = _File.model_validate(read_toml(path)).measure
    except ValidationError as error:
        place = error.errors()[0]["loc"]
        key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")
        raise InputError("error.measures_file", path=path, key=key) from error
    for number, measure in enumerate(measures, start=1):
        for key, known in (("row", ROWS), ("when", CONDITIONS)):
            if (word := getattr(measure, key)) not in known:
                values = {"key": f"measure[{number}].{key}", "word": word, "hint": suggestion(word, known)}
                raise InputError("error.measures_word", path=path, **values)
    return measures


def _with_names(text: str, names: str, language: str) -> str:
    """Put names in the place of `{names}`. Any other braces are the user's text."""
    pieces = re.split("({names})", text)
    filled = (names if piece == "{names}" else piece for piece in pieces)
    return spaced(filled) if language == "zh" else "".join(filled)


def proposals(results: Results) -> Iterator[Proposal]:
    """Yield the standard measures that the results call for, in the order of their file.

    `{names}` in a text stands for what calls for the measure.
    """
    index = LANGUAGES.index(results.language)
    for measure in read_measures(results.project, results.folder):
        if (names := CONDITIONS[measure.when](results)) is not None:
            listed = plain(Message("text.as_is", items=named(names)), results.language)
            texts = (
                _with_names(each[index], listed, results.language)
                for each in (measure.text, measure.acceptance)
            )
            yield Proposal(measure.row, measure.phase, measure.when, *texts)
