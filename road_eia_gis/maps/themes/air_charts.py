"""The wind rose, and concentrations by distance from the road."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.ticker import FixedFormatter, MaxNLocator

from road_eia_gis.maps.colours import SERIES
from road_eia_gis.maps.theme import Chart
from road_eia_gis.project.air import STANDARD
from road_eia_gis.results import Results
from road_eia_gis.standards.air_limits import typeset
from road_eia_gis.words import Message, say, term, text_of
from road_eia_gis.words.labels import capital

if TYPE_CHECKING:  # slow to import, and not needed for listing the charts
    from matplotlib.figure import Figure

_ONE_PROFILE = ["from_m", "to_m", "year", "pollutant", "averaging", "weather"]


def charts(results: Results) -> Iterator[Chart]:
    """The wind rose and the chart of concentration against distance, if the results have their tables."""
    if "air_wind_rose" in results.tables:
        yield Chart(
            "air_wind_rose",
            Message("map.wind_rose"),
            partial(_draw_wind_rose, results.tables["air_wind_rose"]),
            90,
        )
    profile = results.tables.get("air_profile")
    if profile is not None and profile["contribution_mg_m3"].notna().any():
        first = profile[profile["pollutant"] == profile["pollutant"].iloc[0]]
        top = first.loc[first["contribution_mg_m3"].idxmax()]
        rows = first[(first[_ONE_PROFILE] == top[_ONE_PROFILE]).all(axis=1)]
        span = {
            "first": results.chainage(top["route"], top["from_m"]),
            "last": results.chainage(top["route"], top["to_m"]),
        }
        yield Chart(
            "air_profile",
            Message("map.air_profile", **in_words(top), **span),
            partial(_draw_profile, rows),
            90,
        )


def in_words(row: Mapping[str, Any]) -> dict[str, Any]:
    """A row's year, pollutant, averaging time and weather, for a title."""
    terms = {name: term(row[name]) for name in ("averaging", "weather")}
    return {"year": row["year"], "pollutant": typeset(row["pollutant"]), **terms}


def _draw_wind_rose(table: pd.DataFrame, figure: "Figure", language: str) -> None:
    """Draw how often and how fast the wind blows from each point of the compass."""
    points = table.dropna(subset="wind_from_deg")
    angles = np.radians(points["wind_from_deg"].to_numpy())
    panels = {
        "frequency_pct": "column.frequency_pct",
        "wind_speed_m_s": "column.air_wind_rose.wind_speed_m_s",
    }
    for number, (column, key) in enumerate(panels.items()):
        axes: Any = figure.add_subplot(
            1, 2, number + 1, projection="polar", theta_offset=np.pi / 2, theta_direction=-1
        )
        axes.bar(angles, points[column].fillna(0), width=0.33, color=SERIES[number], alpha=0.75)
        axes.set_xticks(angles)
        axes.xaxis.set_major_formatter(FixedFormatter(list(points["wind_point"])))
        axes.set_rlabel_position(points["wind_from_deg"][points[column].fillna(0).idxmin()] + 11)
        axes.set_yticks(
            MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(0, max(points[column].max(), 0.1))[1:]
        )
        axes.tick_params(labelsize=8, pad=0)
        axes.set_axisbelow(False)  # or the bars would hide the scale
        calms = (
            "" if number else "    " + say("map.wind_calms", language, share=table["frequency_pct"].iloc[-1])
        )
        axes.set_xlabel(say(key, language) + calms)


def _draw_profile(rows: pd.DataFrame, figure: "Figure", language: str) -> None:
    """Draw concentration against distance, with a line for each angle of the wind."""
    axes = figure.add_subplot()
    for (angle, line), marker in zip(rows.groupby("wind_angle_deg"), "os^Dv<>p" * len(rows), strict=False):
        label = say("map.air_angle", language, angle=angle)
        axes.plot(line["distance_m"], line["contribution_mg_m3"], marker=marker, markersize=3.5, label=label)
    axes.set(
        xlabel=say("column.distance_m", language),
        ylabel=say("map.air_legend", language),
        xlim=(0, None),
        ylim=(0, None),
    )
    axes.grid(alpha=0.4)
    model = term(rows["model"].iloc[0] if "model" in rows else STANDARD)
    axes.legend(frameon=False, title=capital(text_of(model, language)))
