"""The command that overlays the land take with protected areas."""

from pathlib import Path
from typing import Annotated, Any

import typer

from road_eia_gis.cli.console import reporting, summarise
from road_eia_gis.cli.running import (
    Crs,
    Districts,
    LandTake,
    Language,
    Out,
    Protected,
    Standard,
    Verbose,
    Width,
    project_of_files,
)
from road_eia_gis.cli.starting import import_quickly

app = typer.Typer()


@app.command()
def overlay(
    road: Annotated[Path, typer.Argument(help="The centre line, or a project file in place of all layers.")],
    out: Out,
    layers: Annotated[
        list[Path] | None,
        typer.Argument(metavar="LAYER...", help="Red lines, farmland, reserves or other parcels."),
    ] = None,
    land_take: LandTake = None,
    width: Width = None,
    districts: Districts = None,
    no_maps: Annotated[bool, typer.Option("--no-maps", help="Leave out the maps.")] = False,
    protected: Protected = None,
    standard: Standard = "liaoning-2023",
    language: Language = "zh",
    crs: Crs = None,
    verbose: Verbose = False,
) -> None:
    """The land taken from red lines, farmland and reserves: pieces, totals, corners, workbook and maps."""
    areas = [*(layers or ()), *(protected or ())]
    with reporting():
        import_quickly("road_eia_gis.commands.overlaying")
        from road_eia_gis.commands.overlaying import overlay_files
        from road_eia_gis.errors import InputError

        project: Path | dict[str, Any] = road
        if road.suffix.lower() != ".toml":
            project = project_of_files(road, areas, land_take, width, districts, crs)
            project |= {"standard": standard, "language": language}
        elif areas or land_take or districts or crs or width is not None:
            raise InputError("error.overlay_project_and_layers", path=road)
        results = overlay_files(project, out, with_maps=not no_maps)
    summarise(results, out, verbose)
