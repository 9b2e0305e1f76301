"""The command `changes`."""

from pathlib import Path
from typing import Annotated

import typer

from road_eia_gis.cli.console import reporting, summarise
from road_eia_gis.cli.running import Out

app = typer.Typer()


@app.command()
def changes(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="The result folder of the earlier design.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The result folder of the later design.")],
    out: Out,
    standard: Annotated[
        str | None, typer.Option(help="A rule file with other thresholds.", show_default="the rules of NEW")
    ] = None,
) -> None:
    """What changed between two result folders of one road, and whether it is a major change."""
    from road_eia_gis.commands.revising import find_changes

    with reporting():
        results = find_changes(old, new, out, standard)
    summarise(results, out)
