"""Recomputing the arithmetic of a receptor noise table from any report."""

from pathlib import Path

from road_eia_gis.commands.audit.checking import Audit, Discrepancy, check
from road_eia_gis.commands.audit.reading import read_grids
from road_eia_gis.commands.audit.tables import noise_tables
from road_eia_gis.errors import InputError
from road_eia_gis.standards import load_rules

__all__ = ["Audit", "Discrepancy", "audit"]


def audit(path: Path, standard: str = "liaoning-2023", encoding: str | None = None) -> Audit:
    """Check every receptor noise table in a workbook, CSV file or Word document."""
    limits = load_rules(standard)["noise.limits"]
    found = Audit()
    for table in noise_tables(read_grids(path, encoding)):
        check(table, limits, found)
    if not found.checked:
        raise InputError.of([*InputError("error.no_noise_table", path=path).problems, *found.unchecked[:10]])
    return found
