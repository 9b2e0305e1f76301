"""The command `compare`."""

from pathlib import Path
from typing import Annotated

import typer
from rich.table import Table
from rich.text import Text

from road_eia_gis.cli.console import console, reporting, summarise
from road_eia_gis.cli.running import Out

app = typer.Typer()


@app.command()
def compare(
    projects: Annotated[list[Path], typer.Argument(metavar="A.toml B.toml...", help="One for each route.")],
    out: Out,
    jobs: Annotated[int | None, typer.Option(min=1, help="The cores to use.", show_default="all")] = None,
) -> None:
    """Route alternatives side by side, in one table and one map."""
    from road_eia_gis.commands import comparison
    from road_eia_gis.commands.comparison.writing import printed

    with reporting():
        results = comparison.compare(projects, out, jobs)
    content = printed(results)
    table = Table()
    for number, (heading,) in enumerate(content.header):
        table.add_column(Text(heading), justify="right" if number > 1 else "left", overflow="fold")
    for row in content.rows:
        table.add_row(*(Text(cell.text) for cell in row))
    console().print(table, soft_wrap=False)
    summarise(results, out)
