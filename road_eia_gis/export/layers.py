"""The layers as GIS files hold them, with what every format needs to show them alike."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis.export.cells import plain
from road_eia_gis.maps import colours
from road_eia_gis.results import Results
from road_eia_gis.results.declarations import declaration_of
from road_eia_gis.words import say
from road_eia_gis.words.labels import CODE_COLUMNS, cell_text, header, title

CASE_COLUMNS = ("year", "period", "pollutant", "averaging", "weather", "model", "case")
"""Rows that differ in these lie on top of each other, so only one case is shown at a time."""
GEOMETRIES = ("Point", "LineString", "Polygon")
"""By dimension."""
JOINED_TABLES = {"noise_receptors": ("noise_points", ["id", "point"]), "air_receptors": ("receptors", ["id"])}
_CATEGORIES = ("verdict", "land_class", "visibility", "grade", "cover_from_pct", "relation", "topic")
# What lies beneath these has the same name.
_UNLABELLED = ("receptor_outlines", "crossings", "noise_points", "occupied", "occupied_overlaps")

Case = dict[str, Any]


class Key(NamedTuple):
    """One entry of a layer's legend: the rows that have these values."""

    where: dict[str, Any]
    label: str
    colour: str


@dataclass
class Layer:
    """A layer with rounded numbers and English text, and its words in the project's language."""

    name: str
    topic: str
    frame: gpd.GeoDataFrame
    language: str

    @property
    def title(self) -> str:
        """The layer's title in the project's language."""
        return title("layer", self.name, self.language)

    @cached_property
    def aliases(self) -> dict[str, str]:
        """The header of each of our columns. A source's own columns keep their names."""
        declared = declaration_of(self.name)
        return {
            name: name if declared.is_own(name) else header(self.name, name, self.language)
            for name in self.frame
            if name != "geometry"
        }

    @property
    def label_column(self) -> str | None:
        """What labels a feature: a contour's level, or a name."""
        if self.name.endswith("_contours"):
            return next((name for name in self.frame if name.startswith("level_")), None)
        return "name" if "name" in self.frame and not self.cases[0] and self.name not in _UNLABELLED else None

    @cached_property
    def dimensions(self) -> np.ndarray:
        """The dimension of each feature: 0 for a point, 1 for a line, 2 for a polygon."""
        return shapely.get_dimensions(self.frame.geometry.to_numpy())

    @cached_property
    def kinds(self) -> list[int]:
        """The geometry dimensions (0, 1, 2) that occur in the layer; none if it is empty."""
        return [int(dimension) for dimension in np.unique(self.dimensions) if dimension >= 0]

    def by_dimension(self) -> dict[int, gpd.GeoDataFrame]:
        """The points, the lines and the polygons apart, for formats that cannot mix them."""
        return {dimension: self.frame[self.dimensions == dimension] for dimension in self.kinds}

    def name_of(self, dimension: int) -> str:
        """The name under which the layer's points, lines or polygons are written."""
        return self.name if len(self.kinds) == 1 else f"{self.name}_{GEOMETRIES[dimension].lower()}"

    @cached_property
    def cases(self) -> list[Case]:
        """Each year, period and so on that the layer holds. A layer that has none has one empty case."""
        declared = declaration_of(self.name)
        columns = [name for name in CASE_COLUMNS if name in self.frame and not declared.is_own(name)]
        if "phase" in self.frame and self.name.endswith(("_bands", "_contours")):
            columns.append("phase")
        found = self.frame[columns].drop_duplicates().to_dict("records") if columns else []
        return found or [{}]

    def case_label(self, case: Case) -> str:
        """A case's year, period and so on, in words."""
        words = (cell_text(name, value, self.language) for name, value in case.items() if pd.notna(value))
        return say("text.case_separator", self.language).join(words)

    def legend(self, case: Case) -> list[Key]:
        """The legend entries of one case.

        Bands, ranges, zones, areas and verdicts have the colours of the maps.
        """
        return self._legends.get(str(case), [])

    @cached_property
    def codes(self) -> dict[str, dict[str, str]]:
        """For each column that holds our codes, the words for each code that occurs in it."""
        return {
            name: {code: cell_text(name, code, self.language) for code in self.frame[name].dropna().unique()}
            for name in self.frame
            if name in CODE_COLUMNS and not declaration_of(self.name).is_own(name)
        }

    def parts(self) -> Iterator[tuple[Case, Key, gpd.GeoDataFrame]]:
        """Yield each case and each of its legend entries, with the rows that belong to them."""
        for case in self.cases:
            for key in self.legend(case):
                yield case, key, self.frame[matching(self.frame, case | key.where)]

    @cached_property
    def _legends(self) -> dict[str, list[Key]]:
        """The legend entries of every case: by band, by category, or one for the whole layer."""
        table = pd.DataFrame(self.frame)
        ends = colours.band_columns(self.frame)
        ours = [name for name in _CATEGORIES if name in table and not declaration_of(self.name).is_own(name)]
        column = colours.category_column(self.name) or next(iter(ours), None)
        if not ends and not column:
            colour = colours.CONTOUR if self.name.endswith("_contours") else colours.colour_of(self.name)
            return {str(case): [Key({}, self.title, colour)] for case in self.cases}
        cases = list(self.cases[0])
        shown = list(ends or [str(column)])
        rows = table[[*cases, *shown]].drop_duplicates().sort_values(shown[0], na_position="first")
        keys = _band_keys(rows, ends) if ends else self._category_keys(rows[shown[0]])
        legends: dict[str, list[Key]] = {}
        for row, key in zip(rows.to_dict("records"), keys, strict=True):
            legends.setdefault(str({name: row[name] for name in cases}), []).append(key)
        return legends

    def _category_keys(self, values: pd.Series) -> Iterator[Key]:
        """Yield a legend entry with a label and a colour for each value of a category column."""
        column = str(values.name)
        order = list(values.dropna().unique())
        for value in values:
            if pd.isna(value):
                yield Key({column: None}, self.title, colours.VERDICTS["not_assessed"])
                continue
            colour = colours.SERIES[order.index(value) % len(colours.SERIES)]
            if colours.category_column(self.name):
                colour = colours.colour_of(self.name, value)
            label = cell_text(column, value, self.language)
            label = label if isinstance(value, str) else f"{self.aliases[column]} {label}"
            yield Key({column: value}, label, colours.VERDICTS.get(value, colour))


