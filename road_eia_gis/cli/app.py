"""The list of commands."""

from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from road_eia_gis._version import __version__
from road_eia_gis.cli import (
    audit,
    avoid,
    changes,
    compare,
    explain,
    maps,
    overlay,
    preparing,
    qgis,
    receptors,
    refresh,
    rules,
    running,
)
from road_eia_gis.cli.console import guarded
from road_eia_gis.cli.streams import system_language, tolerate_any_text
from road_eia_gis.cli.translation import help_in


class _Commands(TyperGroup):
    def main(self, *arguments: Any, **options: Any) -> Any:
        """Run the command line with help in the system's language and errors as messages."""
        with guarded(), help_in(system_language(), self):
            return super().main(*arguments, **options)


app = typer.Typer(cls=_Commands, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for module in (
    running,
    overlay,
    maps,
    preparing,
    receptors,
    explain,
    compare,
    changes,
    avoid,
    audit,
    refresh,
    rules,
    qgis,
):
    app.add_typer(module.app)


def _show_version(wanted: bool) -> None:
    """Print the version and exit, if `--version` was given."""
    if wanted:
        typer.echo(__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Environmental impact assessment of Chinese highways (公路建设项目环境影响评价)."""


def main() -> None:
    """Run the command line."""
    tolerate_any_text()
    app(prog_name="road-eia")
