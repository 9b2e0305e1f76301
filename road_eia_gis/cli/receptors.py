"""The command `receptors`."""

from pathlib import Path
from typing import Annotated

import typer

from road_eia_gis.cli.console import console, reporting
from road_eia_gis.words import say

app = typer.Typer()


@app.command()
def receptors(
    project: Annotated[Path, typer.Argument(metavar="PROJECT.toml", help="The project file.")],
    out: Annotated[
        Path,
        typer.Option(
            "--out", "-o", metavar="FILE", help="A new .gpkg, .shp or .geojson.", show_default=False
        ),
    ],
    gap: Annotated[
        float | None,
        typer.Option(min=5, max=500, help="The widest gap within a settlement, in m.", show_default="50"),
    ] = None,
) -> None:
    """Find receptors from building footprints, as a layer to check."""
    from road_eia_gis.commands.finding import find_receptors

    with reporting() as record:
        results = find_receptors(project, out, gap)
    screen = console()
    language = results.language
    for message in (*results.parts[0].findings, *record.notes):
        screen.print(message.text(language))
    if record.warnings:
        screen.print(say("text.warnings", language), style="bold")
    for message in record.warnings:
        screen.print(f"  {message.text(language)}", style="yellow")
    if len(results.layers["receptors"]):
        screen.print(say("text.finding_written", language, path=out), style="bold green")
