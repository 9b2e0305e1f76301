"""The vertical section of a receptor's sheet: the ground, the road, the houses, the floors and the noise."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from contourpy import contour_generator

from road_eia_gis.arrays import Bounds
from road_eia_gis.maps import colours
from road_eia_gis.maps.drawing import Symbol
from road_eia_gis.maps.theme import Features, Isopleths, features_of
from road_eia_gis.results.sections import Section
from road_eia_gis.words import Message, term

_HOUSES = {
    "neighbour": ("map.base_buildings", Symbol("#333333", 0.15, colours.BUILDING, order=3.7)),
    "own": ("map.own_house", Symbol("black", 0.45, "white", order=4.7)),
    "exceeds": ("map.house_exceeds", Symbol("black", 0.45, "#ff1a1a", casing=0.3, order=4.8)),
}


def house_features(shapes: Iterable, standing: str) -> Features:
    """Houses in plan or in section: a `neighbour`, the receptor's `own`, or one that `exceeds`."""
    key, symbol = _HOUSES[standing]
    layer = "buildings" if standing == "neighbour" else ""
    return features_of(shapes, Message(key), colours.BUILDING, "block", layer=layer, symbol=symbol)


def point_features(points: Iterable, verdict: str, names: object = None) -> Features:
    """Predicted points in the colour of their verdict."""
    colour = colours.VERDICTS[verdict]
    symbol = Symbol("white", 0.8, colour, marker="o", size=6, order=10.5)
    return features_of(
        points, Message("map.floor", verdict=term(verdict)), colour, names=names, symbol=symbol
    )


class SectionGraph:
    """What one section shows, in metres from the centre line and in elevations."""

    def __init__(
        self, cut: Section, buildings: gpd.GeoDataFrame | None, barriers: gpd.GeoDataFrame | None
    ) -> None:
        self.cut = cut
        self.ground = cut.elevations[0]
        self.floor_m = self.ground.min() - 3
        self.houses = [
            (row["building_id"], shapely.box(near, self.floor_m, far, top))
            for row, near, far, top in self._features_met(buildings, "height")
        ]
        self.fixed = [*self._ground_and_road(), self._barriers(barriers)]

    @property
    def bounds(self) -> Bounds:
        """What the graph's frame holds."""
        return self.cut.offsets[0], self.ground.min() - 2, self.cut.offsets[-1], self.cut.elevations.max()

    def items(self, plan: Isopleths, floors: pd.DataFrame, own: set[int], exceeding: set[int]) -> list:
        """The section in one year and period, with the levels and limits of its plan.

        `floors` are those of its point; `own` and `exceeding` are the ids of buildings.
        """
        by_standing: dict[str, list] = {standing: [] for standing in _HOUSES}
        for building, block in self.houses:
            standing = "exceeds" if building in exceeding else "own" if building in own else "neighbour"
            by_standing[standing].append(block)
        houses = [house_features(blocks, standing) for standing, blocks in by_standing.items() if blocks]
        bands, lines = self._contours(floors["year"].iloc[0], floors["period"].iloc[0])
        levels = replace(plan, bands=bands, lines=lines, cell_m=0.0)
        return [levels, *houses, *self.fixed, *self._floors(floors)]

    def _contours(self, year: int, period: str) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The bands and the lines. In a building the level above stands in, so they reach its walls."""
        cut = self.cut
        steps = np.array(colours.NOISE_LEVELS_DB, float)
        levels = pd.DataFrame(cut.levels[year, period]).bfill().fillna(0).to_numpy().clip(0, 200)
        x = np.broadcast_to(cut.offsets, levels.shape)
        maker: Any = contour_generator(
            x, cut.elevations, levels, fill_type="OuterOffset", line_type="Separate"
        )
        bands = []
        for low, high in pairwise([np.nan, *steps, np.nan]):
            polygons, ring_starts = maker.filled(*np.where(np.isnan([low, high]), (-1, 201), (low, high)))
            for points, starts in zip(polygons, ring_starts, strict=True):
                outer, *holes = np.split(points, starts[1:-1])
                bands.append((low, high, shapely.Polygon(outer, holes)))
        lines = [(step, shapely.LineString(line)) for step in steps for line in maker.lines(step)]
        return pd.DataFrame(bands, columns=["low", "high", "geometry"]), pd.DataFrame(
            lines, columns=["level", "geometry"]
        )

    def _ground_and_road(self) -> Iterator[Features]:
        """The earth, which hides the feet of the houses, and the road's surface."""
        cut = self.cut
        earth = [
            *zip(cut.offsets, self.ground, strict=True),
            *((x, self.floor_m) for x in cut.offsets[[-1, 0]]),
        ]
        symbol = Symbol("#57503f", 0.4, colours.EARTH, order=4.9)
        yield features_of(
            [shapely.Polygon(earth)], Message("map.section_ground"), colours.EARTH, "block", symbol=symbol
        )
        surface = shapely.LineString([(-cut.edge_m, cut.road_m), (cut.edge_m, cut.road_m)])
        yield features_of([surface], "", colours.ROADS["ground"], "road_ground")

    def _barriers(self, barriers: gpd.GeoDataFrame | None) -> Features:
        """The barriers that the section crosses. One at the road's edge stands on the road."""
        walls = []
        for _, near, _, top in self._features_met(barriers, "height_m"):
            foot = np.interp(near, self.cut.offsets, self.ground)
            lift = self.cut.road_m - foot if abs(near) <= self.cut.edge_m + 1 else 0
            walls.append(shapely.LineString([(near, foot + lift), (near, top + lift)]))
        return features_of(
            walls, Message("map.noise_barriers"), colours.colour_of("barriers"), "wall", layer="barriers"
        )

    def _features_met(
        self, layer: gpd.GeoDataFrame | None, height: str
    ) -> Iterator[tuple[dict, float, float, float]]:
        """Each feature on the section, the offsets of its two sides, and the elevation of its top."""
        if layer is None:
            return
        cut = self.cut
        for row in layer.iloc[np.sort(layer.sindex.query(cut.line, "intersects"))].to_dict("records"):
            for part in shapely.get_parts(row["geometry"] & cut.line):
                offsets = (shapely.get_coordinates(part) - cut.foot) @ cut.way
                top = np.interp(offsets.mean(), cut.offsets, self.ground) + row[height]
                yield row, offsets.min(), offsets.max(), top

    def _floors(self, floors: pd.DataFrame) -> Iterator[Features]:
        """Each floor of the point. The lowest, the highest and the loudest have their level."""
        cut = self.cut
        levels = floors["predicted_db"].fillna(floors["contribution_db"]).to_numpy()
        heights = floors["height_m"].to_numpy()
        names = np.full(len(floors), None, object)
        for row in {heights.argmin(), heights.argmax(), np.nan_to_num(levels).argmax()}:
            if np.isfinite(levels[row]):
                floor = floors["floor"].iloc[row]
                key = "map.height_level" if pd.isna(floor) else "map.floor_level"
                names[row] = Message(key, floor=floor, height=heights[row], level=levels[row])
        points = shapely.points(cut.distance_m, np.interp(cut.distance_m, cut.offsets, self.ground) + heights)
        verdicts = floors["verdict"].to_numpy()
        for verdict in dict.fromkeys(verdicts):
            yield point_features(points[verdicts == verdict], verdict, names[verdicts == verdict])
