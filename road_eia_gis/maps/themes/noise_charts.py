"""Noise charts: level against distance, level by floor, and vertical sections."""

from collections.abc import Iterator
from functools import partial
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from road_eia_gis.maps.colours import CONTOUR, LIMIT, NOISE_LEVELS_DB, SERIES, band_colour
from road_eia_gis.maps.theme import Chart
from road_eia_gis.maps.themes.barrier_charts import barrier_charts
from road_eia_gis.maps.themes.isopleths import project_zone
from road_eia_gis.maps.track import main_line
from road_eia_gis.results import Results
from road_eia_gis.words import Message, say, term, text_of

if TYPE_CHECKING:  # slow to import, and not needed for listing the charts
    from matplotlib.figure import Figure

_LINES = 8


def charts(results: Results) -> Iterator[Chart]:
    """The charts that the results have the tables for."""
    tables = results.tables
    profile = tables["noise_profile"].dropna(subset="level_db")
    if len(profile):
        yield _distance_chart(results, profile)
    if "noise_receptors" in tables:
        yield from _floor_charts(tables["noise_receptors"])
    if "barrier_options" in tables:
        yield from barrier_charts(tables["barrier_options"])
    zone = project_zone(results)
    if zone is None or "noise_vertical" not in tables:
        return
    limits = dict(results.rules["noise.limits"][zone])
    for (number, name, year), rows in tables["noise_vertical"].groupby(["section", "name", "year"]):
        title = Message("map.noise_vertical", name=name, year=year)
        yield Chart(f"noise_vertical_{number}", title, partial(_draw_vertical, rows, zone, limits), 130)


def _distance_chart(results: Results, profile: pd.DataFrame) -> Chart:
    """The chart of level against distance, for the longest section of the main line."""
    alignment = results.layers["alignment"]
    is_main = profile["route"].isin(alignment["route"][main_line(alignment)])
    if is_main.any():
        profile = profile[is_main]
    longest = profile.loc[(profile["to_m"] - profile["from_m"]).idxmax()]
    rows = profile[(profile["route"] == longest["route"]) & (profile["from_m"] == longest["from_m"])]
    first, last = (results.chainage(longest["route"], longest[end]) for end in ("from_m", "to_m"))
    title = Message("map.noise_profile", route=term(longest["route"]), first=first, last=last)
    limits = results.tables["noise_compliance"][["period", "zone", "limit_db"]].drop_duplicates()
    return Chart("noise_profile", title, partial(_draw_profile, rows, limits), 90)


def _draw_profile(rows: pd.DataFrame, limits: pd.DataFrame, figure: "Figure", language: str) -> None:
    """Draw a line for each year and the limits, in a panel for each period."""
    periods = sorted(rows["period"].unique())
    panels = figure.subplots(1, len(periods), sharey=True, squeeze=False)[0]
    for axes, period in zip(panels, periods, strict=True):
        for marker, (year, line) in zip(cycle("os^Dv"), rows[rows["period"] == period].groupby("year")):
            axes.plot(line["distance_m"], line["level_db"], marker=marker, markersize=3, label=str(year))
        for style, limit in zip(cycle((":", "--")), limits[limits["period"] == period].itertuples()):
            label = say("map.noise_floors_limit", language, zone=limit.zone)
            axes.axhline(limit.limit_db, color=CONTOUR, linestyle=style, linewidth=0.8, label=label)
        axes.set(title=text_of(term(period), language), xlabel=say("column.distance_m", language))
    panels[0].set_ylabel(say("map.noise_legend", language))
    panels[-1].legend(*panels[0].get_legend_handles_labels(), loc="upper right")


