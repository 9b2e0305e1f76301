"""The command `rules`."""

from pathlib import Path
from typing import Annotated

import typer

from road_eia_gis.cli.audit import Language
from road_eia_gis.cli.console import console, reporting
from road_eia_gis.words import say

app = typer.Typer()


@app.command()
def rules(
    name: Annotated[
        str, typer.Argument(metavar="[NAME]", help="liaoning-2023, jtg-b03-2006, national, or a rule file.")
    ] = "liaoning-2023",
    out: Annotated[
        Path | None, typer.Option("--out", "-o", metavar="FILE", help="Write it as a rule file to correct.")
    ] = None,
    language: Annotated[Language, typer.Option(help="The language of the answer.")] = Language.zh,
) -> None:
    """Show each value of a rule set with its clause, and how well it is checked."""
    from road_eia_gis.commands.rules import listing, write_rules
    from road_eia_gis.standards import load_rules

    with reporting() as record:
        record.language = language.value
        found = load_rules(name)
        if out is not None:
            write_rules(found, out, language)
    screen = console()
    if out is None:
        for line, style in listing(found, language):
            screen.print(line, style=style)
    for message in record.warnings:
        screen.print(message.text(language), style="yellow")
    if out is not None:
        screen.print(say("rules.written", language, path=out, name=out.name), style="bold green")
