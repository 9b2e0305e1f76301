"""The command `maps`."""

from pathlib import Path
from typing import Annotated

import typer

import road_eia_gis
from road_eia_gis.cli.console import console, reporting
from road_eia_gis.words import say

app = typer.Typer()


@app.command()
def maps(
    results: Annotated[Path, typer.Argument(metavar="RESULTS", help="The result folder of a run.")],
    style: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A house style, to lay over the run's.", show_default=False),
    ] = None,
    sheets: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PATTERN",
            help="The sheets wanted, as their PNG files are named. Repeatable.",
            show_default="all",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out", "-o", metavar="DIR", help="The folder for the sheets.", show_default="RESULTS/redrawn"
        ),
    ] = None,
    jobs: Annotated[int | None, typer.Option(min=1, help="The cores to use.", show_default="all")] = None,
) -> None:
    """Draw the sheets again from a result folder, in any style, without running the models."""
    with reporting() as record:
        pdf, *images = road_eia_gis.redraw_maps(results, out, style=style, sheets=sheets, jobs=jobs)
    screen = console()
    for note in record.notes:
        if note.key.partition(".")[2].startswith("maps_"):
            screen.print(note.text(record.language))
    for warning in record.warnings:
        screen.print(warning.text(record.language), style="yellow")
    written = say("text.maps_written", record.language, pdf=pdf.resolve(), count=len(images))
    screen.print(written, style="bold green")
