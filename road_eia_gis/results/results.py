"""What one topic found, and what a whole run found."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from road_eia_gis.grid import Grid
from road_eia_gis.journal import Journal
from road_eia_gis.project import Project
from road_eia_gis.project.chainage import format_chainage
from road_eia_gis.results.plain_cells import with_plain_cells
from road_eia_gis.standards import Rules, RuleValue
from road_eia_gis.words import Message


@dataclass
class Part:
    """What one topic adds to the results.

    Columns are English snake_case and end in their unit. A cell is a number, a user's own text, one of our
    codes (a key of the `[value]` words) or a `Message`. Rows of the same name from several parts, such as
    `ranges` and `grades`, are appended.
    """

    topic: str
    layers: dict[str, gpd.GeoDataFrame] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    grids: dict[str, Grid] = field(default_factory=dict)
    findings: list[Message] = field(default_factory=list)
    """Whole sentences, for the closing summary and the report."""
    method: list[Message] = field(default_factory=list)
    """Whole sentences on how the topic was computed, with clauses, for the report."""

    def add_grids(self, grids: dict[str, Grid], contours: dict[str, gpd.GeoDataFrame]) -> None:
        """Take in grids, and the layers of their contour lines and bands."""
        self.grids |= grids
        self.layers |= contours


@dataclass(repr=False)
class Results:
    """Everything that a run found. Layers, tables and grids have the names of their output files.

    Attributes
    ----------
    tables : dict of DataFrame
        Unrounded. Sentences in them are English text.
    layers : dict of GeoDataFrame
    grids : dict of Grid
    crs : pyproj.CRS
        The working CRS, which all layers and grids have.
    name : str
    findings, warnings, assumptions, notes : list of str

    Examples
    --------
    >>> results = eia.run({"format": 1, "layers": {"road": lines}}, only="scoping")
    >>> sorted(results.tables)[:1]
    ['grades']
    """

    project: Project
    folder: Path
    """What the project's paths are relative to."""
    rules: Rules
    crs: CRS
    journal: Journal
    layers: dict[str, gpd.GeoDataFrame] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    grids: dict[str, Grid] = field(default_factory=dict)
    parts: list[Part] = field(default_factory=list)
    unchecked_rules: list[RuleValue] = field(default_factory=list)
    """The rule values that the results rest on, and that are not checked against their text."""
    map_data: Mapping[str, Any] = field(default_factory=dict)
    """What else the maps need, as `road_eia_gis.map_data` lists it. An older folder has none."""
    study: Any = field(default=None, compare=False)
    """Internal: the `Study` behind the results of a run. Stored results have none."""
    stored_in: Path | None = None
    """The folder from which the results were opened."""
    has_settings: bool = True
    """False for a folder of 0.2.0 or earlier, whose `project` and `rules` are only the defaults."""
    _worded: "Results | None" = field(default=None, init=False, compare=False)

    def __repr__(self) -> str:
        counts = f"{len(self.tables)} tables, {len(self.layers)} layers, {len(self.grids)} grids"
        return f"<Results {self.name!r}: {counts}, {len(self.journal.warnings)} warnings, {self.crs.name}>"

    def plain(self) -> "Results":
        """The results as programs get them, with English text in the cells that hold a message."""
        layers = {name: with_plain_cells(layer) for name, layer in self.layers.items()}
        tables = {name: with_plain_cells(table) for name, table in self.tables.items()}
        results = replace(self, layers=layers, tables=tables)
        results._worded = self
        return results

    @property
    def worded(self) -> "Results":
        """The results with messages in their cells, which can be printed in either language."""
        return self._worded or self

    @property
    def name(self) -> str:
        """The project's name."""
        return self.project.name

    @property
    def language(self) -> str:
        """The language of the project's outputs: `zh` or `en`."""
        return self.project.language

    @property
    def standard(self) -> str:
        """The name of the rule set that was used."""
        return self.rules.name

    @property
    def warnings(self) -> list[str]:
        """What may make a result wrong or incomplete, in English."""
        return [str(message) for message in self.journal.warnings]

    @property
    def assumptions(self) -> list[str]:
        """The defaults that stand in for facts about the project, in English."""
        return [str(message) for message in self.journal.assumptions]

    @property
    def notes(self) -> list[str]:
        """How the input was read, in English."""
        return [str(message) for message in self.journal.notes]

    @property
    def findings(self) -> list[str]:
        """What the topics found, in English sentences."""
        return [str(finding) for part in self.parts for finding in part.findings]

    @cached_property
    def prefixes(self) -> dict[str, str]:
        """What stands before the K in the chainages of each route."""
        alignment = self.layers.get("alignment")
        return {} if alignment is None else dict(zip(alignment["route"], alignment["prefix"], strict=True))

    @property
    def length_m(self) -> float:
        """The road's length (路线全长): without ramps, and with two carriageways as one."""
        return float(self.layers["alignment"].query("standing == 'principal'")["length_m"].sum())

    def chainage(self, route: str, *chainages_m: float) -> str:
        """A chainage or a span as it is printed: AK1+200~AK1+500."""
        return "~".join(format_chainage(metres, self.prefixes.get(route, "")) for metres in chainages_m)

    def add(self, part: Part) -> None:
        """Add one topic's layers, tables, grids and findings to the results."""
        self.parts.append(part)
        self.grids.update(part.grids)
        for held, new in ((self.layers, part.layers), (self.tables, part.tables)):
            for name, frame in new.items():
                frames = [held[name], frame] if name in held else [frame]
                held[name] = pd.concat(frames, ignore_index=True)


def range_of(ranges: gpd.GeoDataFrame, topic: str) -> BaseGeometry:
    """A topic's evaluation range: the union of its rows in the `ranges` layer."""
    return ranges.geometry[ranges["topic"] == topic].union_all()
