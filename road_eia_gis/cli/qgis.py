"""The command `qgis`."""

from pathlib import Path
from typing import Annotated

import typer

from road_eia_gis.cli.console import console, reporting
from road_eia_gis.errors import InputError
from road_eia_gis.words import say

app = typer.Typer()


@app.command()
def qgis(
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="FILE.zip", help="Write it as a zip.", show_default=False),
    ] = None,
    install: Annotated[bool, typer.Option("--install", help="Put it in your QGIS profile.")] = False,
    profile: Annotated[
        str | None, typer.Option(metavar="NAME", help="The QGIS profile.", show_default="the one that opens")
    ] = None,
) -> None:
    """The QGIS plugin, pointed at this installation."""
    from road_eia_gis.commands import plugin

    with reporting() as record:
        if not (out or install) or (profile and not install):
            raise InputError("error.plugin_where")
        folders = plugin.install(profile) if install else []
        if out:
            plugin.write_zip(out)
    done = [("text.plugin_installed", path) for path in folders]
    if out:
        done.append(("text.plugin_written", out))
    for key, path in done:
        console().print(say(key, record.language, path=path), style="bold green")