def _band_keys(rows: pd.DataFrame, ends: tuple[str, str]) -> Iterator[Key]:
    """Yield a legend entry with a label and a colour for each row's band of values."""
    for low, high, colour in zip(rows[ends[0]], rows[ends[1]], colours.band_colours(rows), strict=True):
        yield Key({ends[0]: low}, colours.band_label(low, high), colour)


def gis_layers(results: Results) -> list[Layer]:
    """The results' layers, the levels at receptors joined to their points, and the chainage marks."""
    results = results.worded
    topics = {name: part.topic for part in reversed(results.parts) for name in (*part.layers, *part.tables)}
    frames = dict(results.layers)
    for name, (points, key) in JOINED_TABLES.items():
        if name in results.tables:
            placed = results.tables[name].merge(
                frames[points][[*key, "geometry"]], "left", key, validate="m:1"
            )
            frames[name] = gpd.GeoDataFrame(placed, crs=results.crs)
    if (marks := results.map_data.get("chainage_marks")) is not None:
        frames["chainage_marks"] = marks
        topics["chainage_marks"] = "road"
    return [Layer(name, topics[name], plain(frame, name), results.language) for name, frame in frames.items()]


def matching(frame: pd.DataFrame, values: dict[str, Any]) -> np.ndarray:
    """The rows that have all these values, of which some may be missing ones."""
    tests = [
        frame[name].isna() if pd.isna(value) else frame[name].isin([value]) for name, value in values.items()
    ]
    return np.all([np.ones(len(frame), bool), *tests], axis=0)


def usual_case(cases: list[Case]) -> Case:
    """The case to show first: the last year, at night, when the limits are hardest to meet."""
    return max(cases, key=lambda case: (str(case.get("year")), case.get("period") == "night"))
