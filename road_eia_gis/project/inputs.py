"""`[inputs]`."""

from contextvars import ContextVar

from pydantic import PositiveInt

from road_eia_gis.project.base import Positive, Table


class InputsSettings(Table):
    """Limits on the size of the input. They lie well above real jobs, and catch a slip before it runs."""

    max_cells: PositiveInt = 100_000_000
    """Of one grid."""
    max_vertices: PositiveInt = 20_000_000
    """Of what is read from one file."""
    max_rows: PositiveInt = 2_000_000
    """Rows or features read from one file."""
    max_unzipped_mb: Positive = 4000.0
    """Of one archive or workbook, or of one file of text."""
    max_distance_km: Positive = 100.0
    """From the road to the nearest feature of a layer."""


_limits: ContextVar[InputsSettings | None] = ContextVar("limits", default=None)


def limits() -> InputsSettings:
    """The limits on input files: those of the project opened last in this context, or the defaults."""
    return _limits.get() or InputsSettings()


def set_limits(settings: InputsSettings) -> None:
    """Put a project's limits on input files in force for this context."""
    _limits.set(settings)
