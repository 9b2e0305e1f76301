"""Contour lines and bands of a tiled grid, without seams.

All cores trace batches of tiles, and then each joins the pieces of one level or band.
"""

from collections.abc import Callable, Sequence
from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal
from road_eia_gis.arrays import Floats, Geometries
from road_eia_gis.grid.building_gaps import with_buildings_filled
from road_eia_gis.grid.isolines import Pieces, trace_tile_batch
from road_eia_gis.grid.pools import in_parallel
from road_eia_gis.grid.tiles import TiledValues
from road_eia_gis.grid.upwind_edge import remove_upwind_artefacts
from road_eia_gis.shapes import single_parts, valid

_BATCH_TILES = 32
_NONE = np.empty(0, object)


def contour(
    grids: Sequence[tuple[TiledValues, Sequence[float]]],
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """Trace the lines and bands of one or more grids, each at its own levels, within the grids' area.

    The lowest band has no low end and the highest no high end, so the bands cover the whole area.
    """
    done = [_contour_grid(grid, levels) for grid, levels in journal.track(grids, len(grids))]
    lines, bands = (pd.concat(frames, ignore_index=True) for frames in zip(*done, strict=True))
    return lines, bands


def level_columns(grid: TiledValues) -> list[str]:
    """Name the columns for a contour line's level and for a band's low and high ends, with the unit."""
    return [f"{name}_{grid.column_unit}".rstrip("_") for name in ("level", "low", "high")]


def _contour_grid(grid: TiledValues, levels: Sequence[float]) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """Trace one grid's lines and bands, running up to buildings and cleaned along an upwind edge."""
    lines, bands = _trace_lines_and_bands(
        with_buildings_filled(grid) if grid.has_building_gaps else grid, levels
    )
    return remove_upwind_artefacts(grid, lines, bands) if grid.has_upwind_edge else (lines, bands)


def _trace_lines_and_bands(
    grid: TiledValues, levels: Sequence[float]
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """Trace the contour lines and bands of a grid's values as they stand, clipped to its area."""
    names = level_columns(grid)
    edges = np.array([-np.inf, *levels, np.inf])
    keys = list(grid.tiles)
    batches = [keys[first : first + _BATCH_TILES] for first in range(0, len(keys), _BATCH_TILES)]
    # Each level's pieces are let go as soon as they are joined.
    bands, lines = ([list[Pieces]() for _ in range(count)] for count in (len(levels) + 1, len(levels)))
    for traced in in_parallel(partial(trace_tile_batch, grid, edges=edges), batches):
        for found, piles in zip(traced, (lines, bands), strict=True):
            for number in np.unique(found.number):
                piles[number].append(Pieces._make(field[found.number == number] for field in found))
    area = grid.corridor.area.wkb

    def join_and_clip(task: tuple[Callable[[Geometries], BaseGeometry], list[Pieces]]) -> Geometries:
        """Join the pieces of one level or band, and clip them to the grid's area."""
        return _clip_to_area(_join_across_tiles(*task), area)

    tasks = [(_join_bands, pile) for pile in bands] + [(_join_lines, pile) for pile in lines]
    shapes = list(in_parallel(join_and_clip, tasks))
    ends = np.where(np.isinf(edges), np.nan, edges)
    return (
        _contour_layer(grid, {names[0]: ends[1:-1]}, shapes[len(levels) + 1 :]),
        _contour_layer(grid, {names[1]: ends[:-1], names[2]: ends[1:]}, shapes[: len(levels) + 1]),
    )


def _join_across_tiles(join: Callable[[Geometries], BaseGeometry], pile: list[Pieces]) -> Geometries:
    """Join the pieces of one level or band across the tiles' edges into valid shapes, emptying the pile."""
    if not pile:
        return _NONE
    shapes, _, on_seam, broken = map(np.concatenate, zip(*pile, strict=True))
    pile.clear()
    joined = shapely.get_parts(join(shapes[on_seam]))
    joined = valid(joined) if broken[on_seam].any() else joined
    return single_parts(np.r_[joined, shapes[~on_seam & ~broken], valid(shapes[~on_seam & broken])])


def _join_lines(parts: Geometries) -> BaseGeometry:
    """Merge pieces of contour lines that meet end to end."""
    return shapely.line_merge(shapely.multilinestrings(parts))


def _join_bands(parts: Geometries) -> BaseGeometry:
    """Dissolve pieces of a band that share edges."""
    try:
        return shapely.coverage_union_all(parts)
    except shapely.GEOSException:  # rounding closed a sliver: take the slow union, which copes
        return shapely.union_all(valid(parts))


def _clip_to_area(parts: Geometries, area_wkb: bytes) -> Geometries:
    """Clip lines or polygons to an area that is given as WKB.

    Each call has its own copy of the area: threads must not share a prepared geometry.
    """
    if not len(parts):
        return parts
    area = shapely.from_wkb(area_wkb)
    dimension = shapely.get_dimensions(parts[0])
    shapely.prepare(area)
    cut = ~shapely.contains_properly(area, parts)
    if cut.any():
        # In one overlay, whose cost is mostly that of reading the area
        together = (shapely.multipolygons if dimension == 2 else shapely.multilinestrings)(parts[cut])
        try:
            inside = shapely.intersection(together, area)
        except shapely.GEOSException:  # parts that were mended may touch along a line
            inside = shapely.intersection(parts[cut], area)
        parts = np.r_[parts[~cut], single_parts(inside)]
    return parts[shapely.get_dimensions(parts) == dimension]


def _contour_layer(
    grid: TiledValues, columns: dict[str, Floats], shapes: list[Geometries]
) -> gpd.GeoDataFrame:
    """Build a layer of contour lines or bands, with the grid's tags and each shape's level columns."""
    counts = [len(parts) for parts in shapes]
    values = {name: np.repeat(column, counts) for name, column in columns.items()}
    frame = pd.DataFrame(grid.tags | values)
    geometry = np.concatenate([_NONE, *shapes])
    return gpd.GeoDataFrame(frame, geometry=geometry, crs=grid.corridor.crs)
