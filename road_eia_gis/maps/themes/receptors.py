"""For each receptor and year, a sheet that explains its verdict in plan, in section and in a table."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
import shapely

from road_eia_gis import journal
from road_eia_gis.arrays import Bounds
from road_eia_gis.maps import colours
from road_eia_gis.maps.drawing import Symbol
from road_eia_gis.maps.page import Page, wide_page
from road_eia_gis.maps.sheet import DeferredSheet, Pane, Sheet
from road_eia_gis.maps.styling import is_a_name
from road_eia_gis.maps.table import height_under_map
from road_eia_gis.maps.theme import Axes, Features, SheetTable, TableRow, Theme, features_of
from road_eia_gis.maps.themes.isopleths import grid_remarks, noise_items
from road_eia_gis.maps.themes.receptor_sections import SectionGraph, house_features, point_features
from road_eia_gis.maps.view import View, upright
from road_eia_gis.results import Results
from road_eia_gis.results.sections import Section
from road_eia_gis.words import Message, term

_PERIODS = ("day", "night")
_AROUND_M = 220.0  # of a large village, only so much round the section, and its predicted points
_AT_A_HOUSE_M = 2.0
_BAND_OPACITY = 0.55  # pale enough for houses and boundaries to stand out
_MOST_ROWS = 8
_LARGEST_CELL = 20.0  # of the page: the contours of larger cells say nothing of single houses
_VERDICT_ORDER = ["exceeds", "not_assessed", "contribution_within", "complies"]
_OWN_OUTLINE = Symbol(colours.RECEPTOR, 1.5, "white", opacity=0, casing=0.25, order=4.6)
_OTHER_OUTLINE = Symbol(colours.RECEPTOR, 0.4, "white", opacity=0, dashes=(5, 4), order=4.5)
_SECTION_LINE = Symbol("black", 0.7, casing=0.35, order=8.5)
_CLASS_4A_EDGE = Symbol("#008a3e", 1.3, dashes=(6, 1.5, 1, 1.5), casing=0.2, order=4.4)


def close_ups(results: Results) -> Iterator[DeferredSheet]:
    """The receptors' sheets. Those of the receptors that exceed in any year go into the report."""
    if not (stored := results.map_data.get("close_ups")):
        return
    surroundings = _Surroundings(results)
    ranked = stored["receptors"]
    most = min(results.project.maps.max_receptors, len(stored["sections"]))
    if len(ranked) > most > 0:
        tell = journal.warn if ranked["over"].sum() > most else journal.note
        tell("warning.receptors_capped", count=len(ranked), over=int(ranked["over"].sum()), kept=most)
    for rank, receptor in ranked.head(most).sort_values("id").to_dict("index").items():
        floors = stored["floors"][rank]
        close_up = cache(
            partial(_CloseUp, surroundings, receptor, Section(**stored["sections"][rank]), floors)
        )
        for year in sorted(floors["year"].unique().tolist()):
            name = f"receptor_{receptor['id']}_{year}"
            yield DeferredSheet(name, receptor["over"], partial(_sheet_of_year, close_up, year))


def _sheet_of_year(close_up: Callable[[], "_CloseUp"], year: int) -> Sheet:
    """Lay out one year's sheet, after what the receptor's sheets share if it is the first."""
    return close_up().sheet(year)


