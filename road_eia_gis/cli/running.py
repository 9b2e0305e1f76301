"""The commands that assess a road."""

from pathlib import Path
from typing import Annotated, Any

import typer

import road_eia_gis
from road_eia_gis.cli.console import reporting, summarise
from road_eia_gis.cli.starting import started

app = typer.Typer()
Out = Annotated[Path, typer.Option("--out", "-o", help="The folder for the results.", show_default=False)]
Verbose = Annotated[bool, typer.Option("--verbose", help="Print every finding, note and warning.")]
Protected = Annotated[list[Path] | None, typer.Option(help="A layer of protected areas. Repeatable.")]
Standard = Annotated[str, typer.Option(help="A rule set, or a rule file.")]
Language = Annotated[str, typer.Option(help="zh or en.")]
Crs = Annotated[str | None, typer.Option(help="The CRS of all the files, such as EPSG:4490.")]
LandTake = Annotated[
    list[Path] | None, typer.Option(metavar="FILE", help="The designer's land take. Repeatable.")
]
Width = Annotated[
    float | None, typer.Option(metavar="M", help="Or the land take to each side of the line, in metres.")
]
Districts = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Counties, by which the land taken is told.")
]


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
    protected: Protected = None,
    land_take: LandTake = None,
    width: Width = None,
    districts: Districts = None,
    standard: Standard = "liaoning-2023",
    language: Language = "zh",
    crs: Crs = None,
    verbose: Verbose = False,
) -> None:
    """Evaluation ranges and the overlay with protected areas, without a project file."""
    with reporting():
        project = project_of_files(road, protected or [], land_take, width, districts, crs)
        results = road_eia_gis.run(
            project | {"standard": standard, "language": language}, out, "scoping,maps"
        )
    summarise(results, out, verbose)


def project_of_files(
    road: Path,
    areas: list[Path],
    land_take: list[Path] | None,
    width_m: float | None,
    districts: Path | None,
    crs: str | None,
) -> dict[str, Any]:
    """The content of the project file that a command's arguments stand for."""
    from road_eia_gis.errors import InputError

    if land_take and width_m is not None:
        raise InputError("error.land_take_and_width")
    if width_m is not None and not 0 < width_m < float("inf"):
        raise InputError("error.not_positive", name="--width", value=width_m)
    paths: dict[str, list[Any]] = {
        "road": [road],
        "protected_areas": areas,
        "land_take": land_take or [],
        "districts": [districts],
    }
    layers = {key: [{"path": str(path), "crs": crs} for path in own if path] for key, own in paths.items()}
    widths = {} if width_m is None else {"road": {"land_take": width_m}}
    return {"format": 1, "name": road.stem, "layers": layers, **widths}
