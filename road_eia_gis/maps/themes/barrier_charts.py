"""For each group of receptors, the cost of a barrier against the households that it cures."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from road_eia_gis.maps.colours import CONTOUR, SERIES
from road_eia_gis.maps.theme import Chart
from road_eia_gis.words import Message, say, text_of

if TYPE_CHECKING:  # slow to import, and not needed for listing the charts
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_ACROSS = 2
_PANELS = 6
_ROW_MM = 55
_LEGEND_MM = 20
_NAME_CHARACTERS = 16


def barrier_charts(table: pd.DataFrame) -> Iterator[Chart]:
    """Charts of the table `barrier_options`, with a panel for each group."""
    groups = [rows for _, rows in table.groupby("group") if len(rows) > 1]
    for number, start in enumerate(range(0, len(groups), _PANELS), 1):
        shown = groups[start : start + _PANELS]
        first, last = (rows["group"].iloc[0] for rows in (shown[0], shown[-1]))
        title = Message(
            "map.barrier_options" if last > first else "map.barrier_options_one", first=first, last=last
        )
        height_mm = _LEGEND_MM + _ROW_MM * np.ceil(len(shown) / _ACROSS)
        yield Chart(f"noise_barrier_options_{number}", title, partial(_draw_groups, shown), height_mm)


def _draw_groups(groups: list[pd.DataFrame], figure: "Figure", language: str) -> None:
    """Draw a panel for each group of receptors, over one legend."""
    across = min(len(groups), _ACROSS)
    keys = dict[str, Any]()
    for number, rows in enumerate(groups, 1):
        axes = figure.add_subplot(-(-len(groups) // across), across, number)
        _draw_group(rows, axes, language)
        handles, labels = axes.get_legend_handles_labels()
        keys.update(zip(labels, handles, strict=True))
    place: Any = "outside lower center"
    figure.legend(keys.values(), keys.keys(), loc=place, ncols=len(keys), frameon=False)


def _draw_group(rows: pd.DataFrame, axes: "Axes", language: str) -> None:
    """Draw one group's cost against the households cured or, if those are not known, the excess left."""
    counted = rows["households_cured"].notna().all()
    column = "households_cured" if counted else "excess_after_db"
    cost = rows["cost"]
    gain = rows[column]
    proposed = rows["proposed"].astype(bool)
    axes.plot(
        cost, gain, "o-", color=SERIES[0], markersize=3, label=say("map.barrier_options_heights", language)
    )
    ring: Any = {"markersize": 8, "markerfacecolor": "none", "color": SERIES[1], "markeredgewidth": 1.3}
    axes.plot(
        cost[proposed], gain[proposed], "o", label=say("column.barrier_options.proposed", language), **ring
    )
    for x, y, height_m in zip(cost[1:], gain[1:], rows["height_m"][1:], strict=True):
        axes.annotate(f"{height_m:g}", (x, y), (0, 7), textcoords="offset points", ha="center", fontsize=7.5)
    top = (gain + rows["households_left"]).max() if counted else gain.max()
    if counted:
        axes.axhline(
            top, color=CONTOUR, linestyle=":", linewidth=0.8, label=say("map.barrier_options_all", language)
        )
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    names = text_of(rows["names"].iloc[0].split(", "), language)
    names = names if len(names) <= _NAME_CHARACTERS else names[: _NAME_CHARACTERS - 1] + "…"
    values = {"group": rows["group"].iloc[0], "names": names, "length": rows["length_m"].max()}
    axes.set_title(say("map.barrier_options_panel", language, **values), fontsize=10)
    axes.set(xlabel=say("column.barrier_options.cost", language), ylim=(-0.06 * top, 1.22 * top))
    axes.set_ylabel(say(f"column.barrier_options.{column}" if counted else f"column.{column}", language))
