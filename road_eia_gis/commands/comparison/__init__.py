"""Route alternatives side by side, with no weights and no overall winner."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from road_eia_gis import journal
from road_eia_gis.commands.comparison.alternatives import Alternative, assess_alternatives
from road_eia_gis.commands.comparison.table import side_by_side
from road_eia_gis.commands.comparison.writing import write_comparison
from road_eia_gis.export.folder import check_folder
from road_eia_gis.grid import workers
from road_eia_gis.results import Results

__all__ = ["Alternative", "compare"]


def compare(
    projects: Sequence[str | PathLike[str]], out: str | PathLike[str] | None = None, jobs: int | None = None
) -> Results:
    """Assess route alternatives side by side, in the table `comparison` and the layer `alternatives`."""
    with journal.recording(), workers(jobs):
        if out is not None:
            check_folder(Path(out))
        alternatives = assess_alternatives([Path(path) for path in projects])
        results = side_by_side(alternatives)
        if out is not None:
            write_comparison(results, alternatives[0].results, Path(out))
        return results
