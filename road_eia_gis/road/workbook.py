"""The workbook that a project file may point to, with the road, its sections, traffic and receptors."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from road_eia_gis import journal
from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.io import Field, LayerKind, read_table
from road_eia_gis.io.files import input_file
from road_eia_gis.io.problems import gather
from road_eia_gis.io.spreadsheets import read_sheets
from road_eia_gis.project import Project
from road_eia_gis.project.chainage import Span, exact_chainage
from road_eia_gis.project.road import RoadSettings, SectionRow
from road_eia_gis.project.source import Source
from road_eia_gis.road.reading import ROAD_FIELDS
from road_eia_gis.road.traffic_table import read_traffic
from road_eia_gis.words import Message, catalogue

T = TypeVar("T", bound=BaseModel)
SHEETS = ("road", "sections", "traffic", "receptors")
_ENDS = (Field("from", "span", aliases=("起点桩号",)), Field("to", "span", aliases=("终点桩号",)))
_KINDS = {
    "road": LayerKind("road", (), tuple(field for field in ROAD_FIELDS if field.name != "route")),
    "sections": LayerKind("road", (), (*_ENDS, *(f for f in ROAD_FIELDS if f.name != "start_chainage"))),
}


def with_tables(project: Project, folder: Path) -> Project:
    """The project with what its workbook and its tables of sections and traffic hold.

    Where both speak, the project file has the last word.
    """
    tables = [("sections", project.sections_table), ("traffic", project.traffic_table)]
    for name, source in [*filled_sheets(project, folder).items(), *tables]:
        if source is not None:
            project = with_sheet(project, name, source, folder)
    return project.model_copy(update=dict.fromkeys(("workbook", "sections_table", "traffic_table")))


def filled_sheets(project: Project, folder: Path) -> dict[str, Source]:
    """Find those `SHEETS` of the project's workbook that have anything under their header."""
    if (source := project.workbook) is None:
        return {}
    path = input_file(folder, source.path, "workbook")
    for key in (key for key in ("layer", "fields", "values") if getattr(source, key)):
        raise InputError("error.table_filter", path=path, key=key)
    names = {title: name for name in SHEETS for title in catalogue()[f"form.{name}"]}
    sheets = read_sheets(path, source)
    if not any(sheet.name in names for sheet in sheets):
        raise InputError("error.not_our_workbook", path=path, hint=suggestion("", names))
    if others := [sheet.name for sheet in sheets if sheet.name not in names]:
        journal.warn("warning.other_sheets", path=path.name, names=others)
    return {
        names[sheet.name]: source.model_copy(update={"layer": sheet.name})
        for sheet in sheets
        # The header is the first row with several texts, and the hint above it has one.
        if sheet.name in names and any(map(any, _under_header(sheet.rows)))
    }


def with_sheet(project: Project, name: str, source: Source, folder: Path) -> Project:
    """The project with one sheet of its workbook."""
    changes: dict[str, Callable[[], dict[str, Any]]] = {
        "road": lambda: {"road": _road_settings(project.road, source, folder)},
        "sections": lambda: {
            "sections": [*gather(_section_row, _filled_rows("sections", source, folder)), *project.sections]
        },
        "traffic": lambda: {"traffic": [*read_traffic(source, folder), *project.traffic]},
        "receptors": lambda: {
            "layers": project.layers.model_copy(update={"receptors": [*project.layers.receptors, source]})
        },
    }
    if name in project.none_found:
        raise InputError("error.found_and_none", name=name)
    return project.model_copy(update=changes[name]())


def _under_header(rows: list[list[str]]) -> list[list[str]]:
    """The rows below a sheet's header."""
    return rows[next((n for n, row in enumerate(rows) if len(set(row) - {""}) > 1), 0) + 1 :]


def _filled_rows(name: str, source: Source, folder: Path) -> list[dict[str, Any]]:
    """The filled cells of each row, under the keys of the project file."""
    table = read_table(_KINDS[name], source, folder, note_unused=False)
    if table.attrs["unread"]:
        journal.warn("warning.sheet_unread", sheet=source.layer or source.path, columns=table.attrs["unread"])
    rows = table.rename(columns={"road_class": "class"}).to_dict("records")
    return [
        {str(key): _as_project_value(key, value) for key, value in row.items() if pd.notna(value)}
        for row in rows
    ]


def _as_project_value(key: object, value: Any) -> Any:
    """A cell as the project file would give it."""
    if isinstance(value, Span):
        return exact_chainage(value.end if key == "to" else value.start, value.prefix)
    return int(value) if key == "lanes" and value.is_integer() else value


def _road_settings(own: RoadSettings, source: Source, folder: Path) -> RoadSettings:
    """The table `[road]` from the workbook's one row, under what the project file says."""
    row, *more = _filled_rows("road", source, folder)
    if more:
        raise InputError("error.one_road_row", origin=more[0]["origin"])
    given = own.model_dump(by_alias=True, exclude_unset=True)
    if "start_chainage" in given:
        given["start_chainage"] = exact_chainage(own.start_chainage, own.prefix)
    if twice := [f"road.{key}" for key, value in given.items() if row.get(key, value) != value]:
        journal.warn("warning.workbook_overridden", origin=row["origin"], keys=twice)
    return _validated_row(RoadSettings, row | given)


def _section_row(row: dict[str, Any]) -> SectionRow:
    """One row of `[[sections]]` from a row of a sheet."""
    # In a form, a chainage that was forgotten must not make a tunnel of all the rest.
    if ("from" in row) != ("to" in row) or not row.keys() & {"from", "route"}:
        raise InputError("error.section_ends", origin=row["origin"])
    return _validated_row(SectionRow, row).from_table(row["origin"])


def _validated_row(table: type[T], row: dict[str, Any]) -> T:
    """Check a row against a table of the project file, and name the row's origin in any error."""
    try:
        return table.model_validate({key: value for key, value in row.items() if key != "origin"})
    except ValidationError as error:
        problems = (
            Message("error.traffic_row", origin=row["origin"], problem=_problem_in_words(item))
            for item in error.errors()
        )
        raise InputError.of(problems) from error


def _problem_in_words(error: ErrorDetails) -> Message:
    """What is wrong with one value, as a message."""
    context = error.get("ctx", {})
    wanted = f"wanted.{error['type']}"
    if "error" in context:
        return context["error"].args[0]
    problem = Message(wanted, **context) if wanted in catalogue() else error["msg"]
    return Message("error.out_of_range", value=f"{error['loc'][0]} = {error['input']}", problem=problem)
