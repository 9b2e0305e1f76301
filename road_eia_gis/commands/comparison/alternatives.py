"""Assessing each alternative as far as the comparison needs."""

from collections.abc import Sequence
from pathlib import Path
from string import ascii_uppercase
from typing import NamedTuple

from road_eia_gis import journal
from road_eia_gis.assessment import assess
from road_eia_gis.errors import InputError
from road_eia_gis.io.files import record
from road_eia_gis.project import Project, load_project
from road_eia_gis.results import Results
from road_eia_gis.study import open_study
from road_eia_gis.words import Message


class Alternative(NamedTuple):
    """One project file and its results."""

    letter: str
    name: str
    results: Results

    @property
    def label(self) -> str:
        """The alternative's letter and name, as tables and maps show them.

        Starts with the letter, so that it is unique and no spreadsheet takes it for a formula.
        """
        return f"{self.letter}: {self.name}"


def assess_alternatives(paths: Sequence[Path]) -> list[Alternative]:
    """Assess the project file of each route alternative.

    Every file is checked before any is run. Each warning and assumption says whose it is.
    """
    if not 2 <= len(paths) <= len(ascii_uppercase):
        raise InputError("error.compare_count", most=len(ascii_uppercase))
    projects = [load_project(path) for path in paths]
    outer = journal.current()
    found = []
    outer.language = projects[0].language
    for letter, path, project in zip(ascii_uppercase, paths, projects, strict=False):
        with journal.step("alternatives"), journal.trial() as own:
            record(path)
            results = _assess_alternative(project, path)
        unique = project.name and [other.name for other in projects].count(project.name) == 1
        found.append(Alternative(letter, project.name if unique else path.stem, results))
        outer.inputs |= own.inputs
        for said, into in (
            (own.warnings, outer.warnings),
            (own.assumptions, outer.assumptions),
            (own.notes, outer.notes),
        ):
            into += [Message("text.of_alternative", name=letter, message=message) for message in said]
    return found


def _assess_alternative(project: Project, path: Path) -> Results:
    """Assess one alternative's water, land and noise at receptors, naming its file in any error."""
    # No row needs the noise grids, which take most of a run.
    project = project.model_copy(update={"noise": project.noise.model_copy(update={"grid": 0.0})})
    topics = ["water", "land"]
    if project.traffic:
        topics.append("noise")
    try:
        return assess(open_study(project, path.parent), topics)
    except InputError as error:
        raise InputError.of(
            Message("text.of_alternative", name=path, message=m) for m in error.problems
        ) from error
