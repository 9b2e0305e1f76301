"""Grids as tiles along the corridor: laying them out, computing them and contouring them."""

from road_eia_gis.grid.contours import contour
from road_eia_gis.grid.grids import Grid
from road_eia_gis.grid.pools import in_parallel, workers
from road_eia_gis.grid.running import Model, evaluate, evaluate_grids
from road_eia_gis.grid.tiles import TILE, Corridor

__all__ = [
    "TILE",
    "Corridor",
    "Grid",
    "Model",
    "contour",
    "evaluate",
    "evaluate_grids",
    "in_parallel",
    "workers",
]
