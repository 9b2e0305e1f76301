"""`road-eia validate`: read everything, compute nothing, and list every problem at once."""

import copy
import importlib
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from road_eia_gis import journal
from road_eia_gis.assessment import TOPICS
from road_eia_gis.errors import InputError
from road_eia_gis.io import read_layer
from road_eia_gis.io.crs import crs_label
from road_eia_gis.io.files import input_file
from road_eia_gis.maps import image
from road_eia_gis.project import Project, parse_project
from road_eia_gis.project.loading import spelt_out
from road_eia_gis.project.source import Source
from road_eia_gis.report.measures import read_measures
from road_eia_gis.road.workbook import filled_sheets, with_sheet
from road_eia_gis.standards import BUILT_IN
from road_eia_gis.standards.tomlfile import read_toml
from road_eia_gis.study import PROTECTED_AREAS, Study, describe, open_study
from road_eia_gis.study.receptors import RECEPTORS
from road_eia_gis.words import LANGUAGES, Message

T = TypeVar("T")
_TRAFFIC_KEYS = ("traffic", "traffic_table")


@dataclass
class Checks:
    """The problems found so far."""

    problems: dict[Message, None] = field(default_factory=dict)

    def attempt(self, work: Callable[[], T]) -> T | None:
        """Call a function and return its result, or collect its input problems and return None."""
        try:
            return work()
        except InputError as error:
            self.problems |= dict.fromkeys(error.problems)
            return None


def validate(path: Path) -> list[Message]:
    """Check a project's inputs without computing, and describe in sentences what it holds.

    If anything is wrong, one `InputError` has all of it.
    """
    journal.current().language = _language_in(path)
    checks = Checks()
    data = spelt_out(read_toml(path))
    if data.get("language") in LANGUAGES:
        journal.current().language = data["language"]
    project = checks.attempt(partial(parse_project, data, path)) or _without_faulty_keys(data)
    project = project and _with_workbook(project, path.parent, checks)
    study = _open_study_leniently(project, path.parent, checks) if project else None
    if project:
        checks.attempt(partial(read_measures, project, path.parent))
    if study:
        for reader in _input_checks(study, checks):
            checks.attempt(reader)
    elif project:
        _check_without_road(project, path.parent, checks)
    if checks.problems or study is None:
        raise InputError.of(checks.problems)
    return list(_describe_contents(study))


def _language_in(path: Path) -> str:
    """Guess a project file's language from its bytes.

    For the errors of a file that is not even TOML.
    """
    with suppress(OSError):
        return "en" if re.search(rb"""(?m)^\W*language *= *["']en""", path.read_bytes()) else "zh"
    return journal.current().language


def _with_workbook(project: Project, folder: Path, checks: Checks) -> Project:
    """The project with those sheets of its workbook that can be read without error."""
    sheets = checks.attempt(partial(filled_sheets, project, folder))
    faulty = {"road"} if sheets is None else set()
    for name, source in (sheets or {}).items():
        wider = checks.attempt(partial(with_sheet, project, name, source, folder))
        project = wider or project
        faulty = faulty if wider else {*faulty, name}
    # Without the road's keys or some of its own rows, traffic would fail for that alone.
    without: dict[str, Any] = {"traffic": [], "traffic_table": None} if faulty - {"receptors"} else {}
    return project.model_copy(update={"workbook": None, **without})


def _without_faulty_keys(data: dict[str, Any]) -> Project | None:
    """The project without its faulty keys, so that its files can be checked all the same."""
    data = copy.deepcopy(data) | {"format": 1}
    while True:
        try:
            return Project.model_validate(data)
        except ValidationError as error:
            top, *below = error.errors()[0]["loc"]
        if top not in data or (top == "layers" and below[:1] in ([], ["road"])):
            return None
        if top == "layers":
            del data["layers"][below[0]]
            continue
        # Traffic needs the road's keys and all of its own rows: without them it would fail for that alone.
        for key in (top, *(_TRAFFIC_KEYS if top in ("road", "sections", *_TRAFFIC_KEYS) else ())):
            data.pop(str(key), None)
        if top == "road":
            data.pop("sections", None)


def _open_study_leniently(project: Project, folder: Path, checks: Checks) -> Study | None:
    """Open the study, dropping in turn the rule file, the traffic and the sections until it opens."""
    own_rules = project.standard not in BUILT_IN
    fewer: list[dict[str, Any]] = [{}, *([{"standard": BUILT_IN[0]}] if own_rules else [])]
    fewer += [{"traffic": [], "traffic_table": None}, {"sections": [], "sections_table": None}]
    for change in fewer:
        project = project.model_copy(update=change)
        if study := checks.attempt(partial(open_study, project, folder)):
            if change:
                journal.warn("warning.partly_checked")
            return study
    return None


def _input_checks(study: Study, checks: Checks) -> Iterator[Callable[[], object]]:
    """Yield a function for each input of every topic that reads and so checks it."""
    yield from (lambda: study.receptors, lambda: study.protected_areas)
    for module in (*(importlib.import_module(f"road_eia_gis.{topic}") for topic in TOPICS), image):
        if hasattr(module, "readers"):
            yield from checks.attempt(partial(_list_readers, module.readers, study)) or ()
    yield from _file_checks(study.project, study.folder)


def _list_readers(readers: Callable[[Study], Iterable[T]], study: Study) -> list[T]:
    """Call a topic's `readers` and list them, so that any error is raised at once."""
    return list(readers(study))


def _check_without_road(project: Project, folder: Path, checks: Checks) -> None:
    """Check what can be checked when the road cannot be read: files, receptors and protected areas."""
    journal.warn("warning.partly_checked")
    for check in _file_checks(project, folder):
        checks.attempt(check)
    for kind in (RECEPTORS, PROTECTED_AREAS):
        if sources := getattr(project.layers, kind.name):
            checks.attempt(partial(read_layer, kind, sources, folder))


def _file_checks(project: Project, folder: Path) -> Iterator[Callable[[], object]]:
    """Give a function for each file that the project names, which checks that it is there."""
    return (partial(input_file, folder, source.path, key) for key, source in _sources_with_keys(project, ""))


def _sources_with_keys(item: object, key: str) -> Iterable[tuple[str, Source]]:
    """List every data source anywhere in some settings, each with its dotted key."""
    if isinstance(item, Source):
        return [(key, item)]
    if isinstance(item, BaseModel):
        return [
            found for name, value in item for found in _sources_with_keys(value, f"{key}.{name}".lstrip("."))
        ]
    return (
        [found for value in item for found in _sources_with_keys(value, key)]
        if isinstance(item, list)
        else []
    )


def _describe_contents(study: Study) -> Iterator[Message]:
    """Yield sentences on a valid project: its road, CRS, traffic years and layers."""
    yield from describe(study).findings
    yield Message("text.valid_crs", name=crs_label(study.road.crs))
    if years := study.road.traffic.years:
        yield Message("text.valid_years", years=years)
    for name, layer in study.layers_read.items():
        yield Message("text.valid_layer", name=name, count=len(layer))
