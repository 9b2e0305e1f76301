"""The surroundings of a road: their layers, and the plain arrays made of them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from road_eia_gis import journal
from road_eia_gis.arrays import Bools, Bounds, Floats, Geometries, Number, box_gaps
from road_eia_gis.io import Field, LayerKind
from road_eia_gis.noise.propagation import edges, fan
from road_eia_gis.noise.propagation.edges import BARRIER_ABSORPTION
from road_eia_gis.noise.propagation.kernel import F
from road_eia_gis.project.noise import NoiseSettings
from road_eia_gis.study.ground import Ground, crop_terrain
from road_eia_gis.study.roadbed import Roadbed
from road_eia_gis.study.terrain import Terrain

_HEIGHT = Field(
    "height",
    "number",
    required=True,
    minimum=0,
    maximum=30,
    aliases=("height_m", "高度", "屏障高度"),
    unit="m",
)
_ABSORPTION = Field("absorption", "number", minimum=0, maximum=1, aliases=("吸声系数", "吸声"), unit="1")
BARRIERS = LayerKind("barriers", ("line",), (_HEIGHT, _ABSORPTION), reach_m=2000)
_COVER = Field("ground", "choice", required=True, choices=("soft", "hard"), aliases=("地面类型", "地面"))
GROUND = LayerKind("ground", ("polygon",), (_COVER,), reach_m=2000)


@dataclass(frozen=True)
class Scene:
    """What lies between the road and a point. The default is level, open ground."""

    ground: Ground = field(default_factory=Ground)
    relief: Terrain | None = None
    """The terrain that screens: none where the road has replaced it."""
    edges: Floats = field(default_factory=lambda: edges.NO_EDGES)
    footprints: Geometries = field(default_factory=lambda: np.empty(0, object))
    roofs: Floats = field(default_factory=lambda: np.empty(0))
    outlines: dict[int, Geometries] = field(default_factory=dict)
    """The polygons of the kinds WOOD and COVER."""

    def near(self, bounds: Bounds, reach_m: F, far_m: F) -> "Scene":
        """Return the scene cut down to what can affect points within these bounds."""
        seen = box_gaps(self.edges[:2].T, self.edges[2:4].T, bounds) < fan.edge_search_distances_m(
            self.edges, reach_m, far_m
        )
        under = _shapes_touching_bounds(self.footprints, bounds)
        return Scene(
            self.ground.near(bounds),
            self.relief and crop_terrain(self.relief, bounds, float(reach_m)),
            self.edges[:, seen],
            self.footprints[under],
            self.roofs[under],
            {kind: shapes[_shapes_touching_bounds(shapes, bounds)] for kind, shapes in self.outlines.items()},
        )

    def with_only_kinds(self, kinds: Collection[int]) -> "Scene":
        """Copy the scene, keeping only these kinds of edge. The terrain is kept with EARTH."""
        return replace(
            self,
            relief=self.relief if fan.EARTH in kinds else None,
            edges=self.edges[:, np.isin(self.edges[fan.KIND], list(kinds))],
            outlines={kind: shapes for kind, shapes in self.outlines.items() if kind in kinds},
        )

    @property
    def reflects(self) -> bool:
        """Whether there is any wall that reflects."""
        return bool(self.edges[fan.REFLECTION_COEFF].any())

    def with_barriers(
        self,
        lines: Geometries,
        heights: Floats,
        absorption: Number = BARRIER_ABSORPTION,
        ground: Ground | None = None,
    ) -> "Scene":
        """Copy the scene, adding barriers along these lines.

        `absorption` is one figure for all of them, or one for each.

        `ground` is what they stand on, where roads lie one above another.
        """
        absorption = np.broadcast_to(absorption, len(lines))
        added = edges.barrier_edges(lines, heights, absorption, ground or self.ground)
        return replace(self, edges=_join_finite_edges(self.edges, added))

    def with_buildings_lowered(self, depth_m: float) -> "Scene":
        """Copy the scene, with all buildings standing `depth_m` lower."""
        lowered = self.edges.copy()
        lowered[fan.Z0 : fan.Z1 + 1, lowered[fan.KIND] == fan.BUILDING] -= depth_m
        return replace(self, edges=lowered, roofs=self.roofs - depth_m)

    def indoors(self, xy: Floats, elevation: Floats) -> Bools:
        """Mark the points that are inside a building: within its footprint and not above its roof."""
        point, building = _points_in_polygons(xy, self.footprints)
        return np.isin(np.arange(len(xy)), point[elevation[point] <= self.roofs[building]])

    def within_outlines(self, kind: int, xy: Floats) -> Bools:
        """Mark the points that lie within the polygons of one kind, WOOD or COVER."""
        return np.isin(
            np.arange(len(xy)), _points_in_polygons(xy, self.outlines.get(kind, np.empty(0, object)))[0]
        )


class Obstacles(NamedTuple):
    """What stands round a road, in the working CRS."""

    terrain: Terrain | None
    """As it was read, with its gaps."""
    buildings: gpd.GeoDataFrame | None
    woods: BaseGeometry
    cover: gpd.GeoDataFrame | None
    """The layer `ground`: where it is hard, and where soft."""
    barriers: gpd.GeoDataFrame | None


def build_scene(
    obstacles: Obstacles, natural: Ground, beds: Sequence[Roadbed], settings: NoiseSettings
) -> Scene:
    """Turn the obstacles, and the earthworks of these roads, into the edges that screen and reflect."""
    pieces, own = zip(*(edges.earthwork_pieces_and_edges(bed, natural) for bed in beds), strict=True)
    ground = Ground(natural.terrain, np.vstack(pieces))
    outlines = _wood_and_cover_outlines(obstacles, settings.ground)
    scene = Scene(
        ground,
        obstacles.terrain and ground.terrain_outside_road(obstacles.terrain),
        _join_finite_edges(
            edges.set_cut_crest_elevations(np.hstack(own), ground),
            *map(edges.outline_edges, outlines.values(), outlines),
        ),
        outlines={kind: shapely.get_parts(area) for kind, area in outlines.items()},
    )
    buildings = obstacles.buildings
    if buildings is not None and len(buildings):
        middles = buildings.representative_point().get_coordinates().to_numpy()
        roofs = ground.elevation(middles) + buildings["height"].to_numpy()
        walls = _join_finite_edges(
            scene.edges, edges.building_edges(buildings, roofs, settings.facade_absorption)
        )
        scene = replace(scene, edges=walls, footprints=buildings.geometry.to_numpy(), roofs=roofs)
    return scene if obstacles.barriers is None else with_given_barriers(scene, obstacles.barriers, settings)


def with_given_barriers(
    scene: Scene, barriers: gpd.GeoDataFrame, settings: NoiseSettings, ground: Ground | None = None
) -> Scene:
    """Add rows of the layer `barriers` to a scene, on its own ground or on another."""
    if settings.reflections and barriers["absorption"].isna().any():
        journal.assume("assumption.barrier_absorption", absorption=BARRIER_ABSORPTION)
    absorption = barriers["absorption"].fillna(BARRIER_ABSORPTION).to_numpy(float)
    return scene.with_barriers(
        barriers.geometry.to_numpy(), barriers["height"].to_numpy(), absorption, ground
    )


def _wood_and_cover_outlines(obstacles: Obstacles, usual_ground: str) -> dict[int, BaseGeometry]:
    """Return the polygons of woods and of ground that is not of the usual kind, where there are any."""
    found = {fan.WOOD: obstacles.woods}
    if obstacles.cover is not None:
        found[fan.COVER] = obstacles.cover[obstacles.cover["ground"] != usual_ground].union_all()
    simplified = {kind: area.simplify(0.2) for kind, area in found.items()}
    return {kind: area for kind, area in simplified.items() if not area.is_empty}


def _join_finite_edges(*parts: Floats) -> Floats:
    """Join arrays of edges, dropping the edges whose elevation is unknown.

    Those stand beyond the terrain, too far from the road to matter.
    """
    joined = np.hstack(parts)
    return joined[:, np.isfinite(joined).all(axis=0)]


def _shapes_touching_bounds(shapes: Geometries, bounds: Bounds) -> Bools:
    """Mark the shapes whose bounding box touches the bounds."""
    boxes = shapely.bounds(shapes)
    return box_gaps(boxes[:, :2], boxes[:, 2:], bounds) == 0


def _points_in_polygons(xy: Floats, shapes: Geometries) -> np.ndarray:
    """Return the indices [point or polygon, pair] of each point and each polygon that contains it."""
    if not len(shapes):
        return np.empty((2, 0), int)
    # Copies, because the query prepares them, and a prepared geometry must not be shared between threads.
    copies = shapely.from_wkb(shapely.to_wkb(shapes))
    return shapely.STRtree(shapely.points(xy[:, :2])).query(copies, "contains")[::-1]
