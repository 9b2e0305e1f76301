"""Rivers and lakes, and where the road crosses them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, get_args

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from road_eia_gis.arrays import Floats, Geometries
from road_eia_gis.errors import InputError, suggestion
from road_eia_gis.io import Field, LayerKind, Unknown
from road_eia_gis.project.water import Body, WaterClass
from road_eia_gis.road import RoadModel
from road_eia_gis.road.model import with_chainages
from road_eia_gis.shapes import single_parts, united
from road_eia_gis.study.footprint import SLIVER_M2
from road_eia_gis.study.rivers import Flow, Network
from road_eia_gis.study.stretches import in_each, joined, shared_m
from road_eia_gis.study.study import Study
from road_eia_gis.study.surfaces import split_channels_and_pools

CLASSES = get_args(WaterClass)
CLASS = Field("class", "choice", choices=CLASSES, aliases=("水质类别", "水质目标", "功能类别", "执行标准"))
WATER = LayerKind(
    "water",
    ("line", "polygon"),
    (
        Field("name", aliases=("名称", "水体名称", "河流名称", "河名")),
        Field(
            "kind",
            "choice",
            choices=("river", "lake"),
            unknown=Unknown("lake"),
            evidence="name",
            aliases=("类型", "水体类型"),
        ),
        CLASS,
        Field("width", "number", minimum=0, maximum=20_000, aliases=("河宽", "宽度"), unit="m"),
    ),
    reach_m=12_000,
)
_HAIR_M = 0.05  # gives a river line enough width to be crossed
_PORTAL_M = 1.0  # how far a bank may be drawn past the portal of a tunnel under it


class Entry(NamedTuple):
    """A point of one water, at which something enters it."""

    feature: int
    point: shapely.Point


@dataclass(frozen=True)
class Waters:
    """Single lines and polygons with `name`, `kind`, `class` and `width`. The lines come first."""

    features: gpd.GeoDataFrame
    bodies: dict[str, Body]
    road: RoadModel

    @cached_property
    def network(self) -> Network:
        """The rivers and lakes as a network of flow. Its line numbers are the index of `features`."""
        kind = self.features["kind"].to_numpy()
        drawn = shapely.get_dimensions(self.shapes) == 1
        lines = self.shapes[drawn]
        rivers = self.shapes[~drawn & (kind == "river")]
        lakes = self.shapes[kind == "lake"]
        widths_m = 2 * self.half_widths_m[drawn]
        return Network(lines, widths_m, *split_channels_and_pools(rivers, lakes, shapely.STRtree(lines)))

    @cached_property
    def shapes(self) -> Geometries:
        """The line or polygon of each feature."""
        return self.features.geometry.to_numpy()

    @cached_property
    def half_widths_m(self) -> Floats:
        """The distance from each river line to its banks; 0 for a surface."""
        return (
            self.features["width"].fillna(0).to_numpy(float) / 2 * (shapely.get_dimensions(self.shapes) == 1)
        )

    @cached_property
    def banks(self) -> gpd.GeoSeries:
        """The features as areas: a line has its `width`, or that of a hair."""
        half_m = np.maximum(self.half_widths_m, _HAIR_M)
        shapes = self.shapes.copy()
        lines = shapely.get_dimensions(self.shapes) == 1
        shapes[lines] = shapely.buffer(shapes[lines], half_m[lines], quad_segs=4)
        return gpd.GeoSeries(shapes, crs=self.features.crs)

    def is_line(self, feature: int) -> bool:
        """Whether a feature is a river drawn as a line, and not a surface."""
        return isinstance(self.shapes[feature], shapely.LineString)

    def flow(self, feature: int, point: shapely.Point, length_m: float) -> Flow:
        """Follow the water downstream for a length, from a point of one feature."""
        return self.network.flow_below(feature if self.is_line(feature) else None, point, length_m)

    def body(self, name: str) -> Body:
        """The settings that the project file gives for a named water, or else the defaults."""
        return self.bodies.get(name) or Body(name=name)

    def entry(self, shape: shapely.Geometry, among: Sequence[int]) -> Entry:
        """Find where something at a shape enters the nearest of some waters.

        A river line stands for the surface along which it runs.
        """
        shapes = self.shapes
        feature = int(among[shapely.distance(shapes[list(among)], shape).argmin()])
        point = shapely.get_point(shapely.shortest_line(shapes[feature], shape), 0)
        surface = not self.is_line(feature) and self.features["kind"][feature] == "river"
        if surface and (channel := self.network.channel_at(point)):
            return self.entry(point, channel.lines)
        return Entry(feature, point)

    @cached_property
    def crossings(self) -> pd.DataFrame:
        """The road's crossings of water, as stretches with their `entries`, first `point` and road `type`.

        Features that touch along the road, such as a river's line and its surface, are one crossing.
        """
        road = self.road
        features = self.features
        near = features.iloc[np.unique(features.sindex.query(road.sections.geometry, "intersects")[1])]
        parts = in_each(road, near.geometry.where(near.area > 0, near.buffer(_HAIR_M, 1)))
        parts = parts.join(features[["name", "named", "class", "width"]], on="feature")
        parts["name"] = parts["name"].where(parts["named"].astype(bool))
        parts = parts.assign(parts=parts.index).sort_values("feature", kind="stable")
        rows = joined(
            parts, feature="min", name="first", width="max", parts=list, **{"class": _strictest_class}
        )
        rows["name"] = rows["name"].fillna(rows["feature"].map(features["name"]))
        rows["kind"] = rows["feature"].map(features["kind"])
        length = (rows["end_m"] - rows["start_m"]).astype(float)
        rows["length_m"] = length.where(length > 1, rows["width"].astype(float))
        rows["entries"] = [list(self._crossing_entries(parts.loc[each])) for each in rows.pop("parts")]
        rows["point"] = [entries[0].point for entries in rows["entries"]]
        return with_chainages(rows.assign(type=_crossing_types(rows, road)), road.routes)

    def _crossing_entries(self, parts: pd.DataFrame) -> Iterator[Entry]:
        """Find where a crossing passes each of its river lines or, if it has none, its middle."""
        lines = parts[parts["feature"].map(self.is_line)]
        for rows in [lines[n : n + 1] for n in range(len(lines))] or [parts]:
            span = self.road.line(rows["route"].iloc[0], rows["start_m"].min(), rows["end_m"].max())
            yield self.entry(span.interpolate(0.5, normalized=True), list(rows["feature"]))

    @property
    def open_crossings(self) -> pd.DataFrame:
        """The crossings from which something can run into the water."""
        return self.crossings[self.crossings["type"] != "tunnel"]


def _crossing_types(crossings: pd.DataFrame, road: RoadModel) -> np.ndarray:
    """The road's type at each crossing: `tunnel` if none of it is in the open, else its main open type."""
    lengths = shared_m(crossings, road.sections)
    types = road.sections["type"].to_numpy()
    bridge, ground, tunnel = (lengths @ (types == kind) for kind in ("bridge", "ground", "tunnel"))
    under = bridge + ground < np.minimum(tunnel, _PORTAL_M)
    return np.select([under, bridge >= ground], ["tunnel", "bridge"], "ground")


