"""The basic pollutants as shares of their limits."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd
from matplotlib.ticker import FixedFormatter

from road_eia_gis.maps import colours
from road_eia_gis.maps.theme import Chart
from road_eia_gis.results import Results
from road_eia_gis.standards.air_limits import typeset
from road_eia_gis.words import Message, say

if TYPE_CHECKING:  # slow to import, and not needed for listing the charts
    from matplotlib.figure import Figure


def themes(results: Results) -> Iterator[Chart]:
    """The chart of attainment, if any pollutant has a limit."""
    table = results.tables.get("baseline_attainment")
    if table is not None and table["share_of_limit_pct"].notna().any():
        known = table.dropna(subset="share_of_limit_pct")
        highest = known.loc[
            known.groupby(["pollutant", "statistic"], sort=False)["share_of_limit_pct"].idxmax()
        ]
        yield Chart(
            "baseline_attainment", Message("map.attainment"), partial(_draw_bars, highest.reset_index()), 95
        )


def _draw_bars(rows: pd.DataFrame, figure: "Figure", language: str) -> None:
    """Draw a bar for each pollutant and statistic, in the colour of its verdict."""
    axes = figure.add_subplot()
    for verdict, some in rows.groupby("verdict"):
        label = say(f"value.{verdict}", language)
        colour = colours.VERDICTS[verdict]
        axes.bar_label(
            axes.barh(some.index, some["share_of_limit_pct"], color=colour, label=label),
            fmt="%.0f",
            padding=2,
        )
    names = [
        f"{typeset(row.pollutant)} {say(f'value.{row.statistic}', language)}" for row in rows.itertuples()
    ]
    axes.set_yticks(rows.index)
    axes.yaxis.set_major_formatter(FixedFormatter(names))
    axes.invert_yaxis()
    axes.axvline(100, color=colours.LIMIT, linestyle="dashed", linewidth=1, zorder=0)
    axes.set(
        xlabel=say("column.share_of_limit_pct", language),
        xlim=(0, 1.1 * max(rows["share_of_limit_pct"].max(), 100)),
    )
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
