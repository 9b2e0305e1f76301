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
        """The result of some work, or None if its input is bad."""
        try:
            return work()
        except InputError as error:
            self.problems |= dict.fromkeys(error.problems)
            return None


def validate(path: Path) -> list[Message]:
    """What the project holds, in sentences. If anything is wrong, one `InputError` has all of it."""
    journal.current().language = _language_in(path)
    checks, data = Checks(), spelt_out(read_toml(path))
    if data.get("language") in LANGUAGES:
        journal.current().language = data["language"]
    project = checks.attempt(partial(parse_project, data, path)) or _sound_part(data)
    project = project and _with_workbook(project, path.parent, checks)
    study = _open(project, path.parent, checks) if project else None
    if project:
        checks.attempt(partial(read_measures, project, path.parent))
    if study:
        for reader in _readers(study, checks):
            checks.attempt(reader)
    elif project:
        _check_without_road(project, path.parent, checks)
    if checks.problems or study is None:
        raise InputError.of(checks.problems)
    return list(_contents(study))


def _language_in(path: Path) -> str:
    """For the errors of a file that is not even TOML."""
    with suppress(OSError):
        return "en" if re.search(rb"""(?m)^\W*language *= *["']en""", path.read_bytes()) else "zh"
    return journal.current().language


def _with_workbook(project: Project, folder: Path, checks: Checks) -> Project:
    """The project with the sound sheets of its workbook."""
    sheets = checks.attempt(partial(filled_sheets, project, folder))
    faulty = {"road"} if sheets is None else set()
    for name, source in (sheets or {}).items():
        wider = checks.attempt(partial(with_sheet, project, name, source, folder))
        project, faulty = wider or project, faulty if wider else {*faulty, name}
    # Without the road's keys or some of its own rows, traffic would fail for that alone.
    without: dict[str, Any] = {"traffic": [], "traffic_table": None} if faulty - {"receptors"} else {}
    return project.model_copy(update={"workbook": None, **without})


def _sound_part(data: dict[str, Any]) -> Project | None:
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


def _open(project: Project, folder: Path, checks: Checks) -> Study | None:
    """The study or, step by step, one without the rule file, the traffic and the sections."""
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


def _readers(study: Study, checks: Checks) -> Iterator[Callable[[], object]]:
    yield from (lambda: study.receptors, lambda: study.protected_areas)
    for module in (*(importlib.import_module(f"road_eia_gis.{topic}") for topic in TOPICS), image):
        if hasattr(module, "readers"):
            yield from checks.attempt(partial(_listed, module.readers, study)) or ()
    yield from _file_checks(study.project, study.folder)


def _listed(readers: Callable[[Study], Iterable[T]], study: Study) -> list[T]:
    return list(readers(study))


def _check_without_road(project: Project, folder: Path, checks: Checks) -> None:
    journal.warn("warning.partly_checked")
    for check in _file_checks(project, folder):
        checks.attempt(check)
    for kind in (RECEPTORS, PROTECTED_AREAS):
        if sources := getattr(project.layers, kind.name):
            checks.attempt(partial(read_layer, kind, sources, folder))


def _file_checks(project: Project, folder: Path) -> Iterator[Callable[[], object]]:
    return (partial(input_file, folder, source.path, key) for key, source in _sources(project, ""))


def _sources(item: object, key: str) -> Iterable[tuple[str, Source]]:
    if isinstance(item, Source):
        return [(key, item)]
    if isinstance(item, BaseModel):
        return [found for name, value in item for found in _sources(value, f"{key}.{name}".lstrip("."))]
    return [found for value in item for found in _sources(value, key)] if isinstance(item, list) else []


def _contents(study: Study) -> Iterator[Message]:
    yield from describe(study).findings
    yield Message("text.valid_crs", name=crs_label(study.road.crs))
    if years := study.road.traffic.years:
        yield Message("text.valid_years", years=years)
    for name, layer in study.layers_read.items():
        yield Message("text.valid_layer", name=name, count=len(layer))
