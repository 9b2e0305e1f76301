"""The folder that `changes` writes."""

from dataclasses import replace
from pathlib import Path

from road_eia_gis import journal
from road_eia_gis.commands.redrawing import without_files_that_are_gone
from road_eia_gis.commands.revising.printing import printed_tables
from road_eia_gis.commands.revising.sheet import changes_theme
from road_eia_gis.export.folder import staged
from road_eia_gis.export.geopackage import write_geopackage
from road_eia_gis.export.layers import gis_layers
from road_eia_gis.export.record import write_record
from road_eia_gis.export.summary import write_summary
from road_eia_gis.export.tables import write_tables
from road_eia_gis.maps import draw_theme
from road_eia_gis.report.workbook import write_workbook
from road_eia_gis.results import Results


def write_changes(results: Results, new: Results, out: Path) -> None:
    """Write the result folder of the changes between two designs: all of it, or else nothing.

    The map has the background and the style of `new`.
    """
    with staged(out) as folder, journal.step("write"):
        write_geopackage(gis_layers(results), folder / "results.gpkg")
        write_tables(results, folder / "tables")
        style = without_files_that_are_gone(new.project.maps, new)
        background = replace(new, project=new.project.model_copy(update={"maps": style}))
        (folder / "maps").mkdir()
        draw_theme(background, changes_theme(results, new), folder / "maps" / "changes.png")
        write_workbook(results, printed_tables(results), folder / "tables.xlsx")
        write_summary(results, folder)
        write_record(results, folder)
