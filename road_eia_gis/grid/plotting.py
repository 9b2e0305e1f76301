"""A quick look at a grid on matplotlib axes. The sheets that are handed in are drawn by `maps`."""

from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, Colormap
from matplotlib.ticker import MaxNLocator

from road_eia_gis.grid.contours import contour, level_columns
from road_eia_gis.grid.tiles import TiledValues


def round_levels(grid: TiledValues, count: int) -> list[float]:
    """Choose at most `count` round contour levels that span a grid's 1st to 99th percentile."""
    values = np.concatenate([np.empty(0), *(tile[np.isfinite(tile)] for _, tile in grid.masked_tiles())])
    low, high = np.percentile(values, [1, 99]) if len(values) else (0, 1)
    return [float(f"{level:.6g}") for level in MaxNLocator(count, steps=[1, 2, 5, 10]).tick_values(low, high)]


def plot_bands(
    grid: TiledValues,
    levels: Sequence[float],
    axes: Axes | None,
    cmap: str | Colormap,
    legend: bool,
    style: dict[str, Any],
) -> Axes:
    """Draw a grid's contour bands and lines on matplotlib axes, with a colour bar if asked."""
    if axes is None:
        from matplotlib import pyplot  # only here, since it chooses a backend

        axes = pyplot.subplots()[1]
    lines, bands = contour([(grid, levels)])
    colours = mpl.colormaps.get_cmap(cmap).resampled(len(levels) + 1)
    low_ends = bands[level_columns(grid)[1]].fillna(-np.inf)
    if len(bands):
        bands.plot(ax=axes, color=colours(np.searchsorted(levels, low_ends, side="right")), **style)
    if len(lines):
        lines.plot(ax=axes, color="0.3", linewidth=0.3)
    axes.ticklabel_format(style="plain", useOffset=False)
    if legend and len(levels) > 1:
        scale = ScalarMappable(BoundaryNorm(levels, len(levels) + 1, extend="both"), colours)
        axes.figure.colorbar(scale, ax=axes, label=grid.unit, ticks=levels, shrink=0.8)
    return axes
