"""`grids/*.tif`."""

from pathlib import Path

from road_eia_gis.grid import in_parallel
from road_eia_gis.grid.geotiff import write_geotiff
from road_eia_gis.results import Results


def write_grids(results: Results, folder: Path) -> None:
    """Write one GeoTIFF for each grid that has cells."""
    grids = {folder / f"{name}.tif": grid for name, grid in results.grids.items() if grid.tiles}
    if grids:
        folder.mkdir()
    list(in_parallel(lambda path: write_geotiff(grids[path], path), grids))