def _strictest_class(classes: pd.Series) -> str | None:
    """The strictest of some classes of water quality, or None if none is given."""
    return min(classes.dropna(), key=CLASSES.index, default=None)


def waters_of(study: Study) -> Waters | None:
    """The rivers and lakes of a study, with what `[[water.bodies]]` adds. None if it has no such layer."""
    return study.once(_read_waters)


def _read_waters(study: Study) -> Waters | None:
    """Read the layer `water`, and apply the classes and directions of `[[water.bodies]]`."""
    layer = study.layer(WATER)
    bodies = {body.name: body for body in study.project.water.bodies}
    if layer is None:
        if bodies:
            raise InputError("error.needs_layer", key="water.bodies", layer="water")
        return None
    for name in bodies:
        require_name(name, layer, "water.bodies", "water")
    features = layer.explode()
    area = (features.geom_type == "Polygon").to_numpy()
    flipped = features["name"].isin([name for name, body in bodies.items() if body.reversed])
    shapes = shapely.force_2d(features.geometry.to_numpy())
    given = features["name"].map({name: body.water_class for name, body in bodies.items()})
    features = features.assign(
        geometry=np.where(flipped, shapely.reverse(shapes), shapes),
        named=features["name"].notna(),
        name=features["name"].fillna(features["origin"]),
        kind=np.where(area & (features["kind"] != "river"), "lake", "river"),
        **{"class": given.where(given.notna(), features["class"]).astype("str")},
    ).set_crs(layer.crs, allow_override=True)
    return Waters(_join_pieces(features), bodies, study.road)


