"""The commands that assess a road."""

from pathlib import Path
from typing import Annotated

import typer

import road_eia_gis
from road_eia_gis.cli.console import reporting, summarise
from road_eia_gis.cli.starting import started

app = typer.Typer()
Out = Annotated[Path, typer.Option("--out", "-o", help="The folder for the results.", show_default=False)]
Verbose = Annotated[bool, typer.Option("--verbose", help="Print every finding, note and warning.")]


@app.command()
def demo(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put the sample.")],
    verbose: Verbose = False,
) -> None:
    """Copy the made-up sample project to DIR and run it into DIR/out."""
    from road_eia_gis.commands.sample import copy_sample

    with reporting(), started():
        results = road_eia_gis.run(copy_sample(folder), folder / "out")
    summarise(results, folder / "out", verbose)


@app.command()
def run(
    project: Annotated[Path, typer.Argument(metavar="PROJECT.toml", help="The project file.")],
    out: Out,
    only: Annotated[str | None, typer.Option(help="The parts wanted, such as scoping,noise,maps.")] = None,
    jobs: Annotated[int | None, typer.Option(min=1, help="The cores to use.", show_default="all")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="URL", help="A Dask scheduler.")] = None,
    verbose: Verbose = False,
) -> None:
    """Assess a project: layers, grids, tables and maps."""
    with reporting(), started(jobs):
        results = road_eia_gis.run(project, out, only, jobs=jobs, scheduler=scheduler)
    summarise(results, out, verbose)


@app.command()
def ranges(
    road: Annotated[Path, typer.Argument(help="The centre line.")],
    out: Out,
    protected: Annotated[
        list[Path] | None, typer.Option(help="A layer of protected areas. Repeatable.")
    ] = None,
    standard: Annotated[str, typer.Option(help="A rule set, or a rule file.")] = "liaoning-2023",
    language: Annotated[str, typer.Option(help="zh or en.")] = "zh",
    crs: Annotated[str | None, typer.Option(help="The CRS of all the files, such as EPSG:4490.")] = None,
    verbose: Verbose = False,
) -> None:
    """Evaluation ranges and the overlay with protected areas, without a project file."""
    areas = [{"path": str(path), "crs": crs} for path in protected or ()]
    layers = {"road": {"path": str(road), "crs": crs}, "protected_areas": areas}
    settings = {"format": 1, "name": road.stem, "standard": standard, "language": language, "layers": layers}
    with reporting():
        results = road_eia_gis.run(settings, out, "scoping,maps")
    summarise(results, out, verbose)
