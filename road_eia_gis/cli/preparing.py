"""The commands `init` and `validate`."""

from pathlib import Path
from typing import Annotated

import typer

from road_eia_gis.cli.console import BAD_INPUT, console, reporting
from road_eia_gis.errors import InputError
from road_eia_gis.journal import Journal
from road_eia_gis.words import Message, say

app = typer.Typer()


@app.command()
def init(
    road: Annotated[Path, typer.Argument(help="The centre line.")],
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", help="The file to write.", show_default="project.toml beside ROAD"),
    ] = None,
    language: Annotated[str, typer.Option(help="zh or en.")] = "zh",
    crs: Annotated[str | None, typer.Option(help="The CRS of the files that have none.")] = None,
) -> None:
    """Write a commented project file, and a workbook to fill in, for a road and the files beside it."""
    from road_eia_gis.commands import causes, template, validation

    target = out or road.with_name("project.toml")
    with reporting() as record:
        template.write_template(road, target, language, crs)
        checks = validation.Checks()
        contents = checks.attempt(lambda: validation.validate(target))
    _print_journal(
        record,
        ("text.contents", contents or [], ""),
        ("text.to_settle", causes.grouped(checks.problems), "red"),
    )
    console().print(say("text.template_written", language, path=target), style="bold green")


@app.command()
def validate(
    project: Annotated[Path, typer.Argument(metavar="PROJECT.toml", help="The project file.")],
) -> None:
    """Read everything, compute nothing, and list every problem at once."""
    from road_eia_gis.commands import causes, validation

    with reporting() as record:
        try:
            contents = validation.validate(project)
        except InputError as error:
            _print_journal(record)
            for problem in causes.grouped(error.problems):
                console(stderr=True).print(say("text.error", record.language, problem=problem), style="red")
            raise typer.Exit(BAD_INPUT) from error
    _print_journal(record, ("text.contents", contents, ""), ("text.assumed", record.assumptions, ""))
    console().print(say("text.valid", record.language, path=project), style="bold green")


def _print_journal(record: Journal, *more: tuple[str, list[Message], str]) -> None:
    """Print a journal's notes, any further groups of messages, and its warnings."""
    screen = console()
    for heading, messages, style in (
        ("text.notes", record.notes, ""),
        *more,
        ("text.warnings", record.warnings, "yellow"),
    ):
        if messages:
            screen.print(say(heading, record.language), style="bold")
        for message in messages:
            screen.print(f"  {message.text(record.language)}", style=style)
