"""Writing a result folder."""

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.export.corners import write_corners
from road_eia_gis.export.dxf import write_dxf
from road_eia_gis.export.folder import staged
from road_eia_gis.export.kmz import write_kmz
from road_eia_gis.export.layers import gis_layers
from road_eia_gis.export.qgis import write_qgis_files
from road_eia_gis.export.rasters import write_grids
from road_eia_gis.export.record import write_record
from road_eia_gis.export.shapefiles import write_shapefiles
from road_eia_gis.export.summary import write_summary
from road_eia_gis.export.tables import write_tables
from road_eia_gis.results import Results

if TYPE_CHECKING:
    from road_eia_gis.maps.series import Plate

PRODUCTS = ("maps", "report")
"""What `--only` can leave out. Layers, tables and grids are always written."""
_FORMATS = {"shp": write_shapefiles, "dxf": write_dxf, "kmz": write_kmz}


def write_results(results: Results, out: Path, products: Collection[str]) -> None:
    """Write the whole result folder of a run, or leave the folder as it was."""
    results = results.worded
    with staged(out) as folder:
        if "maps" in products:
            plates = _write_with_maps(results, folder)
        else:
            plates = []
            write_data(results, folder, with_image=False)
        if "report" in products:
            with journal.step("report"):
                from road_eia_gis.report import write_report

                write_report(results, plates, folder)
        write_summary(results, folder)
        write_record(results, folder, readable_map_data(results))


def readable_map_data(results: Results) -> dict[str, Any]:
    """The data of the maps, less what rests on a faulty input that the run had no other use for."""
    found = {}
    for key in results.map_data:
        try:
            with journal.trial():  # where the maps were drawn, they have said it
                found[key] = results.map_data[key]
        except InputError as error:
            journal.warn("warning.map_data_not_stored", name=key, problem=error.problems[0])
    return found


def _write_with_maps(results: Results, folder: Path) -> list["Plate"]:
    """Draw the maps in other processes, and write the data and the web map meanwhile."""
    with journal.step("maps"):
        from road_eia_gis.maps import draw_maps  # matplotlib takes a second to import
        from road_eia_gis.webmap import write_webmap

        def write_data_and_webmap() -> None:
            """Write the data files and the web map."""
            write_data(results, folder, with_image=True)
            write_webmap(results, folder / "map.html")

        return draw_maps(results, folder / "maps", write_data_and_webmap)


@journal.step("write")
def write_data(results: Results, folder: Path, with_image: bool) -> None:
    """Write the layers, tables and grids, and the QGIS project with or without the base image."""
    layers = gis_layers(results)
    write_qgis_files(results, layers, folder, with_image)
    for name in dict.fromkeys(results.project.outputs.formats):
        _FORMATS[name](layers, folder)
    write_tables(results, folder / "tables")
    write_corners(results, folder / "corners")
    write_grids(results, folder / "grids")
