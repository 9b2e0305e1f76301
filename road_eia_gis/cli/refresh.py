"""The command `refresh`."""

from itertools import groupby
from pathlib import Path
from typing import Annotated

import typer

from road_eia_gis.cli.console import console, reporting
from road_eia_gis.words import say

app = typer.Typer()
_STYLES = {
    "verdict": "red",
    "outdated": "yellow",
    "unplaced": "yellow",
    "copied": "yellow",
    "obsolete": "yellow",
}


@app.command()
def refresh(
    document: Annotated[Path, typer.Argument(metavar="MINE.docx", help="A report that you have worked on.")],
    results: Annotated[Path, typer.Argument(metavar="RESULTS", help="The result folder of a later run.")],
    out: Annotated[Path, typer.Option("--out", "-o", metavar="NEW.docx", help="The new file to write.")],
) -> None:
    """Bring the computed tables, figures and sentences of your report up to date, and list the changes."""
    from road_eia_gis.report.refresh import refresh as update

    with reporting():
        changes, language = update(document, results, out)
    screen = console()
    for action, group in groupby(changes, key=lambda change: change.action):
        screen.print(say(f"refresh.{action}", language), style="bold")
        for _, old, new in group:
            texts = {"was": old, "now": new} if old != new else {"is": new}
            for key, text in texts.items():
                if text:
                    screen.print(say(f"refresh.{key}", language, text=text), style=_STYLES.get(action, ""))
    screen.print(
        say("refresh.written" if changes else "refresh.unchanged", language, path=out), style="bold green"
    )