class _Surroundings:
    """What the sheets of all receptors share."""

    def __init__(self, results: Results) -> None:
        self.results = results
        buildings = results.map_data.get("buildings")
        self.buildings = None if buildings is None else buildings[~buildings["cleared"]]
        self._plans: dict[tuple[int, str], list] = {}

    def plan_items(self, year: int, period: str) -> list:
        """The `Isopleths` and the other items of a plan. A limit's entry serves both day and night."""
        if (year, period) not in self._plans:
            levels, *others = noise_items(self.results, "noise", year, period)
            limits = {
                db: Message("map.class_limit", zone=text.values["zone"]) for db, text in levels.limits.items()
            }
            self._plans[year, period] = [
                replace(levels, limits=limits, opacity=_BAND_OPACITY),
                *others,
                self._class_4a_edge,
            ]
        return self._plans[year, period]

    @cached_property
    def exceeding(self) -> dict[tuple[int, str], set[int]]:
        """The buildings that have a façade over its limit, by year and period."""
        if (facades := self.results.layers.get("noise_facades")) is None:
            return {}
        over = facades[facades["verdict"] == "exceeds"]
        return {scenario: set(rows) for scenario, rows in over.groupby(["year", "period"])["building_id"]}

    @cached_property
    def _class_4a_edge(self) -> Features:
        """The boundary of class 4a."""
        zones = self.results.layers["noise_zones"]
        edge = zones[zones["zone"] == "4a"].union_all()
        return features_of([edge], Message("map.class_4a_edge"), "#008a3e", symbol=_CLASS_4A_EDGE)


