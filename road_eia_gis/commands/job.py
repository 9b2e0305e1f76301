"""One whole job: read, assess, write."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from road_eia_gis import journal
from road_eia_gis.assessment import TOPICS, assess
from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.export.folder import check_folder
from road_eia_gis.export.writing import PRODUCTS, write_results
from road_eia_gis.grid import workers
from road_eia_gis.io.files import record
from road_eia_gis.maps.image import check_style_files
from road_eia_gis.project import Project, load_project, parse_project
from road_eia_gis.report.measures import read_measures
from road_eia_gis.results import Results
from road_eia_gis.study import open_study

Place = str | PathLike[str]


def run(
    given: Place | Mapping[str, Any],
    out: Place | None,
    only: str | Iterable[str] | None,
    jobs: int | None,
    scheduler: str | None,
) -> Results:
    """Run a project file, or the content of one."""
    with journal.recording():
        if isinstance(given, Mapping):
            return run_project(
                parse_project(dict(given), Path("project")), Path(), out, only, jobs, scheduler
            )
        project = load_project(Path(given))
        record(Path(given))
        return run_project(project, Path(given).parent, out, only, jobs, scheduler)


def run_project(
    project: Project,
    folder: Path,
    out: Place | None,
    only: str | Iterable[str] | None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Results:
    """Run a project whose paths are relative to a folder."""
    parts = _requested_parts(only)
    with journal.recording(), workers(jobs, scheduler):
        if out is not None:
            check_folder(Path(out))
        with journal.step("read"):
            study = open_study(project, folder)
            read_measures(project, folder)  # a fault in the file should not wait for the end of the run
            if out is not None and "maps" in (parts or PRODUCTS):
                check_style_files(project.maps, folder)
        results = assess(study, [part for part in parts if part in TOPICS])
        if out is not None:
            write_results(results, Path(out), [part for part in parts or PRODUCTS if part in PRODUCTS])
        return results


def _requested_parts(only: str | Iterable[str] | None) -> list[str]:
    """Parse `only` into names of topics and products, refusing unknown ones."""
    names = [name.strip() for name in (only.split(",") if isinstance(only, str) else only or ())]
    for name in names:
        if name not in (*TOPICS, *PRODUCTS):
            raise InputError("error.unknown_part", name=name, hint=suggestion(name, (*TOPICS, *PRODUCTS)))
    return names
