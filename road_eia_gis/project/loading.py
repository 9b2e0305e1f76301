"""From a project file to a `Project`, with errors in the user's terms."""

import reprlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from road_eia_gis import journal
from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.project.house_style import resolve_style
from road_eia_gis.project.python_values import GivenFrame, as_project_values
from road_eia_gis.project.schema import Project
from road_eia_gis.standards.tomlfile import read_toml
from road_eia_gis.words import LANGUAGES, Message, catalogue


def load_project(path: Path) -> Project:
    """Read and validate a project file."""
    return parse_project(read_toml(path), path)


def parse_project(data: dict[str, Any], path: Path) -> Project:
    """Validate the content of a project file. Every problem is reported, not only the first."""
    data = as_project_values(data)
    if (language := data.get("language", Project.model_fields["language"].default)) in LANGUAGES:
        journal.current().language = language  # for the errors that follow
    if type(data.get("format")) is int and data["format"] > 1:
        raise InputError("error.newer_format", path=path, format=data["format"])
    try:
        project = Project.model_validate(spelt_out(data))
    except ValidationError as error:
        raise problems_of(error, path) from error
    if project.maps.style is None:
        return project
    return project.model_copy(update={"maps": resolve_style(project.maps, path.parent)})


def problems_of(
    error: ValidationError, path: Path, *table: str, root: type[BaseModel] = Project
) -> InputError:
    """Turn pydantic's validation errors into one `InputError` in the user's terms.

    `table` is the part of `root` that was checked.
    """
    details = error.errors()
    for detail in details:
        detail["loc"] = (*table, *(part for part in detail["loc"] if part != "[key]"))
    return InputError.of(dict.fromkeys(_problem_message(detail, path, root) for detail in details))


def spelt_out(data: dict[str, Any]) -> dict[str, Any]:
    """The content with its shorthand spelt out: a file or a frame given as `traffic` is the `traffic_table`.

    The same holds for `sections`.
    """
    renamed = {
        key: f"{key}_table"
        for key in ("traffic", "sections")
        if _is_source(data.get(key)) and f"{key}_table" not in data
    }
    return {renamed.get(key, key): value for key, value in data.items()}


def _is_source(value: Any) -> bool:
    """True for a path, a frame, or a table that names one."""
    return isinstance(value, str | GivenFrame) or (isinstance(value, dict) and "path" in value)


def _problem_message(error: ErrorDetails, path: Path, root: type[BaseModel]) -> Message:
    """One of pydantic's findings as a message that names the file, the key and the fix."""
    place = error["loc"]
    context = error.get("ctx", {})
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")
    if error["type"] == "extra_forbidden":
        hint = suggestion(str(place[-1]), _known_keys(root, place[:-1]))
        return Message("error.unknown_key", path=path, key=key, hint=hint)
    if error["type"] == "missing":
        return Message("error.missing_key", path=path, key=key)
    if error["type"] == "value_error":
        if not key:  # of a whole table that was checked alone
            return Message("error.in_table", path=path, problem=context["error"].args[0])
        return Message("error.at_key", path=path, key=key, problem=context["error"].args[0])
    wanted = f"wanted.{error['type']}"
    problem = Message(wanted, **context) if wanted in catalogue() else error["msg"]
    return Message("error.bad_value", path=path, key=key, value=reprlib.repr(error["input"]), problem=problem)


def _known_keys(root: type[BaseModel], place: tuple[int | str, ...]) -> list[str]:
    """The keys that the table at a place in `root` may have."""
    keys = _keys_of(root)
    for part in place:
        if part in keys:
            keys = _keys_of(next(_models_in_annotation(keys[str(part)])))
    return list(keys)


def _keys_of(table: type[BaseModel]) -> dict[str, Any]:
    """The type of each field of a settings model, by its key in the project file."""
    return {field.alias or name: field.annotation for name, field in table.model_fields.items()}


def _models_in_annotation(annotation: Any) -> Iterator[type[BaseModel]]:
    """Yield each pydantic model that a type annotation holds, at any depth."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from _models_in_annotation(inner)