class _CloseUp:
    """What the sheets of one receptor share."""

    def __init__(
        self, surroundings: _Surroundings, receptor: dict[str, Any], cut: Section, floors: pd.DataFrame
    ) -> None:
        self.surroundings = surroundings
        self.results = results = surroundings.results
        self.receptor = receptor
        self.cut = cut
        self.floors = floors
        self.graph = SectionGraph(cut, surroundings.buildings, results.layers.get("barriers"))
        table = results.tables["noise_receptors"]
        self.rows = table[table["id"] == receptor["id"]]
        points = results.layers["noise_points"]
        points = points[points["id"] == receptor["id"]]
        self.points = dict(zip(points["point"], points.geometry, strict=True))
        outlines = results.layers.get("receptor_outlines")
        self.outline = (
            shapely.Polygon() if outlines is None else outlines[outlines["id"] == receptor["id"]].union_all()
        )
        self.houses = self._own_houses()
        self.features = list(self._features_of_every_plan())
        self.section_point = middle = shapely.Point(cut.foot + cut.distance_m * cut.way)
        around_points = shapely.buffer(list(self.points.values()), 25, quad_segs=2)
        shown = [
            cut.line.buffer(10, 2),
            middle.buffer(50, 2),
            self.outline & middle.buffer(_AROUND_M),
            *around_points,
        ]
        self.shown = shapely.geometrycollections(shown).convex_hull

    def sheet(self, year: int) -> Sheet:
        """The sheet of one year."""
        rows = self.rows[self.rows["year"] == year].to_dict("records")
        table = self._table(rows)
        page = replace(wide_page(self.results.project.maps), table_height=height_under_map(table, _MOST_ROWS))
        panes = []
        for period, (plan_part, section_part) in zip(_PERIODS, _frames(page), strict=True):
            of_period = [row for row in rows if row["period"] == period]
            panes.append(self._plan(year, period, of_period, replace(page, part=plan_part)))
            panes.append(self._section(year, period, replace(page, part=section_part)))
        first, *others = panes
        cell_m = self.surroundings.plan_items(year, _PERIODS[0])[0].cell_m
        remarks = [Message("map.receptor_remark"), *grid_remarks(self.results, "noise", cell_m)]
        if not self.section_point.dwithin(shapely.multipoints(list(self.points.values())), 0.1):
            remarks.append(Message("map.section_at_house"))
        theme = replace(first.theme, remarks=remarks, table=table)
        label = self.receptor["name"]
        if not is_a_name(label):
            label = Message("map.unnamed_receptor", number=self.receptor["id"])
        if cell_m > _LARGEST_CELL * first.view.metres:
            journal.note("note.maps_coarse_grid", cell=cell_m)
        title = Message("map.receptor", name=label, year=year)
        shown = None if self.results.project.maps.receptor_scale else self.shown  # a given scale is kept
        return Sheet(theme, first.view, title, others=others, shown=shown)

    def _own_houses(self) -> dict[int, shapely.Geometry]:
        """The buildings inside the receptor's outline or at its points, by their ids."""
        buildings = self.surroundings.buildings
        if buildings is None:
            return {}
        near = buildings.iloc[buildings.sindex.query(self.outline, "intersects")]
        inside = near[near.representative_point().within(self.outline)]
        if self.outline.is_empty:
            at_points = shapely.multipoints(list(self.points.values()))
            inside = buildings.iloc[buildings.sindex.query(at_points, "dwithin", distance=_AT_A_HOUSE_M)]
        return dict(
            sorted(zip(inside["building_id"], inside.geometry, strict=True), key=lambda pair: pair[0])
        )

    def _features_of_every_plan(self) -> Iterator[Features]:
        """The receptor's outline, its neighbours with their names, and the line of the section."""
        layers = self.results.layers
        number = self.receptor["id"]
        if (outlines := layers.get("receptor_outlines")) is not None:
            others = outlines[outlines["id"] != number]
            label = Message("map.other_receptors")
            yield Features(
                others,
                label,
                colours.RECEPTOR,
                names="name",
                layer="receptor_outlines",
                symbol=_OTHER_OUTLINE,
            )
        receptors = layers["receptors"]
        has_outline = receptors["id"].isin([number] if outlines is None else [number, *outlines["id"]])
        label = Message("map.other_receptors")
        yield Features(
            receptors[~has_outline], label, colours.RECEPTOR, marker="D", names="name", layer="receptors"
        )
        yield features_of([self.cut.line], Message("map.section_line"), "black", symbol=_SECTION_LINE)
        label = Message("map.this_receptor")
        yield features_of(
            [self.outline], label, colours.RECEPTOR, names=[self.receptor["name"]], symbol=_OWN_OUTLINE
        )

    def _plan(self, year: int, period: str, rows: list[dict[str, Any]], page: Page) -> Pane:
        """The plan of one period, with the houses that exceed and each point in its worst floor's colour."""
        exceeding = self.surroundings.exceeding.get((year, period), set())
        view = self._plan_view(page)
        items = [*self.surroundings.plan_items(year, period), *self.features, *self._section_letters(view)]
        items.append(
            house_features([shape for key, shape in self.houses.items() if key not in exceeding], "own")
        )
        items.append(
            house_features([shape for key, shape in self.houses.items() if key in exceeding], "exceeds")
        )
        verdicts = {row["point"]: row["verdict"] for row in sorted(rows, key=_severity)}
        for verdict in dict.fromkeys(verdicts.values()):
            items.append(
                point_features([self.points[key] for key in verdicts if verdicts[key] == verdict], verdict)
            )
        title = Message("map.receptor_plan", period=term(period))
        return Pane(Theme("", title, items, receptors=False), view)

    def _section_letters(self, view: View) -> Iterator[Features]:
        """A and A' at the ends of the section's line, or where it leaves the frame."""
        in_view = self.cut.line & view.box.buffer(-view.metres)
        if in_view.length:
            ends = sorted(shapely.get_parts(in_view.boundary), key=self.cut.line.project)
            yield features_of(ends, "", "black", marker="|", names=["A", "A'"])

    def _plan_view(self, page: Page) -> View:
        """The view along the road. At a scale too large for the whole receptor, it keeps to the section."""
        angle_deg = upright(self.cut.way[1], -self.cut.way[0])
        fitted = View.around(shapely.get_coordinates(self.shown), page, angle_deg)
        scale = self.results.project.maps.receptor_scale
        if scale is None or scale >= fitted.scale:
            return replace(fitted, scale=scale or fitted.scale)
        road_and_point = [shapely.Point(self.cut.foot), self.section_point.buffer(15, 1)]
        for needed in ([*self.points.values(), self.cut.line], [self.cut.line], road_and_point):
            if view := replace(fitted, scale=scale).moved_to_hold(shapely.get_coordinates(needed)):
                return view
        return View.around(shapely.get_coordinates(self.section_point), page, angle_deg, scale)

    def _section(self, year: int, period: str, page: Page) -> Pane:
        """The section of one period."""
        floors = self.floors[(self.floors["year"] == year) & (self.floors["period"] == period)]
        exceeding = self.surroundings.exceeding.get((year, period), set()) & self.houses.keys()
        items = self.graph.items(
            self.surroundings.plan_items(year, period)[0], floors, set(self.houses), exceeding
        )
        axes = Axes(Message("column.distance_m"), Message("map.noise_elevation"))
        at = self.results.chainage(self.cut.route, self.cut.chainage_m)
        title = Message("map.receptor_section", period=term(period), chainage=at)
        return Pane(Theme("", title, items, axes=axes), View.graph(self.graph.bounds, page))

    def _table(self, rows: list[dict[str, Any]]) -> SheetTable:
        """A row for the worst floor of each point by day, and another if that by night is a different one."""
        worst_floors = {(row["point"], row["period"]): row["height_m"] for row in sorted(rows, key=_severity)}
        by_place = {(row["point"], row["height_m"], row["period"]): row for row in rows}
        table_rows = list[TableRow]()
        for point, height_m in sorted({(point, height) for (point, _), height in worst_floors.items()}):
            day, night = (by_place[point, height_m, period] for period in _PERIODS)
            cells = [
                Message("map.zone_class", zone=day["zone"]),
                term(day["side"]),
                f"{day['distance_m']:.0f}",
            ]
            cells += [
                f"{height_m:g} m" if pd.isna(day["floor"]) else f"{day['floor']:.0f}",
                *_level_cells(day),
                *_level_cells(night),
            ]
            marked = [column for column, row in ((6, day), (9, night)) if row["verdict"] == "exceeds"]
            is_first = not table_rows or table_rows[-1].number != str(point)
            table_rows.append(
                TableRow(cells, str(point), self.points[point] if is_first else None, marked=marked)
            )
        columns = [Message(f"map.column_{key}") for key in ("zone", "side", "distance", "floor")]
        for period in _PERIODS:
            columns += [
                Message(f"map.column_{key}", period=term(period)) for key in ("level", "limit", "excess")
            ]
        return SheetTable(Message("map.points_table"), columns, table_rows)


