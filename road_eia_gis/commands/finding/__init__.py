"""The command `receptors`: find receptors from buildings, and write them for the user to check."""

from os import PathLike
from pathlib import Path

import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal, noise
from road_eia_gis.commands.finding.writing import check_target, write_receptors
from road_eia_gis.errors import InputError
from road_eia_gis.project import load_project
from road_eia_gis.results import Part, Results
from road_eia_gis.scoping.ranges import noise_range
from road_eia_gis.settlements.inventory import inventory_findings, receptors_in
from road_eia_gis.study import Study, open_study

__all__ = ["find_receptors"]


def find_receptors(
    project: str | PathLike[str], out: str | PathLike[str] | None = None, gap_m: float | None = None
) -> Results:
    """Find receptors from building footprints, as results with the one layer `receptors`.

    With `out`, it is written to that new file unless empty.
    """
    with journal.recording() as record:
        given = load_project(Path(project))
        record.language = given.language
        if not given.layers.buildings:
            raise InputError("error.finding_needs_buildings", path=project)
        if out is not None:
            check_target(Path(out))
        # The project may already name the file that is about to be written.
        given = given.model_copy(update={"layers": given.layers.model_copy(update={"receptors": []})})
        with journal.step("read"):
            study = open_study(given, Path(project).parent)
        with journal.step("scoping"):
            area = _noise_range(study)
        with journal.step("finding"):
            layer = receptors_in(study, area, gap_m)
        results = Results(study.project, study.folder, study.rules, study.road.crs, record)
        results.add(Part("scoping", {"receptors": layer}, findings=list(inventory_findings(layer))))
        if out is not None and len(layer):
            with journal.step("write"):
                write_receptors(results, Path(out))
        return results


def _noise_range(study: Study) -> BaseGeometry:
    """The evaluation range of noise, as one shape."""
    reach = noise.noise_reach(study)
    rows = noise_range(study.road, reach, study.rules["scoping.noise_range"])
    return shapely.union_all([row["geometry"] for row in rows])