def _floor_charts(table: pd.DataFrame) -> Iterator[Chart]:
    """The chart of level by floor, for the tall receptors in the year and period that exceed most."""
    rows = table[table.groupby(["id", "point"])["floor"].transform("max") >= 3].dropna(subset="predicted_db")
    if len(rows):
        rows = rows.assign(margin=rows["predicted_db"] - rows["limit_db"]).sort_values(
            "margin", ascending=False
        )
        year, period = rows[["year", "period"]].iloc[0]
        rows = rows[(rows["year"] == year) & (rows["period"] == period)]
        shown = rows.drop_duplicates(["id", "zone"])[["id", "point"]].head(_LINES)
        title = Message("map.noise_floors", year=year, period=term(period))
        yield Chart("noise_floors", title, partial(_draw_floors, shown.merge(rows)), 90)


def _draw_floors(rows: pd.DataFrame, figure: "Figure", language: str) -> None:
    """Draw each point's levels by floor, and the limits."""
    axes = figure.subplots()
    for colour, (_, line) in zip(SERIES, rows.sort_values("floor").groupby(["id", "point"]), strict=False):
        label = say("map.noise_floors_line", language, name=line["name"].iloc[0], zone=line["zone"].iloc[0])
        axes.plot(line["predicted_db"], line["floor"], marker="o", color=colour, label=label)
    for style, ((zone, limit), _) in zip(cycle(("--", ":", "-.")), rows.groupby(["zone", "limit_db"])):
        label = say("map.noise_floors_limit", language, zone=zone)
        axes.axvline(limit, color=CONTOUR, linestyle=style, linewidth=0.8, label=label)
    axes.set(xlabel=say("column.predicted_db", language), ylabel=say("column.floor", language))
    axes.set_yticks(rows["floor"].unique())
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def _draw_vertical(
    rows: pd.DataFrame, zone: str, limits: dict[str, float], figure: "Figure", language: str
) -> None:
    """Draw the contours in a vertical section, by day and by night."""
    panels = figure.subplots(2, 1, sharex=True)
    colours = [band_colour("noise", NOISE_LEVELS_DB, low) for low in (np.nan, *NOISE_LEVELS_DB)]
    for axes, (period, cut) in zip(panels, rows.groupby("period"), strict=True):
        levels = cut.pivot(index="height_m", columns="offset_m", values="level_db")
        ground = cut.groupby("offset_m")["ground_m"].first()
        # On one side of the road the distance needs no sign.
        offset = ground.index.to_numpy() * (-1 if -ground.index.min() > ground.index.max() else 1)
        x, z = np.broadcast_arrays(offset, levels.index.to_numpy()[:, None] + ground.to_numpy())
        indoors = levels.isna().to_numpy() & levels.notna().any(axis=None)
        axes.fill_between(
            offset,
            ground,
            np.where(indoors, z, z[0]).max(axis=0),
            color="#9a9a9a",
            step="mid",
            where=indoors.any(axis=0),
            linewidth=0,
            zorder=3,
        )
        filled = levels.bfill().fillna(0).to_numpy()
        bands = axes.contourf(x, z, filled, NOISE_LEVELS_DB, colors=colours, extend="both")
        lines = axes.contour(x, z, filled, NOISE_LEVELS_DB, colors=CONTOUR, linewidths=0.4)
        axes.contour(x, z, filled, [limits[period]], colors=LIMIT, linewidths=1.1)
        for label in axes.clabel(lines, fontsize=8, colors="black", zorder=2.5):
            label.set_gid("halo")
            at_x, at_z = label.get_position()
            label.set_visible(not indoors.flat[np.hypot(x - at_x, z - at_z).argmin()])
        axes.fill_between(offset, ground.min() - 1, ground, color="#5c4a36", linewidth=0, zorder=4)
        axes.set(title=text_of(term(period), language), ylabel=say("map.noise_elevation", language))
        axes.set_ylim(ground.min() - 1, z[-1].min())
        axes.grid(False)
    both_sides = np.isclose(-ground.index.min(), ground.index.max())
    panels[1].set_xlabel(
        say("column.noise_vertical.offset_m" if both_sides else "column.distance_m", language)
    )
    figure.supxlabel(say("map.noise_section_key", language, zone=zone), fontsize=9)
    figure.colorbar(bands, ax=panels, label=say("map.noise_legend", language), aspect=35)
