"""One design of the road, as the results of any version hold it."""

from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from road_eia_gis.arrays import Geometries
from road_eia_gis.io.crs import is_local
from road_eia_gis.results import Results, range_of
from road_eia_gis.shapes import united, valid
from road_eia_gis.words import Message

_NONE_FOUND = {"receptors": "finding.receptors_none_found", "protected_areas": "finding.overlay_none_found"}


@dataclass(frozen=True)
class Design:
    """The old or the new design, with its shapes in the CRS that both are measured in."""

    age: str
    """`old` or `new`."""
    results: Results
    crs: CRS

    @property
    def label(self) -> Message:
        """The word for its age."""
        return Message(f"text.age_{self.age}")

    def layer(self, name: str) -> gpd.GeoDataFrame | None:
        """A layer of the results, if they have it."""
        return self._in_common_crs(self.results.layers.get(name))

    def table(self, name: str) -> pd.DataFrame | None:
        """A table of the results, if they have it."""
        return self.results.tables.get(name)

    @cached_property
    def sections(self) -> gpd.GeoDataFrame:
        """The sections of all routes."""
        return self.layer("alignment")

    @cached_property
    def main_sections(self) -> gpd.GeoDataFrame:
        """The sections that make the road's length: no ramps, and two carriageways as one."""
        return self.sections[self.sections["standing"] == "principal"]

    @property
    def length_m(self) -> float:
        """The road's length."""
        return float(self.main_sections.length.sum())

    @cached_property
    def land_take(self) -> BaseGeometry:
        """The ground that is taken for good."""
        layer = self.layer("land_take")
        return shapely.Polygon() if layer is None else united(layer.geometry.to_numpy())

    @cached_property
    def ecology_range(self) -> BaseGeometry:
        """The range by which a protected area counts as near the road."""
        name = "evaluation_ranges" if "evaluation_ranges" in self.results.layers else "ranges"
        outline = range_of(self.layer(name), "ecology")
        shapely.prepare(outline)
        return outline

    @cached_property
    def sites(self) -> gpd.GeoDataFrame | None:
        """The service areas, camps and the like. Empty if none were given; None if that is unknown."""
        if (stored := self.results.map_data.get("sites")) is not None:
            return self._in_common_crs(stored)
        if "sites" in self.results.layers:
            return self.layer("sites")
        is_known = "sites" in self.results.map_data or "land_take" in self.results.tables
        return gpd.GeoDataFrame({"name": [], "kind": []}, geometry=[], crs=self.crs) if is_known else None

    @cached_property
    def waters(self) -> Geometries:
        """The rivers and lakes that the results hold."""
        layers = [self._in_common_crs(self.results.map_data.get("water"))]
        layers += [self.layer("rivers"), self.layer("water_surfaces")]
        return np.array([shape for layer in layers if layer is not None for shape in layer.geometry], object)

    def found_none(self, layer: str) -> bool:
        """Whether a survey found no `receptors`, or no `protected_areas`. Older folders say so in words."""
        sentence = str(Message(_NONE_FOUND[layer]))
        return layer in self.results.project.none_found or sentence in self.results.findings

    def is_assumed(self, key: str) -> bool:
        """Whether the run took a default for a key of the project file, such as `road.lanes`."""
        return any(text.startswith(f"{key} ") for text in self.results.assumptions)

    def _in_common_crs(self, layer: gpd.GeoDataFrame | None) -> gpd.GeoDataFrame | None:
        """A layer in the CRS of the comparison. Polygons that the transformation breaks are mended."""
        if layer is None:
            return None
        if is_local(self.crs) or self.results.crs == self.crs:
            return layer.set_crs(self.crs, allow_override=True)
        moved = layer.to_crs(self.crs)
        return moved.set_geometry(valid(moved.geometry.to_numpy()), crs=self.crs)
