"""For each receptor and year, a close-up of the noise by day and by night, in plan and in section."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from contourpy import contour_generator

from road_eia_gis import journal
from road_eia_gis.maps import colours
from road_eia_gis.maps.page import Page
from road_eia_gis.maps.sheet import Pane, Sheet
from road_eia_gis.maps.theme import Axes, Features, Theme, features_of
from road_eia_gis.maps.themes.isopleths import noise_items
from road_eia_gis.maps.view import View, upright
from road_eia_gis.noise.receptors.close_ups import Section
from road_eia_gis.results import Results
from road_eia_gis.words import Message, term

_COLUMNS = {"day": (0.0, 0.478), "night": (0.522, 1.0)}
_PLAN, _SECTION = (0.405, 0.97), (0.03, 0.315)
_AROUND_M = 220.0  # of a large village, only so much round its worst point


def close_ups(results: Results) -> Iterator[Sheet]:
    """Those of the receptors that exceed in any year go into the report."""
    if not (stored := results.map_data.get("close_ups")):
        return
    table = results.tables["noise_receptors"]
    ranked = stored["receptors"]
    most = min(results.project.maps.max_receptors, len(stored["sections"]))
    if len(ranked) > most > 0:
        tell = journal.warn if ranked["over"].sum() > most else journal.note
        tell("warning.receptors_capped", count=len(ranked), over=int(ranked["over"].sum()), kept=most)
    worst = ranked.head(most).sort_values("id")
    floors = [table[(table["id"] == row.id) & (table["point"] == row.point)] for row in worst.itertuples()]
    sections = [Section(**stored["sections"][rank]) for rank in worst.index]
    scenarios = list(stored["sections"][0]["levels"])
    buildings = results.map_data.get("buildings")
    standing = None if buildings is None else buildings[~buildings["cleared"]]
    plans = {scenario: noise_items(results, "noise", *scenario) for scenario in scenarios}
    for row, rows, section in zip(worst.itertuples(), floors, sections, strict=True):
        close_up = _CloseUp(results, row.id, section, standing)
        for year, of_year in rows.groupby("year"):
            plan, *others = (
                pane
                for period in _COLUMNS
                for pane in close_up.panes(period, of_year[of_year["period"] == period], plans[year, period])
            )
            remarks = [Message("map.receptor_remark")]
            theme = replace(plan.theme, name=f"receptor_{row.id}_{year}", remarks=remarks, in_report=row.over)
            yield Sheet(theme, plan.view, Message("map.receptor", name=row.name, year=year), others=others)


class _CloseUp:
    """What the sheets of one receptor share."""

    def __init__(
        self, results: Results, number: int, cut: Section, buildings: gpd.GeoDataFrame | None
    ) -> None:
        self.results, self.cut, self.paper = results, cut, results.project.maps.paper
        point, outlines = (
            shapely.Point(cut.foot + cut.distance_m * cut.way),
            results.layers.get("receptor_outlines"),
        )
        outline = point if outlines is None else outlines[outlines["id"] == number].union_all() | point
        shown = [cut.line.buffer(12), point.buffer(60), outline & point.buffer(_AROUND_M)]
        self.shown = shapely.get_coordinates(shown)
        ends = features_of(shapely.get_parts(cut.line.boundary), "", "black", marker="|", names=["A", "A'"])
        self.trace = [features_of([cut.line], Message("map.section_line"), "black", "trace"), ends]
        self.ground = cut.elevations[0]
        self.solids = list(self._solids(buildings))

    def panes(self, period: str, floors: pd.DataFrame, items: list) -> Iterator[Pane]:
        """The plan and the section of one period."""
        cut, (left, right) = self.cut, _COLUMNS[period]
        page = Page(self.paper, True, (left, _PLAN[0], right, _PLAN[1]))
        view = View.around(self.shown, page, upright(cut.way[1], -cut.way[0]))
        plan, *screens = items
        limits = {
            db: Message("map.of_period", period=term(period), what=text) for db, text in plan.limits.items()
        }
        plan, title = replace(plan, limits=limits), Message("map.receptor_plan", period=term(period))
        yield Pane(Theme("", title, [plan, *screens, *self.trace]), view)
        levels = replace(plan, **self._contours(floors["year"].iloc[0], period))
        axes = Axes(Message("column.distance_m"), Message("map.noise_elevation"))
        at = self.results.chainage(cut.route, cut.chainage_m)
        title = Message("map.receptor_section", period=term(period), chainage=at)
        bounds = cut.offsets[0], self.ground.min() - 2, cut.offsets[-1], cut.elevations.max()
        page = Page(self.paper, True, (left + 0.025, _SECTION[0], right, _SECTION[1]))
        theme = Theme("", title, [levels, *self.solids, *self._floors(floors)], axes=axes)
        yield Pane(theme, View.graph(bounds, page))

    def _contours(self, year: int, period: str) -> dict[str, pd.DataFrame]:
        """Inside a building the level above it stands in, so that contours run up to its walls."""
        cut, steps = self.cut, np.array(colours.NOISE_LEVELS_DB, float)
        levels = pd.DataFrame(cut.levels[year, period]).bfill().fillna(0).to_numpy().clip(0, 200)
        x = np.broadcast_to(cut.offsets, levels.shape)
        maker = contour_generator(x, cut.elevations, levels, fill_type="OuterOffset", line_type="Separate")
        bands = [
            (low, high, shapely.Polygon(rings[0], rings[1:]))
            for low, high in pairwise([np.nan, *steps, np.nan])
            for points, starts in zip(
                *maker.filled(*np.where(np.isnan([low, high]), (-1, 201), (low, high))), strict=True
            )
            for rings in [np.split(points, starts[1:-1])]
        ]
        lines = [(step, shapely.LineString(line)) for step in steps for line in maker.lines(step)]
        return {
            "bands": pd.DataFrame(bands, columns=["low", "high", "geometry"]),
            "lines": pd.DataFrame(lines, columns=["level", "geometry"]),
        }

    def _solids(self, buildings: gpd.GeoDataFrame | None) -> Iterator[Features]:
        cut, floor = self.cut, self.ground.min() - 3
        earth = [
            *zip(cut.offsets, self.ground, strict=True),
            (cut.offsets[-1], floor),
            (cut.offsets[0], floor),
        ]
        if buildings is not None:
            blocks = [shapely.box(near, floor, far, top) for near, far, top in self._met(buildings, "height")]
            yield features_of(blocks, Message("map.base_buildings"), colours.BUILDING, "block")
        yield features_of([shapely.Polygon(earth)], Message("map.section_ground"), colours.EARTH, "block")
        surface = shapely.LineString([(-cut.edge_m, cut.road_m), (cut.edge_m, cut.road_m)])
        yield features_of([surface], Message("map.road_surface"), colours.ROADS["ground"], "wall")
        if (barriers := self.results.layers.get("barriers")) is not None:
            walls = []
            for near, _, top in self._met(barriers, "height_m"):
                foot = np.interp(near, cut.offsets, self.ground)
                lift = cut.road_m - foot if abs(near) <= cut.edge_m + 1 else 0
                walls.append(shapely.LineString([(near, foot + lift), (near, top + lift)]))
            yield features_of(walls, Message("map.noise_barriers"), colours.colour_of("barriers"), "wall")

    def _met(self, layer: gpd.GeoDataFrame, height: str) -> Iterator[tuple[float, float, float]]:
        """The offsets at which the section enters and leaves each feature, and the elevation of its top."""
        cut, line = self.cut, self.cut.line
        rows = layer.iloc[layer.sindex.query(line, "intersects")]
        parts, owner = shapely.get_parts(rows.geometry.to_numpy() & line, return_index=True)
        for part, height_m in zip(parts, rows[height].to_numpy()[owner], strict=True):
            offsets = (shapely.get_coordinates(part) - cut.foot) @ cut.way
            yield offsets.min(), offsets.max(), np.interp(offsets.mean(), cut.offsets, self.ground) + height_m

    def _floors(self, floors: pd.DataFrame) -> Iterator[Features]:
        """Each floor of the point. The lowest, the highest and the loudest have their level."""
        cut, level = self.cut, floors["predicted_db"].fillna(floors["contribution_db"]).to_numpy()
        heights = floors["height_m"].to_numpy()
        shown = {heights.argmin(), heights.argmax(), np.nan_to_num(level).argmax()}
        names = np.array(
            [
                Message("map.floor_level", floor=floor, level=db) if n in shown and np.isfinite(db) else None
                for n, (floor, db) in enumerate(zip(floors["floor"], level, strict=True))
            ]
        )
        points = shapely.points(cut.distance_m, np.interp(cut.distance_m, cut.offsets, self.ground) + heights)
        for verdict, rows in floors.groupby("verdict").indices.items():
            label, colour = Message("map.floor", verdict=term(verdict)), colours.VERDICTS[verdict]
            yield features_of(points[rows], label, colour, names=names[rows])