def _join_pieces(features: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Join the pieces of each water, and sort them in an order that does not depend on that of the file."""
    features = features.reset_index(drop=True).assign(surface=lambda rows: rows.geom_type == "Polygon")
    keys = [features["name"].where(features["named"]), "kind", "class", "width", "surface"]
    drawn = features.geometry.to_numpy()
    first = list[int]()
    shapes = list[shapely.Geometry]()
    for rows in features.groupby(features.groupby(keys, dropna=False).ngroup()).indices.values():
        parts = drawn[rows]
        if len(rows) > 1:
            whole = (
                united(parts) if parts[0].area else shapely.line_merge(shapely.multilinestrings(parts), True)
            )
            parts = single_parts(whole)
            rows = rows[shapely.STRtree(drawn[rows]).nearest(shapely.point_on_surface(parts))]
        first += list(rows)
        shapes += list(parts)
    features = features.iloc[first].set_geometry(gpd.GeoSeries(shapes, first, features.crs).array)
    order = np.lexsort(
        [*features.bounds.to_numpy().T, ~features["named"].astype(bool), features.pop("surface")]
    )
    return features.iloc[order].reset_index(drop=True)


def encroachments(study: Study, waters: Waters) -> pd.DataFrame:
    """Find where the land take reaches into a water away from any crossing of it.

    The columns are `name`, `route`, `chainage_m` and `entries`.
    """
    land = study.footprint.occupied
    road = study.road
    rows = []
    met = waters.banks.iloc[np.sort(waters.banks.sindex.query(land, "intersects"))]
    open_road = shapely.multilinestrings(road.sources.lines) if len(road.sources.lines) else shapely.Point()
    crossed = shapely.STRtree(single_parts(waters.shapes[met.index] & open_road))
    parts = single_parts(united(met.to_numpy()) & land)
    for part, crossing in crossed.query(parts, "dwithin", 0.01).T:
        parts[part] -= crossed.geometries[crossing].buffer(study.rules["water.range"]["width_m"])
    parts = single_parts(parts)
    for part in parts[shapely.area(parts) > SLIVER_M2]:
        among = met.index[met.intersects(part)].tolist()
        # Either end of it may be the one upstream.
        corners = shapely.points(shapely.get_coordinates(part.oriented_envelope)[:-1])
        entries = [
            waters.entry(shapely.shortest_line(part, corner).interpolate(0), among) for corner in corners
        ]
        place = road.locate(np.array([part.point_on_surface()]), open_only=True).iloc[0]
        name = waters.features["name"][among[0]]
        rows.append((name, place["route"], place["chainage_m"], list(dict.fromkeys(entries))))
    return pd.DataFrame(rows, columns=["name", "route", "chainage_m", "entries"])


def drained_m2(study: Study, stretches: pd.DataFrame) -> Floats:
    """The area of each stretch of road from which rain runs off."""
    sections = study.road.sections
    width_m = study.project.water.runoff_width or 2 * sections["edge"]
    return shared_m(stretches, sections) @ np.broadcast_to(width_m, len(sections))


def require_name(name: str, layer: gpd.GeoDataFrame | None, key: str, layer_name: str) -> pd.Index:
    """Find the features of a layer that the project's `key` names, or raise an error if there are none."""
    if layer is None:
        raise InputError("error.needs_layer", key=key, layer=layer_name)
    if not (found := layer["name"] == name).any():
        hint = suggestion(name, layer["name"].dropna().unique()[:200])
        raise InputError("error.name_not_in_layer", key=key, name=name, layer=layer_name, hint=hint)
    return layer.index[found]