def _severity(row: dict[str, Any]) -> tuple[int, float]:
    """What sorts rows of levels so that the worst comes last."""
    level = row["contribution_db"] if pd.isna(row["predicted_db"]) else row["predicted_db"]
    return -_VERDICT_ORDER.index(row["verdict"]), np.nan_to_num(level - row["limit_db"], nan=-np.inf)


def _level_cells(row: dict[str, Any]) -> list[Any]:
    """The level, the limit, and the excess or else the verdict. A bare contribution is called so."""
    from road_eia_gis.judging.verdicts import excess_text  # slow to import

    level: Any = "—"
    if np.isfinite(row["predicted_db"]):
        level = f"{row['predicted_db']:.1f}"
    elif np.isfinite(row["contribution_db"]):
        level = Message("map.contribution_only", level=row["contribution_db"])
    limit = "—" if pd.isna(row["limit_db"]) else f"{row['limit_db']:g}"
    return [
        level,
        limit,
        excess_text(row["excess_db"]) if row["verdict"] == "exceeds" else term(row["verdict"]),
    ]


def _frames(page: Page) -> list[tuple[Bounds, Bounds]]:
    """The shares of the page that the plan and the section take, by day and by night.

    The sections lie side by side, and so do the plans unless the paper is portrait.
    """
    width, height = page.frame_size
    columns = [(0.0, 0.5 - 4 / width), (0.5 + 4 / width, 1.0)]
    section_top = (2 + min(0.27 * height, 40)) / height
    sections = [(left + 7 / width, 2 / height, right, section_top) for left, right in columns]
    bottom = section_top + 9.5 / height
    top = 1 - 3 / height
    plans = [(left, bottom, right, top) for left, right in columns]
    if page.portrait:
        middle = (bottom + top) / 2
        plans = [(0.0, middle + 4.7 / height, 1.0, top), (0.0, bottom, 1.0, middle - 4.7 / height)]
    return list(zip(plans, sections, strict=True))
