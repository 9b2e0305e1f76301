"""Vertical sections square to the road: at tall receptors, and at the chainages asked for."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from road_eia_gis.arrays import Floats
from road_eia_gis.grid import evaluate
from road_eia_gis.noise import places
from road_eia_gis.noise.receptors.levels import Levels
from road_eia_gis.noise.surroundings import Surroundings
from road_eia_gis.road import Route

_COLUMNS = 61
_ROWS = 17
_WIDTH_M = 120.0
_HEIGHT_M = 24.0
_BEHIND_M = 40.0
_ABOVE_M = 6.0

Cut = tuple[str, Route, float, Floats, float]
"""A name, the route and station, the offsets to the left of the centre line, and the height."""


def sections_table(site: Surroundings, tabled: Levels | None, year: int) -> pd.DataFrame | None:
    """The `noise_vertical` table for one year, or None if there is no section to draw."""
    scenarios = site.sources.emitted.scenarios
    rows = [row for row, scenario in enumerate(scenarios) if scenario[0] == year]
    model = replace(site.model, weights=site.model.weights[rows])
    frames = []
    for number, (name, route, station, offsets, top_m) in enumerate(_section_positions(site, tabled), 1):
        left, height = (a.ravel() for a in np.meshgrid(offsets, np.linspace(0, top_m, _ROWS)))
        points = np.column_stack([route.point(np.full(len(left), station), left), height])
        frame = pd.DataFrame({"section": number, "name": name, "route": route.name}, range(len(left)))
        frame = frame.assign(chainage_m=float(route.chainage(station)), offset_m=left, height_m=height)
        frame = frame.assign(ground_m=model.elevation(points) - height, year=year)
        for row, levels in zip(rows, evaluate(model, points), strict=True):
            frames.append(frame.assign(period=scenarios[row][1], level_db=levels))
    return pd.concat(frames, ignore_index=True).replace(-np.inf, np.nan) if frames else None


def _section_positions(site: Surroundings, tabled: Levels | None) -> Iterator[Cut]:
    """Yield the name, route, station, offsets and height of each vertical section to compute."""
    study = site.study
    rule = site.study.rules["noise.floors"]
    for route, station in places.located(study, "vertical_sections"):
        name = route.text(float(route.chainage(station)))
        yield name, route, station, np.linspace(-_WIDTH_M, _WIDTH_M, 2 * _COLUMNS - 1), _HEIGHT_M
    if tabled is None or study.receptors is None:
        return
    floors = np.fmax(study.receptors.set_index("id")["floors"], tabled.points.groupby("id")["floors"].max())
    tall = study.receptors[study.receptors["id"].map(floors) >= rule["tall_from"]]
    if not len(tall):
        return
    found = study.road.locate(tall.geometry.to_numpy(), open_only=True)
    for receptor, place in zip(tall.itertuples(), found.itertuples(), strict=True):
        if place.distance_m < study.rules["noise.screening"]["reach_m"] / 2:
            offsets = np.linspace(-_BEHIND_M / 2, place.distance_m + _BEHIND_M, _COLUMNS)
            top_m = max(floors[receptor.id] * rule["floor_m"] + _ABOVE_M, _HEIGHT_M)
            left = offsets if place.side == "left" else -offsets
            yield receptor.name, study.road.routes[place.route], place.station_m, left, top_m
